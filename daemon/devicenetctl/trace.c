#include "devicenetctl/trace.h"

#include "common/control/client.h"
#include "common/message/log.h"
#include "common/message/problem.h"
#include "devicenetctl/follow.h"
#include "devicenetctl/status.h"

#include <string.h>

static void print_transaction(const json_t *transaction, const char *node)
{
	const char *heard = client_text(transaction, "heard");

	printf("%s %s%s%s\n", strchr(status_time(transaction, "time").text, ' ') + 1, node,
	       node[0] ? ": " : "", client_text(transaction, "request"));
	printf("%12s %s\n", ">", client_text(transaction, "sent"));
	if (heard[0])
		printf("%12s %s\n", "<", heard);
	printf("%9.1f ms %s\n", client_number(transaction, "duration_ms"),
	       client_text(transaction, "reply"));
}

bool trace_print(const json_t *sent, void *as_json)
{
	const char *node = client_text(sent, "of");
	const json_t *record = node[0] ? client_find(sent, "record") : sent;
	struct problem problem;

	if (client_find(record, "tracing")) {
		follow_until_signal();
		log_info("%s; Ctrl-C ends it", client_text(record, "tracing"));
	} else if (client_find(record, "result")) {
		/* One node of a list has ended, and the others go on. */
		if (!client_succeeded(record, &problem))
			log_problem(&problem);
	} else if (*(const bool *)as_json) {
		if (node[0])
			json_object_set_new(client_find(sent, "record"), "node", json_string(node));
		follow_print_json(record);
	} else if (client_find(record, "dropped")) {
		printf("%s%s%.0f transactions dropped, because this output was too slow\n", node,
		       node[0] ? ": " : "", client_number(record, "dropped"));
	} else {
		print_transaction(record, node);
	}
	return fflush(stdout) == 0;
}
