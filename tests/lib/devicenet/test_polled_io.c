/* Poll and bit-strobe connections, their watchdogs, their paths and their fragments. */
#include "rigs/toy.h"

#include <stdio.h>

#define POLL_STATE() rig_get(5, 2, 1)

static void open_io(struct dn_config config, unsigned choice, unsigned instance, int rate_ms)
{
	toy_connect(config, choice);
	rig_set(5, 1, 9, 2, 0);
	rig_set(5, instance, 9, 2, rate_ms);
	EXPECT_TOLD("O");
}

static struct dn_config with_assemblies(uint16_t input, uint16_t output)
{
	struct dn_config config = toy_config;

	config.input_assembly = input;
	config.output_assembly = output;
	return config;
}

static void polls_are_ignored_until_the_packet_rate_is_set(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x03);
	toy.inputs[1] = 0x5A;
	EXCHANGE("415#07", "nothing");
	ASK("10 05 02 09 0A 0E", "90 0A 0E");
	EXCHANGE("415#07", "3C2#005A");
	assert_int_equal(toy.outputs[0], 7);
	EXPECT_TOLD("OD");
}

static void an_empty_poll_is_idle_and_a_wrong_size_is_nothing(void **state)
{
	(void)state;
	open_io(toy_config, 0x03, 2, 100);
	EXCHANGE("415#", "3C2#0000");
	rig_wait_ms(399);
	EXCHANGE("415#", "3C2#0000");
	rig_wait_ms(399);
	EXCHANGE("415#0101", "nothing");
	EXPECT_TOLD("II");
	rig_wait_ms(1);
	EXPECT_TOLD("L");
}

static void the_first_poll_may_take_ten_seconds_or_four_periods(void **state)
{
	static const int rates_ms[] = { 1, 2500, 3000 };
	static const uint64_t limits_ms[] = { 10000, 10000, 12000 };

	(void)state;
	for (size_t i = 0; i < 3; i++) {
		open_io(toy_config, 0x03, 2, rates_ms[i]);
		rig_wait_us(limits_ms[i] * 1000 - 1);
		assert_int_equal(POLL_STATE(), 3);
		rig_wait_us(1);
		assert_int_equal(POLL_STATE(), 4);
	}
}

static void a_poll_times_out_after_four_periods_to_the_microsecond(void **state)
{
	(void)state;
	open_io(toy_config, 0x03, 2, 1);
	EXCHANGE("415#01", "3C2#0000");
	rig_wait_us(3999);
	EXPECT_TOLD("D");
	rig_wait_us(1);
	EXPECT_TOLD("L");
	EXCHANGE("415#01", "nothing");
	assert_int_equal(dn_node_status(rig.slave).network_led, DN_LED_FLASHING_RED);
	rig_set(5, 2, 9, 2, 100);
	assert_int_equal(POLL_STATE(), 4);
}

static void a_timed_out_poll_comes_back_by_reset_or_by_allocation(void **state)
{
	(void)state;
	open_io(toy_config, 0x03, 2, 100);
	rig_wait_ms(10000);
	ASK("05 05 02", "85");
	EXCHANGE("415#01", "3C2#0000");
	EXPECT_TOLD("LOD");
	assert_int_equal(dn_node_status(rig.slave).network_led, DN_LED_GREEN);
	rig_wait_ms(399);
	ASK("05 05 02", "85");
	rig_wait_ms(399);
	assert_int_equal(POLL_STATE(), 3);
	rig_wait_ms(1);
	ASK("4B 03 01 02 00", "CB 00");
	assert_int_equal(POLL_STATE(), 1);
	ASK("05 05 02", "94 0C FF");
}

static void every_watchdog_action_tells_the_device(void **state)
{
	(void)state;
	open_io(toy_config, 0x03, 2, 100);
	rig_set(5, 2, 12, 1, 2);
	EXCHANGE("415#01", "3C2#0000");
	rig_wait_ms(5000);
	EXCHANGE("415#01", "3C2#0000");
	EXPECT_TOLD("DLOD");
	rig_set(5, 2, 12, 1, 1);
	rig_wait_ms(400);
	EXPECT_TOLD("L");
	ASK("0E 05 02 01", "94 16 FF");
	assert_int_equal(rig_get(3, 1, 5), 0x0001);
}

