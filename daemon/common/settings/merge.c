#include "common/settings/merge.h"

#include "common/message/problem.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Pairing two lists takes quadratic time. */
#define LONGEST_BASE_LIST 2048
#define REMOVE "remove"

struct merging {
	const struct merge_rule *rules;
	struct problem *problem;
};

struct ids {
	int64_t of[MERGE_MOST_IDS];
};

/* A place in a merged list, and what the two lists have for it. */
struct pair {
	const config_setting_t *base, *own;
	bool has_ids, is_removed;
	struct ids ids;
};

static const struct merge_rule *rule_for(const struct merging *in, const config_setting_t *list)
{
	for (const struct merge_rule *rule = in->rules; rule->list && list->name; rule++)
		if (strcmp(rule->list, list->name) == 0)
			return rule;
	return NULL;
}

/* False for a faulty element. It is passed on as it is, since its reader knows what to say. */
static bool read_ids(const struct merge_rule *rule, const config_setting_t *element,
                     struct ids *ids)
{
	*ids = (struct ids){ 0 };
	for (size_t i = 0; i < MERGE_MOST_IDS && rule->ids[i].key; i++) {
		const config_setting_t *id = settings_member(element, rule->ids[i].key);

		if (id ? config_setting_type(id) != CONFIG_TYPE_INT64 : !rule->ids[i].is_optional)
			return false;
		ids->of[i] = id ? config_setting_get_int64(id) : rule->ids[i].initial;
	}
	return rule->ids[0].key != NULL;
}

static bool is_id(const struct merge_rule *rule, const char *key)
{
	for (size_t i = 0; i < MERGE_MOST_IDS && rule->ids[i].key; i++)
		if (strcmp(rule->ids[i].key, key) == 0)
			return true;
	return false;
}

static bool check_removal(const struct merging *in, const struct merge_rule *rule,
                          const struct pair *pair)
{
	const config_setting_t *remove = settings_member(pair->own, REMOVE);

	if (!pair->has_ids)
		return settings_fail(remove, in->problem, "say what to remove, as in %s = 1",
		                     rule->ids[0].key);
	for (unsigned i = 0; i < settings_count(pair->own); i++) {
		const config_setting_t *member = settings_at(pair->own, i);

		if (member != remove && !is_id(rule, member->name))
			return settings_fail(member, in->problem, "not allowed beside " REMOVE);
	}
	if (pair->base)
		return true;
	settings_fail(remove, in->problem, "the base's %s have nothing with", rule->list);
	for (size_t i = 0; i < MERGE_MOST_IDS && rule->ids[i].key; i++)
		problem_append(in->problem, "%s %s %" PRId64, i ? " and" : "", rule->ids[i].key,
		               pair->ids.of[i]);
	return false;
}

/*
 * Finds the element's place, among the first `base_count` or else at the end. A second element with
 * the same ids goes to the end, so that the list's reader refuses it.
 */
static bool place(const struct merging *in, const struct merge_rule *rule,
                  const config_setting_t *element, struct pair *pairs, size_t base_count,
                  size_t *count)
{
	const config_setting_t *remove = rule->ids[0].key ? settings_member(element, REMOVE) : NULL;
	struct pair pair = { .own = element };
	size_t at = 0;

	if (remove && !settings_get_bool(remove, &pair.is_removed, in->problem))
		return false;
	pair.has_ids = read_ids(rule, element, &pair.ids);
	while (at < base_count && !(pair.has_ids && pairs[at].has_ids && !pairs[at].own &&
	                            memcmp(&pairs[at].ids, &pair.ids, sizeof(pair.ids)) == 0))
		at++;
	if (at == base_count)
		at = (*count)++;
	pair.base = pairs[at].base;
	pairs[at] = pair;
	return !pair.is_removed || check_removal(in, rule, &pair);
}

/* NOLINTBEGIN(misc-no-recursion): settings_scan() has limited the depth */
static config_setting_t *merge(const struct merging *in, config_setting_t *parent, const char *name,
                               const config_setting_t *base, const config_setting_t *own);

