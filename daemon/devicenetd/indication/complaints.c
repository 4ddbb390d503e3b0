#include "devicenetd/indication/complaints.h"

#include "common/control/request.h"
#include "common/map/register.h"
#include "common/message/log.h"
#include "common/message/problem.h"
#include "devicenetd/explain/exception.h"
#include "devicenetd/explain/wire.h"

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))

static void append_value(struct problem *text, enum starter_point point, int32_t value)
{
	const struct starter_point_info *info = &starter_points[point];

	problem_append(text, "%.*f%s%s", info->decimals, control_value_in_units(point, value),
	               info->unit[0] ? " " : "", info->unit);
}

static void append_place(struct problem *text, const struct modbus_span *span, uint8_t function)
{
	char name[MAP_FILE_REGISTER_SIZE];

	problem_append(text, ", register %s", map_file_name_register(span, name));
	if (function)
		problem_append(text, ", function %u", function);
}

/* Such as "motor_fla = 25.0 A, register 40101 (holding 100), function 6". */
static void append_subject(struct problem *text, const struct modbus_failure *failure)
{
	if (failure->point == POINT_REGISTER) {
		problem_append(text, "a value");
		append_place(text, &failure->span, failure->function);
		return;
	}
	problem_append(text, "%s", starter_points[failure->point].name);
	if (failure->point == POINT_NUMBERED)
		problem_append(text, " parameter %u", failure->number);
	if (failure->is_write && starter_points[failure->point].kind != STARTER_KIND_COMMAND) {
		problem_append(text, " = ");
		append_value(text, failure->point, failure->wanted);
	}
	append_place(text, &failure->span, failure->function);
}

/* A register that is asked for by its number is not from the map. */
static const char *advise(const struct modbus_failure *failure)
{
	if (failure->point == POINT_REGISTER && failure->exception <= MODBUS_ILLEGAL_VALUE)
		return "look that register up in the starter's manual";
	return explain_exception(failure->exception).advice;
}

static void append_cause(struct problem *text, const struct modbus_failure *failure)
{
	const struct exception_words words = explain_exception(failure->exception);
	const bool is_speed =
		failure->point == POINT_SPEED_REFERENCE || failure->point == POINT_OUTPUT_FREQUENCY;
	const char *basis = starter_points[is_speed ? POINT_MAX_FREQUENCY : POINT_MOTOR_FLA].name;

	switch (failure->kind) {
	case MODBUS_FAILURE_EXCEPTION:
		if (failure->span.table == MODBUS_TABLE_TASKS)
			problem_append(text, "its fieldbus task has failed (%s); %s", words.name,
			               words.advice);
		else
			problem_append(text, "it answers with exception %u (%s); %s",
			               failure->exception, words.name, advise(failure));
		break;
	case MODBUS_FAILURE_ALTERED:
	case MODBUS_FAILURE_NOT_KEPT:
		problem_append(text, "it holds ");
		append_value(text, failure->point, failure->held);
		problem_append(text, "%s",
		               failure->kind == MODBUS_FAILURE_ALTERED
		                       ? "; check the limits that are set in the starter"
		                       : ", as before; check whether the starter is locked, or "
		                         "takes this value from another source");
		break;
	case MODBUS_FAILURE_BIT_STAYS_HIGH:
		problem_append(text, "it keeps a run command on in that register; check whether "
		                     "the starter is locked");
		break;
	case MODBUS_FAILURE_OUT_OF_RANGE:
		problem_append(text, "the value is outside the range of that register, and was not "
		                     "sent; give a value that the starter takes");
		break;
	case MODBUS_FAILURE_WOULD_STOP:
		problem_append(text, "it was not sent, because that register would also stop a "
		                     "motor that was started at the starter; stop the motor first");
		break;
	case MODBUS_FAILURE_NO_STATE:
		problem_append(text,
		               "the sequence waits for the state 0x%04X, but the register stays at "
		               "0x%04X; check the starter's mains and its enable inputs, and that "
		               "it takes "
		               "commands from this port",
		               (unsigned)failure->wanted, (unsigned)failure->held);
		break;
	case MODBUS_FAILURE_NO_BASIS:
		problem_append(text,
		               "it cannot be converted, because %s is not known; give that in the "
		               "node's backend, as in fixed = { %s = 50; }",
		               basis, basis);
		break;
	case MODBUS_FAILURE_NO_NUMBER:
		problem_append(text,
		               "it holds no valid float; check type and word_order in the map");
		break;
	default:
		problem_append(text, "it does not reply to that request; "
		                     "check the wiring, and try a longer timeout_ms");
	}
}

