/* The PSTX's fieldbus tasks, against section 2 of its manual. */
#include "rigs/telegram_rig.h"

enum {
	READ = 0x1000,
	WRITE = 0x2000,
	CLOCK = 0x3000,
	READ_UPPER = 0x4000,
};

/* As outcome() gives them. */
#define EXECUTED(value) (0x10000 | (value))
#define ERROR(code) (0x20000 | (code))
#define UNANSWERED 0x40000

#define EXPECT_TASK(control, second, third, wanted) \
	assert_int_equal(task(control, second, third), wanted)

static bool toggle;

static unsigned outcome(void)
{
	const uint8_t *inputs = telegram_again(0);

	if ((inputs[0] >> 5 & 1) != toggle)
		return UNANSWERED;
	return (inputs[0] >> 3 & 3U) << 16 | (unsigned)inputs[3] << 8 | inputs[2];
}

static void post(unsigned control, unsigned second, unsigned third)
{
	telegram_poll("00 %X 00 00 %X %X %X %X %X %X", toggle ? 0x80 : 0, control & 0xFF,
	              control >> 8, second & 0xFF, second >> 8, third & 0xFF, third >> 8);
}

static unsigned task(unsigned control, unsigned second, unsigned third)
{
	toggle = !toggle;
	post(control, second, third);
	return outcome();
}

static void start(const char *keys)
{
	telegram_start("abb-pstx", keys);
	telegram_poll("00");
	toggle = false;
}

static void start_by_hand(const char *keys)
{
	telegram_start_by_hand("abb-pstx", "abb-pstx", keys);
	telegram_poll("00");
	toggle = false;
}

static void examples_read_and_change_the_kick_start_time(void **state)
{
	(void)state;
	start("");
	telegram_sim(POINT_KICK_TIME, 50);
	telegram_poll("00 80 00 00 18 10 00 00 00 00");
	telegram_again(0);
	EXPECT_INPUTS(0, "2C 00 32 00");
	telegram_poll("00 00 00 00 18 20 64 00 00 00");
	telegram_again(0);
	EXPECT_INPUTS(0, "0C 00 00 00");
	assert_int_equal(telegram_sim_value(POINT_KICK_TIME), 100);
}

static void example_minus_25_degrees(void **state)
{
	(void)state;
	start("");
	telegram_poll("00 80 00 00 F9 20 E7 FF FF FF");
	telegram_again(0);
	EXPECT_INPUTS(0, "2C 00 00 00");
	toggle = true;
	EXPECT_TASK(READ | 249, 0, 0, EXECUTED(65511));
	EXPECT_TASK(READ_UPPER | 249, 0, 0, EXECUTED(65535));

	start_by_hand("options = { raw_parameters = true; };");
	EXPECT_TASK(WRITE | 249, 65511, 65535, UNANSWERED);
	assert_int_equal(telegram_take().value, -25);
}

static void every_error_code(void **state)
{
	(void)state;
	start("parameters = ( { number = 2047; point = \"voltage\"; decimals = 3; } );");
	EXPECT_TASK(READ | 1, 0, 0, ERROR(0));
	EXPECT_TASK(READ | 0, 0, 0, ERROR(0));
	EXPECT_TASK(READ | 2047, 0, 0, EXECUTED(480000 % 65536));
	EXPECT_TASK(0x8800 | READ_UPPER | 2047, 0, 0, EXECUTED(480000 / 65536));
	EXPECT_TASK(WRITE | 2047, 1, 0, ERROR(1));
	EXPECT_TASK(WRITE | 24, 100, 1, ERROR(3));
	EXPECT_TASK(WRITE | 67, 169, 0, ERROR(3));
	EXPECT_TASK(WRITE | 67, 851, 0, ERROR(3));
	EXPECT_TASK(WRITE | 67, 850, 0, EXECUTED(0));
	for (unsigned id = 5; id <= 7; id++)
		EXPECT_TASK(id << 12 | 24, 0, 0, ERROR(6));
	EXPECT_TASK(24, 0, 0, 0);

	start("options = { ao_2 = \"analog_output\"; };");
	EXPECT_TASK(WRITE | 24, 100, 0, ERROR(4));
	EXPECT_TASK(READ | 24, 0, 0, EXECUTED(0));
	start_by_hand("");
	EXPECT_TASK(READ | 67, 0, 0, ERROR(0));
}

static unsigned set_clock(unsigned year, unsigned month, unsigned day, unsigned hour,
                          unsigned minute, unsigned second)
{
	return task(CLOCK, (second & 1) << 15 | year << 9 | month << 5 | day,
	            hour << 11 | minute << 5 | second >> 1);
}

