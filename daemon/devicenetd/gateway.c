#include "devicenetd/gateway.h"

#include "common/clock.h"
#include "common/problem.h"
#include "devicenet/protocol.h"
#include "devicenetd/bus/bus.h"
#include "devicenetd/modbus_port.h"
#include "devicenetd/pause_watch.h"

#include <stdlib.h>
#include <string.h>
#include <systemd/sd-daemon.h>

#define MAC_IDS (DN_MAX_MAC_ID + 1)
#define SHUTDOWN_LIMIT_US 3000000
#define DRAIN_LIMIT_US 250000
#define CHORE_PERIOD_US 5000

/* A set of members is a uint64_t with a bit for each. */
struct gateway {
	struct member_commons commons; /* first, so that it converts back */
	uint64_t at_mac_id[MAC_IDS];   /* more than one only after a clash set from the network */
	uint64_t strobed_by[MAC_IDS];
	uint64_t present;
	struct pause_watch pauses;
	enum bus_state bus_state;
	bool recovering; /* from bus-off, at a node's wish */
	enum dn_baud baud;
	enum dn_baud wanted_baud;
	uint64_t drain_until_us;
	uint64_t exit_by_us; /* TIMER_NEVER until the shutdown */
	bool status_is_stale;
	struct timer chores;
	struct problem status; /* as the service manager last heard it */
	struct member members[CONFIG_MAX_NODES];
};

static struct member *first_of(struct gateway *gateway, uint64_t members)
{
	return &gateway->members[__builtin_ctzll(members)];
}

static uint64_t bit_of(const struct gateway *gateway, const struct member *member)
{
	return UINT64_C(1) << (member - gateway->members);
}

static void deliver(struct gateway *gateway, uint64_t members, const struct dn_frame *frame,
                    uint64_t now_us)
{
	for (; members != 0; members &= members - 1)
		member_receive(first_of(gateway, members), frame, now_us);
}

static void frame_received(void *context, const struct dn_frame *frame, uint64_t now_us)
{
	struct gateway *gateway = context;
	const uint64_t *routes = dn_group2_message(frame->id) == DN_MSG_STROBE_COMMAND
	                                 ? gateway->strobed_by
	                                 : gateway->at_mac_id;

	/* A claim to an address is still true after a pause. A command may not be. */
	if (pause_watch_is_stale(&gateway->pauses, now_us) &&
	    dn_group2_message(frame->id) != DN_MSG_DUPLICATE_MAC)
		return;
	if (dn_is_group2(frame->id))
		deliver(gateway, routes[dn_group2_mac_id(frame->id)], frame, now_us);
}

/* Nobody has watched the starters, and a stop may be among the frames that are dropped. */
static void paused(void *context, uint64_t now_us)
{
	struct gateway *gateway = context;

	for (uint64_t left = gateway->present; left != 0; left &= left - 1) {
		starter_report_silence(&first_of(gateway, left)->station->starter, now_us);
		member_run(first_of(gateway, left), now_us);
	}
}

static void frame_sent(void *context, const struct dn_frame *frame, void *sender, uint64_t now_us)
{
	struct gateway *gateway = context;
	struct member *member = sender;

	if (!dn_is_group2(frame->id) || dn_group2_message(frame->id) != DN_MSG_DUPLICATE_MAC)
		return;
	dn_node_sent(member->station->node, frame, now_us);
	member_run(member, now_us);
	/* Its siblings hear it as they would on a wire. */
	deliver(gateway, gateway->at_mac_id[dn_group2_mac_id(frame->id)] & ~bit_of(gateway, member),
	        frame, now_us);
}

static void refresh_status(void *context)
{
	struct gateway *gateway = context;

	gateway->status_is_stale = true;
	timer_set_if_earlier(&gateway->chores, clock_now_us() + CHORE_PERIOD_US);
}

static void bus_changed(void *context, enum bus_state state, uint64_t now_us)
{
	static const enum dn_bus_state states[] = {
		[BUS_DOWN] = DN_BUS_DOWN,
		[BUS_UP] = DN_BUS_UP,
		[BUS_OFF] = DN_BUS_OFF,
	};
	struct gateway *gateway = context;
	bool awaited = false;

	gateway->bus_state = state;
	refresh_status(gateway);
	/* Recovering takes the link down, which must not revive nodes that are to stay faulted. */
	if (state == BUS_DOWN && gateway->recovering)
		return;
	for (uint64_t left = gateway->present; left != 0; left &= left - 1) {
		struct dn_node *node = first_of(gateway, left)->station->node;

		dn_node_bus_changed(node, states[state], now_us);
		member_run(first_of(gateway, left), now_us);
		awaited |= dn_node_status(node).state == DN_NO_BUS;
	}
	gateway->recovering = state == BUS_OFF && awaited;
	if (gateway->recovering)
		bus_recover(gateway->commons.bus);
}

