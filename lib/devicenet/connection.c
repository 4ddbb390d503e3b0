#include "devicenet/connection.h"

#include "cip/assembly.h"
#include "devicenet/production.h"
#include "time/compare.h"

#define EXPLICIT_PACKET_RATE_MS 2500
#define FIRST_WATCHDOG_US (10 * DN_US_PER_S)

uint8_t dn_connection_choice(unsigned instance)
{
	static const uint8_t choices[] = {
		[DN_INSTANCE_EXPLICIT] = DN_CHOICE_EXPLICIT,
		[DN_INSTANCE_POLL] = DN_CHOICE_POLL | DN_CHOICE_CHANGE,
		[DN_INSTANCE_STROBE] = DN_CHOICE_STROBE,
		[DN_INSTANCE_CHANGE] = DN_CHOICE_CHANGE,
	};

	return dn_is_ucmm(instance) ? 0 : choices[instance];
}

uint16_t dn_connection_limit(const struct dn_config *config)
{
	uint16_t limit = config->ucmm_memory ? 1 + DN_UCMM_CLIENTS : 1;

	for (enum dn_instance instance = DN_INSTANCE_POLL; instance <= DN_INSTANCE_CHANGE;
	     instance++)
		if (config->io_types & dn_connection_choice(instance))
			limit++;
	return limit;
}

/* Without poll, instances 2 and 4 are the two directions of one connection, and end together. */
static struct dn_connection *other_half(struct dn_node *node, const struct dn_connection *half)
{
	if (!(node->allocation & DN_CHOICE_CHANGE) || node->allocation & DN_CHOICE_POLL)
		return NULL;
	if (half->instance == DN_INSTANCE_POLL)
		return dn_connection(node, DN_INSTANCE_CHANGE);
	return half->instance == DN_INSTANCE_CHANGE ? dn_connection(node, DN_INSTANCE_POLL) : NULL;
}

static void disengage(struct dn_node *node, struct dn_connection *connection, uint64_t now_us)
{
	if (dn_is_explicit(connection->instance))
		dn_abandon_transfer(&dn_client(node, connection->instance)->transfer);
	if (connection->instance == DN_INSTANCE_POLL)
		node->output_reassembly.state = DN_REASSEMBLY_EMPTY;
	if (connection->engaged)
		dn_connection_tell_loss(node, connection, now_us);
	connection->engaged = false;
	connection->watchdog_us = DN_NEVER;
}

static void restart_watchdog(const struct dn_node *node, struct dn_connection *connection,
                             uint64_t now_us)
{
	const bool consumes_nothing =
		connection->instance == DN_INSTANCE_CHANGE && node->allocation & DN_CHOICE_NO_ACKS;
	uint64_t period_us = DN_WATCHDOG_PERIODS * DN_US_PER_MS * connection->packet_rate_ms;

	if (period_us == 0 || consumes_nothing) {
		connection->watchdog_us = DN_NEVER;
		return;
	}
	if (!connection->heard && period_us < FIRST_WATCHDOG_US)
		period_us = FIRST_WATCHDOG_US;
	connection->watchdog_us = now_us + period_us;
}

void dn_connection_interrupt(struct dn_node *node, struct dn_connection *connection,
                             uint64_t now_us)
{
	disengage(node, connection, now_us);
	restart_watchdog(node, connection, now_us);
}

static void establish(struct dn_node *node, struct dn_connection *connection, uint64_t now_us)
{
	connection->state = DN_ESTABLISHED;
	connection->heard = false;
	restart_watchdog(node, connection, now_us);
	dn_connection_engage(node, connection, now_us);
	if (connection->instance == DN_INSTANCE_CHANGE)
		dn_production_begin(node, now_us);
	dn_notify(node, DN_EVENT_ESTABLISHED, connection->instance);
}

