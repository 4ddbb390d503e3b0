/*
 * libmodbus as a function from a request's bytes to its reply's. It parses and builds every frame,
 * which makes it an independent check on the daemon's own client. It talks to a socket pair
 * instead of the line, so that it never blocks and its replies can be delayed, paced or damaged.
 */
#ifndef DEVICENET_SIM_SERVER_H
#define DEVICENET_SIM_SERVER_H

#include "devicenet-sim/registers.h"

#include <modbus.h>

#define SIM_MAX_UNIT 247

struct problem;

struct sim_frame {
	size_t size;
	uint8_t bytes[MODBUS_RTU_MAX_ADU_LENGTH];
};

struct sim_server {
	modbus_t *modbus;
	int far_end;
};

enum sim_parsed {
	SIM_PARSED_REQUEST,
	SIM_PARSED_INCOMPLETE,
	SIM_PARSED_INVALID,
};

bool sim_server_open(struct sim_server *server, struct problem *problem);
/* Also takes a server that is all zeros. */
void sim_server_close(struct sim_server *server);

/* Looks for a request, to any unit, at the start of `input`, which is not empty. */
enum sim_parsed sim_server_parse(struct sim_server *server, const struct sim_frame *input,
                                 struct sim_frame *request);

void sim_server_answer(struct sim_server *server, struct sim_registers *registers,
                       const struct sim_frame *request, struct sim_frame *reply);

#endif
