#include "devicenetctl/follow.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

/* Each record has been flushed, and the reader may be stuck. */
static void on_signal(int number)
{
	(void)number;
	_exit(EXIT_SUCCESS);
}

void follow_until_signal(void)
{
	signal(SIGINT, on_signal);
	signal(SIGTERM, on_signal);
}

void follow_print_json(const json_t *record)
{
	json_dumpf(record, stdout, JSON_REAL_PRECISION(12));
	putchar('\n');
}
