#include "eds/text.h"

#include <stdarg.h>
#include <string.h>

#define MOST_DIGITS 20 /* of a 64-bit number */
#define REAL_DIGITS 9  /* these tell any two REALs apart */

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

static double times_ten_to(double number, int exponent)
{
	double power = 1;

	for (int i = 0; i < exponent || i < -exponent; i++)
		power *= 10;
	return exponent < 0 ? number / power : number * power;
}

/* digits / 10^decimals, always with a point. */
static void put_decimal(const struct dn_eds_output *out, uint64_t digits, int decimals)
{
	const uint64_t one = (uint64_t)times_ten_to(1, decimals);

	put_number(out, digits / one, 10, 0);
	put(out, ".", 1);
	put_number(out, digits % one, 10, (size_t)decimals);
}

void dn_eds_print_real(const struct dn_eds_output *out, float real)
{
	const float size = real < 0 ? -real : real;
	int exponent = 0; /* of the first digit */
	int decimals = 0; /* after that digit */
	uint64_t digits;

	while (times_ten_to(size, -exponent) >= 10)
		exponent++;
	while (size > 0 && times_ten_to(size, -exponent) < 1)
		exponent--;
	for (;; decimals++) {
		digits = (uint64_t)(2 * times_ten_to(size, decimals - exponent) + 1) / 2;
		if (decimals == REAL_DIGITS - 1 ||
		    (float)times_ten_to((double)digits, exponent - decimals) == size)
			break;
	}
	if (decimals == 0 && digits == 10) { /* the REAL lies just below a power of ten */
		digits = 1;
		exponent++;
	}
	if (real < 0)
		put(out, "-", 1);
	if (exponent <= -REAL_DIGITS || exponent >= REAL_DIGITS) {
		put_decimal(out, digits, decimals);
		dn_eds_print(out, "e%lld", (long long)exponent);
	} else if (decimals < exponent) {
		put_decimal(out, (uint64_t)times_ten_to((double)digits, exponent - decimals), 0);
	} else {
		put_decimal(out, digits, decimals - exponent);
	}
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
