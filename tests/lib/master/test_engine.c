/*
 * The master against a scripted slave, frame by frame. The slave is node 5: requests on 42C and
 * 42E, responses on 42B, polls on 42D and 3C5. XID, 0x40 in the first byte, alternates.
 */
#include <setjmp.h>
#include <stdarg.h>

#include "rigs/master_rig.h"

#include <cmocka.h>

#define DIALOGUE(...) MASTER_RIG_DIALOGUE(MASTER_GROUP2_ONLY, __VA_ARGS__)
#define CONNECT "42E#004B03010100", "< 42B#00CB00"
/* Allocates poll, reads one byte each way, and sets an EPR of 250 ms. */
#define OPEN_POLL                                                                        \
	CONNECT, "42C#404B03010200", "< 42B#40CB00", "42C#000E050207", "< 42B#008E0100", \
		"42C#400E050208", "< 42B#408E0100", "42C#0010050209FA00", "< 42B#0090FA00"

static void checks_its_mac_id_twice_then_defends_it(void **state)
{
	static const char *const lines[] = { "457#00000078563412", "457#00000078563412",
		                             "457#80000078563412", NULL };
	const struct master_settings settings = { .mac_id = 10,
		                                  .serial_number = 0x12345678,
		                                  .timeout_us = MASTER_RIG_TIMEOUT_US };
	struct master_rig *rig = *state;

	rig->dialogue = lines;
	client_start(&rig->client, &rig->port, &settings);
	assert_int_equal(rig->sent[1].time_us, 1000000);
	assert_int_equal(rig->now_us, 2000000);
	master_rig_deliver(rig, "457#00010001000000", 0);
	assert_true(client_wait_until(&rig->client, 3000000));
}

static void gives_way_to_a_rival_that_is_also_checking(void **state)
{
	const struct master_settings settings = { .timeout_us = MASTER_RIG_TIMEOUT_US };
	struct master_rig *rig = *state;

	master_rig_deliver(rig, "407#00010001000000", 500000);
	client_start(&rig->client, &rig->port, &settings);
	assert_string_equal(rig->client.halt_reason.text,
	                    "another node has MAC ID 0; choose a free one with --mac");
	assert_int_equal(rig->sent_count, 1);
}

static void releases_nothing_once_its_mac_id_proves_taken(void **state)
{
	DIALOGUE(CONNECT, "< 407#80010001000000");

	assert_false(master_rig_run(rig, "node 5\nallocate\nwait 1s\n"));
	client_finish(&rig->client);
	assert_int_equal(rig->sent_count, 1);
}

static void reports_a_bus_that_takes_no_frames(void **state)
{
	struct master_rig *rig = master_rig_talk(state, MASTER_GROUP2_ONLY, NULL);

	rig->jammed = true;
	assert_false(master_rig_run(rig, "node 5\nallocate\n"));
	assert_string_equal(master_rig_output(rig),
	                    "t.dns:2: allocate\n  cannot send on the bus; is another node on it, "
	                    "at this baud rate?\n");
}

static void uses_the_body_format_that_the_node_announces(void **state)
{
	DIALOGUE("40E#004B03010100", "< 40B#00CB01", "40C#400E01010001", "< 40B#408E0100",
	         "416#004B03010100", "< 413#00CB02", "414#400E0100010001", "< 413#408E0100",
	         "41E#004B03010100", "< 41B#00CB03", "41C#400E01000101", "< 41B#408E0100");

	assert_true(master_rig_run(rig, "node 1\nexpect 1/1/1 == 1\nnode 2\nexpect 1/1/1 == 1\n"
	                                "node 3\nexpect 1/1/1 == 1\n"));
	assert_false(master_rig_run(rig, "node 3\nget 1/256/1\n"));
	assert_string_equal(master_rig_output(rig),
	                    "t.dns:2: get 1/256/1\n  node 3: wanted success, got no way to get "
	                    "identity/256/vendor-id: the class or instance is too large for the "
	                    "node's body format 16/8\n");
}

static void ignores_what_is_not_its_response(void **state)
{
	DIALOGUE(CONNECT, "42C#400E010101", "< 42B#408E0400", "42C#000E010101",
	         "< 42B#408E0100",         /* the other XID */
	         "< 42B#018E0200",         /* for master 1 */
	         "< 42B#00900300",         /* to a Set */
	         "< 42B#05CD010003000000", /* a heartbeat */
	         "< 42B#008E0400");

	assert_true(master_rig_run(rig, "node 5\nexpect 1/1/1 == 4\nexpect 1/1/1 == 4\n"));
}

