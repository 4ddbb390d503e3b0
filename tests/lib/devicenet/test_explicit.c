/* Explicit messages: formats, fragments, errors, pending answers and stored attributes. */
#include "rigs/toy.h"

#include <stdio.h>
#include <string.h>

#define GET_NAME "414#000E010107"
#define NAME_FIRST "413#80008E0847525431"
#define NAME_LAST "413#80812D445254"

/* The answers are those of a real Omron GRT1-DRT. */
static void it_answers_as_a_real_slave_of_the_same_identity(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x01);
	EXCHANGE("414#000E010106", "413#008E32255100");
	EXCHANGE(GET_NAME, NAME_FIRST);
	EXPECT_NOTHING();
	rig_wait_ms(700);
	EXCHANGE("414#80C000", NAME_LAST);
	EXCHANGE("414#80C100", "nothing");
	rig_wait_ms(3000);
	EXPECT_NOTHING();
}

static void the_xid_is_echoed_in_responses_fragments_and_acks(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x01);
	EXCHANGE("414#400E010101", "413#408E2F00");
	EXCHANGE("414#400E010107", "413#C0008E0847525431");
	EXCHANGE("414#C0001064010103", "413#C0C000");
	EXCHANGE("414#C081414243", "413#C0C100");
	EXPECT("413#4090");
}

static void every_body_format_is_announced_and_read(void **state)
{
	static const char *const requests[] = { "0E 01 01 01", "0E 01 01 00 01",
		                                "0E 01 00 01 00 01", "0E 01 00 01 01" };
	struct dn_config config = toy_config;

	(void)state;
	for (unsigned format = 0; format < 4; format++) {
		config.body_format = (enum dn_body_format)format;
		toy_connect(config, 0x01);
		ASK(requests[format], "8E 2F 00");
	}
	config.body_format = DN_BODY_16_16;
	toy_connect(config, 0x01);
	ASK("4B 03 00 01 00 02 00", "CB 02");
	ASK("10 05 00 02 00 09 4B 00", "90 4B 00");
	ASK("0E 01 01 01 00 01", "94 16 FF");
	ASK("0E 01 00 01", "94 13 FF");
}

static void the_common_classes_have_a_revision(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x01);
	ASK("0E 01 00 01", "8E 01 00");
	ASK("0E 02 00 01", "8E 01 00");
	ASK("0E 04 00 01", "8E 02 00");
}

static void each_wrong_request_has_its_status(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x01);
	ASK("0E 99 01 01", "94 16 FF");
	ASK("0E 00 00 01", "94 16 FF");
	ASK("0E 01 02 01", "94 16 FF");
	ASK("0E 04 63 03", "94 16 FF");
	ASK("0E 0F 00 01", "94 16 FF");
	ASK("4F 01 02", "94 16 FF");
	ASK("4F 01 01", "94 08 FF");
	ASK("0E 64 00 01", "94 08 FF");
	ASK("0E 04 00 02", "94 14 FF");
	ASK("10 04 00 01 02 00", "94 08 FF");
	ASK("10 03 00 01 02 00", "94 08 FF");
	ASK("10 02 01 02 02 00", "94 08 FF");
	ASK("01 64 01", "94 08 FF");
	ASK("0E 01 01 63", "94 14 FF");
	ASK("0E 05 01 0A", "94 14 FF");
	ASK("10 01 01 63 00", "94 14 FF");
	ASK("10 01 01 01 00", "94 0E FF");
	ASK("10 04 04 03 00 00", "94 0E FF");
	ASK("10 05 01 0E 20 04", "94 0E FF");
	ASK("0E", "94 13 FF");
	ASK("0E 01 01", "94 13 FF");
	ASK("10 64 01 02 01", "94 13 FF");
	ASK("10 64 01 01 02 41", "94 13 FF");
	ASK("0E 01 01 01 00", "94 15 FF");
	ASK("10 64 01 02 01 02 03", "94 15 FF");
	ASK("10 64 01 01 01 41 42", "94 15 FF");
	ASK("10 03 01 03 02", "94 09 FF");
	assert_int_equal(toy.fresh_calls, 0);
	EXCHANGE("414#008E010101", "nothing");
	EXCHANGE("414#00", "nothing");
}

static void get_attributes_all_is_the_single_gets_in_order(void **state)
{
	static const struct {
		unsigned class_id, attributes;
	} objects[] = { { 1, 10 }, { 2, 4 } };

	(void)state;
	toy_connect(toy_config, 0x03);
	for (size_t i = 0; i < 2; i++) {
		char all[RIG_TEXT] = "81";

		for (unsigned id = 1; id <= objects[i].attributes; id++)
			snprintf(all + strlen(all), sizeof(all) - strlen(all), "%s",
			         rig_ask("0E %02X 01 %02X", objects[i].class_id, id) + 2);
		assert_string_equal(rig_ask("01 %02X 01", objects[i].class_id), all);
	}
	ASK("01 01 01 00", "94 15 FF");
}

