/* The offline connection set. The node has MAC ID 2, vendor 2F00 and serial number 32255100. */
#include "rigs/toy.h"

#define RIVAL_ANSWERS "417#80010002000000"
#define CHECKS_AT_9 "44F#002F0032255100"

static void start(bool offline_set)
{
	struct dn_config config = toy_config;

	config.offline_set = offline_set;
	toy_start(config);
}

static void fault(void)
{
	start(true);
	rig_send(RIVAL_ANSWERS);
	rig_drop_frames();
}

static enum dn_led led(void)
{
	return dn_node_status(rig.slave).network_led;
}

static void who_is_answered_after_50_ms_times_the_chosen_byte(void **state)
{
	(void)state;
	fault();
	EXCHANGE("7ED#3F4B00", "7EC#002F0032255100");
	EXCHANGE("7ED#3F4B03", "nothing");
	rig_wait_ms(0x32 * UINT64_C(50) - 1);
	EXPECT_NOTHING();
	rig_wait_ms(1);
	EXPECT("7EC#002F0032255100");
	rig_wait_ms(13000);
	EXPECT_NOTHING();
}

static void the_first_byte_selects_by_mask_or_by_address(void **state)
{
	(void)state;
	fault();
	EXCHANGE("7ED#3F4C", "7EC#3FCC");
	EXCHANGE("7ED#034C", "7EC#03CC");
	EXCHANGE("7ED#424C", "7EC#42CC");
	EXCHANGE("7ED#3D4C", "nothing");
	EXCHANGE("7ED#434C", "nothing");
	EXCHANGE("7ED#BF4C", "nothing");
	EXCHANGE("7ED#434B00", "nothing");
	assert_int_equal(led(), DN_LED_RED);
}

static void identify_flashes_one_nodes_led_for_500_ms(void **state)
{
	(void)state;
	fault();
	EXCHANGE("7ED#3F4C2F0033255100", "nothing");
	EXCHANGE("7ED#3F4C2F0032255100", "7EC#3FCC");
	rig_wait_ms(400);
	EXCHANGE("7ED#3F4C2F0032255100", "7EC#3FCC");
	rig_wait_ms(499);
	assert_int_equal(led(), DN_LED_FLASHING_RED_GREEN);
	rig_wait_ms(1);
	assert_int_equal(led(), DN_LED_RED);
	assert_int_equal(rig.events[DN_EVENT_IDENTIFIED], 2);
}

static void malformed_requests_are_ignored(void **state)
{
	static const char *const frames[] = {
		"7ED#",
		"7ED#3F",
		"7ED#3F4B",
		"7ED#3F4B07",
		"7ED#3F4B0000",
		"7ED#3F4C2F",
		"7ED#094D2F00322551",
		"7ED#404D2F0032255100",
		"7ED#094D300032255100",
		"7ED#094E2F0032255100",
		"7EF#004B010002000000",
	};

	(void)state;
	fault();
	for (size_t i = 0; i < sizeof(frames) / sizeof(*frames); i++)
		rig_send(frames[i]);
	rig_wait_ms(13000);
	EXPECT_NOTHING();
}

static void a_new_address_is_stored_before_it_is_checked(void **state)
{
	(void)state;
	fault();
	rig.slow_disk = true;
	EXCHANGE("7ED#3F4B03", "nothing");
	EXCHANGE("7ED#094D2F0032255100", "nothing");
	rig_finish_save(true);
	EXPECT(CHECKS_AT_9);
	rig_go_on_line();
	rig_wait_ms(13000);
	EXPECT_NOTHING();
	start(true);
	EXPECT(CHECKS_AT_9);
}

static void a_node_stays_faulted_if_its_address_cannot_be_stored(void **state)
{
	(void)state;
	fault();
	rig.slow_disk = true;
	rig_send("7ED#094D2F0032255100");
	rig_finish_save(false);
	EXCHANGE("7ED#424C", "7EC#42CC");
}

static void a_bus_that_goes_down_during_the_save_is_awaited(void **state)
{
	(void)state;
	fault();
	rig.slow_disk = true;
	rig_send("7ED#094D2F0032255100");
	rig_bus(DN_BUS_DOWN);
	rig_finish_save(true);
	EXPECT_NOTHING();
	rig_bus(DN_BUS_UP);
	EXPECT(CHECKS_AT_9);
}

static void the_same_address_is_checked_again_and_a_taken_one_is_kept(void **state)
{
	(void)state;
	fault();
	EXCHANGE("7ED#024D2F0032255100", "417#002F0032255100");
	rig_send(RIVAL_ANSWERS);
	EXCHANGE("7ED#094D2F0032255100", CHECKS_AT_9);
	rig_send("44F#80010002000000");
	EXCHANGE("7ED#494C", "7EC#49CC");
}

static void only_a_duplicate_address_makes_a_node_listen(void **state)
{
	(void)state;
	start(true);
	rig_go_on_line();
	EXCHANGE("7ED#3F4C", "nothing");
	EXCHANGE("7ED#094D2F0032255100", "nothing");
	rig_bus(DN_BUS_OFF);
	EXCHANGE("7ED#3F4C", "nothing");
	start(false);
	rig_send(RIVAL_ANSWERS);
	rig_drop_frames();
	EXCHANGE("7ED#3F4C", "nothing");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(who_is_answered_after_50_ms_times_the_chosen_byte),
		RIG_TEST(the_first_byte_selects_by_mask_or_by_address),
		RIG_TEST(identify_flashes_one_nodes_led_for_500_ms),
		RIG_TEST(malformed_requests_are_ignored),
		RIG_TEST(a_new_address_is_stored_before_it_is_checked),
		RIG_TEST(a_node_stays_faulted_if_its_address_cannot_be_stored),
		RIG_TEST(a_bus_that_goes_down_during_the_save_is_awaited),
		RIG_TEST(the_same_address_is_checked_again_and_a_taken_one_is_kept),
		RIG_TEST(only_a_duplicate_address_makes_a_node_listen),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
