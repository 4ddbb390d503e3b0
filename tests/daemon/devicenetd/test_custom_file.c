/* The mistakes that a description can have. In the texts, ' stands for ". */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/message/problem.h"
#include "devicenetd/config/config.h"

#include <stdio.h>
#include <string.h>

#define ANY_OUTPUT "outputs = ({ instance = 100; size = 1; });"
#define ANY_INPUT "inputs = ({ instance = 150; size = 1; });"
#define ANY ANY_OUTPUT ANY_INPUT
#define OUTPUT(fields) ANY_INPUT "outputs = ({ instance = 100; size = 2; fields = (" fields "); });"
#define INPUT(fields) ANY_OUTPUT "inputs = ({ instance = 150; size = 2; fields = (" fields "); });"
#define OBJECT(keys) "{ " keys " attributes = ({ id = 1; type = 'bool'; constant = 1; }); }"
#define ATTRIBUTES(list) ANY "objects = ({ class = 0x64; attributes = (" list "); });"
#define ATTRIBUTE(keys) ATTRIBUTES("{ id = 1; " keys " }")

/* What is said of a node with these keys, which are on line 2 and may open a description. */
static const char *complaint_on(const char *backend, const char *keys, const char *description)
{
	static struct problem problem;
	static char text[8192];
	struct settings *settings;
	struct config *config;

	snprintf(text, sizeof(text),
	         "bus = { interface = 'can0'; }; nodes = ({ mac_id = 1; %s\n%s%s%s });", backend,
	         keys, description ? description : "", description ? " };" : "");
	for (char *quote = text; (quote = strchr(quote, '\''));)
		*quote = '"';
	settings = settings_parse("f", text, strlen(text), &problem);
	config = settings ? config_from_settings(settings, "f", &problem) : NULL;
	if (config)
		problem_set(&problem, "nothing");
	settings_free(settings);
	config_free(config);
	return problem.text;
}

static const char *complaint(const char *keys, const char *description)
{
	return complaint_on("backend = { type = 'sim'; };", keys, description);
}

static void expect_start(const char *text, const char *start)
{
	if (strncmp(text, start, strlen(start)) != 0)
		fail_msg("wanted \"%s\", got \"%s\"", start, text);
}

static void expect_mistake(const char *description, const char *start)
{
	expect_start(complaint("profile = 'custom'; description = { ", description), start);
}

static void a_node_needs_a_description_only_if_it_is_custom(void **state)
{
	(void)state;
	expect_mistake(ANY, "nothing");
	expect_start(complaint("profile = 'custom';", NULL), "f:1: nodes: description is missing");
	expect_start(complaint("profile = 'benshaw-micro2'; description = { ", ANY),
	             "f:2: description: allowed only with");
	expect_start(complaint("profile = 'custom'; description = 5;", NULL),
	             "f:2: description: expected a group");
	expect_start(complaint("profile = 'custom'; description = 'no/such.conf';", NULL),
	             "f:2: description: no/such.conf: No such file");
}

static void a_field_s_name_can_be_typed_and_is_its_own(void **state)
{
	(void)state;
	expect_mistake(INPUT("{ bit = 0; point = 'ready'; name = 'Pump on'; }"),
	               "f:2: name: expected a name such as");
	expect_mistake(INPUT("{ bit = 0; point = 'ready'; name = ''; }"), "f:2: name: ");
	expect_mistake(INPUT("{ bit = 0; point = 'ready'; name = 'a_1'; }, { bit = 1; constant = "
	                     "1; name = 'a1'; }"),
	               "f:2: name: an earlier field already has this name");
}

