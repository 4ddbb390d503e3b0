/* A motor whose time passes faster. The times at scale 1 are those of devicenet-sim(1). */
#include "rigs/sim_rig.h"

/* 35 x class 10 / (2 x 2 - 1) = 116.7 s to trip, and then 80 s of lockout. */
static void an_overload_trips_and_cools_50_times_as_fast(void **state)
{
	(void)state;
	sim_speed_up(&sim, 50);
	run_cold_at(200);
	expect(TIME_TO_TRIP, 117);
	assert_int_equal(ms_until(POINT_TRIPPED), 2340);
	wait_ms(1580);
	expect(OVERLOAD_LOCKOUT, 1);
	wait_ms(20);
	expect(OVERLOAD_LOCKOUT, 0);
}

static void it_passes_through_the_same_states_as_a_slow_one(void **state)
{
	const uint64_t began_us = now_us;
	struct sim slow = sim;

	(void)state;
	sim_speed_up(&sim, SIM_MAX_TIME_SCALE);
	set(START, 1);
	sim_write(&slow, POINT_START, 1);
	for (; now_us < began_us + 60000; now_us += 130) {
		sim_advance(&sim, now_us);
		sim_advance(&slow, began_us + (now_us - began_us) * SIM_MAX_TIME_SCALE);
		for (enum starter_point point = POINT_READY; point < POINT_CLOCK; point++)
			assert_int_equal(sim_read(&sim, point), sim_read(&slow, point));
	}
	expect(AT_SPEED, 1);
}

static void the_hours_run_fast_but_the_clock_does_not(void **state)
{
	(void)state;
	sim_speed_up(&sim, 100);
	set(START, 1);
	wait_ms(72000);
	expect(RUN_HOURS, 2);
	expect(CLOCK, 72);
}

static void deadlines_are_in_the_callers_time(void **state)
{
	(void)state;
	sim_speed_up(&sim, 7);
	set(START, 1);
	for (int i = 0; i < 1000; i++) {
		now_us += 3333;
		sim_advance(&sim, now_us);
		assert_in_range(sim_deadline_us(&sim), now_us + 1, now_us + 100000);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(an_overload_trips_and_cools_50_times_as_fast),
		TEST(it_passes_through_the_same_states_as_a_slow_one),
		TEST(the_hours_run_fast_but_the_clock_does_not),
		TEST(deadlines_are_in_the_callers_time),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
