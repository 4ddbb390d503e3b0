/* describe, judged by the node that the daemon makes of its output. In the texts, ' stands for ".
 */
#include "rigs/rig.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/file/text_file.h"
#include "devicenet-master/describe/describe.h"

#define DEVICE(type)                                                                         \
	"[Device] VendCode = 9; ProdType = " #type "; ProdCode = 7; MajRev = 2; MinRev = 1;" \
	"ProdName = 'X';"
#define POLL "[IO_Info] PollInfo = 1, 1, 1;"
#define INPUT(n, size, instance) \
	"Input" #n " = " #size ",0,1,'',6,'20 04 24 " #instance " 30 03','';"
#define OUTPUT(n, size, instance) \
	"Output" #n " = " #size ",0,1,'',6,'20 04 24 " #instance " 30 03','';"
#define STARTER DEVICE(22) POLL INPUT(1, 1, 34) OUTPUT(1, 1, 03)

static char *description;
static struct problem problem;

static enum describe_result describe_texts(const char *eds, const char *log, int mac_id)
{
	struct answers answers = { 0 };
	struct describe_sources sources = { .log = log ? &answers : NULL };
	enum describe_result result = DESCRIBE_REFUSED;
	FILE *in = log ? fmemopen((void *)log, strlen(log), "r") : NULL;
	char *text = strdup(eds ? eds : "");
	struct sheet *sheet;
	size_t size;
	FILE *out;

	for (char *quote = text; (quote = strchr(quote, '\''));)
		*quote = '"';
	sources.sheet = sheet = eds ? sheet_parse("eds", text, &problem) : NULL;
	if (eds && !sheet)
		fail_msg("%s", problem.text);
	free(description);
	out = open_memstream(&description, &size);
	if (!log ||
	    answers_from_log(&answers, &(struct log_source){ in, "log", NULL }, mac_id, &problem))
		result = describe(&sources, out, &problem);
	fclose(out);
	if (in)
		fclose(in);
	answers_free(&answers);
	sheet_free(sheet);
	free(text);
	return result;
}

static void start_node(void)
{
	char path[] = "/tmp/test_describe.XXXXXX";
	const int file = mkstemp(path);

	assert_true(write(file, description, strlen(description)) > 0);
	close(file);
	rig_start_node(phrase_of("mac_id = 2; profile = \"custom\"; description = \"%s\";"
	                         "backend = { type = \"sim\"; };",
	                         path)
	                       .text);
	unlink(path);
	rig_go_on_line();
	rig_send("416#004B03010100");
	rig_drop_frames();
}

static void stand_in(const char *eds, const char *log)
{
	assert_int_equal(describe_texts(eds, log, ANSWERS_ONLY_NODE), DESCRIBE_COMPLETE);
	start_node();
}

static void stand_in_with_losses(const char *eds, const char *log)
{
	assert_int_equal(describe_texts(eds, log, ANSWERS_ONLY_NODE), DESCRIBE_WITH_LOSSES);
	start_node();
}

static void expect_text(const char *text)
{
	if (!strstr(description, text))
		fail_msg("wanted \"%s\" in:\n%s", text, description);
}

static bool any_bit_starts_the_motor(void)
{
	bool has_run = false;

	rig_open_poll(1000);
	for (unsigned bit = 0; bit < 8; bit++) {
		rig_poll_for(0, 100);
		rig_poll_for(1U << bit, 100);
		has_run |= sim_read(&rig.node->sim, POINT_RUNNING) != 0;
	}
	return has_run;
}

static void standard_assemblies_run_the_motor(void **state)
{
	(void)state;
	stand_in(STARTER, NULL);
	rig_open_poll(1000);
	assert_int_equal(rig_poll_for(0x00, 100), 0x00);
	assert_int_equal(rig_poll_for(0x01, 100), 0x04);
	assert_int_equal(rig_poll_for(0x00, 100), 0x00);
}

