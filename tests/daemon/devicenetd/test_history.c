/* Each way in which a motor stops or is not started, played on a whole gateway. */
#include "rigs/gateway_rig.h"

#include "common/settings/settings.h"
#include "devicenet/protocol.h"
#include "devicenetd/config/config.h"
#include "devicenetd/history/record.h"
#include "devicenetd/history/words.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAC_ID 1
#define STARTER (plant.wires[0].starters[1])

#define REAL NULL
#define MICRO2 "profile = \"benshaw-micro2\";"
#define REVERSER "profile = \"odva-starter\"; output_assembly = 5;"
#define DRIVE "profile = \"odva-drive\"; output_assembly = 21;"
#define PSTX "profile = \"abb-pstx\";"
#define GV3000 "profile = \"reliance-gv3000\";"
#define AUCOM "profile = \"aucom\";"

#define RUNNING "connect; poll 00; poll 01; wait 20000;"
#define DRIVE_RUNNING "connect; poll 60 00 E8 03; poll 61 00 E8 03; wait 20000;"
#define PSTX_RUNNING "connect; poll 0A; poll 0B; wait 20000;"
#define GV3000_RUNNING "connect; poll 02 00 00 08; poll 03 00 00 08; wait 20000;"
#define MESSAGE_RUNNING "explicit; ask 10 29 01 03 01; wait 2000;"
#define TIME_OUT "ask 10 05 02 09 0A 00; repeat; wait 100;"
#define UCMM MICRO2 "ucmm = true;"
/* Each is a MAC ID and a request. The first client gets instance 10. */
#define TWO_CLIENTS "ucmm 0A 4B 00 30; ucmm 0B 4B 00 30;"
#define CLIENT_RUNNING TWO_CLIENTS "client 0A 10 29 01 03 01; wait 2000;"
#define SOFT_STOP "set stop_mode 1;"

static struct histories *histories;
static struct config *config;
static uint8_t outputs[CIP_MAX_DATA];

static void hear(const struct gateway_news *news)
{
	histories_hear(histories, &plant.gateway, news);
}

/* With REAL, a Micro II on the rig's Modbus starter. Otherwise the starter is simulated. */
static void start(const char *keys)
{
	struct settings *settings;
	struct problem problem;
	char text[512];

	plant_setup(NULL);
	plant.hear = hear;
	histories = calloc(1, sizeof(*histories));
	plant_configure("a", 1);
	if (keys) {
		snprintf(text, sizeof(text),
		         "bus = { interface = \"can0\"; }; nodes = ({ mac_id = %d; %s"
		         "backend = { type = \"sim\"; set = { motor_fla = 50.0; }; }; });",
		         MAC_ID, keys);
		settings = settings_parse("test", text, strlen(text), &problem);
		config = settings ? config_from_settings(settings, "test", &problem) : NULL;
		settings_free(settings);
		if (!config) {
			fail_msg("%s", problem.text);
			return;
		}
		plant.specs[0] = config_node_spec(&config->nodes[0]);
	}
	plant_start();
}

static int end(void **state)
{
	plant_teardown(state);
	config_free(config);
	free(histories);
	config = NULL;
	histories = NULL;
	return 0;
}

static size_t read_hex(const char *text, uint8_t *bytes)
{
	size_t size = 0;

	for (char *rest; *text; text = rest)
		bytes[size++] = (uint8_t)strtoul(text, &rest, 16);
	return size;
}

static void send_bytes(unsigned message, uint8_t mac_id, const uint8_t *bytes, size_t size)
{
	struct dn_frame frame = { dn_group2_id(message, mac_id), (uint8_t)size, { 0 } };

	memcpy(frame.data, bytes, size);
	gateway_receive(&plant.gateway, &frame, plant.now_us);
}

static void send_request(unsigned message, const char *hex)
{
	uint8_t bytes[DN_FRAME_DATA] = { 0 };

	send_bytes(message, MAC_ID, bytes, 1 + read_hex(hex, bytes + 1));
}

static void ask(const char *hex)
{
	send_request(DN_MSG_EXPLICIT_REQUEST, hex);
}

static void send_outputs(void)
{
	const struct node_spec *spec = &plant_node(MAC_ID)->spec;
	const struct cip_assembly *assembly = spec->profile->device.assemblies;
	uint8_t first[DN_FRAME_DATA] = { 0x00 }, last[DN_FRAME_DATA] = { 0x81 };

	while (assembly->instance != spec->slave.output_assembly)
		assembly++;
	if (assembly->size <= DN_FRAME_DATA) {
		send_bytes(DN_MSG_POLL_COMMAND, MAC_ID, outputs, assembly->size);
		return;
	}
	memcpy(first + 1, outputs, 7);
	memcpy(last + 1, outputs + 7, 7);
	send_bytes(DN_MSG_POLL_COMMAND, MAC_ID, first, DN_FRAME_DATA);
	send_bytes(DN_MSG_POLL_COMMAND, MAC_ID, last, assembly->size - 6U);
}

