#include "profiles/custom/parts.h"

static const struct profile_option options[] = {
	PROFILE_FIXED_SPEED_OPTION,
	[CUSTOM_OPTION_POLES] = { "motor_poles", PROFILE_OPTION_INTEGER, .initial = 4, .min = 2,
	                          .max = 48 },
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

const struct profile custom_template = {
	.name = "custom",
	.identity = { .major_revision = 1, .minor_revision = 1, .product_name = "Custom starter" },
	.device = { .produce = custom_produce,
	            .consume = custom_consume,
	            .set_assembly = custom_set_assembly,
	            .event = custom_event,
	            .started = custom_started,
	            .may_restart = profile_may_restart,
	            PROFILE_COMMON_CALLBACKS },
	.state_size = sizeof(struct custom_memory),
	.run = custom_run,
	.options = options,
	.option_count = CIP_COUNT(options),
	.common_key = common_key,
	.fields = custom_fields,
};
