/* Reports the step that fails. */
#include "devicenet-master/script/runner.h"

#include "common/message/log.h"

#define MOST_COMPLAINTS 8

static void print_line(struct runner *runner, struct phrase line)
{
	char text[4 * sizeof(line.text)];

	fprintf(runner->err, "%s\n", log_escape(text, sizeof(text), line.text, line.length));
	case_note(runner->test, text);
}

static void print_statement(struct runner *runner)
{
	const struct script *script = runner->script;
	struct problem line = { 0 };

	problem_quote(&line, script->text, runner->step->line);
	print_line(runner, phrase_of("%s:%u: %s%s", script->name, runner->step->line, line.quote,
	                             runner->is_reopening ? " (again, for the next case)" : ""));
}

static void report(struct runner *runner, const char *complaint)
{
	const bool from_file = runner->script->name;

	if (runner->complaints++ == 0 && from_file)
		print_statement(runner);
	if (runner->complaints <= MOST_COMPLAINTS)
		print_line(runner, phrase_of("%s%s", from_file ? "  " : "devicenet-master: error: ",
		                             complaint));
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
		print_line(runner,
		           phrase_of("  and %u more", runner->complaints - MOST_COMPLAINTS));
	if (client->halt && runner->step && !client->halt_reported) {
		if (runner->complaints >= MOST_COMPLAINTS)
			runner->complaints = 1;
		report(runner, client->halt_reason.text);
		client->halt_reported = true;
	}
}
