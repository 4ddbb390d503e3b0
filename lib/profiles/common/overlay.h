/*
 * An overlay changes how one node serves its profile's attributes: it binds some to raw registers,
 * and records the settings that the starter lacks. It is a copy of the profile's tables, so range
 * checks, the Parameter object and the EDS follow by themselves. It never changes the I/O data.
 */
#ifndef PROFILES_COMMON_OVERLAY_H
#define PROFILES_COMMON_OVERLAY_H

#include "cip/store.h"
#include "profiles/profile.h"

/* An attribute that is bound to a register. */
struct overlay_register {
	struct cip_key path;
	const void *place; /* for POINT_REGISTER, in the attribute's counts */
	bool is_writable;
	const int32_t *meanings; /* optional: the register's value for each of the row's choices */
};

struct overlay_spec {
	const struct overlay_register *registers;
	size_t register_count;
	bool records;
};

struct overlay_row {
	const struct cip_object *object; /* these two are the copies */
	const struct cip_attribute *attribute;
	enum overlay_treatment {
		OVERLAY_UNCHANGED,
		OVERLAY_BOUND,
		OVERLAY_RECORDED,
		OVERLAY_TWIN, /* shares the record of an earlier row */
	} treatment;
	const struct overlay_register *bound;
	const struct overlay_row *twin;
	bool is_counter;
	bool is_locked; /* the starter cannot change it, so a Set succeeds with its present value */
	bool protects;  /* on the original, it protects or limits the motor */
};

struct overlay {
	struct cip_device device;
	struct cip_attribute *attributes; /* of all the objects, one after another */
	struct overlay_row *rows;         /* in the same order */
	size_t row_count;
};

/* 0 if the spec changes nothing. */
size_t overlay_size(const struct profile *profile, const struct overlay_spec *spec);

/* Call it once the backend has offered its points. `memory` is aligned for any type. */
const struct overlay *overlay_init(void *memory, const struct overlay_spec *spec,
                                   struct profile_binding *binding);

/* The device that the node shows to the network. */
static inline const struct cip_device *overlay_device(const struct profile_binding *binding)
{
	return binding->overlay ? &binding->overlay->device : &binding->profile->device;
}

/* Whether the attribute is bound to a register. */
bool overlay_binds(const struct profile_binding *binding, struct cip_key path);

#endif