static void the_top_level(void **state)
{
	(void)state;
	expect_mistake(ANY_INPUT, "f:2: description: outputs is missing");
	expect_mistake(ANY_INPUT "outputs = ();",
	               "f:2: outputs: the list has 0 entries; expected 1 to 64");
	expect_mistake(ANY "identity = { serial_number = 1; };",
	               "f:2: serial_number: each node needs its own");
	expect_mistake(ANY "vendor_name = 'a\\nb';",
	               "f:2: vendor_name: character 2 cannot be sent");
	expect_mistake(ANY "fault_codes = { overload = 1; };",
	               "f:2: fault_codes: unknown is missing");
	expect_mistake(ANY "fault_codes = { unknown = 0; };",
	               "f:2: unknown: 0 is already the code of \"none\"");
	expect_mistake(ANY "fault_codes = { overlaod = 1; };",
	               "f:2: overlaod: unknown key; did you mean");
	expect_mistake(ANY "state_codes = { not_ready = 1; };",
	               "f:2: state_codes: ready is missing");
	expect_mistake(ANY_OUTPUT "inputs = ({ instance = 100; size = 1; });",
	               "f:2: instance: an earlier");
	expect_mistake(ANY_OUTPUT "inputs = ({ instance = 1; size = 256; });",
	               "f:2: size: 256 is out of");
	expect_mistake(ANY_OUTPUT "inputs = ({ instance = 1; size = 0; });",
	               "f:2: size: an input assembly must have 1 to 255");
}

static void fields(void **state)
{
	(void)state;
	expect_mistake(
		INPUT("{ type = 'uint'; constant = 1; },\n{ byte = 1; bit = 3; constant = 1; }"),
		"f:3: fields: overlaps the field on line 2, in bit 3 of byte 1");
	expect_mistake(INPUT("{ byte = 1; type = 'uint'; constant = 1; }"),
	               "f:2: fields: this field reaches byte 2");
	expect_mistake(INPUT("{ bit = 8; constant = 1; }"), "f:2: bit: 8 is out of range");
	expect_mistake(INPUT("{ bit = 6; bits = 3; constant = 1; }"),
	               "f:2: bits: 3 is out of range");
	expect_mistake(INPUT("{ bit = 0; constant = 2; }"), "f:2: constant: 2 is out of range");
	expect_mistake(INPUT("{ constant = 1; }"), "f:2: fields: this field does not say where");
	expect_mistake(INPUT("{ bit = 0; }"),
	               "f:2: fields: this field or attribute does not say what");
	expect_mistake(INPUT("{ bit = 0; point = 'ready'; constant = 1; }"),
	               "f:2: constant: this field or attribute has more than one");
	expect_mistake(INPUT("{ type = 'string'; constant = 1; }"), "f:2: type: allowed only for");
	expect_mistake(INPUT("{ bit = 0; point = 'runing'; }"),
	               "f:2: point: \"runing\" is unknown");
	expect_mistake(INPUT("{ bit = 0; point = [ 'current' ]; }"),
	               "f:2: point: \"current\" is unknown");
	expect_mistake(INPUT("{ bit = 0; point = 'ready'; scale = 2; }"),
	               "f:2: scale: only a quantity");
	expect_mistake(INPUT("{ bit = 0; point = 'speed'; invert = true; }"),
	               "f:2: invert: only a status flag");
	expect_mistake(INPUT("{ type = 'uint'; point = 'speed'; scale = 0; }"),
	               "f:2: scale: 0 is out of");
	expect_mistake(INPUT("{ type = 'uint'; point = 'fault'; }"),
	               "f:2: point: this point needs fault_codes");
	expect_mistake(
		INPUT("{ type = 'usint'; point = 'fault'; }") "fault_codes = { unknown = 256; };",
		"f:2: point: code 256 does not fit");
	expect_mistake(INPUT("5"), "f:2: fields: found an integer");
}