static void fragments_both_ways_with_acks(void **state)
{
	DIALOGUE(CONNECT, "42C#C000102801040541", "< 42B#C0C100" /* the wrong count */,
	         "42C#C000102801040541", "< 42B#C0C000", "42C#C08142434445", "< 42B#C0C100",
	         "< 42B#4090", "42C#000E280104", "< 42B#80008E0741424344", "42C#80C000",
	         "< 42B#80008E0741424344" /* again */, "42C#80C000", "< 42B#8081454647",
	         "42C#80C100");

	assert_true(master_rig_run(rig, "node 5\nset 0x28/1/4 ABCDE\n"
	                                "expect 0x28/1/4 == ABCDEFG\n"));
	assert_int_equal(rig->sent[2].time_us - rig->sent[1].time_us, MASTER_RIG_TIMEOUT_US);
}

static void stops_sending_fragments_when_the_node_is_full(void **state)
{
	DIALOGUE(CONNECT, "42C#C000102801040541", "< 42B#C0C001");

	assert_false(master_rig_run(rig, "node 5\nset 0x28/1/4 ABCDE\n"));
	assert_int_equal(client_reply(&rig->client, 5)->outcome, MASTER_TOO_LONG);
}

static void keeps_the_connection_alive_at_its_packet_rate(void **state)
{
	DIALOGUE(CONNECT, "42C#400E010101", "< 42B#408E0100", "42C#00100501096400",
	         "< 42B#00906400", "42C#400E010101", "< 42B#408E0100");

	assert_true(master_rig_run(rig, "node 5\nallocate\nexpect no frame 42B for 3s\n"
	                                "set 5/1/9 100\nwait 150ms\nsilence\nwait 1min\n"));
	assert_in_range(rig->sent[1].time_us - rig->sent[0].time_us, 2500000, 2501000);
	assert_int_equal(rig->sent[3].time_us - rig->sent[2].time_us, 100000);
}

static void takes_over_what_a_killed_run_left(void **state)
{
	DIALOGUE("42E#004B03010100", "< 42B#00940B02", "42E#404C030101", "< 42B#40CC", CONNECT);

	assert_true(master_rig_run(rig, "node 5\nallocate\n"));
}

static void never_releases_another_masters_node(void **state)
{
	DIALOGUE(CONNECT, "42E#404B03010100", "< 42B#40940C01");

	assert_true(master_rig_run(rig, "node 5\nallocate\nsilence\nwait 11s\n"));
	assert_int_equal(client_finish(&rig->client), NODE_BIT(5));
}

static void releases_one_by_one_when_a_connection_is_gone(void **state)
{
	DIALOGUE("42E#004B03010300", "< 42B#00CB00", "42C#404C030103", "< 42B#40940B02",
	         "42C#004C030102", "< 42B#00940B02", "42C#404C030101", "< 42B#40CC");

	assert_true(master_rig_run(rig, "node 5\nallocate explicit poll\n"));
	assert_int_equal(client_finish(&rig->client), 0);
}

static void releases_an_allocation_that_lands_after_an_interruption(void **state)
{
	DIALOGUE("42E#004B03010100", "42C#404C030101", "< 42B#40CC");

	rig->interrupt_us = rig->now_us + 1000;
	master_rig_deliver(rig, "42B#00CB00", 2000);
	assert_false(master_rig_run(rig, "node 5\nallocate\n"));
	assert_int_equal(client_finish(&rig->client), 0);
}

static void polls_on_time_and_sends_changes_at_once(void **state)
{
	DIALOGUE(OPEN_POLL, "42D#00", "< 3C5#10", "42D#00", "< 3C5#10", "42D#04", "< 3C5#11",
	         "42D#", "< 3C5#12", "42C#404C030103", "< 42B#40CC");

	assert_true(master_rig_run(rig, "node 5\npoll\nwait 60ms\noutput bit 2 on\n"
	                                "expect input == 11\nidle\nexpect input == 12\n"));
	assert_int_equal(rig->sent[6].time_us - rig->sent[5].time_us, 50000);
	assert_in_range(rig->sent[7].time_us - rig->sent[5].time_us, 60000, 61000);
	assert_int_equal(client_finish(&rig->client), 0);
}

