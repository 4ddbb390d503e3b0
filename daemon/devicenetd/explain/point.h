/* What a map says that registers mean. */
#ifndef DEVICENETD_EXPLAIN_POINT_H
#define DEVICENETD_EXPLAIN_POINT_H

#include "common/message/problem.h"
#include "modbus/map.h"

/* "42.0 A", "yes", "4 (current_imbalance)". `words` begin at the point's field. Returns `text`. */
const char *explain_point(const struct modbus_map *map, enum starter_point point,
                          const uint16_t *words, struct problem *text);

/* False for a value that the point cannot have, which shows a mistake in the map. */
bool explain_is_possible(const struct modbus_map *map, enum starter_point point, uint32_t raw);

/*
 * "ready = yes, current = 0.0 A": the points that lie in `span`, or nothing. With `before`, only
 * those whose meaning has changed. Fills `text`, and returns it.
 */
const char *explain_registers(const struct modbus_map *map, const struct modbus_span *span,
                              const uint16_t *words, const uint16_t *before, struct problem *text);

#endif
