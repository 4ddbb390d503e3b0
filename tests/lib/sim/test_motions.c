/* The simulated starter's motions, who may ask for them, and emergency mode. */
#include "rigs/sim_rig.h"

static void each_start_has_its_settings(void **state)
{
	const struct {
		enum starter_point start, kick_current, kick_time, initial, max, ramp_time;
	} sets[] = {
		{ POINT_START_SET_1, POINT_KICK_CURRENT, POINT_KICK_TIME, POINT_INITIAL_CURRENT,
		  POINT_MAX_CURRENT, POINT_RAMP_TIME },
		{ POINT_START_SET_2, POINT_KICK_CURRENT_2, POINT_KICK_TIME_2,
		  POINT_INITIAL_CURRENT_2, POINT_MAX_CURRENT_2, POINT_RAMP_TIME_2 },
		{ POINT_START_REVERSE, POINT_REVERSE_KICK_CURRENT, POINT_REVERSE_KICK_TIME,
		  POINT_REVERSE_INITIAL_CURRENT, POINT_REVERSE_MAX_CURRENT,
		  POINT_REVERSE_RAMP_TIME },
	};

	for (size_t i = 0; i < 3; i++) {
		power_up(state);
		sim_write(&sim, sets[i].kick_current, 350);
		sim_write(&sim, sets[i].kick_time, 20);
		sim_write(&sim, sets[i].initial, 200);
		sim_write(&sim, sets[i].max, 400);
		sim_write(&sim, sets[i].ramp_time, 20);
		sim_write(&sim, sets[i].start, 1);
		expect(CURRENT, 350);
		wait_ms(200 + 500);
		expect(CURRENT, 250); /* a quarter of the way */
		expect(REVERSING, sets[i].start == POINT_START_REVERSE);
		expect(STARTS, 1);
	}
}

static void the_second_set_has_its_own_motor_and_brake(void **state)
{
	(void)state;
	set(STOP_MODE, 2);
	set(COAST_TIME_2, 1);
	set(BRAKE_TORQUE_2, 100);
	set(BRAKE_TIME_2, 2);
	set(SIM_THERMAL, 50);
	set(START_SET_2, 1);
	wait_ms(100000);
	expect(THERMAL, 0); /* 1 % in 2 s */
	set(STOP, 1);
	wait_ms(2990);
	expect(CURRENT, 200);
	wait_ms(10);
	expect(RUNNING, 0);

	set(START_SET_2, 1);
	ms_until(POINT_AT_SPEED);
	set(SIM_THERMAL, 0);
	set(SIM_LOAD, 600);
	wait_ms(10000);
	expect(THERMAL_2, 100);
	expect(THERMAL, 0);
	expect(OVERLOAD_LOCKOUT, 1);
	set(SIM_KEY, SIM_KEY_EMERGENCY_RESET);
	expect(THERMAL_2, 0);
}

static void it_reverses_only_without_power(void **state)
{
	const unsigned from_rest_ms = start_ms();

	(void)state;
	refuse(START_REVERSE);
	set(STOP_MODE, 1);
	set(STOP, 1);
	refuse(START_REVERSE);
	set(QUICK_STOP, 1);
	set(START_REVERSE, 1);
	refuse(START);
	assert_true(ms_until(POINT_AT_SPEED) > from_rest_ms); /* it was still coasting forward */
	expect(REVERSING, 1);
	expect(SPEED, 1800);
	set(QUICK_STOP, 1);
	expect(REVERSING, 0);
}

static void a_sequence_starts_one_motor_at_a_time(void **state)
{
	const unsigned from_rest_ms = start_ms();

	(void)state;
	expect(ACTIVE_MOTOR, 0);
	refuse(START_MOTOR_2);
	for (int32_t motor = 3; motor >= 1; motor--) {
		set(STOP, 1);
		expect(ACTIVE_MOTOR, 0);
		sim_write(&sim, (enum starter_point)(POINT_START_MOTOR_1 + motor - 1), 1);
		assert_int_equal(ms_until(POINT_AT_SPEED), from_rest_ms);
		expect(ACTIVE_MOTOR, motor);
	}
}

static void a_jog_kicks_turns_slowly_and_ends_in_time(void **state)
{
	(void)state;
	set(JOG_KICK_CURRENT, 200);
	set(JOG_KICK_TIME, 50);
	set(JOG_CURRENT, 60);
	set(JOG_MAX_TIME, 3);
	set(JOG_FORWARD, 1);
	wait_ms(490);
	expect(CURRENT, 200);
	wait_ms(10);
	expect(CURRENT, 60);
	expect(SPEED, 1800 * 7 / 100);
	refuse(START);
	refuse(JOG_REVERSE);
	set(JOG_FORWARD, 1); /* a repeat must not prolong it */
	wait_ms(2490);
	expect(RUNNING, 1);
	expect(JOGGING, 1);
	expect(AT_SPEED, 0);
	wait_ms(10);
	expect(RUNNING, 0);
	expect(JOGGING, 0);
	expect(READY, 1);
	expect(STARTS, 0);

	set(REVERSE_JOG_SPEED, 1);
	set(JOG_REVERSE, 1);
	wait_ms(2000);
	expect(REVERSING, 1);
	expect(SPEED, 1800 * 14 / 100);
	expect(OUTPUT_FREQUENCY, 600 * 14 / 100);
}

