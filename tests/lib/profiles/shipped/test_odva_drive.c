/* ODVA's AC drive, as Rockwell's VSM500 and 0160-5.18 and Toshiba's E6581737 print it. */
#include "rigs/face_rig.h"

#define PROFILE "odva-drive"

static void the_key_and_the_assemblies(void **state)
{
	(void)state;
	EXPECT_TEXT(face_key(PROFILE), "65535 2 65535, 4 out, 4 in");
	EXPECT_TEXT(face_assemblies(PROFILE), "20:4 21:4 70:4 71:4");
}

static void the_outputs(void **state)
{
	(void)state;
	EXPECT_TEXT(face_commands(PROFILE, 20, 0), "0:start 2:fault_reset");
	EXPECT_TEXT(face_commands(PROFILE, 21, 0x60), "0:start 1:start_reverse 2:fault_reset");
}

static void the_inputs(void **state)
{
	(void)state;
	EXPECT_TEXT(face_status(PROFILE, 70, 2), "0000 0000 0004 0004 0004 0004 0000 0000 0001");
	EXPECT_TEXT(face_status(PROFILE, 71, 2), "0260 0370 0474 04F4 0574 04F8 0372 0350 0761");
}

static void the_reference_and_the_speed_are_in_rpm(void **state)
{
	(void)state;
	face_start_drive(PROFILE, "");
	face_hold("00 00 84 03");
	face_hold("01 00 84 03"); /* 900 rpm */
	EXPECT_INPUTS(0, "04 00 84 03");
	assert_int_equal(face_decihertz(), 300);
	face_hold("00 00 A8 FD");
	face_hold("01 00 A8 FD"); /* -600 rpm */
	assert_int_equal(face_decihertz(), -200);

	face_start_drive(PROFILE, "options = { motor_poles = 6; };");
	face_hold("00 00 84 03");
	face_hold("01 00 84 03");
	EXPECT_INPUTS(0, "04 00 84 03");
	assert_int_equal(face_decihertz(), 450);
}

static void the_run_rules_and_net_ctrl(void **state)
{
	(void)state;
	face_start_drive(PROFILE, "output_assembly = 21; input_assembly = 71;");
	face_hold("00 00 84 03");
	face_hold("01 00 84 03");
	EXPECT_INPUTS(0, "10 03 00 00");
	face_hold("60 00 84 03");
	EXPECT_INPUTS(0, "70 03 00 00");
	face_hold("61 00 84 03");
	EXPECT_INPUTS(0, "F4 04 84 03");
	face_hold("63 00 84 03");
	EXPECT_INPUTS(0, "F4 04 84 03");
	face_hold("62 00 84 03");
	EXPECT_INPUTS(0, "F8 04 84 03");
	assert_int_equal(face_decihertz(), -300);
	face_hold("20 00 84 03");
	EXPECT_INPUTS(0, "30 03 00 00");
}

static void the_objects(void **state)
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
	EXPECT_TEXT(face_attribute_status(PROFILE, 0x2A, 3), "00 00 00 01 00 01 00 00 00");
	/* The output voltage, 17, is in no map. */
	EXPECT_TEXT(face_attributes(PROFILE, 0x2A, 1),
	            "3:1 4:1 6:1 7:2 8:2 9:2 10:2 15:2 16:2 18:2 19:2 20:2 21:2 22:1 23:1 26:1 "
	            "27:1 28:1 29:1");
}

static void explicit_messages_set_and_run_the_drive(void **state)
{
	(void)state;
	face_start_drive(PROFILE, "");
	telegram_release();
	rig_set(0x2A, 1, 18, 2, 2500);
	rig_set(0x2A, 1, 19, 2, 3500);
	rig_set(0x2A, 1, 20, 2, 300);
	rig_set(0x2A, 1, 21, 2, 1500);
	assert_int_equal(telegram_sim_value(POINT_DRIVE_ACCEL_TIME), 25);
	assert_int_equal(telegram_sim_value(POINT_DRIVE_DECEL_TIME), 35);
	assert_int_equal(telegram_sim_value(POINT_MIN_FREQUENCY), 100);
	assert_int_equal(telegram_sim_value(POINT_MAX_FREQUENCY), 500);
	rig_set(0x2A, 1, 4, 1, 1);
	rig_set(0x2A, 1, 8, 2, 1200);
	rig_set(0x29, 1, 3, 1, 0);
	rig_set(0x29, 1, 3, 1, 1);
	rig_wait_ms(9000);
	assert_int_equal(face_decihertz(), 400);
	assert_int_equal(rig_get(0x2A, 1, 7), 1200);
	assert_int_equal(rig_get(0x2A, 1, 8), 1200);
	assert_int_equal(rig_get(0x2A, 1, 9), telegram_sim_value(POINT_CURRENT));
	assert_int_equal(rig_get(0x2A, 1, 15), telegram_sim_value(POINT_POWER));
	assert_int_equal(rig_get(0x2A, 1, 16), telegram_sim_value(POINT_VOLTAGE));
	assert_int_equal(rig_get(0x2A, 1, 29), 1);
}

static void the_fault_codes(void **state)
{
	(void)state;
	telegram_start_by_hand(PROFILE, "test", "");
	assert_int_equal(face_trip(STARTER_CAUSE_UNKNOWN, 13), 0x1000);
	assert_int_equal(face_trip(STARTER_CAUSE_DRIVE_OVERLOAD, 13), 0x2220);
	assert_int_equal(face_trip(STARTER_CAUSE_OVERCURRENT, 13), 0x2310);
	assert_int_equal(face_trip(STARTER_CAUSE_GROUND_FAULT, 13), 0x2330);
	assert_int_equal(face_trip(STARTER_CAUSE_INSTANT_OVERCURRENT, 13), 0x2340);
	assert_int_equal(face_trip(STARTER_CAUSE_PHASE_LOSS, 13), 0x3130);
	assert_int_equal(face_trip(STARTER_CAUSE_OVERVOLTAGE, 13), 0x3210);
	assert_int_equal(face_trip(STARTER_CAUSE_UNDERVOLTAGE, 13), 0x3220);
	assert_int_equal(face_trip(STARTER_CAUSE_STARTER_TEMPERATURE, 13), 0x4210);
	assert_int_equal(face_trip(STARTER_CAUSE_MOTOR_TEMPERATURE, 13), 0x4310);
	assert_int_equal(face_trip(STARTER_CAUSE_INTERNAL, 13), 0x5000);
	assert_int_equal(face_trip(STARTER_CAUSE_KEYPAD, 13), 0x5300);
	assert_int_equal(face_trip(STARTER_CAUSE_STALL, 13), 0x7121);
	assert_int_equal(face_trip(STARTER_CAUSE_NETWORK, 13), 0x7500);
	assert_int_equal(face_trip(STARTER_CAUSE_EXTERNAL, 13), 0x9000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(the_key_and_the_assemblies),
		RIG_TEST(the_outputs),
		RIG_TEST(the_inputs),
		RIG_TEST(the_reference_and_the_speed_are_in_rpm),
		RIG_TEST(the_run_rules_and_net_ctrl),
		RIG_TEST(the_objects),
		RIG_TEST(explicit_messages_set_and_run_the_drive),
		RIG_TEST(the_fault_codes),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
