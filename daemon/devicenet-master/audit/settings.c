/* Sets of attributes 0 to 99: the present value, and values that the node must refuse. */
#include "devicenet-master/audit/auditor.h"

#define ACK_TIMER 1
#define LANGUAGE 10

static const struct value zero = { .size = 1 };

static bool is_ack_timer(struct attribute_path path)
{
	return path.class_id == CIP_CLASS_ACK_HANDLER && path.attribute == ACK_TIMER;
}

bool audit_set_timer(struct auditor *auditor, struct attribute_path path, unsigned *time_ms)
{
	const struct value value = value_of_number(CIP_UINT, *time_ms);
	double in_force = 0, read_back;

	if (!audit_set(auditor, path, &value))
		return false;
	/* A node rounds up to its tick, but the longest time can only be rounded down. */
	if (!audit_require(auditor, RULE_SET_REPLY,
	                   value_number(CIP_UINT, &auditor->reply.data, &in_force) &&
	                           (in_force >= *time_ms || *time_ms == UINT16_MAX),
	                   "the time in force, a UINT of %u or more", *time_ms))
		return true;
	*time_ms = (unsigned)in_force;
	if (audit_get_number(auditor, path, CIP_UINT, &read_back))
		audit_require(auditor, RULE_SET_REPLY, read_back == in_force,
		              "%u, which the reply to the Set gave", *time_ms);
	return true;
}

struct probe {
	struct attribute_path path;
	struct value present;
};

/* A careless node stores a value first, and checks it afterwards. */
static bool is_unchanged(struct auditor *auditor, const struct probe *probe, enum audit_rule rule)
{
	if (!audit_get(auditor, probe->path))
		return false;
	return audit_require(auditor, rule, value_equal(&auditor->reply.data, &probe->present),
	                     "%s, as before the Set that the node refused",
	                     phrase_hex(probe->present.bytes, probe->present.size).text);
}

static void expect_refusal(struct auditor *auditor, const struct probe *probe,
                           const struct value *value, enum audit_rule rule, const char *answers)
{
	if (audit_has_stopped(auditor))
		return;
	audit_set(auditor, probe->path, value);
	audit_expect(auditor, rule, answers);
	if (auditor->reply.outcome != MASTER_ERROR || !is_unchanged(auditor, probe, rule))
		audit_put_back(auditor, probe->path, &probe->present);
}

static void probe_sizes(struct auditor *auditor, const struct probe *probe)
{
	struct value value = probe->present;

	value.size--;
	expect_refusal(auditor, probe, &value, RULE_REQUEST_SIZE, "13/FF");
	value.size += 2;
	value.bytes[value.size - 1] = 0;
	expect_refusal(auditor, probe, &value, RULE_REQUEST_SIZE, "15/FF");
}

static void probe_limit(struct auditor *auditor, const struct probe *probe, uint8_t type,
                        double number)
{
	const struct value_range range = value_type_range(type);

	if (number >= range.min && number <= range.max) {
		const struct value value = value_of_number(type, number);

		expect_refusal(auditor, probe, &value, RULE_SET_RANGE, "09/FF");
	}
}

bool audit_setting(struct auditor *auditor, struct attribute_path path, uint8_t type,
                   const struct value_range *limits)
{
	struct probe probe = { .path = path };
	size_t size;

	if (!audit_get(auditor, path))
		return false;
	probe.present = auditor->reply.data;
	size = probe.present.size;
	/* If the node refuses its present value, no other could be put back. */
	if (size > CIP_MAX_DATA || !audit_set(auditor, path, &probe.present)) {
		audit_require(auditor, RULE_SET_ACCESS, !audit_got(auditor, "13 14 15 16"),
		              "the value that Get gave taken, or refused as not settable");
		return false;
	}
	if (!is_ack_timer(path))
		audit_require(auditor, RULE_SET_REPLY, auditor->reply.data.size == 0,
		              "no data, since this is not a timer");
	/* A value of another size may be a list, of which a shorter one is valid too. */
	if (size == 1 || size == 2 || size == 4 || (type == CIP_SHORT_STRING && size > 0))
		probe_sizes(auditor, &probe);
	if (type == CIP_BOOL)
		expect_refusal(auditor, &probe, &(struct value){ 1, { 2 } }, RULE_BOOL, "09/FF");
	if (limits) {
		probe_limit(auditor, &probe, type, limits->min - 1);
		probe_limit(auditor, &probe, type, limits->max + 1);
	}
	return true;
}

static void write_class(struct auditor *auditor, struct attribute_path path)
{
	const bool has_language = path.class_id == CIP_CLASS_PARAMETER;
	const struct value value = audit_get(auditor, path) ? auditor->reply.data : zero;

	if (audit_got(auditor, "16") || (has_language && path.attribute == LANGUAGE) ||
	    value.size > CIP_MAX_DATA)
		return;
	audit_set(auditor, path, &value);
	audit_expect(auditor, RULE_CLASS_SET, has_language ? "08 0E 14" : "08");
}

static void write_instance(struct auditor *auditor, struct attribute_path path)
{
	if (audit_setting(auditor, path, names_format(path).type, NULL) ||
	    auditor->request.service != CIP_GET_ATTRIBUTE_SINGLE || !audit_got(auditor, "14"))
		return;
	audit_set(auditor, path, &zero);
	audit_expect(auditor, RULE_UNKNOWN_ATTRIBUTE, "14 08");
}

void audit_write_objects(struct auditor *auditor)
{
	audit_skip(auditor, RULE_SET_ACCESS,
	           "commands, outputs, the address, and whatever a vendor has defined");
	for (size_t i = 0; i < auditor->object_count && audit_may_write(auditor); i++) {
		const struct audit_object object = auditor->objects[i];

		for (unsigned id = 0; id <= AUDIT_LAST_ATTRIBUTE; id++) {
			const struct attribute_path path =
				audit_path(object.class_id, object.instance, id);

			if (audit_may_set(audit_path(object.class_id, 0, id)))
				write_class(auditor, audit_path(object.class_id, 0, id));
			/* A connection has rules of its own. */
			if (object.instance != 0 && object.class_id != CIP_CLASS_CONNECTION &&
			    audit_may_set(path))
				write_instance(auditor, path);
		}
	}
}
