/* What all parts of the simulation share: the clock, the dice, the trace and the counts. */
#ifndef TESTS_SIMULATION_RUN_H
#define TESTS_SIMULATION_RUN_H

#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define NEVER UINT64_MAX
#define MS UINT64_C(1000)
#define SECOND (1000 * MS)
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define PICK(array) ((array)[below(COUNT(array))])

#define MAX_BAYS 64
#define MAX_LINES 4
#define MAX_DIALECTS 16

enum tally {
#define EACH(id, text) TALLY_##id,
#define ANY EACH
#include "simulation/tallies.def"
#undef ANY
#undef EACH
	TALLY_COUNT
};

/* What a trace line or a failure is about. A bay is a starter with its motor and its node. */
struct place {
	int line, bay; /* or -1 for all */
};

#define EVERYWHERE ((struct place){ -1, -1 })

extern struct run {
	uint64_t now_us;
	uint64_t dice;
	uint64_t events;
	uint64_t tallies[TALLY_COUNT][MAX_DIALECTS];

	/* An episode that has failed is run again, and only then traced. */
	uint64_t trace_from_us;
	struct place failed_at;
	char failure[256];
	jmp_buf on_failure;
} run;

/* SplitMix64, so that a seed means the same everywhere. */
static inline uint64_t roll(void)
{
	uint64_t mixed = run.dice += UINT64_C(0x9E3779B97F4A7C15);

	mixed = (mixed ^ mixed >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
	mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94D049BB133111EB);
	return mixed ^ mixed >> 31;
}

static inline unsigned below(uint64_t limit)
{
	return (unsigned)((roll() >> 32) * limit >> 32);
}

static inline bool chance(unsigned percent)
{
	return below(100) < percent;
}

/* For a situation that belongs to no profile. */
static inline void tally(enum tally situation)
{
	run.tallies[situation][0]++;
}

#define TRACE(place, ...)                              \
	do {                                           \
		if (run.now_us >= run.trace_from_us)   \
			run_trace(place, __VA_ARGS__); \
	} while (0)

__attribute__((format(printf, 2, 3))) void run_trace(struct place place, const char *format, ...);

/* Up to 12 bytes, as text that lasts until the next call. */
const char *run_hex(const uint8_t *bytes, size_t size);

/* Jumps to run.on_failure. */
__attribute__((format(printf, 2, 3))) _Noreturn void run_fail(struct place place,
                                                              const char *format, ...);

#endif
