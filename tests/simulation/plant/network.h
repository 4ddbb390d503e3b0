/*
 * TCP between the gateway's socket and a starter or a converter, typed from the Modbus TCP
 * specification. It uses nothing of lib/modbus.
 *
 * The observer must know the fate of a request as it is sent. So a mishap waits for a request to
 * strike, and a request that will get through before its timeout is carried out at once.
 */
#ifndef TESTS_SIMULATION_NETWORK_H
#define TESTS_SIMULATION_NETWORK_H

#include "simulation/plant/cable.h"

#define NETWORK_WAITING 48
#define NETWORK_REQUEST 64

enum mishap {
	MISHAP_NONE,
	MISHAP_STALL,       /* nothing moves: the request waits in our socket */
	MISHAP_REPLY_STALL, /* the same, from the middle of the reply */
	MISHAP_PEER_STALL,  /* the peer takes the bytes, and acts on them later */
	MISHAP_HALF_OPEN,   /* the peer forgets the connection, and says nothing */
	MISHAP_RESET,       /* the next connection succeeds at once */
	MISHAP_RESETS,      /* of every connection that brings a request */
	MISHAP_REFUSAL,     /* a reset, and then no connection is accepted */
	MISHAP_SLOW_ACCEPT, /* a reset, and then connections take long */
	MISHAP_COUNT
};

enum aim {
	AIM_AT_ANY,
	AIM_AT_WRITE,
	AIM_AT_START,
};

struct network {
	struct cable *cable;
	uint8_t exception; /* of a converter for a unit that does not answer, or 0 for nothing */
	bool splits;       /* replies */
	/* The starter has now had a request whose transaction has ended, or is about to. */
	void (*tell_landing)(const struct device *device, const struct exchange *exchange);

	struct {
		enum mishap mishap;
		enum aim aim;
		uint64_t duration_us;
	} ambush;
	/* When each mishap ends. */
	uint64_t moves_us, wakes_us, keeps_us, accepts_us, hurries_us;

	struct connection {
		unsigned number;
		uint64_t opens_us; /* NEVER if it is refused, or there is none */
		uint64_t ends_us;  /* when the refusal or the reset reaches us; else NEVER */
		bool is_forgotten;
	} connection;

	struct waiting {
		struct device *device;
		unsigned connection;
		uint64_t leaves_us, lands_us, timeout_us;
		bool is_start;
		bool is_unheard; /* its reply reaches no later connection */
		size_t size;
		uint8_t frame[NETWORK_REQUEST];
	} waiting[NETWORK_WAITING]; /* the oldest first */
	size_t waiting_count;
	struct waiting straggler; /* of an old connection, which a stalled peer serves last */
};

/* The first packet goes out at `begins_us`. */
void network_connect(struct network *network, uint64_t begins_us);
/* What has not left our socket dies with the connection. */
void network_reset(struct network *network);
/* As on RS-485, no reply outlasts the port: a new daemon could not tell it from its own. */
void network_close(struct network *network);
void network_drop_unsent(struct network *network);

/* Returns the starter that the frame is for. */
struct device *network_send(struct network *network, const uint8_t *frame, size_t size,
                            struct exchange *exchange);

/* When a waiting request lands. Call network_advance() then, whatever the gateway does. */
static inline uint64_t network_next_us(const struct network *network)
{
	return time_earlier(network->waiting_count ? network->waiting[0].lands_us : NEVER,
	                    network->straggler.device ? network->straggler.lands_us : NEVER);
}

void network_advance(struct network *network);

/* Some mishap will strike the next request of that kind. */
void network_lay_ambush(struct network *network, enum aim aim);

#endif
