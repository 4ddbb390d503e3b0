#include "devicenetd/member.h"

#include "common/clock.h"
#include "common/problem.h"
#include "devicenetd/bus.h"
#include "devicenetd/modbus_port.h"

#include <stdlib.h>

void member_run(struct member *member, uint64_t now_us)
{
	struct station *station = member->station;
	uint64_t deadline_us;

	if (member->save_failed) {
		member->save_failed = false;
		dn_node_saved(station->node, false, now_us);
	}
	deadline_us = station_run(station, now_us);
	if (member->port && starter_urgency(&station->starter, now_us) != STARTER_NO_WORK)
		modbus_port_wake(member->port);
	timer_set_if_earlier(&member->timer, deadline_us);
	report_starter(&member->report, station);
}

void member_receive(struct member *member, const struct dn_frame *frame, uint64_t now_us)
{
	const uint64_t deadline_us = dn_node_receive(member->station->node, frame, now_us);

	if (station_is_stirred(member->station))
		member_run(member, now_us);
	else
		timer_set_if_earlier(&member->timer, deadline_us);
}

static void timer_expired(void *context, uint64_t now_us)
{
	member_run(context, now_us);
}

static void starter_changed(void *context)
{
	member_run(context, clock_now_us());
}

static void state_saved(void *context, bool success)
{
	struct member *member = context;
	const uint64_t now_us = clock_now_us();

	dn_node_saved(member->station->node, success, now_us);
	member_run(member, now_us);
}

static void node_send(void *context, const struct dn_frame *frame, uint64_t expires_us)
{
	struct member *member = context;

	bus_send(member->commons->bus, frame, member, expires_us);
}

static void node_save(void *context, const uint8_t *bytes, size_t size)
{
	struct member *member = context;

	if (state_file_save(&member->state_file, member->commons->loop, bytes, size))
		return;
	member->save_failed = true;
	timer_set(&member->timer, clock_now_us());
}

static void node_notify(void *context, enum dn_event event, unsigned instance)
{
	struct member *member = context;

	/* A node that has lost its address must not go on using it. */
	if (dn_node_status(member->station->node).state == DN_DUPLICATE_MAC)
		bus_cancel(member->commons->bus, member);
	member->commons->changed(member->commons, member);
	report_event(&member->report, member->station, event, instance);
}

bool member_open(struct member *member, struct member_commons *commons,
                 const struct node_config *config, struct problem *problem)
{
	const struct dn_host host = { node_send, node_save, node_notify, member };
	struct cip_image saved;

	member->commons = commons;
	member->state_file = (struct state_file){
		.directory = &commons->state_directory,
		.node_name = config->name,
		.saved = state_saved,
		.context = member,
	};
	if (!state_file_load(&member->state_file, &saved, problem))
		return false;
	member->station =
		station_new(config, &host, &saved, member->state_file.was_damaged, clock_now_us());
	if (member->station && config->backend != BACKEND_SIM)
		member->port = modbus_ports_attach(commons->ports, &config->modbus,
		                                   &member->station->starter, config->name,
		                                   starter_changed, member);
	if (!member->station || (config->backend != BACKEND_SIM && !member->port) ||
	    !timer_init(&member->timer, commons->loop, timer_expired, member))
		return problem_set(problem, "%s: out of memory", config->name);
	report_start(member->station);
	timer_set(&member->timer, clock_now_us());
	return true;
}

void member_close(struct member *member)
{
	timer_close(&member->timer);
	state_file_close(&member->state_file);
	free(member->station);
}

bool member_is_settled(const struct member *member)
{
	return !member->state_file.writer &&
	       !starter_has_unconfirmed_work(&member->station->starter);
}
