/*
 * The UCMM server. The node has MAC ID 2. Client 0 asks on 700 and client 7 on 707, and the first
 * two connections answer on 702 and 6C2.
 */
#include "rigs/toy.h"

static _Alignas(max_align_t) unsigned char ucmm_memory[DN_UCMM_SIZE];

static void start(struct dn_config config)
{
	config.ucmm_memory = ucmm_memory;
	toy_start(config);
	rig_go_on_line();
}

static void open_two(void)
{
	start(toy_config);
	EXCHANGE("780#024B0034", "742#00CB00040A00");
	EXCHANGE("787#024B0034", "742#07CB00030B00");
}

static void client_0_polls(void)
{
	EXCHANGE("700#024B03010200", "702#00CB00");
	EXCHANGE("700#02100502096400", "702#00906400");
	EXCHANGE("415#01", "3C2#0000");
	EXPECT_TOLD("OD");
}

/* In the order of a scanner that was recorded with an IAI actuator. */
static void a_scanner_allocates_poll_alone_and_closes_its_connection(void **state)
{
	(void)state;
	start(toy_config);
	EXCHANGE("780#024B0234", "742#00CB02040A00");
	EXCHANGE("700#024B030001000200", "702#00CB02");
	EXCHANGE("700#020E0100010001", "702#008E2F00");
	EXCHANGE("700#8200100500020009", "702#80C000");
	EXCHANGE("700#82814B00", "702#80C100");
	EXPECT("702#00904B00");
	EXCHANGE("700#020E0500020007", "702#008E0200");
	EXCHANGE("780#024C0A00", "742#00CC");
	EXCHANGE("415#01", "3C2#0000");
	EXCHANGE("700#020E0100010001", "nothing");
	EXCHANGE("414#000E010101", "nothing");
	EXPECT_TOLD("OXD");
}

static void open_names_its_errors(void **state)
{
	(void)state;
	start(toy_config);
	EXCHANGE("780#020E0034", "742#009408FF");
	EXCHANGE("780#024B00", "742#009413FF");
	EXCHANGE("780#024B003400", "742#009415FF");
	EXCHANGE("780#024B0004", "742#00940201");
	EXCHANGE("780#024B0010", "742#00940201");
	EXCHANGE("780#024B0024", "742#00942001");
	EXCHANGE("780#024B00F0", "742#00942001");
	EXCHANGE("780#024B0035", "742#00942002");
	EXCHANGE("780#424C0A00", "742#409416FF");
	EXCHANGE("780#024C0100", "742#009416FF");
	EXCHANGE("780#024CFFFF", "742#009416FF");
}

static void frames_for_others_get_no_answer(void **state)
{
	(void)state;
	open_two();
	EXCHANGE("780#034B0034", "nothing");
	EXCHANGE("782#024B0034", "nothing"); /* a proxy speaks with the node's MAC ID */
	EXCHANGE("740#024B0034", "nothing");
	EXCHANGE("780#824B0034", "nothing");
	EXCHANGE("780#", "nothing");
	EXCHANGE("700#030E010101", "nothing");
	EXCHANGE("6C0#020E010101", "nothing");
	EXCHANGE("701#020E010101", "nothing");
}

static void a_format_that_is_too_narrow_is_not_granted(void **state)
{
	(void)state;
	struct dn_config config = toy_config;

	config.body_format = DN_BODY_8_16;
	start(config);
	EXCHANGE("780#024B0034", "742#00CB01040A00");
	EXCHANGE("780#024B0334", "742#00CB01040A00");
	EXCHANGE("780#024B0434", "742#00CB01040A00");
	EXCHANGE("780#024B0234", "742#00CB02040A00");
}

static void five_clients_are_served_and_a_sixth_is_refused(void **state)
{
	(void)state;
	open_two();
	EXCHANGE("780#024B0030", "742#00CB00020C00");
	EXCHANGE("788#024B0031", "742#08CB00010D00");
	EXCHANGE("7BF#424B0034", "742#7FCB00000E00");
	EXCHANGE("789#024B0034", "742#09940202");
	EXCHANGE("600#020E020103", "682#008E0500");
	EXCHANGE("73F#420E010101", "602#7F8E2F00");
	EXCHANGE("787#024C0B00", "742#07CC");
	EXCHANGE("789#024B0034", "742#09CB00030B00");
}

static void a_client_that_restarts_replaces_its_connection(void **state)
{
	(void)state;
	open_two();
	EXCHANGE("700#0210050A090000", "702#00900000");
	EXCHANGE("780#024B0034", "742#00CB00040A00");
	EXPECT_TOLD("X");
	EXCHANGE("700#020E050A09", "702#008EC409");
}

