#include "cip/parameter.h"

#include "cip/attribute.h"
#include "cip/codes.h"
#include "cip/path.h"

enum {
	NAME_LIMIT = 16,
	UNITS_LIMIT = 4,
	HELP_LIMIT = 64
};

enum instance_attribute {
	VALUE = 1,
	LINK_SIZE,
	LINK,
	DESCRIPTOR,
	DATA_TYPE,
	DATA_SIZE,
	NAME,
	UNITS,
	HELP,
	MINIMUM,
	MAXIMUM,
	DEFAULT,
	MULTIPLIER,
	DIVISOR,
	BASE,
	OFFSET, /* attributes 17 to 20 are the links of these four scaling factors */
	DECIMALS = 21,
};

uint16_t cip_highest_parameter(const struct cip_device *device)
{
	uint16_t highest = 0;

	for (size_t i = 0; i < device->object_count; i++)
		for (size_t j = 0; j < device->objects[i].attribute_count; j++)
			if (device->objects[i].attributes[j].parameter > highest)
				highest = device->objects[i].attributes[j].parameter;
	return highest;
}

static void find_holder(struct cip_server *server, struct cip_parameter *parameter)
{
	const struct cip_object *object = parameter->call.object;
	struct cip_call other = parameter->call;
	const struct cip_attribute *row = NULL;

	if (object->extends &&
	    cip_find_object(server, object->class_id, object->instance, &other) &&
	    other.object->class_id == object->class_id &&
	    other.object->instance == object->instance)
		row = cip_find_attribute(other.object, parameter->attribute->id);
	parameter->holder = row ? other : parameter->call;
	parameter->held = row ? row : parameter->attribute;
}

static bool find_row(struct cip_server *server, const struct cip_call *call, uint16_t number,
                     struct cip_parameter *parameter)
{
	for (size_t i = 0; i < server->device->object_count; i++) {
		const struct cip_object *object = &server->device->objects[i];

		for (size_t j = 0; j < object->attribute_count; j++) {
			if (object->attributes[j].parameter != number)
				continue;
			parameter->call = cip_forward_call(server, object, call);
			parameter->attribute = &object->attributes[j];
			find_holder(server, parameter);
			return (!object->exists || object->exists(&parameter->call)) &&
			       cip_attribute_access(&parameter->call, parameter->attribute) !=
			               CIP_ABSENT;
		}
	}
	return false;
}

/* Tools read every number up to the highest, so a number without a row gets this one. */
static const struct cip_attribute reserved_row = {
	.id = VALUE,
	.type = CIP_USINT,
	.name = CIP_RESERVED_TEXT,
	.help = "This device does not have this parameter",
};

static const struct cip_object reserved_object = { .class_id = CIP_CLASS_PARAMETER,
	                                           .get = cip_get_initial };

bool cip_find_parameter(struct cip_server *server, const struct cip_call *call, uint16_t number,
                        struct cip_parameter *parameter)
{
	parameter->number = number;
	if (find_row(server, call, number, parameter))
		return true;
	parameter->call = parameter->holder = cip_forward_call(server, &reserved_object, call);
	parameter->attribute = parameter->held = &reserved_row;
	return false;
}

struct cip_key cip_parameter_link(const struct cip_parameter *parameter)
{
	const struct cip_object *object = parameter->call.object;
	const uint16_t instance = object == &reserved_object ? parameter->number : object->instance;

	return (struct cip_key){ object->class_id, instance, parameter->attribute->id };
}

uint16_t cip_parameter_descriptor(const struct cip_parameter *parameter)
{
	const struct cip_attribute *attribute = parameter->attribute;
	const bool settable =
		cip_attribute_access(&parameter->holder, parameter->held) == CIP_AS_LISTED;

	return (uint16_t)((attribute->choices ? CIP_DESCRIPTOR_ENUMERATED : 0) |
	                  (attribute->decimals > 0 ? CIP_DESCRIPTOR_SCALED : 0) |
	                  (settable ? 0 : CIP_DESCRIPTOR_READ_ONLY) |
	                  (attribute->flags & CIP_MONITOR ? CIP_DESCRIPTOR_MONITOR : 0));
}

uint16_t cip_parameter_divisor(const struct cip_parameter *parameter)
{
	uint16_t divisor = 1;

	for (unsigned i = 0; i < parameter->attribute->decimals; i++)
		divisor *= 10;
	return divisor;
}

uint8_t cip_parameter_size(const struct cip_parameter *parameter)
{
	const size_t width = cip_type_width(parameter->attribute->type);

	return width > 0 ? (uint8_t)width : 1;
}

static void write_link(const struct cip_parameter *parameter, unsigned id, struct cip_writer *reply)
{
	uint8_t bytes[CIP_MAX_PATH];
	struct cip_writer path = { .data = bytes, .capacity = sizeof(bytes) };

	cip_write_path(&path, cip_parameter_link(parameter));
	if (id == LINK_SIZE)
		cip_write_u8(reply, (uint8_t)path.size);
	else
		cip_write_bytes(reply, bytes, path.size);
}

