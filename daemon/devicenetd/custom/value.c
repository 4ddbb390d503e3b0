/* What a field or an attribute is bound to. */
#include "common/settings/decimal.h"
#include "devicenetd/custom/parts.h"

#include <inttypes.h>
#include <stdio.h>

#define LEAST_SCALE 1e-6
#define MOST_SCALE 1e6

/* Most PLCs send only zeros at first, and that must not give one of these commands. */
#define NEVER_INVERTED (CUSTOM_MOTIONS | STARTER_EMERGENCY)

/* The model has these whatever the map says. */
#define ALWAYS_GIVEN                                                                           \
	(CUSTOM_FLAG(POINT_READY) | CUSTOM_FLAG(POINT_RUNNING) | CUSTOM_FLAG(POINT_STOPPING) | \
	 CUSTOM_FLAG(POINT_TRIPPED) | CUSTOM_FLAG(POINT_WARNING))

#define OTHERWISE_SIZE sizeof("it reads -1.234567891e+38")

const char *const custom_file_byte_orders[] = { "little", "big", NULL };
const char *const custom_file_type_names[] = { "bool",  "usint",  "sint",  "uint", "int",
	                                       "udint", "dint",   "byte",  "word", "dword",
	                                       "real",  "string", "bytes", NULL };
const enum cip_type custom_file_types[] = { CIP_BOOL, CIP_USINT, CIP_SINT, CIP_UINT,
	                                    CIP_INT,  CIP_UDINT, CIP_DINT, CIP_BYTE,
	                                    CIP_WORD, CIP_DWORD, CIP_REAL, CIP_SHORT_STRING,
	                                    CIP_BYTES };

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

/* `scale` is what a count is worth in the point's unit. The ratio keeps nine digits of it. */
static bool read_scale(struct describing *in, const config_setting_t *setting, double scale,
                       struct custom_value *value)
{
	double steps;

	if (value->source == CUSTOM_REGISTER)
		return true;
	if (value->source != CUSTOM_POINT && value->source != CUSTOM_ANALOG)
		return !setting ||
		       settings_fail(setting, in->problem,
		                     "only a quantity, such as a current, can have a scale");
	if (setting && !settings_get_number(setting, LEAST_SCALE, MOST_SCALE, &scale, in->problem))
		return false;
	steps = scale * decimal_power(value->unit == CUSTOM_UNIT_OWN
	                                      ? starter_points[value->point].decimals
	                                      : CUSTOM_UNIT_DECIMALS);
	for (value->counts = 1; value->counts < 1000000000 && steps < 1e8; value->counts *= 10)
		steps *= 10;
	value->steps = (int32_t)decimal_round(steps);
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

static bool read_unless(struct describing *in, const config_setting_t *setting,
                        struct custom_value *value)
{
	if (setting && value->source != CUSTOM_FLAGS && value->source != CUSTOM_LEVEL)
		return settings_fail(setting, in->problem,
		                     "only a status flag or an on/off command can have this key");
	return !setting || custom_file_read_flags(in, setting, &value->unless);
}

static bool read_age(struct describing *in, const config_setting_t *setting,
                     struct custom_value *value)
{
	int64_t age = 0;

	if (setting && value->source != CUSTOM_LAST_FAULT)
		return settings_fail(setting, in->problem,
		                     "only last_fault and last_fault_bits can have this key");
	if (setting && !settings_get_integer(setting, 0, CUSTOM_TRIPS_KEPT - 1, &age, in->problem))
		return false;
	value->age = (uint8_t)age;
	return true;
}

static bool read_otherwise(struct describing *in, const config_setting_t *setting,
                           struct custom_file_form form, struct custom_value *value)
{
	char *text;

	if (!setting)
		return true;
	if (value->source != CUSTOM_POINT && value->source != CUSTOM_REGISTER &&
	    value->source != CUSTOM_FLAGS)
		return settings_fail(
			setting, in->problem,
			"only a point that a map may lack, or a register, can have this key");
	if (value->flags & ALWAYS_GIVEN)
		return settings_fail(setting, in->problem,
		                     "ready, running, stopping, tripped and warning are always "
		                     "given; remove this key");
	if (value->source == CUSTOM_FLAGS)
		form = (struct custom_file_form){ CIP_BOOL, 0, { 0, 1 } };
	value->otherwise_text = text = custom_file_allocate(in, setting, OTHERWISE_SIZE, 1);
	if (!text || !custom_file_read_counts(in, setting, form, &value->otherwise))
		return false;
	if (value->is_real)
		snprintf(text, OTHERWISE_SIZE, "it reads %.7g", cip_to_real(value->otherwise));
	else
		snprintf(text, OTHERWISE_SIZE, "it reads %.10g",
		         (double)value->otherwise / decimal_power(form.decimals));
	return true;
}

static int64_t highest_code(const struct custom_profile *custom, const struct custom_value *value)
{
	int64_t highest = 0;

	for (size_t i = 0; value->source == CUSTOM_STATE && i < CUSTOM_STATE_COUNT; i++)
		highest = custom->state_codes[i] > highest ? custom->state_codes[i] : highest;
	if (value->source != CUSTOM_FAULT && value->source != CUSTOM_LAST_FAULT)
		return highest;
	for (size_t i = 0; i < STARTER_CAUSE_COUNT; i++) {
		const int64_t code = value->as_bit ? custom->fault_bits[i] : custom->fault_codes[i];

		highest = code > highest ? code : highest;
	}
	return highest;
}

static bool check_fit(struct describing *in, const config_setting_t *group,
                      const struct custom_value *value, struct cip_range range)
{
	const int64_t code = highest_code(&in->custom_file->custom, value);

	if (value->is_real && value->source != CUSTOM_CONSTANT && value->counts == 0)
		return settings_fail(settings_member(group, "type"), in->problem,
		                     "only a quantity, such as a current, can be \"real\"");
	if (value->source == CUSTOM_POINT && value->is_signed && range.min >= 0)
		return settings_fail(settings_member(group, "signed"), in->problem,
		                     "this type has no sign; use \"int\", for example");
	if (code <= range.max)
		return true;
	return settings_fail(
		settings_member(group, "point"), in->problem,
		"%s %" PRId64 " does not fit in this field or attribute, which holds 0 to %" PRId64,
		value->as_bit ? "bit" : "code",
		value->as_bit ? 63 - __builtin_clzll((uint64_t)code) : code, range.max);
}

static bool read_source(struct describing *in, const config_setting_t *group,
                        struct custom_file_form form, bool is_settable, struct custom_value *value)
{
	if (settings_member(group, "point"))
		return custom_file_read_point(in, group, value);
	if (settings_member(group, "command"))
		return custom_file_read_command(in, group, value);
	return custom_file_forbid(in, group, (const char *const[]){ "unit", "signed", NULL },
	                          "only a point or a command can have this key") &&
	       (!settings_member(group, "register") ||
	        custom_file_read_register(in, group, form, is_settable, value));
}

bool custom_file_read_value(struct describing *in, const config_setting_t *group,
                            struct custom_file_form form, bool is_settable,
                            struct custom_value *value)
{
	value->is_real = form.type == CIP_REAL;
	return read_source(in, group, form, is_settable, value) &&
	       read_unless(in, settings_member(group, "unless"), value) &&
	       read_scale(in, settings_member(group, "scale"), 1 / decimal_power(form.decimals),
	                  value) &&
	       read_invert(in, settings_member(group, "invert"), value) &&
	       read_age(in, settings_member(group, "age"), value) &&
	       check_fit(in, group, value, form.range) &&
	       read_otherwise(in, settings_member(group, "otherwise"), form, value);
}
