/* What ties attributes to the I/O data: `attribute`, `chosen_by` and `selects`. */
#include "devicenetd/custom/parts.h"

#include "cip/attribute.h"
#include "profiles/common/row.h"
#include "profiles/common/simulator.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define PATH_PARTS 3
#define NOTHING "None"

struct custom_file_link {
	const config_setting_t *setting;
	struct custom_value *value;
	struct custom_file_link *next;
};

bool custom_file_note_link(struct describing *in, const config_setting_t *setting,
                           struct custom_value *value)
{
	struct custom_file_link *link = custom_file_allocate(in, setting, 1, sizeof(*link));
	struct custom_file_link **last = &in->links;

	if (!link)
		return false;
	while (*last)
		last = &(*last)->next;
	*link = (struct custom_file_link){ setting, value, NULL };
	*last = link;
	value->source = strcmp(config_setting_name(setting), "chosen_by") == 0 ? CUSTOM_CHOSEN
	                                                                       : CUSTOM_LINK;
	return custom_file_enlist(in, setting, value);
}

static bool parse_path(const char *text, unsigned long path[PATH_PARTS])
{
	for (size_t i = 0; text && i < PATH_PARTS; i++) {
		const bool is_hex = text[0] == '0' && tolower((unsigned char)text[1]) == 'x';
		char *end;

		if (!isdigit((unsigned char)text[0]))
			return false;
		path[i] = strtoul(text, &end, is_hex ? 16 : 10);
		if (*end != (i + 1 < PATH_PARTS ? '/' : '\0'))
			return false;
		text = end + 1;
	}
	return text != NULL;
}

static bool find_attribute(struct describing *in, const struct custom_file_link *link)
{
	const struct cip_device *device = &in->custom_file->custom.profile.device;
	struct custom_value *value = link->value;
	unsigned long path[PATH_PARTS];

	if (!parse_path(config_setting_get_string(link->setting), path))
		return settings_fail(link->setting, in->problem,
		                     "expected a class, an instance and an attribute in quotes, "
		                     "such as \"0x2C/1/101\"");
	for (size_t i = 0; i < device->object_count; i++) {
		value->object = &device->objects[i];
		if (value->object->class_id != path[0] || value->object->instance != path[1] ||
		    path[0] == PROFILE_SIMULATOR_CLASS || path[2] > UINT8_MAX)
			continue;
		value->attribute = cip_find_attribute(value->object, (unsigned)path[2]);
		if (value->attribute)
			return true;
	}
	return settings_fail(link->setting, in->problem,
	                     "the profile has no attribute 0x%02lX/%lu/%lu", path[0], path[1],
	                     path[2]);
}

/* 0, and the parameters that a field can show, as far as they lie within the chooser's limits. */
static struct cip_choice *list_parameters(struct describing *in,
                                          const struct custom_file_link *link)
{
	const struct custom_profile *custom = &in->custom_file->custom;
	const struct cip_device *device = &custom->profile.device;
	const struct cip_attribute *chooser = link->value->attribute;
	const char *names[CUSTOM_FILE_MAX_PARAMETER + 1] = { NOTHING };
	struct cip_choice *choices;
	size_t count = 0;

	for (const struct cip_object *object = device->objects;
	     object < device->objects + device->object_count; object++)
		for (const struct cip_attribute *row = object->attributes;
		     row < object->attributes + object->attribute_count; row++)
			if (row->parameter && custom_can_show(custom, row))
				names[row->parameter] = row->name;
	choices = custom_file_allocate(in, link->setting, CIP_COUNT(names) + 1, sizeof(*choices));
	for (int32_t number = 0; choices && number <= CUSTOM_FILE_MAX_PARAMETER; number++)
		if (names[number] && number >= chooser->min && number <= chooser->max)
			choices[count++] = (struct cip_choice){ number, names[number] };
	if (choices && count == 0) {
		settings_fail(link->setting, in->problem,
		              "no parameter has a number between that attribute's min and max");
		return NULL;
	}
	return choices;
}

static bool lists(const struct cip_choice *choices, int64_t number)
{
	return cip_choice_text(&(struct cip_attribute){ .choices = choices }, number) != NULL;
}

