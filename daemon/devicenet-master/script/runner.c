/* Runs the steps in turn. */
#include "devicenet-master/script/runner.h"

#include <stdlib.h>

#include "common/message/log.h"

static bool run_heading(struct runner *runner, const struct step *step)
{
	char text[4 * VALUE_CAPACITY + 1];

	fprintf(runner->out, "\n== %s\n",
	        log_escape(text, sizeof(text), step->value.bytes, step->value.size));
	return true;
}

static bool run_wait(struct runner *runner, const struct step *step)
{
	return client_wait_until(runner->client, client_now_us(runner->client) + step->for_us);
}

static bool (*const actions[])(struct runner *runner, const struct step *step) = {
	[STEP_HEADING] = run_heading,
	[STEP_WAIT] = run_wait,
	[STEP_CONNECT] = runner_connect,
	[STEP_ALLOCATE] = runner_allocate,
	[STEP_RELEASE] = runner_release,
	[STEP_GET] = runner_request,
	[STEP_REQUEST] = runner_request,
	[STEP_EXPECT_ATTRIBUTE] = runner_expect,
	[STEP_OPEN] = runner_open,
	[STEP_OUTPUT] = runner_output,
	[STEP_OUTPUT_STROBE] = runner_output,
	[STEP_IDLE] = runner_output,
	[STEP_SILENCE] = runner_silence,
	[STEP_RESUME] = runner_silence,
	[STEP_EXPECT_INPUT] = runner_expect,
	[STEP_EXPECT_LOST] = runner_expect_lost,
	[STEP_SEND] = runner_send,
	[STEP_EXPECT_FRAME] = runner_expect_frame,
	[STEP_EXPECT_NO_FRAME] = runner_expect_no_frame,
};

/* A loss may well be noticed while the statement that causes it still runs. */
static uint64_t expected_losses(const struct script *script, size_t index)
{
	uint64_t nodes = 0;

	for (size_t i = index; i < script->step_count; i++) {
		if (script->steps[i].kind == STEP_EXPECT_LOST)
			nodes |= script->steps[i].nodes;
		else if (i > index && script->steps[i].kind != STEP_HEADING)
			break;
	}
	return nodes;
}

/* Frames count from the start of the statement that may have caused them. */
static bool forgets_frames(const struct step *step, const struct step *previous)
{
	if (step->kind == STEP_SEND)
		return !previous || previous->kind != STEP_SEND;
	return step->kind != STEP_EXPECT_FRAME && step->kind != STEP_EXPECT_NO_FRAME &&
	       step->kind != STEP_HEADING;
}

static enum case_outcome run_case(struct runner *runner, const struct test_case *test)
{
	struct client *client = runner->client;
	bool passed = true;

	runner->complaints = 0;
	for (size_t i = test->first_step; passed && i < test->end_step; i++) {
		const struct step *step = &runner->script->steps[i];

		if (forgets_frames(step, runner->step))
			runner->forgotten_count = runner->heard_count;
		runner->step = step;
		client->loss_expected = expected_losses(runner->script, i);
		passed = actions[step->kind](runner, step) && !client->halt;
	}
	runner_conclude(runner);
	if (passed)
		return CASE_PASSED;
	return client->halt && client->halt != CLIENT_IO_LOST ? CASE_BROKEN : CASE_FAILED;
}

/* False if the next case cannot run. */
static bool go_on(struct runner *runner, const struct test_case *test)
{
	const struct script *script = runner->script;

	if (test->outcome == CASE_BROKEN || test->end_step == script->step_count ||
	    script->steps[test->first_step].kind != STEP_HEADING)
		return false;
	if (!runner_recover(runner, test->end_step)) {
		runner_conclude(runner);
		return false;
	}
	runner->forgotten_count = runner->heard_count;
	return true;
}

bool script_run_cases(const struct script *script, struct cases *cases, bool keep_going,
                      struct client *client, FILE *out, FILE *err)
{
	struct runner runner = { .script = script, .client = client, .out = out, .err = err };
	bool goes_on = true;

	runner_choose_routes(&runner);
	client->overhear = runner_overhear;
	client->overhear_context = &runner;
	for (size_t i = 0; goes_on && i < cases->count; i++) {
		struct test_case *test = &cases->list[i];
		const uint64_t began_us = client_now_us(client);

		runner.test = test;
		test->outcome = run_case(&runner, test);
		goes_on = test->outcome == CASE_PASSED || (keep_going && go_on(&runner, test));
		test->time_us = client_now_us(client) - began_us;
	}
	client->overhear = NULL;
	client->overhear_context = NULL;
	return cases_count(cases, CASE_PASSED) == cases->count;
}

bool script_run(const struct script *script, struct client *client, FILE *out, FILE *err)
{
	struct test_case whole = { .end_step = script->step_count };
	const bool passed =
		script_run_cases(script, &(struct cases){ &whole, 1 }, false, client, out, err);

	free(whole.details);
	return passed;
}
