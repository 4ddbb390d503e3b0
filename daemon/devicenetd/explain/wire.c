#include "devicenetd/explain/wire.h"

#include "common/map/register_text.h"

#include <string.h>

const char *explain_bytes(const uint8_t *bytes, size_t size, struct problem *text)
{
	*text = (struct problem){ 0 };
	for (size_t i = 0; i < size; i++)
		problem_append(text, "%s%02X", i > 0 ? " " : "", bytes[i]);
	return text->text;
}

const char *explain_span(const struct modbus_span *span, struct problem *text)
{
	const struct modbus_span end = { span->table, (uint16_t)(span->address + span->count - 1),
		                         1 };
	char first[MAP_FILE_REGISTER_SIZE], last[MAP_FILE_REGISTER_SIZE];
	const char *bracket = strstr(map_file_name_register(span, first), " (");

	if (span->count == 1 || !bracket) {
		problem_set(text, "%s", first);
		return text->text;
	}
	map_file_name_register(&end, last);
	problem_set(text, "%.*s-%.*s%.*s-%u)", (int)(bracket - first), first,
	            (int)strcspn(last, " "), last, (int)strlen(bracket) - 1, bracket, end.address);
	return text->text;
}

const char *explain_words(const struct modbus_span *span, const uint16_t *words,
                          struct problem *text)
{
	*text = (struct problem){ 0 };
	for (size_t i = 0; i < span->count; i++)
		problem_append(text, modbus_table_holds_bits(span->table) ? "%s%u" : "%s0x%04X",
		               i > 0 ? " " : "", words[i]);
	return text->text;
}

const char *explain_echo(enum modbus_medium medium)
{
	return medium == MODBUS_SERIAL ? "the adapter echoes what is sent; set echo = true"
	                               : "the converter echoes what is sent; switch its echo off";
}
