/* PEAK's trace files (.trc), as PCAN-View and PCAN-Explorer write them. */
#ifndef DEVICENET_MASTER_LOGS_PEAK_H
#define DEVICENET_MASTER_LOGS_PEAK_H

#include "devicenet-master/logs/record.h"

/* Zero it before the first line. */
struct peak_log {
	char columns[16];         /* their letters, as in the header's $COLUMNS */
	char unknown_version[16]; /* if it is not "", the file cannot be read */
};

/* Whether a trace begins with this line. */
bool peak_begins(const char *line);

/* Cuts `text` up. */
enum record_kind peak_parse(struct peak_log *log, char *text, struct log_record *record);

#endif
