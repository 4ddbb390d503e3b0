/* The decoder, on frames built by hand for node 5 and master 0. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "devicenet-master/decode/decoder.h"
#include "devicenet-master/logs/candump.h"

#include <cmocka.h>

static struct decoder decoder;

static int forget(void **state)
{
	(void)state;
	memset(&decoder, 0, sizeof(decoder));
	return 0;
}

static struct phrase describe(const char *frame)
{
	struct phrase text = phrase_of("%s", frame);
	struct log_record line;
	struct phrase words;

	assert_int_equal(candump_parse(text.text, &line), RECORD_FRAME);
	words = decoder_describe(&decoder, &line.frame);
	return phrase_of("%s", words.text + strspn(words.text, " "));
}

#define SAYS(frame, words) assert_string_equal(describe(frame).text, words)

static void reads_every_form_of_candump(void **state)
{
	static const char *const forms[] = {
		"42B#008E05",
		"42b#00.8e.05 # a comment",
		"(1700000000.123456) can0 42B#008E05 R",
		"  can0  42B   [3]  00 8E 05",
		" (000.000123)  vcan0  RX - -  42B   [3]  00 8E 05   '...'",
		" (2026-12-20 01:02:03.000004)  can0  42B   [3]  00 8E 05\r",
	};
	static const char *const bad[] = {
		"4000042B#00", "can0 8000042B [1] 00", "42B#008", "42B#000102030405060708",
		"800#00",      "can0 42B [3] 00 8E",   "(1 42B#", "word",
	};
	struct log_record line;
	struct phrase text;

	(void)state;
	for (size_t i = 0; i < sizeof(forms) / sizeof(forms[0]); i++) {
		text = phrase_of("%s", forms[i]);
		assert_int_equal(candump_parse(text.text, &line), RECORD_FRAME);
		assert_string_equal(candump_text(&line.frame).text, "42B#008E05");
	}
	assert_string_equal(line.time, "2026-12-20 01:02:03.000004");
	for (size_t i = 0; i < sizeof(bad) / sizeof(bad[0]); i++) {
		text = phrase_of("%s", bad[i]);
		assert_int_equal(candump_parse(text.text, &line), RECORD_INVALID);
	}
}

static void names_network_management(void **state)
{
	(void)state;
	SAYS("42F#005D02EEFFC000", "from  5: duplicate MAC check, vendor 605, serial 0x00C0FFEE");
	SAYS("42F#80010002000000",
	     "from  5: duplicate MAC response (address in use), vendor 1, serial 0x00000002");
	SAYS("42B#05CD010003053412",
	     "from  5: heartbeat of identity/1, state 3 (operational), flags "
	     "0x05 (device fault, system fault), consistency value 0x1234");
	SAYS("42B#05CE010001000400", "from  5: shutdown by identity/1, code 4 (remote reset)");
}

static void follows_a_connection_in_each_group(void **state)
{
	(void)state;
	SAYS("780#054B0134", "to  5: UCMM open, body format 8/16, group 3 message 4 [client 0]");
	SAYS("745#00CB02030A00", "from  5: UCMM opened connection/10, body format 16/16, answers "
	                         "with message 3 [client 0]");
	SAYS("700#8500102D00010007", "to  5:   fragment 0 [client 0]");
	SAYS("6C5#80C000", "from  5:   ack of fragment 0 [client 0]");
	SAYS("700#85811900", "to  5: set softstart/1/ramp-time-1 = 25 [client 0]");
	SAYS("781#054B0002", "to  5: UCMM open, body format 8/8, group 1 message 2 [client 1]");
	describe("745#01CB000F0B00");
	SAYS("081#050E010101", "to  5: get identity/1/vendor-id [client 1]");
	SAYS("782#054B0010", "to  5: UCMM open, body format 8/8, group 2 [client 2]");
	describe("745#02CB00210C00");
	SAYS("42A#020E010103", "to  5: get identity/1/product-code [client 2]");
	/* Each client gets the answer to its own request. */
	SAYS("3C5#018E5D02", "from  5: identity/1/vendor-id = 605 [client 1]");
	SAYS("6C5#0090", "from  5: done [client 0]");
	SAYS("429#028E0700", "from  5: identity/1/product-code = 7 [client 2]");
	SAYS("781#054C0B00", "to  5: UCMM close connection/11 [client 1]");
	SAYS("745#01CC", "from  5: UCMM closed [client 1]");
	SAYS("3C5#018E", "from  5: poll response 01 8E");
}

