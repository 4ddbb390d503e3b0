#include "cip/server.h"

#include "cip/assembly.h"
#include "cip/classes.h"
#include "cip/codes.h"
#include "cip/identity.h"
#include "cip/message_router.h"
#include "cip/parameter.h"
#include "cip/table.h"

void cip_server_add(struct cip_server *server, const struct cip_object *objects, size_t count,
                    void *context)
{
	server->sets[server->set_count++] = (struct cip_object_set){ objects, count, context };
}

/* Assemblies and parameters are in no set: their instances are made on demand. */
void cip_server_init(struct cip_server *server, const struct cip_device *device, void *context,
                     const struct cip_identity *identity)
{
	*server =
		(struct cip_server){ .device = device, .context = context, .identity = *identity };
	cip_server_add(server, &cip_identity_object, 1, server);
	cip_server_add(server, &cip_message_router_object, 1, server);
	cip_server_add(server, cip_common_classes, CIP_COUNT(cip_common_classes), server);
	cip_server_add(server, device->objects, device->object_count, context);
}

static enum cip_status route(struct cip_server *server, struct cip_call *call,
                             const struct cip_request *request)
{
	if (request->class_id == CIP_CLASS_ASSEMBLY && request->instance != 0)
		return cip_serve_assembly(server, call, request);
	if (request->class_id == CIP_CLASS_PARAMETER && request->instance != 0)
		return cip_serve_parameter(server, call, request);

	if (!cip_find_object(server, request->class_id, request->instance, call) ||
	    call->object->class_id != request->class_id)
		return CIP_OBJECT_DOES_NOT_EXIST;
	if (call->object->instance == request->instance)
		return cip_serve_object(call, request);
	/* Every class is an object too, even if it has no services. */
	return request->instance == 0 ? CIP_SERVICE_NOT_SUPPORTED : CIP_OBJECT_DOES_NOT_EXIST;
}

/* Gives the device's extensions a Get or a Set that has failed for lack of an attribute. */
static enum cip_status extend(struct cip_server *server, struct cip_call *call,
                              const struct cip_request *request, enum cip_status status)
{
	struct cip_reader data = request->data;
	const struct cip_key key = { request->class_id, request->instance, cip_read_u8(&data) };
	const bool is_lacking = status == CIP_OBJECT_DOES_NOT_EXIST ||
	                        status == CIP_SERVICE_NOT_SUPPORTED ||
	                        status == CIP_ATTRIBUTE_NOT_SUPPORTED;
	const bool names_attribute = request->service == CIP_GET_ATTRIBUTE_SINGLE ||
	                             request->service == CIP_SET_ATTRIBUTE_SINGLE;

	if (is_lacking && names_attribute && !data.overrun && cip_find_extension(server, key, call))
		return cip_serve_object(call, request);
	return status;
}

enum cip_status cip_serve(struct cip_server *server, const struct cip_request *request,
                          struct cip_reply *reply)
{
	struct cip_call call = cip_device_call(server, NULL, request->now_us);
	enum cip_status status;

	call.resumed = request->resumed;
	call.client = request->client;
	call.client_mac_id = request->client_mac_id;
	call.is_guest = request->is_guest;
	call.reply = reply;
	reply->additional_status = CIP_NO_ADDITIONAL_STATUS;
	status = route(server, &call, request);
	status = extend(server, &call, request, status);
	return status == CIP_OK && reply->data.overrun ? CIP_REPLY_TOO_LARGE : status;
}
