#include "scenario/prop_links.h"

#include <stdlib.h>

enum {
	ACTION_TIME_OUT,
	ACTION_DELETE,
	ACTION_RESTART,
	ACTION_DEFER
};

struct prop_view prop_view;
static struct prop_link *const links = prop_view.links;

static const uint8_t choices[LINK_END] = { 0, 0x01, CHOICE_POLL | CHOICE_CHANGE, 0x04,
	                                   CHOICE_CHANGE };

static void arm(enum prop_instance instance)
{
	struct prop_link *link = &links[instance];
	const uint64_t period_us = 4 * PROP_MS * link->rate_ms;
	const uint64_t least_us = link->heard ? 0 : 10000 * PROP_MS;

	link->expires_us = prop.now_us + (period_us > least_us ? period_us : least_us);
	if (period_us == 0 || (instance == LINK_CHANGE && prop_view.allocation & CHOICE_NO_ACKS))
		link->expires_us = PROP_NEVER;
}

static void engage(enum prop_instance instance)
{
	if (links[instance].engaged)
		return;
	links[instance].engaged = true;
	if (instance == LINK_POLL)
		prop_rules_opened(SOURCE_POLL, prop_carried(links[instance].consumed));
	if (instance == LINK_STROBE)
		prop_rules_opened(SOURCE_STROBE,
		                  prop_view.dialect->strobe_runs ? PROP_BIT(SIGNAL_RUN) : 0);
}

static void disengage(enum prop_instance instance, enum prop_tally cause)
{
	static const enum prop_source sources[] = { [LINK_EXPLICIT] = SOURCE_EXPLICIT,
		                                    [LINK_POLL] = SOURCE_POLL,
		                                    [LINK_STROBE] = SOURCE_STROBE };

	if (links[instance].engaged && instance != LINK_CHANGE)
		prop_rules_lost(sources[instance], cause);
	links[instance].engaged = false;
}

static void establish(enum prop_instance instance)
{
	links[instance].state = LINK_ESTABLISHED;
	links[instance].heard = false;
	arm(instance);
	engage(instance);
}

static void end(enum prop_instance instance, enum prop_tally cause)
{
	if (links[instance].state == LINK_ABSENT)
		return;
	disengage(instance, cause);
	links[instance].state = LINK_ABSENT;
	prop_view.allocation &= (uint8_t)~choices[instance];
	if (!(prop_view.allocation & CHOICE_CHANGE))
		prop_view.allocation &= (uint8_t)~CHOICE_NO_ACKS;
}

void prop_wire_cut(enum prop_tally cause)
{
	for (enum prop_instance instance = LINK_CHANGE; instance >= LINK_EXPLICIT; instance--)
		end(instance, cause);
}

static void end_all_unless_established(enum prop_tally cause)
{
	for (enum prop_instance instance = LINK_EXPLICIT; instance < LINK_END; instance++)
		if (links[instance].state == LINK_ESTABLISHED)
			return;
	prop_wire_cut(cause);
}

/* Without poll, instances 2 and 4 share their fate. Any other instance is its own partner. */
static enum prop_instance partner(enum prop_instance instance)
{
	if (instance % 2 || !(prop_view.allocation & CHOICE_CHANGE) ||
	    prop_view.allocation & CHOICE_POLL)
		return instance;
	return instance == LINK_POLL ? LINK_CHANGE : LINK_POLL;
}

static void time_out(enum prop_instance instance)
{
	const enum prop_instance both[] = { instance, partner(instance) };
	const uint8_t action = links[instance].action;

	prop_note("  observer: timeout of instance", instance);
	for (size_t i = 0; i < PROP_COUNT(both); i++) {
		if (links[both[i]].state == LINK_ESTABLISHED) {
			disengage(both[i], TALLY_STOP_TIMEOUT);
			arm(both[i]);
			if (action == ACTION_TIME_OUT)
				links[both[i]].state = LINK_TIMED_OUT;
		}
		if (action == ACTION_DELETE)
			end(both[i], TALLY_STOP_TIMEOUT);
	}
	if (action == ACTION_DELETE && instance == LINK_POLL)
		end(LINK_CHANGE, TALLY_STOP_TIMEOUT);
	if (action == ACTION_DEFER)
		links[instance].state = LINK_DEFERRED;
	end_all_unless_established(TALLY_STOP_TIMEOUT);
}

