/* The names in the polls (tables 5.4 and 5.5). */
#include "profiles/reliance-gv3000/card.h"

#include "profiles/common/members.h"

#define WORD(word) MEMBER_WORD(2 * (word))
#define TENTHS(units_) .scale = 0.1, .units = (units_)

static const struct profile_member first_outputs[] = {
	{ "start", MEMBER_BIT(0, 0) },
	{ "not_stop", MEMBER_BIT(0, 1) },
};

/* The manual does not say where these are, so the node's options do. */
static const struct {
	const char *name;
	enum gv3000_option option;
} optional_bits[] = {
	{ "fault_reset", GV3000_OPTION_RESET_BIT },
	{ "reverse", GV3000_OPTION_REVERSE_BIT },
	{ "jog", GV3000_OPTION_JOG_BIT },
};

static const struct profile_member outputs[] = {
	{ "tune_config_enable", MEMBER_BIT(1, 6) },
	{ "sync", MEMBER_BIT(1, 7) },
	{ "speed_reference", WORD(1) },
	{ "trim_reference", WORD(2) },
	{ "accel_time", WORD(3), TENTHS("s") },
	{ "decel_time", WORD(4), TENTHS("s") },
	{ "minimum_speed", WORD(5), TENTHS("Hz") },
	{ "maximum_speed", WORD(6), TENTHS("Hz") },
	{ "current_limit", WORD(7), .units = "%" },
	{ "ts_analog_input_offset", WORD(8) },
	{ "ts_analog_input_gain", WORD(9), .scale = 0.001 },
	{ "ts_analog_input_configure", WORD(10) },
	{ "trim_gain", WORD(11) },
	{ "draw_gain", WORD(12) },
	{ "speed_proportional_gain", WORD(13) },
	{ "speed_integral_gain", WORD(14) },
	{ "jog_reference", WORD(15), TENTHS("Hz") },
	{ "function_loss_response", WORD(16) },
	{ "rpm_display_scale", WORD(17) },
	{ "control_booleans", WORD(18) },
	{ "output_relay_configuration", WORD(19) },
	{ "trim_ref_source", WORD(20) },
	{ "torque_ref_source", WORD(21) },
	{ "communications_loss_select", WORD(22) },
};

static const struct profile_member inputs[] = {
	{ "ready", MEMBER_BIT(0, 0) },
	{ "running", MEMBER_BIT(0, 1) },
	{ "fault", MEMBER_BIT(0, 2), .alias = "tripped" },
	{ "jogging", MEMBER_BIT(0, 3) },
	{ "reverse", MEMBER_BIT(0, 4), .alias = "reversing" },
	{ "stopping", MEMBER_BIT(0, 5) },
	{ "sync", MEMBER_BIT(0, 7) },
	{ "start_input", MEMBER_BIT(1, 0) },
	{ "stop_input", MEMBER_BIT(1, 1) },
	{ "function_loss_input", MEMBER_BIT(1, 4) },
	{ "selected_speed_reference", WORD(1) },
	{ "speed_sum", WORD(2) },
	{ "speed_feedback", WORD(3) },
	{ "ts_analog_input", WORD(4) },
	{ "rpm_display", WORD(5) },
	{ "volts_display", WORD(6), .units = "V" },
	{ "amps_display", WORD(7), TENTHS("A") },
	{ "power_display", WORD(8), .scale = 0.01, .units = "kW" },
	{ "fault_latch_1", WORD(9) },
	{ "fault_latch_2", WORD(10) },
	{ "number_of_faults", MEMBER_BYTE(22) },
	{ "parameter_error", MEMBER_BIT(23, 0) },
	{ "fault_log_entries", WORD(12) },
	{ "active_control_source", WORD(13) },
	{ "elapsed_time", WORD(14), .units = "days" },
};

void gv3000_members(const struct profile_binding *binding, const struct cip_assembly *assembly,
                    const struct member_visitor *visitor)
{
	if (!assembly->is_output) {
		member_visit_rows(visitor, assembly, inputs, CIP_COUNT(inputs));
		return;
	}
	member_visit_rows(visitor, assembly, first_outputs, CIP_COUNT(first_outputs));
	for (size_t i = 0; i < CIP_COUNT(optional_bits); i++) {
		const int32_t bit = binding->options[optional_bits[i].option];

		if (bit != 0)
			member_visit(visitor, (struct profile_member){ optional_bits[i].name,
			                                               MEMBER_BIT(0, bit),
			                                               .is_configured = true });
	}
	member_visit_rows(visitor, assembly, outputs, CIP_COUNT(outputs));
}
