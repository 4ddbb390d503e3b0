#include "simulation/panel.h"

#include "common/message/problem.h"
#include "devicenetd/config/config.h"

#include <stdio.h>
#include <string.h>

#define MAX_MODELS 8

static struct config *load(const struct dialect *dialect, const struct model *model)
{
	struct problem problem;
	struct settings *settings;
	struct config *config;
	char text[4096];

	snprintf(text, sizeof(text),
	         "bus = { interface = 'can0'; }; nodes = ({ mac_id = 1; profile = '%s';"
	         "backend = { type = 'uart'; device = 'none'; map = '%s'; }; %s });",
	         dialect->profile, model->map, dialect->keys);
	for (char *quote; (quote = strchr(text, '\''));)
		*quote = '"';
	settings = settings_parse("simulation", text, strlen(text), &problem);
	config = settings ? config_from_settings(settings, "simulation", &problem) : NULL;
	settings_free(settings);
	if (!config)
		run_fail(EVERYWHERE, "%s", problem.text);
	return config;
}

/* Reading a map takes longer than an episode, so each configuration is kept. */
static const struct node_config *config_of(const struct dialect *dialect, const struct model *model)
{
	static struct kept {
		const struct model *model;
		struct config *config;
	} all[MAX_DIALECTS][MAX_MODELS];
	struct kept *kept = all[dialect - dialects];

	while (kept->model && kept->model != model)
		kept++;
	if (!kept->model)
		*kept = (struct kept){ model, load(dialect, model) };
	return kept->config->nodes;
}

struct node_spec spec_of(const struct group *group, bool is_alone)
{
	static const enum starter_action actions[] = { [LOSS_STOPS] = STARTER_ACTION_STOP,
		                                       [LOSS_TRIPS] = STARTER_ACTION_TRIP,
		                                       [LOSS_IGNORED] = STARTER_ACTION_NONE };
	static const enum dn_body_format formats[2][2] = { { DN_BODY_8_8, DN_BODY_8_16 },
		                                           { DN_BODY_16_8, DN_BODY_16_16 } };
	const struct node_settings *settings = &group->settings;
	const struct device *device = &group->bay->device;
	const struct cable *cable = &site.cables[device->place.line];
	struct node_spec spec = config_node_spec(config_of(settings->dialect, device->model));

	spec.name = group->name;
	spec.origin = group;
	spec.policy.on_timeout = actions[settings->on_timeout];
	spec.policy.on_idle = actions[settings->idle_holds ? LOSS_IGNORED : LOSS_STOPS];
	spec.policy.restart_on_held_run = settings->restarts;
	spec.unit.address = device->unit;
	spec.unit.timeout_us = cable->timeout_ms * 1000;
	spec.unit.retries = settings->retries;
	spec.port.baud = cable->baud;
	spec.port.wire.character_us = cable_character_us(cable);
	spec.port.wire.gap_us = cable->gap_ms * 1000;
	spec.port.wire.medium = !cable_is_network(cable)       ? MODBUS_SERIAL
	                        : cable_numbers_replies(cable) ? MODBUS_TCP
	                                                       : MODBUS_RTU_OVER_TCP;
	snprintf(spec.port.name, sizeof(spec.port.name), "%s%d",
	         cable_is_network(cable)  ? "peer:50"
	         : group->bay->uses_alias ? "alias-"
	                                  : "line-",
	         device->place.line);
	spec.slave.mac_id = settings->mac_id;
	spec.slave.baud_is_fixed = !is_alone;
	spec.slave.body_format = formats[settings->class_size - 1][settings->instance_size - 1];
	spec.slave.recover_from_bus_off = settings->recovers;
	spec.slave.quick_connect = settings->connects_quickly;
	/* The default differs from host to host. */
	spec.slave.identity.serial_number = 1 + settings->name;
	return spec;
}

int line_of_port(const char *name)
{
	return name[strlen(name) - 1] - '0';
}

static int32_t reading(const struct starter *starter, enum starter_point point)
{
	int32_t value = UNKNOWN;

	starter_peek(starter, point, &value);
	return value;
}

static unsigned flags_of(const struct starter_status *status)
{
	return (unsigned)(status->ready * FLAG_READY | status->running * FLAG_RUNNING |
	                  status->at_speed * FLAG_AT_SPEED | status->stopping * FLAG_STOPPING |
	                  status->in_local * FLAG_LOCAL | status->jogging * FLAG_JOGGING |
	                  status->heating * FLAG_HEATING | status->holding * FLAG_HOLDING);
}

struct panel panel_of(struct node *node)
{
	const struct starter *starter = &node->starter;
	const struct starter_status *shown = &starter->shown;
	const enum starter_trouble trouble = starter_trouble(starter);
	struct modbus_failure *failure = &node->unit.failures.news;
	struct panel panel = {
		.silent = starter_is_silent(starter),
		.flags = flags_of(shown),
		.is_reversing = shown->reversing,
		.trouble = trouble == STARTER_TROUBLE_NONE   ? TROUBLE_NONE
		           : trouble == STARTER_TROUBLE_STOP ? TROUBLE_STOP
		                                             : TROUBLE_COMMAND,
		.flashes_red = trouble != STARTER_TROUBLE_NONE &&
		               dn_node_status(node->slave).module_led >= DN_LED_FLASHING_RED,
		.current = reading(starter, POINT_CURRENT),
		.thermal = reading(starter, POINT_THERMAL),
		.voltage = reading(starter, POINT_VOLTAGE),
		.trip_code = shown->fault.code,
		.start_refused =
			starter->notices & (STARTER_NOTICE_NOT_READY | STARTER_NOTICE_IN_LOCAL |
		                            STARTER_NOTICE_HELD_RUN),
		.start_ignored = starter->notices & STARTER_NOTICE_START_IGNORED,
		.start_failed = starter->notices &
		                (STARTER_NOTICE_START_FAILED | STARTER_NOTICE_START_EXPIRED |
		                 STARTER_NOTICE_START_BEHIND_STOP |
		                 STARTER_NOTICE_START_LACKS_SPEED | STARTER_NOTICE_STILL_TURNING),
	};

	if (shown->tripped && !panel.silent) {
		panel.own_trip = !starter->reported.tripped;
		panel.flags |= panel.own_trip ? 0 : FLAG_TRIPPED;
	}
	if (failure->kind == MODBUS_FAILURE_EXCEPTION && failure->is_write)
		panel.exception = failure->exception;
	failure->kind = MODBUS_NO_FAILURE;
	return panel;
}
