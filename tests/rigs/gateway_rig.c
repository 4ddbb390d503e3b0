#include "rigs/gateway_rig.h"

#include "common/map/map_file.h"
#include "common/message/problem.h"
#include "common/settings/settings.h"
#include "devicenet/protocol.h"
#include "profiles/benshaw-micro2/micro2.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHARACTER_US 573
#define TURNAROUND_US 3000

enum {
	CONTROL,
	STATUS,
	RELAY,
};

struct plant plant;

static const char map_text[] = "points = {"
			       "start = { register = \"40001\"; bit = 0; };"
			       "stop = { register = \"40001\"; bit = 0; value = 0; };"
			       "ready = { register = \"40002\"; bit = 0; };"
			       "running = { register = \"40002\"; bit = 1; };"
			       "tripped = { register = \"40002\"; bit = 2; };"
			       "relay_1 = { register = \"40003\"; }; };";
static struct modbus_map map;

static uint64_t now(void *host)
{
	(void)host;
	return plant.now_us;
}

static void wake_at(void *host, uint64_t deadline_us)
{
	(void)host;
	plant.deadline_us = deadline_us;
}

static void tell(void *host, const struct gateway_news *news)
{
	(void)host;
	plant.news[news->kind]++;
	if (plant.hear)
		plant.hear(news);
	if (news->kind == NEWS_DEBTS_CHANGED || news->kind == NEWS_ENDED)
		gateway_debts(&plant.gateway, GATEWAY_DEBTS, &plant.debts);
	if (news->kind == NEWS_HINTS_CHANGED || news->kind == NEWS_ENDED)
		gateway_debts(&plant.gateway, GATEWAY_HINTS, &plant.hints);
}

static bool open_bus(void *host, enum dn_baud baud)
{
	(void)host;
	return baud == DN_BAUD_125K;
}

static void send_frame(void *host, struct node *sender, const struct dn_frame *frame,
                       uint64_t expires_us)
{
	(void)host;
	(void)expires_us;
	assert_true(plant.unconfirmed_count <
	            sizeof(plant.unconfirmed) / sizeof(*plant.unconfirmed));
	plant.unconfirmed[plant.unconfirmed_count++] = (struct plant_frame){ sender, *frame };
}

static void cancel(void *host, const struct node *sender)
{
	(void)host;
	for (size_t i = plant.unconfirmed_count; i-- > 0;)
		if (plant.unconfirmed[i].sender == sender)
			plant.unconfirmed[i] = plant.unconfirmed[--plant.unconfirmed_count];
}

static void filter(void *host, uint64_t slaves, uint64_t strobing_masters)
{
	(void)host;
	(void)slaves;
	(void)strobing_masters;
}

static bool is_drained(void *host)
{
	(void)host;
	return plant.unconfirmed_count == 0;
}

static uint64_t locate(void *host, const char *name)
{
	const int wire = plant.wire_of_name[name[0] - 'a'];

	(void)host;
	return wire == PLANT_NO_WIRE || plant.wires[wire].is_unplugged ? 0 : 1U + (unsigned)wire;
}

static bool open_port(void *host, struct line *line)
{
	const uint64_t device = locate(host, line->port.name);
	struct plant_wire *wire = device ? &plant.wires[device - 1] : NULL;

	if (!wire)
		return false;
	assert_null(wire->line);
	wire->line = line;
	wire->baud = line->port.baud;
	wire->reply_size = 0;
	return true;
}

static void close_port(void *host, const struct line *line)
{
	(void)host;
	for (struct plant_wire *wire = plant.wires; wire < plant.wires + PLANT_WIRES; wire++)
		if (wire->line == line)
			wire->line = NULL;
}

/* NULL, and the port closed, if it has been unplugged. */
static struct plant_wire *wire_of(const struct line *line)
{
	struct plant_wire *wire = &plant.wires[line->device - 1];

	assert_ptr_equal(wire->line, line);
	if (wire->is_unplugged)
		wire->line = NULL;
	return wire->line ? wire : NULL;
}

static int read_port(void *host, const struct line *line, uint8_t *bytes, size_t capacity)
{
	struct plant_wire *wire = wire_of(line);
	size_t size;

	(void)host;
	if (!wire)
		return GATEWAY_PORT_LOST;
	size = plant.now_us >= wire->reply_us ? wire->reply_size : 0;
	assert_true(size <= capacity);
	memcpy(bytes, wire->reply, size);
	wire->reply_size -= size;
	return (int)size;
}

