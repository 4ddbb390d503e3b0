#include "devicenet-master/describe/text.h"

#include <string.h>

#include "common/message/utf8.h"

#define FIRST_PRINTABLE_LATIN 0xA0

/* Returns the new end. */
static char *append(struct text *text, char *end, uint32_t code, size_t limit)
{
	const bool is_control = code < ' ' || (code > '~' && code < FIRST_PRINTABLE_LATIN);
	const bool is_full = text->length >= limit || text->length >= TEXT_LONGEST;

	text->is_altered |= is_full || is_control || code > UINT8_MAX;
	if (is_full)
		return end;
	if (code > UINT8_MAX)
		code = '?';
	text->length++;
	return end + utf8_encode(is_control ? ' ' : code, end);
}

struct text text_of_utf8(const char *utf8, size_t limit)
{
	struct text text = { 0 };
	char *end = text.utf8;

	for (size_t left = utf8 ? strlen(utf8) : 0; left > 0;) {
		uint32_t code = 0;
		size_t size = utf8_decode(utf8, left, &code);

		end = append(&text, end, size ? code : UINT32_MAX, limit);
		size += size == 0;
		utf8 += size;
		left -= size;
	}
	return text;
}

struct text text_of_string(const struct value *string, size_t limit)
{
	struct text text = { 0 };
	char *end = text.utf8;

	for (size_t i = 1; string && i < string->size && i <= string->bytes[0]; i++)
		end = append(&text, end, string->bytes[i], limit);
	return text;
}

struct value text_to_string(const struct text *text)
{
	struct value string = { .size = text->length + 1, .bytes = { (uint8_t)text->length } };
	const char *next = text->utf8;

	for (size_t i = 1; i < string.size; i++) {
		uint32_t code = 0;

		next += utf8_decode(next, strlen(next), &code);
		string.bytes[i] = (uint8_t)code;
	}
	return string;
}
