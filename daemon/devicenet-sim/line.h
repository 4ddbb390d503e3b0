/*
 * The line as the starters see it: bytes and the time go in, and bytes come out when they are due.
 * It reads no clock and knows no port.
 */
#ifndef DEVICENET_SIM_LINE_H
#define DEVICENET_SIM_LINE_H

#include "devicenet-sim/server.h"
#include "devicenet-sim/unit.h"

/* More replies and echoes than this, waiting at once for one client, are lost. */
#define SIM_LINE_MAX_BURSTS 32
#define SIM_LINE_MAX_CLIENTS 16

/* Bytes on their way out. */
struct sim_burst {
	struct sim_frame frame;
	size_t sent; /* the slot is free once all bytes are sent */
	uint64_t start_us;
	unsigned channel;
};

struct sim_client {
	struct sim_frame input;
	uint64_t input_end_us; /* when the last byte heard has passed on the wire */
	uint64_t reply_end_us;
	struct sim_burst bursts[SIM_LINE_MAX_BURSTS];
};

struct sim_line {
	/* Its owner opens the server and fills in these; the rest starts as zeros. */
	struct sim_server server;
	struct sim_unit *units;
	size_t unit_count;
	bool framed;    /* the CAN loopback: whole frames, and a channel for each unit */
	bool networked; /* TCP: a channel for each client. Other lines have one client */
	uint32_t character_us;
	bool paced;
	bool echo;
	uint64_t random;
	void (*send)(void *context, unsigned channel, const uint8_t *bytes, size_t size);
	void *context;

	struct sim_client clients[SIM_LINE_MAX_CLIENTS];
};

/* NULL if no starter has that address. */
struct sim_unit *sim_line_unit(struct sim_line *line, unsigned address);

/*
 * `bytes` is not empty. On a framed line, `channel` is the unit to which they came. Replies leave
 * from sim_line_advance(). False if they are not Modbus TCP: that client must then be forgotten.
 */
bool sim_line_receive(struct sim_line *line, unsigned channel, const struct sim_frame *bytes,
                      uint64_t now_us);

/* Advances the starters and sends what is due. Returns when to call it again. */
uint64_t sim_line_advance(struct sim_line *line, uint64_t now_us);

/* Drops the half-heard request and the unsent replies of a client that has gone. */
void sim_line_forget(struct sim_line *line, unsigned channel);

#endif
