/* The GV3000 in motion: polls, strobes, losses and resets. Sections are those of its manual. */
#include "rigs/gv3000_rig.h"

#define EXPECT_STATUS(control, status) assert_int_equal(gv3000_poll(control), status)
#define TRIP(cause) rig_set(0xC7, 1, 2, 1, STARTER_CAUSE_##cause)

/* The node is MAC ID 2, and the master 0. */
#define STROBE_ON "400#0400000000000000"
#define STROBE_OFF "400#FBFFFFFFFFFFFFFF"
#define STROBE(frame) EXCHANGE(frame, "382#")

/* The default ramps are 20 s. */
#define RAMP_MS 21000

static void run_up(const char *keys)
{
	gv3000_begin(keys);
	rig_open_poll(0);
	gv3000_plc.output[1] = 4095;
	EXPECT_STATUS(NOT_STOP, READY);
	EXPECT_STATUS(NOT_STOP | START, READY | RUNNING);
	rig_wait_ms(RAMP_MS);
}

static void open_strobe(void)
{
	ASK("4B 03 01 04 00", "CB 00");
	rig_set(0x05, 3, 9, 2, 0);
}

/* Tables 5.3 to 5.5. Bits 9 and 12 are the closed stop and function loss terminals. */
static void the_control_only_poll_is_6_bytes_for_18(void **state)
{
	(void)state;
	gv3000_begin(SIMULATED);
	rig_open_poll(0);
	EXCHANGE("415#020000000000", "3C2#0001120000000000");
	EXPECT("3C2#4100000000000000");
	EXPECT("3C2#8200000000");
	ASK("0E 05 02 07", "8E 12 00");
	ASK("0E 05 02 08", "8E 06 00");
}

static void the_config_poll_is_46_bytes_for_30(void **state)
{
	static const uint8_t numbers[] = { 33, 34, 37, 38, 39, 40, 41, 42, 43, 44, 45,
		                           46, 47, 48, 49, 51, 52, 53, 56, 57, 58, 62 };

	(void)state;
	gv3000_begin(SIMULATED CONFIG_POLL);
	rig_open_poll(0);
	ASK("0E 05 02 07", "8E 1E 00");
	ASK("0E 05 02 08", "8E 2E 00");
	for (size_t word = 1; word < 23; word++)
		gv3000_plc.output[word] = (uint16_t)(0x0100 + word);
	gv3000_poll(0);
	for (size_t word = 1; word < 23; word++)
		assert_int_equal(REGISTER(numbers[word - 1]), 0x0100 + word);
	assert_int_equal(gv3000_plc.input[13], 2); /* register 16: OP */
}

static void a_poll_of_the_wrong_size_is_neither_taken_nor_answered(void **state)
{
	const uint8_t output[47] = { NOT_STOP | START };
	uint8_t input[CIP_MAX_DATA];

	(void)state;
	for (size_t right = 6; right <= 46; right += 40) {
		gv3000_begin(right == 6 ? SIMULATED : SIMULATED CONFIG_POLL);
		rig_open_poll(0);
		gv3000_poll(NOT_STOP);
		assert_int_equal(io_rig_poll(output, right - 1, input), -1);
		assert_int_equal(io_rig_poll(output, right + 1, input), -1);
		EXPECT_STATUS(NOT_STOP, READY);
	}
}

/* A1.1 and A1.2.2 */
static void start_is_a_pulse_and_not_stop_a_level(void **state)
{
	(void)state;
	gv3000_begin(SIMULATED);
	rig_open_poll(0);
	gv3000_plc.output[1] = 4095;
	EXPECT_STATUS(0, 0);
	EXPECT_STATUS(START, 0);
	EXPECT_STATUS(NOT_STOP | START, READY);
	EXPECT_STATUS(NOT_STOP, READY);
	EXPECT_STATUS(NOT_STOP | START, READY | RUNNING);
	rig_wait_ms(RAMP_MS);
	EXPECT_STATUS(NOT_STOP, READY | RUNNING);
	EXPECT_STATUS(0, RUNNING | STOPPING);
	rig_wait_ms(RAMP_MS);
	EXPECT_STATUS(NOT_STOP, READY);
}

