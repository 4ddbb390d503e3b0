/* Allocate and Release, and the timers that end a connection. */
#include "rigs/toy.h"

#define OTHER_MASTER_ALLOCATES "416#074B03010107"

static void allocation_records_the_master(void **state)
{
	(void)state;
	toy_start(toy_config);
	rig_go_on_line();
	EXCHANGE("414#000E010101", "nothing");
	EXCHANGE("416#4A4B0301030A", "413#4ACB00");
	EXCHANGE("414#0A0E030105", "413#0A8E030A");
	EXCHANGE("414#0A0E010105", "413#0A8E0100");
	EXCHANGE("414#0A0E050101", "413#0A8E03");
	EXCHANGE("414#0A0E050201", "413#0A8E01");
	EXCHANGE("414#0A0E050301", "413#0A9416FF");
	EXCHANGE("414#000E010101", "nothing");
}

static void allocate_errors_come_in_order_and_change_nothing(void **state)
{
	(void)state;
	toy_start(toy_config);
	rig_go_on_line();
	EXCHANGE("416#004B03010000", "413#00940902"); /* nothing chosen */
	EXCHANGE("416#004B03014100", "413#00940902"); /* no acks, without COS or cyclic */
	EXCHANGE("416#004B03013100", "413#00940902"); /* COS with cyclic */
	EXCHANGE("416#004B03018100", "413#00940202"); /* reserved */
	EXCHANGE("416#004B03010800", "413#00940202"); /* multicast, before the missing explicit */
	EXCHANGE("416#004B03010200", "413#00940902"); /* I/O without explicit */
	EXCHANGE("416#004B03010140", "413#009420FF");
	EXCHANGE("416#004B030101", "413#009413FF");
	EXCHANGE("416#004B0301010000", "413#009415FF");
	EXCHANGE("416#004B03020100", "413#009416FF");
	EXCHANGE("416#004B01010100", "413#009416FF");
	EXCHANGE("416#000E010101", "413#00940203");
	assert_int_equal(dn_node_status(rig.slave).allocation, 0);

	EXCHANGE("416#004B03011100", "413#00CB00");
	EXCHANGE("416#074B03010007", "413#07940C01"); /* the owner is checked first */
	EXCHANGE("416#004B03012000", "413#00940902"); /* cyclic, when COS is there */
	EXCHANGE("416#004B03010300", "413#00940B02");
	assert_int_equal(rig_get(3, 1, 5), 0x0011);
}

static void what_is_not_offered_cannot_be_allocated(void **state)
{
	struct dn_config poll_only = toy_config;

	(void)state;
	poll_only.io_types = DN_IO_POLL;
	toy_connect(poll_only, 0x03);
	ASK("4B 03 01 04 00", "94 02 02");
	ASK("4B 03 01 10 00", "94 02 02");
	ASK("4C 03 01 20", "94 02 02");
	ASK("0E 2B 01 01", "94 16 FF");
	assert_int_equal(rig_get(2, 1, 2), 2);
}

static void ucmm_responses_and_fragments_get_no_answer(void **state)
{
	(void)state;
	toy_start(toy_config);
	rig_go_on_line();
	rig_send("780#024B0234");
	rig_send("416#00CB00");
	rig_send("416#80004B03010100");
	rig_send("416#00");
	rig_send("416#");
	rig_send("7ED#3F4B02");
	EXPECT_NOTHING();
}

static void release_errors_release_nothing(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x03);
	EXCHANGE("416#004C030100", "413#00940902");
	EXCHANGE("416#004C030181", "413#00940202");
	EXCHANGE("416#004C030107", "413#00940B02");
	EXCHANGE("416#004C0301", "413#009413FF");
	assert_int_equal(rig_get(3, 1, 5), 0x0003);
	ASK("4C 03 01 03", "CC");
	EXCHANGE(OTHER_MASTER_ALLOCATES, "413#07CB00");
}

static void release_ignores_the_bit_for_acks(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x51);
	EXCHANGE("416#004C030151", "413#00CC");
	assert_int_equal(dn_node_status(rig.slave).master_mac_id, 0xFF);
}

static void releasing_explicit_leaves_established_io_and_only_that(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x03);
	rig_set(5, 2, 9, 2, 100);
	ASK("4C 03 01 01", "CC");
	EXCHANGE("415#01", "3C2#0000");
	EXCHANGE("414#000E010101", "nothing");
	EXCHANGE(OTHER_MASTER_ALLOCATES, "413#07940C01");
	EXPECT_TOLD("OXD");

	toy_connect(toy_config, 0x03);
	ASK("4C 03 01 01", "CC");
	EXCHANGE(OTHER_MASTER_ALLOCATES, "413#07CB00");
}

static void an_untouched_explicit_connection_lasts_ten_seconds(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x03);
	rig_wait_us(9999999);
	EXCHANGE(OTHER_MASTER_ALLOCATES, "413#07940C01");
	rig_wait_us(1);
	EXPECT_TOLD("X");
	EXCHANGE(OTHER_MASTER_ALLOCATES, "413#07CB00");
}

static void the_explicit_watchdog_is_four_periods_from_the_last_message(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x01);
	assert_int_equal(rig_get(5, 1, 9), 2500);
	ASK("10 05 01 09 4B 00", "90 4B 00");
	rig_wait_us(299999);
	assert_int_equal(rig_get(1, 1, 1), 47);
	rig_wait_us(299999);
	EXPECT_TOLD("");
	rig_wait_us(1);
	EXPECT_TOLD("X");
}

