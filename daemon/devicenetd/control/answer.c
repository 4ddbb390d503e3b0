#include "devicenetd/control/answer.h"

#include "devicenetd/control/io_record.h"
#include "devicenetd/control/records.h"
#include "devicenetd/history/record.h"
#include "devicenetd/trace/record.h"

#include <string.h>

json_t *control_result(enum control_result result, const struct problem *words)
{
	static const char *const names[] = { "ok", "failed", "usage" };

	return json_pack("{ss so so}", "result", names[result], "message",
	                 control_record_text(words->text), "quote",
	                 control_record_text(words->quote));
}

/* Each of these three gives the next record of a list, or NULL at its end. */

static json_t *next_of_status(struct control_answer *answer, uint64_t now_us)
{
	if (answer->cursor == 0) {
		answer->cursor++;
		return control_record_bus(answer->host, now_us);
	}
	while (answer->cursor <= GATEWAY_SLOTS) {
		struct node *node = answer->host->gateway.nodes[answer->cursor++ - 1];

		if (node && selection_has_name(answer->only, node->spec.name))
			return control_record_node(node, now_us);
	}
	return NULL;
}

/* The line that says why a port is lost names the port, and none of its nodes. */
static bool is_about_their_port(const struct control_answer *answer, const char *message)
{
	for (size_t i = 0; i < answer->only->count; i++) {
		const struct node *node = answer->host->gateway.nodes[answer->only->nodes[i].slot];
		const char *port =
			node && node_spec_is_real(&node->spec) ? node->spec.port.name : "";
		char logged[LOGBOOK_MESSAGE_SIZE];
		const size_t length =
			strlen(log_escape(logged, sizeof(logged), port, strlen(port)));

		if (length > 0 && strncmp(message, logged, length) == 0 && message[length] == ':')
			return true;
	}
	return false;
}

static json_t *next_event(struct control_answer *answer)
{
	for (const struct logbook_event *event; (event = logbook_next(&answer->cursor));)
		if (selection_has_name(answer->only, event->node) ||
		    (event->node[0] == '\0' && is_about_their_port(answer, event->message)))
			return control_record_event(event);
	return NULL;
}

static json_t *next_point(struct control_answer *answer, struct node *node, uint64_t now_us)
{
	while (answer->cursor < POINT_COUNT) {
		const enum starter_point point = (enum starter_point)answer->cursor++;
		int32_t value;

		if (operator_peek(&node->starter, point, &value, now_us))
			return control_record_point(point, value);
	}
	return NULL;
}

static enum control_step conclude(enum control_result result, const struct problem *words,
                                  json_t **record)
{
	*record = control_result(result, words);
	return CONTROL_STEP_LAST;
}

static enum control_step list(json_t *next, json_t **record)
{
	*record = next;
	return next ? CONTROL_STEP_MORE
	            : conclude(CONTROL_RESULT_OK, &(struct problem){ 0 }, record);
}

/* The record "following" parts the old lines from the new. */
static enum control_step follow_log(struct control_answer *answer, json_t **record)
{
	const uint64_t dropped = logbook_skip_forgotten(&answer->cursor);

	*record = dropped > 0 && answer->has_caught_up
	                  ? json_pack("{sI}", "dropped", (json_int_t)dropped)
	                  : next_event(answer);
	if (!*record && !answer->has_caught_up) {
		answer->has_caught_up = true;
		*record = json_pack("{sb}", "following", true);
	}
	return *record ? CONTROL_STEP_MORE : CONTROL_STEP_IDLE;
}

static enum control_step await_reload(struct control_answer *answer, json_t **record)
{
	const struct reload_outcome *outcome;

	if (answer->cursor == 0)
		answer->cursor = reload_request(answer->reload);
	outcome = reload_outcome(answer->reload, answer->cursor);
	if (!outcome)
		return CONTROL_STEP_WAIT;
	return conclude(outcome->success ? CONTROL_RESULT_OK : CONTROL_RESULT_FAILED,
	                &outcome->words, record);
}

static enum control_step follow(struct control_answer *answer, struct node *node, json_t **record)
{
	struct problem words;

	if (answer->tracer) {
		*record = trace_record_next(answer->tracer, node);
		return *record ? CONTROL_STEP_MORE : CONTROL_STEP_IDLE;
	}
	if (!node_spec_is_real(&node->spec)) {
		problem_set(&words, "%s: the starter is simulated, so there is no Modbus traffic",
		            node->spec.name);
		return conclude(CONTROL_RESULT_FAILED, &words, record);
	}
	answer->tracer = tracer_open(&host_node_of(node)->tracers, answer->request.shows_all,
	                             answer->wake, answer->context);
	*record = answer->tracer ? trace_record_heading(answer->tracer, node) : NULL;
	return CONTROL_STEP_MORE;
}

static enum control_step operate(struct control_answer *answer, struct node *node, json_t **record,
                                 uint64_t now_us)
{
	struct operator_task *task = &answer->task;
	const enum control_verb verb = answer->request.verb;
	struct problem words = { 0 };
	enum operator_outcome outcome;

	outcome = operator_act(node, &answer->request, task, &words, now_us);
	if (outcome == OPERATOR_PENDING)
		return CONTROL_STEP_WAIT;
	*record = control_result(
		outcome == OPERATOR_DONE ? CONTROL_RESULT_OK : CONTROL_RESULT_FAILED, &words);
	if (outcome == OPERATOR_DONE && words.text[0] == '\0' &&
	    (verb == CONTROL_GET || verb == CONTROL_SET))
		json_object_update_new(*record,
		                       control_record_point(answer->request.point, task->value));
	if (outcome == OPERATOR_DONE && verb == CONTROL_READ)
		json_object_update_new(*record, control_record_register(node, &answer->request.span,
		                                                        (uint16_t)task->value));
	return CONTROL_STEP_LAST;
}

void control_answer_close(struct control_answer *answer)
{
	tracer_close(answer->tracer);
	answer->tracer = NULL;
}

enum control_step control_answer_step(struct control_answer *answer, json_t **record,
                                      uint64_t now_us)
{
	const enum control_verb verb = answer->request.verb;
	struct node *node = NULL;
	struct problem problem;

	if (answer->node) {
		node = answer->host->gateway.nodes[answer->node->slot];
		if (!node || host_node_of(node)->serial != answer->node->serial) {
			problem_set(&problem, "%s: a reload has just replaced or removed that node",
			            answer->node->name);
			return conclude(CONTROL_RESULT_FAILED, &problem, record);
		}
	}
	if (verb == CONTROL_STATUS)
		return list(next_of_status(answer, now_us), record);
	if (verb == CONTROL_EVENTS)
		return answer->request.follows ? follow_log(answer, record)
		                               : list(next_event(answer), record);
	if (!node) /* the one other verb that needs no node */
		return await_reload(answer, record);
	if (verb == CONTROL_LIST)
		return list(next_point(answer, node, now_us), record);
	if (verb == CONTROL_IO)
		return list(answer->cursor++ ? NULL : control_record_io(node, now_us), record);
	if (verb == CONTROL_WHY)
		return list(history_record_next(&answer->host->histories, node, &answer->cursor),
		            record);
	if (verb == CONTROL_CURVE)
		return list(answer->cursor++ ? NULL
		                             : history_record_curve(&answer->host->histories, node),
		            record);
	if (verb == CONTROL_TRACE)
		return follow(answer, node, record);
	return operate(answer, node, record, now_us);
}
