/* One transaction at a time on a half-duplex line: the gap before it, its echo, its timeout. */
#ifndef MODBUS_CLIENT_H
#define MODBUS_CLIENT_H

#include "modbus/tcp.h"

enum modbus_medium {
	MODBUS_SERIAL, /* or anything else that holds no bytes back */
	MODBUS_TCP,
	MODBUS_RTU_OVER_TCP,
};

struct modbus_wire {
	uint32_t character_us; /* 0 where frames take no time to speak of */
	uint32_t gap_us;       /* raised to the 3.5 characters that the protocol asks for */
	bool echo;             /* the adapter hands back all that we send */
	enum modbus_medium medium;
};

/* Why a unit gives no status. */
enum modbus_trouble {
	MODBUS_TROUBLE_NO_REPLY,
	MODBUS_TROUBLE_STRAY_BYTES, /* something came, but not the reply */
	MODBUS_TROUBLE_ECHO,
	MODBUS_TROUBLE_NO_ECHO,
	MODBUS_TROUBLE_STATUS_REJECTED,
	MODBUS_TROUBLE_STATUS_UNANSWERED, /* though other requests are answered */
	MODBUS_TROUBLE_BUSY,
	MODBUS_TROUBLE_LINE_LOST,
	MODBUS_TROUBLE_LATE_REPLY, /* to an earlier request, which only Modbus TCP shows */
	MODBUS_TROUBLE_GATEWAY,    /* a converter answers, and says that the unit does not */
};

/* The first bytes of what has come. */
struct modbus_bytes {
	uint8_t bytes[MODBUS_REPLY_LIMIT + MODBUS_TCP_HEADER_SIZE];
	size_t size;
};

struct modbus_client {
	struct modbus_wire wire;
	uint32_t configured_gap_us;
	uint64_t free_us;        /* when the gap after the last byte ends */
	uint64_t free_latest_us; /* so that a line that never falls quiet cannot hold up a stop */
	bool echoes_unasked;
	struct modbus_tcp tcp;
	bool is_out_of_step; /* only a new connection mends that */

	bool busy;
	uint64_t deadline_us;
	uint8_t unit;
	struct modbus_request request;
	uint8_t frame[MODBUS_REQUEST_LIMIT];
	size_t frame_size;
	uint8_t received[MODBUS_REPLY_LIMIT];
	size_t received_size;
	struct modbus_bytes heard;   /* in this transaction, after the echo */
	enum modbus_trouble trouble; /* what to blame if this transaction times out */
};

void modbus_client_init(struct modbus_client *client, const struct modbus_wire *wire);

/* The next bytes come from a new connection. */
void modbus_client_reconnect(struct modbus_client *client);

/* The time that the longest transaction takes of the line, if it is answered at once. */
uint64_t modbus_client_longest_us(const struct modbus_client *client);

/* The same for one given request. */
uint64_t modbus_client_wire_us(const struct modbus_client *client,
                               const struct modbus_request *request);

/* Whether the transaction that has timed out got bytes that are neither its echo nor its reply. */
static inline bool modbus_client_is_garbled(const struct modbus_client *client)
{
	return client->trouble == MODBUS_TROUBLE_STRAY_BYTES;
}

/* Fills `frame`, to be sent now. The client is not busy, and `free_us` has come. */
void modbus_client_begin(struct modbus_client *client, uint8_t unit,
                         const struct modbus_request *request, uint32_t timeout_us,
                         uint64_t now_us);

/* These return true, and fill `reply`, if the transaction has ended. */
bool modbus_client_receive(struct modbus_client *client, const uint8_t *bytes, size_t size,
                           struct modbus_reply *reply, uint64_t now_us);
bool modbus_client_expire(struct modbus_client *client, struct modbus_reply *reply,
                          uint64_t now_us);

#endif
