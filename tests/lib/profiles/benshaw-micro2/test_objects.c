/* The Micro II's attributes against the tables of its manual, from which the rows here are typed.
 */
#include "rigs/rig.h"

#include "cip/table.h"

#include <stdio.h>
#include <string.h>

enum {
	RELAY = 0x09,
	PARAMETER = 0x0F,
	MOTOR = 0x28,
	SUPERVISOR = 0x29,
	OVERLOAD = 0x2C,
	SOFTSTART = 0x2D
};

#define GET_ONLY 1, 0

static const struct row {
	uint8_t class_id, id, size;
	int min, max;
} rows[] = {
	{ MOTOR, 6, 2, 1, 32767 },       { MOTOR, 7, 2, 0, 65535 },
	{ MOTOR, 15, 2, 1, 3600 },       { MOTOR, 19, 1, 100, 199 },
	{ OVERLOAD, 3, 2, 1, 32767 },    { OVERLOAD, 4, 1, 0, 40 },
	{ OVERLOAD, 5, 2, GET_ONLY },    { OVERLOAD, 6, 1, GET_ONLY },
	{ OVERLOAD, 7, 1, GET_ONLY },    { OVERLOAD, 8, 2, GET_ONLY },
	{ OVERLOAD, 9, 2, GET_ONLY },    { OVERLOAD, 10, 2, GET_ONLY },
	{ OVERLOAD, 12, 2, GET_ONLY },   { OVERLOAD, 100, 1, 0, 1 },
	{ OVERLOAD, 101, 1, GET_ONLY },  { OVERLOAD, 102, 2, 1, 32767 },
	{ OVERLOAD, 103, 2, GET_ONLY },  { OVERLOAD, 104, 2, GET_ONLY },
	{ OVERLOAD, 105, 2, GET_ONLY },  { SUPERVISOR, 3, 1, 0, 1 },
	{ SUPERVISOR, 6, 1, GET_ONLY },  { SUPERVISOR, 7, 1, GET_ONLY },
	{ SUPERVISOR, 9, 1, GET_ONLY },  { SUPERVISOR, 10, 1, GET_ONLY },
	{ SUPERVISOR, 11, 1, GET_ONLY }, { SUPERVISOR, 12, 1, 0, 1 },
	{ SUPERVISOR, 13, 2, GET_ONLY }, { SUPERVISOR, 16, 1, 1, 2 },
	{ RELAY, 3, 1, 0, 1 },           { SOFTSTART, 3, 1, GET_ONLY },
	{ SOFTSTART, 4, 1, 10, 13 },     { SOFTSTART, 5, 1, GET_ONLY },
	{ SOFTSTART, 6, 1, GET_ONLY },   { SOFTSTART, 7, 2, 0, 1200 },
	{ SOFTSTART, 9, 2, 0, 1200 },    { SOFTSTART, 13, 1, 0, 100 },
	{ SOFTSTART, 15, 1, 0, 1 },      { SOFTSTART, 16, 2, 0, 600 },
	{ SOFTSTART, 100, 2, GET_ONLY }, { SOFTSTART, 101, 2, 0, 0 },
	{ SOFTSTART, 102, 2, 50, 400 },  { SOFTSTART, 103, 2, 100, 600 },
	{ SOFTSTART, 104, 2, 50, 400 },  { SOFTSTART, 105, 2, 100, 600 },
	{ SOFTSTART, 106, 2, 50, 400 },  { SOFTSTART, 107, 2, 100, 600 },
	{ SOFTSTART, 108, 2, 0, 1200 },  { SOFTSTART, 109, 2, 50, 400 },
	{ SOFTSTART, 110, 2, 100, 600 }, { SOFTSTART, 111, 2, 0, 1200 },
	{ SOFTSTART, 112, 2, 100, 600 }, { SOFTSTART, 113, 2, 100, 600 },
	{ SOFTSTART, 114, 1, 0, 100 },   { SOFTSTART, 115, 2, 100, 600 },
	{ SOFTSTART, 116, 1, 0, 100 },   { SOFTSTART, 117, 2, 100, 600 },
	{ SOFTSTART, 118, 1, 0, 100 },   { SOFTSTART, 119, 1, 0, 1 },
	{ SOFTSTART, 120, 1, 0, 1 },     { SOFTSTART, 121, 1, 25, 250 },
	{ SOFTSTART, 122, 2, 50, 400 },  { SOFTSTART, 123, 1, 0, 100 },
	{ SOFTSTART, 124, 2, 1, 9000 },  { SOFTSTART, 125, 1, 0, 90 },
	{ SOFTSTART, 126, 1, 0, 90 },    { SOFTSTART, 127, 1, 10, 100 },
	{ SOFTSTART, 128, 1, 0, 60 },    { SOFTSTART, 129, 1, 10, 100 },
	{ SOFTSTART, 130, 1, 0, 60 },    { SOFTSTART, 131, 1, 10, 100 },
	{ SOFTSTART, 132, 1, 1, 99 },    { SOFTSTART, 133, 2, 1, 100 },
	{ SOFTSTART, 134, 2, 10, 325 },  { SOFTSTART, 135, 2, 0, 1200 },
	{ SOFTSTART, 136, 1, GET_ONLY }, { SOFTSTART, 137, 1, 1, 100 },
	{ SOFTSTART, 138, 2, 0, 1000 },  { SOFTSTART, 139, 1, 0, 1 },
	{ SOFTSTART, 140, 2, 1, 400 },   { SOFTSTART, 141, 2, 1, 400 },
	{ SOFTSTART, 142, 1, -99, 100 }, { SOFTSTART, 143, 1, 0, 30 },
	{ SOFTSTART, 144, 1, 0, 20 },    { SOFTSTART, 145, 1, 1, 200 },
	{ SOFTSTART, 146, 1, 5, 100 },   { SOFTSTART, 147, 1, 0, 6 },
	{ SOFTSTART, 148, 1, 1, 30 },    { SOFTSTART, 149, 1, 0, 2 },
	{ SOFTSTART, 150, 1, 0, 30 },    { SOFTSTART, 151, 1, 5, 25 },
};

