/* ODVA's starter, as Eaton's MN05004001E and Rockwell's 0160-5.18 and 193-UM002I print it. */
#include "rigs/face_rig.h"

#define PROFILE "odva-starter"

static void the_key_and_the_assemblies(void **state)
{
	(void)state;
	EXPECT_TEXT(face_key(PROFILE), "65535 22 65535, 1 out, 1 in");
	EXPECT_TEXT(face_assemblies(PROFILE),
	            "1:1 2:1 3:1 4:1 5:1 50:1 51:1 52:1 53:1 54:1 60:1 61:1");
}

static void the_outputs(void **state)
{
	(void)state;
	EXPECT_TEXT(face_commands(PROFILE, 1, 0), "0:start");
	EXPECT_TEXT(face_commands(PROFILE, 2, 0), "2:fault_reset");
	EXPECT_TEXT(face_commands(PROFILE, 3, 0), "0:start 2:fault_reset");
	EXPECT_TEXT(face_commands(PROFILE, 4, 0), "0:start 1:start_reverse");
	EXPECT_TEXT(face_commands(PROFILE, 5, 0), "0:start 1:start_reverse 2:fault_reset");
}

static void the_inputs(void **state)
{
	(void)state;
	EXPECT_TEXT(face_status(PROFILE, 50, 1), "00 00 00 00 00 00 00 00 01");
	EXPECT_TEXT(face_status(PROFILE, 51, 1), "00 00 00 00 00 00 02 00 01");
	EXPECT_TEXT(face_status(PROFILE, 52, 1), "00 00 04 04 04 04 00 00 01");
	EXPECT_TEXT(face_status(PROFILE, 53, 1), "20 30 34 34 34 34 32 10 21");
	EXPECT_TEXT(face_status(PROFILE, 54, 1), "20 30 34 34 34 38 32 10 21");
	EXPECT_TEXT(face_status(PROFILE, 60, 1), "00 00 04 84 04 84 00 00 01");
	EXPECT_TEXT(face_status(PROFILE, 61, 1), "20 30 34 B4 34 B8 32 10 21");
}

static void the_run_rules(void **state)
{
	static const char *const steps[][2] = {
		{ "00", "30" }, { "03", "30" }, /* both rise: nothing */
		{ "00", "30" }, { "01", "34" }, /* forward */
		{ "03", "34" },                 /* both on: no change */
		{ "02", "38" },                 /* forward falls: reverse */
		{ "03", "38" }, { "01", "34" }, { "00", "30" },
	};

	(void)state;
	telegram_start(PROFILE, "output_assembly = 5; input_assembly = 54;");
	for (size_t i = 0; i < CIP_COUNT(steps); i++) {
		face_hold(steps[i][0]);
		EXPECT_TEXT(telegram_inputs(0, 1), steps[i][1]);
	}
}

static void the_control_supervisor_shows_the_state(void **state)
{
	(void)state;
	EXPECT_TEXT(face_attributes(PROFILE, 0x29, 1),
	            "3:1 4:1 5:1 6:1 7:1 8:1 9:1 10:1 11:1 12:1 13:2 14:2 15:1 16:1 17:1");
	EXPECT_TEXT(face_attribute_status(PROFILE, 0x29, 6), "02 03 04 04 05 04 03 03 07");
	EXPECT_TEXT(face_attribute_status(PROFILE, 0x29, 7), "00 00 01 01 01 00 00 00 00");
	EXPECT_TEXT(face_attribute_status(PROFILE, 0x29, 8), "00 00 00 00 00 01 00 00 00");
	EXPECT_TEXT(face_attribute_status(PROFILE, 0x29, 9), "00 01 01 01 01 01 01 01 00");
	EXPECT_TEXT(face_attribute_status(PROFILE, 0x29, 10), "00 00 00 00 00 00 00 00 01");
	EXPECT_TEXT(face_attribute_status(PROFILE, 0x29, 11), "00 00 00 00 00 00 01 00 00");
	EXPECT_TEXT(face_attribute_status(PROFILE, 0x29, 15), "01 01 01 01 01 01 01 00 01");
}

