/* What becomes of a stop at a shutdown, a crash, --stop-starters and the next start. */
#include "rigs/gateway_rig.h"

#include <string.h>

#define STARTER(unit) (plant.wires[0].starters[unit])

/* One node whose motor runs, and whose starter can no longer be reached. */
static void cut_off_a_running_motor(void)
{
	plant_configure("a", 1);
	plant_start();
	plant_run_motor(1);
	STARTER(1).is_cut_off = true;
}

static void a_shutdown_ends_once_the_stop_is_confirmed(void **state)
{
	(void)state;
	plant_configure("a", 1);
	plant_start();
	plant_run_motor(1);
	assert_in_range(plant_shut_down(), 1, 100);
	assert_false(STARTER(1).runs);
	assert_int_equal(plant.debts.count + plant.hints.count, 0);
}

static void a_running_motor_goes_first_and_every_stop_is_tried(void **state)
{
	uint64_t began_us;

	(void)state;
	for (uint8_t unit = 1; unit <= 32; unit++)
		plant_configure("a", unit);
	plant_start();
	for (uint8_t unit = 1; unit < 32; unit++)
		plant_connect(unit);
	plant_run_motor(32);
	for (uint8_t unit = 1; unit < 32; unit++)
		STARTER(unit).is_cut_off = true;
	began_us = plant.now_us;
	/* 31 timeouts of 200 ms, and a second more. */
	assert_in_range(plant_shut_down(), 7200, 12000);
	assert_false(STARTER(32).runs);
	assert_true(STARTER(32).stopped_us - began_us < 250000);
	assert_int_equal(plant.debts.count, 31);
}

static void a_shutdown_has_a_hard_limit(void **state)
{
	(void)state;
	for (uint8_t unit = 1; unit <= 8; unit++)
		plant_configure("a", unit)->unit.timeout_us = 5000000;
	plant_start();
	for (uint8_t unit = 1; unit <= 8; unit++) {
		STARTER(unit).is_cut_off = true;
		plant_connect(unit);
	}
	assert_in_range(plant_shut_down(), 12000, 12010);
}

static void a_port_that_is_gone_does_not_prolong_it(void **state)
{
	(void)state;
	cut_off_a_running_motor();
	plant.wires[0].is_unplugged = true;
	assert_in_range(plant_shut_down(), 3000, 3100);
	assert_int_equal(plant.debts.count, 1);
}

static void the_next_gateway_pays_what_the_last_one_owed(void **state)
{
	(void)state;
	cut_off_a_running_motor();
	plant_shut_down();
	assert_int_equal(plant.news[NEWS_DEBT_LEFT_AT_END], 1);
	plant.hints.count = 0;
	plant.specs[0].policy.on_timeout = STARTER_ACTION_NONE;
	plant_start();
	assert_int_equal(plant.debts.count, 1);
	assert_false(plant.debts.is_final);
	STARTER(1).is_cut_off = false;
	plant_wait_ms(1000);
	assert_false(STARTER(1).runs);
	assert_int_equal(plant.debts.count, 0);
}

static void after_an_exit_in_debt_exactly_the_debts_are_paid(void **state)
{
	(void)state;
	plant_configure("a", 1);
	plant_configure("a", 2);
	plant_start();
	plant_run_motor(1);
	STARTER(1).is_cut_off = true;
	plant_shut_down();
	STARTER(2).runs = true; /* by its keypad */
	STARTER(1).is_cut_off = false;
	plant_stop_starters(GATEWAY_PAST_UNKNOWN);
	assert_false(STARTER(1).runs);
	assert_true(STARTER(2).runs);
	assert_int_equal(plant.debts.count, 0);
}

static void an_ordinary_stop_is_never_written_to_the_disk(void **state)
{
	(void)state;
	plant_configure("a", 1);
	plant_start();
	plant_run_motor(1);
	for (unsigned i = 0; i < 20; i++) {
		plant_poll(1, i % 2);
		plant_wait_ms(700);
		plant_set_relay(1, i % 2);
	}
	assert_int_equal(plant.news[NEWS_DEBTS_CHANGED], 0);
}

static void a_stop_that_is_stuck_is_written_once_and_outlives_a_crash(void **state)
{
	(void)state;
	cut_off_a_running_motor();
	plant_poll(1, false);
	plant_wait_ms(600);
	assert_int_equal(plant.debts.count, 1);
	plant_wait_ms(600000);
	assert_int_equal(plant.news[NEWS_DEBTS_CHANGED], 1);
	plant_crash();
	plant.hints.count = 0;
	STARTER(1).is_cut_off = false;
	plant_start();
	assert_false(STARTER(1).runs);
}

