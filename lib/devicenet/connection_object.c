/* The Connection object, class 0x05: what a master may read and set of each connection. */
#include "devicenet/objects.h"

#include "cip/assembly.h"
#include "cip/attribute.h"
#include "cip/codes.h"
#include "cip/path.h"
#include "cip/table.h"
#include "devicenet/connection.h"
#include "devicenet/io.h"

#define NO_IDENTIFIER 0xFFFF

enum {
	STATE = 1,
	INSTANCE_TYPE,
	TRIGGER,
	PRODUCED_ID,
	CONSUMED_ID,
	CHARACTERISTICS,
	PRODUCED_SIZE,
	CONSUMED_SIZE,
	PACKET_RATE,
	WATCHDOG_ACTION = 12,
	PRODUCED_PATH_LENGTH,
	PRODUCED_PATH,
	CONSUMED_PATH_LENGTH,
	CONSUMED_PATH,
	INHIBIT_TIME,
};

static const struct cip_attribute attributes[] = {
	{ .id = STATE, .type = CIP_USINT },
	{ .id = INSTANCE_TYPE, .type = CIP_USINT },
	{ .id = TRIGGER, .type = CIP_BYTE },
	{ .id = PRODUCED_ID, .type = CIP_UINT },
	{ .id = CONSUMED_ID, .type = CIP_UINT },
	{ .id = CHARACTERISTICS, .type = CIP_BYTE },
	{ .id = PRODUCED_SIZE, .type = CIP_UINT },
	{ .id = CONSUMED_SIZE, .type = CIP_UINT },
	{ .id = PACKET_RATE, .type = CIP_UINT, .flags = CIP_SETTABLE },
	{ .id = WATCHDOG_ACTION,
	  .type = CIP_USINT,
	  .flags = CIP_SETTABLE,
	  .max = DN_WATCHDOG_DEFER },
	{ .id = PRODUCED_PATH_LENGTH, .type = CIP_UINT },
	{ .id = PRODUCED_PATH, .type = CIP_BYTES, .flags = CIP_SETTABLE },
	{ .id = CONSUMED_PATH_LENGTH, .type = CIP_UINT },
	{ .id = CONSUMED_PATH, .type = CIP_BYTES, .flags = CIP_SETTABLE },
	{ .id = INHIBIT_TIME, .type = CIP_UINT, .flags = CIP_SETTABLE },
};

static const struct cip_attribute class_attributes[] = {
	{ .id = 1, .type = CIP_UINT, .initial = 1 }, /* revision */
};

/* Attributes 3 to 6, which follow from the instance and the allocation. */
struct transport {
	uint8_t trigger;
	uint16_t produced_id;
	uint16_t consumed_id;
	uint8_t characteristics;
};

static struct transport transport_of(struct dn_node *node, unsigned instance)
{
	const bool acked = !(node->allocation & DN_CHOICE_NO_ACKS);
	const uint8_t on_change = node->allocation & DN_CHOICE_COS ? 0x10 : 0x00;
	const uint8_t mac_id = node->mac_id;
	const uint16_t poll_id = dn_group2_id(DN_MSG_POLL_COMMAND, mac_id);
	const uint16_t change_id = dn_group1_id(DN_MSG_CHANGE_DATA, mac_id);
	const struct dn_peer *peer = &dn_client(node, instance)->peer;

	if (dn_is_explicit(instance))
		return (struct transport){ 0x83, peer->response_id, peer->request_id,
			                   dn_is_ucmm(instance) ? 0x33 : 0x21 };
	switch (instance) {
	case DN_INSTANCE_POLL:
		if (!acked && !(node->allocation & DN_CHOICE_POLL))
			return (struct transport){ 0x80, NO_IDENTIFIER, poll_id, 0xF1 };
		return (struct transport){ 0x82, dn_group1_id(DN_MSG_POLL_RESPONSE, mac_id),
			                   poll_id, 0x01 };
	case DN_INSTANCE_STROBE:
		return (struct transport){ 0x83, dn_group1_id(DN_MSG_STROBE_RESPONSE, mac_id),
			                   dn_group2_id(DN_MSG_STROBE_COMMAND, node->master_mac_id),
			                   0x02 };
	default:
		if (!acked)
			return (struct transport){ on_change, change_id, NO_IDENTIFIER, 0x0F };
		return (struct transport){ on_change | 0x03, change_id,
			                   dn_group2_id(DN_MSG_CHANGE_ACK, mac_id), 0x01 };
	}
}

