#include "common/message/utf8.h"

/* By length: the first code that needs it, and the marker in the first byte. */
static const uint32_t first_code[UTF8_LONGEST + 1] = { 0, 0, 0x80, 0x800, 0x10000 };
static const uint8_t marker[UTF8_LONGEST + 1] = { 0, 0, 0xC0, 0xE0, 0xF0 };

size_t utf8_decode(const void *bytes, size_t size, uint32_t *code)
{
	const uint8_t *in = bytes;
	size_t length = UTF8_LONGEST;

	if (size == 0 || (in[0] & 0xC0) == 0x80)
		return 0;
	while (in[0] < marker[length])
		length--;
	if (length > size)
		return 0;

	*code = (uint32_t)(in[0] - marker[length]);
	for (size_t i = 1; i < length; i++) {
		if ((in[i] & 0xC0) != 0x80)
			return 0;
		*code = *code << 6 | (in[i] & 0x3F);
	}
	if (*code < first_code[length] || *code > 0x10FFFF || (*code >= 0xD800 && *code <= 0xDFFF))
		return 0;
	return length;
}

size_t utf8_encode(uint32_t code, char *out)
{
	size_t length = UTF8_LONGEST;

	while (code < first_code[length])
		length--;
	for (size_t i = length - 1; i > 0; i--, code >>= 6)
		out[i] = (char)(0x80 | (code & 0x3F));
	out[0] = (char)(marker[length] | code);
	return length;
}
