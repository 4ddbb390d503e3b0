/* Vector's ASCII logs (.asc), as CANalyzer, CANoe and many other tools write them. */
#ifndef DEVICENET_MASTER_LOGS_VECTOR_H
#define DEVICENET_MASTER_LOGS_VECTOR_H

#include "devicenet-master/logs/record.h"

/* Zero it before the first line. */
struct vector_log {
	bool is_decimal;
	bool is_relative; /* each time counts from the line before */
	double seconds;
};

/* Whether a log begins with this line. */
bool vector_begins(const char *line);

/* Cuts `text` up. */
enum record_kind vector_parse(struct vector_log *log, char *text, struct log_record *record);

#endif
