#include "devicenet-sim/registers.h"

#include <modbus.h>
#include <string.h>

struct write {
	const struct modbus_span *span;
	const uint16_t *words;
	bool multiple;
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

/* The numbered parameter that `word` is a part of, or -1. */
static int number_at(const struct modbus_map *map, const struct modbus_span *word,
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
	return map->control_enable.access && map->control_enable.field.span.table == table;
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

static bool read_numbered(struct sim_registers *registers, unsigned number,
                          const struct modbus_field *field, unsigned index, uint16_t *word)
{
	uint16_t words[MODBUS_FIELD_MAX_WORDS] = { 0 };
	int32_t value = 0;

	if (sim_read_numbered(&registers->sim, number, &value) != STARTER_DONE)
		return false;
	modbus_field_put(field, words, (uint32_t)value);
	*word = words[index];
	return true;
}

/* False if there is nothing to read at that address. */
static bool read_word(struct sim_registers *registers, const struct modbus_span *span,
                      const uint32_t *status, uint16_t *word)
{
	const bool has_control = field_in(&registers->map->control_enable, span) != NULL;
	bool readable = has_control || modbus_map_block(registers->map, span);
	uint16_t mapped = 0, held = has_control ? registers->control_word : 0;
	struct modbus_field numbered;
	const int number = number_at(registers->map, span, &numbered);

	if (number >= 0)
		return read_numbered(registers, (unsigned)number, &numbered,
		                     span->address - numbered.span.address, word);
	*word = 0;
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		const struct modbus_entry *entry = &registers->map->entries[point];
		const struct modbus_field *field = field_in(entry, span);
		uint16_t words[MODBUS_FIELD_MAX_WORDS] = { *word, *word };

		if (!field || point == POINT_NUMBERED)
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

int sim_registers_read(struct sim_registers *registers, const struct modbus_span *span,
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

static int check_field(const struct modbus_entry *entry, const struct modbus_field *field,
                       const struct write *write)
{
	if (!field || !(entry->access & STARTER_WRITABLE) ||
	    !modbus_span_contains(write->span, &field->span))
		return MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
	return write->multiple == entry->write_multiple ? 0 : MODBUS_EXCEPTION_ILLEGAL_FUNCTION;
}

/* Every word must belong to a writable field that is written whole, with its own function. */
static int check_word(const struct modbus_map *map, const struct write *write, unsigned index)
{
	const struct modbus_span word = word_of(write->span, index);
	int exception =
		check_field(&map->control_enable, field_in(&map->control_enable, &word), write);
	struct modbus_field numbered;

	if (number_at(map, &word, &numbered) >= 0)
		return check_field(&map->entries[POINT_NUMBERED], &numbered, write);
	for (enum starter_point point = 0; point < POINT_COUNT && exception; point++) {
		const struct modbus_entry *entry = &map->entries[point];
		const int own = check_field(entry, field_in(entry, &word), write);

		if (own != MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS)
			exception = own;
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
	if (result == STARTER_UNSUPPORTED)
		return MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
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

static int write_numbered(struct sim_registers *registers, const struct write *write)
{
	const struct modbus_entry *entry = &registers->map->entries[POINT_NUMBERED];
	int exception = 0;

	for (unsigned i = 0; i < write->span->count && !exception; i++) {
		const struct modbus_span word = word_of(write->span, i);
		struct modbus_field field;
		const int number = number_at(registers->map, &word, &field);

		if (number >= 0 && field.span.address == word.address)
			exception = exception_for(sim_write_numbered(
				&registers->sim, (unsigned)number,
				modbus_entry_decode(entry,
			                            modbus_field_get(&field, &write->words[i]))));
	}
	return exception;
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

/* A stop wins over a motion in the same write. A separate stop bit wins for as long as it is on. */
static bool is_barred(const struct sim_registers *registers, const struct write *write)
{
	const struct modbus_map *map = registers->map;

	for (enum starter_point stop = POINT_STOP; starter_point_stops(stop); stop++) {
		const struct modbus_entry *entry = &map->entries[stop];

		if (words_for(write, entry, &entry->field)
		            ? gives(registers, stop, write)
		            : modbus_map_has_own_bit(map, stop) &&
		                      modbus_map_commands(map, stop, 0, registers->written[stop]))
			return true;
	}
	return false;
}

static bool is_deaf(const struct sim_registers *registers)
{
	const struct modbus_entry *enable = &registers->map->control_enable;

	return enable->access && !modbus_field_get(&enable->field, &registers->control_word);
}

static int write_command(struct sim_registers *registers, enum starter_point command,
                         const struct write *write)
{
	const bool moves = starter_point_moves(command);
	enum starter_result result;

	if (is_unlisted(registers, command, write))
		return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
	if (!gives(registers, command, write) || (moves && is_barred(registers, write)) ||
	    (is_deaf(registers) && command <= POINT_FAULT_RESET))
		return 0;
	result = sim_write(&registers->sim, command, 1);
	/* A motion's bit is a level, which the starter holds whether or not it can act on the edge.
	 */
	return moves && modbus_map_is_bit(registers->map, command) ? 0 : exception_for(result);
}

static int write_point(struct sim_registers *registers, enum starter_point point,
                       const struct write *write)
{
	if (point == POINT_NUMBERED)
		return write_numbered(registers, write);
	return is_command(point) ? write_command(registers, point, write)
	                         : write_value(registers, point, write);
}

static void hold(const struct write *write, const struct modbus_entry *entry, uint16_t *held)
{
	const uint16_t *word = words_for(write, entry, &entry->field);

	if (word)
		*held = *word;
}

int sim_registers_write(struct sim_registers *registers, const struct modbus_span *span,
                        const uint16_t *words, bool multiple)
{
	const struct modbus_map *map = registers->map;
	const struct write write = { span, words, multiple };
	struct sim_registers after = *registers;
	int exception = 0;

	if (!uses_table(map, span->table))
		return MODBUS_EXCEPTION_ILLEGAL_FUNCTION;
	if (span->address + span->count > UINT16_MAX + 1)
		return MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
	for (unsigned i = 0; i < span->count && !exception; i++)
		exception = check_word(map, &write, i);

	hold(&write, &map->control_enable, &after.control_word);
	/* The motions come before fault reset, so the two rising together start nothing. */
	for (enum starter_point point = 0; point < POINT_COUNT && !exception; point++)
		exception = write_point(&after, point, &write);
	if (exception)
		return exception;
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		hold(&write, &map->entries[point], &after.written[point]);
	*registers = after;
	return 0;
}

bool sim_registers_gives(const struct sim_registers *registers, enum starter_point command,
                         const struct modbus_span *span, const uint16_t *words)
{
	return gives(registers, command, &(struct write){ .span = span, .words = words });
}

void sim_registers_obey_held_bits(struct sim_registers *registers)
{
	for (enum starter_point motion = 0; starter_point_moves(motion); motion++) {
		const uint16_t held = registers->written[motion];
		const struct write again = { .span = &registers->map->entries[motion].field.span,
			                     .words = &held };

		if (!modbus_map_is_bit(registers->map, motion))
			continue;
		registers->written[motion] = 0;
		write_command(registers, motion, &again);
		registers->written[motion] = held;
	}
}

void sim_registers_lose_power(struct sim_registers *registers)
{
	struct sim *sim = &registers->sim;

	sim_write(sim, POINT_QUICK_STOP, 1);
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		/* Skip outputs that are 0: writing speed_reference would make this a drive. */
		if (starter_points[point].kind == STARTER_KIND_OUTPUT && sim_read(sim, point))
			sim_write(sim, point, 0);
	}
	sim_write(sim, POINT_FAULT_RESET, 1);
	memset(registers->written, 0, sizeof(registers->written));
	registers->control_word = 0;
	registers->tasks = (struct sim_tasks){ 0 };
}
