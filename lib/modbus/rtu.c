#include "modbus/rtu.h"

#include <string.h>

#define CRC_POLYNOMIAL 0xA001
#define CRC_SIZE 2
#define READ_HEADER_SIZE 3
#define ADDRESS_END 4
#define WRITE_HEADER_SIZE 6
#define EXCEPTION_FLAG 0x80
#define EXCEPTION_SIZE 5
#define COIL_ON 0xFF00

uint16_t modbus_rtu_crc(const uint8_t *bytes, size_t size)
{
	uint16_t crc = 0xFFFF;

	for (size_t i = 0; i < size; i++) {
		crc = (uint16_t)(crc ^ bytes[i]);
		for (int bit = 0; bit < 8; bit++)
			crc = crc & 1 ? crc >> 1 ^ CRC_POLYNOMIAL : crc >> 1;
	}
	return crc;
}

uint8_t modbus_rtu_function(const struct modbus_request *request)
{
	static const uint8_t reads[] = {
		[MODBUS_TABLE_COIL] = 1,
		[MODBUS_TABLE_DISCRETE] = 2,
		[MODBUS_TABLE_HOLDING] = 3,
		[MODBUS_TABLE_INPUT] = 4,
	};

	if (request->span.table == MODBUS_TABLE_TASKS)
		return 0;
	if (!request->write)
		return reads[request->span.table];
	if (request->span.table == MODBUS_TABLE_COIL)
		return request->multiple ? 15 : 5;
	return request->multiple ? 16 : 6;
}

/* What follows the address: a count, or the value of a single write. */
static uint16_t operand_of(const struct modbus_request *request)
{
	if (!request->write || request->multiple)
		return request->span.count;
	if (request->span.table == MODBUS_TABLE_COIL)
		return request->words[0] ? COIL_ON : 0;
	return request->words[0];
}

static uint8_t data_size(const struct modbus_span *span)
{
	return (uint8_t)(modbus_table_holds_bits(span->table) ? (span->count + 7) / 8
	                                                      : span->count * 2);
}

static uint8_t *put_word(uint8_t *at, uint16_t word)
{
	*at++ = (uint8_t)(word >> 8);
	*at++ = (uint8_t)word;
	return at;
}

static uint8_t *put_header(uint8_t *at, uint8_t unit, const struct modbus_request *request)
{
	*at++ = unit;
	*at++ = modbus_rtu_function(request);
	return put_word(put_word(at, request->span.address), operand_of(request));
}

size_t modbus_rtu_encode(uint8_t unit, const struct modbus_request *request,
                         uint8_t frame[MODBUS_REQUEST_LIMIT])
{
	uint8_t *at = put_header(frame, unit, request);
	uint16_t crc;

	if (request->write && request->multiple) {
		*at++ = data_size(&request->span);
		if (request->span.table == MODBUS_TABLE_COIL)
			*at++ = request->words[0] != 0;
		else
			for (size_t i = 0; i < request->span.count; i++)
				at = put_word(at, request->words[i]);
	}
	crc = modbus_rtu_crc(frame, (size_t)(at - frame));
	*at++ = (uint8_t)crc;
	*at++ = (uint8_t)(crc >> 8);
	return (size_t)(at - frame);
}

struct modbus_shape modbus_rtu_shape(const struct modbus_request *request)
{
	return (struct modbus_shape){
		.function = modbus_rtu_function(request),
		.detail = request->write
		                  ? (uint32_t)request->span.address << 16 | request->span.count
		                  : data_size(&request->span),
	};
}

bool modbus_shapes_equal(struct modbus_shape a, struct modbus_shape b)
{
	return a.function == b.function && a.detail == b.detail;
}

size_t modbus_rtu_reply_size(const struct modbus_request *request)
{
	if (request->write)
		return WRITE_HEADER_SIZE + CRC_SIZE;
	return (size_t)READ_HEADER_SIZE + data_size(&request->span) + CRC_SIZE;
}

static enum modbus_match match(const uint8_t *header, size_t header_size, size_t frame_size,
                               const uint8_t *bytes, size_t size)
{
	if (memcmp(header, bytes, size < header_size ? size : header_size) != 0)
		return MODBUS_MISMATCH;
	if (size < frame_size)
		return MODBUS_MATCH_SO_FAR;
	/* The CRC of a frame together with its CRC is 0. */
	return modbus_rtu_crc(bytes, frame_size) == 0 ? MODBUS_MATCH : MODBUS_MISMATCH;
}

static void unpack(const struct modbus_span *span, const uint8_t *data, uint16_t *words)
{
	for (size_t i = 0; i < span->count; i++)
		words[i] = (uint16_t)(modbus_table_holds_bits(span->table)
		                              ? data[i / 8] >> i % 8 & 1
		                              : data[2 * i] << 8 | data[2 * i + 1]);
}

static void take_altered(const struct modbus_request *request, const uint8_t *data,
                         struct modbus_reply *reply)
{
	const uint16_t word = (uint16_t)(data[0] << 8 | data[1]);

	reply->is_altered = true;
	reply->words[0] = request->span.table == MODBUS_TABLE_COIL ? word != 0 : word;
}

enum modbus_match modbus_rtu_decode(uint8_t unit, const struct modbus_request *request,
                                    const uint8_t *bytes, size_t size, struct modbus_reply *reply)
{
	const uint8_t exception[] = { unit, modbus_rtu_function(request) | EXCEPTION_FLAG };
	enum modbus_match found = match(exception, sizeof(exception), EXCEPTION_SIZE, bytes, size);
	uint8_t header[WRITE_HEADER_SIZE];

	if (found == MODBUS_MATCH)
		*reply = (struct modbus_reply){ .outcome = MODBUS_REJECTED, .exception = bytes[2] };
	if (found != MODBUS_MISMATCH)
		return found;

	put_header(header, unit, request);
	if (!request->write)
		header[2] = data_size(&request->span);
	/* A starter that limits a value may reply with the one that it has taken. */
	found = match(header,
	              !request->write     ? READ_HEADER_SIZE
	              : request->multiple ? WRITE_HEADER_SIZE
	                                  : ADDRESS_END,
	              modbus_rtu_reply_size(request), bytes, size);
	if (found != MODBUS_MATCH)
		return found;
	*reply = (struct modbus_reply){ .outcome = MODBUS_ANSWERED };
	if (!request->write)
		unpack(&request->span, bytes + READ_HEADER_SIZE, reply->words);
	else if (memcmp(header, bytes, WRITE_HEADER_SIZE) != 0)
		take_altered(request, bytes + ADDRESS_END, reply);
	return found;
}

static bool is_exception(const struct modbus_reply *reply, enum modbus_exception exception)
{
	return reply->outcome == MODBUS_REJECTED && reply->exception == exception;
}

void modbus_reply_accept_acknowledge(const struct modbus_request *request,
                                     struct modbus_reply *reply)
{
	if (request->write && is_exception(reply, MODBUS_ACKNOWLEDGE))
		reply->outcome = MODBUS_ANSWERED;
}

bool modbus_reply_is_busy(const struct modbus_reply *reply)
{
	return is_exception(reply, MODBUS_DEVICE_BUSY) || is_exception(reply, MODBUS_ACKNOWLEDGE);
}

bool modbus_reply_is_lost(const struct modbus_reply *reply)
{
	return reply->outcome == MODBUS_TIMED_OUT || reply->outcome == MODBUS_DOUBTFUL ||
	       is_exception(reply, MODBUS_GATEWAY_PATH) ||
	       is_exception(reply, MODBUS_GATEWAY_TARGET);
}
