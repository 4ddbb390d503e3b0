/* The script language: what lines mean, and what is said about bad ones. */
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include "devicenet-master/script/script.h"

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* The last step of these lines, after "node 5". */
static struct step parse(const char *lines)
{
	struct script script = { 0 };
	struct problem problem;
	struct step step;

	if (!script_parse(&script, "t.dns", phrase_of("node 5\n%s\n", lines).text, &problem))
		fail_msg("%s", problem.text);
	step = script.steps[script.step_count - 1];
	script_free(&script);
	return step;
}

static void reads_nodes_and_times(void **state)
{
	(void)state;
	assert_int_equal(parse("node 1-3,0x08, 63\nidle").nodes, 0x800000000000010E);
	assert_int_equal(parse("WAIT 1.5s # a comment").for_us, 1500000);
	assert_int_equal(parse("wait 20 ms").for_us, 20000);
	assert_int_equal(parse("wait\u00A02min").for_us, 120000000);
}

static void encodes_each_type(void **state)
{
	static const char *const cases[][2] = {
		{ "set 0x64/1/2 usint 255", "02 FF" },
		{ "set 0x64/1/2 sint -128", "02 80" },
		{ "set 0x64/1/2 int = -2", "02 FE FF" },
		{ "set 0x64/1/2 uint 010", "02 0A 00" },
		{ "set 0x64/1/2 udint 4294967295", "02 FF FF FF FF" },
		{ "set 0x64/1/2 real -1.5", "02 00 00 C0 BF" },
		{ "set 0x64/1/2 string \"a #\\\"\\x00\"", "02 05 61 20 23 22 00" },
		{ "set 0x64/1/2 bytes 01f4 0x10", "02 01 F4 10" },
		{ "set supervisor/1/run on", "03 01" },
		{ "set connection/1/watchdog-action Deferred-Delete", "0C 03" },
		{ "service 0x32 0x2C/1 usint 1 uint 0x0203 bytes 04", "01 03 02 04" },
	};

	(void)state;
	for (size_t i = 0; i < COUNT(cases); i++) {
		const struct value data = parse(cases[i][0]).request.data;

		assert_string_equal(phrase_hex(data.bytes, data.size).text, cases[i][1]);
	}
}

static void conditions_divide_values(void **state)
{
	static const struct {
		const char *condition;
		struct value good, bad;
	} cases[] = {
		{ "258", { 2, { 2, 1 } }, { 2, { 1, 2 } } },
		{ "!= 1", { 1, { 0 } }, { 1, { 1 } } },
		{ "sint < -1", { 1, { 0xFE } }, { 1, { 0xFF } } },
		{ "<= 5", { 1, { 5 } }, { 1, { 6 } } },
		{ "> 5", { 1, { 6 } }, { 1, { 5 } } },
		{ ">= 5", { 1, { 5 } }, { 1, { 4 } } },
		{ "in 3..5", { 1, { 3 } }, { 1, { 2 } } },
		{ "sint in -5..5", { 1, { 5 } }, { 1, { 6 } } },
		{ "& 0x05 == 4", { 1, { 0xF6 } }, { 1, { 0x05 } } },
		{ "uint != 7", { 2, { 1 } }, { 1, { 1 } } },
		{ "bytes 01 02", { 2, { 1, 2 } }, { 3, { 1, 2, 0 } } },
		{ "bytes & 00 80 != 00 00", { 3, { 0, 0x81 } }, { 1, { 0xFF } } },
		{ "string == a", { 2, { 1, 'a' } }, { 2, { 1, 'A' } } },
	};

	(void)state;
	for (size_t i = 0; i < COUNT(cases); i++) {
		const struct step step =
			parse(phrase_of("expect 0x64/1/1 %s", cases[i].condition).text);

		if (!condition_holds(&step.condition, &step.operand, &cases[i].good) ||
		    condition_holds(&step.condition, &step.operand, &cases[i].bad))
			fail_msg("%s", cases[i].condition);
	}
}