static void ignored_control_bits_do_nothing(void **state)
{
	(void)state;
	gv3000_begin(SIMULATED "options = { ignored_control_bits = 0x3FFC; };");
	rig_open_poll(0);
	EXPECT_STATUS(0x3FFE, READY);
	TRIP(GROUND_FAULT);
	gv3000_poll(NOT_STOP);
	EXPECT_STATUS(0x3FFE, FAULT);
}

/* A1.2.3: 4095 is full speed. 2048 is 50.01 %, which is 30 Hz of 60, and 900 of 1800. */
static void the_speed_follows_the_reference(void **state)
{
	const uint16_t *input = gv3000_plc.input;

	(void)state;
	run_up(SIMULATED);
	gv3000_poll(NOT_STOP);
	assert_memory_equal(input + 1, ((uint16_t[]){ 4095, 4095, 4095, 0, 1800, 480, 80 }), 14);
	assert_int_equal(input[8], (sim_read(&rig.node->sim, POINT_POWER) + 5) / 10);
	gv3000_plc.output[1] = 2048;
	gv3000_poll(NOT_STOP);
	rig_wait_ms(5000); /* a quarter of the decel time */
	assert_in_range(REGISTER(5), 1345, 1355);
	rig_wait_ms(6000);
	gv3000_poll(NOT_STOP);
	assert_memory_equal(input + 1, ((uint16_t[]){ 2048, 2048, 2048, 0, 900 }), 10);

	gv3000_plc.output[1] = 5000;
	gv3000_poll(NOT_STOP);
	assert_int_equal(input[1], 4095);
	gv3000_plc.output[1] = (uint16_t)-100;
	gv3000_poll(NOT_STOP);
	assert_int_equal(input[1], 0);
}

static void the_reference_reaches_the_starter_before_the_start(void **state)
{
	(void)state;
	gv3000_begin(IO_RIG_BACKEND("sim"));
	io_rig_starter((struct starter_status){ .ready = true });
	rig_open_poll(0);
	gv3000_poll(NOT_STOP);
	io_rig_serve();
	gv3000_plc.output[1] = 819; /* a fifth */
	gv3000_poll(NOT_STOP | START);
	assert_string_equal(io_rig_serve(), "speed_reference=2000 start=1 ");
}

static void a_refused_reference_cancels_the_start(void **state)
{
	(void)state;
	gv3000_begin(IO_RIG_BACKEND("sim"));
	io_rig_starter((struct starter_status){ .ready = true });
	rig_open_poll(0);
	gv3000_plc.output[1] = 819;
	gv3000_poll(NOT_STOP);
	for (int attempt = 0; attempt < 2; attempt++) {
		assert_string_equal(io_rig_take(), "speed_reference=2000");
		io_rig_answer(STARTER_BAD_VALUE);
		assert_string_equal(io_rig_serve(), attempt ? "stop=1 " : "");
		gv3000_poll(NOT_STOP);
		gv3000_poll(NOT_STOP | START);
	}
	assert_string_equal(io_rig_serve(), "speed_reference=2000 start=1 ");
}

static void a_soft_starter_starts_only_with_fixed_speed(void **state)
{
	(void)state;
	gv3000_begin(IO_RIG_BACKEND("benshaw-mx"));
	io_rig_starter((struct starter_status){ .ready = true });
	rig_open_poll(0);
	EXPECT_STATUS(NOT_STOP, 0);
	EXPECT_STATUS(NOT_STOP | START, 0);
	assert_string_equal(io_rig_serve(), "");
	open_strobe();
	STROBE(STROBE_OFF);
	STROBE(STROBE_ON);
	assert_string_equal(io_rig_serve(), "stop=1 ");

	gv3000_begin(IO_RIG_BACKEND("benshaw-mx") "options = { fixed_speed = true; };");
	io_rig_starter((struct starter_status){ .ready = true });
	rig_open_poll(0);
	EXPECT_STATUS(NOT_STOP, READY);
	gv3000_poll(NOT_STOP | START);
	assert_string_equal(io_rig_serve(), "start=1 ");
	assert_int_equal(gv3000_plc.input[1], 4095);
}