static void no_other_output_does(void **state)
{
	static const char *const sheets[] = {
		DEVICE(22) POLL INPUT(1, 1, 34) OUTPUT(1, 1, 64), /* a vendor's instance */
		DEVICE(12) POLL INPUT(1, 1, 34) OUTPUT(1, 1, 03), /* not a starter */
		DEVICE(22) POLL INPUT(1, 1, 34) "Output1 = 1,0,1,'',6,'20 04 24 03 30 64','';",
	};

	(void)state;
	for (size_t i = 0; i < 3; i++) {
		stand_in(sheets[i], NULL);
		assert_false(any_bit_starts_the_motor());
		expect_text("cannot start the motor");
	}
	stand_in(sheets[1], NULL);
	expect_text("motor. No source gives the device");
	stand_in(DEVICE(22) POLL INPUT(1, 1, 34) OUTPUT(1, 2, 03), NULL);
	assert_null(strstr(description, "\"run\""));
}

static void a_size_picks_an_assembly_only_if_the_eds_has_just_one(void **state)
{
	static const char log[] = "42D#01\n3C5#04\n";

	(void)state;
	stand_in(DEVICE(22) POLL INPUT(1, 1, 34) OUTPUT(1, 2, 64) OUTPUT(2, 1, 03), log);
	assert_true(any_bit_starts_the_motor());
	stand_in(DEVICE(22) POLL INPUT(1, 1, 34) OUTPUT(1, 2, 64) OUTPUT(2, 1, 03) OUTPUT(3, 1, 65),
	         log);
	assert_false(any_bit_starts_the_motor());
	/* Type 22, and an explicit write of assembly 3, which the poll need not be. */
	stand_in(NULL,
	         "42C#000E010102\n42B#008E1600\n42C#001004030300\n42B#0090\n42D#01\n3C5#04\n");
	assert_false(any_bit_starts_the_motor());
}

static void a_path_in_the_log_binds_the_output(void **state)
{
	(void)state;
	stand_in(NULL, "42E#004B03010300\n42B#00CB00\n42C#000E010102\n42B#008E1600\n"
	               "42C#000E050210\n42B#008E200424033003\n42D#01\n3C5#04\n");
	assert_true(any_bit_starts_the_motor());
}

static void the_nodes_path_outweighs_the_default_of_the_eds(void **state)
{
#define CONSUMES(path) \
	"42E#004B03010300\n42B#00CB00\n42C#000E050210\n42B#008E" path "\n42D#01\n3C5#04\n"
	static const char *const others[] = {
		CONSUMES("623634"),       /* assembly 100 as a symbol */
		CONSUMES("20042464"),     /* and without its attribute */
		CONSUMES("200924013003"), /* a discrete output */
		CONSUMES("200424033064"), /* a vendor's attribute of assembly 3 */
		CONSUMES("6141"),         /* a symbol of unknown meaning */
	};

	(void)state;
	for (size_t i = 0; i < sizeof(others) / sizeof(others[0]); i++) {
		stand_in(STARTER, others[i]);
		assert_false(any_bit_starts_the_motor());
	}
	stand_in(DEVICE(22) POLL INPUT(1, 1, 34) OUTPUT(1, 1, 64) OUTPUT(2, 1, 03),
	         CONSUMES("623033"));
	assert_true(any_bit_starts_the_motor());
	assert_null(strstr(description, "EDS's default"));
	stand_in(STARTER OUTPUT(2, 1, 64), CONSUMES(""));
	assert_true(any_bit_starts_the_motor());
	expect_text("EDS's default, but output 100 has the same size");
}

static void a_drive_is_bound_unless_its_speed_is_scaled(void **state)
{
#define DRIVE(scale)                                                                             \
	DEVICE(2)                                                                                \
	POLL INPUT(1, 4, 46) OUTPUT(                                                             \
		1, 4, 14) "[Params]"                                                             \
			  "Param2 = 0,6,'20 29 24 01 30 03',0,0xC1,1,'Run','','',0,1,0;"         \
			  "Param1 = 0,6,'20 2A 24 01 30 16',0,0xC2,1,'Scale','','',-9,9," #scale \
			  ";"
	(void)state;
	stand_in(DRIVE(0), NULL);
	expect_text("speed_reference");
	ASK("10 2A 01 16 00", "90");
	ASK("10 2A 01 16 02", "94 09 FF");
	/* The PLC reads 0, and then sets 2. */
	stand_in(DRIVE(0), "42C#000E2A0116\n42B#008E00\n42C#00102A011602\n42B#0090\n");
	assert_null(strstr(description, "command ="));
	stand_in(DRIVE(2), NULL);
	assert_null(strstr(description, "command ="));
}

