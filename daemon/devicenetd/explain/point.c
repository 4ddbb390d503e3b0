#include "devicenetd/explain/point.h"

#include "common/control/request.h"

#include <string.h>

static void explain_code(const struct modbus_map *map, uint32_t code, struct problem *text)
{
	const enum starter_cause cause = modbus_map_cause(map, (uint16_t)code);

	problem_set(text, "%u (%s)", code,
	            code == map->no_trip             ? "no trip"
	            : cause == STARTER_CAUSE_UNKNOWN ? "the map gives no cause"
	                                             : starter_cause_names[cause]);
}

/* A row of flags may have several causes on at once. */
static void explain_causes(const struct modbus_map *map, uint32_t raw, struct problem *text)
{
	*text = (struct problem){ 0 };
	for (size_t i = 0; i < map->cause_flag_count; i++)
		if (raw >> map->cause_flags[i].code & 1)
			problem_append(text, "%s%s", text->text[0] ? " and " : "",
			               starter_cause_names[map->cause_flags[i].cause]);
	if (map->cause_flag_count == 0)
		problem_set(text, "%s",
		            starter_cause_names[raw < STARTER_CAUSE_COUNT ? raw
		                                                          : STARTER_CAUSE_UNKNOWN]);
	else if (!text->text[0])
		problem_set(text, "%s", starter_cause_names[STARTER_CAUSE_NONE]);
}

/* One that has a basis is shown in the starter's own unit, which needs no other value. */
static void explain_number(const struct modbus_entry *entry, enum starter_point point, uint32_t raw,
                           struct problem *text)
{
	const struct starter_point_info *info = &starter_points[point];
	const int32_t value = modbus_entry_decode(entry, raw);

	if (!modbus_entry_is_number(entry, raw))
		problem_set(text, "not a number");
	else if (entry->has_basis && point == POINT_SPEED_REFERENCE)
		problem_set(text, "%.2f Hz", value / 100.0);
	else if (entry->has_basis)
		problem_set(text, "%.1f %% of %s", value / 10.0, starter_points[entry->basis].name);
	else
		problem_set(text, "%.*f%s%s", info->decimals, control_value_in_units(point, value),
		            info->unit[0] ? " " : "", info->unit);
}

/* Commands that share a bit are told apart by their masks. */
static bool is_given(const struct modbus_map *map, enum starter_point command, uint16_t word)
{
	uint16_t before = word;

	modbus_field_put(&map->entries[command].field, &before, !map->entries[command].command);
	return modbus_map_commands(map, command, before, word);
}

const char *explain_point(const struct modbus_map *map, enum starter_point point,
                          const uint16_t *words, struct problem *text)
{
	const struct modbus_entry *entry = &map->entries[point];
	const uint32_t raw = modbus_field_get(&entry->field, words);

	if (point == POINT_FAULT_CODE)
		explain_code(map, raw, text);
	else if (point == POINT_FAULT_CAUSE)
		explain_causes(map, raw, text);
	else if (starter_points[point].kind == STARTER_KIND_STATUS)
		problem_set(text, "%s", modbus_entry_decode(entry, raw) ? "yes" : "no");
	else if (starter_points[point].kind == STARTER_KIND_COMMAND)
		problem_set(text, "%s", is_given(map, point, words[0]) ? "given" : "not given");
	else
		explain_number(entry, point, raw, text);
	return text->text;
}

/* A starter may allow a wider setting than its point does, so only measurements are judged. */
bool explain_is_possible(const struct modbus_map *map, enum starter_point point, uint32_t raw)
{
	const struct starter_point_info *info = &starter_points[point];
	const struct modbus_entry *entry = &map->entries[point];
	int32_t value;

	if (info->kind != STARTER_KIND_MEASUREMENT || entry->has_basis)
		return modbus_entry_is_number(entry, raw);
	value = modbus_entry_decode(entry, raw);
	return modbus_entry_is_number(entry, raw) && value >= info->min && value <= info->max &&
	       value != INT32_MAX && value != INT32_MIN;
}

/* A command that is a whole word need not read back as it was written. */
static bool is_shown_by(const struct modbus_map *map, enum starter_point point,
                        const struct modbus_span *span)
{
	const struct modbus_entry *entry = &map->entries[point];

	return entry->access && point != POINT_NUMBERED &&
	       modbus_span_contains(span, &entry->field.span) &&
	       (starter_points[point].kind != STARTER_KIND_COMMAND ||
	        modbus_map_is_bit(map, point));
}

const char *explain_registers(const struct modbus_map *map, const struct modbus_span *span,
                              const uint16_t *words, const uint16_t *before, struct problem *text)
{
	*text = (struct problem){ 0 };
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		const int offset = map->entries[point].field.span.address - span->address;
		struct problem now, earlier;

		if (!is_shown_by(map, point, span))
			continue;
		explain_point(map, point, words + offset, &now);
		if (!before ||
		    strcmp(now.text, explain_point(map, point, before + offset, &earlier)) != 0)
			problem_append(text, "%s%s = %s", text->text[0] ? ", " : "",
			               starter_points[point].name, now.text);
	}
	return text->text;
}
