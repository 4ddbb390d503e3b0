/* The EDS of a maker's own device. The files in eds/ cover the profiles. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <devicenet/eds.h>

#include <string.h>

static const struct cip_attribute offset = {
	.id = 1, .parameter = 1, .type = CIP_DINT, .name = "Offset", .initial = -5
};
static const struct cip_attribute counter = {
	.id = 1, .parameter = 2, .type = CIP_UDINT, .name = "Counter"
};

static bool is_fitted(const struct cip_call *call)
{
	return *(const bool *)call->context;
}

static const struct cip_object objects[] = {
	{ .class_id = 0x64, .instance = 1, .attributes = &offset, .attribute_count = 1 },
	{ .class_id = 0x64,
	  .instance = 2,
	  .attributes = &counter,
	  .attribute_count = 1,
	  .exists = is_fitted },
};
static const struct cip_assembly assemblies[] = {
	{ .instance = 100, .size = 10, .name = "Weight" },
	{ .instance = 150, .size = 2, .name = "Tare", .is_output = true },
};
static const struct cip_assembly trigger = { .size = 1, .name = "Weigh", .is_output = true };
static const struct cip_device device = {
	.objects = objects,
	.object_count = 2,
	.assemblies = assemblies,
	.assembly_count = 2,
	.strobe_assembly = &trigger,
};

static struct dn_eds eds;
static bool has_counter;
static char file[2048];

static int set_up(void **state)
{
	(void)state;
	eds = (struct dn_eds){ .identity = { .vendor_id = 7, .product_name = "Scale" },
		               .revision = { 2, 10 },
		               .date = { 2028, 2, 9 } };
	has_counter = true;
	return 0;
}

static void append(void *context, const char *text, size_t size)
{
	assert_ptr_equal(context, file);
	assert_in_range(size, 1, sizeof(file) - strlen(file) - 1);
	strncat(file, text, size);
}

static enum dn_config_error write_file(void)
{
	file[0] = '\0';
	return dn_eds_write(&eds, &device, &has_counter, append, file);
}

static void expect_text(const char *text)
{
	assert_int_equal(write_file(), DN_CONFIG_OK);
	if (!strstr(file, text))
		fail_msg("%s is not in\n%s", text, file);
}

static void expect_refusal(enum dn_config_error error)
{
	assert_int_equal(write_file(), error);
	assert_string_equal(file, "");
}

static void a_device_needs_no_texts_and_no_io(void **state)
{
	(void)state;
	expect_text("[File]\r\n    DescText = \"Scale\";\r\n    CreateDate = 02-09-2028;\r\n");
	expect_text("Revision = 2.10;");
	expect_text("VendName = \"Vendor 7\";");
	expect_text("[IO_Info]\r\n    Default = 0x0000;\r\n\r\n");
}

static void a_strobe_has_entries_of_its_own(void **state)
{
	(void)state;
	eds.io_types = DN_IO_POLL | DN_IO_STROBE;
	eds.input_assembly = 100;
	eds.output_assembly = 150;
	expect_text("PollInfo = 0x0003, 1, 1;\r\n    StrobeInfo = 0x0003, 2, 2;");
	expect_text("Input1 = 10, 0, 0x0001, \"Weight\", 6, \"20 04 24 64 30 03\",");
	expect_text("Input2 = 8, 0, 0x0002, \"Weight\", 0,");
	expect_text("Output1 = 2, 0, 0x0001, \"Tare\", 6, \"20 04 24 96 30 03\",");
	expect_text("Output2 = 1, 1, 0x0002, \"Weigh\", 0,");
}

static void the_widest_numbers_are_written_whole(void **state)
{
	(void)state;
	expect_text(" -2147483648, 2147483647, -5,");
	expect_text(" 0, 4294967295, 0,");
}

static void a_text_cannot_break_the_syntax(void **state)
{
	(void)state;
	eds.comment = "50%s\r\n[Device] \xB0";
	eds.vendor_name = "\"A\\B\" 5%u\n\xB0";
	expect_text("$ 50%s\r\n$ [Device] ?\r\n\r\n[File]");
	expect_text("VendName = \"\\\"A\\\\B\\\" 5%u\\x0A\\xB0\";");
}

static void an_object_that_does_not_exist_leaves_reserved_parameters(void **state)
{
	(void)state;
	expect_text("Param2");
	assert_null(strstr(file, "Reserved"));
	has_counter = false;
	expect_text("Param1");
	expect_text("Param2 =\r\n        0, 6, \"20 0F 24 02 30 01\", 0x0010, 0xC6, 1,\r\n"
	            "        \"Reserved\"");
}

static void the_date_must_be_in_the_calendar(void **state)
{
	static const struct dn_eds wrong[] = {
		{ .date = { 2027, 2, 29 } }, { .date = { 2100, 2, 29 } },
		{ .date = { 2028, 4, 31 } }, { .date = { 2028, 13, 1 } },
		{ .date = { 2028, 0, 1 } },  { .date = { 2028, 1, 0 } },
		{ .date = { 28, 1, 1 } },    { .date = { 10000, 1, 1 } },
	};

	(void)state;
	eds.date.day = 29;
	expect_text("02-29-2028");
	for (size_t i = 0; i < sizeof(wrong) / sizeof(wrong[0]); i++) {
		eds.date = wrong[i].date;
		expect_refusal(DN_CONFIG_BAD_EDS_DATE);
	}
}

static void other_mistakes_write_nothing(void **state)
{
	(void)state;
	eds.io_types = DN_IO_POLL;
	eds.input_assembly = 150;
	expect_refusal(DN_CONFIG_BAD_INPUT_ASSEMBLY);
	eds.revision.major = eds.revision.minor = 0;
	expect_refusal(DN_CONFIG_BAD_EDS_REVISION);
}

/* `words` begin the text of the error. */
static void expect_of(const struct cip_object *table, size_t count, enum dn_config_error error,
                      const char *words)
{
	const struct cip_device other = { .objects = table, .object_count = count };

	file[0] = '\0';
	assert_int_equal(dn_eds_write(&eds, &other, &has_counter, append, file), error);
	assert_int_equal(file[0] == '\0', error != DN_CONFIG_OK);
	assert_int_equal(strncmp(dn_config_error_text(error), words, strlen(words)), 0);
}

