/* The PowerFlex drives, as Rockwell's 20COMM-UM002, 20COMM-UM012B and the 40's manual print them.
 */
#include "rigs/face_rig.h"

#define PROFILE "ab-powerflex"
#define SMALL "output_assembly = 101; input_assembly = 151;"

static void the_key_and_the_family(void **state)
{
	(void)state;
	EXPECT_TEXT(face_key(PROFILE), "1 121 65535, 4 out, 4 in");
	ASK("0E 92 00 00", "8E 30");
}

static void no_direction_bit_starts_the_motor(void **state)
{
	(void)state;
	for (unsigned output = 100; output <= 101; output++) {
		EXPECT_TEXT(face_commands(PROFILE, output, 0),
		            "0:stop 1:start 2:jog_forward 3:fault_reset");
		EXPECT_TEXT(face_commands(PROFILE, output, 0x20),
		            "0:stop 1:start_reverse 2:jog_reverse 3:fault_reset");
		EXPECT_TEXT(face_commands(PROFILE, output, 0x01), "3:fault_reset");
	}
}

static void the_status(void **state)
{
	(void)state;
	for (unsigned input = 150; input <= 151; input++)
		EXPECT_TEXT(face_status(PROFILE, input, 2),
		            "0004 0005 001F 010F 002F 0107 0045 0005 0084");
}

static void on_a_70_or_700_15123_is_60_hz(void **state)
{
	(void)state;
	face_start_drive(PROFILE, "");
	face_hold("00 00 13 3B");
	face_hold("02 00 13 3B");
	assert_int_equal(face_decihertz(), 600);
	EXPECT_INPUTS(0, "0F 01 13 3B");
	face_hold("00 00 B1 13"); /* a third; the start bit may fall */
	assert_int_equal(face_decihertz(), 200);
	EXPECT_INPUTS(0, "0F 01 B1 13");
	face_hold("01 00 B1 13");
	EXPECT_INPUTS(0, "05 00 00 00");
}

static void with_neither_direction_bit_the_direction_stays(void **state)
{
	(void)state;
	face_start_drive(PROFILE, "");
	face_hold("20 00 13 3B");
	face_hold("00 00 13 3B");
	EXPECT_INPUTS(0, "01 00 00 00");
	face_hold("02 00 13 3B");
	assert_int_equal(face_decihertz(), -600);
	face_hold("11 00 13 3B");
	face_hold("00 00 13 3B");
	EXPECT_INPUTS(0, "05 00 00 00");
	face_hold("02 00 13 3B");
	assert_int_equal(face_decihertz(), 600);
}

static void a_change_of_direction_turns_a_running_motor_round(void **state)
{
	(void)state;
	face_start_drive(PROFILE, "");
	face_hold("10 00 13 3B");
	face_hold("12 00 13 3B");
	assert_int_equal(face_decihertz(), 600);
	face_hold("20 00 13 3B");
	assert_int_equal(face_decihertz(), -600);
	EXPECT_INPUTS(0, "03 01 13 3B");
}

static void on_a_4_or_40_the_reference_is_in_tenths_and_has_a_sign(void **state)
{
	(void)state;
	face_start_drive(PROFILE, SMALL);
	face_hold("00 00 C2 01");
	face_hold("02 00 C2 01");
	assert_int_equal(face_decihertz(), 450);
	EXPECT_INPUTS(0, "0F 01 C2 01");
	face_hold("01 00 D4 FE");
	face_hold("00 00 D4 FE");
	assert_int_equal(face_decihertz(), 0);
	face_hold("02 00 D4 FE");
	assert_int_equal(face_decihertz(), -300);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(the_key_and_the_family),
		RIG_TEST(no_direction_bit_starts_the_motor),
		RIG_TEST(the_status),
		RIG_TEST(on_a_70_or_700_15123_is_60_hz),
		RIG_TEST(with_neither_direction_bit_the_direction_stays),
		RIG_TEST(a_change_of_direction_turns_a_running_motor_round),
		RIG_TEST(on_a_4_or_40_the_reference_is_in_tenths_and_has_a_sign),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