static void keeps_ucmm_apart_from_its_connections(void **state)
{
	(void)state;
	describe("700#050E010101");
	describe("780#054B0033");
	SAYS("745#00940202", "from  5: error 0x02/0x02 (resource unavailable) to UCMM open: no "
	                     "connection free [client 0]");
	SAYS("745#05CD010003003412", "from  5: heartbeat of identity/1, state 3 (operational), "
	                             "flags 0x00, consistency value 0x1234");
	SAYS("745#05CE010001000400", "from  5: shutdown by identity/1, code 4 (remote reset)");
	SAYS("705#008E5D02", "from  5: identity/1/vendor-id = 605 [client 0]");
	SAYS("745#00CB00", "from  5: UCMM message that is no valid open or close, service 0xCB: 00 "
	                   "[client 0]");
}

/* A scanner uses one identifier for all its servers. */
static void joins_the_fragments_for_each_server(void **state)
{
	(void)state;
	describe("700#8500102D010719");
	describe("700#8600102D01071A");
	SAYS("700#858100", "to  5: set softstart/1/ramp-time-1 = 25 [client 0]");
	SAYS("700#868100", "to  6: set softstart/1/ramp-time-1 = 26 [client 0]");
}

static void reads_paths_in_body_format_4(void **state)
{
	(void)state;
	describe("42E#004B03010100");
	SAYS("42B#00CB04", "from  5: allocated, body format 4 (paths)");
	describe("42C#80000E0320012401");
	SAYS("42C#80813001", "to  5: get identity/1/vendor-id");
	SAYS("42B#008E5D02", "from  5: identity/1/vendor-id = 605");
	describe("42C#80000E0421000003");
	SAYS("42C#808124013002", "to  5: get 0x300/1/2");
	describe("42C#80000E0421000324");
	SAYS("42C#808101300200", "to  5: get 0x300/1/2");
	SAYS("42C#004C022003240102", "to  5: release 0x02 (poll)");
	SAYS("42C#000E0320012401", "to  5: get, too short");
	/* The log may begin behind the Open. */
	describe("700#86000E0320012401");
	SAYS("700#86813001", "to  6: get identity/1/vendor-id [client 0]");
}

static void explains_the_offline_connection_set(void **state)
{
	(void)state;
	SAYS("7EF#3E4B5D0201000000",
	     "group 4: tool 62 claims the offline connection set, vendor 605, serial 0x00000001");
	SAYS("7EE#3DCB5D0202000000", "group 4: tool 61 already owns the offline connection set, "
	                             "vendor 605, serial 0x00000002");
	SAYS("7ED#3F4B02", "group 4: who is faulted at any MAC ID? Delay the answer by its byte 2");
	SAYS("7EC#00230301000000", "group 4: a faulted node is vendor 803, serial 0x00000001");
	SAYS("7ED#454C", "group 4: is any node faulted at MAC ID 5?");
	SAYS("7EC#45CC", "group 4: a faulted node answers");
	SAYS("7ED#3F4C230301000000",
	     "group 4: identify vendor 803, serial 0x00000001, by flashing its LED");
	SAYS("7ED#094D230301000000", "group 4: change vendor 803, serial 0x00000001 to MAC ID 9");
	SAYS("7ED#", "group 4: communication-faulted request of unknown form");
	SAYS("7C0#", "group 4: reserved");
}

