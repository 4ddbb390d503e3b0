#include "devicenetd/control/operator.h"

#include "common/message/problem.h"
#include "devicenetd/explain/exception.h"
#include "devicenetd/explain/wire.h"

#define CONFIRM_LIMIT_US 3000000
/* The pause before a controller is restarted, and the address check. */
#define REJOIN_LIMIT_US 6000000

/* One call of operator_act(). */
struct act {
	struct node *node;
	struct starter *starter;
	const char *name;
	const struct control_request *request;
	struct operator_task *task;
	struct problem *words;
	bool is_first;
	uint64_t now_us;
};

static enum operator_outcome say(const struct act *act, enum operator_outcome outcome,
                                 const char *text)
{
	problem_set(act->words, "%s: %s", act->name, text);
	return outcome;
}

static bool is_overdue(const struct act *act, uint64_t limit_us)
{
	return act->now_us - act->task->began_us >= limit_us + act->starter->slack_us;
}

bool operator_peek(struct starter *starter, enum starter_point point, int32_t *value,
                   uint64_t now_us)
{
	const struct starter_status *status = starter_status(starter, now_us);
	const int32_t flags[POINT_FAULT_CODE + 1] = {
		[POINT_READY] = status->ready,
		[POINT_RUNNING] = status->running,
		[POINT_AT_SPEED] = status->at_speed,
		[POINT_STOPPING] = status->stopping,
		[POINT_TRIPPED] = status->tripped,
		[POINT_WARNING] = status->warning,
		[POINT_OVERLOAD_LOCKOUT] = status->overload_lockout,
		[POINT_IN_LOCAL] = status->in_local,
		[POINT_REVERSING] = status->reversing,
		[POINT_JOGGING] = status->jogging,
		[POINT_HEATING] = status->heating,
		[POINT_HOLDING] = status->holding,
		[POINT_DECELERATING] = status->decelerating,
		[POINT_FAULT_CAUSE] = (int32_t)status->fault.cause,
		[POINT_FAULT_CODE] = status->fault.code,
	};

	if (!(starter->access[point] & STARTER_READABLE) || starter_is_silent(starter) ||
	    point == POINT_NUMBERED || point == POINT_REGISTER)
		return false;
	if (starter_points[point].kind != STARTER_KIND_STATUS)
		return starter_peek(starter, point, value);
	*value = flags[point];
	return true;
}

/* A write rewrites the whole register, so it would also repeat a run bit that was left on. */
static bool shares_a_start(const struct modbus_map *map, enum starter_point point)
{
	const struct modbus_entry *entry = &map->entries[point];

	for (enum starter_point start = 0; starter_point_moves(start); start++) {
		const struct modbus_span *span = &map->entries[start].field.span;

		if (map->entries[start].access && entry->access &&
		    (modbus_span_overlaps(span, &entry->field.span) ||
		     (entry->has_enable && modbus_span_overlaps(span, &entry->enable.span))))
			return true;
	}
	return false;
}

/* NULL if it may be set. What is not known to be harmless is refused. */
static const char *why_not_set(const struct node_config *node, enum starter_point point)
{
	const bool is_real = node->backend != BACKEND_SIM;

	switch (starter_points[point].kind) {
	case STARTER_KIND_STATUS:
	case STARTER_KIND_MEASUREMENT:
		return "can only be read";
	case STARTER_KIND_SIMULATION:
		if (is_real && (point == POINT_SIM_KEY || point == POINT_SIM_INPUTS))
			return "cannot be set on a Modbus starter, because that could start a "
			       "motor";
		break;
	case STARTER_KIND_PARAMETER:
	case STARTER_KIND_COUNTER:
	case STARTER_KIND_CLOCK:
		break;
	default:
		return "is not a setting; devicenetctl sends nothing that could start a motor";
	}
	return is_real && shares_a_start(node->modbus.map, point)
	               ? "shares its register with a start, which devicenetctl never writes"
	               : NULL;
}

static enum operator_outcome refuse_point(const struct act *act, enum starter_point point,
                                          const char *text)
{
	problem_set(act->words, "%s: %s %s", act->name, starter_points[point].name, text);
	return OPERATOR_FAILED;
}

