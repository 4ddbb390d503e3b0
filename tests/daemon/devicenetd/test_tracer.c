#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "devicenetd/trace/tracer.h"

#define AT(address, first_bit, bits) \
	.access = STARTER_READABLE,  \
	.field = { { MODBUS_TABLE_HOLDING, address, 1 }, first_bit, .width = (bits) }

/* Register 0 has a flag and two measurements, 1 has no name, and 2 is a meter. */
static const struct modbus_map map = {
	.entries[POINT_RUNNING] = { AT(0, 0, 1) },
	.entries[POINT_PHASE_SEQUENCE] = { AT(0, 0, 16), .mask = 0x0060 },
	.entries[POINT_THERMAL] = { AT(0, 8, 8) },
	.entries[POINT_CURRENT] = { AT(2, 0, 16) },
};

static struct tracer *list;
static uint64_t now_us;
static unsigned wakes;

static void wake(void *context)
{
	(void)context;
	wakes++;
}

static int set_up(void **state)
{
	*state = tracer_open(&list, false, wake, NULL);
	wakes = 0;
	return 0;
}

static int tear_down(void **state)
{
	tracer_close(*state);
	return list != NULL;
}

static bool shows(struct modbus_transaction transaction)
{
	transaction.began_us = transaction.ended_us = now_us;
	tracers_note(list, &map, &transaction);
	return tracer_take(list) != NULL;
}

static struct modbus_transaction read_of(uint16_t address, uint16_t count, uint16_t first,
                                         uint16_t second, uint16_t third)
{
	return (struct modbus_transaction){ .purpose = POINT_COUNT,
		                            .request.span = { MODBUS_TABLE_HOLDING, address,
		                                              count },
		                            .reply.words = { first, second, third } };
}

static struct modbus_transaction write_of(enum starter_point purpose, uint16_t word)
{
	return (struct modbus_transaction){
		.purpose = purpose,
		.request = { { MODBUS_TABLE_HOLDING, 9, 1 }, .write = true, .words = { word } },
	};
}

static void a_read_is_shown_at_first_and_when_more_than_a_meter_changes(void **state)
{
	(void)state;
	assert_true(shows(read_of(0, 3, 0x0000, 0, 0)));
	assert_false(shows(read_of(0, 3, 0x0000, 0, 0)));
	assert_false(shows(read_of(0, 3, 0x2560, 7, 420)));
	assert_true(shows(read_of(0, 3, 0x2501, 7, 420)));
	assert_true(shows(read_of(0, 3, 0x2511, 7, 420)));
	assert_true(shows(read_of(1, 1, 7, 0, 0)));
	assert_true(shows(read_of(1, 1, 8, 0, 0)));
	assert_true(shows(read_of(0, 1, 0x2511, 0, 0)));
	assert_true(shows(read_of(0, 1, 0x2510, 0, 0)));
	assert_false(shows(read_of(0, 3, 0x2510, 8, 420)));
	assert_int_equal(wakes, 7);
}

static void every_write_is_shown_but_a_keep_alive_that_repeats(void **state)
{
	struct modbus_transaction lost = write_of(POINT_KEEP_ALIVE, 0);

	(void)state;
	lost.reply.outcome = MODBUS_TIMED_OUT;
	assert_true(shows(write_of(POINT_STOP, 1)));
	assert_true(shows(write_of(POINT_STOP, 1)));
	assert_false(shows(write_of(POINT_KEEP_ALIVE, 1)));
	assert_true(shows(write_of(POINT_KEEP_ALIVE, 0)));
	assert_false(shows(write_of(POINT_KEEP_ALIVE, 0)));
	assert_true(shows(lost));
}

static void a_failure_is_shown_every_5_s_and_so_is_its_end(void **state)
{
	struct modbus_transaction failed = read_of(2, 1, 0, 0, 0);

	(void)state;
	failed.reply = (struct modbus_reply){ MODBUS_REJECTED, .exception = 2 };
	assert_true(shows(failed));
	now_us += 4999999;
	assert_false(shows(failed));
	now_us += 1;
	assert_true(shows(failed));
	failed.reply.exception = 6;
	assert_true(shows(failed));
	assert_true(shows(read_of(2, 1, 0, 0, 0)));
}

static void more_requests_than_the_sieve_holds_are_all_shown(void **state)
{
	(void)state;
	for (unsigned i = 0; i < 3 * SIEVE_REQUESTS; i++) {
		const uint16_t address = (uint16_t)(100 + i);

		assert_true(shows(read_of(address, 1, 0, 0, 0)));
		assert_false(shows(read_of(address, 1, 0, 0, 0)));
	}
}

static void what_does_not_fit_is_counted_and_a_dropped_change_is_shown_later(void **state)
{
	const struct modbus_transaction running = read_of(0, 1, 1, 0, 0);
	struct tracer *tracer = *state;

	for (uint16_t word = 0; word < TRACER_CAPACITY + 2; word++) {
		const struct modbus_transaction write = write_of(POINT_STOP, word);

		tracers_note(list, &map, &write);
	}
	for (uint16_t word = 0; word < TRACER_CAPACITY; word++)
		assert_int_equal(tracer_take(tracer)->transaction.request.words[0], word);
	assert_false(shows(running));
	assert_int_equal(tracer->dropped, 3);
	tracer->dropped = 0;
	assert_true(shows(running));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
		TEST(a_read_is_shown_at_first_and_when_more_than_a_meter_changes),
		TEST(every_write_is_shown_but_a_keep_alive_that_repeats),
		TEST(a_failure_is_shown_every_5_s_and_so_is_its_end),
		TEST(more_requests_than_the_sieve_holds_are_all_shown),
		TEST(what_does_not_fit_is_counted_and_a_dropped_change_is_shown_later),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
