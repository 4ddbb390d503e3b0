/* What a field or an attribute is bound to. */
#include "devicenetd/custom/parts.h"

#include "common/message/suggest.h"

#include <inttypes.h>
#include <math.h>
#include <strings.h>

#define LEAST_SCALE 1e-6
#define MOST_SCALE 1e6

/* Most PLCs send only zeros at first, and that must not give one of these commands. */
#define NEVER_INVERTED (CUSTOM_MOTIONS | STARTER_EMERGENCY)

const char *const custom_file_byte_orders[] = { "little", "big", NULL };
const char *const custom_file_type_names[] = { "bool", "usint", "sint", "uint",  "int",    "udint",
	                                       "dint", "byte",  "word", "dword", "string", NULL };
const enum cip_type custom_file_types[] = { CIP_BOOL, CIP_USINT, CIP_SINT,        CIP_UINT,
	                                    CIP_INT,  CIP_UDINT, CIP_DINT,        CIP_BYTE,
	                                    CIP_WORD, CIP_DWORD, CIP_SHORT_STRING };

/* What `point` may name beside the starter's own, and the table that each needs. */
static const struct derived {
	const char *name;
	enum custom_source source;
	const char *table;
} derived_points[] = {
	{ "state", CUSTOM_STATE, "state_codes" },
	{ "fault", CUSTOM_FAULT, "fault_codes" },
	{ "last_fault", CUSTOM_LAST_FAULT, "fault_codes" },
	{ 0 },
};

const config_setting_t *custom_file_find_binding(struct describing *in,
                                                 const config_setting_t *group,
                                                 const char *const *keys)
{
	const config_setting_t *found = NULL;
	unsigned count = 0;

	for (size_t i = 0; keys[i]; i++) {
		if (settings_member(group, keys[i])) {
			found = settings_member(group, keys[i]);
			count++;
		}
	}
	if (count == 1)
		return found;
	settings_fail(found ? found : group, in->problem, "%s; give it exactly one of these keys: ",
	              found ? "this field or attribute has more than one meaning"
	                    : "this field or attribute does not say what it means");
	for (size_t i = 0; keys[i]; i++)
		problem_append(in->problem, "%s%s", i == 0 ? "" : ", ", keys[i]);
	return NULL;
}

static bool read_flag(const config_setting_t *setting, unsigned *flags, struct problem *problem)
{
	const char *names[POINT_HOLDING - POINT_READY + 2] = { NULL };
	unsigned index;

	for (enum starter_point point = POINT_READY; point <= POINT_HOLDING; point++)
		names[point - POINT_READY] = starter_points[point].name;
	if (!settings_get_choice(setting, names, &index, problem))
		return false;
	*flags |= 1U << index;
	return true;
}

static bool read_flags(struct describing *in, const config_setting_t *setting, unsigned *flags)
{
	if (!config_setting_is_list(setting))
		return read_flag(setting, flags, in->problem);
	for (unsigned i = 0; i < settings_count(setting); i++)
		if (!read_flag(settings_at(setting, i), flags, in->problem))
			return false;
	return custom_file_check_count(in, setting, 1, POINT_HOLDING - POINT_READY + 1);
}

static bool bind_point(struct describing *in, const config_setting_t *setting,
                       enum starter_point point, struct custom_value *value)
{
	if (point >= POINT_READY && point <= POINT_HOLDING) {
		value->source = CUSTOM_FLAGS;
		value->flags = CUSTOM_FLAG(point);
		return true;
	}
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

static bool read_point(struct describing *in, const config_setting_t *setting,
                       struct custom_value *value)
{
	struct suggestion suggestion = { 0 };

