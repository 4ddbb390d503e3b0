#include "devicenetd/control/fan_out.h"

#include <stdlib.h>
#include <string.h>

struct fan_out_part {
	struct control_answer answer;
	enum control_step step; /* the latest */
	bool has_record;
	json_t *record; /* which has not gone out yet */
};

/* These answer with one list, however many nodes are named. */
static bool merges_nodes(const struct control_request *request)
{
	return request->verb == CONTROL_STATUS || request->verb == CONTROL_EVENTS;
}

static enum control_result begin(struct fan_out *fan, struct control_answer *answer,
                                 struct problem *problem)
{
	struct selection *selection = fan->selection = malloc(sizeof(*selection));

	problem_set(problem, "out of memory");
	if (!selection)
		return CONTROL_RESULT_FAILED;
	if (!selection_make(selection, &answer->host->gateway, answer->request.node, problem))
		return CONTROL_RESULT_USAGE;
	if (merges_nodes(&answer->request)) {
		answer->only = selection;
		return CONTROL_RESULT_OK;
	}
	answer->node = &selection->nodes[0];
	if (!selection->is_list)
		return CONTROL_RESULT_OK;
	fan->parts = calloc(selection->count, sizeof(*fan->parts));
	if (!fan->parts)
		return CONTROL_RESULT_FAILED;
	for (size_t i = 0; i < selection->count; i++) {
		fan->parts[i].answer = *answer;
		fan->parts[i].answer.node = &selection->nodes[i];
	}
	return CONTROL_RESULT_OK;
}

static void advance(struct fan_out *fan, struct fan_out_part *part, uint64_t now_us)
{
	const char *result;

	if (part->has_record || part->step == CONTROL_STEP_LAST)
		return;
	part->step = control_answer_step(&part->answer, &part->record, now_us);
	part->has_record = part->step == CONTROL_STEP_MORE || part->step == CONTROL_STEP_LAST;
	result = json_string_value(json_object_get(part->record, "result"));
	fan->failures += result && strcmp(result, "ok") != 0;
}

static enum control_step conclude(const struct fan_out *fan, json_t **record)
{
	struct problem words = { 0 };

	if (fan->failures > 0)
		problem_set(&words, "the command has failed on %zu of %zu nodes", fan->failures,
		            fan->selection->count);
	*record = control_result(fan->failures ? CONTROL_RESULT_FAILED : CONTROL_RESULT_OK, &words);
	return CONTROL_STEP_LAST;
}

/*
 * Nothing goes out while any part waits for its starter. So a client that has left is noticed only
 * when every command has been carried through.
 */
static enum control_step step_parts(struct fan_out *fan, json_t **record, uint64_t now_us)
{
	struct fan_out_part *first = NULL;
	bool waits = false;
	bool idles = false;

	for (size_t i = 0; i < fan->selection->count; i++) {
		struct fan_out_part *part = &fan->parts[i];

		advance(fan, part, now_us);
		waits |= part->step == CONTROL_STEP_WAIT;
		idles |= part->step == CONTROL_STEP_IDLE;
		if (!first && part->has_record)
			first = part;
	}
	if (waits)
		return CONTROL_STEP_WAIT;
	if (!first)
		return idles ? CONTROL_STEP_IDLE : conclude(fan, record);
	*record = json_pack("{ss so}", "of", first->answer.node->name, "record", first->record);
	first->record = NULL;
	first->has_record = false;
	return CONTROL_STEP_MORE;
}

enum control_step fan_out_step(struct fan_out *fan, struct control_answer *answer, json_t **record,
                               uint64_t now_us)
{
	if (answer->request.node[0] != '\0' && !fan->selection) {
		struct problem problem;
		const enum control_result result = begin(fan, answer, &problem);

		if (result != CONTROL_RESULT_OK) {
			*record = control_result(result, &problem);
			return CONTROL_STEP_LAST;
		}
	}
	return fan->parts ? step_parts(fan, record, now_us)
	                  : control_answer_step(answer, record, now_us);
}

void fan_out_close(struct fan_out *fan, struct control_answer *answer)
{
	for (size_t i = 0; fan->parts && i < fan->selection->count; i++) {
		control_answer_close(&fan->parts[i].answer);
		json_decref(fan->parts[i].record);
	}
	control_answer_close(answer);
	free(fan->parts);
	free(fan->selection);
	*fan = (struct fan_out){ 0 };
}
