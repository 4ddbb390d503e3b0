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
	CUSTOM_REGISTER,
	CUSTOM_SELECTOR, /* an attribute that selects the assembly in use */
	CUSTOM_WORD,     /* an attribute that is made of fields */
	CUSTOM_LINK,     /* a field that shows an attribute */
	CUSTOM_CHOSEN,   /* a field that shows the parameter whose number an attribute holds */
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

/* The bits of custom_value.flags: the points from POINT_READY on, and then the general inputs. */
#define CUSTOM_FLAG(point) (1U << ((point)-POINT_READY))
#define CUSTOM_STATUS_COUNT (POINT_DECELERATING - POINT_READY + 1)
#define CUSTOM_INPUT_COUNT 8
#define CUSTOM_INPUTS (((1U << CUSTOM_INPUT_COUNT) - 1) << CUSTOM_STATUS_COUNT)

/* The present trip, or else the latest, and those before it. */
#define CUSTOM_TRIPS_KEPT 5

/* A quantity in any unit but its own counts hundredths. */
#define CUSTOM_UNIT_DECIMALS 2

enum custom_unit {
	CUSTOM_UNIT_OWN, /* the point's */
	CUSTOM_UNIT_PERCENT,
	CUSTOM_UNIT_RPM,
	CUSTOM_UNIT_HZ,
	CUSTOM_UNIT_AMPERE,
};

extern const char *const custom_unit_names[CUSTOM_UNIT_AMPERE + 1]; /* but for the point's own */

struct custom_layout {
	const struct custom_field *fields;
	size_t field_count;
};

/* How an attribute refuses each Get, or each Set. */
struct custom_error {
	uint8_t general; /* 0 if it does not */
	uint8_t additional;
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
	struct custom_error get_error, set_error;
	bool is_real; /* the counts are a CIP_REAL's number */
	int64_t constant;
	const char *text; /* a constant string, or constant bytes */
	uint8_t text_size;
	const struct cip_choice *choices;
	const int32_t *meanings; /* the point's value for each of the choices */

	int64_t otherwise; /* in counts: what it reads if the starter does not give it */
	const char
		*otherwise_text; /* that, for profile_field.otherwise; NULL if it was not given */
	bool as_bit;             /* a fault is shown by fault_bits */
	uint8_t age;             /* of a last fault */
	bool selects_output;
	struct custom_layout word;

	/* A link's attribute, or the one that chooses. */
	const struct cip_object *object;
	const struct cip_attribute *attribute;

	const void *place; /* for POINT_REGISTER */
	bool is_writable, is_in_field, is_bits;

	/* The links are in one list, and the registers in another. Each has a slot of memory. */
	const struct custom_value *next;
	unsigned slot;
};

/* `bits` bits from `bit` up, of the number in the `size` bytes at `byte`. */
struct custom_field {
	uint8_t byte, size;
	uint8_t bit, bits;
	bool is_signed;
	bool big_endian;
	struct custom_value value;
	const char *name, *alias; /* of its member; NULL if it has none */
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
	uint32_t fault_bits[STARTER_CAUSE_COUNT]; /* as masks */
	uint16_t state_codes[CUSTOM_STATE_COUNT];

	const struct custom_value *links, *registers;
	unsigned slot_count;
	bool has_selector[2]; /* for the input assembly, and for the output */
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

/* Puts a link or a register in its list, and makes room for it in each node's memory. */
void custom_enlist(struct custom_profile *custom, struct custom_value *value);

/* Whether a field can show the attribute, which a text and the clock rule out. */
bool custom_can_show(const struct custom_profile *custom, const struct cip_attribute *attribute);

/* Whether the point can be shown in this unit beside its own. */
bool custom_has_unit(enum starter_point point, enum custom_unit unit);

/* A point's default as the wire counts it, with the default of all that its unit depends on. */
int32_t custom_initial_counts(const struct custom_value *value);

/* The numbers that a field can hold. */
struct cip_range custom_field_range(const struct custom_field *field);

/* Turns on the field's bits in an assembly's data. */
void custom_field_mark(const struct custom_field *field, uint8_t *data);

/* The point's value as the wire counts it. */
int32_t custom_to_counts(const struct custom_value *value, int32_t steps);

#endif
