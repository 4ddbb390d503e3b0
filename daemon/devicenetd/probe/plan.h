/* All the settings that a starter could have, with the most likely first. */
#ifndef DEVICENETD_PROBE_PLAN_H
#define DEVICENETD_PROBE_PLAN_H

#include "devicenetd/probe/link.h"

struct probe_candidate {
	struct probe_settings settings;
	uint32_t timeout_us;
	uint32_t longest_us; /* that the try takes */
	unsigned odds;       /* against it; 1 for the configured settings */
	unsigned order;      /* among equal odds */
};

struct probe_plan {
	struct probe_candidate *candidates; /* to free() */
	size_t count;
};

/* False if memory is short. */
bool probe_plan_make(const struct modbus_backend_config *configured, struct probe_plan *plan);

/* "unit 7 at 9600 8N1", in `text`, which it returns. */
const char *probe_settings_describe(enum modbus_link link, const struct probe_settings *settings,
                                    struct problem *text);

#endif
