#include "eds/rows.h"

#include "cip/attribute.h"
#include "cip/type.h"

static enum dn_config_error check_numbers(const struct cip_attribute *row)
{
	const struct cip_range type = cip_type_range(row->type);
	const struct cip_range limits = cip_attribute_listed_range(row);
	/* An initial value that is left out gives the nearest limit, unless the node serves it. */
	const bool has_initial =
		cip_type_width(row->type) > 0 && (row->initial != 0 || row->flags & CIP_STORED);

	if (row->decimals > CIP_MAX_DECIMALS)
		return DN_CONFIG_BAD_DECIMALS;
	if (limits.min > limits.max)
		return DN_CONFIG_MIN_ABOVE_MAX;
	if (limits.min < type.min || limits.max > type.max)
		return DN_CONFIG_LIMITS_OUTSIDE_TYPE;
	if (has_initial && (row->initial < limits.min || row->initial > limits.max))
		return DN_CONFIG_BAD_INITIAL;
	return DN_CONFIG_OK;
}

/* Two objects may have one address if `exists` chooses between them. */
static bool hides(const struct cip_object *earlier, const struct cip_object *object)
{
	return earlier->class_id == object->class_id && earlier->instance == object->instance &&
	       !earlier->exists && !object->exists && !earlier->extends && !object->extends;
}

static bool repeats_an_id(const struct cip_device *device, const struct cip_object *object,
                          const struct cip_attribute *row)
{
	for (const struct cip_object *earlier = device->objects; earlier < object; earlier++)
		if (hides(earlier, object) && cip_find_attribute(earlier, row->id))
			return true;
	return cip_find_attribute(object, row->id) != row;
}

static unsigned count_parameter(const struct cip_device *device, uint16_t number)
{
	unsigned count = 0;

	for (size_t i = 0; i < device->object_count; i++)
		for (size_t j = 0; j < device->objects[i].attribute_count; j++)
			count += device->objects[i].attributes[j].parameter == number;
	return count;
}

static enum dn_config_error check_row(const struct cip_device *device,
                                      const struct cip_object *object,
                                      const struct cip_attribute *row)
{
	if (repeats_an_id(device, object, row))
		return DN_CONFIG_DUPLICATE_ATTRIBUTE;
	if (row->parameter != 0 && count_parameter(device, row->parameter) > 1)
		return DN_CONFIG_DUPLICATE_PARAMETER;
	return check_numbers(row);
}

enum dn_config_error dn_eds_check_rows(const struct cip_device *device)
{
	enum dn_config_error error = DN_CONFIG_OK;

	for (size_t i = 0; i < device->object_count; i++) {
		const struct cip_object *object = &device->objects[i];

		for (size_t j = 0; j < object->attribute_count && error == DN_CONFIG_OK; j++)
			error = check_row(device, object, &object->attributes[j]);
	}
	return error;
}
