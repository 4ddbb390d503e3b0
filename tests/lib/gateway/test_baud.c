/* What the nodes make of a bit rate that their host has found by listening. */
#include "rigs/gateway_rig.h"

static void configure(uint8_t unit)
{
	plant_configure("a", unit)->slave.baud_is_auto = true;
}

static void search_and_find(enum dn_baud baud)
{
	gateway_baud_lost(&plant.gateway, plant.now_us);
	plant_wait_ms(3000);
	gateway_baud_found(&plant.gateway, baud);
	gateway_bus_changed(&plant.gateway, DN_BUS_UP, plant.now_us);
	plant_wait_ms(3000);
}

static void assert_on_line_at_500k(uint8_t mac_id)
{
	const struct node *node = plant_node(mac_id);

	assert_int_equal(dn_node_status(node->slave).state, DN_ON_LINE);
	assert_int_equal(dn_node_status(node->slave).baud, DN_BAUD_500K);
	assert_int_equal(node->binding.bit_rate, 500000);
}

static void every_node_has_the_rate_even_after_a_reload(void **state)
{
	(void)state;
	configure(1);
	plant_start();
	search_and_find(DN_BAUD_500K);
	configure(2);
	assert_int_equal(plant_reload(), GATEWAY_RELOADING);
	plant_wait_ms(3000);
	assert_on_line_at_500k(1);
	assert_on_line_at_500k(2);
}

static void a_search_stops_the_motor(void **state)
{
	(void)state;
	configure(1);
	plant_start();
	plant_run_motor(1);
	search_and_find(DN_BAUD_500K);
	assert_false(plant.wires[0].starters[1].runs);
}

static void a_faulted_node_waits_for_the_operator_and_then_for_the_rate(void **state)
{
	(void)state;
	configure(1);
	plant_start();
	gateway_bus_changed(&plant.gateway, DN_BUS_OFF, plant.now_us);
	search_and_find(DN_BAUD_250K);
	assert_int_equal(dn_node_status(plant_node(1)->slave).state, DN_BUS_OFF_FAULT);
	gateway_baud_lost(&plant.gateway, plant.now_us);
	gateway_revive(&plant.gateway, plant_node(1), plant.now_us);
	assert_int_equal(plant.unconfirmed_count, 0);
	search_and_find(DN_BAUD_500K);
	assert_on_line_at_500k(1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		PLANT_TEST(every_node_has_the_rate_even_after_a_reload),
		PLANT_TEST(a_search_stops_the_motor),
		PLANT_TEST(a_faulted_node_waits_for_the_operator_and_then_for_the_rate),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
