/*
 * The way from the gateway to some starters, and the replies that are under way on it. An RS-485
 * line frames what its starters hear and say, and takes the time that this takes. network.h does
 * the same for Ethernet.
 */
#ifndef TESTS_SIMULATION_CABLE_H
#define TESTS_SIMULATION_CABLE_H

#include "simulation/plant/device.h"
#include "time/compare.h"

#define CABLE_UNITS 32
#define CABLE_FRAME 260
#define CABLE_REPLIES 16

struct cable {
	struct place place;
	enum {
		CABLE_RS485,
		CABLE_ETHERNET,    /* to a starter's own Modbus TCP port */
		CABLE_CONVERTER,   /* from Modbus TCP to RS-485 */
		CABLE_TRANSPARENT, /* a converter that passes RTU frames as they are */
	} kind;
	uint32_t baud, gap_ms; /* of RS-485 */
	uint32_t latency_us;   /* of a network, there and back */
	uint32_t timeout_ms;   /* of the gateway, which a late starter must know to be late */
	struct device *devices[UINT8_MAX + 1]; /* by unit */

	struct cable_reply {
		const struct device *device;
		uint64_t arrives_us;
		size_t size;
		uint8_t bytes[CABLE_FRAME];
	} replies[CABLE_REPLIES]; /* under way, the first to arrive last */
	size_t reply_count;
};

static inline bool cable_is_network(const struct cable *cable)
{
	return cable->kind != CABLE_RS485;
}

/* Whether a reply has the transaction number of its request. */
static inline bool cable_numbers_replies(const struct cable *cable)
{
	return cable->kind == CABLE_ETHERNET || cable->kind == CABLE_CONVERTER;
}

/* With a start bit, a parity bit and a stop bit. Behind a converter, it counts as thinking. */
static inline uint32_t cable_character_us(const struct cable *cable)
{
	return cable_is_network(cable) ? 0 : (11 * 1000000 + cable->baud - 1) / cable->baud;
}

/* The Modbus specification's 3.5 characters, unless the configuration asks for more. */
static inline uint64_t cable_gap_us(const struct cable *cable)
{
	return time_later(time_later((cable_character_us(cable) * 7 + 1) / 2,
	                             cable_numbers_replies(cable) ? 100 : 1750),
	                  cable->gap_ms * MS);
}

/* Carries a frame of the gateway's over RS-485. Returns the starter that it was for. */
struct device *cable_send(struct cable *cable, const uint8_t *frame, size_t size,
                          struct exchange *exchange);

static inline uint64_t cable_next_us(const struct cable *cable)
{
	return cable->reply_count ? cable->replies[cable->reply_count - 1].arrives_us : NEVER;
}

/* Takes the replies that have arrived, and returns their size. */
size_t cable_receive(struct cable *cable, uint8_t *bytes, size_t capacity);

/* The parts that a network shares. */

/* The starter that an RTU frame is for. A bad frame fails the test. */
struct device *cable_addressee(const struct cable *cable, const uint8_t *frame, size_t size);
/* Appends the checksum to an RTU frame, and returns the new size. */
size_t cable_seal(uint8_t *frame, size_t size, bool garbled);
/* When the starter will have said all that it still has to say, or 0. */
uint64_t cable_backlog_us(const struct cable *cable, const struct device *device);
void cable_post(struct cable *cable, const struct device *device, const uint8_t *bytes, size_t size,
                uint64_t arrives_us);
/* `request` begins with the function code. */
void cable_trace(const struct device *device, const uint8_t *request, size_t size,
                 const struct exchange *exchange);

#endif
