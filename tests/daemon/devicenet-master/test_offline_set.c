/* Group 4 against scripted nodes. The faulted one has vendor 0x0323 and serial number 1. */
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include "devicenet-master/client/offline_set.h"
#include "rigs/master_rig.h"

#include <cmocka.h>

#define DIALOGUE(...) MASTER_RIG_DIALOGUE(MASTER_GROUP2_ONLY, __VA_ARGS__)
#define CLAIM "7EF#004B000000000000"
#define IDENTIFY "7ED#3F4C230301000000", "< 7EC#3FCC"
#define PROBE_7 "43E#004B03010100"
#define MOVE_TO_7 CLAIM, IDENTIFY, PROBE_7, "7ED#074D230301000000"
#define ITS_CHECK "< 43F#00230301000000"

static const struct faulted_node to_7 = { 0x0323, 1, 7 };
static struct offline_set set;
static struct problem problem;

static bool claim(struct master_rig *rig)
{
	set = (struct offline_set){ 0 };
	return offline_claim(&set, &rig->client, &problem);
}

static void move_fails(struct master_rig *rig, const char *cause)
{
	assert_true(claim(rig));
	assert_false(offline_move(&set, &to_7, &problem));
	assert_string_equal(problem.text, cause);
}

static void claims_twice_and_then_defends_the_set(void **state)
{
	DIALOGUE(CLAIM, CLAIM, "7EE#00CB000000000000");

	rig->client.master.settings.quick = false;
	assert_true(claim(rig));
	assert_int_equal(rig->sent[1].time_us - rig->sent[0].time_us, 1000000);
	assert_int_equal(rig->now_us - rig->sent[0].time_us, 2000000);
	master_rig_deliver(rig, "7EF#3E4B010002000000", 0);
	client_wait_until(&rig->client, rig->now_us + 1000);
}

static void leaves_the_set_to_its_owner(void **state)
{
	DIALOGUE(CLAIM, "< 7EE#3ECB010002000000");

	assert_false(claim(rig));
	assert_non_null(strstr(problem.text, "the tool at MAC ID 62"));
}

static void does_not_wait_for_who_if_no_node_is_faulted(void **state)
{
	DIALOGUE(CLAIM, "7ED#3F4C");

	assert_true(claim(rig) && offline_find(&set));
	assert_int_equal(set.node_count, 0);
}

static void waits_for_the_slowest_answer_at_each_address(void **state)
{
	DIALOGUE(CLAIM);

	assert_true(claim(rig));
	rig->dialogue = NULL;
	rig->client.master.settings.quick = false;
	master_rig_deliver(rig, "7EC#3FCC", 100);
	master_rig_deliver(rig, "7EC#45CC", 30000);
	master_rig_deliver(rig, "7EC#7FCC", 330000);
	/* Who goes to MAC ID 5 after 0.82 s, and to 63 after another 13.25 s. */
	master_rig_deliver(rig, "7EC#00230301000000", 870000);
	master_rig_deliver(rig, "7EC#002303FF000000", 820000 + 255 * 50000);
	master_rig_deliver(rig, "7EC#00010002000000", 14170000);
	assert_true(offline_find(&set));
	assert_int_equal(master_rig_count(rig, "7ED#454B03") + master_rig_count(rig, "7ED#7F4B03"),
	                 2);
	assert_int_equal(set.node_count, 3);
	assert_int_equal(set.nodes[1].serial_number, 255);
	assert_int_equal(set.nodes[1].mac_id, 5);
	assert_int_equal(set.nodes[2].vendor_id, 1);
	assert_int_equal(set.nodes[2].mac_id, 63);
}

static void repeats_identify_before_the_led_stops(void **state)
{
	DIALOGUE(CLAIM, IDENTIFY, IDENTIFY, IDENTIFY);

	assert_true(claim(rig) && offline_flash(&set, &to_7, 500000, &problem));
	assert_in_range(rig->sent[2].time_us - rig->sent[1].time_us, 250000, 251000);
}

static void moves_a_node_and_reads_its_serial_number(void **state)
{
	DIALOGUE(MOVE_TO_7, ITS_CHECK, "43E#404B03010100" /* It still checks. */, PROBE_7,
	         "< 43B#00CB00", "43C#400E010106", "< 43B#408E01000000");

	assert_true(claim(rig) && offline_move(&set, &to_7, &problem));
}

static void moves_nothing_to_an_address_in_use(void **state)
{
	DIALOGUE(CLAIM, IDENTIFY, PROBE_7, "< 43B#00940C01");

	move_fails(rig, "MAC ID 7 is in use; choose a free one");
}

static void names_a_node_that_is_not_there(void **state)
{
	DIALOGUE(CLAIM, "7ED#3F4C230301000000");

	move_fails(rig, "no faulted node has vendor 803 and serial number 0x00000001");
}

static void names_a_node_that_does_not_obey(void **state)
{
	DIALOGUE(MOVE_TO_7);

	move_fails(rig, "the node did not take MAC ID 7; its switches may fix its address");
}

static void names_a_rival_that_answers_only_the_check(void **state)
{
	DIALOGUE(MOVE_TO_7, ITS_CHECK, "< 43F#80010009000000");

	move_fails(rig, "another node has MAC ID 7 too, so the node is faulted again");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, master_rig_setup, master_rig_teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(claims_twice_and_then_defends_the_set),
		TEST(leaves_the_set_to_its_owner),
		TEST(does_not_wait_for_who_if_no_node_is_faulted),
		TEST(waits_for_the_slowest_answer_at_each_address),
		TEST(repeats_identify_before_the_led_stops),
		TEST(moves_a_node_and_reads_its_serial_number),
		TEST(moves_nothing_to_an_address_in_use),
		TEST(names_a_node_that_is_not_there),
		TEST(names_a_node_that_does_not_obey),
		TEST(names_a_rival_that_answers_only_the_check),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
