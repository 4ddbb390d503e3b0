/* What becomes of a debt at a reload. */
#include "rigs/gateway_rig.h"

#include <string.h>

#define STARTER(unit) (plant.wires[0].starters[unit])

static void cut_off_a_running_motor(void)
{
	plant_configure("a", 1);
	plant_start();
	plant_run_motor(1);
	STARTER(1).is_cut_off = true;
	plant_wait_ms(2000);
}

static void strand_a_relay(uint8_t unit)
{
	plant_set_relay(unit, true);
	plant_wait_ms(2000);
	assert_true(STARTER(unit).relay);
	STARTER(unit).is_cut_off = true;
	plant_set_relay(unit, false);
}

/* Its node has been moved from unit 1 to unit 2. */
static void linger_for_a_relay(void)
{
	plant_configure("a", 1);
	plant_start();
	strand_a_relay(1);
	plant.specs[0].unit.address = 2;
	assert_int_equal(plant_reload(), GATEWAY_RELOADING);
	assert_int_equal(plant.news[NEWS_NODE_LINGERS], 1);
	assert_int_equal(plant_node_count(), 2);
}

static void a_running_motor_is_in_the_way_only_of_its_own_change(void **state)
{
	(void)state;
	plant_configure("a", 1);
	plant_configure("a", 2);
	plant_start();
	plant_run_motor(1);
	plant.specs[1].unit.timeout_us++;
	assert_int_equal(plant_reload(), GATEWAY_RELOADING);
	plant.specs[0].unit.timeout_us++;
	assert_int_equal(plant_reload(), GATEWAY_MOTOR_IN_THE_WAY);
	plant_wait_ms(5000);
	assert_true(STARTER(1).runs);
}

static void an_owed_stop_needs_an_heir(void **state)
{
	(void)state;
	cut_off_a_running_motor();
	plant.specs[0].unit.address = 2;
	assert_int_equal(plant_reload(), GATEWAY_MOTOR_IN_THE_WAY);
	plant.wire_of_name[2] = 0;
	plant_configure("c", 1);
	assert_int_equal(plant_reload(), GATEWAY_RELOADING);
	plant_wait_ms(5000);
	assert_int_equal(plant.debts.count, 1);
	STARTER(1).is_cut_off = false;
	plant_wait_ms(1000);
	assert_false(STARTER(1).runs);
	assert_int_equal(STARTER(2).writes + plant.debts.count, 0);
}

static void a_shutdown_at_any_moment_of_a_reload_keeps_the_stop(void **state)
{
	for (unsigned turns = 0; turns < 8; turns++) {
		plant_teardown(state);
		plant_setup(state);
		cut_off_a_running_motor();
		plant.specs[0].unit.timeout_us++;
		plant_configure("a", 2);
		gateway_reload(&plant.gateway, plant.specs, plant.count, plant.now_us);
		plant.unconfirmed_count = 0;
		for (unsigned i = 0; i < turns; i++)
			gateway_run(&plant.gateway, plant.now_us);
		STARTER(1).is_cut_off = false;
		plant_shut_down();
		assert_false(STARTER(1).runs);
		assert_int_equal(plant.debts.count, 0);
	}
}

static void a_mere_precaution_is_dropped_after_the_time_limit(void **state)
{
	uint64_t began_us;

	(void)state;
	plant_configure("c", 1);
	plant_start();
	plant_connect(1);
	strcpy(plant.specs[0].port.name, "a");
	began_us = plant.now_us;
	assert_int_equal(plant_reload(), GATEWAY_RELOADING);
	assert_in_range(plant.now_us - began_us, 3000000, 3100000);
	plant_wait_ms(100);
	assert_int_equal(plant.news[NEWS_DEBT_DROPPED], 1);
	assert_int_equal(plant_node_count(), 1);
	assert_int_equal(plant.debts.count, 0);
}

static void a_node_lingers_until_it_has_paid(void **state)
{
	(void)state;
	linger_for_a_relay();
	plant_run_motor(1);
	assert_true(STARTER(2).runs);
	assert_int_equal(plant_reload(), GATEWAY_RELOADING);
	assert_int_equal(plant.debts.count, 1);
	STARTER(1).is_cut_off = false;
	plant_wait_ms(3000);
	assert_false(STARTER(1).relay);
	assert_int_equal(plant_node_count(), 1);
	assert_int_equal(plant.debts.count, 0);
}

static void a_later_reload_brings_an_heir(void **state)
{
	(void)state;
	linger_for_a_relay();
	plant.specs[0].unit.address = 1;
	assert_int_equal(plant_reload(), GATEWAY_RELOADING);
	assert_int_equal(plant_node_count(), 1);
	STARTER(1).is_cut_off = false;
	plant_wait_ms(3000);
	assert_false(STARTER(1).relay);
}

static void a_lingering_debt_is_not_paid_to_the_new_bearer_of_its_name(void **state)
{
	(void)state;
	linger_for_a_relay();
	plant_shut_down();
	plant_stop_starters(GATEWAY_PAST_UNKNOWN);
	assert_int_equal(STARTER(2).writes, 0);
	assert_int_equal(plant.debts.count, 1);
}

static void the_port_takes_the_newest_settings(void **state)
{
	(void)state;
	linger_for_a_relay();
	plant.specs[0].port.baud = 9600;
	assert_int_equal(plant_reload(), GATEWAY_RELOADING);
	STARTER(1).is_cut_off = false;
	plant_wait_ms(3000);
	assert_int_equal(plant.wires[0].baud, 9600);
	assert_false(STARTER(1).relay);
	plant_run_motor(1);
}

static void a_reload_that_cannot_fit_is_refused(void **state)
{
	(void)state;
	plant_configure("a", 1);
	plant_configure("a", 2);
	while (plant.count < GATEWAY_MAX_SPECS)
		plant_configure("c", (uint8_t)plant.count);
	plant_start();
	strand_a_relay(1);
	strand_a_relay(2);
	plant.specs[0].unit.address = 3;
	assert_int_equal(plant_reload(), GATEWAY_RELOADING);
	plant.specs[1].unit.address = 4;
	assert_int_equal(plant_reload(), GATEWAY_HAS_NO_ROOM);
	assert_int_equal(plant_node(2)->spec.unit.address, 2);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		PLANT_TEST(a_running_motor_is_in_the_way_only_of_its_own_change),
		PLANT_TEST(an_owed_stop_needs_an_heir),
		PLANT_TEST(a_shutdown_at_any_moment_of_a_reload_keeps_the_stop),
		PLANT_TEST(a_mere_precaution_is_dropped_after_the_time_limit),
		PLANT_TEST(a_node_lingers_until_it_has_paid),
		PLANT_TEST(a_later_reload_brings_an_heir),
		PLANT_TEST(a_lingering_debt_is_not_paid_to_the_new_bearer_of_its_name),
		PLANT_TEST(the_port_takes_the_newest_settings),
		PLANT_TEST(a_reload_that_cannot_fit_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
