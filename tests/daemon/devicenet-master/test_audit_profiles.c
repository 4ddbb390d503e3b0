/*
 * Every shipped profile passes the whole audit, on simulated time: with a simulated starter, and
 * with devicenet-sim playing a real starter's map on a Modbus line.
 */
#include <glob.h>
#include <stdlib.h>
#include <string.h>

#include "devicenet-master/audit/audit.h"
#include "devicenet-sim/line.h"
#include "modbus/line.h"
#include "rigs/rig.h"
#include "time/compare.h"

#define MAC_ID 5
#define CHARACTER_US 573
#define FRAME_US 500

/* Both ends of the Modbus line, if the node has one. */
static struct {
	bool is_open, has_heard;
	struct modbus_line gateway;
	struct sim_line starter;
	struct sim_unit unit;
} wire;

static struct client client;
static char *report;
static bool has_run;

static void hear_starter(void *context, unsigned channel, const uint8_t *bytes, size_t size)
{
	(void)context;
	(void)channel;
	modbus_line_receive(&wire.gateway, bytes, size, rig.now_us);
	wire.has_heard = true;
}

static uint64_t run_wire(void)
{
	struct sim_frame request = { 0 };
	const uint8_t *bytes = NULL;
	uint64_t next_us;

	if (!wire.is_open)
		return MASTER_NEVER;
	sim_line_advance(&wire.starter, rig.now_us);
	rig_run();
	request.size = modbus_line_advance(&wire.gateway, &bytes, rig.now_us);
	if (request.size > 0) {
		memcpy(request.bytes, bytes, request.size);
		sim_line_receive(&wire.starter, 0, &request, rig.now_us);
	}
	wire.has_heard = false;
	next_us = sim_line_advance(&wire.starter, rig.now_us);
	rig_run();
	if (wire.has_heard)
		next_us = rig.now_us;
	return time_later(time_earlier(next_us, wire.gateway.deadline_us), rig.now_us + 1);
}

static uint64_t port_now_us(struct master_port *port)
{
	(void)port;
	return rig.now_us;
}

static enum can_sent port_send(struct master_port *port, const struct dn_frame *frame)
{
	(void)port;
	dn_node_receive(rig.slave, frame, rig.now_us);
	rig_run();
	has_run |= starter_status(&rig.node->starter, rig.now_us)->running;
	return CAN_SENT;
}

static enum can_received port_receive(struct master_port *port, struct dn_frame *frame,
                                      uint64_t deadline_us)
{
	(void)port;
	while (rig.taken_count == rig.sent_count && rig.now_us < deadline_us) {
		const uint64_t next_us = time_earlier(run_wire(), deadline_us);

		if (rig.taken_count == rig.sent_count)
			rig_wait_us(time_earlier(next_us, rig.deadline_us) - rig.now_us);
	}
	if (rig.taken_count == rig.sent_count)
		return CAN_RECEIVED_NOTHING;
	*frame = rig.sent[rig.taken_count++ % RIG_QUEUE];
	rig_wait_us(FRAME_US);
	run_wire();
	return CAN_RECEIVED_DATA;
}

static void open_wire(void)
{
	struct node *node = rig.node;
	struct problem problem;

	wire.starter = (struct sim_line){ .units = &wire.unit,
		                          .unit_count = 1,
		                          .character_us = CHARACTER_US,
		                          .send = hear_starter };
	assert_true(sim_server_open(&wire.starter.server, &problem));
	sim_unit_init(&wire.unit, node->spec.unit.address, node->spec.unit.map, rig.now_us);
	modbus_line_init(&wire.gateway, &(struct modbus_wire){ .character_us = CHARACTER_US });
	modbus_line_add(&wire.gateway, &node->unit, &node->spec.unit, &node->starter);
	wire.is_open = true;
}

static int clean_up(void **state)
{
	sim_server_close(&wire.starter.server);
	memset(&wire, 0, sizeof(wire));
	free(report);
	report = NULL;
	return rig_teardown(state);
}

static bool audit_rig(void)
{
	const struct master_settings settings = { .quick = true, .timeout_us = 2000000 };
	struct master_port port = { port_now_us, port_send, port_receive, NULL };
	size_t size;
	FILE *out = open_memstream(&report, &size);
	bool passed;

	memset(&client, 0, sizeof(client));
	client_start(&client, &port, &settings);
	client_wait_until(&client, rig.now_us + 3000000);
	passed = audit_node(&client, MAC_ID, AUDIT_RESET, out);
	fclose(out);
	assert_false(has_run);
	return passed;
}

