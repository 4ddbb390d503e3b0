/* The daemon's status in Prometheus's text format. */
#ifndef DEVICENETCTL_METRICS_H
#define DEVICENETCTL_METRICS_H

#include <jansson.h>

void metrics_print(const json_t *status);

#endif