static void send_as_client(unsigned message, const char *hex)
{
	struct dn_frame frame = { 0 };

	frame.size = (uint8_t)read_hex(hex, frame.data);
	frame.id = dn_group3_id(message, frame.data[0]);
	frame.data[0] = MAC_ID;
	gateway_receive(&plant.gateway, &frame, plant.now_us);
}

/* What the rig's starter cannot show, as if a map had read it. */
static void show(struct starter_status status)
{
	struct node *node = plant_node(MAC_ID);

	starter_report_status(&node->starter, &status, plant.now_us, plant.now_us);
	gateway_run_node(&plant.gateway, node, plant.now_us);
}

static void set_point(const char *name, int32_t value)
{
	struct node *node = plant_node(MAC_ID);
	enum starter_point point = 0;

	while (strcmp(starter_points[point].name, name) != 0)
		point++;
	assert_int_equal(sim_write(&node->sim, point, value), STARTER_DONE);
	gateway_run_node(&plant.gateway, node, plant.now_us);
}

static bool act_as_master(const char *verb, const char *rest)
{
	if (strcmp(verb, "explicit") == 0) {
		send_request(DN_MSG_UNCONNECTED_REQUEST, "4B 03 01 01 00");
	} else if (strcmp(verb, "connect") == 0) {
		send_request(DN_MSG_UNCONNECTED_REQUEST, "4B 03 01 03 00");
		ask("10 05 01 09 00 00");
		ask("10 05 02 09 00 00");
	} else if (strcmp(verb, "ask") == 0) {
		ask(rest);
	} else if (strcmp(verb, "ucmm") == 0) {
		send_as_client(DN_MSG_UCMM_REQUEST, rest);
	} else if (strcmp(verb, "client") == 0) {
		send_as_client(0, rest);
	} else if (strcmp(verb, "poll") == 0) {
		memset(outputs, 0, sizeof(outputs));
		read_hex(rest, outputs);
		send_outputs();
	} else if (strcmp(verb, "repeat") == 0) {
		send_outputs();
	} else if (strcmp(verb, "idle") == 0) {
		send_bytes(DN_MSG_POLL_COMMAND, MAC_ID, outputs, 0);
	} else if (strcmp(verb, "strobe") == 0) {
		const uint8_t bits[DN_FRAME_DATA] = { rest[1] == '1' ? 1 << MAC_ID : 0 };

		send_bytes(DN_MSG_STROBE_COMMAND, 0, bits, sizeof(bits));
	} else if (strcmp(verb, "rival") == 0) {
		send_bytes(DN_MSG_DUPLICATE_MAC, MAC_ID,
		           (const uint8_t[]){ 0x80, 1, 0, 1, 2, 3, 4 }, 7);
	} else {
		return false;
	}
	return true;
}

static void act(const char *verb, char *rest)
{
	const struct {
		const char *verb;
		bool *flag;
	} flags[] = {
		{ "cut_off", &STARTER.is_cut_off },
		{ "tripped", &STARTER.is_tripped },
		{ "ignores", &STARTER.ignores_writes },
		{ "rejects", &STARTER.rejects_writes },
		{ "runs", &STARTER.runs },
		{ "unplugged", &plant.wires[0].is_unplugged },
	};
	const char *last = strrchr(rest, ' ');
	const int32_t number = last ? (int32_t)strtol(last, NULL, 10) : 0;

	for (size_t i = 0; i < sizeof(flags) / sizeof(flags[0]); i++) {
		if (strcmp(verb, flags[i].verb) == 0) {
			*flags[i].flag = number;
			return;
		}
	}
	if (strcmp(verb, "wait") == 0) {
		plant_wait_ms((uint64_t)number);
	} else if (strcmp(verb, "pause") == 0) {
		plant.now_us += UINT64_C(1000) * (uint64_t)number;
		plant_wait_ms(0);
		gateway_caught_up(&plant.gateway, plant.now_us);
	} else if (strcmp(verb, "set") == 0) {
		set_point(strtok_r(rest, " ", &rest), number);
	} else if (strcmp(verb, "bus_off") == 0 || strcmp(verb, "bus_down") == 0) {
		gateway_bus_changed(&plant.gateway, verb[4] == 'o' ? DN_BUS_OFF : DN_BUS_DOWN,
		                    plant.now_us);
	} else if (strcmp(verb, "replace") == 0) {
		plant.specs[0].unit.timeout_us++;
		assert_int_equal(plant_reload(), GATEWAY_RELOADING);
	} else if (strcmp(verb, "stray_write") == 0) {
		starter_report_stray_write(&plant_node(MAC_ID)->starter);
	} else if (strcmp(verb, "restart") == 0) {
		plant_crash();
		memset(histories, 0, sizeof(*histories));
		plant_start();
	} else if (strcmp(verb, "shut_down") == 0) {
		gateway_shut_down(&plant.gateway, plant.now_us);
	} else {
		assert_true(act_as_master(verb, rest));
	}
}

