/* Calls as the device's callbacks expect them. */
#include "cip/server.h"

struct cip_call cip_device_call(struct cip_server *server, const struct cip_object *object,
                                uint64_t now_us)
{
	return (struct cip_call){
		.context = server->context,
		.object = object,
		.now_us = now_us,
		.store = &server->store,
		.has_io = server->connections & CIP_IO_CONNECTIONS,
	};
}

struct cip_call cip_forward_call(struct cip_server *server, const struct cip_object *object,
                                 const struct cip_call *call)
{
	struct cip_call forwarded = *call;

	forwarded.context = server->context;
	forwarded.object = object;
	return forwarded;
}

enum cip_status cip_may_restart(struct cip_server *server, const struct cip_call *call)
{
	const struct cip_call forwarded = cip_forward_call(server, call->object, call);

	/* A restart would end the master's I/O. */
	if (call->is_guest && call->has_io)
		return CIP_OBJECT_STATE_CONFLICT;
	return server->device->may_restart ? server->device->may_restart(&forwarded) : CIP_OK;
}
