/* The daemon's status in Prometheus's text format. */
#ifndef DEVICENETCTL_METRICS_H
#define DEVICENETCTL_METRICS_H

#include <jansson.h>
#include <stdio.h>

void metrics_print(FILE *out, const json_t *status);

#endif
