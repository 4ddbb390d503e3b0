/* Finding an object of the server, and serving a request from its table. */
#include "cip/attribute.h"
#include "cip/codes.h"
#include "cip/server.h"

bool cip_find_object(struct cip_server *server, unsigned class_id, uint16_t instance,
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
			if (object->class_id < class_id || object->extends ||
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

	return cip_find_object(server, class_id + 1U, 0, &call) ? call.object->class_id : 0;
}

bool cip_find_extension(struct cip_server *server, struct cip_key key, struct cip_call *found)
{
	for (size_t i = 0; i < server->device->object_count; i++) {
		const struct cip_object *object = &server->device->objects[i];

		if (object->extends && object->class_id == key.class_id &&
		    object->instance == key.instance && cip_find_attribute(object, key.attribute)) {
			*found = cip_forward_call(server, object, found);
			return !object->exists || object->exists(found);
		}
	}
	return false;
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
