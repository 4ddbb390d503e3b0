#ifndef DEVICENETCTL_IO_H
#define DEVICENETCTL_IO_H

#include <jansson.h>

/* Prints the answer to `io NODE`: a line for each bit and field. */
void io_print(const json_t *answer);

#endif