static size_t answer(struct plant_starter *starter, const uint8_t *request, uint8_t *reply)
{
	const uint8_t address = request[3], number = request[5];
	const uint8_t status = starter->is_tripped ? 4 : starter->runs ? 3 : 1;
	const uint8_t registers[] = { starter->runs, status, starter->relay };

	starter->requests++;
	memcpy(reply, request, 6);
	if (request[1] == 6 && starter->ignores_writes)
		return 6;
	if (request[1] == 6 && !starter->rejects_writes) {
		starter->writes++;
		if (address == CONTROL && starter->runs && !number)
			starter->stopped_us = plant.now_us;
		*(address == RELAY ? &starter->relay : &starter->runs) = number;
		return 6;
	}
	if (request[1] != 3 || address + number > RELAY + 1) {
		reply[1] |= 0x80;
		reply[2] = request[1] == 3 ? 2 : 1; /* illegal address, or function */
		return 3;
	}
	reply[2] = (uint8_t)(2 * number);
	for (unsigned i = 0; i < number; i++) {
		reply[3 + 2 * i] = 0;
		reply[4 + 2 * i] = registers[address + i];
	}
	return 3U + reply[2];
}

static int write_port(void *host, const struct line *line, const uint8_t *frame, size_t size)
{
	struct plant_wire *wire = wire_of(line);
	size_t length;
	uint16_t crc;

	(void)host;
	if (!wire)
		return GATEWAY_PORT_LOST;
	if (wire->starters[frame[0]].is_cut_off)
		return (int)size;
	length = answer(&wire->starters[frame[0]], frame, wire->reply);
	crc = modbus_rtu_crc(wire->reply, length);
	wire->reply[length++] = (uint8_t)crc;
	wire->reply[length++] = (uint8_t)(crc >> 8);
	wire->reply_size = length;
	wire->reply_us = plant.now_us + TURNAROUND_US + (size + length) * CHARACTER_US;
	return (int)size;
}

static struct node *open_node(void *host, const struct node_spec *spec, struct node_saved *saved)
{
	(void)host;
	(void)saved;
	return calloc(1, node_size(spec));
}

static void close_node(void *host, struct node *node)
{
	(void)host;
	free(node);
}

static bool is_settled(void *host, const struct node *node)
{
	(void)host;
	(void)node;
	return true;
}

static bool is_twin(void *host, const struct node_spec *a, const struct node_spec *b)
{
	(void)host;
	return a->name == b->name && strcmp(a->port.name, b->port.name) == 0 &&
	       a->port.baud == b->port.baud && a->unit.address == b->unit.address &&
	       a->unit.timeout_us == b->unit.timeout_us && a->unit.map == b->unit.map;
}

static const struct gateway_ops ops = {
	.now = now,
	.wake_at = wake_at,
	.tell = tell,
	.open_bus = open_bus,
	.send = send_frame,
	.cancel = cancel,
	.filter = filter,
	.is_drained = is_drained,
	.locate = locate,
	.open_port = open_port,
	.close_port = close_port,
	.read = read_port,
	.write = write_port,
	.open_node = open_node,
	.close_node = close_node,
	.is_settled = is_settled,
	.is_twin = is_twin,
};

int plant_setup(void **state)
{
	struct problem problem;
	struct settings *settings = settings_parse("map", map_text, strlen(map_text), &problem);

	(void)state;
	if (!settings || !map_file_read(settings, &map, &problem))
		fail_msg("%s", problem.text);
	settings_free(settings);
	memset(&plant, 0, sizeof(plant));
	plant.now_us = 1000000000;
	plant.wire_of_name[1] = 1;
	plant.wire_of_name[2] = PLANT_NO_WIRE;
	return 0;
}

int plant_teardown(void **state)
{
	(void)state;
	plant_crash();
	return 0;
}

struct node_spec *plant_configure(const char *port, uint8_t unit)
{
	static const int32_t options[PROFILE_MAX_OPTIONS];
	static char names[GATEWAY_MAC_IDS][NODE_NAME_SIZE];
	struct node_spec *spec = &plant.specs[plant.count++];
	const uint8_t mac_id = (uint8_t)plant.count;

	snprintf(names[mac_id], sizeof(names[mac_id]), "node-%u", mac_id);
	*spec = (struct node_spec){
		.name = names[mac_id],
		.slave = { .mac_id = mac_id,
		           .quick_connect = true,
		           .io_types = DN_IO_ALL,
		           .input_assembly = 61,
		           .output_assembly = 100 },
		.profile = &micro2_profile,
		.options = options,
		.unit = { .address = unit, .map = &map, .timeout_us = 200000, .retries = 2 },
		.port = { .name = { port[0] }, .wire.character_us = CHARACTER_US, .baud = 19200 },
	};
	return spec;
}

