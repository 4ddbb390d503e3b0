/* The life of a node's connections, as devicenet(7) describes it. */
#include "simulation/observer/watch.h"
#include "time/compare.h"

#include <stdlib.h>

enum {
	ACTION_TIME_OUT,
	ACTION_DELETE,
	ACTION_RESTART,
	ACTION_DEFER
};

static const uint8_t choices[LINK_END] = { 0, 0x01, CHOICE_POLL | CHOICE_CHANGE, 0x04,
	                                   CHOICE_CHANGE };

static void arm(struct watch *watch, enum instance instance)
{
	struct link *link = &watch->view.links[instance];
	const uint64_t period_us = 4 * MS * link->rate_ms;
	const uint64_t least_us = link->heard ? 0 : 10000 * MS;

	link->expires_us = run.now_us + time_later(period_us, least_us);
	if (period_us == 0 || (instance == LINK_CHANGE && watch->view.allocation & CHOICE_NO_ACKS))
		link->expires_us = NEVER;
	watch->next_us = time_earlier(watch->next_us, link->expires_us);
}

static void engage(struct watch *watch, enum instance instance)
{
	if (watch->view.links[instance].engaged)
		return;
	watch->view.links[instance].engaged = true;
	if (instance == LINK_POLL)
		judge_opened(watch, SOURCE_POLL,
		             layout_signals(watch->view.links[instance].consumed));
	if (instance == LINK_STROBE)
		judge_opened(watch, SOURCE_STROBE,
		             watch->dialect->strobe_runs ? BIT(SIGNAL_RUN) : 0);
}

static void disengage(struct watch *watch, enum instance instance, enum tally cause)
{
	static const enum source sources[] = { [LINK_EXPLICIT] = SOURCE_EXPLICIT,
		                               [LINK_POLL] = SOURCE_POLL,
		                               [LINK_STROBE] = SOURCE_STROBE };

	if (watch->view.links[instance].engaged && instance != LINK_CHANGE)
		judge_lost(watch, sources[instance], cause);
	watch->view.links[instance].engaged = false;
}

static void establish(struct watch *watch, enum instance instance)
{
	watch->view.links[instance].state = LINK_ESTABLISHED;
	watch->view.links[instance].heard = false;
	arm(watch, instance);
	engage(watch, instance);
}

static void end(struct watch *watch, enum instance instance, enum tally cause)
{
	if (watch->view.links[instance].state == LINK_ABSENT)
		return;
	disengage(watch, instance, cause);
	watch->view.links[instance].state = LINK_ABSENT;
	watch->view.allocation &= (uint8_t)~choices[instance];
	if (!(watch->view.allocation & CHOICE_CHANGE))
		watch->view.allocation &= (uint8_t)~CHOICE_NO_ACKS;
}

void links_cut(struct watch *watch, enum tally cause)
{
	for (enum instance instance = LINK_CHANGE; instance >= LINK_EXPLICIT; instance--)
		end(watch, instance, cause);
}

static void end_all_unless_established(struct watch *watch, enum tally cause)
{
	for (enum instance instance = LINK_EXPLICIT; instance < LINK_END; instance++)
		if (watch->view.links[instance].state == LINK_ESTABLISHED)
			return;
	links_cut(watch, cause);
}

/* Without poll, instances 2 and 4 share their fate. Any other instance is its own partner. */
static enum instance partner(struct watch *watch, enum instance instance)
{
	if (instance % 2 || !(watch->view.allocation & CHOICE_CHANGE) ||
	    watch->view.allocation & CHOICE_POLL)
		return instance;
	return instance == LINK_POLL ? LINK_CHANGE : LINK_POLL;
}

static void time_out(struct watch *watch, enum instance instance)
{
	const enum instance both[] = { instance, partner(watch, instance) };
	const uint8_t action = watch->view.links[instance].action;

	TRACE(watch->place, "observer: connection %u times out", instance);
	for (size_t i = 0; i < COUNT(both); i++) {
		if (watch->view.links[both[i]].state == LINK_ESTABLISHED) {
			disengage(watch, both[i], TALLY_STOP_TIMEOUT);
			arm(watch, both[i]);
			if (action == ACTION_TIME_OUT)
				watch->view.links[both[i]].state = LINK_TIMED_OUT;
		}
		if (action == ACTION_DELETE)
			end(watch, both[i], TALLY_STOP_TIMEOUT);
	}
	if (action == ACTION_DELETE && instance == LINK_POLL)
		end(watch, LINK_CHANGE, TALLY_STOP_TIMEOUT);
	if (action == ACTION_DEFER)
		watch->view.links[instance].state = LINK_DEFERRED;
	end_all_unless_established(watch, TALLY_STOP_TIMEOUT);
}

