/* A node's `attributes` and `unserved`: what is refused, and what --check and the EDS show. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdlib.h>
#include <string.h>

#include "common/message/problem.h"
#include "devicenetd/config/text.h"
#include "devicenetd/offline/eds_writer.h"
#include "devicenetd/offline/summary.h"

#define BACKEND(map, keys) \
	"backend = { type = 'uart'; device = '/dev/null'; map = '" map "'; " keys " };"
#define MX BACKEND("benshaw-mx", "")
#define MICRO2 "profile = 'benshaw-micro2';"
#define BIND(class, attribute, keys) "{ class = " #class "; attribute = " #attribute "; " keys " }"
#define FREE "register = '40300';"
#define ONE(class, attribute, keys) "attributes = (" BIND(class, attribute, keys) ");"
#define CUSTOM(attributes)                                                                      \
	"profile = 'custom'; description = {"                                                   \
	"outputs = ({ instance = 100; size = 1; fields = ({ bit = 0; command = 'run'; }); });"  \
	"inputs = ({ instance = 150; size = 1; fields = ({ bit = 0; point = 'running'; }); });" \
	"objects = ({ class = 0x64; attributes = (" attributes "); }); };"
#define GUARDED "is a command, a status, or a value that the gateway itself uses"

static struct problem problem;
static char printed[65536];

/* ' stands for ". */
static struct config *load(const char *keys)
{
	struct settings *settings;
	struct config *config;
	char text[8192];

	snprintf(text, sizeof(text), "bus = { interface = 'can0'; }; nodes = ({ mac_id = 5; %s });",
	         keys);
	for (char *quote; (quote = strchr(text, '\''));)
		*quote = '"';
	problem_set(&problem, "accepted");
	settings = settings_parse("main.conf", text, strlen(text), &problem);
	config = settings ? config_from_settings(settings, "main.conf", &problem) : NULL;
	settings_free(settings);
	return config;
}

static void expect_refusal(const char *keys, const char *wanted)
{
	struct config *config = load(keys);

	config_free(config);
	if (config || !strstr(problem.text, wanted))
		fail_msg("%s\nwanted: %s\ngot: %s", keys, wanted, problem.text);
}

/* Both the summary and the EDS. */
static void print(const char *keys)
{
	struct config *config = load(keys);
	FILE *out = fmemopen(printed, sizeof(printed), "w");

	if (!config)
		fail_msg("%s", problem.text);
	assert_true(summary_print(out, config));
	assert_true(eds_writer_print(out, config->nodes));
	fclose(out);
	config_free(config);
}

static void expect_printed(const char *wanted)
{
	if (!strstr(printed, wanted))
		fail_msg("wanted: %s\ngot: %.2000s", wanted, printed);
}

static void no_register_that_commands_the_motor_is_bound(void **state)
{
	static const char *const cases[] = {
		MICRO2 MX ONE(0x2D, 7, "register = '40020';"),
		MICRO2 MX ONE(0x2D, 7, "register = 'holding 19'; read_only = true;"),
		MICRO2 MX ONE(0x2D, 15, "register = '40020'; bit = 9;"),
		MICRO2 MX ONE(0x2D, 7,
		              "register = '40019'; type = 'u32'; word_order = 'low-first';"),
		MICRO2 BACKEND("aucom-legacy", "") ONE(0x2D, 7, "register = '40002';"),
		MICRO2 BACKEND("abb-pstx", "") ONE(0x2D, 15, "register = 'coil 0x103';"),
		MICRO2 BACKEND("abb-pstx", "") ONE(0x2D, 15, "register = 'coil 0x115';"),
		MICRO2 BACKEND("abb-pstx", "") ONE(0x2D, 7, "register = 'holding 0x301';"),
		"profile = 'aucom'; parameters = ({ number = 1; register = '40020'; });" MX,
	};

	(void)state;
	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++)
		expect_refusal(cases[i], "commands the motor");
}

static void no_attribute_of_the_safety_rules_is_bound(void **state)
{
	static const char *const cases[] = {
		MICRO2 MX ONE(0x29, 3, FREE),  /* Run */
		MICRO2 MX ONE(0x29, 10, FREE), /* Faulted */
		MICRO2 MX ONE(0x29, 12, FREE), /* Fault Reset */
		MICRO2 MX ONE(0x29, 16, FREE), /* DNFaultMode */
		MICRO2 MX ONE(0x09, 3, "instance = 2;" FREE),
		"profile = 'aucom';" MX ONE(0xC5, 5, FREE),
		"profile = 'reliance-gv3000';" MX ONE(0xB9, 0, FREE),
		"profile = 'reliance-gv3000';" MX ONE(0xB9, 32, FREE),
		"profile = 'reliance-gv3000';" MX ONE(0xB9, 33, FREE),
		"profile = 'reliance-gv3000';" MX ONE(0xB9, 62, FREE),
		"profile = 'reliance-gv3000'; output_assembly = 101;" MX ONE(0xB9, 37, FREE),
		CUSTOM("{ id = 1; type = 'bool'; command = 'run'; }") MX ONE(0x64, 1, FREE),
		CUSTOM("{ id = 1; type = 'bool'; point = 'tripped'; }") MX ONE(0x64, 1, FREE),
	};

	(void)state;
	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++)
		expect_refusal(cases[i], GUARDED);
}

