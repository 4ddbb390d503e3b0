#include "cip/message_router.h"

#include "cip/attribute.h"
#include "cip/codes.h"
#include "cip/server.h"
#include "cip/table.h"

enum {
	OBJECT_LIST = 1,
	CONNECTIONS_AVAILABLE,
	CONNECTIONS_ACTIVE,
	CONNECTION_LIST
};

static const struct cip_attribute attributes[] = {
	{ .id = OBJECT_LIST, .type = CIP_BYTES },
	{ .id = CONNECTIONS_AVAILABLE, .type = CIP_UINT },
	{ .id = CONNECTIONS_ACTIVE, .type = CIP_UINT },
	{ .id = CONNECTION_LIST, .type = CIP_BYTES },
};

static void list_classes(struct cip_server *server, struct cip_writer *writer, uint64_t now_us)
{
	struct cip_writer count = *writer;

	cip_write_u16(writer, 0);
	for (uint16_t id = cip_next_class(server, 0, now_us); id != 0;
	     id = cip_next_class(server, id, now_us))
		cip_write_u16(writer, id);
	cip_write_u16(&count, (uint16_t)(writer->size / 2 - 1));
}

static enum cip_status get(const struct cip_call *call, const struct cip_attribute *attribute,
                           struct cip_value *value)
{
	struct cip_server *server = call->context;
	struct cip_writer writer = cip_begin_bytes(value);

	if (attribute->id == OBJECT_LIST) {
		list_classes(server, &writer, call->now_us);
	} else if (attribute->id == CONNECTIONS_AVAILABLE) {
		value->number = server->connection_limit;
	} else {
		for (uint16_t instance = 1; server->connections >> instance; instance++)
			if (server->connections & 1U << instance)
				cip_write_u16(&writer, instance);
		value->number = (int64_t)writer.size / 2;
	}
	return cip_end_bytes(value, &writer);
}

static enum cip_status service(const struct cip_call *call, uint8_t code, const uint8_t *data,
                               size_t size)
{
	(void)data;
	return code == CIP_GET_ATTRIBUTES_ALL ? cip_get_all(call, size) : CIP_SERVICE_NOT_SUPPORTED;
}

const struct cip_object cip_message_router_object = {
	.class_id = CIP_CLASS_MESSAGE_ROUTER,
	.instance = 1,
	CIP_ATTRIBUTES(attributes),
	.get = get,
	.service = service,
};
