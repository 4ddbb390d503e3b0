/* What the files of the custom profile share. */
#ifndef PROFILES_CUSTOM_PARTS_H
#define PROFILES_CUSTOM_PARTS_H

#include "profiles/common/binding.h"
#include "profiles/common/speed.h"
#include "profiles/custom/custom.h"

static inline const struct custom_profile *custom_of(const struct profile_binding *binding)
{
	return (const struct custom_profile *)binding->profile;
}

static inline const struct custom_layout *custom_layout_of(const struct profile_binding *binding,
                                                           const struct cip_assembly *assembly)
{
	return &custom_of(binding)->layouts[assembly - binding->profile->device.assemblies];
}

static inline bool custom_bars_starts(const struct profile_binding *binding)
{
	return custom_of(binding)->has_speed_reference && profile_speed_bars_starts(binding);
}

/* value.c */
int32_t custom_to_steps(const struct custom_value *value, int64_t counts);
/*
 * Reads from the process image; a point that has not been read yet is 0. If the assembly has no
 * warning bit (`can_warn` is false), trouble with commands shows as a trip.
 */
int64_t custom_read(const struct profile_binding *binding, const struct custom_value *value,
                    bool can_warn, uint64_t now_us);
/* An explicit write of levels. */
enum cip_status custom_command(const struct cip_call *call, unsigned outputs, unsigned levels);

/* assemblies.c */
void custom_produce(void *context, const struct cip_assembly *assembly, uint8_t *data,
                    uint64_t now_us);
void custom_consume(void *context, const struct cip_assembly *assembly, const uint8_t *data,
                    uint64_t now_us);
enum cip_status custom_set_assembly(const struct cip_call *call,
                                    const struct cip_assembly *assembly, const uint8_t *data);

/* fields.c */
void custom_fields(const struct profile_binding *binding, const struct cip_assembly *assembly,
                   const struct profile_field_visitor *visitor);

#endif
