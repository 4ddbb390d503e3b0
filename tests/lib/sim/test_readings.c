/* What the simulated starter shows and keeps besides its currents. */
#include "rigs/sim_rig.h"

static void the_motor_shows_its_speed_and_voltage(void **state)
{
	(void)state;
	set(RATED_SPEED, 1750);
	set(INITIAL_CURRENT, 300);
	set(START, 1);
	expect(SPEED, 0);
	expect(MOTOR_VOLTAGE, 50); /* all of it would give 600 % */
	ms_until(POINT_AT_SPEED);
	expect(SPEED, 1750);
	expect(MOTOR_VOLTAGE, 100);
	expect(OUTPUT_FREQUENCY, 600);
	expect(PHASE_SEQUENCE, 1);
	set(SIM_MAINS, 0);
	expect(PHASE_SEQUENCE, 0);
	expect(MOTOR_VOLTAGE, 0);
	expect(OUTPUT_FREQUENCY, 0);
}

static void the_overload_tells_its_times(void **state)
{
	(void)state;
	run_cold_at(80);
	expect(TIME_TO_TRIP, 65535);
	set(SIM_LOAD, 600);
	wait_ms(4000);
	expect(TIME_TO_TRIP, 6);
	expect(TIME_TO_COOL, 0);
	wait_ms(6000);
	expect(TIME_TO_TRIP, 0);
	expect(TIME_TO_COOL, 80);
	wait_ms(80000);
	expect(TIME_TO_COOL, 1);
	wait_ms(10);
	expect(TIME_TO_COOL, 0);
}

static void temperatures_follow_the_thermal_content(void **state)
{
	(void)state;
	expect(MOTOR_TEMPERATURE, 250);
	expect(STARTER_TEMPERATURE, 25);
	expect(PTC_RESISTANCE, 250);
	set(SIM_THERMAL, 100);
	expect(MOTOR_TEMPERATURE, 1250);
	expect(STARTER_THERMAL, 50);
	expect(STARTER_TEMPERATURE, 75);
	expect(PTC_RESISTANCE, 250 + 10 * 300);
}

static void reactive_energy_adds_up(void **state)
{
	(void)state;
	set(MOTOR_FLA, 1000);
	run_cold_at(85);
	wait_ms(10 * HOUR_MS);
	/* 1.732 x 480 V x 85 A x 0.5268, and a start of at most 500 kvar for 4 s */
	assert_in_range(sim_read(&sim, POINT_REACTIVE_ENERGY), 37223, 37230 + 56);
	set(STOP, 1);
	set(FACTORY_RESET, 1);
	expect(REACTIVE_ENERGY, 0);
}

static void inputs_and_outputs_are_held(void **state)
{
	(void)state;
	expect(DIGITAL_INPUTS, 2);
	set(SIM_INPUTS, 0x4B);
	set(RELAY_7, 1);
	set(ANALOG_OUTPUT_2, 55);
	set(FACTORY_RESET, 1);
	wait_ms(HOUR_MS);
	expect(DIGITAL_INPUTS, 0x4B);
	expect(RELAY_7, 1);
	expect(ANALOG_OUTPUT_2, 55);
	expect(RUNNING, 0);
}

static void the_clock_runs_on(void **state)
{
	(void)state;
	wait_ms(2500);
	expect(CLOCK, 2);
	set(CLOCK, 851000000);
	wait_ms(HOUR_MS - 10);
	expect(CLOCK, 851003599);
	wait_ms(10);
	expect(CLOCK, 851003600);
	set(CLOCK, INT32_MAX);
	wait_ms(1000);
	expect(CLOCK, INT32_MAX);
}

static int32_t numbered(unsigned number)
{
	int32_t value = 77;

	assert_int_equal(sim_read_numbered(&sim, number, &value), STARTER_DONE);
	return value;
}

static void parameters_1_to_255_are_kept(void **state)
{
	int32_t value;

	(void)state;
	for (unsigned number = 1; number <= 255; number++) {
		assert_int_equal(numbered(number), 0);
		assert_int_equal(sim_write_numbered(&sim, number, -(int32_t)number), STARTER_DONE);
	}
	assert_int_equal(numbered(1), -1);
	assert_int_equal(numbered(255), -255);
	assert_int_equal(sim_read_numbered(&sim, 0, &value), STARTER_UNSUPPORTED);
	assert_int_equal(sim_write_numbered(&sim, 256, 1), STARTER_UNSUPPORTED);
	assert_int_equal(sim_write(&sim, POINT_NUMBERED, 1), STARTER_UNSUPPORTED);
	set(FACTORY_RESET, 1);
	assert_int_equal(numbered(255), 0);
}

static void a_changed_parameter_shows_until_it_is_read_or_written(void **state)
{
	(void)state;
	set(SIM_CHANGED_PARAMETER, 12);
	numbered(11);
	expect(CHANGED_PARAMETER, 12);
	numbered(12);
	expect(CHANGED_PARAMETER, 0);
	set(SIM_CHANGED_PARAMETER, 12);
	sim_write_numbered(&sim, 12, 1);
	expect(CHANGED_PARAMETER, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(the_motor_shows_its_speed_and_voltage),
		TEST(the_overload_tells_its_times),
		TEST(temperatures_follow_the_thermal_content),
		TEST(reactive_energy_adds_up),
		TEST(inputs_and_outputs_are_held),
		TEST(the_clock_runs_on),
		TEST(parameters_1_to_255_are_kept),
		TEST(a_changed_parameter_shows_until_it_is_read_or_written),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
