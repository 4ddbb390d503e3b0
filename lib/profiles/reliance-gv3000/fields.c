/* The points behind the words of the polls. */
#include "profiles/reliance-gv3000/card.h"

#include "profiles/common/fields.h"

#define WORD(word) FIELD_BYTES(2 * (word), 2)
#define SETTING(word, point)                                                          \
	{                                                                             \
		WORD(word), FIELD_NEEDS(POINT_##point),                               \
			.otherwise = "a new value only sets the parameter error flag" \
	}
#define TAKES_60_HZ .otherwise = "60 Hz counts as the maximum speed"

static const struct profile_field settings[] = {
	SETTING(3, DRIVE_ACCEL_TIME), SETTING(4, DRIVE_DECEL_TIME),    SETTING(5, MIN_FREQUENCY),
	SETTING(6, MAX_FREQUENCY),    SETTING(7, DRIVE_CURRENT_LIMIT), SETTING(15, JOG_FREQUENCY),
};

static const struct profile_field inputs[] = {
	{ FIELD_BIT(0, 0), FIELD_NEEDS(POINT_READY), FIELD_WITHOUT_READY },
	{ FIELD_BIT(0, 3), FIELD_NEEDS(POINT_JOGGING), FIELD_WITHOUT_MOTION },
	{ FIELD_BIT(0, 4), FIELD_NEEDS(POINT_REVERSING), FIELD_WITHOUT_MOTION },
	{ FIELD_BITS(1, 0, 2), FIELD_NEEDS(POINT_DIGITAL_INPUTS) },
	{ FIELD_BIT(1, 4), FIELD_NEEDS(POINT_FAULT_CAUSE),
	  .otherwise = "it stays 1 in every trip" },
	{ FIELD_BYTES(2, 4), FIELD_NEEDS(POINT_SPEED_REFERENCE), .otherwise = "they read 4095" },
	{ WORD(3), FIELD_NEEDS(POINT_OUTPUT_FREQUENCY) },
	{ WORD(5), FIELD_NEEDS(POINT_OUTPUT_FREQUENCY) },
	{ WORD(6), FIELD_NEEDS(POINT_VOLTAGE, POINT_MOTOR_VOLTAGE) },
	{ WORD(7), FIELD_NEEDS(POINT_CURRENT) },
	{ WORD(8), FIELD_NEEDS(POINT_POWER) },
	{ WORD(13), FIELD_NEEDS(POINT_IN_LOCAL), FIELD_WITHOUT_IN_LOCAL },
	{ WORD(14), FIELD_NEEDS(POINT_RUN_HOURS) },
};

/* Without an output frequency these read 0, whatever the maximum is. */
static const struct profile_field shares_of_maximum[] = {
	{ WORD(3), FIELD_NEEDS(POINT_MAX_FREQUENCY), TAKES_60_HZ },
	{ WORD(5), FIELD_NEEDS(POINT_MAX_FREQUENCY), TAKES_60_HZ },
};

static void visit_optional_bit(const struct profile_binding *binding,
                               const struct profile_field_visitor *visitor,
                               enum gv3000_option option, unsigned levels)
{
	const struct profile_field field = { FIELD_BIT(0, binding->options[option]),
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
		field_visit(visitor, (struct profile_field){ FIELD_BIT(0, 5),
		                                             FIELD_NEEDS(field_source_of_stopping(
								     binding->starter)),
		                                             FIELD_WITHOUT_STOPPING });
		field_visit_rows(visitor, assembly, inputs, CIP_COUNT(inputs));
		if (starter_offers(binding->starter, POINT_OUTPUT_FREQUENCY))
			field_visit_rows(visitor, assembly, shares_of_maximum,
			                 CIP_COUNT(shares_of_maximum));
	} else if (gv3000_has_control(binding)) {
		field_visit_level(visitor, (struct profile_field){ FIELD_BIT(0, 0) }, STARTER_RUN);
		field_visit_level(visitor, (struct profile_field){ FIELD_BIT(0, 1) }, STARTER_HALT);
		visit_optional_bit(binding, visitor, GV3000_OPTION_RESET_BIT, STARTER_RESET);
		visit_optional_bit(binding, visitor, GV3000_OPTION_REVERSE_BIT, STARTER_REVERSE);
		visit_optional_bit(binding, visitor, GV3000_OPTION_JOG_BIT,
		                   outputs & (STARTER_JOG_FORWARD | STARTER_JOG_REVERSE));
		profile_speed_visit(binding, visitor, (struct profile_field){ WORD(1) });
		field_visit_rows(visitor, assembly, settings, CIP_COUNT(settings));
	}
}
