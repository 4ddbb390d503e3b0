/*
 * What each profile's bytes mean, typed from its manual page and its vendor's manual. The
 * simulation reads the wire by these tables alone, never by the product's.
 */
#ifndef TESTS_SIMULATION_DIALECT_H
#define TESTS_SIMULATION_DIALECT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MAX_FIELDS 24
#define MAX_DATA 64
#define BIT(signal) (1U << (signal))

enum signal {
	SIGNAL_NONE,
	/* The motions. */
	SIGNAL_RUN,
	SIGNAL_REVERSE,
	SIGNAL_MOTOR_1,
	SIGNAL_MOTOR_2,
	SIGNAL_MOTOR_3,
	SIGNAL_JOG_FORWARD,
	SIGNAL_JOG_REVERSE,
	SIGNAL_HEAT,
	SIGNAL_HOLD,
	SIGNAL_CLEAN_AUTO,
	SIGNAL_CLEAN_FORWARD,
	SIGNAL_CLEAN_REVERSE,
	/* Beside this, the first five motions do not stop as they fall. */
	SIGNAL_STOP,
	SIGNAL_QUICK,
	SIGNAL_SET_1,
	SIGNAL_SET_2,
	SIGNAL_RESET,
	SIGNAL_USER_TRIP,
	SIGNAL_MONITOR,
	SIGNAL_REMOTE,
	SIGNAL_RELAY_1,
	SIGNAL_RELAY_2,
	SIGNAL_EMERGENCY,
	SIGNAL_FORWARD, /* these two only select */
	SIGNAL_BACKWARD,
	SIGNAL_OWN_SPEED,
	/* Inputs. */
	SIGNAL_FAULTED,
	SIGNAL_WARNING,
	SIGNAL_READY,
	SIGNAL_RUNNING,
	SIGNAL_CURRENT, /* the lowest bit of a byte that is 0 when the motor draws none */
};

#define MOTIONS (BIT(SIGNAL_STOP) - BIT(SIGNAL_RUN))
#define RUNS (BIT(SIGNAL_RUN) | BIT(SIGNAL_REVERSE))
#define OUTPUTS (BIT(SIGNAL_RELAY_1) | BIT(SIGNAL_RELAY_2) | BIT(SIGNAL_EMERGENCY))
#define LATCHING (BIT(SIGNAL_JOG_FORWARD) - BIT(SIGNAL_RUN))

struct path {
	uint16_t class_id, instance;
	uint8_t attribute;
};

/* An assembly, or an attribute that is an output. */
struct layout {
	struct path path;
	uint8_t size;
	struct field {
		enum signal signal;
		uint8_t bit; /* counted from the lowest of byte 0 */
		bool inverted;
	} fields[MAX_FIELDS]; /* ends with SIGNAL_NONE; a signal may have several bits */
	struct reference {
		uint8_t at;                            /* its first byte, or 0 */
		uint16_t full_counts, counts_at_60_hz; /* it has one of these */
		bool is_signed;
	} reference;
};

struct dialect {
	const char *profile;
	const char *keys;
	/* Each ends with a size of 0, and begins with the default assembly. */
	const struct layout *outputs, *inputs;
	bool strobe_runs;
	bool io_only;           /* no explicit write starts the motor */
	uint32_t trip_after_ms; /* a lost connection trips this much later; 0 for never */
	bool trip_is_optional;  /* the network can turn that off */
	bool strobe_stands_alone;
	bool ties_hold;   /* ODVA's run rules */
	bool turns_round; /* a start may oppose the motor */

	/* Class 0 where the profile has none. */
	struct path stop_service; /* takes service 0x05 */
	struct path fault_mode;   /* 1 is none, and 2 is stop */
	uint16_t fault_mode_parameter;
	struct path freeze, sync, clear;
	struct path rated_current; /* in 0.1 A */
	struct path choices[8]; /* these choose other assemblies or words, so they are left alone */
};

/* Ends with a NULL profile. */
extern const struct dialect dialects[];

/* `signals` is not empty. */
static inline enum signal first_signal(unsigned signals)
{
	return (enum signal)__builtin_ctz(signals);
}

bool same_path(struct path a, struct path b);
/* NULL if there is none. */
const struct layout *layout_at(const struct layout *layouts, struct path path);
/* These give a BIT() for each signal. A NULL layout carries none. */
unsigned layout_signals(const struct layout *layout);
unsigned layout_decode(const struct layout *layout, const uint8_t *data);
void layout_encode(const struct layout *layout, unsigned signals, uint8_t *data);

#endif
