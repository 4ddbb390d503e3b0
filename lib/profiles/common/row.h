/* What a row of any profile's table stands for, as far as an overlay must know. */
#ifndef PROFILES_COMMON_ROW_H
#define PROFILES_COMMON_ROW_H

#include "profiles/common/binding.h"

/* Beside enum cip_attribute_flag: a stored row that the profile acts on. */
#define ROW_FLAG_GUARDED (1U << 7)

enum row_role {
	ROW_GUARDED, /* a command, the status, or something that the gateway itself acts on */
	ROW_PLAIN,   /* a measurement, or a value that no point stands behind */
	ROW_COUNTER,
	ROW_PARAMETER, /* a setting of the starter */
};

struct row_meaning {
	enum row_role role;
	enum starter_point point; /* POINT_COUNT for none */
};

struct row_meaning row_meaning(const struct profile *profile, uint16_t output_assembly,
                               const struct cip_object *object, const struct cip_attribute *row);

/* Whether a parameter's row and another show one value in one form, as Micro II's two FLAs do. */
bool row_is_twin(const struct cip_attribute *parameter, const struct cip_attribute *other);

/* Whether the setting protects the motor, or limits what it is given. */
bool row_point_protects(enum starter_point point);

#endif
