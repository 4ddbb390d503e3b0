/* One simulated starter on simulated time. The default motor is rated 10 A and loaded to 80 %. */
#ifndef TESTS_RIGS_SIM_RIG_H
#define TESTS_RIGS_SIM_RIG_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "sim/sim.h"

#define HOUR_MS UINT64_C(3600000)

#define expect(point, value) assert_int_equal(sim_read(&sim, POINT_##point), value)
#define set(point, value) assert_int_equal(sim_write(&sim, POINT_##point, value), STARTER_DONE)
#define refuse(point) assert_int_equal(sim_write(&sim, POINT_##point, 1), STARTER_REFUSED)
#define TEST(name) cmocka_unit_test_setup(name, power_up)

static struct sim sim;
static uint64_t now_us;

static inline int power_up(void **state)
{
	(void)state;
	now_us = 7000000;
	sim_init(&sim, now_us);
	return 0;
}

static inline void wait_ms(uint64_t ms)
{
	now_us += ms * 1000;
	sim_advance(&sim, now_us);
}

static inline unsigned ms_until(enum starter_point point)
{
	unsigned ms = 0;

	for (; !sim_read(&sim, point); ms += 10) {
		assert_true(ms < 400000);
		wait_ms(10);
	}
	return ms;
}

static inline unsigned start_ms(void)
{
	set(START, 1);
	return ms_until(POINT_AT_SPEED);
}

static inline void run_cold_at(int32_t load)
{
	start_ms();
	set(SIM_THERMAL, 0);
	set(SIM_LOAD, load);
}

#endif
