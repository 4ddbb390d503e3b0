/* Modbus TCP frames in a stream of bytes. They are turned from and into the RTU frames of rtu.h. */
#ifndef LIB_MODBUS_TCP_H /* libmodbus has the shorter name */
#define LIB_MODBUS_TCP_H

#include "modbus/rtu.h"

#define MODBUS_TCP_HEADER_SIZE 6

/* Starts as { 0 }. */
struct modbus_tcp {
	uint16_t number; /* of the latest request */
	size_t taken;    /* of the frame that is arriving. Set it to 0 for a new connection */
	uint8_t header[MODBUS_TCP_HEADER_SIZE];
	uint8_t rtu[MODBUS_REPLY_LIMIT];
	size_t rtu_size;
};

enum modbus_tcp_event {
	MODBUS_TCP_INCOMPLETE,
	MODBUS_TCP_REPLY, /* to the latest request; `rtu` holds it, or is empty if it is too long */
	MODBUS_TCP_OLD_REPLY,   /* to another */
	MODBUS_TCP_OUT_OF_STEP, /* this is no header, and nothing marks where the next frame begins
	                         */
};

/* Turns an RTU frame into the next request, in place. Returns its size. */
size_t modbus_tcp_wrap(struct modbus_tcp *tcp, uint8_t frame[MODBUS_REQUEST_LIMIT], size_t size);

enum modbus_tcp_event modbus_tcp_take(struct modbus_tcp *tcp, uint8_t byte);

#endif