static void the_message_router_lists_classes_and_connections(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x05);
	ASK("0E 02 01 01", "8E 07 00 01 00 02 00 03 00 04 00 05 00 2B 00 64 00");
	ASK("0E 02 01 02", "8E 04 00");
	ASK("0E 02 01 03", "8E 02 00");
	ASK("0E 02 01 04", "8E 01 00 03 00");
	ASK("0E 03 00 01", "8E 02 00");
}

static void a_fragment_without_its_ack_is_sent_once_more(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x01);
	EXCHANGE(GET_NAME, NAME_FIRST);
	EXCHANGE("414#80C100", "nothing");
	rig_wait_us(999999);
	EXPECT_NOTHING();
	rig_wait_us(1);
	EXPECT(NAME_FIRST);
	rig_wait_ms(1000);
	EXCHANGE("414#80C000", "nothing");
}

static void a_refusing_ack_or_a_new_request_ends_a_response(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x01);
	EXCHANGE(GET_NAME, NAME_FIRST);
	EXCHANGE("414#80C001", "nothing");
	EXCHANGE("414#80C000", "nothing");
	EXCHANGE(GET_NAME, NAME_FIRST);
	ASK("0E 01 01 01", "8E 2F 00");
	EXCHANGE("414#80C000", "nothing");
}

static void another_masters_probe_disturbs_no_transfer(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x01);
	EXCHANGE(GET_NAME, NAME_FIRST);
	EXCHANGE("416#074B03010107", "413#07940C01");
	EXCHANGE("414#80C000", NAME_LAST);
}

static void repeated_fragments_are_acked_but_not_stored_or_served_again(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x01);
	EXCHANGE("414#80001064", "413#80C000");
	EXCHANGE("414#80410102", "413#80C100");
	EXCHANGE("414#80410102", "413#80C100");
	EXCHANGE("414#80823412", "413#80C200");
	EXPECT("413#0090");
	EXCHANGE("414#80823412", "413#80C200");
	EXPECT_NOTHING();
	assert_int_equal(toy.number, 0x1234);
	assert_int_equal(toy.fresh_calls, 1);
}

static void fragments_out_of_sequence_are_dropped_without_an_ack(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x01);
	EXCHANGE("414#80410102", "nothing");
	EXCHANGE("414#80011064", "nothing");
	EXCHANGE("414#8000106401", "413#80C000");
	EXCHANGE("414#8082023412", "nothing");
	EXCHANGE("414#8081023412", "nothing");
	EXCHANGE("414#803F0E010101", "413#80FF00");
	EXPECT("413#008E2F00");
}

static void a_request_that_outgrows_the_buffer_is_refused_in_its_ack(void **state)
{
	const unsigned fitting = 262 / 6;
	char frame[32];

	(void)state;
	toy_connect(toy_config, 0x01);
	assert_int_equal(rig_get(5, 1, 8), 262);
	for (unsigned count = 0; count <= fitting; count++) {
		snprintf(frame, sizeof(frame), "414#80%02X101010101010", count ? 0x40 | count : 0);
		rig_send(frame);
		snprintf(frame, sizeof(frame), "413#80%02X%02X", 0xC0 | count, count == fitting);
		EXPECT(frame);
	}
}

static void the_longest_string_goes_both_ways(void **state)
{
	char text[RIG_TEXT] = "8E FE";

	(void)state;
	toy_connect(toy_config, 0x01);
	for (unsigned i = 0; i < 254; i++)
		snprintf(text + strlen(text), 4, " %02X", i);
	assert_string_equal(rig_ask("10 64 01 01%s", text + 2), "90");
	ASK("0E 64 01 01", text);
}

static void a_pending_request_holds_up_no_poll(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x03);
	rig_set(5, 2, 9, 2, 100);
	toy.slow = true;
	ASK("0E 64 01 02", "nothing");
	EXCHANGE("415#00", "3C2#0000");
	toy.slow = false;
	toy.number = 0x0102;
	rig_run();
	EXPECT("413#008E0201");
	assert_int_equal(toy.fresh_calls, 1);
}

static void a_late_answer_reaches_neither_a_new_request_nor_a_new_connection(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x01);
	toy.slow = true;
	ASK("0E 64 01 02", "nothing");
	ASK("0E 01 01 01", "8E 2F 00");
	ASK("0E 64 01 02", "nothing");
	EXCHANGE("416#004C030101", "413#00CC");
	EXCHANGE("416#004B03010100", "413#00CB00");
	toy.slow = false;
	rig_run();
	EXPECT_NOTHING();
}

