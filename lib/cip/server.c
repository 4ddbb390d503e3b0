#include "cip/server.h"

#include "cip/assembly.h"
#include "cip/attribute.h"
#include "cip/codes.h"
#include "cip/identity.h"
#include "cip/message_router.h"
#include "cip/parameter.h"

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
	cip_server_add(server, &cip_parameter_class, 1, server);
	cip_server_add(server, device->objects, device->object_count, context);
}

/* Finds the lowest class that is at least `class_id`. In that class, it prefers `instance`. */
static bool find_object(struct cip_server *server, unsigned class_id, uint16_t instance,
                        struct cip_call *found)
{
	const struct cip_object_set *sets = server->sets;
	struct cip_call call = *found;

	found->object = NULL;
	for (const struct cip_object_set *set = sets; set < sets + server->set_count; set++) {
		for (size_t i = 0; i < set->count; i++) {
			const struct cip_object *object = &set->objects[i];
			const struct cip_object *best = found->object;

			call.context = set->context;
			call.object = object;
			if (object->class_id < class_id ||
			    (best && object->class_id > best->class_id) ||
			    (object->exists && !object->exists(&call)))
				continue;
			if (!best || object->class_id < best->class_id ||
			    object->instance == instance)
				*found = call;
		}
	}
	return found->object != NULL;
}

uint16_t cip_next_class(struct cip_server *server, uint16_t class_id, uint64_t now_us)
{
	struct cip_call call = cip_device_call(server, NULL, now_us);
	const uint16_t next =
		find_object(server, class_id + 1U, 0, &call) ? call.object->class_id : 0;

	if (server->device->assembly_count > 0 && class_id < CIP_CLASS_ASSEMBLY &&
	    (next == 0 || next > CIP_CLASS_ASSEMBLY))
		return CIP_CLASS_ASSEMBLY;
	return next;
}

static bool has_set_service(const struct cip_object *object)
{
	for (size_t i = 0; i < object->attribute_count; i++)
		if (object->attributes[i].flags & CIP_SETTABLE)
			return true;
	return false;
}

enum cip_status cip_serve_object(const struct cip_call *call, const struct cip_request *request)
{
	const struct cip_object *object = call->object;
	const bool get = request->service == CIP_GET_ATTRIBUTE_SINGLE;
	const bool set = request->service == CIP_SET_ATTRIBUTE_SINGLE;
	const struct cip_attribute *attribute;
	struct cip_reader data = request->data;

	if (!get && !set && object->service)
		return object->service(call, request->service, data.next, data.left);
	if (!(get && object->attribute_count > 0) && !(set && has_set_service(object)))
		return CIP_SERVICE_NOT_SUPPORTED;

	attribute = cip_find_attribute(object, cip_read_u8(&data));
	if (data.overrun)
		return CIP_NOT_ENOUGH_DATA;
	if (!attribute || cip_attribute_access(call, attribute) == CIP_ABSENT)
		return CIP_ATTRIBUTE_NOT_SUPPORTED;
	if (set)
		return cip_attribute_set(call, attribute, data);
	if (data.left > 0)
		return CIP_TOO_MUCH_DATA;
	return cip_attribute_get(call, attribute, &call->reply->data);
}

static enum cip_status route(struct cip_server *server, struct cip_call *call,
                             const struct cip_request *request)
{
	if (request->class_id == CIP_CLASS_ASSEMBLY)
		return cip_serve_assembly(server, call, request);
	if (request->class_id == CIP_CLASS_PARAMETER && request->instance != 0)
		return cip_serve_parameter(server, call, request);

	if (!find_object(server, request->class_id, request->instance, call) ||
	    call->object->class_id != request->class_id)
		return CIP_OBJECT_DOES_NOT_EXIST;
	if (call->object->instance == request->instance)
		return cip_serve_object(call, request);
	/* Every class is an object too, even if it has no services. */
	return request->instance == 0 ? CIP_SERVICE_NOT_SUPPORTED : CIP_OBJECT_DOES_NOT_EXIST;
}

enum cip_status cip_serve(struct cip_server *server, const struct cip_request *request,
                          struct cip_reply *reply)
{
	struct cip_call call = cip_device_call(server, NULL, request->now_us);
	enum cip_status status;

	call.resumed = request->resumed;
	call.reply = reply;
	reply->additional_status = CIP_NO_ADDITIONAL_STATUS;
	status = route(server, &call, request);
	return status == CIP_OK && reply->data.overrun ? CIP_REPLY_TOO_LARGE : status;
}

struct cip_call cip_device_call(struct cip_server *server, const struct cip_object *object,
                                uint64_t now_us)
{
	return (struct cip_call){
		.context = server->context,
		.object = object,
		.now_us = now_us,
		.store = &server->store,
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

	return server->device->may_restart ? server->device->may_restart(&forwarded) : CIP_OK;
}
