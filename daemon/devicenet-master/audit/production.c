/* Change of state and cyclic: the inhibit time, acknowledgements, and production after a Reset. */
#include "devicenet-master/audit/watchdog.h"

#define INHIBIT_MS 200
#define ACK_TIMER_MS 500
#define SHORT_EPR_MS 100
#define LONG_EPR_MS 20000 /* no production falls due while a check waits */
#define PATIENCE_US (2000 * AUDIT_MS)

static const struct attribute_path ack_timer = { CIP_CLASS_ACK_HANDLER, 1, 1 };
static const struct attribute_path retry_limit = { CIP_CLASS_ACK_HANDLER, 1, 2 };

static struct attribute_path of_producer(unsigned attribute)
{
	return audit_path(CIP_CLASS_CONNECTION, DN_INSTANCE_CHANGE, attribute);
}

static bool set_long_packet_rate(struct auditor *auditor)
{
	unsigned rate_ms = LONG_EPR_MS;

	return audit_set_timer(auditor, of_producer(ATTRIBUTE_EPR), &rate_ms);
}

static void check_inhibit(struct auditor *auditor)
{
	const struct attribute_path path = of_producer(ATTRIBUTE_INHIBIT_TIME);
	const struct value rate = value_of_number(CIP_UINT, INHIBIT_MS / 2.0);
	unsigned inhibit_ms = INHIBIT_MS;

	if (!audit_set_timer(auditor, path, &inhibit_ms)) {
		audit_skip(auditor, RULE_INHIBIT, "the node has no inhibit time that can be set");
		return;
	}
	audit_set(auditor, of_producer(ATTRIBUTE_EPR), &rate);
	audit_expect(auditor, RULE_INHIBIT, "09/11");
}

static void expect_retry(struct auditor *auditor, unsigned timer_ms)
{
	const unsigned *productions = &auditor->heard.productions;
	const unsigned before = *productions;

	if (!set_long_packet_rate(auditor) ||
	    !audit_await(auditor, productions, before + 1, PATIENCE_US)) {
		audit_skip(auditor, RULE_ACK_SIZE, "the node produced nothing to acknowledge");
		return;
	}
	audit_send(auditor,
	           (struct dn_frame){ .id = dn_group2_id(DN_MSG_CHANGE_ACK, auditor->mac_id),
	                              .size = 1 });
	if (!audit_await(auditor, productions, before + 2, timer_ms * AUDIT_MS + PATIENCE_US))
		audit_find(auditor, RULE_ACK_SIZE,
		           (struct audit_finding){
				   "connection/4", "an acknowledgement of 1 byte", "nothing more",
				   "the data again, since only an empty one counts" });
}

static void check_ack(struct auditor *auditor)
{
	unsigned timer_ms = ACK_TIMER_MS;
	double retries = 0;
	struct value before;

	audit_get_number(auditor, retry_limit, CIP_USINT, &retries);
	if (!audit_get(auditor, ack_timer)) {
		audit_skip(auditor, RULE_ACK_SIZE, "the node has no ack timer");
		return;
	}
	before = auditor->reply.data;
	if (!audit_set_timer(auditor, ack_timer, &timer_ms) &&
	    auditor->reply.outcome == MASTER_ERROR) {
		audit_skip(auditor, RULE_ACK_SIZE, "the node's ack timer cannot be set");
		return;
	}
	if (retries > 0)
		expect_retry(auditor, timer_ms);
	else
		audit_skip(auditor, RULE_ACK_SIZE, "the node makes no retries");
	audit_put_back(auditor, ack_timer, &before);
}

static void check_revival(struct auditor *auditor)
{
	struct audit_watchdog watchdog = {
		.instance = DN_INSTANCE_CHANGE,
		.food.id = dn_group2_id(DN_MSG_CHANGE_ACK, auditor->mac_id),
	};
	const unsigned *productions = &auditor->heard.productions;
	unsigned before = *productions;

	if (!audit_watchdog_start(auditor, &watchdog, SHORT_EPR_MS))
		return;
	audit_await(auditor, productions, before + 1, PATIENCE_US);
	if (!audit_watchdog_starve(auditor, &watchdog) || !set_long_packet_rate(auditor))
		return;
	before = *productions;
	if (audit_watchdog_reset(auditor, DN_INSTANCE_CHANGE) &&
	    !audit_await(auditor, productions, before + 1, PATIENCE_US))
		audit_find(auditor, RULE_CONNECTION_RESET,
		           (struct audit_finding){ "connection/4", "reset, after it had timed out",
		                                   "success, but no data", "its data at once" });
}

static bool check_choice(struct auditor *auditor, uint8_t choice)
{
	double size = 0;

	if (!audit_allocate(auditor, choice))
		return false;
	audit_get_number(auditor, of_producer(ATTRIBUTE_PRODUCED_SIZE), CIP_UINT, &size);
	auditor->heard.produces_fragments = size > DN_FRAME_DATA;
	check_ack(auditor);
	if (audit_allocate(auditor, choice))
		check_revival(auditor);
	if (audit_allocate(auditor, choice))
		check_inhibit(auditor);
	return true;
}

void audit_production(struct auditor *auditor)
{
	const bool has_cos = check_choice(auditor, DN_CHOICE_COS);

	if (!check_choice(auditor, DN_CHOICE_CYCLIC) && !has_cos) {
		audit_skip(auditor, RULE_INHIBIT, "the node offers neither COS nor cyclic");
		audit_skip(auditor, RULE_ACK_SIZE, "the node offers neither COS nor cyclic");
	}
	audit_release(auditor);
}
