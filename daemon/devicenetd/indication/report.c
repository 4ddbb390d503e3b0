#include "devicenetd/indication/report.h"

#include "common/control/request.h"
#include "common/device/address_list.h"
#include "common/message/log.h"
#include "common/time/clock.h"
#include "devicenet/protocol.h"
#include "devicenetd/config/identity.h"
#include "devicenetd/indication/overlay_words.h"
#include "devicenetd/indication/unserved_fields.h"
#include "gateway/gateway.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* More would bury the log's other warnings. */
#define FIELDS_AT_START_UP 5

static const char *const io_names[] = {
	[DN_INSTANCE_POLL] = "poll",
	[DN_INSTANCE_STROBE] = "bit-strobe",
	[DN_INSTANCE_CHANGE] = "change-of-state or cyclic",
};

static void log_profile_warning(const void *node_name, const char *subject, const char *text)
{
	log_event(LOG_LEVEL_WARNING, "profile", "%s: %s: %s", (const char *)node_name, subject,
	          text);
}

struct field_report {
	const char *node_name;
	unsigned count, most;
};

static void log_field(void *context, const char *subject, const char *text)
{
	struct field_report *report = context;

	if (report->count++ < report->most)
		log_profile_warning(report->node_name, subject, text);
}

/* "stop all" would answer "all: the starter has confirmed the stop", and leave the rest running. */
static void warn_of_name(const struct node *node)
{
	const char *name = node->spec.name;
	bool mac_ids[DN_MAX_MAC_ID + 1] = { false };
	bool means_others = strcmp(name, CONTROL_ALL_NODES) == 0;

	if (address_list_parse(name, 0, DN_MAX_MAC_ID, mac_ids))
		for (unsigned mac_id = 0; mac_id <= DN_MAX_MAC_ID; mac_id++)
			means_others |= mac_ids[mac_id] && mac_id != node->spec.slave.mac_id;
	if (means_others)
		log_event(LOG_LEVEL_WARNING, "profile",
		          "%s: name: \"devicenetctl stop %s\" stops only this node, at MAC ID %u; "
		          "choose a name that cannot be taken for other nodes",
		          name, name, node->spec.slave.mac_id);
}

void report_profile(const struct node *node, unsigned most_fields)
{
	const struct node_config *config = node->spec.origin;
	struct field_report fields = { config->name, .most = most_fields };

	warn_of_name(node);
	config_warn_of_identity(config, log_profile_warning, config->name);
	if (config->profile->warn)
		config->profile->warn(&node->binding, log_profile_warning, config->name);
	overlay_warn(node->binding.overlay, log_profile_warning, config->name);
	unserved_fields_tell(node, log_field, &fields);
	if (fields.count > most_fields)
		log_event(LOG_LEVEL_WARNING, "profile",
		          "%s: devicenetd --check gives %u more of these warnings", config->name,
		          fields.count - most_fields);
}

void report_start(struct report *report, const struct node *node)
{
	const struct node_config *config = node->spec.origin;
	const struct cip_identity *identity = &config->node.identity;
	const struct dn_status status = dn_node_status(node->slave);

	report->mac_id = status.mac_id;
	log_event(LOG_LEVEL_INFO, "identity",
	          "%s: %s, vendor %u, type %u, product %u, revision %u.%u, serial 0x%08X",
	          config->name, config->profile->name, identity->vendor_id, identity->device_type,
	          identity->product_code, identity->major_revision, identity->minor_revision,
	          (unsigned)identity->serial_number);
	if (status.mac_id != config->node.mac_id)
		log_event(LOG_LEVEL_INFO, "override",
		          "%s: MAC ID %u, set from the network, overrides mac_id = %u",
		          config->name, status.mac_id, config->node.mac_id);
	if (!config->node.baud_is_auto && status.baud != config->node.baud)
		log_event(LOG_LEVEL_INFO, "override",
		          "%s: %u bit/s, set from the network, overrides baud = %u", config->name,
		          config_bit_rate(status.baud), config_bit_rate(config->node.baud));
	if (node->starter.policy.on_timeout != config->policy.on_timeout)
		log_event(LOG_LEVEL_WARNING, "override",
		          "%s: the network has overridden on_timeout", config->name);
	report_profile(node, FIELDS_AT_START_UP);
	if (config->backend != BACKEND_SIM)
		modbus_config_warn(&config->modbus, config->name);
}

