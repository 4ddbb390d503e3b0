/* The AuCom profile, against the manual of its Profibus interface. */
#include "rigs/telegram_rig.h"

#define MODULES "input_assembly = 152; output_assembly = 102;"
#define FREEZE(on) rig_set(0xC5, 1, 3, 1, on)
#define SYNC(on) rig_set(0xC5, 1, 4, 1, on)
#define CLEAR() rig_set(0xC5, 1, 5, 1, 1)
#define EXPECT_RUNNING(wanted) assert_int_equal(telegram_sim_value(POINT_RUNNING), wanted)
#define EXPECT_DATA(request, bytes)                   \
	do {                                          \
		telegram_poll("00 00 %X", (request)); \
		EXPECT_INPUTS(3, bytes);              \
	} while (0)

/* It has a soft stop, so that a quick one shows. */
static void run_up(const char *keys)
{
	telegram_start("aucom", keys);
	telegram_sim(POINT_STOP_MODE, 1);
	telegram_poll("00 00");
	telegram_poll("00 01");
	assert_int_equal(telegram_again(8000)[1], 0x03);
}

static void the_basic_module_starts_and_stops(void **state)
{
	(void)state;
	run_up("");
	EXPECT_INPUTS(0, "19 03"); /* the load of 80 % x 0.315 = 25 */
	telegram_poll("00 00");
	assert_int_equal(telegram_again(100)[0] & 0xC0, 0x80);
	telegram_poll("00 01");
	telegram_again(8000);
	telegram_poll("10 00");
	telegram_again(0);
	EXPECT_INPUTS(0, "00 01");
	telegram_poll("10 01");
	telegram_poll("00 01");
	EXPECT_RUNNING(0);
	telegram_sim(POINT_SIM_WARNING, 1);
	telegram_sim(POINT_SIM_TRIP, STARTER_CAUSE_EXTERNAL);
	assert_int_equal(telegram_again(0)[1], 0x0C);
	telegram_poll("00 08");
	assert_int_equal(telegram_again(0)[1], 0x09);
}

static void example_63_is_200_percent(void **state)
{
	static const int32_t cases[][2] = { { 2000, 63 }, { 6000, 63 }, { 1000, 32 }, { 635, 20 } };

	(void)state;
	telegram_start_by_hand("aucom", "aucom", "");
	telegram_report(POINT_MOTOR_FLA, 1000);
	for (size_t i = 0; i < CIP_COUNT(cases); i++) {
		telegram_report(POINT_CURRENT, cases[i][0]);
		assert_int_equal(telegram_poll("00")[0], cases[i][1]);
	}
	telegram_status((struct starter_status){ .in_local = true });
	telegram_again(0);
	EXPECT_INPUTS(0, "54 00");
}

static void all_16_data_requests(void **state)
{
	static const int32_t meters[][2] = {
		{ POINT_CURRENT, 3004 },      { POINT_THERMAL, 70 },
		{ POINT_THERMAL_2, 300 },     { POINT_POWER_FACTOR, 87 },
		{ POINT_POWER, 12340 },       { POINT_APPARENT_POWER, 250000 },
		{ POINT_VOLTAGE, 400 },       { POINT_CURRENT_L1, 3010 },
		{ POINT_CURRENT_L2, 3020 },   { POINT_CURRENT_L3, 3030 },
		{ POINT_VOLTAGE_L1_L2, 401 }, { POINT_VOLTAGE_L2_L3, 402 },
		{ POINT_VOLTAGE_L3_L1, 403 }, { POINT_DIGITAL_INPUTS, 0x1CA },
	};
	static const char *const answers[] = {
		"00 01 00 00", "01 00 06 09", "02 00 FF 01", "03 00 01 2C", "04 00 FF 46",
		"05 00 00 57", "06 00 04 D2", "07 00 19 C4", "08 00 01 90", "09 00 01 2D",
		"0A 00 01 2E", "0B 00 01 2F", "0C 00 01 91", "0D 00 01 92", "0E 00 01 93",
		"0F 00 02 1F", "10 00 00 4A", "11 01 00 00",
	};

	(void)state;
	telegram_start_by_hand("aucom", "aucom",
	                       "input_assembly = 151; output_assembly = 101; options = {"
	                       "software_version = 9; software_major = 2; software_minor = 31; };");
	EXPECT_DATA(3, "01 00 00"); /* not read yet, or lacking */
	for (size_t i = 0; i < CIP_COUNT(meters); i++)
		telegram_report((enum starter_point)meters[i][0], meters[i][1]);
	for (unsigned request = 0; request < CIP_COUNT(answers); request++) {
		telegram_poll("00 00 %X", request);
		assert_string_equal(telegram_inputs(2, 4), answers[request]);
	}
	telegram_silence();
	EXPECT_DATA(3, "01 00 00");
	EXPECT_DATA(2, "00 0F 80");
}

