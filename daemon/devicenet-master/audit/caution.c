/*
 * What an audit may send. It looks for faulty nodes, so it must not rely on a refusal: a node that
 * takes 2 for a BOOL would start its motor. So nothing goes to what is, or could be, a command.
 */
#include "devicenet-master/audit/auditor.h"

#define BIT(attribute) (UINT64_C(1) << (attribute))
#define FIRST_CLASS_SERVICE 0x4B
#define LAST_CLASS_SERVICE 0x63
#define NO_SERVICE 0xFF

/* A class that is not here gets no Set, and none of the services that a class may define. */
static const struct known_class {
	uint16_t id;
	uint8_t first_unused_service;
	uint64_t untouched; /* attributes of an instance */
} known_classes[] = {
	{ CIP_CLASS_IDENTITY, 0x4C, 0 },
	{ CIP_CLASS_MESSAGE_ROUTER, 0x4C, 0 },
	/* The MAC ID, the baud rate, and a counter that any Set clears. */
	{ CIP_CLASS_DEVICENET, 0x4F, BIT(1) | BIT(2) | BIT(4) },
	{ CIP_CLASS_ASSEMBLY, 0x4B, BIT(1) | BIT(2) | BIT(CIP_ASSEMBLY_DATA) },
	{ CIP_CLASS_CONNECTION, 0x50, 0 },
	{ CIP_CLASS_PARAMETER, 0x4C, BIT(1) | BIT(2) | BIT(3) }, /* the value and its link */
	{ CIP_CLASS_ACK_HANDLER, 0x4D, 0 },
	{ CIP_CLASS_MOTOR_DATA, NO_SERVICE, 0 },
	/* All but its status. Even NetCtrl at 0 can start a motor, from its terminals. */
	{ CIP_CLASS_CONTROL_SUPERVISOR, NO_SERVICE,
	  ~(BIT(0) | BIT(6) | BIT(7) | BIT(8) | BIT(9) | BIT(10) | BIT(11) | BIT(13) | BIT(14) |
	    BIT(15)) },
	{ CIP_CLASS_OVERLOAD, NO_SERVICE, 0 },
	{ CIP_CLASS_SOFTSTART, NO_SERVICE, 0 },
};

/* The codes that no common service has. The others include Start, Reset, Restore and Delete. */
static const struct {
	uint8_t first, last;
} unused_services[] = {
	{ 0x00, 0x00 }, { 0x0B, 0x0C }, { 0x0F, 0x0F },
	{ 0x12, 0x14 }, { 0x1F, 0x31 }, { 0x64, 0x7F },
};

static const struct attribute_path signs_of_running[] = {
	{ CIP_CLASS_CONTROL_SUPERVISOR, 1, ATTRIBUTE_RUNNING },
	{ CIP_CLASS_CONTROL_SUPERVISOR, 1, ATTRIBUTE_RUNNING_REVERSE },
	{ CIP_CLASS_SOFTSTART, 1, 3 }, /* at reference */
};

static const struct known_class *known_class(unsigned class_id)
{
	for (size_t i = 0; i < CIP_COUNT(known_classes); i++)
		if (known_classes[i].id == class_id)
			return &known_classes[i];
	return NULL;
}

bool audit_may_set(struct attribute_path path)
{
	const struct known_class *known = known_class(path.class_id);

	/* Vendors' own attributes begin at 100. */
	return known && path.attribute <= AUDIT_LAST_ATTRIBUTE &&
	       (path.instance == 0 || path.attribute >= 64 ||
	        !(known->untouched & BIT(path.attribute)));
}

bool audit_may_send_service(unsigned class_id, unsigned service)
{
	const struct known_class *known = known_class(class_id);
	/* A careless node ignores the top bit, and would take 0x86 for Start. */
	const unsigned code = service & ~(unsigned)CIP_RESPONSE;

	if (code >= FIRST_CLASS_SERVICE && code <= LAST_CLASS_SERVICE)
		return known && code >= known->first_unused_service;
	for (size_t i = 0; i < CIP_COUNT(unused_services); i++)
		if (code >= unused_services[i].first && code <= unused_services[i].last)
			return true;
	return false;
}

static void check_owner(struct auditor *auditor)
{
	const struct value *allocation = &auditor->reply.data;

	if (audit_get(auditor, audit_path(CIP_CLASS_DEVICENET, 1, ATTRIBUTE_ALLOCATION)) &&
	    allocation->size == 2) {
		if (allocation->bytes[0] != 0 &&
		    allocation->bytes[1] != auditor->client->master.settings.mac_id)
			audit_stop(auditor,
			           phrase_of("master %u owns the node, so --write is refused",
			                     allocation->bytes[1]));
	} else if (master_uses_ucmm(auditor->node)) {
		audit_stop(auditor, phrase_of("the node does not tell whether a master owns it, so "
		                              "--write is refused"));
	}
}

bool audit_may_write(struct auditor *auditor)
{
	check_owner(auditor);
	for (size_t i = 0; i < CIP_COUNT(signs_of_running); i++) {
		const struct attribute_path path = signs_of_running[i];

		if (!audit_object(auditor, path.class_id))
			continue;
		if (audit_get(auditor, path) ? auditor->reply.data.bytes[0] != 0
		                             : !audit_got(auditor, "08 14 16"))
			audit_stop(
				auditor,
				phrase_of("the motor may be running (%s is not 0), so --write is "
			                  "refused",
			                  names_path_text(path).text));
	}
	return !audit_has_stopped(auditor);
}

void audit_put_back(struct auditor *auditor, struct attribute_path path, const struct value *value)
{
	struct client *client = auditor->client;
	const uint64_t node = NODE_BIT(auditor->mac_id);
	const enum client_halt before = client_begin_tidying(client);
	const bool is_back = client_set(client, node, path, value) &&
	                     client_get(client, node, path) &&
	                     value_equal(&client_reply(client, auditor->mac_id)->data, value);

	client_end_tidying(client, before);
	if (is_back)
		return;
	fprintf(auditor->out, "%s: COULD NOT BE PUT BACK; set it to %s\n",
	        names_path_text(path).text, phrase_hex(value->bytes, value->size).text);
	audit_stop(auditor, phrase_of("a value could not be put back"));
}
