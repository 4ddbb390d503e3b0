/* Change-of-state and cyclic connections. */
#include "rigs/toy.h"

enum {
	COS = 0x11,
	CYCLIC = 0x21,
	POLL = 0x02,
	NO_ACKS = 0x40
};

#define ACK() EXCHANGE("412#", "nothing")

static void allocate(struct dn_config config, unsigned choice)
{
	toy_connect(config, choice);
	rig_set(5, 1, 9, 2, 0);
}

static void establish(int rate_ms)
{
	rig_set(5, 4, 9, 2, rate_ms);
	EXPECT("342#0000");
}

static void change(size_t byte, uint8_t value)
{
	toy.inputs[byte] = value;
	rig_run();
}

static void expect_after_ms(uint64_t delay_ms, const char *frame)
{
	rig_wait_us(delay_ms * 1000 - 1);
	EXPECT_NOTHING();
	rig_wait_us(1);
	EXPECT(frame);
}

static void cyclic_data_keeps_its_period_whatever_changes(void **state)
{
	(void)state;
	allocate(toy_config, CYCLIC | NO_ACKS);
	establish(100);
	change(0, 1);
	for (unsigned i = 0; i < 200; i++)
		expect_after_ms(100, "342#0100");
	assert_int_equal(rig_get(5, 4, 1), 3);
}

static void a_late_run_neither_shifts_the_cycle_nor_causes_a_burst(void **state)
{
	(void)state;
	allocate(toy_config, CYCLIC | NO_ACKS);
	establish(100);
	rig.now_us += 130000;
	rig_run();
	EXPECT("342#0000");
	expect_after_ms(70, "342#0000");
	rig.now_us += 1000000;
	rig_run();
	EXPECT("342#0000");
	expect_after_ms(100, "342#0000");
}

static void a_change_is_sent_at_once_and_restarts_the_heartbeat(void **state)
{
	(void)state;
	allocate(toy_config, COS);
	establish(250);
	ACK();
	expect_after_ms(250, "342#0000");
	ACK();
	rig_wait_ms(100);
	change(1, 9);
	EXPECT("342#0009");
	ACK();
	expect_after_ms(250, "342#0009");
}

static void without_a_packet_rate_there_is_no_heartbeat(void **state)
{
	(void)state;
	allocate(toy_config, COS | NO_ACKS);
	establish(0);
	rig_wait_ms(100000);
	EXPECT_NOTHING();
	change(0, 1);
	EXPECT("342#0100");
}

static void only_masked_bits_are_news(void **state)
{
	struct dn_config config = toy_config;

	(void)state;
	config.input_assembly = 5;
	allocate(config, COS | NO_ACKS);
	establish(250);
	change(1, 0x33);
	expect_after_ms(250, "342#0033");
	change(0, 0x02);
	EXPECT("342#0233");

	config.change_mask = (const uint8_t[]){ 0x01, 0xF0 };
	allocate(config, COS | NO_ACKS);
	establish(250);
	change(0, 0x02);
	change(1, 0x0F);
	EXPECT_NOTHING();
	change(1, 0x10);
	EXPECT("342#0210");
}

static void the_inhibit_time_holds_news_back_and_sends_the_latest(void **state)
{
	(void)state;
	allocate(toy_config, COS | NO_ACKS);
	ASK("10 05 04 11 28 00", "90 28 00");
	ASK("10 05 04 09 27 00", "94 09 11");
	establish(250);
	ASK("10 05 04 11 00 00", "94 0E FF");
	rig_wait_ms(10);
	change(0, 1);
	change(0, 2);
	expect_after_ms(30, "342#0200");
	rig_wait_ms(40);
	change(0, 3);
	EXPECT("342#0300");
}

static void unacknowledged_data_is_repeated_up_to_the_limit(void **state)
{
	(void)state;
	allocate(toy_config, COS);
	ASK("0E 2B 01 01", "8E 10 00");
	ASK("10 2B 01 01 10 00", "90 10 00");
	ASK("0E 2B 01 02", "8E 01");
	ASK("0E 2B 01 03", "8E 04 00");
	ASK("10 2B 01 01 00 00", "94 09 FF");
	establish(1000);
	expect_after_ms(16, "342#0000");
	rig_wait_ms(500);
	EXPECT_NOTHING();
	assert_int_equal(rig.events[DN_EVENT_UNACKNOWLEDGED], 1);

	rig_set(0x2B, 1, 1, 2, 30);
	rig_set(0x2B, 1, 2, 1, 3);
	change(0, 1);
	EXPECT("342#0100");
	expect_after_ms(30, "342#0100");
	EXCHANGE("412#00", "nothing"); /* no ack has data */
	expect_after_ms(30, "342#0100");
	ACK();
	rig_wait_ms(500);
	EXPECT_NOTHING();
}

