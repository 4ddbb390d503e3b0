#include "profiles/common/overlay_access.h"

#include "cip/attribute.h"
#include "profiles/common/binding.h"
#include "profiles/common/overlay.h"

/* A request, as it is passed on to another row. */
struct target {
	struct cip_call call;
	const struct cip_attribute *attribute;
};

static const struct overlay_row *row_of(const struct cip_call *call,
                                        const struct cip_attribute *attribute)
{
	const struct overlay *overlay = ((const struct profile_binding *)call->context)->overlay;

	return &overlay->rows[attribute - overlay->attributes];
}

static struct target original_of(const struct cip_call *call, const struct cip_attribute *attribute)
{
	const struct profile_binding *binding = call->context;
	const ptrdiff_t index = call->object - binding->overlay->device.objects;
	struct target target = { .call = *call };

	target.call.object = &binding->profile->device.objects[index];
	target.attribute = &target.call.object->attributes[attribute - call->object->attributes];
	return target;
}

static struct target twin_of(const struct cip_call *call, const struct overlay_row *row)
{
	struct target target = { *call, row->twin->attribute };

	target.call.object = row->twin->object;
	return target;
}

static struct starter_ask ask_for(const struct cip_call *call, const struct overlay_row *row)
{
	struct starter_ask ask = profile_ask(call);

	ask.place = row->bound->place;
	return ask;
}

static enum cip_status read_register(const struct cip_call *call, const struct overlay_row *row,
                                     struct cip_value *value)
{
	const struct cip_choice *choices = row->attribute->choices;
	const int32_t *meanings = row->bound->meanings;
	int32_t number = 0;
	const enum starter_result result =
		starter_read(profile_starter(call), POINT_REGISTER, &number, ask_for(call, row));

	value->number = number;
	if (result != STARTER_DONE || !choices)
		return profile_status(result);
	for (size_t i = 0; choices[i].text; i++) {
		if (number == (meanings ? meanings[i] : choices[i].value)) {
			value->number = choices[i].value;
			return CIP_OK;
		}
	}
	/* The starter is in a mode that the original did not have. */
	return CIP_DEVICE_STATE_CONFLICT;
}

static enum cip_status write_register(const struct cip_call *call, const struct overlay_row *row,
                                      int64_t number)
{
	const struct cip_choice *choices = row->attribute->choices;
	size_t position = 0;

	if (!row->bound->is_writable)
		return CIP_ATTRIBUTE_NOT_SETTABLE;
	if (row->is_counter && number != 0)
		return CIP_INVALID_ATTRIBUTE_VALUE;
	if (row->bound->meanings) {
		while (choices[position].value != number)
			position++;
		number = row->bound->meanings[position];
	}
	return profile_status(starter_write(profile_starter(call), POINT_REGISTER, (int32_t)number,
	                                    ask_for(call, row)));
}

enum cip_status overlay_get(const struct cip_call *call, const struct cip_attribute *attribute,
                            struct cip_value *value)
{
	const struct overlay_row *row = row_of(call, attribute);
	struct target target;

	if (row->treatment == OVERLAY_BOUND)
		return read_register(call, row, value);
	target = row->twin ? twin_of(call, row) : original_of(call, attribute);
	return cip_attribute_value(&target.call, target.attribute, value);
}

static enum cip_status write_twin(const struct cip_call *call, const struct overlay_row *row,
                                  const struct cip_value *value)
{
	const struct target twin = twin_of(call, row);
	uint8_t bytes[sizeof(uint32_t)];
	struct cip_writer writer = { .data = bytes, .capacity = sizeof(bytes) };

	cip_encode(&writer, twin.attribute->type, value);
	return cip_attribute_set(&twin.call, twin.attribute,
	                         (struct cip_reader){ .next = bytes, .left = writer.size });
}

static enum cip_status write_row(const struct cip_call *call, const struct overlay_row *row,
                                 const struct cip_value *value)
{
	const struct target original = original_of(call, row->attribute);

	if (row->treatment == OVERLAY_BOUND)
		return write_register(call, row, value->number);
	if (row->treatment == OVERLAY_TWIN)
		return write_twin(call, row, value);
	return original.call.object->set(&original.call, original.attribute, value);
}

/* A locked row is written first, because a profile may keep the value and judge it later. */
enum cip_status overlay_set(const struct cip_call *call, const struct cip_attribute *attribute,
                            const struct cip_value *value)
{
	const struct overlay_row *row = row_of(call, attribute);
	enum cip_status status = write_row(call, row, value);
	struct cip_value present = { 0 };

	if (status != CIP_ATTRIBUTE_NOT_SETTABLE || !row->is_locked)
		return status;
	status = overlay_get(call, attribute, &present);
	return status == CIP_OK && present.number != value->number ? CIP_INVALID_ATTRIBUTE_VALUE
	                                                           : status;
}

enum cip_access overlay_access(const struct cip_call *call, const struct cip_attribute *attribute,
                               struct cip_range *range)
{
	const struct overlay_row *row = row_of(call, attribute);
	const struct target original = original_of(call, attribute);
	enum cip_access access = CIP_AS_LISTED;

	if (row->treatment == OVERLAY_BOUND) {
		if (range->max > INT32_MAX)
			range->max = INT32_MAX;
		access = row->bound->is_writable ? CIP_AS_LISTED : CIP_READ_ONLY;
	} else if (row->treatment == OVERLAY_UNCHANGED && original.call.object->access) {
		access = original.call.object->access(&original.call, original.attribute, range);
	}
	return row->is_locked ? CIP_AS_LISTED : access;
}

enum cip_status overlay_restore_defaults(const struct cip_call *call)
{
	const struct profile_binding *binding = call->context;

	return starter_offers(binding->starter, POINT_FACTORY_RESET)
	               ? binding->profile->device.restore_defaults(call)
	               : CIP_OK;
}