uint64_t links_time(struct watch *watch)
{
	uint64_t next_us = NEVER;

	for (enum instance instance = LINK_EXPLICIT; instance < LINK_END; instance++) {
		const struct link *link = &watch->view.links[instance];

		if (link->state == LINK_ESTABLISHED && run.now_us >= link->expires_us)
			time_out(watch, instance);
		if (link->state == LINK_ESTABLISHED)
			next_us = time_earlier(next_us, link->expires_us);
	}
	return next_us;
}

void links_allocate(struct watch *watch, uint8_t choice, uint8_t master)
{
	const struct dialect *dialect = watch->dialect;
	/* Poll and change of state share instance 2: the later one finds it as it is. */
	const bool shared = watch->view.links[LINK_POLL].state != LINK_TIMED_OUT &&
	                    (watch->view.allocation & CHOICE_POLL ||
	                     (watch->view.allocation & CHOICE_CHANGE &&
	                      watch->view.links[LINK_CHANGE].state != LINK_TIMED_OUT));

	watch->view.master = master;
	if (choice & CHOICE_CHANGE)
		watch->view.allocation &= (uint8_t)~CHOICE_NO_ACKS;
	watch->view.allocation |= choice;
	for (enum instance instance = LINK_EXPLICIT; instance < LINK_END; instance++) {
		struct link *link = &watch->view.links[instance];

		if (!(choice & choices[instance]) || (instance == LINK_POLL && shared))
			continue;
		disengage(watch, instance, TALLY_STOP_RELEASE);
		*link = (struct link){ .state = LINK_CONFIGURING,
			               .consumed = dialect->outputs,
			               .produced = dialect->inputs };
		if (instance == LINK_EXPLICIT) {
			link->rate_ms = 2500;
			link->action = ACTION_DELETE;
			establish(watch, instance);
		}
	}
}

void links_release(struct watch *watch, uint8_t choice)
{
	watch->view.allocation &= (uint8_t) ~(choice & ~CHOICE_NO_ACKS);
	for (enum instance instance = LINK_CHANGE; instance >= LINK_EXPLICIT; instance--)
		if (!(watch->view.allocation & choices[instance]))
			end(watch, instance, TALLY_STOP_RELEASE);
	if (choice & CHOICE_POLL && watch->view.links[LINK_POLL].state == LINK_ESTABLISHED) {
		disengage(watch, LINK_POLL, TALLY_STOP_RELEASE);
		arm(watch, LINK_POLL);
	}
	end_all_unless_established(watch, TALLY_STOP_RELEASE);
}

/* The node has accepted the path, so it is one of the forms that devicenet(7) lists. */
static const struct layout *named(struct watch *watch, const struct layout *layouts,
                                  const uint8_t *path, size_t size)
{
	struct path assembly = { 0x04, 0, 3 };

	if (size == 0)
		return NULL;
	if (size == 3)
		assembly.instance = (uint16_t)strtoul(
			(const char[]){ (char)path[1], (char)path[2], '\0' }, NULL, 16);
	else
		assembly.instance = path[path[0] == 0x21 ? 4 : 3];
	if (!layout_at(layouts, assembly))
		run_fail(watch->place, "the node has an assembly that the observer does not know");
	return layout_at(layouts, assembly);
}

void links_set(struct watch *watch, enum instance instance, uint8_t attribute, const uint8_t *data,
               size_t size)
{
	struct link *link = &watch->view.links[instance];

	if (attribute == 12)
		link->action = data[0];
	if (attribute == 14 && size > 0)
		link->produced = named(watch, watch->dialect->inputs, data, size);
	if (attribute == 16)
		link->consumed = named(watch, watch->dialect->outputs, data, size);
	if (attribute != 9)
		return;
	link->rate_ms = (uint16_t)(data[0] | data[1] << 8);
	if (link->state == LINK_CONFIGURING)
		establish(watch, instance);
	else
		arm(watch, instance);
}

static void reset(struct watch *watch, enum instance instance)
{
	if (watch->view.links[instance].state != LINK_TIMED_OUT) {
		arm(watch, instance);
		return;
	}
	establish(watch, instance);
	if (watch->view.links[partner(watch, instance)].state == LINK_TIMED_OUT)
		establish(watch, partner(watch, instance));
}

/* Instance 0 is the class, whose Reset reaches them all. */
void links_reset(struct watch *watch, enum instance instance)
{
	for (enum instance each = LINK_EXPLICIT; each < LINK_END; each++)
		if ((instance == 0 || instance == each) &&
		    watch->view.links[each].state >= LINK_ESTABLISHED)
			reset(watch, each);
}

void links_heard(struct watch *watch, enum instance instance)
{
	watch->view.links[instance].state = LINK_ESTABLISHED;
	watch->view.links[instance].heard = true;
	arm(watch, instance);
	engage(watch, instance);
}
