/* A custom profile's directions, stops, references and strobe, as devicenet-custom(7) has them. */
#include "rigs/telegram_rig.h"

#include <stdio.h>

#define SIMULATED "backend = { type = 'sim'; };"
#define POWERFLEX IO_RIG_BACKEND("powerflex-525")
#define MOTOR(point) telegram_sim_value(POINT_##point)
#define EXPECT_COMMANDS(text) assert_string_equal(io_rig_serve(), text)
#define RUNS(...) \
	io_rig_starter((struct starter_status){ .ready = true, .running = true, __VA_ARGS__ })

#define RPM "{ byte = 2; type = 'int'; command = 'speed_reference'; unit = 'rpm'; signed = true; }"
#define TWO_RUNS "{ bit = 0; command = 'run'; }, { bit = 1; command = 'reverse'; }"
#define NET "{ bit = 5; command = 'net_ctrl'; }, { bit = 6; command = 'net_ref'; }"
#define BUTTONS                                                            \
	"{ bit = 0; command = 'stop'; }, { bit = 1; command = 'start'; }," \
	"{ bit = 4; command = 'select_forward'; }, { bit = 5; command = 'select_reverse'; }"
#define ODVA "run_rules = 'odva';"

/* Input bits: 0 ready, 1 running, 2 reversing. */
static void begin(const char *backend, const char *fields, const char *more)
{
	char keys[RIG_TEXT];

	snprintf(keys, sizeof(keys),
	         "description = { outputs = ({ instance = 100; size = 4; fields = (%s); });"
	         "inputs = ({ instance = 150; size = 1; fields = ({ bit = 0; point = 'ready'; },"
	         "{ bit = 1; point = 'running'; }, { bit = 2; point = 'reversing'; }); }); %s };",
	         fields, more);
	telegram_start_with("custom", backend, keys);
}

/* The test is the starter, and it runs forward at speed. */
static void run_by_hand(const char *backend, const char *fields, const char *more, const char *off,
                        const char *on)
{
	begin(backend, fields, more);
	io_rig_starter((struct starter_status){ .ready = true });
	telegram_report(POINT_MAX_FREQUENCY, 600);
	telegram_poll("%s", off);
	io_rig_serve();
	io_rig_starter((struct starter_status){ .ready = true });
	telegram_poll("%s", on);
	EXPECT_COMMANDS("start=1 ");
	RUNS(.at_speed = true);
	rig_wait_ms(600);
	RUNS(.at_speed = true);
}

static void a_direction_starts_nothing(void **state)
{
	(void)state;
	begin(SIMULATED, BUTTONS, "");
	telegram_poll("00");
	telegram_poll("20");
	assert_int_equal(telegram_again(1000)[0], 0x01);
	telegram_poll("00");
	telegram_poll("30");
	telegram_poll("32");
	assert_int_equal(telegram_again(1000)[0], 0x07);
}

static void a_soft_starter_stops_when_its_direction_changes(void **state)
{
	(void)state;
	begin(SIMULATED, "{ bit = 0; command = 'run'; }, { bit = 1; command = 'direction'; }", "");
	telegram_poll("00");
	telegram_poll("01");
	assert_int_equal(telegram_again(1000)[0], 0x03);
	telegram_poll("03");
	assert_int_equal(telegram_again(60000)[0], 0x01);
	telegram_poll("02");
	telegram_poll("03");
	assert_int_equal(telegram_again(1000)[0], 0x07);
}

/* 900 rpm is 30 Hz with four poles, and the simulated drive ramps by 3 Hz a second. */
static void a_drive_follows_the_sign_of_its_reference(void **state)
{
	(void)state;
	begin(SIMULATED, "{ bit = 0; command = 'run'; }," RPM, "");
	telegram_poll("00 00 7C FC");
	assert_int_equal(telegram_again(1000)[0], 0x01);
	telegram_poll("01 00 7C FC");
	assert_int_equal(telegram_again(30000)[0], 0x07);
	assert_int_equal(MOTOR(OUTPUT_FREQUENCY), 300);
	telegram_poll("01 00 00 00");
	assert_int_equal(telegram_again(30000)[0], 0x07);
	telegram_poll("01 00 08 07");
	assert_int_equal(telegram_again(60000)[0], 0x03);
	assert_int_equal(MOTOR(OUTPUT_FREQUENCY), 600);
	telegram_poll("00 00 7C FC");
	telegram_again(60000);
	telegram_poll("01 00 00 00");
	assert_int_equal(telegram_again(1000)[0], 0x03);
}

