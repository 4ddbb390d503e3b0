/* A custom profile's commands, and the rules that keep them safe together. */
#include "devicenetd/custom/parts.h"

#include <strings.h>

bool custom_file_is_command(const struct custom_value *value, const char *name)
{
	return value->command && strcasecmp(value->command->name, name) == 0;
}

static bool read_speed_keys(struct describing *in, const config_setting_t *group,
                            struct custom_value *value)
{
	static const char *const names[] = { "%", "rpm", "Hz", NULL };
	static const enum custom_unit units[] = { CUSTOM_UNIT_OWN, CUSTOM_UNIT_RPM,
		                                  CUSTOM_UNIT_HZ };
	const config_setting_t *unit = settings_member(group, "unit");
	const config_setting_t *is_signed = settings_member(group, "signed");
	unsigned index = 0;

	if ((unit || is_signed) && !custom_file_is_command(value, "speed_reference"))
		return settings_fail(unit ? unit : is_signed, in->problem,
		                     "of the commands, only speed_reference can have this key");
	if ((unit && !settings_get_choice(unit, names, &index, in->problem)) ||
	    (is_signed && !settings_get_bool(is_signed, &value->is_signed, in->problem)))
		return false;
	value->unit = units[index];
	return true;
}

bool custom_file_read_command(struct describing *in, const config_setting_t *group,
                              struct custom_value *value)
{
	const char *names[CUSTOM_COMMAND_COUNT + 1] = { NULL };
	unsigned index;

	for (size_t i = 0; i < CUSTOM_COMMAND_COUNT; i++)
		names[i] = custom_commands[i].name;
	if (!settings_get_choice(settings_member(group, "command"), names, &index, in->problem))
		return false;
	value->command = &custom_commands[index];
	value->level = value->command->level;
	value->point = value->command->point;
	value->source = value->level ? CUSTOM_LEVEL : CUSTOM_ANALOG;
	if (!read_speed_keys(in, group, value))
		return false;
	in->custom_file->custom.has_direction |=
		value->level == STARTER_BACKWARD || value->is_signed;
	return true;
}

/* With a stop bit, the model ignores a falling run bit. The user must say so, with "start". */
static bool check_stopping(struct describing *in, const config_setting_t *command,
                           const struct custom_value *value, unsigned levels)
{
	if (custom_file_is_command(value, "start") && !(levels & STARTER_HALT))
		return settings_fail(command, in->problem,
		                     "nothing would stop the motor; add a field for \"stop\", or "
		                     "use \"run\", which stops the motor when it is 0");
	if (custom_file_is_command(value, "run") && levels & STARTER_HALT)
		return settings_fail(
			command, in->problem,
			"an assembly cannot have both \"run\" and a stop bit; use "
			"\"start\" with \"stop\" or \"coast_stop\", or \"run\" without them");
	return true;
}

/* Only the two stops, and the two bits that select a direction, may share a level. */
static bool clash(const struct custom_value *a, const struct custom_value *b)
{
	return a->command == b->command ||
	       (a->level && a->level == b->level && !(a->command->latches && b->command->latches));
}

/* Such a bit does nothing while it is 0, so alone it could never take its direction back. */
static bool lacks_opposite(const struct custom_layout *layout, const struct custom_value *value)
{
	for (unsigned i = 0; i < layout->field_count; i++)
		if (&layout->fields[i].value != value && layout->fields[i].value.command->latches)
			return false;
	return value->command->latches;
}

static bool check_field(struct describing *in, const config_setting_t *group,
                        const struct custom_layout *layout, const struct custom_field *field,
                        unsigned levels)
{
	const config_setting_t *command = settings_member(group, "command");

	for (const struct custom_field *earlier = layout->fields; earlier < field; earlier++)
		if (clash(&earlier->value, &field->value))
			return settings_fail(command, in->problem,
			                     "an earlier field of this assembly already has "
			                     "\"%s\"; remove one of the two",
			                     earlier->value.command->name);
	if (field->value.is_signed && !field->is_signed)
		return settings_fail(settings_member(group, "signed"), in->problem,
		                     "this type has no sign; use \"int\", for example");
	if (lacks_opposite(layout, &field->value))
		return settings_fail(
			command, in->problem,
			"\"select_forward\" and \"select_reverse\" work only as a pair; "
			"for a single bit, use \"direction\"");
	return check_stopping(in, command, &field->value, levels);
}

bool custom_file_gather_commands(struct describing *in, const config_setting_t *list,
                                 const struct custom_layout *layout, struct cip_assembly *assembly)
{
	struct custom_profile *custom = &in->custom_file->custom;
	unsigned levels = 0;

	for (unsigned i = 0; i < layout->field_count; i++) {
		const struct custom_value *value = &layout->fields[i].value;

		levels |= value->level | (value->is_signed ? STARTER_BACKWARD : 0U);
		custom->has_speed_reference |= custom_file_is_command(value, "speed_reference");
		custom->needs_max_frequency |= value->unit != CUSTOM_UNIT_OWN;
	}
	for (unsigned i = 0; i < layout->field_count; i++)
		if (!check_field(in, settings_at(list, i), layout, &layout->fields[i], levels))
			return false;
	assembly->key = (int)levels;
	return true;
}

bool custom_file_check_command_attribute(struct describing *in, const config_setting_t *group,
                                         const struct cip_attribute *attribute,
                                         const struct custom_value *value)
{
	if (!value->command)
		return true;
	if (attribute->parameter)
		return settings_fail(settings_member(group, "parameter"), in->problem,
		                     "a command cannot be a parameter, because a download could "
		                     "then start the motor; remove this key");
	if (value->level && attribute->type != CIP_BOOL)
		return settings_fail(settings_member(group, "type"), in->problem,
		                     "the command is on or off, so the type must be \"bool\"");
	/* An attribute is written alone: "start" would have no stop, and "stop" would bar every
	 * start. */
	if (attribute->flags & CIP_SETTABLE &&
	    (value->level & STARTER_HALT || value->command->latches ||
	     custom_file_is_command(value, "monitor") || custom_file_is_command(value, "start")))
		return settings_fail(
			settings_member(group, "command"), in->problem,
			"only an assembly can give this command; an attribute can have "
			"\"run\", \"direction\" or \"net_ctrl\"");
	return true;
}

bool custom_file_read_control(struct describing *in)
{
	static const char *const rules[] = { "plain", "odva", NULL };
	static const char *const strobes[] = { "none", "run", "fault_reset", NULL };
	static const unsigned levels[] = { 0, STARTER_RUN, STARTER_RESET };
	const config_setting_t *run_rules = settings_member(in->root, "run_rules");
	const config_setting_t *strobe = settings_member(in->root, "strobe");
	struct custom_profile *custom = &in->custom_file->custom;
	unsigned rule = 0, command = 0;

	if ((run_rules && !settings_get_choice(run_rules, rules, &rule, in->problem)) ||
	    (strobe && !settings_get_choice(strobe, strobes, &command, in->problem)))
		return false;
	custom->has_odva_rules = rule;
	custom->strobe = levels[command];
	if (custom->strobe)
		custom->profile.device.strobe_assembly = &custom_strobe_bit;
	if (custom->strobe == STARTER_RUN && custom->has_speed_reference)
		return settings_fail(
			strobe, in->problem,
			"a strobe carries no speed, so it cannot run the motor of a profile "
			"that has speed_reference");
	return true;
}
