#include "devicenetd/config/range.h"

#include "common/device/address_list.h"
#include "common/message/problem.h"
#include "common/settings/merge.h"
#include "devicenetd/config/modbus.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MOST_DIGITS 18

bool node_range_read(const config_setting_t *group, struct node_range *range,
                     struct problem *problem)
{
	const config_setting_t *setting = settings_member(group, "mac_id");
	const char *text = setting ? config_setting_get_string(setting) : NULL;
	bool chosen[DN_MAX_MAC_ID + 1] = { false };

	*range = (struct node_range){ .group = group, .is_list = text, .count = !text };
	if (setting && config_setting_is_aggregate(setting))
		return settings_fail(setting, problem,
		                     "write several MAC IDs as text in quotes, as in \"1-20\" or "
		                     "\"1-8,12\"");
	if (!text)
		return settings_expect_group(group, problem);
	if (!address_list_parse(text, 0, DN_MAX_MAC_ID, chosen))
		return settings_fail(setting, problem,
		                     "\"%.64s\" is not a list of MAC IDs; allowed: 0 to %d, as in "
		                     "\"1-20\" or \"1-8,12\"",
		                     text, DN_MAX_MAC_ID);
	for (uint8_t mac_id = 0; mac_id <= DN_MAX_MAC_ID; mac_id++)
		if (chosen[mac_id])
			range->mac_ids[range->count++] = mac_id;
	return true;
}

/* The writable form of settings_member(). */
static config_setting_t *member(config_setting_t *group, const char *key)
{
	return group ? config_setting_get_member(group, key) : NULL;
}

/* Gives the group this key, whatever it held before. A problem with it will name `origin`. */
static bool put_integer(config_setting_t *group, const char *key, long long value,
                        const config_setting_t *origin, struct problem *problem)
{
	config_setting_t *setting;

	config_setting_remove(group, key);
	setting = config_setting_add(group, key, CONFIG_TYPE_INT64);
	if (!setting)
		return settings_fail(origin, problem, "out of memory");
	config_setting_set_hook(setting, (void *)origin);
	return config_setting_set_int64(setting, value);
}

/* These two leave a value of the wrong type as it is, since its reader knows what to say. */

static void count_integer(config_setting_t *setting, unsigned offset)
{
	if (setting && config_setting_type(setting) == CONFIG_TYPE_INT64 &&
	    config_setting_get_int64(setting) <= LLONG_MAX - offset)
		config_setting_set_int64(setting, config_setting_get_int64(setting) + offset);
}

/* The last number in the text counts, and keeps its leading zeros. */
static bool count_text(config_setting_t *setting, unsigned offset, struct problem *problem)
{
	const char *text = setting ? config_setting_get_string(setting) : NULL;
	int end = text ? (int)strlen(text) : 0;
	char *counted;
	int start;
	bool is_set;

	if (end == 0 || offset == 0)
		return true;
	while (end > 0 && !isdigit((unsigned char)text[end - 1]))
		end--;
	for (start = end; start > 0 && isdigit((unsigned char)text[start - 1]);)
		start--;
	if (end - start > MOST_DIGITS)
		return settings_fail(setting, problem,
		                     "its number is too long to count along with mac_id; allowed: "
		                     "up to %d digits",
		                     MOST_DIGITS);
	if (start == end)
		return settings_fail(setting, problem,
		                     "has no number that could count along with mac_id; write the "
		                     "first node's, such as \"%.64s-1\"",
		                     text);
	if (asprintf(&counted, "%.*s%0*llu%s", start, text, end - start,
	             strtoull(text + start, NULL, 10) + offset, text + end) < 0)
		return settings_fail(setting, problem, "out of memory");
	is_set = config_setting_set_string(setting, counted);
	free(counted);
	return is_set || settings_fail(setting, problem, "out of memory");
}

/* Every Modbus backend gets its unit in writing, so that a reload finds it unchanged either way. */
static bool spell_out_unit(config_setting_t *backend, struct problem *problem)
{
	return !member(backend, "map") || member(backend, "unit") ||
	       put_integer(backend, "unit", MODBUS_CONFIG_DEFAULT_UNIT, settings_original(backend),
	                   problem);
}

/*
 * The offset is that of the MAC ID, and not the place in the list. So taking a node out of the
 * middle of a range moves none of the others to another starter.
 */
static bool count_along(config_setting_t *group, unsigned offset, struct problem *problem)
{
	config_setting_t *leds = member(group, "leds");

	count_integer(member(member(group, "backend"), "unit"), offset);
	count_integer(member(member(group, "identity"), "serial_number"), offset);
	if (!count_text(member(group, "name"), offset, problem))
		return false;
	for (unsigned i = 0; i < settings_count(leds); i++)
		if (!count_text(config_setting_get_elem(leds, i), offset, problem))
			return false;
	return true;
}

const config_setting_t *node_range_write_out(const struct node_range *range, unsigned index,
                                             config_t *scratch, struct problem *problem)
{
	static const struct merge_rule no_rules[] = { { 0 } };
	const uint8_t mac_id = range->mac_ids[index];
	config_setting_t *group = settings_merge(config_root_setting(scratch), "node", NULL,
	                                         range->group, no_rules, problem);

	if (!group || !spell_out_unit(member(group, "backend"), problem))
		return NULL;
	if (!range->is_list)
		return group;
	if (!put_integer(group, "mac_id", mac_id, settings_member(range->group, "mac_id"),
	                 problem) ||
	    !count_along(group, (unsigned)(mac_id - range->mac_ids[0]), problem))
		return NULL;
	return group;
}
