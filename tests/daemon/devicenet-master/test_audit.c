/* Each rule of the audit, against a slave that breaks it. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdlib.h>
#include <string.h>

#include "devicenet-master/audit/audit.h"
#include "rigs/flawed_slave.h"

static const struct {
	const char *name;
	enum audit_depth depth;
} rules[] = {
#define RULE(id, name, depth) { name, AUDIT_##depth },
#include "devicenet-master/audit/rules.def"
#undef RULE
};

/* The start of a finding that each flaw must cause. No other rule may fail. */
static const char *const findings[FLAW_COUNT] = {
	[FLAW_IGNORES_ONE_GET] =
		"answer: softstart/1/50: sent get; got no answer; wanted an answer",
	[FLAW_ONE_LATE_ANSWER] = "answer: softstart/1/50",
	[FLAW_IGNORES_UNKNOWN_ATTRIBUTES] = "answer: 0x64/0/1",
	[FLAW_NO_XID] = "reply-header: ",
	[FLAW_OWN_MAC_IN_ONE_REPLY] = "reply-header: softstart/1/50",
	[FLAW_SHORT_ERRORS] = "reply-size: ",
	[FLAW_LONG_STATE] = "reply-size: identity/1/state: sent get; got success with 03 00",
	[FLAW_STATUS_BIT_15] = "reserved-bits: identity/1/status",
	[FLAW_FORMAT_BIT_7] = "reserved-bits: devicenet/1",
	[FLAW_HEARTBEAT_BIT_3] = "reserved-bits: identity/1: ",
	[FLAW_08_FOR_UNKNOWN_CLASS] = "unknown-object: 0xC8/1/1",
	[FLAW_09_FOR_UNKNOWN_ATTRIBUTE] = "unknown-attribute: 0x64/0/1: sent get; got error 0x09",
	[FLAW_0E_FOR_UNKNOWN_SET] = "unknown-attribute: identity/1/0: sent set with 00",
	[FLAW_CONNECTION_ATTRIBUTE_10] = "unknown-attribute: connection/1/10",
	[FLAW_TAKES_LONG_GET] = "request-size: identity/0/",
	[FLAW_TAKES_SHORT_SET] = "request-size: softstart/1/ramp-time-1: sent set with 2C;",
	[FLAW_TAKES_LONG_SET] = "request-size: softstart/1/ramp-time-1: sent set with 2C 01 00;",
	[FLAW_BOOL_READS_FF] = "bool: supervisor/1/net-control",
	[FLAW_BOOL_TAKES_2] = "bool: devicenet/1/bus-off-interrupt: sent set with 02",
	[FLAW_NO_IDENTITY_REVISION] = "class-revision: identity/0/",
	[FLAW_ASSEMBLY_REVISION_1] = "class-revision: assembly/0/",
	[FLAW_VENDOR_0] = "identity: identity/1/vendor-id",
	[FLAW_PRODUCT_0] = "identity: identity/1/product-code",
	[FLAW_MAJOR_128] = "identity: identity/1/revision: sent get; got success with 80 01",
	[FLAW_MINOR_0] = "identity: identity/1/revision: sent get; got success with 01 00",
	[FLAW_LONG_NAME] = "identity: identity/1/product-name",
	[FLAW_NO_AT_REFERENCE] = "profile: softstart/1/at-reference",
	[FLAW_FIXED_START_MODE] = "profile: softstart/1/start-mode: sent set",
	[FLAW_PARAMETER_GAP] = "parameter-gap: parameter/2/",
	[FLAW_LONG_PARAMETER_NAME] = "parameter-text: parameter/1/name",
	[FLAW_LONG_UNITS] = "parameter-text: parameter/1/units",
	[FLAW_LONG_HELP] = "parameter-text: parameter/1/help",
	[FLAW_ENUMERATION_GAP] = "enumeration: parameter/2: sent service 0x4B with 02",
	[FLAW_TEXT_BEYOND_MAXIMUM] = "enumeration: parameter/2: sent service 0x4B with 04",
	[FLAW_20_WITHOUT_ENUMERATION] = "enumeration: parameter/1: ",
	[FLAW_TAKES_SERVICE_30] = "unknown-service: identity/1: sent service 0x30",
	[FLAW_TAKES_SERVICE_FF] = "unknown-service: identity/1: sent service 0xFF",
	[FLAW_0E_FOR_CLASS_SET] = "class-set: identity/0/",
	[FLAW_WRITES_READ_ONLY] = "set-access: parameter/2/value",
	[FLAW_NO_RANGE_CHECK] = "set-range: parameter/1/value: sent set with 59 02",
	[FLAW_STORES_REFUSED_VALUE] =
		"set-range: parameter/1/value: sent get; got success with 59 02",
	[FLAW_ECHOES_SETS] = "set-reply: identity/1/heartbeat-interval",
	[FLAW_NO_INHIBIT_IN_REPLY] = "set-reply: connection/4/inhibit-time",
	[FLAW_NO_ACK_TIMER_IN_REPLY] = "set-reply: ack-handler/1/ack-timer",
	[FLAW_EPR_BEFORE_ROUNDING] = "set-reply: connection/2/expected-packet-rate",
	[FLAW_EXPLICIT_SIZE_SETTABLE] = "connection-set: connection/1/produced-size",
	[FLAW_PATH_0E_WHEN_ESTABLISHED] = "connection-set: connection/2/produced-path",
	[FLAW_INHIBIT_0C_WHEN_TIMED_OUT] = "connection-set: connection/2/inhibit-time",
	[FLAW_TAKES_ACTION_FF] = "connection-set: connection/1/watchdog-action: sent set with FF",
	[FLAW_TAKES_PATH_TO_CLASS_0] =
		"connection-set: connection/2/produced-path: sent set with 20 00",
	[FLAW_EPR_UP_TO_65000] = "connection-set: connection/2/expected-packet-rate",
	[FLAW_09_FF_BELOW_INHIBIT] = "inhibit: connection/4/expected-packet-rate",
	[FLAW_EARLY_WATCHDOG] = "watchdog: connection/2/state: sent get; got success with 04",
	[FLAW_LATE_WATCHDOG] = "watchdog: connection/2/state: sent get; got success with 03",
	[FLAW_RESET_WHILE_CONFIGURING] = "connection-reset: connection/2: sent reset; got success",
	[FLAW_CLASS_RESET_DELETES] =
		"connection-reset: connection/2/state: sent get; got error 0x16",
	[FLAW_RESET_LEAVES_WATCHDOG] = "connection-reset: connection/2/state",
	[FLAW_RESET_LEAVES_TIMED_OUT] = "connection-reset: connection/2/state",
	[FLAW_RESET_PRODUCES_NOTHING] = "connection-reset: connection/4: ",
	[FLAW_DELETE_KEEPS_ALL] = "connection-delete: ",
	[FLAW_TAKES_ANY_ACK] = "ack-size: ",
	[FLAW_ENDLESS_NEW_CONNECTION] = "explicit-timeout: ",
	[FLAW_EXPLICIT_IGNORES_EPR] = "explicit-timeout: ",
	[FLAW_NO_SYSTEM_FAULT] = "heartbeat: ",
	[FLAW_TAKES_RESET_2] = "reset-type: identity/1: sent reset with 02",
	[FLAW_TAKES_RESET_255] = "reset-type: identity/1: sent reset with FF",
	[FLAW_NO_CHECK_AFTER_RESET] = "restart: identity/1: sent reset",
	[FLAW_ALLOCATES_WHILE_CHECKING] = "restart: identity/1: sent allocate",
};

