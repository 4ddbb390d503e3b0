/* mac_id = "1-20", against the same nodes written out by hand. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdio.h>
#include <string.h>

#include "common/message/problem.h"
#include "devicenetd/config/text.h"

#define MICRO2 "profile = \"benshaw-micro2\"; "
#define SIM "backend = { type = \"sim\"; }; "
#define UART(keys) "backend = { type = \"uart\"; device = \"/no/port\"; map = \"sim\"; " keys " }; "
#define NODE(mac_id, keys) "{ mac_id = " #mac_id "; " MICRO2 keys "}"

static struct problem problem;

/* The nodes begin on line 2. */
static struct config *load(const char *nodes)
{
	struct settings *settings;
	struct config *config;
	char text[4096];

	snprintf(text, sizeof(text), "bus = { interface = \"can0\"; }; nodes = (\n%s);", nodes);
	settings = settings_parse("my.conf", text, strlen(text), &problem);
	config = settings ? config_from_settings(settings, "my.conf", &problem) : NULL;
	settings_free(settings);
	return config;
}

static void expect_twins(const char *ranged, const char *written_out)
{
	struct config *a = load(ranged);
	struct config *b = load(written_out);

	if (!a || !b) {
		fail_msg("%s", problem.text);
		return;
	}
	assert_int_equal(a->node_count, b->node_count);
	for (size_t i = 0; i < a->node_count; i++) {
		const struct node_config *one = &a->nodes[i], *other = &b->nodes[i];

		assert_true(config_text_is_twin(one, other));
		assert_string_equal(one->state_name, other->state_name);
		assert_int_equal(one->node.identity.serial_number,
		                 other->node.identity.serial_number);
		assert_int_equal(one->modbus.unit, other->modbus.unit);
		assert_int_equal(one->node.baud_is_fixed, a->node_count > 1);
	}
	config_free(a);
	config_free(b);
}

static void a_range_is_its_nodes_written_out(void **state)
{
	(void)state;
	expect_twins(NODE("0-1", SIM), NODE(0, SIM) "," NODE(1, SIM));
	expect_twins(NODE("5", "name = \"fan\";" SIM), NODE(5, "name = \"fan\";" SIM));
	expect_twins(NODE(" 7 , 5 - 5 ", UART("")),
	             NODE(5, UART("unit = 1;")) "," NODE(7, UART("unit = 3;")));
	expect_twins(NODE("5-6", UART("unit = 1;")),
	             NODE(5, UART("")) "," NODE(6, UART("unit = 2;")));
}

#define KEYS(name, serial, led, unit)                                \
	"name = \"" name "\"; identity = { serial_number = " #serial \
	"; product_name = \"P 1\"; };"                               \
	"leds = { module_red = \"" led "\"; };" UART("unit = " #unit ";")

static void numbers_count_with_the_mac_id_across_a_gap(void **state)
{
	(void)state;
	expect_twins(NODE("11-12,63", KEYS("m2-p08", 0xFFFF, "dn9:red", 100)),
	             NODE(11, KEYS("m2-p08", 0xFFFF, "dn9:red", 100)) "," NODE(
			     12, KEYS("m2-p09", 0x10000, "dn10:red",
	                              101)) "," NODE(63, KEYS("m2-p60", 0x10033, "dn61:red", 152)));
	expect_twins(NODE("1-2", "name = \"20261999999999\";" SIM),
	             NODE(1, "name = \"20261999999999\";" SIM) "," NODE(
			     2, "name = \"20262000000000\";" SIM));
}

static void a_range_shares_its_profile_and_stays_short_in_the_copy(void **state)
{
	struct config *config = load(
		"{ mac_id = \"1-3\"; profile = \"custom\"; description = { base = \"ab-e3\"; };" SIM
		"}," NODE("8-9", UART("")));

	(void)state;
	assert_non_null(config);
	assert_ptr_equal(config->nodes[0].description, config->nodes[2].description);
	assert_null(config->nodes[3].description);
	assert_non_null(strstr(config->text, "mac_id=\"8-9\""));
	assert_non_null(strstr(config->text, "map=\"node-8.map\""));
	config_free(config);
}

static void mistakes_name_the_line_and_the_node(void **state)
{
	static const char *const cases[][3] = {
		{ "{ mac_id = 1-20; }", "my.conf:2: mac_id: ", "double quotes" },
		{ "{ mac_id = [1, 2]; }", "my.conf:2: mac_id: ", "text in quotes, as in \"1-20\"" },
		{ NODE("20-1", SIM), "my.conf:2: mac_id: ", "not a list of MAC IDs" },
		{ NODE("1-64", SIM), "my.conf:2: mac_id: ", "0 to 63" },
		{ NODE("1-4294967298", SIM), "my.conf:2: mac_id: ", "0 to 63" },
		{ NODE("", SIM), "my.conf:2: mac_id: ", "not a list" },
		{ NODE("1,", SIM), "my.conf:2: mac_id: ", "not a list" },
		{ NODE("1 2", SIM), "my.conf:2: mac_id: ", "not a list" },
		{ NODE("0-63", SIM), "my.conf:1: nodes: ", "lists 64 nodes" },
		{ NODE("1-2", "\nname = \"pump\";" SIM), "my.conf:3: name: ", "\"pump-1\"" },
		{ NODE("1-2", "name = 1;" SIM), "my.conf:2: name: ", "found an integer" },
		{ NODE("1-2", "\nleds = { module_red = \"red\"; };" SIM),
		  "my.conf:3: module_red: ", "no number" },
		{ NODE("1-9", "name = \"p1\";\n" UART("unit = 245;")),
		  "my.conf:3: unit: 248 is out", "(for p4, MAC ID 4)" },
		{ NODE("1-9", UART("unit = 9223372036854775807;")),
		  "my.conf:2: unit: ", "(for MAC ID 1)" },
		{ NODE("1-9", "identity = { serial_number = 0xFFFFFFFF; };" SIM),
		  "my.conf:2: serial_number: ", "(for MAC ID 2)" },
		{ NODE("1-2", "name = \"abcdefghijklmnopqrstuvwxyzabcde9\";" SIM),
		  "my.conf:2: name: 33 bytes", "MAC ID 2)" },
		{ NODE(7, SIM) ",\n" NODE("1-9", SIM), "my.conf:3: mac_id: an earlier",
		  "(for MAC ID 7)" },
		{ NODE(20, UART("unit = 3;")) ",\n" NODE("1-9", UART("")),
		  "my.conf:3: backend: an earlier", "(for MAC ID 3)" },
		{ NODE("1-2", UART("time_scale = 2;")), "my.conf:2: time_scale: ", "--time-scale" },
	};

	(void)state;
	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++) {
		assert_null(load(cases[i][0]));
		if (!strstr(problem.text, cases[i][1]) || !strstr(problem.text, cases[i][2]))
			fail_msg("%s gives: %s", cases[i][0], problem.text);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_range_is_its_nodes_written_out),
		cmocka_unit_test(numbers_count_with_the_mac_id_across_a_gap),
		cmocka_unit_test(a_range_shares_its_profile_and_stays_short_in_the_copy),
		cmocka_unit_test(mistakes_name_the_line_and_the_node),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
