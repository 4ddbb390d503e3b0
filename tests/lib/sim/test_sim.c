/* The simulated soft starter: its ramps, stops, overload relay and settings. */
#include "rigs/sim_rig.h"

static unsigned start_ms_with(enum starter_point point, int32_t value)
{
	power_up(NULL);
	assert_int_equal(sim_write(&sim, point, value), STARTER_DONE);
	return start_ms();
}

static void kick_then_ramp_to_the_limit(void **state)
{
	(void)state;
	set(SIM_LOAD, 800); /* holds the rotor */
	set(KICK_CURRENT, 350);
	set(KICK_TIME, 50);
	set(INITIAL_CURRENT, 100);
	set(MAX_CURRENT, 300);
	set(RAMP_TIME, 40);
	set(START, 1);
	expect(RUNNING, 1);
	wait_ms(490);
	expect(CURRENT, 350);
	wait_ms(10);
	expect(CURRENT, 100);
	wait_ms(1000);
	expect(CURRENT, 150); /* a quarter of the way */
	wait_ms(5000);
	expect(CURRENT, 300);
	expect(AT_SPEED, 0);
}

static void more_current_or_less_load_starts_sooner(void **state)
{
	const unsigned usual_ms = start_ms();

	assert_in_range(usual_ms, 2000, 5000);
	expect(CURRENT, 80);
	assert_true(start_ms_with(POINT_INITIAL_CURRENT, 300) < usual_ms);
	assert_true(start_ms_with(POINT_SIM_LOAD, 20) < usual_ms);
	assert_true(start_ms_with(POINT_MAX_CURRENT, 300) > usual_ms);
	assert_true(start_ms_with(POINT_RAMP_TIME, 150) > usual_ms);
	assert_int_equal(start_ms_with(POINT_BYPASS_DELAY, 15), usual_ms + 1500);

	power_up(state);
	set(KICK_CURRENT, 600);
	set(KICK_TIME, 100);
	assert_true(start_ms() < usual_ms);
}

static void too_little_current_stalls_and_trips(void **state)
{
	(void)state;
	set(MAX_CURRENT, 110);
	set(START, 1);
	assert_int_equal(ms_until(POINT_TRIPPED), 5000 + 20000);
	expect(FAULT_CAUSE, STARTER_CAUSE_START_TIME);
	expect(CURRENT, 0);
}

static void the_limits_in_the_manual_still_start(void **state)
{
	(void)state;
	assert_true(start_ms_with(POINT_MAX_CURRENT, 240) < 25000);
	assert_true(start_ms_with(POINT_SIM_LOAD, 270) < 25000);
}

static void torque_and_power_ramps_follow_their_settings(void **state)
{
	/* At standstill torque is 0.03 I^2 and power 0.05 I^2. */
	const struct {
		int32_t mode, percent, current;
	} modes[] = { { 1, 27, 300 }, { 3, 20, 200 } };

	for (size_t i = 0; i < 2; i++) {
		power_up(state);
		set(START_MODE, modes[i].mode);
		set(INITIAL_TORQUE, modes[i].percent);
		set(START, 1);
		expect(CURRENT, modes[i].current);
		assert_in_range(ms_until(POINT_AT_SPEED), 2000, 8000);
	}
}

static void a_speed_ramp_takes_its_time_at_any_load(void **state)
{
	for (int32_t load = 0; load <= 100; load += 50) {
		power_up(state);
		set(START_MODE, 2);
		set(RAMP_TIME, 80);
		set(SIM_LOAD, load);
		assert_in_range(start_ms(), 8000, 8020);
	}
}

static void each_stop_mode_takes_its_time(void **state)
{
	const unsigned stop_ms[] = { 0, 3000, 2000 + 4000, 7000 };

	for (int32_t mode = 0; mode < 4; mode++) {
		power_up(state);
		set(STOP_MODE, mode);
		set(DECEL_TIME, 30);
		set(COAST_TIME, 2);
		set(BRAKE_TIME, 4);
		set(TORQUE_DECEL_TIME, 70);
		start_ms();
		for (unsigned ms = 0; ms < stop_ms[mode]; ms += 10) {
			set(STOP, 1); /* a repeated stop must not prolong it */
			expect(STOPPING, 1);
			expect(RUNNING, 1);
			expect(AT_SPEED, 0);
			assert_int_equal(sim_read(&sim, POINT_CURRENT) == 0,
			                 mode == 2 && ms < 2000);
			wait_ms(10);
		}
		if (!mode)
			set(STOP, 1);
		expect(RUNNING, 0);
		expect(CURRENT, 0);
	}
}

static void a_stop_during_the_ramp_does_not_decelerate(void **state)
{
	(void)state;
	set(STOP_MODE, 1);
	set(START, 1);
	wait_ms(500);
	set(STOP, 1);
	expect(RUNNING, 0);
}

