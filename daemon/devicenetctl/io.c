#include "devicenetctl/io.h"

#include "common/control/client.h"

#include <stdio.h>
#include <string.h>

static void print_field(const json_t *field)
{
	const unsigned bit = (unsigned)client_number(field, "bit");
	const unsigned bits = (unsigned)client_number(field, "bits");
	const double value = client_number(field, "value");
	const char *unit = client_text(field, "unit"), *text = client_text(field, "text");

	printf("  %3u.%u  %-32s ", bit / 8, bit % 8, client_text(field, "name"));
	if (bits == 1)
		puts(value != 0 ? "on" : "off");
	else if (text[0])
		printf("%.0f (%s)\n", value, text);
	else
		printf("%.*g%s%s\n", json_is_real(client_find(field, "value")) ? 6 : 10, value,
		       unit[0] ? " " : "", unit);
}

static void print_side(const char *title, const json_t *side)
{
	const char *hex = client_text(side, "bytes");
	const json_t *field;
	size_t index;

	if (!json_is_object(side)) {
		printf("%s: no I/O connection\n", title);
		return;
	}
	printf("%s assembly %.0f:", title, client_number(side, "assembly"));
	for (size_t i = 0; i < strlen(hex); i += 2)
		printf("%s%.2s", i > 0 && i % 32 == 0 ? "\n    " : " ", hex + i);
	putchar('\n');
	json_array_foreach (client_find(side, "fields"), index, field)
		print_field(field);
	if (client_number(side, "omitted") > 0)
		printf("  and %.0f more\n", client_number(side, "omitted"));
}

void io_print(const json_t *answer)
{
	print_side("input", client_find(answer, "input"));
	print_side("output", client_find(answer, "output"));
}
