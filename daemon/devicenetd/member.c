#include "devicenetd/member.h"

#include "common/clock.h"
#include "common/problem.h"
#include "devicenetd/bus/bus.h"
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
	if (member->was_tripped != station->starter.shown.tripped ||
	    member->was_silent != starter_is_silent(&station->starter)) {
		member->was_tripped = station->starter.shown.tripped;
		member->was_silent = starter_is_silent(&station->starter);
		member->commons->changed(member->commons, member);
	}
}

void member_show_leds(struct member *member)
{
	const struct dn_status status = dn_node_status(member->station->node);

	leds_show(member->leds, status.network_led, status.module_led);
}

void member_shut_down(struct member *member, uint64_t now_us)
{
	dn_node_shut_down(member->station->node, now_us);
	member_run(member, now_us);
	member_show_leds(member);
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
	if (member->report.loss_is_fresh)
		timer_set(&member->timer, 0);
}

bool member_open(struct member *member, struct member_commons *commons, struct config *whole,
                 const struct node_config *config, struct problem *problem)
{
	const struct dn_host host = { node_send, node_save, node_notify, member };
	struct cip_image saved;

	member->commons = commons;
	member->serial = ++commons->opened;
	member->config = config_hold(whole);
	logbook_add(&member->log, config->name);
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
	if (leds_are_fitted(&config->leds))
		member->leds = leds_new(commons->loop, &config->leds, config->name);
	if (!member->station || (config->backend != BACKEND_SIM && !member->port) ||
	    (leds_are_fitted(&config->leds) && !member->leds) ||
	    !timer_init(&member->timer, commons->loop, timer_expired, member))
		return problem_set(problem, "%s: out of memory", config->name);
	report_start(member->station);
	timer_set(&member->timer, clock_now_us());
	return true;
}

void member_close(struct member *member)
{
	if (member->station && starter_is_in_debt(&member->station->starter))
		log_event(LOG_LEVEL_ERROR, "stop_unconfirmed",
		          "%s: the starter has not confirmed its last command; "
		          "the motor may still be running",
		          member->station->config->name);
	if (member->port)
		modbus_port_detach(member->port, &member->station->starter);
	leds_free(member->leds);
	timer_close(&member->timer);
	state_file_close(&member->state_file);
	logbook_remove(&member->log);
	free(member->station);
	config_free(member->config);
	*member = (struct member){ 0 };
}

bool member_is_settled(const struct member *member)
{
	return !member->state_file.writer && leds_are_settled(member->leds) &&
	       !starter_is_in_debt(&member->station->starter);
}