static void a_command_is_no_parameter(void **state)
{
	(void)state;
	stand_in(STARTER "[Params] Param1 = 0,6,'20 29 24 01 30 03',0,0xC1,1,'Run','','',0,1,1;",
	         NULL);
	ASK("10 0F 01 01 01", "94 16 FF");
	assert_false(sim_read(&rig.node->sim, POINT_RUNNING));
	ASK("10 29 01 03 01", "90");
	assert_true(sim_read(&rig.node->sim, POINT_RUNNING));
}

static void a_vendors_text_stays_text(void **state)
{
	char *eds = text_file_read("tests/fuzz/seeds/vendor.eds", SHEET_SIZE_LIMIT, &problem);

	(void)state;
	assert_non_null(eds);
	stand_in(eds, NULL);
	free(eds);
	/* Sanft \ "A" #1, with a diaeresis on the A. The body format is 8/16. */
	ASK("0E 01 01 00 07", "8E 0E 53 61 6E 66 74 20 5C 20 22 C4 22 20 23 31");
	ASK("0E 0F 06 00 08", "8E 02 B0 43");
	ASK("0E 0F 07 00 01", "8E FB FF");
	assert_null(strchr(description, '\x1B'));
	expect_text(" # Status, }; outputs = (\n");
	expect_text("# Byte 0, bit 2");
	/* The file counts the current in 0.01 A. */
	expect_text("point = \"current\"; decimals = 2;");

	/* A name of a line end, a quote and an escape. */
	stand_in_with_losses(NULL, "42C#000E010107\n42B#008E030A221B\n");
	ASK("0E 01 01 07", "8E 03 20 22 20");
}

static void a_log_gives_answers_and_errors(void **state)
{
	char *log = text_file_read("tests/fuzz/seeds/starter.log", SHEET_SIZE_LIMIT, &problem);

	(void)state;
	assert_non_null(log);
	stand_in(NULL, log);
	free(log);
	ASK("0E 01 01 04", "8E 02 01");
	ASK("4B 03 01 10 00", "94 02 02");
	ASK("0E 64 01 01", "8E 34 12");
	ASK("10 64 01 01 00 00", "94 0E FF");
	ASK("0E 64 01 02", "8E 01 02 03");
	ASK("10 64 01 03 14", "90");
	ASK("10 64 01 03 63", "94 09 FF");
	ASK("10 64 01 04 01 01 01", "90");
	ASK("0E 65 01 09", "94 14 02");
	expect_text("it changes by itself");
	expect_text("point = \"current\"");
}

static void the_limits_of_a_parameter_show_its_type(void **state)
{
	(void)state;
	stand_in(STARTER, "42C#000E0F040A\n42B#008EF6FF\n42C#000E0F040B\n42B#008E6400\n"
	                  "42C#000E0F0506\n42B#008E04\n");
	ASK("0E 0F 04 0A", "8E F6 FF");
	ASK("0E 0F 04 0B", "8E 64 00");
	ASK("0E 0F 05 06", "8E 04");
}

static void a_bound_setting_shows_the_old_value(void **state)
{
	(void)state;
	stand_in(STARTER, "42C#000E2C0103\n42B#008E7D00\n");
	expect_text("The device has 12.5.");
}

static void a_refusal_that_cannot_be_copied_is_named(void **state)
{
	(void)state;
	stand_in(STARTER, "42C#000E010108\n42B#009414FF\n");
	expect_text("refused the request \"get identity/1/state\"");
	stand_in(STARTER, "42C#00010101\n42B#009408FF\n");
	expect_text("refused the request \"get-attributes-all identity/1\"");
}

static void the_log_outweighs_the_eds(void **state)
{
	(void)state;
	stand_in(STARTER "[Params] Param1 = 0,6,'20 64 24 01 30 01',0x10,0xC6,1,'A','','',0,9,1;"
	                 "Param2 = 0,6,'20 64 24 01 30 02',0,0xC6,1,'B','','',0,9,1;",
	         "42C#00100F010120\n42B#0090\n42C#000E640102\n42B#008E0102\n");
	ASK("10 64 01 01 20", "90");
	ASK("0E 0F 02 01", "8E 01 02");
	assert_int_equal(describe_texts(STARTER, "42C#000E010103\n42B#008E0800\n", 5),
	                 DESCRIBE_REFUSED);
	assert_string_equal(
		problem.text,
		"the log of node 5 has product code 8, but the EDS has 7; --force overrides");
	assert_string_equal(description, "");
}

