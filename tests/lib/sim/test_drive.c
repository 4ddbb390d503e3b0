/* The simulated drive. By default it takes 20 s to 60 Hz and back: 3 Hz a second. */
#include "rigs/sim_rig.h"

static unsigned start_at_ms(int32_t reference)
{
	set(SPEED_REFERENCE, reference);
	return start_ms();
}

static void it_follows_the_reference(void **state)
{
	(void)state;
	assert_int_equal(start_at_ms(5000), 10000);
	expect(OUTPUT_FREQUENCY, 300);
	expect(SPEED, 900);
	expect(MOTOR_VOLTAGE, 50);
	expect(CURRENT, 26); /* 8 A x (0.1 + 0.9 x 0.5^2) */
	assert_in_range(sim_read(&sim, POINT_APPARENT_POWER), 1080,
	                1082); /* 1.732 x 240 V x 2.6 A */
	set(SPEED_REFERENCE, 10000);
	expect(AT_SPEED, 0);
	assert_int_equal(ms_until(POINT_AT_SPEED), 10000);
	expect(CURRENT, 80);
	set(DRIVE_DECEL_TIME, 40);
	set(SPEED_REFERENCE, 2500);
	expect(STOPPING, 0);
	assert_int_equal(ms_until(POINT_AT_SPEED), 3000);
	wait_ms(100000 * HOUR_MS);
	expect(OUTPUT_FREQUENCY, 150);
}

static void it_stays_between_its_frequencies(void **state)
{
	(void)state;
	start_at_ms(0);
	expect(OUTPUT_FREQUENCY, 50);
	set(MAX_FREQUENCY, 2000);
	set(SPEED_REFERENCE, 10000);
	ms_until(POINT_AT_SPEED);
	expect(SPEED, 6000);
	expect(MOTOR_VOLTAGE, 100);
	set(MIN_FREQUENCY, 1200);
	set(MAX_FREQUENCY, 900);
	ms_until(POINT_AT_SPEED);
	expect(OUTPUT_FREQUENCY, 900);
}

static void a_stop_ramps_down_and_a_start_takes_it_up(void **state)
{
	(void)state;
	start_at_ms(10000);
	set(STOP, 1);
	wait_ms(5000);
	expect(STOPPING, 1);
	expect(OUTPUT_FREQUENCY, 450);
	assert_int_equal(start_ms(), 5000);
	refuse(START_REVERSE);
	set(STOP, 1);
	wait_ms(19990);
	expect(RUNNING, 1);
	wait_ms(10);
	expect(RUNNING, 0);
	expect(CURRENT, 0);
	set(SPEED_REFERENCE, 5000);
	wait_ms(HOUR_MS);
	expect(RUNNING, 0);
}

static void a_quick_stop_coasts(void **state)
{
	(void)state;
	start_at_ms(5000);
	set(QUICK_STOP, 1);
	expect(RUNNING, 0);
	expect(OUTPUT_FREQUENCY, 0);
	expect(SPEED, 900);
	set(START_REVERSE, 1);
	assert_int_equal(ms_until(POINT_AT_SPEED), 10000 + 10000); /* through standstill */
	expect(REVERSING, 1);
}

static void the_current_limit_slows_the_ramp(void **state)
{
	(void)state;
	set(SIM_LOAD, 0);
	set(DRIVE_ACCEL_TIME, 1);
	set(DRIVE_CURRENT_LIMIT, 50);
	set(SPEED_REFERENCE, 10000);
	set(START, 1);
	expect(CURRENT, 50);
	assert_int_equal(ms_until(POINT_AT_SPEED), 2000); /* rated torque takes 1 s */
}

static void the_current_limit_holds_a_heavy_load_back(void **state)
{
	(void)state;
	start_at_ms(10000);
	set(SIM_LOAD, 400);
	wait_ms(100000 * HOUR_MS);
	expect(CURRENT, 100);
	expect(AT_SPEED, 0);
	expect(OUTPUT_FREQUENCY, 245); /* 4 x (0.1 + 0.9 x (24.5 / 60)^2) = 1 */
	set(DRIVE_CURRENT_LIMIT, 200);
	wait_ms(HOUR_MS);
	expect(FAULT_CAUSE, STARTER_CAUSE_OVERLOAD);
}

static void it_jogs_at_the_jog_frequency(void **state)
{
	(void)state;
	set(SPEED_REFERENCE, 10000);
	set(JOG_FREQUENCY, 60);
	set(JOG_REVERSE, 1);
	wait_ms(9990);
	expect(OUTPUT_FREQUENCY, 60);
	expect(JOGGING, 1);
	expect(AT_SPEED, 0);
	wait_ms(10);
	expect(STOPPING, 1);
	wait_ms(2000);
	expect(RUNNING, 0);
}

static void the_first_reference_takes_a_running_motor_over(void **state)
{
	(void)state;
	start_ms();
	set(SPEED_REFERENCE, 5000);
	expect(OUTPUT_FREQUENCY, 600);
	assert_int_equal(ms_until(POINT_AT_SPEED), 10000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(it_follows_the_reference),
		TEST(it_stays_between_its_frequencies),
		TEST(a_stop_ramps_down_and_a_start_takes_it_up),
		TEST(a_quick_stop_coasts),
		TEST(the_current_limit_slows_the_ramp),
		TEST(the_current_limit_holds_a_heavy_load_back),
		TEST(it_jogs_at_the_jog_frequency),
		TEST(the_first_reference_takes_a_running_motor_over),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
