/* Reports the step that fails. */
#include "devicenet-master/script/runner.h"

#include <string.h>

#include "common/message/log.h"

#define MOST_COMPLAINTS 8

static void print_statement(const struct runner *runner)
{
	const struct script *script = runner->script;
	struct problem line = { 0 };
	char name[1024], text[4 * sizeof(line.quote)];

	problem_quote(&line, script->text, runner->step->line);
	fprintf(runner->err, "%s:%u: %s\n",
	        log_escape(name, sizeof(name), script->name, strlen(script->name)),
	        runner->step->line, log_escape(text, sizeof(text), line.quote, strlen(line.quote)));
}

static void report(struct runner *runner, const char *complaint)
{
	const bool from_file = runner->script->name;

	if (runner->complaints++ == 0 && from_file)
		print_statement(runner);
	if (runner->complaints <= MOST_COMPLAINTS)
		fprintf(runner->err, "%s%s\n",
		        from_file ? "  " : "devicenet-master: error: ", complaint);
}

bool runner_complain(struct runner *runner, struct phrase complaint)
{
	/* After a halt every call fails, so report only the reason for the halt. */
	if (!runner->client->halt)
		report(runner, complaint.text);
	return false;
}

bool runner_mismatch(struct runner *runner, uint8_t mac_id, const char *wanted, const char *got)
{
	return runner_complain(runner,
	                       phrase_of("node %u: wanted %s, got %s", mac_id, wanted, got));
}

bool runner_require(struct runner *runner, uint64_t succeeded)
{
	const uint64_t failed = runner->step->nodes & ~succeeded;

	FOR_EACH_NODE (mac_id, failed) {
		const struct phrase failure = client_failure(runner->client, mac_id);

		if (runner->script->name)
			runner_mismatch(runner, mac_id, "success", failure.text);
		else
			runner_complain(runner, phrase_of("node %u: %s", mac_id, failure.text));
	}
	return !failed;
}

void runner_conclude(struct runner *runner)
{
	struct client *client = runner->client;

	if (runner->complaints > MOST_COMPLAINTS)
		fprintf(runner->err, "  and %u more\n", runner->complaints - MOST_COMPLAINTS);
	if (client->halt && runner->step && !runner->complaints) {
		report(runner, client->halt_reason.text);
		client->halt_reported = true;
	}
}
