/* A PLC in front of a GV3000. The numbers are those of Horner's manual MAN0096-03. */
#ifndef TESTS_RIGS_GV3000_RIG_H
#define TESTS_RIGS_GV3000_RIG_H

#include "rigs/io_rig.h"

#define SIMULATED "backend = { type = 'sim'; };"
#define CONFIG_POLL "output_assembly = 101; input_assembly = 151;"

#define REGISTER(number) rig_get(0xB9, 1, number)
#define IN_FORCE(number) rig_get(0xB9, 2, number)
#define PRELOAD(number, value) rig_set(0xB9, 1, number, 2, value)

enum {
	START = 0x0001,
	NOT_STOP = 0x0002,
	ENABLE = 0x4000,
	SYNC = 0x8000,
};

enum {
	READY = 0x01,
	RUNNING = 0x02,
	FAULT = 0x04,
	STOPPING = 0x20,
	SYNCED = 0x80,
};

/* The words of the polls, and of the latest answer. */
extern struct gv3000_plc {
	uint16_t output[23];
	uint16_t input[15];
	size_t output_size;
} gv3000_plc;

/* The outputs begin as appendix C's defaults. */
void gv3000_begin(const char *keys);

/* Polls with this control word. Returns the low byte of the status once the poll has acted. */
unsigned gv3000_poll(unsigned control);

#endif
