#include "devicenetd/probe/table.h"

#include "common/control/request.h"
#include "devicenetd/explain/exception.h"
#include "devicenetd/explain/point.h"
#include "devicenetd/explain/wire.h"

#include <stdio.h>
#include <string.h>

#define CONTROL_ENABLE "control_enable"

struct table {
	struct probe_survey *survey;
	const struct modbus_map *map;
	int name_width, place_width, raw_width;
	struct probe_tally tally;
};

static const char *place_of(const struct modbus_field *field, struct problem *text)
{
	explain_span(&field->span, text);
	if (modbus_field_is_partial(field) && field->width == 1)
		problem_append(text, " bit %u", field->shift);
	else if (modbus_field_is_partial(field))
		problem_append(text, " bits %u-%u", field->shift, field->shift + field->width - 1);
	return text->text;
}

static const char *place_and_mask(const struct modbus_entry *entry, struct problem *text)
{
	place_of(&entry->field, text);
	if (entry->mask)
		problem_append(text, " mask 0x%02X", entry->mask);
	return text->text;
}

static void widen(int *width, const char *text)
{
	if (*width < (int)strlen(text))
		*width = (int)strlen(text);
}

static void fit(struct table *table, const char *name, const struct modbus_entry *entry)
{
	static const uint16_t zeros[MODBUS_FIELD_MAX_WORDS];
	struct problem text;

	widen(&table->name_width, name);
	if (!entry->access)
		return;
	widen(&table->place_width, place_and_mask(entry, &text));
	if (entry->field.span.table != MODBUS_TABLE_TASKS)
		widen(&table->raw_width, explain_words(&entry->field.span, zeros, &text));
}

static void print_row(const struct table *table, const char *name, const char *place,
                      const char *raw, const char *meaning)
{
	printf("%-*s  %-*s  %-*s  %s\n", table->name_width, name, table->place_width, place,
	       table->raw_width, raw, meaning);
}

/* Unless the link has ended, and `meaning` with it. `answer` is NULL if nothing was read. */
static void print_entry(struct table *table, const char *name, const struct modbus_entry *entry,
                        const struct probe_answer *answer, struct problem *meaning)
{
	struct problem place, raw = { "-", "" };

	if (table->survey->link->has_ended)
		return;
	if (answer && answer->outcome == PROBE_ANSWERED)
		explain_words(&entry->field.span, answer->reply.words, &raw);
	if (entry->unconfirmed)
		problem_append(meaning, " [unconfirmed]");
	table->tally.unconfirmed += entry->unconfirmed;
	print_row(table, name, place_and_mask(entry, &place), raw.text, meaning->text);
}

/* If not, `meaning` says why. */
static bool is_given(struct table *table, const struct probe_answer *answer,
                     struct problem *meaning)
{
	const uint8_t exception = answer->reply.exception;

	if (answer->outcome == PROBE_ANSWERED)
		return true;
	table->tally.refused++;
	if (answer->reply.outcome != MODBUS_REJECTED)
		return problem_set(meaning, "%s",
		                   answer->outcome == PROBE_GARBLED ? "garbled reply" : "no reply");
	if (!table->tally.exception)
		table->tally.exception = exception;
	return problem_set(meaning, "exception %u (%s)", exception,
	                   explain_exception(exception).name);
}

static void explain_untried(const struct modbus_map *map, enum starter_point point,
                            struct problem *meaning)
{
	const struct modbus_entry *entry = &map->entries[point];
	const char *before = "not tried: writes ";

