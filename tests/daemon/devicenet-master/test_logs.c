/* The forms of log that no tool of tests/system/test_logs.py writes, and damaged logs. */
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include "common/message/log.h"
#include "devicenet-master/logs/candump.h"
#include "devicenet-master/logs/reader.h"

#include <cmocka.h>

static struct phrase seen;

static void note_warning(const struct log_entry *entry)
{
	phrase_add(&seen, "warning %s\n", entry->text);
}

static bool note_item(void *context, const struct log_item *item)
{
	const struct log_record *record = item->record;

	(void)context;
	phrase_add(&seen, "%s|%s|%s\n", record->time, record->channel,
	           item->kind == RECORD_FRAME      ? candump_text(&record->frame).text
	           : item->kind == RECORD_STATUS   ? record->status
	           : item->kind == RECORD_FD_FRAME ? "fd"
	                                           : "error");
	return true;
}

static const char *read_bytes(const char *bytes, size_t size)
{
	const struct log_source source = { fmemopen((void *)bytes, size, "r"), "f", NULL };
	struct problem problem;

	seen = (struct phrase){ 0 };
	log_redirect(note_warning);
	if (!log_read(&source, note_item, NULL, &problem))
		phrase_add(&seen, "%s", problem.text);
	log_source_close(&source);
	return seen.text;
}

#define READS(log, expected) assert_string_equal(read_bytes(log, sizeof(log) - 1), expected)

static void reads_the_dialects_of_candump(void **state)
{
	(void)state;
	READS("interface = can0, family = 29, type = 3, proto = 1\n"
	      "<0x42b> [3] 00 cb 00 \n<0x0000042b> [0] \n<0x001> [2] remote request\n",
	      "||42B#00CB00\n||0000042B#\n||001#R\n");
	READS(" \x1B[1m\x1B[31m can0 \x1B[0m 42B   [2]  00000001 11001011\n"
	      "  can0  42B   [3]  02`CB`00   `...`\n"
	      "  can0    5  [1] 10\n"
	      "  can0  CF00400  [1] 10\n"
	      "  can0  42B   {C}  01 02 03 04 05 06 07 08\n"
	      "(1.5) can0 42B#0102030405060708_C\n"
	      "DROPCOUNT: dropped 2 CAN frames\n",
	      "|can0|42B#01CB\n|can0|42B#00CB02\n|can0|005#10\n|can0|0CF00400#10\n"
	      "|can0|42B#0102030405060708\n1.5|can0|42B#0102030405060708\n"
	      "||dropped 2 CAN frames\n");
}

static void reads_the_versions_of_peak(void **state)
{
	(void)state;
	READS(";$FILEVERSION=1.1\r\n;$STARTTIME=45000.5\r\n"
	      "  1)  10.0  Rx     042B  3  00 CB 00 \r\n"
	      "  2)  11.2  Warng  FFFFFFFF  4  00 00 00 08  BUSHEAVY\r\n"
	      "  3)  12.0  Error  0008  4  00 19 08 08\r\n"
	      "  4)  13.0  Tx     0000042B  1  RTR\r\n",
	      "0.010000||42B#00CB00\n0.011200||00 00 00 08  BUSHEAVY\n"
	      "0.012000||error\n0.013000||0000042B#R\n");
	READS(";$FILEVERSION=1.2\n 1) 1059.900 2 Rx 042B 1 07\n", "1.059900|2|42B#07\n");
	READS(";$FILEVERSION=1.3\n 1) 1059.900 2 Rx 042B - 1 07\n", "1.059900|2|42B#07\n");
	READS(";$FILEVERSION=2.0\n;$COLUMNS=N,O,T,I,d,l,D\n"
	      "1 1.000 DT 042B Rx 1 07\n2 2.000 FD 042B Rx 32 07\n3 3.000 EC Rx 02 02\n",
	      "0.001000||42B#07\n0.002000||fd\n");
	READS(";$FILEVERSION=2.1\n;$COLUMNS=O,T,B,I,d,L,D\n"
	      "1.000 RR 3 042B Rx 1\n2.000 ER 3 - Rx 5 04 00 02 00 00\n3.000 EV 1 a note\n",
	      "0.001000|3|42B#R\n0.002000|3|error\n");
	READS(";$FILEVERSION=3.0\n", "f: this is a PEAK trace of version \"3.0\"; convert it to "
	                             "version 2.1 with PEAK-Converter");
	READS(";$FILEVERSION=2.1\n;$COLUMNS=N,D,I,L\n1 07 042B 1\n",
	      "f:2: this is not a line of a PEAK trace with this header");
}

static void reads_vector_in_decimal_with_relative_times(void **state)
{
	(void)state;
	READS("date Mon Jan 5 10:00:00 2026\nbase dec  timestamps relative\n"
	      "0.5 Start of measurement\n"
	      "0.25 1 1067 TxRq d 3 0 203 0\n"
	      "0.25 1 1067 Tx d 3 0 203 0  Length = 1 BitCount = 2 ID = 1067\n"
	      "1.0 1 Statistic: D 0 R 0\n"
	      "0.1 2 PumpStatus Rx d 1 20  Length = 1 BitCount = 2 ID = 965\n"
	      "0.1 1 ErrorFrame ECC: 10100010\n"
	      "0.1 CAN 1 Status:chip status error passive\n"
	      "0.1 CANFD 1 Rx 1067 Reply 0 0 1 1 16 130000 130 0 0\n",
	      "1.000000|1|42B#00CB00\n2.100000|2|3C5#14\n2.200000|1|error\n"
	      "2.300000|1|chip status error passive\n2.400000|1|42B#10\n");
}

