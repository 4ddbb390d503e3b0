/* The DeviceNet object, class 0x03. */
#include "devicenet/objects.h"

#include "cip/codes.h"
#include "cip/table.h"
#include "devicenet/allocation.h"
#include "devicenet/settings.h"

enum {
	MAC_ID = DN_SETTING_MAC_ID,
	BAUD = DN_SETTING_BAUD,
	BUS_OFF_INTERRUPT = DN_SETTING_BUS_OFF_INTERRUPT,
	BUS_OFF_COUNTER,
	ALLOCATION,
	MAC_SWITCH_CHANGED,
	BAUD_SWITCH_CHANGED,
	MAC_SWITCH,
	BAUD_SWITCH,
	QUICK_CONNECT = DN_SETTING_QUICK_CONNECT,
};

static const struct cip_attribute class_attributes[] = {
	{ .id = 1, .type = CIP_UINT, .initial = 2 }, /* revision */
};

static const struct cip_attribute attributes[] = {
	{ .id = MAC_ID, .type = CIP_USINT, .flags = CIP_SETTABLE, .max = DN_MAX_MAC_ID },
	{ .id = BAUD, .type = CIP_USINT, .flags = CIP_SETTABLE, .max = DN_BAUD_500K },
	{ .id = BUS_OFF_INTERRUPT, .type = CIP_BOOL, .flags = CIP_SETTABLE },
	{ .id = BUS_OFF_COUNTER, .type = CIP_USINT, .flags = CIP_SETTABLE },
	{ .id = ALLOCATION, .type = CIP_UINT }, /* the choice is the low byte */
	{ .id = MAC_SWITCH_CHANGED, .type = CIP_BOOL },
	{ .id = BAUD_SWITCH_CHANGED, .type = CIP_BOOL },
	{ .id = MAC_SWITCH, .type = CIP_USINT },
	{ .id = BAUD_SWITCH, .type = CIP_USINT },
	{ .id = QUICK_CONNECT, .type = CIP_BOOL, .flags = CIP_SETTABLE },
};

static enum cip_status get_class(const struct cip_call *call, const struct cip_attribute *attribute,
                                 struct cip_value *value)
{
	(void)call;
	value->number = attribute->initial;
	return CIP_OK;
}

static int64_t number(const struct dn_node *node, uint8_t id)
{
	switch (id) {
	case MAC_ID:
		return node->mac_id;
	case BUS_OFF_COUNTER:
		return node->bus_off_count;
	case ALLOCATION:
		return node->allocation | node->master_mac_id << 8;
	case MAC_SWITCH_CHANGED:
	case BAUD_SWITCH_CHANGED:
		return false; /* a node's configuration is fixed for its life */
	case MAC_SWITCH:
		return node->config.mac_id;
	case BAUD_SWITCH:
		return node->config.baud;
	default:
		return dn_setting(node, (enum dn_setting)id);
	}
}

static enum cip_status get(const struct cip_call *call, const struct cip_attribute *attribute,
                           struct cip_value *value)
{
	value->number = number(call->context, attribute->id);
	return CIP_OK;
}

static enum cip_status set_mac_id(const struct cip_call *call, uint8_t mac_id)
{
	struct dn_node *node = call->context;
	const bool moves = mac_id != node->mac_id;
	enum cip_status status = CIP_OK;

	if (moves && !call->resumed)
		status = cip_may_restart(&node->server, call);
	if (status == CIP_OK)
		status = dn_setting_put(call, DN_SETTING_MAC_ID, mac_id);
	if (status == CIP_OK && moves)
		call->reply->restart_class = CIP_CLASS_DEVICENET;
	return status;
}

static enum cip_status set(const struct cip_call *call, const struct cip_attribute *attribute,
                           const struct cip_value *value)
{
	struct dn_node *node = call->context;

	if (attribute->id == MAC_ID)
		return set_mac_id(call, (uint8_t)value->number);
	if (attribute->id == BUS_OFF_COUNTER) {
		node->bus_off_count = 0;
		return CIP_OK;
	}
	if (attribute->id == BAUD && (node->config.baud_is_auto ||
	                              (node->config.baud_is_fixed && value->number != node->baud)))
		return CIP_ATTRIBUTE_NOT_SETTABLE;
	return dn_setting_put(call, (enum dn_setting)attribute->id, (uint8_t)value->number);
}

static enum cip_status service(const struct cip_call *call, uint8_t code, const uint8_t *data,
                               size_t size)
{
	const struct cip_reader request = { .next = data, .left = size };

	if (code == DN_ALLOCATE)
		return dn_allocate(call, request);
	if (code == DN_RELEASE)
		return dn_release(call, request);
	return CIP_SERVICE_NOT_SUPPORTED;
}

const struct cip_object dn_devicenet_objects[] = {
	{ .class_id = CIP_CLASS_DEVICENET, CIP_ATTRIBUTES(class_attributes), .get = get_class },
	{ .class_id = CIP_CLASS_DEVICENET,
	  .instance = 1,
	  CIP_ATTRIBUTES(attributes),
	  .get = get,
	  .set = set,
	  .service = service },
};
