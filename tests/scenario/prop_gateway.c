#include "scenario/prop_gateway.h"

#include "common/problem.h"
#include "devicenetd/offline/preview.h"
#include "scenario/prop_wire.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAC_ID 9
#define DRAIN_US (3000 * PROP_MS)

static struct prop_gateway {
	struct node_config config;
	struct node *station;
	const struct prop_backend *backend;
	uint64_t node_us, backend_us, observer_us, disk_us;
	struct dn_frame check; /* of the MAC ID, if it has yet to be confirmed */
} gateway;

static void host_send(void *context, const struct dn_frame *frame, uint64_t expires_us)
{
	(void)context;
	(void)expires_us;
	prop_trace("node:  ", frame->id, frame->data, frame->size);
	prop_wire_from_node(frame);
	if (frame->id >= 0x400 && frame->id % 8 == 7)
		gateway.check = *frame;
}

static void host_save(void *context, const uint8_t *bytes, size_t size)
{
	(void)context;
	(void)bytes;
	(void)size;
	gateway.disk_us = prop.now_us + 1 + prop_below(prop_chance(30) ? 2000 * PROP_MS : PROP_MS);
}

static void run_station(void)
{
	gateway.node_us = node_run(gateway.station, prop.now_us);
	gateway.station->starter.notices = 0;
	if (gateway.check.size > 0) {
		const struct dn_frame frame = gateway.check;

		gateway.check.size = 0;
		dn_node_sent(gateway.station->slave, &frame, prop.now_us);
		gateway.node_us = node_run(gateway.station, prop.now_us);
	}
	if (gateway.node_us <= prop.now_us)
		prop_fail("the node spins");
}

static void run_backend(void)
{
	prop_wire_pause();
	while (gateway.backend->send(&gateway.backend_us))
		run_station();
	gateway.observer_us = prop_wire_time();
}

static uint64_t next_us(void)
{
	return prop_earlier(prop_earlier(gateway.node_us, gateway.backend_us),
	                    prop_earlier(gateway.observer_us, gateway.disk_us));
}

/* The node runs only at the deadlines that it has asked for, so a missing one is seen. */
void prop_gateway_wait(uint64_t duration_us)
{
	const uint64_t until_us = prop.now_us + duration_us;

	while (next_us() <= until_us) {
		prop.now_us = next_us();
		prop_wire_time();
		if (prop.now_us >= gateway.node_us)
			run_station();
		if (prop.now_us >= gateway.disk_us) {
			gateway.disk_us = PROP_NEVER;
			dn_node_saved(gateway.station->slave, prop_chance(70), prop.now_us);
			run_station();
		}
		if (gateway.backend->receive())
			run_station();
		run_backend();
	}
	prop.now_us = until_us;
	prop_wire_time();
}

void prop_gateway_send(const struct dn_frame *frame)
{
	prop_trace("master:", frame->id, frame->data, frame->size);
	prop_wire_to_node(frame);
	gateway.node_us = prop_earlier(gateway.node_us,
	                               dn_node_receive(gateway.station->slave, frame, prop.now_us));
	if (node_is_stirred(gateway.station) || gateway.check.size > 0)
		run_station();
	run_backend();
}

void prop_gateway_bus(enum dn_bus_state bus)
{
	prop_note("bus: down, up or off", bus);
	if (bus != DN_BUS_UP)
		prop_wire_cut(bus == DN_BUS_OFF ? TALLY_STOP_BUS_OFF : TALLY_STOP_LINK_DOWN);
	dn_node_bus_changed(gateway.station->slave, bus, prop.now_us);
	run_station();
	run_backend();
}

enum dn_state prop_gateway_state(void)
{
	return dn_node_status(gateway.station->slave).state;
}

/* Reading a map takes longer than an episode, so each configuration is kept. */
static const struct node_config *configuration(const struct prop_dialect *dialect, bool is_mx)
{
	static struct config *configs[PROP_MAX_DIALECTS][2];
	struct config **config = &configs[dialect - prop_dialects][is_mx];
	struct problem problem;
	struct settings *settings;
	char text[4096];

	if (*config)
		return (*config)->nodes;
	snprintf(text, sizeof(text),
	         "bus = { interface = 'can0'; }; nodes = ({ mac_id = %d; profile = '%s';"
	         "backend = { type = 'uart'; device = '/dev/null'; map = '%s'; }; %s });",
	         MAC_ID, dialect->profile, is_mx ? "benshaw-mx" : "sim", dialect->keys);
	for (char *quote; (quote = strchr(text, '\''));)
		*quote = '"';
	settings = settings_parse("properties", text, strlen(text), &problem);
	*config = settings ? config_from_settings(settings, "properties", &problem) : NULL;
	settings_free(settings);
	if (!*config)
		prop_fail(problem.text);
	return (*config)->nodes;
}

void prop_gateway_begin(const struct prop_dialect *dialect, struct prop_policy policy,
                        const struct prop_backend *backend)
{
	static const struct dn_host host = { host_send, host_save, NULL, NULL };
	static const enum starter_action actions[] = { [LOSS_STOPS] = STARTER_ACTION_STOP,
		                                       [LOSS_TRIPS] = STARTER_ACTION_TRIP,
		                                       [LOSS_IGNORED] = STARTER_ACTION_NONE };
	static const uint8_t widths[][2] = { [DN_BODY_8_8] = { 1, 1 },
		                             [DN_BODY_8_16] = { 1, 2 },
		                             [DN_BODY_16_16] = { 2, 2 },
		                             [DN_BODY_16_8] = { 2, 1 } };
	const enum dn_body_format format = prop_below(PROP_COUNT(widths));
	const bool is_mx = prop_chance(backend->exact ? 20 : 50);
	struct node_config *config = &gateway.config;

	free(gateway.station);
	gateway = (struct prop_gateway){ .config = *configuration(dialect, is_mx),
		                         .backend = backend,
		                         .disk_us = PROP_NEVER };
	config->policy.on_timeout = actions[policy.on_timeout];
	config->policy.on_idle = policy.idle_holds ? STARTER_ACTION_NONE : STARTER_ACTION_STOP;
	config->policy.restart_on_held_run = policy.restarts;
	config->node.body_format = format;
	config->node.recover_from_bus_off = prop_chance(50);
	config->node.quick_connect = prop_chance(70);
	config->node.identity.serial_number = 1; /* the default differs from host to host */

	prop_wire_begin(dialect, MAC_ID, widths[format][0], widths[format][1]);
	prop_rules_begin(dialect, policy, backend->lifetime_us, backend->exact);
	gateway.station = preview_new_node(config, &host, NULL, prop.now_us);
	backend->attach(&gateway.station->starter, config->modbus.map, is_mx);
	prop_gateway_bus(DN_BUS_UP);
}

void prop_gateway_end(void)
{
	prop_note("daemon: shuts down", 0);
	prop_wire_cut(TALLY_STOP_SHUTDOWN);
	dn_node_shut_down(gateway.station->slave, prop.now_us);
	run_station();
	run_backend();
	prop_gateway_wait(DRAIN_US);
}
