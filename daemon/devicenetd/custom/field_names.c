/* The names of fields: the key `name`, or else the word for what the field is bound to. */
#include "devicenetd/custom/parts.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#define NAME_LIMIT 32
#define NAME_SIZE (NAME_LIMIT + sizeof("not__bit_2040"))
#define LOWER_CASE "abcdefghijklmnopqrstuvwxyz"

/* Scripts ignore underscores. */
static bool is_same(const char *a, const char *b)
{
	for (;; a++, b++) {
		a += strspn(a, "_");
		b += strspn(b, "_");
		if (*a != *b || !*a)
			return *a == *b;
	}
}

static bool is_taken(const struct custom_field *fields, size_t count, const char *name)
{
	for (size_t i = 0; i < count; i++)
		if ((fields[i].name && is_same(fields[i].name, name)) ||
		    (fields[i].alias && is_same(fields[i].alias, name)))
			return true;
	return false;
}

static bool read_name(struct describing *in, const config_setting_t *setting,
                      struct custom_field *fields, size_t index)
{
	const char *name;

	if (!settings_get_string(setting, NAME_LIMIT, &name, in->problem))
		return false;
	if (strspn(name, LOWER_CASE) == 0 || name[strspn(name, LOWER_CASE "0123456789_")])
		return settings_fail(setting, in->problem,
		                     "expected a name such as \"fault_reset\": a letter, and then "
		                     "only lower-case letters, digits and underscores");
	if (is_taken(fields, index, name))
		return settings_fail(setting, in->problem,
		                     "an earlier field already has this name");
	return custom_file_read_text(in, setting, NAME_LIMIT, &fields[index].name);
}

/* The point or the command, or NULL. */
static const config_setting_t *source_of(const config_setting_t *group)
{
	const config_setting_t *point = settings_member(group, "point");

	if (point && config_setting_is_list(point))
		return settings_at(point, 0);
	return point ? point : settings_member(group, "command");
}

/* False for a constant, which has no word of its own. */
static bool derive(const config_setting_t *group, const struct custom_field *field,
                   char name[NAME_SIZE])
{
	const config_setting_t *source = source_of(group);
	const unsigned first = 8U * field->byte + field->bit;
	const char *kind = field->value.source == CUSTOM_REGISTER ? "register" : "attribute";

	if (settings_member(group, "constant"))
		return false;
	if (source)
		snprintf(name, NAME_SIZE, "%s%.*s", field->value.invert ? "not_" : "", NAME_LIMIT,
		         config_setting_get_string(source));
	else if (field->bits < 8)
		snprintf(name, NAME_SIZE, "%s_bit_%u", kind, first);
	else
		snprintf(name, NAME_SIZE, "%s_at_%u", kind, first / 8);
	for (char *letter = name; *letter; letter++)
		*letter = (char)tolower((unsigned char)*letter);
	return true;
}

/* A field that has a name keeps the derived word as its alias, if that is still free. */
static bool add_derived(struct describing *in, const config_setting_t *group,
                        struct custom_field *fields, size_t count, struct custom_field *field)
{
	char name[NAME_SIZE], *copy;
	size_t length;

	if (!derive(group, field, name))
		return true;
	if (field->name && (!source_of(group) || is_taken(fields, count, name)))
		return true;
	length = strlen(name);
	if (is_taken(fields, count, name))
		snprintf(name + length, sizeof(name) - length, "_bit_%u",
		         8U * field->byte + field->bit);
	copy = custom_file_allocate(in, group, strlen(name) + 1, 1);
	if (copy)
		*(field->name ? &field->alias : &field->name) = memcpy(copy, name, strlen(name));
	return copy != NULL;
}

bool custom_file_name_fields(struct describing *in, const config_setting_t *list,
                             struct custom_field *fields)
{
	const unsigned count = settings_count(list);

	for (unsigned i = 0; i < count; i++) {
		const config_setting_t *name = settings_member(settings_at(list, i), "name");

		if (name && !read_name(in, name, fields, i))
			return false;
	}
	/* A derived name goes before an alias. */
	for (unsigned is_named = 0; is_named < 2; is_named++)
		for (unsigned i = 0; i < count; i++) {
			const config_setting_t *group = settings_at(list, i);

			if ((settings_member(group, "name") != NULL) == is_named &&
			    !add_derived(in, group, fields, count, &fields[i]))
				return false;
		}
	return true;
}