static void a_reference_without_a_sign_is_forward(void **state)
{
	(void)state;
	begin(SIMULATED, "{ bit = 0; command = 'run'; }," RPM,
	      "objects = ({ class = 0x64; attributes = ({ id = 1; type = 'bool'; command = 'run'; "
	      "},"
	      "{ id = 2; type = 'uint'; command = 'speed_reference'; access = 'read-write'; }); "
	      "});");
	telegram_poll("00 00 7C FC");
	telegram_release();
	ASK("10 64 01 02 32 00", "90");
	ASK("10 64 01 01 01", "90");
	rig_wait_ms(1000);
	assert_int_equal(MOTOR(RUNNING), 1);
	assert_int_equal(MOTOR(REVERSING), 0);
}

static void a_reference_waits_for_the_maximum_frequency(void **state)
{
	(void)state;
	begin(POWERFLEX "options = { motor_poles = 2; };", "{ bit = 0; command = 'run'; }," RPM,
	      "");
	io_rig_starter((struct starter_status){ .ready = true });
	assert_int_equal(telegram_poll("00 00 08 07")[0], 0x00);
	io_rig_serve();
	telegram_poll("01 00 08 07");
	EXPECT_COMMANDS("");
	telegram_report(POINT_MAX_FREQUENCY, 600);
	assert_int_equal(telegram_again(10)[0], 0x01);
	EXPECT_COMMANDS("speed_reference=5000 ");
	telegram_report(POINT_MAX_FREQUENCY, 1200);
	rig_run();
	EXPECT_COMMANDS("speed_reference=2500 ");
}

static void a_drive_is_reversed_behind_a_stop(void **state)
{
	(void)state;
	run_by_hand(POWERFLEX, BUTTONS "," RPM, "", "00 00 84 03", "02 00 84 03");
	telegram_poll("20 00 84 03");
	EXPECT_COMMANDS("stop=1 start_reverse=1 ");
}

/* A PowerFlex has no flag for a stop. */
static void a_direction_does_not_undo_the_stop_key(void **state)
{
	(void)state;
	run_by_hand(POWERFLEX, BUTTONS "," RPM, "", "00 00 84 03", "02 00 84 03");
	RUNS(.decelerating = true);
	telegram_poll("20 00 84 03");
	EXPECT_COMMANDS("stop=1 ");
}

/* An A1000 has no flag for slowing down either. */
static void nor_does_it_after_a_higher_reference(void **state)
{
	(void)state;
	for (int has_flag = 0; has_flag < 2; has_flag++) {
		run_by_hand(has_flag ? POWERFLEX : IO_RIG_BACKEND("yaskawa-a1000"), BUTTONS "," RPM,
		            "", "00 00 84 03", "02 00 84 03");
		telegram_poll("00 00 08 07");
		io_rig_serve();
		RUNS(.decelerating = has_flag);
		telegram_poll("20 00 08 07");
		EXPECT_COMMANDS("stop=1 ");
	}
}

static void a_drive_that_follows_a_falling_reference_is_reversed(void **state)
{
	(void)state;
	run_by_hand(POWERFLEX, BUTTONS "," RPM, "", "00 00 84 03", "02 00 84 03");
	telegram_poll("00 00 12 00");
	EXPECT_COMMANDS("speed_reference=100 ");
	RUNS(.decelerating = true);
	telegram_poll("00 00 EE FF");
	EXPECT_COMMANDS("stop=1 start_reverse=1 ");
}

static void a_drive_that_ignores_a_reversal_is_stopped(void **state)
{
	(void)state;
	run_by_hand(POWERFLEX, BUTTONS "," RPM, "", "00 00 84 03", "02 00 84 03");
	telegram_poll("20 00 84 03");
	io_rig_serve();
	RUNS(.at_speed = true);
	rig_wait_ms(1900);
	RUNS(.at_speed = true);
	EXPECT_COMMANDS("");
	rig_wait_ms(200);
	RUNS(.at_speed = true);
	EXPECT_COMMANDS("stop=1 ");
	assert_int_equal(starter_trouble(&rig.node->starter), STARTER_TROUBLE_COMMAND);
}