static enum operator_outcome explain(const struct act *act, enum starter_point point,
                                     enum starter_result result)
{
	const struct starter_limits limits = act->starter->limits[point];

	switch (result) {
	case STARTER_DONE:
		return OPERATOR_DONE;
	case STARTER_PENDING:
		return OPERATOR_PENDING;
	case STARTER_UNSUPPORTED:
		return refuse_point(act, point,
		                    starter_points[point].kind == STARTER_KIND_SIMULATION
		                            ? "is only for a simulated starter, with the backend "
		                              "or the map \"sim\""
		                            : "is not in this starter's map");
	case STARTER_READ_ONLY:
		return refuse_point(act, point, "can only be read");
	case STARTER_BAD_VALUE:
		refuse_point(act, point, "cannot take that value on this starter");
		control_append_range(act->words, point, limits.min, limits.max);
		return OPERATOR_FAILED;
	case STARTER_NO_ANSWER:
		return say(act, OPERATOR_FAILED, "the starter does not answer");
	default:
		return refuse_point(act, point, "is refused by the starter in its present state");
	}
}

/* Returns true, and writes the message, if the starter accepted a write but holds another value. */
static bool explain_other_value(const struct act *act, enum starter_point point,
                                enum starter_result result)
{
	const struct starter_point_info *info = &starter_points[point];
	const unsigned kind = act->node->unit.failures.told[point][true].kind;
	const bool is_clamped = result == STARTER_BAD_VALUE && kind == MODBUS_FAILURE_ALTERED;
	const bool is_unkept = result == STARTER_REFUSED && kind == MODBUS_FAILURE_NOT_KEPT;
	int32_t held;

	if (!(is_clamped || is_unkept) || !starter_peek(act->starter, point, &held))
		return false;
	problem_set(act->words,
	            "%s: the starter has not kept the new value of %s, and %s %.*f%s%s; %s",
	            act->name, info->name, is_clamped ? "has changed it to" : "still holds",
	            info->decimals, control_value_in_units(point, held), info->unit[0] ? " " : "",
	            info->unit,
	            is_clamped ? "check the range that the starter allows"
	                       : "check that its parameters are not locked, and that the value is "
	                         "in range");
	return true;
}

static enum operator_outcome explain_register(const struct act *act, enum starter_result result)
{
	const struct modbus_told *failure = &act->node->unit.failures.told[POINT_REGISTER][false];
	struct problem name;

	if (result == STARTER_DONE || result == STARTER_PENDING)
		return explain(act, POINT_REGISTER, result);
	problem_set(act->words, "%s: %s: ", act->name, explain_span(&act->request->span, &name));
	if (result == STARTER_NO_ANSWER)
		problem_append(act->words, "the starter does not answer");
	else if (failure->kind == MODBUS_FAILURE_EXCEPTION &&
	         failure->number == act->request->span.address)
		problem_append(act->words, "exception %u (%s)", failure->exception,
		               explain_exception(failure->exception).name);
	else
		problem_append(act->words, "the starter refuses it; see the log");
	return OPERATOR_FAILED;
}

static struct modbus_entry entry_at(const struct modbus_span *span)
{
	return (struct modbus_entry){
		.access = STARTER_READABLE,
		.field = { *span, .width = modbus_table_holds_bits(span->table) ? 1 : 16 },
		.multiplier = 1,
		.divisor = 1,
		.max = UINT16_MAX,
	};
}

/* Writes the task's value, or reads it. */
static enum operator_outcome transfer(const struct act *act, enum starter_point point, bool write)
{
	struct operator_task *task = act->task;
	struct modbus_entry *place = &host_node_of(act->node)->operators_register;
	const struct starter_ask ask = { .client = STARTER_CLIENT_OPERATOR,
		                         .place = place,
		                         .resumed = task->has_turn,
		                         .now_us = act->now_us };
	enum starter_result result;