static void power_takes_the_finest_scale_and_small_models_report_tenths(void **state)
{
	static const struct {
		int32_t watts;
		const char *bytes;
	} cases[] = { { -500, "00 00" },    { 40950, "0F FF" },   { 40960, "11 9A" },
		      { 1000000, "23 E8" }, { 5000000, "31 F4" }, { 50000000, "3F FF" } };

	(void)state;
	telegram_start_by_hand("aucom", "aucom",
	                       MODULES "options = { small_model = true; model = \"mvx\"; };");
	for (size_t i = 0; i < CIP_COUNT(cases); i++) {
		telegram_report(POINT_POWER, cases[i].watts);
		telegram_poll("00 00 06");
		assert_string_equal(telegram_inputs(4, 2), cases[i].bytes);
	}
	telegram_report(POINT_CURRENT, 523);
	EXPECT_DATA(3, "00 02 0B");
	EXPECT_DATA(1, "00 0A 00");
}

static void the_status_request_has_every_state(void **state)
{
	static const struct {
		struct starter_status status;
		const char *bytes;
	} cases[] = {
		{ { .ready = true }, "FF 51" },
		{ { .running = true }, "FF 52" },
		{ { .running = true, .at_speed = true }, "FF 53" },
		{ { .running = true, .stopping = true }, "FF 54" },
		{ { .ready = false }, "FF 55" },
		{ { .running = true, .jogging = true }, "FF 58" },
		{ { .running = true, .jogging = true, .reversing = true }, "FF 59" },
		{ { .tripped = true, .fault = { STARTER_CAUSE_UNKNOWN, 46 } }, "2E 56" },
		{ { .tripped = true, .fault = { STARTER_CAUSE_UNKNOWN, 73 } }, "11 56" },
		{ { .tripped = true, .fault = { STARTER_CAUSE_GROUND_FAULT, 255 } }, "14 56" },
		{ { .tripped = true, .fault = { STARTER_CAUSE_CONTROL_VOLTAGE, 49 } }, "11 56" },
	};

	(void)state;
	telegram_start_by_hand("aucom", "aucom", MODULES);
	telegram_report(POINT_PHASE_SEQUENCE, 1);
	for (size_t i = 0; i < CIP_COUNT(cases); i++) {
		telegram_status(cases[i].status);
		telegram_poll("00 00 02");
		assert_string_equal(telegram_inputs(4, 2), cases[i].bytes);
	}
	telegram_report(POINT_PHASE_SEQUENCE, 2);
	telegram_report(POINT_MOTOR_FLA, 100);
	telegram_report(POINT_CURRENT, 101);
	starter_offer(&rig.node->starter, POINT_ABOVE_FLA, 0);
	EXPECT_DATA(2, "00 11 66");

	/* Another maker's starter knows the sequence before its first start. */
	telegram_start_by_hand("aucom", "benshaw-mx", MODULES);
	telegram_report(POINT_PHASE_SEQUENCE, 1);
	EXPECT_DATA(2, "00 FF 01");
	telegram_status((struct starter_status){ .running = true });
	EXPECT_DATA(2, "00 FF 52");
}

