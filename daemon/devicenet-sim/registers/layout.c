#include "devicenet-sim/registers/layout.h"

bool sim_layout_is_awaited(const struct modbus_map *map, const struct modbus_span *span)
{
	for (enum starter_point command = 0; command < MODBUS_COMMAND_COUNT; command++) {
		const struct modbus_sequence *sequence = &map->sequences[command];

		for (unsigned i = 0; i < sequence->count; i++)
			if (sequence->items[i].mask &&
			    modbus_span_overlaps(&sequence->items[i].field.span, span))
				return true;
	}
	return false;
}

bool sim_layout_uses_table(const struct modbus_map *map, enum modbus_table table)
{
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		if (map->entries[point].access && map->entries[point].field.span.table == table)
			return true;
	}
	return (map->control_enable.access && map->control_enable.field.span.table == table) ||
	       sim_layout_is_awaited(map, &(struct modbus_span){ table, 0, UINT16_MAX });
}

const struct modbus_field *sim_layout_field(const struct modbus_entry *entry,
                                            const struct modbus_span *span)
{
	if (entry->access && modbus_span_overlaps(&entry->field.span, span))
		return &entry->field;
	if (entry->access && entry->has_enable && modbus_span_overlaps(&entry->enable.span, span))
		return &entry->enable;
	return NULL;
}

int sim_layout_number(const struct modbus_map *map, const struct modbus_span *word,
                      struct modbus_field *field)
{
	const struct modbus_entry *entry = &map->entries[POINT_NUMBERED];
	int number;

	if (!entry->access || word->address < entry->field.span.address)
		return -1;
	number = map->numbers.first +
	         (word->address - entry->field.span.address) / map->numbers.stride;
	if (number > UINT16_MAX || !modbus_map_numbered(map, (uint16_t)number, field) ||
	    !modbus_span_contains(&field->span, word))
		return -1;
	/* If the map also gives this register to a named point, that point wins. */
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (point != POINT_NUMBERED &&
		    modbus_span_overlaps(&map->entries[point].field.span, word))
			return -1;
	return number;
}

const uint16_t *sim_layout_words_for(const struct sim_request_words *write,
                                     const struct modbus_entry *entry,
                                     const struct modbus_field *field)
{
	if (!(entry->access & STARTER_WRITABLE) || !modbus_span_contains(write->span, &field->span))
		return NULL;
	return write->words + (field->span.address - write->span->address);
}
