/* An RS-485 line: it frames what its starters hear and say, and takes the time that this takes. */
#ifndef TESTS_SIMULATION_CABLE_H
#define TESTS_SIMULATION_CABLE_H

#include "simulation/plant/device.h"
#include "time/compare.h"

#define CABLE_UNITS 32
#define CABLE_FRAME 256
#define CABLE_REPLIES 16

struct cable {
	struct place place;
	uint32_t baud, gap_ms;
	uint32_t timeout_ms; /* of the gateway, which a late starter must know to be late */
	struct device *devices[CABLE_UNITS + 1]; /* by unit */

	struct cable_reply {
		uint64_t arrives_us;
		size_t size;
		uint8_t bytes[CABLE_FRAME];
	} replies[CABLE_REPLIES]; /* under way, the first to arrive last */
	size_t reply_count;
};

/* With a start bit, a parity bit and a stop bit. */
static inline uint32_t cable_character_us(const struct cable *cable)
{
	return (11 * 1000000 + cable->baud - 1) / cable->baud;
}

/* The Modbus specification's 3.5 characters, unless the configuration asks for more. */
static inline uint64_t cable_gap_us(const struct cable *cable)
{
	return time_later(time_later((cable_character_us(cable) * 7 + 1) / 2, 1750),
	                  cable->gap_ms * MS);
}

/* Carries a frame of the gateway's. Returns the starter that it was for. */
struct device *cable_send(struct cable *cable, const uint8_t *frame, size_t size,
                          struct exchange *exchange);

static inline uint64_t cable_next_us(const struct cable *cable)
{
	return cable->reply_count ? cable->replies[cable->reply_count - 1].arrives_us : NEVER;
}

/* A reply that has arrived, or NULL. It lasts until the next cable_send(). */
const struct cable_reply *cable_receive(struct cable *cable);

#endif