/* 5.2.3, and the warning of 1999. */
static void an_empty_poll_stops_and_a_held_start_stays_stopped(void **state)
{
	uint8_t input[CIP_MAX_DATA];

	(void)state;
	for (int as_original = 0; as_original < 2; as_original++) {
		run_up(as_original ? SIMULATED "restart_on_held_run = true;" : SIMULATED);
		assert_int_equal(io_rig_poll(NULL, 0, input), 18);
		rig_wait_ms(RAMP_MS);
		assert_int_equal(REGISTER(0) & 0xFF, 0);
		EXPECT_STATUS(NOT_STOP | START, as_original ? READY | RUNNING : READY);
	}
}

/* 2.1 and 5.2.4 */
static void the_strobe_bit_starts_and_stops(void **state)
{
	(void)state;
	gv3000_begin(SIMULATED);
	open_strobe();
	ASK("0E 05 03 07", "8E 00 00");
	ASK("0E 05 03 0F", "8E 00 00");
	STROBE(STROBE_OFF);
	STROBE(STROBE_ON);
	assert_int_equal(REGISTER(0) & RUNNING, 0);

	rig_open_poll(0);
	gv3000_poll(0);
	STROBE(STROBE_OFF);
	STROBE(STROBE_ON);
	EXPECT_STATUS(NOT_STOP, READY);

	for (int empty = 0; empty < 2; empty++) {
		STROBE(STROBE_OFF);
		STROBE(STROBE_ON);
		EXPECT_STATUS(NOT_STOP, READY | RUNNING);
		STROBE(empty ? "400#" : STROBE_OFF);
		rig_wait_ms(RAMP_MS);
		EXPECT_STATUS(NOT_STOP, READY);
	}
	STROBE(STROBE_ON);
	EXPECT_STATUS(NOT_STOP, READY);
}

/* 5.2.2 */
static void a_loss_stops_and_may_fault(void **state)
{
	(void)state;
	run_up(SIMULATED);
	ASK("4C 03 01 02", "CC");
	rig_wait_ms(RAMP_MS);
	assert_int_equal(REGISTER(0) & 0xFF, 0);

	run_up(SIMULATED "options = { fault_on_loss = true; fault_reset_bit = 5; };");
	rig_set(0x05, 2, 9, 2, 100);
	rig_wait_ms(399);
	assert_int_equal(REGISTER(0) & 0xFF, READY | RUNNING);
	rig_wait_ms(RAMP_MS);
	assert_int_equal(REGISTER(0) & 0xFF, FAULT);
	ASK("4C 03 01 02", "CC");
	rig_open_poll(0);
	EXPECT_STATUS(NOT_STOP | START, FAULT);
	EXPECT_STATUS(NOT_STOP | START | 1 << 5, READY);
}

static void a_bit_of_unknown_meaning_stops_unless_it_is_ignored(void **state)
{
	(void)state;
	run_up(SIMULATED "options = { ignored_control_bits = 0x20; };");
	EXPECT_STATUS(NOT_STOP | 0x20, READY | RUNNING);
	EXPECT_STATUS(NOT_STOP | 0x10, RUNNING | STOPPING);
	rig_wait_ms(RAMP_MS);
	EXPECT_STATUS(NOT_STOP | START | 0x10, 0);
	EXPECT_STATUS(NOT_STOP | START, READY);
}