static void the_control_supervisor_runs_trips_and_resets(void **state)
{
	(void)state;
	telegram_start(PROFILE, "");
	telegram_release();
	rig_set(0x29, 1, 4, 1, 0);
	rig_set(0x29, 1, 4, 1, 1);
	assert_int_equal(rig_get(0x29, 1, 8), 1);
	rig_set(0x29, 1, 17, 1, 1);
	assert_int_equal(rig_get(0x29, 1, 6), 7);
	rig_set(0x29, 1, 17, 1, 0);
	rig_set(0x29, 1, 4, 1, 0);
	rig_set(0x29, 1, 12, 1, 1);
	rig_wait_ms(20000);
	assert_int_equal(rig_get(0x29, 1, 6), 3);
	rig_set(0x29, 1, 3, 1, 0);
	rig_set(0x29, 1, 3, 1, 1);
	assert_int_equal(rig_get(0x29, 1, 7), 1);
	rig_set(0x29, 1, 3, 1, 0);
	rig_set(0x29, 1, 5, 1, 0);
	assert_int_equal(rig_get(0x29, 1, 15), 0);
}

static void the_fault_codes(void **state)
{
	(void)state;
	telegram_start_by_hand(PROFILE, "test", "");
	assert_int_equal(rig_get(0x29, 1, 13), 0);
	assert_int_equal(face_trip(STARTER_CAUSE_OVERCURRENT, 13), 20);
	assert_int_equal(face_trip(STARTER_CAUSE_OVERLOAD, 13), 21);
	assert_int_equal(face_trip(STARTER_CAUSE_PHASE_LOSS, 13), 22);
	assert_int_equal(face_trip(STARTER_CAUSE_CURRENT_IMBALANCE, 13), 26);
	assert_int_equal(face_trip(STARTER_CAUSE_GROUND_FAULT, 13), 27);
	assert_int_equal(face_trip(STARTER_CAUSE_UNDERCURRENT, 13), 29);
	assert_int_equal(face_trip(STARTER_CAUSE_CONTROL_VOLTAGE, 13), 41);
	assert_int_equal(face_trip(STARTER_CAUSE_MEMORY, 13), 62);
	assert_int_equal(face_trip(STARTER_CAUSE_STARTER_LINK, 13), 63);
	telegram_status((struct starter_status){ .ready = true });
	assert_int_equal(rig_get(0x29, 1, 13), 63);
}

static void the_overload_object(void **state)
{
	(void)state;
	telegram_start(PROFILE, "");
	rig_set(0x2C, 1, 3, 2, 500);
	rig_set(0x2C, 1, 4, 1, 20);
	assert_int_equal(telegram_sim_value(POINT_MOTOR_FLA), 500);
	assert_int_equal(telegram_sim_value(POINT_OVERLOAD_CLASS), 20);
	face_hold("00");
	face_hold("01");
	telegram_sim(POINT_SIM_IMBALANCE, 10);
	telegram_sim(POINT_SIM_GROUND_CURRENT, 12);
	telegram_sim(POINT_SIM_THERMAL, 37);
	assert_int_equal(rig_get(0x2C, 1, 5), 400); /* the load is 80 % */
	assert_int_equal(rig_get(0x2C, 1, 6), 10);
	assert_int_equal(rig_get(0x2C, 1, 7), 37);
	assert_int_equal(rig_get(0x2C, 1, 8), 440);
	assert_int_equal(rig_get(0x2C, 1, 9), 400);
	assert_int_equal(rig_get(0x2C, 1, 10), 360);
	assert_int_equal(rig_get(0x2C, 1, 11), 12);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(the_key_and_the_assemblies),
		RIG_TEST(the_outputs),
		RIG_TEST(the_inputs),
		RIG_TEST(the_run_rules),
		RIG_TEST(the_control_supervisor_shows_the_state),
		RIG_TEST(the_control_supervisor_runs_trips_and_resets),
		RIG_TEST(the_fault_codes),
		RIG_TEST(the_overload_object),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
