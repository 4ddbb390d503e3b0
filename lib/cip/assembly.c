#include "cip/assembly.h"

#include "cip/codes.h"
#include "cip/table.h"

enum {
	DATA = CIP_ASSEMBLY_DATA,
	SIZE
};

static const struct cip_attribute attributes[] = {
	{ .id = DATA, .type = CIP_BYTES, .flags = CIP_SETTABLE },
	{ .id = SIZE, .type = CIP_UINT },
};

const struct cip_assembly *cip_find_assembly(const struct cip_device *device, uint16_t instance)
{
	for (size_t i = 0; i < device->assembly_count; i++)
		if (device->assemblies[i].instance == instance)
			return &device->assemblies[i];
	return NULL;
}

static const struct cip_assembly *assembly_of(const struct cip_call *call)
{
	const struct cip_server *server = call->context;

	return cip_find_assembly(server->device, call->object->instance);
}

static enum cip_access access(const struct cip_call *call, const struct cip_attribute *attribute,
                              struct cip_range *range)
{
	const struct cip_server *server = call->context;

	(void)attribute;
	(void)range;
	return assembly_of(call)->is_output && server->device->set_assembly ? CIP_AS_LISTED
	                                                                    : CIP_READ_ONLY;
}

static enum cip_status get(const struct cip_call *call, const struct cip_attribute *attribute,
                           struct cip_value *value)
{
	const struct cip_assembly *assembly = assembly_of(call);
	const struct cip_server *server = call->context;

	value->number = value->size = assembly->size;
	if (attribute->id == DATA)
		server->device->produce(server->context, assembly, value->bytes, call->now_us);
	return CIP_OK;
}

static enum cip_status set(const struct cip_call *call, const struct cip_attribute *attribute,
                           const struct cip_value *value)
{
	const struct cip_assembly *assembly = assembly_of(call);
	struct cip_server *server = call->context;
	const struct cip_call forwarded = cip_forward_call(server, NULL, call);

	(void)attribute;
	if (value->size != assembly->size)
		return value->size < assembly->size ? CIP_NOT_ENOUGH_DATA : CIP_TOO_MUCH_DATA;
	return server->device->set_assembly(&forwarded, assembly, value->bytes);
}

enum cip_status cip_serve_assembly(struct cip_server *server, const struct cip_call *call,
                                   const struct cip_request *request)
{
	const struct cip_object object = {
		.class_id = CIP_CLASS_ASSEMBLY,
		.instance = request->instance,
		CIP_ATTRIBUTES(attributes),
		.get = get,
		.set = set,
		.access = access,
	};
	struct cip_call own = *call;

	if (!cip_find_assembly(server->device, request->instance))
		return CIP_OBJECT_DOES_NOT_EXIST;
	own.context = server;
	own.object = &object;
	return cip_serve_object(&own, request);
}
