/* A custom profile's `objects`: what must hold between attributes, and between objects. */
#include "devicenetd/custom/parts.h"

#include "cip/attribute.h"
#include "cip/codes.h"
#include "cip/store.h"
#include "profiles/common/simulator.h"

#define MAX_ATTRIBUTES 256

static const struct setting_key keys[] = {
	{ "class", SETTING_INTEGER(struct cip_object, class_id, 1, CUSTOM_FILE_MAX_CLASS),
	  .required = true },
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
	struct cip_object *next_alias;
	size_t record_bytes;
	bool parameters[CUSTOM_FILE_MAX_PARAMETER + 1];
};

static bool claim_parameter(struct describing *in, const config_setting_t *setting, uint16_t number,
                            struct tally *tally)
{
	if (number && tally->parameters[number])
		return settings_fail(setting, in->problem,
		                     "an earlier attribute is already parameter %u", number);
	tally->parameters[number] = true;
	custom_file_raise(&in->custom_file->highest_instance, number);
	return true;
}

/* Each further number is a copy of the row, in an object that extends the attribute's own. */
static bool read_aliases(struct describing *in, const config_setting_t *list,
                         const struct cip_object *object, const struct cip_attribute *attribute,
                         struct tally *tally)
{
	if (list && !attribute->parameter)
		return settings_fail(list, in->problem, "allowed only beside the key parameter");
	if (!custom_file_check_count(in, list, 0, CUSTOM_FILE_MAX_ALIASES))
		return false;
	for (unsigned i = 0; i < settings_count(list); i++) {
		struct cip_attribute *row = custom_file_allocate(in, list, 1, sizeof(*row));
		struct cip_object *alias = tally->next_alias++;
		int64_t number;

		if (!row ||
		    !settings_get_integer(settings_at(list, i), 1, CUSTOM_FILE_MAX_PARAMETER,
		                          &number, in->problem) ||
		    !claim_parameter(in, list, (uint16_t)number, tally))
			return false;
		*row = *attribute;
		row->parameter = (uint16_t)number;
		*alias = *object;
		alias->attributes = row;
		alias->attribute_count = 1;
		alias->extends = true;
	}
	return true;
}

/* A status, or a list of the status and the additional code. */
static bool read_error(struct describing *in, const config_setting_t *setting,
                       struct custom_error *error)
{
	const bool is_pair =
		setting && settings_count(setting) == 2 && config_setting_is_list(setting);
	int64_t general = 0, additional = CIP_NO_ADDITIONAL_STATUS;

	if (setting && !settings_get_integer(is_pair ? settings_at(setting, 0) : setting, 1,
	                                     UINT8_MAX, &general, in->problem))
		return false;
	if (is_pair &&
	    !settings_get_integer(settings_at(setting, 1), 0, UINT8_MAX, &additional, in->problem))
		return false;
	*error = (struct custom_error){ (uint8_t)general, (uint8_t)additional };
	return true;
}

static bool read_errors(struct describing *in, const config_setting_t *group,
                        struct cip_attribute *attribute, struct custom_value *value)
{
	const config_setting_t *get = settings_member(group, "get_error");
	const config_setting_t *set = settings_member(group, "set_error");
	const bool is_constant = settings_member(group, "constant");

	if (get && !is_constant)
		return settings_fail(get, in->problem, "only a constant can have this key");
	if (set && !is_constant &&
	    (!settings_member(group, "point") || attribute->flags & CIP_SETTABLE))
		return settings_fail(set, in->problem,
		                     "only a constant or a read-only point can have this key");
	/* Otherwise the node would refuse the Set itself, with its own status. */
	if (set)
		attribute->flags |= CIP_SETTABLE;
	return read_error(in, get, &value->get_error) && read_error(in, set, &value->set_error);
}