static void log_failure(const char *node, struct modbus_failure *failure)
{
	struct problem text = { 0 };

	if (failure->kind == MODBUS_NO_FAILURE)
		return;
	append_subject(&text, failure);
	problem_append(&text, ": ");
	append_cause(&text, failure);
	if (failure->is_write)
		log_event(LOG_LEVEL_WARNING, "write_failed", "%s: the starter has not taken %s",
		          node, text.text);
	else
		log_event(LOG_LEVEL_WARNING, "register_rejected",
		          "%s: the starter does not give %s", node, text.text);
	failure->kind = MODBUS_NO_FAILURE;
}

static void log_garbled(const char *node, const char *port, struct modbus_unit *unit)
{
	struct problem hex = { 0 };

	if (!unit->garbled_is_news)
		return;
	for (size_t i = 0; i < unit->garbled.size; i++)
		problem_append(&hex, " %02X", unit->garbled.bytes[i]);
	log_event(LOG_LEVEL_WARNING, "garbled",
	          "%s: a reply from unit %d on %s cannot be understood; its bytes are%s", node,
	          unit->settings.address, port, hex.text);
	unit->garbled_is_news = false;
}

static const char *why_no_reply(const struct port_spec *port)
{
	if (port->wire.medium == MODBUS_TCP)
		return "no reply; check its power, unit and framing, and the network";
	if (port->wire.medium == MODBUS_RTU_OVER_TCP)
		return "no reply; check its power, unit and framing, the network, and the "
		       "converter's wiring, baud and parity";
	return port->channel ? "no reply; check its power and the unit"
	                     : "no reply; check its power, the wiring, unit, baud and parity";
}

const char *complaints_why_silent(enum modbus_trouble trouble, const struct port_spec *port)
{
	switch (trouble) {
	case MODBUS_TROUBLE_STRAY_BYTES:
		if (port->wire.medium != MODBUS_SERIAL)
			return "bytes arrive, but not the reply; check port, framing and "
			       "timeout_ms, "
			       "and a converter's baud and parity";
		return "bytes arrive, but not the reply; check baud, parity, timeout_ms and the "
		       "wiring, and that no two starters have the same unit";
	case MODBUS_TROUBLE_ECHO:
		return explain_echo(port->wire.medium);
	case MODBUS_TROUBLE_NO_ECHO:
		return "the adapter does not echo what is sent; "
		       "check the wiring, or set echo = false";
	case MODBUS_TROUBLE_STATUS_REJECTED:
		return "it rejects the read of its status with an exception; check the map";
	case MODBUS_TROUBLE_STATUS_UNANSWERED:
		return "it answers some requests, but not the read of its status; "
		       "check the wiring, and try a longer timeout_ms or gap_ms";
	case MODBUS_TROUBLE_LATE_REPLY:
		return "replies arrive too late; raise timeout_ms, to more than a converter's own "
		       "timeout";
	case MODBUS_TROUBLE_GATEWAY:
		return "the converter in front of it gets no reply (exception 10 or 11); check the "
		       "starter's power and unit, and the converter's wiring, baud and parity";
	case MODBUS_TROUBLE_BUSY:
		return "it stays busy (exception 6); check whether a menu is open on its keypad";
	default:
		return why_no_reply(port);
	}
}

void complaints_log(const char *node, const struct port_spec *port, struct modbus_unit *unit,
                    struct complaints *said)
{
	const unsigned trouble = 1U << unit->trouble;