	if (!task->has_turn && host_node_of(act->node)->operator_is_asking)
		return is_overdue(act, CONFIRM_LIMIT_US)
		               ? say(act, OPERATOR_FAILED,
		                     "the starter is busy with other requests")
		               : OPERATOR_PENDING;
	if (point == POINT_REGISTER)
		*place = entry_at(&act->request->span);
	result = write ? starter_write(act->starter, point, task->value, ask)
	               : starter_read(act->starter, point, &task->value, ask);
	task->has_turn = host_node_of(act->node)->operator_is_asking = result == STARTER_PENDING;
	if (write && ask.resumed && explain_other_value(act, point, result))
		return OPERATOR_FAILED;
	return point == POINT_REGISTER ? explain_register(act, result)
	                               : explain(act, point, result);
}

static enum operator_outcome read_register(const struct act *act)
{
	if (!node_spec_is_real(&act->node->spec))
		return say(act, OPERATOR_FAILED,
		           "the starter is simulated, so it has no registers; get a point by its "
		           "name");
	return transfer(act, POINT_REGISTER, false);
}

static enum operator_outcome get(const struct act *act, enum starter_point point)
{
	const enum starter_point_kind kind = starter_points[point].kind;

	if (kind == STARTER_KIND_COMMAND || kind == STARTER_KIND_NUMBERED ||
	    kind == STARTER_KIND_REGISTER)
		return refuse_point(act, point, "has no value to read");
	if (kind != STARTER_KIND_STATUS)
		return transfer(act, point, false);
	if (operator_peek(act->starter, point, &act->task->value, act->now_us))
		return OPERATOR_DONE;
	return explain(act, point,
	               starter_is_silent(act->starter) ? STARTER_NO_ANSWER : STARTER_UNSUPPORTED);
}

static enum operator_outcome set(const struct act *act, enum starter_point point, int32_t value)
{
	const struct starter_point_info *info = &starter_points[point];
	const char *objection = why_not_set(act->node->spec.origin, point);
	enum operator_outcome outcome;

	if (objection)
		return refuse_point(act, point, objection);
	act->task->value = value;
	outcome = transfer(act, point, true);
	if (outcome != OPERATOR_DONE)
		return outcome;
	report_operator(act->node, "set %s to %.*f%s%s", info->name, info->decimals,
	                control_value_in_units(point, value), info->unit[0] ? " " : "", info->unit);
	if (point == POINT_SIM_TRIP || point == POINT_SIM_TRIP_CODE || point == POINT_SIM_KEY)
		return say(act, OPERATOR_DONE, "the simulated starter has accepted the command");
	starter_peek(act->starter, point, &act->task->value); /* as the starter has rounded it */
	return OPERATOR_DONE;
}

static enum operator_outcome switch_to(const struct act *act, enum starter_point place)
{
	const bool is_local = place == POINT_LOCAL;
	enum operator_outcome outcome;

	/*
	 * A starter that acts on levels may still have our run bit on, and would obey it again when
	 * it is back in remote.
	 */
	if (act->is_first && starter_own_motion(act->starter) &&
	    starter_is_stopped(act->starter, act->now_us)) {
		starter_note_stop(act->starter, STARTER_REASON_OPERATOR);
		starter_halt(act->starter, act->now_us);
	}
	act->task->value = 1;
	outcome = transfer(act, place, true);
	if (outcome != OPERATOR_DONE)
		return outcome;
	report_operator(act->node, "switched the starter to %s", starter_points[place].name);
	return say(act, OPERATOR_DONE, is_local ? "switched to local" : "switched to remote");
}

static enum operator_outcome stop(const struct act *act)
{
	if (!starter_offers(act->starter, POINT_STOP))
		return explain(act, POINT_STOP, STARTER_UNSUPPORTED);
	if (act->is_first) {
		report_operator(act->node, "stopped the motor");
		starter_note_stop(act->starter, STARTER_REASON_OPERATOR);
		starter_halt(act->starter, act->now_us);
	}
	if (starter_owes_stop(act->starter))
		return is_overdue(act, CONFIRM_LIMIT_US)
		               ? say(act, OPERATOR_FAILED,
		                     "the starter has not confirmed the stop, "
		                     "and the motor may still be running; "
		                     "the stop is repeated until it does")
		               : OPERATOR_PENDING;
	if (starter_own_motion(act->starter))
		return say(act, OPERATOR_FAILED, "the master has started the motor again");
	return say(act, OPERATOR_DONE,
	           starter_status(act->starter, act->now_us)->running
	                   ? "the starter has confirmed the stop, and is slowing the motor"
	                   : "the starter has confirmed the stop");
}

