/* The points behind the words of aucom_words.c. */
#include "profiles/common/aucom_family.h"

static const struct profile_field status_word[] = {
	{ FIELD_BITS(0, 0, 6), FIELD_NEEDS(POINT_CURRENT, POINT_MOTOR_FLA) },
	{ FIELD_BIT(0, 6), FIELD_NEEDS(POINT_IN_LOCAL), FIELD_WITHOUT_IN_LOCAL },
	{ FIELD_BIT(0, 7), FIELD_NEEDS(POINT_AT_SPEED),
	  .otherwise = "it is 1 whenever the motor runs" },
	{ FIELD_BIT(1, 0), FIELD_NEEDS(POINT_READY), FIELD_WITHOUT_READY },
	{ FIELD_BIT(1, 3), FIELD_NEEDS(POINT_WARNING), FIELD_WITHOUT_WARNING },
};

void aucom_visit_control_word(const struct profile_field_visitor *visitor)
{
	static const struct {
		struct profile_field field;
		unsigned level;
	} commands[] = {
		{ { "Primary motor set", FIELD_BIT(0, 2) }, STARTER_SET_1 },
		{ { "Secondary motor set", FIELD_BIT(0, 3),
		    .otherwise = "such a start is refused" },
		  STARTER_SET_2 },
		{ { FIELD_BIT(0, 4) }, STARTER_QUICK },
		{ { FIELD_BIT(1, 0) }, STARTER_RUN },
		{ { FIELD_BIT(1, 3) }, STARTER_RESET },
	};

	for (size_t i = 0; i < CIP_COUNT(commands); i++)
		field_visit_level(visitor, commands[i].field, commands[i].level);
}

void aucom_visit_status_word(const struct cip_assembly *assembly,
                             const struct profile_field_visitor *visitor)
{
	field_visit_rows(visitor, assembly, status_word, CIP_COUNT(status_word));
}

void aucom_visit_state_byte(const struct starter *starter,
                            const struct profile_field_visitor *visitor, unsigned byte,
                            bool is_dormant, bool has_members)
{
	const struct profile_field told = { "Above FLC", FIELD_BIT(byte, 5),
		                            FIELD_NEEDS(POINT_ABOVE_FLA) };
	const struct profile_field compared = { "Above FLC", FIELD_BIT(byte, 5),
		                                FIELD_NEEDS(POINT_CURRENT, POINT_MOTOR_FLA) };
	struct profile_field fields[] = {
		{ "State", FIELD_BITS(byte, 0, 4), FIELD_NEEDS(POINT_AT_SPEED),
		  .otherwise = "a running motor shows as starting" },
		{ "State", FIELD_BITS(byte, 0, 4), FIELD_NEEDS(field_source_of_stopping(starter)),
		  FIELD_WITHOUT_STOPPING },
		{ "Positive phase sequence", FIELD_BIT(byte, 4),
		  FIELD_NEEDS(POINT_PHASE_SEQUENCE) },
		starter_offers(starter, POINT_ABOVE_FLA) ? told : compared,
		{ "Initialised", FIELD_BIT(byte, 6), FIELD_NEEDS(POINT_PHASE_SEQUENCE) },
	};

	for (size_t i = 0; i < CIP_COUNT(fields); i++) {
		fields[i].is_dormant = is_dormant;
		if (has_members)
			fields[i].name = NULL;
		field_visit(visitor, fields[i]);
	}
}

void aucom_visit_trip_code(const struct starter *starter,
                           const struct profile_field_visitor *visitor, unsigned byte,
                           const char *name)
{
	field_visit(visitor, (struct profile_field){
				     name, FIELD_BYTES(byte, 1),
				     FIELD_NEEDS(field_source_of_code(starter, AUCOM_FAMILY)),
				     .otherwise = "most of the starter's trips read 17" });
}
