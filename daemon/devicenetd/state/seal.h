/* The last line of a file in the state directory: the CRC-32 of the rest. */
#ifndef DEVICENETD_STATE_SEAL_H
#define DEVICENETD_STATE_SEAL_H

#include <stdbool.h>
#include <stddef.h>

#define SEAL_LENGTH (sizeof("crc32 01234567\n") - 1)

/* `text` has room for the seal and a NUL. Returns the new length. */
size_t seal_append(char *text, size_t length);

/* `length` includes the seal. */
bool seal_is_intact(const char *text, size_t length);

#endif
