/* The names in the three modules (sections 7.1 to 7.3). */
#include "profiles/aucom/parts.h"

static const struct profile_member outputs[] = {
	{ "motor_set", MEMBER_BITS(0, 2, 2), .choices = aucom_motor_sets },
	{ "quick_stop", MEMBER_BIT(0, 4) },
	{ "fwd_run", MEMBER_BIT(1, 0), .alias = "run" },
	{ "reset", MEMBER_BIT(1, 3), .alias = "fault_reset" },
	{ "data_request", MEMBER_BYTE(2) },
	{ "parameter_number", MEMBER_BYTE(3) },
	{ "read_parameter", MEMBER_BIT(4, 1) },
	{ "write_parameter", MEMBER_BIT(4, 2) },
	{ "parameter_value", MEMBER_WORD_HIGH_FIRST(5) },
};

static const struct cip_choice access_levels[] = {
	{ 0, "read_only" },
	{ 1, "operator" },
	{ 2, "supervisor" },
	{ 0, NULL },
};

static const struct profile_member inputs[] = {
	{ "motor_current_percent", MEMBER_BITS(0, 0, 6), AUCOM_PERCENT_OF_FLC },
	{ "local", MEMBER_BIT(0, 6), .alias = "in_local" },
	{ "ramping", MEMBER_BIT(0, 7) },
	{ "ready", MEMBER_BIT(1, 0) },
	{ "on", MEMBER_BIT(1, 1), .alias = "running" },
	{ "fault", MEMBER_BIT(1, 2), .alias = "tripped" },
	{ "warning", MEMBER_BIT(1, 3) },
	{ "data_request", MEMBER_BYTE(2) },
	{ "invalid_data_request", MEMBER_BIT(3, 0) },
	{ "data_value", MEMBER_WORD_HIGH_FIRST(4) },
	{ "parameter_number", MEMBER_BYTE(6) },
	{ "invalid_parameter_number", MEMBER_BIT(7, 0) },
	{ "invalid_parameter_value", MEMBER_BIT(7, 1) },
	{ "write_access_denied", MEMBER_BIT(7, 2) },
	{ "parameter_access_level", MEMBER_BITS(7, 3, 2), .choices = access_levels },
	{ "parameter_value", MEMBER_WORD_HIGH_FIRST(8) },
};

void aucom_members(const struct profile_binding *binding, const struct cip_assembly *assembly,
                   const struct member_visitor *visitor)
{
	(void)binding;
	if (assembly->is_output)
		member_visit_rows(visitor, assembly, outputs, CIP_COUNT(outputs));
	else
		member_visit_rows(visitor, assembly, inputs, CIP_COUNT(inputs));
}
