#include "cip/check.h"

#include "cip/assembly.h"

#include <string.h>

static bool has_assembly(const struct cip_device *device, uint16_t instance, bool is_output)
{
	const struct cip_assembly *assembly = cip_find_assembly(device, instance);

	return assembly && assembly->is_output == is_output;
}

enum dn_config_error cip_check_device(const struct cip_device *device,
                                      const struct cip_identity *identity, unsigned io_types,
                                      uint16_t input_assembly, uint16_t output_assembly)
{
	if (!memchr(identity->product_name, '\0', sizeof(identity->product_name)))
		return DN_CONFIG_BAD_PRODUCT_NAME;
	if (io_types & ~(unsigned)DN_IO_ALL)
		return DN_CONFIG_BAD_IO_TYPES;
	if (io_types && !has_assembly(device, input_assembly, false))
		return DN_CONFIG_BAD_INPUT_ASSEMBLY;
	if (output_assembly && !has_assembly(device, output_assembly, true))
		return DN_CONFIG_BAD_OUTPUT_ASSEMBLY;
	return DN_CONFIG_OK;
}

/* A master may choose any output for its connection, and not only the configured one. */
static bool can_consume(const struct cip_device *device, unsigned io_types)
{
	for (size_t i = 0; i < device->assembly_count; i++)
		if (device->assemblies[i].is_output && io_types & ~(unsigned)DN_IO_STROBE)
			return true;
	return device->strobe_assembly && io_types & DN_IO_STROBE;
}

static enum dn_config_error check_accessors(const struct cip_object *object)
{
	/* Only a request shows which rows these two hide. It fails if its callback is NULL. */
	if (object->exists || object->access)
		return DN_CONFIG_OK;
	for (size_t i = 0; i < object->attribute_count; i++) {
		const unsigned flags = object->attributes[i].flags;

		if (flags & CIP_STORED)
			continue;
		if (!object->get)
			return DN_CONFIG_NO_GET;
		if (!object->set && flags & CIP_SETTABLE)
			return DN_CONFIG_NO_SET;
	}
	return DN_CONFIG_OK;
}

enum dn_config_error cip_check_callbacks(const struct cip_device *device, unsigned io_types)
{
	enum dn_config_error error = DN_CONFIG_OK;

	if (!device->produce && device->assembly_count > 0)
		return DN_CONFIG_NO_PRODUCE;
	if (!device->consume && can_consume(device, io_types))
		return DN_CONFIG_NO_CONSUME;
	for (size_t i = 0; i < device->object_count && error == DN_CONFIG_OK; i++)
		error = check_accessors(&device->objects[i]);
	return error;
}
