/* The WSIQ profile, against the manual of its Profinet card. */
#include "rigs/telegram_rig.h"

#define WSB "options = { model = \"wsb\"; };"

static void start(const char *keys)
{
	telegram_start("wsiq", keys);
	telegram_poll("00");
}

static void start_by_hand(const char *family, const char *keys)
{
	telegram_start_by_hand("wsiq", family, keys);
	telegram_poll("00");
}

static void ask(const char *request)
{
	telegram_poll("00 00 %s", request);
	telegram_again(0);
}

/* The two parameter sets ramp for 1 s and 4 s. Returns the state after 2.5 s. */
static unsigned state_after(const char *command)
{
	start("");
	telegram_sim(POINT_SIM_LOAD, 10);
	telegram_sim(POINT_INITIAL_CURRENT, 600);
	telegram_sim(POINT_RAMP_TIME, 10);
	telegram_sim(POINT_INITIAL_CURRENT_2, 50);
	telegram_sim(POINT_MAX_CURRENT_2, 150);
	telegram_sim(POINT_RAMP_TIME_2, 40);
	telegram_poll("%s", command);
	return telegram_again(2500)[2] & 0x0FU;
}

static void examples_start_with_set_1_or_by_the_remote_input(void **state)
{
	(void)state;
	assert_int_equal(state_after("04 01"), 3);
	assert_int_equal(state_after("00 01"), 3);
	assert_int_equal(state_after("08 01"), 2);
	assert_int_equal(state_after("0C 01"), 1); /* reserved */
	assert_int_equal(state_after("10 01"), 1); /* with the quick stop bit */
}

static void examples_soft_stop_and_quick_stop(void **state)
{
	(void)state;
	start("");
	telegram_sim(POINT_STOP_MODE, 1);
	telegram_poll("08 01");
	assert_int_equal(telegram_again(8000)[2] & 0x0F, 3);
	telegram_poll("08 00");
	assert_int_equal(telegram_again(100)[2] & 0x0F, 4);
	assert_int_equal(telegram_again(0)[0] & 0x80, 0x80);
	telegram_poll("08 01");
	assert_int_equal(telegram_again(8000)[2] & 0x0F, 3);
	telegram_poll("10 00");
	assert_int_equal(telegram_again(0)[2] & 0x0F, 1);
}

static void examples_tripped_with_code_4_and_reset(void **state)
{
	(void)state;
	start("");
	for (unsigned first = 0; first <= 28; first++) {
		telegram_sim(POINT_SIM_TRIP, STARTER_CAUSE_CURRENT_IMBALANCE);
		telegram_poll("00 00");
		EXPECT_INPUTS(2, "06 00 04 00");
		EXPECT_INPUTS(18, "86 10");
		EXPECT_INPUTS(48, "04 00");
		telegram_poll("%X 08", first);
		telegram_again(0);
		EXPECT_INPUTS(1, "01 01 00 00 00");
	}
}

/* The examples leave the bits for the command source and the phase sequence at 0. */
static void examples_ready_and_running(void **state)
{
	(void)state;
	start_by_hand("aucom", "");
	EXPECT_INPUTS(0, "40 01");
	telegram_status((struct starter_status){ .ready = true, .in_local = true });
	telegram_again(0);
	EXPECT_INPUTS(0, "00 01");
	telegram_status((struct starter_status){ .running = true, .at_speed = true });
	telegram_again(0);
	EXPECT_INPUTS(2, "03 00");
}

static void examples_write_parameter_2_and_read_parameter_12(void **state)
{
	(void)state;
	start(WSB);
	ask("02 04 37 00");
	EXPECT_INPUTS(56, "00 00 00 00 02 00 37 00");
	assert_int_equal(telegram_sim_value(POINT_MOTOR_FLA), 550);
	telegram_sim(POINT_STOP_MODE, 1);
	ask("0C 02 00 00");
	EXPECT_INPUTS(56, "00 00 00 00 0C 00 01 00");
}

static void report_meters(void)
{
	telegram_status(
		(struct starter_status){ .running = true, .at_speed = true, .warning = true });
	telegram_report(POINT_MOTOR_FLA, 2000);
	telegram_report(POINT_CURRENT, 3000);
	telegram_report(POINT_ABOVE_FLA, 1);
	telegram_report(POINT_CURRENT_L1, 3010);
	telegram_report(POINT_CURRENT_L2, 3020);
	telegram_report(POINT_CURRENT_L3, 20000);
	telegram_report(POINT_THERMAL, 260);
	telegram_report(POINT_POWER_FACTOR, -87);
	telegram_report(POINT_PHASE_SEQUENCE, 1);
	telegram_report(POINT_DIGITAL_INPUTS, 0x73); /* start, stop, and inputs B to D */
	telegram_again(0);
}

static void all_64_bytes(void **state)
{
	(void)state;
	start_by_hand("aucom",
	              "options = { parameter_list_major = 2; parameter_list_minor = 7; };");
	report_meters();
	/* 150 % x 0.315 = 47 = 0x2F; 300 A = 0x12C; type 13 << 9 = 0x1A00. */
	EXPECT_INPUTS(0, "6F 0B 73 00 00 00 2C 01 04 01 00 1A 00 05 00 00");
	EXPECT_INPUTS(16, "00 00 E3 02 2C 01 96 00 FF 00 00 00 57 00 00 00");
	EXPECT_INPUTS(32, "2D 01 2E 01 D0 07 00 00 00 00 00 00 07 02 14 00");
	EXPECT_INPUTS(48, "00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00");

	telegram_silence();
	telegram_again(0);
	EXPECT_INPUTS(0, "00 04 80 00 0F 00 00 00 00 00 00 1A 00 05 00 00");
	EXPECT_INPUTS(16, "00 00 00 3C 00 00 00 00 00 00 00 00 00 00 00 00");
	EXPECT_INPUTS(32, "00 00 00 00 00 00 00 00 00 00 00 00 07 02 00 00 0F");
}