/* A string's limits are lengths, and its default is empty: one byte in each case. */
static void write_limit(const struct cip_parameter *parameter, unsigned id,
                        struct cip_writer *reply)
{
	const struct cip_range range = cip_attribute_range(&parameter->call, parameter->attribute);
	const int64_t limits[] = { range.min, range.max,
		                   cip_attribute_default(&parameter->call, parameter->attribute) };

	cip_write_uint(reply, cip_bits_of_number(parameter->attribute->type, limits[id - MINIMUM]),
	               cip_parameter_size(parameter));
}

static void describe(const struct cip_parameter *parameter, unsigned id, struct cip_writer *reply)
{
	const struct cip_attribute *attribute = parameter->attribute;

	switch (id) {
	case LINK_SIZE:
	case LINK:
		write_link(parameter, id, reply);
		break;
	case DESCRIPTOR:
		cip_write_u16(reply, cip_parameter_descriptor(parameter));
		break;
	case DATA_TYPE:
		cip_write_u8(reply, (uint8_t)attribute->type);
		break;
	case DATA_SIZE:
		cip_write_u8(reply, cip_parameter_size(parameter));
		break;
	case NAME:
		cip_write_text(reply, attribute->name, NAME_LIMIT);
		break;
	case UNITS:
		cip_write_text(reply, attribute->units, UNITS_LIMIT);
		break;
	case HELP:
		cip_write_text(reply, attribute->help, HELP_LIMIT);
		break;
	case MINIMUM:
	case MAXIMUM:
	case DEFAULT:
		write_limit(parameter, id, reply);
		break;
	case DIVISOR:
		cip_write_u16(reply, cip_parameter_divisor(parameter));
		break;
	case DECIMALS:
		cip_write_u8(reply, attribute->decimals);
		break;
	default:
		cip_write_u16(reply, id == MULTIPLIER || id == BASE ? 1 : 0);
	}
}

static enum cip_status get_range(const struct cip_parameter *parameter, unsigned first,
                                 unsigned last, const struct cip_reader *request)
{
	struct cip_writer *reply = &parameter->call.reply->data;
	enum cip_status status = cip_read_end(request);

	for (unsigned id = first; status == CIP_OK && id <= last; id++) {
		if (id == VALUE)
			status = cip_attribute_get(&parameter->holder, parameter->held, reply);
		else
			describe(parameter, id, reply);
	}
	return status;
}

/* Tools send the value as one byte, or in the parameter's own size. */
static enum cip_status get_enum_string(const struct cip_parameter *parameter,
                                       struct cip_reader request)
{
	const struct cip_attribute *attribute = parameter->attribute;
	const struct cip_range range = cip_attribute_range(&parameter->call, attribute);
	const bool is_short = request.left == 1 && cip_type_width(attribute->type) != 1;
	struct cip_value value;
	enum cip_status status;
	const char *text;

	if (!attribute->choices)
		return CIP_SERVICE_NOT_SUPPORTED;
	status = cip_decode(&request, is_short ? CIP_USINT : attribute->type, &value);
	if (status != CIP_OK)
		return status;
	if (value.number < range.min || value.number > range.max)
		return CIP_INVALID_PARAMETER;
	/* Tools ask for every value between the limits. A Set still refuses one without a choice.
	 */
	text = cip_choice_text(attribute, value.number);
	cip_write_text(&parameter->call.reply->data, text ? text : CIP_RESERVED_TEXT, CIP_MAX_DATA);
	return CIP_OK;
}

enum cip_status cip_serve_parameter(struct cip_server *server, const struct cip_call *call,
                                    const struct cip_request *request)
{
	struct cip_reader data = request->data;
	struct cip_parameter parameter;
	unsigned id;

	if (!cip_find_parameter(server, call, request->instance, &parameter) &&
	    request->instance > cip_highest_parameter(server->device))
		return CIP_OBJECT_DOES_NOT_EXIST;
	if (request->service == CIP_GET_ATTRIBUTES_ALL)
		return get_range(&parameter, VALUE, DECIMALS, &data);
	if (request->service == CIP_GET_ENUM_STRING)
		return get_enum_string(&parameter, data);
	if (request->service != CIP_GET_ATTRIBUTE_SINGLE &&
	    request->service != CIP_SET_ATTRIBUTE_SINGLE)
		return CIP_SERVICE_NOT_SUPPORTED;

	id = cip_read_u8(&data);
	if (data.overrun)
		return CIP_NOT_ENOUGH_DATA;
	if (id < VALUE || id > DECIMALS)
		return CIP_ATTRIBUTE_NOT_SUPPORTED;
	if (request->service == CIP_GET_ATTRIBUTE_SINGLE)
		return get_range(&parameter, id, id, &data);
	if (id != VALUE)
		return CIP_ATTRIBUTE_NOT_SETTABLE;
	return cip_attribute_set(&parameter.holder, parameter.held, data);
}
