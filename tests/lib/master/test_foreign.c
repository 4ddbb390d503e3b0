/* The master against scripted nodes with habits that ours lack. The node has MAC ID 5. */
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include "rigs/master_rig.h"

#include <cmocka.h>

#define DIALOGUE(...) MASTER_RIG_DIALOGUE(MASTER_GROUP2_ONLY, __VA_ARGS__)
#define CONNECT "42E#004B03010100", "< 42B#00CB00"
#define ALLOCATE_POLL CONNECT, "42C#404B03010200", "< 42B#40CB00"
/* `inputs` bytes in and one out. */
#define OPEN_POLL(inputs)                                                            \
	ALLOCATE_POLL, "42C#000E050207", inputs, "42C#400E050208", "< 42B#408E0100", \
		"42C#0010050209FA00", "< 42B#0090FA00"

static void passes(struct master_rig *rig, const char *script)
{
	if (!master_rig_run(rig, script))
		fail_msg("%s", master_rig_output(rig));
}

static void fails_with(struct master_rig *rig, const char *script, const char *cause)
{
	assert_false(master_rig_run(rig, script));
	if (!strstr(master_rig_output(rig), cause))
		fail_msg("%s", master_rig_output(rig));
}

static void writes_paths_in_body_format_4(void **state)
{
	DIALOGUE("42E#004B03010100", "< 42B#00CB04", "42C#C0000E0320012401", "< 42B#C0C000",
	         "42C#C0813001", "< 42B#C0C100", "< 42B#408E0100", "42C#8000100421002C01",
	         "< 42B#80C000", "42C#80812402300307", "< 42B#80C100", "< 42B#0090",
	         "42C#404C022003240101", "< 42B#40CC");

	passes(rig, "node 5\nexpect 1/1/1 == 1\nset 300/2/3 usint 7\n");
	assert_int_equal(client_finish(&rig->client), 0);
}

static void names_an_unknown_body_format_and_releases(void **state)
{
	DIALOGUE("42E#004B03010100", "< 42B#00CB07", "42E#404C030101", "< 42B#40CC");

	fails_with(rig, "node 5\nallocate\nwait 1min\nget 1/1/1\n", "the node wants body format 7");
	assert_int_equal(client_finish(&rig->client), 0);
}

static void asks_for_no_size_if_the_body_format_is_at_fault(void **state)
{
	DIALOGUE("42E#004B03010100", "< 42B#00CB07", "42E#404B03010200", "< 42B#40CB07");

	fails_with(rig, "node 5\npoll\n", "the node wants body format 7");
	assert_null(strstr(master_rig_output(rig), "give the size"));
}

static void copes_with_an_xid_that_is_not_echoed(void **state)
{
	DIALOGUE(CONNECT, "42C#400E010107", "< 42B#80008E0641424344", "42C#C0C000",
	         "< 42B#80814546", "42C#C0C100", "42C#000E010101", "< 42B#008E0100",
	         "42C#000E010102", "< 42B#008E0200");

	passes(rig, "node 5\nexpect 1/1/7 == ABCDEF\nexpect 1/1/1 == 1\nexpect 1/1/2 == 2\n");
	assert_true(rig->now_us - rig->sent[0].time_us < 10000);
}

static void does_not_take_a_late_answer_for_that_habit(void **state)
{
	DIALOGUE(CONNECT, "42C#400E010101", "42E#004B03010100", "< 42B#409414FF", "< 42B#00940B02",
	         "42C#400E010102", "< 42B#408E0200");

	passes(rig, "node 5\nget 1/1/1 fails no-answer\nexpect 1/1/2 == 2\n");
	assert_false(rig->client.master.nodes[5].ignores_xid);
}

static void allocates_on_message_6_after_a_refusal_on_message_4(void **state)
{
	DIALOGUE(CONNECT, "42C#404B03010200", "< 42B#409408FF", "42E#004B03010200", "< 42B#00CB00",
	         "42E#404C030103", "< 42B#40CC");

	passes(rig, "node 5\nallocate poll\n");
	assert_int_equal(client_finish(&rig->client), 0);
}

static void allocates_on_message_6_after_silence_on_message_4(void **state)
{
	DIALOGUE(CONNECT, "42C#404B03010200", "42E#004B03010200", "< 42B#00CB00");

	passes(rig, "node 5\nallocate poll\n");
}

static void releases_on_message_6_after_a_refusal_on_message_4(void **state)
{
	DIALOGUE(CONNECT, "42C#404C030101", "< 42B#409408FF", "42E#004C030101", "< 42B#00CC");

	passes(rig, "node 5\nallocate\nrelease\n");
}

