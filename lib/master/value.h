/* The data of a message, as it is on the wire. */
#ifndef MASTER_VALUE_H
#define MASTER_VALUE_H

#include <stddef.h>
#include <stdint.h>

#define VALUE_CAPACITY 512

struct value {
	size_t size;
	uint8_t bytes[VALUE_CAPACITY];
};

struct value value_of_bytes(const uint8_t *bytes, size_t size);

#endif
