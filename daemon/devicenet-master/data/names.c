#include "devicenet-master/data/names.h"

#include <ctype.h>
#include <string.h>

#include "cip/codes.h"
#include "devicenet/protocol.h"

static const struct cip_choice allocation_errors[] = {
	{ DN_ERROR_OTHER_MASTER, "owned by another master" },
	{ DN_ERROR_BAD_CHOICE, "not possible for these connections" },
	{ DN_ERROR_NOT_UNCONNECTED, "this service needs a connection" },
	{ 0 },
};

bool names_same_path(struct attribute_path a, struct attribute_path b)
{
	return a.class_id == b.class_id && a.instance == b.instance && a.attribute == b.attribute;
}

const char *names_find(const struct cip_choice *list, int32_t value)
{
	while (list->text && list->value != value)
		list++;
	return list->text;
}

const struct named_class *names_class(uint16_t class_id)
{
	for (const struct named_class *named = names_classes; named->name; named++)
		if (named->id == class_id)
			return named;
	return NULL;
}

const struct named_attribute *names_attribute(struct attribute_path path)
{
	const struct named_class *named = names_class(path.class_id);

	if (!named || path.instance == 0)
		return NULL;
	for (const struct named_attribute *row = named->attributes; row->name; row++)
		if (row->id == path.attribute)
			return row;
	return NULL;
}

struct value_format names_format(struct attribute_path path)
{
	const struct named_attribute *row = names_attribute(path);

	if (!row)
		return (struct value_format){ .type = CIP_BYTES };
	return (struct value_format){ .type = row->type, .choices = row->choices };
}

struct phrase names_object_text(uint16_t class_id, uint16_t instance)
{
	const struct named_class *named = names_class(class_id);

	if (named)
		return phrase_of("%s/%u", named->name, instance);
	return phrase_of("0x%02X/%u", class_id, instance);
}

struct phrase names_path_text(struct attribute_path path)
{
	const struct named_attribute *row = names_attribute(path);
	struct phrase text = names_object_text(path.class_id, path.instance);

	if (row)
		phrase_add(&text, "/%s", row->name);
	else
		phrase_add(&text, "/%u", path.attribute);
	return text;
}

struct phrase names_service_text(uint8_t service)
{
	const char *name = names_find(names_services, service);

	return name ? phrase_of("%s", name) : phrase_of("service 0x%02X", service);
}

struct phrase names_request_text(uint8_t service, struct attribute_path path)
{
	const struct value_format choice = { .type = CIP_BYTE, .choices = names_choice_bits };

	if (path.class_id == CIP_CLASS_DEVICENET &&
	    (service == DN_ALLOCATE || service == DN_RELEASE))
		return phrase_of("%s %s", service == DN_ALLOCATE ? "allocate" : "release",
		                 value_number_text(&choice, path.attribute).text);
	if (service == CIP_GET_ATTRIBUTE_SINGLE || service == CIP_SET_ATTRIBUTE_SINGLE)
		return phrase_of("%s %s", names_service_text(service).text,
		                 names_path_text(path).text);
	return phrase_of("%s %s", names_service_text(service).text,
	                 names_object_text(path.class_id, path.instance).text);
}

struct phrase names_error_text(uint8_t general, uint8_t additional, bool of_allocation)
{
	const char *name = names_find(names_errors, general);
	const char *detail = of_allocation ? names_find(allocation_errors, additional) : NULL;
	struct phrase text = phrase_of("error 0x%02X", general);

	if (additional != CIP_NO_ADDITIONAL_STATUS)
		phrase_add(&text, "/0x%02X", additional);
	if (!name)
		return text;
	phrase_add(&text, " (");
	for (; *name; name++)
		phrase_add(&text, "%c", *name == '-' ? ' ' : *name);
	phrase_add(&text, "%s%s)", detail ? ": " : "", detail ? detail : "");
	return text;
}

bool names_are_same(const char *a, const char *b)
{
	for (;; a++, b++) {
		a += strspn(a, " _-");
		b += strspn(b, " _-");
		if (!*a || tolower((unsigned char)*a) != tolower((unsigned char)*b))
			return *a == *b;
	}
}

const char *names_open_refusal(uint8_t general, uint8_t additional)
{
	static const struct cip_choice refusals[] = {
		{ 0x0201, "group not offered" },
		{ 0x0202, "no connection free" },
		{ 0x0203, "no message ID free" },
		{ 0x0204, "message ID in use" },
		{ 0x2001, "group not valid" },
		{ 0x2002, "message ID not valid" },
		{ 0 },
	};

	return names_find(refusals, general << 8 | additional);
}
