/* A read request: each word is put together from the points that share it. */
#include "devicenet-sim/registers/status.h"
#include "devicenet-sim/registers/values.h"

#include <modbus.h>

/* Puts the part of `raw` that lies in `span`. A mask that is not 0 spares the other bits. */
static void put(const struct modbus_field *field, uint16_t mask, uint32_t raw,
                const struct modbus_span *span, uint16_t *word)
{
	const unsigned index = span->address - field->span.address;
	uint16_t words[MODBUS_FIELD_MAX_WORDS] = { 0 };

	words[index] = *word;
	if (mask)
		raw = (raw & mask) | (modbus_field_get(field, words) & ~(uint32_t)mask);
	modbus_field_put(field, words, raw);
	*word = words[index];
}

/* What the starter only holds: the bits of a written word that no value has. */
static uint16_t held_word(const struct sim_registers *registers, const struct modbus_span *span)
{
	const struct modbus_map *map = registers->map;
	uint16_t held = sim_layout_field(&map->control_enable, span) ? registers->control_word : 0;

	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		const struct modbus_entry *entry = &map->entries[point];

		if (sim_layout_field(entry, span) == &entry->field &&
		    (entry->field.width == 1 || modbus_field_is_partial(&entry->field) ||
		     entry->repeats))
			held |= registers->written[point];
	}
	return held;
}

static bool is_readable(const struct modbus_map *map, const struct modbus_span *span)
{
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		const struct modbus_entry *entry = &map->entries[point];
		const struct modbus_field *field = sim_layout_field(entry, span);

		if (field && point != POINT_NUMBERED &&
		    (entry->access & STARTER_READABLE || field->width == 1 || entry->repeats))
			return true;
	}
	return sim_layout_field(&map->control_enable, span) || modbus_map_block(map, span) ||
	       sim_layout_is_awaited(map, span);
}

/* False if there is nothing to read at that address. */
static bool read_word(struct sim_registers *registers, const struct modbus_span *span,
                      uint16_t *word)
{
	struct modbus_field numbered;
	const int number = sim_layout_number(registers->map, span, &numbered);
	uint32_t raw;

	*word = held_word(registers, span);
	if (number >= 0) {
		if (!sim_values_read_numbered(registers, (unsigned)number, &raw))
			return false;
		put(&numbered, 0, raw, span, word);
		return true;
	}
	for (enum starter_point point = MODBUS_COMMAND_COUNT; point < POINT_COUNT; point++) {
		const struct modbus_entry *entry = &registers->map->entries[point];
		const struct modbus_field *field = sim_layout_field(entry, span);

		if (field && point != POINT_NUMBERED &&
		    starter_points[point].kind != STARTER_KIND_STATUS)
			put(field, entry->mask, sim_values_raw(registers, point, field), span,
			    word);
	}
	sim_status_put(registers, span, word);
	return is_readable(registers->map, span);
}

static bool joins_blocks(const struct modbus_map *map, const struct modbus_span *span)
{
	unsigned touched = 0;

	for (size_t i = 0; i < map->block_count; i++)
		touched += modbus_span_overlaps(&map->blocks[i], span);
	return touched > 1 && !modbus_map_block(map, span);
}

int sim_registers_read(struct sim_registers *registers, const struct modbus_span *span,
                       uint16_t *words)
{
	if (!sim_layout_uses_table(registers->map, span->table))
		return MODBUS_EXCEPTION_ILLEGAL_FUNCTION;
	if (span->address + span->count > UINT16_MAX + 1 || joins_blocks(registers->map, span))
		return MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
	for (unsigned i = 0; i < span->count; i++) {
		const struct modbus_span word = sim_layout_word(span, i);

		if (!read_word(registers, &word, &words[i]))
			return MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
	}
	return 0;
}
