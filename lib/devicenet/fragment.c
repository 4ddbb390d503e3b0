#include "devicenet/fragment.h"

#include <string.h>

static bool follows(const struct dn_reassembly *reassembly, uint8_t byte)
{
	const unsigned type = byte & DN_FRAGMENT_TYPE;

	return reassembly->state == DN_REASSEMBLY_PARTIAL &&
	       (type == DN_FRAGMENT_MIDDLE || type == DN_FRAGMENT_LAST) &&
	       (byte & DN_FRAGMENT_COUNT) == ((reassembly->last_byte + 1) & DN_FRAGMENT_COUNT);
}

enum dn_reassembly_result dn_reassemble(struct dn_reassembly *reassembly, uint8_t *buffer,
                                        size_t capacity, struct cip_reader fragment)
{
	const uint8_t byte = cip_read_u8(&fragment);

	if (!fragment.overrun && (byte == DN_FRAGMENT_FIRST || byte == DN_FRAGMENT_ONLY)) {
		reassembly->size = 0;
	} else if (!fragment.overrun && reassembly->state != DN_REASSEMBLY_EMPTY &&
	           byte == reassembly->last_byte) {
		return DN_FRAGMENT_REPEATED;
	} else if (!follows(reassembly, byte)) {
		reassembly->state = DN_REASSEMBLY_EMPTY;
		return DN_FRAGMENT_STRAY;
	}

	if (fragment.left > capacity - reassembly->size) {
		reassembly->state = DN_REASSEMBLY_EMPTY;
		return DN_FRAGMENT_OVERFLOWS;
	}
	memcpy(buffer + reassembly->size, fragment.next, fragment.left);
	reassembly->size += fragment.left;
	reassembly->last_byte = byte;

	if (byte == DN_FRAGMENT_ONLY || (byte & DN_FRAGMENT_TYPE) == DN_FRAGMENT_LAST) {
		reassembly->state = DN_REASSEMBLY_WHOLE;
		return DN_FRAGMENT_COMPLETES;
	}
	reassembly->state = DN_REASSEMBLY_PARTIAL;
	return DN_FRAGMENT_STORED;
}

bool dn_write_fragment(struct cip_writer *writer, const uint8_t *message, size_t size, size_t chunk,
                       size_t index)
{
	const size_t offset = index * chunk;
	const bool last = size - offset <= chunk;
	const uint8_t count = index & DN_FRAGMENT_COUNT;

	if (index == 0)
		cip_write_u8(writer, last ? DN_FRAGMENT_ONLY : DN_FRAGMENT_FIRST);
	else
		cip_write_u8(writer,
		             (uint8_t)((last ? DN_FRAGMENT_LAST : DN_FRAGMENT_MIDDLE) | count));
	cip_write_bytes(writer, message + offset, last ? size - offset : chunk);
	return last;
}
