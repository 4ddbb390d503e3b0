/* The names in the two telegrams (sections 1.1 to 1.6, and 2.1). */
#include "profiles/abb-pstx/parts.h"

static const struct profile_member outputs[] = {
	{ "start", MEMBER_BIT(0, 0) },
	{ "stop", MEMBER_BIT(0, 1), .alias = "not_stop" },
	{ "fault_reset", MEMBER_BIT(0, 2) },
	{ "auto_mode", MEMBER_BIT(0, 3) },
	{ "slow_speed_reverse", MEMBER_BIT(0, 4) },
	{ "slow_speed_forward", MEMBER_BIT(0, 5) },
	{ "start_1", MEMBER_BIT(0, 7) },
	{ "start_2", MEMBER_BIT(1, 0) },
	{ "start_3", MEMBER_BIT(1, 1) },
	{ "motor_heating", MEMBER_BIT(1, 2) },
	{ "stand_still_brake", MEMBER_BIT(1, 3) },
	{ "start_reverse", MEMBER_BIT(1, 4) },
	{ "emergency_mode", MEMBER_BIT(1, 6) },
	{ "fbt_toggle", MEMBER_BIT(1, 7) },
	{ "user_defined_trip", MEMBER_BIT(2, 0) },
	{ "switch_to_remote_control", MEMBER_BIT(2, 1) },
	{ "pump_cleaning_automatic", MEMBER_BIT(2, 2) },
	{ "pump_cleaning_forward", MEMBER_BIT(2, 3) },
	{ "pump_cleaning_reverse", MEMBER_BIT(2, 4) },
	{ "relay_k4", MEMBER_BIT(2, 5) },
	{ "relay_k5", MEMBER_BIT(2, 6) },
	{ "relay_k6", MEMBER_BIT(2, 7) },
	{ "relay_1do0", MEMBER_BIT(3, 0) },
	{ "relay_1do1", MEMBER_BIT(3, 1) },
	{ "relay_2do2", MEMBER_BIT(3, 2) },
	{ "relay_2do3", MEMBER_BIT(3, 3) },
	{ "refresh_parameters", MEMBER_BIT(3, 4) },
	{ "fbt_argument_1", MEMBER_BITS(4, 0, 11) },
	{ "fbt_task_id", MEMBER_BITS(5, 4, 3) },
	{ "ao_1", MEMBER_WORD(6), .alias = "fbt_argument_2" },
	{ "ao_2", MEMBER_WORD(8), .alias = "fbt_argument_3" },
};

static const struct profile_member fixed_inputs[] = {
	{ "auto_mode_status", MEMBER_BIT(0, 0) },
	{ "event_status", MEMBER_BIT(0, 1) },
	{ "ready_to_start", MEMBER_BIT(0, 2), .alias = "ready" },
	{ "fbt_response", MEMBER_BITS(0, 3, 2) },
	{ "fbt_toggle", MEMBER_BIT(0, 5) },
};

static const struct {
	const char *units;
	double scale;
} analog_units[] = {
#define FUNCTION(id, name, units, scale, ...) { units, scale },
#include "profiles/abb-pstx/analog.def"
#undef FUNCTION
};

/* A programmable input has the name of its function. */
static void visit_digital(const struct member_visitor *visitor, unsigned index, int32_t function)
{
	struct profile_member member = { pstx_digital_names[function], MEMBER_BIT(0, 6 + index),
		                         .is_configured = true };

	if (function == PSTX_DIGITAL_RUN)
		member.alias = "running";
	else if (function == PSTX_DIGITAL_TOR)
		member.alias = "at_speed";
	if (function != PSTX_DIGITAL_NONE)
		member_visit(visitor, member);
}

static void visit_analog(const struct member_visitor *visitor, unsigned index, int32_t function)
{
	struct profile_member member = { pstx_analog_names[function], MEMBER_WORD(4 + 2 * index),
		                         .scale = analog_units[function].scale,
		                         .units = analog_units[function].units,
		                         .is_configured = true };

	/* The manual has this name for a digital input as well. */
	if (function == PSTX_ANALOG_PHASE_SEQUENCE)
		member.name = "phase_sequence_code";
	if (function != PSTX_ANALOG_NONE)
		member_visit(visitor, member);
}

void pstx_members(const struct profile_binding *binding, const struct cip_assembly *assembly,
                  const struct member_visitor *visitor)
{
	if (assembly->is_output) {
		member_visit_rows(visitor, assembly, outputs, CIP_COUNT(outputs));
		return;
	}
	member_visit_rows(visitor, assembly, fixed_inputs, CIP_COUNT(fixed_inputs));
	for (unsigned i = 0; i < PSTX_PROGRAMMABLE; i++)
		visit_digital(visitor, i, binding->options[PSTX_DI_1 + i]);
	member_visit(visitor, (struct profile_member){ "fbt_return_value", MEMBER_WORD(2) });
	for (unsigned i = 0; i < PSTX_PROGRAMMABLE; i++)
		visit_analog(visitor, i, binding->options[PSTX_AI_1 + i]);
}