/* The node stores its address and its bit rate under these paths, and a record would share them. */
static bool check_node_settings(struct describing *in, const config_setting_t *group,
                                const struct cip_object *object,
                                const struct cip_attribute *attribute)
{
	return object->class_id != CIP_CLASS_DEVICENET ||
	       attribute->id >= CUSTOM_FILE_FIRST_VENDOR_ID || settings_member(group, "constant") ||
	       settings_fail(group, in->problem,
	                     "in class 0x03, an attribute below %d must be a constant",
	                     CUSTOM_FILE_FIRST_VENDOR_ID);
}

static bool count_attribute(struct describing *in, const config_setting_t *group,
                            const struct cip_attribute *attribute, struct tally *tally)
{
	if (!claim_parameter(in, settings_member(group, "parameter"), attribute->parameter, tally))
		return false;
	if (attribute->flags & CIP_STORED)
		tally->record_bytes += cip_attribute_record_size(attribute);
	return tally->record_bytes <= CIP_STORE_DEVICE_ROOM ||
	       settings_fail(settings_member(group, "record"), in->problem,
	                     "the records need %zu bytes, but there is room for %d; each takes %d "
	                     "bytes plus its size",
	                     tally->record_bytes, CIP_STORE_DEVICE_ROOM, CIP_RECORD_HEAD_SIZE);
}

static bool is_plain_setting(const struct custom_value *value)
{
	return value->source == CUSTOM_POINT && value->point < POINT_COUNT &&
	       starter_points[value->point].kind == STARTER_KIND_PARAMETER && !value->choices &&
	       !value->otherwise_text;
}

/* A node's `attributes` and `unserved` go by the key, to find rows that show the same setting. */
static void share_key(struct cip_attribute *attribute, const struct custom_value *values)
{
	const struct custom_value *own = &values[attribute->key];

	for (const struct custom_value *other = values; is_plain_setting(own) && other < own;
	     other++) {
		if (other->point == own->point && other->unit == own->unit &&
		    other->steps == own->steps && other->counts == own->counts &&
		    other->is_real == own->is_real && other->is_signed == own->is_signed &&
		    is_plain_setting(other)) {
			attribute->key = (int)(other - values);
			return;
		}
	}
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
		    !read_errors(in, group, attribute, &tally->values[attribute->key]) ||
		    !check_node_settings(in, group, object, attribute) ||
		    !count_attribute(in, group, attribute, tally))
			return false;
		share_key(attribute, tally->values);
		if (!read_aliases(in, settings_member(group, "also_parameters"), object, attribute,
		                  tally))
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
	object->extends = custom_file_is_common_class(object->class_id);
	if (object->class_id == PROFILE_SIMULATOR_CLASS)
		return settings_fail(settings_member(group, "class"), in->problem,
		                     "the gateway itself uses class 0x%02X; choose another",
		                     object->class_id);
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

static size_t count_aliases(const config_setting_t *objects)
{
	size_t count = 0;

	for (unsigned i = 0; i < settings_count(objects); i++) {
		const config_setting_t *list =
			settings_member(settings_at(objects, i), "attributes");

		for (unsigned j = 0; j < settings_count(list); j++)
			count += settings_count(
				settings_member(settings_at(list, j), "also_parameters"));
	}
	return count;
}

bool custom_file_read_objects(struct describing *in)
{
	const config_setting_t *list = settings_member(in->root, "objects");
	const unsigned count = settings_count(list);
	const size_t total = count + count_aliases(list) + 1;
	struct custom_profile *custom = &in->custom_file->custom;
	struct tally tally = { 0 };
	struct cip_object *objects;
	size_t value_count = 0;

	if (!custom_file_check_count(in, list, 0, CUSTOM_FILE_MAX_OBJECTS))
		return false;
	objects = custom_file_allocate(in, in->root, total, sizeof(*objects));
	if (!objects)
		return false;
	custom->profile.device.objects = objects;
	custom->profile.device.object_count = total;
	tally.next_alias = &objects[count];
	objects[total - 1] = simulator;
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