/* Rockwell's 0160-5.18 has the table. */
static void two_run_bits_change_nothing_under_odvas_rules(void **state)
{
	static const struct {
		unsigned output, input;
	} steps[] = { { 3, 0x01 }, { 1, 0x01 }, { 0, 0x01 }, { 3, 0x01 }, { 1, 0x03 }, { 3, 0x03 },
		      { 2, 0x07 }, { 3, 0x07 }, { 2, 0x07 }, { 1, 0x03 }, { 0, 0x01 } };

	(void)state;
	begin(SIMULATED, TWO_RUNS, ODVA);
	for (size_t i = 0; i < sizeof(steps) / sizeof(steps[0]); i++) {
		telegram_poll("%02X", steps[i].output);
		assert_int_equal(telegram_again(30000)[0], steps[i].input);
	}
}

static void a_tie_does_not_outlast_a_stop(void **state)
{
	(void)state;
	for (int by_key = 0; by_key < 2; by_key++) {
		run_by_hand(IO_RIG_BACKEND("sim"), TWO_RUNS "," NET, ODVA, "20", "21");
		telegram_poll("23");
		if (!by_key)
			telegram_poll("03");
		io_rig_starter((struct starter_status){ .ready = true });
		EXPECT_COMMANDS("stop=1 ");
		io_rig_starter((struct starter_status){ .ready = true });
		telegram_poll("23");
		telegram_poll("22");
		EXPECT_COMMANDS("stop=1 ");
	}
}

static void a_soft_starter_is_reversed_only_from_rest(void **state)
{
	(void)state;
	for (unsigned ms = 1500; ms <= 2500; ms += 1000) {
		run_by_hand(IO_RIG_BACKEND("sim"), TWO_RUNS, ODVA, "00", "01");
		telegram_poll("02");
		EXPECT_COMMANDS("stop=1 ");
		RUNS(.stopping = true);
		rig_wait_ms(ms);
		EXPECT_COMMANDS(ms < 2000 ? "" : "stop=1 ");
		io_rig_starter((struct starter_status){ .ready = true });
		EXPECT_COMMANDS(ms < 2000 ? "start_reverse=1 " : "");
	}
}

static void a_coasting_stop_overtakes_a_soft_one(void **state)
{
	(void)state;
	run_by_hand(IO_RIG_BACKEND("sim"),
	            "{ bit = 0; command = 'coast_stop'; }, { bit = 1; command = 'start'; },"
	            "{ bit = 2; command = 'stop'; }",
	            "", "00", "02");
	telegram_poll("04");
	EXPECT_COMMANDS("stop=1 ");
	RUNS(.stopping = true);
	telegram_poll("05");
	EXPECT_COMMANDS("quick_stop=1 ");
	io_rig_starter((struct starter_status){ .ready = true });
	telegram_poll("03");
	EXPECT_COMMANDS("");
}

static void net_ctrl_and_net_ref_give_the_network_its_say(void **state)
{
	(void)state;
	begin(SIMULATED, TWO_RUNS "," NET "," RPM, ODVA);
	telegram_poll("40 00 84 03");
	telegram_poll("41 00 84 03");
	assert_int_equal(telegram_again(1000)[0], 0x01);
	telegram_poll("61 00 84 03");
	assert_int_equal(telegram_again(1000)[0], 0x01);
	telegram_poll("60 00 84 03");
	telegram_poll("61 00 84 03");
	assert_int_equal(telegram_again(1000)[0], 0x03);
	assert_int_equal(MOTOR(SPEED_REFERENCE), 5000);
	telegram_poll("21 00 84 03");
	assert_int_equal(MOTOR(SPEED_REFERENCE), 0);
	telegram_poll("41 00 84 03");
	assert_int_equal(telegram_again(30000)[0], 0x01);
}

#define ATTRIBUTES                                                                              \
	"objects = ({ class = 0x64; attributes = ({ id = 1; type = 'bool'; command = 'run'; }," \
	"{ id = 4; type = 'bool'; command = 'net_ref'; },"                                      \
	"{ id = 2; type = 'bool'; command = 'net_ctrl'; }, { id = 3; type = 'int';"             \
	"command = 'speed_reference'; unit = 'rpm'; signed = true; access = 'read-write'; }); });"

