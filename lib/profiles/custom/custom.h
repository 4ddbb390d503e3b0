/*
 * The custom profile of devicenet-custom(7). daemon/devicenetd/custom/ builds and checks the
 * tables, and this code interprets them. Commands reach the motor only through the starter model.
 */
#ifndef PROFILES_CUSTOM_CUSTOM_H
#define PROFILES_CUSTOM_CUSTOM_H

#include "profiles/profile.h"

enum custom_source {
	CUSTOM_CONSTANT,
	CUSTOM_POINT,  /* a point that is no flag of the status */
	CUSTOM_FLAGS,  /* 1 if any of `flags` is on, and none of `unless` */
	CUSTOM_LEVEL,  /* one enum starter_output */
	CUSTOM_ANALOG, /* an analog output's point */
	CUSTOM_STATE,
	CUSTOM_FAULT,
	CUSTOM_LAST_FAULT,
};

enum custom_state {
	CUSTOM_NOT_READY,
	CUSTOM_READY,
	CUSTOM_STARTING,
	CUSTOM_AT_SPEED,
	CUSTOM_STOPPING,
	CUSTOM_TRIPPED,
	CUSTOM_STATE_COUNT
};

/* The bit of custom_value.flags for a point from POINT_READY to POINT_HOLDING. */
#define CUSTOM_FLAG(point) (1U << ((point)-POINT_READY))

enum custom_unit {
	CUSTOM_UNIT_OWN, /* the point's */
	CUSTOM_UNIT_PERCENT,
	CUSTOM_UNIT_RPM,
	CUSTOM_UNIT_HZ,
};

/* What a field or an attribute is bound to. */
struct custom_value {
	enum custom_source source;
	enum starter_point point;
	const struct custom_command *command; /* or NULL */
	unsigned level;
	enum custom_unit unit;
	bool is_signed; /* a negative speed is in reverse */
	unsigned flags, unless;
	bool invert;
	int32_t steps, counts; /* the scale: `steps` of the point are `counts` on the wire */
	int64_t constant;
	const char *text;             /* a constant string */
	const int32_t *meanings;      /* the point's value for each of an attribute's choices */
	uint8_t get_error, set_error; /* a constant attribute's refusals, or 0 */
};

/* `bits` bits from `bit` up, of the number in the `size` bytes at `byte`. */
struct custom_field {
	uint8_t byte, size;
	uint8_t bit, bits;
	bool is_signed;
	bool big_endian;
	struct custom_value value;
};

struct custom_layout {
	const struct custom_field *fields;
	size_t field_count;
};

/* profile_binding.profile points to the first member, which begins as a copy of custom_template. */
struct custom_profile {
	struct profile profile;
	const struct custom_layout *layouts; /* in the order of the device's assemblies */
	const struct custom_value *values;   /* an attribute's key is an index */

	bool has_speed_reference, needs_max_frequency;
	bool has_direction, has_odva_rules;
	unsigned strobe;          /* STARTER_RUN, STARTER_RESET or 0 */
	const char *fault_family; /* or NULL */
	uint16_t fault_codes[STARTER_CAUSE_COUNT];
	uint16_t state_codes[CUSTOM_STATE_COUNT];
};

extern const struct profile custom_template;
extern const struct cip_object custom_object_template;
extern const struct cip_assembly custom_strobe_bit;

/* Every level that energises the motor. */
#define CUSTOM_MOTIONS (STARTER_RUN | (2U * STARTER_HOLD - STARTER_REVERSE))

/* The commands that a custom profile can use. */
#define CUSTOM_COMMAND_COUNT 38
extern const struct custom_command {
	const char *name;
	unsigned level; /* 0 for an analog output */
	enum starter_point point;
	bool is_inverse; /* it is on while its level is off */
	bool latches;    /* it acts only while it is on */
} custom_commands[CUSTOM_COMMAND_COUNT];

/* The numbers that a field can hold. */
struct cip_range custom_field_range(const struct custom_field *field);

/* Turns on the field's bits in an assembly's data. */
void custom_field_mark(const struct custom_field *field, uint8_t *data);

/* The point's value as the wire counts it. */
int32_t custom_to_counts(const struct custom_value *value, int32_t steps);

#endif
