/* A backend that is slow, loses messages, and takes a request or a status in several steps. */
#include "scenario/prop_plant.h"

#include "starter/backend.h"

#define LIFETIME_US (800 * PROP_MS)
#define STATUS_PERIOD_US (40 * PROP_MS)

static struct direct {
	struct starter *starter;
	enum {
		FREE,
		PREPARING,
		REQUESTING,
		SAMPLING,
		COMPLETING
	} line;
	uint64_t free_us;
	enum prop_fate fate;

	bool holds;
	struct starter_request request;
	unsigned steps;

	bool sampled;
	struct prop_status status;
	uint64_t status_due_us;
} direct;

static enum prop_signal motion_of(enum starter_point point)
{
	static const enum prop_signal motions[POINT_COUNT] = {
		[POINT_START] = SIGNAL_RUN,
		[POINT_START_SET_1] = SIGNAL_RUN,
		[POINT_START_SET_2] = SIGNAL_RUN,
		[POINT_START_REVERSE] = SIGNAL_REVERSE,
		[POINT_START_MOTOR_1] = SIGNAL_MOTOR_1,
		[POINT_START_MOTOR_2] = SIGNAL_MOTOR_2,
		[POINT_START_MOTOR_3] = SIGNAL_MOTOR_3,
		[POINT_JOG_FORWARD] = SIGNAL_JOG_FORWARD,
		[POINT_JOG_REVERSE] = SIGNAL_JOG_REVERSE,
		[POINT_HEAT] = SIGNAL_HEAT,
		[POINT_HOLD] = SIGNAL_HOLD,
		[POINT_CLEAN_AUTO] = SIGNAL_CLEAN_AUTO,
		[POINT_CLEAN_FORWARD] = SIGNAL_CLEAN_FORWARD,
		[POINT_CLEAN_REVERSE] = SIGNAL_CLEAN_REVERSE,
	};

	return motions[point];
}

static bool holds_stop(void)
{
	return direct.request.point == POINT_STOP || direct.request.point == POINT_QUICK_STOP;
}

static void attach(struct starter *starter, const struct modbus_map *map, bool is_mx)
{
	(void)map;
	(void)is_mx;
	direct = (struct direct){ .starter = starter };
	starter_attach(starter, STARTER_ANY_FAMILY, LIFETIME_US);
}

static void finish(enum starter_result result)
{
	prop_note("backend: result", result);
	if (motion_of(direct.request.point) && result != STARTER_PENDING)
		prop_rules_start_ended(result == STARTER_REFUSED);
	if (motion_of(direct.request.point) && result != STARTER_DONE)
		prop_rules_start_failed();
	if (holds_stop())
		prop_rules_stop_ended();
	direct.holds = false;
	starter_finish(direct.starter, &direct.request, result, direct.request.value, prop.now_us);
}

static void occupy(unsigned purpose)
{
	direct.line = purpose;
	direct.fate = prop_plant_fate();
	direct.free_us = prop.now_us + 1 + prop_below(prop_plant.slowest_us);
}

static void send_request(void)
{
	const enum starter_point point = direct.request.point;
	const bool obeyed = direct.fate == FATE_GOOD || direct.fate == FATE_REPLY_LOST;

	prop_note(starter_points[point].name, direct.fate);
	if (motion_of(point)) {
		prop_rules_start_sent(motion_of(point));
		if (obeyed && !prop_plant_start() && direct.fate == FATE_GOOD)
			direct.fate = FATE_REFUSED;
	} else if (holds_stop()) {
		prop_rules_stop_sent();
		if (obeyed)
			prop_plant_stop(point == POINT_QUICK_STOP);
	} else {
		prop_rules_other_sent();
		if (obeyed && point == POINT_FAULT_RESET)
			prop_plant.tripped = false;
	}
}

/* Returns true if that has ended the request. */
static bool step(void)
{
	if (!starter_wants(direct.starter, &direct.request, prop.now_us)) {
		finish(prop_chance(50) ? STARTER_DONE : STARTER_NO_ANSWER);
		return true;
	}
	if (!holds_stop() && starter_urgency(direct.starter, prop.now_us) == STARTER_URGENCY_STOP) {
		finish(STARTER_PENDING);
		return true;
	}
	occupy(direct.steps > 0 ? PREPARING : REQUESTING);
	if (direct.steps > 0)
		direct.steps--;
	else
		send_request();
	return false;
}

static void ask_for_status(void)
{
	occupy(direct.sampled ? COMPLETING : SAMPLING);
	if (direct.sampled)
		return;
	direct.status = prop_plant_status();
	prop_note("backend: samples the status", 0);
}

static bool send(uint64_t *deadline_us)
{
	const enum starter_urgency urgency = starter_urgency(direct.starter, prop.now_us);
	const bool status_due = prop.now_us >= direct.status_due_us;

	if (direct.line == FREE && !direct.holds &&
	    (urgency == STARTER_URGENCY_STOP || !status_due || prop_chance(60))) {
		direct.holds = starter_take(direct.starter, &direct.request, prop.now_us);
		direct.steps = !direct.holds || holds_stop() ? 0 : prop_below(3);
		if (!direct.holds)
			prop_rules_no_work();
		else if (urgency == STARTER_URGENCY_STOP && !holds_stop())
			prop_fail("rule 4: other work is handed out while a stop is due");
	}
	if (direct.line == FREE && direct.holds && step())
		return true;
	if (direct.line == FREE && status_due)
		ask_for_status();
	*deadline_us = direct.line == FREE ? direct.status_due_us : direct.free_us;
	return false;
}

static void report_status(void)
{
	const struct prop_status status = direct.status;
	const struct starter_status report = {
		.ready = status.ready,
		.running = status.energised,
		.stopping = status.stopping,
		.tripped = status.tripped,
		.fault.cause = status.tripped ? STARTER_CAUSE_GROUND_FAULT : STARTER_CAUSE_NONE,
	};

	prop_trace("backend: ready, on, stopping, tripped", 0,
	           (const uint8_t[]){ status.ready, status.energised, status.stopping,
	                              status.tripped },
	           4);
	prop_rules_status(status);
	starter_report_status(direct.starter, &report, status.sampled_us, prop.now_us);
	starter_report(direct.starter, POINT_CURRENT, status.energised ? 420 : 0, prop.now_us);
	starter_report(direct.starter, POINT_CURRENT_L1, status.energised ? 420 : 0, prop.now_us);
	direct.sampled = false;
	direct.status_due_us = prop.now_us + STATUS_PERIOD_US;
}

static bool receive(void)
{
	const bool lost = direct.fate == FATE_REQUEST_LOST || direct.fate == FATE_REPLY_LOST;
	const unsigned purpose = direct.line;

	if (purpose == FREE || prop.now_us < direct.free_us)
		return false;
	direct.line = FREE;
	if (lost && prop_chance(60)) {
		direct.sampled = false; /* it is tried again */
		return false;
	}
	if (lost) {
		if (direct.holds)
			finish(STARTER_NO_ANSWER);
		direct.sampled = false;
		direct.status_due_us = prop.now_us + STATUS_PERIOD_US;
		if (prop_chance(20)) {
			prop_rules_silence();
			starter_report_silence(direct.starter, prop.now_us);
		}
	} else if (purpose == REQUESTING) {
		finish(direct.fate == FATE_REFUSED ? STARTER_REFUSED : STARTER_DONE);
	} else if (purpose == COMPLETING) {
		report_status();
	} else {
		direct.sampled |= purpose == SAMPLING;
		return false;
	}
	return true;
}

const struct prop_backend prop_direct_backend = { LIFETIME_US, true, attach, receive, send };