static unsigned restart_ms(int32_t stop_mode, unsigned pause_ms)
{
	start_ms_with(POINT_STOP_MODE, stop_mode);
	set(STOP, 1);
	wait_ms(pause_ms);
	return start_ms();
}

static void a_turning_motor_restarts_sooner(void **state)
{
	const unsigned from_rest_ms = start_ms();

	(void)state;
	assert_true(restart_ms(0, 1000) < from_rest_ms);
	assert_true(restart_ms(1, 2000) < restart_ms(0, 2000));
	assert_true(restart_ms(2, 1000) > restart_ms(0, 1000));
	assert_int_equal(restart_ms(0, 60000), from_rest_ms);
	set(START, 1);
	expect(AT_SPEED, 1);
	expect(STARTS, 2);
}

static void meters_agree_with_one_another(void **state)
{
	(void)state;
	set(MOTOR_FLA, 1000);
	run_cold_at(85);
	set(SIM_IMBALANCE, 20);
	expect(CURRENT_L1, 1020);
	expect(CURRENT_L2, 850);
	expect(CURRENT_L3, 680);
	expect(CURRENT_IMBALANCE, 1000 * (1020 - 850) / 850);
	expect(VOLTAGE, 480);
	expect(FREQUENCY, 600);
	expect(POWER_FACTOR, 85);
	/* 1.732 x 480 V x 85 A, then times 0.85 and 0.5268 */
	assert_in_range(sim_read(&sim, POINT_APPARENT_POWER), 70665, 70672);
	assert_in_range(sim_read(&sim, POINT_POWER), 60065, 60072);
	assert_in_range(sim_read(&sim, POINT_REACTIVE_POWER), 37223, 37230);
	wait_ms(10 * HOUR_MS);
	expect(RUN_HOURS, 10);
	expect(THYRISTOR_HOURS, 0); /* at speed, the bypass carries the current */
	assert_in_range(sim_read(&sim, POINT_ENERGY), 60065, 60072 + 10); /* and the start */
}

static void six_times_fla_trips_in_class_seconds(void **state)
{
	for (int32_t seconds = 1; seconds <= 40; seconds++) {
		power_up(state);
		run_cold_at(600);
		set(OVERLOAD_CLASS, seconds);
		wait_ms((uint64_t)seconds * 1000 - 10);
		expect(THERMAL, 99);
		expect(TRIPPED, 0);
		wait_ms(10);
		expect(THERMAL, 100);
		expect(FAULT_CAUSE, STARTER_CAUSE_OVERLOAD);
		expect(OVERLOAD_TRIPS, 1);
	}
}

static void it_fills_only_above_the_service_factor(void **state)
{
	(void)state;
	run_cold_at(115);
	wait_ms(1000 * HOUR_MS);
	expect(THERMAL, 0);
	set(SIM_LOAD, 116);
	wait_ms(HOUR_MS);
	expect(TRIPPED, 1);
}

static void class_0_computes_nothing(void **state)
{
	(void)state;
	set(OVERLOAD_CLASS, 0);
	run_cold_at(800);
	wait_ms(HOUR_MS);
	expect(THERMAL, 0);
	expect(RUNNING, 1);
	expect(STARTS_WITHOUT_OVERLOAD, 1);
}

static void without_trip_enable_it_only_warns(void **state)
{
	(void)state;
	set(OVERLOAD_TRIP_ENABLE, 0);
	run_cold_at(600);
	assert_int_equal(ms_until(POINT_WARNING), 9000);
	wait_ms(100000 * HOUR_MS);
	expect(THERMAL, 200);
	expect(RUNNING, 1);
}

static void lockout_lasts_until_below_60_percent(void **state)
{
	(void)state;
	run_cold_at(600);
	wait_ms(10000 + 40 * 2000);
	expect(THERMAL, 60);
	expect(OVERLOAD_LOCKOUT, 1);
	set(FAULT_RESET, 1);
	assert_int_equal(sim_write(&sim, POINT_START, 1), STARTER_REFUSED);
	wait_ms(10);
	expect(OVERLOAD_LOCKOUT, 0);
	expect(TRIPPED, 1);
	set(FAULT_RESET, 1);
	expect(THERMAL, 59);
	wait_ms(HOUR_MS);
	expect(READY, 1);
	expect(RUNNING, 0);
}

static void an_emergency_reset_ends_the_lockout(void **state)
{
	(void)state;
	set(SIM_THERMAL, 100);
	expect(OVERLOAD_LOCKOUT, 1);
	set(SIM_KEY, SIM_KEY_EMERGENCY_RESET);
	expect(THERMAL, 0);
	expect(EMERGENCY_RESETS, 1);
	set(SIM_KEY, SIM_KEY_RESET);
	set(SIM_KEY, SIM_KEY_START);
	expect(RUNNING, 1);
}

