#include "devicenetd/history/record.h"

#include "common/control/request.h"
#include "devicenetd/control/records.h"
#include "devicenetd/explain/exception.h"
#include "devicenetd/explain/wire.h"
#include "devicenetd/history/words.h"

#include <string.h>

static void append_point(struct problem *text, enum starter_point point, double value)
{
	const struct starter_point_info *info = &starter_points[point];

	problem_append(text, "%.*f%s%s", info->decimals,
	               control_value_in_units(point, (int32_t)value), info->unit[0] ? " " : "",
	               info->unit);
}

/* "start: write 0x0001 to 40002 (holding 1): acknowledged" */
static void append_transaction(struct problem *text, const struct moment *moment)
{
	const struct modbus_span span = { moment->modbus.table, moment->modbus.address,
		                          moment->modbus.count };
	const struct modbus_span first = { span.table, span.address, 1 };
	const uint16_t word = (uint16_t)moment->value;
	const uint8_t exception = moment->modbus.exception;
	struct problem words;

	if (moment->name[0])
		problem_append(text, "%s: ", moment->name);
	if (moment->kind == MOMENT_FAILED_READ)
		problem_append(text, "read");
	else
		problem_append(text, "write %s%s to", explain_words(&first, &word, &words),
		               span.count > 1 ? " ..." : "");
	problem_append(text, " %s: ", explain_span(&span, &words));
	if (moment->modbus.outcome == MODBUS_TIMED_OUT)
		problem_append(text, moment->modbus.is_garbled ? "no valid reply" : "no reply");
	else if (moment->modbus.outcome == MODBUS_DOUBTFUL)
		problem_append(text, "a reply that may be an earlier one");
	else if (exception)
		problem_append(text, "exception %u (%s)", exception,
		               explain_exception(exception).name);
	else
		problem_append(text, "acknowledged");
}

static void append_operators(struct problem *text, const struct moment *moment)
{
	const enum starter_point point = (enum starter_point)moment->source;

	if (starter_points[point].kind == STARTER_KIND_COMMAND) {
		problem_append(text, "%s", moment->name);
	} else if (point == POINT_SIM_TRIP && moment->value < STARTER_CAUSE_COUNT) {
		problem_append(text, "trip %s", starter_cause_names[(int)moment->value]);
	} else {
		problem_append(text, "set %s to ", moment->name);
		append_point(text, point, moment->value);
	}
}

static void append_field(struct problem *text, const struct moment *moment)
{
	if (!moment->name[0])
		problem_append(text, "unnamed bit %u.%u %s", moment->source / 8U,
		               moment->source % 8U, moment->value != 0 ? "on" : "off");
	else if (moment->is_choice)
		problem_append(text, "%s %s", moment->name, moment->label);
	else if (moment->kind == MOMENT_OUTPUT_BIT || moment->kind == MOMENT_INPUT_BIT)
		problem_append(text, "%s %s", moment->name, moment->value != 0 ? "on" : "off");
	else
		problem_append(text, "%s %.10g%s%s", moment->name, moment->value,
		               moment->label && moment->label[0] ? " " : "",
		               moment->label ? moment->label : "");
}

static void append_state(struct problem *text, const struct moment *moment)
{
	for (const char *letter = moment->name; *letter; letter++)
		problem_append(text, "%c", *letter == '_' ? ' ' : *letter);
}

static void append_current(struct problem *text, const struct moment *moment)
{
	append_point(text, POINT_CURRENT, moment->value);
}

static const struct {
	const char *what;
	void (*append)(struct problem *text, const struct moment *moment);
} forms[MOMENT_KIND_COUNT] = {
	[MOMENT_OUTPUT_BIT] = { "output", append_field },
	[MOMENT_OUTPUT_NUMBER] = { "output", append_field },
	[MOMENT_INPUT_BIT] = { "input", append_field },
	[MOMENT_INPUT_NUMBER] = { "input", append_field },
	[MOMENT_COMMAND] = { "modbus", append_transaction },
	[MOMENT_LEVEL] = { "modbus", append_transaction },
	[MOMENT_FAILED_READ] = { "modbus", append_transaction },
	[MOMENT_CURRENT] = { "current", append_current },
	[MOMENT_STARTER] = { "starter", append_state },
	[MOMENT_NETWORK] = { "network", append_state },
	[MOMENT_OPERATOR] = { "operator", append_operators },
};

/* The fields that have changed together share a line. */
static json_t *before_record(const struct incident *incident)
{
	const struct moment *end = incident->before.list + incident->before.count;
	json_t *list = json_array();
	struct problem text = { 0 };

	for (const struct moment *moment = incident->before.list; moment < end; moment++) {
		const char *what = forms[moment->kind].what;
		const int64_t ms = ((int64_t)moment->at_us - (int64_t)incident->at_us) / 1000;

		forms[moment->kind].append(&text, moment);
		if (moment + 1 < end && moment_is_of_a_field(moment) &&
		    moment[1].at_us == moment->at_us &&
		    strcmp(forms[moment[1].kind].what, what) == 0) {
			problem_append(&text, ", ");
			continue;
		}
		json_array_append_new(list,
		                      json_pack("{sf ss so}", "seconds", (double)ms / 1000, "what",
		                                what, "text", control_record_text(text.text)));
		text.text[0] = '\0';
	}
	return list;
}

json_t *history_record_next(const struct histories *histories, const struct node *node,
                            uint64_t *cursor)
{
	static const char *const kinds[] = {
		[INCIDENT_STOP] = "stop",
		[INCIDENT_TRIP] = "trip",
		[INCIDENT_LOSS] = "loss",
		[INCIDENT_REFUSED] = "refused",
	};
	const struct history *history = histories_of(histories, node);
	const struct incident *incident =
		history ? incidents_before(&history->incidents, *cursor ? *cursor : UINT64_MAX)
			: NULL;
	struct problem cause, check;

	if (!incident)
		return NULL;
	*cursor = incident->serial;
	history_words(&incident->facts, &cause, &check);
	return json_pack("{s{so si so ss sI ss ss so}}", "incident", "node",
	                 control_record_text(node->spec.name), "mac_id",
	                 dn_node_status(node->slave).mac_id, "time",
	                 control_record_time(incident->wall_us), "kind",
	                 kinds[incident->facts.kind], "count", (json_int_t)incident->count, "cause",
	                 cause.text, "check", check.text, "before", before_record(incident));
}

json_t *history_record_curve(const struct histories *histories, const struct node *node)
{
	const struct history *history = histories_of(histories, node);
	const struct curve *curve = history && history->has_curve ? history->curve : NULL;
	json_t *points = json_array();

	for (size_t i = 0; curve && i < curve->count; i++)
		json_array_append_new(
			points,
			json_pack("[ff]", curve->points[i].at_ms / 1000.0,
		                  control_value_in_units(POINT_CURRENT, curve->points[i].current)));
	return json_pack("{s{so so ss so}}", "curve", "node", control_record_text(node->spec.name),
	                 "began", curve ? control_record_time(curve->began_wall_us) : json_null(),
	                 "unit", starter_points[POINT_CURRENT].unit, "points", points);
}
