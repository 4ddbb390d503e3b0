/*
 * A Modbus starter and its motor, which fail as they please. It is typed from the vendors' register
 * lists, and uses neither lib/modbus nor the maps.
 */
#ifndef TESTS_SIMULATION_DEVICE_H
#define TESTS_SIMULATION_DEVICE_H

#include "simulation/dialect.h"
#include "simulation/run.h"
#include "time/compare.h"

#define DEVICE_TRIP_CODE 20
#define DEVICE_VOLTS 398
#define DEVICE_SETTINGS 512
/* An address in the table of coils, and in that of input registers. */
#define COIL(address) (0x10000U + (address))
#define INPUT(address) (0x20000U + (address))

enum {
	EXCEPTION_ILLEGAL_FUNCTION = 1,
	EXCEPTION_ILLEGAL_ADDRESS = 2,
	EXCEPTION_ACKNOWLEDGE = 5,
	EXCEPTION_BUSY = 6,
	/* Of a converter. */
	EXCEPTION_NO_PATH = 0x0A,
	EXCEPTION_NO_TARGET = 0x0B,
};

enum ailment {
	AILMENT_NONE,
	AILMENT_DEAD,
	AILMENT_MUTE, /* obeys, and does not reply */
	AILMENT_LATE, /* replies after the timeout */
	AILMENT_GARBLED,
	AILMENT_BUSY,
	AILMENT_REJECTING, /* reads too */
	/* The rest affect only writes. */
	AILMENT_BUSY_WRITING,
	AILMENT_REFUSING,
	AILMENT_ACKNOWLEDGING, /* obeys, and answers exception 5 */
	AILMENT_FORGETFUL,     /* acknowledges, and keeps nothing */
	AILMENT_DISOBEDIENT,   /* keeps the control word, and does not act on it */
	AILMENT_CLAMPING,
	AILMENT_COUNT
};

enum output {
	OUTPUT_RELAY_1,
	OUTPUT_RELAY_2,
	OUTPUT_EMERGENCY,
	OUTPUT_REFERENCE, /* in 0.01 % */
	OUTPUT_COUNT
};

/* What a status register says. */
enum flag {
	FLAG_READY = 1 << 0,
	FLAG_RUNNING = 1 << 1,
	FLAG_AT_SPEED = 1 << 2,
	FLAG_STOPPING = 1 << 3,
	FLAG_TRIPPED = 1 << 4,
	FLAG_LOCAL = 1 << 5,
	FLAG_JOGGING = 1 << 6,
	FLAG_HEATING = 1 << 7,
	FLAG_HOLDING = 1 << 8,
};

#define FLAG_COUNT 9
#define FLAGS_ENERGISED (FLAG_RUNNING | FLAG_HEATING | FLAG_HOLDING)

/* What a write would do if the starter took it. */
struct effect {
	uint32_t control; /* the control word afterwards */
	unsigned starts;  /* a BIT() for each motion */
	bool stops, quickly, resets, trips, goes_remote;
	bool is_barred;          /* by another bit, so the start does nothing */
	bool lowers;             /* a motion's bit falls */
	bool prepares, disables; /* a starter that must be made ready for a start */
	bool holds_reset;        /* it rises, and acts only if it stays high for a while */
	bool is_hasty;           /* the word before it has not had its time */
};

struct device;

struct model {
	const char *map;
	unsigned flags;       /* those that it can show */
	unsigned later_flags; /* those of them that take a second read */
	enum tally start_tally;
	/* Addresses. Those that it lacks are 0. */
	uint32_t control, status, outputs[OUTPUT_COUNT], rated_current;
	unsigned rated_current_step; /* in 0.1 A */

	bool has_one_status_word;
	bool stops_in_passing; /* a stop is part of a reset, or of a start */
	bool is_ready_while_running, hides_mains;
	bool runs_by_level; /* a high run bit starts it as soon as nothing hinders that */
	bool can_be_tripped;
	bool reverses; /* and shows it */
	bool lacks_mean_current;
	uint32_t watchdog_ms; /* it trips if the network runs it, and writes no command for so long
	                       */

