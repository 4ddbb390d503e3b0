/* Runs the steps in turn. */
#include "devicenet-master/script/runner.h"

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

bool script_run(const struct script *script, struct client *client, FILE *out, FILE *err)
{
	struct runner runner = { .script = script, .client = client, .out = out, .err = err };
	bool passed = true;

	runner_choose_routes(&runner);
	client->overhear = runner_overhear;
	client->overhear_context = &runner;
	for (size_t i = 0; passed && i < script->step_count; i++) {
		const struct step *step = &script->steps[i];

		if (forgets_frames(step, runner.step))
			runner.forgotten_count = runner.heard_count;
		runner.step = step;
		client->loss_expected = expected_losses(script, i);
		passed = actions[step->kind](&runner, step) && !client->halt;
	}
	client->overhear = NULL;
	client->overhear_context = NULL;
	runner_conclude(&runner);
	return passed;
}