uint64_t prop_wire_time(void)
{
	uint64_t next_us = PROP_NEVER;

	prop_rules_time();
	for (enum prop_instance instance = LINK_EXPLICIT; instance < LINK_END; instance++) {
		const struct prop_link *link = &links[instance];

		if (link->state == LINK_ESTABLISHED && prop.now_us >= link->expires_us)
			time_out(instance);
		if (link->state == LINK_ESTABLISHED)
			next_us = prop_earlier(next_us, link->expires_us);
	}
	return next_us;
}

void prop_links_allocate(uint8_t choice, uint8_t master)
{
	const struct prop_dialect *dialect = prop_view.dialect;
	/* Poll and change of state share instance 2: the later one finds it as it is. */
	const bool shared = links[LINK_POLL].state != LINK_TIMED_OUT &&
	                    (prop_view.allocation & CHOICE_POLL ||
	                     (prop_view.allocation & CHOICE_CHANGE &&
	                      links[LINK_CHANGE].state != LINK_TIMED_OUT));

	prop_view.master = master;
	if (choice & CHOICE_CHANGE)
		prop_view.allocation &= (uint8_t)~CHOICE_NO_ACKS;
	prop_view.allocation |= choice;
	for (enum prop_instance instance = LINK_EXPLICIT; instance < LINK_END; instance++) {
		struct prop_link *link = &links[instance];

		if (!(choice & choices[instance]) || (instance == LINK_POLL && shared))
			continue;
		disengage(instance, TALLY_STOP_RELEASE);
		*link = (struct prop_link){ .state = LINK_CONFIGURING,
			                    .consumed = dialect->outputs,
			                    .produced = dialect->inputs };
		if (instance == LINK_EXPLICIT) {
			link->rate_ms = 2500;
			link->action = ACTION_DELETE;
			establish(instance);
		}
	}
}

void prop_links_release(uint8_t choice)
{
	prop_view.allocation &= (uint8_t) ~(choice & ~CHOICE_NO_ACKS);
	for (enum prop_instance instance = LINK_CHANGE; instance >= LINK_EXPLICIT; instance--)
		if (!(prop_view.allocation & choices[instance]))
			end(instance, TALLY_STOP_RELEASE);
	if (choice & CHOICE_POLL && links[LINK_POLL].state == LINK_ESTABLISHED) {
		disengage(LINK_POLL, TALLY_STOP_RELEASE);
		arm(LINK_POLL);
	}
	end_all_unless_established(TALLY_STOP_RELEASE);
}

/* The node has accepted the path, so it is one of the forms that devicenet(7) lists. */
static const struct prop_layout *named(const struct prop_layout *layouts, const uint8_t *path,
                                       size_t size)
{
	struct prop_path assembly = { 0x04, 0, 3 };

	if (size == 0)
		return NULL;
	if (size == 3)
		assembly.instance = (uint16_t)strtoul(
			(const char[]){ (char)path[1], (char)path[2], '\0' }, NULL, 16);
	else
		assembly.instance = path[path[0] == 0x21 ? 4 : 3];
	if (!prop_find_layout(layouts, assembly))
		prop_fail("the node has an assembly that the observer does not know");
	return prop_find_layout(layouts, assembly);
}

void prop_links_set(enum prop_instance instance, uint8_t attribute, const uint8_t *data,
                    size_t size)
{
	struct prop_link *link = &links[instance];

	if (attribute == 12)
		link->action = data[0];
	if (attribute == 14)
		link->produced = named(prop_view.dialect->inputs, data, size);
	if (attribute == 16)
		link->consumed = named(prop_view.dialect->outputs, data, size);
	if (attribute != 9)
		return;
	link->rate_ms = (uint16_t)(data[0] | data[1] << 8);
	if (link->state == LINK_CONFIGURING)
		establish(instance);
	else
		arm(instance);
}

void prop_links_reset(enum prop_instance instance)
{
	if (links[instance].state != LINK_TIMED_OUT) {
		arm(instance);
		return;
	}
	establish(instance);
	if (links[partner(instance)].state == LINK_TIMED_OUT)
		establish(partner(instance));
}

void prop_links_heard(enum prop_instance instance)
{
	links[instance].state = LINK_ESTABLISHED;
	links[instance].heard = true;
	arm(instance);
	engage(instance);
}
