/*
 * What Profibus has and DeviceNet lacks (sections 8 to 11 of the manual), as a vendor object of our
 * own. None of it is a parameter, so that no download freezes or stops anything.
 */
#include "profiles/aucom/parts.h"

#include "profiles/common/meters.h"

#define TELEGRAM_SIZE 3

enum {
	TELEGRAM = 1,
	FLAG,
	FREEZE,
	SYNC,
	CLEAR,
};

const struct cip_attribute aucom_profibus_attributes[] = {
	{ .id = TELEGRAM, .type = CIP_BYTES },
	{ .id = FLAG, .type = CIP_BOOL },
	{ .id = FREEZE, .type = CIP_BOOL, .flags = CIP_SETTABLE },
	{ .id = SYNC, .type = CIP_BOOL, .flags = CIP_SETTABLE },
	{ .id = CLEAR, .type = CIP_BOOL, .flags = CIP_SETTABLE },
};

static uint8_t changed_parameter(const struct starter *starter)
{
	const int32_t number = meter_value(starter, POINT_CHANGED_PARAMETER);

	return number <= UINT8_MAX ? (uint8_t)number : 0;
}

enum cip_status aucom_profibus_get(const struct cip_call *call,
                                   const struct cip_attribute *attribute, struct cip_value *value)
{
	const struct profile_binding *binding = call->context;
	const struct aucom_state *aucom = binding->state;
	const bool tripped = starter_status(binding->starter, call->now_us)->tripped;
	const uint8_t changed = changed_parameter(binding->starter);
	struct cip_writer writer = { .data = value->bytes, .capacity = TELEGRAM_SIZE };

	value->number = (attribute->id == FLAG && tripped) ||
	                (attribute->id == FREEZE && aucom->frozen) ||
	                (attribute->id == SYNC && aucom->synced);
	if (attribute->id == TELEGRAM) {
		cip_write_u8(&writer, TELEGRAM_SIZE);
		cip_write_u8(&writer, aucom_trip_code(binding->starter, AUCOM_LISTED_TRIPS));
		cip_write_u8(&writer, changed == aucom->seen_change ? 0 : changed);
		value->size = TELEGRAM_SIZE;
	}
	return CIP_OK;
}

enum cip_status aucom_profibus_set(const struct cip_call *call,
                                   const struct cip_attribute *attribute,
                                   const struct cip_value *value)
{
	struct profile_binding *binding = call->context;
	struct aucom_state *aucom = binding->state;

	/* These hold back or override the master's I/O data. */
	if (call->is_guest && call->has_io)
		return CIP_OBJECT_STATE_CONFLICT;
	if (attribute->id == FREEZE) {
		aucom_inputs(binding, aucom->frozen_inputs, call->now_us);
		aucom->frozen = value->number;
	} else if (attribute->id == SYNC) {
		aucom_release_held(binding, call->now_us);
		aucom->synced = value->number;
	} else if (value->number) {
		if (!starter_offers(binding->starter, POINT_STOP))
			return CIP_ATTRIBUTE_NOT_SUPPORTED;
		aucom->held_size = 0;
		starter_quick_halt(binding->starter, call->now_us);
	}
	return CIP_OK;
}

void aucom_event(void *context, enum cip_event event, const struct cip_assembly *assembly,
                 uint64_t now_us)
{
	struct aucom_state *aucom = ((struct profile_binding *)context)->state;

	/* Without data in between, the model would take this idle as part of the previous one. */
	if (event == CIP_IO_IDLE)
		aucom_spend_held(context, now_us);
	aucom->held_size = 0;
	if (event == CIP_IO_LOST)
		aucom->frozen = aucom->synced = false;
	profile_event(context, event, assembly, now_us);
}

uint64_t aucom_run(struct profile_binding *binding, uint64_t now_us)
{
	struct aucom_state *aucom = binding->state;
	struct aucom_requests *requests = &aucom->family.requests;
	const bool was_asking = requests->request.stage == NUMBERED_SENT;
	const uint8_t changed = changed_parameter(binding->starter);
	const uint8_t asked = requests->served.number;

	starter_status(binding->starter, now_us);
	/* Inputs that were frozen before the starter fell silent must not be shown again. */
	if (starter_is_silent(binding->starter))
		aucom_inputs(binding, aucom->frozen_inputs, now_us);
	else if (changed != aucom->seen_change)
		aucom->seen_change = 0;

	aucom_family_run(binding, now_us);
	if (was_asking && asked == changed && requests->answer.number == changed &&
	    !requests->answer.errors)
		aucom->seen_change = changed;
	return STARTER_NEVER;
}
