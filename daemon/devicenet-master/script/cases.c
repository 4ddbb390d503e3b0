#include "devicenet-master/script/cases.h"

#include <stdlib.h>
#include <string.h>

#include "devicenet-master/script/script.h"

bool cases_of_script(struct cases *cases, const struct script *script)
{
	*cases = (struct cases){ .list = calloc(script->step_count + 1, sizeof(*cases->list)) };
	for (size_t i = 0; cases->list && i < script->step_count; i++) {
		if (i == 0 || script->steps[i].kind == STEP_HEADING)
			cases->list[cases->count++].first_step = i;
		cases->list[cases->count - 1].end_step = i + 1;
	}
	return cases->list != NULL;
}

void cases_free(struct cases *cases)
{
	for (size_t i = 0; i < cases->count; i++)
		free(cases->list[i].details);
	free(cases->list);
}

const void *cases_title(const struct cases *cases, const struct script *script, size_t index,
                        size_t *size)
{
	const struct step *first = &script->steps[cases->list[index].first_step];
	const char *own = cases->count > 1 ? "Set-up" : "The whole script";

	*size = first->kind == STEP_HEADING ? first->value.size : strlen(own);
	return first->kind == STEP_HEADING ? (const void *)first->value.bytes : own;
}

size_t cases_count(const struct cases *cases, enum case_outcome outcome)
{
	size_t count = 0;

	for (size_t i = 0; i < cases->count; i++)
		count += cases->list[i].outcome == outcome;
	return count;
}

void case_note(struct test_case *test, const char *line)
{
	char *longer;

	if (asprintf(&longer, "%s%s\n", test->details ? test->details : "", line) < 0)
		return;
	free(test->details);
	test->details = longer;
}