	log_garbled(node, port->name, unit);
	log_failure(node, &unit->failures.news);
	if (unit->health == MODBUS_ANSWERING && said->health != MODBUS_ANSWERING) {
		log_event(LOG_LEVEL_INFO, "answering", "%s: the starter (unit %d on %s) answers%s",
		          node, unit->settings.address, port->name,
		          said->has_answered ? " again" : "");
		said->has_answered = true;
		said->troubles = 0;
	} else if (unit->health == MODBUS_SILENT && !(said->troubles & trouble) &&
	           unit->trouble != MODBUS_TROUBLE_LINE_LOST) {
		log_event(LOG_LEVEL_WARNING, "silent",
		          "%s: the starter (unit %d on %s) is silent: %s", node,
		          unit->settings.address, port->name,
		          complaints_why_silent(unit->trouble, port));
		said->troubles |= trouble;
	}
	said->health = unit->health;
}

/* Such as "stop, register 40020 (holding 19), function 6". */
static const char *name_point(struct problem *text, const struct modbus_map *map,
                              enum starter_point point)
{
	problem_set(text, "%s", starter_points[point].name);
	if (map) {
		const struct modbus_entry *entry = &map->entries[point];
		const struct modbus_request write = modbus_rtu_write_of(entry, &entry->field);

		append_place(text, &write.span, modbus_rtu_function(&write));
	}
	return text->text;
}

static void log_slips(const char *node, struct starter *starter, const struct modbus_map *map)
{
	for (unsigned i = 0; i < STARTER_OUTPUT_COUNT; i++) {
		const enum starter_point point = (enum starter_point)(POINT_RELAY_1 + i);
		struct problem text;

		if (!(starter->slipped >> i & 1))
			continue;
		name_point(&text, map, point);
		problem_append(&text, ": it holds ");
		append_value(&text, point, starter->values[point]);
		problem_append(&text, " instead of ");
		append_value(&text, point, starter->debt.levels[i].wanted);
		log_event(LOG_LEVEL_WARNING, "write_failed",
		          "%s: the starter has not kept %s; writing it again. Check whether the "
		          "starter has restarted, or takes this value from another source",
		          node, text.text);
	}
	starter->slipped = 0;
}

