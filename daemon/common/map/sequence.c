#include "common/map/sequence.h"

#include "common/map/register.h"

#define WORD_BITS 16
/* A command lasts for 2 s, of which its waits may take one. */
#define LONGEST_PULSES_MS 1000

static bool read_wait(const config_setting_t *group, struct modbus_item *item,
                      struct problem *problem)
{
	static const struct setting_key keys[] = {
		{ "wait", SETTING_OTHER, .required = true },
		{ "mask", SETTING_INTEGER(struct modbus_item, mask, 1, UINT16_MAX) },
		{ "value", SETTING_INTEGER(struct modbus_item, word, 0, UINT16_MAX),
		  .required = true },
		{ 0 },
	};
	struct modbus_field *field = &item->field;

	item->mask = UINT16_MAX;
	if (!settings_read(group, keys, item, problem) ||
	    !map_file_get_register(settings_member(group, "wait"), &field->span, problem))
		return false;
	field->width = modbus_table_holds_bits(field->span.table) ? 1 : WORD_BITS;
	if (item->word & ~item->mask || (field->width == 1 && item->word > 1))
		return settings_fail(settings_member(group, "value"), problem,
		                     "has a bit that is not in the mask or the register, so it "
		                     "would never match");
	return true;
}

static bool read_item(const config_setting_t *setting, enum starter_point command,
                      struct modbus_item *item, struct problem *problem)
{
	int64_t word = 0;

	*item = (struct modbus_item){ 0 };
	if (config_setting_is_group(setting))
		return starter_point_stops(command)
		               ? settings_fail(setting, problem,
		                               "a stop must not wait; list only its words")
		               : read_wait(setting, item, problem);
	if (!settings_get_integer(setting, 0, UINT16_MAX, &word, problem))
		return false;
	item->word = (uint16_t)word;
	return true;
}

static bool check_words(const config_setting_t *list, enum starter_point command,
                        const struct modbus_map *map, struct problem *problem)
{
	const struct modbus_sequence *sequence = &map->sequences[command];
	const struct modbus_entry *entry = &map->entries[command];
	unsigned pulses_ms = 0;

	for (unsigned i = 0; i + 1 < sequence->count; i++) {
		if (sequence->items[i].mask)
			continue;
		if (starter_point_moves(command) && sequence->items[i].word == entry->command)
			return settings_fail(settings_at(list, i), problem,
			                     "the last word, %u, starts the motor, so it must not "
			                     "come earlier too",
			                     entry->command);
		pulses_ms += entry->pulse_ms;
	}
	return pulses_ms <= LONGEST_PULSES_MS ||
	       settings_fail(
		       list, problem,
		       "with this pulse_ms, the last word comes after %u ms; allowed: up to %d ms",
		       pulses_ms, LONGEST_PULSES_MS);
}

bool map_file_read_sequence(const config_setting_t *list, enum starter_point command,
                            struct modbus_map *map, struct problem *problem)
{
	struct modbus_sequence *sequence = &map->sequences[command];
	const unsigned count = settings_count(list);

	if (count < 1 || count > MODBUS_SEQUENCE_MAX_ITEMS)
		return settings_fail(list, problem, "expected 1 to %d steps",
		                     MODBUS_SEQUENCE_MAX_ITEMS);
	for (unsigned i = 0; i < count; i++)
		if (!read_item(settings_at(list, i), command, &sequence->items[i], problem))
			return false;
	if (sequence->items[count - 1].mask)
		return settings_fail(settings_at(list, count - 1), problem,
		                     "the last step must be a word; the gateway checks the result "
		                     "by the status points");
	sequence->count = (uint8_t)count;
	map->entries[command].command =
		sequence->items[starter_point_stops(command) ? 0 : count - 1].word;
	return check_words(list, command, map, problem);
}