static void faults_trip_a_running_motor(void **state)
{
	const struct {
		enum starter_point point;
		int32_t harmless, harmful;
		enum starter_cause cause;
	} faults[] = {
		{ POINT_SIM_MAINS, 1, 0, STARTER_CAUSE_MAINS_LOSS },
		{ POINT_PHASE_ORDER, 1, 2, STARTER_CAUSE_PHASE_ORDER },
		{ POINT_SIM_IMBALANCE, 25, 26, STARTER_CAUSE_CURRENT_IMBALANCE },
		{ POINT_SIM_GROUND_CURRENT, 50, 51, STARTER_CAUSE_GROUND_FAULT },
		{ POINT_SIM_TRIP, 0, STARTER_CAUSE_BYPASS, STARTER_CAUSE_BYPASS },
		{ POINT_SIM_TRIP_CODE, 0, 75, STARTER_CAUSE_UNKNOWN },
	};

	(void)state;
	for (size_t i = 0; i < sizeof(faults) / sizeof(faults[0]); i++) {
		start_ms_with(faults[i].point, faults[i].harmless);
		sim_write(&sim, faults[i].point, faults[i].harmful);
		expect(FAULT_CAUSE, faults[i].cause);
		expect(FAULT_CODE, faults[i].point == POINT_SIM_TRIP_CODE ? 75 : 0);
		set(STOP, 1);
		sim_write(&sim, faults[i].point, faults[i].harmless);
		set(FAULT_RESET, 1);
		wait_ms(1000);
		expect(READY, 1);
		expect(RUNNING, 0);
	}
}

static void without_mains_it_is_not_ready(void **state)
{
	(void)state;
	set(SIM_MAINS, 0);
	expect(READY, 0);
	expect(TRIPPED, 0);
	expect(VOLTAGE, 0);
	assert_int_equal(sim_write(&sim, POINT_START, 1), STARTER_REFUSED);
	expect(STARTS, 0);
}

static void writes_are_checked(void **state)
{
	(void)state;
	assert_int_equal(sim_write(&sim, POINT_OVERLOAD_CLASS, 41), STARTER_BAD_VALUE);
	assert_int_equal(sim_write(&sim, POINT_SERVICE_FACTOR, 99), STARTER_BAD_VALUE);
	assert_int_equal(sim_write(&sim, POINT_START, 0), STARTER_BAD_VALUE);
	assert_int_equal(sim_write(&sim, POINT_USER_STARTS, 1), STARTER_BAD_VALUE);
	assert_int_equal(sim_write(&sim, POINT_STARTS, 0), STARTER_READ_ONLY);
	assert_int_equal(sim_write(&sim, POINT_READY, 1), STARTER_READ_ONLY);
	expect(OVERLOAD_CLASS, 10);
	start_ms();
	expect(USER_STARTS, 1);
	set(USER_STARTS, 0);
	expect(USER_STARTS, 0);
	expect(STARTS, 1);
}

static void a_factory_reset_needs_a_stopped_motor(void **state)
{
	(void)state;
	set(MOTOR_FLA, 500);
	run_cold_at(50);
	wait_ms(HOUR_MS);
	assert_int_equal(sim_write(&sim, POINT_FACTORY_RESET, 1), STARTER_REFUSED);
	set(STOP, 1);
	set(FACTORY_RESET, 1);
	expect(MOTOR_FLA, 100);
	expect(STARTS, 0);
	expect(ENERGY, 0);
	expect(RUN_HOURS, 0);
	expect(SIM_LOAD, 50);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(kick_then_ramp_to_the_limit),
		TEST(more_current_or_less_load_starts_sooner),
		TEST(too_little_current_stalls_and_trips),
		TEST(the_limits_in_the_manual_still_start),
		TEST(torque_and_power_ramps_follow_their_settings),
		TEST(a_speed_ramp_takes_its_time_at_any_load),
		TEST(each_stop_mode_takes_its_time),
		TEST(a_stop_during_the_ramp_does_not_decelerate),
		TEST(a_turning_motor_restarts_sooner),
		TEST(meters_agree_with_one_another),
		TEST(six_times_fla_trips_in_class_seconds),
		TEST(it_fills_only_above_the_service_factor),
		TEST(class_0_computes_nothing),
		TEST(without_trip_enable_it_only_warns),
		TEST(lockout_lasts_until_below_60_percent),
		TEST(an_emergency_reset_ends_the_lockout),
		TEST(faults_trip_a_running_motor),
		TEST(without_mains_it_is_not_ready),
		TEST(writes_are_checked),
		TEST(a_factory_reset_needs_a_stopped_motor),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
