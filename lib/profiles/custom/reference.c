/* A custom profile's speed reference: from %, Hz or rpm, all in hundredths, to the model's %. */
#include "profiles/custom/parts.h"

#include "profiles/common/meters.h"

#define FULL 10000
/* A motor with two poles turns 60 times a minute for each Hz. */
#define POLE_RPM_PER_HZ 120

/* What 100 % is in that unit; 0 while the drive's maximum frequency is not known. */
static int32_t full_scale(const struct profile_binding *binding, enum custom_unit unit)
{
	const int32_t centihertz =
		starter_shift_decimals(meter_value(binding->starter, POINT_MAX_FREQUENCY), 1, 2);

	if (unit == CUSTOM_UNIT_RPM)
		return starter_scale(centihertz, POLE_RPM_PER_HZ, custom_poles(binding));
	return unit == CUSTOM_UNIT_HZ ? centihertz : FULL;
}

bool custom_speed_can_convert(const struct profile_binding *binding, enum custom_unit unit)
{
	return full_scale(binding, unit) > 0;
}

void custom_speed_take(struct custom_control *control, const struct custom_value *value,
                       int32_t steps)
{
	control->has_speed = true;
	control->speed_unit = value->unit;
	control->speed = steps < 0 && value->is_signed ? starter_scale(steps, -1, 1) : steps;
	/* A reference of 0 has no direction, so a drive that is slowed to 0 is not turned round. */
	control->is_negative = value->is_signed && (steps == 0 ? control->is_negative : steps < 0);
}

void custom_speed_give(const struct profile_binding *binding, struct custom_control *control,
                       unsigned levels, uint64_t now_us)
{
	struct starter *starter = binding->starter;
	const int32_t full = full_scale(binding, control->speed_unit);

	control->full_scale = full;
	if (!profile_speed_is_variable(binding) || !control->has_speed)
		return;
	if (levels & STARTER_OWN_SPEED)
		starter_set_analog(starter, POINT_SPEED_REFERENCE,
		                   starter_reference(starter)->fixed, now_us);
	else if (full > 0)
		starter_set_analog(starter, POINT_SPEED_REFERENCE,
		                   starter_scale(control->speed, FULL, full), now_us);
}

void custom_speed_follow(const struct profile_binding *binding, struct custom_control *control,
                         uint64_t now_us)
{
	if (control->full_scale != full_scale(binding, control->speed_unit))
		custom_speed_give(binding, control, binding->starter->control.levels, now_us);
}

int32_t custom_speed_steps(const struct profile_binding *binding,
                           const struct custom_control *control, const struct custom_value *value)
{
	const int32_t wanted = starter_reference(binding->starter)->wanted;
	const int32_t steps =
		control->has_speed && value->unit == control->speed_unit &&
				value->unit != CUSTOM_UNIT_OWN
			? control->speed
			: starter_scale(wanted, full_scale(binding, value->unit), FULL);

	return value->is_signed && control->is_negative ? -steps : steps;
}
