/* The points behind the words of the polls. */
#include "profiles/reliance-gv3000/card.h"

#include "profiles/common/fields.h"

#define WORD(word) FIELD_BYTES(2 * (word), 2)
#define SETTING(word, name, point)                                                    \
	{                                                                             \
		name, WORD(word), FIELD_NEEDS(POINT_##point),                         \
			.otherwise = "a new value only sets the parameter error flag" \
	}
#define TAKES_60_HZ .otherwise = "60 Hz counts as the maximum speed"

static const struct profile_field settings[] = {
	SETTING(3, "Accel time", DRIVE_ACCEL_TIME),
	SETTING(4, "Decel time", DRIVE_DECEL_TIME),
	SETTING(5, "Minimum speed", MIN_FREQUENCY),
	SETTING(6, "Maximum speed", MAX_FREQUENCY),
	SETTING(7, "Current limit", DRIVE_CURRENT_LIMIT),
	SETTING(15, "Jog reference", JOG_FREQUENCY),
};

static const struct profile_field inputs[] = {
	{ "Ready", FIELD_BIT(0, 0), FIELD_NEEDS(POINT_READY), FIELD_WITHOUT_READY },
	{ "Jogging", FIELD_BIT(0, 3), FIELD_NEEDS(POINT_JOGGING), FIELD_WITHOUT_MOTION },
	{ "Reverse", FIELD_BIT(0, 4), FIELD_NEEDS(POINT_REVERSING), FIELD_WITHOUT_MOTION },
	{ "Start and stop terminals", FIELD_BITS(1, 0, 2), FIELD_NEEDS(POINT_DIGITAL_INPUTS) },
	{ "Function loss input", FIELD_BIT(1, 4), FIELD_NEEDS(POINT_FAULT_CAUSE),
	  .otherwise = "it stays 1 in every trip" },
	{ "Selected reference and Speed sum", FIELD_BYTES(2, 4), FIELD_NEEDS(POINT_SPEED_REFERENCE),
	  .otherwise = "they read 4095" },
	{ "Speed feedback", WORD(3), FIELD_NEEDS(POINT_OUTPUT_FREQUENCY) },
	{ "RPM display", WORD(5), FIELD_NEEDS(POINT_OUTPUT_FREQUENCY) },
	{ "Volts display", WORD(6), FIELD_NEEDS(POINT_VOLTAGE, POINT_MOTOR_VOLTAGE) },
	{ "Amps display", WORD(7), FIELD_NEEDS(POINT_CURRENT) },
	{ "Power display", WORD(8), FIELD_NEEDS(POINT_POWER) },
	{ "Control source", WORD(13), FIELD_NEEDS(POINT_IN_LOCAL), FIELD_WITHOUT_IN_LOCAL },
	{ "Elapsed time", WORD(14), FIELD_NEEDS(POINT_RUN_HOURS) },
};

/* Without an output frequency these read 0, whatever the maximum is. */
static const struct profile_field shares_of_maximum[] = {
	{ "Speed feedback", WORD(3), FIELD_NEEDS(POINT_MAX_FREQUENCY), TAKES_60_HZ },
	{ "RPM display", WORD(5), FIELD_NEEDS(POINT_MAX_FREQUENCY), TAKES_60_HZ },
};

static void visit_optional_bit(const struct profile_binding *binding,
                               const struct profile_field_visitor *visitor, const char *name,
                               enum gv3000_option option, unsigned levels)
{
	const struct profile_field field = { name, FIELD_BIT(0, binding->options[option]),
		                             .otherwise = levels & STARTER_MOTIONS
		                                                  ? "such a start is refused"
		                                                  : NULL };

	for (unsigned level = 1; level <= levels && binding->options[option]; level <<= 1)
		if (levels & level)
			field_visit_level(visitor, field, level);
}

void gv3000_fields(const struct profile_binding *binding, const struct cip_assembly *assembly,
                   const struct profile_field_visitor *visitor)
{
	const unsigned outputs = gv3000_outputs(binding);

	if (!assembly->is_output) {
		field_visit(visitor, (struct profile_field){ "Stopping", FIELD_BIT(0, 5),
		                                             FIELD_NEEDS(field_source_of_stopping(
								     binding->starter)),
		                                             FIELD_WITHOUT_STOPPING });
		field_visit_rows(visitor, assembly, inputs, CIP_COUNT(inputs));
		if (starter_offers(binding->starter, POINT_OUTPUT_FREQUENCY))
			field_visit_rows(visitor, assembly, shares_of_maximum,
			                 CIP_COUNT(shares_of_maximum));
	} else if (gv3000_has_control(binding)) {
		field_visit_level(visitor, (struct profile_field){ "Start", FIELD_BIT(0, 0) },
		                  STARTER_RUN);
		field_visit_level(visitor, (struct profile_field){ "Not-stop", FIELD_BIT(0, 1) },
		                  STARTER_HALT);
		visit_optional_bit(binding, visitor, "Fault reset", GV3000_OPTION_RESET_BIT,
		                   STARTER_RESET);
		visit_optional_bit(binding, visitor, "Reverse", GV3000_OPTION_REVERSE_BIT,
		                   STARTER_REVERSE);
		visit_optional_bit(binding, visitor, "Jog", GV3000_OPTION_JOG_BIT,
		                   outputs & (STARTER_JOG_FORWARD | STARTER_JOG_REVERSE));
		profile_speed_visit(binding, visitor, (struct profile_field){ WORD(1) });
		field_visit_rows(visitor, assembly, settings, CIP_COUNT(settings));
	}
}
