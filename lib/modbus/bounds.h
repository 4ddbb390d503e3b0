/* What the scheduler of line.h promises, in figures. */
#ifndef MODBUS_BOUNDS_H
#define MODBUS_BOUNDS_H

#include "modbus/line.h"

/* Between the starts of a unit's status rounds. Only a line faster than 19200 baud meets it. */
#define MODBUS_STATUS_FLOOR_US 10000

/* A background read follows this many statuses, which keeps their mean age below 20 ms. */
#define MODBUS_STATUS_RUN 6
/* Likewise a read of watched measurements, which keeps theirs below 50 ms. */
#define MODBUS_WATCHED_RUN 2

/*
 * The longest times for any unit of a line. Units that answer are taken to do so at once: the time
 * that they think adds to each transaction.
 */
struct modbus_bounds {
	/* The age of a status, and so the time between two requests. Commands add to it. */
	uint64_t status_us;       /* while all answer */
	uint64_t worst_status_us; /* while all the others stop answering */

	/* Until a unit that answers has its stop. */
	uint64_t stop_us;       /* if it is the only stop */
	uint64_t all_stops_us;  /* if all are stopped together */
	uint64_t worst_stop_us; /* and the others stop answering at that moment */

	/* From when a unit that may be running can hear again, if it is the only such. */
	uint64_t rescue_us;
};

struct modbus_bounds modbus_line_bounds(const struct modbus_line *line);

/* Only a backstop: a unit that fails to answer is reported as silent long before. */
uint64_t modbus_line_status_lifetime_us(const struct modbus_line *line);

/* From one rescue to the next, if `count` units need one and the first has taken `lost_us`. */
uint64_t modbus_rescue_period_us(uint64_t lost_us, unsigned count);

#endif