/* Does the next thing that is due by then. The gateway runs only when it has asked to. */
static bool step(uint64_t until_us)
{
	struct plant_wire *first = NULL;
	uint64_t next_us = plant.deadline_us;

	if (plant.unconfirmed_count > 0) {
		const struct plant_frame sent = plant.unconfirmed[--plant.unconfirmed_count];

		gateway_sent(&plant.gateway, sent.sender, &sent.frame, plant.now_us);
		return true;
	}
	for (struct plant_wire *wire = plant.wires; wire < plant.wires + PLANT_WIRES; wire++) {
		if (wire->line && wire->reply_size > 0 && wire->reply_us <= next_us) {
			next_us = wire->reply_us;
			first = wire;
		}
	}
	if (next_us > until_us)
		return false;
	if (next_us > plant.now_us)
		plant.now_us = next_us;
	if (first)
		gateway_serve_line(&plant.gateway, &plant.gateway.lines[first->line->index],
		                   plant.now_us);
	else
		gateway_run(&plant.gateway, plant.now_us);
	return true;
}

void plant_wait_ms(uint64_t duration_ms)
{
	const uint64_t until_us = plant.now_us + 1000 * duration_ms;

	while (step(until_us))
		continue;
	plant.now_us = until_us;
}

void plant_crash(void)
{
	if (plant.is_running)
		gateway_close(&plant.gateway);
	plant.is_running = false;
}

static struct gateway_setup begin(void)
{
	plant_crash();
	plant.is_running = true;
	plant.deadline_us = DN_NEVER;
	memset(plant.news, 0, sizeof(plant.news));
	gateway_init(&plant.gateway, &ops, NULL);
	return (struct gateway_setup){ plant.specs, plant.count, &plant.debts, &plant.hints };
}

void plant_start(void)
{
	const struct gateway_setup setup = begin();

	assert_true(gateway_start(&plant.gateway, &setup, plant.now_us));
	gateway_bus_changed(&plant.gateway, DN_BUS_UP, plant.now_us);
	plant_wait_ms(3000);
}

static uint64_t await_end(void)
{
	const uint64_t began_us = plant.now_us;

	while (!plant.news[NEWS_ENDED])
		assert_true(step(began_us + 60000000));
	plant_crash();
	return (plant.now_us - began_us) / 1000;
}

void plant_stop_starters(enum gateway_past past)
{
	const struct gateway_setup setup = begin();

	assert_true(gateway_stop_starters(&plant.gateway, &setup, past, plant.now_us));
	await_end();
}

uint64_t plant_shut_down(void)
{
	gateway_shut_down(&plant.gateway, plant.now_us);
	return await_end();
}

enum gateway_verdict plant_reload(void)
{
	const unsigned before = plant.news[NEWS_RELOADED];
	const uint64_t began_us = plant.now_us;
	const enum gateway_verdict verdict =
		gateway_reload(&plant.gateway, plant.specs, plant.count, plant.now_us);

	while (verdict == GATEWAY_RELOADING && plant.news[NEWS_RELOADED] == before)
		assert_true(step(began_us + 60000000));
	return verdict;
}

struct node *plant_node(uint8_t mac_id)
{
	for (unsigned slot = 0; slot < GATEWAY_SLOTS; slot++) {
		struct node *node = plant.gateway.nodes[slot];

		if (node && node->stage == NODE_SERVING && node->spec.slave.mac_id == mac_id)
			return node;
	}
	fail_msg("no node has MAC ID %u", mac_id);
	return NULL;
}

unsigned plant_node_count(void)
{
	return (unsigned)__builtin_popcountll(plant.gateway.slots_in_use);
}

static void receive(unsigned message, uint8_t mac_id, struct dn_frame frame)
{
	frame.id = dn_group2_id(message, mac_id);
	gateway_receive(&plant.gateway, &frame, plant.now_us);
}

void plant_poll(uint8_t mac_id, bool run)
{
	receive(DN_MSG_POLL_COMMAND, mac_id, (struct dn_frame){ 0, 1, { run } });
}

void plant_connect(uint8_t mac_id)
{
	receive(DN_MSG_UNCONNECTED_REQUEST, mac_id,
	        (struct dn_frame){ 0, 6, { 0, DN_ALLOCATE, 3, 1, 3, 0 } });
	for (uint8_t instance = 1; instance <= 2; instance++)
		receive(DN_MSG_EXPLICIT_REQUEST, mac_id,
		        (struct dn_frame){ 0, 7, { 0, 0x10, 5, instance, 9, 0, 0 } });
	plant_poll(mac_id, false);
	plant_wait_ms(10);
}

void plant_run_motor(uint8_t mac_id)
{
	plant_connect(mac_id);
	plant_wait_ms(2000);
	plant_poll(mac_id, true);
	plant_wait_ms(2000);
	assert_true(plant_node(mac_id)->starter.shown.running);
}

void plant_set_relay(uint8_t mac_id, bool level)
{
	struct node *node = plant_node(mac_id);

	starter_set_outputs(&node->starter, STARTER_RELAY_1, level ? STARTER_RELAY_1 : 0,
	                    (struct starter_ask){ .now_us = plant.now_us });
	gateway_run_node(&plant.gateway, node, plant.now_us);
	plant_wait_ms(200);
}
