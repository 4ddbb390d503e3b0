/* Service codes that no object has. */
#include "devicenet-master/audit/auditor.h"

/* Once a node has ignored this many codes above 127, each further object gets only the last. */
#define ENOUGH_IGNORED 64

static void sweep(struct auditor *auditor, struct audit_object object, unsigned *ignored)
{
	const bool is_thorough = *ignored < ENOUGH_IGNORED;

	for (unsigned code = 0; code <= UINT8_MAX; code++) {
		const struct master_request request = { .service = (uint8_t)code,
			                                .class_id = object.class_id,
			                                .instance = object.instance };

		if (!audit_may_send_service(object.class_id, code))
			continue;
		if (!(code & CIP_RESPONSE)) {
			audit_ask(auditor, &request);
			/* A class without services need not be an object. */
			if (object.instance != 0 || !audit_got(auditor, "16"))
				audit_expect(auditor, RULE_UNKNOWN_SERVICE, "08");
		} else if (is_thorough || code == UINT8_MAX) {
			audit_try(auditor, &request);
			*ignored += audit_got(auditor, "none");
			if (object.instance != 0 || !audit_got(auditor, "16"))
				audit_expect(auditor, RULE_UNKNOWN_SERVICE, "08 20 none");
		}
	}
}

void audit_services(struct auditor *auditor)
{
	unsigned ignored = 0;

	audit_skip(auditor, RULE_UNKNOWN_SERVICE,
	           "codes that have a meaning, or that a vendor may use");
	for (size_t i = 0; i < auditor->object_count && audit_may_write(auditor); i++) {
		struct audit_object object = auditor->objects[i];

		if (object.class_id == CIP_CLASS_CONNECTION)
			object.instance = audit_explicit_instance(auditor);
		if (object.instance != 0)
			sweep(auditor, object, &ignored);
		sweep(auditor, (struct audit_object){ object.class_id, 0 }, &ignored);
	}
	if (ignored >= ENOUGH_IGNORED)
		audit_skip(auditor, RULE_UNKNOWN_SERVICE,
		           "most codes above 127, after the node had ignored 64");
}