	/* False if there is no such address. */
	bool (*read)(const struct device *device, uint32_t address, uint16_t *value);
	/* False if the address takes no commands. */
	bool (*interpret)(const struct device *device, uint32_t address, uint16_t value,
	                  struct effect *effect);
	/* The motions whose bits are high, and which a turn of the key would therefore start. */
	unsigned (*primed)(uint32_t control);

	unsigned (*output)(const struct device *device, enum output output);
	unsigned (*max_centihertz)(const struct device *device); /* of a drive */
};

extern const struct model model_mx, model_aucom, model_sim, model_pstx, model_ats48,
	model_powerflex, model_s811, model_3rw5;

struct device {
	const struct model *model;
	struct place place;
	uint8_t unit;
	uint16_t amperes, thermal;  /* no neighbour and no other register has these values */
	bool is_deaf_while_lagging; /* a stop does not cancel a start that has yet to act */
	uint32_t think_us, lag_us, ramp_us, deceleration_us;

	enum signal motion;
	enum {
		MOTOR_AT_REST,
		MOTOR_ABOUT_TO_START,
		MOTOR_RAMPING,
		MOTOR_AT_SPEED,
		MOTOR_DECELERATING
	} phase;
	uint64_t phase_ends_us;
	bool tripped, local, unpowered, rebooting;
	unsigned starts_waiting; /* in a network */
	uint64_t prepared_us;    /* when it is ready for a start's last words, or NEVER */
	uint64_t reset_us;       /* when the reset last rose */
	uint64_t starves_us;     /* when its watchdog ends, or NEVER */
	uint32_t control;
	uint16_t settings[DEVICE_SETTINGS];

	enum ailment ailment;
	unsigned percent; /* of the requests that it affects */
	uint8_t exception;
	uint64_t recovers_us;
};

/* One request and its fate, as someone with a line analyser at the terminals would note it. */
struct exchange {
	bool writes, reads_status, is_command;
	uint32_t address;
	unsigned count; /* of a read */
	struct effect effect;
	bool was_driven; /* the motor, until this request */
	uint32_t control_before;
	bool is_clamped; /* the register now has a new value, but not the one that was written */
	enum ailment ailment;
	uint8_t exception;
	enum {
		REPLY_IN_TIME,
		REPLY_LATE, /* or behind one that is */
		REPLY_NONE,
	} reply;
	uint64_t ends_us; /* with the reply, or else with the timeout */

	/* On a network. */
	bool is_answered_by_converter; /* in time, with an exception in the starter's place */
	bool is_cut;                   /* by the end of the connection */
	bool is_delayed;               /* beyond the time that the starter thinks */
	uint64_t left_us;              /* our socket, if it has waited */
};

/* Notes what a request would do, as if the starter were dead. */
void device_overhear(const struct device *device, const uint8_t *request,
                     struct exchange *exchange);

/* Fills `reply` with the function code and what follows it, and returns their size. */
size_t device_serve(struct device *device, const uint8_t *request, uint8_t *reply,
                    struct exchange *exchange);

/* Call it at the time that device_next_us() gives. */
void device_advance(struct device *device);

static inline uint64_t device_next_us(const struct device *device)
{
	return time_earlier(time_earlier(device->phase_ends_us, device->starves_us),
	                    device->recovers_us);
}

/* No two that are written share a place. */
static inline uint16_t device_setting(const struct device *device, uint32_t address)
{
	return device->settings[address % DEVICE_SETTINGS];
}

unsigned device_flags(const struct device *device);

/* Energised or about to be, and not on its way to rest. */
static inline bool device_is_driven(const struct device *device)
{
	return device->phase != MOTOR_AT_REST && device->phase != MOTOR_DECELERATING;
}

static inline bool device_is_primed(const struct device *device)
{
	return device->model->primed(device->control) != 0;
}

/* What people and mishaps do to it. */
void device_press_start(struct device *device, enum signal motion);
void device_press_stop(struct device *device);
void device_fall_ill(struct device *device, enum ailment ailment, unsigned percent,
                     uint64_t duration_us);
void device_lose_outputs(struct device *device);
void device_disturb(struct device *device);
void device_heal(struct device *device);

#endif
