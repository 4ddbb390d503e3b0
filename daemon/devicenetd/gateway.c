#include "devicenetd/gateway.h"

#include "common/clock.h"
#include "common/log.h"
#include "common/problem.h"
#include "devicenet/protocol.h"
#include "devicenetd/bus.h"
#include "devicenetd/member.h"
#include "devicenetd/modbus_port.h"

#include <stdlib.h>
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
	uint64_t on_line;
	enum bus_state bus_state;
	bool recovering; /* from bus-off, at a node's wish */
	enum dn_baud baud;
	enum dn_baud wanted_baud;
	uint64_t drain_until_us;
	uint64_t exit_by_us; /* TIMER_NEVER until the shutdown */
	bool status_is_stale;
	struct timer chores;
	size_t count;
	struct member members[];
};

static uint64_t bit_of(const struct gateway *gateway, const struct member *member)
{
	return UINT64_C(1) << (member - gateway->members);
}

static void deliver(struct gateway *gateway, uint64_t members, const struct dn_frame *frame,
                    uint64_t now_us)
{
	for (; members != 0; members &= members - 1)
		member_receive(&gateway->members[__builtin_ctzll(members)], frame, now_us);
}

static void frame_received(void *context, const struct dn_frame *frame, uint64_t now_us)
{
	struct gateway *gateway = context;
	const uint64_t *routes = dn_group2_message(frame->id) == DN_MSG_STROBE_COMMAND
	                                 ? gateway->strobed_by
	                                 : gateway->at_mac_id;

	if (dn_is_group2(frame->id))
		deliver(gateway, routes[dn_group2_mac_id(frame->id)], frame, now_us);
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

static void refresh_status(struct gateway *gateway)
{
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
	/* Recovering takes the link down, which must not revive the nodes that are to stay faulted.
	 */
	if (state == BUS_DOWN && gateway->recovering)
		return;
	for (size_t i = 0; i < gateway->count; i++) {
		struct dn_node *node = gateway->members[i].station->node;

		dn_node_bus_changed(node, states[state], now_us);
		member_run(&gateway->members[i], now_us);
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

static void member_changed(struct member_commons *commons, struct member *member)
{
	const struct dn_status status = dn_node_status(member->station->node);
	struct gateway *gateway = (struct gateway *)commons;
	const uint64_t bit = bit_of(gateway, member);
	const unsigned strober = status.allocation & DN_IO_STROBE ? status.master_mac_id : MAC_IDS;

	bus_set_filter(commons->bus, reroute(gateway->at_mac_id, bit, status.mac_id),
	               reroute(gateway->strobed_by, bit, strober));
	if ((status.state == DN_ON_LINE) != ((gateway->on_line & bit) != 0)) {
		gateway->on_line ^= bit;
		refresh_status(gateway);
	}
	if (status.baud != gateway->wanted_baud) {
		gateway->wanted_baud = status.baud;
		gateway->drain_until_us = clock_now_us() + DRAIN_LIMIT_US;
		refresh_status(gateway);
	}
}

static void try_to_exit(struct gateway *gateway, bool drained, uint64_t now_us)
{
	const bool overdue = now_us >= gateway->exit_by_us;
	bool settled = drained;

	for (size_t i = 0; i < gateway->count; i++) {
		const struct station *station = gateway->members[i].station;

		settled &= member_is_settled(&gateway->members[i]);
		if (overdue && starter_has_unconfirmed_work(&station->starter))
			log_error(
				"%s: the starter has not confirmed its last command; the motor may "
				"still be running",
				station->config->name);
	}
	if (settled || overdue)
		sd_event_exit(gateway->commons.loop, 0);
}

/* What must wait until the last frames have left, or is better done once than for each node. */
static void do_chores(void *context, uint64_t now_us)
{
	struct gateway *gateway = context;
	struct bus *bus = gateway->commons.bus;
	const bool drained = bus_is_drained(bus) || now_us >= gateway->drain_until_us;

	if (gateway->status_is_stale)
		sd_notifyf(0, "STATUS=%s; %d of %zu nodes on line", bus_describe(bus),
		           __builtin_popcountll(gateway->on_line), gateway->count);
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

static bool open_parts(struct gateway *gateway, const struct config *config,
                       struct problem *problem)
{
	static const struct bus_handlers handlers = { frame_received, frame_sent, bus_changed };
	struct member_commons *commons = &gateway->commons;

	if (!state_directory_open(&commons->state_directory, config->state_directory, problem))
		return false;
	commons->ports = modbus_ports_new(commons->loop);
	if (!commons->ports || !timer_init(&gateway->chores, commons->loop, do_chores, gateway))
		return problem_set(problem, "out of memory");
	for (size_t i = 0; i < gateway->count; i++)
		if (!member_open(&gateway->members[i], commons, &config->nodes[i], problem))
			return false;

	/* Only a node that is alone can differ from the configuration. */
	gateway->baud = gateway->wanted_baud =
		dn_node_status(gateway->members[0].station->node).baud;
	commons->bus = bus_open(commons->loop, config->interface, config_bit_rate(gateway->baud),
	                        &handlers, gateway, problem);
	if (!commons->bus)
		return false;
	for (size_t i = 0; i < gateway->count; i++)
		member_changed(commons, &gateway->members[i]);
	refresh_status(gateway);
	return true;
}

struct gateway *gateway_open(sd_event *loop, const struct config *config, struct problem *problem)
{
	struct gateway *gateway =
		calloc(1, sizeof(*gateway) + config->node_count * sizeof(gateway->members[0]));

	if (!gateway) {
		problem_set(problem, "out of memory");
		return NULL;
	}
	gateway->commons.loop = loop;
	gateway->commons.changed = member_changed;
	gateway->exit_by_us = TIMER_NEVER;
	gateway->count = config->node_count;
	if (open_parts(gateway, config, problem))
		return gateway;
	gateway_close(gateway);
	return NULL;
}

void gateway_close(struct gateway *gateway)
{
	if (gateway->commons.bus)
		bus_close(gateway->commons.bus);
	if (gateway->commons.ports)
		modbus_ports_free(gateway->commons.ports);
	for (size_t i = 0; i < gateway->count; i++)
		member_close(&gateway->members[i]);
	timer_close(&gateway->chores);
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
	for (size_t i = 0; i < gateway->count; i++) {
		dn_node_shut_down(gateway->members[i].station->node, now_us);
		member_run(&gateway->members[i], now_us);
	}
	timer_set(&gateway->chores, now_us);
}
