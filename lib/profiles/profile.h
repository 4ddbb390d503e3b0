/* A profile is one vendor's view of the starter model: a CIP device whose context is a binding. */
#ifndef PROFILES_PROFILE_H
#define PROFILES_PROFILE_H

#include <devicenet/cip.h>

#include "starter/starter.h"

#define PROFILE_MAX_OPTIONS 32
/* One input for each kind of I/O connection. */
#define PROFILE_MOST_WATCHED 3

struct member_visitor;
struct overlay;
struct profile_binding;
struct profile_field_visitor;

/* A key of a node's `options` group: something that the original set by keypad or jumper. */
struct profile_option {
	const char *name;
	enum {
		PROFILE_OPTION_BOOL,
		PROFILE_OPTION_INTEGER,
		PROFILE_OPTION_CHOICE
	} type;
	int32_t initial;
	int32_t min, max;
	const char *const *choices; /* ends with NULL; the value is a position in it */
};

/* Receives a warning: its subject, such as an option or a point, and what is wrong. */
typedef void profile_listener(const void *context, const char *subject, const char *text);

/* What stands behind one of the original's parameter numbers. */
struct profile_parameter {
	uint16_t number;
	uint8_t decimals; /* of the value on the network, and of its limits */
	bool is_code;     /* a value outside the limits means nothing, so it is not shown either */
	enum starter_point point; /* POINT_NUMBERED hands the number itself to the starter */
	int32_t min, max;
	enum profile_level {
		PROFILE_OPERATOR,
		PROFILE_SUPERVISOR,
		PROFILE_READ_ONLY,
	} level;
	const void *place; /* with POINT_REGISTER; its values have `decimals` */
};

struct profile {
	const char *name;
	const char *vendor_name;
	const char *type_name;
	struct cip_identity identity; /* without the serial number */
	uint16_t input_assembly;
	uint16_t output_assembly;
	struct cip_device device;

	const struct profile_option *options;
	size_t option_count;
	/* Optional: NULL, or why the values do not go together. `culprit` is then a position. */
	const char *(*check_options)(const int32_t *options, size_t *culprit);
	uint16_t highest_number; /* of a parameter in its I/O data; 0 if there are none */

	size_t state_size; /* of the zeroed memory behind profile_binding.state */
	/* Optional: called whenever the starter model may have changed. Returns a deadline. */
	uint64_t (*run)(struct profile_binding *binding, uint64_t now_us);
	/* Names the assembly's bits and fields; see profiles/common/members.h. */
	void (*members)(const struct profile_binding *binding, const struct cip_assembly *assembly,
	                const struct member_visitor *visitor);
	/* Tells which points the assembly's fields rest on; see profiles/common/fields.h. */
	void (*fields)(const struct profile_binding *binding, const struct cip_assembly *assembly,
	               const struct profile_field_visitor *visitor);
	/* Optional: says what else will not work with this node's options and starter. */
	void (*warn)(const struct profile_binding *binding, profile_listener *listener,
	             const void *context);
	/*
	 * Optional, for rows whose keys do not follow common/binding.h: the key that an overlay
	 * should go by. PROFILE_KEY_CONSTANT lets it bind the row, and PROFILE_KEY_OWN does not.
	 */
	int (*common_key)(const struct profile *profile, uint16_t output_assembly,
	                  const struct cip_object *object, const struct cip_attribute *row);
};

/* What ties a profile to one node's starter. */
struct profile_binding {
	const struct profile *profile;
	uint32_t bit_rate; /* as configured, or as auto-baud has last found it */
	uint16_t output_assembly, input_assembly; /* as configured */
	struct starter *starter;
	struct starter_policy configured;
	int32_t options[PROFILE_MAX_OPTIONS];
	const struct profile_parameter *parameters; /* the configuration's */
	size_t parameter_count;
	const struct overlay *overlay; /* or NULL */
	void *state;
	bool wants_restart; /* restart the node after this poll has been answered */
	bool stirred;       /* a poll has changed the inputs without giving the starter work */

	const struct cip_assembly *watched[PROFILE_MOST_WATCHED];
	bool fields_have_changed; /* the PLC has asked the same inputs to show something else */
};

/* Ends with NULL. */
extern const struct profile *const profiles[];

#endif
