#include "devicenet-master/data/digits.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

int64_t digits_hex(const char *text, size_t count)
{
	int64_t value = 0;

	for (size_t i = 0; i < count; i++) {
		const int digit = tolower((unsigned char)text[i]);

		if (!isxdigit(digit))
			return -1;
		value = value * 16 + (isdigit(digit) ? digit - '0' : digit - 'a' + 10);
	}
	return value;
}

const char *digits_number(const char *text, double *number)
{
	const char *digits = text + (*text == '-' || *text == '+');
	char *end;

	if (!isdigit((unsigned char)digits[*digits == '.']))
		return NULL;
	if (strncasecmp(digits, "0x", 2) == 0)
		*number = (double)strtoull(digits, &end, 16) * (*text == '-' ? -1 : 1);
	else
		*number = strtod(text, &end);
	return isfinite(*number) ? end : NULL;
}

bool digits_integer(const char *text, uint32_t max, uint32_t *integer)
{
	double number;
	const char *end = digits_number(text, &number);

	if (!end || *end || number < 0 || number > max || number != floor(number))
		return false;
	*integer = (uint32_t)number;
	return true;
}
