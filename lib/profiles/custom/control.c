/* A custom profile's commands, on their way to the starter model. */
#include "profiles/custom/parts.h"

const struct cip_assembly custom_strobe_bit = { .is_output = true, .size = 1, .name = "Strobe" };

static struct custom_control *control_of(const struct profile_binding *binding)
{
	return &((struct custom_memory *)binding->state)->control;
}

static bool is_on(const struct custom_value *value, int64_t number)
{
	return (number != 0) != value->invert;
}

static unsigned levels_of_command(const struct custom_value *value, int64_t number)
{
	return is_on(value, number) != value->command->is_inverse ? value->level : 0;
}

/* The direction is left out, since it depends on what came before. */
static unsigned levels_of(const struct custom_layout *layout, const uint8_t *data)
{
	unsigned levels = 0;

	for (const struct custom_field *field = layout->fields;
	     field < layout->fields + layout->field_count; field++)
		if (field->value.level)
			levels |= levels_of_command(&field->value, custom_field_get(field, data));
	return levels & ~(unsigned)STARTER_BACKWARD;
}

/* Two bits that select opposite ways change nothing. */
static bool selects_reverse(const struct custom_layout *layout, const uint8_t *data, bool before)
{
	bool is_asked[2] = { false, false };

	for (const struct custom_field *field = layout->fields;
	     field < layout->fields + layout->field_count; field++) {
		const struct custom_value *value = &field->value;
		const int64_t number =
			value->level == STARTER_BACKWARD ? custom_field_get(field, data) : 0;

		if (value->level == STARTER_BACKWARD &&
		    (!value->command->latches || is_on(value, number)))
			is_asked[levels_of_command(value, number) != 0] = true;
	}
	return is_asked[false] == is_asked[true] ? before : is_asked[true];
}

/* Without the network's reference, its sign means nothing either. */
static unsigned direction_of(const struct custom_control *control, unsigned levels)
{
	const bool is_negative = control->is_negative && !(levels & STARTER_OWN_SPEED);

	return control->selects_reverse != is_negative ? STARTER_BACKWARD : 0;
}

/* A reference of 0 keeps its sign only for the run that it has slowed down. */
static void forget_old_sign(struct custom_control *control, const struct starter *starter,
                            unsigned levels)
{
	if (control->speed == 0 && levels & ~starter->control.levels & CUSTOM_MOTIONS)
		control->is_negative = false;
}

static void take_quantities(struct profile_binding *binding, const struct custom_layout *layout,
                            const uint8_t *data, uint64_t now_us)
{
	for (const struct custom_field *field = layout->fields;
	     field < layout->fields + layout->field_count; field++) {
		const struct custom_value *value = &field->value;

		if (value->source != CUSTOM_ANALOG)
			continue;
		if (value->point == POINT_SPEED_REFERENCE)
			custom_speed_take(control_of(binding), value,
			                  custom_field_steps(field, data));
		else
			starter_set_analog(binding->starter, value->point,
			                   custom_field_steps(field, data), now_us);
	}
}

static void take_strobe(struct profile_binding *binding, bool bit, uint64_t now_us)
{
	struct custom_control *control = control_of(binding);

	if (custom_of(binding)->strobe == STARTER_RUN)
		starter_strobe_data(binding->starter, bit, now_us);
	else if (bit && !control->strobe_bit)
		starter_reset_trip(binding->starter, now_us);
	control->strobe_bit = bit;
}

static void take_outputs(struct profile_binding *binding, const struct cip_assembly *assembly,
                         const uint8_t *data, uint64_t now_us)
{
	const struct custom_layout *layout = custom_layout_of(binding, assembly);
	struct custom_control *control = control_of(binding);
	struct starter *starter = binding->starter;
	const unsigned unowned = starter->control.levels & ~(unsigned)assembly->key;
	enum starter_reason restraint = STARTER_REASON_UNKNOWN;
	unsigned levels = levels_of(layout, data);

	if (!((levels | unowned) & STARTER_MONITOR)) {
		take_quantities(binding, layout, data, now_us);
		control->selects_reverse = selects_reverse(layout, data, control->selects_reverse);
		custom_speed_give(binding, control, levels | unowned, now_us);
	}
	if ((unsigned)assembly->key & STARTER_BACKWARD) {
		forget_old_sign(control, starter, levels);
		levels |= direction_of(control, levels | unowned);
	}
	if (levels & CUSTOM_MOTIONS && custom_bars_starts(binding)) {
		levels |= STARTER_QUICK; /* the level that bars starts and stops nothing */
		restraint = levels & STARTER_HALT ? restraint : STARTER_REASON_NO_SPEED;
	}
	/* An input may echo the levels. */
	binding->stirred |= levels != starter->control.io.last;
	starter_io_data_because(starter, levels, restraint, now_us);
}

void custom_consume(void *context, const struct cip_assembly *assembly, const uint8_t *data,
                    uint64_t now_us)
{
	if (assembly == &custom_strobe_bit)
		take_strobe(context, data[0] != 0, now_us);
	else
		take_outputs(context, assembly, data, now_us);
}

static bool carries(const struct custom_layout *layout, enum starter_point output)
{
	for (size_t i = 0; i < layout->field_count; i++)
		if (layout->fields[i].value.source == CUSTOM_ANALOG &&
		    (output == POINT_COUNT || layout->fields[i].value.point == output))
			return true;
	return false;
}

void custom_event(void *context, enum cip_event event, const struct cip_assembly *assembly,
                  uint64_t now_us)
{
	const struct profile_binding *binding = context;

	if (assembly == &custom_strobe_bit) {
		if (custom_of(binding)->strobe == STARTER_RUN)
			profile_strobe_event(binding->starter, event, now_us);
		return;
	}
	if (event == CIP_IO_OPENED || event == CIP_IO_LOST)
		control_of(binding)->io_has_speed =
			event == CIP_IO_OPENED &&
			carries(custom_layout_of(binding, assembly), POINT_SPEED_REFERENCE);
	profile_event(context, event, assembly, now_us);
}

