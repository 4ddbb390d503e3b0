#include "devicenetd/config/profile.h"

#include "common/message/problem.h"
#include "common/profile/layers.h"

#define MOST_BUILT_IN 15

/* The built-in profiles, "custom" and the shipped files, in that order. */
struct choices {
	const char *names[MOST_BUILT_IN + 1 + CATALOGUE_MOST_NAMES + 1];
	size_t custom;
	struct catalogue shipped;
};

static void list_choices(struct choices *choices)
{
	size_t count = 0;

	for (; count < MOST_BUILT_IN && profiles[count]; count++)
		choices->names[count] = profiles[count]->name;
	choices->custom = count;
	choices->names[count++] = custom_template.name;
	catalogue_list(LAYERS_KIND, &choices->shipped);
	for (size_t i = 0; i < choices->shipped.count; i++)
		choices->names[count++] = choices->shipped.names[i];
	choices->names[count] = NULL;
}

static bool find_profile(const config_setting_t *group, const char *path, struct config *config,
                         struct node_config *node, struct problem *problem)
{
	const config_setting_t *setting = settings_member(group, "profile");
	const config_setting_t *description = settings_member(group, "description");
	const char *name = config_setting_get_string(setting);
	struct choices choices;
	unsigned index;

	if (name && catalogue_is_path(name))
		return settings_fail(setting, problem,
		                     "expected a name; for a file, write profile = \"custom\" and "
		                     "description = \"%.64s\"",
		                     name);
	list_choices(&choices);
	if (!settings_get_choice(setting, choices.names, &index, problem))
		return false;
	if (index != choices.custom && description) {
		settings_fail(description, problem, "allowed only with profile = \"custom\"");
		return index > choices.custom &&
		       problem_append(problem, "; the description can then have base = \"%s\"",
		                      choices.names[index]);
	}
	if (index == choices.custom && !description)
		return settings_fail(group, problem,
		                     "description is missing; see devicenet-custom(7)");
	if (index < choices.custom) {
		node->profile = profiles[index];
		return true;
	}
	if (!node->description)
		node->description =
			description ? custom_file_read(description, path, &config->custom_files,
		                                       problem)
				    : custom_file_read_shipped(setting, choices.names[index],
		                                               &config->custom_files, problem);
	node->profile = node->description ? node->description->profile : NULL;
	return node->profile != NULL;
}

static bool settle_body_format(const config_setting_t *group, struct node_config *node,
                               struct problem *problem)
{
	const config_setting_t *setting = settings_member(group, "body_format");
	const struct description *description = node->description;
	const enum dn_body_format format =
		setting ? node->node.body_format : description->body_format;
	const bool has_wide_class = format == DN_BODY_16_8 || format == DN_BODY_16_16;
	const bool has_wide_instance = format == DN_BODY_8_16 || format == DN_BODY_16_16;
	const config_setting_t *file = settings_member(group, "description");

	node->node.body_format = format;
	if ((has_wide_class || !description->needs_wide_class) &&
	    (has_wide_instance || !description->needs_wide_instance))
		return true;
	return settings_fail(
		file ? file : settings_member(group, "profile"), problem,
		"the custom profile has a class, an instance or a parameter above 255; "
		"%s body_format = \"16/16\" %s the node",
		setting ? "write" : "add", setting ? "in" : "to");
}

bool config_read_profile(const config_setting_t *group, const char *path, struct config *config,
                         struct node_config *node, struct problem *problem)
{
	if (!find_profile(group, path, config, node, problem))
		return false;
	node->node.input_assembly = node->profile->input_assembly;
	node->node.output_assembly = node->profile->output_assembly;
	node->node.io_types = node->description ? node->description->io_types : DN_IO_ALL;
	return !node->description || settle_body_format(group, node, problem);
}
