/*
 * The only way in and out of wire bytes: a bounded reader and writer, little endian.
 * The overrun flag stays set, so a caller decodes everything and checks once.
 */
#ifndef CIP_WIRE_H
#define CIP_WIRE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct cip_reader {
	const uint8_t *next;
	size_t left;
	bool overrun;
};

struct cip_writer {
	uint8_t *data;
	size_t capacity;
	size_t size;
	bool overrun;
};

/* `width` is 1 to 4 bytes. Past the end these give 0 or NULL. */
uint32_t cip_read_uint(struct cip_reader *reader, size_t width);
uint8_t cip_read_u8(struct cip_reader *reader);
uint16_t cip_read_u16(struct cip_reader *reader);
const uint8_t *cip_read_bytes(struct cip_reader *reader, size_t size);

void cip_write_uint(struct cip_writer *writer, uint32_t value, size_t width);
void cip_write_u8(struct cip_writer *writer, uint8_t value);
void cip_write_u16(struct cip_writer *writer, uint16_t value);
void cip_write_bytes(struct cip_writer *writer, const void *bytes, size_t size);
/* A SHORT_STRING, cut at `limit` characters. NULL is the empty string. */
void cip_write_text(struct cip_writer *writer, const char *text, uint8_t limit);

#endif
