/* The key `point`, and those that go with it. */
#include "devicenetd/custom/parts.h"

#include "cip/table.h"
#include "common/message/suggest.h"

#include <strings.h>

#define FLAG_COUNT (CUSTOM_STATUS_COUNT + CUSTOM_INPUT_COUNT)

/* What `point` may name beside the starter's own, and the table that each needs. */
static const struct derived {
	const char *name;
	enum custom_source source;
	const char *table;
	bool as_bit;
} derived_points[] = {
	{ "state", CUSTOM_STATE, "state_codes", false },
	{ "fault", CUSTOM_FAULT, "fault_codes", false },
	{ "last_fault", CUSTOM_LAST_FAULT, "fault_codes", false },
	{ "fault_bits", CUSTOM_FAULT, "fault_bits", true },
	{ "last_fault_bits", CUSTOM_LAST_FAULT, "fault_bits", true },
	{ 0 },
};

static const char *const input_names[CUSTOM_INPUT_COUNT] = { "input_1", "input_2", "input_3",
	                                                     "input_4", "input_5", "input_6",
	                                                     "input_7", "input_8" };

static const char *name_of_flag(unsigned index)
{
	return index < CUSTOM_STATUS_COUNT ? starter_points[POINT_READY + index].name
	                                   : input_names[index - CUSTOM_STATUS_COUNT];
}

static bool read_flag(const config_setting_t *setting, unsigned *flags, struct problem *problem)
{
	const char *names[FLAG_COUNT + 1] = { NULL };
	unsigned index;

	for (unsigned i = 0; i < FLAG_COUNT; i++)
		names[i] = name_of_flag(i);
	if (!settings_get_choice(setting, names, &index, problem))
		return false;
	*flags |= 1U << index;
	return true;
}

bool custom_file_read_flags(struct describing *in, const config_setting_t *setting, unsigned *flags)
{
	if (!config_setting_is_list(setting))
		return read_flag(setting, flags, in->problem);
	for (unsigned i = 0; i < settings_count(setting); i++)
		if (!read_flag(settings_at(setting, i), flags, in->problem))
			return false;
	return custom_file_check_count(in, setting, 1, FLAG_COUNT);
}

static bool bind_point(struct describing *in, const config_setting_t *setting,
                       enum starter_point point, struct custom_value *value)
{
	switch (starter_points[point].kind) {
	case STARTER_KIND_COMMAND:
	case STARTER_KIND_OUTPUT:
		return settings_fail(setting, in->problem,
		                     "this is a command; use the key command in place of point");
	case STARTER_KIND_STATUS:
		return settings_fail(setting, in->problem,
		                     "this number differs from starter to starter; use \"fault\" "
		                     "or \"last_fault\"");
	case STARTER_KIND_NUMBERED:
	case STARTER_KIND_REGISTER:
	case STARTER_KIND_SIMULATION:
		return settings_fail(setting, in->problem,
		                     "this point could bypass the safety rules; use a status flag, "
		                     "a measurement, a counter, a parameter or the clock");
	default:
		value->source = CUSTOM_POINT;
		value->point = point;
		return true;
	}
}

static bool read_name(struct describing *in, const config_setting_t *setting,
                      struct custom_value *value)
{
	struct suggestion suggestion = { 0 };

	if (config_setting_is_list(setting)) {
		value->source = CUSTOM_FLAGS;
		return custom_file_read_flags(in, setting, &value->flags);
	}
	if (!settings_get_string(setting, 64, &suggestion.typed, in->problem))
		return false;
	for (const struct derived *derived = derived_points; derived->name; derived++) {
		suggest_consider(&suggestion, derived->name);
		if (strcasecmp(suggestion.typed, derived->name) != 0)
			continue;
		value->source = derived->source;
		value->as_bit = derived->as_bit;
		return settings_member(in->root, derived->table) ||
		       settings_fail(setting, in->problem,
		                     "this point needs %s in the custom profile", derived->table);
	}
	for (unsigned i = 0; i < FLAG_COUNT; i++) {
		suggest_consider(&suggestion, name_of_flag(i));
		if (strcasecmp(suggestion.typed, name_of_flag(i)) != 0)
			continue;
		value->source = CUSTOM_FLAGS;
		value->flags = 1U << i;
		return true;
	}
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		suggest_consider(&suggestion, starter_points[point].name);
		if (strcasecmp(suggestion.typed, starter_points[point].name) == 0)
			return bind_point(in, setting, point, value);
	}
	settings_fail(
		setting, in->problem,
		"\"%s\" is unknown; expected a point of devicenet-map(5) or of devicenet-custom(7)",
		suggestion.typed);
	return suggest_append(&suggestion, in->problem);
}

static bool read_unit(struct describing *in, const config_setting_t *setting,
                      struct custom_value *value)
{
	const char *names[CIP_COUNT(custom_unit_names) + 1] = { starter_points[value->point].unit };
	enum custom_unit units[CIP_COUNT(custom_unit_names)] = { CUSTOM_UNIT_OWN };
	unsigned count = 1, index;

	if (!setting)
		return true;
	if (value->source != CUSTOM_POINT || names[0][0] == '\0')
		return settings_fail(setting, in->problem, "this point has no unit");
	for (enum custom_unit unit = CUSTOM_UNIT_PERCENT; unit < CIP_COUNT(custom_unit_names);
	     unit++) {
		if (custom_has_unit(value->point, unit)) {
			names[count] = custom_unit_names[unit];
			units[count++] = unit;
		}
	}
	if (!settings_get_choice(setting, names, &index, in->problem))
		return false;
	value->unit = units[index];
	return true;
}

static bool read_signed(struct describing *in, const config_setting_t *setting,
                        struct custom_value *value)
{
	if (!setting)
		return true;
	if (value->source != CUSTOM_POINT ||
	    (value->point != POINT_SPEED && value->point != POINT_OUTPUT_FREQUENCY))
		return settings_fail(
			setting, in->problem,
			"of the points, only speed and output_frequency can have this key");
	return settings_get_bool(setting, &value->is_signed, in->problem);
}

bool custom_file_read_point(struct describing *in, const config_setting_t *group,
                            struct custom_value *value)
{
	return read_name(in, settings_member(group, "point"), value) &&
	       read_unit(in, settings_member(group, "unit"), value) &&
	       read_signed(in, settings_member(group, "signed"), value);
}
