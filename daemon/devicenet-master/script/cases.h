/* A script's test cases: one for each heading, and one for what comes before the first. */
#ifndef DEVICENET_MASTER_SCRIPT_CASES_H
#define DEVICENET_MASTER_SCRIPT_CASES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct script;

enum case_outcome {
	CASE_SKIPPED,
	CASE_PASSED,
	CASE_FAILED,
	CASE_BROKEN, /* the master could not go on, whatever the nodes did */
};

struct test_case {
	size_t first_step, end_step;
	enum case_outcome outcome;
	uint64_t time_us;
	char *details; /* what was reported, or NULL */
};

struct cases {
	struct test_case *list;
	size_t count;
};

/* All are skipped at first. False without memory. */
bool cases_of_script(struct cases *cases, const struct script *script);
void cases_free(struct cases *cases);

/* Its heading, which may be any bytes, or else a name of ours. */
const void *cases_title(const struct cases *cases, const struct script *script, size_t index,
                        size_t *size);
size_t cases_count(const struct cases *cases, enum case_outcome outcome);
/* Adds a line to the details. */
void case_note(struct test_case *test, const char *line);

#endif
