#include "modbus/stream.h"

/* A connection that has been quiet for both of these may be half open. A new one costs little. */
#define QUIET_TIMEOUTS 2
#define QUIET_US 500000

void modbus_stream_restart(struct modbus_stream *stream, struct modbus_client *client,
                           uint64_t now_us)
{
	*stream = (struct modbus_stream){ .has_answered = stream->has_answered,
		                          .quiet_since_us = now_us };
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

static bool is_suspect(const struct modbus_stream *stream, const struct modbus_client *client,
                       uint64_t now_us)
{
	/* A Modbus TCP server that is sent RTU frames may take two of them for one write. */
	if (client->wire.medium == MODBUS_RTU_OVER_TCP && !stream->has_answered)
		return true;
	/* Half a frame may be one whose length was wrong, which would swallow the next. */
	return client->tcp.taken > 0 ||
	       (stream->timeouts >= QUIET_TIMEOUTS && now_us - stream->quiet_since_us >= QUIET_US);
}

void modbus_stream_conclude(struct modbus_stream *stream, struct modbus_client *client,
                            enum modbus_outcome outcome, bool may_be_late, uint64_t now_us)
{
	stream->is_proven = outcome == MODBUS_ANSWERED || outcome == MODBUS_REJECTED;
	stream->has_answered |= outcome != MODBUS_TIMED_OUT;
	stream->timeouts += outcome == MODBUS_TIMED_OUT;
	if (!stream->is_proven && (!may_be_late || is_suspect(stream, client, now_us)))
		renew(stream, client, now_us);
}
