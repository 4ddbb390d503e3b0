/* Class 0x2D of the profiles whose originals have no objects. */
#include "rigs/telegram_rig.h"

static const char *const names[] = { "aucom", "wsiq" };

static void at_reference_follows_the_ramp(void **state)
{
	for (size_t i = 0; i < CIP_COUNT(names); i++) {
		rig_teardown(state);
		telegram_start(names[i], "");
		telegram_poll("00 00");
		telegram_poll("00 01");
		ASK("0E 2D 01 03", "8E 00");
		telegram_again(30000);
		ASK("0E 2D 01 03", "8E 01");
		ASK("10 2D 01 03 00", "94 0E FF");
	}
}

static void the_start_mode_reaches_the_starter(void **state)
{
	(void)state;
	telegram_start("aucom", "");
	ASK("0E 2D 01 04", "8E 0A");
	ASK("10 2D 01 04 0B", "90");
	assert_int_equal(telegram_sim_value(POINT_START_MODE), 1);
	ASK("0E 2D 01 04", "8E 0B");
	ASK("10 2D 01 04 09", "94 09 FF");
	ASK("10 2D 01 04 0E", "94 09 FF");
}

static void a_map_without_a_start_mode_takes_none(void **state)
{
	(void)state;
	telegram_start_with(
		"wsiq", "backend = { type = 'uart'; device = '/dev/null'; map = 'aucom-legacy'; };",
		"");
	ASK("0E 2D 01 04", "8E 0E");
	ASK("10 2D 01 04 0E", "90");
	ASK("10 2D 01 04 0A", "94 09 FF");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(at_reference_follows_the_ramp),
		RIG_TEST(the_start_mode_reaches_the_starter),
		RIG_TEST(a_map_without_a_start_mode_takes_none),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
