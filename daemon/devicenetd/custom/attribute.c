/* One attribute of an object in a custom profile. */
#include "devicenetd/custom/parts.h"

#include "cip/attribute.h"
#include "cip/type.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define RECORD_LENGTH 32 /* of a string without `max` */

#define ATTRIBUTE struct cip_attribute

static const struct setting_key keys[] = {
	{ "id", SETTING_INTEGER(ATTRIBUTE, id, 0, UINT8_MAX), .required = true },
	{ "type", SETTING_CHOICE(ATTRIBUTE, type, custom_file_type_names), .required = true },
	CUSTOM_FILE_VALUE_KEYS,
	{ "record", SETTING_OTHER },
	{ "fields", SETTING_LIST },
	{ "selects", SETTING_OTHER },
	{ "access", SETTING_OTHER },
	{ "parameter", SETTING_INTEGER(ATTRIBUTE, parameter, 1, CUSTOM_FILE_MAX_PARAMETER) },
	{ "also_parameters", SETTING_LIST },
	{ "get_error", SETTING_OTHER },
	{ "set_error", SETTING_OTHER },
	{ "name", SETTING_OTHER },
	{ "units", SETTING_OTHER },
	{ "help", SETTING_OTHER },
	{ "decimals", SETTING_INTEGER(ATTRIBUTE, decimals, 0, CIP_MAX_DECIMALS) },
	{ "min", SETTING_OTHER },
	{ "max", SETTING_OTHER },
	{ "choices", SETTING_LIST },
	{ 0 },
};

static const char *const bindings[] = { "point",    "command", "constant", "record",
	                                "register", "fields",  "selects",  NULL };
static const char *const accesses[] = { "read-only", "read-write", NULL };

static struct custom_file_form form_of(const struct cip_attribute *attribute,
                                       struct cip_range range)
{
	return (struct custom_file_form){ attribute->type, attribute->decimals, range };
}

static bool read_limits(struct describing *in, const config_setting_t *group,
                        struct cip_attribute *attribute)
{
	struct cip_range range = cip_type_range(attribute->type);

	attribute->min = range.min;
	attribute->max = range.max;
	if (!custom_file_read_counts(in, settings_member(group, "min"), form_of(attribute, range),
	                             &attribute->min))
		return false;
	range = (struct cip_range){ attribute->min, attribute->max };
	if (!custom_file_read_counts(in, settings_member(group, "max"), form_of(attribute, range),
	                             &attribute->max))
		return false;
	/* To the library, this pair means the type's whole range. */
	return attribute->min != 0 || attribute->max != 0 ||
	       settings_fail(settings_member(group, "max"), in->problem,
	                     "min and max cannot both be 0; use choices with the one value 0");
}

/* Reads (value, "text"). For a point, a third element may give the point's own value. */
static bool read_choice(struct describing *in, const config_setting_t *list,
                        const struct cip_attribute *attribute, const struct custom_value *value,
                        struct cip_choice *choice, int32_t *meaning)
{
	const bool is_point = value->source == CUSTOM_POINT || value->source == CUSTOM_REGISTER;
	const struct starter_point_info *info = &starter_points[is_point ? value->point : 0];
	const unsigned count = config_setting_is_list(list) ? settings_count(list) : 0;
	int64_t number = 0;

	if (count != 2 && !(count == 3 && is_point))
		return settings_fail(list, in->problem, "expected (value, \"text\")%s",
		                     is_point ? " or (value, \"text\", the point's value)" : "");
	if (!settings_get_integer(settings_at(list, 0), attribute->min,
	                          attribute->max < INT32_MAX ? attribute->max : INT32_MAX, &number,
	                          in->problem))
		return false;
	if (cip_choice_text(attribute, number))
		return settings_fail(list, in->problem,
		                     "an earlier choice already has the value %d", (int)number);
	choice->value = (int32_t)number;
	if (is_point &&
	    !custom_file_read_counts(
		    in, settings_at(list, count == 3 ? 2 : 0),
		    (struct custom_file_form){ CIP_DINT, info->decimals, { info->min, info->max } },
		    &number))
		return false;
	*meaning = (int32_t)number;
	return custom_file_read_text(in, settings_at(list, 1), CUSTOM_FILE_NAME_LIMIT,
	                             &choice->text);
}

static bool read_choices(struct describing *in, const config_setting_t *group,
                         struct cip_attribute *attribute, struct custom_value *value)
{
	const config_setting_t *list = settings_member(group, "choices");
	const unsigned count = settings_count(list);
	struct cip_range range = { INT32_MAX, INT32_MIN };
	struct cip_choice *choices;
	int32_t *meanings;

