/* I/O data by name. The places and scales are typed from the vendors' manuals. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "devicenet-master/script/script.h"

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

static struct layouts layouts;
static struct problem problem;

static struct layout layout_in(const struct sheet *sheet, unsigned instance)
{
	for (size_t i = 0; i < sheet->assembly_count; i++)
		if (sheet->assemblies[i].path.instance == instance)
			return (struct layout){ sheet, &sheet->assemblies[i] };
	fail_msg("%s has no assembly %u", sheet->name, instance);
	abort();
}

static struct layout shipped(const char *profile, unsigned instance)
{
	const struct sheet *sheet;

	for (size_t i = 0; (sheet = shipped_sheet_at(&layouts.shipped, i)); i++)
		if (strcmp(shipped_profile_name(sheet).text, profile) == 0)
			return layout_in(sheet, instance);
	fail_msg("no profile %s", profile);
	abort();
}

/* The outputs after these terms, or else why they are refused. */
static struct phrase outputs_of(struct layout layout, const char *text)
{
	struct value data = { .size = layout.assembly->size };
	struct terms terms;

	if (!terms_bind(text, &layout, &terms, &problem))
		return phrase_of("%s", problem.text);
	for (size_t i = 0; i < terms.count; i++)
		member_store(&terms.list[i].member, &terms.list[i].value, &data);
	return phrase_hex(data.bytes, data.size);
}

static bool holds(struct layout layout, const char *text, struct value data)
{
	struct terms terms;

	if (!terms_bind(text, &layout, &terms, &problem))
		fail_msg("%s", problem.text);
	return terms_hold(&terms, &data);
}

static void outputs_lie_where_the_manuals_say(void **state)
{
	static const struct {
		const char *profile;
		unsigned instance;
		const char *terms, *bytes;
	} cases[] = {
		{ "benshaw-micro2", 100, "RM_2 on and \"Fault Reset\" = 1", "14" },
		{ "abb-pstx", 100,
		  "start_3 on and emergency_mode on and relay_k4 on and relay_2do3 on",
		  "00 42 20 08 00 00 00 00 00 00" },
		{ "abb-pstx", 100, "fbt_task_id 2 and fbt_argument_1 2047 and ao_2 0x0102",
		  "00 00 00 00 FF 27 00 00 02 01" },
		{ "wsiq", 100, "motor_set primary and start on", "04 01 00 00 00 00" },
		{ "wsiq", 100, "parameter_number 2 and write_parameter on and parameter_value 55",
		  "00 00 02 04 37 00" },
		{ "aucom", 102, "read_parameter on and parameter_value 300",
		  "00 00 00 00 02 01 2C" },
		{ "reliance-gv3000", 100, "not_stop on and sync on and trim_reference 1",
		  "02 80 00 00 01 00" },
		{ "odva-drive", 21, "net_reference on and speed_reference -1750 rpm",
		  "40 00 2A F9" },
		{ "ab-powerflex", 100, "speed_reference 130 Hz", "00 00 FF 7F" },
		{ "ab-powerflex", 100, "speed_reference 30", "00 00 8A 1D" },
		{ "ab-powerflex", 100, "speed_reference 131",
		  "speed_reference: wanted a value from -130.004 to 130.000" },
		{ "abb-pstx", 100, "fbt_task_id 8", "fbt_task_id: wanted a value from 0 to 7" },
	};

	(void)state;
	for (size_t i = 0; i < COUNT(cases); i++)
		assert_string_equal(
			outputs_of(shipped(cases[i].profile, cases[i].instance), cases[i].terms)
				.text,
			cases[i].bytes);
}

static void inputs_lie_where_the_manuals_say(void **state)
{
	static const struct {
		const char *profile;
		unsigned instance;
		const char *terms;
		struct value data;
	} cases[] = {
		{ "benshaw-micro2",
		  61,
		  "at_reference on and warning on and ready off",
		  { 1, { 0x82 } } },
		{ "abb-pstx",
		  150,
		  "fbt_response 2 and phase_l1_current 100 A",
		  { 24, { 0x10, [4] = 0xE8, 3 } } },
		{ "aucom", 152, "motor_current_percent 200 and local on", { 10, { 0x7F } } },
		{ "aucom",
		  152,
		  "write_access_denied on and parameter_access_level supervisor and "
		  "parameter_value 258",
		  { 10, { [7] = 0x14, 1, 2 } } },
		{ "wsiq",
		  150,
		  "starter_state tripped and trip_code 4",
		  { 64, { [2] = 6, [4] = 4 } } },
		{ "wsiq",
		  150,
		  "product_type_code 13 and phase_3_current > 256 and input_b on",
		  { 64, { [11] = 26, [36] = 1, 1, [46] = 0x10 } } },
		{ "reliance-gv3000",
		  151,
		  "rpm_display 256 and parameter_error on",
		  { 30, { [11] = 1, [23] = 1 } } },
		{ "odva-drive", 70, "speed in -2..-1", { 4, { 0, 0, 0xFF, 0xFF } } },
	};

	(void)state;
	for (size_t i = 0; i < COUNT(cases); i++) {
		const struct layout layout = shipped(cases[i].profile, cases[i].instance);

		if (!holds(layout, cases[i].terms, cases[i].data) ||
		    holds(layout, cases[i].terms, (struct value){ .size = cases[i].data.size }))
			fail_msg("%s", cases[i].terms);
	}
	/* A strobe's 8 bytes say nothing about the rest. */
	assert_false(holds(shipped("wsiq", 150), "input_a off", (struct value){ .size = 8 }));
}