static void the_connection_object_describes_a_client(void **state)
{
	(void)state;
	open_two();
	EXCHANGE("700#020E050B01", "702#008E03");
	EXCHANGE("700#020E050B02", "702#008E00");
	EXCHANGE("700#020E050B03", "702#008E83");
	EXCHANGE("700#020E050B04", "702#008EC206");
	EXCHANGE("700#020E050B05", "702#008E0707");
	EXCHANGE("700#020E050B06", "702#008E33");
	EXCHANGE("700#020E050B0C", "702#008E01");
	EXCHANGE("700#020E050C01", "702#009416FF");
	EXCHANGE("700#020E010105", "702#008E0000"); /* not owned */
	assert_int_equal(dn_node_status(rig.slave).network_led, DN_LED_GREEN);
	assert_int_equal(dn_node_connection(rig.slave, 11).peer_mac_id, 7);
}

static void each_client_has_its_own_watchdog(void **state)
{
	(void)state;
	open_two();
	rig_wait_ms(9999);
	EXCHANGE("707#020E050A01", "6C2#078E03");
	rig_wait_ms(1);
	EXPECT_TOLD("X");
	EXCHANGE("700#020E010101", "nothing");
	EXCHANGE("707#020E010101", "6C2#078E2F00");
}

static void each_client_has_its_own_fragments(void **state)
{
	(void)state;
	open_two();
	EXCHANGE("700#020E010107", "702#80008E0847525431");
	EXCHANGE("707#8200106401010341", "6C2#87C000");
	EXCHANGE("700#82C000", "702#80812D445254");
	EXCHANGE("707#82814243", "6C2#87C100");
	EXPECT("6C2#0790");
	rig_wait_ms(1000);
	EXPECT("702#80812D445254");
	EXCHANGE("707#020E640101", "6C2#078E03414243");
}

static void requests_wait_for_a_pending_one_and_writes_go_first(void **state)
{
	(void)state;
	open_two();
	EXCHANGE("788#024B0034", "742#08CB00020C00");
	toy.slow = true;
	EXCHANGE("700#02106401020100", "nothing");
	EXCHANGE("707#020E640102", "nothing");
	EXCHANGE("708#02106401020200", "nothing");
	rig_wait_ms(99);
	assert_int_equal(toy.fresh_calls, 1);
	toy.slow = false;
	rig_run();
	EXPECT("702#0090");
	EXPECT("682#0890");
	EXPECT("6C2#078E0200");
}

static void a_slow_get_holds_up_a_write_for_100_ms_at_most(void **state)
{
	(void)state;
	open_two();
	toy.slow = true;
	EXCHANGE("707#020E640102", "nothing");
	EXCHANGE("700#0210040E0300", "nothing");
	rig_wait_ms(99);
	EXPECT_NOTHING();
	rig_wait_ms(1);
	assert_memory_equal(rig_next(), "702#009", 7);
	assert_int_equal(toy.fresh_calls, 2);
	toy.slow = false;
	rig_run();
	EXPECT("6C2#078E0000");
}

/* Class 0x2B's retry limit stands for a stop: a write that needs no waiting. */
static void a_slow_write_gives_way_once_and_then_fails(void **state)
{
	(void)state;
	open_two();
	toy.slow = true;
	EXCHANGE("707#02106401020100", "nothing");
	EXCHANGE("700#02102B010200", "nothing");
	rig_wait_ms(100);
	EXPECT("702#0090");
	assert_int_equal(toy.fresh_calls, 2);
	rig_wait_ms(5000);
	EXPECT_NOTHING();
	EXCHANGE("700#02102B010200", "6C2#079402FF");
	EXPECT("702#0090");
}

static void the_request_of_a_lost_client_is_never_served(void **state)
{
	(void)state;
	open_two();
	toy.slow = true;
	EXCHANGE("700#02106401020100", "nothing");
	EXCHANGE("707#02106401020200", "nothing");
	EXCHANGE("787#024C0B00", "742#07CC");
	toy.slow = false;
	rig_run();
	EXPECT("702#0090");
	EXPECT_NOTHING();
	assert_int_equal(toy.number, 1);
}

static void a_second_client_cannot_touch_the_masters_connections(void **state)
{
	(void)state;
	open_two();
	client_0_polls();
	EXCHANGE("707#024C030102", "6C2#07940C01");
	EXCHANGE("416#074C030102", "413#07940C01");
	EXCHANGE("707#024B03010407", "6C2#07940C01");
	EXCHANGE("707#024B03010400", "6C2#07940C01");
	EXCHANGE("707#02100502090000", "6C2#07940CFF");
	EXCHANGE("707#021005020C02", "6C2#07940CFF");
	EXCHANGE("707#0210050A090000", "6C2#07940CFF");
	EXCHANGE("707#02102B010200", "6C2#07940CFF");
	EXCHANGE("707#02050101", "6C2#07940CFF");
	EXCHANGE("707#021003010109", "6C2#07940CFF");
	EXCHANGE("787#024C0A00", "742#07940CFF");
	rig_wait_ms(399);
	EXCHANGE("707#02050502", "6C2#07940CFF");
	EXCHANGE("707#02050500", "6C2#0785");
	EXPECT_TOLD("");
	rig_wait_ms(1);
	EXPECT_TOLD("L");
}

