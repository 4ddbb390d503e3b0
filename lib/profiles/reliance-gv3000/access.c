/* Explicit reads and writes of the registers. */
#include "profiles/reliance-gv3000/card.h"

#include "cip/assembly.h"

static struct gv3000_card *card_of(const struct cip_call *call)
{
	return ((const struct profile_binding *)call->context)->state;
}

static bool is_in_set(const struct gv3000_card *card, unsigned number)
{
	return number < GV3000_BASIC_COUNT || card->taken[GV3000_REGISTER_SET];
}

enum cip_status gv3000_get_register(const struct cip_call *call,
                                    const struct cip_attribute *attribute, struct cip_value *value)
{
	const struct gv3000_card *card = card_of(call);

	if (!is_in_set(card, attribute->id))
		return CIP_ATTRIBUTE_NOT_SUPPORTED;
	if (attribute->id == GV3000_CONTROL)
		value->number = card->saving ? GV3000_TUNE_ENABLE : 0;
	else
		value->number = gv3000_read(call->context, attribute->id, call->now_us);
	if (attribute->flags & CIP_MONITOR && attribute->key != PROFILE_KEY_OWN &&
	    starter_is_silent(profile_starter(call)))
		return CIP_RESOURCE_UNAVAILABLE;
	return CIP_OK;
}

/* The one thing that an explicit message may do with the control word (section 5.2.5). */
static enum cip_status save(const struct cip_call *call)
{
	struct gv3000_card *card = card_of(call);
	struct starter *starter = profile_starter(call);

	if (!call->resumed) {
		if (!gv3000_has_control(call->context) ||
		    !starter_is_stopped(starter, call->now_us))
			return CIP_DEVICE_STATE_CONFLICT;
		card->saving = true;
		gv3000_transfer_retry(card);
		gv3000_transfer_run(call->context, call->now_us);
	}
	if (starter_is_silent(starter))
		return CIP_RESOURCE_UNAVAILABLE;
	if (card->saving)
		return CIP_PENDING;
	return gv3000_transfer_failed(card) ? CIP_INVALID_ATTRIBUTE_VALUE : CIP_OK;
}

enum cip_status gv3000_set_register(const struct cip_call *call,
                                    const struct cip_attribute *attribute,
                                    const struct cip_value *value)
{
	struct gv3000_card *card = card_of(call);

	if (!is_in_set(card, attribute->id))
		return CIP_ATTRIBUTE_NOT_SUPPORTED;
	if (gv3000_carries(card->polled, attribute->id))
		return CIP_OBJECT_STATE_CONFLICT;
	if (attribute->id == GV3000_CONTROL)
		return value->number ? save(call) : CIP_OK;
	card->registers[attribute->id] = (uint16_t)value->number;
	gv3000_transfer_run(call->context, call->now_us);
	return CIP_OK;
}

enum cip_status gv3000_get_setting(const struct cip_call *call,
                                   const struct cip_attribute *attribute, struct cip_value *value)
{
	if (attribute->key != PROFILE_KEY_OWN)
		return profile_get(call, attribute, value);
	value->number = card_of(call)->taken[attribute->id];
	return CIP_OK;
}

/* An overlay must leave alone what the PLC's outputs carry, and what the gateway acts on. */
int gv3000_common_key(const struct profile *profile, uint16_t output_assembly,
                      const struct cip_object *object, const struct cip_attribute *row)
{
	if (object->instance == 1 &&
	    gv3000_carries(cip_find_assembly(&profile->device, output_assembly), row->id))
		return PROFILE_KEY_OWN;
	switch (row->id) {
	case GV3000_STATUS:
	case GV3000_ERRORS:
	case GV3000_ACTIVE_SOURCE:
	case GV3000_RPM_SCALE:
	case GV3000_REGISTER_SET:
	case GV3000_LOSS_RESPONSE:
	case GV3000_BAUD_RATE:
		return PROFILE_KEY_OWN;
	default:
		return row->key == PROFILE_KEY_OWN ? PROFILE_KEY_CONSTANT : row->key;
	}
}
