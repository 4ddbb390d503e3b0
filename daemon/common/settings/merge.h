/*
 * Lays one group of settings over another, its base. Groups merge by key. Any other setting
 * replaces the base's, unless it is a list that has a rule. The result is a copy, and
 * settings_fail() on any part of it names the file and the line that the part came from.
 */
#ifndef COMMON_SETTINGS_MERGE_H
#define COMMON_SETTINGS_MERGE_H

#include "common/settings/settings.h"

#define MERGE_MOST_IDS 2

/*
 * A list with this key adds to the base's. An element takes the place of the base's element with
 * the same ids, or takes it away if it has `remove = true`. Other elements follow the base's.
 */
struct merge_rule {
	const char *list;
	struct merge_id {
		const char *key; /* of an integer; a list of plain values has none */
		bool is_optional;
		int64_t initial;
	} ids[MERGE_MOST_IDS];
	bool merges_elements; /* by key, like groups; otherwise an element is replaced whole */
};

/*
 * Makes the group `name` in the group `parent`. `base` may be NULL, and `rules` end with { 0 }.
 * The files' settings must outlive the result. NULL on a problem.
 */
config_setting_t *settings_merge(config_setting_t *parent, const char *name,
                                 const config_setting_t *base, const config_setting_t *own,
                                 const struct merge_rule *rules, struct problem *problem);

#endif
