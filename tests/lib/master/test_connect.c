/*
 * Open and Allocate against scripted nodes, frame by frame. The node has MAC ID 2: UCMM requests
 * on 780 and responses on 742, then requests on 700 and responses on 702; or 416, 414 and 413.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include "rigs/master_rig.h"

#include <cmocka.h>

#define DIALOGUE(...) MASTER_RIG_DIALOGUE(MASTER_UCMM_FIRST, __VA_ARGS__)
#define OPEN "780#024B0234"
#define OPENED "< 742#00CB02040A00"
#define CLOSE "780#024C0A00", "< 742#00CC"
#define ALLOCATE "416#004B03010100"
#define OWNED "< 413#00940C01"
#define GET_VENDOR "700#020E0100010001", "< 702#008E0100"
#define GET_VENDOR_XID "700#420E0100010001", "< 702#408E0100"
#define EXPECT_VENDOR "node 2\nexpect 1/1/1 == 1\n"

static void passes_and_tidies(struct master_rig *rig, const char *script)
{
	if (!master_rig_run(rig, script))
		fail_msg("%s", master_rig_output(rig));
	assert_int_equal(client_finish(&rig->client), 0);
}

static void connect_fails(struct master_rig *rig, const char *cause)
{
	assert_int_equal(client_connect(&rig->client, NODE_BIT(2)), 0);
	assert_string_equal(client_failure(&rig->client, 2).text, cause);
	assert_int_equal(client_finish(&rig->client), 0);
}

static void opens_asks_and_closes(void **state)
{
	DIALOGUE(OPEN, OPENED, "700#020E0100010001", "< 702#078E0900" /* for client 7 */,
	         "< 702#008E0100", CLOSE);

	passes_and_tidies(rig, EXPECT_VENDOR);
}

static void hardly_waits_for_a_group_2_only_node(void **state)
{
	DIALOGUE(OPEN, ALLOCATE, "< 413#00CB00", "414#400E010101", "< 413#408E0100",
	         "414#004C030101", "< 413#00CC");

	passes_and_tidies(rig, EXPECT_VENDOR);
	assert_in_range(rig->now_us - rig->sent[0].time_us, 20000, 21000);
}

static void waits_for_the_slow_proxy_of_an_owned_node(void **state)
{
	DIALOGUE(OPEN, ALLOCATE, OWNED, OPEN, "700#420E010101", "< 702#408E0100", CLOSE);

	master_rig_deliver(rig, "742#00CB00040A00", 1900000);
	passes_and_tidies(rig, EXPECT_VENDOR);
	assert_in_range(rig->sent[2].time_us - rig->sent[0].time_us, 1000000, 1030000);
}

static void names_an_owner_that_is_no_proxy(void **state)
{
	DIALOGUE(OPEN, ALLOCATE, OWNED, OPEN);

	connect_fails(rig, "error 0x0C/0x01 (object state conflict: owned by another master) to "
	                   "allocate 0x01 (explicit)");
}

static void gives_up_on_an_absent_node_after_one_timeout(void **state)
{
	DIALOGUE(OPEN, ALLOCATE, OPEN);

	connect_fails(rig, "no answer to allocate 0x01 (explicit) or to UCMM open");
	assert_int_equal(rig->now_us - rig->sent[1].time_us, MASTER_RIG_TIMEOUT_US);
}

static void releases_when_a_slow_node_grants_both(void **state)
{
	DIALOGUE(OPEN, ALLOCATE, OPENED, "< 413#00CB00", "416#004C030101", "< 413#00CC",
	         GET_VENDOR_XID, CLOSE);

	passes_and_tidies(rig, EXPECT_VENDOR);
}

static void closes_what_opens_after_allocate_has_won(void **state)
{
	DIALOGUE(OPEN, ALLOCATE, "< 413#00CB00", OPENED, CLOSE, "414#400E010101", "< 413#408E0100",
	         "414#004C030101", "< 413#00CC");

	passes_and_tidies(rig, EXPECT_VENDOR);
}