static void the_reset_service_needs_no_bit(void **state)
{
	(void)state;
	run_up(SIMULATED);
	TRIP(EXTERNAL);
	EXPECT_STATUS(NOT_STOP | START, FAULT);
	assert_int_equal(gv3000_plc.input[0] & 1 << 12, 0);
	ASK("05 B9 01 00", "94 15 FF");
	ASK("06 B9 01", "94 08 FF");
	ASK("05 B9 01", "85");
	EXPECT_STATUS(NOT_STOP | START, READY);
}

/* 4.2, step 5 */
static void another_control_source_leaves_the_network_to_monitor(void **state)
{
	(void)state;
	gv3000_begin(SIMULATED "options = { control_source = 'local'; fault_on_loss = true; };");
	PRELOAD(37, 10);
	ASK("10 B9 01 20 00 40", "94 10 FF");
	rig_open_poll(0);
	EXPECT_STATUS(NOT_STOP, READY);
	EXPECT_STATUS(NOT_STOP | START | ENABLE | SYNC, READY);
	assert_int_equal(IN_FORCE(37), 200);
	assert_int_equal(REGISTER(16), 0);

	rig_set(0xC7, 1, 9, 1, SIM_KEY_START);
	open_strobe();
	STROBE(STROBE_OFF);
	EXPECT_STATUS(0, READY | RUNNING);
	ASK("05 B9 01", "94 10 FF");
	ASK("4C 03 01 06", "CC");
	rig_wait_ms(100);
	assert_int_equal(REGISTER(0) & 0xFF, READY | RUNNING);
}

static void sync_is_a_change_of_state_and_a_ramp_is_none(void **state)
{
	(void)state;
	run_up(SIMULATED);
	gv3000_plc.output[1] = 1000;
	gv3000_poll(NOT_STOP);
	ASK("4B 03 01 50 00", "CB 00");
	rig_ask("10 05 04 09 60 EA");
	rig_run();
	rig_drop_frames();
	rig_wait_ms(RAMP_MS);
	EXPECT_NOTHING();
	rig_send("415#02C0E8030000");
	for (int fragment = 0; fragment < 3; fragment++)
		assert_memory_equal(rig_next(), "3C2#", 4);
	assert_memory_equal(rig_next(), "342#008312", 10);
}

/* As after a restart of the daemon, with the PLC in program mode. */
static void a_poll_controls_the_motor_before_its_first_data(void **state)
{
	(void)state;
	gv3000_begin(SIMULATED);
	rig_set(0xC7, 1, 9, 1, 1); /* the start key */
	assert_int_equal(REGISTER(0) & (RUNNING | STOPPING), RUNNING);
	rig_open_poll(0);
	rig_send("415#");
	rig_drop_frames();
	rig_wait_ms(RAMP_MS);
	assert_int_equal(REGISTER(0) & RUNNING, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(the_control_only_poll_is_6_bytes_for_18),
		RIG_TEST(the_config_poll_is_46_bytes_for_30),
		RIG_TEST(a_poll_of_the_wrong_size_is_neither_taken_nor_answered),
		RIG_TEST(start_is_a_pulse_and_not_stop_a_level),
		RIG_TEST(ignored_control_bits_do_nothing),
		RIG_TEST(the_speed_follows_the_reference),
		RIG_TEST(the_reference_reaches_the_starter_before_the_start),
		RIG_TEST(a_refused_reference_cancels_the_start),
		RIG_TEST(a_soft_starter_starts_only_with_fixed_speed),
		RIG_TEST(an_empty_poll_stops_and_a_held_start_stays_stopped),
		RIG_TEST(the_strobe_bit_starts_and_stops),
		RIG_TEST(a_loss_stops_and_may_fault),
		RIG_TEST(a_bit_of_unknown_meaning_stops_unless_it_is_ignored),
		RIG_TEST(the_reset_service_needs_no_bit),
		RIG_TEST(another_control_source_leaves_the_network_to_monitor),
		RIG_TEST(sync_is_a_change_of_state_and_a_ramp_is_none),
		RIG_TEST(a_poll_controls_the_motor_before_its_first_data),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
