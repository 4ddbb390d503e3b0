/* Knows the files that people take for logs, so that the error can say what to do. */
#ifndef DEVICENET_MASTER_LOGS_FOREIGN_H
#define DEVICENET_MASTER_LOGS_FOREIGN_H

#include <stddef.h>
#include <stdint.h>

#define FOREIGN_FORMATS_READ "candump, PEAK .trc, Vector .asc, pcap or pcapng"

/* These return words to follow "this is", or NULL. */
const char *foreign_by_magic(const uint8_t *head, size_t size);
/* The lines are those with which the file begins. */
const char *foreign_by_lines(const char *const *lines, size_t count);

#endif