static void report_state(const char *name, const struct dn_status *status)
{
	switch (status->state) {
	case DN_CHECKING:
		log_event(LOG_LEVEL_INFO, "checking", "%s: checking that MAC ID %u is free", name,
		          status->mac_id);
		break;
	case DN_ON_LINE:
		log_event(LOG_LEVEL_INFO, "on_line", "%s: on line at MAC ID %u", name,
		          status->mac_id);
		break;
	case DN_DUPLICATE_MAC:
		log_event(LOG_LEVEL_ERROR, "duplicate_mac",
		          "%s: another device has MAC ID %u; silent until it is reset", name,
		          status->mac_id);
		break;
	case DN_BUS_OFF_FAULT:
		log_event(LOG_LEVEL_ERROR, "bus_off", "%s: bus-off; silent until it is reset",
		          name);
		break;
	case DN_NO_BUS:
	case DN_SHUT_DOWN:
		log_event(LOG_LEVEL_INFO, "off_line", "%s: off line", name);
		break;
	}
}

static bool is_io(unsigned instance)
{
	return instance >= DN_INSTANCE_POLL && instance <= DN_INSTANCE_CHANGE;
}

static void note_loss(struct report *report, const char *reason)
{
	if (report->loss_is_fresh)
		return;
	report->losses++;
	report->loss_wall_us = clock_wall_us();
	report->loss_reason = reason;
	report->loss_is_fresh = true;
}

/*
 * A node deletes its connections before it changes state, so the reason for a loss is corrected
 * when the new state arrives.
 */
static void follow_losses(struct report *report, const struct node *node, enum dn_state state,
                          enum dn_event event, unsigned instance)
{
	static const char *const reasons[] = {
		[DN_NO_BUS] = "the bus went down",
		[DN_CHECKING] = "the node was restarted from the network",
		[DN_ON_LINE] = "the node was restarted from the network",
		[DN_DUPLICATE_MAC] = "another device took its MAC ID",
		[DN_BUS_OFF_FAULT] = "the controller went bus-off",
		[DN_SHUT_DOWN] = "the node was shut down",
	};
	const bool ends = event == DN_EVENT_TIMED_OUT || event == DN_EVENT_DELETED;

	if (event == DN_EVENT_ESTABLISHED && is_io(instance))
		report->established |= 1U << instance;
	if (ends && report->established & 1U << instance) {
		report->established &= ~(1U << instance);
		note_loss(report, event == DN_EVENT_TIMED_OUT ? "the I/O connection timed out"
		                                              : "the I/O connection was released");
	}
	/* A node that recovers from bus-off just has no bus meanwhile. */
	if (state == DN_NO_BUS && node->gateway->bus.state == DN_BUS_OFF)
		state = DN_BUS_OFF_FAULT;
	if (event == DN_EVENT_STATE && report->loss_is_fresh)
		report->loss_reason = reasons[state];
}

void report_event(struct report *report, const struct node *node, enum dn_event event,
                  unsigned instance)
{
	const struct dn_status status = dn_node_status(node->slave);
	const char *connection = is_io(instance) ? io_names[instance] : "explicit";
	const bool is_ucmm = instance >= DN_UCMM_FIRST_INSTANCE;
	char client[sizeof("MAC ID 255")];
	const char *name = node->spec.name;

	snprintf(client, sizeof(client), "MAC ID %u",
	         dn_node_connection(node->slave, instance).peer_mac_id);
	follow_losses(report, node, status.state, event, instance);
	switch (event) {
	case DN_EVENT_STATE:
		if (status.mac_id != report->mac_id)
			log_event(LOG_LEVEL_INFO, "override",
			          "%s: the network has changed its MAC ID from %u to %u", name,
			          report->mac_id, status.mac_id);
		report->mac_id = status.mac_id;
		report_state(name, &status);
		break;
	case DN_EVENT_ALLOCATED:
		log_event(LOG_LEVEL_INFO, "allocated", "%s: allocated by master %u, choice 0x%02X",
		          name, status.master_mac_id, status.allocation);
		report->unacknowledged = false;
		break;
	case DN_EVENT_ESTABLISHED:
		if (is_io(instance))
			log_event(LOG_LEVEL_INFO, "established", "%s: %s connection established",
			          name, connection);
		break;
	case DN_EVENT_UNWATCHED:
		log_event(LOG_LEVEL_WARNING, "unwatched",
		          "%s: %s has turned off the %s connection's watchdog, so losing "
		          "that connection will not stop the motor",
		          name, is_ucmm ? client : "the master", connection);
		break;
	case DN_EVENT_TIMED_OUT:
		if (is_ucmm)
			log_event(LOG_LEVEL_WARNING, "timed_out",
			          "%s: explicit connection timed out (UCMM, from %s)", name,
			          client);
		else
			log_event(LOG_LEVEL_WARNING, "timed_out", "%s: %s connection timed out",
			          name, connection);
		break;
	case DN_EVENT_DELETED:
		if (!is_ucmm && status.allocation == 0 && status.master_mac_id == DN_NO_MASTER)
			log_event(LOG_LEVEL_INFO, "released", "%s: no longer allocated", name);
		break;
	case DN_EVENT_UNACKNOWLEDGED:
		if (!report->unacknowledged)
			log_event(LOG_LEVEL_WARNING, "unacknowledged",
			          "%s: the master has not acknowledged %s data", name, connection);
		report->unacknowledged = true;
		break;
	case DN_EVENT_IDENTIFIED:
		if (status.network_led == DN_LED_FLASHING_RED_GREEN)
			log_event(LOG_LEVEL_INFO, "identified",
			          "%s: a tool on the network is flashing this node's LED", name);
		break;
	}
}