static void choose_change_assemblies(const struct dn_node *node, struct dn_connection *connection)
{
	const struct cip_device *device = node->server.device;
	const struct cip_assembly_pair *own =
		node->allocation & DN_CHOICE_COS ? &device->cos : &device->cyclic;

	if (connection->instance == DN_INSTANCE_CHANGE && own->input)
		connection->produced = own->input;
	if (connection->instance == DN_INSTANCE_POLL && !(node->allocation & DN_CHOICE_POLL) &&
	    own->output)
		connection->consumed = own->output;
}

static uint16_t default_assembly(const struct dn_node *node, bool is_output)
{
	if (node->server.device->default_assembly)
		return node->server.device->default_assembly(node->server.context, is_output);
	return is_output ? node->config.output_assembly : node->config.input_assembly;
}

void dn_connection_create(struct dn_node *node, unsigned instance, uint64_t now_us)
{
	const struct cip_device *device = node->server.device;
	struct dn_connection *connection = dn_connection(node, instance);

	disengage(node, connection, now_us);
	*connection = (struct dn_connection){
		.instance = instance,
		.state = DN_CONFIGURING,
		.peer_mac_id = dn_is_ucmm(instance) ? dn_client(node, instance)->peer.mac_id
		                                    : node->master_mac_id,
		.watchdog_us = DN_NEVER,
	};
	node->server.connections |= 1U << instance;

	if (dn_is_explicit(instance)) {
		node->explicit_timed_out = false;
		connection->packet_rate_ms = EXPLICIT_PACKET_RATE_MS;
		connection->watchdog_action = DN_WATCHDOG_DELETE;
		establish(node, connection, now_us);
		return;
	}
	node->io_timed_out = false;
	connection->produced = cip_find_assembly(device, default_assembly(node, false));
	if (instance == DN_INSTANCE_POLL)
		connection->consumed = cip_find_assembly(device, default_assembly(node, true));
	else if (instance == DN_INSTANCE_STROBE)
		connection->consumed = device->strobe_assembly;
	if (instance == DN_INSTANCE_STROBE && device->strobe_response)
		connection->produced = device->strobe_response;
	choose_change_assemblies(node, connection);
}

void dn_connection_delete(struct dn_node *node, unsigned instance, uint64_t now_us)
{
	struct dn_connection *connection = dn_connection(node, instance);

	if (connection->state == DN_NON_EXISTENT)
		return;
	disengage(node, connection, now_us);
	connection->state = DN_NON_EXISTENT;
	node->server.connections &= ~(1U << instance);
	node->allocation &= (uint8_t)~dn_connection_choice(instance);
	if (!(node->allocation & DN_CHOICE_CHANGE))
		node->allocation &= (uint8_t)~DN_CHOICE_NO_ACKS;
	if (!(node->server.connections & CIP_PREDEFINED_CONNECTIONS))
		node->master_mac_id = DN_NO_MASTER;
	dn_notify(node, DN_EVENT_DELETED, instance);
}

/* Change-of-state and cyclic data is then sent at once. */
static void refresh(struct dn_node *node, struct dn_connection *connection, uint64_t now_us)
{
	restart_watchdog(node, connection, now_us);
	if (connection->instance == DN_INSTANCE_CHANGE)
		dn_production_begin(node, now_us);
}

void dn_connection_set_packet_rate(struct dn_node *node, struct dn_connection *connection,
                                   uint16_t rate_ms, uint64_t now_us)
{
	connection->packet_rate_ms = rate_ms;
	if (connection->state == DN_CONFIGURING)
		establish(node, connection, now_us);
	else if (connection->state == DN_ESTABLISHED)
		refresh(node, connection, now_us);
	if (rate_ms == 0)
		dn_notify(node, DN_EVENT_UNWATCHED, connection->instance);
}

void dn_connection_reset(struct dn_node *node, struct dn_connection *connection, uint64_t now_us)
{
	struct dn_connection *other = other_half(node, connection);

	if (connection->state != DN_TIMED_OUT) {
		refresh(node, connection, now_us);
		return;
	}
	node->io_timed_out = false;
	establish(node, connection, now_us);
	if (other && other->state == DN_TIMED_OUT)
		establish(node, other, now_us);
}