/* Steps end with a semicolon, and are 100 ms apart. */
static void play(const char *steps)
{
	for (const char *stop; (stop = strchr(steps, ';')); steps = stop + 1) {
		char verb[16], rest[64];
		size_t length;

		steps += strspn(steps, " ");
		length = strcspn(steps, " ;");
		snprintf(verb, sizeof(verb), "%.*s", (int)length, steps);
		snprintf(rest, sizeof(rest), "%.*s", (int)(stop - steps - (int)length),
		         steps + length);
		act(verb, rest);
		if (strcmp(verb, "tripped") != 0 && strcmp(verb, "shut_down") != 0)
			plant_wait_ms(100);
	}
}

static const char *text_of(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key));
}

/* The oldest first. */
static json_t *incidents_of(const struct node *node)
{
	json_t *list = json_array();
	uint64_t cursor = 0;

	for (json_t *record; (record = history_record_next(histories, node, &cursor));
	     json_decref(record))
		json_array_insert(list, 0, json_object_get(record, "incident"));
	return list;
}

/* A line for each incident, with its "cause" or its "check". */
static const char *sentences(const struct node *node, const char *key)
{
	static struct problem text;
	json_t *list = incidents_of(node);

	text.text[0] = '\0';
	for (size_t i = 0; i < json_array_size(list); i++)
		problem_append(&text, "%s: %s\n", text_of(json_array_get(list, i), "kind"),
		               text_of(json_array_get(list, i), key));
	json_decref(list);
	return text.text;
}

static const char *causes(void)
{
	return sentences(plant.gateway.nodes[0], "cause");
}

/* A line for each moment before the newest incident. */
static const char *before(void)
{
	static struct problem text;
	json_t *list = incidents_of(plant.gateway.nodes[0]);
	const json_t *moments =
		json_object_get(json_array_get(list, json_array_size(list) - 1), "before");

	text.text[0] = '\0';
	for (size_t i = 0; i < json_array_size(moments); i++)
		problem_append(&text, "%s %s\n", text_of(json_array_get(moments, i), "what"),
		               text_of(json_array_get(moments, i), "text"));
	json_decref(list);
	return text.text;
}

/* In a pattern, a star stands for any part of a line. */
static bool matches(const char *text, const char *pattern)
{
	const char *star = NULL, *retry = NULL;

	while (*text) {
		if (*pattern == '*') {
			star = ++pattern;
			retry = text;
		} else if (*pattern == *text) {
			pattern++;
			text++;
		} else if (star && *retry != '\n') {
			pattern = star;
			text = ++retry;
		} else {
			return false;
		}
	}
	return *pattern == '\0';
}

static void assert_matches(const char *text, const char *pattern)
{
	if (!matches(text, pattern))
		fail_msg("%s\ndoes not match\n%s", text, pattern);
}

