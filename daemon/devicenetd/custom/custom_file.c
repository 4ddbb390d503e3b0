/* The top level of a custom profile. */
#include "devicenetd/custom/parts.h"

#include "common/profile/layers.h"
#include "devicenetd/config/identity.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct setting_key keys[] = {
	{ "base", SETTING_OTHER },
	{ "identity", SETTING_GROUP },
	{ "vendor_name", SETTING_OTHER },
	{ "type_name", SETTING_OTHER },
	{ "byte_order", SETTING_CHOICE(struct describing, big_endian, custom_file_byte_orders) },
	{ "outputs", SETTING_LIST, .required = true },
	{ "inputs", SETTING_LIST, .required = true },
	{ "output_assembly", SETTING_OTHER },
	{ "input_assembly", SETTING_OTHER },
	{ "connections", SETTING_LIST },
	{ "body_format", SETTING_OTHER },
	{ "stored_as", SETTING_OTHER },
	{ "unconfirmed", SETTING_LIST },
	{ "objects", SETTING_LIST },
	{ "fault_codes", SETTING_GROUP },
	{ "fault_bits", SETTING_GROUP },
	{ "fault_family", SETTING_OTHER },
	{ "state_codes", SETTING_GROUP },
	{ "run_rules", SETTING_OTHER },
	{ "strobe", SETTING_OTHER },
	{ "strobe_input", SETTING_OTHER },
	{ "cos_input", SETTING_OTHER },
	{ "cos_output", SETTING_OTHER },
	{ "cyclic_input", SETTING_OTHER },
	{ "cyclic_output", SETTING_OTHER },
	{ 0 },
};

static const char *const state_names[CUSTOM_STATE_COUNT] = {
	"not_ready", "ready", "starting", "at_speed", "stopping", "tripped",
};

/* `required` has a bit for each name that must be there. */
static bool read_codes(const config_setting_t *group, const char *const *names, size_t count,
                       uint64_t required, uint16_t *codes, struct problem *problem)
{
	struct setting_key code_keys[STARTER_CAUSE_COUNT + 1] = { { 0 } };

	for (size_t i = 0; i < count; i++)
		code_keys[i] = (struct setting_key){ .name = names[i],
			                             .kind = SETTING_KIND_INTEGER,
			                             .required = required >> i & 1,
			                             .offset = i * sizeof(*codes),
			                             .size = sizeof(*codes),
			                             .max = UINT16_MAX };
	return settings_read(group, code_keys, codes, problem);
}

static bool read_fault_codes(struct describing *in)
{
	const config_setting_t *group = settings_member(in->root, "fault_codes");
	uint16_t *codes = in->custom_file->custom.fault_codes;

	if (!read_codes(group, starter_cause_names, STARTER_CAUSE_COUNT,
	                1U << STARTER_CAUSE_UNKNOWN, codes, in->problem))
		return false;
	for (size_t cause = STARTER_CAUSE_UNKNOWN; cause < STARTER_CAUSE_COUNT; cause++) {
		const config_setting_t *setting =
			settings_member(group, starter_cause_names[cause]);

		if (!setting)
			codes[cause] = codes[STARTER_CAUSE_UNKNOWN];
		else if (codes[cause] == codes[STARTER_CAUSE_NONE])
			return settings_fail(
				setting, in->problem,
				"%u is already the code of \"none\", which means no fault",
				codes[cause]);
	}
	return true;
}

static bool read_identity(struct describing *in)
{
	const config_setting_t *group = settings_member(in->root, "identity");
	const config_setting_t *serial = settings_member(group, "serial_number");
	struct profile *profile = &in->custom_file->custom.profile;

	if (serial)
		return settings_fail(serial, in->problem,
		                     "each node needs its own serial number; put this key in the "
		                     "node's identity");
	return config_read_identity_keys(group, &profile->identity,
	                                 &in->custom_file->description.unknown_identity,
	                                 in->problem) &&
	       custom_file_read_text(in, settings_member(in->root, "vendor_name"),
	                             CUSTOM_FILE_NAME_LIMIT, &profile->vendor_name) &&
	       custom_file_read_text(in, settings_member(in->root, "type_name"),
	                             CUSTOM_FILE_NAME_LIMIT, &profile->type_name);
}

