/* What vendors' devices add to the common objects and to the connection types. */
#include "rigs/io_rig.h"

#define ASSEMBLIES                                                                  \
	"outputs = ({ instance = 100; size = 1; }, { instance = 101; size = 2; });" \
	"inputs = ({ instance = 150; size = 3; }, { instance = 151; size = 4; },"   \
	"          { instance = 152; size = 5; });"

static void begin(const char *description)
{
	io_rig_start("profile = 'custom'; backend = { type = 'sim'; }; description = { %s %s };",
	             ASSEMBLIES, description);
}

static void attributes_are_added_to_common_objects(void **state)
{
	(void)state;
	begin("identity = { vendor_id = 9; }; objects = ("
	      "{ class = 1; attributes = ({ id = 100; type = 'usint'; constant = 7; }); },"
	      "{ class = 5; instance = 3; attributes = ({ id = 100; type = 'usint'; record = 1; "
	      "}); });");
	ASK("0E 01 01 64", "8E 07");
	ASK("0E 01 01 01", "8E 09 00");
	ASK("0E 01 01 65", "94 14 FF");
	ASK("10 05 03 64 02", "90");
	ASK("0E 05 03 64", "8E 02");
	/* The strobe's connection is still not allocated. */
	ASK("0E 05 03 01", "94 16 FF");
}

static void a_parameter_shows_the_gateways_own_attribute(void **state)
{
	(void)state;
	begin("objects = ({ class = 3; attributes = ("
	      "{ id = 1; type = 'usint'; constant = 63; parameter = 1; name = 'MAC'; }); },"
	      "{ class = 0x0F; instance = 2; attributes = ("
	      "{ id = 1; type = 'usint'; record = 4; parameter = 2; name = 'Own'; }); });");
	ASK("0E 03 01 01", "8E 02");
	ASK("0E 0F 01 01", "8E 02");
	ASK("0E 0F 01 04", "8E 00 00");
	ASK("10 0F 02 01 05", "90");
	ASK("0E 0F 02 01", "8E 05");
}

static void two_parameters_share_one_value(void **state)
{
	(void)state;
	begin("objects = ({ class = 0x64; attributes = ({ id = 1; type = 'usint'; record = 4;"
	      "parameter = 1; also_parameters = [ 7 ]; name = 'Mode'; }); });");
	ASK("10 0F 07 01 09", "90");
	ASK("0E 0F 01 01", "8E 09");
	ASK("0E 64 01 01", "8E 09");
	ASK("0E 0F 07 03", "8E 20 64 24 01 30 01");
}

static void a_constant_refuses_as_it_is_told(void **state)
{
	(void)state;
	begin("objects = ({ class = 0x64; attributes = ("
	      "{ id = 0; type = 'usint'; constant = 0; get_error = 0x10; },"
	      "{ id = 1; type = 'usint'; constant = 3; set_error = [ 0x1F, 2 ]; }); });");
	ASK("0E 64 01 00", "94 10 FF");
	ASK("10 64 01 01 04", "94 1F 02");
	ASK("0E 64 01 01", "8E 03");
}

static void strings_and_bytes_are_records_with_a_first_value(void **state)
{
	(void)state;
	begin("objects = ({ class = 0x64; attributes = ("
	      "{ id = 1; type = 'string'; record = 'AB'; },"
	      "{ id = 2; type = 'bytes'; record = '01 02 03'; }); });");
	ASK("0E 64 01 01", "8E 02 41 42");
	ASK("10 64 01 01 00", "90");
	ASK("0E 64 01 01", "8E 00");
	ASK("0E 64 01 02", "8E 01 02 03");
	ASK("10 64 01 02 04 05", "94 13 FF");
	ASK("10 64 01 02 04 05 06", "90");
	ASK("0E 64 01 02", "8E 04 05 06");
}

static void each_connection_type_has_its_assemblies(void **state)
{
	(void)state;
	begin("strobe_input = 0; cos_input = 151; cos_output = 101; cyclic_input = 152;");
	ASK("4B 03 01 14 00", "CB 00");
	ASK("0E 05 03 07", "8E 00 00");
	ASK("0E 05 04 07", "8E 04 00");
	ASK("0E 05 02 08", "8E 02 00");
	ASK("4C 03 01 10", "CC");
	ASK("4B 03 01 20 00", "CB 00");
	ASK("0E 05 04 07", "8E 05 00");
	ASK("0E 05 02 08", "8E 01 00");
	ASK("4C 03 01 20", "CC");
	ASK("4B 03 01 12 00", "CB 00");
	ASK("0E 05 02 07", "8E 03 00");
	ASK("0E 05 02 08", "8E 01 00");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(attributes_are_added_to_common_objects),
		RIG_TEST(a_parameter_shows_the_gateways_own_attribute),
		RIG_TEST(two_parameters_share_one_value),
		RIG_TEST(a_constant_refuses_as_it_is_told),
		RIG_TEST(strings_and_bytes_are_records_with_a_first_value),
		RIG_TEST(each_connection_type_has_its_assemblies),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
