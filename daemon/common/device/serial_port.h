/* A serial port for Modbus RTU: raw, eight data bits, no flow control. */
#ifndef COMMON_DEVICE_SERIAL_PORT_H
#define COMMON_DEVICE_SERIAL_PORT_H

#include <stdbool.h>
#include <stdint.h>

struct problem;

enum serial_parity {
	SERIAL_PARITY_NONE,
	SERIAL_PARITY_EVEN,
	SERIAL_PARITY_ODD,
};

/* Ends with NULL. */
extern const char *const serial_parity_names[];

struct serial_settings {
	uint32_t baud;
	enum serial_parity parity;
	uint8_t stop_bits;
	bool rs485; /* have the kernel drive the transmitter with RTS */
};

/* The problem lists the rates that there are. */
bool serial_port_check_baud(uint32_t baud, struct problem *problem);

/* The time of one character on the wire, rounded up. */
uint32_t serial_port_character_us(const struct serial_settings *settings);

/* The same number for all the names of one device. 0 if `path` names none. */
uint64_t serial_port_locate(const char *path);

/* A non-blocking descriptor that no other well-behaved program can open, or -1. */
int serial_port_open(const char *path, const struct serial_settings *settings,
                     struct problem *problem);

/*
 * Changes the rate and the format of an open port, and drops the bytes that wait in it. False if
 * the port has not taken them; it may then have taken a part.
 */
bool serial_port_configure(int fd, const struct serial_settings *settings, struct problem *problem);

/* Gives up the exclusive use, which would outlast close() on a pty. Unsent bytes are dropped. */
void serial_port_close(int fd);

#endif
