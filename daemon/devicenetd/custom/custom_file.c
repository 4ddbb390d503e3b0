/* The top level of a custom profile. */
#include "devicenetd/custom/parts.h"

#include "common/map/map_file.h"
#include "common/settings/text.h"
#include "devicenetd/config/identity.h"

#include <stdlib.h>
#include <string.h>

static const struct setting_key keys[] = {
	{ "identity", SETTING_GROUP },
	{ "vendor_name", SETTING_OTHER },
	{ "type_name", SETTING_OTHER },
	{ "byte_order", SETTING_CHOICE(struct describing, big_endian, custom_file_byte_orders) },
	{ "outputs", SETTING_LIST, .required = true },
	{ "inputs", SETTING_LIST, .required = true },
	{ "objects", SETTING_LIST },
	{ "fault_codes", SETTING_GROUP },
	{ "fault_family", SETTING_OTHER },
	{ "state_codes", SETTING_GROUP },
	{ "run_rules", SETTING_OTHER },
	{ "strobe", SETTING_OTHER },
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
	return config_read_identity_keys(group, &profile->identity, in->problem) &&
	       custom_file_read_text(in, settings_member(in->root, "vendor_name"),
	                             CUSTOM_FILE_NAME_LIMIT, &profile->vendor_name) &&
	       custom_file_read_text(in, settings_member(in->root, "type_name"),
	                             CUSTOM_FILE_NAME_LIMIT, &profile->type_name);
}

static bool read_root(struct describing *in)
{
	struct custom_profile *custom = &in->custom_file->custom;

	custom->profile = custom_template;
	return settings_read(in->root, keys, in, in->problem) && read_identity(in) &&
	       read_fault_codes(in) &&
	       custom_file_read_text(in, settings_member(in->root, "fault_family"),
	                             CUSTOM_FILE_NAME_LIMIT, &custom->fault_family) &&
	       read_codes(settings_member(in->root, "state_codes"), state_names, CUSTOM_STATE_COUNT,
	                  UINT64_MAX, custom->state_codes, in->problem) &&
	       custom_file_read_assemblies(in) && custom_file_read_control(in) &&
	       custom_file_read_objects(in);
}

static struct custom_file *read_new(const config_setting_t *root, const char *path,
                                    struct custom_file **list, struct problem *problem)
{
	const size_t path_size = strlen(path) + 1;
	struct custom_file *custom_file = calloc(1, sizeof(*custom_file) + path_size);
	struct describing in = { .custom_file = custom_file, .root = root, .problem = problem };

	if (!custom_file) {
		settings_fail(root, problem, "out of memory");
		return NULL;
	}
	memcpy(custom_file->path, path, path_size);
	custom_file->next = *list;
	*list = custom_file;
	return read_root(&in) ? custom_file : NULL;
}

static struct custom_file *read_file(const config_setting_t *setting, const char *beside,
                                     struct custom_file **list, struct problem *problem)
{
	const char *name = config_setting_get_string(setting);
	struct custom_file *custom_file = *list;
	struct settings *settings;
	char path[PATH_MAX];

	if (!name || !strpbrk(name, "/.")) {
		settings_fail(setting, problem,
		              "expected a group, in { }, or a file's path such as \"pump.conf\"");
		return NULL;
	}
	if (!map_file_find(name, beside, path, problem)) {
		settings_fail(setting, problem, "%s", problem->text);
		return NULL;
	}
	while (custom_file && strcmp(custom_file->path, path) != 0)
		custom_file = custom_file->next;
	if (custom_file)
		return custom_file;
	settings = settings_load(path, problem);
	if (settings)
		custom_file = read_new(settings_root(settings), path, list, problem);
	if (custom_file)
		custom_file->text = settings_text(settings_root(settings), NULL, NULL);
	settings_free(settings);
	if (custom_file && !custom_file->text) {
		settings_fail(setting, problem, "out of memory");
		return NULL;
	}
	return custom_file;
}

const struct profile *custom_file_read(const config_setting_t *setting, const char *beside,
                                       enum dn_body_format body_format, struct custom_file **list,
                                       struct problem *problem)
{
	const struct custom_file *custom_file = config_setting_is_group(setting)
	                                                ? read_new(setting, "", list, problem)
	                                                : read_file(setting, beside, list, problem);
	const bool wide_class = body_format == DN_BODY_16_8 || body_format == DN_BODY_16_16;
	const bool wide_instance = body_format == DN_BODY_8_16 || body_format == DN_BODY_16_16;

	if (!custom_file)
		return NULL;
	if ((custom_file->highest_class <= UINT8_MAX || wide_class) &&
	    (custom_file->highest_instance <= UINT8_MAX || wide_instance))
		return &custom_file->custom.profile;
	settings_fail(setting, problem,
	              "the custom profile has a class, an instance or a parameter above 255; add "
	              "body_format = \"16/16\" to the node");
	return NULL;
}

const char *custom_file_text(const struct custom_file *list, const struct profile *profile)
{
	while (list && &list->custom.profile != profile)
		list = list->next;
	return list ? list->text : NULL;
}

void custom_file_free_all(struct custom_file *list)
{
	for (struct custom_file *next; list; list = next) {
		next = list->next;
		arena_free(&list->arena);
		free(list->text);
		free(list);
	}
}