	if (!list)
		return true;
	if (!custom_file_check_count(in, list, 1, CUSTOM_FILE_MAX_CHOICES) ||
	    !custom_file_forbid(
		    in, group, (const char *const[]){ "decimals", "scale", "unit", "signed", NULL },
		    "an attribute with choices cannot have this key"))
		return false;
	attribute->choices = value->choices = choices =
		custom_file_allocate(in, list, count + 1, sizeof(*choices));
	value->meanings = meanings = custom_file_allocate(in, list, count, sizeof(*meanings));
	if (!choices || !meanings)
		return false;
	for (unsigned i = 0; i < count; i++) {
		if (!read_choice(in, settings_at(list, i), attribute, value, &choices[i],
		                 &meanings[i]))
			return false;
		range.min = choices[i].value < range.min ? choices[i].value : range.min;
		range.max = choices[i].value > range.max ? choices[i].value : range.max;
	}
	if (!settings_member(group, "min"))
		attribute->min = range.min;
	if (!settings_member(group, "max"))
		attribute->max = range.max;
	return true;
}

/* A constant, a record's first value, or else the default that the EDS shows. */
static bool read_initial(struct describing *in, const config_setting_t *binding,
                         struct cip_attribute *attribute, struct custom_value *value)
{
	const struct cip_range range = { attribute->min, attribute->max };

	if (value->source != CUSTOM_CONSTANT) {
		if (attribute->choices)
			attribute->initial = attribute->choices[0].value;
		else if (value->source == CUSTOM_POINT)
			attribute->initial = cip_range_nearest(range, custom_initial_counts(value));
		return true;
	}
	if (!custom_file_read_counts(in, binding, form_of(attribute, range), &attribute->initial))
		return false;
	value->constant = attribute->initial;
	return !attribute->choices || cip_choice_text(attribute, attribute->initial) ||
	       settings_fail(binding, in->problem,
	                     "this value is not one of the attribute's choices");
}

/* The node keeps a record itself, so it must know the first value. */
static bool keep_initial_data(struct describing *in, const config_setting_t *binding,
                              struct cip_attribute *attribute, const struct custom_value *value)
{
	struct cip_value *data;

	if (!(attribute->flags & CIP_STORED))
		return true;
	attribute->initial_data = data = custom_file_allocate(in, binding, 1, sizeof(*data));
	if (!data)
		return false;
	data->size = value->text_size;
	memcpy(data->bytes, value->text, data->size);
	return true;
}

static bool read_string(struct describing *in, const config_setting_t *group,
                        const config_setting_t *binding, struct cip_attribute *attribute,
                        struct custom_value *value)
{
	const char *text = config_setting_get_string(binding);

	if (value->source != CUSTOM_CONSTANT)
		return settings_fail(binding, in->problem,
		                     "a string attribute must be a constant or a record");
	if (!custom_file_forbid(in, group,
	                        (const char *const[]){ "min", "decimals", "choices", NULL },
	                        "has no meaning for a string"))
		return false;
	attribute->max = attribute->flags & CIP_STORED ? RECORD_LENGTH : CUSTOM_FILE_STRING_LIMIT;
	if (!custom_file_read_counts(
		    in, settings_member(group, "max"),
		    (struct custom_file_form){ CIP_USINT, 0, { 1, CUSTOM_FILE_STRING_LIMIT } },
		    &attribute->max))
		return false;
	if (text && *text == '\0')
		return true;
	if (!custom_file_read_text(in, binding, (size_t)attribute->max, &value->text))
		return false;
	value->text_size = (uint8_t)strlen(value->text);
	return keep_initial_data(in, binding, attribute, value);
}

static bool read_bytes(struct describing *in, const config_setting_t *group,
                       const config_setting_t *binding, struct cip_attribute *attribute,
                       struct custom_value *value)
{
	const char *text = config_setting_get_string(binding);
	char *bytes;

	if (binding != settings_member(group, "constant") && !(attribute->flags & CIP_STORED))
		return settings_fail(binding, in->problem,
		                     "an attribute of bytes must be a constant or a record");
	if (!custom_file_forbid(
		    in, group,
		    (const char *const[]){ "min", "max", "decimals", "choices", "parameter", NULL },
		    "has no meaning for bytes"))
		return false;
	value->text = bytes = custom_file_allocate(in, binding, CIP_MAX_DATA, 1);
	if (!bytes)
		return false;
	for (; text && *(text += strspn(text, " ")) != '\0'; text += 2) {
		if (!isxdigit((unsigned char)text[0]) || !isxdigit((unsigned char)text[1]) ||
		    value->text_size == CIP_MAX_DATA)
			break;
		bytes[value->text_size++] =
			(char)strtoul((const char[]){ text[0], text[1], '\0' }, NULL, 16);
	}
	if (!text || *text != '\0')
		return settings_fail(binding, in->problem,
		                     "expected up to %d bytes in hexadecimal, such as \"01 02 FF\"",
		                     CIP_MAX_DATA);
	if (!(attribute->flags & CIP_STORED))
		return true;
	if (value->text_size == 0)
		return settings_fail(binding, in->problem, "a record of bytes needs at least one");
	attribute->min = attribute->max = value->text_size;
	return keep_initial_data(in, binding, attribute, value);
}

