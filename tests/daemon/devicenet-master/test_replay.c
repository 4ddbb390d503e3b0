/* Replays of logs that are written by hand for node 2, against the toy device on simulated time. */
#include <stdlib.h>
#include <string.h>

#include "devicenet-master/replay/replay.h"
#include "rigs/master_rig.h"
#include "rigs/toy.h"

#define CONNECT "416#004B03010100 413#00CB00 "
#define IDENTITY "414#000E010101 413#008E2F00 414#000E010103 413#008E8D00 "
#define START_POLL "414#004B03010200 413#00CB00 414#00100502096400 413#00906400 "
#define POLL(outputs) "415#" outputs " 3C2#0000 "
#define WRITE(value) "414#0010640102" value " 413#0090 "

static struct master_rig *bus;
static struct plan plan;
static struct dn_config config;
static FILE *log_file;
static bool force;

static int setup(void **state)
{
	const int status = master_rig_setup(state);

	bus = *state;
	toy = (struct toy){ 0 };
	config = toy_config;
	force = false;
	memset(&plan, 0, sizeof(plan));
	plan.wanted = UINT64_MAX;
	log_file = tmpfile();
	return status;
}

static int teardown(void **state)
{
	fclose(log_file);
	plan_free(&plan);
	return master_rig_teardown(state);
}

/* One frame for each word. */
static void record(const char *frames)
{
	for (const char *next = frames; *next; next++)
		fputc(*next == ' ' && next[-1] != ')' ? '\n' : *next, log_file);
}

static bool read_plan(struct problem *problem)
{
	rewind(log_file);
	return plan_read(&plan, &(struct log_source){ log_file, "log", NULL }, problem);
}

static bool replays(const char *frames)
{
	struct replay replay = { &plan, 2, config.mac_id, force, &bus->client, bus->out };
	struct problem problem;
	bool matches;

	record(frames);
	assert_true(read_plan(&problem));
	master_rig_add_node(bus, &config, &toy_device, &toy);
	master_rig_start(bus);
	matches = replay_node(&replay);
	if (!bus->client.halt)
		assert_int_equal(bus->client.master.nodes[config.mac_id].held & ~DN_CHOICE_NO_ACKS,
		                 0);
	return matches;
}

static void passes(const char *frames)
{
	if (!replays(frames))
		fail_msg("%s", master_rig_output(bus));
}

static void says(const char *words)
{
	if (!strstr(master_rig_output(bus), words))
		fail_msg("wanted \"%s\" in:\n%s", words, master_rig_output(bus));
}

/* The outputs that were sent, without repeats and idle messages. */
static struct phrase sent_outputs(void)
{
	struct phrase text = phrase_of("%s", "");
	int last = -1;

	for (size_t i = 0; i < bus->sent_count; i++) {
		const struct dn_frame *frame = &bus->sent[i].frame;

		if (frame->id == 0x415 && frame->size > 0 && frame->data[0] != last)
			phrase_add(&text, "%02X ", last = frame->data[0]);
	}
	return text;
}

static void shows_live_values_and_passes(void **state)
{
	(void)state;
	config.mac_id = 9;
	toy.inputs[0] = 0x94;
	passes("416#0A4B0301010A 413#0ACB00 414#0A0E010101 413#0A8E2F00 414#0A0E010106 "
	       "413#0A8E01000000 "
	       "414#0A0E640109 413#0A9414FF 414#0A4B0301020A 413#0ACB00 414#0A100502094B00 "
	       "413#0A905000 415# 3C2#1000");
	says("live      node 9, line 5: get identity/1/serial-number: recorded 1, now 5317938\n");
	says("live      node 9, line 14: poll response: recorded 10 00, now 94 00\n");
	says("node 9 as node 2: 7 comparisons, no differences\n");
}

static void names_each_kind_of_difference(void **state)
{
	(void)state;
	assert_false(replays("416#004B03010100 413#00CB01 414#000E01010003 413#008E0700 "
	                     "414#000E64010002 413#008E07 "
	                     "414#000E64010009 413#008E07 414#000E65010001 413#009414FF "
	                     "414#000E01010002 413#009408FF "
	                     "414#004B0301000200 413#00CB01 414#0010050200096400 413#00906400 "
	                     "415#0102 3C2#010203"));
	says("DIFFERS   node 2, line 1: allocate 0x01 (explicit): recorded body format 8/16, now "
	     "body format 8/8\n");
	says("DIFFERS   node 2, line 3: get identity/1/product-code: recorded 7, now 141\n");
	says("DIFFERS   node 2, line 5: get 0x64/1/2: recorded 1 byte (07), now 2 bytes (00 00)\n");
	says("DIFFERS   node 2, line 7: get 0x64/1/9: recorded 07, now error 0x14 (attribute not "
	     "supported)\n");
	says("recorded error 0x14 (attribute not supported), now error 0x16 (object does not "
	     "exist)\n");
	says("DIFFERS   node 2, line 11: get identity/1/device-type: recorded error 0x08");
	says("DIFFERS   node 2, line 17: size of the outputs: recorded 2, now 1\n");
	says("DIFFERS   node 2, line 18: poll response: recorded 3 bytes, now 2\n");
}

