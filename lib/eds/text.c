#include "eds/text.h"

#include <stdarg.h>
#include <string.h>

#define MOST_DIGITS 20 /* of a 64-bit number */

static void put(const struct dn_eds_output *out, const char *text, size_t size)
{
	if (size > 0)
		out->write(out->context, text, size);
}

static void put_number(const struct dn_eds_output *out, uint64_t number, unsigned base,
                       size_t width)
{
	char digits[MOST_DIGITS];
	size_t count = 0;

	do {
		digits[MOST_DIGITS - ++count] = "0123456789ABCDEF"[number % base];
		number /= base;
	} while (number > 0 || count < width);
	put(out, digits + MOST_DIGITS - count, count);
}

/* `format` points behind a percent sign. Returns what follows the conversion. */
static const char *convert(const struct dn_eds_output *out, const char *format, va_list *arguments)
{
	size_t width = 0;

	if (*format == '0') {
		width = (size_t)(format[1] - '0');
		format += 2;
	}
	if (*format == 's') {
		const char *text = va_arg(*arguments, const char *);

		put(out, text, strlen(text));
	} else if (*format == 'l') {
		const long long number = va_arg(*arguments, long long);

		if (number < 0)
			put(out, "-", 1);
		put_number(out, number < 0 ? 0 - (uint64_t)number : (uint64_t)number, 10, width);
		return format + strlen("lld");
	} else {
		put_number(out, va_arg(*arguments, unsigned), *format == 'X' ? 16 : 10, width);
	}
	return format + 1;
}

void dn_eds_print(const struct dn_eds_output *out, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	while (*format != '\0') {
		const size_t plain = strcspn(format, "%");

		put(out, format, plain);
		format += plain;
		if (*format == '%')
			format = convert(out, format + 1, &arguments);
	}
	va_end(arguments);
}

static bool is_printable(char letter)
{
	return letter >= ' ' && letter <= '~';
}

void dn_eds_print_string(const struct dn_eds_output *out, const char *text)
{
	put(out, "\"", 1);
	for (; text && *text != '\0'; text++) {
		if (*text == '"' || *text == '\\')
			put(out, "\\", 1);
		if (is_printable(*text))
			put(out, text, 1);
		else
			dn_eds_print(out, "\\x%02X", (unsigned char)*text);
	}
	put(out, "\"", 1);
}

void dn_eds_print_comment(const struct dn_eds_output *out, const char *text)
{
	dn_eds_print(out, "$ ");
	for (; *text != '\0'; text++) {
		if (*text == '\n')
			dn_eds_print(out, EOL "$ ");
		else if (*text != '\r')
			put(out, is_printable(*text) ? text : "?", 1);
	}
	dn_eds_print(out, EOL);
}

void dn_eds_print_path(const struct dn_eds_output *out, struct cip_key key)
{
	uint8_t bytes[CIP_MAX_PATH];
	struct cip_writer path = { .data = bytes, .capacity = sizeof(bytes) };

	cip_write_path(&path, key);
	dn_eds_print(out, "%u, ", (unsigned)path.size);
	for (size_t i = 0; i < path.size; i++)
		dn_eds_print(out, "%s%02X", i == 0 ? "\"" : " ", bytes[i]);
	put(out, "\"", 1);
}