static const struct story {
	const char *keys, *steps, *causes;
} stories[] = {
	{ MICRO2, "connect; poll 00; idle; poll 00; poll 04; poll 00; poll 01;", "" },

	/* The network stops the motor. */
	{ MICRO2, RUNNING "poll 00;", "stop: The PLC turned the run command off, so *\n" },
	{ REAL, RUNNING "poll 00;", "stop: The PLC turned the run command off, so *\n" },
	{ MICRO2, SOFT_STOP RUNNING "poll 00; idle; poll 00;", "stop: The PLC turned*\n" },
	{ MICRO2, "set sim_key 1; connect; poll 00;", "stop: *started in another way*\n" },
	{ MICRO2, MESSAGE_RUNNING "ask 10 29 01 03 00;", "stop: An explicit message turned*\n" },
	{ MICRO2, RUNNING "ask 05 29 01;", "stop: An explicit message *with a reset*\n" },
	{ MICRO2, RUNNING "idle;", "stop: The PLC went idle, so *\n" },
	{ MICRO2 "on_idle = \"hold\";", RUNNING "idle;", "" },
	{ PSTX, PSTX_RUNNING "poll 09;", "stop: The PLC gave the stop command*\n" },
	{ PSTX, PSTX_RUNNING "poll 02;", "stop: The PLC gave up network control*\n" },
	{ PSTX, PSTX_RUNNING "poll 0A 00 01;", "trip: The PLC turned on its trip command, so *\n" },
	{ DRIVE, DRIVE_RUNNING "poll 41 00 E8 03;", "stop: The PLC gave up network control*\n" },
	{ DRIVE, DRIVE_RUNNING "poll 62 00 E8 03; wait 30000; poll 62 00 18 FC;", "" },
	{ REVERSER, RUNNING "poll 02;", "stop: The PLC turned the run command off, so *\n" },
	{ REVERSER, SOFT_STOP RUNNING "poll 02;",
	  "stop: The PLC turned the run command off, so the gateway stopped the motor.\n"
	  "refused: The start the other way *\n" },
	{ GV3000, GV3000_RUNNING "poll 01 00 00 08;", "stop: The PLC gave the stop command*\n" },
	{ GV3000, GV3000_RUNNING "poll 43 00 00 08;", "stop: *bit whose meaning*\n" },
	{ GV3000 "options = { reverse_bit = 4; };", GV3000_RUNNING "poll 13 00 00 08;",
	  "stop: The PLC changed Reverse or Jog*\n" },
	{ GV3000,
	  GV3000_RUNNING "ask 4B 03 01 04 00; ask 10 05 03 09 00 00; strobe 0; poll 02; poll 03;",
	  "stop: *bit-strobe as off*\nrefused: *bit-strobe was not on.\n" },
	{ AUCOM, "connect; poll 00; poll 00 01; ask 10 C5 01 05 01;", "stop: *quick stop*\n" },
	{ MICRO2, MESSAGE_RUNNING "ask 4B 03 01 02 00; ask 10 05 02 09 00 00; poll 00;",
	  "stop: *started in another way*\n" },
	{ MICRO2, RUNNING "poll 00; poll 01;", "stop: *Run was on again within half a second.\n" },
	{ MICRO2, RUNNING "poll 00; wait 500; poll 01;", "stop: *stopped the motor.\n" },
	{ REVERSER, RUNNING "poll 00; poll 02;", "stop: *stopped the motor.\n" },
	{ UCMM, CLIENT_RUNNING "client 0A 10 29 01 03 00;", "stop: An explicit message turned*\n" },
	{ UCMM, RUNNING TWO_CLIENTS "ucmm 0A 4C 0A 00; wait 20000;", "" },

	/* The gateway stops it for its own reasons. */
	{ REAL, "connect; poll 00; stray_write; wait 5000; runs 1;",
	  "stop: The starter showed a start soon after *, so the gateway stopped the motor.\n" },
	{ REAL, RUNNING "ignores 1; poll 00; wait 3000; restart; ignores 0;",
	  "stop: *that the last daemon still owed the starter.\n" },

	/* The master is lost. */
	{ UCMM, CLIENT_RUNNING "ucmm 0A 4C 0A 00;", "loss: The explicit *released, so *\n" },
	{ UCMM, CLIENT_RUNNING, "loss: The explicit *timed out, so *\n" },
	{ MICRO2, RUNNING TIME_OUT, "loss: The I/O connection timed out, so *\n" },
	{ MICRO2, RUNNING "ask 10 05 01 09 E8 03;" TIME_OUT,
	  "loss: The I/O connection timed out, so *\n" },
	{ MICRO2, "connect; poll 00;" TIME_OUT, "loss: *timed out while the motor was at rest.\n" },
	{ MICRO2 "on_timeout = \"none\";", RUNNING TIME_OUT, "loss: *left the motor running.\n" },
	{ MICRO2 "on_timeout = \"trip\";", RUNNING TIME_OUT,
	  "trip: *timed out, so *tripped the node.\n" },
	{ AUCOM "on_timeout = \"none\"; options = { communication_timeout = 5; };",
	  "connect; poll 00; poll 00 01;" TIME_OUT,
	  "trip: *timed out, and the motor ran on at first; *after the profile's delay.\n" },
	{ GV3000 "options = { fault_on_loss = true; };", GV3000_RUNNING TIME_OUT,
	  "trip: *timed out, so the gateway stopped the motor; this tripped the node.\n" },
	{ MICRO2, RUNNING "ask 4C 03 01 03;", "loss: The master released *, so *\n" },
	{ MICRO2, MESSAGE_RUNNING "wait 10000;", "loss: The explicit *timed out, so *\n" },
	{ MICRO2, MESSAGE_RUNNING "ask 4C 03 01 01;", "loss: The explicit *released, so *\n" },
	{ MICRO2, "explicit; ask 4C 03 01 01; explicit; wait 20000; bus_down;", "" },
	{ MICRO2, RUNNING "bus_off;", "loss: *bus-off, so *\n" },
	{ MICRO2, RUNNING "bus_down;", "loss: *interface went down, so *\n" },
	{ MICRO2, RUNNING "rival;", "loss: *MAC ID, so *\n" },
	{ MICRO2, "connect; poll 00; ask 05 01 01;", "loss: *restarted from the network *\n" },
	{ MICRO2, RUNNING "shut_down;", "loss: The daemon was told to end, so *\n" },
	{ MICRO2, RUNNING "ask 10 05 02 09 FA 00; repeat; pause 3000;",
	  "loss: The daemon was held up *, so *\n" },
	{ REAL, RUNNING "ask 10 05 02 09 FA 00; repeat; pause 3000;",
	  "loss: The daemon was held up *, so *\n" },
	{ REAL, RUNNING "poll 00; replace;", "stop: *\nloss: A reload *at rest.\n" },

	/* The starter stops the motor, or is lost. */
	{ MICRO2, RUNNING "set sim_trip 8; poll 00;",
	  "trip: *a ground fault while the motor ran.\n" },
	{ MICRO2, "connect; poll 00; poll 01; set sim_trip_code 77;",
	  "trip: *does not name (its own code 77) during the start.\n" },
	{ MICRO2, "set sim_trip 8;", "trip: *while the motor was at rest.\n" },
	{ MICRO2, RUNNING "set sim_load 300; wait 300000;",
	  "trip: *motor overload while the motor ran.\n" },
	{ MICRO2, SOFT_STOP RUNNING "set sim_key 2; poll 00;",
	  "stop: The starter stopped *the gateway.\n" },
	{ MICRO2, "set local 1; set sim_key 1; set sim_key 2;", "stop: *in local.\n" },
	{ REAL, RUNNING "ignores 1; poll 00; poll 01; ignores 0; runs 0;",
	  "stop: The PLC *\nstop: *or because of an earlier command*\n" },
	{ REAL, RUNNING "runs 0;", "stop: The starter stopped *\n" },
	{ REAL, RUNNING "runs 0; wait 200; tripped 1;", "trip: *\n" },
	{ REAL, RUNNING "tripped 1; runs 0; cut_off 1; wait 5000; cut_off 0;",
	  "trip: *\nloss: *\n" },
	{ REAL, "tripped 1; wait 500; replace;", "trip: *\n" },
	{ REAL, "cut_off 1; wait 5000; tripped 1; cut_off 0;",
	  "loss: *at rest.\ntrip: *could not read it.\n" },
	{ REAL, RUNNING "cut_off 1; wait 5000; runs 0; cut_off 0;",
	  "loss: The starter fell silent (no reply), so the gateway ordered a stop*\n" },
	{ REAL, RUNNING "unplugged 1;", "loss: The gateway lost the port *\n" },
	{ REAL, RUNNING "ignores 1; poll 00;", "stop: The PLC turned *did not confirm*\n" },
	{ REAL, RUNNING "cut_off 1; poll 00;",
	  "stop: The PLC turned *did not confirm*\nloss: *before the gateway had seen the motor "
	  "stop.\n" },
	{ REAL, RUNNING "ignores 1; poll 00; tripped 1; runs 0;",
	  "stop: *\ntrip: *got no code before the gateway had seen the motor stop.\n" },

	/* A start is refused. */
	{ MICRO2, RUNNING "set sim_thermal 110; poll 04; poll 01;",
	  "trip: *overload*\nrefused: *locked it out.\n" },
	{ REAL, "unplugged 1; wait 5000;" RUNNING, "loss: *\nrefused: *had no port *\n" },
	{ MICRO2, "connect; poll 01;", "refused: *Run was already on*\n" },
	{ MICRO2, SOFT_STOP RUNNING "idle; poll 01;",
	  "stop: *idle*\nrefused: *Run was already on*\n" },
	{ MICRO2, MESSAGE_RUNNING "set sim_key 2; ask 10 29 01 03 01; ask 10 29 01 03 00;",
	  "stop: The starter*\nrefused: *Run was already on*\n" },
	{ MICRO2, "set sim_trip 8;" RUNNING "poll 00; poll 05;",
	  "trip: *\nrefused: *not been reset.\n" },
	{ MICRO2, "set sim_trip 8;" MESSAGE_RUNNING, "trip: *\nrefused: *not been reset.\n" },
	{ MICRO2, "set local 1;" RUNNING, "refused: *in local.\n" },
	{ MICRO2, "set sim_mains 0;" RUNNING, "refused: *not ready.\n" },
	{ MICRO2, "connect; poll 00; ask 10 29 01 03 01;", "refused: *while an I/O connection*\n" },
	{ REVERSER, "connect; poll 00; poll 03;", "refused: *two run commands*\n" },
	{ DRIVE, "connect; poll 00; poll 01; poll 21;",
	  "refused: *did not have control.\nrefused: *already on*\n" },
	{ PSTX, "connect; poll 08; poll 09;", "refused: *stop command was given too.\n" },
	{ PSTX, PSTX_RUNNING "poll 2A;", "refused: *moving in another way.\n" },
	{ PSTX "options = { fieldbus_control = false; };", PSTX_RUNNING,
	  "refused: *did not have control.\n" },
	{ GV3000 "options = { control_source = \"local\"; };", GV3000_RUNNING,
	  "refused: *did not have control.\n" },
	{ GV3000, "connect; poll 42; poll 43;", "refused: *whose meaning*\n" },
	{ AUCOM, "connect; poll 00; poll 10 01;", "refused: *quick stop*\n" },
	{ AUCOM, "connect; poll 00; poll 0C 01;", "refused: *both parameter sets*\n" },
	{ AUCOM, "connect; poll 00; ask 10 C5 01 04 01; poll 00 01; idle;", "refused: *Sync*\n" },
	{ REAL, "cut_off 1; wait 5000;" RUNNING, "loss: *\nrefused: *did not answer.\n" },
	{ REAL, "connect; poll 00; wait 500; ignores 1; poll 01;",
	  "refused: *did not run in time*\n" },
	{ REAL, "connect; poll 00; wait 500; rejects 1; poll 01;",
	  "refused: *did not take the start*\n" },
	{ REAL, "rejects 1;" MESSAGE_RUNNING, "refused: *did not take the start*\n" },
};