static void asks_for_a_size_that_the_node_refuses(void **state)
{
	DIALOGUE(ALLOCATE_POLL, "42C#000E050207", "< 42B#009414FF", "42C#4010050209FA00",
	         "< 42B#4090FA00", "42D#000000", "< 3C5#1020");

	fails_with(rig, "node 5\npoll\n", "give the size with input-size");
	passes(rig, "node 5\npoll input-size 2 output-size 3\nexpect input == 10 20\n");
}

static void takes_a_size_of_one_byte(void **state)
{
	DIALOGUE(OPEN_POLL("< 42B#008E02"), "42D#00", "< 3C5#1020");

	passes(rig, "node 5\npoll\nexpect input == 10 20\n");
}

static void takes_short_inputs_if_told_to(void **state)
{
	DIALOGUE(OPEN_POLL("< 42B#008E0400"), "42D#00", "< 3C5#10");

	passes(rig, "node 5\npoll short\nexpect input == 10\n");
	assert_int_equal(rig->client.master.nodes[5].inputs[MASTER_POLL_INPUT].messages, 1);
}

/* Answers one poll, and then no more. */
static void loses_poll(struct master_rig *rig, const char *response, const char *cause)
{
	passes(rig, "node 5\npoll\n");
	rig->dialogue = NULL;
	master_rig_deliver(rig, response, 1000);
	fails_with(rig, "wait 1min\n", cause);
}

static void names_a_short_response(void **state)
{
	DIALOGUE(OPEN_POLL("< 42B#008E0200"), "42D#00", "< 3C5#1020");

	loses_poll(rig, "3C5#10", "got one of 1 byte instead of 2");
}

static void names_an_empty_response(void **state)
{
	DIALOGUE(OPEN_POLL("< 42B#008E0900"), "42D#00", "< 3C5#0001020304050607", "< 3C5#810809");

	loses_poll(rig, "3C5#", "got an empty one");
}

static void names_a_response_that_should_be_in_fragments(void **state)
{
	DIALOGUE(OPEN_POLL("< 42B#008E0900"), "42D#00", "< 3C5#0001020304050607", "< 3C5#810809");

	loses_poll(rig, "3C5#1020", "got frames that do not join into 9 bytes");
}

static void takes_an_empty_answer_to_idle_but_not_its_old_inputs(void **state)
{
	DIALOGUE(OPEN_POLL("< 42B#008E0100"), "42D#00", "< 3C5#10", "42D#", "< 3C5#");

	fails_with(rig, "node 5\npoll\nidle\nexpect input == 10\n", "t.dns:4:");
}

static void takes_changes_from_a_node_without_outputs(void **state)
{
	DIALOGUE(CONNECT, "42C#404B03011000", "< 42B#40CB00", "42C#000E050407", "< 42B#008E0100",
	         "42C#400E050208", "< 42B#409416FF", "42C#0010050209FA00", "< 42B#009416FF",
	         "42C#4010050409FA00", "< 42B#4090FA00", "< 345#80", "42A#");

	passes(rig, "node 5\ncos\nexpect input == 80 for 900ms\n");
}

static void keeps_its_connections_through_a_reset_of_their_class(void **state)
{
	DIALOGUE(ALLOCATE_POLL, "42C#00050500", "< 42B#0085", "42E#404B03010100", "< 42B#40940B02",
	         "42C#004C030103", "< 42B#00CC");

	passes(rig, "node 5\nallocate poll\nservice reset connection/0\nrelease\n");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, master_rig_setup, master_rig_teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(writes_paths_in_body_format_4),
		TEST(names_an_unknown_body_format_and_releases),
		TEST(asks_for_no_size_if_the_body_format_is_at_fault),
		TEST(copes_with_an_xid_that_is_not_echoed),
		TEST(does_not_take_a_late_answer_for_that_habit),
		TEST(allocates_on_message_6_after_a_refusal_on_message_4),
		TEST(allocates_on_message_6_after_silence_on_message_4),
		TEST(releases_on_message_6_after_a_refusal_on_message_4),
		TEST(asks_for_a_size_that_the_node_refuses),
		TEST(takes_a_size_of_one_byte),
		TEST(takes_short_inputs_if_told_to),
		TEST(names_a_short_response),
		TEST(names_an_empty_response),
		TEST(names_a_response_that_should_be_in_fragments),
		TEST(takes_an_empty_answer_to_idle_but_not_its_old_inputs),
		TEST(takes_changes_from_a_node_without_outputs),
		TEST(keeps_its_connections_through_a_reset_of_their_class),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