static void names_what_is_not_devicenet(void **state)
{
	(void)state;
	SAYS("20000044#0020000000000000",
	     "error frame, controller problem, bus-off, error passive");
	SAYS("0000042D#01", "extended frame, not DeviceNet");
	SAYS("can0 42D [1] remote request", "remote frame, not DeviceNet");
	SAYS("7F0#", "identifier not valid on DeviceNet");
	SAYS("42C#00", "to  5: explicit message, too short");
	SAYS("42C#000E01", "to  5: get, too short");
}

static void pairs_responses_with_requests(void **state)
{
	(void)state;
	SAYS("42E#004B03010300", "to  5: allocate 0x03 (explicit, poll) for master 0");
	SAYS("42B#00940C01", "from  5: error 0x0C/0x01 (object state conflict: owned by another "
	                     "master) to allocate 0x03 (explicit, poll)");
	describe("42E#004B03010300");
	SAYS("42B#00CB03", "from  5: allocated, body format 16/8");
	SAYS("42C#000E29000106", "to  5: get supervisor/1/state");
	SAYS("42B#008E07", "from  5: supervisor/1/state = 7 (faulted)");
	SAYS("42C#00102C000103F6FF", "to  5: set overload/1/full-load-current = -10");
	SAYS("42B#009409FF", "from  5: error 0x09 (invalid attribute value) to set "
	                     "overload/1/full-load-current");
	SAYS("42C#000E00030102", "to  5: get 0x300/1/2");
	SAYS("42B#008E0102", "from  5: 0x300/1/2 = 01 02");
	SAYS("42E#004C030103", "to  5: release 0x03 (explicit, poll)");
}

static void joins_fragments_and_escapes_text(void **state)
{
	(void)state;
	describe("42C#000E010107");
	SAYS("42B#80008E07411B5B32", "from  5:   fragment 0");
	SAYS("42C#80C000", "to  5:   ack of fragment 0");
	SAYS("42B#80008E07411B5B32", "from  5:   fragment 0");
	SAYS("42B#80814A2242", "from  5: identity/1/product-name = \"A\\x1B[2J\\\"B\"");
	SAYS("42B#8042000000000000", "from  5:   fragment 2, out of sequence");
}

static void names_each_io_type(void **state)
{
	(void)state;
	SAYS("42D#01", "to  5: poll 01");
	SAYS("42D#", "to  5: poll idle");
	SAYS("3C5#94", "from  5: poll response 94");
	SAYS("400#2000000000000080", "from  0: strobe on for 5,63");
	SAYS("400#", "from  0: strobe idle");
	SAYS("385#10", "from  5: strobe response 10");
	describe("42E#004B03012100");
	describe("42B#00CB00");
	SAYS("345#10", "from  5: cyclic 10");
	SAYS("42A#", "to  5: ack of inputs");
	SAYS("42D#01", "to  5: outputs 01");
	SAYS("3C5#", "from  5: ack of outputs");
}

static void hides_repeats_even_in_fragments(void **state)
{
	(void)state;
	decoder.hide_repeats = true;
	describe("42C#000E050207");
	describe("42B#008E0900");
	SAYS("42D#00", "to  5: poll 00");
	SAYS("3C5#0001020304050607", "");
	SAYS("3C5#810809",
	     "from  5: poll response, 9 bytes in fragments: 01 02 03 04 05 06 07 08 09");
	SAYS("42D#00", "");
	SAYS("3C5#0001020304050607", "");
	SAYS("3C5#810809", "");
	SAYS("42D#01", "to  5: poll 01");
}

static void hides_a_get_until_its_answer_changes(void **state)
{
	(void)state;
	decoder.hide_repeats = true;
	SAYS("42C#000E290107", "to  5: get supervisor/1/running");
	SAYS("42B#008E01", "from  5: supervisor/1/running = 1");
	SAYS("42C#400E290107", "");
	SAYS("42B#408E01", "");
	SAYS("42C#000E290107", "");
	SAYS("42B#008E00", "from  5: supervisor/1/running = 0");
	SAYS("42C#400E290109", "to  5: get supervisor/1/ready");
	SAYS("42B#408E00", "from  5: supervisor/1/ready = 0");
}

