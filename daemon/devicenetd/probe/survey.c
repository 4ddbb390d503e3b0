#include "devicenetd/probe/survey.h"

#include "devicenetd/explain/point.h"

static struct probe_answer ask(struct probe_survey *survey, struct modbus_span span)
{
	struct probe_link *link = survey->link;
	struct probe_answer answer = { .outcome = PROBE_SILENT };
	struct probe_answer contact;

	if (probe_correct(survey->mistake, &span))
		answer = probe_link_read_surely(link, &span);
	if (probe_is_reply(&answer))
		return answer;
	contact = probe_link_read_surely(link, &survey->contact);
	if (!probe_is_reply(&contact) && !link->has_ended) {
		link->has_ended = true;
		problem_set(&link->why, "the starter has stopped answering; check its power, the "
		                        "wiring and the terminators, and try a longer gap_ms");
	}
	return answer;
}

const struct probe_answer *probe_survey_read(struct probe_survey *survey,
                                             const struct modbus_span *span)
{
	struct probe_reading *reading = survey->readings;

	for (; reading < survey->readings + survey->count; reading++)
		if (modbus_span_contains(&reading->span, span) &&
		    reading->span.count == span->count)
			return &reading->answer;
	*reading = (struct probe_reading){ *span, ask(survey, *span) };
	survey->count++;
	return &reading->answer;
}

/* The daemon reads a command's register only if the command is a part of it, or repeats it. */
bool probe_can_read(const struct modbus_map *map, enum starter_point point)
{
	const struct modbus_entry *entry = &map->entries[point];

	if (!entry->access || entry->field.span.table == MODBUS_TABLE_TASKS)
		return false;
	if (starter_points[point].kind == STARTER_KIND_COMMAND)
		return modbus_map_is_bit(map, point) || entry->repeats;
	return !entry->no_read_back;
}

bool probe_survey_raw(struct probe_survey *survey, enum starter_point point, uint32_t *raw)
{
	const struct modbus_field *field = &survey->map->entries[point].field;
	const struct probe_answer *answer =
		probe_can_read(survey->map, point) ? probe_survey_read(survey, &field->span) : NULL;

	if (!answer || answer->outcome != PROBE_ANSWERED)
		return false;
	*raw = modbus_field_get(field, answer->reply.words);
	return true;
}

bool probe_survey_status(struct probe_survey *survey, struct starter_status *status)
{
	uint32_t raw[POINT_COUNT];

	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (starter_points[point].kind != STARTER_KIND_STATUS ||
		    !probe_survey_raw(survey, point, &raw[point]))
			raw[point] = MODBUS_UNREAD;
	modbus_map_decode_status(survey->map, raw, status);
	status->ready |= !survey->map->entries[POINT_READY].access && !status->tripped;
	return raw[POINT_RUNNING] != MODBUS_UNREAD &&
	       (raw[POINT_TRIPPED] != MODBUS_UNREAD || !survey->map->entries[POINT_TRIPPED].access);
}

enum starter_point probe_survey_state(struct probe_survey *survey)
{
	struct starter_status status;

	if (!probe_survey_status(survey, &status) || (status.running && status.tripped))
		return POINT_COUNT;
	if (status.running || status.tripped)
		return status.running ? POINT_RUNNING : POINT_TRIPPED;
	return status.ready ? POINT_READY : POINT_COUNT;
}

unsigned probe_survey_doubts(struct probe_survey *survey)
{
	unsigned doubts = probe_survey_state(survey) == POINT_COUNT;

	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		const enum starter_point_kind kind = starter_points[point].kind;
		uint32_t raw;

		if ((kind == STARTER_KIND_STATUS || kind == STARTER_KIND_MEASUREMENT) &&
		    probe_can_read(survey->map, point))
			doubts += !probe_survey_raw(survey, point, &raw) ||
			          !explain_is_possible(survey->map, point, raw);
	}
	return doubts;
}