static void delete_predefined(struct dn_node *node, uint64_t now_us)
{
	for (unsigned instance = DN_INSTANCE_CHANGE; instance > 0; instance--)
		dn_connection_delete(node, instance, now_us);
}

void dn_connections_delete(struct dn_node *node, uint64_t now_us)
{
	delete_predefined(node, now_us);
	DN_EACH_CONNECTION (instance, node)
		dn_connection_delete(node, instance, now_us);
}

/* A bit for each instance. */
static unsigned established_with(struct dn_node *node, uint8_t mac_id)
{
	unsigned instances = 0;

	DN_EACH_CONNECTION (instance, node) {
		const struct dn_connection *connection = dn_connection(node, instance);

		if (connection->state == DN_ESTABLISHED && connection->peer_mac_id == mac_id)
			instances |= 1U << instance;
	}
	return instances;
}

void dn_connections_tidy(struct dn_node *node, uint64_t now_us)
{
	if (!established_with(node, node->master_mac_id))
		delete_predefined(node, now_us);
	DN_EACH_CONNECTION (instance, node) {
		const struct dn_connection *connection = dn_connection(node, instance);

		if (connection->state == DN_DEFERRED_DELETE &&
		    !(established_with(node, connection->peer_mac_id) & CIP_IO_CONNECTIONS))
			dn_connection_delete(node, instance, now_us);
	}
}

static void delete_timed_out(struct dn_node *node, unsigned instance, uint64_t now_us)
{
	const bool with_poll = node->allocation & DN_CHOICE_POLL;

	/* Change-of-state outputs travel on instance 2, so the two are deleted together. */
	if (instance == DN_INSTANCE_POLL)
		dn_connection_delete(node, DN_INSTANCE_CHANGE, now_us);
	if (instance == DN_INSTANCE_CHANGE && !with_poll)
		dn_connection_delete(node, DN_INSTANCE_POLL, now_us);
	dn_connection_delete(node, instance, now_us);
}

static void time_out(struct dn_node *node, struct dn_connection *connection, uint64_t now_us)
{
	struct dn_connection *other = other_half(node, connection);
	const enum dn_watchdog_action action = connection->watchdog_action;

	dn_notify(node, DN_EVENT_TIMED_OUT, connection->instance);
	dn_connection_interrupt(node, connection, now_us);
	if (other && other->state == DN_ESTABLISHED) {
		dn_connection_interrupt(node, other, now_us);
		if (action == DN_WATCHDOG_TIME_OUT)
			other->state = DN_TIMED_OUT;
	}
	if (dn_is_explicit(connection->instance))
		node->explicit_timed_out = true;
	else if (action != DN_WATCHDOG_RESTART)
		node->io_timed_out = true;

	if (action == DN_WATCHDOG_TIME_OUT)
		connection->state = DN_TIMED_OUT;
	else if (action == DN_WATCHDOG_DEFER)
		connection->state = DN_DEFERRED_DELETE;
	else if (action == DN_WATCHDOG_DELETE)
		delete_timed_out(node, connection->instance, now_us);
	dn_connections_tidy(node, now_us);
}

void dn_connections_expire(struct dn_node *node, uint64_t now_us)
{
	DN_EACH_CONNECTION (instance, node) {
		struct dn_connection *connection = dn_connection(node, instance);

		if (connection->state == DN_ESTABLISHED && now_us >= connection->watchdog_us)
			time_out(node, connection, now_us);
	}
}

uint64_t dn_connections_deadline(struct dn_node *node)
{
	uint64_t deadline_us = DN_NEVER;

	DN_EACH_CONNECTION (instance, node) {
		const struct dn_connection *connection = dn_connection(node, instance);

		if (connection->state == DN_ESTABLISHED)
			deadline_us = time_earlier(deadline_us, connection->watchdog_us);
	}
	return deadline_us;
}