/* A log line is `before`, the slot's last command and its register, then `after`. */
static const struct {
	enum starter_notice notice;
	enum starter_slot slot; /* SLOT_COUNT for none */
	enum log_level level;
	const char *event, *before, *after;
} lines[] = {
	{ STARTER_NOTICE_IN_LOCAL, SLOT_COUNT, LOG_LEVEL_WARNING, "start_refused",
	  "not starting: the starter is in local. ",
	  "Switch it to remote; then Run must go off and on again" },
	{ STARTER_NOTICE_START_FAILED, SLOT_COUNT, LOG_LEVEL_WARNING, "start_failed",
	  "the starter did not take a start; ", "it will not be repeated" },
	{ STARTER_NOTICE_START_EXPIRED, SLOT_START, LOG_LEVEL_WARNING, "start_failed",
	  "not starting: the line had no time within 2 s for ",
	  ". Start fewer motors at the same moment, look for silent starters on the line, "
	  "or use a higher baud rate" },
	{ STARTER_NOTICE_START_BEHIND_STOP, SLOT_STOP, LOG_LEVEL_WARNING, "start_failed",
	  "not starting: the starter has not yet acknowledged the last ",
	  ". Check that the starter takes commands from its serial port" },
	{ STARTER_NOTICE_START_LACKS_SPEED, SLOT_COUNT, LOG_LEVEL_WARNING, "start_failed",
	  "not starting: the drive has not taken its speed reference, and could run too "
	  "fast. ",
	  "If the drive has a minimum speed, give that as min of speed_reference in the "
	  "map" },
	{ STARTER_NOTICE_START_IGNORED, SLOT_START, LOG_LEVEL_WARNING, "start_failed",
	  "the starter has ignored ",
	  ": the motor does not run, so the start is withdrawn. Check that the starter "
	  "takes commands from its serial port. If it has a start delay, set "
	  "start_within_ms" },
	{ STARTER_NOTICE_TRIP_CUT_SHORT, SLOT_COUNT, LOG_LEVEL_INFO, "control_lost",
	  "stopping the motor now: ",
	  "the node is ending before its delayed trip for the lost connection" },
	{ STARTER_NOTICE_RUN_ENDED, SLOT_COUNT, LOG_LEVEL_INFO, "run_ended",
	  "the motor has stopped without a command from the gateway. ",
	  "Run must go off and on again to start it" },
	{ STARTER_NOTICE_STOP_UNCONFIRMED, SLOT_STOP, LOG_LEVEL_ERROR, "stop_unconfirmed",
	  "the starter has not confirmed ",
	  ": the stop is repeated until it does. If the motor runs, stop it by hand. "
	  "Check that the starter has power, and takes commands from its serial port" },
	{ STARTER_NOTICE_STOP_CONFIRMED, SLOT_COUNT, LOG_LEVEL_INFO, "stop_confirmed",
	  "the starter has now obeyed the stop", "" },
	{ STARTER_NOTICE_RESET_IGNORED, SLOT_RESET, LOG_LEVEL_WARNING, "write_failed",
	  "the starter is still tripped after ",
	  ". Remove the cause of the trip, and check that the starter takes commands from "
	  "its serial port" },
	{ STARTER_NOTICE_REMOTE_IGNORED, SLOT_REMOTE, LOG_LEVEL_WARNING, "write_failed",
	  "the starter is still in local after ", ". Switch it to remote at its keypad" },
	{ STARTER_NOTICE_STILL_TURNING, SLOT_COUNT, LOG_LEVEL_WARNING, "start_failed",
	  "not starting the other way: the motor has not stopped within 2 s. ",
	  "Give the command again when it is at rest" },
	{ STARTER_NOTICE_NOT_TURNED, SLOT_COUNT, LOG_LEVEL_WARNING, "run_ended",
	  "stopping the motor, because the PLC has changed its direction. ",
	  "Give the start command again to run the other way" },
	{ STARTER_NOTICE_WRONG_WAY, SLOT_START, LOG_LEVEL_ERROR, "start_failed",
	  "stopping the motor: it runs in the wrong direction after ",
	  ". Check that the starter allows this direction, and takes it from its serial "
	  "port" },
	{ STARTER_NOTICE_STRAY_START, SLOT_COUNT, LOG_LEVEL_WARNING, "start_failed",
	  "stopping the motor: a start that got no answer may have arrived late. ",
	  "For a minute, the starter's own Start key works only in local" },
	{ STARTER_NOTICE_TRIP_LACKING, SLOT_COUNT, LOG_LEVEL_WARNING, "trip_lacking",
	  "the PLC sees a fault, but the starter is only stopped, because its map has no "
	  "trip command. ",
	  "The starter's own Start key still works" },
	{ STARTER_NOTICE_TRIP_IGNORED, SLOT_TRIP, LOG_LEVEL_WARNING, "write_failed",
	  "the starter has not tripped after ",
	  ", so its own Start key may still work. Check that it takes commands from its "
	  "serial port" },
	{ STARTER_NOTICE_EXPIRED, SLOT_COUNT, LOG_LEVEL_WARNING, "write_failed",
	  "a request to the starter was dropped, because the line had no time for it. ",
	  "Look for silent starters on that line, or use a higher baud rate" },
};

void complaints_log_notices(const char *node, struct starter *starter, const struct modbus_map *map)
{
	for (size_t i = 0; i < COUNT(lines) && starter->notices; i++) {
		struct problem text;

		if (!(starter->notices & lines[i].notice))
			continue;
		log_event(lines[i].level, lines[i].event, "%s: %s%s%s", node, lines[i].before,
		          lines[i].slot == SLOT_COUNT
		                  ? ""
		                  : name_point(&text, map,
		                               starter->jobs.slots[lines[i].slot].request.point),
		          lines[i].after);
	}
	if (starter->slipped)
		log_slips(node, starter, map);
}
