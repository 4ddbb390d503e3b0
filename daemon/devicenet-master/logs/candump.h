/* Frames as candump writes them: that of can-utils, and the older one of embedded systems. */
#ifndef DEVICENET_MASTER_LOGS_CANDUMP_H
#define DEVICENET_MASTER_LOGS_CANDUMP_H

#include "devicenet-master/data/phrase.h"
#include "devicenet-master/logs/record.h"

/* Also reads a bare ID#DATA. Cuts `text` up. */
enum record_kind candump_parse(char *text, struct log_record *record);

/* The seconds of a time as written, or for a date those since midnight. 0 if there is none. */
double candump_seconds(const char *time);

/* "42C#000E010101". */
struct phrase candump_text(const struct can_frame *frame);

#endif