static void units_flags_and_trips(void **state)
{
	(void)state;
	expect_mistake(INPUT("{ type = 'uint'; point = 'current'; unit = 'rpm'; }"),
	               "f:2: unit: \"rpm\" is unknown");
	expect_mistake(INPUT("{ bit = 0; point = 'ready'; unit = '%'; }"),
	               "f:2: unit: this point has no unit");
	expect_mistake(INPUT("{ bit = 0; constant = 1; unit = '%'; }"),
	               "f:2: unit: only a point or");
	expect_mistake(INPUT("{ type = 'int'; point = 'current'; signed = true; }"),
	               "f:2: signed: of the points, only");
	expect_mistake(INPUT("{ type = 'uint'; point = 'speed'; signed = true; }"),
	               "f:2: signed: this type has no sign");
	expect_mistake(INPUT("{ bit = 0; point = 'ready'; otherwise = 1; }"),
	               "f:2: otherwise: ready, running");
	expect_mistake(INPUT("{ type = 'usint'; point = 'speed'; otherwise = 256; }"),
	               "f:2: otherwise: 256 is out of");
	expect_mistake(INPUT("{ bit = 0; constant = 1; otherwise = 1; }"),
	               "f:2: otherwise: only a point");
	expect_mistake(INPUT("{ bit = 0; point = 'input_9'; }"),
	               "f:2: point: \"input_9\" is unknown");
	expect_mistake(OUTPUT("{ bit = 0; command = 'run'; unless = 'in_local'; }"),
	               "f:2: unless: has no meaning in an output");
	expect_mistake(INPUT("{ type = 'word'; point = 'fault_bits'; }"),
	               "f:2: point: this point needs fault_bits");
	expect_mistake(ANY "fault_bits = { overload = 1; };",
	               "f:2: fault_bits: unknown is missing");
	expect_mistake(ANY "fault_bits = { unknown = 32; };", "f:2: unknown: 32 is out of");
	expect_mistake(
		INPUT("{ type = 'byte'; point = 'fault_bits'; }") "fault_bits = { unknown = 8; };",
		"f:2: point: bit 8 does not fit");
	expect_mistake(INPUT("{ bit = 0; point = 'last_fault_bits'; age = 5; }") "fault_bits = { "
	                                                                         "unknown = 0; };",
	               "f:2: age: 5 is out of");
	expect_mistake(INPUT("{ bit = 0; point = 'ready'; age = 1; }"),
	               "f:2: age: only last_fault");
}

static void reals_and_bytes(void **state)
{
	(void)state;
	expect_start(
		complaint("attributes = ({ class = 0x64; attribute = 1; register = '40300'; });"
	                  "profile = 'custom'; description = { ",
	                  ATTRIBUTE("type = 'real'; constant = 1;")),
		"f:2: attribute: 0x64/1/1 is a \"real\"");
	expect_mistake(INPUT("{ type = 'real'; bit = 0; constant = 1; }"),
	               "f:2: bit: a \"real\" takes all");
	expect_mistake(ATTRIBUTE("type = 'real'; point = 'ready';"), "f:2: type: only a quantity");
	expect_mistake(ATTRIBUTE("type = 'real'; record = 1; decimals = 1;"),
	               "f:2: decimals: has no meaning");
	expect_mistake(ATTRIBUTE("type = 'real'; record = 0.5; min = 0.6;"),
	               "f:2: record: 0.5 is out of range");
	expect_mistake(ATTRIBUTE("type = 'real'; constant = 1e39;"),
	               "f:2: constant: 1e+39 is out of");
	expect_mistake(ATTRIBUTE("type = 'real'; constant = 3.4028235e38;"), "nothing");
	expect_mistake(ATTRIBUTE("type = 'bytes'; constant = '01 2';"),
	               "f:2: constant: expected up to 255 bytes");
	expect_mistake(ATTRIBUTE("type = 'bytes'; constant = 1;"),
	               "f:2: constant: expected up to 255 bytes");
	expect_mistake(ATTRIBUTE("type = 'bytes'; point = 'speed';"),
	               "f:2: point: an attribute of bytes must");
}

#define LINKED(key, attribute)               \
	INPUT("{ type = 'uint'; " key "; }") \
	"objects = ({ class = 0x64; attributes = ({ id = 1; " attribute " }); });"

