#include "modbus/tcp.h"

#include <string.h>

#define CRC_SIZE 2
/* What follows the header: the unit, the function, and at least an exception's code. */
#define SHORTEST_BODY 3
#define LONGEST_BODY 254

size_t modbus_tcp_wrap(struct modbus_tcp *tcp, uint8_t frame[MODBUS_REQUEST_LIMIT], size_t size)
{
	const uint16_t number = ++tcp->number;
	const size_t body_size = size - CRC_SIZE;
	const uint8_t header[] = { (uint8_t)(number >> 8), (uint8_t)number, 0, 0, 0,
		                   (uint8_t)body_size };

	memmove(frame + sizeof(header), frame, body_size);
	memcpy(frame, header, sizeof(header));
	return sizeof(header) + body_size;
}

static unsigned header_word(const struct modbus_tcp *tcp, size_t offset)
{
	return (unsigned)tcp->header[offset] << 8 | tcp->header[offset + 1];
}

static void seal(struct modbus_tcp *tcp, size_t body_size)
{
	uint16_t crc;

	tcp->rtu_size = 0;
	if (body_size + CRC_SIZE > sizeof(tcp->rtu))
		return;
	crc = modbus_rtu_crc(tcp->rtu, body_size);
	tcp->rtu[body_size] = (uint8_t)crc;
	tcp->rtu[body_size + 1] = (uint8_t)(crc >> 8);
	tcp->rtu_size = body_size + CRC_SIZE;
}

enum modbus_tcp_event modbus_tcp_take(struct modbus_tcp *tcp, uint8_t byte)
{
	const size_t index = tcp->taken++;
	size_t body_size;

	if (index < MODBUS_TCP_HEADER_SIZE)
		tcp->header[index] = byte;
	else if (index - MODBUS_TCP_HEADER_SIZE < sizeof(tcp->rtu))
		tcp->rtu[index - MODBUS_TCP_HEADER_SIZE] = byte;
	if (tcp->taken < MODBUS_TCP_HEADER_SIZE)
		return MODBUS_TCP_INCOMPLETE;
	body_size = header_word(tcp, 4);
	if (header_word(tcp, 2) != 0 || body_size < SHORTEST_BODY || body_size > LONGEST_BODY) {
		tcp->taken = 0;
		return MODBUS_TCP_OUT_OF_STEP;
	}
	if (tcp->taken < MODBUS_TCP_HEADER_SIZE + body_size)
		return MODBUS_TCP_INCOMPLETE;
	tcp->taken = 0;
	seal(tcp, body_size);
	return header_word(tcp, 0) == tcp->number ? MODBUS_TCP_REPLY : MODBUS_TCP_OLD_REPLY;
}
