/* Inputs that show attributes, and attributes that choose what the I/O data is. */
#include "rigs/custom_rig.h"

#define INPUTS "0E 04 96 03"
#define OBJECTS                                                                                  \
	OBJECT("{ id = 1; parameter = 1; type = 'int'; point = 'current'; decimals = 1; },"      \
	       "{ id = 2; parameter = 2; type = 'word'; name = 'Status'; fields = ("             \
	       "  { bit = 1; point = 'warning'; }, { bit = 15; point = 'ready'; },"              \
	       "  { byte = 1; bit = 0; point = 'running'; }, { bit = 4; bits = 4; point = "      \
	       "'thermal'; }); },"                                                               \
	       "{ id = 3; parameter = 3; type = 'sint'; record = -2; name = 'Trim'; },"          \
	       "{ id = 4; parameter = 4; type = 'real'; constant = 6.5; name = 'Real'; },"       \
	       "{ id = 5; parameter = 5; type = 'string'; constant = 'a'; name = 'Text'; },"     \
	       "{ id = 6; type = 'usint'; point = 'stop_mode'; choices = ((7, 'Coast', 0), (9, " \
	       "'Soft', 1)); },"                                                                 \
	       "{ id = 9; parameter = 9; also_parameters = [ 10 ]; type = 'usint'; record = 2; " \
	       "name = 'Word'; }")
#define CHOSEN RUN_BIT INPUT(2, "{ type = 'uint'; chosen_by = '0x64/1/9'; }") OBJECTS

static void an_attribute_is_made_of_fields(void **state)
{
	(void)state;
	begin(SIMULATED, "byte_order = 'big';" CHOSEN);
	ASK("0E 64 01 02", "8E 00 80");
	SIM(SIM_WARNING, 1);
	SIM(SIM_KEY, SIM_KEY_START);
	ASK("0E 0F 02 01", "8E 02 81");
	ASK(INPUTS, "8E 81 02");
	ASK("10 64 01 02 00 00", "94 0E FF");
}

static void a_field_shows_an_attribute(void **state)
{
	(void)state;
	begin(SIMULATED,
	      RUN_BIT INPUT(10, "{ type = 'int'; attribute = '0x64/1/2'; },"
	                        "{ byte = 2; type = 'uint'; attribute = '100/1/3'; },"
	                        "{ byte = 4; type = 'real'; attribute = '0x64/1/3'; },"
	                        "{ byte = 8; type = 'usint'; attribute = '0x64/1/4'; },"
	                        "{ byte = 9; type = 'usint'; attribute = '0x64/1/6'; }") OBJECTS);
	ASK(INPUTS, "8E 00 80 FE FF 00 00 00 C0 07 07");
	ASK("10 64 01 03 05", "90");
	ASK("10 64 01 06 09", "90");
	ASK(INPUTS, "8E 00 80 05 00 00 00 A0 40 07 09");
}

static void a_record_chooses_a_word(void **state)
{
	(void)state;
	begin(SIMULATED, CHOSEN);
	rig_open_poll(0);
	EXCHANGE("415#00", "3C2#0080");
	ASK("10 64 01 09 03", "90");
	EXCHANGE("415#00", "3C2#FEFF");
	ASK("10 64 01 09 05", "94 09 FF"); /* a text */
	ASK("10 0F 09 01 06", "94 09 FF");
	ASK("10 0F 0A 01 06", "94 09 FF");
	ASK("4B 0F 09 03", "CB 04 54 72 69 6D");
	ASK("10 64 01 09 00", "90");
	EXCHANGE("415#00", "3C2#0000");
	ASK("10 0F 0A 01 04", "90");

	begin(SIMULATED, CHOSEN);
	ASK(INPUTS, "8E 07 00");
	/* The profile has lost the parameter that was stored. */
	begin(SIMULATED, RUN_BIT INPUT(2, "{ type = 'uint'; chosen_by = '0x64/1/9'; }")
	                         OBJECT("{ id = 9; type = 'usint'; record = 0; }"));
	ASK("0E 64 01 09", "8E 04");
	ASK(INPUTS, "8E 00 00");
}

static void a_choice_that_is_not_saved_has_no_effect(void **state)
{
	(void)state;
	begin(SIMULATED, CHOSEN);
	rig.slow_disk = true;
	ASK("10 64 01 09 03", "nothing");
	rig_finish_save(false);
	EXPECT("413#009419FF");
	ASK(INPUTS, "8E 00 80");
}

static void open_change_of_state(void)
{
	ASK("4B 03 01 50 00", "CB 00");
	rig_send("414#00100504090000");
	rig_wait_ms(10);
	rig_drop_frames();
}

static void only_status_is_a_change_of_state(void **state)
{
	(void)state;
	begin(SIMULATED, RUN_BIT INPUT(3, "{ bit = 3; point = 'input_1'; },"
	                                  "{ byte = 1; type = 'uint'; point = 'thermal'; }"));
	open_change_of_state();
	SIM(SIM_THERMAL, 9);
	assert_int_equal(MOTOR(THERMAL), 8); /* rounded down */
	EXPECT_NOTHING();
	SIM(SIM_INPUTS, 0x0A);
	EXPECT("342#080800");
}

