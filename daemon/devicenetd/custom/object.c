/* A custom profile's `objects`: what must hold between attributes, and between objects. */
#include "devicenetd/custom/parts.h"

#include "cip/attribute.h"
#include "cip/codes.h"
#include "cip/store.h"
#include "profiles/common/simulator.h"

#define MAX_OBJECTS 64
#define MAX_ATTRIBUTES 255
#define MAX_CLASS 0x4FF

static const struct setting_key keys[] = {
	{ "class", SETTING_INTEGER(struct cip_object, class_id, 1, MAX_CLASS), .required = true },
	{ "instance", SETTING_INTEGER(struct cip_object, instance, 0, UINT16_MAX) },
	{ "name", SETTING_OTHER },
	{ "attributes", SETTING_LIST, .required = true },
	{ 0 },
};

static const struct cip_object simulator = PROFILE_SIMULATOR_OBJECT;

/* What the objects read so far have used up. */
struct tally {
	struct custom_value *values;
	int value_count;
	size_t record_bytes;
	bool parameters[CUSTOM_FILE_MAX_PARAMETER + 1];
};

static bool is_common(uint16_t class_id)
{
	return class_id <= CIP_CLASS_CONNECTION || class_id == CIP_CLASS_PARAMETER ||
	       class_id == CIP_CLASS_ACK_HANDLER || class_id == PROFILE_SIMULATOR_CLASS;
}

static bool count_attribute(struct describing *in, const config_setting_t *group,
                            const struct cip_attribute *attribute, struct tally *tally)
{
	if (attribute->parameter && tally->parameters[attribute->parameter])
		return settings_fail(settings_member(group, "parameter"), in->problem,
		                     "an earlier attribute is already parameter %u",
		                     attribute->parameter);
	tally->parameters[attribute->parameter] = true;
	custom_file_raise(&in->custom_file->highest_instance, attribute->parameter);
	if (attribute->flags & CIP_STORED)
		tally->record_bytes += cip_attribute_record_size(attribute);
	return tally->record_bytes <= CIP_STORE_DEVICE_ROOM ||
	       settings_fail(settings_member(group, "record"), in->problem,
	                     "the records need %zu bytes, but there is room for %d; each takes %d "
	                     "bytes plus its size",
	                     tally->record_bytes, CIP_STORE_DEVICE_ROOM, CIP_RECORD_HEAD_SIZE);
}

static bool read_attributes(struct describing *in, const config_setting_t *list,
                            struct cip_object *object, struct tally *tally)
{
	bool ids[UINT8_MAX + 1] = { false };
	struct cip_attribute *attributes;

	object->attribute_count = settings_count(list);
	object->attributes = attributes =
		custom_file_allocate(in, list, object->attribute_count, sizeof(*attributes));
	if (!attributes)
		return false;
	for (unsigned i = 0; i < object->attribute_count; i++) {
		const config_setting_t *group = settings_at(list, i);
		struct cip_attribute *attribute = &attributes[i];

		attribute->key = tally->value_count++;
		if (!custom_file_read_attribute(in, group, attribute,
		                                &tally->values[attribute->key]) ||
		    !count_attribute(in, group, attribute, tally))
			return false;
		if (ids[attribute->id])
			return settings_fail(
				settings_member(group, "id"), in->problem,
				"an earlier attribute of this object already has id %u",
				attribute->id);
		ids[attribute->id] = true;
	}
	return true;
}

/* Reads an object without its attributes. The objects before it must have been read. */
static bool read_object(struct describing *in, const config_setting_t *group,
                        struct cip_object *object)
{
	const struct cip_object *earlier = in->custom_file->custom.profile.device.objects;

	*object = custom_object_template;
	object->instance = 1;
	object->name = "Parameters";
	if (!settings_read(group, keys, object, in->problem))
		return false;
	if (is_common(object->class_id))
		return settings_fail(settings_member(group, "class"), in->problem,
		                     "the gateway itself uses class 0x%02X; choose any up to 0x%X "
		                     "except 0x01 to 0x05, 0x0F, 0x2B and 0xC7",
		                     object->class_id, MAX_CLASS);
	for (; earlier < object; earlier++)
		if (earlier->class_id == object->class_id && earlier->instance == object->instance)
			return settings_fail(
				group, in->problem,
				"an earlier object already has class 0x%02X and instance %u",
				object->class_id, object->instance);
	custom_file_raise(&in->custom_file->highest_class, object->class_id);
	custom_file_raise(&in->custom_file->highest_instance, object->instance);
	return custom_file_read_text(in, settings_member(group, "name"), CUSTOM_FILE_NAME_LIMIT,
	                             &object->name) &&
	       custom_file_check_count(in, settings_member(group, "attributes"), 1, MAX_ATTRIBUTES);
}

bool custom_file_read_objects(struct describing *in)
{
	const config_setting_t *list = settings_member(in->root, "objects");
	const unsigned count = settings_count(list);
	struct custom_profile *custom = &in->custom_file->custom;
	struct tally tally = { 0 };
	struct cip_object *objects;
	size_t value_count = 0;

	if (!custom_file_check_count(in, list, 0, MAX_OBJECTS))
		return false;
	objects = custom_file_allocate(in, in->root, count + 1, sizeof(*objects));
	if (!objects)
		return false;
	custom->profile.device.objects = objects;
	custom->profile.device.object_count = count + 1;
	objects[count] = simulator;
	for (unsigned i = 0; i < count; i++) {
		if (!read_object(in, settings_at(list, i), &objects[i]))
			return false;
		value_count += settings_count(settings_member(settings_at(list, i), "attributes"));
	}
	custom->values = tally.values =
		custom_file_allocate(in, in->root, value_count, sizeof(*tally.values));
	if (!tally.values)
		return false;
	for (unsigned i = 0; i < count; i++)
		if (!read_attributes(in, settings_member(settings_at(list, i), "attributes"),
		                     &objects[i], &tally))
			return false;
	return true;
}
