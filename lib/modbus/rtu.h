/* Modbus RTU frames, as a client sees them. They are framed by length and CRC, never by time. */
#ifndef LIB_MODBUS_RTU_H /* libmodbus has the shorter name */
#define LIB_MODBUS_RTU_H

#include "modbus/map.h"

/* Far below the protocol's 125: a stop, and the next status, wait for the read in flight. */
#define MODBUS_READ_LIMIT 12
#define MODBUS_BIT_READ_LIMIT 32
#define MODBUS_WRITE_LIMIT MODBUS_TASK_WORDS
#define MODBUS_RTU_REQUEST_LIMIT (9 + 2 * MODBUS_WRITE_LIMIT)
/* On TCP, a header of six bytes stands in place of the CRC. */
#define MODBUS_REQUEST_LIMIT (MODBUS_RTU_REQUEST_LIMIT + 4)
#define MODBUS_REPLY_LIMIT (5 + 2 * MODBUS_READ_LIMIT)

enum modbus_exception {
	MODBUS_ILLEGAL_FUNCTION = 0x01,
	MODBUS_ILLEGAL_ADDRESS = 0x02,
	MODBUS_ILLEGAL_VALUE = 0x03,
	MODBUS_DEVICE_FAILURE = 0x04,
	MODBUS_ACKNOWLEDGE = 0x05, /* accepted, and still at work */
	MODBUS_DEVICE_BUSY = 0x06,
	MODBUS_GATEWAY_PATH = 0x0A,
	MODBUS_GATEWAY_TARGET = 0x0B,
};

struct modbus_request {
	struct modbus_span span;
	bool write;
	bool multiple; /* function 15 or 16 */
	uint16_t words[MODBUS_WRITE_LIMIT];
};

/* All that a reply shows of its request. Replies of one shape cannot be told apart. */
struct modbus_shape {
	uint8_t function;
	uint32_t detail; /* a read's byte count; a write's address, and its count */
};

enum modbus_outcome {
	MODBUS_ANSWERED,
	MODBUS_REJECTED, /* with an exception */
	MODBUS_DOUBTFUL, /* a reply came, but it may belong to an earlier request */
	MODBUS_TIMED_OUT,
};

struct modbus_reply {
	enum modbus_outcome outcome;
	uint8_t exception;
	bool is_altered; /* the reply to a single write gives another value, which is words[0] */
	uint16_t words[MODBUS_BIT_READ_LIMIT];
};

enum modbus_match {
	MODBUS_MISMATCH,
	MODBUS_MATCH_SO_FAR,
	MODBUS_MATCH,
};

uint16_t modbus_rtu_crc(const uint8_t *bytes, size_t size);

/* A write of `field`, with the function that `entry` asks for. Its words are 0. */
static inline struct modbus_request modbus_rtu_write_of(const struct modbus_entry *entry,
                                                        const struct modbus_field *field)
{
	return (struct modbus_request){ field->span, true, entry->write_multiple, { 0 } };
}

/* 0 for a fieldbus task. */
uint8_t modbus_rtu_function(const struct modbus_request *request);

/* Returns the frame's size. */
size_t modbus_rtu_encode(uint8_t unit, const struct modbus_request *request,
                         uint8_t frame[MODBUS_REQUEST_LIMIT]);

struct modbus_shape modbus_rtu_shape(const struct modbus_request *request);
bool modbus_shapes_equal(struct modbus_shape a, struct modbus_shape b);
size_t modbus_rtu_reply_size(const struct modbus_request *request);

/* Whether `bytes` begin with the reply to `request`, which then fills `reply`. */
enum modbus_match modbus_rtu_decode(uint8_t unit, const struct modbus_request *request,
                                    const uint8_t *bytes, size_t size, struct modbus_reply *reply);

/* Makes exception 5 to a write an answer. `exception` still shows it. */
void modbus_reply_accept_acknowledge(const struct modbus_request *request,
                                     struct modbus_reply *reply);

/* The request has not been carried out, and may be later. */
bool modbus_reply_is_busy(const struct modbus_reply *reply);

/* Nobody knows whether the request has been carried out. */
bool modbus_reply_is_lost(const struct modbus_reply *reply);

#endif
