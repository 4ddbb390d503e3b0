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