static struct dn_connection *connection_of(const struct cip_call *call)
{
	return dn_connection(call->context, call->object->instance);
}

static bool is_io(const struct dn_connection *connection)
{
	return !dn_is_explicit(connection->instance);
}

static bool exists(const struct cip_call *call)
{
	return dn_exists(call->context, call->object->instance);
}

/* Another device could otherwise turn off the watchdog that stops a motor, or keep feeding it. */
static bool is_askers(const struct dn_node *node, const struct dn_connection *connection)
{
	return connection->peer_mac_id == node->asker.mac_id;
}

static enum cip_access access(const struct cip_call *call, const struct cip_attribute *attribute,
                              struct cip_range *range)
{
	const struct dn_connection *connection = connection_of(call);

	(void)range;
	if (attribute->id == CONSUMED_PATH && connection->instance != DN_INSTANCE_POLL)
		return CIP_READ_ONLY;
	if (attribute->id == INHIBIT_TIME && connection->state != DN_CONFIGURING)
		return CIP_READ_ONLY;
	return attribute->id > WATCHDOG_ACTION && !is_io(connection) ? CIP_READ_ONLY
	                                                             : CIP_AS_LISTED;
}

static bool has_produced_path(const struct dn_node *node, const struct dn_connection *connection)
{
	return connection->produced && connection->produced->instance != 0 &&
	       dn_io_produced_size(node, connection) > 0;
}

static void write_path(const struct dn_node *node, const struct dn_connection *connection,
                       bool produced, struct cip_writer *path)
{
	const struct cip_assembly *assembly =
		produced ? connection->produced : connection->consumed;

	if (!produced && connection->instance == DN_INSTANCE_CHANGE &&
	    !(node->allocation & DN_CHOICE_NO_ACKS))
		cip_write_object_path(path, CIP_CLASS_ACK_HANDLER, 1);
	else if (produced ? has_produced_path(node, connection)
	                  : assembly && assembly->instance != 0)
		cip_write_path(path, (struct cip_key){ CIP_CLASS_ASSEMBLY, assembly->instance,
		                                       CIP_ASSEMBLY_DATA });
}

static size_t number(struct dn_node *node, const struct dn_connection *connection, uint8_t id)
{
	const struct transport transport = transport_of(node, connection->instance);

	switch (id) {
	case STATE:
		return connection->state;
	case INSTANCE_TYPE:
		return is_io(connection);
	case TRIGGER:
		return transport.trigger;
	case PRODUCED_ID:
		return transport.produced_id;
	case CONSUMED_ID:
		return transport.consumed_id;
	case CHARACTERISTICS:
		return transport.characteristics;
	case PRODUCED_SIZE:
		return is_io(connection) ? dn_io_produced_size(node, connection) : DN_MAX_BODY;
	case CONSUMED_SIZE:
		return is_io(connection) ? dn_io_consumed_size(connection) : DN_MAX_BODY;
	case PACKET_RATE:
		return connection->packet_rate_ms;
	case WATCHDOG_ACTION:
		return connection->watchdog_action;
	default:
		return connection->inhibit_ms;
	}
}

static enum cip_status get(const struct cip_call *call, const struct cip_attribute *attribute,
                           struct cip_value *value)
{
	struct cip_writer path = cip_begin_bytes(value);
	const uint8_t id = attribute->id;

	if (id >= PRODUCED_PATH_LENGTH && id <= CONSUMED_PATH) {
		write_path(call->context, connection_of(call), id <= PRODUCED_PATH, &path);
		value->number = (int64_t)path.size;
	} else {
		value->number = (int64_t)number(call->context, connection_of(call), id);
	}
	return cip_end_bytes(value, &path);
}

static enum cip_status set_packet_rate(const struct cip_call *call, uint16_t rate_ms)
{
	struct dn_connection *connection = connection_of(call);

	if (rate_ms != 0 && rate_ms < connection->inhibit_ms) {
		call->reply->additional_status = INHIBIT_TIME;
		return CIP_INVALID_ATTRIBUTE_VALUE;
	}
	dn_connection_set_packet_rate(call->context, connection, rate_ms, call->now_us);
	cip_write_u16(&call->reply->data, connection->packet_rate_ms);
	return CIP_OK;
}