static void takes_no_cut_line_for_a_frame(void **state)
{
	static const char *const logs[][2] = {
		{ "base hex\n1.0 1 4", "2B Rx d 2 00 CB" },
		{ ";$FILEVERSION=1.1\n1", ") 1.0 Rx 042B 2 00 CB" },
		{ "<", "0x42b> [2] 00 cb" },
	};

	(void)state;
	for (size_t i = 0; i < sizeof(logs) / sizeof(logs[0]); i++) {
		const struct phrase log = phrase_of("%s%s", logs[i][0], logs[i][1]);

		for (size_t size = strlen(logs[i][0]); size < log.length; size++)
			assert_non_null(strstr(read_bytes(log.text, size), "this is "));
		assert_non_null(strstr(read_bytes(log.text, log.length), "|42B#00CB\n"));
	}
}

static void warns_of_bad_lines_only_in_a_log(void **state)
{
	(void)state;
	READS("Pump 3\n42D#\nend\n", "warning f:1: not a CAN frame: Pump 3\n||42D#\n"
	                             "warning f:3: not a CAN frame: end\nf: skipped 2 lines");
	READS("Pumps 1, 2, 3, 4\nend\n",
	      "f:1: this is not a log of candump, PEAK .trc, Vector .asc, pcap or pcapng");
	READS("\1\2\3\n\4", "f: this is a binary file, and not a log of candump, PEAK .trc, Vector "
	                    ".asc, pcap or pcapng");
	READS("$ Pump\n[File]\n", "f: this is an EDS, not a log; give an EDS with --eds");
	READS("; Pump\n[FileInfo]\n", "f: this is a CANopen EDS, not a log");
	READS("\xFF\xFEt\0;\0i\0;\0n\0;\0d\0\n\0",
	      "f: this is a CSV file; save the recording as candump, PEAK .trc, Vector .asc, pcap "
	      "or pcapng");
	READS("  7)  10.0  Rx  042B  1  00\n",
	      "f: this is part of a PEAK trace; its header is needed too");
	assert_non_null(strstr(read_bytes("MDF     4.10", 12), "ASAM MDF"));
}

static void uses_a_log_that_a_loss_of_power_has_cut_off(void **state)
{
	static const char whole[3 * 4096] = "42D#01\n", cut[3 * 4096] = "42D#01\n42D#0";
	static const char zeros[3 * 4096];

	(void)state;
	READS("42D#01\n42", "||42D#01\nwarning f:2: the recording is cut off here\n");
	READS(cut, "||42D#01\nwarning f:2: the recording is cut off here\n");
	READS(whole, "||42D#01\n");
	assert_non_null(strstr(read_bytes(zeros, sizeof(zeros)), "f:1: the line is longer than"));
}

static void limits_the_channels(void **state)
{
	struct phrase log = { 0 };

	(void)state;
	for (int i = 0; i <= LOG_MOST_CHANNELS; i++)
		phrase_add(&log, "can%d 42D#\n", i);
	assert_non_null(strstr(read_bytes(log.text, log.length),
	                       "|can31|42D#\nf:33: the log has more than 32 channels"));
}

/* A big-endian machine's pcap of Linux's cooked link type. */
#define PCAP "\xA1\xB2\xC3\xD4\0\2\0\4\0\0\0\0\0\0\0\0\0\0\xFF\xFF\0\0\0\x71"
#define PACKET(direction, length)                           \
	"\x90\0\0\0\0\0\0\5\0\0\0\x19\0\0\0\x19"            \
	"\0" direction "\x01\x18\0\0\0\0\0\0\0\0\0\0\0\x0C" \
	"\0\0\x04\x2D" length "\0\0\0\x07"
#define POLL "2415919104.000005||42D#07\n"

static void reads_a_big_endian_capture_without_its_echoes(void **state)
{
	(void)state;
	READS(PCAP PACKET("\4", "\1") PACKET("\5", "\1") PACKET("\1", "\1"), POLL POLL);
}

static void reads_a_damaged_capture_as_far_as_it_goes(void **state)
{
	static const char capture[] = PCAP PACKET("\1", "\1") PACKET("\1", "\1");

	(void)state;
	READS(PCAP PACKET("\1", "\2") PACKET("\1", "\1"),
	      "warning f:1: not a CAN frame: the packet is cut or damaged\n" POLL
	      "f: skipped 1 packet");
	assert_string_equal(read_bytes(capture, sizeof(capture) - 3),
	                    POLL "warning f:2: the recording is cut off here\n");
	assert_non_null(strstr(read_bytes(capture, 30), "f: cannot read packet 1: "));
	assert_non_null(strstr(read_bytes(capture, 10), "f: cannot read the capture: "));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(reads_the_dialects_of_candump),
		cmocka_unit_test(reads_the_versions_of_peak),
		cmocka_unit_test(reads_vector_in_decimal_with_relative_times),
		cmocka_unit_test(takes_no_cut_line_for_a_frame),
		cmocka_unit_test(warns_of_bad_lines_only_in_a_log),
		cmocka_unit_test(uses_a_log_that_a_loss_of_power_has_cut_off),
		cmocka_unit_test(limits_the_channels),
		cmocka_unit_test(reads_a_big_endian_capture_without_its_echoes),
		cmocka_unit_test(reads_a_damaged_capture_as_far_as_it_goes),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
