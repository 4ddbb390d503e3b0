#include "devicenet-sim/registers/sequence.h"

/* The index of the first word from `index` on, or the count of items if there is none. */
static unsigned next_word(const struct modbus_sequence *sequence, unsigned index)
{
	while (index < sequence->count && sequence->items[index].mask)
		index++;
	return index;
}

static bool is_word_at(const struct modbus_sequence *sequence, unsigned index, uint16_t word)
{
	return index < sequence->count && !sequence->items[index].mask &&
	       sequence->items[index].word == word;
}

bool sim_sequence_has_word(const struct modbus_sequence *sequence, uint16_t word)
{
	for (unsigned i = 0; i < sequence->count; i++)
		if (is_word_at(sequence, i, word))
			return true;
	return false;
}

/* The index of the item that `word` passes, or the count of items if it passes none. */
static unsigned item_passed(const struct sim_registers *registers, enum starter_point command,
                            uint16_t word)
{
	const struct modbus_sequence *sequence = &registers->map->sequences[command];
	const struct sim_progress *progress = &registers->sequences[command];
	const uint64_t pulse_us = registers->map->entries[command].pulse_ms * UINT64_C(1000);
	const unsigned first = next_word(sequence, 0);
	const unsigned next = next_word(sequence, progress->passed);

	if (is_word_at(sequence, next, word) && registers->now_us >= progress->since_us + pulse_us)
		return next;
	return is_word_at(sequence, first, word) ? first : sequence->count;
}

struct sim_progress sim_sequence_after(const struct sim_registers *registers,
                                       enum starter_point command, uint16_t word)
{
	const struct modbus_sequence *sequence = &registers->map->sequences[command];
	const struct sim_progress *progress = &registers->sequences[command];
	const unsigned index = item_passed(registers, command, word);
	const unsigned next = next_word(sequence, progress->passed);
	/* A client repeats a word whose reply was lost. That does not begin the word's time again.
	 */
	const bool is_repeated =
		progress->passed && is_word_at(sequence, progress->passed - 1U, word);

	if (index < sequence->count && (index == next || next == sequence->count || !is_repeated))
		return (struct sim_progress){ (uint8_t)(index + 1), registers->now_us };
	return is_repeated ? *progress : (struct sim_progress){ 0 };
}

bool sim_sequence_gives(const struct sim_registers *registers, enum starter_point command,
                        uint16_t word)
{
	const struct modbus_sequence *sequence = &registers->map->sequences[command];
	const unsigned index = item_passed(registers, command, word);

	if (starter_point_stops(command))
		return is_word_at(sequence, next_word(sequence, 0), word);
	return index < sequence->count && next_word(sequence, index + 1) == sequence->count;
}

bool sim_sequence_is_under_way(const struct sim_registers *registers, enum starter_point command)
{
	const struct modbus_sequence *sequence = &registers->map->sequences[command];
	const unsigned passed = registers->sequences[command].passed;

	return passed > 0 && !starter_point_stops(command) &&
	       next_word(sequence, passed) < sequence->count;
}

unsigned sim_sequence_state(const struct sim_registers *registers, enum starter_point command,
                            const struct modbus_item **waits)
{
	const struct modbus_sequence *sequence = &registers->map->sequences[command];
	unsigned first = registers->sequences[command].passed;

	/* A word that nothing waits for leaves the earlier state, until the command is given. */
	while (sim_sequence_is_under_way(registers, command) && first > 0 &&
	       (sequence->items[first - 1].mask || !sequence->items[first].mask))
		first--;
	*waits = &sequence->items[first];
	return next_word(sequence, first) - first;
}
