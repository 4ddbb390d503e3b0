/* Getting on the bus and staying there: the address check, bus-off, resets and announcements. */
#include "rigs/toy.h"

/* As a real Omron slave with this identity sends it. */
#define REQUEST "417#002F0032255100"
#define RESPONSE "417#802F0032255100"
#define RIVAL_REQUEST "417#00010078563412"
#define RIVAL_RESPONSE "417#80010078563412"

#define EXPECT_STATE(wanted) assert_int_equal(dn_node_status(rig.slave).state, wanted)
#define EXPECT_LED(wanted) assert_int_equal(dn_node_status(rig.slave).network_led, wanted)

static void expect_mute(void)
{
	rig_drop_frames();
	rig_send(RIVAL_REQUEST);
	rig_send("416#004B03010100");
	rig_wait_ms(5000);
	EXPECT_NOTHING();
	EXPECT_LED(DN_LED_RED);
}

static void two_requests_a_second_apart_then_on_line(void **state)
{
	(void)state;
	toy_start(toy_config);
	EXPECT(REQUEST);
	EXPECT_LED(DN_LED_OFF);
	rig_wait_us(999999);
	EXPECT_NOTHING();
	rig_wait_us(1);
	EXPECT(REQUEST);
	rig_wait_us(999999);
	EXCHANGE("416#004B03010100", "nothing");
	rig_wait_us(1);
	EXPECT_LED(DN_LED_FLASHING_GREEN);
	EXCHANGE("416#004B03010100", "413#00CB00");
	EXPECT_LED(DN_LED_GREEN);
}

static void the_wait_runs_from_the_confirmation(void **state)
{
	(void)state;
	rig.unacknowledged = true;
	toy_start(toy_config);
	rig_wait_ms(700);
	rig.unacknowledged = false;
	rig.deadline_us = dn_node_sent(rig.slave, &rig.sent[0], rig.now_us);
	EXPECT(REQUEST);
	rig_wait_ms(999);
	EXPECT_NOTHING();
	rig_wait_ms(1);
	EXPECT(REQUEST);
}

static void a_node_alone_keeps_trying_and_never_goes_on_line(void **state)
{
	(void)state;
	rig.unacknowledged = true;
	toy_start(toy_config);
	rig_wait_ms(60000);
	EXPECT_STATE(DN_CHECKING);
	rig.unacknowledged = false;
	rig_wait_ms(4000);
	EXPECT_STATE(DN_ON_LINE);
}

static void any_rival_during_the_check_is_a_fault(void **state)
{
	static const char *const rivals[] = { RIVAL_REQUEST, RIVAL_RESPONSE, REQUEST };

	(void)state;
	for (size_t i = 0; i < 3; i++) {
		toy_start(toy_config);
		rig_wait_ms(1999);
		rig_send(rivals[i]);
		EXPECT_STATE(DN_DUPLICATE_MAC);
		expect_mute();
	}
}

static void other_addresses_and_malformed_checks_are_no_rivals(void **state)
{
	(void)state;
	toy_start(toy_config);
	rig_send("41F#00010078563412");
	rig_send("417#000100785634");
	rig_send("417#");
	rig_go_on_line();
}

static void on_line_it_defends_its_address_but_yields_to_a_response(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x03);
	rig_set(5, 2, 9, 2, 100);
	EXCHANGE(RIVAL_REQUEST, RESPONSE);
	EXPECT_TOLD("O");
	rig_send(RIVAL_RESPONSE);
	EXPECT_TOLD("LX");
	expect_mute();
	rig_bus(DN_BUS_OFF);
	rig_bus(DN_BUS_UP);
	expect_mute();
	rig_bus(DN_BUS_DOWN);
	rig_bus(DN_BUS_UP);
	EXPECT(REQUEST);
}

static void quick_connect_is_stored_and_goes_on_line_with_the_first_request(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x01);
	assert_int_equal(rig_get(3, 1, 10), 0);
	rig_set(3, 1, 10, 1, 1);
	toy_start(toy_config);
	EXPECT(REQUEST);
	EXCHANGE("416#004B03010100", "413#00CB00");
	rig_wait_ms(1000);
	EXPECT(REQUEST);
	rig_wait_ms(5000);
	EXPECT_NOTHING();
	assert_int_equal(rig_get(3, 1, 5), 0x0001);
}

