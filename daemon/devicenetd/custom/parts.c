/* Memory, texts and lists, for all the readers of a custom profile. */
#include "devicenetd/custom/parts.h"

#include "devicenetd/config/identity.h"

void *custom_file_allocate(struct describing *in, const config_setting_t *setting, size_t count,
                           size_t size)
{
	return arena_allocate(&in->custom_file->arena, count * size, setting, in->problem);
}

bool custom_file_read_text(struct describing *in, const config_setting_t *setting, size_t limit,
                           const char **text)
{
	char *copy;

	if (!setting)
		return true;
	*text = copy = custom_file_allocate(in, setting, limit + 1, 1);
	return copy && config_read_latin1(setting, limit, copy, in->problem);
}

bool custom_file_check_count(struct describing *in, const config_setting_t *list, unsigned least,
                             unsigned most)
{
	const unsigned count = settings_count(list);

	return (count >= least && count <= most) ||
	       settings_fail(list, in->problem, "the list has %u entries; expected %u to %u", count,
	                     least, most);
}

bool custom_file_forbid(struct describing *in, const config_setting_t *group,
                        const char *const *names, const char *reason)
{
	for (; *names; names++)
		if (settings_member(group, *names))
			return settings_fail(settings_member(group, *names), in->problem, "%s",
			                     reason);
	return true;
}

bool custom_file_enlist(struct describing *in, const config_setting_t *setting,
                        struct custom_value *value)
{
	custom_enlist(&in->custom_file->custom, value);
	return value->slot < CUSTOM_FILE_MAX_SLOTS ||
	       settings_fail(setting, in->problem,
	                     "a profile may use the keys register, attribute and chosen_by %d "
	                     "times in all",
	                     CUSTOM_FILE_MAX_SLOTS);
}
