/*
 * The master of one node: a scanner, a tool and a vandal in one, in changing moods. It also stands
 * for the people who meddle with that node's starter.
 */
#ifndef TESTS_SIMULATION_PLC_H
#define TESTS_SIMULATION_PLC_H

#include "simulation/observer/observer.h"
#include "simulation/plant/network.h"

struct plc {
	const struct view *view;
	const struct dialect *dialect;
	struct device *device;
	struct network *network;    /* to its starter, or NULL */
	uint64_t *strobe_bits;      /* of the whole bus */
	uint64_t isolated_until_us; /* nobody can help its starter before then */
	uint64_t next_us;

	unsigned signals; /* they outlast a connection, as a PLC's do */
	bool strobe_bit;
	uint8_t other_bits[MAX_DATA];

	/* Its mood. */
	uint64_t mood_ends_us, hold_us;
	unsigned scan_ms; /* 0 while it is wild */
	uint8_t choice;   /* what it likes to allocate */
	unsigned left_out;
	unsigned step;
	uint64_t step_us;
	void (*next_blow)(struct plc *plc); /* in place of one of the next scans, or NULL */
};

/* Call it at `next_us`, while its node is there. */
void plc_act(struct plc *plc);

/* Polls that would start the motor, to be left waiting through a pause. Returns how many. */
size_t plc_stale_start(const struct plc *plc, struct dn_frame frames[2]);

#endif
