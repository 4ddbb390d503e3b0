/* Parameters by number: what a number means, and AuCom's parameter requests. */
#include "rigs/telegram_rig.h"

#include "common/message/problem.h"

#include <stdio.h>
#include <string.h>

#define MODULES "input_assembly = 152; output_assembly = 102;"
#define RAW "options = { raw_parameters = true; };"
#define BOUND                                                                       \
	MODULES "parameters = ("                                                    \
		"{ number = 1; point = \"motor_fla\"; decimals = 0; max = 600; },"  \
		"{ number = 2; point = \"ramp_time\"; decimals = 2; min = 0.5; },"  \
		"{ number = 3; point = \"voltage\"; },"                             \
		"{ number = 4; point = \"max_current\"; access = \"read-only\"; }," \
		"{ number = 6; point = \"power_factor_setpoint\"; },"               \
		"{ number = 7; point = \"numbered\"; access = \"supervisor\"; } );"

#define ANSWER(request, bytes)                         \
	do {                                           \
		telegram_poll("00 00 00 %s", request); \
		telegram_again(0);                     \
		EXPECT_INPUTS(6, bytes);               \
	} while (0)
#define EXPECT_NO_REQUEST() assert_int_equal(telegram_take().point, POINT_COUNT)

static void start_by_hand(const char *family, const char *keys)
{
	telegram_start_by_hand("aucom", family, keys);
	telegram_poll("00");
}

static void bindings_scale_limit_and_rank(void **state)
{
	(void)state;
	telegram_start("aucom", BOUND);
	ANSWER("01 02", "01 08 00 0A");
	ANSWER("01 04 02 58", "01 08 02 58");
	assert_int_equal(telegram_sim_value(POINT_MOTOR_FLA), 6000);
	ANSWER("01 04 02 59", "01 0A 00 00");
	ANSWER("02 04 00 31", "02 0A 00 00");
	ANSWER("02 04 00 9C", "02 08 00 A0"); /* 1.56 s becomes the starter's 1.6 s */
	ANSWER("03 02", "03 00 01 E0");
	ANSWER("03 04 00 01", "03 04 00 00");
	ANSWER("04 04 01 00", "04 04 00 00");
	ANSWER("06 04 FF B0", "06 08 FF B0");
	assert_int_equal(telegram_sim_value(POINT_POWER_FACTOR_SETPOINT), -80);
	ANSWER("07 04 80 00", "07 10 80 00");
	ANSWER("00 02", "00 01 00 00");
	ANSWER("07 00", "00 00 00 00");
}

static void a_real_starter_gets_a_bare_number_only_on_request(void **state)
{
	(void)state;
	start_by_hand("aucom", BOUND);
	ANSWER("05 02", "05 01 00 00");
	telegram_poll("00 00 00 07 02");
	assert_int_equal(telegram_take().number, 7);

	start_by_hand("aucom", MODULES RAW);
	telegram_poll("00 00 00 05 02");
	assert_int_equal(telegram_take().number, 5);
	io_rig_finish(STARTER_UNSUPPORTED, 0);
	ANSWER("05 02", "05 01 00 00");

	start_by_hand("benshaw-mx", BOUND RAW);
	ANSWER("05 02", "05 01 00 00");
	ANSWER("07 02", "07 01 00 00");
	EXPECT_NO_REQUEST();

	telegram_start("aucom", MODULES "options = { model = \"csx\"; };");
	ANSWER("05 02", "05 01 00 00");
}

static void the_echo_waits_for_the_starter_and_no_request_is_lost(void **state)
{
	(void)state;
	start_by_hand("aucom", BOUND);
	ANSWER("01 04 00 37", "00 00 00 00");
	ANSWER("02 02", "00 00 00 00");
	assert_int_equal(telegram_take().value, 550);
	io_rig_finish(STARTER_DONE, 550);
	ANSWER("02 02", "00 00 00 00");
	assert_int_equal(telegram_take().point, POINT_RAMP_TIME);
	io_rig_finish(STARTER_DONE, 20);
	ANSWER("02 02", "02 08 00 C8");
	ANSWER("02 04 00 64", "00 00 00 00");
	telegram_take();
	io_rig_finish(STARTER_REFUSED, 0);
	ANSWER("02 04 00 64", "02 0C 00 00");
	EXPECT_NO_REQUEST();
}

static void a_write_is_never_replayed(void **state)
{
	(void)state;
	telegram_start("aucom", BOUND);
	ANSWER("01 04 00 37", "01 04 00 00");
	assert_int_equal(telegram_sim_value(POINT_MOTOR_FLA), 100);
	telegram_poll("00");
	ANSWER("01 04 00 37", "01 08 00 37");
	telegram_sim(POINT_MOTOR_FLA, 400);
	telegram_idle();
	telegram_again(0);
	telegram_release();
	rig_open_poll(0);
	ANSWER("01 04 00 37", "01 08 00 37");
	assert_int_equal(telegram_sim_value(POINT_MOTOR_FLA), 400);
}

