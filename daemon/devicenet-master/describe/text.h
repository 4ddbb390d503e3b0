/* Vendors' text as a description can hold it: printable Latin-1, written in UTF-8. */
#ifndef DEVICENET_MASTER_DESCRIBE_TEXT_H
#define DEVICENET_MASTER_DESCRIBE_TEXT_H

#include <stdbool.h>

#include "common/profile/limits.h"
#include "master/value.h"

#define TEXT_LONGEST CUSTOM_FILE_HELP_LIMIT

struct text {
	size_t length;   /* in characters */
	bool is_altered; /* it was cut, or has lost a character */
	char utf8[2 * TEXT_LONGEST + 1];
};

/* `limit` is in characters. NULL is empty. */
struct text text_of_utf8(const char *utf8, size_t limit);
/* A SHORT_STRING, as it is on the wire. NULL is empty. */
struct text text_of_string(const struct value *string, size_t limit);
struct value text_to_string(const struct text *text);

#endif
