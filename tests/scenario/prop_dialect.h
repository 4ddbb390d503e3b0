/*
 * What each profile's bytes mean, typed from its manual page and its vendor's manual. The property
 * test reads the wire by these tables alone, never by the product's.
 */
#ifndef TESTS_PROP_DIALECT_H
#define TESTS_PROP_DIALECT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PROP_MAX_DIALECTS 16
#define PROP_FIELDS 20
#define PROP_MAX_DATA 64
#define PROP_BIT(signal) (1U << (signal))

enum prop_signal {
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
	SIGNAL_RELAY_1,
	SIGNAL_RELAY_2,
	/* Inputs. */
	SIGNAL_FAULTED,
	SIGNAL_READY,
	SIGNAL_RUNNING,
	SIGNAL_CURRENT, /* the lowest bit of a byte that is 0 when the motor draws none */
};

#define PROP_MOTIONS (PROP_BIT(SIGNAL_STOP) - PROP_BIT(SIGNAL_RUN))
#define PROP_LATCHING (PROP_BIT(SIGNAL_JOG_FORWARD) - PROP_BIT(SIGNAL_RUN))

struct prop_path {
	uint16_t class_id, instance;
	uint8_t attribute;
};

/* An assembly, or an attribute that is an output. */
struct prop_layout {
	struct prop_path path;
	uint8_t size;
	struct prop_field {
		enum prop_signal signal;
		uint8_t bit; /* counted from the lowest of byte 0 */
		bool inverted;
	} fields[PROP_FIELDS]; /* ends with SIGNAL_NONE */
};

struct prop_dialect {
	const char *profile;
	const char *keys;
	/* Each ends with a size of 0, and begins with the default assembly. */
	const struct prop_layout *outputs, *inputs;
	bool strobe_runs;
	bool io_only;           /* no explicit write starts the motor */
	uint32_t trip_after_ms; /* a lost connection trips this much later */
	bool trips_on_loss;

	/* Class 0 where the profile has none. */
	struct prop_path stop_service; /* takes service 0x05 */
	struct prop_path fault_mode;   /* 1 is none, and 2 is stop */
	uint16_t fault_mode_parameter;
	struct prop_path freeze, sync, clear;
};

/* Ends with a NULL profile. */
extern const struct prop_dialect prop_dialects[];

bool prop_same_path(struct prop_path a, struct prop_path b);
/* NULL if there is none. */
const struct prop_layout *prop_find_layout(const struct prop_layout *layouts,
                                           struct prop_path path);
/* These give a PROP_BIT() for each signal. A NULL layout carries none. */
unsigned prop_carried(const struct prop_layout *layout);
unsigned prop_decode(const struct prop_layout *layout, const uint8_t *data);
void prop_encode(const struct prop_layout *layout, unsigned signals, uint8_t *data);

#endif