static void each_event_is_one_incident_with_its_true_cause(void **state)
{
	unsigned failures = 0;

	for (size_t i = 0; i < sizeof(stories) / sizeof(stories[0]); i++) {
		start(stories[i].keys);
		play(stories[i].steps);
		plant_wait_ms(30000);
		if (!matches(causes(), stories[i].causes)) {
			print_error("%s %s\ngives\n%s\n", stories[i].keys ? stories[i].keys : "",
			            stories[i].steps, causes());
			failures++;
		}
		end(state);
	}
	assert_int_equal(failures, 0);
}

static void the_advice_names_whom_it_means(void **state)
{
	static const struct story advice[] = {
		{ UCMM, CLIENT_RUNNING "client 0A 10 29 01 03 00;", "stop: * MAC ID 10.\n" },
		{ UCMM, CLIENT_RUNNING "client 0B 05 29 01;", "stop: * MAC ID 11.\n" },
		{ UCMM, CLIENT_RUNNING "ucmm 0B 4C 0B 00; ucmm 0A 4C 0A 00;",
		  "loss: * MAC ID 10.\n" },
		{ UCMM, TWO_CLIENTS "client 0B 10 29 01 03 01; wait 20000;",
		  "loss: * MAC ID 11.\n" },
		{ UCMM, "connect; poll 00;" TWO_CLIENTS "client 0B 10 29 01 03 01;",
		  "refused: * MAC ID 11.\n" },
		{ REAL, RUNNING "cut_off 1; poll 00; wait 5000;",
		  "stop: First make sure *\nloss: First make sure *Check the starter's power*\n" },
	};

	for (size_t i = 0; i < sizeof(advice) / sizeof(advice[0]); i++) {
		start(advice[i].keys);
		play(advice[i].steps);
		assert_matches(sentences(plant_node(MAC_ID), "check"), advice[i].causes);
		end(state);
	}
}

