/* Checking values, and groups of them against a table. */
#include "common/settings/settings.h"

#include "common/message/problem.h"
#include "common/message/suggest.h"

#include <string.h>
#include <strings.h>

static const char *describe_found(const config_setting_t *setting)
{
	switch (config_setting_type(setting)) {
	case CONFIG_TYPE_GROUP:
		return "a group";
	case CONFIG_TYPE_LIST:
		return "a list";
	case CONFIG_TYPE_STRING:
		return "text in quotes";
	case CONFIG_TYPE_BOOL:
		return config_setting_get_bool(setting) ? "true" : "false";
	case CONFIG_TYPE_FLOAT:
		return "a decimal number";
	default:
		return "an integer";
	}
}

static bool append_expected(const struct setting_key *key, struct problem *problem)
{
	switch (key->kind) {
	case SETTING_KIND_BOOL:
		return problem_append(problem, "; expected true or false");
	case SETTING_KIND_INTEGER:
		return problem_append(problem, "; expected an integer from %.0f to %.0f", key->min,
		                      key->max);
	case SETTING_KIND_NUMBER:
		return problem_append(problem, "; expected a number from %.10g to %.10g", key->min,
		                      key->max);
	case SETTING_KIND_STRING:
		return problem_append(problem, "; expected text in quotes, of up to %zu bytes",
		                      key->size - 1);
	case SETTING_KIND_CHOICE:
		for (size_t i = 0; key->choices[i]; i++)
			problem_append(problem, "%s\"%s\"",
			               i == 0                ? "; expected "
			               : key->choices[i + 1] ? ", "
			                                     : " or ",
			               key->choices[i]);
		return false;
	case SETTING_KIND_GROUP:
		return problem_append(problem, "; expected a group, in { }");
	case SETTING_KIND_LIST:
		return problem_append(problem, "; expected a list, in ( ) or [ ]");
	default:
		return false;
	}
}

static bool expect_type(const config_setting_t *setting, int type, const struct setting_key *key,
                        struct problem *problem)
{
	if (config_setting_type(setting) == type)
		return true;
	settings_fail(setting, problem, "found %s", describe_found(setting));
	return append_expected(key, problem);
}

bool settings_expect_group(const config_setting_t *setting, struct problem *problem)
{
	const struct setting_key key = { SETTING_GROUP };

	return expect_type(setting, CONFIG_TYPE_GROUP, &key, problem);
}

static bool expect_list(const config_setting_t *setting, struct problem *problem)
{
	const struct setting_key key = { SETTING_LIST };

	return expect_type(setting, CONFIG_TYPE_LIST, &key, problem);
}

bool settings_get_bool(const config_setting_t *setting, bool *value, struct problem *problem)
{
	const struct setting_key key = { .kind = SETTING_KIND_BOOL };

	if (!expect_type(setting, CONFIG_TYPE_BOOL, &key, problem))
		return false;
	*value = config_setting_get_bool(setting);
	return true;
}

bool settings_get_integer(const config_setting_t *setting, int64_t min, int64_t max, int64_t *value,
                          struct problem *problem)
{
	const struct setting_key key = { .kind = SETTING_KIND_INTEGER,
		                         .min = (double)min,
		                         .max = (double)max };

	if (!expect_type(setting, CONFIG_TYPE_INT64, &key, problem))
		return false;

	long long found = config_setting_get_int64(setting);

	if (found < min || found > max) {
		settings_fail(setting, problem, "%lld is out of range", found);
		return append_expected(&key, problem);
	}
	*value = found;
	return true;
}

bool settings_get_number(const config_setting_t *setting, double min, double max, double *value,
                         struct problem *problem)
{
	const struct setting_key key = { .kind = SETTING_KIND_NUMBER, .min = min, .max = max };
	bool is_integer = config_setting_type(setting) == CONFIG_TYPE_INT64;

	if (!is_integer && !expect_type(setting, CONFIG_TYPE_FLOAT, &key, problem))
		return false;

	double found = is_integer ? (double)config_setting_get_int64(setting)
	                          : config_setting_get_float(setting);

	if (found < min || found > max) {
		settings_fail(setting, problem, "%.10g is out of range", found);
		return append_expected(&key, problem);
	}
	*value = found;
	return true;
}

bool settings_get_string(const config_setting_t *setting, size_t limit, const char **value,
                         struct problem *problem)
{
	const struct setting_key key = { .kind = SETTING_KIND_STRING, .size = limit + 1 };

	if (!expect_type(setting, CONFIG_TYPE_STRING, &key, problem))
		return false;

	const char *found = config_setting_get_string(setting);

	if (strlen(found) > limit) {
		settings_fail(setting, problem, "%zu bytes is too long", strlen(found));
		return append_expected(&key, problem);
	}
	*value = found;
	return true;
}