static void a_tool_cannot_steer_a_motor_that_io_runs(void **state)
{
	(void)state;
	begin(SIMULATED, "{ bit = 0; command = 'run'; }," RPM, ATTRIBUTES);
	telegram_poll("00 00 84 03");
	telegram_poll("01 00 84 03");
	ASK("10 64 01 02 00", "94 0C FF");
	ASK("10 64 01 03 7C FC", "94 0C FF");
	ASK("10 64 01 04 00", "94 0C FF");
	assert_int_equal(telegram_again(1000)[0], 0x03);
	telegram_release();
	rig_wait_ms(30000);
	ASK("10 64 01 03 3E FE", "90");
	ASK("0E 64 01 03", "8E 3E FE");
	assert_int_equal(MOTOR(RUNNING), 0);
	ASK("10 64 01 01 00", "90");
	ASK("10 64 01 01 01", "90");
	rig_wait_ms(1000);
	assert_int_equal(MOTOR(REVERSING), 1);
	assert_int_equal(MOTOR(SPEED_REFERENCE), 2500);
	ASK("10 64 01 04 00", "90");
	ASK("10 64 01 03 7C FC", "90");
	rig_wait_ms(10000);
	assert_int_equal(MOTOR(REVERSING) | MOTOR(SPEED_REFERENCE), 0);
	ASK("10 64 01 04 01", "90");
	rig_wait_ms(30000);
	assert_int_equal(MOTOR(REVERSING), 1);
	assert_int_equal(MOTOR(OUTPUT_FREQUENCY), 300);
}

static void strobe(bool bit)
{
	rig_send(bit ? "400#0400000000000000" : "400#0000000000000000");
	rig_wait_ms(100);
	rig_drop_frames();
}

static void open_strobe_alone(void)
{
	telegram_release();
	ASK("4B 03 01 04 00", "CB 00");
	rig_set(5, 3, 9, 2, 0);
}

static void the_strobes_bit_runs_or_resets(void **state)
{
	(void)state;
	begin(SIMULATED, TWO_RUNS, "strobe = 'run';");
	open_strobe_alone();
	strobe(true);
	assert_int_equal(MOTOR(RUNNING), 0);
	strobe(false);
	strobe(true);
	assert_int_equal(MOTOR(RUNNING), 1);
	strobe(false);
	assert_int_equal(MOTOR(RUNNING), 0);

	begin(SIMULATED, TWO_RUNS, "strobe = 'fault_reset';");
	open_strobe_alone();
	telegram_sim(POINT_SIM_TRIP, STARTER_CAUSE_GROUND_FAULT);
	strobe(false);
	assert_int_equal(MOTOR(TRIPPED), 1);
	strobe(true);
	assert_int_equal(MOTOR(TRIPPED) | MOTOR(RUNNING), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_direction_starts_nothing),
		RIG_TEST(a_soft_starter_stops_when_its_direction_changes),
		RIG_TEST(a_drive_follows_the_sign_of_its_reference),
		RIG_TEST(a_reference_without_a_sign_is_forward),
		RIG_TEST(a_reference_waits_for_the_maximum_frequency),
		RIG_TEST(a_drive_is_reversed_behind_a_stop),
		RIG_TEST(a_direction_does_not_undo_the_stop_key),
		RIG_TEST(nor_does_it_after_a_higher_reference),
		RIG_TEST(a_drive_that_follows_a_falling_reference_is_reversed),
		RIG_TEST(a_drive_that_ignores_a_reversal_is_stopped),
		RIG_TEST(two_run_bits_change_nothing_under_odvas_rules),
		RIG_TEST(a_tie_does_not_outlast_a_stop),
		RIG_TEST(a_soft_starter_is_reversed_only_from_rest),
		RIG_TEST(a_coasting_stop_overtakes_a_soft_one),
		RIG_TEST(net_ctrl_and_net_ref_give_the_network_its_say),
		RIG_TEST(a_tool_cannot_steer_a_motor_that_io_runs),
		RIG_TEST(the_strobes_bit_runs_or_resets),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
