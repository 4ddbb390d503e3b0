/* The EDS reader, on a file with one of everything and on that file with one thing wrong. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "devicenet-master/commands/backup.h"
#include "devicenet-master/script/operand.h"

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

static const char good[] =
	/*  1 */
	"[File] DescText = \"a; $ b\"; CreateDate = 12-20-2026; $ \"comment\n"
	/*  2 */ "CreateTime = 00:00:00; Revision = 1.0; 1_Own = {1, {2,}}, L\"x\";\n"
	/*  3 */ "[Device] VendCode = 0x25D; VendName = \"V\"; ProdType = 23; ProdCode = 1;\n"
	/*  4 */ "ProdTypeStr = \"T\"; MajRev = 2; MinRev = 1; ProdName = \"A \\\"\" \"B\\x1B\";\n"
	/*  5 */ "[IO_Info] Default = 1; PollInfo = 1, 2, 0;\n"
	/*  6 */ "Input2 = 3, 0, 1, \"In\", 8, \"20 04 25 00 2C 01 30 03\", \"\";\n"
	/*  7 */ "[ParamClass] Descriptor = 1; [Params]\n"
	/*  8 */ "Param10 = 0, 6,\"20 2D 24 01 30 07\", 0x04, 0xC7, 2, \"Ramp\", \"s\", \"\",\n"
	/*  9 */ "  0,1200,150, 1,10,1,0, ,,,, 1;\n"
	/* 10 */ "Param2 = 0, 0,\"\", 0x44, 3, 2, \"Heat\", \"C\", \"\", ,,, 5,2,1,-40, ,,,, 2;\n"
	/* 11 */ "Param3 = 0, 6,\"20 64 24 01 30 01\", 2, 0xC6, 1, \"Mode\",,, 0,9,0, ,,,, ,,,,;\n"
	/* 12 */ "Enum3 = 0,\"Off\", 5,\"0.5\";\n"
	/* 13 */ "Param4 = 0, 6,\"20 64 24 01 30 02\", 2, 0xC6, 1, \"Old\",,, 7,9,7, ,,,, ,,,,;\n"
	/* 14 */ "Param5 = 0, 6,\"20 29 24 01 30 03\", 0, 0xC1, 1, \"Run\",,, 0,1,0, ,,,, ,,,,;\n"
	/* 15 */ "Param6 = 0, 6,\"20 64 24 01 30 04\", 0x12, 0xD1, 1, \"Bits\",,, ,,, ,,,, ,,,,;\n"
	/* 16 */ "Enum6 = 0,\"low\", 7,\"high\";\n"
	/* 17 */ "[EnumPar] Param4 = \"a\", \"\", \"c\";\n"
	/* 18 */ "[Groups] Group1 = \"G\", 2, 10, 3;\n";

static struct problem problem;

static struct sheet *load_with(const char *old, const char *replacement)
{
	const char *place = strstr(good, old);

	assert_non_null(place);
	return sheet_parse(
		"t.eds",
		phrase_of("%.*s%s%s", (int)(place - good), good, replacement, place + strlen(old))
			.text,
		&problem);
}

static int load(void **state)
{
	*state = load_with("", "");
	return *state ? 0 : -1;
}

static int unload(void **state)
{
	sheet_free(*state);
	return 0;
}

static const struct value_format *format_of(const struct sheet *sheet, const char *name)
{
	const struct sheet_parameter *parameter = sheet_find(sheet, name, &problem);

	assert_non_null(parameter);
	return &parameter->format;
}

static double raw_of(const struct sheet *sheet, const char *name, const char *text)
{
	struct words words;
	double raw = -1;

	assert_true(words_split(&words, text, &problem));
	assert_true(operand_take_number(&words, format_of(sheet, name), true, &raw));
	assert_true(words_end(&words));
	return raw;
}

static void reads_identity_io_and_paths(void **state)
{
	const struct sheet *sheet = *state;

	assert_int_equal(sheet->flaw_count, 0);
	assert_int_equal(sheet->identity.vendor_id, 605);
	assert_string_equal(sheet->product_name, "A \"B ");
	assert_int_equal(sheet->connections[0].input->size, 3);
	assert_int_equal(sheet->connections[0].input->path.instance, 300);
	assert_null(sheet->connections[0].output);
	assert_int_equal(sheet->connections[1].choice, 0);
	assert_string_equal(names_path_text(sheet->parameters[0].path).text, "parameter/2/value");
	assert_string_equal(names_path_text(sheet->parameters[5].path).text,
	                    "softstart/1/ramp-time-1");
}