static const struct row *const rows_end = rows + CIP_COUNT(rows);

static const char *try_set(const struct row *row, int value)
{
	return rig_ask(row->size == 1 ? "10 %02X 01 %02X %02X" : "10 %02X 01 %02X %02X %02X",
	               row->class_id, row->id, (uint8_t)value, (uint8_t)((unsigned)value >> 8));
}

static unsigned on_the_wire(const struct row *row, int value)
{
	return row->size == 1 ? (uint8_t)value : (uint16_t)value;
}

static void set_and_read_back(const struct row *row, int value)
{
	rig_set(row->class_id, 1, row->id, row->size, value);
	assert_int_equal(rig_get(row->class_id, 1, row->id), on_the_wire(row, value));
}

static void every_attribute_has_its_size_access_and_range(void **state)
{
	(void)state;
	rig_start_micro2("");
	for (const struct row *row = rows; row < rows_end; row++) {
		assert_int_equal(strlen(rig_ask("0E %02X 01 %02X", row->class_id, row->id)),
		                 2 + 3 * row->size);
		if (row->min > row->max) {
			assert_string_equal(try_set(row, 0), "94 0E FF");
			continue;
		}
		if (row->max < 65535) {
			assert_string_equal(try_set(row, row->min - 1), "94 09 FF");
			assert_string_equal(try_set(row, row->max + 1), "94 09 FF");
		}
		set_and_read_back(row, row->max);
		set_and_read_back(row, row->min);
	}
}

static void no_two_settings_share_a_value_but_the_two_flas(void **state)
{
	(void)state;
	rig_start_micro2("");
	for (const struct row *row = rows; row < rows_end; row++)
		if (row->min < row->max)
			rig_set(row->class_id, 1, row->id, row->size, row->min);
	for (const struct row *row = rows; row < rows_end; row++) {
		const bool is_second_fla = row->class_id == OVERLOAD && row->id == 3;

		if (row->min >= row->max)
			continue;
		assert_int_equal(rig_get(row->class_id, 1, row->id),
		                 on_the_wire(row, is_second_fla ? row->max : row->min));
		rig_set(row->class_id, 1, row->id, row->size, row->max);
	}
}

static void there_are_no_other_attributes(void **state)
{
	static const uint8_t classes[] = { RELAY, MOTOR, SUPERVISOR, OVERLOAD, SOFTSTART };
	const size_t nameplate_rows = 3;
	size_t found = 0;

	(void)state;
	rig_start_micro2("");
	for (size_t i = 0; i < sizeof(classes); i++) {
		for (unsigned id = 0; id <= 255; id++)
			found +=
				strcmp(rig_ask("0E %02X 01 %02X", classes[i], id), "94 14 FF") != 0;
		assert_string_equal(rig_ask("0E %02X 00 01", classes[i]), "94 08 FF");
		assert_string_equal(rig_ask("0E %02X 03 03", classes[i]), "94 16 FF");
	}
	assert_int_equal(found, CIP_COUNT(rows) + nameplate_rows);
}

