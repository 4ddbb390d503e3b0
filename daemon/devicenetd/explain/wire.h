/* Bytes and registers, as people read them. A function that fills `text` returns it. */
#ifndef DEVICENETD_EXPLAIN_WIRE_H
#define DEVICENETD_EXPLAIN_WIRE_H

#include "common/message/problem.h"
#include "modbus/client.h"
#include "modbus/map.h"

/* "01 03 00 02" */
const char *explain_bytes(const uint8_t *bytes, size_t size, struct problem *text);

/* "40003 (holding 2)", or "40003-40006 (holding 2-5)". */
const char *explain_span(const struct modbus_span *span, struct problem *text);

/* "0x0051 0x00FF", or "0 1" for coils. */
const char *explain_words(const struct modbus_span *span, const uint16_t *words,
                          struct problem *text);

/* What to do about an echo that nobody expects. Only a serial port has the key `echo`. */
const char *explain_echo(enum modbus_medium medium);

#endif
