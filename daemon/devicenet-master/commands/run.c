/* The command run. */
#include "common/message/log.h"
#include "devicenet-master/commands/report_file.h"

static void print_summary(const struct script *script, const struct cases *cases)
{
	const size_t skipped = cases_count(cases, CASE_SKIPPED);
	const size_t passed = cases_count(cases, CASE_PASSED);

	printf("\n%zu passed, %zu failed, %zu skipped\n", passed, cases->count - passed - skipped,
	       skipped);
	for (size_t i = 0; i < cases->count; i++) {
		char text[4 * VALUE_CAPACITY + 1];
		size_t size;
		const void *title = cases_title(cases, script, i, &size);

		if (cases->list[i].outcome >= CASE_FAILED)
			printf("failed: %s\n", log_escape(text, sizeof(text), title, size));
	}
}

enum exit_status command_run(struct invocation *invocation)
{
	struct script *script = &invocation->script;
	struct words *words = &invocation->operands;
	enum exit_status status;

	if (!words_text(words, "a script", &script->name) || !words_end(words) ||
	    !script_load(script, script->name, &invocation->problem))
		return STATUS_BAD_INPUT;
	if (!cases_of_script(&invocation->cases, script)) {
		problem_set(&invocation->problem, "out of memory");
		return STATUS_FAILURE;
	}
	if (!report_file_begin(invocation))
		return STATUS_BAD_INPUT;
	status = invocation_connect(invocation);
	if (status != STATUS_SUCCESS)
		return status;
	if (script_run_cases(script, &invocation->cases, invocation->options.keep_going,
	                     invocation->client, stdout, stderr)) {
		puts("passed");
		return STATUS_SUCCESS;
	}
	if (invocation->options.keep_going)
		print_summary(script, &invocation->cases);
	return STATUS_FAILURE;
}
