/* Text on its way in from a user's file, and on its way out to a log. */
#include "common/file/text_file.h"
#include "common/message/log.h"
#include "common/message/problem.h"
#include "common/message/suggest.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

#define BYTES(literal) literal, sizeof(literal) - 1

static struct problem problem;

/* `wanted` is the text, or else the problem. */
static void assert_result(char *text, const char *wanted)
{
	assert_string_equal(text ? text : problem.text, wanted);
	free(text);
}

static void assert_decodes(const char *bytes, size_t size, const char *wanted)
{
	assert_result(text_file_decode("f", bytes, size, &problem), wanted);
}

static void decodes_every_editors_text(void **state)
{
	(void)state;
	assert_decodes(BYTES(""), "");
	assert_decodes(BYTES("\xEF\xBB\xBFx°\r\ny\rz\n\nw\x1A"), "x°\ny\nz\n\nw\n");
	assert_decodes(BYTES("\xB0 \x80\x96\x9F\xFF"), "° €–Ÿÿ\n");
	assert_decodes(BYTES("\xFF\xFEx\0\r\0\n\0\xAC\x20\x34\xD8\x1E\xDD"), "x\n€𝄞\n");
	assert_decodes(BYTES("\xFE\xFF\0x\x20\xAC"), "x€\n");
	assert_decodes(BYTES("x\0y\0"), "xy\n");
	assert_decodes(BYTES("\0x\0y"), "xy\n");
}

static void refuses_what_is_not_text(void **state)
{
	const char *broken = "f:1: not a text file: it holds a NUL or broken UTF-16";

	(void)state;
	assert_decodes(BYTES("one\r\nt\0o"), "f:2: not a text file: it holds a NUL byte");
	assert_decodes(BYTES("\xFF\xFEx"), broken);
	assert_decodes(BYTES("\xFF\xFE\x34\xD8x\0"), broken);
	assert_result(text_file_read("/", 9, &problem), "/: is a directory, not a text file");
	assert_result(text_file_read("/dev/zero", 9, &problem),
	              "/dev/zero: is a device, not a text file");
	assert_result(text_file_read("/no/such", 9, &problem),
	              "/no/such: No such file or directory");
}

static char *read_through_pipe(const char *content, size_t limit)
{
	char path[32];
	int ends[2];

	assert_int_equal(pipe(ends), 0);
	dprintf(ends[1], "%s", content);
	close(ends[1]);
	sprintf(path, "/dev/fd/%d", ends[0]);

	char *text = text_file_read(path, limit, &problem);

	close(ends[0]);
	return text;
}

static void reads_a_pipe_up_to_the_limit(void **state)
{
	(void)state;
	assert_result(read_through_pipe("12345", 5), "12345\n");
	assert_null(read_through_pipe("123456", 5));
	assert_non_null(strstr(problem.text, "is too large; the limit is 5 bytes"));
}

static void escapes_what_a_terminal_would_obey(void **state)
{
	char out[64];

	(void)state;
	assert_string_equal(log_escape(out, 64, BYTES("é€𝄞\x1B[2J\n\0\x7F")),
	                    "é€𝄞\\x1B[2J\\x0A\\x00\\x7F");
	/* A C1 control, an overlong form, a surrogate, a code past U+10FFFF, and half a character.
	 */
	assert_string_equal(log_escape(out, 64, BYTES("\xC2\x9B\xC0\xAF\xED\xA0\x80")),
	                    "\\xC2\\x9B\\xC0\\xAF\\xED\\xA0\\x80");
	assert_string_equal(log_escape(out, 64, BYTES("\xF4\x90\x80\x80\xE2\x82")),
	                    "\\xF4\\x90\\x80\\x80\\xE2\\x82");
	assert_string_equal(log_escape(out, 5, BYTES("ab€")), "ab");
	assert_string_equal(log_escape(out, 5, BYTES("\n\n")), "\\x0A");
}

static void a_full_pipe_costs_lines_and_not_time(void **state)
{
	int ends[2], saved = dup(STDERR_FILENO);
	char seen[PIPE_BUF + 1] = "";

	(void)state;
	assert_int_equal(pipe(ends), 0);
	assert_int_equal(fcntl(ends[1], F_SETPIPE_SZ, getpagesize()), getpagesize());
	dup2(ends[1], STDERR_FILENO);
	log_never_block();
	for (int i = 1; i <= 3; i++)
		log_warning("line\n%d", i);

	ssize_t first = read(ends[0], seen, PIPE_BUF);

	errno = EDOM;
	log_error("last");

	int kept_errno = errno;
	ssize_t second = read(ends[0], seen + first, (size_t)(PIPE_BUF - first));

	dup2(saved, STDERR_FILENO);
	assert_true(second > 0);
	assert_int_equal(kept_errno, EDOM);
	assert_string_equal(seen, "test_text: warning: line\\x0A1\n"
	                          "test_text: warning: log lines dropped: 2\n"
	                          "test_text: error: last\n");
}

static void a_problem_can_wrap_itself(void **state)
{
	(void)state;
	problem_set(&problem, "inner");
	assert_false(problem_set(&problem, "outer: %s", problem.text));
	assert_string_equal(problem.text, "outer: inner");
	problem_append(&problem, "%2000d", 1);
	assert_int_equal(strlen(problem.text), sizeof(problem.text) - 1);
}

static const char *nearest(const char *typed)
{
	static const char *const known[] = { "on_idle", "on_timeout", "mac_id", "baud" };
	struct suggestion suggestion = { .typed = typed };

	for (size_t i = 0; i < sizeof(known) / sizeof(known[0]); i++)
		suggest_consider(&suggestion, known[i]);
	return suggestion.best ? suggestion.best : "nothing";
}

static void suggests_only_near_words(void **state)
{
	(void)state;
	assert_string_equal(nearest("MacID"), "mac_id");
	assert_string_equal(nearest("buad"), "baud");
	assert_string_equal(nearest("baud_rate"), "baud");
	assert_string_equal(nearest("timeout"), "on_timeout");
	assert_string_equal(nearest("speed"), "nothing");
	assert_string_equal(nearest(""), "nothing");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(decodes_every_editors_text),
		cmocka_unit_test(refuses_what_is_not_text),
		cmocka_unit_test(reads_a_pipe_up_to_the_limit),
		cmocka_unit_test(escapes_what_a_terminal_would_obey),
		cmocka_unit_test(a_full_pipe_costs_lines_and_not_time),
		cmocka_unit_test(a_problem_can_wrap_itself),
		cmocka_unit_test(suggests_only_near_words),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