static void the_connection_attributes_are_those_of_the_predefined_set(void **state)
{
	(void)state;
	/* Attributes 2 to 8 of instances 1 to 3. */
	static const unsigned wanted[3][7] = {
		{ 0, 0x83, 0x413, 0x414, 0x21, 262, 262 },
		{ 1, 0x82, 0x3C2, 0x415, 0x01, 2, 1 },
		{ 1, 0x83, 0x382, 0x400, 0x02, 2, 8 },
	};

	toy_connect(toy_config, 0x07);
	for (unsigned instance = 1; instance <= 3; instance++)
		for (unsigned id = 2; id <= 8; id++)
			assert_int_equal(rig_get(5, instance, id), wanted[instance - 1][id - 2]);
	ASK("0E 05 01 0D", "8E 00 00");
	ASK("0E 05 01 0E", "8E");
	ASK("0E 05 02 0D", "8E 06 00");
	ASK("0E 05 02 0E", "8E 20 04 24 04 30 03");
	ASK("0E 05 02 10", "8E 20 04 24 0E 30 03");
	ASK("10 05 02 07 01 00", "94 0E FF");
}

static void paths_choose_assemblies_while_configuring(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x03);
	ASK("10 05 02 0E 20 04 24 06 30 03", "90");
	assert_int_equal(rig_get(5, 2, 7), 10);
	ASK("10 05 02 0E 21 04 00 25 07 00 30 03", "90");
	assert_int_equal(rig_get(5, 2, 7), 255);
	ASK("10 05 02 10 62 30 46", "90"); /* "0F" */
	assert_int_equal(rig_get(5, 2, 8), 10);

	ASK("10 05 02 0E 20 04 24 0E 30 03", "94 09 FF"); /* an output */
	ASK("10 05 02 10 20 04 24 04 30 03", "94 09 FF"); /* an input */
	ASK("10 05 02 0E 20 04 24 63 30 03", "94 09 FF");
	ASK("10 05 02 0E 20 05 24 04 30 03", "94 09 FF");
	ASK("10 05 02 0E 20 04 24 04 30 04", "94 09 FF");
	ASK("10 05 02 0E 20 04 24 04 30 03 00", "94 09 FF");
	ASK("10 05 02 0E 62 30 47", "94 09 FF");
	ASK("10 05 02 0E", "94 09 FF");
	rig_set(5, 2, 9, 2, 100);
	ASK("10 05 02 0E 20 04 24 04 30 03", "94 0C FF");

	ASK("4C 03 01 02", "CC");
	ASK("4B 03 01 02 00", "CB 00");
	assert_int_equal(rig_get(5, 2, 7), 2);
}

static void a_poll_without_a_consumed_path_only_monitors(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x03);
	ASK("10 05 02 10", "90");
	rig_set(5, 2, 9, 2, 100);
	EXCHANGE("415#", "3C2#0000");
	EXCHANGE("415#01", "nothing");
	rig_wait_ms(400);
	assert_int_equal(POLL_STATE(), 4);
	EXPECT_TOLD("");
}

/* The frames are the ten-byte example of ICP DAS's I-7242D manual. */
static void ten_bytes_take_two_fragments_each_way(void **state)
{
	static const uint8_t ten[] = { 1, 2, 3, 4, 5, 6, 7, 8, 9, 10 };

	(void)state;
	open_io(with_assemblies(6, 15), 0x03, 2, 100);
	for (size_t i = 0; i < sizeof(ten); i++)
		toy.inputs[i] = ten[i];
	EXCHANGE("415#0001020304050607", "nothing");
	EXCHANGE("415#8108090A", "3C2#0001020304050607");
	EXPECT("3C2#8108090A");
	assert_memory_equal(toy.outputs, ten, sizeof(ten));
}

static void a_broken_run_of_fragments_is_neither_used_nor_answered(void **state)
{
	static const char *const broken[][3] = {
		{ "415#0001020304050607", "415#8208090A", "415#8108090A" },
		{ "415#0001020304050607", "415#810809", "415#810809" },
		{ "415#0001020304050607", "415#8108090A0B", "415#C1" },
		{ "415#00010203", "415#41040506", "415#41040506" },
		{ "415#820708090A", "415#3F01", "415#0101020304050607" },
	};

	(void)state;
	open_io(with_assemblies(4, 15), 0x03, 2, 100);
	for (size_t i = 0; i < 5; i++)
		for (size_t j = 0; j < 3; j++)
			EXCHANGE(broken[i][j], "nothing");
	EXCHANGE("415#", "3C2#0000");
	EXCHANGE("415#3F", "3C2#0000");
	EXPECT_TOLD("II");
}