static void scales_both_ways(void **state)
{
	assert_string_equal(value_number_text(format_of(*state, "ramp"), 25).text, "2.5 s");
	assert_int_equal(raw_of(*state, "Param10", "0.3 s"), 3);
	/* (-60 - 40) x 5 / (2 x 10^2). */
	assert_string_equal(value_number_text(format_of(*state, "Heat"), -60).text, "-2.50 C");
	for (int raw = -2000; raw < 2000; raw++)
		assert_true(raw_of(*state, "Heat",
		                   value_digits(format_of(*state, "Heat"), raw).text) == raw);
}

static void reads_both_styles_of_enumeration(void **state)
{
	assert_int_equal(raw_of(*state, "Mode", "0.5"), 5);
	assert_int_equal(raw_of(*state, "Old", "C"), 9);
	assert_string_equal(sheet_allowed_text(sheet_find(*state, "Old", &problem)).text,
	                    "7 (a), 9 (c)");
	assert_string_equal(value_number_text(format_of(*state, "Bits"), 0x83).text,
	                    "0x83 (low, high)");
}

static void refuses_a_file_whose_meaning_is_in_doubt(void **state)
{
	static const char *const cases[][3] = {
		{ "[File]", "File", "t.eds:1: wanted a section such as [File]; is this an EDS?" },
		{ "[Groups]", "[Groups", "t.eds:18: a ']' is missing" },
		{ "\"high\"", "\"high", "t.eds:16: a string is not closed" },
		{ ",,,, 1;", ",,,, 1", "t.eds:9: a ',' or ';' is missing in Param10" },
		{ "10, 3;", "10, 3", "t.eds:18: a ',' or ';' is missing in Group1" },
		{ "{2,}}", "{2,}", "t.eds:2: a '}' is missing in 1_Own" },
		{ "VendCode = 0x25D;", "", "t.eds:3: [Device] lacks VendCode" },
		{ "MajRev = 2", "MajRev = 256",
		  "t.eds:4: MajRev, field 1: wanted 0 to 255, got \"256\"" },
		{ "1200", "12OO", "t.eds:9: Param10, field 11: wanted a number, got \"12OO\"" },
		{ "30 07", "30 7",
		  "t.eds:8: Param10: the path \"20 2D 24 01 30 7\" is not hex bytes" },
		{ "Param5", "param3", "t.eds:14: param3 is already defined on line 11" },
		{ "\"Run\",,, 0,1,0, ,,,, ,,,,", "\"Run\"",
		  "t.eds:14: Param5 has 7 fields; wanted 21" },
	};

	(void)state;
	for (size_t i = 0; i < COUNT(cases); i++) {
		assert_null(load_with(cases[i][0], cases[i][1]));
		assert_string_equal(problem.text, cases[i][2]);
	}
}

static void finds_what_a_syntax_check_misses(void **state)
{
	static const char *const cases[][3] = {
		{ "1200,150", "1200,1201",
		  "t.eds:9: Param10: the default 1201 is outside 0 to 1200" },
		{ "0,9,0", "0,256,0",
		  "t.eds:11: Param3: the limits 0 to 256 do not fit the type usint" },
		{ "0,9,0", "9,0,0", "t.eds:11: Param3: the minimum 9 is above the maximum 0" },
		{ "\"In\", 8", "\"In\", 4",
		  "t.eds:6: Input2: the path size is 4, but the path has 8 bytes" },
		{ "1, 2, 0", "1, 1, 0", "t.eds:5: PollInfo names Input1, which is not defined" },
		{ "Default = 1", "Default = 4",
		  "t.eds:5: Default names COSInfo, which is not defined" },
		{ "\"G\", 2", "\"G\", 3", "t.eds:18: Group1: the count is 3, but it lists 2" },
		{ "10, 3;", "10, 9;",
		  "t.eds:18: Group1 of [Groups] refers to Param9, which is not defined" },
		{ "Enum6", "Enum7",
		  "t.eds:16: Enum7 of [Params] refers to Param7, which is not defined" },
		{ "0xC7, 2", "0xC7, 1",
		  "t.eds:8: Param10: the size is 1, but the type uint has 2" },
		{ "1,10,1,0", "1,0,1,0",
		  "t.eds:9: Param10 is scaled, so its multiplier, divisor and base must be 1 to "
		  "65535" },
		{ "Revision = 1.0;", "", "t.eds:1: [File] lacks Revision" },
	};

	(void)state;
	for (size_t i = 0; i < COUNT(cases); i++) {
		struct sheet *sheet = load_with(cases[i][0], cases[i][1]);

		assert_non_null(sheet);
		assert_int_equal(sheet->flaw_count, 1);
		sheet_flaw_problem(sheet, 0, &problem);
		assert_string_equal(problem.text, cases[i][2]);
		sheet_free(sheet);
	}
}

