/* A custom profile's `outputs` and `inputs`. */
#include "devicenetd/custom/parts.h"

#include "cip/assembly.h"

static const struct setting_key assembly_keys[] = {
	{ "instance", SETTING_INTEGER(struct cip_assembly, instance, 1, UINT16_MAX),
	  .required = true },
	{ "size", SETTING_INTEGER(struct cip_assembly, size, 0, CIP_MAX_DATA), .required = true },
	{ "name", SETTING_OTHER },
	{ "fields", SETTING_LIST },
	{ 0 },
};

static bool read_assembly(struct describing *in, const config_setting_t *group,
                          struct cip_assembly *assembly, struct custom_layout *layout)
{
	if (!settings_read(group, assembly_keys, assembly, in->problem))
		return false;
	if (cip_find_assembly(&in->custom_file->custom.profile.device, assembly->instance))
		return settings_fail(settings_member(group, "instance"), in->problem,
		                     "an earlier assembly already has instance %u",
		                     assembly->instance);
	if (!assembly->is_output && assembly->size == 0)
		return settings_fail(settings_member(group, "size"), in->problem,
		                     "an input assembly must have 1 to %d bytes", CIP_MAX_DATA);
	custom_file_raise(&in->custom_file->highest_instance, assembly->instance);
	assembly->name = assembly->is_output ? "Outputs" : "Inputs";
	return custom_file_read_text(in, settings_member(group, "name"), CUSTOM_FILE_NAME_LIMIT,
	                             &assembly->name) &&
	       custom_file_read_fields(in, group, assembly, layout) &&
	       (!assembly->is_output ||
	        custom_file_gather_commands(in, settings_member(group, "fields"), layout,
	                                    assembly));
}

bool custom_file_read_assemblies(struct describing *in)
{
	const config_setting_t *outputs = settings_member(in->root, "outputs");
	const config_setting_t *inputs = settings_member(in->root, "inputs");
	const unsigned output_count = settings_count(outputs);
	const unsigned count = output_count + settings_count(inputs);
	struct custom_profile *custom = &in->custom_file->custom;
	struct cip_device *device = &custom->profile.device;
	struct cip_assembly *assemblies;
	struct custom_layout *layouts;

	if (!custom_file_check_count(in, outputs, 1, CUSTOM_FILE_MAX_ASSEMBLIES) ||
	    !custom_file_check_count(in, inputs, 1, CUSTOM_FILE_MAX_ASSEMBLIES))
		return false;
	device->assemblies = assemblies =
		custom_file_allocate(in, inputs, count, sizeof(*assemblies));
	custom->layouts = layouts = custom_file_allocate(in, inputs, count, sizeof(*layouts));
	if (!assemblies || !layouts)
		return false;
	for (unsigned i = 0; i < count; i++) {
		assemblies[i].is_output = i < output_count;
		if (!read_assembly(in,
		                   i < output_count ? settings_at(outputs, i)
		                                    : settings_at(inputs, i - output_count),
		                   &assemblies[i], &layouts[i]))
			return false;
		device->assembly_count++;
	}
	/* STARTER_QUICK is how a start is blocked if the starter has no speed reference. */
	for (unsigned i = 0; i < output_count && custom->has_speed_reference; i++)
		if ((unsigned)assemblies[i].key & CUSTOM_MOTIONS)
			assemblies[i].key |= STARTER_QUICK;
	custom->profile.output_assembly = assemblies[0].instance;
	custom->profile.input_assembly = assemblies[output_count].instance;
	return true;
}