static void expect_row(struct cip_attribute row, enum dn_config_error error, const char *words)
{
	row.id = 1;
	row.parameter = 1;
	expect_of(
		&(struct cip_object){ .class_id = 0x64, .attributes = &row, .attribute_count = 1 },
		1, error, words);
}

#define ROW(type_, ...) ((struct cip_attribute){ .type = CIP_##type_, __VA_ARGS__ })

static void a_row_with_impossible_numbers_is_refused(void **state)
{
	(void)state;
	expect_row(ROW(UINT, .decimals = 5), DN_CONFIG_BAD_DECIMALS, "decimals");
	expect_row(ROW(UINT, .min = 1), DN_CONFIG_MIN_ABOVE_MAX, "min of");
	expect_row(ROW(USINT, .max = 256), DN_CONFIG_LIMITS_OUTSIDE_TYPE, "min and max");
	expect_row(ROW(SINT, .min = -129), DN_CONFIG_LIMITS_OUTSIDE_TYPE, "min and max");
	expect_row(ROW(SHORT_STRING, .max = 256), DN_CONFIG_LIMITS_OUTSIDE_TYPE, "min and max");
	expect_row(ROW(UINT, .min = 5, .max = 9, .initial = 4), DN_CONFIG_BAD_INITIAL, "initial");
	expect_row(ROW(UINT, .min = 5, .max = 9, .initial = 10), DN_CONFIG_BAD_INITIAL, "initial");
	expect_row(ROW(BOOL, .initial = 2), DN_CONFIG_BAD_INITIAL, "initial");
	expect_row(ROW(UINT, .min = 5, .max = 9, .flags = CIP_STORED), DN_CONFIG_BAD_INITIAL,
	           "initial");
}

static void a_row_may_reach_its_limits(void **state)
{
	(void)state;
	expect_row(ROW(SINT, .decimals = 4, .min = -128, .max = 127, .initial = 127), DN_CONFIG_OK,
	           "");
	expect_row(ROW(UINT, .min = 5, .max = 5, .initial = 5), DN_CONFIG_OK, "");
	expect_row(ROW(SHORT_STRING, .min = 1, .max = 8, .flags = CIP_STORED), DN_CONFIG_OK, "");
	expect_row(ROW(UINT, .min = 5, .max = 9), DN_CONFIG_OK, "");
	assert_non_null(strstr(file, " 5, 9, 5,"));
}

static void a_number_may_be_used_only_once(void **state)
{
	struct cip_attribute rows[] = { { .id = 1, .type = CIP_UINT },
		                        { .id = 1, .type = CIP_UINT } };
	const struct cip_object one = { .class_id = 0x64,
		                        .attributes = rows,
		                        .attribute_count = 2 };
	struct cip_object two[] = {
		{ .class_id = 0x64, .attributes = &rows[0], .attribute_count = 1 },
		{ .class_id = 0x64, .attributes = &rows[1], .attribute_count = 1 },
	};

	(void)state;
	expect_of(&one, 1, DN_CONFIG_DUPLICATE_ATTRIBUTE, "id");
	expect_of(two, 2, DN_CONFIG_DUPLICATE_ATTRIBUTE, "id");
	two[1].exists = is_fitted;
	expect_of(two, 2, DN_CONFIG_OK, "");
	two[1].exists = NULL;
	two[1].instance = 1;
	expect_of(two, 2, DN_CONFIG_OK, "");

	rows[0].parameter = 7;
	two[1].attributes = &rows[0];
	expect_of(two, 2, DN_CONFIG_DUPLICATE_PARAMETER, "parameter");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(a_device_needs_no_texts_and_no_io, set_up),
		cmocka_unit_test_setup(a_strobe_has_entries_of_its_own, set_up),
		cmocka_unit_test_setup(the_widest_numbers_are_written_whole, set_up),
		cmocka_unit_test_setup(a_text_cannot_break_the_syntax, set_up),
		cmocka_unit_test_setup(an_object_that_does_not_exist_leaves_reserved_parameters,
		                       set_up),
		cmocka_unit_test_setup(the_date_must_be_in_the_calendar, set_up),
		cmocka_unit_test_setup(other_mistakes_write_nothing, set_up),
		cmocka_unit_test_setup(a_row_with_impossible_numbers_is_refused, set_up),
		cmocka_unit_test_setup(a_row_may_reach_its_limits, set_up),
		cmocka_unit_test_setup(a_number_may_be_used_only_once, set_up),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