static bool read_root(struct describing *in)
{
	struct custom_profile *custom = &in->custom_file->custom;

	custom->profile = custom_template;
	if (in->custom_file->name[0] != '\0')
		custom->profile.name = in->custom_file->name;
	return settings_read(in->root, keys, in, in->problem) && read_identity(in) &&
	       read_fault_codes(in) && custom_file_read_fault_bits(in) &&
	       custom_file_read_text(in, settings_member(in->root, "fault_family"),
	                             CUSTOM_FILE_NAME_LIMIT, &custom->fault_family) &&
	       read_codes(settings_member(in->root, "state_codes"), state_names, CUSTOM_STATE_COUNT,
	                  UINT64_MAX, custom->state_codes, in->problem) &&
	       custom_file_read_assemblies(in) && custom_file_read_control(in) &&
	       custom_file_read_defaults(in) && custom_file_read_objects(in) &&
	       custom_file_read_description(in) && custom_file_resolve_links(in);
}

/* Takes over `layers`, which is NULL if there is a problem already. */
static const struct description *read_new(struct layers *layers, const char *path, const char *name,
                                          struct custom_file **list, struct problem *problem)
{
	const size_t path_size = strlen(path) + 1;
	struct describing in = { .problem = problem };
	bool is_good;

	if (!layers)
		return NULL;
	in.root = layers_root(layers);
	in.custom_file = calloc(1, sizeof(*in.custom_file) + path_size);
	if (in.custom_file) {
		memcpy(in.custom_file->path, path, path_size);
		snprintf(in.custom_file->name, sizeof(in.custom_file->name), "%s", name);
		in.custom_file->next = *list;
		*list = in.custom_file;
		is_good = read_root(&in) || layers_blame(layers, problem);
	} else {
		is_good = settings_fail(in.root, problem, "out of memory");
	}
	layers_free(layers);
	return is_good ? &in.custom_file->description : NULL;
}

static const struct description *read_once(const config_setting_t *setting, const char *file,
                                           const char *beside, struct custom_file **list,
                                           struct problem *problem)
{
	const char *name = catalogue_is_path(file) ? "" : file;
	char path[PATH_MAX];

	if (!catalogue_find(LAYERS_KIND, file, beside, path, problem)) {
		settings_fail(setting, problem, "%s", problem->text);
		return NULL;
	}
	for (const struct custom_file *known = *list; known; known = known->next)
		if (strcmp(known->path, path) == 0 && strcmp(known->name, name) == 0)
			return &known->description;
	return read_new(layers_load(path, name, problem), path, name, list, problem);
}

const struct description *custom_file_read(const config_setting_t *setting, const char *beside,
                                           struct custom_file **list, struct problem *problem)
{
	const char *file = config_setting_get_string(setting);

	if (config_setting_is_group(setting))
		return read_new(layers_from_group(setting, beside, problem), "", "", list, problem);
	if (file && catalogue_is_path(file))
		return read_once(setting, file, beside, list, problem);
	settings_fail(setting, problem,
	              "expected a group, in { }, or a file's path such as \"pump.conf\"");
	return NULL;
}

const struct description *custom_file_read_shipped(const config_setting_t *setting,
                                                   const char *name, struct custom_file **list,
                                                   struct problem *problem)
{
	return read_once(setting, name, NULL, list, problem);
}

void custom_file_free_all(struct custom_file *list)
{
	for (struct custom_file *next; list; list = next) {
		next = list->next;
		arena_free(&list->arena);
		free(list->description.text);
		free(list);
	}
}