bool settings_get_choice(const config_setting_t *setting, const char *const *names, unsigned *index,
                         struct problem *problem)
{
	const struct setting_key key = { .kind = SETTING_KIND_CHOICE, .choices = names };

	if (!expect_type(setting, CONFIG_TYPE_STRING, &key, problem))
		return false;

	struct suggestion suggestion = { .typed = config_setting_get_string(setting) };

	for (unsigned i = 0; names[i]; i++) {
		if (strcasecmp(suggestion.typed, names[i]) == 0) {
			*index = i;
			return true;
		}
		suggest_consider(&suggestion, names[i]);
	}
	settings_fail(setting, problem, "\"%.64s\" is unknown", suggestion.typed);
	append_expected(&key, problem);
	return suggest_append(&suggestion, problem);
}

/* The members' bytes, whatever their width and the machine's byte order. */
union value {
	bool flag;
	uint8_t u8;
	uint16_t u16;
	uint32_t u32;
	int64_t i64;
	float f32;
	double f64;
};

static union value narrow_integer(int64_t integer, size_t size)
{
	switch (size) {
	case sizeof(uint8_t):
		return (union value){ .u8 = (uint8_t)integer };
	case sizeof(uint16_t):
		return (union value){ .u16 = (uint16_t)integer };
	case sizeof(uint32_t):
		return (union value){ .u32 = (uint32_t)integer };
	default:
		return (union value){ .i64 = integer };
	}
}

static bool read_value(const config_setting_t *setting, const struct setting_key *key, char *target,
                       struct problem *problem)
{
	union value value = { .i64 = 0 };
	const char *text;
	unsigned index = 0;

	switch (key->kind) {
	case SETTING_KIND_OTHER:
		return true;
	case SETTING_KIND_GROUP:
		return settings_expect_group(setting, problem);
	case SETTING_KIND_LIST:
		return expect_list(setting, problem);
	case SETTING_KIND_STRING:
		text = "";
		if (!settings_get_string(setting, key->size - 1, &text, problem))
			return false;
		memcpy(target + key->offset, text, strlen(text) + 1);
		return true;
	case SETTING_KIND_BOOL:
		if (!settings_get_bool(setting, &value.flag, problem))
			return false;
		break;
	case SETTING_KIND_INTEGER:
		if (!settings_get_integer(setting, (int64_t)key->min, (int64_t)key->max, &value.i64,
		                          problem))
			return false;
		value = narrow_integer(value.i64, key->size);
		break;
	case SETTING_KIND_NUMBER:
		if (!settings_get_number(setting, key->min, key->max, &value.f64, problem))
			return false;
		if (key->size == sizeof(float))
			value = (union value){ .f32 = (float)value.f64 };
		break;
	case SETTING_KIND_CHOICE:
		if (!settings_get_choice(setting, key->choices, &index, problem))
			return false;
		value = narrow_integer(index, key->size);
		break;
	}
	memcpy(target + key->offset, &value, key->size);
	return true;
}

bool settings_read_key(const config_setting_t *group, const struct setting_key *key, void *target,
                       struct problem *problem)
{
	if (!settings_expect_group(group, problem))
		return false;

	const config_setting_t *setting = settings_member(group, key->name);

	if (setting)
		return read_value(setting, key, target, problem);
	if (!key->required)
		return true;
	settings_fail(group, problem, "%s is missing", key->name);
	return append_expected(key, problem);
}

static bool check_known(const config_setting_t *setting, const struct setting_key *keys,
                        struct problem *problem)
{
	struct suggestion suggestion = { .typed = config_setting_name(setting) };

	for (const struct setting_key *key = keys; key->name; key++) {
		if (strcmp(key->name, suggestion.typed) == 0)
			return true;
		suggest_consider(&suggestion, key->name);
	}
	settings_fail(setting, problem, "unknown key");
	for (const struct setting_key *key = keys; key->name && !suggestion.best; key++)
		problem_append(problem, "%s%s", key == keys ? "; the keys here are " : ", ",
		               key->name);
	return suggest_append(&suggestion, problem);
}

bool settings_read(const config_setting_t *group, const struct setting_key *keys, void *target,
                   struct problem *problem)
{
	if (!group)
		return true;
	if (!settings_expect_group(group, problem))
		return false;
	/* Report unknown keys first: a misspelt key is often why another one is missing. */
	for (unsigned i = 0; i < settings_count(group); i++)
		if (!check_known(settings_at(group, i), keys, problem))
			return false;
	for (const struct setting_key *key = keys; key->name; key++)
		if (!settings_read_key(group, key, target, problem))
			return false;
	return true;
}