static void keeps_one_connection_when_both_opens_are_granted(void **state)
{
	DIALOGUE(OPEN, ALLOCATE, OWNED, OPEN, OPENED, "< 742#00CB02030B00", CLOSE,
	         "700#420E0100010001", "< 6C2#408E0100", "780#024C0B00", "< 742#00CC");

	passes_and_tidies(rig, EXPECT_VENDOR);
}

static void closes_what_opens_after_an_interruption(void **state)
{
	DIALOGUE(OPEN, CLOSE);

	rig->interrupt_us = rig->now_us + 1000;
	master_rig_deliver(rig, "742#00CB02040A00", 2000);
	assert_false(master_rig_run(rig, EXPECT_VENDOR));
	assert_int_equal(client_finish(&rig->client), 0);
}

static void takes_another_message_id_after_a_killed_run(void **state)
{
	DIALOGUE(OPEN, "< 742#00940204", "780#424B0233", "< 742#40CB02030B00", "6C0#020E0100010001",
	         "< 6C2#008E0100", "780#024C0B00", "< 742#00CC");

	passes_and_tidies(rig, EXPECT_VENDOR);
}

static void uses_group_1_if_the_node_lacks_group_3(void **state)
{
	DIALOGUE(OPEN, "< 742#00940201", "780#424B0204", "< 742#40CB000A0A00", "100#020E010101",
	         "< 282#008E0100", CLOSE);

	passes_and_tidies(rig, EXPECT_VENDOR);
}

static void uses_group_2_with_its_own_address_in_the_header(void **state)
{
	DIALOGUE(OPEN, "< 742#00940201", "780#424B0204", "< 742#40940201", "780#024B0210",
	         "< 742#00CB00100A00", "411#000E010101", "< 410#008E0100", CLOSE);

	passes_and_tidies(rig, EXPECT_VENDOR);
}

static void names_a_proxy_that_has_no_connection_free(void **state)
{
	DIALOGUE(OPEN, "< 742#00940202", "780#424B0204", "< 742#40940201", "780#024B0210",
	         "< 742#00940201", ALLOCATE, OWNED);

	connect_fails(rig,
	              "error 0x02/0x02 (resource unavailable) to UCMM open: no connection free");
}

static void names_the_cause_from_the_group_that_the_node_offers(void **state)
{
	DIALOGUE(OPEN, "< 742#00940201", "780#424B0204", "< 742#40940202", "780#024B0210",
	         "< 742#00940201", ALLOCATE);

	connect_fails(rig,
	              "error 0x02/0x02 (resource unavailable) to UCMM open: no connection free");
}

static void names_a_node_that_offers_no_group(void **state)
{
	DIALOGUE(OPEN, "< 742#00940201", "780#424B0204", "< 742#40940201", "780#024B0210",
	         "< 742#00940201", ALLOCATE);

	connect_fails(rig,
	              "error 0x02/0x01 (resource unavailable) to UCMM open: group not offered");
}

/* As in a scan. The refusal is a sign of life, so the master waits beyond the probe's time. */
static void waits_for_the_first_open_if_its_repeat_is_refused(void **state)
{
	DIALOGUE(OPEN, ALLOCATE, OPEN, "< 742#00940204", GET_VENDOR_XID, CLOSE);

	rig->client.master.settings.probe_us = 500000;
	master_rig_deliver(rig, "742#00CB02040A00", 800000);
	passes_and_tidies(rig, EXPECT_VENDOR);
}

static void names_the_refusal_if_the_first_open_was_lost(void **state)
{
	DIALOGUE(OPEN, ALLOCATE, OPEN, "< 742#00940202");

	connect_fails(rig,
	              "error 0x02/0x02 (resource unavailable) to UCMM open: no connection free");
}