static void finds_no_mistake_in_what_vendors_write(void **state)
{
	static const char *const cases[][2] = {
		{ "Descriptor = 1;", "" },
		{ "6,\"20 2D 24 01 30 07\"", "4,\"20 2D 24 01\"" },
		{ "6,\"20 2D 24 01 30 07\"", "6,\"20 2D 24 [Param3] 30 07\"" },
		{ "6,\"20 2D 24 01 30 07\"", ",\"SYMBOL_ANSI\"" },
		{ "0xC7, 2", "0xC7, " },
		{ "0x12, 0xD1, 1, \"Bits\",,, ,,,", "0b10010, 0xD1, 1, \"Bits\",,, 0,0,0b101," },
		{ ",,,, 1;",
		  ",,,, 1, {1, \"eng\", 0xD0, 4, \"Ramp\"}, {1, \"eng\", 0xD0, 4, \"s\"};" },
	};

	(void)state;
	for (size_t i = 0; i < COUNT(cases); i++) {
		struct sheet *sheet = load_with(cases[i][0], cases[i][1]);

		assert_non_null(sheet);
		assert_int_equal(sheet->flaw_count, 0);
		sheet_free(sheet);
	}
}

static void reads_signed_limits_in_hex(void **state)
{
	struct sheet *sheet = load_with("\"\", ,,, 5,2", "\"\", 0x8000,0x7FFF,0xFFFE, 5,2");
	const struct sheet_parameter *heat = sheet_find(sheet, "Heat", &problem);

	(void)state;
	assert_int_equal(sheet->flaw_count, 0);
	assert_true(heat->limits.min == -32768 && heat->limits.max == 32767 && heat->initial == -2);
	sheet_free(sheet);
}

static void refuses_a_file_cut_inside_an_entry(void **state)
{
	(void)state;
	for (size_t size = (size_t)(strstr(good, "Param10") - good) + 1; good[size - 1] != ';';
	     size++) {
		char *text = strndup(good, size);

		assert_null(sheet_parse("t.eds", text, &problem));
		free(text);
	}
}

static void will_not_guess_between_equal_names(void **state)
{
	struct sheet *sheet = load_with("\"Old\"", "\"Mode\"");

	(void)state;
	assert_null(sheet_find(sheet, "Mode", &problem));
	assert_string_equal(problem.text,
	                    "\"Mode\" names both Param3 and Param4; write one of those");
	sheet_free(sheet);
}

static void checks_a_saved_file_as_a_whole(void **state)
{
	static const char *const cases[][2] = {
		{ "Ramp = 120.1", "s:3: \"Ramp\" cannot be 120.1 s; allowed: 0.0 to 120.0 s" },
		{ "Ramp = 2.55",
		  "s:3: wanted a value that the node can store, such as 2.5 or 2.6, got \"2.55\"" },
		{ "Ramp = 2 ms", "s:3: wanted nothing more, got \"ms\"" },
		{ "Rampe = 2", "s:3: t.eds has no parameter \"Rampe\"; did you mean \"Ramp\"?" },
		{ "Old = 8", "s:3: \"Old\" cannot be 8; allowed: 7 (a), 9 (c)" },
		{ "Mode = Off", "s:3: \"Mode\" is already set on line 2" },
		{ "Bits = 1", "s:3: \"Bits\" is read-only" },
		{ "Run = 1", "s:3: cannot restore \"Run\": it is a command or the node's address, "
		             "not a setting" },
		{ "Ramp = fast", "s:3: wanted a number (the unit is s), got \"fast\"" },
	};

	for (size_t i = 0; i < COUNT(cases); i++) {
		struct backup backup = { .sheet = *state };
		const struct phrase text =
			phrase_of("device vendor 605 type 23 product 1 revision 2\nMode = 0\n%s\n",
		                  cases[i][0]);

		assert_false(backup_parse(&backup, "s", text.text, &problem));
		assert_string_equal(problem.text, cases[i][1]);
		free(backup.entries);
	}
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, load, unload)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(reads_identity_io_and_paths),
		TEST(scales_both_ways),
		TEST(reads_both_styles_of_enumeration),
		TEST(refuses_a_file_whose_meaning_is_in_doubt),
		TEST(finds_what_a_syntax_check_misses),
		TEST(finds_no_mistake_in_what_vendors_write),
		TEST(reads_signed_limits_in_hex),
		TEST(refuses_a_file_cut_inside_an_entry),
		TEST(will_not_guess_between_equal_names),
		TEST(checks_a_saved_file_as_a_whole),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
