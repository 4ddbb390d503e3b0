#include "master/value.h"

#include <string.h>

struct value value_of_bytes(const uint8_t *bytes, size_t size)
{
	struct value value = { .size = size < VALUE_CAPACITY ? size : VALUE_CAPACITY };

	if (size > 0)
		memcpy(value.bytes, bytes, value.size);
	return value;
}
