/* The explicit connection's watchdog, and the heartbeat that tells of it. */
#include "devicenet-master/audit/auditor.h"

#define HEARTBEAT_WAIT_US (3000 * AUDIT_MS)
#define SYSTEM_FAULT 0x04
#define RESERVED_FLAGS 0xF8

static const struct attribute_path interval = { CIP_CLASS_IDENTITY, 1, 10 };

static const struct timeout {
	unsigned epr_ms; /* 0 leaves a new connection untouched */
	unsigned gone_after_ms;
} timeouts[] = { { 0, 13000 }, { 1000, 5000 } };

static void judge_heartbeat(struct auditor *auditor, bool came)
{
	const uint8_t flags = auditor->heard.heartbeat_flags;
	const struct phrase got = came ? phrase_of("a heartbeat with the flags 0x%02X", flags)
	                               : phrase_of("no heartbeat");
	struct audit_finding finding = { "identity/1",
		                         "nothing until the explicit connection had timed out",
		                         got.text,
		                         "a heartbeat each second with the system fault, bit 2" };

	if (!came || !(flags & SYSTEM_FAULT))
		audit_find(auditor, RULE_HEARTBEAT, finding);
	finding.wanted = "0 in bits 3 to 7";
	if (came && flags & RESERVED_FLAGS)
		audit_find(auditor, RULE_RESERVED_BITS, finding);
}

static void check_timeout(struct auditor *auditor, const struct timeout *timeout,
                          bool has_heartbeat)
{
	struct master_node *node = auditor->node;
	unsigned epr_ms = timeout->epr_ms;
	uint64_t epr_us;
	bool came;

	if (audit_has_stopped(auditor))
		return;
	client_release(auditor->client, NODE_BIT(auditor->mac_id), DN_CHOICE_EXPLICIT);
	if (!audit_connect(auditor))
		return;
	if (epr_ms && !audit_set_timer(auditor,
	                               audit_path(CIP_CLASS_CONNECTION,
	                                          audit_explicit_instance(auditor), ATTRIBUTE_EPR),
	                               &epr_ms)) {
		audit_expect(auditor, RULE_CONNECTION_SET, "ok");
		return;
	}
	/* The engine must neither keep the connection alive, nor decide by itself that it is gone.
	 */
	epr_us = node->explicit_epr_us;
	node->explicit_epr_us = 0;
	audit_wait_until(auditor, audit_now_us(auditor) + timeout->gone_after_ms * AUDIT_MS);
	came = audit_is_connected(auditor);
	if (audit_require(auditor, RULE_EXPLICIT_TIMEOUT, !came,
	                  "no answer, after %u s of silence with a packet rate of %s",
	                  timeout->gone_after_ms / 1000, phrase_time(epr_us).text) &&
	    has_heartbeat)
		judge_heartbeat(auditor,
		                audit_await(auditor, &auditor->heard.heartbeats,
		                            auditor->heard.heartbeats + 1, HEARTBEAT_WAIT_US));
	node->explicit_epr_us = epr_us;
	node->doubtful = true;
}

void audit_explicit_timeouts(struct auditor *auditor)
{
	const bool has_interval = audit_get(auditor, interval);
	const struct value before = auditor->reply.data;
	const bool has_heartbeat =
		has_interval && audit_set(auditor, interval, &(struct value){ 1, { 1 } });
	const bool is_changed = has_interval && auditor->reply.outcome != MASTER_ERROR;

	if (!has_heartbeat)
		audit_skip(auditor, RULE_HEARTBEAT, "the node has no heartbeat that can be set");
	for (size_t i = 0; i < CIP_COUNT(timeouts); i++)
		check_timeout(auditor, &timeouts[i], has_heartbeat);
	if (is_changed)
		audit_put_back(auditor, interval, &before);
}
