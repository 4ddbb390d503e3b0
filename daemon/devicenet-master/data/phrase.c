#include "devicenet-master/data/phrase.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

__attribute__((format(printf, 2, 0))) static void append(struct phrase *phrase, const char *format,
                                                         va_list arguments)
{
	char *end = phrase->text + phrase->length;

	vsnprintf(end, sizeof(phrase->text) - phrase->length, format, arguments);
	phrase->length += strlen(end);
}

struct phrase phrase_of(const char *format, ...)
{
	struct phrase phrase = { 0 };
	va_list arguments;

	va_start(arguments, format);
	append(&phrase, format, arguments);
	va_end(arguments);
	return phrase;
}

void phrase_add(struct phrase *phrase, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	append(phrase, format, arguments);
	va_end(arguments);
}

struct phrase phrase_hex(const uint8_t *bytes, size_t size)
{
	struct phrase phrase = phrase_of("%s", size ? "" : "no data");

	for (size_t i = 0; i < size; i++)
		phrase_add(&phrase, "%s%02X", i ? " " : "", bytes[i]);
	return phrase;
}

struct phrase phrase_quoted(const void *bytes, size_t size)
{
	const uint8_t *text = bytes;
	struct phrase phrase = phrase_of("\"");

	for (size_t i = 0; i < size; i++) {
		if (text[i] < ' ' || text[i] > '~')
			phrase_add(&phrase, "\\x%02X", text[i]);
		else
			phrase_add(&phrase, "%s%c", strchr("\"\\", text[i]) ? "\\" : "", text[i]);
	}
	phrase_add(&phrase, "\"");
	return phrase;
}

struct phrase phrase_time(uint64_t time_us)
{
	if (time_us < 1000000)
		return phrase_of("%g ms", (double)time_us / 1e3);
	return phrase_of("%g s", (double)time_us / 1e6);
}
