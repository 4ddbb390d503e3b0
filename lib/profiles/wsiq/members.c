/* The names in the card's data (sections 6.2 to 6.4). */
#include "profiles/wsiq/members.h"

#include "profiles/common/aucom_family.h"

static const struct profile_member outputs[] = {
	{ "motor_set", MEMBER_BITS(0, 2, 2), .choices = aucom_motor_sets },
	{ "quick_stop", MEMBER_BIT(0, 4) },
	{ "start", MEMBER_BIT(1, 0), .alias = "run" },
	{ "reset", MEMBER_BIT(1, 3), .alias = "fault_reset" },
	{ "parameter_number", MEMBER_BYTE(2) },
	{ "read_parameter", MEMBER_BIT(3, 1) },
	{ "write_parameter", MEMBER_BIT(3, 2) },
	{ "parameter_value", MEMBER_WORD(4) },
};

static const struct cip_choice states[] = {
	{ 0, "communication_error" },
	{ 1, "ready" },
	{ 2, "starting" },
	{ 3, "running" },
	{ 4, "stopping" },
	{ 5, "not_ready" },
	{ 6, "tripped" },
	{ 7, "menu_open" },
	{ 8, "jog_forward" },
	{ 9, "jog_reverse" },
	{ 0, NULL },
};

/*
 * Bytes 18 to 21, 24, 25, 48 and 49 repeat earlier ones, so they get no names. The currents have no
 * unit, because small models count tenths of an ampere.
 */
static const struct profile_member inputs[] = {
	{ "motor_current_percent", MEMBER_BITS(0, 0, 6), AUCOM_PERCENT_OF_FLC },
	{ "command_source", MEMBER_BIT(0, 6) },
	{ "ramping", MEMBER_BIT(0, 7) },
	{ "ready", MEMBER_BIT(1, 0) },
	{ "running", MEMBER_BIT(1, 1) },
	{ "tripped", MEMBER_BIT(1, 2) },
	{ "warning", MEMBER_BIT(1, 3) },
	{ "starter_state", MEMBER_BITS(2, 0, 4), .choices = states },
	{ "positive_phase_sequence", MEMBER_BIT(2, 4) },
	{ "current_exceeds_flc", MEMBER_BIT(2, 5) },
	{ "initialized", MEMBER_BIT(2, 6) },
	{ "communication_error", MEMBER_BIT(2, 7) },
	{ "trip_code", MEMBER_WORD(4) },
	{ "motor_current", MEMBER_WORD(6) },
	{ "motor_temperature", MEMBER_WORD(8), .units = "%" },
	{ "product_type_code", MEMBER_BITS(11, 1, 7) },
	{ "model_id", MEMBER_BYTE(13) },
	{ "current_percent_flc", MEMBER_BITS(22, 0, 10), .units = "%" },
	{ "power_factor", MEMBER_BYTE(28), .units = "%" },
	{ "phase_1_current", MEMBER_BITS(32, 0, 14) },
	{ "phase_2_current", MEMBER_BITS(34, 0, 14) },
	{ "phase_3_current", MEMBER_BITS(36, 0, 14) },
	{ "parameter_list_minor", MEMBER_BYTE(44) },
	{ "parameter_list_major", MEMBER_BYTE(45) },
	{ "reset_input", MEMBER_BIT(46, 0) },
	{ "start_stop_input", MEMBER_BIT(46, 2) },
	{ "input_a", MEMBER_BIT(46, 3) },
	{ "input_b", MEMBER_BIT(46, 4) },
	{ "parameter_number", MEMBER_BYTE(60) },
	{ "invalid_parameter_number", MEMBER_BIT(61, 0) },
	{ "invalid_parameter_value", MEMBER_BIT(61, 1) },
	{ "parameter_value", MEMBER_WORD(62) },
};

void wsiq_members(const struct profile_binding *binding, const struct cip_assembly *assembly,
                  const struct member_visitor *visitor)
{
	(void)binding;
	if (assembly->is_output)
		member_visit_rows(visitor, assembly, outputs, CIP_COUNT(outputs));
	else
		member_visit_rows(visitor, assembly, inputs, CIP_COUNT(inputs));
}