	if (config_setting_is_list(setting)) {
		value->source = CUSTOM_FLAGS;
		return read_flags(in, setting, &value->flags);
	}
	if (!settings_get_string(setting, 64, &suggestion.typed, in->problem))
		return false;
	for (const struct derived *derived = derived_points; derived->name; derived++) {
		suggest_consider(&suggestion, derived->name);
		if (strcasecmp(suggestion.typed, derived->name) != 0)
			continue;
		value->source = derived->source;
		return settings_member(in->root, derived->table) ||
		       settings_fail(setting, in->problem,
		                     "this point needs %s in the custom profile", derived->table);
	}
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		suggest_consider(&suggestion, starter_points[point].name);
		if (strcasecmp(suggestion.typed, starter_points[point].name) == 0)
			return bind_point(in, setting, point, value);
	}
	settings_fail(
		setting, in->problem,
		"\"%s\" is unknown; expected a point of devicenet-map(5), \"state\", \"fault\" or "
		"\"last_fault\"",
		suggestion.typed);
	return suggest_append(&suggestion, in->problem);
}

/* `scale` is what a count is worth in the point's unit. The ratio keeps nine digits of it. */
static bool read_scale(struct describing *in, const config_setting_t *setting, double scale,
                       struct custom_value *value)
{
	double steps;

	if (value->source != CUSTOM_POINT && value->source != CUSTOM_ANALOG)
		return !setting ||
		       settings_fail(setting, in->problem,
		                     "only a quantity, such as a current, can have a scale");
	if (setting && !settings_get_number(setting, LEAST_SCALE, MOST_SCALE, &scale, in->problem))
		return false;
	steps = scale * pow(10, starter_points[value->point].decimals);
	for (value->counts = 1; value->counts < 1000000000 && steps < 1e8; value->counts *= 10)
		steps *= 10;
	value->steps = (int32_t)lround(steps);
	return true;
}

static bool read_invert(struct describing *in, const config_setting_t *setting,
                        struct custom_value *value)
{
	if (!setting)
		return true;
	if (value->source != CUSTOM_FLAGS && value->source != CUSTOM_LEVEL)
		return settings_fail(setting, in->problem,
		                     "only a status flag or an on/off command can be inverted");
	if (!settings_get_bool(setting, &value->invert, in->problem))
		return false;
	return !(value->invert && value->level & NEVER_INVERTED) ||
	       settings_fail(setting, in->problem,
	                     "this command cannot be inverted, because a PLC that sends only zeros "
	                     "would give it");
}

bool custom_file_read_value(struct describing *in, const config_setting_t *group,
                            double default_scale, struct custom_value *value)
{
	const config_setting_t *point = settings_member(group, "point");
	const config_setting_t *command = settings_member(group, "command");
	const config_setting_t *unless = settings_member(group, "unless");

	if ((point && !read_point(in, point, value)) ||
	    (command && !custom_file_read_command(in, group, value)))
		return false;
	if (unless && value->source != CUSTOM_FLAGS)
		return settings_fail(unless, in->problem, "only a status flag can have this key");
	return (!unless || read_flags(in, unless, &value->unless)) &&
	       read_scale(in, settings_member(group, "scale"), default_scale, value) &&
	       read_invert(in, settings_member(group, "invert"), value);
}

bool custom_file_check_fit(struct describing *in, const config_setting_t *group,
                           const struct custom_value *value, struct cip_range range)
{
	const struct custom_profile *custom = &in->custom_file->custom;
	const bool is_state = value->source == CUSTOM_STATE;
	const uint16_t *codes = is_state ? custom->state_codes : custom->fault_codes;
	const size_t count = is_state ? (size_t)CUSTOM_STATE_COUNT : (size_t)STARTER_CAUSE_COUNT;

	if (!is_state && value->source != CUSTOM_FAULT && value->source != CUSTOM_LAST_FAULT)
		return true;
	for (size_t i = 0; i < count; i++)
		if (codes[i] > range.max)
			return settings_fail(settings_member(group, "point"), in->problem,
			                     "code %u does not fit in this field or attribute, "
			                     "which holds 0 to %" PRId64,
			                     codes[i], range.max);
	return true;
}