static void ask_for(void *layout, const struct member *member)
{
	const char *const names[] = { member->name, member->alias };

	for (size_t i = 0; i < COUNT(names) && names[i][0]; i++) {
		struct words words;
		struct terms terms;
		const struct phrase text = phrase_of("%s 0", names[i]);

		words_split(&words, text.text, &problem);
		if (!terms_follow(&words) || !terms_bind(text.text, layout, &terms, &problem) ||
		    terms.list[0].member.first_bit != member->first_bit)
			fail_msg("%s: %s", names[i], problem.text);
	}
}

static void every_shipped_assembly_has_names_that_can_be_typed(void **state)
{
	const struct sheet *sheet;

	(void)state;
	assert_non_null(shipped_sheet_at(&layouts.shipped, 12));
	for (size_t i = 0; (sheet = shipped_sheet_at(&layouts.shipped, i)); i++)
		for (size_t j = 0; j < sheet->assembly_count; j++) {
			struct layout layout = { sheet, &sheet->assemblies[j] };

			assert_true(members_visit(sheet, layout.assembly, ask_for, &layout) ||
			            !layout.assembly->has_path);
		}
}

static void a_vendors_eds_gives_its_members_and_their_bits(void **state)
{
	struct sheet *sheet = sheet_parse(
		"v.eds",
		"[Device] VendCode = 1; ProdType = 0; ProdCode = 1; MajRev = 1; MinRev = 1;\n"
		"[IO_Info] Output1 = 4, 0, 1, \"Out\", 6, \"20 04 24 64 30 03\", \"\";\n"
		"[Params] Param1 = 0, 6, \"20 64 24 01 30 01\", 2, 0xD1, 1, \"Control\", \"\", "
		"\"\", 0, 255, 0;\n"
		"Enum1 = 3, \"Open Valve\";\n"
		"Param2 = 0, 6, \"20 64 24 01 30 02\", 0, 0xC6, 1, \"DC\", \"\", \"\", 0, 255, 0;\n"
		"Param3 = 0, 6, \"20 64 24 01 30 03\", 0, 0xC6, 1, \"Spare\", \"\", \"\", 0, 255, "
		"0;\n"
		"[Assembly] Assem100 = \"Out\", \"20 04 24 64 30 03\", 4, 0, , , 8, Param1, 8, "
		"Param2,\n"
		"8, Param3, 8, Param3;\n",
		&problem);
	struct script script = { .sheet = sheet };

	(void)state;
	assert_non_null(sheet);
	assert_string_equal(outputs_of(layout_in(sheet, 100), "open_valve on and dc 7").text,
	                    "08 07 00 00");
	assert_non_null(strstr(outputs_of(layout_in(sheet, 100), "spare 1").text, "twice"));

	/* What was bytes in the first release stays bytes. */
	assert_true(
		script_parse(&script, "t.dns", "node 5\noutput dc 10\noutput dc = 10\n", &problem));
	assert_null(script.steps[0].terms);
	assert_int_equal(script.steps[0].value.size, 2);
	assert_non_null(script.steps[1].terms);
	script_free(&script);
	sheet_free(sheet);
}

static void the_check_finds_what_suits_no_profile(void **state)
{
	static const char *const cases[][2] = {
		{ "expect input redy on", "no input is named \"redy\"; did you mean \"ready\"?" },
		{ "output faulted on", "no output is named \"faulted\"" },
		{ "output xylophone on", "devicenet-master names PROFILE" },
		{ "expect input ready", "ready: wanted on, off, 1 or 0, got nothing" },
		{ "expect input ready on and", "wanted a name, got nothing" },
		{ "output run on fault_reset on", "wanted \"and\" or nothing more" },
		{ "expect input starter_state runing",
		  "or one of \"communication_error\", \"ready\"" },
		{ "output run 1 and run 1 and run 1 and run 1 and run 1 and run 1 and run 1 and "
		  "run 1 and run 1",
		  "more than 8 names" },
		{ "trip overlaod", "did you mean \"overload\"?" },
		{ "trip none", "there are unknown, overload, overcurrent" },
		{ "load 801", "a percentage from 0 to 800" },
	};

	(void)state;
	for (size_t i = 0; i < COUNT(cases); i++) {
		struct script script = { .layouts = &layouts };

		assert_false(script_parse(&script, "t.dns",
		                          phrase_of("node 5\npoll\n%s\n", cases[i][0]).text,
		                          &problem));
		if (!strstr(problem.text, cases[i][1]))
			fail_msg("%s: %s", cases[i][0], problem.text);
		script_free(&script);
	}
}

static int free_sheets(void **state)
{
	(void)state;
	shipped_free(&layouts.shipped);
	return 0;
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(outputs_lie_where_the_manuals_say),
		cmocka_unit_test(inputs_lie_where_the_manuals_say),
		cmocka_unit_test(every_shipped_assembly_has_names_that_can_be_typed),
		cmocka_unit_test(a_vendors_eds_gives_its_members_and_their_bits),
		cmocka_unit_test(the_check_finds_what_suits_no_profile),
	};

	return cmocka_run_group_tests(tests, NULL, free_sheets);
}