static void takes_no_plain_data_for_fragments(void **state)
{
	(void)state;
	describe("3C5#0000000000000000");
	SAYS("3C5#8100000000000000", "from  5: poll response 81 00 00 00 00 00 00 00");
	SAYS("3C5#3F00000000000000", "from  5: poll response 3F 00 00 00 00 00 00 00");
}

static void reads_a_windows_log_past_a_bad_line(void **state)
{
	char log[] = "\xFF\xFE"
		     "x\0\r\0\n\0"
		     "4\0002\0D\0#\0";
	FILE *in = fmemopen(log, sizeof(log) - 1, "r");
	char decoded[64] = "";
	FILE *out = fmemopen(decoded, sizeof(decoded), "w");
	struct problem problem;

	(void)state;
	assert_false(decoder_print_log(&decoder, &(struct log_source){ in, "log", NULL }, out,
	                               &problem));
	fclose(in);
	fclose(out);
	assert_string_equal(problem.text, "log: skipped 1 line");
	assert_string_equal(decoded, "42D#                    to  5: poll idle\n");
}

static struct sheet *sheet;

static void use_sheet(const char *type, const char *rest)
{
	const struct phrase text = phrase_of(
		"[Device] VendCode = 9; ProdType = %s; ProdCode = 4; MajRev = 2; MinRev = 1; "
		"ProdName = \"x\";\n"
		"[IO_Info] PollInfo = 1, 1, 1;\n"
		"Input1 = 4, 0, 1, \"Status\", 6, \"20 04 24 47 30 03\", \"\";\n"
		"Input2 = 4, 0, 1, \"Meter\", 6, \"20 04 24 96 30 03\", \"Amps, volts\";\n"
		"Input3 = 2, 0, 1, \"Short\", 6, \"20 04 24 97 30 03\", \"\";\n"
		"Output1 = 1, 0, 1, \"Command\", 6, \"20 04 24 05 30 03\", \"\";\n"
		"[Params]\n"
		"Param1 = 0, 6, \"20 64 24 01 30 01\", 4, 0xC3, 2, \"Current\", \"A\", \"\", -99, "
		"99, 0, 1, 10, 1, 0, 0, 0, 0, 0, 1;\n"
		"Param2 = 0, 6, \"20 64 24 01 30 02\", 2, 0xC6, 1, \"Mode\x1B[2J\", \"\", \"\", 0, "
		"3, 0;\n"
		"Enum2 = 0, \"Off\", 2, \"Auto\";\n"
		"Param3 = 0, 6, \"20 04 24 97 30 03\", 2, 0xD2, 2, \"Flags\", \"\", \"\", 0, "
		"65535, 0;\n"
		"Enum3 = 0, \"Hot\", 9, \"Open\";\n"
		"Param4 = 0, 6, \"20 64 24 01 30 04\", 0, 0xC1, 1, \"Door\", \"\", \"\", 0, 1, "
		"0;\n%s",
		type, rest);
	struct problem problem;

	sheet = sheet_parse("t.eds", text.text, &problem);
	if (!sheet)
		fail_msg("%s", problem.text);
	decoder.match.sheet = sheet;
}

static int free_sheet(void **state)
{
	(void)state;
	sheet_free(sheet);
	sheet = NULL;
	return 0;
}

static void takes_names_units_and_texts_from_an_eds(void **state)
{
	(void)state;
	use_sheet("0", "");
	SAYS("42C#0010640101E7FF", "to  5: set 0x64/1/1 \"Current\" = -2.5 A");
	SAYS("42B#009409FF",
	     "from  5: error 0x09 (invalid attribute value) to set 0x64/1/1 \"Current\"");
	SAYS("42C#000E0F0201", "to  5: get parameter/2/value \"Mode [2J\"");
	SAYS("42B#008E02", "from  5: parameter/2/value \"Mode [2J\" = 2 (Auto)");
	describe("42C#000E0F010B");
	SAYS("42B#008E6300", "from  5: parameter/1/maximum \"Current\" = 9.9 A");
	describe("42C#000E0F0106");
	SAYS("42B#008E02", "from  5: parameter/1/data-size \"Current\" = 2");
	SAYS("42D#01", "to  5: poll 01 (Command)");
	SAYS("3C5#0102", "from  5: poll response 01 02 (Short: Flags = 0x0201 (Hot, Open))");
	describe("42C#000E05020E");
	describe("42B#008E200424963003");
	SAYS("3C5#01020304",
	     "from  5: poll response 01 02 03 04 (Meter); the EDS says \"Amps, volts\"");
	SAYS("3C5#01020305", "from  5: poll response 01 02 03 05 (Meter)");
	SAYS("3C5#010203", "from  5: poll response 01 02 03");
}