static void the_identity_and_the_constants_are_the_manuals(void **state)
{
	(void)state;
	rig_start_micro2("");
	assert_int_equal(rig_get(1, 1, 1), 605);
	assert_int_equal(rig_get(1, 1, 2), 0x17);
	assert_int_equal(rig_get(1, 1, 3), 1);
	ASK("0E 01 01 04", "8E 02 01");
	ASK("0E 01 01 05", "8E 01 00");
	ASK("0E 01 01 07", "8E 12 52 65 64 69 53 74 61 72 74 20 4D 69 63 72 6F 20 49 49");
	ASK("0E 01 01 08", "8E 03");
	assert_int_equal(rig_get(3, 1, 3), 0);
	assert_int_equal(rig_get(SOFTSTART, 1, 6), 2);
	assert_int_equal(rig_get(SOFTSTART, 1, 136), 100);
}

static void the_nameplate_is_kept_by_the_gateway(void **state)
{
	static const char *const type_answers[] = { "90", "94 09 FF", "94 09 FF",
		                                    "90", "90",       "94 09 FF",
		                                    "90", "90",       "94 09 FF" };
	char text[RIG_TEXT] = "";

	(void)state;
	rig_start_micro2("");
	for (unsigned type = 0; type <= 8; type++)
		assert_string_equal(rig_ask("10 28 01 03 %02X", type), type_answers[type]);
	for (size_t i = 0; i < 32; i++)
		snprintf(text + 3 * i, 4, " 4D");
	assert_string_equal(rig_ask("10 28 01 04 20%s", text), "90");
	assert_string_equal(rig_ask("10 28 01 05 21%s 4D", text), "94 15 FF");
	rig_set(MOTOR, 1, 7, 2, 460);

	rig_start_micro2("");
	assert_string_equal(rig_ask("0E 28 01 04") + 5, text);
	ASK("0E 28 01 05", "8E 00");
	assert_int_equal(rig_get(MOTOR, 1, 7), 460);
}

static void values_reach_the_starter_in_its_own_units(void **state)
{
	(void)state;
	rig_start_micro2("");
	rig_set(SOFTSTART, 1, 13, 1, 15);
	assert_int_equal(sim_read(&rig.node->sim, POINT_KICK_TIME), 150);
	rig_set(SOFTSTART, 1, 4, 1, 12);
	assert_int_equal(sim_read(&rig.node->sim, POINT_START_MODE), 2);
	sim_write(&rig.node->sim, POINT_STOP_MODE, 3);
	assert_int_equal(rig_get(SOFTSTART, 1, 5), 11);
	rig_set(RELAY, 2, 3, 1, 1);
	assert_int_equal(sim_read(&rig.node->sim, POINT_RELAY_1), 0);
	assert_int_equal(sim_read(&rig.node->sim, POINT_RELAY_2), 1);
}

static void a_current_beyond_the_type_saturates(void **state)
{
	(void)state;
	rig_start_micro2("");
	rig_set(MOTOR, 1, 6, 2, 30000);
	rig_set(SOFTSTART, 1, 102, 2, 400);
	rig_set(SUPERVISOR, 1, 3, 1, 1);
	rig_wait_ms(100);
	assert_int_equal(rig_get(OVERLOAD, 1, 5), 65535);
}

static void what_a_map_lacks_is_not_supported_and_a_silent_starter_is_unavailable(void **state)
{
	(void)state;
	rig_start_node("mac_id = 2; profile = \"benshaw-micro2\"; backend = { type = \"uart\"; "
	               "device = \"/dev/null\"; map = \"./conf/maps/benshaw-mx.conf\"; };");
	rig_go_on_line();
	EXCHANGE("416#004B03010100", "413#00CB00");
	ASK("0E 2D 01 07", "94 14 FF");
	ASK("10 2D 01 07 FF FF", "94 14 FF");
	ASK("10 09 01 03 01", "94 14 FF");
	ASK("0E 0F 21 01", "8E 00"); /* its parameter is a reserved one */
	ASK("0E 0F 21 03", "8E 20 0F 24 21 30 01");
	ASK("0E 0F 21 04", "8E 10 00");
	ASK("0E 0F 21 07", "8E 08 52 65 73 65 72 76 65 64");
	ASK("10 0F 21 01 00", "94 0E FF");
	ASK("0E 0F 59 01", "94 16 FF");
	ASK("0E C7 01 01", "94 16 FF");
	ASK("05 01 01 01", "94 20 FF");

	ASK("0E 28 01 06", "94 02 FF");
	ASK("0E 2C 01 05", "94 02 FF");
	ASK("10 29 01 03 01", "94 02 FF");
	ASK("0E 04 3D 03", "8E 01");
	ASK("0E 01 01 08", "8E 04");
	assert_int_equal(rig_get(SUPERVISOR, 1, 13), 63);
	ASK("10 28 01 07 CC 01", "90");
}