/* As choices, the numbers are checked by each Set and are named in the EDS. */
static bool make_chooser(struct describing *in, const struct custom_file_link *link)
{
	const struct cip_attribute *chooser = link->value->attribute;
	struct custom_value *own =
		(struct custom_value *)&in->custom_file->custom.values[chooser->key];

	if (!(chooser->flags & CIP_STORED) || chooser->type == CIP_REAL || chooser->decimals ||
	    chooser->choices)
		return settings_fail(
			link->setting, in->problem,
			"that attribute must be a record of a whole number, without choices");
	if (!own->choices)
		own->choices = list_parameters(in, link);
	if (own->choices && !lists(own->choices, chooser->initial))
		return settings_fail(
			link->setting, in->problem,
			"that record's first value is %d, but no parameter that a field can "
			"show has this number",
			(int)chooser->initial);
	return own->choices != NULL;
}

/* It goes through all rows, because a row has a copy for each further parameter number. */
static void finish_rows(const struct custom_profile *custom, const struct cip_object *object)
{
	struct cip_attribute *rows = (struct cip_attribute *)object->attributes;

	for (struct cip_attribute *row = rows; row < rows + object->attribute_count; row++) {
		const struct custom_value *value = &custom->values[row->key];

		if (value->source == CUSTOM_SELECTOR) {
			row->initial = value->selects_output ? custom->profile.output_assembly
			                                     : custom->profile.input_assembly;
		} else if (value->choices && !row->choices) {
			row->choices = value->choices;
			row->flags |= ROW_FLAG_GUARDED;
		}
	}
}

bool custom_file_resolve_links(struct describing *in)
{
	const struct custom_profile *custom = &in->custom_file->custom;
	const struct cip_device *device = &custom->profile.device;

	for (const struct custom_file_link *link = in->links; link; link = link->next) {
		if (!find_attribute(in, link))
			return false;
		if (!custom_can_show(custom, link->value->attribute))
			return settings_fail(link->setting, in->problem,
			                     "that attribute is a string, bytes or the clock; "
			                     "expected a number");
		if (link->value->source == CUSTOM_CHOSEN && !make_chooser(in, link))
			return false;
	}
	for (size_t i = 0; i < device->object_count; i++)
		if (device->objects[i].class_id != PROFILE_SIMULATOR_CLASS)
			finish_rows(custom, &device->objects[i]);
	return true;
}

static int compare_choices(const void *a, const void *b)
{
	return ((const struct cip_choice *)a)->value - ((const struct cip_choice *)b)->value;
}

bool custom_file_read_selector(struct describing *in, const config_setting_t *group,
                               struct cip_attribute *attribute, struct custom_value *value)
{
	static const char *const names[] = { "input_assembly", "output_assembly", NULL };
	const config_setting_t *setting = settings_member(group, "selects");
	struct custom_profile *custom = &in->custom_file->custom;
	const struct cip_device *device = &custom->profile.device;
	struct cip_choice *choices =
		custom_file_allocate(in, setting, device->assembly_count + 2, sizeof(*choices));
	const int64_t highest = attribute->max < UINT8_MAX ? attribute->max : UINT8_MAX;
	unsigned is_output;
	size_t count = 0;

	if (!choices || !settings_get_choice(setting, names, &is_output, in->problem))
		return false;
	if (is_output && attribute->min <= 0)
		choices[count++] = (struct cip_choice){ 0, NOTHING };
	for (const struct cip_assembly *assembly = device->assemblies;
	     assembly < device->assemblies + device->assembly_count; assembly++) {
		if (assembly->is_output != is_output)
			continue;
		if (assembly->instance < attribute->min || assembly->instance > highest)
			return settings_fail(setting, in->problem,
			                     "this attribute cannot select assembly %u; it can "
			                     "hold instances from %d to %d",
			                     assembly->instance,
			                     (int)(attribute->min > 1 ? attribute->min : 1),
			                     (int)highest);
		choices[count++] = (struct cip_choice){ assembly->instance, assembly->name };
	}
	qsort(choices, count, sizeof(*choices), compare_choices);
	attribute->choices = choices;
	value->selects_output = is_output;
	custom->has_selector[is_output] = true;
	return true;
}
