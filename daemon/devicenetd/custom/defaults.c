/* The assemblies of the connection types that do not use the node's own. */
#include "devicenetd/custom/parts.h"

#include "cip/assembly.h"

static const struct cip_assembly no_data = { .name = "No data" };

static bool read_default(struct describing *in, const char *key, bool is_output,
                         const struct cip_assembly **assembly)
{
	const config_setting_t *setting = settings_member(in->root, key);
	int64_t instance;

	if (!setting)
		return true;
	if (!settings_get_integer(setting, 1, UINT16_MAX, &instance, in->problem))
		return false;
	*assembly = cip_find_assembly(&in->custom_file->custom.profile.device, (uint16_t)instance);
	return (*assembly && (*assembly)->is_output == is_output) ||
	       settings_fail(setting, in->problem, "%s has no assembly with instance %u",
	                     is_output ? "outputs" : "inputs", (unsigned)instance);
}

bool custom_file_read_defaults(struct describing *in)
{
	const config_setting_t *strobe = settings_member(in->root, "strobe_input");
	struct cip_device *device = &in->custom_file->custom.profile.device;

	if (strobe && config_setting_is_number(strobe) && config_setting_get_int64(strobe) == 0 &&
	    config_setting_type(strobe) != CONFIG_TYPE_FLOAT)
		device->strobe_response = &no_data;
	else if (!read_default(in, "strobe_input", false, &device->strobe_response))
		return false;
	return read_default(in, "cos_input", false, &device->cos.input) &&
	       read_default(in, "cos_output", true, &device->cos.output) &&
	       read_default(in, "cyclic_input", false, &device->cyclic.input) &&
	       read_default(in, "cyclic_output", true, &device->cyclic.output);
}
