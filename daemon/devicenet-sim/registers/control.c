#include "devicenet-sim/registers/control.h"

#include "devicenet-sim/registers/sequence.h"
#include "devicenet-sim/registers/values.h"
#include "time/compare.h"

/* What the write puts in the command's register, or NULL. */
static const uint16_t *word_for(const struct sim_registers *registers, enum starter_point command,
                                const struct sim_request_words *write)
{
	const struct modbus_entry *entry = &registers->map->entries[command];

	return sim_layout_words_for(write, entry, &entry->field);
}

static bool gives(const struct sim_registers *registers, enum starter_point command,
                  const struct sim_request_words *write)
{
	const struct modbus_map *map = registers->map;
	const uint16_t *word = word_for(registers, command, write);

	if (!word)
		return false;
	if (map->sequences[command].count)
		return sim_sequence_gives(registers, command, *word);
	return map->entries[command].repeats ||
	       modbus_map_commands(map, command, registers->written[command], *word);
}

bool sim_registers_gives(const struct sim_registers *registers, enum starter_point command,
                         const struct modbus_span *span, const uint16_t *words)
{
	return gives(registers, command, &(struct sim_request_words){ span, words });
}

static bool means_something(const struct sim_registers *registers, enum starter_point command,
                            uint16_t word, const struct sim_request_words *write)
{
	if (registers->map->entries[command].repeats)
		return word == registers->written[command];
	return sim_sequence_has_word(&registers->map->sequences[command], word) ||
	       gives(registers, command, write);
}

/* Whether the write puts a value that means nothing in this command's register. */
static bool is_unlisted(const struct sim_registers *registers, enum starter_point command,
                        const struct sim_request_words *write)
{
	const struct modbus_entry *entries = registers->map->entries;
	const struct modbus_field *field = &entries[command].field;
	const uint16_t *word = word_for(registers, command, write);

	if (field->width == 1 || entries[command].repeats || !word)
		return false;
	for (enum starter_point other = 0; other < MODBUS_COMMAND_COUNT; other++) {
		if (sim_layout_field(&entries[other], &field->span) &&
		    means_something(registers, other, *word, write))
			return false;
	}
	return true;
}

/* A stop wins over a motion in the same write. A separate stop bit wins for as long as it is on. */
static bool is_barred(const struct sim_registers *registers, const struct sim_request_words *write)
{
	const struct modbus_map *map = registers->map;

	for (enum starter_point stop = POINT_STOP; starter_point_stops(stop); stop++) {
		if (word_for(registers, stop, write)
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

static enum starter_result carry_out(struct sim_registers *registers, enum starter_point command)
{
	if (command == POINT_KEEP_ALIVE)
		registers->kept_alive_us = registers->now_us;
	else if (command == POINT_APPLY_PARAMETERS)
		sim_values_apply_parameters(registers);
	else
		return sim_write(&registers->sim, command, 1);
	return STARTER_DONE;
}

/* A stop also cuts short the pulse of a motion, from whatever register it comes. */
static bool cuts_pulse(const struct sim_registers *registers, enum starter_point command,
                       const struct sim_request_words *write)
{
	const struct modbus_entry *entry = &registers->map->entries[command];
	const uint16_t *word = word_for(registers, command, write);

	return (word && modbus_field_get(&entry->field, word) != entry->command) ||
	       (starter_point_moves(command) && is_barred(registers, write));
}

enum starter_result sim_control_write(struct sim_registers *registers, enum starter_point command,
                                      const struct sim_request_words *write)
{
	const uint64_t pulse_us = registers->map->entries[command].pulse_ms * UINT64_C(1000);
	uint64_t *pulse_ends_us = &registers->deferred.pulse_ends_us[command];
	const bool moves = starter_point_moves(command);
	enum starter_result result;

	if (is_unlisted(registers, command, write))
		return STARTER_BAD_VALUE;
	if (*pulse_ends_us && cuts_pulse(registers, command, write))
		*pulse_ends_us = 0;
	if (!gives(registers, command, write) || (moves && is_barred(registers, write)) ||
	    (is_deaf(registers) && command <= POINT_FAULT_RESET))
		return STARTER_DONE;
	if (pulse_us && !starter_point_stops(command)) {
		if (!*pulse_ends_us)
			*pulse_ends_us = registers->now_us + pulse_us;
		return STARTER_DONE;
	}
	result = carry_out(registers, command);
	/* A motion's bit is a level, which the starter holds even if it cannot act on the edge. */
	return moves && modbus_map_is_bit(registers->map, command) ? STARTER_DONE : result;
}

void sim_control_follow(struct sim_registers *registers, const struct sim_request_words *write)
{
	for (enum starter_point command = 0; command < MODBUS_COMMAND_COUNT; command++) {
		const uint16_t *word = word_for(registers, command, write);

		if (word)
			registers->sequences[command] =
				sim_sequence_after(registers, command, *word);
	}
}

void sim_control_end_pulses(struct sim_registers *registers)
{
	for (enum starter_point command = 0; command < MODBUS_COMMAND_COUNT; command++) {
		uint64_t *ends_us = &registers->deferred.pulse_ends_us[command];

		if (*ends_us && *ends_us <= registers->now_us) {
			*ends_us = 0;
			carry_out(registers, command);
		}
	}
}

uint64_t sim_control_deadline_us(const struct sim_registers *registers)
{
	uint64_t deadline_us = STARTER_NEVER;

	for (enum starter_point command = 0; command < MODBUS_COMMAND_COUNT; command++)
		if (registers->deferred.pulse_ends_us[command])
			deadline_us = time_earlier(deadline_us,
			                           registers->deferred.pulse_ends_us[command]);
	return deadline_us;
}

void sim_registers_obey_held_bits(struct sim_registers *registers)
{
	for (enum starter_point motion = 0; starter_point_moves(motion); motion++) {
		const uint16_t held = registers->written[motion];
		const struct sim_request_words again = {
			&registers->map->entries[motion].field.span, &held
		};

		if (!modbus_map_is_bit(registers->map, motion))
			continue;
		registers->written[motion] = 0;
		sim_control_write(registers, motion, &again);
		registers->written[motion] = held;
	}
}