static void compares_a_whole_identity_without_its_live_part(void **state)
{
	(void)state;
	passes(CONNECT "414#00010101 413#8000812F0007008D 413#8041000203FFFFAA "
	               "413#8042BBCCDD084752 413#808354312D445254");
	says("live      node 2, line 3: get-attributes-all identity/1");
}

static void takes_any_reply_that_the_old_node_gave(void **state)
{
	(void)state;
	passes(CONNECT "414#000E640102 413#009410FF 414#000E640102 413#008E0000 414#000E010101 "
	               "414#000E010102 413#008E0700");
	says("live      node 2, line 3: get 0x64/1/2: recorded error 0x10");
	says("note      node 2, line 7: get identity/1/vendor-id: no reply recorded, now 47\n");
}

static void sends_no_command_unless_told(void **state)
{
	(void)state;
	passes(CONNECT START_POLL POLL("00") POLL("01") WRITE("0700") WRITE(
		"0800") "414#00050101 413#0085 " CONNECT "414#004B6401 413#00CB 414#001004 ");
	assert_null(strchr(toy_told(), 'D'));
	assert_int_equal(toy.number, 0);
	assert_true(master_rig_count(bus, "415#") > 0);
	says("left out  node 2, line 11: set 0x64/1/2 = 07 00; --write sends it\n");
	says("left out  node 2, line 15: reset identity/1; --write sends it\n");
	says("left out  node 2, line 19: service 0x4B 0x64/1; --write sends it\n");
	says("left out  node 2: 2 messages with output data; --outputs sends output data\n");
}

static void sends_each_change_of_the_outputs_and_shortens_the_pauses(void **state)
{
	(void)state;
	plan.with_outputs = true;
	passes("(10.0) " CONNECT START_POLL POLL("00") "(10.2) " POLL("01")
	               POLL("01") "(3000.0) " POLL("00") WRITE("0700") "(3000.3) " POLL("01"));
	assert_string_equal(sent_outputs().text, "00 01 00 01 ");
	assert_int_equal(toy.number, 0);
	assert_in_range(bus->now_us - bus->sent[0].time_us, 1500000, 1550000);
}

static void sends_writes_in_order_and_waits_out_a_reset(void **state)
{
	(void)state;
	plan.with_writes = true;
	passes(CONNECT WRITE("0000") WRITE("0100") WRITE("0100") WRITE(
		"0000") "414#000E640102 413#008E0000 414#001003010109 413#0090 " START_POLL
	               POLL("01") "414#00050101 413#0085 ");
	assert_int_equal(toy.fresh_calls, 4);
	assert_int_equal(toy.number, 0);
	assert_string_equal(sent_outputs().text, "");
	assert_int_equal(
		master_rig_count(bus, "414#00050101") + master_rig_count(bus, "414#40050101"), 1);
	says("set devicenet/1/mac-id = 9; it would take the node off the bus\n");
}

static void drops_no_stop_that_follows_a_start(void **state)
{
	(void)state;
	plan.with_writes = true;
	for (unsigned i = 0; i < 3; i++)
		record(WRITE("0100") "414#001064010100 413#0090 ");
	passes("");
	assert_int_equal(toy.fresh_calls, 3);
	assert_int_equal(master_rig_count(bus, "414#0010640101") +
	                         master_rig_count(bus, "414#4010640101"),
	                 3);
}

static void sends_no_command_to_another_product(void **state)
{
	(void)state;
	plan.with_outputs = plan.with_writes = true;
	config.identity.product_code++;
	assert_false(replays(CONNECT START_POLL POLL("01") WRITE("0700") IDENTITY));
	assert_string_equal(sent_outputs().text, "");
	assert_int_equal(toy.number, 0);
	says("2 commands, because the node is not the recorded product");
}

static void sends_them_by_force(void **state)
{
	(void)state;
	force = plan.with_outputs = true;
	config.identity.product_code++;
	assert_false(replays(CONNECT IDENTITY START_POLL POLL("01")));
	assert_string_equal(sent_outputs().text, "01 ");
}

static void opens_the_connections_of_a_log_that_begins_in_the_middle(void **state)
{
	(void)state;
	plan.with_outputs = true;
	config.io_types = DN_IO_CYCLIC | DN_IO_STROBE;
	config.input_assembly = 4;
	passes("415#05 3C2# 342#0000 412# 382#0000 400#0400000000000000 382#0000");
	assert_string_equal(sent_outputs().text, "05 ");
	assert_true(master_rig_count(bus, "400#04") > 0);
	says("3 comparisons, no differences");
}

static void corrects_its_guess_of_cos_and_follows_a_retry(void **state)
{
	(void)state;
	passes("342#0000 412# 414#004C030121 413#00CC 416#004B03010300 413#00CB00 " CONNECT
	       "414#000E050207 413#008E0200");
}

