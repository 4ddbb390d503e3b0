/*
 * What a line on a TCP connection must know beyond a serial line. A connection may stall, and then
 * deliver its bytes much later. So only reads and stops go into one that has not just answered,
 * and one that may still hold another write is thrown away.
 */
#ifndef MODBUS_STREAM_H
#define MODBUS_STREAM_H

#include "modbus/client.h"

/* Starts as { 0 }, and is not used on a serial line. */
struct modbus_stream {
	bool is_proven;     /* the last request has been answered, on this connection */
	bool has_answered;  /* on any connection */
	bool needs_renewal; /* the owner resets the connection, makes a new one, and clears this */
	unsigned timeouts;  /* since the last byte or renewal, which was at: */
	uint64_t quiet_since_us;
};

void modbus_stream_heard(struct modbus_stream *stream, struct modbus_client *client,
                         uint64_t now_us);

/* The client's transaction has ended. `may_be_late` is true for a read or a stop. */
void modbus_stream_conclude(struct modbus_stream *stream, struct modbus_client *client,
                            enum modbus_outcome outcome, bool may_be_late, uint64_t now_us);

/* The connection has ended, and the owner makes a new one. */
void modbus_stream_restart(struct modbus_stream *stream, struct modbus_client *client,
                           uint64_t now_us);

#endif