static void goes_on_once_both_opens_are_refused(void **state)
{
	DIALOGUE(OPEN, ALLOCATE, OPEN, "< 742#00940204", "< 742#00940204", "780#424B0233",
	         "< 742#40CB02030B00", "6C0#420E0100010001", "< 6C2#408E0100", "780#024C0B00",
	         "< 742#00CC");

	passes_and_tidies(rig, EXPECT_VENDOR);
}

/* An IAI controller's answers: the scanner allocates poll alone, and closes while it polls. */
static void polls_through_ucmm_and_goes_on_after_close(void **state)
{
	DIALOGUE("780#3F4B0234", "< 77F#00CB02040A00", "700#3F4B030001000200", "< 73F#00CB02",
	         "700#7F0E0500020007", "< 73F#408E0100", "700#3F0E0500020008", "< 73F#008E0100",
	         "700#FF00100500020009", "< 73F#C0C000", "700#FF814B00", "< 73F#C0C100",
	         "< 73F#40904C00", "5FD#00", "< 3FF#10", "780#3F4C0A00", "< 77F#00CC", "5FD#01",
	         "< 3FF#11",
	         /* The end: is it still ours? */
	         "780#3F4B0234", "< 77F#00CB02040A00", "700#3F0E0300010005", "< 73F#008E0200",
	         "700#7F4C0300010002", "< 73F#40CC", "780#3F4C0A00", "< 77F#00CC");

	passes_and_tidies(
		rig, "node 63\npoll epr 75ms\nrelease explicit\noutput 01\nexpect input == 11\n");
}

#define ALLOCATE_POLL OPEN, OPENED, "700#024B030001000200", "< 702#00CB02"

static void never_releases_what_a_plc_has_taken_since(void **state)
{
	DIALOGUE(ALLOCATE_POLL, "700#420E0300010005", "< 702#408E0209", CLOSE);

	passes_and_tidies(rig, "node 2\nallocate poll\n");
}

static void never_takes_a_proxys_connection_for_its_own_leftover(void **state)
{
	DIALOGUE(OPEN, OPENED, "700#024B030001000200", "< 702#00940B02", "700#420E0300010005",
	         "< 702#408E0309", CLOSE);

	assert_false(master_rig_run(rig, "node 2\npoll\n"));
	assert_non_null(strstr(master_rig_output(rig), "owned by another master"));
	assert_int_equal(client_finish(&rig->client), 0);
}

static void asks_allocate_if_the_node_hides_its_owner(void **state)
{
	DIALOGUE(ALLOCATE_POLL, "700#420E0300010005", "< 702#409414FF", "700#024B030001000200",
	         "< 702#00940B02", "700#424C0300010002", "< 702#40CC", CLOSE);

	passes_and_tidies(rig, "node 2\nallocate poll\n");
}

static void closes_even_if_the_release_fails(void **state)
{
	DIALOGUE(ALLOCATE_POLL, "700#420E0300010005", "< 702#408E0200", "700#024C0300010002",
	         "< 702#009410FF", CLOSE);

	assert_true(master_rig_run(rig, "node 2\nallocate poll\n"));
	assert_int_equal(client_finish(&rig->client), NODE_BIT(2));
	assert_string_equal(client_failure(&rig->client, 2).text,
	                    "error 0x10 (device state conflict) to release 0x02 (poll)");
}

static void keeps_alive_and_never_closes_an_expired_instance(void **state)
{
	DIALOGUE(OPEN, OPENED, GET_VENDOR);

	passes_and_tidies(rig, "node 2\nconnect auto\nwait 3s\nsilence\nwait 11s\n");
}

static void opens_afresh_when_the_connection_is_gone(void **state)
{
	DIALOGUE(OPEN, OPENED, "700#020E0100010001", "700#420E0100010001", OPEN,
	         "< 742#00CB02030B00", "700#020E0100010001", "< 6C2#008E0100", "780#024C0B00",
	         "< 742#00CC");

	passes_and_tidies(rig, "node 2\nget 1/1/1 fails no-answer\n" EXPECT_VENDOR);
}

