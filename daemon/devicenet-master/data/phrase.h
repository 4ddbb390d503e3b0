/* A line of text under construction. What does not fit is cut off. */
#ifndef DEVICENET_MASTER_DATA_PHRASE_H
#define DEVICENET_MASTER_DATA_PHRASE_H

#include <stddef.h>
#include <stdint.h>

struct phrase {
	size_t length;
	char text[2048];
};

__attribute__((format(printf, 1, 2))) struct phrase phrase_of(const char *format, ...);
__attribute__((format(printf, 2, 3))) void phrase_add(struct phrase *phrase, const char *format,
                                                      ...);

/* "01 F4", or "no data". */
struct phrase phrase_hex(const uint8_t *bytes, size_t size);
/* In double quotes and printable ASCII, with the escapes that a script reads. */
struct phrase phrase_quoted(const void *bytes, size_t size);
/* "250 ms", "1.5 s". */
struct phrase phrase_time(uint64_t time_us);

#endif