static void links_and_selectors(void **state)
{
	(void)state;
	expect_mistake(INPUT("{ bit = 0; attribute = '0x64/1'; }"),
	               "f:2: attribute: expected a class");
	expect_mistake(INPUT("{ bit = 0; attribute = 5; }"), "f:2: attribute: expected a class");
	expect_mistake(INPUT("{ bit = 0; attribute = '0xC7/1/1'; }"),
	               "f:2: attribute: the profile has no attribute 0xC7/1/1");
	expect_mistake(LINKED("attribute = '0x64/1/257'", "type = 'bool'; constant = 1;"),
	               "f:2: attribute: the profile has no");
	expect_mistake(LINKED("attribute = '0x64/1/1'", "type = 'string'; constant = 'a';"),
	               "f:2: attribute: that attribute is a string");
	expect_mistake(LINKED("chosen_by = '0x64/1/1'", "type = 'usint'; constant = 1;"),
	               "f:2: chosen_by: that attribute must be a record");
	expect_mistake(LINKED("chosen_by = '0x64/1/1'", "type = 'usint'; record = 1; min = 1;"),
	               "f:2: chosen_by: no parameter has");
	expect_mistake(LINKED("chosen_by = '0x64/1/1'", "type = 'usint'; record = 7;"),
	               "f:2: chosen_by: that record's first value is 7");
	expect_start(
		complaint("attributes = ({ class = 0x64; attribute = 1; register = '40300'; });"
	                  "profile = 'custom'; description = { ",
	                  LINKED("chosen_by = '0x64/1/1'", "type = 'usint'; record = 0;")),
		"f:2: attribute: 0x64/1/1 is a command, a status, or");
	expect_mistake(ATTRIBUTE("type = 'word'; fields = ({ bit = 0; attribute = '0x64/1/1'; });"),
	               "f:2: attribute: allowed only in an input");
	expect_mistake(ATTRIBUTE("type = 'byte'; fields = ({ byte = 1; bit = 0; constant = 1; });"),
	               "f:2: fields: this field reaches byte 1");
	expect_mistake(ATTRIBUTE("type = 'int'; fields = ();"),
	               "f:2: type: an attribute with fields");
	expect_mistake(ATTRIBUTE("type = 'word'; fields = (); access = 'read-write';"),
	               "f:2: access: this value cannot be written");
	expect_mistake(ATTRIBUTE("type = 'sint'; selects = 'input_assembly';"),
	               "f:2: selects: this attribute cannot select assembly 150");
	expect_mistake(ATTRIBUTE("type = 'real'; selects = 'input_assembly';"),
	               "f:2: type: only a quantity");
}

static void registers_have_the_guards_of_a_node(void **state)
{
	static const char mx[] = "backend = { type = 'uart'; device = 'x'; map = 'benshaw-mx'; };";

	(void)state;
	expect_mistake(OUTPUT("{ type = 'uint'; register = '40300'; }"),
	               "f:2: register: a field of an output assembly can have only");
	expect_mistake(OUTPUT("{ type = 'uint'; attribute = '0x64/1/1'; }"),
	               "f:2: attribute: a field of an output assembly can have only");
	expect_mistake(INPUT("{ type = 'uint'; register = 40300; }"),
	               "f:2: register: not a register");
	expect_mistake(INPUT("{ type = 'uint'; register = { register = '40300'; }; scale = 2; }"),
	               "f:2: scale: put this key inside");
	expect_mistake(ATTRIBUTE("type = 'uint'; register = '30001'; access = 'read-write';"),
	               "f:2: register: an input register or discrete input cannot be written; "
	               "remove the key access");
	expect_start(
		complaint_on(
			mx, "profile = 'custom'; description = { ",
			ATTRIBUTE("type = 'uint'; register = '40020'; access = 'read-write';")),
		"f:1: backend: the profile's register 40020 (holding 19) commands the motor");
	expect_start(
		complaint_on(
			mx, "profile = 'custom'; description = { ",
			ATTRIBUTE("type = 'udint'; access = 'read-write'; register = { register = "
	                          "'40019'; type = 'u32'; word_order = 'low-first'; };")),
		"f:1: backend: the profile's register 40019");
}