static void missing_acks_time_out_both_directions(void **state)
{
	static const unsigned choices[] = { COS, CYCLIC };

	(void)state;
	for (size_t i = 0; i < 2; i++) {
		allocate(toy_config, choices[i]);
		rig_set(5, 2, 9, 2, 0);
		establish(100);
		ACK();
		EXCHANGE("415#01", "3C2#");
		rig_wait_us(399999);
		EXPECT_TOLD("OD");
		rig_wait_us(1);
		EXPECT_TOLD("L");
		rig_drop_frames();
		rig_wait_ms(1000);
		EXCHANGE("415#01", "nothing");
		assert_int_equal(rig_get(5, 2, 1), 4);
		assert_int_equal(rig_get(5, 4, 1), 4);
		ASK("05 05 04", "85");
		EXPECT("342#0000");
		EXCHANGE("415#01", "3C2#");
	}
}

static void missing_outputs_end_the_inputs_so_that_the_scanner_notices(void **state)
{
	(void)state;
	allocate(toy_config, COS | NO_ACKS);
	rig_set(5, 2, 9, 2, 100);
	establish(1000);
	EXCHANGE("415#01", "nothing");
	rig_wait_ms(5000);
	EXPECT_TOLD("ODL");
	EXPECT_NOTHING();
	ASK("4B 03 01 10 00", "CB 00");
	assert_int_equal(rig_get(3, 1, 5), 0x0011);
	assert_int_equal(rig_get(5, 2, 1), 1);
}

static void beside_poll_each_has_its_own_fate(void **state)
{
	(void)state;
	allocate(toy_config, COS | POLL);
	rig_set(5, 2, 9, 2, 1000);
	establish(100);
	ACK();
	EXCHANGE("415#01", "3C2#0000");
	rig_wait_ms(400);
	rig_drop_frames();
	assert_int_equal(rig_get(5, 4, 1), 4);
	EXCHANGE("415#01", "3C2#0000");
	ASK("4C 03 01 10", "CC");
	EXCHANGE("415#01", "3C2#0000");
	EXPECT_TOLD("ODDD");
}

static void releasing_poll_gives_up_its_outputs_though_instance_2_lives_on(void **state)
{
	(void)state;
	allocate(toy_config, COS | POLL);
	rig_set(5, 2, 9, 2, 0);
	ASK("4C 03 01 02", "CC");
	EXPECT_TOLD("OL");
	EXCHANGE("415#01", "3C2#");
	ASK("4C 03 01 10", "CC");
	EXPECT_TOLD("ODL");
	ASK("0E 05 02 01", "94 16 FF");
}

static void the_attributes_follow_the_choice(void **state)
{
	(void)state;
	/* Attributes 3 to 8, of instance 4 and then of instance 2. */
	static const struct {
		unsigned choice, wanted[2][6];
		const char *consumed_path;
	} cases[] = {
		{ COS,
		  { { 0x13, 0x342, 0x412, 0x01, 2, 0 }, { 0x82, 0x3C2, 0x415, 0x01, 0, 1 } },
		  "8E 20 2B 24 01" },
		{ CYCLIC | POLL,
		  { { 0x03, 0x342, 0x412, 0x01, 2, 0 }, { 0x82, 0x3C2, 0x415, 0x01, 2, 1 } },
		  "8E 20 2B 24 01" },
		{ COS | NO_ACKS,
		  { { 0x10, 0x342, 0xFFFF, 0x0F, 2, 0 }, { 0x80, 0xFFFF, 0x415, 0xF1, 0, 1 } },
		  "8E" },
	};

	for (size_t i = 0; i < 3; i++) {
		allocate(toy_config, cases[i].choice);
		for (unsigned id = 3; id <= 8; id++) {
			assert_int_equal(rig_get(5, 4, id), cases[i].wanted[0][id - 3]);
			assert_int_equal(rig_get(5, 2, id), cases[i].wanted[1][id - 3]);
		}
		ASK("0E 05 04 10", cases[i].consumed_path);
	}
	ASK("0E 05 02 0E", "8E");
}

static void large_inputs_are_produced_in_fragments(void **state)
{
	(void)state;
	allocate(toy_config, CYCLIC | NO_ACKS);
	ASK("10 05 04 0E 20 04 24 06 30 03", "90");
	toy.inputs[9] = 0x99;
	rig_set(5, 4, 9, 2, 100);
	EXPECT("342#0000000000000000");
	EXPECT("342#81000099");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(cyclic_data_keeps_its_period_whatever_changes),
		RIG_TEST(a_late_run_neither_shifts_the_cycle_nor_causes_a_burst),
		RIG_TEST(a_change_is_sent_at_once_and_restarts_the_heartbeat),
		RIG_TEST(without_a_packet_rate_there_is_no_heartbeat),
		RIG_TEST(only_masked_bits_are_news),
		RIG_TEST(the_inhibit_time_holds_news_back_and_sends_the_latest),
		RIG_TEST(unacknowledged_data_is_repeated_up_to_the_limit),
		RIG_TEST(missing_acks_time_out_both_directions),
		RIG_TEST(missing_outputs_end_the_inputs_so_that_the_scanner_notices),
		RIG_TEST(beside_poll_each_has_its_own_fate),
		RIG_TEST(releasing_poll_gives_up_its_outputs_though_instance_2_lives_on),
		RIG_TEST(the_attributes_follow_the_choice),
		RIG_TEST(large_inputs_are_produced_in_fragments),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