static void a_node_is_picked_from_the_log(void **state)
{
	static const char two[] = "42D#01\n3C5#04\n435#01\n3C6#0400\n";

	(void)state;
	assert_int_equal(describe_texts(NULL, two, ANSWERS_ONLY_NODE), DESCRIBE_REFUSED);
	assert_string_equal(problem.text,
	                    "log: the log has the nodes 5, 6; give the MAC ID of one");
	assert_int_equal(describe_texts(NULL, two, 7), DESCRIBE_REFUSED);
	assert_string_equal(problem.text, "log: node 7 is not in the log, which has 5, 6");
	assert_int_equal(describe_texts(NULL, two, 6), DESCRIBE_COMPLETE);
	expect_text("size = 2;");
	/* Node 4 is called, but missing. */
	stand_in(NULL, "426#004B03010100\n42D#01\n3C5#04\n");
	expect_text("the log of node 5");
}

static void what_does_not_fit_is_named(void **state)
{
	char *eds;
	size_t size;
	FILE *out = open_memstream(&eds, &size);

	(void)state;
	fputs(STARTER INPUT(2, 300, 70) "[Params]", out);
	for (unsigned n = 1; n <= 120; n++)
		fprintf(out, "Param%u = 0,6,'20 64 24 01 30 %02X',0,0xC7,2,'P','','',0,9,1;", n, n);
	fputs("Param121 = 0,6,'20 C7 24 01 30 01',0,0xC7,2,'P','','',0,9,1;", out);
	fputs("Param1001 = 0,6,'20 65 24 01 30 01',0x10,0xC7,2,'P','','',0,9,1;", out);
	fclose(out);
	stand_in_with_losses(eds, "42C#00106401780200\n42B#0090\n42C#00326401\n42B#00B2\n");
	free(eds);
	/* 896 bytes hold 112 records of 8 bytes. The one that the PLC writes is among them. */
	expect_text("8 writable attributes are read-only");
	ASK("10 64 01 78 03 00", "90");
	ASK("10 64 01 77 03 00", "94 0E FF");
	expect_text("An input of 300 bytes is left out");
	expect_text("0xC7/1/1 is left out");
	expect_text("1 parameters have lost their numbers");
	expect_text("service 0x32 to 0x64/1");
}

static void a_shipped_profile_is_named(void **state)
{
	(void)state;
	stand_in(
		"[Device] VendCode = 605; ProdType = 23; ProdCode = 1; MajRev = 2; MinRev = 1;" POLL
			INPUT(1, 1, 34),
		NULL);
	expect_text("\"benshaw-micro2\" matches");
	stand_in("[Device] VendCode = 1; ProdType = 121; ProdCode = 5; MajRev = 2; MinRev = 1;" POLL
	                 INPUT(1, 1, 34),
	         NULL);
	expect_text("\"ab-powerflex\"");
	stand_in(STARTER, NULL);
	assert_null(strstr(description, "shipped"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(standard_assemblies_run_the_motor),
		RIG_TEST(no_other_output_does),
		RIG_TEST(a_size_picks_an_assembly_only_if_the_eds_has_just_one),
		RIG_TEST(a_path_in_the_log_binds_the_output),
		RIG_TEST(the_nodes_path_outweighs_the_default_of_the_eds),
		RIG_TEST(a_drive_is_bound_unless_its_speed_is_scaled),
		RIG_TEST(a_command_is_no_parameter),
		RIG_TEST(a_vendors_text_stays_text),
		RIG_TEST(a_log_gives_answers_and_errors),
		RIG_TEST(the_limits_of_a_parameter_show_its_type),
		RIG_TEST(a_bound_setting_shows_the_old_value),
		RIG_TEST(a_refusal_that_cannot_be_copied_is_named),
		RIG_TEST(the_log_outweighs_the_eds),
		RIG_TEST(a_node_is_picked_from_the_log),
		RIG_TEST(what_does_not_fit_is_named),
		RIG_TEST(a_shipped_profile_is_named),
	};
	const int failures = cmocka_run_group_tests(tests, NULL, NULL);

	free(description);
	return failures;
}