static enum cip_status set_watchdog_action(struct dn_connection *connection,
                                           enum dn_watchdog_action action)
{
	if (action != DN_WATCHDOG_DELETE && is_io(connection) == (action == DN_WATCHDOG_DEFER))
		return CIP_INVALID_ATTRIBUTE_VALUE;
	connection->watchdog_action = action;
	return CIP_OK;
}

/* An empty consumed path makes a connection that only monitors. An empty produced one may stay so.
 */
static enum cip_status set_path(const struct cip_call *call, bool consumed,
                                const struct cip_value *path)
{
	const struct cip_reader reader = { .next = path->bytes, .left = path->size };
	struct dn_connection *connection = connection_of(call);
	const struct dn_node *node = call->context;
	const struct cip_assembly *assembly = NULL;
	uint16_t instance;

	if (!consumed && path->size == 0 && !has_produced_path(node, connection))
		return CIP_OK;
	if (cip_read_assembly_path(reader, &instance))
		assembly = cip_find_assembly(node->server.device, instance);
	if (assembly ? assembly->is_output != consumed : !consumed || path->size > 0)
		return CIP_INVALID_ATTRIBUTE_VALUE;
	if (consumed)
		connection->consumed = assembly;
	else
		connection->produced = assembly;
	return CIP_OK;
}

static enum cip_status set(const struct cip_call *call, const struct cip_attribute *attribute,
                           const struct cip_value *value)
{
	struct dn_connection *connection = connection_of(call);

	if (!is_askers(call->context, connection))
		return CIP_OBJECT_STATE_CONFLICT;
	if (attribute->id == PACKET_RATE)
		return set_packet_rate(call, (uint16_t)value->number);
	if (attribute->id == WATCHDOG_ACTION)
		return set_watchdog_action(connection, (enum dn_watchdog_action)value->number);
	if (connection->state != DN_CONFIGURING)
		return CIP_OBJECT_STATE_CONFLICT;
	if (attribute->id != INHIBIT_TIME)
		return set_path(call, attribute->id == CONSUMED_PATH, value);
	connection->inhibit_ms = (uint16_t)value->number;
	cip_write_u16(&call->reply->data, connection->inhibit_ms);
	return CIP_OK;
}

static enum cip_status reset(struct dn_node *node, unsigned instance, uint64_t now_us)
{
	struct dn_connection *connection = dn_connection(node, instance);

	if (connection->state == DN_CONFIGURING || !is_askers(node, connection))
		return CIP_OBJECT_STATE_CONFLICT;
	dn_connection_reset(node, connection, now_us);
	return CIP_OK;
}

static enum cip_status service(const struct cip_call *call, uint8_t code, const uint8_t *data,
                               size_t size)
{
	struct dn_node *node = call->context;

	(void)data;
	if (code != CIP_RESET)
		return CIP_SERVICE_NOT_SUPPORTED;
	if (size > 0)
		return CIP_TOO_MUCH_DATA;
	if (call->object->instance != 0)
		return reset(node, call->object->instance, call->now_us);
	DN_EACH_CONNECTION (instance, node)
		reset(node, instance, call->now_us);
	return CIP_OK;
}

#define INSTANCE(number)                                                                \
	{                                                                               \
		.class_id = CIP_CLASS_CONNECTION, .instance = (number),                 \
		CIP_ATTRIBUTES(attributes), .get = get, .set = set, .service = service, \
		.exists = exists, .access = access                                      \
	}

const struct cip_object dn_connection_objects[] = {
	{ .class_id = CIP_CLASS_CONNECTION,
	  CIP_ATTRIBUTES(class_attributes),
	  .get = cip_get_initial,
	  .service = service },
	INSTANCE(DN_INSTANCE_EXPLICIT),
	INSTANCE(DN_INSTANCE_POLL),
	INSTANCE(DN_INSTANCE_STROBE),
	INSTANCE(DN_INSTANCE_CHANGE),
	INSTANCE(DN_UCMM_FIRST_INSTANCE),
	INSTANCE(DN_UCMM_FIRST_INSTANCE + 1),
	INSTANCE(DN_UCMM_FIRST_INSTANCE + 2),
	INSTANCE(DN_UCMM_FIRST_INSTANCE + 3),
	INSTANCE(DN_UCMM_FIRST_INSTANCE + 4),
};