static void nothing_gets_round_the_safety_rules(void **state)
{
	(void)state;
	expect_mistake(OUTPUT("{ bit = 0; command = 'start'; }"),
	               "f:2: command: nothing would stop");
	expect_mistake(OUTPUT("{ bit = 0; command = 'run'; }, { bit = 1; command = 'stop'; }"),
	               "f:2: command: an assembly cannot have both");
	expect_mistake(OUTPUT("{ bit = 0; command = 'run'; }, { bit = 1; command = 'run'; }"),
	               "f:2: command: an earlier field");
	expect_mistake(OUTPUT("{ bit = 0; command = 'direction'; },"
	                      "{ bit = 1; command = 'select_reverse'; }"),
	               "f:2: command: an earlier field of this assembly already has \"direction\"");
	expect_mistake(
		OUTPUT("{ bit = 0; command = 'run'; }, { bit = 1; command = 'select_reverse'; }"),
		"f:2: command: \"select_forward\" and \"select_reverse\" work only as a pair");
	expect_mistake(
		OUTPUT("{ bit = 0; command = 'select_forward'; }"),
		"f:2: command: \"select_forward\" and \"select_reverse\" work only as a pair");
	expect_mistake(OUTPUT("{ type = 'uint'; command = 'speed_reference'; signed = true; }"),
	               "f:2: signed: this type has no sign");
	expect_mistake(OUTPUT("{ type = 'int'; command = 'speed_reference'; }") "strobe = 'run';",
	               "f:2: strobe: a strobe carries no speed");
	expect_mistake(ATTRIBUTE("type = 'bool'; command = 'coast_stop';"),
	               "f:2: command: only an assembly can give");
	expect_mistake(OUTPUT("{ bit = 0; command = 'heat'; invert = true; }"),
	               "f:2: invert: this command cannot be inverted");
	expect_mistake(OUTPUT("{ type = 'uint'; command = 'run'; }"),
	               "f:2: command: this command is on or off");
	expect_mistake(OUTPUT("{ bit = 0; point = 'start'; }"),
	               "f:2: point: a field of an output assembly");
	expect_mistake(ATTRIBUTE("type = 'bool'; point = 'start';"),
	               "f:2: point: this is a command");
	expect_mistake(ATTRIBUTE("type = 'bool'; point = 'emergency_mode';"),
	               "f:2: point: this is a command");
	expect_mistake(ATTRIBUTE("type = 'usint'; point = 'sim_key';"),
	               "f:2: point: this point could bypass");
	expect_mistake(ATTRIBUTE("type = 'uint'; point = 'numbered';"),
	               "f:2: point: this point could bypass");
	expect_mistake(ATTRIBUTE("type = 'bool'; command = 'run'; parameter = 1;"),
	               "f:2: parameter: a command cannot be a parameter");
	expect_mistake(ATTRIBUTE("type = 'bool'; command = 'start';"),
	               "f:2: command: only an assembly can give");
	expect_mistake(
		ATTRIBUTE("type = 'uint'; command = 'analog_output_1'; access = 'read-write';"),
		"f:2: access: this value cannot be written");
}

