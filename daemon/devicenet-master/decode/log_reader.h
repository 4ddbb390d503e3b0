#ifndef DEVICENET_MASTER_DECODE_LOG_READER_H
#define DEVICENET_MASTER_DECODE_LOG_READER_H

#include <stdio.h>

#include "common/message/problem.h"

/* Decodes a candump log line by line. A line that is no frame is logged, and the rest goes on. */
bool log_reader_decode(FILE *in, const char *name, FILE *out, bool hide_repeats,
                       struct problem *problem);

#endif
