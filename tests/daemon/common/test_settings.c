#include "common/file/data_path.h"
#include "common/message/problem.h"
#include "common/settings/settings.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

enum parity {
	NONE,
	EVEN,
	ODD
};

struct sample {
	bool flag;
	uint8_t unit;
	int16_t bias;
	uint32_t serial;
	int64_t wide;
	double scale;
	float gain;
	char name[8];
	enum parity parity;
};

static const char *const parities[] = { "none", "even", "odd", NULL };

static const struct setting_key keys[] = {
	{ "flag", SETTING_BOOL(struct sample, flag) },
	{ "unit", SETTING_INTEGER(struct sample, unit, 1, 247) },
	{ "bias", SETTING_INTEGER(struct sample, bias, -300, 300) },
	{ "serial", SETTING_INTEGER(struct sample, serial, 0, UINT32_MAX) },
	{ "wide", SETTING_INTEGER(struct sample, wide, INT32_MIN, UINT32_MAX) },
	{ "scale", SETTING_NUMBER(struct sample, scale, 0.001, 1000) },
	{ "gain", SETTING_NUMBER(struct sample, gain, 0, 1) },
	{ "name", SETTING_STRING(struct sample, name) },
	{ "parity", SETTING_CHOICE(struct sample, parity, parities) },
	{ "port", SETTING_GROUP },
	{ "items", SETTING_LIST },
	{ "free", SETTING_OTHER },
	{ 0 },
};

static struct problem problem;

static struct settings *parse(const char *text)
{
	return settings_parse("f", text, strlen(text), &problem);
}

static bool read_text(const char *text, struct sample *sample)
{
	struct settings *settings = parse(text);
	bool good = settings && settings_read(settings_root(settings), keys, sample, &problem);

	settings_free(settings);
	return good;
}

static struct sample read_good(const char *text)
{
	struct sample sample = { .unit = 9 };

	if (!read_text(text, &sample))
		fail_msg("%s", problem.text);
	return sample;
}

static void assert_refused(const char *text, const char *message)
{
	struct sample sample;

	if (read_text(text, &sample))
		fail_msg("accepted: %s", text);
	if (strncmp(problem.text, message, strlen(message)) != 0)
		fail_msg("%s\n   got: %s\nwanted: %s", text, problem.text, message);
}

static void reads_every_kind(void **state)
{
	struct sample sample = read_good("flag = TRUE; bias: -300, scale = 5 gain = .25;\n"
	                                 "wide = -2147483648; name = \"a\\\"#\" \"/*yz\";\n"
	                                 "parity = \"Odd\"; port = {}; items = []; free = 1;");

	(void)state;
	assert_true(sample.flag);
	assert_int_equal(sample.unit, 9);
	assert_true(sample.bias == -300 && sample.wide == INT32_MIN);
	assert_true(sample.scale == 5.0 && sample.gain == 0.25F);
	assert_string_equal(sample.name, "a\"#/*yz");
	assert_int_equal(sample.parity, ODD);
}

static void reads_32_bits_unsigned(void **state)
{
	(void)state;
	assert_int_equal(read_good("serial = 3000000000;").serial, 3000000000U);
	assert_int_equal(read_good("serial = 4294967295;").serial, UINT32_MAX);
	assert_int_equal(read_good("serial = 0xFFFFFFFF;").serial, UINT32_MAX);
	assert_int_equal(read_good("serial = 0xffff0000L;").serial, 0xFFFF0000);
	assert_int_equal(read_good("serial = 0x00C0FFEE;").serial, 0xC0FFEE);
}

static void takes_what_editors_and_people_write(void **state)
{
	static const char *const texts[] = {
		"\xEF\xBB\xBFunit = 5;",
		"# one\r\nunit = 5;\r\n",
		"# one\runit = 5; // no newline",
		"/* \" */ unit/**/=\xC2\xA0+5# \" /*",
		"items = [ 1, 2.5, \"x\", { a = 1 }, ]; unit = 5",
	};

	(void)state;
	for (size_t i = 0; i < sizeof(texts) / sizeof(texts[0]); i++)
		assert_int_equal(read_good(texts[i]).unit, 5);
	assert_int_equal(read_good("").unit, 9);
}

static void refuses_bad_syntax(void **state)
{
	(void)state;
	assert_refused("\n/* open\nunit = 5;", "f:2: this comment is never closed");
	assert_refused("unit = 5; \"\nflag = true;", "f:1: found '\"'; expected a key");
	assert_refused("name = \"x;\nfree = \"y\";", "f:1: name: a \" is not closed on this line");
	assert_refused("name = \"a\\x00b\";", "f:1: name: text cannot hold \\x00");
	assert_refused("unit = 010;", "f:1: unit: 010 could be decimal or octal");
	assert_refused("unit = 99999999999999999999;", "f:1: unit: 99999999999999999999 is too");
	assert_refused("unit = 0xFFFFFFFFFFFFFFFFL;", "f:1: unit: 0xFFFFFFFFFFFFFFFFL is too");
	assert_refused("scale = 1e999;", "f:1: scale: 1e999 is too large");
	assert_refused("scale = .;", "f:1: scale: '.' is not a value");
	assert_refused("scale = nan;", "f:1: scale: 'nan' is not a value");
	assert_refused("scale = 1,5;", "f:1: found '5'; expected a key");
	assert_refused("unit = 0b11;", "f:1: unit: '0b11' is not a value");
	assert_refused("unit = 125k;", "f:1: unit: '125k' is not a value");
	assert_refused("flag = yes;", "f:1: flag: 'yes' is not a value");
	assert_refused("unit = ;", "f:1: unit: ';' is not a value");
	assert_refused("unit 5;", "f:1: unit: expected = after the key");
	assert_refused("unit =\n\n", "f:1: unit: the file ends before the value");
	assert_refused("@include \"/\"", "f:1: @include is not supported");
	assert_refused("items = [\"x\"\n\"y\"];", "f:2: items: expected a comma, or ] to close");
	assert_refused("items = ({}\n{});", "f:2: items: expected a comma, or ) to close");
	assert_refused("items = (\n{ a = 1;\n);",
	               "f:3: a: found ); expected } to close the { of line 2");
	assert_refused("\nport = {\na = 1;", "f:2: port: this { is never closed by }");
	assert_refused("}", "f:1: this } closes nothing");
	assert_refused("items = (((((((((((((((((", "f:1: items: nested too deeply");
	assert_refused("unit = 1;\nunit = 2;", "f:2: duplicate setting name");
	assert_string_equal(problem.quote, "unit = 2;");
}

