/* What a Set of the Connection object must answer, in each state. */
#include "devicenet-master/audit/auditor.h"
#include "devicenet-master/data/epath.h"

#define BIT(attribute) (UINT32_C(1) << (attribute))
#define WATCHDOG_ACTION 12
#define FIRST_UNUSED 20 /* 18 and 19 are optional */
#define DELETE 0x09
#define LONG_EPR_MS 60000

enum column {
	EXPLICIT,
	CONFIGURING,
	ESTABLISHED, /* or Timed Out */
	COLUMNS
};

/* NULL means 0C if the attribute was settable while Configuring, and else 0E. */
static const struct row {
	uint32_t attributes;
	const char *answers[COLUMNS];
} rows[] = {
	{ BIT(0) | BIT(10) | BIT(11), { "14", "14", "14" } },
	{ BIT(1) | BIT(2) | BIT(13) | BIT(15), { "0E", "0E", "0E" } },
	{ BIT(3) | BIT(6) | BIT(7) | BIT(8) | BIT(14) | BIT(16), { "0E", "ok 0E", NULL } },
	{ BIT(4) | BIT(5), { "0E", "ok 0E", "ok 0E" } },
	{ BIT(12), { "ok 0E", "ok 0E", "ok 0E" } },
	{ BIT(17), { "0E", "ok", "ok 0E" } },
};

static const struct kind {
	uint8_t choice;
	uint16_t instance;
} kinds[] = {
	{ DN_CHOICE_POLL, DN_INSTANCE_POLL },
	{ DN_CHOICE_STROBE, DN_INSTANCE_STROBE },
	{ DN_CHOICE_COS, DN_INSTANCE_CHANGE },
	{ DN_CHOICE_CYCLIC, DN_INSTANCE_CHANGE },
};

static struct attribute_path of_connection(unsigned instance, unsigned attribute)
{
	return audit_path(CIP_CLASS_CONNECTION, instance, attribute);
}

void audit_release(struct auditor *auditor)
{
	if (!audit_has_stopped(auditor))
		client_release(auditor->client, NODE_BIT(auditor->mac_id), DN_IO_ALL);
}

bool audit_allocate(struct auditor *auditor, uint8_t choice)
{
	struct client *client = auditor->client;

	audit_release(auditor);
	if (!audit_connect(auditor))
		return false;
	if (!client_allocate(client, NODE_BIT(auditor->mac_id), choice)) {
		if (client_got_error(client, auditor->mac_id, CIP_OBJECT_STATE_CONFLICT))
			audit_stop(auditor, client_failure(client, auditor->mac_id));
		return false;
	}
	auditor->request = auditor->node->request;
	auditor->reply = auditor->node->reply;
	if (audit_require(auditor, RULE_REPLY_SIZE, auditor->reply.data.size == 1,
	                  "one byte, the body format"))
		audit_require(auditor, RULE_RESERVED_BITS, auditor->reply.data.bytes[0] <= 0x0F,
		              "0 in bits 4 to 7");
	return true;
}

/* Each attribute gets its present value, so that a node that takes it changes nothing. */
static bool set_present(struct auditor *auditor, struct attribute_path path, const char *answers)
{
	const struct value value =
		audit_get(auditor, path) ? auditor->reply.data : (struct value){ .size = 1 };

	if (path.attribute == ATTRIBUTE_INHIBIT_TIME && audit_got(auditor, "14"))
		answers = "14";
	else if (answers[0] == '1' && !audit_expect(auditor, RULE_UNKNOWN_ATTRIBUTE, answers))
		return false;
	if (value.size > CIP_MAX_DATA)
		return false;
	audit_set(auditor, path, &value);
	audit_expect(auditor, RULE_CONNECTION_SET, answers);
	if (audit_got(auditor, "ok") && path.attribute != ATTRIBUTE_INHIBIT_TIME)
		audit_require(auditor, RULE_SET_REPLY, auditor->reply.data.size == 0,
		              "no data, since this is not a timer");
	return audit_got(auditor, "ok");
}

static uint32_t set_column(struct auditor *auditor, uint16_t instance, enum column column,
                           uint32_t ever_settable)
{
	uint32_t settable = 0;

	for (const struct row *row = rows; row < rows + CIP_COUNT(rows); row++) {
		for (unsigned id = 0; id < FIRST_UNUSED; id++) {
			const char *answers = row->answers[column];

			if (!answers)
				answers = ever_settable & BIT(id) ? "0C" : "0E";
			if (row->attributes & BIT(id) &&
			    set_present(auditor, of_connection(instance, id), answers))
				settable |= BIT(id);
		}
	}
	return settable;
}

