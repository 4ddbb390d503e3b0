/*
 * Starter models on a Modbus line at 19200 baud, on simulated time. At the far end are scripted
 * devices that know nothing of our maps: each is a bank of registers that acts as a Benshaw MX
 * does.
 */
#ifndef TESTS_RIGS_MODBUS_RIG_H
#define TESTS_RIGS_MODBUS_RIG_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "modbus/line.h"
#include "starter/starter.h"

#define RIG_UNITS 32
#define RIG_REGISTERS 0x2200
#define RIG_CHARACTER_US 573 /* 11 bits */
#define RIG_GAP_US 2006
#define RIG_TIMEOUT_US 100000

/* A holding register by the number that a manual prints. */
#define HOLDING(device, number) ((device)->registers[(number)-40001])

#define MX_CONTROL 40020
#define MX_RUN 0x0001
#define MX_RESET 0x0002
#define MX_STATUS 40021
#define MX_READY 0x0001
#define MX_RUNNING 0x0002
#define MX_FAULT 0x0010

struct rig_message {
	uint64_t sent_us;
	uint8_t unit, function;
	uint16_t address, count;
	uint16_t value; /* the first that is written */
	bool write;
};

struct rig_device {
	uint16_t registers[RIG_REGISTERS]; /* input registers too */
	uint16_t coils[RIG_REGISTERS];     /* discrete inputs too */
	unsigned starts, resets;           /* rising edges */

	bool dead;
	bool mute; /* acts, but its replies are lost */
	uint32_t delay_us;
	/* Anything that touches this register gets the exception, or with 0 no reply. */
	unsigned bad_register;
	uint8_t exception;
	/* Called before the device sees a message. */
	void (*script)(struct rig_device *device, const struct rig_message *message);

	struct starter starter;
	struct modbus_unit unit;
	uint64_t busy_until_us;
};

struct modbus_rig {
	uint64_t now_us;
	struct modbus_map map;
	struct modbus_line line;
	struct rig_device devices[RIG_UNITS]; /* unit 1 first */
	size_t device_count;
	bool adapter_echoes;
	uint16_t number; /* what is read or written as POINT_NUMBERED */

	struct rig_message log[20000];
	size_t log_size;

	struct rig_delivery {
		uint64_t at_us;
		uint8_t bytes[MODBUS_REPLY_LIMIT];
		size_t size;
	} deliveries[256];
	size_t delivery_count;
};

extern struct modbus_rig modbus_rig;

/* `map` is a shipped map's name, or a map's text with ' for ". Returns the first device. */
struct rig_device *modbus_rig_begin(const char *map, size_t device_count);
/* The same, then makes contact and opens an I/O connection that owns run and reset. */
struct rig_device *modbus_rig_connect(const char *map, size_t device_count);

void modbus_rig_run(unsigned milliseconds);
/* Runs until the next message has been sent. */
const struct rig_message *modbus_rig_step(void);

void modbus_rig_output(struct rig_device *device, unsigned levels);
const struct starter_status *modbus_rig_status(struct rig_device *device);
bool modbus_rig_is_silent(struct rig_device *device);
/* Fails the test if the point has not been read. */
int32_t modbus_rig_peek(const struct rig_device *device, enum starter_point point);
enum starter_result modbus_rig_read(struct rig_device *device, enum starter_point point,
                                    int32_t *value);
enum starter_result modbus_rig_write(struct rig_device *device, enum starter_point point,
                                     int32_t value);

/* The logged writes, as "FUNCTION:ADDRESS=HEX ...". Clears the log. */
const char *modbus_rig_writes(void);

#endif
