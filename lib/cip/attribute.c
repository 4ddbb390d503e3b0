#include "cip/attribute.h"

#include "cip/server.h"
#include "cip/store.h"

const struct cip_attribute *cip_find_attribute(const struct cip_object *object, unsigned id)
{
	for (size_t i = 0; i < object->attribute_count; i++)
		if (object->attributes[i].id == id)
			return &object->attributes[i];
	return NULL;
}

struct cip_range cip_attribute_listed_range(const struct cip_attribute *attribute)
{
	if (attribute->min == 0 && attribute->max == 0)
		return cip_type_range(attribute->type);
	return (struct cip_range){ attribute->min, attribute->max };
}

static enum cip_access look_up(const struct cip_call *call, const struct cip_attribute *attribute,
                               struct cip_range *range)
{
	enum cip_access access = CIP_AS_LISTED;

	*range = cip_attribute_listed_range(attribute);
	if (call->object->access && !(attribute->flags & CIP_STORED))
		access = call->object->access(call, attribute, range);
	return access == CIP_AS_LISTED && !(attribute->flags & CIP_SETTABLE) ? CIP_READ_ONLY
	                                                                     : access;
}

enum cip_access cip_attribute_access(const struct cip_call *call,
                                     const struct cip_attribute *attribute)
{
	struct cip_range range;

	return look_up(call, attribute, &range);
}

struct cip_range cip_attribute_range(const struct cip_call *call,
                                     const struct cip_attribute *attribute)
{
	struct cip_range range;

	look_up(call, attribute, &range);
	return range;
}

int64_t cip_attribute_default(const struct cip_call *call, const struct cip_attribute *attribute)
{
	if (cip_type_width(attribute->type) == 0)
		return 0;
	return cip_range_nearest(cip_attribute_range(call, attribute), attribute->initial);
}

size_t cip_attribute_record_size(const struct cip_attribute *attribute)
{
	const size_t width = cip_type_width(attribute->type);

	return CIP_RECORD_HEAD_SIZE + (width > 0 ? width : 1 + (size_t)attribute->max);
}

const char *cip_choice_text(const struct cip_attribute *attribute, int64_t value)
{
	for (const struct cip_choice *choice = attribute->choices; choice && choice->text; choice++)
		if (choice->value == value)
			return choice->text;
	return NULL;
}

static struct cip_key key_of(const struct cip_call *call, const struct cip_attribute *attribute)
{
	return (struct cip_key){ call->object->class_id, call->object->instance, attribute->id };
}

static void get_stored(const struct cip_call *call, const struct cip_attribute *attribute,
                       struct cip_value *value)
{
	struct cip_record record;

	if (cip_store_find(call->store, key_of(call, attribute), &record) &&
	    cip_decode(&(struct cip_reader){ .next = record.data, .left = record.size },
	               attribute->type, value) == CIP_OK)
		return;
	value->size = 0;
	if (attribute->initial_data)
		*value = *attribute->initial_data;
	value->number = attribute->initial;
}

enum cip_status cip_attribute_value(const struct cip_call *call,
                                    const struct cip_attribute *attribute, struct cip_value *value)
{
	value->number = 0;
	value->size = 0;
	if (cip_attribute_access(call, attribute) == CIP_ABSENT)
		return CIP_ATTRIBUTE_NOT_SUPPORTED;
	if (!(attribute->flags & CIP_STORED))
		return call->object->get ? call->object->get(call, attribute, value)
		                         : CIP_ATTRIBUTE_NOT_SUPPORTED;
	get_stored(call, attribute, value);
	return CIP_OK;
}

enum cip_status cip_attribute_get(const struct cip_call *call,
                                  const struct cip_attribute *attribute, struct cip_writer *writer)
{
	struct cip_value value;
	const enum cip_status status = cip_attribute_value(call, attribute, &value);

	if (status == CIP_OK)
		cip_encode(writer, attribute->type, &value);
	return status;
}

static enum cip_status check_value(const struct cip_call *call,
                                   const struct cip_attribute *attribute,
                                   const struct cip_value *value)
{
	const struct cip_range range = cip_attribute_range(call, attribute);

	if (cip_type_width(attribute->type) == 0) {
		if (value->size < range.min)
			return CIP_NOT_ENOUGH_DATA;
		return value->size > range.max ? CIP_TOO_MUCH_DATA : CIP_OK;
	}
	if (value->number < range.min || value->number > range.max ||
	    (attribute->choices && !cip_choice_text(attribute, value->number)))
		return CIP_INVALID_ATTRIBUTE_VALUE;
	return CIP_OK;
}

enum cip_status cip_attribute_set(const struct cip_call *call,
                                  const struct cip_attribute *attribute, struct cip_reader data)
{
	const enum cip_access access = cip_attribute_access(call, attribute);
	struct cip_record record = { key_of(call, attribute), (uint8_t)data.left, data.next };
	const bool fits_record = data.left <= UINT8_MAX;
	struct cip_value value;
	enum cip_status status;

	if (access != CIP_AS_LISTED)
		return access == CIP_ABSENT ? CIP_ATTRIBUTE_NOT_SUPPORTED
		                            : CIP_ATTRIBUTE_NOT_SETTABLE;
	status = cip_decode(&data, attribute->type, &value);
	if (status == CIP_OK)
		status = check_value(call, attribute, &value);
	if (status != CIP_OK)
		return status;
	if (!(attribute->flags & CIP_STORED))
		return call->object->set ? call->object->set(call, attribute, &value)
		                         : CIP_ATTRIBUTE_NOT_SETTABLE;

	if (value.number == attribute->initial && value.size == 0 && !attribute->initial_data)
		record.data = NULL;
	return fits_record ? cip_store_put(call, &record) : CIP_TOO_MUCH_DATA;
}

enum cip_status cip_get_initial(const struct cip_call *call, const struct cip_attribute *attribute,
                                struct cip_value *value)
{
	(void)call;
	value->number = attribute->initial;
	return CIP_OK;
}

enum cip_status cip_get_all(const struct cip_call *call, size_t request_size)
{
	enum cip_status status = request_size > 0 ? CIP_TOO_MUCH_DATA : CIP_OK;

	for (size_t i = 0; status == CIP_OK && i < call->object->attribute_count; i++)
		status = cip_attribute_get(call, &call->object->attributes[i], &call->reply->data);
	return status;
}

struct cip_writer cip_begin_bytes(struct cip_value *value)
{
	return (struct cip_writer){ .data = value->bytes, .capacity = sizeof(value->bytes) };
}

enum cip_status cip_end_bytes(struct cip_value *value, const struct cip_writer *writer)
{
	value->size = (uint8_t)writer->size;
	return writer->overrun ? CIP_REPLY_TOO_LARGE : CIP_OK;
}
