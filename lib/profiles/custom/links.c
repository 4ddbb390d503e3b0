/* Fields that show an attribute. A poll must not search, so each is looked up when the store
 * changes. */
#include "profiles/custom/parts.h"

#include "cip/attribute.h"

/* An attribute's register is read only while a field shows it, so its sample may be far older. */
#define OLDEST_SAMPLE_US 5000000

bool custom_can_show(const struct custom_profile *custom, const struct cip_attribute *attribute)
{
	const struct custom_value *value = &custom->values[attribute->key];

	return cip_type_width(attribute->type) > 0 &&
	       !(value->source == CUSTOM_POINT && value->point == POINT_CLOCK);
}

/* Also gives its object. NULL unless a field can show it. */
static const struct cip_attribute *find_parameter(const struct custom_profile *custom,
                                                  int64_t number, const struct cip_object **object)
{
	const struct cip_device *device = &custom->profile.device;

	for (size_t i = 0; i < device->object_count && number != 0; i++) {
		*object = &device->objects[i];
		for (size_t j = 0; j < (*object)->attribute_count; j++) {
			const struct cip_attribute *attribute = &(*object)->attributes[j];

			if (attribute->parameter == number)
				return custom_can_show(custom, attribute) ? attribute : NULL;
		}
	}
	return NULL;
}

static int64_t record_of(struct cip_call call, const struct cip_object *object,
                         const struct cip_attribute *attribute)
{
	struct cip_value value;

	call.object = object;
	cip_attribute_value(&call, attribute, &value);
	return value.number;
}

static void follow(const struct cip_call *call, const struct custom_value *value)
{
	struct profile_binding *binding = call->context;
	union custom_slot *slots = custom_memory_of(binding)->slots;
	struct custom_link *link = &slots[value->slot].link;
	const struct cip_attribute *attribute = value->attribute;
	const struct cip_object *object = value->object;
	const struct custom_value *shown;

	if (value->source == CUSTOM_CHOSEN)
		attribute = find_parameter(custom_of(binding), record_of(*call, object, attribute),
		                           &object);
	if (attribute && attribute->flags & CIP_STORED)
		link->record = record_of(*call, object, attribute);
	if (attribute == link->shown)
		return;
	link->shown = attribute;
	binding->fields_have_changed = true;
	shown = custom_shown(binding, value);
	if (shown && shown->source == CUSTOM_REGISTER &&
	    call->now_us - slots[shown->slot].sample.asked_us > OLDEST_SAMPLE_US)
		slots[shown->slot].sample.is_known = false;
}

void custom_links_follow(const struct cip_call *call)
{
	for (const struct custom_value *value = custom_of(call->context)->links; value;
	     value = value->next)
		follow(call, value);
}