static void a_stored_value_is_answered_and_seen_only_once_saved(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x01);
	rig.slow_disk = true;
	ASK("10 64 01 01 01 41", "nothing");
	rig_finish_save(true);
	EXPECT("413#0090");
	ASK("10 64 01 01 01 42", "nothing");
	rig_finish_save(false);
	EXPECT("413#009419FF");
	ASK("0E 64 01 01", "8E 01 41");
	ASK("10 64 01 01 01 42", "nothing");
	rig_finish_save(true);
	EXPECT("413#0090");
	toy_connect(toy_config, 0x01);
	ASK("0E 64 01 01", "8E 01 42");
}

/* A save can fail after it has replaced the old image. */
static void after_a_failed_save_even_the_old_value_is_saved(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x01);
	ASK("10 64 01 01 01 41", "90");
	rig.slow_disk = true;
	ASK("10 64 01 01 01 42", "nothing");
	rig_finish_save(false);
	EXPECT("413#009419FF");
	ASK("10 64 01 01 01 41", "nothing");
	rig_finish_save(false);
	EXPECT("413#009419FF");
	ASK("10 64 01 01 01 41", "nothing");
	rig_finish_save(true);
	EXPECT("413#0090");
	ASK("10 64 01 01 01 41", "90");
}

static void a_set_that_overtakes_an_abandoned_save_still_wins(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x01);
	rig.slow_disk = true;
	ASK("10 64 01 01 01 41", "nothing");
	ASK("10 64 01 01 00", "nothing");
	rig_finish_save(true);
	EXPECT_NOTHING();
	rig_finish_save(true);
	EXPECT("413#0090");
	ASK("0E 64 01 01", "8E 00");
}

static void writes_that_change_nothing_do_not_touch_the_disk(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x01);
	ASK("10 64 01 01 00", "90");
	ASK("10 01 01 0A 00", "90");
	ASK("10 03 01 02 00", "90");
	assert_int_equal(rig.saves, 0);
	ASK("10 64 01 01 01 41", "90");
	ASK("10 03 01 03 01", "90");
	ASK("10 64 01 01 01 41", "90");
	assert_int_equal(rig.saves, 2);
}

static void records_of_another_device_are_carried_along(void **state)
{
	static const uint8_t foreign[] = { 0x77, 0x00, 0x01, 0x00, 0x05, 0x01, 0xAB };

	(void)state;
	memcpy(rig.saved.bytes, foreign, sizeof(foreign));
	rig.saved.size = sizeof(foreign);
	toy_connect(toy_config, 0x01);
	ASK("10 64 01 01 01 41", "90");
	ASK("05 01 01 01", "85");
	assert_int_equal(rig.saved.size, sizeof(foreign));
	assert_memory_equal(rig.saved.bytes, foreign, sizeof(foreign));
}

static void lost_settings_are_a_recoverable_fault_until_a_reset(void **state)
{
	(void)state;
	rig.saved.size = 3;
	toy_connect(toy_config, 0x01);
	assert_int_equal(rig_get(1, 1, 8), 4);
	assert_int_equal(rig_get(1, 1, 5), 0x0401);
	ASK("05 01 01", "85");
	assert_int_equal(dn_node_status(rig.slave).module_led, DN_LED_GREEN);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(it_answers_as_a_real_slave_of_the_same_identity),
		RIG_TEST(the_xid_is_echoed_in_responses_fragments_and_acks),
		RIG_TEST(every_body_format_is_announced_and_read),
		RIG_TEST(the_common_classes_have_a_revision),
		RIG_TEST(each_wrong_request_has_its_status),
		RIG_TEST(get_attributes_all_is_the_single_gets_in_order),
		RIG_TEST(the_message_router_lists_classes_and_connections),
		RIG_TEST(a_fragment_without_its_ack_is_sent_once_more),
		RIG_TEST(a_refusing_ack_or_a_new_request_ends_a_response),
		RIG_TEST(another_masters_probe_disturbs_no_transfer),
		RIG_TEST(repeated_fragments_are_acked_but_not_stored_or_served_again),
		RIG_TEST(fragments_out_of_sequence_are_dropped_without_an_ack),
		RIG_TEST(a_request_that_outgrows_the_buffer_is_refused_in_its_ack),
		RIG_TEST(the_longest_string_goes_both_ways),
		RIG_TEST(a_pending_request_holds_up_no_poll),
		RIG_TEST(a_late_answer_reaches_neither_a_new_request_nor_a_new_connection),
		RIG_TEST(a_stored_value_is_answered_and_seen_only_once_saved),
		RIG_TEST(after_a_failed_save_even_the_old_value_is_saved),
		RIG_TEST(a_set_that_overtakes_an_abandoned_save_still_wins),
		RIG_TEST(writes_that_change_nothing_do_not_touch_the_disk),
		RIG_TEST(records_of_another_device_are_carried_along),
		RIG_TEST(lost_settings_are_a_recoverable_fault_until_a_reset),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