static void a_packet_rate_of_zero_turns_the_watchdog_off(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x03);
	ASK("10 05 01 09 00 00", "90 00 00");
	ASK("10 05 02 09 00 00", "90 00 00");
	rig_wait_ms(86400000);
	EXCHANGE("415#01", "3C2#0000");
	assert_int_equal(rig.events[DN_EVENT_UNWATCHED], 2);
}

static void defer_delete(void)
{
	toy_connect(toy_config, 0x03);
	ASK("10 05 01 0C 03", "90");
	rig_set(5, 2, 9, 2, 5000);
	EXCHANGE("415#01", "3C2#0000");
	rig_wait_ms(10000);
	EXPECT_TOLD("ODX");
}

static void deferred_delete_keeps_explicit_while_io_lives(void **state)
{
	(void)state;
	defer_delete();
	EXCHANGE("416#004B03010100", "413#00940B02");
	EXCHANGE(OTHER_MASTER_ALLOCATES, "413#07940C01");
	assert_int_equal(rig_get(5, 1, 1), 3);
}

static void deferred_delete_ends_with_the_last_io(void **state)
{
	(void)state;
	defer_delete();
	rig_wait_ms(10000);
	EXPECT_TOLD("L");
	assert_int_equal(dn_node_status(rig.slave).network_led, DN_LED_FLASHING_RED);
	EXCHANGE("416#004B03010300", "413#00CB00");
	assert_int_equal(dn_node_status(rig.slave).network_led, DN_LED_GREEN);
}

static void deferred_delete_without_io_deletes(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x03);
	ASK("10 05 01 0C 03", "90");
	rig_wait_ms(10000);
	EXCHANGE(OTHER_MASTER_ALLOCATES, "413#07CB00");
}

static void each_kind_of_connection_has_its_own_watchdog_actions(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x03);
	ASK("10 05 01 0C 00", "94 09 FF");
	ASK("10 05 01 0C 02", "94 09 FF");
	ASK("10 05 01 0C 01", "90");
	ASK("10 05 02 0C 03", "94 09 FF");
	ASK("10 05 02 0C 04", "94 09 FF");
	ASK("10 05 02 0C 02", "90");
}

static void resetting_the_connection_class_restarts_every_watchdog(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x07);
	rig_set(5, 2, 9, 2, 100);
	EXCHANGE("415#00", "3C2#0000");
	rig_wait_ms(399);
	ASK("05 05 00", "85");
	rig_wait_ms(399);
	EXPECT_TOLD("OD");
	rig_wait_ms(1);
	ASK("0E 05 02 01", "8E 04");
	ASK("05 05 00", "85");
	ASK("0E 05 02 01", "8E 03");
	ASK("0E 05 03 01", "8E 01");
	ASK("0E 05 00 01", "8E 01 00");
	EXPECT_TOLD("LO");
}

static void the_heartbeat_shows_an_explicit_timeout_until_a_new_connection(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x01);
	rig_send("414#001001010A3C");
	rig_drop_frames();
	rig_wait_ms(10000);
	assert_memory_equal(rig_next(), "413#02CD01000304", 16);
	EXCHANGE("416#004B03010100", "413#00CB00");
	rig_wait_ms(1000);
	assert_memory_equal(rig_next(), "413#02CD01000300", 16);
}

/* The order of requests is that of an Allen-Bradley scanner. */
static void a_scanners_start_up_is_served(void **state)
{
	(void)state;
	toy_start(toy_config);
	rig_go_on_line();
	EXCHANGE("780#024B0234", "nothing");
	EXCHANGE("416#004B03010100", "413#00CB00");
	ASK("4B 03 01 02 00", "CB 00");
	ASK("0E 01 01 01", "8E 2F 00");
	ASK("0E 01 01 02", "8E 07 00");
	ASK("0E 01 01 03", "8E 8D 00");
	ASK("0E 01 01 04", "8E 02 03");
	ASK("10 05 01 0C 03", "90");
	ASK("10 05 02 09 4B 00", "90 4B 00");
	ASK("0E 05 02 07", "8E 02 00");
	ASK("0E 05 02 08", "8E 01 00");
	for (unsigned poll = 0; poll < 1000; poll++) {
		EXCHANGE("415#04", "3C2#0000");
		rig_wait_ms(25);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(allocation_records_the_master),
		RIG_TEST(allocate_errors_come_in_order_and_change_nothing),
		RIG_TEST(what_is_not_offered_cannot_be_allocated),
		RIG_TEST(ucmm_responses_and_fragments_get_no_answer),
		RIG_TEST(release_errors_release_nothing),
		RIG_TEST(release_ignores_the_bit_for_acks),
		RIG_TEST(releasing_explicit_leaves_established_io_and_only_that),
		RIG_TEST(an_untouched_explicit_connection_lasts_ten_seconds),
		RIG_TEST(the_explicit_watchdog_is_four_periods_from_the_last_message),
		RIG_TEST(a_packet_rate_of_zero_turns_the_watchdog_off),
		RIG_TEST(deferred_delete_keeps_explicit_while_io_lives),
		RIG_TEST(deferred_delete_ends_with_the_last_io),
		RIG_TEST(deferred_delete_without_io_deletes),
		RIG_TEST(each_kind_of_connection_has_its_own_watchdog_actions),
		RIG_TEST(resetting_the_connection_class_restarts_every_watchdog),
		RIG_TEST(the_heartbeat_shows_an_explicit_timeout_until_a_new_connection),
		RIG_TEST(a_scanners_start_up_is_served),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