/* The seconds are those of `date -u +%s`, less 946684800. */
static void the_clock(void **state)
{
	(void)state;
	start("");
	assert_int_equal(set_clock(24, 2, 29, 13, 37, 59), EXECUTED(0));
	assert_int_equal(telegram_sim_value(POINT_CLOCK), 1709213879 - 946684800);
	assert_int_equal(set_clock(24, 2, 29, 13, 37, 59), ERROR(5));
	assert_int_equal(set_clock(63, 12, 31, 23, 59, 59), EXECUTED(0));
	assert_int_equal(telegram_sim_value(POINT_CLOCK), 2966371199 - 946684800);
	assert_int_equal(set_clock(25, 2, 29, 0, 0, 0), ERROR(4));
	assert_int_equal(set_clock(25, 0, 1, 0, 0, 0), ERROR(3));
	assert_int_equal(set_clock(25, 13, 1, 0, 0, 0), ERROR(3));
	assert_int_equal(set_clock(25, 1, 0, 0, 0, 0), ERROR(3));
	assert_int_equal(set_clock(25, 1, 1, 24, 0, 0), ERROR(3));
	assert_int_equal(set_clock(25, 1, 1, 0, 60, 0), ERROR(3));
	assert_int_equal(set_clock(25, 1, 1, 0, 0, 60), ERROR(3));
}

static void the_toggle_waits_for_the_starter(void **state)
{
	const struct starter_status ready = { .ready = true };

	(void)state;
	start_by_hand("");
	EXPECT_TASK(WRITE | 24, 100, 0, UNANSWERED);
	post(WRITE | 24, 200, 0);
	assert_int_equal(telegram_take().value, 100);
	assert_int_equal(outcome(), UNANSWERED);
	io_rig_finish(STARTER_DONE, 100);
	assert_int_equal(outcome(), EXECUTED(0));
	assert_int_equal(telegram_take().point, POINT_COUNT);

	telegram_silence();
	assert_int_equal(set_clock(25, 1, 1, 0, 0, 0), UNANSWERED);
	telegram_status(ready);
	assert_false(telegram_take().write);
	io_rig_finish(STARTER_DONE, 0);
	assert_int_equal(outcome(), ERROR(1));
	assert_int_equal(telegram_take().point, POINT_COUNT);
}

static void a_toggle_that_does_not_wait_gets_no_older_answer(void **state)
{
	(void)state;
	start_by_hand("");
	task(READ | 24, 0, 0);
	telegram_take();
	io_rig_finish(STARTER_DONE, 50);
	EXPECT_TASK(WRITE | 24, 100, 0, UNANSWERED);
	EXPECT_TASK(READ | 24, 0, 0, 0);
	assert_true(telegram_take().write);
	io_rig_finish(STARTER_DONE, 100);
	assert_false(telegram_take().write);
	io_rig_finish(STARTER_DONE, 100);
	assert_int_equal(outcome(), EXECUTED(100));
}

static void a_write_is_never_replayed(void **state)
{
	(void)state;
	telegram_start("abb-pstx", "");
	toggle = false;
	EXPECT_TASK(WRITE | 24, 100, 0, ERROR(1));
	EXPECT_TASK(WRITE | 24, 100, 0, EXECUTED(0));
	telegram_sim(POINT_KICK_TIME, 30);
	telegram_release();
	rig_open_poll(0);
	assert_int_equal(outcome(), EXECUTED(0));
	telegram_idle();
	EXPECT_TASK(WRITE | 24, 100, 0, ERROR(1));
	telegram_idle();
	EXPECT_TASK(READ | 24, 0, 0, EXECUTED(30));
}

static void a_task_can_come_in_an_explicit_set(void **state)
{
	(void)state;
	start("");
	telegram_release();
	ASK("10 04 64 03 00 80 00 00 18 20 64 00 00 00", "90");
	assert_int_equal(telegram_sim_value(POINT_KICK_TIME), 100);
	assert_memory_equal(rig_ask("0E 04 96 03"), "8E 2C 00 00 00", 14);
	ASK("0E 04 64 03", "8E 00 80 00 00 18 20 64 00 00 00");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(examples_read_and_change_the_kick_start_time),
		RIG_TEST(example_minus_25_degrees),
		RIG_TEST(every_error_code),
		RIG_TEST(the_clock),
		RIG_TEST(the_toggle_waits_for_the_starter),
		RIG_TEST(a_toggle_that_does_not_wait_gets_no_older_answer),
		RIG_TEST(a_write_is_never_replayed),
		RIG_TEST(a_task_can_come_in_an_explicit_set),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