void custom_started(const struct cip_call *call)
{
	const struct profile_binding *binding = call->context;
	const struct custom_profile *custom = custom_of(binding);
	struct starter_policy *policy = &binding->starter->policy;

	*control_of(binding) = (struct custom_control){ 0 };
	policy->ties_hold = custom->has_odva_rules;
	policy->turns_round = custom->has_odva_rules || custom->has_direction;
	policy->strobe_stands_alone = true;
	profile_started(call);
}

/* The drive's maximum frequency may have changed, or have become known. */
uint64_t custom_run(struct profile_binding *binding, uint64_t now_us)
{
	custom_speed_follow(binding, control_of(binding), now_us);
	return STARTER_NEVER;
}

static enum cip_status command(const struct cip_call *call, unsigned outputs, unsigned levels)
{
	const unsigned barred = custom_bars_starts(call->context) ? levels & CUSTOM_MOTIONS : 0;
	enum starter_result result = STARTER_DONE;

	if (barred && starter_is_owned(profile_starter(call), outputs, levels))
		return profile_status(STARTER_NOT_OWNER);
	if (barred)
		starter_note_unheeded(profile_starter(call), STARTER_REASON_NO_SPEED);
	/* The rest of the write, which may be a stop, is carried out all the same. */
	if (outputs != barred)
		result = starter_set_outputs(profile_starter(call), outputs & ~barred, levels,
		                             profile_ask(call));
	return profile_status(barred && result == STARTER_DONE ? STARTER_REFUSED : result);
}

/* `next` comes into force only if the model has taken its direction. */
static enum cip_status command_with(const struct cip_call *call, struct custom_control next,
                                    unsigned outputs, unsigned levels)
{
	const struct starter *starter = profile_starter(call);
	const unsigned direction =
		direction_of(&next, levels | (starter->control.levels & ~outputs));
	const enum cip_status status = command(call, outputs, levels | (direction & outputs));

	if (!((starter->control.levels ^ direction) & outputs & STARTER_BACKWARD))
		*control_of(call->context) = next;
	return status;
}

enum cip_status custom_set_assembly(const struct cip_call *call,
                                    const struct cip_assembly *assembly, const uint8_t *data)
{
	const struct custom_layout *layout = custom_layout_of(call->context, assembly);
	struct custom_control next = *control_of(call->context);

	/* The model does not track who controls an analog output, so only I/O may write one. */
	if (carries(layout, POINT_COUNT))
		return CIP_ATTRIBUTE_NOT_SETTABLE;
	next.selects_reverse = selects_reverse(layout, data, next.selects_reverse);
	return command_with(call, next, (unsigned)assembly->key, levels_of(layout, data));
}

static enum cip_status set_speed(const struct cip_call *call, const struct custom_value *value,
                                 int32_t steps)
{
	struct profile_binding *binding = call->context;
	struct custom_control *control = control_of(binding);
	struct custom_control next = *control;

	if (control->io_has_speed)
		return profile_status(STARTER_NOT_OWNER);
	if (!call->resumed) {
		starter_status(binding->starter, call->now_us);
		if (starter_is_silent(binding->starter))
			return profile_status(STARTER_NO_ANSWER);
		custom_speed_take(&next, value, steps);
		next.is_negative &= steps != 0 || starter_own_motion(binding->starter);
		if (!custom_speed_can_convert(binding, next.speed_unit))
			return profile_status(STARTER_REFUSED);
		if (next.is_negative != control->is_negative) {
			const enum cip_status status =
				command_with(call, next, STARTER_BACKWARD, 0);

			if (next.is_negative != control->is_negative)
				return status;
		}
		*control = next;
		custom_speed_give(binding, control, binding->starter->control.levels, call->now_us);
	}
	return profile_status(starter_analog_result(binding->starter, POINT_SPEED_REFERENCE));
}

enum cip_status custom_set_command(const struct cip_call *call, const struct custom_value *value,
                                   int64_t number, int32_t steps)
{
	struct profile_binding *binding = call->context;
	struct custom_control next = *control_of(binding);
	enum cip_status status;

	if (!value->level)
		return set_speed(call, value, steps);
	if (value->level == STARTER_BACKWARD) {
		next.selects_reverse = is_on(value, number);
		return command_with(call, next, STARTER_BACKWARD, 0);
	}
	if (value->level != STARTER_OWN_SPEED)
		return command(call, value->level, levels_of_command(value, number));
	if (next.io_has_speed)
		return profile_status(STARTER_NOT_OWNER);
	status = command_with(call, next,
	                      STARTER_OWN_SPEED | (next.is_negative ? STARTER_BACKWARD : 0U),
	                      levels_of_command(value, number));
	custom_speed_give(binding, control_of(binding), binding->starter->control.levels,
	                  call->now_us);
	return status;
}

bool custom_command_is_on(const struct profile_binding *binding, const struct custom_value *value)
{
	const bool is_high =
		value->level == STARTER_BACKWARD
			? control_of(binding)->selects_reverse
			: (binding->starter->control.levels & value->level) == value->level;

	return (is_high != value->command->is_inverse) != value->invert;
}

int32_t custom_commanded_steps(const struct profile_binding *binding,
                               const struct custom_value *value)
{
	if (value->point == POINT_SPEED_REFERENCE)
		return custom_speed_steps(binding, control_of(binding), value);
	return binding->starter->debt.levels[value->point - POINT_RELAY_1].wanted;
}