static void sets_up_assemblies_that_come_in_fragments(void **state)
{
	(void)state;
	passes("416#004B03010300 413#00CB00 414#80001005020E2004 413#80C000 414#808124063003 "
	       "413#80C100 413#0090 "
	       "414#00100502096400 413#00906400 415#00 3C2#0000000000000000 3C2#81000000 415#00 "
	       "3C2#0000000000000000 3C2#81000000");
	says("5 comparisons, no differences");
}

static void reports_a_missing_connection_once(void **state)
{
	(void)state;
	config.io_types = DN_IO_STROBE;
	assert_false(replays(CONNECT START_POLL POLL("00") IDENTITY "414#004C030103 413#00CC"));
	says("allocate 0x02 (poll): recorded body format 8/8, now error 0x02/0x02");
	says("4 comparisons, 1 difference\n");
}

static void gives_up_on_a_node_that_is_not_there(void **state)
{
	struct replay replay = { &plan, 2, 2, false, &bus->client, bus->out };
	struct problem problem;

	(void)state;
	record(CONNECT IDENTITY START_POLL POLL("00"));
	assert_true(read_plan(&problem));
	master_rig_start(bus);
	assert_false(replay_node(&replay));
	says("allocate 0x01 (explicit): recorded body format 8/8, now no answer\n");
	assert_int_equal(bus->sent_count, 1);
}

static void plays_a_log_of_the_master_alone(void **state)
{
	(void)state;
	assert_false(replays(
		"416#004B03010100 414#004B03010200 414#000E010101 414#00100502090001 415#0400"));
	says("note      node 2, line 3: get identity/1/vendor-id: no reply recorded, now 47\n");
	says("size of the outputs: recorded 2, now 1\n");
	says("1 difference\n");
}

static void plays_a_thousand_reconnections_as_two(void **state)
{
	(void)state;
	for (unsigned i = 0; i < 1000; i++)
		record(CONNECT IDENTITY "414#001005010C03 413#0090 " START_POLL POLL(
			"00") "416#3E4B0301013E 413#3E940C01 ");
	passes("414#000E050207 413#008E0200");
	assert_in_range(plan.nodes[2].step_count, 9, 14);
	says("1000 refused allocations");
}

static void ends_endless_commands_with_idle(void **state)
{
	const struct node_plan *node = &plan.nodes[2];
	struct problem problem;

	(void)state;
	plan.with_outputs = true;
	record(CONNECT START_POLL);
	for (unsigned i = 0; i < PLAN_MOST_COMMANDS; i++)
		record(POLL("00") POLL("01"));
	assert_true(read_plan(&problem));
	assert_int_equal(node->commands_cut, PLAN_MOST_COMMANDS);
	assert_int_equal(node->steps[node->step_count - 1].kind, REPLAY_OUTPUT);
	assert_int_equal(node->steps[node->step_count - 1].reply.data.size, 0);
}

static void refuses_too_many_different_steps(void **state)
{
	struct problem problem;

	(void)state;
	for (unsigned i = 0; i <= PLAN_MOST_STEPS; i++)
		fprintf(log_file, "414#000E64%04X\n413#008E00\n", i);
	assert_false(read_plan(&problem));
	assert_non_null(
		strstr(problem.text, "log:60001: the log has more than 30000 different steps"));
}

static void stops_when_it_is_interrupted(void **state)
{
	(void)state;
	plan.with_outputs = true;
	bus->interrupt_us = 500000;
	assert_false(replays("(1.0) " CONNECT START_POLL POLL("01") "(9.0) " POLL("03")));
	assert_int_equal(client_finish(&bus->client), 0);
	assert_string_equal(sent_outputs().text, "01 ");
	assert_non_null(strchr(toy_told(), 'L'));
	assert_string_equal(master_rig_output(bus), "");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, setup, teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(shows_live_values_and_passes),
		TEST(names_each_kind_of_difference),
		TEST(compares_a_whole_identity_without_its_live_part),
		TEST(takes_any_reply_that_the_old_node_gave),
		TEST(sends_no_command_unless_told),
		TEST(sends_each_change_of_the_outputs_and_shortens_the_pauses),
		TEST(sends_writes_in_order_and_waits_out_a_reset),
		TEST(drops_no_stop_that_follows_a_start),
		TEST(sends_no_command_to_another_product),
		TEST(sends_them_by_force),
		TEST(opens_the_connections_of_a_log_that_begins_in_the_middle),
		TEST(corrects_its_guess_of_cos_and_follows_a_retry),
		TEST(sets_up_assemblies_that_come_in_fragments),
		TEST(reports_a_missing_connection_once),
		TEST(gives_up_on_a_node_that_is_not_there),
		TEST(plays_a_log_of_the_master_alone),
		TEST(plays_a_thousand_reconnections_as_two),
		TEST(ends_endless_commands_with_idle),
		TEST(refuses_too_many_different_steps),
		TEST(stops_when_it_is_interrupted),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
