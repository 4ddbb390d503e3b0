/* Two names for one port. The rig fails a test that opens a port twice. */
#include "rigs/gateway_rig.h"

#define STARTER(wire, unit) (plant.wires[wire].starters[unit])

/* Both are absent at the start, and then lead to wire 0. */
static void plug_in_late(void)
{
	plant.wire_of_name[1] = 0;
	plant.wires[0].is_unplugged = true;
	plant_start();
	plant.wires[0].is_unplugged = false;
	plant_wait_ms(1000);
}

static void share_a_port(void)
{
	plant_configure("a", 1);
	plant_configure("b", 2);
	plug_in_late();
	plant_run_motor(1);
	plant_run_motor(2);
}

static void unplug(void)
{
	plant.wires[0].is_unplugged = true;
	plant_wait_ms(300);
	plant.wires[0].is_unplugged = false;
}

static void stops_outlive_replugging(void **state)
{
	(void)state;
	share_a_port();
	unplug();
	plant_wait_ms(1000);
	assert_false(STARTER(0, 1).runs || STARTER(0, 2).runs);
}

static void the_names_may_come_to_differ(void **state)
{
	(void)state;
	share_a_port();
	unplug();
	plant.wire_of_name[0] = 1;
	STARTER(0, 1).requests = 0;
	plant_wait_ms(3000);
	assert_int_equal(STARTER(0, 1).requests + STARTER(1, 2).requests, 0);
	assert_false(STARTER(0, 2).runs);
	assert_false(starter_is_silent(&plant_node(1)->starter));
}

static void a_starter_that_answers_stays_on_its_line(void **state)
{
	(void)state;
	share_a_port();
	plant.wire_of_name[1] = 1;
	plant_wait_ms(3000);
	plant_poll(2, false);
	plant_wait_ms(100);
	assert_false(STARTER(0, 2).runs);
	STARTER(0, 2).is_cut_off = true;
	plant_wait_ms(3000);
	assert_true(STARTER(1, 2).requests > 0);
	assert_true(STARTER(0, 1).runs);
}

static void assert_second_node_is_kept_off(enum node_clash clash)
{
	plug_in_late();
	plant_connect(2);
	plant_wait_ms(3000);
	plant_poll(2, true);
	plant_wait_ms(10000);
	assert_int_equal(plant_node(2)->clash, clash);
	assert_int_equal(plant.news[NEWS_NODE_CLASHES], 1);
	assert_int_equal(STARTER(0, 1).writes + STARTER(0, 2).requests, 0);
	plant_run_motor(1);
}

static void a_doubled_unit_gets_only_one_master(void **state)
{
	(void)state;
	plant_configure("a", 1);
	plant_configure("b", 1);
	assert_second_node_is_kept_off(NODE_CLASH_UNIT);
	plant.wire_of_name[1] = 1;
	plant_wait_ms(1000);
	assert_false(starter_is_silent(&plant_node(2)->starter));
}

static void other_settings_keep_a_node_off_the_line(void **state)
{
	(void)state;
	plant_configure("a", 1);
	plant_configure("b", 2)->port.baud = 9600;
	assert_second_node_is_kept_off(NODE_CLASH_SETTINGS);
	assert_int_equal(plant.wires[0].baud, 19200);
}

static void a_stop_is_not_lost_to_a_rival_for_its_unit(void **state)
{
	(void)state;
	plant_configure("c", 1);
	plant_configure("a", 1);
	plant_start();
	plant_run_motor(2);
	unplug();
	plant.wire_of_name[2] = 0;
	plant_wait_ms(2000);
	assert_false(STARTER(0, 1).runs);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		PLANT_TEST(stops_outlive_replugging),
		PLANT_TEST(the_names_may_come_to_differ),
		PLANT_TEST(a_starter_that_answers_stays_on_its_line),
		PLANT_TEST(a_doubled_unit_gets_only_one_master),
		PLANT_TEST(other_settings_keep_a_node_off_the_line),
		PLANT_TEST(a_stop_is_not_lost_to_a_rival_for_its_unit),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
