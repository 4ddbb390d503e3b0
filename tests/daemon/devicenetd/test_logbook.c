#include "devicenetd/indication/logbook.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#define LINES 2500
#define REMEMBERED 1024

/* Each length in turn, with a letter that tells it from the lines near it. */
static const char *line(uint64_t number)
{
	static char text[LOGBOOK_MESSAGE_SIZE];
	const size_t length = 1 + (size_t)(number % 400);

	memset(text, 'a' + (int)(number % 26), length);
	text[length] = '\0';
	return text;
}

static void the_last_lines_come_back_whole_whatever_their_length(void **state)
{
	static struct logbook_source sources[LINES];
	static char names[LINES][8];
	char expected[2 * LOGBOOK_MESSAGE_SIZE];
	uint64_t cursor = 0;
	sd_event *loop;

	(void)state;
	assert_non_null(freopen("/dev/null", "w", stderr));
	assert_int_equal(sd_event_new(&loop), 0);
	assert_true(logbook_open(loop));
	/* A node for each line, so that none is rationed. */
	for (unsigned i = 0; i < LINES; i++) {
		snprintf(names[i], sizeof(names[i]), "n%u", i);
		logbook_add(&sources[i], names[i]);
		log_info("%s: %s", names[i], line(i));
		logbook_remove(&sources[i]);
	}
	for (unsigned i = LINES - REMEMBERED; i < LINES; i++) {
		const struct logbook_event *event = logbook_next(&cursor);

		snprintf(expected, sizeof(expected), "%s: %s", names[i], line(i));
		assert_string_equal(event->message, expected);
		assert_string_equal(event->node, names[i]);
	}
	assert_null(logbook_next(&cursor));
	logbook_close();
	sd_event_unref(loop);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_last_lines_come_back_whole_whatever_their_length),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
