#include "profiles/custom/parts.h"

#include "time/compare.h"

static const struct profile_option options[] = {
	PROFILE_FIXED_SPEED_OPTION,
	[CUSTOM_OPTION_POLES] = { "motor_poles", PROFILE_OPTION_INTEGER,
	                          .initial = CUSTOM_DEFAULT_POLES, .min = 2, .max = 48 },
};

static int common_key(const struct profile *profile, uint16_t output_assembly,
                      const struct cip_object *object, const struct cip_attribute *row)
{
	const struct custom_value *value =
		&((const struct custom_profile *)profile)->values[row->key];

	(void)output_assembly;
	(void)object;
	if (value->source == CUSTOM_POINT)
		return (int)value->point;
	return value->source == CUSTOM_CONSTANT ? PROFILE_KEY_CONSTANT : PROFILE_KEY_OWN;
}

void custom_enlist(struct custom_profile *custom, struct custom_value *value)
{
	const struct custom_value **list =
		custom_is_link(value) ? &custom->links : &custom->registers;

	value->next = *list;
	*list = value;
	value->slot = custom->slot_count++;
	custom->profile.state_size += sizeof(union custom_slot);
}

static void stored(const struct cip_call *call)
{
	custom_selection_follow(call);
	custom_links_follow(call);
}

static uint64_t run(struct profile_binding *binding, uint64_t now_us)
{
	const uint64_t deadline_us = custom_run(binding, now_us);

	custom_trips_follow(binding);
	return time_earlier(deadline_us, custom_sampler_run(binding, now_us));
}

static void warn(const struct profile_binding *binding, profile_listener *listener,
                 const void *context)
{
	if (custom_of(binding)->registers && !starter_offers(binding->starter, POINT_REGISTER))
		listener(context, "register",
		         "a simulated starter has no registers, so the fields and attributes that "
		         "name one show nothing; to try them, use devicenet-sim(1)");
}

const struct profile custom_template = {
	.name = "custom",
	.identity = { .major_revision = 1, .minor_revision = 1, .product_name = "Custom starter" },
	.device = { .produce = custom_produce,
	            .consume = custom_consume,
	            .set_assembly = custom_set_assembly,
	            .event = custom_event,
	            .started = custom_started,
	            .stored = stored,
	            .default_assembly = custom_selected,
	            .mask_changes = custom_mask_changes,
	            .may_restart = profile_may_restart,
	            PROFILE_COMMON_CALLBACKS },
	.state_size = sizeof(struct custom_memory),
	.run = run,
	.warn = warn,
	.options = options,
	.option_count = CIP_COUNT(options),
	.common_key = common_key,
	.members = custom_members,
	.fields = custom_fields,
};
