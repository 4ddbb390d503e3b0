#include "cip/classes.h"

#include "cip/attribute.h"
#include "cip/codes.h"
#include "cip/parameter.h"
#include "cip/table.h"

enum {
	REVISION = 1,
	HIGHEST_INSTANCE = 2,
	CLASS_DESCRIPTOR = 8,
	CONFIGURATION_ASSEMBLY = 9,
	LANGUAGE = 10,
};

static const struct cip_attribute revision_1[] = {
	{ .id = REVISION, .type = CIP_UINT, .initial = 1 },
};

static const struct cip_attribute revision_2[] = {
	{ .id = REVISION, .type = CIP_UINT, .initial = 2 },
};

static const struct cip_attribute of_parameters[] = {
	{ .id = REVISION, .type = CIP_UINT, .initial = 1 },
	{ .id = HIGHEST_INSTANCE, .type = CIP_UINT },
	{ .id = CLASS_DESCRIPTOR, .type = CIP_WORD, .initial = CIP_PARAMETER_CLASS_DESCRIPTOR },
	{ .id = CONFIGURATION_ASSEMBLY, .type = CIP_UINT, .initial = 0 /* none */ },
	{ .id = LANGUAGE, .type = CIP_USINT, .initial = 0 /* English */ },
};

static const struct cip_device *device_of(const struct cip_call *call)
{
	return ((const struct cip_server *)call->context)->device;
}

static bool has_assemblies(const struct cip_call *call)
{
	return device_of(call)->assembly_count > 0;
}

static bool has_parameters(const struct cip_call *call)
{
	return cip_highest_parameter(device_of(call)) > 0;
}

static enum cip_status get_of_parameters(const struct cip_call *call,
                                         const struct cip_attribute *attribute,
                                         struct cip_value *value)
{
	value->number = attribute->id == HIGHEST_INSTANCE ? cip_highest_parameter(device_of(call))
	                                                  : attribute->initial;
	return CIP_OK;
}

const struct cip_object cip_common_classes[] = {
	{ CIP_CLASS_IDENTITY, CIP_ATTRIBUTES(revision_1), .get = cip_get_initial },
	{ CIP_CLASS_MESSAGE_ROUTER, CIP_ATTRIBUTES(revision_1), .get = cip_get_initial },
	{ CIP_CLASS_ASSEMBLY, CIP_ATTRIBUTES(revision_2), .get = cip_get_initial,
	  .exists = has_assemblies },
	{ CIP_CLASS_PARAMETER, CIP_ATTRIBUTES(of_parameters), .get = get_of_parameters,
	  .exists = has_parameters },
};