/* `map` is NULL for a simulated starter. */
static bool audit(const char *profile, const char *map, const char *keys)
{
	struct phrase node = phrase_of("mac_id = %d; profile = \"%s\"; %s", MAC_ID, profile, keys);

	if (map)
		phrase_add(&node,
		           "backend = { type = \"uart\"; device = \"/dev/null\"; "
		           "map = \"./conf/maps/%s.conf\"; };",
		           map);
	else
		phrase_add(&node, "backend = { type = \"sim\"; };");
	clean_up(NULL);
	rig_start_node(node.text);
	if (map)
		open_wire();
	return audit_rig();
}

static void expect_pass(const char *profile, const char *map, const char *keys)
{
	/* A PSTX refuses Reset unless it is allowed, as ABB's manual says. */
	const bool may_refuse =
		strcmp(profile, "abb-pstx") == 0 && !strstr(keys, "allow_cip_reset");

	/* A silent starter, or a slow test, would pass by being skipped. */
	if (!audit(profile, map, keys) || strstr(report, "cannot read now") ||
	    strstr(report, "too late") || (strstr(report, "skipped restart") && !may_refuse))
		fail_msg("%s on %s with \"%s\":\n%s", profile, map ? map : "sim", keys, report);
}

/* Each profile has an EDS, and another test makes sure of that. */
static void each_profile(const char *map, const char *keys)
{
	glob_t files;

	assert_int_equal(glob("eds/*.eds", 0, NULL, &files), 0);
	for (size_t i = 0; i < files.gl_pathc; i++) {
		char *name = files.gl_pathv[i] + strlen("eds/");

		*strrchr(name, '.') = '\0';
		/* The Micro II's start mode has a test of its own. */
		if (strcmp(name, "custom") != 0 && !(map && strcmp(name, "benshaw-micro2") == 0))
			expect_pass(name, map, keys);
	}
	globfree(&files);
}

static void each_profile_passes_on_a_simulated_starter(void **state)
{
	(void)state;
	each_profile(NULL, "");
	expect_pass("abb-pstx", NULL, "options = { allow_cip_reset = true; };");
}

static void the_audit_passes_over_ucmm(void **state)
{
	(void)state;
	expect_pass("benshaw-micro2", NULL, "ucmm = true;");
	expect_pass("wsiq", NULL, "ucmm = true;");
}

static void each_profile_passes_on_a_soft_starter(void **state)
{
	(void)state;
	each_profile("aucom-legacy", "");
	expect_pass("abb-pstx", "abb-pstx", "");
}

static void each_profile_passes_on_a_drive(void **state)
{
	(void)state;
	each_profile("powerflex-525", "");
}

static void the_example_of_a_custom_profile_passes(void **state)
{
	char text[4 * RIG_TEXT] = "";
	FILE *file = fopen("conf/examples/custom.conf", "re");

	(void)state;
	assert_non_null(file);
	assert_in_range(fread(text, 1, sizeof(text) - 1, file), 1, sizeof(text) - 2);
	fclose(file);
	*strrchr(text, '}') = '\0';
	rig_start_node(strchr(strstr(text, "\nnodes"), '{') + 1);
	if (!audit_rig())
		fail_msg("%s", report);
}

static void the_body_format_makes_no_difference(void **state)
{
	(void)state;
	expect_pass("benshaw-micro2", NULL, "body_format = \"16/16\";");
}

/* No real map has start_mode, and the node does not make one up unless it is told to. */
static void a_micro2_on_a_real_map_needs_its_start_mode_recorded(void **state)
{
	(void)state;
	expect_pass("benshaw-micro2", "benshaw-mx", "unserved = \"record\";");
	expect_pass("benshaw-micro2", "aucom-legacy", "unserved = \"record\";");
	assert_false(audit("benshaw-micro2", "benshaw-mx", ""));
	assert_non_null(strstr(report, "FAIL profile: softstart/1/start-mode"));
	assert_non_null(strstr(report, ": 1 finding in"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(each_profile_passes_on_a_simulated_starter, clean_up),
		cmocka_unit_test_teardown(the_audit_passes_over_ucmm, clean_up),
		cmocka_unit_test_teardown(each_profile_passes_on_a_soft_starter, clean_up),
		cmocka_unit_test_teardown(each_profile_passes_on_a_drive, clean_up),
		cmocka_unit_test_teardown(the_example_of_a_custom_profile_passes, clean_up),
		cmocka_unit_test_teardown(the_body_format_makes_no_difference, clean_up),
		cmocka_unit_test_teardown(a_micro2_on_a_real_map_needs_its_start_mode_recorded,
		                          clean_up),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