/* Puts `member` in routes[mac_id] and no other. Returns the MAC IDs that have any member. */
static uint64_t reroute(uint64_t routes[MAC_IDS], uint64_t member, unsigned mac_id)
{
	uint64_t used = 0;

	for (unsigned i = 0; i < MAC_IDS; i++) {
		routes[i] = i == mac_id ? routes[i] | member : routes[i] & ~member;
		used |= (uint64_t)(routes[i] != 0) << i;
	}
	return used;
}

/* MAC_IDS stands for none. */
static void route(struct gateway *gateway, const struct member *member, unsigned mac_id,
                  unsigned strober)
{
	const uint64_t bit = bit_of(gateway, member);

	bus_set_filter(gateway->commons.bus, reroute(gateway->at_mac_id, bit, mac_id),
	               reroute(gateway->strobed_by, bit, strober));
	refresh_status(gateway);
}

static void member_changed(struct member_commons *commons, struct member *member)
{
	const struct dn_status status = dn_node_status(member->station->node);
	struct gateway *gateway = (struct gateway *)commons;

	route(gateway, member, status.mac_id,
	      status.allocation & DN_IO_STROBE ? status.master_mac_id : MAC_IDS);
	if (status.baud != gateway->wanted_baud) {
		gateway->wanted_baud = status.baud;
		gateway->drain_until_us = clock_now_us() + DRAIN_LIMIT_US;
	}
}

static void try_to_exit(struct gateway *gateway, bool drained, uint64_t now_us)
{
	bool settled = drained;

	for (uint64_t left = gateway->present; left != 0; left &= left - 1)
		settled &= member_is_settled(first_of(gateway, left));
	if (settled || now_us >= gateway->exit_by_us)
		sd_event_exit(gateway->commons.loop, 0);
}

static void append_count(struct problem *words, unsigned count, const char *what)
{
	if (count > 0)
		problem_append(words, ", %u %s", count, what);
}

/* On the LEDs, and to the service manager. */
static void show_status(struct gateway *gateway)
{
	unsigned on_line = 0, faulted = 0, timed_out = 0, tripped = 0, silent = 0;
	struct problem words;

	for (uint64_t left = gateway->present; left != 0; left &= left - 1) {
		struct member *member = first_of(gateway, left);
		const struct dn_status status = dn_node_status(member->station->node);

		on_line += status.state == DN_ON_LINE;
		faulted += status.network_led == DN_LED_RED;
		timed_out += status.network_led == DN_LED_FLASHING_RED;
		tripped += member->was_tripped && !member->was_silent;
		silent += member->was_silent;
		member_show_leds(member);
	}
	problem_set(&words, "%s; %u of %d nodes on line", bus_describe(gateway->commons.bus),
	            on_line, __builtin_popcountll(gateway->present));
	append_count(&words, faulted, "faulted");
	append_count(&words, timed_out, "timed out");
	append_count(&words, tripped, "tripped");
	append_count(&words, silent, "with a silent starter");
	if (strcmp(words.text, gateway->status.text) == 0)
		return;
	gateway->status = words;
	sd_notifyf(0, "STATUS=%s",
	           log_escape(words.text, sizeof(words.text), gateway->status.text,
	                      strlen(gateway->status.text)));
}

/* What must wait until the last frames have left, or is better done once than for each node. */
static void do_chores(void *context, uint64_t now_us)
{
	struct gateway *gateway = context;
	struct bus *bus = gateway->commons.bus;
	const bool drained = bus_is_drained(bus) || now_us >= gateway->drain_until_us;

	if (gateway->status_is_stale)
		show_status(gateway);
	gateway->status_is_stale = false;
	if (gateway->baud != gateway->wanted_baud && drained) {
		gateway->baud = gateway->wanted_baud;
		if (!bus_set_baud(bus, config_bit_rate(gateway->baud)) &&
		    gateway->bus_state == BUS_UP)
			bus_changed(gateway, BUS_UP, now_us);
	}
	if (gateway->exit_by_us != TIMER_NEVER)
		try_to_exit(gateway, drained, now_us);
	if (gateway->baud != gateway->wanted_baud || gateway->exit_by_us != TIMER_NEVER)
		timer_set(&gateway->chores, now_us + CHORE_PERIOD_US);
}

