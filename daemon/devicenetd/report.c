#include "devicenetd/report.h"

#include "common/log.h"
#include "devicenet/protocol.h"

static const char *const connection_names[] = {
	[DN_INSTANCE_EXPLICIT] = "explicit",
	[DN_INSTANCE_POLL] = "poll",
	[DN_INSTANCE_STROBE] = "bit-strobe",
	[DN_INSTANCE_CHANGE] = "change-of-state or cyclic",
};

static void log_profile_warning(const void *node_name, const char *subject, const char *text)
{
	log_warning("%s: %s: %s", (const char *)node_name, subject, text);
}

void report_profile(const struct station *station)
{
	const struct node_config *config = station->config;

	if (config->profile->warn)
		config->profile->warn(&station->binding, log_profile_warning, config->name);
}

void report_start(const struct station *station)
{
	const struct node_config *config = station->config;
	const struct cip_identity *identity = &config->node.identity;
	const struct dn_status status = dn_node_status(station->node);

	log_info("%s: %s, vendor %u, type %u, product %u, revision %u.%u, serial 0x%08X",
	         config->name, config->profile->name, identity->vendor_id, identity->device_type,
	         identity->product_code, identity->major_revision, identity->minor_revision,
	         (unsigned)identity->serial_number);
	if (status.mac_id != config->node.mac_id)
		log_info("%s: MAC ID %u, set from the network, overrides mac_id = %u", config->name,
		         status.mac_id, config->node.mac_id);
	if (status.baud != config->node.baud)
		log_info("%s: %u bit/s, set from the network, overrides baud = %u", config->name,
		         config_bit_rate(status.baud), config_bit_rate(config->node.baud));
	if (station->starter.policy.on_timeout != config->policy.on_timeout)
		log_warning("%s: the network has overridden on_timeout", config->name);
	report_profile(station);
	if (config->backend != BACKEND_SIM)
		modbus_config_warn(&config->modbus, config->name);
}

static void report_state(const char *name, const struct dn_status *status)
{
	switch (status->state) {
	case DN_CHECKING:
		log_info("%s: checking that MAC ID %u is free", name, status->mac_id);
		break;
	case DN_ON_LINE:
		log_info("%s: on line at MAC ID %u", name, status->mac_id);
		break;
	case DN_DUPLICATE_MAC:
		log_error(
			"%s: another device has MAC ID %u; silent until the link or the daemon is "
			"restarted",
			name, status->mac_id);
		break;
	case DN_BUS_OFF_FAULT:
		log_error("%s: bus-off; silent until the link or the daemon is restarted", name);
		break;
	case DN_NO_BUS:
	case DN_SHUT_DOWN:
		log_info("%s: off line", name);
		break;
	}
}

void report_event(struct report *report, const struct station *station, enum dn_event event,
                  unsigned instance)
{
	const struct dn_status status = dn_node_status(station->node);
	const char *connection = connection_names[instance];
	const char *name = station->config->name;

	switch (event) {
	case DN_EVENT_STATE:
		report_state(name, &status);
		break;
	case DN_EVENT_ALLOCATED:
		log_info("%s: allocated by master %u, choice 0x%02X", name, status.master_mac_id,
		         status.allocation);
		report->unacknowledged = false;
		break;
	case DN_EVENT_ESTABLISHED:
		if (instance != DN_INSTANCE_EXPLICIT)
			log_info("%s: %s connection established", name, connection);
		break;
	case DN_EVENT_UNWATCHED:
		log_warning("%s: the master has turned off the %s connection's watchdog, so losing "
		            "that connection will not stop the motor",
		            name, connection);
		break;
	case DN_EVENT_TIMED_OUT:
		log_warning("%s: %s connection timed out", name, connection);
		break;
	case DN_EVENT_DELETED:
		if (status.allocation == 0 && status.master_mac_id == DN_NO_MASTER)
			log_info("%s: no longer allocated", name);
		break;
	case DN_EVENT_UNACKNOWLEDGED:
		if (!report->unacknowledged)
			log_warning("%s: the master has not acknowledged %s data", name,
			            connection);
		report->unacknowledged = true;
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
		log_info("%s: the master is idle: %s", name, actions[starter->policy.on_idle]);
	if (notices & STARTER_NOTICE_CONTROL_LOST)
		log_info("%s: the controlling connection has ended: %s", name,
		         actions[starter->policy.on_timeout]);
	if (notices & STARTER_NOTICE_HELD_RUN)
		log_warning("%s: not starting: Run was already on, and must go off first", name);
	if (notices & STARTER_NOTICE_NOT_READY)
		log_warning(
			"%s: not starting: the starter is not ready; Run must go off and on again",
			name);
	if (notices & STARTER_NOTICE_START_FAILED)
		log_warning("%s: the starter did not take a start; it will not be repeated", name);
	if (notices & STARTER_NOTICE_OUTPUT_LACKING)
		log_warning("%s: the master has set an output that the starter's map lacks", name);
}

static const char *state_in_words(const struct starter_status *status)
{
	if (!status->running)
		return status->ready ? "ready" : "not ready";
	if (status->stopping)
		return "stopping";
	return status->at_speed ? "at speed" : "starting";
}

void report_starter(struct report *report, struct station *station)
{
	const struct starter_status *status = &station->starter.shown;
	const char *state = status->tripped ? NULL : state_in_words(status);
	const char *name = station->config->name;

	report_notices(name, &station->starter);
	station->starter.notices = 0;
	/* The backend reports silence itself, since it knows why. */
	if (status->tripped && !starter_is_silent(&station->starter) &&
	    (status->fault.cause != report->fault.cause ||
	     status->fault.code != report->fault.code))
		log_warning("%s: starter tripped: %s, own code %u", name,
		            starter_cause_names[status->fault.cause], status->fault.code);
	if (state && state != report->starter_state)
		log_info("%s: starter %s", name, state);
	if (status->warning && !report->warning)
		log_warning("%s: the starter has a warning", name);
	report->starter_state = state;
	report->fault = status->fault;
	report->warning = status->warning;
}
