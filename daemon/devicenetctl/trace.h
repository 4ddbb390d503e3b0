/* The command `trace`: a node's Modbus traffic, as it happens. */
#ifndef DEVICENETCTL_TRACE_H
#define DEVICENETCTL_TRACE_H

#include <jansson.h>
#include <stdbool.h>

/*
 * For client_follow(); `as_json` points to a bool. False if it cannot print. From the first call
 * on, SIGINT and SIGTERM end the program with success.
 */
bool trace_print(const json_t *sent, void *as_json);

#endif
