/* Identity Reset: the types that a node must refuse, and its silence while it starts again. */
#include "devicenet-master/audit/auditor.h"

#define QUICK_CONNECT 10
#define CHECKS 2
#define START_US (30000 * AUDIT_MS)
#define SECOND_CHECK_US (5000 * AUDIT_MS)

static const uint8_t invalid_types[] = { 2, UINT8_MAX };

static bool reset(struct auditor *auditor, uint8_t type)
{
	auditor->heard.duplicate_checks = 0;
	return audit_ask(auditor, &(struct master_request){
					  CIP_RESET, CIP_CLASS_IDENTITY, 1, { 1, { type } } });
}

static void await_return(struct auditor *auditor)
{
	const uint64_t deadline_us = audit_now_us(auditor) + START_US;

	audit_wait_until(auditor, audit_now_us(auditor) + DN_DUPLICATE_MAC_WAIT_US);
	while (!audit_has_stopped(auditor) && audit_now_us(auditor) < deadline_us &&
	       !client_connect(auditor->client, NODE_BIT(auditor->mac_id)))
		audit_wait_until(auditor, audit_now_us(auditor) + DN_DUPLICATE_MAC_WAIT_US);
	audit_connect(auditor);
}

static void ask_for_connections(struct auditor *auditor)
{
	const uint8_t own = auditor->client->master.settings.mac_id;
	const struct dn_frame allocate = {
		dn_group2_id(DN_MSG_UNCONNECTED_REQUEST, auditor->mac_id),
		6,
		{ own, DN_ALLOCATE, CIP_CLASS_DEVICENET, 1, DN_CHOICE_EXPLICIT, own },
	};
	const struct dn_frame open = {
		dn_group3_id(DN_MSG_UCMM_REQUEST, own),
		4,
		{ auditor->mac_id, DN_OPEN, DN_BODY_8_8, DN_SELECT_GROUP_3 << 4 },
	};

	auditor->heard.grants = 0;
	audit_send(auditor, allocate);
	audit_send(auditor, open);
}

/* The order of the node's frames decides, and not their time, which a busy computer distorts. */
static void watch_restart(struct auditor *auditor, bool connects_quickly)
{
	const struct audit_heard *heard = &auditor->heard;

	if (connects_quickly)
		audit_skip(auditor, RULE_RESTART, "the node's silence, since quick connect is on");
	if (audit_await(auditor, &heard->duplicate_checks, 1, START_US) && !connects_quickly)
		ask_for_connections(auditor);
	if (!audit_await(auditor, &heard->duplicate_checks, CHECKS, SECOND_CHECK_US))
		audit_find(
			auditor, RULE_RESTART,
			(struct audit_finding){ "identity/1", "reset with 00",
		                                heard->duplicate_checks ? "one check" : "no check",
		                                "two duplicate MAC ID checks" });
	else if (!connects_quickly && heard->grants > 0 && heard->checks_before_grant < CHECKS)
		audit_find(auditor, RULE_RESTART,
		           (struct audit_finding){
				   "identity/1", "allocate and open, after a reset", "an answer",
				   "none until the duplicate MAC ID check is over" });
}

void audit_restart(struct auditor *auditor)
{
	double quick = 0;

	for (size_t i = 0; i < CIP_COUNT(invalid_types); i++) {
		const bool is_taken = reset(auditor, invalid_types[i]);

		audit_expect(auditor, RULE_RESET_TYPE, "20");
		if (is_taken) {
			fputs("The node took that Reset, and may have lost its settings.\n",
			      auditor->out);
			await_return(auditor);
		}
	}
	audit_get_number(auditor, audit_path(CIP_CLASS_DEVICENET, 1, QUICK_CONNECT), CIP_BOOL,
	                 &quick);
	if (!audit_may_write(auditor))
		return;
	if (reset(auditor, 0)) {
		watch_restart(auditor, quick != 0);
		await_return(auditor);
	} else if (audit_expect(auditor, RULE_RESTART, "ok 10")) {
		audit_skip(auditor, RULE_RESTART, "the node cannot restart now");
	}
}
