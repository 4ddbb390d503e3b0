/* What went wrong with a read or a write, for the log: safety rule 7. Each is told once. */
#ifndef MODBUS_FAILURE_H
#define MODBUS_FAILURE_H

#include "modbus/rtu.h"

struct modbus_failure {
	enum modbus_failure_kind {
		MODBUS_NO_FAILURE,
		MODBUS_FAILURE_EXCEPTION,
		MODBUS_FAILURE_NO_REPLY,
		MODBUS_FAILURE_ALTERED,        /* the starter holds a value of its own choice */
		MODBUS_FAILURE_NOT_KEPT,       /* it holds the value that it had before */
		MODBUS_FAILURE_BIT_STAYS_HIGH, /* that of a motion, which could start the motor */
		MODBUS_FAILURE_OUT_OF_RANGE,   /* by the map, so nothing was sent */
		MODBUS_FAILURE_WOULD_STOP, /* the register also says "stop" to a running motor */
		MODBUS_FAILURE_NO_STATE,  /* a sequence has waited for `wanted`, and found `held` */
		MODBUS_FAILURE_NO_BASIS,  /* the point's basis is missing, or impossible */
		MODBUS_FAILURE_NO_NUMBER, /* a float is infinite, or not a number */
	} kind;
	enum starter_point point;
	uint16_t number; /* with POINT_NUMBERED; with POINT_REGISTER, the address */
	bool is_write;   /* the point was to be written, even if it is a read that has failed */
	struct modbus_span span;
	uint8_t function; /* 0 for a fieldbus task, whose exceptions stand for its errors */
	uint8_t exception;
	int32_t wanted, held;
};

struct modbus_failures {
	struct modbus_failure news; /* the owner logs it, and sets its kind to MODBUS_NO_FAILURE */

	/* What has been logged for each point since it last worked: reads, and then writes. */
	struct modbus_told {
		uint8_t kind, exception;
		uint16_t number;
	} told[POINT_COUNT][2];
};

/* Of a transaction that got an exception or no reply. */
struct modbus_failure modbus_failure_of(const struct modbus_request *request,
                                        const struct modbus_reply *reply);

/* Sets `news`, unless this was logged before. MODBUS_NO_FAILURE says that the point works. */
void modbus_failures_note(struct modbus_failures *failures, const struct modbus_failure *failure);

#endif