static void a_motor_that_runs_the_wrong_way_is_one_stop(void **state)
{
	(void)state;
	start(REVERSER);
	play(RUNNING);
	show((struct starter_status){ .running = true, .at_speed = true, .reversing = true });
	play("wait 5000;");
	assert_matches(causes(), "stop: The motor ran in the wrong direction, so *\n");
}

static void a_code_that_changes_at_once_is_the_same_trip(void **state)
{
	(void)state;
	start(REAL);
	play(RUNNING);
	show((struct starter_status){ .tripped = true, .fault = { STARTER_CAUSE_OVERLOAD, 2 } });
	show((struct starter_status){ .tripped = true,
	                              .fault = { STARTER_CAUSE_GROUND_FAULT, 38 } });
	assert_matches(causes(), "trip: *overload (its own code 2) while the motor ran; a moment "
	                         "later it showed a ground fault (its own code 38).\n");
	assert_matches(sentences(plant_node(MAC_ID), "check"), "trip: *cool. *insulation*\n");
	show((struct starter_status){ .tripped = true, .fault = { STARTER_CAUSE_STALL, 7 } });
	assert_matches(causes(), "trip: *ground fault*\ntrip: *stalled*\n");
}

static void a_port_clash_is_not_blamed_on_the_starter(void **state)
{
	(void)state;
	start(REAL);
	plant_configure("b", 1);
	assert_int_equal(plant_reload(), GATEWAY_RELOADING);
	plant_wait_ms(3000);
	plant_connect(2);
	plant.wire_of_name[1] = 0;
	plant.wires[1].is_unplugged = true;
	plant_wait_ms(10000);
	plant_poll(2, false);
	plant_poll(2, true);
	plant_wait_ms(100);
	assert_matches(sentences(plant_node(2), "cause"),
	               "loss: *port*\nrefused: *another node had the starter's port*\n");
	assert_string_equal(causes(), "");
}

