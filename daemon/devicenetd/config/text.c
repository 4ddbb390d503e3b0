#include "devicenetd/config/text.h"

#include "common/message/problem.h"
#include "common/settings/text.h"

#include <stdlib.h>
#include <string.h>

static bool is_named(const config_setting_t *setting, const char *key)
{
	return setting && setting->name && strcmp(setting->name, key) == 0;
}

/* The first node that this group stands for, or NULL. The nodes of a range have the same files. */
static const struct node_config *node_of(const struct config *config, const config_setting_t *group)
{
	const struct node_config *node = config->nodes;

	if (!group || !is_named(group->parent, "nodes"))
		return NULL;
	while (node->element != (unsigned)config_setting_index(group))
		node++;
	return node;
}

/* A shipped profile becomes a custom one, since an upgrade may change or remove its file. */
static bool redirect_file(FILE *out, const config_setting_t *setting, const void *config)
{
	const bool is_map = is_named(setting, "map") && is_named(setting->parent, "backend");
	const struct node_config *node =
		node_of(config, is_map ? setting->parent->parent : setting->parent);

	if (!node)
		return false;
	if (is_named(setting, "profile") && node->description &&
	    !settings_member(setting->parent, "description"))
		fputs("\"custom\";\ndescription=", out);
	else if (!is_map && !is_named(setting, "description"))
		return false;
	fprintf(out, "\"%s%s\"", node->name,
	        is_map ? CONFIG_MAP_SUFFIX : CONFIG_CUSTOM_FILE_SUFFIX);
	return true;
}

bool config_text_record(struct config *config, const config_setting_t *root,
                        struct problem *problem)
{
	config->text = settings_text(root, redirect_file, config);
	return config->text || problem_set(problem, "out of memory");
}

bool config_text_record_node(struct node_config *node, const config_setting_t *group,
                             struct problem *problem)
{
	node->text = settings_text(group, NULL, NULL);
	return node->text || problem_set(problem, "out of memory");
}

void config_text_free(struct config *config)
{
	for (size_t i = 0; i < config->node_count; i++)
		free(config->nodes[i].text);
	free(config->text);
}

const char *config_description_text(const struct node_config *node)
{
	return node->description ? node->description->text : NULL;
}

static bool is_same(const char *a, const char *b)
{
	return a && b ? strcmp(a, b) == 0 : a == b;
}

bool config_text_is_twin(const struct node_config *a, const struct node_config *b)
{
	return is_same(a->name, b->name) && is_same(a->text, b->text) &&
	       is_same(a->modbus.map_text, b->modbus.map_text) &&
	       is_same(config_description_text(a), config_description_text(b));
}
