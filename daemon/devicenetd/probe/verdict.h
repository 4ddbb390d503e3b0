/* What the probe's readings add up to, and what to do about it. */
#ifndef DEVICENETD_PROBE_VERDICT_H
#define DEVICENETD_PROBE_VERDICT_H

#include "devicenetd/probe/table.h"

/* May read more, to test for a mistake in the map. True if nothing needs putting right. */
bool probe_verdict_print(struct probe_survey *survey, const struct probe_tally *tally,
                         bool has_other_settings);

#endif