static void a_bit_without_a_name_is_shown_by_its_number(void **state)
{
	(void)state;
	start(GV3000);
	play(GV3000_RUNNING "poll 42 00 00 09;");
	assert_non_null(strstr(before(), ", unnamed bit 0.6 on\n"));
	assert_null(strstr(strstr(before(), "unnamed") + 1, "unnamed"));
}

static void a_garbled_reply_is_told_from_none(void **state)
{
	(void)state;
	start(REAL);
	for (unsigned i = 0; i < 3000; i++) {
		plant.wires[0].reply[0] = 0xFF;
		plant_wait_ms(1);
	}
	assert_non_null(strstr(before(), ": no valid reply\n"));
}

static void every_cause_has_its_own_words(void **state)
{
	struct problem cause, check;

	(void)state;
	for (unsigned trip = STARTER_CAUSE_UNKNOWN + 1; trip < STARTER_CAUSE_COUNT; trip++) {
		history_words(&(struct incident_facts){ .cause = BY_TRIP, .detail = trip }, &cause,
		              &check);
		assert_null(strstr(cause.text, "does not name"));
	}
	for (unsigned reason = STARTER_REASON_UNKNOWN + 1; reason < STARTER_REASON_COUNT;
	     reason++) {
		struct incident_facts facts = { .cause = BY_ORDER, .detail = reason };

		history_words(&facts, &cause, &check);
		assert_true(reason >= STARTER_REASON_HELD_RUN ||
		            !strstr(cause.text, "not recorded"));
		facts.cause = BY_REFUSAL;
		history_words(&facts, &cause, &check);
		assert_true(reason < STARTER_REASON_STOP_BIT ||
		            !strstr(cause.text, "not recorded"));
	}
	for (enum incident_cause by = 0; by < BY_COUNT; by++) {
		history_words(&(struct incident_facts){ .cause = by, .silence = "a; b" }, &cause,
		              &check);
		assert_null(strstr(cause.text, "(null)"));
	}
}

static void a_changing_speed_leaves_the_run_bit_in_the_history(void **state)
{
	(void)state;
	start(DRIVE);
	play("connect; poll 60 00 E8 03; poll 61 00 E8 03;");
	for (unsigned i = 0; i < 900; i++) {
		outputs[2] = (uint8_t)(37 * i);
		send_outputs();
		plant_wait_ms(10);
	}
	play("set sim_trip 8;");
	assert_non_null(strstr(before(), "output run on\n"));
	assert_non_null(strstr(before(), "output speed_reference "));
	assert_non_null(strstr(before(), "\ncurrent "));
	assert_non_null(strstr(before(), "input speed "));
	assert_null(strstr(before(), "speed 0 "));
}

static void many_changing_bits_leave_the_run_bit_in_the_history(void **state)
{
	struct moments moments = { 0 };

	(void)state;
	moments_add(&moments, (struct moment){ 1, "run", 1, .kind = MOMENT_OUTPUT_BIT });
	for (unsigned i = 0; i < 5000; i++)
		moments_add(&moments,
		            (struct moment){ UINT64_C(1000) * i, "noise",
		                             .source = (uint16_t)(1 + i % 97),
		                             .kind = (uint8_t)(1 + i % (MOMENT_KIND_COUNT - 1)) });
	assert_string_equal(moments.list[0].name, "run");
}

static void a_steady_current_is_shown_and_old_changes_are_not(void **state)
{
	(void)state;
	start(MICRO2);
	play(RUNNING "wait 60000; poll 00;");
	assert_non_null(strstr(before(), "current 40.0 A\n")); /* 80 % of 50 A */
	assert_non_null(strstr(before(), "output run off\n"));
	assert_null(strstr(before(), "run on"));
}

static void the_answer_to_a_refused_start_is_shown(void **state)
{
	(void)state;
	start(REAL);
	play("connect; poll 00; wait 500; rejects 1; poll 01;");
	assert_non_null(
		strstr(before(), "modbus start: write 0x0001 to 40001 (holding 0): exception 1"));
}

