#include "cip/wire.h"

#include <string.h>

const uint8_t *cip_read_bytes(struct cip_reader *reader, size_t size)
{
	const uint8_t *bytes = reader->next;

	if (reader->overrun || size > reader->left) {
		reader->overrun = true;
		return NULL;
	}
	reader->next += size;
	reader->left -= size;
	return bytes;
}

uint32_t cip_read_uint(struct cip_reader *reader, size_t width)
{
	const uint8_t *bytes = cip_read_bytes(reader, width);
	uint32_t value = 0;

	while (bytes && width > 0)
		value = value << 8 | bytes[--width];
	return value;
}

uint8_t cip_read_u8(struct cip_reader *reader)
{
	return (uint8_t)cip_read_uint(reader, 1);
}

uint16_t cip_read_u16(struct cip_reader *reader)
{
	return (uint16_t)cip_read_uint(reader, 2);
}

void cip_write_bytes(struct cip_writer *writer, const void *bytes, size_t size)
{
	if (writer->overrun || size > writer->capacity - writer->size) {
		writer->overrun = true;
		return;
	}
	if (size > 0)
		memcpy(writer->data + writer->size, bytes, size);
	writer->size += size;
}

void cip_write_uint(struct cip_writer *writer, uint32_t value, size_t width)
{
	const uint8_t bytes[] = { (uint8_t)value, (uint8_t)(value >> 8), (uint8_t)(value >> 16),
		                  (uint8_t)(value >> 24) };

	cip_write_bytes(writer, bytes, width);
}

void cip_write_u8(struct cip_writer *writer, uint8_t value)
{
	cip_write_uint(writer, value, 1);
}

void cip_write_u16(struct cip_writer *writer, uint16_t value)
{
	cip_write_uint(writer, value, 2);
}

void cip_write_text(struct cip_writer *writer, const char *text, uint8_t limit)
{
	uint8_t length = 0;

	while (text && length < limit && text[length] != '\0')
		length++;
	cip_write_u8(writer, length);
	cip_write_bytes(writer, text, length);
}