static struct client client;
static char *report;

static bool audit(struct flawed_slave *slave, enum audit_depth depth)
{
	const struct master_settings settings = { .quick = true, .timeout_us = 2000000 };
	size_t size;
	FILE *out;
	bool passed;

	free(report);
	out = open_memstream(&report, &size);
	memset(&client, 0, sizeof(client));
	client_start(&client, &slave->port, &settings);
	passed = audit_node(&client, FLAWED_MAC_ID, depth, out);
	client_finish(&client);
	fclose(out);
	return passed;
}

static void expect_text(const char *text)
{
	if (!strstr(report, text))
		fail_msg("wanted \"%s\" in:\n%s", text, report);
}

static void a_sound_slave_passes_at_each_depth(void **state)
{
	(void)state;
	for (enum audit_depth depth = AUDIT_READ; depth <= AUDIT_RESET; depth++) {
		if (!audit(flawed_slave_start(FLAW_NONE), depth))
			fail_msg("%s", report);
		expect_text("node 5: 0 findings in ");
		expect_text("This is not a conformance test");
		assert_int_equal(strstr(report, "skipped without --write:") != NULL,
		                 depth == AUDIT_READ);
		assert_int_equal(strstr(report, "--reset: reset-type, restart\n") != NULL,
		                 depth != AUDIT_RESET);
	}
}

