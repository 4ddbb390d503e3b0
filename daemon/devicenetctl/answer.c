#include "devicenetctl/answer.h"

#include "common/control/client.h"
#include "common/message/log.h"
#include "common/message/problem.h"
#include "devicenetctl/events.h"
#include "devicenetctl/io.h"
#include "devicenetctl/why.h"

void answer_print_json(const json_t *document)
{
	json_dumpf(document, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(12));
	putchar('\n');
}

static void print_points(const json_t *answer, const struct control_request *request)
{
	const bool with_names = request->verb == CONTROL_LIST;
	const json_t *record;
	size_t index;

	json_array_foreach (client_find(answer, "points"), index, record) {
		printf("%-*s%s%s%s", with_names ? 28 : 0,
		       with_names ? client_text(record, "name") : "", client_text(record, "text"),
		       client_text(record, "unit")[0] ? " " : "", client_text(record, "unit"));
		if (request->is_choice && client_text(record, "choice")[0])
			printf(" (%s)", client_text(record, "choice"));
		putchar('\n');
	}
}

static void print_register(const json_t *record)
{
	const unsigned value = (unsigned)client_number(record, "value");

	printf("%s: %u", client_text(record, "register"), value);
	if (client_number(record, "signed") < 0)
		printf(", signed %.0f", client_number(record, "signed"));
	if (json_is_integer(client_find(record, "signed"))) {
		printf(", hex 0x%04X, bits", value);
		for (int bit = 15; bit >= 0; bit--)
			printf("%s%u", bit % 4 == 3 ? " " : "", value >> bit & 1);
	}
	putchar('\n');
	if (client_text(record, "meaning")[0])
		puts(client_text(record, "meaning"));
}

static json_t *answer_as_json(const json_t *answer, enum control_verb verb)
{
	const char *list = verb == CONTROL_EVENTS ? "events" : "points";
	json_t *document;

	if (verb == CONTROL_EVENTS || verb == CONTROL_LIST)
		document = json_pack("{sO}", list, client_find(answer, list));
	else if (client_find(answer, "point"))
		document = json_incref(client_find(answer, "point"));
	else if (verb == CONTROL_IO)
		document = json_pack("{sO sO}", "input", client_find(answer, "input"), "output",
		                     client_find(answer, "output"));
	else if (verb == CONTROL_WHY)
		document = json_pack("{sO}", "incidents", client_find(answer, "incidents"));
	else if (verb == CONTROL_CURVE)
		document = json_pack("{sO}", "curves", client_find(answer, "curves"));
	else if (verb == CONTROL_READ)
		document = json_incref(client_find(answer, "register"));
	else
		document = json_pack("{ss}", "message", client_text(answer, "message"));
	return document;
}

static void print_answer(const json_t *answer, const struct control_request *request)
{
	if (request->verb == CONTROL_EVENTS)
		events_print(client_find(answer, "events"));
	else if (request->verb == CONTROL_IO)
		io_print(answer);
	else if (request->verb == CONTROL_WHY)
		why_print(client_find(answer, "incidents"));
	else if (request->verb == CONTROL_CURVE)
		why_print_curves(client_find(answer, "curves"));
	else if (request->verb == CONTROL_READ)
		print_register(client_find(answer, "register"));
	else if (client_text(answer, "message")[0])
		puts(client_text(answer, "message"));
	else
		print_points(answer, request);
}

/* A message names its node by itself. */
static void print_each(json_t *each, const struct control_request *request)
{
	const bool is_value = request->verb == CONTROL_GET || request->verb == CONTROL_SET ||
	                      request->verb == CONTROL_READ;
	const char *gap = "";
	struct problem problem;
	const char *node;
	json_t *answer;

	json_object_foreach (each, node, answer) {
		if (!client_succeeded(answer, &problem)) {
			fflush(stdout);
			log_problem(&problem);
			continue;
		}
		if (!client_text(answer, "message")[0])
			printf("%s%s:%c", gap, node, is_value ? ' ' : '\n');
		gap = is_value ? "" : "\n";
		print_answer(answer, request);
	}
}

static json_t *each_as_json(json_t *each, enum control_verb verb)
{
	json_t *nodes = json_array();
	struct problem problem;
	const char *node;
	json_t *answer;

	json_object_foreach (each, node, answer) {
		const bool is_ok = client_succeeded(answer, &problem);

		json_array_append_new(
			nodes, json_pack("{ss so? ss?}", "node", node, "answer",
		                         is_ok ? answer_as_json(answer, verb) : NULL, "error",
		                         is_ok ? NULL : client_text(answer, "message")));
	}
	return json_pack("{so}", "nodes", nodes);
}

void answer_show(const json_t *answer, const struct control_request *request, bool as_json)
{
	json_t *each = client_find(answer, "each");
	json_t *document;

	if (as_json) {
		document = each ? each_as_json(each, request->verb)
		                : answer_as_json(answer, request->verb);
		answer_print_json(document);
		json_decref(document);
	} else if (each) {
		print_each(each, request);
	} else {
		print_answer(answer, request);
	}
	fflush(stdout);
}
