/* What holds for the simulated starter whatever is written to it. */
#include "rigs/sim_rig.h"

static uint32_t below(uint32_t limit)
{
	static uint64_t seed = 1;

	seed = seed * UINT64_C(6364136223846793005) + 1;
	return (uint32_t)(seed >> 33) % limit;
}

static enum starter_point any_point(void)
{
	const enum starter_point often[] = { POINT_STOP, POINT_QUICK_STOP, POINT_FAULT_RESET,
		                             POINT_REMOTE, POINT_SIM_LOAD };

	if (below(2))
		return below(POINT_COUNT);
	return below(2) ? often[below(5)] : below(POINT_CLEAN_REVERSE + 1);
}

static int32_t any_value(enum starter_point point)
{
	const struct starter_point_info *info = &starter_points[point];

	if (!sim_writable(point) || info->max == INT32_MAX)
		return 0;
	if (below(2))
		return below(2) ? info->min : info->max;
	return info->min + (int32_t)below((uint32_t)(info->max - info->min + 1));
}

static void expect_alike_and_in_range(const struct sim *other)
{
	assert_memory_equal(sim.heat, other->heat, sizeof(sim.heat));
	assert_int_equal(sim.energy_watt_steps, other->energy_watt_steps);
	assert_int_equal(sim.energy_var_steps, other->energy_var_steps);
	assert_int_equal(sim.reversed, other->reversed);
	for (enum starter_point point = POINT_RELAY_1; point < POINT_COUNT; point++) {
		const int32_t value = sim_read(&sim, point);

		assert_int_equal(value, sim_read(other, point));
		if (value < starter_points[point].min || value > starter_points[point].max)
			fail_msg("%s is %d", starter_points[point].name, value);
	}
}

static void write_and_wait(struct sim *stepped)
{
	const enum starter_point point = any_point();
	const int32_t value = any_value(point);
	const bool stays_off =
		sim.phase == SIM_OFF && !starter_point_moves(point) && point != POINT_SIM_KEY;
	uint64_t stepped_us = now_us;

	assert_int_equal(sim_write(&sim, point, value), sim_write(stepped, point, value));
	wait_ms(below(10000));
	for (; stepped_us < now_us; stepped_us += 9000)
		sim_advance(stepped, stepped_us);
	sim_advance(stepped, now_us);
	expect_alike_and_in_range(stepped);
	if (stays_off)
		assert_int_equal(sim.phase, SIM_OFF);
}

static void long_strides_equal_short_ones(void **state)
{
	/* Many short lives, or lost mains would keep it at rest. */
	for (int life = 0; life < 40; life++) {
		struct sim stepped;

		power_up(state);
		if (life % 2)
			set(SPEED_REFERENCE, 7000);
		stepped = sim;
		for (int round = 0; round < 75; round++)
			write_and_wait(&stepped);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(long_strides_equal_short_ones),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