static void a_lost_network_trips_after_the_timeout(void **state)
{
	(void)state;
	run_up(MODULES "on_timeout = \"none\";");
	telegram_release();
	rig_wait_ms(9999);
	ASK("0E C5 01 01", "8E 03 00 00");
	assert_int_equal(telegram_sim_value(POINT_AT_SPEED), 1);
	rig_wait_ms(1);
	ASK("0E C5 01 01", "8E 03 10 00");
	ASK("0E C5 01 02", "8E 01");
	assert_int_equal(telegram_sim_value(POINT_AT_SPEED), 0);
	rig_open_poll(0);
	EXPECT_DATA(2, "00 10 56");
	telegram_poll("00 08");
	ASK("0E C5 01 01", "8E 03 00 00");
	ASK("0E C5 01 02", "8E 00");

	run_up("on_timeout = \"none\"; options = { communication_timeout = 0; };");
	telegram_release();
	rig_wait_ms(200000);
	assert_int_equal(telegram_sim_value(POINT_AT_SPEED), 1);
}

static void a_changed_parameter_shows_until_the_master_reads_it(void **state)
{
	(void)state;
	telegram_start("aucom", MODULES "parameters = ({ number = 5; point = \"ramp_time\"; });");
	telegram_sim(POINT_SIM_CHANGED_PARAMETER, 5);
	telegram_poll("00 00 00 06 02");
	ASK("0E C5 01 01", "8E 03 00 05");
	ASK("0E C5 01 02", "8E 00");
	telegram_poll("00 00 00 05 02");
	ASK("0E C5 01 01", "8E 03 00 00");
	telegram_sim(POINT_SIM_CHANGED_PARAMETER, 6);
	telegram_sim(POINT_SIM_CHANGED_PARAMETER, 5);
	ASK("0E C5 01 01", "8E 03 00 05");
}

static void idle_and_clear_are_quick_stops_even_in_sync_mode(void **state)
{
	(void)state;
	run_up("");
	SYNC(1);
	telegram_idle();
	EXPECT_RUNNING(0);
	telegram_poll("00 01");
	SYNC(1);
	EXPECT_RUNNING(0);

	run_up("on_idle = \"hold\";");
	SYNC(1);
	telegram_again(0);
	CLEAR();
	EXPECT_RUNNING(0);
	telegram_again(0);
	SYNC(0);
	telegram_again(0);
	EXPECT_RUNNING(0);
}

static void sync_holds_a_start_a_reset_and_requests_but_no_stop(void **state)
{
	(void)state;
	telegram_start("aucom", MODULES);
	telegram_poll("00 00 01");
	SYNC(1);
	assert_int_equal(rig_get(0xC5, 1, 4), 1);
	telegram_poll("00 01 02");
	assert_int_equal(telegram_again(500)[2], 1);
	EXPECT_RUNNING(0);
	SYNC(1);
	EXPECT_RUNNING(1);
	assert_int_equal(telegram_again(0)[2], 2);
	telegram_poll("00 00");
	EXPECT_RUNNING(0);

	telegram_sim(POINT_SIM_TRIP, STARTER_CAUSE_EXTERNAL);
	telegram_poll("00 08");
	assert_int_equal(telegram_sim_value(POINT_TRIPPED), 1);
	SYNC(0);
	assert_int_equal(telegram_sim_value(POINT_TRIPPED), 0);
	telegram_poll("00 01");
	EXPECT_RUNNING(1);
}

static void hold_a_run(enum starter_point disturbance, int32_t value, const char *outputs)
{
	telegram_start("aucom", "");
	SYNC(1);
	telegram_sim(disturbance, value);
	telegram_poll("00 00");
	telegram_poll("%s", outputs);
}

static void expect_no_start(void)
{
	telegram_poll("00 01");
	SYNC(1);
	assert_int_equal(telegram_again(0)[1], 0x01);
}

