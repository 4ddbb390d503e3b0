#include "common/device/address_list.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define BLANKS " \t"

/* Moves past the number and the blanks around it. */
static bool read_address(const char **text, unsigned min, unsigned max, unsigned *address)
{
	const char *digits = *text + strspn(*text, BLANKS);
	char *end;
	const unsigned long number = strtoul(digits, &end, 10);

	*text = end + strspn(end, BLANKS);
	*address = (unsigned)number;
	return isdigit((unsigned char)*digits) && number >= min && number <= max;
}

bool address_list_parse(const char *text, unsigned min, unsigned max, bool *chosen)
{
	for (;; text++) {
		unsigned first, last;

		if (!read_address(&text, min, max, &first))
			return false;
		last = first;
		if (*text == '-') {
			text++;
			if (!read_address(&text, first, max, &last))
				return false;
		}
		while (first <= last)
			chosen[first++] = true;
		if (*text != ',')
			return *text == '\0';
	}
}
