#include "devicenet-sim/registers.h"

#include <modbus.h>

struct write {
	const struct modbus_span *span;
	const uint16_t *words;
};

void sim_registers_init(struct sim_registers *registers, const struct modbus_map *map,
                        uint64_t now_us)
{
	*registers = (struct sim_registers){ .map = map };
	sim_init(&registers->sim, now_us);
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		registers->parked[point] = starter_points[point].initial;
}

static bool is_command(enum starter_point point)
{
	return starter_points[point].kind == STARTER_KIND_COMMAND;
}

/* The field of `entry` that overlaps `span`, or NULL. */
static const struct modbus_field *field_in(const struct modbus_entry *entry,
                                           const struct modbus_span *span)
{
	if (entry->access && modbus_span_overlaps(&entry->field.span, span))
		return &entry->field;
	if (entry->access && entry->has_enable && modbus_span_overlaps(&entry->enable.span, span))
		return &entry->enable;
	return NULL;
}

static bool uses_table(const struct modbus_map *map, enum modbus_table table)
{
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		if (map->entries[point].access && map->entries[point].field.span.table == table)
			return true;
	}
	return false;
}

static struct modbus_span word_of(const struct modbus_span *span, unsigned index)
{
	return (struct modbus_span){ span->table, (uint16_t)(span->address + index), 1 };
}

/* What a setting's own register shows, which it goes on showing while the setting is off. */
static int32_t level(const struct sim_registers *registers, enum starter_point point)
{
	const int32_t value = sim_read(&registers->sim, point);

	return value || !registers->map->entries[point].has_enable ? value
	                                                           : registers->parked[point];
}

static bool is_on(const struct sim_registers *registers, enum starter_point point)
{
	return sim_read(&registers->sim, point) != 0 || registers->on_at_zero[point];
}

static uint32_t raw_of(const struct sim_registers *registers, enum starter_point point,
                       const struct modbus_field *field, const uint32_t *status)
{
	const struct modbus_entry *entry = &registers->map->entries[point];
	uint32_t raw;

	if (starter_points[point].kind == STARTER_KIND_STATUS)
		return status[point];
	if (is_command(point))
		return entry->field.width > 1 ? 0
		                              : modbus_field_get(field, &registers->written[point]);
	if (field == &entry->enable)
		return is_on(registers, point);
	/* A value that does not fit is shown as the nearest that does. */
	(void)modbus_entry_encode(entry, level(registers, point), &raw);
	return raw;
}

/* False if there is nothing to read at that address. */
static bool read_word(const struct sim_registers *registers, const struct modbus_span *span,
                      const uint32_t *status, uint16_t *word)
{
	bool readable = modbus_map_block(registers->map, span) != NULL;
	uint16_t mapped = 0, held = 0;

	*word = 0;
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		const struct modbus_entry *entry = &registers->map->entries[point];
		const struct modbus_field *field = field_in(entry, span);
		uint16_t words[MODBUS_FIELD_MAX_WORDS] = { *word, *word };

		if (!field)
			continue;
		readable |= entry->access & STARTER_READABLE || field->width == 1;
		modbus_field_put(field, words, raw_of(registers, point, field, status));
		*word = words[span->address - field->span.address];
		if (field == &entry->field && modbus_field_is_partial(field)) {
			modbus_field_put(field, &mapped, UINT32_MAX);
			held |= registers->written[point];
		}
	}
	*word |= held & ~mapped;
	return readable;
}

static bool joins_blocks(const struct modbus_map *map, const struct modbus_span *span)
{
	unsigned touched = 0;

	for (size_t i = 0; i < map->block_count; i++)
		touched += modbus_span_overlaps(&map->blocks[i], span);
	return touched > 1 && !modbus_map_block(map, span);
}

int sim_registers_read(const struct sim_registers *registers, const struct modbus_span *span,
                       uint16_t *words)
{
	const struct starter_status status = sim_status(&registers->sim);
	uint32_t raw[POINT_COUNT];

	if (!uses_table(registers->map, span->table))
		return MODBUS_EXCEPTION_ILLEGAL_FUNCTION;
	if (span->address + span->count > UINT16_MAX + 1 || joins_blocks(registers->map, span))
		return MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
	modbus_map_encode_status(registers->map, &status, raw);
	for (unsigned i = 0; i < span->count; i++) {
		const struct modbus_span word = word_of(span, i);

		if (!read_word(registers, &word, raw, &words[i]))
			return MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
	}
	return 0;
}

