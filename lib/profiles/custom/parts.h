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

/* What the PLC has commanded, beyond the model's levels. */
struct custom_control {
	bool has_speed, is_negative;
	enum custom_unit speed_unit;
	int32_t speed;      /* in hundredths of that unit */
	int32_t full_scale; /* likewise, as it was when the speed was last given */
	bool io_has_speed;
	bool selects_reverse;
	bool strobe_bit;
};

/* profile_binding.state */
struct custom_memory {
	struct custom_control control;
};

enum {
	CUSTOM_OPTION_POLES = PROFILE_FIXED_SPEED + 1
};

static inline int32_t custom_poles(const struct profile_binding *binding)
{
	return binding->options[CUSTOM_OPTION_POLES];
}

/* reference.c: false while a reference in that unit cannot be converted. */
bool custom_speed_can_convert(const struct profile_binding *binding, enum custom_unit unit);

/* The motor would run at another speed than the PLC asks for. */
static inline bool custom_bars_starts(const struct profile_binding *binding)
{
	const struct custom_profile *custom = custom_of(binding);

	if (custom->needs_max_frequency && profile_speed_is_variable(binding))
		return !custom_speed_can_convert(binding, CUSTOM_UNIT_HZ);
	return custom->has_speed_reference && profile_speed_bars_starts(binding);
}

/* value.c */
int32_t custom_to_steps(const struct custom_value *value, int64_t counts);
/*
 * Reads from the process image; a point that has not been read yet is 0. If the assembly has no
 * warning bit (`can_warn` is false), trouble with commands shows as a trip.
 */
int64_t custom_read(const struct profile_binding *binding, const struct custom_value *value,
                    bool can_warn, uint64_t now_us);

/* assemblies.c */
int64_t custom_field_get(const struct custom_field *field, const uint8_t *data);
/* A quantity of an output, in the steps of its point. */
int32_t custom_field_steps(const struct custom_field *field, const uint8_t *data);
void custom_produce(void *context, const struct cip_assembly *assembly, uint8_t *data,
                    uint64_t now_us);

/* control.c */
void custom_consume(void *context, const struct cip_assembly *assembly, const uint8_t *data,
                    uint64_t now_us);
enum cip_status custom_set_assembly(const struct cip_call *call,
                                    const struct cip_assembly *assembly, const uint8_t *data);
void custom_event(void *context, enum cip_event event, const struct cip_assembly *assembly,
                  uint64_t now_us);
void custom_started(const struct cip_call *call);
uint64_t custom_run(struct profile_binding *binding, uint64_t now_us);
/* A Set of an attribute: an on/off command takes `number`, and the speed reference `steps`. */
enum cip_status custom_set_command(const struct cip_call *call, const struct custom_value *value,
                                   int64_t number, int32_t steps);
/* What has been commanded, for an input or an attribute that repeats it. */
bool custom_command_is_on(const struct profile_binding *binding, const struct custom_value *value);
int32_t custom_commanded_steps(const struct profile_binding *binding,
                               const struct custom_value *value);

/* reference.c */
void custom_speed_take(struct custom_control *control, const struct custom_value *value,
                       int32_t steps);
/* Hands the reference to the model. `levels` say whether the network's own counts. */
void custom_speed_give(const struct profile_binding *binding, struct custom_control *control,
                       unsigned levels, uint64_t now_us);
/* Gives it again if its unit has come to mean something else. */
void custom_speed_follow(const struct profile_binding *binding, struct custom_control *control,
                         uint64_t now_us);
int32_t custom_speed_steps(const struct profile_binding *binding,
                           const struct custom_control *control, const struct custom_value *value);

/* fields.c */
void custom_fields(const struct profile_binding *binding, const struct cip_assembly *assembly,
                   const struct profile_field_visitor *visitor);

#endif