static void objects_and_attributes(void **state)
{
	(void)state;
	expect_mistake(ANY "objects = (" OBJECT("class = 4;") ");", "nothing");
	expect_mistake(ANY "objects = ({ class = 3; attributes = ({ id = 1; type = 'usint'; record "
	                   "= 1; }); });",
	               "f:2: attributes: in class 0x03, an attribute below 100 must be a constant");
	expect_mistake(ATTRIBUTE("type = 'uint'; record = 0; get_error = 0x10;"),
	               "f:2: get_error: only a constant");
	expect_mistake(ATTRIBUTE("type = 'uint'; record = 0; also_parameters = [ 2 ];"),
	               "f:2: also_parameters: allowed only beside");
	expect_mistake(ATTRIBUTE("type = 'uint'; record = 0; name = 'a'; parameter = 2; "
	                         "also_parameters = [ 2 ];"),
	               "f:2: also_parameters: an earlier attribute is already parameter 2");
	expect_mistake(ATTRIBUTE("type = 'uint'; record = 0; max = 0;"),
	               "f:2: max: min and max cannot both be 0");
	expect_mistake(ANY "cos_input = 100;",
	               "f:2: cos_input: inputs has no assembly with instance 100");
	expect_mistake(ANY "objects = (" OBJECT("class = 0xC7;") ");",
	               "f:2: class: the gateway itself uses class 0xC7");
	expect_mistake(ANY "objects = (" OBJECT("class = 9;") "," OBJECT("class = 9;") ");",
	               "f:2: objects: an earlier object already has class 0x09 and instance 1");
	expect_mistake(ANY "objects = (" OBJECT("class = 0x300;") ");",
	               "f:2: description: the custom profile has a class");
	expect_start(complaint("profile = 'custom'; body_format = '16/8'; description = { ",
	                       ANY "objects = (" OBJECT("class = 0x300;") ");"),
	             "nothing");
	expect_mistake(ATTRIBUTES("{ id = 1; type = 'bool'; record = 0; }, { id = 1; type = "
	                          "'bool'; record = 0; }"),
	               "f:2: id: an earlier");
	expect_mistake(ATTRIBUTES("{ id = 1; type = 'uint'; point = 'speed'; parameter = 1; },"
	                          "{ id = 2; type = 'uint'; point = 'speed'; parameter = 1; }"),
	               "f:2: parameter: an earlier");
	expect_mistake(ATTRIBUTE("type = 'bool'; record = 0; parameter = 1;"),
	               "f:2: attributes: name is missing");
	expect_mistake(ATTRIBUTE("type = 'uint'; record = 5; min = 6;"),
	               "f:2: record: 5 is out of range");
	expect_mistake(ATTRIBUTE("type = 'uint'; record = 5; min = 5; max = 4;"),
	               "f:2: max: 4 is out of");
	expect_mistake(ATTRIBUTE("type = 'uint'; record = 0.25; decimals = 1;"),
	               "f:2: record: 0.25 has too many decimals");
	expect_mistake(ATTRIBUTE("type = 'string'; record = 'xy'; max = 1;"),
	               "f:2: record: is too long");
	expect_mistake(ATTRIBUTE("type = 'bytes'; record = '';"),
	               "f:2: record: a record of bytes needs at least one");
	expect_mistake(ATTRIBUTE("type = 'string'; point = 'speed';"),
	               "f:2: point: a string attribute must be");
	expect_mistake(ATTRIBUTE("type = 'uint'; record = 1; choices = ((0, 'a'), (2, 'b'));"),
	               "f:2: record: this value is not one of");
	expect_mistake(ATTRIBUTE("type = 'uint'; record = 0; choices = ((0, 'a'), (0, 'b'));"),
	               "f:2: choices: an earlier choice");
	expect_mistake(ATTRIBUTE("type = 'uint'; record = 0; choices = ('a', 'b');"),
	               "f:2: choices: expected (value");
	expect_mistake(
		ATTRIBUTE("type = 'uint'; point = 'stop_mode'; choices = ((0, 'a'), (9, 'b'));"),
		"f:2: choices: 9 is out of range");
}

/* Each takes 6 + 1 + 64 bytes, and 896 hold 12 of them. */
static void records_must_fit_the_store(void **state)
{
	char text[2048] = ANY "objects = ({ class = 0x64; attributes = (";

	(void)state;
	for (int id = 1; id <= 13; id++)
		snprintf(text + strlen(text), sizeof(text) - strlen(text),
		         "\n{ id = %d; type = 'string'; record = ''; max = 64; }%s", id,
		         id < 13 ? "," : "); });");
	expect_mistake(text, "f:15: record: the records need 923 bytes, but there is room for 896");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_node_needs_a_description_only_if_it_is_custom),
		cmocka_unit_test(a_field_s_name_can_be_typed_and_is_its_own),
		cmocka_unit_test(the_top_level),
		cmocka_unit_test(fields),
		cmocka_unit_test(units_flags_and_trips),
		cmocka_unit_test(reals_and_bytes),
		cmocka_unit_test(links_and_selectors),
		cmocka_unit_test(registers_have_the_guards_of_a_node),
		cmocka_unit_test(nothing_gets_round_the_safety_rules),
		cmocka_unit_test(objects_and_attributes),
		cmocka_unit_test(records_must_fit_the_store),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
