/* The poll connection's watchdog, and Reset. The polls are idle messages, which carry no outputs.
 */
#include "devicenet-master/audit/watchdog.h"

#define STATE 1
#define WATCHDOG_ACTION 12
#define ESTABLISHED 3
#define TIMED_OUT 4
#define SHORT_EPR_MS 100
#define RESET_EPR_MS 500
#define GRACE_US (250 * AUDIT_MS)

static const unsigned rates_ms[] = { 1, SHORT_EPR_MS, 1000 };

static struct attribute_path path_of(const struct audit_watchdog *watchdog, unsigned attribute)
{
	return audit_path(CIP_CLASS_CONNECTION, watchdog->instance, attribute);
}

/* The watchdog runs for four of these. */
static uint64_t epr_us(const struct audit_watchdog *watchdog)
{
	return watchdog->epr_ms * AUDIT_MS;
}

static bool is_in_state(struct auditor *auditor, const struct audit_watchdog *watchdog,
                        unsigned wanted)
{
	double state;

	return audit_get_number(auditor, path_of(watchdog, STATE), CIP_USINT, &state) &&
	       state == wanted;
}

static void feed(struct auditor *auditor, struct audit_watchdog *watchdog)
{
	watchdog->fed_us = audit_now_us(auditor);
	audit_send(auditor, watchdog->food);
}

static bool is_overdue(struct auditor *auditor, const struct audit_watchdog *watchdog)
{
	return audit_now_us(auditor) >=
	       watchdog->fed_us + MASTER_WATCHDOG_FACTOR * epr_us(watchdog);
}

/* A slow answer, or a busy computer, makes this come too late to prove anything. */
static bool expect_alive(struct auditor *auditor, const struct audit_watchdog *watchdog,
                         enum audit_rule rule, const char *since)
{
	bool is_alive;

	audit_wait_until(auditor, watchdog->fed_us + 3 * epr_us(watchdog));
	is_alive = is_in_state(auditor, watchdog, ESTABLISHED);
	if (!is_overdue(auditor, watchdog))
		audit_require(auditor, rule, is_alive,
		              "3 (established), %s after %s, with a packet rate of %u ms",
		              phrase_time(3 * epr_us(watchdog)).text, since, watchdog->epr_ms);
	else if (watchdog->epr_ms >= RESET_EPR_MS)
		audit_skip(auditor, rule, "a test whose answer came too late to be judged");
	return is_alive;
}

bool audit_watchdog_start(struct auditor *auditor, struct audit_watchdog *watchdog, unsigned epr_ms)
{
	double action = 0;

	audit_get_number(auditor, path_of(watchdog, WATCHDOG_ACTION), CIP_USINT, &action);
	if (action != 0) {
		audit_skip(auditor, RULE_WATCHDOG, "connections whose watchdog action is not 0");
		return false;
	}
	watchdog->epr_ms = epr_ms;
	return audit_set_timer(auditor, path_of(watchdog, ATTRIBUTE_EPR), &watchdog->epr_ms) ||
	       audit_expect(auditor, RULE_WATCHDOG, "ok");
}

bool audit_watchdog_starve(struct auditor *auditor, struct audit_watchdog *watchdog)
{
	const uint64_t time_us = 5 * epr_us(watchdog) + GRACE_US;
	uint64_t sent_us;

	feed(auditor, watchdog);
	sent_us = audit_now_us(auditor);
	expect_alive(auditor, watchdog, RULE_WATCHDOG, "the last message");
	audit_wait_until(auditor, sent_us + time_us);
	return audit_require(
		auditor, RULE_WATCHDOG, is_in_state(auditor, watchdog, TIMED_OUT),
		"4 (timed out), %s after the last message, with a packet rate of %u ms",
		phrase_time(time_us).text, watchdog->epr_ms);
}

bool audit_watchdog_reset(struct auditor *auditor, uint16_t instance)
{
	if (audit_service(auditor, CIP_RESET, CIP_CLASS_CONNECTION, instance))
		return true;
	if (audit_expect(auditor, RULE_CONNECTION_RESET, "ok 08"))
		audit_skip(auditor, RULE_CONNECTION_RESET,
		           instance ? "connections have no Reset" : "the class has no Reset");
	return false;
}

static void check_reset(struct auditor *auditor, struct audit_watchdog *watchdog, uint16_t instance)
{
	const char *reset = instance ? "a Reset of the connection" : "a Reset of the class";
	uint64_t reset_us;

	if (!audit_allocate(auditor, DN_CHOICE_POLL) ||
	    !audit_watchdog_start(auditor, watchdog, RESET_EPR_MS))
		return;
	feed(auditor, watchdog);
	audit_wait_until(auditor, watchdog->fed_us + 2 * epr_us(watchdog));
	reset_us = audit_now_us(auditor);
	if (!audit_watchdog_reset(auditor, instance))
		return;
	watchdog->fed_us = reset_us;
	if (!expect_alive(auditor, watchdog, RULE_CONNECTION_RESET, reset) ||
	    !audit_watchdog_starve(auditor, watchdog))
		return;
	watchdog->fed_us = audit_now_us(auditor);
	if (audit_watchdog_reset(auditor, instance))
		audit_require(auditor, RULE_CONNECTION_RESET,
		              is_in_state(auditor, watchdog, ESTABLISHED) ||
		                      is_overdue(auditor, watchdog),
		              "3 (established), after it had timed out and got %s", reset);
}

static void check_timed_out(struct auditor *auditor, struct audit_watchdog *watchdog,
                            uint32_t settable)
{
	audit_set_established(auditor, watchdog->instance, settable);
	if (!audit_set_timer(auditor, path_of(watchdog, ATTRIBUTE_EPR), &watchdog->epr_ms))
		audit_expect(auditor, RULE_CONNECTION_SET, "ok");
}

void audit_watchdogs(struct auditor *auditor)
{
	struct audit_watchdog watchdog = {
		.instance = DN_INSTANCE_POLL,
		.food.id = dn_group2_id(DN_MSG_POLL_COMMAND, auditor->mac_id),
	};

	for (size_t i = 0; i < CIP_COUNT(rates_ms); i++) {
		uint32_t settable = 0;

		if (!audit_allocate(auditor, DN_CHOICE_POLL)) {
			audit_skip(auditor, RULE_WATCHDOG, "the node offers no poll connection");
			audit_skip(auditor, RULE_CONNECTION_RESET,
			           "the node offers no poll connection");
			return;
		}
		if (rates_ms[i] == SHORT_EPR_MS)
			settable = audit_set_configuring(auditor, watchdog.instance);
		if (audit_watchdog_start(auditor, &watchdog, rates_ms[i]) &&
		    audit_watchdog_starve(auditor, &watchdog) && rates_ms[i] == SHORT_EPR_MS)
			check_timed_out(auditor, &watchdog, settable);
	}
	audit_skip(auditor, RULE_WATCHDOG, "timeouts of packet rates above 1 s");
	check_reset(auditor, &watchdog, DN_INSTANCE_POLL);
	check_reset(auditor, &watchdog, 0);
	audit_release(auditor);
}
