/* What has changed at a node in the last seconds. A noisy source pushes out only its own kind. */
#ifndef DEVICENETD_HISTORY_MOMENTS_H
#define DEVICENETD_HISTORY_MOMENTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MOMENTS_CAPACITY 32
#define MOMENTS_WINDOW_US 10000000

enum moment_kind {
	MOMENT_OUTPUT_BIT,
	MOMENT_OUTPUT_NUMBER,
	MOMENT_INPUT_BIT,
	MOMENT_INPUT_NUMBER,
	MOMENT_COMMAND, /* a Modbus write */
	MOMENT_LEVEL,   /* likewise, of a value that may change with every poll */
	MOMENT_FAILED_READ,
	MOMENT_CURRENT,
	MOMENT_STARTER,
	MOMENT_NETWORK,
	MOMENT_OPERATOR,
	MOMENT_KIND_COUNT
};

struct moment {
	uint64_t at_us;
	/* An output bit without a name has "". */
	const char *name; /* a field's texts live only as long as its node; the others are static */
	double value;
	uint16_t source; /* tells the fields or points of one kind apart */
	uint8_t kind;
	bool is_choice;
	union {
		const char *label; /* of a field: its units or its choice, or NULL */
		struct {
			uint16_t address;
			uint8_t table, count, outcome, exception;
			bool is_garbled; /* bytes have come, but not the reply */
		} modbus;
	};
};

/* Starts as { 0 }. */
struct moments {
	size_t count;
	struct moment list[MOMENTS_CAPACITY]; /* the oldest first */
};

static inline bool moment_is_of_a_field(const struct moment *moment)
{
	return moment->kind <= MOMENT_INPUT_NUMBER;
}

static inline bool moment_is_recent(const struct moment *moment, uint64_t now_us)
{
	return moment->at_us + MOMENTS_WINDOW_US >= now_us;
}

void moments_add(struct moments *moments, struct moment moment);

#endif
