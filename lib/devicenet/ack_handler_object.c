/* The Acknowledge Handler object, class 0x2B: the retries of change-of-state and cyclic data. */
#include "devicenet/objects.h"

#include "cip/codes.h"
#include "cip/table.h"

enum {
	ACK_TIMER = 1,
	RETRY_LIMIT,
	PRODUCING_INSTANCE
};

static const struct cip_attribute attributes[] = {
	{ .id = ACK_TIMER, .type = CIP_UINT, .flags = CIP_SETTABLE, .min = 1, .max = UINT16_MAX },
	{ .id = RETRY_LIMIT, .type = CIP_USINT, .flags = CIP_SETTABLE },
	{ .id = PRODUCING_INSTANCE, .type = CIP_UINT },
};

static bool exists(const struct cip_call *call)
{
	const struct dn_node *node = call->context;

	return node->config.io_types & DN_CHOICE_CHANGE;
}

static enum cip_status get(const struct cip_call *call, const struct cip_attribute *attribute,
                           struct cip_value *value)
{
	const struct dn_node *node = call->context;

	if (attribute->id == ACK_TIMER)
		value->number = node->production.ack_timer_ms;
	else if (attribute->id == RETRY_LIMIT)
		value->number = node->production.retry_limit;
	else
		value->number = DN_INSTANCE_CHANGE;
	return CIP_OK;
}

static enum cip_status set(const struct cip_call *call, const struct cip_attribute *attribute,
                           const struct cip_value *value)
{
	struct dn_node *node = call->context;

	if (call->is_guest)
		return CIP_OBJECT_STATE_CONFLICT;
	if (attribute->id == ACK_TIMER) {
		node->production.ack_timer_ms = (uint16_t)value->number;
		cip_write_u16(&call->reply->data, node->production.ack_timer_ms);
	} else {
		node->production.retry_limit = (uint8_t)value->number;
	}
	return CIP_OK;
}

const struct cip_object dn_ack_handler_object = {
	.class_id = CIP_CLASS_ACK_HANDLER,
	.instance = 1,
	CIP_ATTRIBUTES(attributes),
	.get = get,
	.set = set,
	.exists = exists,
};