static void a_small_model_reports_tenths(void **state)
{
	(void)state;
	start_by_hand("aucom", "options = { model = \"wsb\"; model_id = 4; };");
	report_meters();
	EXPECT_INPUTS(6, "B8 0B 04 01 00 18 00 04");
	EXPECT_INPUTS(32, "C2 0B CC 0B FF 3F");
}

static unsigned code_of(enum starter_cause cause, uint16_t code)
{
	telegram_status((struct starter_status){ .tripped = true, .fault = { cause, code } });
	return telegram_again(0)[4];
}

static void trip_codes_are_those_of_its_own_table(void **state)
{
	static const uint8_t listed[] = { 1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12,
		                          13, 14, 15, 16, 17, 23, 24, 26, 27, 28, 29, 30,
		                          31, 33, 34, 35, 36, 49, 56, 57, 58, 59, 60 };
	size_t next = 0;

	(void)state;
	start_by_hand("aucom", "");
	for (uint16_t code = 1; code <= 300; code++) {
		const bool is_listed = next < sizeof(listed) && listed[next] == code;

		assert_int_equal(code_of(STARTER_CAUSE_UNKNOWN, code), is_listed ? code : 17);
		next += is_listed;
	}
	start_by_hand("benshaw-mx", "");
	assert_int_equal(code_of(STARTER_CAUSE_OVERLOAD, 4), 2);
	assert_int_equal(code_of(STARTER_CAUSE_CONTROL_VOLTAGE, 0), 49);
	assert_int_equal(code_of(STARTER_CAUSE_GROUND_FAULT, 0), 17);
	assert_int_equal(code_of(STARTER_CAUSE_STALL, 0), 7);
	assert_int_equal(rig_get(0xC6, 1, 32), 3);
	assert_int_equal(code_of(STARTER_CAUSE_DRIVE_OVERLOAD, 0), 33);
	assert_int_equal(rig_get(0xC6, 1, 32), 17);
	assert_int_equal(code_of(STARTER_CAUSE_SAFETY_INPUT, 0), 12);
	assert_int_equal(rig_get(0xC6, 1, 32), 23);
	assert_int_equal(code_of(STARTER_CAUSE_SHORTED_SCR, 0), 17);
	assert_int_equal(rig_get(0xC6, 1, 32), 27);
}

static void each_model_has_its_count_of_parameters(void **state)
{
	(void)state;
	start(WSB);
	ask("8F 04 34 12");
	EXPECT_INPUTS(60, "8F 00 34 12");
	ask("8F 02");
	EXPECT_INPUTS(60, "8F 00 34 12");
	ask("90 02");
	EXPECT_INPUTS(60, "90 01 00 00");
	start("");
	ask("C0 02");
	EXPECT_INPUTS(60, "C0 00 00 00");
	ask("C1 02");
	EXPECT_INPUTS(60, "C1 01 00 00");
	ask("00 02");
	EXPECT_INPUTS(60, "00 01 00 00");
}

static void a_bad_value_sets_its_bit_and_changes_nothing(void **state)
{
	(void)state;
	start(WSB);
	ask("02 04 00 00");
	EXPECT_INPUTS(60, "02 02 00 00");
	ask("02 04 FF FF");
	EXPECT_INPUTS(60, "02 02 00 00");
	ask("02 06 37 00");
	EXPECT_INPUTS(60, "02 02 00 00");
	assert_int_equal(telegram_sim_value(POINT_MOTOR_FLA), 100);
	ask("0C 04 02 00");
	EXPECT_INPUTS(60, "0C 02 00 00");
	telegram_sim(POINT_STOP_MODE, 2); /* the card's code for a brake is not known */
	ask("0C 02");
	EXPECT_INPUTS(60, "0C 02 00 00");
}

static void the_assemblies_serve_explicit_messages(void **state)
{
	(void)state;
	start("");
	ASK("10 04 64 03 04 01 02 04 37 00", "94 0C FF");
	telegram_release();
	ASK("10 04 64 03 04 01 02 04 37 00", "90");
	ASK("0E 04 64 03", "8E 04 01 02 04 37 00");
	assert_int_equal(telegram_sim_value(POINT_RUNNING), 1);
	assert_string_equal(rig_ask("0E 04 96 03") + 3 * 61L, "02 00 37 00");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(examples_start_with_set_1_or_by_the_remote_input),
		RIG_TEST(examples_soft_stop_and_quick_stop),
		RIG_TEST(examples_tripped_with_code_4_and_reset),
		RIG_TEST(examples_ready_and_running),
		RIG_TEST(examples_write_parameter_2_and_read_parameter_12),
		RIG_TEST(all_64_bytes),
		RIG_TEST(a_small_model_reports_tenths),
		RIG_TEST(trip_codes_are_those_of_its_own_table),
		RIG_TEST(each_model_has_its_count_of_parameters),
		RIG_TEST(a_bad_value_sets_its_bit_and_changes_nothing),
		RIG_TEST(the_assemblies_serve_explicit_messages),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
