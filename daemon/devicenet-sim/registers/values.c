#include "devicenet-sim/registers/values.h"

static int32_t stored(const struct sim_registers *registers, enum starter_point point)
{
	return registers->deferred.is_unapplied[point] ? registers->deferred.values[point]
	                                               : sim_read(&registers->sim, point);
}

static enum starter_result store(struct sim_registers *registers, enum starter_point point,
                                 int32_t value)
{
	if (starter_points[point].kind != STARTER_KIND_PARAMETER ||
	    !registers->map->entries[POINT_APPLY_PARAMETERS].access)
		return sim_write(&registers->sim, point, value);
	registers->deferred.is_unapplied[point] = true;
	registers->deferred.values[point] = value;
	return STARTER_DONE;
}

void sim_values_apply_parameters(struct sim_registers *registers)
{
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		if (registers->deferred.is_unapplied[point])
			sim_write(&registers->sim, point, registers->deferred.values[point]);
		registers->deferred.is_unapplied[point] = false;
	}
}

bool sim_registers_clamp(struct sim_registers *registers, enum starter_point point, int32_t max)
{
	if (stored(registers, point) <= max)
		return false;
	store(registers, point, max);
	return true;
}

/* What a setting's own register shows, which it goes on showing while the setting is off. */
static int32_t level(const struct sim_registers *registers, enum starter_point point)
{
	const int32_t value = stored(registers, point);

	return value || !registers->map->entries[point].has_enable ? value
	                                                           : registers->parked[point];
}

static bool is_on(const struct sim_registers *registers, enum starter_point point)
{
	return stored(registers, point) != 0 || registers->on_at_zero[point];
}

/* A starter knows its own max_frequency and motor_fla, even if the map has no register for them. */
static struct modbus_entry scaled_entry(const struct sim_registers *registers,
                                        enum starter_point point)
{
	struct modbus_entry entry = registers->map->entries[point];

	if (entry.has_basis)
		modbus_entry_on_basis(&entry, sim_read(&registers->sim, entry.basis));
	return entry;
}

uint32_t sim_values_raw(const struct sim_registers *registers, enum starter_point point,
                        const struct modbus_field *field)
{
	const struct modbus_entry entry = scaled_entry(registers, point);
	uint32_t raw;

	if (field == &registers->map->entries[point].enable)
		return is_on(registers, point);
	/* A value that does not fit is shown as the nearest that does. */
	(void)modbus_entry_encode(&entry, level(registers, point), &raw);
	return raw;
}

static bool decode(const struct modbus_entry *entry, const uint16_t *words, int32_t *value)
{
	const uint32_t raw = modbus_field_get(&entry->field, words);

	*value = modbus_entry_decode(entry, raw);
	return modbus_entry_is_number(entry, raw);
}

enum starter_result sim_values_write(struct sim_registers *registers, enum starter_point point,
                                     const struct sim_request_words *write)
{
	const struct modbus_entry entry = scaled_entry(registers, point);
	const uint16_t *words = sim_layout_words_for(write, &entry, &entry.field);
	const uint16_t *enable =
		entry.has_enable ? sim_layout_words_for(write, &entry, &entry.enable) : NULL;
	uint32_t on;
	int32_t value;

	if (!words && !enable)
		return STARTER_DONE;
	on = !entry.has_enable || is_on(registers, point);
	value = level(registers, point);
	if (words && (!decode(&entry, words, &value) || value < entry.min || value > entry.max))
		return STARTER_BAD_VALUE;
	if (enable)
		on = modbus_field_get(&entry.enable, enable);
	if (on > 1)
		return STARTER_BAD_VALUE;
	registers->parked[point] = value;
	registers->on_at_zero[point] = on && !value;
	return store(registers, point, on ? value : 0);
}

bool sim_values_read_numbered(struct sim_registers *registers, unsigned number, uint32_t *raw)
{
	const struct modbus_entry *entry = &registers->map->entries[POINT_NUMBERED];
	int32_t value = 0;

	if (sim_read_numbered(&registers->sim, number, &value) != STARTER_DONE)
		return false;
	*raw = (uint32_t)value;
	if (entry->field.is_float)
		(void)modbus_entry_encode(entry, value, raw);
	return true;
}

enum starter_result sim_values_write_numbered(struct sim_registers *registers,
                                              const struct sim_request_words *write)
{
	const struct modbus_entry *entry = &registers->map->entries[POINT_NUMBERED];
	enum starter_result result = STARTER_DONE;

	for (unsigned i = 0; i < write->span->count && result == STARTER_DONE; i++) {
		const struct modbus_span word = sim_layout_word(write->span, i);
		struct modbus_field field;
		const int number = sim_layout_number(registers->map, &word, &field);
		int32_t value;

		if (number < 0 || field.span.address != word.address)
			continue;
		result = decode(entry, &write->words[i], &value)
		                 ? sim_write_numbered(&registers->sim, (unsigned)number, value)
		                 : STARTER_BAD_VALUE;
	}
	return result;
}