static bool add_pair(const struct merging *in, const struct merge_rule *rule,
                     config_setting_t *list, const struct pair *pair)
{
	config_setting_t *element;

	if (pair->is_removed)
		return true;
	if (pair->own)
		element =
			merge(in, list, NULL, rule->merges_elements ? pair->base : NULL, pair->own);
	else
		element = merge(in, list, NULL, NULL, pair->base);
	if (element && rule->ids[0].key)
		config_setting_remove(element, REMOVE);
	return element != NULL;
}

static bool merge_by_rule(const struct merging *in, const struct merge_rule *rule,
                          config_setting_t *list, const config_setting_t *base,
                          const config_setting_t *own)
{
	const unsigned base_count = settings_count(base);
	size_t count = base_count;
	bool is_good = true;
	struct pair *pairs;

	if (base_count > LONGEST_BASE_LIST)
		return settings_fail(base, in->problem,
		                     "the list has %u entries; expected up to %d", base_count,
		                     LONGEST_BASE_LIST);
	pairs = calloc(count + settings_count(own) + 1, sizeof(*pairs));
	if (!pairs)
		return settings_fail(own, in->problem, "out of memory");
	for (unsigned i = 0; i < base_count; i++) {
		pairs[i].base = settings_at(base, i);
		pairs[i].has_ids = read_ids(rule, pairs[i].base, &pairs[i].ids);
	}
	for (unsigned i = 0; is_good && i < settings_count(own); i++)
		is_good = place(in, rule, settings_at(own, i), pairs, base_count, &count);
	for (size_t i = 0; is_good && i < count; i++)
		is_good = add_pair(in, rule, list, &pairs[i]);
	free(pairs);
	return is_good;
}

static bool merge_lists(const struct merging *in, config_setting_t *list,
                        const config_setting_t *base, const config_setting_t *own)
{
	const struct merge_rule *rule = rule_for(in, own);

	if (rule)
		return merge_by_rule(in, rule, list, base, own);
	for (unsigned i = 0; i < settings_count(own); i++)
		if (!merge(in, list, NULL, NULL, settings_at(own, i)))
			return false;
	return true;
}

static bool merge_groups(const struct merging *in, config_setting_t *group,
                         const config_setting_t *base, const config_setting_t *own)
{
	for (unsigned i = 0; i < settings_count(base); i++) {
		const config_setting_t *member = settings_at(base, i);

		if (!settings_member(own, member->name) &&
		    !merge(in, group, member->name, NULL, member))
			return false;
	}
	for (unsigned i = 0; i < settings_count(own); i++) {
		const config_setting_t *member = settings_at(own, i);

		if (!merge(in, group, member->name, settings_member(base, member->name), member))
			return false;
	}
	return true;
}

static bool fill(const struct merging *in, config_setting_t *copy, const config_setting_t *base,
                 const config_setting_t *own)
{
	switch (config_setting_type(own)) {
	case CONFIG_TYPE_GROUP:
		return merge_groups(in, copy, base, own);
	case CONFIG_TYPE_LIST:
		return merge_lists(in, copy, base, own);
	case CONFIG_TYPE_STRING:
		return config_setting_set_string(copy, config_setting_get_string(own));
	default:
		copy->value = own->value;
		return true;
	}
}

/* Without a base, it copies `own`. */
static config_setting_t *merge(const struct merging *in, config_setting_t *parent, const char *name,
                               const config_setting_t *base, const config_setting_t *own)
{
	const bool has_both = base && config_setting_type(base) == config_setting_type(own);
	config_setting_t *copy = config_setting_add(parent, name, config_setting_type(own));

	if (!copy) {
		settings_fail(own, in->problem, "out of memory");
		return NULL;
	}
	copy->line = config_setting_source_line(own);
	config_setting_set_hook(copy, (void *)settings_original(own));
	return fill(in, copy, has_both ? base : NULL, own) ? copy : NULL;
}
/* NOLINTEND(misc-no-recursion) */

config_setting_t *settings_merge(config_setting_t *parent, const char *name,
                                 const config_setting_t *base, const config_setting_t *own,
                                 const struct merge_rule *rules, struct problem *problem)
{
	return merge(&(const struct merging){ rules, problem }, parent, name, base, own);
}