static void the_mask_follows_the_chosen_word(void **state)
{
	(void)state;
	begin(SIMULATED, CHOSEN);
	open_change_of_state();
	SIM(SIM_THERMAL, 9);
	assert_int_equal(MOTOR(THERMAL), 8); /* rounded down */
	EXPECT_NOTHING();
	SIM(SIM_WARNING, 1);
	EXPECT("342#8280");
	ASK("10 64 01 09 01", "90");
	SIM(SIM_KEY, SIM_KEY_START);
	rig_wait_ms(1000);
	assert_true(MOTOR(CURRENT) > 0);
	EXPECT_NOTHING();
}

static void the_chosen_parameter_is_read_first(void **state)
{
	(void)state;
	begin(IO_RIG_BACKEND("benshaw-mx"), CHOSEN);
	rig_open_poll(0);
	rig_run();
	assert_true(rig.node->starter.is_watched[POINT_THERMAL]);
	assert_false(rig.node->starter.is_watched[POINT_CURRENT]);
	ASK("10 64 01 09 01", "90");
	assert_false(rig.node->starter.is_watched[POINT_THERMAL]);
	assert_true(rig.node->starter.is_watched[POINT_CURRENT]);
}

#define SELECTORS                                                                            \
	OBJECT("{ id = 1; type = 'usint'; selects = 'output_assembly'; },"                   \
	       "{ id = 2; type = 'uint'; selects = 'input_assembly'; parameter = 1; name = " \
	       "'Input'; }")
#define SELECTABLE                                                                              \
	"outputs = ({ instance = 100; size = 1; },"                                             \
	"  { instance = 101; size = 2; fields = ({ byte = 1; bit = 0; command = 'run'; }); });" \
	"inputs = ({ instance = 152; size = 4; }, { instance = 150; size = 1; }, { instance = " \
	"151; size = 3; });"                                                                    \
	"input_assembly = 150;"

static void an_attribute_selects_the_assembly(void **state)
{
	(void)state;
	begin(SIMULATED, SELECTABLE SELECTORS);
	assert_int_equal(rig_get(0x64, 1, 1), 100);
	assert_int_equal(rig_get(0x64, 1, 2), 150);
	assert_int_equal(rig_get(0x0F, 1, 12), 150);
	ASK("10 64 01 01 96", "94 09 FF");
	ASK("10 64 01 02 00 00", "94 09 FF");
	ASK("10 64 01 01 65", "90");
	ASK("10 0F 01 01 97 00", "90");
	rig_open_poll(0);
	EXCHANGE("415#0000", "3C2#000000");
	EXCHANGE("415#0001", "3C2#000000");
	assert_true(MOTOR(RUNNING));
	ASK("10 64 01 01 64", "94 0C FF");
	ASK("10 0F 01 01 96 00", "94 0C FF");
	ASK("10 64 01 01 65", "90");
	ASK("4C 03 01 02", "CC");
	ASK("10 64 01 01 00", "90");
	rig_open_poll(0);
	ASK("0E 05 02 08", "8E 00 00");
}

static void a_selection_lasts_until_the_configuration_changes(void **state)
{
	(void)state;
	begin(SIMULATED, SELECTABLE SELECTORS);
	rig_set(0x64, 1, 2, 2, 151);
	begin(SIMULATED, SELECTABLE SELECTORS);
	assert_int_equal(rig_get(0x64, 1, 2), 151);
	begin(SIMULATED, SELECTABLE);
	rig_open_poll(0);
	ASK("0E 05 02 07", "8E 01 00");
	begin(SIMULATED, RUN_BIT STATUS_BITS SELECTORS);
	assert_int_equal(rig_get(0x64, 1, 2), 150);
	begin(SIMULATED "input_assembly = 152;", SELECTABLE SELECTORS);
	assert_int_equal(rig_get(0x64, 1, 2), 152);
	begin(SIMULATED, SELECTABLE SELECTORS);
	assert_int_equal(rig_get(0x64, 1, 2), 150);
}

/* As with the MAC ID, the scanner must still find the node as it expects it. */
static void a_reset_to_defaults_keeps_the_selection(void **state)
{
	(void)state;
	begin(SIMULATED, SELECTABLE SELECTORS);
	rig_set(0x64, 1, 2, 2, 151);
	ASK("05 01 01 01", "85");
	begin(SIMULATED, SELECTABLE SELECTORS);
	assert_int_equal(rig_get(0x64, 1, 2), 151);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(an_attribute_is_made_of_fields),
		RIG_TEST(a_field_shows_an_attribute),
		RIG_TEST(a_record_chooses_a_word),
		RIG_TEST(a_choice_that_is_not_saved_has_no_effect),
		RIG_TEST(only_status_is_a_change_of_state),
		RIG_TEST(the_mask_follows_the_chosen_word),
		RIG_TEST(the_chosen_parameter_is_read_first),
		RIG_TEST(an_attribute_selects_the_assembly),
		RIG_TEST(a_selection_lasts_until_the_configuration_changes),
		RIG_TEST(a_reset_to_defaults_keeps_the_selection),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