static void bus_off_is_a_fault_by_default(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x03);
	rig_set(5, 2, 9, 2, 100);
	rig_bus(DN_BUS_OFF);
	EXPECT_TOLD("OLX");
	rig_bus(DN_BUS_UP);
	EXPECT_STATE(DN_BUS_OFF_FAULT);
	expect_mute();
}

static void with_boi_it_checks_again_and_counts_up_to_255(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x01);
	rig_set(3, 1, 3, 1, 1);
	for (unsigned i = 1; i <= 256; i++) {
		rig_bus(DN_BUS_OFF);
		rig_bus(DN_BUS_UP);
		EXPECT(REQUEST);
		rig_go_on_line();
		EXCHANGE("416#004B03010100", "413#00CB00");
		assert_int_equal(rig_get(3, 1, 4), i < 255 ? i : 255);
	}
	rig_set(3, 1, 4, 1, 9);
	assert_int_equal(rig_get(3, 1, 4), 0);
}

static void reset_answers_then_announces_then_checks_again(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x01);
	ASK("05 01 01 02", "94 20 FF");
	ASK("05 01 01 00 00", "94 15 FF");
	EXCHANGE("414#00050101", "413#0085");
	EXPECT("413#02CE010001000400");
	EXPECT(REQUEST);
	EXPECT_TOLD("X");
	EXCHANGE("414#000E010101", "nothing");
}

static void a_new_mac_id_is_saved_before_it_is_answered(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x01);
	ASK("10 03 01 01 40", "94 09 FF");
	ASK("10 03 01 01 02", "90");
	assert_int_equal(rig.saves, 0);
	rig.slow_disk = true;
	ASK("10 03 01 01 09", "nothing");
	rig_finish_save(true);
	EXPECT("413#0090");
	EXPECT("413#02CE030001000400");
	EXPECT("44F#002F0032255100");
	rig_go_on_line();
	EXCHANGE("416#004B03010100", "nothing");
	EXCHANGE("44E#004B03010100", "44B#00CB00");
	EXCHANGE("44C#000E030101", "44B#008E09");
	EXCHANGE("44C#000E030108", "44B#008E02");
}

static void whichever_address_was_changed_last_wins(void **state)
{
	struct dn_config moved = toy_config;

	(void)state;
	toy_connect(toy_config, 0x01);
	rig_set(3, 1, 1, 1, 9);
	toy_start(toy_config);
	assert_int_equal(dn_node_status(rig.slave).mac_id, 9);
	moved.mac_id = 3;
	toy_start(moved);
	assert_int_equal(dn_node_status(rig.slave).mac_id, 3);
	toy_start(toy_config);
	assert_int_equal(dn_node_status(rig.slave).mac_id, 2);
}

static void a_new_baud_rate_waits_for_a_reset(void **state)
{
	struct dn_config shared = toy_config;

	(void)state;
	toy_connect(toy_config, 0x01);
	ASK("10 03 01 02 03", "94 09 FF");
	rig_set(3, 1, 2, 1, 2);
	assert_int_equal(rig_get(3, 1, 2), 2);
	assert_int_equal(rig_get(3, 1, 9), 0);
	assert_int_equal(dn_node_status(rig.slave).baud, DN_BAUD_125K);
	ASK("05 01 01", "85");
	assert_int_equal(dn_node_status(rig.slave).baud, DN_BAUD_500K);
	EXPECT("413#02CE010001000400");
	rig_wait_ms(5000);
	EXPECT_NOTHING();
	rig_bus(DN_BUS_UP);
	EXPECT(REQUEST);

	shared.baud_is_fixed = true;
	toy_connect(shared, 0x01);
	assert_int_equal(dn_node_status(rig.slave).baud, DN_BAUD_125K);
	ASK("10 03 01 02 01", "94 0E FF");
	ASK("10 03 01 02 00", "90");
}

