/* Numbers in users' text. */
#ifndef DEVICENET_MASTER_DATA_DIGITS_H
#define DEVICENET_MASTER_DATA_DIGITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The value of the first `count` characters, or -1 unless all are hex digits. */
int64_t digits_hex(const char *text, size_t count);

/* Reads a decimal or 0x number. Returns what follows it, or NULL if there is none. */
const char *digits_number(const char *text, double *number);

/* The whole text as an integer from 0 to `max`. */
bool digits_integer(const char *text, uint32_t max, uint32_t *integer);

#endif
