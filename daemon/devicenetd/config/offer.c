#include "devicenetd/config/offer.h"

#include "cip/assembly.h"

#include <stdio.h>
#include <string.h>

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_."

const char *const config_io_names[] = { "poll", "strobe", "cos", "cyclic", NULL };
const enum dn_io_type config_io_types[] = { DN_IO_POLL, DN_IO_STROBE, DN_IO_COS, DN_IO_CYCLIC };
const char *const config_body_formats[] = { "8/8", "8/16", "16/16", "16/8", NULL };

static bool read_assembly(const config_setting_t *setting, const struct profile *profile,
                          bool is_output, uint16_t *instance, struct problem *problem)
{
	const struct cip_device *device = &profile->device;
	const struct cip_assembly *assembly;
	char allowed[256] = "";
	int64_t number = 0;

	if (!setting)
		return true;
	settings_get_integer(setting, 1, UINT16_MAX, &number, problem);
	assembly = cip_find_assembly(device, (uint16_t)number);
	if (assembly && assembly->is_output == is_output) {
		*instance = assembly->instance;
		return true;
	}
	for (size_t i = 0; i < device->assembly_count; i++) {
		const size_t length = strlen(allowed);

		if (device->assemblies[i].is_output == is_output)
			snprintf(allowed + length, sizeof(allowed) - length, "%s%u",
			         length > 0 ? ", " : "", device->assemblies[i].instance);
	}
	return settings_fail(setting, problem, "not an %s assembly of %s; allowed: %s",
	                     is_output ? "output" : "input", profile->name, allowed);
}

static bool read_connections(const config_setting_t *list, unsigned *io_types,
                             struct problem *problem)
{
	if (list)
		*io_types = 0;
	for (unsigned i = 0; i < settings_count(list); i++) {
		unsigned index;

		if (!settings_get_choice(settings_at(list, i), config_io_names, &index, problem))
			return false;
		*io_types |= config_io_types[index];
	}
	return true;
}

bool config_read_offer(const config_setting_t *group, const struct profile *profile,
                       uint16_t *input_assembly, uint16_t *output_assembly, unsigned *io_types,
                       struct problem *problem)
{
	return read_assembly(settings_member(group, "input_assembly"), profile, false,
	                     input_assembly, problem) &&
	       read_assembly(settings_member(group, "output_assembly"), profile, true,
	                     output_assembly, problem) &&
	       read_connections(settings_member(group, "connections"), io_types, problem);
}

bool config_check_name(const config_setting_t *setting, struct problem *problem)
{
	const char *name = config_setting_get_string(setting);

	return (!strchr(".", name[0]) && !name[strspn(name, NAME_LETTERS)]) ||
	       settings_fail(setting, problem,
	                     "not a plain name; allowed: letters, digits, \"-\", \"_\" "
	                     "and, after the first, \".\"");
}
