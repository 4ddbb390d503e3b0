/* An EDS as sections, entries and fields, before any of them has a meaning. */
#ifndef DEVICENET_MASTER_EDS_SYNTAX_H
#define DEVICENET_MASTER_EDS_SYNTAX_H

#include <stdbool.h>
#include <stddef.h>

#include "common/message/problem.h"

struct eds_field {
	const char *text; /* "" if the field is empty. Control characters have become spaces. */
	bool quoted;
	unsigned line;
};

struct eds_entry {
	const char *section, *keyword;
	unsigned line;
	const struct eds_field *fields;
	size_t field_count;
};

struct eds_syntax {
	struct eds_entry *entries; /* sorted by section, keyword and line */
	size_t entry_count;
	struct eds_field *fields;
	char *strings;
};

/* Free the result whether or not this succeeds. */
bool eds_syntax_parse(struct eds_syntax *syntax, const char *name, const char *text,
                      struct problem *problem);
void eds_syntax_free(struct eds_syntax *syntax);

/* Letter case is ignored. */
const struct eds_entry *eds_syntax_find(const struct eds_syntax *syntax, const char *section,
                                        const char *keyword);
/* 0 if two entries have the same section and keyword. */
int eds_syntax_compare(const void *a, const void *b);

#endif