static void sync_turns_no_stale_run_into_a_start(void **state)
{
	(void)state;
	hold_a_run(POINT_SIM_TRIP, STARTER_CAUSE_EXTERNAL, "00 01");
	telegram_sim(POINT_SIM_KEY, SIM_KEY_RESET);
	expect_no_start();

	hold_a_run(POINT_SIM_MAINS, 0, "00 01");
	telegram_sim(POINT_SIM_MAINS, 1);
	expect_no_start();

	hold_a_run(POINT_LOCAL, 1, "00 01");
	telegram_sim(POINT_REMOTE, 1);
	expect_no_start();

	hold_a_run(POINT_SIM_MAINS, 1, "10 01");
	expect_no_start();

	hold_a_run(POINT_SIM_MAINS, 1, "00 01");
	telegram_sim(POINT_SIM_TRIP, STARTER_CAUSE_EXTERNAL);
	telegram_sim(POINT_SIM_KEY, SIM_KEY_RESET);
	expect_no_start();

	hold_a_run(POINT_SIM_MAINS, 1, "00 01");
	CLEAR();
	expect_no_start();

	hold_a_run(POINT_SIM_MAINS, 1, "00 01");
	telegram_release();
	assert_int_equal(rig_get(0xC5, 1, 4), 0);
	SYNC(1);
	rig_open_poll(0);
	expect_no_start();
}

static void freeze_holds_the_inputs_but_hides_no_silence(void **state)
{
	const struct starter_status running = { .running = true, .at_speed = true };

	(void)state;
	telegram_start_by_hand("aucom", "aucom", "");
	FREEZE(1);
	telegram_status(running);
	assert_int_equal(telegram_poll("00")[1], 0x01);
	FREEZE(1);
	assert_int_equal(telegram_again(0)[1], 0x03);
	telegram_silence();
	assert_int_equal(telegram_again(0)[1], 0x04);
	telegram_status((struct starter_status){ .ready = true });
	ASK("0E 04 96 03", "8E 00 04");
	FREEZE(0);
	assert_int_equal(telegram_again(0)[1], 0x01);
	FREEZE(1);
	telegram_release();
	assert_int_equal(rig_get(0xC5, 1, 3), 0);
}

static void the_assemblies_serve_explicit_messages(void **state)
{
	(void)state;
	telegram_start("aucom", "");
	ASK("10 04 65 03 00 01 01", "94 0C FF");
	telegram_release();
	ASK("10 04 66 03 00 00 01 05 04 02 58", "90");
	ASK("0E 04 98 03", "8E 00 01 01 00 06 00 05 08 02 58");
	ASK("10 04 64 03 08 01", "90");
	EXPECT_RUNNING(1);
	ASK("0E 04 66 03", "8E 08 01 01 05 04 02 58");
}

static void idle_stops_again_after_data_that_sync_has_held(void **state)
{
	(void)state;
	telegram_start("aucom", "");
	SYNC(1);
	telegram_idle();
	telegram_poll("00 01");
	telegram_sim(POINT_SIM_KEY, SIM_KEY_START);
	EXPECT_RUNNING(1);
	telegram_idle();
	EXPECT_RUNNING(0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(the_basic_module_starts_and_stops),
		RIG_TEST(example_63_is_200_percent),
		RIG_TEST(all_16_data_requests),
		RIG_TEST(power_takes_the_finest_scale_and_small_models_report_tenths),
		RIG_TEST(the_status_request_has_every_state),
		RIG_TEST(a_lost_network_trips_after_the_timeout),
		RIG_TEST(a_changed_parameter_shows_until_the_master_reads_it),
		RIG_TEST(idle_and_clear_are_quick_stops_even_in_sync_mode),
		RIG_TEST(sync_holds_a_start_a_reset_and_requests_but_no_stop),
		RIG_TEST(sync_turns_no_stale_run_into_a_start),
		RIG_TEST(freeze_holds_the_inputs_but_hides_no_silence),
		RIG_TEST(the_assemblies_serve_explicit_messages),
		RIG_TEST(idle_stops_again_after_data_that_sync_has_held),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
