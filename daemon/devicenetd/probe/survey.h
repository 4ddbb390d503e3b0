/* The registers of a map as a starter gives them. Each is read once, when it is first wanted. */
#ifndef DEVICENETD_PROBE_SURVEY_H
#define DEVICENETD_PROBE_SURVEY_H

#include "devicenetd/probe/link.h"
#include "devicenetd/probe/mistake.h"

struct probe_survey {
	/* The owner sets these, and zeroes the rest. */
	struct probe_link *link;
	const struct modbus_map *map;
	struct modbus_span contact; /* a read that the starter is known to reply to */
	enum probe_mistake mistake; /* that every address is corrected for */

	struct probe_reading {
		struct modbus_span span;
		struct probe_answer answer;
	} readings[2 * POINT_COUNT + 1]; /* fields, their enables, and control_enable */
	size_t count;
};

/* Ends the link if the starter has stopped answering altogether. */
const struct probe_answer *probe_survey_read(struct probe_survey *survey,
                                             const struct modbus_span *span);

/* Whether the map has an entry for the point that a read alone can check. */
bool probe_can_read(const struct modbus_map *map, enum starter_point point);

/* False if the point cannot be read, or the starter does not give it. */
bool probe_survey_raw(struct probe_survey *survey, enum starter_point point, uint32_t *raw);

/* False if the starter does not give it. */
bool probe_survey_status(struct probe_survey *survey, struct starter_status *status);

/* POINT_READY, POINT_RUNNING or POINT_TRIPPED. POINT_COUNT if the status makes no such sense. */
enum starter_point probe_survey_state(struct probe_survey *survey);

/* How much of the status and the measurements is missing, or makes no sense. */
unsigned probe_survey_doubts(struct probe_survey *survey);

#endif
