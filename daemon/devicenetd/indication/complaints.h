/* What the log says about a starter that does not do as it is told: safety rule 7. */
#ifndef DEVICENETD_INDICATION_COMPLAINTS_H
#define DEVICENETD_INDICATION_COMPLAINTS_H

#include "gateway/spec.h"

/* What has been said of one unit so far. Starts as { 0 }. */
struct complaints {
	bool has_answered;
	enum modbus_health health;
	unsigned troubles; /* a bit for each, since it last answered */
};

/* A static text: "what happens; what to do". */
const char *complaints_why_silent(enum modbus_trouble trouble, const struct port_spec *port);

/* Logs a unit's health and failures, and clears what is news. */
void complaints_log(const char *node, const struct port_spec *port, struct modbus_unit *unit,
                    struct complaints *said);

/* Logs the starter's notices about commands. `map` is NULL for a simulated starter. */
void complaints_log_notices(const char *node, struct starter *starter,
                            const struct modbus_map *map);

#endif
