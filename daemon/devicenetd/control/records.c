#include "devicenetd/control/records.h"

#include "common/control/request.h"
#include "common/map/choices.h"
#include "devicenet/protocol.h"
#include "devicenetd/bus/bus.h"
#include "devicenetd/explain/point.h"
#include "devicenetd/explain/wire.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

static const char *const led_names[] = {
	[DN_LED_OFF] = "off",     [DN_LED_FLASHING_GREEN] = "flashing_green",
	[DN_LED_GREEN] = "green", [DN_LED_FLASHING_RED] = "flashing_red",
	[DN_LED_RED] = "red",     [DN_LED_FLASHING_RED_GREEN] = "flashing_red_green",
};

static const char *const state_names[] = {
	[DN_NO_BUS] = "no_bus",         [DN_CHECKING] = "checking",
	[DN_ON_LINE] = "on_line",       [DN_DUPLICATE_MAC] = "duplicate_mac",
	[DN_BUS_OFF_FAULT] = "bus_off", [DN_SHUT_DOWN] = "shut_down",
};

json_t *control_record_text(const char *text)
{
	char safe[LOG_LONGEST_MESSAGE];

	return json_string(log_escape(safe, sizeof(safe), text, strlen(text)));
}

json_t *control_record_time(uint64_t wall_us)
{
	const time_t seconds = (time_t)(wall_us / 1000000);
	char text[sizeof("2026-12-20T12:00:00")] = "";
	struct tm parts;

	if (gmtime_r(&seconds, &parts))
		strftime(text, sizeof(text), "%FT%T", &parts);
	return json_sprintf("%s.%03uZ", text, (unsigned)(wall_us / 1000 % 1000));
}

#define COUNT(counters, name) #name, (json_int_t)(counters)->name

static json_t *drops_record(const struct bus_counters *counters)
{
	return json_pack("{sI sI sI sI sI sI sI sI}", COUNT(counters, expired),
	                 COUNT(counters, queue_full), COUNT(counters, cancelled),
	                 COUNT(counters, link_down), COUNT(counters, unconfirmed),
	                 COUNT(counters, controller_overruns), COUNT(counters, socket_overflows),
	                 COUNT(counters, client_overflows));
}

json_t *control_record_bus(struct host *host, uint64_t now_us)
{
	static const char *const states[] = {
		[BUS_DOWN] = "down",           [BUS_UP] = "up",      [BUS_OFF] = "bus_off",
		[BUS_SEARCHING] = "searching", [BUS_UNFIT] = "down",
	};
	struct bus *bus = host->bus;
	const struct bus_survey survey = bus_survey(bus);
	const struct bus_counters *counters = bus_counters(bus);
	const bool is_auto = host->config->baud_is_auto;
	json_t *bit_rate = is_auto && survey.state != BUS_UP
	                           ? json_null()
	                           : json_integer(config_bit_rate(host->gateway.bus.baud));

	return json_pack(
		"{s{so ss so sb so sb sI sI sI sI sb sI so sI ss sI}}", "bus", "interface",
		control_record_text(survey.interface), "state",
		survey.is_stalled ? "unacknowledged" : states[survey.state], "description",
		control_record_text(bus_describe(bus)), "healthy", survey.is_healthy, "bit_rate",
		bit_rate, "auto_baud", is_auto, COUNT(counters, received), COUNT(counters, sent),
		COUNT(counters, transmit_errors), COUNT(counters, receive_errors),
		"has_error_counters", counters->has_error_counters, COUNT(counters, bus_offs),
		"drops", drops_record(counters), "bits", (json_int_t)survey.bits, "load_source",
		survey.is_kernels ? "kernel" : "daemon", "monotonic_us", (json_int_t)now_us);
}

