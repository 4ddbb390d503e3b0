/* Writes a settings file in lines of a readable length. Whatever a text holds, it stays text. */
#ifndef DEVICENET_MASTER_DESCRIBE_PAGE_H
#define DEVICENET_MASTER_DESCRIBE_PAGE_H

#include <stdio.h>

#include "common/settings/settings.h"
#include "devicenet-master/describe/text.h"

struct page {
	FILE *out;
	unsigned depth; /* of the indentation */
	size_t column;  /* 0 before a line's first word */
};

/* A word may hold spaces. A line is broken only between words. */
__attribute__((format(printf, 2, 3))) void page_word(struct page *page, const char *format, ...);
void page_end_line(struct page *page);
void page_blank_line(struct page *page);
/* On lines of its own. An empty comment prints nothing. */
void page_comment(struct page *page, const char *text);

/* Prints `before`, the text as a string, and `after`, as one word. */
void page_string(struct page *page, const char *before, const struct text *text, const char *after);
/* Prints `key = "text";`, unless the text is empty. */
void page_text_key(struct page *page, const char *key, const struct text *text);
/* Copies a key of a shipped profile. NULL prints nothing. */
void page_copy(struct page *page, const config_setting_t *setting);

#endif