	*meaning = (struct problem){ 0 };
	if (entry->field.span.table == MODBUS_TABLE_TASKS) {
		problem_set(meaning, "not tried: a fieldbus task needs a write");
	} else if (starter_points[point].kind != STARTER_KIND_COMMAND) {
		problem_set(meaning, "not tried: it can only be written");
	} else if (map->sequences[point].count == 0) {
		problem_set(meaning, "%s%u", before, entry->command);
	} else {
		for (unsigned i = 0; i < map->sequences[point].count; i++) {
			const struct modbus_item *item = &map->sequences[point].items[i];

			if (item->mask)
				problem_append(meaning, "%swaits", i > 0 ? ", " : "not tried: ");
			else
				problem_append(meaning, "%s%u", before, item->word);
			before = item->mask ? ", writes " : ", ";
		}
	}
}

static void explain_value(struct table *table, enum starter_point point, const uint16_t *words,
                          struct problem *meaning)
{
	const struct modbus_entry *entry = &table->map->entries[point];
	const struct probe_answer *enable =
		entry->has_enable ? probe_survey_read(table->survey, &entry->enable.span) : NULL;
	struct problem place;

	if (enable && !is_given(table, enable, meaning)) {
		problem_append(meaning, " for %s", place_of(&entry->enable, &place));
		return;
	}
	table->tally.read++;
	explain_point(table->map, point, words, meaning);
	if (entry->repeats)
		problem_set(meaning, "written back every %u ms", entry->every_ms);
	if (point == POINT_NUMBERED)
		problem_append(meaning, " in parameter %u, the first", table->map->numbers.first);
	if (enable && !modbus_field_get(&entry->enable, enable->reply.words))
		problem_append(meaning, ", but switched off by %s",
		               place_of(&entry->enable, &place));
	if (!explain_is_possible(table->map, point, modbus_field_get(&entry->field, words))) {
		table->tally.impossible++;
		problem_append(meaning, " [impossible]");
	}
}

static void print_point(struct table *table, enum starter_point point)
{
	const struct starter_point_info *info = &starter_points[point];
	const struct modbus_entry *entry = &table->map->entries[point];
	const struct probe_answer *answer = NULL;
	struct problem meaning;

	if (table->map->fixed[point].is_given) {
		problem_set(&meaning, "%.*f%s%s [fixed]", info->decimals,
		            control_value_in_units(point, table->map->fixed[point].value),
		            info->unit[0] ? " " : "", info->unit);
		print_row(table, info->name, "-", "-", meaning.text);
		return;
	}
	if (probe_can_read(table->map, point)) {
		answer = probe_survey_read(table->survey, &entry->field.span);
		if (is_given(table, answer, &meaning))
			explain_value(table, point, answer->reply.words, &meaning);
	} else {
		table->tally.untried++;
		explain_untried(table->map, point, &meaning);
	}
	print_entry(table, info->name, entry, answer, &meaning);
}

static void print_control_enable(struct table *table)
{
	const struct modbus_entry *entry = &table->map->control_enable;
	const struct probe_answer *answer = probe_survey_read(table->survey, &entry->field.span);
	struct problem meaning;

	if (is_given(table, answer, &meaning)) {
		table->tally.read++;
		problem_set(&meaning, "%s",
		            modbus_field_get(&entry->field, answer->reply.words) == entry->command
		                    ? "on"
		                    : "off until the gateway gives a command");
	}
	print_entry(table, CONTROL_ENABLE, entry, answer, &meaning);
}

struct probe_tally probe_table_print(struct probe_survey *survey)
{
	const struct modbus_map *map = survey->map;
	struct table table = { survey, map, .place_width = sizeof("Register") - 1,
		               .raw_width = sizeof("Raw") - 1 };

	if (map->control_enable.access)
		fit(&table, CONTROL_ENABLE, &map->control_enable);
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (modbus_map_has(map, point))
			fit(&table, starter_points[point].name, &map->entries[point]);
	print_row(&table, "Point", "Register", "Raw", "Meaning");
	if (map->control_enable.access)
		print_control_enable(&table);
	for (enum starter_point point = 0; point < POINT_COUNT && !survey->link->has_ended; point++)
		if (modbus_map_has(map, point))
			print_point(&table, point);
	return table.tally;
}