static void forgets_a_node_that_shuts_down(void **state)
{
	DIALOGUE(OPEN, OPENED, GET_VENDOR, "< 742#02CE010001000400");

	passes_and_tidies(rig, EXPECT_VENDOR "wait 1min\n");
}

static void a_script_forces_either_way(void **state)
{
	DIALOGUE(OPEN, OPENED, CLOSE, ALLOCATE, "< 413#00CB00", "414#404C030101", "< 413#40CC",
	         OPEN, OPEN);

	passes_and_tidies(rig,
	                  "node 2\nconnect ucmm\nconnect group2\nconnect ucmm fails no-answer\n");
}

static void a_script_about_the_predefined_connection_gets_it(void **state)
{
	DIALOGUE(ALLOCATE, "< 413#00CB00", "414#400E010101", "< 413#408E0100", "414#000E050101",
	         "< 413#008E03", "414#404C030101", "< 413#40CC");

	passes_and_tidies(rig, EXPECT_VENDOR "expect connection/1/state == 3\n");
}

static void allocate_falls_back_to_ucmm(void **state)
{
	DIALOGUE(ALLOCATE, OPEN, OPENED, GET_VENDOR_XID, CLOSE);

	passes_and_tidies(rig, "node 2\nallocate\n" EXPECT_VENDOR);
}

static void refuses_those_who_probe_its_own_address(void **state)
{
	DIALOGUE("740#49940202", "740#099416FF", "403#09940202");

	master_rig_deliver(rig, "789#404B0234", 1000);
	master_rig_deliver(rig, "789#004C0A00", 2000);
	master_rig_deliver(rig, "406#094B03010109", 3000);
	master_rig_deliver(rig, "789#014B0234", 4000); /* for node 1 */
	passes_and_tidies(rig, "wait 1s\n");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, master_rig_setup, master_rig_teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(opens_asks_and_closes),
		TEST(hardly_waits_for_a_group_2_only_node),
		TEST(waits_for_the_slow_proxy_of_an_owned_node),
		TEST(names_an_owner_that_is_no_proxy),
		TEST(gives_up_on_an_absent_node_after_one_timeout),
		TEST(releases_when_a_slow_node_grants_both),
		TEST(closes_what_opens_after_allocate_has_won),
		TEST(keeps_one_connection_when_both_opens_are_granted),
		TEST(closes_what_opens_after_an_interruption),
		TEST(takes_another_message_id_after_a_killed_run),
		TEST(uses_group_1_if_the_node_lacks_group_3),
		TEST(uses_group_2_with_its_own_address_in_the_header),
		TEST(names_a_proxy_that_has_no_connection_free),
		TEST(names_the_cause_from_the_group_that_the_node_offers),
		TEST(names_a_node_that_offers_no_group),
		TEST(waits_for_the_first_open_if_its_repeat_is_refused),
		TEST(names_the_refusal_if_the_first_open_was_lost),
		TEST(goes_on_once_both_opens_are_refused),
		TEST(polls_through_ucmm_and_goes_on_after_close),
		TEST(never_releases_what_a_plc_has_taken_since),
		TEST(never_takes_a_proxys_connection_for_its_own_leftover),
		TEST(asks_allocate_if_the_node_hides_its_owner),
		TEST(closes_even_if_the_release_fails),
		TEST(keeps_alive_and_never_closes_an_expired_instance),
		TEST(opens_afresh_when_the_connection_is_gone),
		TEST(forgets_a_node_that_shuts_down),
		TEST(a_script_forces_either_way),
		TEST(a_script_about_the_predefined_connection_gets_it),
		TEST(allocate_falls_back_to_ucmm),
		TEST(refuses_those_who_probe_its_own_address),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