static void after_a_silence_a_read_is_made_and_a_write_fails(void **state)
{
	const struct starter_status ready = { .ready = true };

	(void)state;
	start_by_hand("aucom", BOUND);
	telegram_poll("00 00 00 01 04 00 37");
	telegram_silence();
	ANSWER("01 04 00 37", "00 00 00 00");
	telegram_status(ready);
	ANSWER("01 04 00 37", "01 0C 00 00");
	EXPECT_NO_REQUEST();

	telegram_silence();
	ANSWER("01 02", "00 00 00 00");
	telegram_status(ready);
	assert_int_equal(telegram_take().point, POINT_MOTOR_FLA);
	io_rig_finish(STARTER_DONE, 420);
	ANSWER("01 02", "01 08 00 2A");
}

static void an_answer_that_needs_no_starter_is_a_change_of_state(void **state)
{
	(void)state;
	telegram_start("aucom", "input_assembly = 151; output_assembly = 101;");
	telegram_poll("00 00 00");
	ASK("4B 03 01 50 00", "CB 00");
	rig_set(0x05, 4, 9, 2, 0);
	EXPECT("342#000100010000");
	telegram_poll("00 00 01");
	EXPECT("342#000101000600");
}

static void the_starter_object_has_settings_and_meters(void **state)
{
	(void)state;
	telegram_start("wsiq", "");
	ASK("10 C6 01 01 08 02", "90");
	assert_int_equal(telegram_sim_value(POINT_MOTOR_FLA), 520);
	assert_int_equal(rig_get(0x0F, 1, 1), 520);
	assert_int_equal(rig_get(0xC6, 1, 22), 480);
	telegram_sim(POINT_SIM_TRIP, STARTER_CAUSE_BYPASS);
	assert_int_equal(rig_get(0x0F, 32, 1), STARTER_CAUSE_BYPASS);
}

static void note_subject(const void *context, const char *subject, const char *text)
{
	(void)context;
	(void)text;
	check_expected(subject);
}

static void what_a_map_makes_void_is_warned_of(void **state)
{
	(void)state;
	rig_start_node(
		"mac_id = 2; profile = \"abb-pstx\";"
		"options = { raw_parameters = true; };"
		"parameters = ( { number = 1; point = \"motor_fla\"; },"
		"{ number = 2; point = \"ramp_time\"; } );"
		"backend = { type = \"uart\"; device = \"/dev/null\"; map = \"benshaw-mx\"; };");
	expect_string(note_subject, subject, "raw_parameters");
	expect_string(note_subject, subject, "ramp_time");
	rig.config->nodes[0].profile->warn(&rig.node->binding, note_subject, NULL);
}

static void expect_problem(const char *profile, const char *entries, const char *wanted)
{
	struct settings *settings;
	struct problem problem;
	char text[RIG_TEXT];

	snprintf(text, sizeof(text),
	         "bus = { interface = \"can0\"; }; nodes = ({ mac_id = 5; profile = \"%s\";"
	         "backend = { type = \"sim\"; };\nparameters = ( %s ); });",
	         profile, entries);
	settings = settings_parse("my.conf", text, strlen(text), &problem);
	assert_non_null(settings);
	assert_null(config_from_settings(settings, "my.conf", &problem));
	settings_free(settings);
	if (!strstr(problem.text, "my.conf:2: ") || !strstr(problem.text, wanted))
		fail_msg("%s", problem.text);
}

static void a_bad_binding_is_refused(void **state)
{
	static const char *const cases[][2] = {
		{ "{ number = 1; point = \"start\"; }", "cannot be given a number" },
		{ "{ number = 1; point = \"factory_reset\"; }", "cannot be given a number" },
		{ "{ number = 1; point = \"relay_1\"; }", "cannot be given a number" },
		{ "{ number = 1; point = \"SIM_KEY\"; }", "cannot be given a number" },
		{ "{ number = 1; point = \"ramp_tim\"; }", "did you mean \"ramp_time\"" },
		{ "{ number = 256; point = \"ramp_time\"; }", "from 1 to 255" },
		{ "{ number = 1; point = \"ramp_time\"; max = 301; }", "from 0 to 300" },
		{ "{ number = 1; point = \"ramp_time\"; min = 5; max = 4; }", "from 5 to 300" },
		{ "{ number = 1; point = \"ramp_time\"; min = 0.05; }", "steps of 0.1" },
		{ "{ number = 1; point = \"current\"; }, { number = 1; point = \"power\"; }",
		  "an earlier entry" },
		{ "1", "a group" },
	};

	(void)state;
	for (size_t i = 0; i < CIP_COUNT(cases); i++)
		expect_problem("aucom", cases[i][0], cases[i][1]);
	expect_problem("benshaw-micro2", "", "no parameter numbers");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(bindings_scale_limit_and_rank),
		RIG_TEST(a_real_starter_gets_a_bare_number_only_on_request),
		RIG_TEST(the_echo_waits_for_the_starter_and_no_request_is_lost),
		RIG_TEST(a_write_is_never_replayed),
		RIG_TEST(after_a_silence_a_read_is_made_and_a_write_fails),
		RIG_TEST(an_answer_that_needs_no_starter_is_a_change_of_state),
		RIG_TEST(the_starter_object_has_settings_and_meters),
		RIG_TEST(what_a_map_makes_void_is_warned_of),
		RIG_TEST(a_bad_binding_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
