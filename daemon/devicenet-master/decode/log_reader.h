/* The frames of a candump log, line by line. */
#ifndef DEVICENET_MASTER_DECODE_LOG_READER_H
#define DEVICENET_MASTER_DECODE_LOG_READER_H

#include <linux/can.h>
#include <stdio.h>

#include "common/message/problem.h"

/* Standard input for "-". `name` is for messages. */
FILE *log_reader_open(const char *path, const char **name, struct problem *problem);
void log_reader_close(FILE *in);

/* `frame` is NULL for a CAN FD frame. `time` is as written, or "". Returns false to end. */
typedef bool log_frame_taker(void *context, const struct can_frame *frame, const char *time,
                             unsigned line);

/*
 * A line that is no frame is logged, and fails the reading once the rest has been read. If `take`
 * ends the reading, it fails without touching the problem.
 */
bool log_reader_read(FILE *in, const char *name, log_frame_taker *take, void *context,
                     struct problem *problem);

#endif