static void auto_baud_has_only_the_rate_that_was_heard(void **state)
{
	struct dn_config automatic = toy_config;

	(void)state;
	automatic.baud_is_auto = true;
	toy_connect(toy_config, 0x01);
	rig_set(3, 1, 2, 1, 2);
	toy_connect(automatic, 0x01);
	dn_node_found_baud(rig.slave, DN_BAUD_250K);
	assert_int_equal(rig_get(3, 1, 2), 1);
	ASK("10 03 01 02 02", "94 0E FF");
	ASK("10 03 01 02 01", "94 0E FF");
	ASK("05 01 01 01", "85");
	assert_int_equal(dn_node_status(rig.slave).baud, DN_BAUD_250K);
	assert_int_equal(dn_node_status(rig.slave).state, DN_CHECKING);
}

static void turning_to_auto_baud_drops_a_stored_rate(void **state)
{
	struct dn_config automatic = toy_config;

	(void)state;
	automatic.baud_is_auto = true;
	toy_connect(toy_config, 0x01);
	rig_set(3, 1, 2, 1, 2);
	toy_connect(automatic, 0x01);
	toy_connect(toy_config, 0x01);
	assert_int_equal(dn_node_status(rig.slave).baud, DN_BAUD_125K);
}

static void expect_heartbeat(const char *state_and_flags)
{
	const char *frame = rig_next();

	assert_memory_equal(frame, "413#02CD0100", 12);
	assert_memory_equal(frame + 12, state_and_flags, 4);
}

static void the_heartbeat_keeps_its_interval_and_tells_changes_once_a_second(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x03);
	rig_set(5, 1, 9, 2, 0);
	rig_set(5, 2, 9, 2, 0);
	rig_set(1, 1, 10, 1, 5);
	expect_heartbeat("0300");
	rig_wait_ms(4999);
	EXPECT_NOTHING();
	rig_wait_ms(1);
	expect_heartbeat("0300");

	toy.faulted = true;
	rig_run();
	rig_wait_ms(999);
	EXPECT_NOTHING();
	rig_wait_ms(1);
	expect_heartbeat("0401");
	assert_int_equal(dn_node_status(rig.slave).module_led, DN_LED_FLASHING_RED);

	EXCHANGE("415#00", "3C2#0000");
	rig_set(5, 2, 9, 2, 500);
	rig_wait_ms(2000);
	expect_heartbeat("0405");
	rig_set(1, 1, 10, 1, 0);
	rig_wait_ms(60000);
	EXPECT_NOTHING();
}

static void shutting_down_is_announced_and_final(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x03);
	rig_set(5, 2, 9, 2, 100);
	dn_node_shut_down(rig.slave, rig.now_us);
	EXPECT("413#02CE000000000002");
	EXPECT_TOLD("OLX");
	rig_bus(DN_BUS_DOWN);
	rig_bus(DN_BUS_UP);
	EXCHANGE(RIVAL_REQUEST, "nothing");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(two_requests_a_second_apart_then_on_line),
		RIG_TEST(the_wait_runs_from_the_confirmation),
		RIG_TEST(a_node_alone_keeps_trying_and_never_goes_on_line),
		RIG_TEST(any_rival_during_the_check_is_a_fault),
		RIG_TEST(other_addresses_and_malformed_checks_are_no_rivals),
		RIG_TEST(on_line_it_defends_its_address_but_yields_to_a_response),
		RIG_TEST(quick_connect_is_stored_and_goes_on_line_with_the_first_request),
		RIG_TEST(bus_off_is_a_fault_by_default),
		RIG_TEST(with_boi_it_checks_again_and_counts_up_to_255),
		RIG_TEST(reset_answers_then_announces_then_checks_again),
		RIG_TEST(a_new_mac_id_is_saved_before_it_is_answered),
		RIG_TEST(whichever_address_was_changed_last_wins),
		RIG_TEST(a_new_baud_rate_waits_for_a_reset),
		RIG_TEST(auto_baud_has_only_the_rate_that_was_heard),
		RIG_TEST(turning_to_auto_baud_drops_a_stored_rate),
		RIG_TEST(the_heartbeat_keeps_its_interval_and_tells_changes_once_a_second),
		RIG_TEST(shutting_down_is_announced_and_final),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