/* Every word must belong to a writable field that is written whole, with its own function. */
static int check_word(const struct modbus_map *map, const struct modbus_span *span, unsigned index,
                      bool multiple)
{
	const struct modbus_span word = word_of(span, index);
	int exception = MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;

	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		const struct modbus_entry *entry = &map->entries[point];
		const struct modbus_field *field = field_in(entry, &word);

		if (!field || !(entry->access & STARTER_WRITABLE))
			continue;
		if (!modbus_span_contains(span, &field->span))
			return MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
		if (multiple == entry->write_multiple)
			return 0;
		exception = MODBUS_EXCEPTION_ILLEGAL_FUNCTION;
	}
	return exception;
}

/* The words that a write gives a field, or NULL if it gives none. */
static const uint16_t *words_for(const struct write *write, const struct modbus_entry *entry,
                                 const struct modbus_field *field)
{
	if (!(entry->access & STARTER_WRITABLE) || !modbus_span_contains(write->span, &field->span))
		return NULL;
	return write->words + (field->span.address - write->span->address);
}

static int exception_for(enum starter_result result)
{
	if (result == STARTER_DONE)
		return 0;
	return result == STARTER_REFUSED ? MODBUS_EXCEPTION_SLAVE_OR_SERVER_FAILURE
	                                 : MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
}

static int write_value(struct sim_registers *registers, enum starter_point point,
                       const struct write *write)
{
	const struct modbus_entry *entry = &registers->map->entries[point];
	const uint16_t *words = words_for(write, entry, &entry->field);
	const uint16_t *enable = entry->has_enable ? words_for(write, entry, &entry->enable) : NULL;
	uint32_t on;
	int32_t value;

	if (!words && !enable)
		return 0;
	on = !entry->has_enable || is_on(registers, point);
	value = level(registers, point);
	if (words) {
		value = modbus_entry_decode(entry, modbus_field_get(&entry->field, words));
		if (value < entry->min || value > entry->max)
			return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
	}
	if (enable)
		on = modbus_field_get(&entry->enable, enable);
	if (on > 1)
		return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
	registers->parked[point] = value;
	registers->on_at_zero[point] = on && !value;
	return exception_for(sim_write(&registers->sim, point, on ? value : 0));
}

static bool gives(const struct sim_registers *registers, enum starter_point command,
                  const struct write *write)
{
	const struct modbus_entry *entry = &registers->map->entries[command];
	const uint16_t *word = words_for(write, entry, &entry->field);

	return word &&
	       modbus_map_commands(registers->map, command, registers->written[command], *word);
}

/* Whether the write puts a value that means nothing in this command's register. */
static bool is_unlisted(const struct sim_registers *registers, enum starter_point command,
                        const struct write *write)
{
	const struct modbus_entry *entries = registers->map->entries;
	const struct modbus_field *field = &entries[command].field;

	if (field->width == 1 || !words_for(write, &entries[command], field))
		return false;
	for (enum starter_point other = 0; other < POINT_COUNT; other++) {
		if (is_command(other) && field_in(&entries[other], &field->span) &&
		    gives(registers, other, write))
			return false;
	}
	return true;
}

static int write_command(struct sim_registers *registers, enum starter_point command,
                         const struct write *write)
{
	enum starter_result result;

	if (is_unlisted(registers, command, write))
		return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
	if (!gives(registers, command, write) ||
	    (command == POINT_START && gives(registers, POINT_STOP, write)))
		return 0;
	result = sim_write(&registers->sim, command, 1);
	/* A run bit is a level that the starter holds whether or not it can act on the edge. */
	if (command == POINT_START && registers->map->entries[command].field.width == 1)
		return 0;
	return exception_for(result);
}

int sim_registers_write(struct sim_registers *registers, const struct modbus_span *span,
                        const uint16_t *words, bool multiple)
{
	const struct write write = { span, words };
	struct sim_registers after = *registers;
	int exception = 0;

	if (!uses_table(registers->map, span->table))
		return MODBUS_EXCEPTION_ILLEGAL_FUNCTION;
	if (span->address + span->count > UINT16_MAX + 1)
		return MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
	for (unsigned i = 0; i < span->count && !exception; i++)
		exception = check_word(registers->map, span, i, multiple);

	/* Start comes before fault reset, so the two rising together start nothing. */
	for (enum starter_point point = 0; point < POINT_COUNT && !exception; point++)
		exception = is_command(point) ? write_command(&after, point, &write)
		                              : write_value(&after, point, &write);
	if (exception)
		return exception;
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		const struct modbus_entry *entry = &registers->map->entries[point];
		const uint16_t *word = words_for(&write, entry, &entry->field);

		if (word)
			after.written[point] = *word;
	}
	*registers = after;
	return 0;
}
