/* One UTF-8 character at a time. */
#ifndef COMMON_MESSAGE_UTF8_H
#define COMMON_MESSAGE_UTF8_H

#include <stddef.h>
#include <stdint.h>

#define UTF8_LONGEST 4

/* The length of the character that starts `size` bytes, or 0 if they start with no valid one. */
size_t utf8_decode(const void *bytes, size_t size, uint32_t *code);

/* Writes up to UTF8_LONGEST bytes, and returns how many. */
size_t utf8_encode(uint32_t code, char *out);

#endif
