/*
 * libmodbus as a function from a request's bytes to its reply's. It parses and builds every frame,
 * which makes it an independent check on the daemon's own client. It talks to a socket pair
 * instead of the line, so that it never blocks and its replies can be delayed, paced or damaged.
 */
#ifndef DEVICENET_SIM_SERVER_H
#define DEVICENET_SIM_SERVER_H

#include "modbus/map.h"

#include <modbus.h>

#define SIM_MAX_UNIT 247

struct problem;

struct sim_frame {
	size_t size;
	uint8_t bytes[MODBUS_MAX_ADU_LENGTH];
};

/* What a frame asks for. */
struct sim_request {
	struct sim_frame frame;
	int exception; /* not 0 if no starter could carry it out */
	bool writes, multiple;
	struct modbus_span span;              /* empty if the function is unknown */
	uint16_t words[MODBUS_MAX_READ_BITS]; /* those to write, or room for those read */
};

struct sim_server {
	bool is_tcp; /* set before it is opened: frames have an MBAP header, and no CRC */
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

/* Where a frame has its unit. The function and its data follow. */
size_t sim_server_unit_offset(const struct sim_server *server);

/* Looks for a request, to any unit, at the start of `input`, which is not empty. */
enum sim_parsed sim_server_parse(struct sim_server *server, const struct sim_frame *input,
                                 struct sim_frame *request);

void sim_server_decode(struct sim_server *server, const struct sim_frame *frame,
                       struct sim_request *request);

/* The reply that carries the request's words, or else `exception` if that is not 0. */
void sim_server_reply(struct sim_server *server, struct sim_request *request, int exception,
                      struct sim_frame *reply);

/* Gives a reply the code of a similar function, and the right CRC for that if it has one. */
void sim_server_garble(struct sim_server *server, struct sim_frame *reply);

#endif
