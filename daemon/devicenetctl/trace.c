#include "devicenetctl/trace.h"

#include "common/control/client.h"
#include "common/message/log.h"
#include "devicenetctl/status.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Each record has been flushed, and the reader may be stuck. */
static void on_signal(int number)
{
	(void)number;
	_exit(EXIT_SUCCESS);
}

static void print_transaction(const json_t *transaction)
{
	const char *heard = client_text(transaction, "heard");

	printf("%s %s\n", strchr(status_time(transaction, "time").text, ' ') + 1,
	       client_text(transaction, "request"));
	printf("%12s %s\n", ">", client_text(transaction, "sent"));
	if (heard[0])
		printf("%12s %s\n", "<", heard);
	printf("%9.1f ms %s\n", client_number(transaction, "duration_ms"),
	       client_text(transaction, "reply"));
}

bool trace_print(const json_t *record, const void *as_json)
{
	if (client_find(record, "tracing")) {
		signal(SIGINT, on_signal);
		signal(SIGTERM, on_signal);
		log_info("%s; Ctrl-C ends it", client_text(record, "tracing"));
	} else if (*(const bool *)as_json) {
		json_dumpf(record, stdout, JSON_REAL_PRECISION(12));
		putchar('\n');
	} else if (client_find(record, "dropped")) {
		printf("%.0f transactions dropped, because this output was too slow\n",
		       client_number(record, "dropped"));
	} else {
		print_transaction(record);
	}
	return fflush(stdout) == 0;
}
