/* The search for the bit rate, on simulated time, against a scanner that sends now and then. */
#include "devicenetd/bus/search.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#define MS UINT64_C(1000)
#define TUNING_MS 20

static const uint32_t rates[] = { 125000, 250000, 500000 };

/* Returns the time at which the search has ended, or `limit_ms`. */
static uint64_t run(struct bus_search *search, uint32_t network_baud, uint64_t phase_ms,
                    uint64_t limit_ms)
{
	uint64_t tuned_ms = TUNING_MS;

	for (uint64_t now_ms = 0; now_ms < limit_ms; now_ms++) {
		if (bus_search_run(search, now_ms * MS))
			tuned_ms = now_ms + TUNING_MS;
		if (now_ms == tuned_ms)
			bus_search_tuned(search, now_ms * MS);
		if (search->baud == network_baud && now_ms % 1000 == phase_ms &&
		    bus_search_heard(search))
			return now_ms;
	}
	return limit_ms;
}

static void one_frame_a_second_is_found_in_the_first_round(void **state)
{
	struct bus_search search;

	(void)state;
	for (size_t first = 0; first < 3; first++) {
		for (size_t network = 0; network < 3; network++) {
			for (uint64_t phase_ms = 0; phase_ms < 1000; phase_ms += 7) {
				bus_search_begin(&search, rates[first]);
				assert_in_range(run(&search, rates[network], phase_ms, 10000), 0,
				                first == network ? 1200 : 4000);
				assert_int_equal(search.phase, BUS_SEARCH_FOUND);
				assert_int_equal(search.baud, rates[network]);
				assert_int_equal(search.last_good_baud, rates[network]);
				assert_false(search.has_tried_all);
			}
		}
	}
}

static void silence_finds_nothing_and_the_search_goes_on(void **state)
{
	struct bus_search search;

	(void)state;
	bus_search_begin(&search, 250000);
	assert_int_equal(run(&search, 0, 0, 3600000), 3600000);
	assert_int_not_equal(search.phase, BUS_SEARCH_FOUND);
	assert_true(search.has_tried_all);
	assert_int_equal(search.last_good_baud, 250000);
}

static void a_frame_left_from_the_rate_before_proves_nothing(void **state)
{
	struct bus_search search;

	(void)state;
	bus_search_begin(&search, 125000);
	assert_false(bus_search_heard(&search));
	bus_search_tuned(&search, 0);
	bus_search_run(&search, 99 * MS);
	assert_false(bus_search_heard(&search));
	bus_search_run(&search, 100 * MS);
	assert_true(bus_search_run(&search, 1300 * MS));
	assert_false(bus_search_heard(&search));
	assert_int_equal(search.phase, BUS_SEARCH_TUNING);
}

static void a_slow_driver_or_a_late_timer_shortens_no_listening(void **state)
{
	struct bus_search search;

	(void)state;
	bus_search_begin(&search, 500000);
	assert_false(bus_search_run(&search, 60000 * MS));
	bus_search_tuned(&search, 60000 * MS);
	assert_false(bus_search_run(&search, 70000 * MS));
	assert_false(bus_search_run(&search, 71199 * MS));
	assert_true(bus_search_heard(&search));
	bus_search_tuned(&search, 80000 * MS);
	assert_false(bus_search_run(&search, 90000 * MS));
	assert_int_equal(search.phase, BUS_SEARCH_FOUND);
	assert_int_equal(search.baud, 500000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(one_frame_a_second_is_found_in_the_first_round),
		cmocka_unit_test(silence_finds_nothing_and_the_search_goes_on),
		cmocka_unit_test(a_frame_left_from_the_rate_before_proves_nothing),
		cmocka_unit_test(a_slow_driver_or_a_late_timer_shortens_no_listening),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