static void names_the_bits_of_standard_assemblies(void **state)
{
	(void)state;
	use_sheet("2", "");
	SAYS("42D#06", "to  5: poll 06 (Command: run reverse, fault reset)");
	SAYS("42D#00", "to  5: poll 00 (Command: all off)");
	SAYS("42D#", "to  5: poll idle");
	SAYS("3C5#94040807", "from  5: poll response 94 04 08 07 (Status: running, ready, at "
	                     "reference, state = 4 (enabled), speed = 1800 rpm)");
	SAYS("42C#001004050301", "to  5: set assembly/5/data = 01 (Command: run)");
}

static void follows_the_chosen_assembly_into_its_members(void **state)
{
	(void)state;
	use_sheet("2", "[Assembly] Assem1 = \"\", \"20 04 24 96 30 03\", 4, 0, , , 8, Assem2, 4, , "
	               "12, Param1, , Param2, 8, Param2;\n"
	               "Assem2 = \"\", , , , , , 1, Param4, 2, Param2;\n"
	               "Assem3 = \"\", \"20 04 24 05 30 03\", , , , , , Assem3;");
	describe("42C#80001005020E2004");
	describe("42C#808124963003");
	describe("42B#0090");
	SAYS("3C5#0570FE00",
	     "from  5: poll response 05 70 FE 00 (Meter: Door, Mode [2J = 2 (Auto), Current = -2.5 "
	     "A, Mode [2J = 0 (Off))");
	SAYS("3C5#00100002", "from  5: poll response 00 10 00 02 (Meter: Mode [2J = 0 (Off), "
	                     "Current = 0.1 A, Mode [2J = 2 (Auto))");
	SAYS("42D#01", "to  5: poll 01 (Command: run)");
}

static void leaves_the_eds_out_for_another_product(void **state)
{
	(void)state;
	use_sheet("2", "");
	describe("42C#000E010103");
	describe("42B#008E0500");
	SAYS("42D#01", "to  5: poll 01");
	SAYS("42C#000E640101", "to  5: get 0x64/1/1");
	SAYS("435#01", "to  6: poll 01 (Command: run)");
	describe("42C#000E010103");
	describe("42B#008E0400");
	SAYS("42D#01", "to  5: poll 01 (Command: run)");
	describe("42F#00080001000000");
	SAYS("42D#01", "to  5: poll 01");
	decoder.match.force = true;
	SAYS("42D#01", "to  5: poll 01 (Command: run)");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, forget, free_sheet)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(reads_every_form_of_candump),
		TEST(names_network_management),
		TEST(follows_a_connection_in_each_group),
		TEST(keeps_ucmm_apart_from_its_connections),
		TEST(joins_the_fragments_for_each_server),
		TEST(reads_paths_in_body_format_4),
		TEST(explains_the_offline_connection_set),
		TEST(names_what_is_not_devicenet),
		TEST(pairs_responses_with_requests),
		TEST(joins_fragments_and_escapes_text),
		TEST(names_each_io_type),
		TEST(hides_repeats_even_in_fragments),
		TEST(hides_a_get_until_its_answer_changes),
		TEST(takes_no_plain_data_for_fragments),
		TEST(reads_a_windows_log_past_a_bad_line),
		TEST(takes_names_units_and_texts_from_an_eds),
		TEST(names_the_bits_of_standard_assemblies),
		TEST(follows_the_chosen_assembly_into_its_members),
		TEST(leaves_the_eds_out_for_another_product),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
