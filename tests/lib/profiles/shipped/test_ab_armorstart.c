/* The ArmorStart, as Rockwell's 283D-QS001C and its user manuals print it. */
#include "rigs/face_rig.h"

#define PROFILE "ab-armorstart"
#define ALL_COMMANDS "0:start 1:start_reverse 2:fault_reset 6:relay_1 7:relay_2"

static void the_key_and_the_assemblies(void **state)
{
	(void)state;
	EXPECT_TEXT(face_key(PROFILE), "1 22 65535, 1 out, 2 in");
	EXPECT_TEXT(face_assemblies(PROFILE), "3:1 52:1 160:1 161:2 162:3 185:2 187:2");
}

static void the_outputs(void **state)
{
	(void)state;
	EXPECT_TEXT(face_commands(PROFILE, 3, 0), "0:start");
	EXPECT_TEXT(face_commands(PROFILE, 160, 0), ALL_COMMANDS);
	EXPECT_TEXT(face_commands(PROFILE, 162, 0), ALL_COMMANDS);
	EXPECT_TEXT(face_commands(PROFILE, 187, 0), ALL_COMMANDS);
}

static void the_inputs_always_show_the_breaker_on(void **state)
{
	(void)state;
	EXPECT_TEXT(face_status(PROFILE, 52, 1), "00 00 04 04 04 04 00 00 01");
	EXPECT_TEXT(face_status(PROFILE, 161, 2), "2000 2010 2014 2014 2014 2018 2012 2010 2001");
	EXPECT_TEXT(face_status(PROFILE, 185, 2), "2020 2030 2034 20B4 2034 20B8 2032 2810 2021");
}

static void the_four_user_inputs(void **state)
{
	(void)state;
	telegram_start(PROFILE, "");
	for (int input = 0; input < 4; input++) {
		telegram_sim(POINT_SIM_INPUTS, 0x08 << input);
		assert_int_equal(telegram_again(1000)[1], 0x20 | 1 << input);
	}
}

static void parameters_11_and_12_choose_the_assemblies(void **state)
{
	(void)state;
	telegram_start(PROFILE, "");
	assert_int_equal(rig_get(0x0F, 11, 1), 160);
	assert_int_equal(rig_get(0x0F, 12, 1), 161);
	telegram_release();
	rig_set(0x0F, 11, 1, 1, 162);
	rig_set(0x0F, 12, 1, 1, 52);
	rig_open_poll(0);
	assert_int_equal(rig_get(5, 2, 8), 3);
	assert_int_equal(rig_get(5, 2, 7), 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(the_key_and_the_assemblies),
		RIG_TEST(the_outputs),
		RIG_TEST(the_inputs_always_show_the_breaker_on),
		RIG_TEST(the_four_user_inputs),
		RIG_TEST(parameters_11_and_12_choose_the_assemblies),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
