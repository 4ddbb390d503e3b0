/* A write request: checked whole, and then given to each point. */
#include "devicenet-sim/registers/control.h"
#include "devicenet-sim/registers/values.h"

#include <modbus.h>

static int check_field(const struct modbus_entry *entry, const struct modbus_field *field,
                       const struct modbus_span *span, bool multiple)
{
	if (!field || !(entry->access & STARTER_WRITABLE) ||
	    !modbus_span_contains(span, &field->span))
		return MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
	return multiple == entry->write_multiple ? 0 : MODBUS_EXCEPTION_ILLEGAL_FUNCTION;
}

/* Every word must belong to a writable field that is written whole, with its own function. */
static int check_word(const struct modbus_map *map, const struct modbus_span *span, unsigned index,
                      bool multiple)
{
	const struct modbus_span word = sim_layout_word(span, index);
	int exception = check_field(&map->control_enable,
	                            sim_layout_field(&map->control_enable, &word), span, multiple);
	struct modbus_field numbered;

	if (sim_layout_number(map, &word, &numbered) >= 0)
		return check_field(&map->entries[POINT_NUMBERED], &numbered, span, multiple);
	for (enum starter_point point = 0; point < POINT_COUNT && exception; point++) {
		const struct modbus_entry *entry = &map->entries[point];
		const int own = check_field(entry, sim_layout_field(entry, &word), span, multiple);

		if (own != MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS)
			exception = own;
	}
	return exception;
}

static int exception_for(enum starter_result result)
{
	if (result == STARTER_DONE)
		return 0;
	if (result == STARTER_UNSUPPORTED)
		return MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
	return result == STARTER_REFUSED ? MODBUS_EXCEPTION_SLAVE_OR_SERVER_FAILURE
	                                 : MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
}

static enum starter_result write_point(struct sim_registers *registers, enum starter_point point,
                                       const struct sim_request_words *write)
{
	if (point == POINT_NUMBERED)
		return sim_values_write_numbered(registers, write);
	return point < MODBUS_COMMAND_COUNT ? sim_control_write(registers, point, write)
	                                    : sim_values_write(registers, point, write);
}

static void hold(const struct sim_request_words *write, const struct modbus_entry *entry,
                 uint16_t *held)
{
	const uint16_t *word = sim_layout_words_for(write, entry, &entry->field);

	if (word)
		*held = *word;
}

int sim_registers_write(struct sim_registers *registers, const struct modbus_span *span,
                        const uint16_t *words, bool multiple)
{
	const struct modbus_map *map = registers->map;
	const struct sim_request_words write = { span, words };
	struct sim_registers after = *registers;
	int exception = 0;

	if (!sim_layout_uses_table(map, span->table))
		return MODBUS_EXCEPTION_ILLEGAL_FUNCTION;
	if (span->address + span->count > UINT16_MAX + 1)
		return MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
	for (unsigned i = 0; i < span->count && !exception; i++)
		exception = check_word(map, span, i, multiple);

	hold(&write, &map->control_enable, &after.control_word);
	/* The motions come before fault reset, so the two rising together start nothing. */
	for (enum starter_point point = 0; point < POINT_COUNT && !exception; point++)
		exception = exception_for(write_point(&after, point, &write));
	if (exception)
		return exception;
	sim_control_follow(&after, &write);
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		hold(&write, &map->entries[point], &after.written[point]);
	*registers = after;
	return 0;
}