static void report_notices(const char *name, const struct starter *starter)
{
	static const char *const actions[] = {
		[STARTER_ACTION_STOP] = "stopping the motor",
		[STARTER_ACTION_TRIP] = "stopping the motor and tripping",
		[STARTER_ACTION_NONE] = "leaving the motor as it is",
	};
	const unsigned notices = starter->notices;

	if (notices & STARTER_NOTICE_IDLE)
		log_event(LOG_LEVEL_INFO, "idle", "%s: the master is idle: %s", name,
		          actions[starter->policy.on_idle]);
	if (notices & STARTER_NOTICE_CONTROL_LOST)
		log_event(LOG_LEVEL_INFO, "control_lost",
		          "%s: the controlling connection has ended: %s", name,
		          actions[starter->policy.on_timeout]);
	if (notices & STARTER_NOTICE_HELD_RUN)
		log_event(LOG_LEVEL_WARNING, "start_refused",
		          "%s: not starting: Run was already on, and must go off first", name);
	if (notices & STARTER_NOTICE_NOT_READY && starter->shown.ready)
		log_event(LOG_LEVEL_WARNING, "start_refused",
		          "%s: not starting: the starter is ready, but another output or motion "
		          "forbids the start, or the map lacks this kind of start",
		          name);
	else if (notices & STARTER_NOTICE_NOT_READY)
		log_event(
			LOG_LEVEL_WARNING, "start_refused",
			"%s: not starting: the starter is not ready; Run must go off and on again",
			name);
	if (notices & STARTER_NOTICE_OUTPUT_LACKING)
		log_event(LOG_LEVEL_WARNING, "output_lacking",
		          "%s: the master has set an output that the starter's map lacks", name);
}

static const struct starter_state {
	const char *word;
	const char *logged; /* NULL if the log has more to say of it */
} silent = { "silent", NULL }, tripped = { "tripped", NULL }, ready = { "ready", "ready" },
  not_ready = { "not_ready", "not ready" }, starting = { "starting", "starting" },
  at_speed = { "at_speed", "at speed" }, stopping = { "stopping", "stopping" },
  heating = { "heating", "heating" }, holding = { "holding", "holding" };

static const struct starter_state *state_of(const struct starter *starter)
{
	const struct starter_status *status = &starter->shown;

	if (status->tripped)
		return starter_is_silent(starter) ? &silent : &tripped;
	if (status->running && status->stopping)
		return &stopping;
	if (status->running)
		return status->at_speed ? &at_speed : &starting;
	if (status->heating || status->holding)
		return status->heating ? &heating : &holding;
	return status->ready ? &ready : &not_ready;
}

const char *report_starter_state(const struct starter *starter)
{
	return state_of(starter)->word;
}

void report_starter(struct report *report, const struct node *node)
{
	const struct starter_status *status = &node->starter.shown;
	const bool warns = status->warning && node->starter.reported.warning;
	const char *state = state_of(&node->starter)->logged;
	const char *name = node->spec.name;

	if (node->starter.notices & STARTER_NOTICE_CONTROL_LOST)
		note_loss(report, "the controlling connection ended");
	if (report->starter_answers && starter_is_silent(&node->starter))
		note_loss(report, "the starter fell silent");
	report->starter_answers = !starter_is_silent(&node->starter);
	report->loss_is_fresh = false;
	report_notices(name, &node->starter);
	/* The backend reports silence itself, since it knows why. */
	if (status->tripped && !starter_is_silent(&node->starter) &&
	    (status->fault.cause != report->fault.cause ||
	     status->fault.code != report->fault.code))
		log_event(LOG_LEVEL_WARNING, "tripped", "%s: starter tripped: %s, own code %u",
		          name, starter_cause_names[status->fault.cause], status->fault.code);
	if (state && state != report->starter_state)
		log_event(LOG_LEVEL_INFO, "starter", "%s: starter %s", name, state);
	if (warns && !report->warning)
		log_event(LOG_LEVEL_WARNING, "starter_warning", "%s: the starter has a warning",
		          name);
	report->starter_state = state;
	report->fault = status->fault;
	report->warning = warns;
}

void report_operator(const struct node *node, const char *format, ...)
{
	char deed[LOG_LONGEST_MESSAGE];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(deed, sizeof(deed), format, arguments);
	va_end(arguments);
	log_event(LOG_LEVEL_INFO, "operator", "%s: the operator has %s", node->spec.name, deed);
}