static bool can_be_set(const struct cip_attribute *attribute, const struct custom_value *value)
{
	if (value->source == CUSTOM_POINT)
		return starter_points[value->point].kind != STARTER_KIND_MEASUREMENT;
	if (value->source == CUSTOM_REGISTER)
		return value->is_writable;
	return value->source == CUSTOM_LEVEL || value->source == CUSTOM_SELECTOR ||
	       custom_file_is_command(value, "speed_reference") || attribute->flags & CIP_STORED;
}

static bool read_access(struct describing *in, const config_setting_t *setting,
                        struct cip_attribute *attribute, const struct custom_value *value)
{
	const bool is_setting = value->source == CUSTOM_SELECTOR || value->is_writable ||
	                        (value->source == CUSTOM_POINT &&
	                         starter_points[value->point].kind == STARTER_KIND_PARAMETER);
	unsigned settable = can_be_set(attribute, value);

	if (setting && !settings_get_choice(setting, accesses, &settable, in->problem))
		return false;
	if (settable && !can_be_set(attribute, value))
		return settings_fail(setting, in->problem,
		                     "this value cannot be written; use \"read-only\"");
	if (settable)
		attribute->flags |= CIP_SETTABLE;
	if (!is_setting && value->source != CUSTOM_CONSTANT)
		attribute->flags |= CIP_MONITOR;
	return true;
}

static bool read_texts(struct describing *in, const config_setting_t *group,
                       struct cip_attribute *attribute, const struct custom_value *value)
{
	if (value->source == CUSTOM_POINT) {
		attribute->name = starter_points[value->point].name;
		if (!settings_member(group, "scale"))
			attribute->units = value->unit == CUSTOM_UNIT_OWN
			                           ? starter_points[value->point].unit
			                           : custom_unit_names[value->unit];
	}
	if (attribute->parameter && !attribute->name && !settings_member(group, "name"))
		return settings_fail(group, in->problem,
		                     "name is missing, which a parameter needs");
	return custom_file_read_text(in, settings_member(group, "name"), CUSTOM_FILE_NAME_LIMIT,
	                             &attribute->name) &&
	       custom_file_read_text(in, settings_member(group, "units"), CUSTOM_FILE_UNITS_LIMIT,
	                             &attribute->units) &&
	       custom_file_read_text(in, settings_member(group, "help"), CUSTOM_FILE_HELP_LIMIT,
	                             &attribute->help);
}

static bool read_binding(struct describing *in, const config_setting_t *group,
                         const struct cip_attribute *attribute, struct custom_value *value)
{
	static const char *const not_for_whole[] = { "decimals", "choices", NULL };
	const config_setting_t *access = settings_member(group, "access");
	const bool selects = settings_member(group, "selects");
	const bool has_fields = settings_member(group, "fields");
	unsigned is_settable = false; /* a register is written only if the user asks for that */

	if (attribute->type == CIP_REAL &&
	    !custom_file_forbid(in, group, not_for_whole, "has no meaning for a \"real\""))
		return false;
	if ((selects || has_fields) &&
	    !custom_file_forbid(in, group, not_for_whole,
	                        "has no meaning beside fields or selects"))
		return false;
	if (selects)
		value->source = CUSTOM_SELECTOR;
	return (!access || settings_get_choice(access, accesses, &is_settable, in->problem)) &&
	       custom_file_read_value(in, group,
	                              form_of(attribute, cip_type_range(attribute->type)),
	                              is_settable, value) &&
	       (!has_fields || custom_file_read_word(in, group, attribute->type, value));
}

bool custom_file_read_attribute(struct describing *in, const config_setting_t *group,
                                struct cip_attribute *attribute, struct custom_value *value)
{
	const config_setting_t *binding;

	if (!settings_read(group, keys, attribute, in->problem))
		return false;
	attribute->type = custom_file_types[attribute->type];
	attribute->flags = settings_member(group, "record") ? CIP_STORED : 0;
	binding = custom_file_find_binding(in, group, bindings);
	if (!binding || !read_binding(in, group, attribute, value) ||
	    !read_access(in, settings_member(group, "access"), attribute, value) ||
	    !custom_file_check_command_attribute(in, group, attribute, value) ||
	    !read_texts(in, group, attribute, value))
		return false;
	if (attribute->type == CIP_SHORT_STRING)
		return read_string(in, group, binding, attribute, value);
	if (attribute->type == CIP_BYTES)
		return read_bytes(in, group, binding, attribute, value);
	if (value->source == CUSTOM_SELECTOR)
		return read_limits(in, group, attribute) &&
		       custom_file_read_selector(in, group, attribute, value);
	return read_limits(in, group, attribute) && read_choices(in, group, attribute, value) &&
	       read_initial(in, binding, attribute, value);
}
