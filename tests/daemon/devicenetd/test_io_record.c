/* A custom profile's members, as `devicenetctl io` gets them. In the texts, ' stands for ". */
#include "rigs/io_rig.h"

#include "devicenetd/control/io_record.h"

#include <stdio.h>
#include <string.h>

/* The input's bytes, and then "name@bit/bits=value unit" for each field. */
static const char *inputs_of(const char *fields, const char *rest)
{
	static char text[1024];
	json_t *record, *input, *field;
	size_t index;

	io_rig_start("profile = 'custom'; backend = { type = 'sim'; }; description = {"
	             "outputs = ({ instance = 100; size = 1; });"
	             "inputs = ({ instance = 150; size = 4; fields = (%s); }); %s };",
	             fields, rest);
	record = control_record_io(rig.node, 0);
	input = json_object_get(record, "input");
	snprintf(text, sizeof(text), "%s", json_string_value(json_object_get(input, "bytes")));
	json_array_foreach (json_object_get(input, "fields"), index, field)
		snprintf(text + strlen(text), sizeof(text) - strlen(text), " %s@%g/%g=%g%s",
		         json_string_value(json_object_get(field, "name")),
		         json_number_value(json_object_get(field, "bit")),
		         json_number_value(json_object_get(field, "bits")),
		         json_number_value(json_object_get(field, "value")),
		         json_string_value(json_object_get(field, "unit")));
	json_decref(record);
	return text;
}

static void a_field_is_named_by_its_point_unless_it_has_a_name(void **state)
{
	(void)state;
	assert_string_equal(
		inputs_of("{ bit = 0; point = 'Running'; }, { bit = 1; point = 'running'; },"
	                  "{ bit = 2; point = 'tripped'; invert = true; }, { bit = 3; constant = "
	                  "1; },"
	                  "{ bit = 4; point = 'heating'; }, { bit = 5; constant = 1; name = "
	                  "'heating'; }",
	                  ""),
		"2C000000 running@0/1=0 running_bit_1@1/1=0 not_tripped@2/1=1 heating_bit_4@4/1=0 "
		"heating@5/1=1");
}

static void a_field_keeps_its_sign_and_byte_order(void **state)
{
	(void)state;
	assert_string_equal(
		inputs_of("{ type = 'udint'; bit = 4; bits = 12; constant = 0xABC; name = 'a'; },"
	                  "{ type = 'int'; constant = -2; name = 'b'; }",
	                  "byte_order = 'big';"),
		"FFFEABC0 a@20/12=2748 b@0/16=-2");
	assert_string_equal(inputs_of("{ type = 'real'; constant = -1.5; name = 'r'; }", ""),
	                    "0000C0BF r@0/32=-1.5");
}

static void an_attribute_gives_its_unit_and_its_parts(void **state)
{
	(void)state;
	assert_string_equal(
		inputs_of(
			"{ type = 'uint'; attribute = '0x64/1/1'; },"
			"{ byte = 2; type = 'word'; byte_order = 'big'; attribute = '0x64/1/2'; }",
			"objects = ({ class = 0x64; attributes = ("
			"{ id = 1; type = 'int'; decimals = 1; constant = -2.5; units = 'bar'; },"
			"{ id = 2; type = 'word'; fields = ({ bit = 9; constant = 1; name = 'top'; "
			"}); }"
			"); });"),
		"E7FF0200 attribute_at_0@0/16=-2.5bar attribute_at_2@16/16=512 top@17/1=1");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_field_is_named_by_its_point_unless_it_has_a_name),
		cmocka_unit_test(a_field_keeps_its_sign_and_byte_order),
		cmocka_unit_test(an_attribute_gives_its_unit_and_its_parts),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