static void bad_bindings_are_refused(void **state)
{
	static const char *const cases[][2] = {
		{ MICRO2 MX ONE(0x04, 3, "instance = 100;" FREE),
		  "0x04/100 is not one of the starter's objects in the profile benshaw-micro2; "
		  "allowed: 0x28/1, 0x2C/1," },
		{ MICRO2 MX ONE(0x05, 9, "instance = 2;" FREE), "0x05/2 is not one" },
		{ MICRO2 MX ONE(0xC7, 10, FREE), "0xC7/1 is not one" },
		{ MICRO2 MX ONE(0x2D, 8, FREE), "has no attribute 0x2D/1/8" },
		{ MICRO2 MX ONE(0x28, 4, FREE), "is a text" },
		{ MICRO2 MX ONE(0x2D, 7, ""), "register is missing" },
		{ MICRO2 MX ONE(0x2D, 7, FREE "scal = 1;"), "unknown key" },
		{ MICRO2 MX ONE(0x2D, 7, "register = '30300';"), "add read_only = true" },
		{ MICRO2 MX ONE(0x2C, 5, FREE "bit = 3;"), "is a single bit" },
		{ MICRO2 MX ONE(0x2D, 7, FREE "values = [1, 2];"), "not a choice" },
		{ MICRO2 MX ONE(0x2D, 4, FREE "values = [1, 2];"), "has 2 numbers; allowed: 4" },
		{ MICRO2 MX ONE(0x2D, 119, FREE "values = [1, 1];"), "has 1 twice" },
		{ MICRO2 MX ONE(0x2D, 119, FREE "bit = 0; values = [1, 2];"), "cannot hold 2" },
		{ MICRO2 MX "attributes = (7);", "group" },
		{ MICRO2 MX "attributes = ({ attribute = 7; " FREE " });", "class is missing" },
		{ MICRO2 MX "attributes = (" BIND(0x2D, 7, FREE) "," BIND(0x2D, 7, FREE) ");",
		  "an earlier entry binds 0x2D/1/7 too" },
		{ MICRO2 MX "attributes = (" BIND(0x28, 6, FREE) "," BIND(0x2C, 3, FREE) ");",
		  "the same setting as 0x28/1/6" },
		{ MICRO2 "backend = { type = 'sim'; };" ONE(0x2D, 7, FREE), "has no registers" },
		{ MICRO2 MX "unserved = 'keep';", "record" },
		{ CUSTOM("{ id = 1; type = 'uint'; record = 0; decimals = 4; }")
		          MX ONE(0x64, 1, FREE "scale = 1000000;"),
		  "too large" },
		{ "profile = 'aucom'; parameters = ({ number = 1; });" MX, "point or register" },
		{ "profile = 'aucom'; parameters = ({ number = 1; point = 'current'; " FREE
		  "});" MX,
		  "either point or register" },
	};

	(void)state;
	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++)
		expect_refusal(cases[i][0], cases[i][1]);
}

/* Each of these takes 8 bytes of the 896. */
static const char *with_settings(unsigned count)
{
	static char keys[8000];
	struct problem row;
	char rows[7000] = "";

	for (unsigned id = 1; id <= count; id++) {
		problem_set(&row, "%s{ id = %u; type = 'uint'; point = 'ramp_time'; scale = %u; }",
		            id > 1 ? "," : "", id, id);
		strncat(rows, row.text, sizeof(rows) - strlen(rows) - 1);
	}
	snprintf(keys, sizeof(keys), CUSTOM("%s") MX "unserved = 'record';", rows);
	return keys;
}

static void records_must_fit_the_store(void **state)
{
	(void)state;
	print(with_settings(112));
	expect_refusal(with_settings(113), "unserved: the profile's settings need 904 bytes");
}

static void the_summary_and_the_eds_follow(void **state)
{
	(void)state;
	print(MICRO2 MX ONE(0x2D, 7, FREE));
	expect_printed("  bound        0x2D/1/7 (Ramp Time 1) to 40300");
	expect_printed("(Softstart): 4 5 9 13 ");
	expect_printed("Param33 =");
	expect_printed("Param34 =\r\n        0, 6, \"20 0F 24 22 30 01\", 0x0010");
	assert_null(strstr(printed, "no effect"));

	print(MICRO2 BACKEND("aucom-legacy",
	                     "fixed = { motor_fla = 100; };") "unserved = 'record';");
	expect_printed("  locked       Motor FLA, Overload FLA\n");
	expect_printed("  no effect    Rated Speed, Service Factor, Overload Class, Trip Enable,\n"
	               "               Low Speed FLA, Start Mode, Ramp Time 1,");
	expect_printed("(Softstart): 5 100 101\n");
	expect_printed("Param34 =");

	print(CUSTOM("{ id = 1; type = 'uint'; point = 'ramp_time'; name = 'Rampe S\xC3\xBC"
	             "d'; }") MX "unserved = 'record';");
	expect_printed("  no effect    Rampe S\xC3\xBC"
	               "d\n");
}

static void a_changed_binding_is_a_changed_node(void **state)
{
	struct config *before = load(MICRO2 MX ONE(0x2D, 7, FREE));
	struct config *same = load(MICRO2 MX ONE(45, 7, FREE));
	struct config *after = load(MICRO2 MX ONE(0x2D, 7, FREE "scale = 0.1;"));

	(void)state;
	assert_true(config_text_is_twin(before->nodes, same->nodes));
	assert_false(config_text_is_twin(before->nodes, after->nodes));
	config_free(before);
	config_free(same);
	config_free(after);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(no_register_that_commands_the_motor_is_bound),
		cmocka_unit_test(no_attribute_of_the_safety_rules_is_bound),
		cmocka_unit_test(bad_bindings_are_refused),
		cmocka_unit_test(records_must_fit_the_store),
		cmocka_unit_test(the_summary_and_the_eds_follow),
		cmocka_unit_test(a_changed_binding_is_a_changed_node),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
