#include "common/profile/layers.h"

#include "common/file/catalogue.h"
#include "common/message/problem.h"
#include "common/settings/merge.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct layer {
	struct settings *settings; /* NULL for a group that the caller has */
	const config_setting_t *root;
	char path[PATH_MAX];
	char shipped_name[CATALOGUE_NAME_SIZE]; /* or empty */
};

struct layers {
	config_t merged;
	config_setting_t *root;
	size_t count;
	struct layer layers[1 + LAYERS_MOST_BASES]; /* each is followed by its base */
};

static const struct merge_rule rules[] = {
	{ .list = "outputs", .ids = { { .key = "instance" } } },
	{ .list = "inputs", .ids = { { .key = "instance" } } },
	{ .list = "objects",
	  .ids = { { .key = "class" }, { .key = "instance", .is_optional = true, .initial = 1 } },
	  .merges_elements = true },
	{ .list = "attributes", .ids = { { .key = "id" } } },
	{ .list = "unconfirmed" },
	{ 0 },
};

static bool add_file(struct layers *layers, const char *path, const char *shipped_name,
                     struct problem *problem)
{
	struct layer *layer = &layers->layers[layers->count++];

	snprintf(layer->path, sizeof(layer->path), "%s", path);
	snprintf(layer->shipped_name, sizeof(layer->shipped_name), "%s", shipped_name);
	for (char *letter = layer->shipped_name; *letter; letter++)
		*letter = (char)tolower((unsigned char)*letter);
	layer->settings = settings_load(path, problem);
	layer->root = layer->settings ? settings_root(layer->settings) : NULL;
	return layer->root != NULL;
}

static bool check_no_circle(const struct layers *layers, const config_setting_t *base,
                            const char *path, struct problem *problem)
{
	size_t first = 0;

	while (first < layers->count && strcmp(layers->layers[first].path, path) != 0)
		first++;
	if (first == layers->count)
		return true;
	settings_fail(base, problem, "the bases form a circle: ");
	for (size_t i = first; i < layers->count; i++)
		problem_append(problem, "%s builds on ", basename(layers->layers[i].path));
	return problem_append(problem, "%s", basename(path));
}

static bool add_base(struct layers *layers, const config_setting_t *base, struct problem *problem)
{
	char path[PATH_MAX];
	const char *name;

	if (!settings_get_string(base, PATH_MAX - 1, &name, problem))
		return false;
	if (!catalogue_find(LAYERS_KIND, name, layers->layers[layers->count - 1].path, path,
	                    problem))
		return settings_fail(base, problem, "%s", problem->text);
	if (!check_no_circle(layers, base, path, problem))
		return false;
	if (layers->count > LAYERS_MOST_BASES)
		return settings_fail(base, problem, "a chain may have at most %d bases",
		                     LAYERS_MOST_BASES);
	return add_file(layers, path, catalogue_is_path(name) ? "" : name, problem);
}

static bool read_id(const config_setting_t *root, const char *key, long long *id)
{
	const config_setting_t *identity = settings_member(root, "identity");

	return identity && config_setting_lookup_int64(identity, key, id);
}

/* The base's name for a vendor or a device type holds only while the number stays the same. */
static void drop_stale_name(config_setting_t *merged, const config_setting_t *base,
                            const config_setting_t *own, const char *id_key, const char *name_key)
{
	long long base_id, own_id;

	if (read_id(base, id_key, &base_id) && read_id(own, id_key, &own_id) && base_id != own_id &&
	    !settings_member(own, name_key))
		config_setting_remove(merged, name_key);
}

/* A shipped profile's settings are stored under its own name, and not under that of its base. */
static bool name_store(config_setting_t *merged, const struct layer *layer, struct problem *problem)
{
	config_setting_t *setting;

	if (layer->shipped_name[0] == '\0' || settings_member(layer->root, "stored_as"))
		return true;
	config_setting_remove(merged, "stored_as");
	setting = config_setting_add(merged, "stored_as", CONFIG_TYPE_STRING);
	if (!setting || !config_setting_set_string(setting, layer->shipped_name))
		return settings_fail(layer->root, problem, "out of memory");
	config_setting_set_hook(setting, (void *)layer->root);
	return true;
}

static bool merge_layer(struct layers *layers, size_t index, struct problem *problem)
{
	const struct layer *layer = &layers->layers[index];
	const config_setting_t *base = layers->root;
	const char name[] = { (char)('a' + index), '\0' };

	layers->root = settings_merge(config_root_setting(&layers->merged), name, base, layer->root,
	                              rules, problem);
	if (!layers->root)
		return false;
	config_setting_remove(layers->root, "base");
	drop_stale_name(layers->root, base, layer->root, "vendor_id", "vendor_name");
	drop_stale_name(layers->root, base, layer->root, "device_type", "type_name");
	return name_store(layers->root, layer, problem);
}

static bool build(struct layers *layers, struct problem *problem)
{
	const config_setting_t *base;

	while ((base = settings_member(layers->layers[layers->count - 1].root, "base")))
		if (!add_base(layers, base, problem))
			return layers_blame(layers, problem);
	for (size_t index = layers->count; index > 0; index--)
		if (!merge_layer(layers, index - 1, problem))
			return layers_blame(layers, problem);
	return true;
}

static struct layers *layers_new(const char *path, struct problem *problem)
{
	struct layers *layers = calloc(1, sizeof(*layers));

	if (layers)
		config_init(&layers->merged);
	else
		problem_set(problem, "%s: out of memory", path);
	return layers;
}

struct layers *layers_load(const char *path, const char *shipped_name, struct problem *problem)
{
	struct layers *layers = layers_new(path, problem);

	if (layers && add_file(layers, path, shipped_name, problem) && build(layers, problem))
		return layers;
	layers_free(layers);
	return NULL;
}

struct layers *layers_from_group(const config_setting_t *group, const char *path,
                                 struct problem *problem)
{
	struct layers *layers = layers_new(path, problem);

	if (!layers)
		return NULL;
	layers->count = 1;
	layers->layers[0].root = group;
	snprintf(layers->layers[0].path, sizeof(layers->layers[0].path), "%s", path);
	if (build(layers, problem))
		return layers;
	layers_free(layers);
	return NULL;
}

const config_setting_t *layers_root(const struct layers *layers)
{
	return layers->root;
}

bool layers_blame(const struct layers *layers, struct problem *problem)
{
	for (size_t i = 1; i < layers->count; i++) {
		const size_t length = strlen(layers->layers[i].path);

		if (strncmp(problem->text, layers->layers[i].path, length) == 0 &&
		    problem->text[length] == ':')
			return problem_append(problem, " (%s builds on this file)",
			                      layers->layers[0].path);
	}
	return false;
}

void layers_free(struct layers *layers)
{
	if (!layers)
		return;
	config_destroy(&layers->merged);
	for (size_t i = 0; i < layers->count; i++)
		settings_free(layers->layers[i].settings);
	free(layers);
}
