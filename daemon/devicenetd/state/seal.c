#include "devicenetd/state/seal.h"

#include "common/file/crc32.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static void make(char seal[SEAL_LENGTH + 1], const char *text, size_t length)
{
	snprintf(seal, SEAL_LENGTH + 1, "crc32 %08" PRIX32 "\n", crc32_update(0, text, length));
}

size_t seal_append(char *text, size_t length)
{
	make(text + length, text, length);
	return length + SEAL_LENGTH;
}

bool seal_is_intact(const char *text, size_t length)
{
	char seal[SEAL_LENGTH + 1];

	if (length < SEAL_LENGTH)
		return false;
	make(seal, text, length - SEAL_LENGTH);
	return memcmp(text + length - SEAL_LENGTH, seal, SEAL_LENGTH) == 0;
}
