/*
 * What devicenetctl asks of the daemon. The control socket is a SOCK_SEQPACKET one. A client sends
 * one packet: the words of its command, with spaces between. The daemon sends a JSON object in
 * each packet, of which the last has "result", and closes. Only devicenetctl's output is a
 * promise; this protocol is not.
 */
#ifndef COMMON_CONTROL_REQUEST_H
#define COMMON_CONTROL_REQUEST_H

#include <stddef.h>

#include "modbus/map.h"

#define CONTROL_DEFAULT_DIRECTORY "/run/devicenetd"
#define CONTROL_DEFAULT_NAME "control"
#define CONTROL_READ_ONLY_SUFFIX "-readonly" /* makes the path of the socket that only shows */
#define CONTROL_REQUEST_LIMIT 256
#define CONTROL_RECORD_LIMIT 16384
#define CONTROL_TRACE_ALL "--all"
#define CONTROL_FOLLOW "--follow"
#define CONTROL_ALL_NODES "all"

struct problem;

enum control_verb {
	CONTROL_STATUS,
	CONTROL_EVENTS,
	CONTROL_RELOAD,
	CONTROL_LIST, /* `get` without a point */
	CONTROL_TRACE,
	CONTROL_IO,
	CONTROL_WHY,
	CONTROL_CURVE,
	CONTROL_GET,
	CONTROL_READ, /* `get` with a register */
	CONTROL_SET,  /* `trip` and `load` too */
	CONTROL_STOP,
	CONTROL_RESET,
	CONTROL_SWITCH, /* to POINT_LOCAL or POINT_REMOTE */
};

struct control_request {
	enum control_verb verb;
	char node[CONTROL_REQUEST_LIMIT]; /* names, MAC IDs and ranges; may be empty */
	enum starter_point point;
	int32_t value;           /* within the point's range */
	struct modbus_span span; /* for CONTROL_READ */
	bool shows_all;          /* for CONTROL_TRACE */
	bool follows;            /* the answer has no end */
	bool is_choice;          /* the value was given as a word */
};

/* A pure function of any bytes. */
bool control_request_parse(const void *bytes, size_t size, struct control_request *request,
                           struct problem *problem);

/* A value in its point's unit, as a number for people. */
double control_value_in_units(enum starter_point point, int32_t value);

/* Adds "; allowed: MIN to MAX UNIT" to the problem. Returns false. */
bool control_append_range(struct problem *problem, enum starter_point point, int32_t min,
                          int32_t max);

#endif