static void refuses_too_many_keys(void **state)
{
	static char text[2049 * sizeof("k2049=1\n")];
	char *end = text;

	(void)state;
	for (int i = 1; i <= 2049; i++)
		end += sprintf(end, "k%d=1\n", i);
	assert_refused(text, "f:2049: too many keys in one group; the limit is 2048");
}

static void refuses_bad_values(void **state)
{
	(void)state;
	assert_refused("unit = 4294967301;",
	               "f:1: unit: 4294967301 is out of range; expected an integer from 1 to 247");
	assert_refused("serial = 0x100000005;", "f:1: serial: 4294967301 is out of range");
	assert_refused("unit = 0;", "f:1: unit: 0 is out of range");
	assert_refused("unit = 5.0;", "f:1: unit: found a decimal number; expected an integer");
	assert_refused("unit = \"5\";", "f:1: unit: found text in quotes; expected an integer");
	assert_refused("flag = 1;", "f:1: flag: found an integer; expected true or false");
	assert_refused("scale = 0;",
	               "f:1: scale: 0 is out of range; expected a number from 0.001 to 1000");
	assert_refused("name = \"12345678\";", "f:1: name: 8 bytes is too long; expected text in "
	                                       "quotes, of up to 7 bytes");
	assert_refused("parity = \"evne\";", "f:1: parity: \"evne\" is unknown; expected \"none\", "
	                                     "\"even\" or \"odd\"; did you mean \"even\"?");
	assert_refused("port = ();", "f:1: port: found a list; expected a group");
	assert_refused("items = {};", "f:1: items: found a group; expected a list");
	assert_refused("zzz = 1;", "f:1: zzz: unknown key; the keys here are flag, unit, bias");
	assert_refused("/*\n*/\n\tUnit = 1; # why\n",
	               "f:3: Unit: unknown key; did you mean \"unit\"?");
	assert_string_equal(problem.quote, "Unit = 1; # why");
}

static void places_a_missing_key_at_its_group(void **state)
{
	static const struct setting_key needed[] = {
		{ "unit", SETTING_INTEGER(struct sample, unit, 1, 247), .required = true },
		{ 0 },
	};
	struct settings *settings = parse("items = (\n{ unit = 1; },\n{\n}\n);");
	const config_setting_t *items = settings_member(settings_root(settings), "items");
	struct sample sample;

	(void)state;
	assert_int_equal(settings_count(items), 2);
	assert_true(settings_read(settings_at(items, 0), needed, &sample, &problem));
	assert_false(settings_read(settings_at(items, 1), needed, &sample, &problem));
	assert_string_equal(problem.text,
	                    "f:3: items: unit is missing; expected an integer from 1 to 247");
	assert_true(settings_read(settings_member(items, "absent"), needed, &sample, &problem));
	settings_free(settings);
}

static void places_a_callers_problem_at_its_element(void **state)
{
	struct settings *settings = parse("items = [\n\"a\"\n,\n\"b\"\n\n];");
	const config_setting_t *items = settings_member(settings_root(settings), "items");

	(void)state;
	assert_false(settings_fail(settings_at(items, 0), &problem, "no %d", 1));
	assert_string_equal(problem.text, "f:2: items: no 1");
	settings_fail(settings_at(items, 1), &problem, "no");
	assert_string_equal(problem.text, "f:4: items: no");
	assert_string_equal(problem.quote, "\"b\"");
	settings_free(settings);
}

static void loads_a_shipped_file_from_the_source_tree(void **state)
{
	char path[PATH_MAX];

	(void)state;
	assert_false(data_path_find("maps/no-such.conf", path));
	assert_true(data_path_find("maps/sim.conf", path));
	assert_non_null(strstr(path, "/conf/maps/sim.conf"));

	struct settings *settings = settings_load(path, &problem);

	assert_non_null(settings);
	settings_free(settings);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(reads_every_kind),
		cmocka_unit_test(reads_32_bits_unsigned),
		cmocka_unit_test(takes_what_editors_and_people_write),
		cmocka_unit_test(refuses_bad_syntax),
		cmocka_unit_test(refuses_too_many_keys),
		cmocka_unit_test(refuses_bad_values),
		cmocka_unit_test(places_a_missing_key_at_its_group),
		cmocka_unit_test(places_a_callers_problem_at_its_element),
		cmocka_unit_test(loads_a_shipped_file_from_the_source_tree),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
