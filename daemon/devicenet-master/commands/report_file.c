#include "devicenet-master/commands/report_file.h"

#include <stdlib.h>
#include <sys/stat.h>

#include "common/message/log.h"
#include "devicenet-master/commands/replace_file.h"
#include "devicenet-master/script/junit.h"

/* "run --junit test.dns" has forgotten the report's name, and must not cost the user the script. */
static bool may_replace(const char *path, struct problem *problem)
{
	struct stat old;
	FILE *file = stat(path, &old) == 0 && S_ISREG(old.st_mode) ? fopen(path, "re") : NULL;
	const int first = file ? fgetc(file) : EOF;

	if (file)
		fclose(file);
	return first == EOF || first == '<' ||
	       problem_set(problem, "--junit: %s exists, and is no XML file", path);
}

static bool write_report(struct invocation *invocation, const struct problem *obstacle,
                         struct problem *problem)
{
	const char *path = invocation->script.name ? invocation->script.name : "";
	char *text = NULL;
	size_t size;
	FILE *memory = open_memstream(&text, &size);
	bool written;

	if (!memory)
		return problem_set(problem, "out of memory");
	junit_print(memory, path, &invocation->script, &invocation->cases, obstacle,
	            invocation->began);
	if (fclose(memory) != 0)
		written = problem_set(problem, "out of memory");
	else
		written = may_replace(invocation->options.junit, problem) &&
		          replace_file(invocation->options.junit, text, problem);
	free(text);
	return written;
}

/* If the master is killed, CI finds this report, and not that of an earlier run. */
bool report_file_begin(struct invocation *invocation)
{
	const char *path = invocation->options.junit;
	struct stat old;

	if (!path || (stat(path, &old) == 0 && !S_ISREG(old.st_mode) && !S_ISDIR(old.st_mode)) ||
	    write_report(invocation,
	                 &(struct problem){ .text = "the master was killed, or is still running" },
	                 &invocation->problem))
		return true;
	invocation->options.junit = NULL;
	return false;
}

enum exit_status report_file_finish(struct invocation *invocation, enum exit_status status)
{
	const struct client *client = invocation->client;
	const struct cases *cases = &invocation->cases;
	const struct problem *obstacle =
		client && client->halt ? &client->halt_reason : &invocation->problem;
	const bool has_run = cases_count(cases, CASE_SKIPPED) < cases->count;
	struct problem problem;

	if (write_report(invocation, has_run ? NULL : obstacle, &problem))
		return status;
	log_problem(&problem);
	return status == STATUS_SUCCESS ? STATUS_FAILURE : status;
}