static void fails_when_responses_have_the_wrong_size(void **state)
{
	DIALOGUE(OPEN_POLL, "42D#00", "< 3C5#10", "< 3C5#1000");

	assert_true(master_rig_run(rig, "node 5\npoll\n"));
	rig->dialogue = NULL;
	assert_false(master_rig_run(rig, "wait 1min\n"));
	assert_int_equal(rig->now_us - rig->sent[5].time_us, 4 * 250000 + 100);
	assert_string_equal(master_rig_output(rig),
	                    "t.dns:1: wait 1min\n  node 5: wanted a poll response within 1 s, got "
	                    "one of 2 bytes instead of 1\n");
}

static void sees_a_glitch_between_two_good_inputs(void **state)
{
	DIALOGUE(OPEN_POLL, "42D#00", "< 3C5#10", "42D#00", "< 3C5#11", "< 3C5#10");

	assert_false(master_rig_run(rig, "node 5\npoll\nexpect input bit 0 off for 1s\n"));
	assert_string_equal(
		master_rig_output(rig),
		"t.dns:3: expect input bit 0 off for 1s\n  node 5: wanted 0 for 1 s, got "
		"1 in the inputs 11 after 50 ms\n");
}

static void strobes_on_its_own_identifier(void **state)
{
	/* Node 13 is bit 5 of byte 1. */
	DIALOGUE("46E#004B03010100", "< 46B#00CB00", "46C#404B03010400", "< 46B#40CB00",
	         "46C#000E050307", "< 46B#008E0100", "46C#4010050309FA00", "< 46B#4090FA00",
	         "400#0000000000000000", "< 38D#01", "400#0020000000000000", "< 38D#02", "400#",
	         "< 38D#03");

	assert_true(master_rig_run(rig, "node 13\nstrobe\noutput strobe on\nidle\n"
	                                "expect strobe input == 03\n"));
}

static void acknowledges_change_of_state_until_silenced(void **state)
{
	DIALOGUE(CONNECT, "42C#404B03011000", "< 42B#40CB00", "42C#80001005040E2004",
	         "< 42B#80C000", "42C#8081243C3003", "< 42B#80C100", "< 42B#0090",
	         "42C#40100504111400", "< 42B#4090", "42C#000E050407", "< 42B#008E0100",
	         "42C#400E050208", "< 42B#408E0100", "42C#0010050209E803", "< 42B#0090E803",
	         "42C#4010050409E803", "< 42B#4090E803", "< 345#80", "42A#", "42D#00", "< 3C5#");

	assert_true(master_rig_run(rig, "node 5\ncos every 1s input 60 inhibit 20ms\n"
	                                "expect input == 80\nsilence\n"));
	master_rig_deliver(rig, "345#81", 1000);
	assert_true(master_rig_run(rig, "expect frame 345#81\nwait 1min\n"));
}

static void shows_the_frame_that_came_instead(void **state)
{
	DIALOGUE("42C#000E010101", "< 42B#008E0100", "42C#000E010163", "< 42B#009414FF");

	assert_false(master_rig_run(rig, "send 42C#000E010101\nexpect frame 42B#008Exx00\n"
	                                 "send 42C#000E010163\nexpect frame 42B#008Exxxx\n"));
	assert_string_equal(master_rig_output(rig),
	                    "t.dns:4: expect frame 42B#008Exxxx\n"
	                    "  wanted 42B#008Exxxx within 2 s, got 42B#009414FF\n");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, master_rig_setup, master_rig_teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(checks_its_mac_id_twice_then_defends_it),
		TEST(gives_way_to_a_rival_that_is_also_checking),
		TEST(releases_nothing_once_its_mac_id_proves_taken),
		TEST(reports_a_bus_that_takes_no_frames),
		TEST(uses_the_body_format_that_the_node_announces),
		TEST(ignores_what_is_not_its_response),
		TEST(fragments_both_ways_with_acks),
		TEST(stops_sending_fragments_when_the_node_is_full),
		TEST(keeps_the_connection_alive_at_its_packet_rate),
		TEST(takes_over_what_a_killed_run_left),
		TEST(never_releases_another_masters_node),
		TEST(releases_one_by_one_when_a_connection_is_gone),
		TEST(releases_an_allocation_that_lands_after_an_interruption),
		TEST(polls_on_time_and_sends_changes_at_once),
		TEST(fails_when_responses_have_the_wrong_size),
		TEST(sees_a_glitch_between_two_good_inputs),
		TEST(strobes_on_its_own_identifier),
		TEST(acknowledges_change_of_state_until_silenced),
		TEST(shows_the_frame_that_came_instead),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
