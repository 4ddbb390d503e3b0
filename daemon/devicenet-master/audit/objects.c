/* Finding the node's classes, and reading attributes 0 to 99 of each. */
#include "devicenet-master/audit/auditor.h"

#define RESERVED_CLASS 0xC8 /* which no node has */
#define FIRST_VENDOR_CLASS 0x64
#define MOST_INSTANCES 16 /* that are searched; the Assembly class gets 255 */
#define OBJECT_LIST 1
#define REVISION 1

/* Errors for an attribute that exists, but cannot be read, or not now. */
#define UNREADABLE "02 0C 0F 10 11 2C"

/* The types of these classes' attributes are the same in every device. */
static const struct network_class {
	uint16_t id;
	uint16_t revision; /* the least; 0 if the class need not tell it */
} network_classes[] = {
	{ CIP_CLASS_IDENTITY, 1 },    { CIP_CLASS_MESSAGE_ROUTER, 1 }, { CIP_CLASS_DEVICENET, 2 },
	{ CIP_CLASS_ASSEMBLY, 2 },    { CIP_CLASS_CONNECTION, 1 },     { CIP_CLASS_PARAMETER, 0 },
	{ CIP_CLASS_ACK_HANDLER, 0 },
};

static const struct network_class *network_class(unsigned class_id)
{
	for (size_t i = 0; i < CIP_COUNT(network_classes); i++)
		if (network_classes[i].id == class_id)
			return &network_classes[i];
	return NULL;
}

const struct audit_object *audit_object(const struct auditor *auditor, unsigned class_id)
{
	for (size_t i = 0; i < auditor->object_count; i++)
		if (auditor->objects[i].class_id == class_id)
			return &auditor->objects[i];
	return NULL;
}

/* `no_object` is the error that this node gives for an object that it lacks. */
static bool exists(struct auditor *auditor, struct audit_object object, uint8_t no_object)
{
	/* Instances seldom have attribute 1, and a node may hide that among its missing objects. */
	if (audit_get(auditor, audit_path(object.class_id, object.instance, 1)) ||
	    (auditor->reply.outcome == MASTER_ERROR && !audit_got(auditor, "16") &&
	     auditor->reply.general != no_object))
		return true;
	return no_object != CIP_OBJECT_DOES_NOT_EXIST &&
	       audit_get(auditor, audit_path(object.class_id, object.instance, 3));
}

static void find_class(struct auditor *auditor, uint16_t class_id, uint8_t no_object)
{
	const unsigned last = class_id == CIP_CLASS_ASSEMBLY ? UINT8_MAX : MOST_INSTANCES;
	struct audit_object object = { class_id, 1 };

	if (class_id == CIP_CLASS_CONNECTION)
		object.instance = audit_explicit_instance(auditor);
	if (audit_object(auditor, class_id))
		return;
	if (!exists(auditor, object, no_object)) {
		if (!exists(auditor, (struct audit_object){ class_id, 0 }, no_object) &&
		    class_id != CIP_CLASS_ASSEMBLY)
			return;
		while (++object.instance <= last && !exists(auditor, object, no_object))
			continue;
		if (object.instance > last)
			object.instance = 0;
		if (object.instance == 0 && !exists(auditor, object, no_object))
			return;
	}
	if (auditor->object_count < AUDIT_MOST_CLASSES)
		auditor->objects[auditor->object_count++] = object;
	else
		audit_skip(auditor, RULE_UNKNOWN_ATTRIBUTE, "the classes after the first 256");
}

void audit_find_objects(struct auditor *auditor)
{
	uint8_t no_object = CIP_OBJECT_DOES_NOT_EXIST;
	struct value list = { 0 };
	struct cip_reader reader;

	audit_get(auditor, audit_path(RESERVED_CLASS, 1, 1));
	if (!audit_expect(auditor, RULE_UNKNOWN_OBJECT, "16") && audit_got(auditor, "ok"))
		audit_stop(auditor, phrase_of("the node claims to have every class"));
	if (auditor->reply.outcome == MASTER_ERROR)
		no_object = auditor->reply.general;
	for (uint16_t class_id = 1; class_id < RESERVED_CLASS; class_id++)
		find_class(auditor, class_id, no_object);

	/* Only the Message Router's list tells of higher classes. */
	if (audit_get(auditor, audit_path(CIP_CLASS_MESSAGE_ROUTER, 1, OBJECT_LIST)))
		list = auditor->reply.data;
	reader = (struct cip_reader){ .next = list.bytes, .left = list.size };
	for (cip_read_u16(&reader); reader.left >= 2;)
		find_class(auditor, cip_read_u16(&reader), no_object);
}

static void check_value(struct auditor *auditor, struct attribute_path path)
{
	const struct named_attribute *named = names_attribute(path);
	const struct value *value = &auditor->reply.data;

	if (!named || path.instance == 0)
		return;
	if (network_class(path.class_id) || named->type == CIP_BOOL)
		audit_require(auditor, RULE_REPLY_SIZE, value_fits(named->type, value),
		              "a value of type %s", value_type_name(named->type));
	if (named->type == CIP_BOOL)
		audit_require(auditor, RULE_BOOL, value->bytes[0] <= 1, "0 or 1");
}

static void check_request_size(struct auditor *auditor, struct attribute_path path)
{
	struct master_request request = client_attribute_request(path, NULL);

	request.data.size++;
	audit_ask(auditor, &request);
	audit_expect(auditor, RULE_REQUEST_SIZE, "15/FF");
	/* A path of format 4 has no place for a missing attribute. */
	if (auditor->node->format == BODY_PATH)
		return;
	request.data.size = 0;
	audit_ask(auditor, &request);
	audit_expect(auditor, RULE_REQUEST_SIZE, "13/FF");
}

static void read_object(struct auditor *auditor, struct audit_object object)
{
	bool has_get = false, has_value = false;

	/* Attribute 0 comes last, when it is known whether the object has the service at all. */
	for (unsigned i = 1; i <= AUDIT_LAST_ATTRIBUTE + 1; i++) {
		const struct attribute_path path = audit_path(object.class_id, object.instance,
		                                              i % (AUDIT_LAST_ATTRIBUTE + 1));
		const bool is_value = audit_get(auditor, path);

		if (is_value && (path.attribute != 0 || object.class_id >= FIRST_VENDOR_CLASS)) {
			check_value(auditor, path);
			if (!has_value)
				check_request_size(auditor, path);
			has_get = has_value = true;
		} else if (audit_got(auditor, UNREADABLE) && path.attribute != 0) {
			has_get = true;
		} else if (has_get || !audit_got(auditor, object.instance ? "08" : "08 16")) {
			has_get |= audit_expect(auditor, RULE_UNKNOWN_ATTRIBUTE, "14");
		}
	}
}

static void check_revision(struct auditor *auditor, unsigned class_id)
{
	const struct network_class *known = network_class(class_id);
	double revision = 0;

	if (!known || known->revision == 0)
		return;
	audit_get_number(auditor, audit_path(class_id, 0, REVISION), CIP_UINT, &revision);
	audit_require(auditor, RULE_CLASS_REVISION, revision >= known->revision,
	              "the class's revision, a UINT of %u or more", known->revision);
}

void audit_read_objects(struct auditor *auditor)
{
	for (size_t i = 0; i < auditor->object_count; i++) {
		const struct audit_object object = auditor->objects[i];

		check_revision(auditor, object.class_id);
		read_object(auditor, (struct audit_object){ object.class_id, 0 });
		if (object.instance != 0)
			read_object(auditor, object);
	}
}
