/* The probe's table: a row for each point, with its register, its raw value and its meaning. */
#ifndef DEVICENETD_PROBE_TABLE_H
#define DEVICENETD_PROBE_TABLE_H

#include "devicenetd/probe/survey.h"

struct probe_tally {
	unsigned read;
	unsigned refused;    /* with an exception, or by not replying */
	unsigned impossible; /* of those that were read */
	unsigned untried;    /* because that takes a write */
	unsigned unconfirmed;
	uint8_t exception; /* the first; 0 if there was none */
};

/* Prints each row as it is read, until the link ends. */
struct probe_tally probe_table_print(struct probe_survey *survey);

#endif
