/* What the daemon knows, as JSON. devicenetctl(1) lists the fields. Each is NULL without memory. */
#ifndef DEVICENETD_CONTROL_RECORDS_H
#define DEVICENETD_CONTROL_RECORDS_H

#include <jansson.h>

#include "devicenetd/host_node.h"

/* A string of any bytes, made valid UTF-8 and safe for a terminal. */
json_t *control_record_text(const char *text);

json_t *control_record_time(uint64_t wall_us);

/* Each is an object with one key, which says what it is. */
json_t *control_record_bus(struct host *host, uint64_t now_us);
json_t *control_record_node(struct node *node, uint64_t now_us);
json_t *control_record_event(const struct logbook_event *event);
json_t *control_record_point(enum starter_point point, int32_t value);
json_t *control_record_register(const struct node *node, const struct modbus_span *span,
                                uint16_t word);

#endif