static json_t *connections_record(const struct dn_node *node)
{
	static const char *const types[] = { NULL, "explicit", "poll", "strobe", "cos" };
	static const char *const states[] = {
		[DN_CONFIGURING] = "configuring",
		[DN_ESTABLISHED] = "established",
		[DN_TIMED_OUT] = "timed_out",
		[DN_DEFERRED_DELETE] = "deferred_delete",
	};
	const bool is_cyclic = dn_node_status(node).allocation & DN_IO_CYCLIC;
	json_t *list = json_array();

	for (unsigned instance = DN_INSTANCE_EXPLICIT; instance <= DN_INSTANCE_CHANGE; instance++) {
		const struct dn_connection_status status = dn_node_connection(node, instance);

		if (status.state != DN_NON_EXISTENT)
			json_array_append_new(list,
			                      json_pack("{ss ss si}", "type",
			                                instance == DN_INSTANCE_CHANGE && is_cyclic
			                                        ? "cyclic"
			                                        : types[instance],
			                                "state", states[status.state],
			                                "packet_rate_ms", status.packet_rate_ms));
	}
	return list;
}

/* The MAC IDs of the devices that have a UCMM connection. */
static json_t *clients_record(const struct dn_node *node)
{
	json_t *list = json_array();

	for (unsigned i = 0; i < DN_UCMM_CLIENTS; i++) {
		const struct dn_connection_status status =
			dn_node_connection(node, DN_UCMM_FIRST_INSTANCE + i);

		if (status.state != DN_NON_EXISTENT)
			json_array_append_new(list, json_integer(status.peer_mac_id));
	}
	return list;
}

static json_t *value_record(enum starter_point point, int32_t value)
{
	return starter_points[point].decimals ? json_real(control_value_in_units(point, value))
	                                      : json_integer(value);
}

static json_t *starter_record(struct starter *starter, uint64_t now_us)
{
	const struct starter_status *status = starter_status(starter, now_us);
	const bool is_silent = starter_is_silent(starter);
	int32_t current;

	return json_pack("{ss sb sb sb so sb sb so so}", "state", report_starter_state(starter),
	                 "stop_owed", starter_owes_stop(starter), "stop_unconfirmed",
	                 starter_trouble(starter) == STARTER_TROUBLE_STOP, "commands_failing",
	                 starter->debt.failed != 0, "running",
	                 is_silent ? json_null() : json_boolean(status->running), "local",
	                 status->in_local, "warning", status->warning, "current",
	                 starter_peek(starter, POINT_CURRENT, &current)
	                         ? value_record(POINT_CURRENT, current)
	                         : json_null(),
	                 "fault",
	                 status->tripped ? json_pack("{ss si}", "cause",
	                                             starter_cause_names[status->fault.cause],
	                                             "code", status->fault.code)
	                                 : json_null());
}

static json_t *backend_record(const struct node *node)
{
	static const char *const types[] = {
		[BACKEND_SIM] = "sim",
		[BACKEND_UART] = "uart",
		[BACKEND_CAN] = "can",
		[BACKEND_TCP] = "tcp",
	};
	const struct node_config *config = node->spec.origin;
	const uint64_t slowest_us =
		config->backend == BACKEND_SIM ? 0 : node->unit.slowest_reply_us;
	char text[MODBUS_CONFIG_TEXT_SIZE];

	return json_pack("{ss so ss so sI}", "type", types[config->backend], "port",
	                 config->backend == BACKEND_SIM ? json_null()
	                                                : control_record_text(node->spec.port.name),
	                 "health", starter_is_silent(&node->starter) ? "silent" : "answering",
	                 "description", control_record_text(config_describe_backend(config, text)),
	                 "slowest_reply_ms", (json_int_t)((slowest_us + 999) / 1000));
}

static json_t *loss_record(const struct report *report)
{
	if (report->losses == 0)
		return json_null();
	return json_pack("{so ss}", "time", control_record_time(report->loss_wall_us), "reason",
	                 report->loss_reason);
}