static void another_client_does_not_keep_a_dead_masters_allocation(void **state)
{
	(void)state;
	open_two();
	client_0_polls();
	EXCHANGE("780#024C0A00", "742#00CC");
	rig_wait_ms(400);
	EXCHANGE("707#024B03010207", "6C2#07CB00");
}

static void io_that_was_never_established_goes_with_its_masters_connection(void **state)
{
	(void)state;
	open_two();
	EXCHANGE("700#024B03010200", "702#00CB00");
	EXCHANGE("787#024C0B00", "742#07CC");
	assert_int_equal(dn_node_status(rig.slave).allocation, 0x02);
	rig_wait_ms(10000);
	assert_int_equal(dn_node_status(rig.slave).allocation, 0);
}

static void io_alone_cannot_be_allocated_for_another_device(void **state)
{
	(void)state;
	open_two();
	EXCHANGE("707#024B03010200", "6C2#07940902");
	EXCHANGE("416#004B03010200", "413#00940902");
}

static void deferred_delete_lasts_while_the_clients_own_io_does(void **state)
{
	(void)state;
	open_two();
	client_0_polls();
	EXCHANGE("700#0210050A0C03", "702#0090");
	EXCHANGE("707#0210050B0C03", "6C2#0790");
	for (int i = 0; i < 40; i++) {
		rig_wait_ms(300);
		EXCHANGE("415#01", "3C2#0000");
	}
	assert_int_equal(dn_node_connection(rig.slave, 10).state, DN_DEFERRED_DELETE);
	assert_int_equal(dn_node_connection(rig.slave, 11).state, DN_NON_EXISTENT);
	rig_wait_ms(400);
	assert_int_equal(dn_node_connection(rig.slave, 10).state, DN_NON_EXISTENT);
}

static void the_predefined_explicit_connection_keeps_the_format_that_allocate_names(void **state)
{
	(void)state;
	start(toy_config);
	EXCHANGE("780#024B0234", "742#00CB02040A00");
	EXCHANGE("700#024B030001000100", "702#00CB02");
	EXCHANGE("414#000E0100010001", "413#008E2F00");
	EXCHANGE("416#004C030101", "413#00CC");
	EXCHANGE("416#004B03010100", "413#00CB00");
	EXCHANGE("414#000E010101", "413#008E2F00");
}

static void a_reset_is_announced_in_group_3_and_ends_every_client(void **state)
{
	(void)state;
	open_two();
	EXCHANGE("700#02050101", "702#0085");
	EXPECT("742#02CE010001000400");
	EXPECT_TOLD("XX");
	rig_drop_frames();
	EXCHANGE("780#024B0034", "nothing");
	rig_go_on_line();
	EXCHANGE("707#020E010101", "nothing");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_scanner_allocates_poll_alone_and_closes_its_connection),
		RIG_TEST(open_names_its_errors),
		RIG_TEST(frames_for_others_get_no_answer),
		RIG_TEST(a_format_that_is_too_narrow_is_not_granted),
		RIG_TEST(five_clients_are_served_and_a_sixth_is_refused),
		RIG_TEST(a_client_that_restarts_replaces_its_connection),
		RIG_TEST(the_connection_object_describes_a_client),
		RIG_TEST(each_client_has_its_own_watchdog),
		RIG_TEST(each_client_has_its_own_fragments),
		RIG_TEST(requests_wait_for_a_pending_one_and_writes_go_first),
		RIG_TEST(a_slow_get_holds_up_a_write_for_100_ms_at_most),
		RIG_TEST(a_slow_write_gives_way_once_and_then_fails),
		RIG_TEST(the_request_of_a_lost_client_is_never_served),
		RIG_TEST(a_second_client_cannot_touch_the_masters_connections),
		RIG_TEST(another_client_does_not_keep_a_dead_masters_allocation),
		RIG_TEST(io_that_was_never_established_goes_with_its_masters_connection),
		RIG_TEST(io_alone_cannot_be_allocated_for_another_device),
		RIG_TEST(deferred_delete_lasts_while_the_clients_own_io_does),
		RIG_TEST(the_predefined_explicit_connection_keeps_the_format_that_allocate_names),
		RIG_TEST(a_reset_is_announced_in_group_3_and_ends_every_client),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
