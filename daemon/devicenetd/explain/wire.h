/* Bytes and registers, as people read them. Each function fills `text`, and returns it. */
#ifndef DEVICENETD_EXPLAIN_WIRE_H
#define DEVICENETD_EXPLAIN_WIRE_H

#include "common/message/problem.h"
#include "modbus/map.h"

/* "01 03 00 02" */
const char *explain_bytes(const uint8_t *bytes, size_t size, struct problem *text);

/* "40003 (holding 2)", or "40003-40006 (holding 2-5)". */
const char *explain_span(const struct modbus_span *span, struct problem *text);

/* "0x0051 0x00FF", or "0 1" for coils. */
const char *explain_words(const struct modbus_span *span, const uint16_t *words,
                          struct problem *text);

#endif