/* The first thing to put right, or NULL. A node that waits for a master is healthy. */
static const char *trouble_of(const struct node *node, const struct dn_status *status)
{
	static const char *const off_line[] = {
		[DN_NO_BUS] = "it is waiting for the bus",
		[DN_CHECKING] = "it is checking that its MAC ID is free",
		[DN_DUPLICATE_MAC] = "another device has its MAC ID; put that right, then reset it",
		[DN_BUS_OFF_FAULT] =
			"it has gone bus-off; check wiring and bit rate, then reset it",
		[DN_SHUT_DOWN] = "it is shutting down",
	};
	const struct starter *starter = &node->starter;

	if (starter_trouble(starter) == STARTER_TROUBLE_STOP && !starter_may_run(starter))
		return "its starter has not confirmed a stop; the log says why";
	if (starter_trouble(starter) == STARTER_TROUBLE_STOP)
		return starter_is_silent(starter) ? "its starter is silent and owed a stop; the "
		                                    "motor may still be running"
		                                  : "its starter has not confirmed a stop; the "
		                                    "motor may still be running";
	if (node->stage == NODE_LINGERING)
		return "a reload has removed it, but its starter is still owed a command";
	if (status->state != DN_ON_LINE)
		return off_line[status->state];
	if (node->clash != NODE_CLASH_NONE)
		return "it clashes with another node on its port; the log says how";
	if (starter_is_silent(starter))
		return "its starter is silent; the log says why";
	if (status->network_led == DN_LED_FLASHING_RED)
		return "its I/O connection has timed out";
	if (starter->shown.tripped)
		return "its starter has tripped";
	if (starter_trouble(starter) == STARTER_TROUBLE_COMMAND)
		return "its starter has not obeyed a command; the log says which";
	return status->module_led == DN_LED_GREEN ? NULL : "its stored settings have been lost";
}

json_t *control_record_node(struct node *node, uint64_t now_us)
{
	json_t *starter = starter_record(&node->starter, now_us);
	const struct dn_status status = dn_node_status(node->slave);
	const char *trouble = trouble_of(node, &status);

	return json_pack("{s{ss si so sb sb ss? ss ss ss so so so so so sI so}}", "node", "name",
	                 node->spec.name, "mac_id", status.mac_id, "profile",
	                 control_record_text(node->spec.profile->name), "healthy", !trouble,
	                 "lingering", node->stage == NODE_LINGERING, "trouble", trouble, "state",
	                 state_names[status.state], "network_led", led_names[status.network_led],
	                 "module_led", led_names[status.module_led], "master",
	                 status.master_mac_id == DN_NO_MASTER ? json_null()
	                                                      : json_integer(status.master_mac_id),
	                 "connections", connections_record(node->slave), "ucmm_clients",
	                 clients_record(node->slave), "starter", starter, "backend",
	                 backend_record(node), COUNT(&host_node_of(node)->report, losses),
	                 "last_loss", loss_record(&host_node_of(node)->report));
}

json_t *control_record_event(const struct logbook_event *event)
{
	static const char *const levels[] = {
		[LOG_LEVEL_ERROR] = "error",
		[LOG_LEVEL_WARNING] = "warning",
		[LOG_LEVEL_INFO] = "info",
		[LOG_LEVEL_QUOTE] = "error",
	};

	return json_pack("{s{so ss ss? ss ss}}", "event", "time",
	                 control_record_time(event->wall_us), "level", levels[event->level], "node",
	                 event->node[0] ? event->node : NULL, "event", event->event, "message",
	                 event->message);
}

json_t *control_record_point(enum starter_point point, int32_t value)
{
	const struct starter_point_info *info = &starter_points[point];
	char text[32];

	snprintf(text, sizeof(text), "%.*f", info->decimals, control_value_in_units(point, value));
	return json_pack("{s{ss so ss ss ss*}}", "point", "name", info->name, "value",
	                 value_record(point, value), "unit", info->unit, "text",
	                 point == POINT_FAULT_CAUSE ? starter_cause_names[value] : text, "choice",
	                 point_choice_name(point, value));
}

json_t *control_record_register(const struct node *node, const struct modbus_span *span,
                                uint16_t word)
{
	struct problem name, meaning;

	explain_registers(node->spec.unit.map, span, &word, NULL, &meaning);
	return json_pack("{s{ss si so ss?}}", "register", "register", explain_span(span, &name),
	                 "value", word, "signed",
	                 modbus_table_holds_bits(span->table) ? json_null()
	                                                      : json_integer((int16_t)word),
	                 "meaning", meaning.text[0] ? meaning.text : NULL);
}