static void each_flaw_fails_its_own_rule_and_no_other(void **state)
{
	(void)state;
	for (enum flaw flaw = FLAW_NONE + 1; flaw < FLAW_COUNT; flaw++) {
		struct flawed_slave *slave = flawed_slave_start(flaw);
		const struct phrase finding = phrase_of("FAIL %s", findings[flaw]);
		const bool passed = audit(slave, AUDIT_RESET);

		expect_text(finding.text);
		assert_false(passed);
		for (const char *line = report; (line = strstr(line, "FAIL ")); line++)
			if (strncmp(line, finding.text, strcspn(finding.text, ":") + 1) != 0)
				fail_msg("wanted only \"%s\" in:\n%s", finding.text, report);
		assert_int_equal(slave->commands, 0);
		assert_true(flawed_slave_is_unchanged());
	}
}

static void each_rule_has_a_flaw(void **state)
{
	(void)state;
	for (size_t i = 0; i < sizeof(rules) / sizeof(rules[0]); i++) {
		const struct phrase name = phrase_of("%s: ", rules[i].name);
		enum flaw flaw = FLAW_NONE + 1;

		while (flaw < FLAW_COUNT && strncmp(findings[flaw], name.text, name.length) != 0)
			flaw++;
		if (flaw == FLAW_COUNT)
			fail_msg("no flaw breaks the rule %s", rules[i].name);
		assert_false(audit(flawed_slave_start(flaw), rules[i].depth));
	}
}

static void by_default_it_only_reads_whatever_the_flaw(void **state)
{
	(void)state;
	for (enum flaw flaw = FLAW_NONE; flaw < FLAW_COUNT; flaw++) {
		struct flawed_slave *slave = flawed_slave_start(flaw);

		audit(slave, AUDIT_READ);
		assert_int_equal(slave->intrusions, 0);
	}
}

static void nothing_is_written_beside_a_running_motor_or_a_plc(void **state)
{
	struct flawed_slave *slave = flawed_slave_start(FLAW_NONE);

	(void)state;
	slave->is_running = true;
	assert_false(audit(slave, AUDIT_RESET));
	expect_text("did not finish: the motor may be running (supervisor/1/running");
	assert_int_equal(slave->intrusions, 0);
	assert_true(audit(slave, AUDIT_READ));

	slave = flawed_slave_start(FLAW_NONE);
	slave->other_owner = 9;
	assert_false(audit(slave, AUDIT_RESET));
	expect_text("did not finish: master 9 owns the node");
	assert_int_equal(slave->intrusions, 0);
}

static void an_interruption_leaves_the_settings_as_they_were(void **state)
{
	struct flawed_slave *slave = flawed_slave_start(FLAW_NO_RANGE_CHECK);
	uint64_t whole_us;

	(void)state;
	slave->interrupts_on_change = true;
	assert_false(audit(slave, AUDIT_RESET));
	expect_text("did not finish: interrupted");
	assert_true(flawed_slave_is_unchanged());

	slave = flawed_slave_start(FLAW_NONE);
	audit(slave, AUDIT_WRITE);
	whole_us = slave->now_us;
	for (uint64_t at_us = 2000000; at_us < whole_us; at_us += 1450000) {
		slave = flawed_slave_start(FLAW_NONE);
		slave->interrupt_us = at_us;
		assert_false(audit(slave, AUDIT_RESET));
		assert_null(strstr(report, "FAIL"));
		assert_true(flawed_slave_is_unchanged());
	}
}

static void a_node_that_does_not_answer_ends_it(void **state)
{
	struct flawed_slave *slave = flawed_slave_start(FLAW_NONE);

	(void)state;
	slave->is_dead = true;
	assert_false(audit(slave, AUDIT_READ));
	expect_text("node 5: the audit did not finish: no answer to ");
	assert_null(strstr(report, "finding"));

	assert_false(audit(flawed_slave_start(FLAW_IGNORES_UNKNOWN_ATTRIBUTES), AUDIT_READ));
	expect_text("did not finish: 8 requests got no answer");
}

static void many_findings_of_one_rule_are_counted(void **state)
{
	(void)state;
	assert_false(audit(flawed_slave_start(FLAW_09_FOR_UNKNOWN_ATTRIBUTE), AUDIT_READ));
	expect_text("FAIL unknown-attribute: 189 more\n");
	expect_text("node 5: 199 findings");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_sound_slave_passes_at_each_depth),
		cmocka_unit_test(each_flaw_fails_its_own_rule_and_no_other),
		cmocka_unit_test(each_rule_has_a_flaw),
		cmocka_unit_test(by_default_it_only_reads_whatever_the_flaw),
		cmocka_unit_test(nothing_is_written_beside_a_running_motor_or_a_plc),
		cmocka_unit_test(an_interruption_leaves_the_settings_as_they_were),
		cmocka_unit_test(a_node_that_does_not_answer_ends_it),
		cmocka_unit_test(many_findings_of_one_rule_are_counted),
	};
	const int failures = cmocka_run_group_tests(tests, NULL, NULL);

	free(report);
	return failures;
}
