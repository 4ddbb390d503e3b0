#include "cip/identity.h"

#include "cip/attribute.h"
#include "cip/codes.h"
#include "cip/table.h"

#include <string.h>

enum {
	VENDOR_ID = 1,
	DEVICE_TYPE,
	PRODUCT_CODE,
	REVISION,
	STATUS,
	SERIAL_NUMBER,
	PRODUCT_NAME,
	STATE,
	CONSISTENCY_VALUE,
	HEARTBEAT_INTERVAL,
};

enum {
	STATUS_OWNED = 1 << 0,
	STATUS_MAJOR_RECOVERABLE_FAULT = 1 << 10
};
enum {
	RESET_POWER_CYCLE,
	RESET_TO_DEFAULTS
};

static const struct cip_attribute attributes[] = {
	{ .id = VENDOR_ID, .type = CIP_UINT },
	{ .id = DEVICE_TYPE, .type = CIP_UINT },
	{ .id = PRODUCT_CODE, .type = CIP_UINT },
	{ .id = REVISION, .type = CIP_UINT }, /* the major revision is the low byte */
	{ .id = STATUS, .type = CIP_WORD },
	{ .id = SERIAL_NUMBER, .type = CIP_UDINT },
	{ .id = PRODUCT_NAME, .type = CIP_SHORT_STRING },
	{ .id = STATE, .type = CIP_USINT },
	{ .id = CONSISTENCY_VALUE, .type = CIP_UINT },
	{ .id = HEARTBEAT_INTERVAL, .type = CIP_USINT, .flags = CIP_SETTABLE | CIP_STORED },
};

enum cip_device_state cip_device_state(const struct cip_server *server)
{
	const struct cip_device *device = server->device;

	if (server->settings_lost || (device->faulted && device->faulted(server->context)))
		return CIP_STATE_RECOVERABLE_FAULT;
	return CIP_STATE_OPERATIONAL;
}

/* The address is left out, so that a replacement with the same parameters has the same value. */
uint16_t cip_consistency_value(const struct cip_server *server)
{
	const struct cip_device *device = server->device;
	const uint16_t own = cip_store_checksum(&server->store, CIP_CLASS_DEVICENET);

	return device->settings_checksum ? own ^ device->settings_checksum(server->context) : own;
}

uint8_t cip_heartbeat_interval_s(struct cip_server *server)
{
	const struct cip_call call = { .object = &cip_identity_object, .store = &server->store };
	struct cip_value value;

	cip_attribute_value(&call, &attributes[HEARTBEAT_INTERVAL - 1], &value);
	return (uint8_t)value.number;
}

static int64_t number(const struct cip_server *server, uint8_t id)
{
	const struct cip_identity *identity = &server->identity;
	const bool faulted = cip_device_state(server) != CIP_STATE_OPERATIONAL;

	switch (id) {
	case VENDOR_ID:
		return identity->vendor_id;
	case DEVICE_TYPE:
		return identity->device_type;
	case PRODUCT_CODE:
		return identity->product_code;
	case REVISION:
		return identity->major_revision | identity->minor_revision << 8;
	case STATUS:
		return (server->connections & CIP_PREDEFINED_CONNECTIONS ? STATUS_OWNED : 0) |
		       (faulted ? STATUS_MAJOR_RECOVERABLE_FAULT : 0);
	case SERIAL_NUMBER:
		return identity->serial_number;
	case STATE:
		return cip_device_state(server);
	default:
		return cip_consistency_value(server);
	}
}

static enum cip_status get(const struct cip_call *call, const struct cip_attribute *attribute,
                           struct cip_value *value)
{
	const struct cip_server *server = call->context;

	if (attribute->id == PRODUCT_NAME) {
		value->size = (uint8_t)strlen(server->identity.product_name);
		memcpy(value->bytes, server->identity.product_name, value->size);
	} else {
		value->number = number(server, attribute->id);
	}
	return CIP_OK;
}

static bool is_stored_in(const struct cip_object *object, struct cip_key key)
{
	const struct cip_attribute *attribute = cip_find_attribute(object, key.attribute);

	return object->class_id == key.class_id && object->instance == key.instance && attribute &&
	       attribute->flags & CIP_STORED;
}

/* A reset to defaults forgets CIP_STORED attributes, but keeps the MAC ID and other overrides. */
static bool is_plain_record(const struct cip_call *call, struct cip_key key)
{
	const struct cip_server *server = call->context;

	for (size_t i = 0; i < server->device->object_count; i++)
		if (is_stored_in(&server->device->objects[i], key))
			return true;
	return is_stored_in(call->object, key);
}

static enum cip_status restore_defaults(const struct cip_call *call)
{
	struct cip_server *server = call->context;
	struct cip_call forget = *call;

	if (!call->resumed || !server->defaults_restored) {
		const struct cip_call restore = cip_forward_call(server, NULL, call);
		const enum cip_status status = server->device->restore_defaults
		                                       ? server->device->restore_defaults(&restore)
		                                       : CIP_OK;

		server->defaults_restored = status == CIP_OK;
		if (status != CIP_OK)
			return status;
		forget.resumed = false;
	}
	return cip_store_forget(&forget, is_plain_record);
}

static enum cip_status reset(const struct cip_call *call, const uint8_t *data, size_t size)
{
	const uint8_t type = size > 0 ? data[0] : RESET_POWER_CYCLE;
	struct cip_server *server = call->context;
	enum cip_status status = CIP_OK;

	if (size > 1)
		return CIP_TOO_MUCH_DATA;
	if (type > RESET_TO_DEFAULTS)
		return CIP_INVALID_PARAMETER;
	if (!call->resumed)
		status = cip_may_restart(server, call);
	if (status == CIP_OK && type == RESET_TO_DEFAULTS)
		status = restore_defaults(call);
	if (status == CIP_OK) {
		server->settings_lost = false;
		call->reply->restart_class = CIP_CLASS_IDENTITY;
	}
	return status;
}

static enum cip_status service(const struct cip_call *call, uint8_t code, const uint8_t *data,
                               size_t size)
{
	if (code == CIP_GET_ATTRIBUTES_ALL)
		return cip_get_all(call, size);
	return code == CIP_RESET ? reset(call, data, size) : CIP_SERVICE_NOT_SUPPORTED;
}

const struct cip_object cip_identity_object = {
	.class_id = CIP_CLASS_IDENTITY,
	.instance = 1,
	CIP_ATTRIBUTES(attributes),
	.get = get,
	.service = service,
};