static void heating_and_holding_are_not_running(void **state)
{
	(void)state;
	set(HEATER_CURRENT, 25);
	set(HEAT, 1);
	wait_ms(10 * HOUR_MS);
	expect(HEATING, 1);
	expect(RUNNING, 0);
	expect(CURRENT, 25);
	expect(SPEED, 0);
	expect(RUN_HOURS, 0);
	set(HOLD, 1);
	expect(HEATING, 0);
	expect(HOLDING, 1);
	expect(RUNNING, 0);
	expect(CURRENT, 100); /* 200 % x the root of a brake_torque of 25 % */
	start_ms();
	expect(HOLDING, 0);
	refuse(HEAT);
	refuse(HOLD);

	/* Its 25 % and the friction's 5 % alone would stop it in 0.97 / 0.3 s. */
	set(STOP, 1);
	set(HOLD, 1);
	wait_ms(3240);
	expect(SPEED, 0);
}

static void cleaning_turns_either_way_or_both(void **state)
{
	(void)state;
	set(CLEAN_FORWARD, 1);
	wait_ms(HOUR_MS);
	expect(CLEANING, 2);
	expect(RUNNING, 1);
	expect(JOGGING, 0);
	expect(REVERSING, 0);
	set(STOP, 1);
	expect(CLEANING, 0);
	set(CLEAN_REVERSE, 1);
	expect(CLEANING, 3);
	expect(REVERSING, 1);
	set(STOP, 1);
	set(CLEAN_AUTO, 1);
	wait_ms(100000 * HOUR_MS + 4990);
	expect(CLEANING, 1);
	expect(REVERSING, 1);
	wait_ms(10);
	expect(REVERSING, 0);
}

static void expect_off_for_good(void)
{
	expect(CURRENT, 0);
	set(FAULT_RESET, 1);
	wait_ms(HOUR_MS);
	expect(READY, 1);
	expect(RUNNING, 0);
	expect(HEATING, 0);
	expect(HOLDING, 0);
	expect(CURRENT, 0);
}

static void every_motion_ends_with_a_stop_or_a_trip(void **state)
{
	const enum starter_point ends[] = { POINT_STOP, POINT_QUICK_STOP, POINT_SIM_TRIP };

	for (enum starter_point motion = 0; starter_point_moves(motion); motion++) {
		for (size_t i = 0; i < 3; i++) {
			power_up(state);
			sim_write(&sim, motion, 1);
			wait_ms(5000);
			set(LOCAL, 1);
			assert_true(sim_read(&sim, POINT_CURRENT) > 0);
			assert_int_equal(sim_write(&sim, ends[i], 1), STARTER_DONE);
			expect_off_for_good();
		}
	}
}

static void a_quick_stop_cuts_any_stop_short(void **state)
{
	for (int32_t mode = 1; mode < 4; mode++) {
		power_up(state);
		set(STOP_MODE, mode);
		start_ms();
		set(STOP, 1);
		wait_ms(500);
		expect(STOPPING, 1);
		set(QUICK_STOP, 1);
		expect(STOPPING, 0);
		assert_true(sim_read(&sim, POINT_SPEED) > 0);
		expect_off_for_good();
	}
}

static void in_local_only_the_keys_start_it(void **state)
{
	(void)state;
	set(LOCAL, 1);
	expect(IN_LOCAL, 1);
	for (enum starter_point motion = 0; starter_point_moves(motion); motion++)
		assert_int_equal(sim_write(&sim, motion, 1), STARTER_REFUSED);
	set(REMOTE, 1);
	expect(IN_LOCAL, 0);
	expect_off_for_good();
	set(LOCAL, 1);
	set(SIM_KEY, SIM_KEY_START);
	set(REMOTE, 1);
	expect(RUNNING, 1);
}

static void emergency_mode_runs_through_protections(void **state)
{
	(void)state;
	set(EMERGENCY_MODE, 1);
	set(SIM_IMBALANCE, 50);
	set(MAX_CURRENT, 110); /* stalls */
	assert_int_equal(start_ms(), 5000 + 20000);
	expect(WARNING, 1);
	set(SIM_TRIP, STARTER_CAUSE_BYPASS);
	set(SIM_LOAD, 600);
	expect(TIME_TO_TRIP, 65535);
	wait_ms(100000 * HOUR_MS);
	expect(AT_SPEED, 1);
	expect(OVERLOAD_TRIPS, 0);
	set(EMERGENCY_MODE, 0);
	expect(FAULT_CAUSE, STARTER_CAUSE_OVERLOAD);

	/* It lifts the lockout, but neither resets nor starts. */
	set(EMERGENCY_MODE, 1);
	expect(OVERLOAD_LOCKOUT, 0);
	refuse(START);
	set(FAULT_RESET, 1);
	set(START, 1);
	set(SIM_MAINS, 0);
	expect(FAULT_CAUSE, STARTER_CAUSE_MAINS_LOSS);
	set(SIM_MAINS, 1);
	expect_off_for_good();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(each_start_has_its_settings),
		TEST(the_second_set_has_its_own_motor_and_brake),
		TEST(it_reverses_only_without_power),
		TEST(a_sequence_starts_one_motor_at_a_time),
		TEST(a_jog_kicks_turns_slowly_and_ends_in_time),
		TEST(heating_and_holding_are_not_running),
		TEST(cleaning_turns_either_way_or_both),
		TEST(every_motion_ends_with_a_stop_or_a_trip),
		TEST(a_quick_stop_cuts_any_stop_short),
		TEST(in_local_only_the_keys_start_it),
		TEST(emergency_mode_runs_through_protections),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