static void plans_connections(void **state)
{
	const struct io_plan plan = parse("cyclic no-ack every 1s output 3 inhibit 5ms").plan;

	(void)state;
	assert_int_equal(plan.choice, 0x60);
	assert_int_equal(plan.epr_us, 1000000);
	assert_int_equal(plan.output_assembly, 3);
	assert_int_equal(plan.inhibit_us, 5000);
	assert_int_equal(parse("poll every 10ms").plan.epr_us, 250000);
	assert_int_equal(parse("poll epr 0").plan.epr_us, 0);
	assert_int_equal(parse("output bit 11 at 1 on").operand.offset, 2);
}

static void names_the_line_and_cause_of_a_mistake(void **state)
{
	static const char *const cases[][2] = {
		{ "expcet input == 00", "did you mean \"expect\"" },
		{ "node 64", "MAC IDs from 0 to 63" },
		{ "node 9-3", "MAC IDs from 0 to 63" },
		{ "node 0-3", "the master's own MAC ID" },
		{ "wait 5", "wanted a time such as" },
		{ "wait 1e9s", "at most 24 hours" },
		{ "get 1 1 7", "CLASS/INSTANCE/ATTRIBUTE" },
		{ "get 1/1/256", "unknown attribute \"256\" of identity/1" },
		{ "get supervisor/1/stat", "did you mean \"state\"" },
		{ "get 1/1/1 please", "wanted nothing more, got \"please\"" },
		{ "set 0x64/1/1 5", "the attribute's type" },
		{ "set 0x64/1/1 usint 256", "from 0 to 255" },
		{ "set 0x64/1/1 usint 1.5", "such as 1 or 2" },
		{ "set 0x64/1/1 string \"open", "a quote is not closed" },
		{ "get 1/1/1 fails 0x100", "unknown error \"0x100\"; give a name, or a number" },
		{ "get 1/1/1 fails 1/x", "unknown additional code \"x\"; give a number" },
		{ "service 0x8E 1/1", "at most 0x7F" },
		{ "expect input == 00", "node 5 has no I/O connection open" },
		{ "expect 1/1/1 in 5..3", "is empty" },
		{ "expect 1/1/1 & 1 == 2", "outside the mask" },
		{ "expect 1/1/7 > a", "strings compare only" },
		{ "expect no frame 42B", "\"for\" and a time" },
		{ "connect fast", "wanted auto, ucmm or group2" },
		{ "poll input-size 256", "from 0 to 255" },
		{ "poll inhibit 5ms", "every, epr, input, output," },
		{ "poll every 0.5ms", "whole milliseconds" },
		{ "output 01 2", "two hex digits" },
		{ "output uint at 254 1", "at most 255 bytes" },
		{ "send 42C#xx", "a frame such as" },
		{ "send 800#", "a frame such as" },
		{ "eds absent.eds", "dir/absent.eds" },
	};

	(void)state;
	for (size_t i = 0; i < COUNT(cases); i++) {
		struct script script = { 0 };
		struct problem problem;

		assert_false(script_parse(&script, "dir/t.dns",
		                          phrase_of("node 5\n\n%s\n", cases[i][0]).text, &problem));
		if (strncmp(problem.text, "dir/t.dns:3: ", 13) != 0 ||
		    !strstr(problem.text, cases[i][1]))
			fail_msg("%s: %s", cases[i][0], problem.text);
		assert_string_equal(problem.quote, cases[i][0]);
		script_free(&script);
	}
}

static void refuses_a_script_without_a_node_or_a_step(void **state)
{
	struct script script = { 0 };
	struct problem problem;

	(void)state;
	assert_false(script_parse(&script, "t.dns", "poll\n", &problem));
	assert_string_equal(problem.text, "t.dns:1: no node is chosen; write \"node MAC\" first");
	script_free(&script);
	script = (struct script){ 0 };
	assert_false(script_parse(&script, "t.dns", "# nothing\n", &problem));
	script_free(&script);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(reads_nodes_and_times),
		cmocka_unit_test(encodes_each_type),
		cmocka_unit_test(conditions_divide_values),
		cmocka_unit_test(plans_connections),
		cmocka_unit_test(names_the_line_and_cause_of_a_mistake),
		cmocka_unit_test(refuses_a_script_without_a_node_or_a_step),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
