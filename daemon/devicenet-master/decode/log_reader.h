#ifndef MASTER_LOG_READER_H
#define MASTER_LOG_READER_H

#include <stdio.h>

#include "common/problem.h"

/* Decodes a candump log line by line. A line that is no frame is logged, and the rest goes on. */
bool log_reader_decode(FILE *in, const char *name, FILE *out, bool hide_repeats,
                       struct problem *problem);

#endif