static void set_invalid(struct auditor *auditor, struct attribute_path path,
                        const struct value *value)
{
	struct value present;

	if (!audit_get(auditor, path))
		return;
	present = auditor->reply.data;
	audit_set(auditor, path, value);
	audit_expect(auditor, RULE_CONNECTION_SET, "09");
	/* Some nodes store a connection's path. */
	if (auditor->reply.outcome != MASTER_ERROR)
		audit_put_back(auditor, path, &present);
}

static uint32_t set_first_state(struct auditor *auditor, uint16_t instance, enum column column)
{
	const struct value to_class_0 = epath_encode(audit_path(0, 1, CIP_ASSEMBLY_DATA));
	const uint32_t settable = set_column(auditor, instance, column, 0);

	if (settable & BIT(WATCHDOG_ACTION))
		set_invalid(auditor, of_connection(instance, WATCHDOG_ACTION),
		            &(struct value){ 1, { UINT8_MAX } });
	for (unsigned id = ATTRIBUTE_PRODUCED_PATH; id <= ATTRIBUTE_CONSUMED_PATH; id += 2)
		if (settable & BIT(id))
			set_invalid(auditor, of_connection(instance, id), &to_class_0);
	return settable;
}

uint32_t audit_set_configuring(struct auditor *auditor, uint16_t instance)
{
	return set_first_state(auditor, instance, CONFIGURING);
}

void audit_set_established(struct auditor *auditor, uint16_t instance, uint32_t ever_settable)
{
	set_column(auditor, instance, ESTABLISHED, ever_settable);
}

static void set_unused(struct auditor *auditor, uint16_t instance)
{
	for (unsigned id = FIRST_UNUSED; id <= AUDIT_LAST_ATTRIBUTE; id++)
		set_present(auditor, of_connection(instance, id), "14");
}

static void set_packet_rate(struct auditor *auditor, uint16_t instance, unsigned rate_ms)
{
	if (!audit_set_timer(auditor, of_connection(instance, ATTRIBUTE_EPR), &rate_ms))
		audit_expect(auditor, RULE_CONNECTION_SET, "ok");
}

/* The connection is established, but gets no data. */
static bool check_kind(struct auditor *auditor, const struct kind *kind)
{
	uint32_t settable;

	if (!audit_allocate(auditor, kind->choice))
		return false;
	settable = audit_set_configuring(auditor, kind->instance);
	set_unused(auditor, kind->instance);
	audit_service(auditor, CIP_RESET, CIP_CLASS_CONNECTION, kind->instance);
	if (!audit_got(auditor, "08"))
		audit_expect(auditor, RULE_CONNECTION_RESET, "0C");
	set_packet_rate(auditor, kind->instance, LONG_EPR_MS);
	audit_set_established(auditor, kind->instance, settable);
	set_packet_rate(auditor, kind->instance, UINT16_MAX);
	return true;
}

/* `instance` is an I/O connection that exists, or 0. */
static void check_delete(struct auditor *auditor, uint16_t instance)
{
	if (!audit_service(auditor, DELETE, CIP_CLASS_CONNECTION, 0)) {
		audit_expect(auditor, RULE_CONNECTION_DELETE, "ok 08");
		return;
	}
	audit_require(auditor, RULE_CONNECTION_DELETE, !audit_is_connected(auditor),
	              "no answer, after Delete of the Connection class");
	if (instance == 0)
		return;
	audit_get(auditor, of_connection(instance, 1));
	audit_require(auditor, RULE_CONNECTION_DELETE, audit_got(auditor, "16"),
	              "error 0x16, after Delete of the Connection class");
}

void audit_connections(struct auditor *auditor)
{
	const uint16_t own = audit_explicit_instance(auditor);
	uint16_t allocated = 0;
	bool has_io = false;

	set_first_state(auditor, own, EXPLICIT);
	set_unused(auditor, own);
	set_packet_rate(auditor, own, MASTER_EXPLICIT_EPR_US / AUDIT_MS);
	for (size_t i = CIP_COUNT(kinds); i-- > 0;) {
		allocated = check_kind(auditor, &kinds[i]) ? kinds[i].instance : 0;
		has_io |= allocated != 0;
	}
	if (!has_io)
		audit_skip(auditor, RULE_CONNECTION_SET, "the node offers no I/O connection");
	check_delete(auditor, allocated);
	audit_release(auditor);
}
