/* What all parts of the property test share: the clock, the dice, the trace and the counts. */
#ifndef TESTS_PROP_RUN_H
#define TESTS_PROP_RUN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PROP_NEVER UINT64_MAX
#define PROP_MS UINT64_C(1000)
#define PROP_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define PROP_PICK(array) ((array)[prop_below(PROP_COUNT(array))])

/* The states that a run must reach. */
enum prop_tally {
	TALLY_START,
	TALLY_START_BY_EXPLICIT,
	TALLY_START_BY_STROBE,
	TALLY_START_BY_SYNC,
	TALLY_START_OVER_MODBUS,
	TALLY_RESTART,
	TALLY_HELD_RUN,
	TALLY_EDGE_NOT_READY,
	/* Each of these met a motor that ran. */
	TALLY_STOP_COMMAND,
	TALLY_STOP_TIMEOUT,
	TALLY_STOP_RELEASE,
	TALLY_STOP_BUS_OFF,
	TALLY_STOP_DUPLICATE_MAC,
	TALLY_STOP_LINK_DOWN,
	TALLY_STOP_SHUTDOWN,
	TALLY_STOP_IDLE,
	TALLY_STOP_SILENCE,
	TALLY_RAN_ON,
	TALLY_MONITOR_LOST,

	TALLY_WRITE_REFUSED,
	TALLY_START_CANCELLED,
	TALLY_STOP_REPEATED,
	TALLY_SILENCE_SHOWN,
	TALLY_TRIP_SHOWN,
	TALLY_NODE_RESET,
	TALLY_COUNT
};

struct prop_run {
	uint64_t now_us;
	uint64_t dice;
	uint64_t *tallies; /* of the present profile */
	char setting[256]; /* how to get here again */
};

extern struct prop_run prop;

uint64_t prop_random(void);
unsigned prop_below(size_t limit);

static inline bool prop_chance(unsigned percent)
{
	return prop_below(100) < percent;
}

static inline uint64_t prop_earlier(uint64_t a_us, uint64_t b_us)
{
	return a_us < b_us ? a_us : b_us;
}

/* `what` must be a literal. Up to 8 bytes are kept. */
void prop_trace(const char *what, unsigned number, const uint8_t *bytes, size_t size);
void prop_forget_trace(void);

static inline void prop_note(const char *what, unsigned number)
{
	prop_trace(what, number, NULL, 0);
}

/* Prints the last events and the setting, and fails the test. */
void prop_fail(const char *why);

#endif