static void a_parameter_describes_its_attribute(void **state)
{
	(void)state;
	rig_start_micro2("");
	assert_int_equal(rig_get(PARAMETER, 0, 2), 88);
	ASK("0E 0F 59 01", "94 16 FF");
	ASK("10 0F 21 01 19 00", "90");
	assert_int_equal(rig_get(SOFTSTART, 1, 7), 25);
	ASK("01 0F 21", "81 19 00 06 20 2D 24 01 30 07 04 00 C7 02"
	                " 0B 52 61 6D 70 20 54 69 6D 65 20 31 01 73 00" /* "Ramp Time 1", "s", "" */
	                " 00 00 B0 04 32 00 01 00 0A 00 01 00 00 00 00 00 00 00 00 00 00 00 01");
	ASK("10 0F 21 01 B1 04", "94 09 FF");
	ASK("10 0F 21 0B 00 00", "94 0E FF");
	ASK("0E 0F 21 16", "94 14 FF");
	ASK("4B 0F 21 00", "94 08 FF");

	ASK("0E 0F 1B 04", "8E 32 00"); /* the fault code: enumerated, read only, monitor */
	ASK("10 0F 1B 01 00 00", "94 0E FF");
	ASK("4B 0F 1B 37", "CB 09 46 72 65 71 75 65 6E 63 79"); /* 55, "Frequency" */
	ASK("4B 0F 1B 37 00", "CB 09 46 72 65 71 75 65 6E 63 79");
	ASK("4B 0F 1B 01", "CB 08 52 65 73 65 72 76 65 64"); /* a gap, "Reserved" */
	ASK("4B 0F 1B C8", "94 20 FF");
}

static void parameters_begin_at_their_defaults_and_none_is_a_command(void **state)
{
	(void)state;
	rig_start_micro2("");
	for (unsigned number = 1; number <= 88; number++) {
		char text[RIG_TEXT];

		snprintf(text, sizeof(text), "%s", rig_ask("0E 0F %02X 03", number));
		assert_string_not_equal(text, "8E 20 29 24 01 30 03");
		assert_string_not_equal(text, "8E 20 29 24 01 30 0C");
		assert_null(strstr(text, "8E 20 09"));
		if (rig_get(PARAMETER, number, 4) & 0x20)
			continue;
		snprintf(text, sizeof(text), "%s", rig_ask("0E 0F %02X 0C", number));
		assert_string_equal(rig_ask("0E 0F %02X 01", number), text);
	}
}

static void the_consistency_value_follows_the_settings_and_nothing_else(void **state)
{
	uint32_t fresh;
	uint32_t changed;

	(void)state;
	rig_start_micro2("");
	fresh = rig_get(1, 1, 9);
	rig_set(SUPERVISOR, 1, 3, 1, 1);
	rig_set(3, 1, 2, 1, 1);
	rig_wait_ms(1000);
	assert_int_equal(rig_get(1, 1, 9), fresh);
	rig_set(SOFTSTART, 1, 7, 2, 51);
	changed = rig_get(1, 1, 9);
	assert_int_not_equal(changed, fresh);
	rig_set(MOTOR, 1, 7, 2, 460);
	assert_int_not_equal(rig_get(1, 1, 9), changed);
	rig_set(SOFTSTART, 1, 7, 2, 50);
	rig_set(MOTOR, 1, 7, 2, 0);
	assert_int_equal(rig_get(1, 1, 9), fresh);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(every_attribute_has_its_size_access_and_range),
		RIG_TEST(no_two_settings_share_a_value_but_the_two_flas),
		RIG_TEST(there_are_no_other_attributes),
		RIG_TEST(the_identity_and_the_constants_are_the_manuals),
		RIG_TEST(the_nameplate_is_kept_by_the_gateway),
		RIG_TEST(values_reach_the_starter_in_its_own_units),
		RIG_TEST(a_current_beyond_the_type_saturates),
		RIG_TEST(what_a_map_lacks_is_not_supported_and_a_silent_starter_is_unavailable),
		RIG_TEST(a_parameter_describes_its_attribute),
		RIG_TEST(parameters_begin_at_their_defaults_and_none_is_a_command),
		RIG_TEST(the_consistency_value_follows_the_settings_and_nothing_else),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
