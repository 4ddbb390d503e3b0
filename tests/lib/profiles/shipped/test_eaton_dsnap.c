/* The D77B-DSNAP, as Eaton's MN05004001E prints it. */
#include "rigs/face_rig.h"

#define PROFILE "eaton-dsnap"

static void the_key_and_the_assemblies(void **state)
{
	(void)state;
	EXPECT_TEXT(face_key(PROFILE), "68 22 4353, 1 out, 1 in");
	EXPECT_TEXT(face_assemblies(PROFILE), "3:1 5:1 52:1 53:1 54:1 60:1 102:5 103:5");
}

static void the_outputs(void **state)
{
	(void)state;
	EXPECT_TEXT(face_commands(PROFILE, 3, 0), "0:start 2:fault_reset");
	EXPECT_TEXT(face_commands(PROFILE, 5, 0), "0:start 1:start_reverse 2:fault_reset");
}

static void inputs_102_and_103(void **state)
{
	static const char *const keys[] = { "input_assembly = 102;", "input_assembly = 103;" };

	(void)state;
	for (unsigned i = 0; i < CIP_COUNT(keys); i++) {
		EXPECT_TEXT(face_status(PROFILE, 102 + i, 1), "20 30 34 B4 34 B8 32 10 21");
		telegram_start(PROFILE, keys[i]);
		telegram_sim(POINT_MOTOR_FLA, 500);
		face_hold("00");
		face_hold("01");
		telegram_sim(POINT_SIM_THERMAL, 37);
		telegram_again(0);
		EXPECT_INPUTS(0, "B4 25 90 01 50"); /* 37 %, 40.0 A, 80 % */
	}
}

static void the_control_supervisor_and_its_codes(void **state)
{
	(void)state;
	EXPECT_TEXT(face_attributes(PROFILE, 0x29, 1),
	            "3:1 4:1 5:1 7:1 8:1 9:1 10:1 11:1 12:1 13:2 14:2");
	telegram_start_by_hand(PROFILE, "test", "");
	assert_int_equal(face_trip(STARTER_CAUSE_OVERLOAD, 13), 21);
	assert_int_equal(face_trip(STARTER_CAUSE_STARTER_TEMPERATURE, 13), 102);
	assert_int_equal(face_trip(STARTER_CAUSE_STARTER_LINK, 13), 104);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(the_key_and_the_assemblies),
		RIG_TEST(the_outputs),
		RIG_TEST(inputs_102_and_103),
		RIG_TEST(the_control_supervisor_and_its_codes),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
