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

/* What a node remembers of one link or one register. */
union custom_slot {
	struct custom_link {
		const struct cip_attribute *shown; /* or NULL */
		int64_t record;                    /* its value, if it is a record */
	} link;
	struct custom_sample {
		int32_t steps;
		bool is_known;
		uint8_t failures;  /* in a row */
		uint64_t asked_us; /* for the latest read that has ended */
	} sample;
};

/* profile_binding.state */
struct custom_memory {
	struct custom_control control;
	struct custom_trips {
		struct starter_fault faults[CUSTOM_TRIPS_KEPT]; /* the newest first */
		bool is_tripped;
	} trips;
	struct custom_sampler {
		const struct custom_value *pending; /* or NULL */
		uint64_t asked_us, due_us;
		unsigned watched_in_a_row;
	} sampler;
	uint16_t selected[2]; /* the input assembly, and the output */
	union custom_slot slots[];
};

static inline struct custom_memory *custom_memory_of(const struct profile_binding *binding)
{
	return binding->state;
}

static inline bool custom_is_link(const struct custom_value *value)
{
	return value->source == CUSTOM_LINK || value->source == CUSTOM_CHOSEN;
}

static inline const struct custom_link *custom_link_of(const struct profile_binding *binding,
                                                       const struct custom_value *value)
{
	return &custom_memory_of(binding)->slots[value->slot].link;
}

/* What a field shows now: its own value, or its attribute's. NULL if nothing is chosen. */
static inline const struct custom_value *custom_shown(const struct profile_binding *binding,
                                                      const struct custom_value *value)
{
	const struct cip_attribute *attribute;

	if (!custom_is_link(value))
		return value;
	attribute = custom_link_of(binding, value)->shown;
	return attribute ? &custom_of(binding)->values[attribute->key] : NULL;
}

enum {
	CUSTOM_OPTION_POLES = PROFILE_FIXED_SPEED + 1
};

#define CUSTOM_DEFAULT_POLES 4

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

/* scale.c. A REAL that is infinite or no number gives 0 steps. */
int32_t custom_to_steps(const struct custom_value *value, int64_t counts);

/* bits.c. A number that does not fit is put as the nearest that does. */
void custom_field_put(const struct custom_field *field, uint8_t *data, int64_t number);
int64_t custom_field_get(const struct custom_field *field, const uint8_t *data);
/* A quantity of an output, in the steps of its point. */
int32_t custom_field_steps(const struct custom_field *field, const uint8_t *data);

/* quantity.c, for a point or a register. */
/* The point that the value's unit depends on, or POINT_COUNT. */
enum starter_point custom_basis_of(const struct custom_value *value);
bool custom_quantity_is_offered(const struct starter *starter, const struct custom_value *value);
/* From the starter's steps to the wire's counts. On an error, `counts` is left alone. */
enum cip_status custom_quantity_show(const struct profile_binding *binding,
                                     const struct custom_value *value, int32_t steps,
                                     int64_t *counts);
/* The other way. False while the basis is not known. */
bool custom_quantity_take(const struct profile_binding *binding, const struct custom_value *value,
                          int64_t counts, int32_t *steps);
/* Narrows the range to what the starter accepts, unless that would leave it empty. */
void custom_quantity_narrow(const struct profile_binding *binding, const struct custom_value *value,
                            struct cip_range *range);

/* value.c */

/* The process image at one moment. */
struct custom_view {
	const struct profile_binding *binding;
	unsigned flags;
};

/* If there is no warning bit (`can_warn` is false), trouble with commands shows as a trip. */
struct custom_view custom_look(const struct profile_binding *binding, bool can_warn,
                               uint64_t now_us);
/* The point that one of custom_value.flags rests on. */
enum starter_point custom_source_of_flag(const struct starter *starter, unsigned flag);
/* Whether the starter has any of these flags. */
bool custom_offers_flags(const struct starter *starter, unsigned flags);
/* Any value but a link. It never waits for the starter. */
int64_t custom_read(const struct custom_view *view, const struct custom_value *value);

/* trips.c */
void custom_trips_follow(const struct profile_binding *binding);
struct starter_fault custom_trip(const struct profile_binding *binding, unsigned age);

/* links.c: brings the links up to date with what the node has stored. */
void custom_links_follow(const struct cip_call *call);

/* selection.c */
void custom_selection_follow(const struct cip_call *call);
enum cip_status custom_select(const struct cip_call *call, bool is_output, uint8_t instance);
uint16_t custom_selected(void *context, bool is_output);

/* sampler.c: reads the registers that fields show. */
uint64_t custom_sampler_run(const struct profile_binding *binding, uint64_t now_us);
/* False if the latest read has failed, or the starter has been silent since. */
bool custom_sample(const struct profile_binding *binding, const struct custom_value *value,
                   int32_t *steps);

/* assemblies.c */
void custom_produce(void *context, const struct cip_assembly *assembly, uint8_t *data,
                    uint64_t now_us);
void custom_mask_changes(void *context, const struct cip_assembly *assembly, uint8_t *mask);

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
/* members.c */
void custom_members(const struct profile_binding *binding, const struct cip_assembly *assembly,
                    const struct member_visitor *visitor);

#endif
