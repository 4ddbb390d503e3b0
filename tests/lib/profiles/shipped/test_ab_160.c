/* The Bulletin 160, as Rockwell's 0160-5.18 prints it. */
#include "rigs/face_rig.h"

#define PROFILE "ab-160"

static void the_key_and_the_assemblies(void **state)
{
	(void)state;
	EXPECT_TEXT(face_key(PROFILE), "1 2 65535, 4 out, 4 in");
	ASK("4B 03 01 04 00", "94 02 02"); /* no bit-strobe */
	EXPECT_TEXT(face_assemblies(PROFILE),
	            "1:1 2:1 3:1 4:1 5:1 20:4 21:4 50:1 51:1 52:1 53:1 54:1 70:4 71:4");
}

static void the_outputs_need_no_net_ctrl(void **state)
{
	(void)state;
	EXPECT_TEXT(face_commands(PROFILE, 1, 0), "0:start");
	EXPECT_TEXT(face_commands(PROFILE, 2, 0), "2:fault_reset");
	EXPECT_TEXT(face_commands(PROFILE, 3, 0), "0:start 2:fault_reset");
	EXPECT_TEXT(face_commands(PROFILE, 4, 0), "0:start 1:start_reverse");
	EXPECT_TEXT(face_commands(PROFILE, 5, 0), "0:start 1:start_reverse 2:fault_reset");
	EXPECT_TEXT(face_commands(PROFILE, 20, 0), "0:start 2:fault_reset");
	EXPECT_TEXT(face_commands(PROFILE, 21, 0x40), "0:start 1:start_reverse 2:fault_reset");
}

static void the_inputs_have_no_warning_and_no_state(void **state)
{
	(void)state;
	EXPECT_TEXT(face_status(PROFILE, 50, 1), "00 00 00 00 00 00 00 00 01");
	EXPECT_TEXT(face_status(PROFILE, 51, 1), "20 20 20 20 20 20 20 00 21");
	EXPECT_TEXT(face_status(PROFILE, 52, 1), "00 00 04 04 04 04 00 00 01");
	EXPECT_TEXT(face_status(PROFILE, 53, 1), "20 30 34 34 34 34 30 10 21");
	EXPECT_TEXT(face_status(PROFILE, 54, 1), "20 30 34 34 34 38 30 10 21");
	EXPECT_TEXT(face_status(PROFILE, 70, 2), "0000 0000 0004 0004 0004 0004 0000 0000 0001");
	EXPECT_TEXT(face_status(PROFILE, 71, 2), "0060 0070 0074 00F4 0074 00F8 0070 0050 0061");
	EXPECT_TEXT(face_attribute_status(PROFILE, 0x29, 6), "03 03 04 04 04 04 03 03 07");
}

static void currents_count_hundredths_and_there_are_no_scales(void **state)
{
	(void)state;
	EXPECT_TEXT(face_attributes(PROFILE, 0x2A, 1),
	            "3:1 4:1 6:1 7:2 8:2 9:2 10:2 15:2 16:2 18:2 19:2 20:2 21:2 29:1");
	face_start_drive(PROFILE, "");
	face_hold("00 00 08 07");
	face_hold("01 00 08 07");
	EXPECT_INPUTS(0, "04 00 08 07");
	assert_int_equal(rig_get(0x2A, 1, 9), 200); /* 20 % of 10 A */
	assert_int_equal(rig_get(0x2A, 1, 21), 1800);
}

static void a_ramp_takes_100_to_65500_ms(void **state)
{
	(void)state;
	face_start_drive(PROFILE, "");
	for (unsigned attribute = 18; attribute <= 19; attribute++) {
		rig_set(0x2A, 1, attribute, 2, 100);
		rig_set(0x2A, 1, attribute, 2, 65500);
		EXPECT_TEXT(rig_ask("10 2A 01 %02X 63 00", attribute), "94 09 FF");
		EXPECT_TEXT(rig_ask("10 2A 01 %02X DD FF", attribute), "94 09 FF");
	}
}

static void attributes_100_and_101_choose_the_assemblies(void **state)
{
	(void)state;
	face_start_drive(PROFILE, "");
	assert_int_equal(rig_get(0x29, 1, 100), 20);
	assert_int_equal(rig_get(0x29, 1, 101), 70);
	telegram_release();
	rig_set(0x29, 1, 100, 1, 0);
	rig_set(0x29, 1, 101, 1, 54);
	rig_open_poll(0);
	assert_int_equal(rig_get(5, 2, 8), 0);
	telegram_release();
	rig_set(0x29, 1, 100, 1, 5);
	rig_open_poll(0);
	assert_int_equal(rig_poll(0x00), 0x30);
	assert_int_equal(rig_poll_for(0x02, 1000), 0x38);
}

static void no_fault_code_is_above_0x7504(void **state)
{
	(void)state;
	telegram_start_by_hand(PROFILE, "test", "");
	for (unsigned cause = STARTER_CAUSE_UNKNOWN; cause < STARTER_CAUSE_COUNT; cause++)
		assert_in_range(face_trip((enum starter_cause)cause, 13), 1, 0x7504);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(the_key_and_the_assemblies),
		RIG_TEST(the_outputs_need_no_net_ctrl),
		RIG_TEST(the_inputs_have_no_warning_and_no_state),
		RIG_TEST(currents_count_hundredths_and_there_are_no_scales),
		RIG_TEST(a_ramp_takes_100_to_65500_ms),
		RIG_TEST(attributes_100_and_101_choose_the_assemblies),
		RIG_TEST(no_fault_code_is_above_0x7504),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
