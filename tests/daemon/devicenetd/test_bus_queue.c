#include "devicenetd/bus/queue.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static struct bus_counters counters;
static struct bus_queue queue = { .counters = &counters };
static int alice, bob;

static int reset(void **state)
{
	(void)state;
	bus_queue_flush(&queue);
	counters = (struct bus_counters){ 0 };
	return 0;
}

static void push(uint16_t id, uint8_t mark, void *sender, uint64_t expires_us)
{
	bus_queue_push(&queue, &(struct bus_entry){ { id, 1, { mark } }, sender, expires_us }, 10);
}

static void assert_next(uint64_t now_us, uint16_t id, uint8_t mark)
{
	const struct bus_entry *next = bus_queue_peek(&queue, now_us);

	assert_non_null(next);
	assert_int_equal(next->frame.id, id);
	assert_int_equal(next->frame.data[0], mark);
	bus_queue_pop(&queue);
}

static void takes_a_burst_from_every_node_and_sorts_it(void **state)
{
	(void)state;
	for (uint8_t fragment = 0; fragment < 37; fragment++)
		for (uint16_t node = 0; node < 64; node++)
			push(0x3C0 + node * 5 % 64, fragment, &alice, 100);
	for (uint16_t node = 0; node < 64; node++)
		for (uint8_t fragment = 0; fragment < 37; fragment++)
			assert_next(10, 0x3C0 + node, fragment);
	assert_null(bus_queue_peek(&queue, 10));
}

static void drops_frames_at_their_deadline(void **state)
{
	(void)state;
	push(1, 0, &alice, 50);
	push(2, 0, &alice, 51);
	push(3, 0, &alice, 99);
	push(4, 0, &alice, 60);
	assert_next(50, 2, 0);
	bus_queue_expire(&queue, 60);
	assert_int_equal(queue.count, 1);
	assert_next(60, 3, 0);
	assert_int_equal(counters.expired, 2);
}

static void cancels_one_sender_and_flushes_all(void **state)
{
	(void)state;
	push(1, 0, &alice, 99);
	push(2, 1, &bob, 99);
	push(2, 2, &alice, 99);
	push(2, 3, &bob, 99);
	bus_queue_cancel(&queue, &alice);
	assert_int_equal(counters.cancelled, 2);
	assert_next(10, 2, 1);
	bus_queue_flush(&queue);
	assert_int_equal(counters.link_down, 1);
	assert_null(bus_queue_peek(&queue, 10));
}

static void when_full_drops_the_expired_and_then_the_least_urgent(void **state)
{
	(void)state;
	push(9, 0, &alice, 99);
	push(4, 0, &alice, 10);
	while (queue.count < BUS_QUEUE_CAPACITY)
		push(5, 0, &alice, 99);

	push(3, 0, &alice, 99);
	assert_int_equal(counters.expired, 1);
	assert_int_equal(counters.queue_full, 0);
	push(9, 1, &alice, 99);
	push(2, 0, &alice, 99);
	assert_int_equal(counters.queue_full, 2);

	assert_next(10, 2, 0);
	assert_next(10, 3, 0);
	for (size_t i = 2; i < BUS_QUEUE_CAPACITY; i++)
		assert_next(10, 5, 0);
	assert_null(bus_queue_peek(&queue, 10));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(takes_a_burst_from_every_node_and_sorts_it, reset),
		cmocka_unit_test_setup(drops_frames_at_their_deadline, reset),
		cmocka_unit_test_setup(cancels_one_sender_and_flushes_all, reset),
		cmocka_unit_test_setup(when_full_drops_the_expired_and_then_the_least_urgent,
		                       reset),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