static const char *fragment_of_255(unsigned id, unsigned count)
{
	static char frame[32];
	const unsigned type = count == 36 ? 0x80 : 0x40;
	int length = snprintf(frame, sizeof(frame), "%03X#%02X", id, count ? type | count : 0);

	for (unsigned byte = count * 7; byte < count * 7 + 7 && byte < 255; byte++)
		length += snprintf(frame + length, 3, "%02X", byte);
	return frame;
}

static void the_largest_assemblies_take_37_fragments(void **state)
{
	(void)state;
	open_io(with_assemblies(7, 16), 0x03, 2, 100);
	for (unsigned i = 0; i < 255; i++)
		toy.inputs[i] = (uint8_t)i;
	for (unsigned count = 0; count <= 36; count++)
		rig_send(fragment_of_255(0x415, count));
	for (unsigned count = 0; count <= 36; count++)
		EXPECT(fragment_of_255(0x3C2, count));
	EXPECT_NOTHING();
	assert_memory_equal(toy.outputs, toy.inputs, 255);
}

static void a_strobe_carries_one_bit_for_each_address(void **state)
{
	struct dn_config config = toy_config;

	(void)state;
	config.mac_id = 43; /* bit 3 of byte 5 */
	toy_start(config);
	rig_go_on_line();
	EXCHANGE("55E#0A4B0301050A", "55B#0ACB00");
	EXCHANGE("450#0000000000080000", "nothing");
	EXCHANGE("55C#0A100503096400", "55B#0A906400");
	EXCHANGE("450#0000000000080000", "3AB#0000");
	assert_int_equal(toy.outputs[0], 1);
	EXCHANGE("450#FFFFFFFFFFF7FFFF", "3AB#0000");
	assert_int_equal(toy.outputs[0], 0);
	EXCHANGE("400#FFFFFFFFFFFFFFFF", "nothing"); /* another master's */
	EXCHANGE("450#FFFFFFFFFFFF", "nothing");
	EXCHANGE("450#", "3AB#0000");
	EXPECT_TOLD("ODDI");
}

static void a_strobe_has_its_own_watchdog_and_at_most_eight_bytes(void **state)
{
	(void)state;
	open_io(with_assemblies(6, 14), 0x07, 3, 50);
	rig_set(5, 2, 9, 2, 1000);
	assert_int_equal(rig_get(5, 3, 7), 8);
	toy.inputs[7] = 0x77;
	EXCHANGE("400#0000000000000000", "382#0000000000000077");
	rig_wait_us(199999);
	assert_int_equal(rig_get(5, 3, 1), 3);
	rig_wait_us(1);
	assert_int_equal(rig_get(5, 3, 1), 4);
	assert_int_equal(POLL_STATE(), 3);
	EXCHANGE("400#0000000000000000", "nothing");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(polls_are_ignored_until_the_packet_rate_is_set),
		RIG_TEST(an_empty_poll_is_idle_and_a_wrong_size_is_nothing),
		RIG_TEST(the_first_poll_may_take_ten_seconds_or_four_periods),
		RIG_TEST(a_poll_times_out_after_four_periods_to_the_microsecond),
		RIG_TEST(a_timed_out_poll_comes_back_by_reset_or_by_allocation),
		RIG_TEST(every_watchdog_action_tells_the_device),
		RIG_TEST(the_connection_attributes_are_those_of_the_predefined_set),
		RIG_TEST(paths_choose_assemblies_while_configuring),
		RIG_TEST(a_poll_without_a_consumed_path_only_monitors),
		RIG_TEST(ten_bytes_take_two_fragments_each_way),
		RIG_TEST(a_broken_run_of_fragments_is_neither_used_nor_answered),
		RIG_TEST(the_largest_assemblies_take_37_fragments),
		RIG_TEST(a_strobe_carries_one_bit_for_each_address),
		RIG_TEST(a_strobe_has_its_own_watchdog_and_at_most_eight_bytes),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
