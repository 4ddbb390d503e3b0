/*
 * What the checks of an audit share. A check sends a request, and then judges the reply. Once the
 * audit has stopped, nothing more is sent or judged, so a check need not test for that at each
 * step.
 */
#ifndef DEVICENET_MASTER_AUDIT_AUDITOR_H
#define DEVICENET_MASTER_AUDIT_AUDITOR_H

#include "cip/codes.h"
#include "cip/table.h"
#include "devicenet-master/audit/audit.h"

#define AUDIT_MS UINT64_C(1000)
#define AUDIT_LAST_ATTRIBUTE 99
#define AUDIT_MOST_CLASSES 256

enum audit_rule {
#define RULE(id, name, depth) RULE_##id,
#include "devicenet-master/audit/rules.def"
#undef RULE
	RULE_COUNT
};

struct audit_object {
	uint16_t class_id;
	uint16_t instance;
};

/* What the node has sent besides its replies. */
struct audit_heard {
	unsigned heartbeats, productions, duplicate_checks;
	uint8_t heartbeat_flags;
	bool produces_fragments;
	unsigned grants, checks_before_grant; /* of an Open or an Allocate */
	struct dn_frame odd_reply;            /* a malformed one to the latest request */
	enum audit_oddity {
		ODD_NOTHING,
		ODD_MAC_ID,
		ODD_XID,
		ODD_SIZE,
	} oddity;
};

struct auditor {
	struct client *client;
	uint8_t mac_id;
	struct master_node *node;
	FILE *out;

	/* The latest exchange. */
	struct master_request request;
	struct master_reply reply;
	bool is_asking, follows_silence;
	struct audit_heard heard;

	/* Each class with one of its instances, or with 0 if none was found. */
	struct audit_object objects[AUDIT_MOST_CLASSES];
	size_t object_count;

	unsigned long requests, silences;
	uint64_t slowest_us;
	unsigned long findings[RULE_COUNT];
	struct phrase skipped[RULE_COUNT];
	struct phrase stop_reason;
};

static inline struct attribute_path audit_path(unsigned class_id, unsigned instance, unsigned id)
{
	return (struct attribute_path){ (uint16_t)class_id, (uint16_t)instance, (uint8_t)id };
}

/* exchange.c. The requests return true for a success, and leave it in `reply`. */
/* For client.overhear. The context is the auditor. */
void audit_overhear(void *context, const struct dn_frame *frame);
bool audit_connect(struct auditor *auditor);
bool audit_ask(struct auditor *auditor, const struct master_request *request);
/* For a request that the node may ignore. It waits only a short time. */
void audit_try(struct auditor *auditor, const struct master_request *request);
bool audit_get(struct auditor *auditor, struct attribute_path path);
bool audit_get_number(struct auditor *auditor, struct attribute_path path, uint8_t type,
                      double *number);
bool audit_set(struct auditor *auditor, struct attribute_path path, const struct value *value);
bool audit_service(struct auditor *auditor, uint8_t service, unsigned class_id, unsigned instance);
/* Asks on the present connection, without making sure that it exists. */
bool audit_is_connected(struct auditor *auditor);
uint16_t audit_explicit_instance(const struct auditor *auditor);
void audit_send(struct auditor *auditor, struct dn_frame frame);
uint64_t audit_now_us(struct auditor *auditor);
void audit_wait_until(struct auditor *auditor, uint64_t deadline_us);
/* Waits for one of the counts in `heard` to reach `wanted`. */
bool audit_await(struct auditor *auditor, const unsigned *count, unsigned wanted, uint64_t time_us);

/*
 * findings.c. A list of `answers` is like "ok 0E 09/11 none": success, an error with any additional
 * code, one with that additional code, and silence.
 */
bool audit_got(const struct auditor *auditor, const char *answers);
bool audit_expect(struct auditor *auditor, enum audit_rule rule, const char *answers);
/* A finding about the latest exchange, unless `holds`. */
__attribute__((format(printf, 4, 5))) bool
audit_require(struct auditor *auditor, enum audit_rule rule, bool holds, const char *wanted, ...);
struct audit_finding {
	const char *place, *sent, *got, *wanted;
};
void audit_find(struct auditor *auditor, enum audit_rule rule, struct audit_finding finding);
void audit_skip(struct auditor *auditor, enum audit_rule rule, const char *what);
void audit_stop(struct auditor *auditor, struct phrase reason);
bool audit_has_stopped(const struct auditor *auditor);
bool audit_report(struct auditor *auditor, enum audit_depth depth);

/* objects.c */
void audit_find_objects(struct auditor *auditor);
void audit_read_objects(struct auditor *auditor);
/* NULL if the node lacks the class. */
const struct audit_object *audit_object(const struct auditor *auditor, unsigned class_id);

/* caution.c: what may be sent without commanding a motor. */
/* Stops the audit if the motor runs, or if another master owns the node. */
bool audit_may_write(struct auditor *auditor);
bool audit_may_set(struct attribute_path path);
bool audit_may_send_service(unsigned class_id, unsigned service);
/* Works even after an interruption. Stops the audit if it fails. */
void audit_put_back(struct auditor *auditor, struct attribute_path path, const struct value *value);

/* settings.c. `limits` may be NULL. False if the node does not take the present value. */
bool audit_setting(struct auditor *auditor, struct attribute_path path, uint8_t type,
                   const struct value_range *limits);
/* Sets a timer, and checks the reply. Gives the time in force, in ms. */
bool audit_set_timer(struct auditor *auditor, struct attribute_path path, unsigned *time_ms);
void audit_write_objects(struct auditor *auditor);

/* connections.c. This allocates afresh, and is false if the node does not offer the choice. */
bool audit_allocate(struct auditor *auditor, uint8_t choice);
void audit_release(struct auditor *auditor);
/* The Sets that an I/O connection takes and refuses once it has left Configuring. */
void audit_set_established(struct auditor *auditor, uint16_t instance, uint32_t ever_settable);
/* The same while it is Configuring. Returns bit N for each attribute N that took a Set. */
uint32_t audit_set_configuring(struct auditor *auditor, uint16_t instance);

/* The other stages, each in a file of its own. */
void audit_identity(struct auditor *auditor);
void audit_write_profile(struct auditor *auditor);
void audit_read_parameters(struct auditor *auditor);
void audit_write_parameters(struct auditor *auditor);
void audit_services(struct auditor *auditor);
void audit_connections(struct auditor *auditor);
void audit_explicit_timeouts(struct auditor *auditor);
void audit_watchdogs(struct auditor *auditor);
void audit_production(struct auditor *auditor);
void audit_restart(struct auditor *auditor);

#endif