static void refusals_and_ordinary_stops_push_out_nothing_rare(void **state)
{
	json_t *list;

	(void)state;
	start(MICRO2);
	play("connect; set sim_trip 8;");
	for (unsigned i = 0; i < 30; i++)
		play("poll 00; poll 01;");
	play("poll 04; poll 01; idle; poll 00;");
	for (unsigned i = 0; i < 30; i++)
		play("poll 01; poll 00;");
	list = incidents_of(plant_node(MAC_ID));
	assert_int_equal(json_array_size(list), INCIDENTS_CAPACITY);
	assert_string_equal(text_of(json_array_get(list, 0), "kind"), "trip");
	assert_int_equal(json_integer_value(json_object_get(json_array_get(list, 1), "count")), 30);
	assert_non_null(strstr(text_of(json_array_get(list, 2), "cause"), "idle"));
	json_decref(list);
}

static void a_full_gateway_keeps_each_history_with_its_name(void **state)
{
	(void)state;
	start(REAL);
	while (plant.count < GATEWAY_MAX_SPECS)
		plant_configure("b", (uint8_t)(plant.count + 1));
	assert_int_equal(plant_reload(), GATEWAY_RELOADING);
	play(RUNNING "poll 00; wait 3000;");

	/* All the others get new names, and come before it. */
	for (size_t i = 1; i < plant.count; i++)
		plant.specs[i].name++;
	plant.specs[0].port.name[0] = 'c';
	for (size_t i = 0; i + 1 < plant.count; i++) {
		const struct node_spec spec = plant.specs[i];

		plant.specs[i] = plant.specs[i + 1];
		plant.specs[i + 1] = spec;
	}
	assert_int_equal(plant_reload(), GATEWAY_RELOADING);
	for (uint8_t mac_id = 1; mac_id <= GATEWAY_MAX_SPECS; mac_id++) {
		json_t *list = incidents_of(plant_node(mac_id));

		assert_int_equal(json_array_size(list), mac_id == MAC_ID ? 2 : 0);
		json_decref(list);
	}
}

static void a_long_start_keeps_its_peak_and_its_end(void **state)
{
	const struct curve *curve;
	int32_t highest = 0, peak = 0;

	(void)state;
	start(MICRO2);
	play("set ramp_time 300; connect; poll 00; poll 01;");
	while (!plant_node(MAC_ID)->starter.shown.at_speed) {
		const int32_t current = plant_node(MAC_ID)->starter.values[POINT_CURRENT];

		highest = current > highest ? current : highest;
		plant_wait_ms(10);
	}
	play("wait 5000; poll 00; set local 1; poll 01;");
	curve = histories_of(histories, plant_node(MAC_ID))->curve;
	for (size_t i = 1; i < curve->count; i++) {
		assert_true(curve->points[i].at_ms > curve->points[i - 1].at_ms);
		peak = curve->points[i].current > peak ? curve->points[i].current : peak;
	}
	assert_in_range(curve->count, CURVE_CAPACITY / 2, CURVE_CAPACITY);
	assert_int_equal(peak, highest);
	assert_int_equal(curve->points[curve->count - 1].current, 400);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(each_event_is_one_incident_with_its_true_cause, end),
		cmocka_unit_test_teardown(the_advice_names_whom_it_means, end),
		cmocka_unit_test_teardown(a_motor_that_runs_the_wrong_way_is_one_stop, end),
		cmocka_unit_test_teardown(a_code_that_changes_at_once_is_the_same_trip, end),
		cmocka_unit_test_teardown(a_port_clash_is_not_blamed_on_the_starter, end),
		cmocka_unit_test_teardown(a_bit_without_a_name_is_shown_by_its_number, end),
		cmocka_unit_test_teardown(a_garbled_reply_is_told_from_none, end),
		cmocka_unit_test(every_cause_has_its_own_words),
		cmocka_unit_test_teardown(a_changing_speed_leaves_the_run_bit_in_the_history, end),
		cmocka_unit_test(many_changing_bits_leave_the_run_bit_in_the_history),
		cmocka_unit_test_teardown(a_steady_current_is_shown_and_old_changes_are_not, end),
		cmocka_unit_test_teardown(the_answer_to_a_refused_start_is_shown, end),
		cmocka_unit_test_teardown(refusals_and_ordinary_stops_push_out_nothing_rare, end),
		cmocka_unit_test_teardown(a_full_gateway_keeps_each_history_with_its_name, end),
		cmocka_unit_test_teardown(a_long_start_keeps_its_peak_and_its_end, end),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
