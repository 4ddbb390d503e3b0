/*
 * Splitting and joining messages that do not fit a frame. A fragment here is the type/count
 * byte and the data behind it, so the same code serves explicit and I/O messages.
 */
#ifndef DEVICENET_FRAGMENT_H
#define DEVICENET_FRAGMENT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "cip/wire.h"

#define DN_EXPLICIT_CHUNK 6 /* data bytes in a fragment */
#define DN_IO_CHUNK 7

enum dn_fragment_byte {
	DN_FRAGMENT_FIRST = 0x00,
	DN_FRAGMENT_MIDDLE = 0x40,
	DN_FRAGMENT_LAST = 0x80,
	DN_FRAGMENT_ACK = 0xC0,
	DN_FRAGMENT_TYPE = 0xC0,
	DN_FRAGMENT_COUNT = 0x3F,
	DN_FRAGMENT_ONLY = 0x3F, /* a whole message in one fragment */
};

enum dn_ack_status {
	DN_ACK_OK = 0,
	DN_ACK_TOO_MUCH_DATA = 1,
};

/* Zeroed, it waits for a first fragment. */
struct dn_reassembly {
	enum {
		DN_REASSEMBLY_EMPTY,
		DN_REASSEMBLY_PARTIAL,
		DN_REASSEMBLY_WHOLE
	} state;
	uint8_t last_byte;
	size_t size;
};

enum dn_reassembly_result {
	DN_FRAGMENT_STORED,
	DN_FRAGMENT_COMPLETES, /* the buffer holds reassembly->size bytes */
	DN_FRAGMENT_REPEATED,  /* the previous fragment again; nothing changed */
	DN_FRAGMENT_OVERFLOWS, /* the message is discarded */
	DN_FRAGMENT_STRAY,     /* out of sequence; any partial message is discarded */
};

enum dn_reassembly_result dn_reassemble(struct dn_reassembly *reassembly, uint8_t *buffer,
                                        size_t capacity, struct cip_reader fragment);

/* Writes fragment number `index` of a message. Returns true if it is the last. */
bool dn_write_fragment(struct cip_writer *writer, const uint8_t *message, size_t size, size_t chunk,
                       size_t index);

#endif
