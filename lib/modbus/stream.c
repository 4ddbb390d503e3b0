#include "modbus/stream.h"

/* A connection that has been quiet for both of these may be half open. A new one costs little. */
#define QUIET_TIMEOUTS 2
#define QUIET_US 500000

void modbus_stream_restart(struct modbus_stream *stream, struct modbus_client *client,
                           uint64_t now_us)
{
	*stream = (struct modbus_stream){ .quiet_since_us = now_us };
	modbus_client_reconnect(client);
}

static void renew(struct modbus_stream *stream, struct modbus_client *client, uint64_t now_us)
{
	modbus_stream_restart(stream, client, now_us);
	stream->needs_renewal = true;
}

void modbus_stream_heard(struct modbus_stream *stream, struct modbus_client *client,
                         uint64_t now_us)
{
	stream->timeouts = 0;
	stream->quiet_since_us = now_us;
	if (client->is_out_of_step)
		renew(stream, client, now_us);
}

void modbus_stream_conclude(struct modbus_stream *stream, struct modbus_client *client,
                            enum modbus_outcome outcome, bool may_be_late, uint64_t now_us)
{
	stream->is_proven = outcome == MODBUS_ANSWERED || outcome == MODBUS_REJECTED;
	if (stream->is_proven)
		return;
	stream->timeouts += outcome == MODBUS_TIMED_OUT;
	/* Half a frame at a timeout may be a frame whose length was wrong, which would eat the
	 * next. */
	if (!may_be_late || client->tcp.taken > 0 ||
	    (stream->timeouts >= QUIET_TIMEOUTS && now_us - stream->quiet_since_us >= QUIET_US))
		renew(stream, client, now_us);
}
