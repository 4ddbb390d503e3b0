/* The SMC Flex, as tables 7.G, 8.G and 8.H of its user manual print it. */
#include "rigs/face_rig.h"

#define PROFILE "ab-smc-flex"

static void the_key_and_the_family(void **state)
{
	(void)state;
	EXPECT_TEXT(face_key(PROFILE), "1 121 65535, 4 out, 4 in");
	ASK("0E 92 00 00", "8E 5A");
}

static void either_stop_bit_bars_a_start(void **state)
{
	(void)state;
	EXPECT_TEXT(face_commands(PROFILE, 100, 0), "0:quick_stop 1:start 2:stop 3:fault_reset");
	for (unsigned stop = 0x01; stop <= 0x04; stop <<= 2) {
		telegram_start(PROFILE, "");
		telegram_poll("%02X", stop);
		telegram_poll("%02X", stop | 0x02);
		telegram_again(1000);
		assert_int_equal(telegram_sim_value(POINT_STARTS), 0);
	}
}

static void the_status(void **state)
{
	(void)state;
	EXPECT_TEXT(face_status(PROFILE, 150, 2), "0005 080D 0A1F 0F0F 0A2F 0F0F 084D 080D 0085");
}

static void the_option_inputs_and_the_current(void **state)
{
	(void)state;
	telegram_start(PROFILE, "");
	telegram_sim(POINT_SIM_INPUTS, 0x08);
	face_hold("00");
	face_hold("02");
	EXPECT_INPUTS(0, "0F 1F 50 00");
	telegram_sim(POINT_SIM_INPUTS, 0x10);
	face_hold("00"); /* the start bit may fall */
	EXPECT_INPUTS(0, "0F 2F 50 00");
}

static void stop_coasts_and_option_1_is_the_set_stop(void **state)
{
	(void)state;
	telegram_start(PROFILE, "");
	telegram_sim(POINT_STOP_MODE, 1);
	face_hold("00");
	face_hold("02");
	telegram_poll("01");
	telegram_again(1000);
	EXPECT_INPUTS(0, "0D 08");
	face_hold("00");
	face_hold("02");
	telegram_poll("04");
	telegram_again(1000);
	EXPECT_INPUTS(0, "2F 0A");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(the_key_and_the_family),
		RIG_TEST(either_stop_bit_bars_a_start),
		RIG_TEST(the_status),
		RIG_TEST(the_option_inputs_and_the_current),
		RIG_TEST(stop_coasts_and_option_1_is_the_set_stop),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
