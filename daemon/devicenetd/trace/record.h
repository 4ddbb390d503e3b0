/* A trace, as JSON. devicenetctl(1) lists the fields. */
#ifndef DEVICENETD_TRACE_RECORD_H
#define DEVICENETD_TRACE_RECORD_H

#include <jansson.h>

#include "devicenetd/trace/tracer.h"
#include "gateway/node.h"

/* The first record, which says what is traced. */
json_t *trace_record_heading(const struct tracer *tracer, const struct node *node);

/* A transaction, or a count of dropped ones. NULL if there is nothing to tell. */
json_t *trace_record_next(struct tracer *tracer, const struct node *node);

#endif