static bool is_silenced(enum dn_state state)
{
	return state == DN_DUPLICATE_MAC || state == DN_BUS_OFF_FAULT;
}

static void begin_reset(const struct act *act)
{
	const enum dn_state state = dn_node_status(act->node->slave).state;
	struct operator_task *task = act->task;

	task->revives = is_silenced(state) || state == DN_NO_BUS;
	task->resets = (starter_status(act->starter, act->now_us)->tripped ||
	                starter_trouble(act->starter) == STARTER_TROUBLE_COMMAND) &&
	               !starter_is_silent(act->starter);
	if (task->revives || task->resets)
		report_operator(act->node, "asked for a reset");
	if (task->revives)
		gateway_revive(act->node->gateway, act->node, act->now_us);
	if (task->resets)
		starter_reset_trip(act->starter, act->now_us);
}

static const char *rejoining_in_words(enum dn_state state)
{
	if (state == DN_ON_LINE)
		return "on line again";
	if (state == DN_DUPLICATE_MAC)
		return "another device still has its MAC ID";
	return state == DN_BUS_OFF_FAULT ? "bus-off again" : "still waiting for the bus";
}

static enum operator_outcome reset(const struct act *act)
{
	const struct starter_status *status = starter_status(act->starter, act->now_us);
	const enum dn_state state = dn_node_status(act->node->slave).state;
	const struct operator_task *task = act->task;
	const enum starter_trouble trouble = starter_trouble(act->starter);
	const bool is_out = task->revives && state != DN_ON_LINE;

	if ((is_out && !is_silenced(state) && !is_overdue(act, REJOIN_LIMIT_US)) ||
	    (task->resets &&
	     (status->tripped || starter_jobs_busy(&act->starter->jobs, SLOT_RESET)) &&
	     !is_overdue(act, CONFIRM_LIMIT_US)))
		return OPERATOR_PENDING;
	problem_set(act->words, "%s: ", act->name);
	if (task->revives)
		problem_append(act->words, "%s; ", rejoining_in_words(state));
	if (starter_is_silent(act->starter))
		problem_append(act->words, "the starter is silent, which no reset can cure");
	else if (status->tripped)
		problem_append(act->words, "the starter is still tripped: %s",
		               starter_cause_names[status->fault.cause]);
	else if (trouble != STARTER_TROUBLE_NONE)
		problem_append(act->words, "the starter still has not obeyed %s; see the log",
		               trouble == STARTER_TROUBLE_STOP ? "a stop" : "a command");
	else
		problem_append(act->words, "the starter %s",
		               task->resets ? "has been reset" : "is not tripped");
	return is_out || status->tripped || trouble != STARTER_TROUBLE_NONE ? OPERATOR_FAILED
	                                                                    : OPERATOR_DONE;
}

static enum operator_outcome dispatch(const struct act *act)
{
	const struct control_request *request = act->request;

	switch (request->verb) {
	case CONTROL_GET:
		return get(act, request->point);
	case CONTROL_READ:
		return read_register(act);
	case CONTROL_SET:
		return set(act, request->point, request->value);
	case CONTROL_SWITCH:
		return switch_to(act, request->point);
	case CONTROL_RESET:
		if (act->is_first)
			begin_reset(act);
		return reset(act);
	default:
		return stop(act);
	}
}

enum operator_outcome operator_act(struct node *node, const struct control_request *request,
                                   struct operator_task *task, struct problem *words,
                                   uint64_t now_us)
{
	const struct act act = {
		.node = node,
		.starter = &node->starter,
		.name = node->spec.name,
		.request = request,
		.task = task,
		.words = words,
		.is_first = task->began_us == 0,
		.now_us = now_us,
	};
	enum operator_outcome outcome;

	if (act.is_first)
		task->began_us = now_us;
	outcome = dispatch(&act);
	gateway_run_node(node->gateway, node, now_us);
	return outcome;
}