static void a_hint_stops_no_motor_but_serves_it_first(void **state)
{
	uint64_t began_us;

	(void)state;
	for (uint8_t unit = 1; unit <= 16; unit++)
		plant_configure("a", unit);
	plant_start();
	plant_run_motor(16);
	plant_start();
	assert_true(STARTER(16).runs);
	for (uint8_t unit = 1; unit < 16; unit++)
		STARTER(unit).is_cut_off = true;
	began_us = plant.now_us;
	plant_stop_starters(GATEWAY_PAST_CRASHED);
	assert_false(STARTER(16).runs);
	assert_true(STARTER(16).stopped_us - began_us < 50000);
}

static void after_a_crash_on_timeout_none_spares_a_motor_unless_it_is_owed_a_stop(void **state)
{
	(void)state;
	for (uint8_t unit = 1; unit <= 2; unit++)
		plant_configure("a", unit)->policy.on_timeout = STARTER_ACTION_NONE;
	plant_start();
	plant_run_motor(1);
	plant_run_motor(2);
	STARTER(1).is_cut_off = true;
	plant_poll(1, false);
	plant_wait_ms(10);
	STARTER(1).is_cut_off = false;
	STARTER(2).requests = 0;
	assert_true(STARTER(1).runs);
	plant_stop_starters(GATEWAY_PAST_CRASHED);
	assert_false(STARTER(1).runs);
	assert_int_equal(STARTER(2).requests, 0);
}

static void a_debt_follows_its_starter_before_its_name(void **state)
{
	(void)state;
	cut_off_a_running_motor();
	plant_shut_down();
	STARTER(1).is_cut_off = false;
	STARTER(2).runs = true;
	plant.specs[0].unit.address = 2;
	plant.wire_of_name[2] = 0;
	plant_configure("c", 1);
	plant_start();
	assert_false(STARTER(1).runs);
	assert_true(STARTER(2).runs);
}

static void a_debt_follows_its_name_to_a_port_that_was_renamed(void **state)
{
	(void)state;
	cut_off_a_running_motor();
	plant_shut_down();
	STARTER(1).is_cut_off = false;
	plant.wire_of_name[0] = PLANT_NO_WIRE;
	plant.wire_of_name[2] = 0;
	strcpy(plant.specs[0].port.name, "c");
	plant_start();
	assert_false(STARTER(1).runs);
	assert_int_equal(plant.debts.count, 0);
}

static void a_debt_without_a_node_is_told_once_and_kept(void **state)
{
	(void)state;
	cut_off_a_running_motor();
	plant_shut_down();
	STARTER(1).is_cut_off = false;
	plant.specs[0].name = "other";
	plant.specs[0].unit.address = 2;
	plant_stop_starters(GATEWAY_PAST_ORDERLY);
	assert_int_equal(plant.debts.count, 1);
	plant_start();
	assert_int_equal(plant_reload(), GATEWAY_RELOADING);
	assert_int_equal(plant.news[NEWS_DEBT_UNCLAIMED], 1);
	assert_true(STARTER(1).runs);
	plant_configure("a", 1);
	plant_reload();
	plant_wait_ms(200);
	assert_false(STARTER(1).runs);
	assert_int_equal(plant.debts.count, 0);
}

static void debts_that_are_lost_mean_a_stop_for_every_starter(void **state)
{
	(void)state;
	for (uint8_t unit = 1; unit <= 2; unit++) {
		plant_configure("a", unit)->policy.on_timeout = STARTER_ACTION_NONE;
		STARTER(unit).runs = true;
	}
	plant.debts.is_lost = true;
	plant_stop_starters(GATEWAY_PAST_ORDERLY);
	assert_false(STARTER(1).runs || STARTER(2).runs || plant.debts.is_lost);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		PLANT_TEST(a_shutdown_ends_once_the_stop_is_confirmed),
		PLANT_TEST(a_running_motor_goes_first_and_every_stop_is_tried),
		PLANT_TEST(a_shutdown_has_a_hard_limit),
		PLANT_TEST(a_port_that_is_gone_does_not_prolong_it),
		PLANT_TEST(the_next_gateway_pays_what_the_last_one_owed),
		PLANT_TEST(after_an_exit_in_debt_exactly_the_debts_are_paid),
		PLANT_TEST(an_ordinary_stop_is_never_written_to_the_disk),
		PLANT_TEST(a_stop_that_is_stuck_is_written_once_and_outlives_a_crash),
		PLANT_TEST(a_hint_stops_no_motor_but_serves_it_first),
		PLANT_TEST(after_a_crash_on_timeout_none_spares_a_motor_unless_it_is_owed_a_stop),
		PLANT_TEST(a_debt_follows_its_starter_before_its_name),
		PLANT_TEST(a_debt_follows_its_name_to_a_port_that_was_renamed),
		PLANT_TEST(a_debt_without_a_node_is_told_once_and_kept),
		PLANT_TEST(debts_that_are_lost_mean_a_stop_for_every_starter),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
