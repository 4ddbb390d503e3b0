#include "common/map/register_text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"
#define FIVE_DIGIT_LIMIT 9999
#define TASK_PREFIX "mailbox"

static const struct table {
	const char *name;
	char digit; /* the first of a vendor's number */
} tables[] = {
	[MODBUS_TABLE_COIL] = { "coil", '0' },
	[MODBUS_TABLE_DISCRETE] = { "discrete", '1' },
	[MODBUS_TABLE_INPUT] = { "input", '3' },
	[MODBUS_TABLE_HOLDING] = { "holding", '4' },
};

#define TABLE_COUNT (sizeof(tables) / sizeof(tables[0]))

/* The parsers return what follows, without leading blanks, or NULL. */
static const char *skip_blanks(const char *text)
{
	return text + strspn(text, " ");
}

static const char *parse_table(const char *text, struct modbus_span *span)
{
	for (unsigned i = 0; i < TABLE_COUNT; i++) {
		const size_t length = strlen(tables[i].name);

		if (strncasecmp(text, tables[i].name, length) == 0 && text[length] == ' ') {
			span->table = i;
			return skip_blanks(text + length);
		}
	}
	return NULL;
}

static const char *parse_address(const char *text, struct modbus_span *span)
{
	const bool is_hex = strncasecmp(text, "0x", 2) == 0;
	char *end;
	const unsigned long address = strtoul(text, &end, is_hex ? 16 : 10);

	if (!strspn(text, DIGITS) || address > UINT16_MAX)
		return NULL;
	span->address = (uint16_t)address;
	return skip_blanks(end);
}

static const char *parse_vendor_number(const char *text, struct modbus_span *span)
{
	const size_t length = strspn(text, DIGITS);

	for (unsigned i = 0; i < TABLE_COUNT && (length == 5 || length == 6); i++) {
		const unsigned long number = strtoul(text + 1, NULL, 10);

		if (text[0] == tables[i].digit && number >= 1 && number <= UINT16_MAX + 1) {
			span->table = i;
			span->address = (uint16_t)(number - 1);
			return skip_blanks(text + length);
		}
	}
	return NULL;
}

static bool parse(const char *text, bool is_range, struct modbus_span *span)
{
	const char *(*parse_number)(const char *, struct modbus_span *) = parse_vendor_number;
	const char *after_table;
	struct modbus_span last;

	*span = (struct modbus_span){ 0 };
	if (!text)
		return false;
	text = skip_blanks(text);
	after_table = parse_table(text, span);
	if (after_table) {
		parse_number = parse_address;
		text = after_table;
	}
	text = parse_number(text, span);
	last = *span;
	if (text && is_range)
		text = *text == '-' ? parse_number(skip_blanks(text + 1), &last) : NULL;
	span->count = (uint16_t)(last.address - span->address + 1);
	return text && !*text && last.table == span->table && last.address >= span->address &&
	       span->count != 0;
}

bool map_file_parse_register(const char *text, struct modbus_span *span)
{
	return parse(text, false, span);
}

bool map_file_parse_range(const char *text, struct modbus_span *span)
{
	return parse(text, true, span);
}

bool map_file_names_task(const char *text)
{
	return text && strncasecmp(skip_blanks(text), TASK_PREFIX, strlen(TASK_PREFIX)) == 0;
}

bool map_file_parse_task(const char *text, struct modbus_span *span)
{
	struct modbus_span number = { .address = MODBUS_TASKS_CLOCK };

	text = skip_blanks(skip_blanks(text) + strlen(TASK_PREFIX));
	if (strcasecmp(text, "clock") != 0) {
		text = parse_address(text, &number);
		if (!text || *text || number.address > MODBUS_TASKS_LAST_NUMBER)
			return false;
	}
	*span = (struct modbus_span){ MODBUS_TABLE_TASKS, 2 * number.address, 2 };
	return true;
}

const char *map_file_name_register(const struct modbus_span *span,
                                   char text[MAP_FILE_REGISTER_SIZE])
{
	const struct table *table;

	if (span->table == MODBUS_TABLE_TASKS) {
		snprintf(text, MAP_FILE_REGISTER_SIZE, TASK_PREFIX " %d", span->address / 2);
		return text;
	}
	table = &tables[span->table];
	snprintf(text, MAP_FILE_REGISTER_SIZE, "%c%0*d (%s %d)", table->digit,
	         span->address < FIVE_DIGIT_LIMIT ? 4 : 5, span->address + 1, table->name,
	         span->address);
	return text;
}