static bool open_parts(struct gateway *gateway, struct config *config, struct problem *problem)
{
	static const struct bus_handlers handlers = { frame_received, frame_sent, bus_changed,
		                                      refresh_status };
	struct member_commons *commons = &gateway->commons;

	if (!state_directory_open(&commons->state_directory, config->state_directory, problem))
		return false;
	commons->ports = modbus_ports_new(commons->loop);
	if (!commons->ports || !timer_init(&gateway->chores, commons->loop, do_chores, gateway) ||
	    !pause_watch_open(&gateway->pauses, commons->loop, paused, gateway))
		return problem_set(problem, "out of memory");
	for (size_t i = 0; i < config->node_count; i++) {
		gateway->present |= UINT64_C(1) << i;
		if (!member_open(&gateway->members[i], commons, config, &config->nodes[i], problem))
			return false;
	}

	/* Only a node that is alone can differ from the configuration. */
	gateway->baud = gateway->wanted_baud =
		dn_node_status(gateway->members[0].station->node).baud;
	commons->bus = bus_open(commons->loop, config->interface, config_bit_rate(gateway->baud),
	                        &handlers, gateway, problem);
	if (!commons->bus)
		return false;
	for (size_t i = 0; i < config->node_count; i++)
		member_changed(commons, &gateway->members[i]);
	return true;
}

struct gateway *gateway_open(sd_event *loop, struct config *config, struct problem *problem)
{
	struct gateway *gateway = calloc(1, sizeof(*gateway));

	if (!gateway) {
		problem_set(problem, "out of memory");
		return NULL;
	}
	gateway->commons.loop = loop;
	gateway->commons.changed = member_changed;
	gateway->exit_by_us = TIMER_NEVER;
	if (open_parts(gateway, config, problem))
		return gateway;
	gateway_close(gateway);
	return NULL;
}

void gateway_close(struct gateway *gateway)
{
	if (gateway->commons.bus)
		bus_close(gateway->commons.bus);
	for (uint64_t left = gateway->present; left != 0; left &= left - 1)
		member_close(first_of(gateway, left));
	modbus_ports_free(gateway->commons.ports);
	timer_close(&gateway->chores);
	pause_watch_close(&gateway->pauses);
	state_directory_close(&gateway->commons.state_directory);
	free(gateway);
}

void gateway_shut_down(struct gateway *gateway)
{
	const uint64_t now_us = clock_now_us();

	if (gateway->exit_by_us != TIMER_NEVER)
		return;
	gateway->exit_by_us = now_us + SHUTDOWN_LIMIT_US;
	gateway->drain_until_us = now_us + DRAIN_LIMIT_US;
	for (uint64_t left = gateway->present; left != 0; left &= left - 1)
		member_shut_down(first_of(gateway, left), now_us);
	timer_set(&gateway->chores, now_us);
}

bool gateway_is_shutting_down(const struct gateway *gateway)
{
	return gateway->exit_by_us != TIMER_NEVER;
}

struct member *gateway_member(struct gateway *gateway, unsigned slot)
{
	return gateway->present >> slot & 1 ? &gateway->members[slot] : NULL;
}

/* A node that wants another bit rate is told once the bus has it. */
static void let_join(struct gateway *gateway, struct member *member, uint64_t now_us)
{
	if (gateway->bus_state == BUS_UP && gateway->baud == gateway->wanted_baud)
		dn_node_bus_changed(member->station->node, DN_BUS_UP, now_us);
	member_run(member, now_us);
}

bool gateway_add(struct gateway *gateway, struct config *config, const struct node_config *node,
                 struct problem *problem)
{
	struct member *member = first_of(gateway, ~gateway->present);

	if (!member_open(member, &gateway->commons, config, node, problem)) {
		member_close(member);
		return false;
	}
	gateway->present |= bit_of(gateway, member);
	member_changed(&gateway->commons, member);
	let_join(gateway, member, clock_now_us());
	return true;
}

void gateway_remove(struct gateway *gateway, struct member *member)
{
	bus_cancel(gateway->commons.bus, member);
	route(gateway, member, MAC_IDS, MAC_IDS);
	gateway->present &= ~bit_of(gateway, member);
	member_close(member);
}

void gateway_revive(struct gateway *gateway, struct member *member, uint64_t now_us)
{
	dn_node_bus_changed(member->station->node, DN_BUS_DOWN, now_us);
	let_join(gateway, member, now_us);
	if (gateway->bus_state == BUS_OFF) {
		gateway->recovering = true;
		bus_recover(gateway->commons.bus);
	}
}

struct bus *gateway_bus(const struct gateway *gateway)
{
	return gateway->commons.bus;
}

enum dn_baud gateway_baud(const struct gateway *gateway)
{
	return gateway->baud;
}
