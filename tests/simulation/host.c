#include "simulation/host.h"

#include "gateway/gateway.h"
#include "modbus/bounds.h"
#include "simulation/panel.h"
#include "simulation/socket.h"
#include "time/compare.h"

#include <stdlib.h>

/* From devicenetd(8): a port that is back is opened, and a shutdown has ended. */
#define REOPEN_LIMIT_US SECOND
#define SHUTDOWN_LIMIT_US (12 * SECOND + 10 * MS)
#define SPIN_LIMIT 1000

static struct host {
	enum process process;
	bool was_clean, has_crashed, is_under_systemd, is_paused, is_sweeping;
	uint64_t wake_us, stopping_us;
	unsigned node_count;

	struct seat {
		struct node *node;
		uint64_t saved_us; /* when its state file will have been written */
	} seats[MAX_BAYS];
	uint64_t saves_us;
	uint64_t spoken_to; /* the bays that have had a frame, and may still answer */

	struct port {
		struct line *line; /* while it is open */
		uint64_t returns_us;
		unsigned nodes;
		uint64_t promised_to, promised_status_us;
		unsigned watch_changes;
		int addressed; /* the bay */
		bool was_cut;
	} ports[MAX_LINES];

	struct claim {
		struct node *node;
		struct dn_frame frame;
	} claims[4 * MAX_BAYS]; /* to MAC IDs, not yet on the wire */
	size_t claim_count;

	const struct configuration *next; /* until the reload has been accepted or refused */
	uint64_t leaving;

	struct debt_list *debts, *unwritten;
	uint64_t written_us;
} host;

static struct gateway gateway;
static struct debt_list disk[2], hints;

static struct bay *bay_of(const struct node *node)
{
	return node->host;
}

/* The nodes leave before gateway_reload() returns, so the first sign of that must do. */
static void note_reload(void)
{
	const struct configuration *next = host.next;

	host.next = NULL;
	if (!next)
		return;
	TRACE(EVERYWHERE, "daemon:   accepts a reload");
	host.process = PROCESS_RELOADING;
	for (size_t i = 0; i < site.bay_count; i++)
		if (host.leaving >> i & 1)
			observe_reload(site.bays[i].watch, next->groups[i] != NULL);
}

static void show(struct node *node)
{
	const struct panel panel = panel_of(node);

	note_reload();
	observe_panel(bay_of(node)->watch, &panel);
}

/* After a pause, work that has waited may go out before the node has looked at its timers. */
static void catch_up(struct bay *bay)
{
	if (run.now_us >= observer_next_us(bay->watch))
		observe_time(bay->watch);
}

static uint64_t now(void *context)
{
	(void)context;
	return run.now_us;
}

static void wake_at(void *context, uint64_t deadline_us)
{
	(void)context;
	host.wake_us = deadline_us;
}

static void follow_debt(const struct node *heir, const struct debt *debt)
{
	const int line = line_of_port(debt->port);
	const struct bay *owner = &site.bays[site.cables[line].devices[debt->unit]->place.bay];

	if (owner != bay_of(heir))
		observe_debt_moved(owner->watch, bay_of(heir)->watch, debt->owed.pressing,
		                   run.now_us < host.ports[line].returns_us);
}

static void tell(void *context, const struct gateway_news *news)
{
	(void)context;
	if (news->kind == NEWS_NODE_RAN) {
		catch_up(bay_of(news->node));
		show(news->node);
	} else if (news->kind == NEWS_DEBTS_CHANGED) {
		gateway_debts(&gateway, GATEWAY_DEBTS, host.unwritten);
		host.written_us = time_earlier(host.written_us, run.now_us + 1 + below(100 * MS));
	} else if (news->kind == NEWS_HINTS_CHANGED && host.is_under_systemd) {
		gateway_debts(&gateway, GATEWAY_HINTS, &hints);
	} else if (news->kind == NEWS_RELOADED) {
		TRACE(EVERYWHERE, "daemon:   has reloaded");
		host.process = PROCESS_SERVING;
	} else if (news->kind == NEWS_DEBT_INHERITED) {
		follow_debt(news->node, news->debt);
	} else if (news->kind == NEWS_PAUSED) {
		host.is_paused = true;

	} else if (news->kind == NEWS_NODE_CLASHES) {
		run_fail(bay_of(news->node)->device.place, "a node is kept off its line");
	}
}

/* The bus */

static bool open_bus(void *context, enum dn_baud baud)
{
	(void)context;
	(void)baud;
	return true;
}

static void send(void *context, struct node *sender, const struct dn_frame *frame,
                 uint64_t expires_us)
{
	struct bay *bay = bay_of(sender);

	(void)context;
	(void)expires_us;
	catch_up(bay);
	show(sender);
	TRACE(bay->device.place, "node:     %03X%s", frame->id, run_hex(frame->data, frame->size));
	observe_frame_from_node(bay->watch, frame);
	bay_reschedule(bay);
	if (frame->id >= 0x400 && frame->id % 8 == 7 && host.claim_count < COUNT(host.claims))
		host.claims[host.claim_count++] = (struct claim){ sender, *frame };
}

static void cancel(void *context, const struct node *sender)
{
	(void)context;
	for (size_t i = 0; i < host.claim_count; i++)
		if (host.claims[i].node == sender)
			host.claims[i].node = NULL;
}

static void filter(void *context, uint64_t slaves, uint64_t strobing_masters)
{
	(void)context;
	(void)slaves;
	(void)strobing_masters;
}

static bool set_baud(void *context, enum dn_baud baud)
{
	return !open_bus(context, baud);
}

/* A PLC mends the bus when it feels like it. */
static void recover(void *context)
{
	(void)context;
}

static bool is_drained(void *context)
{
	(void)context;
	return host.claim_count == 0;
}

/* The ports */

static uint64_t locate(void *context, const char *name)
{
	const int index = line_of_port(name);

	(void)context;
	if (cable_is_network(&site.cables[index]))
		return 0;
	return run.now_us >= host.ports[index].returns_us ? 1 + (uint64_t)index : 0;
}

static bool open_port(void *context, struct line *line)
{
	const int index = line_of_port(line->port.name);
	const bool is_network = cable_is_network(&site.cables[index]);

	if (!is_network && !locate(context, line->port.name))
		return false;
	if (host.ports[index].line)
		run_fail(site.cables[index].place, "rule 8: one port has been opened as two lines");
	TRACE(site.cables[index].place, "port:     is opened");
	host.ports[index].line = line;
	host.ports[index].promised_to = 0;
	observe_port(index, true);
	if (is_network)
		socket_open(index);
	return true;
}

static void close_port(void *context, const struct line *line)
{
	const int index = line_of_port(line->port.name);

	(void)context;
	if (host.ports[index].line != line)
		return;
	host.ports[index].line = NULL;
	host.ports[index].returns_us = time_later(host.ports[index].returns_us, run.now_us);
	site.cables[index].reply_count = 0;
	if (cable_is_network(&site.cables[index]))
		socket_close(index);
	/* An exit is judged by the ports that the daemon had. */
	if (!gateway.shutdown.has_ended)
		observe_port(index, false);
}

static int index_of(const struct line *line)
{
	return line_of_port(line->port.name);
}

static void renew_port(void *context, const struct line *line)
{
	(void)context;
	socket_open(index_of(line));
}

static int read_port(void *context, const struct line *line, uint8_t *bytes, size_t capacity)
{
	const int index = index_of(line);
	struct cable *cable = &site.cables[index];
	int size = GATEWAY_PORT_LOST;

	if (cable_is_network(cable))
		size = socket_read(index, bytes, capacity);
	else if (run.now_us >= host.ports[index].returns_us)
		size = (int)cable_receive(cable, bytes, capacity);
	if (size == GATEWAY_PORT_LOST)
		close_port(context, line);
	return size;
}

static int write_port(void *context, const struct line *line, const uint8_t *frame, size_t size)
{
	const int index = index_of(line);
	struct port *port = &host.ports[index];
	struct cable *cable = &site.cables[index];
	struct exchange exchange;
	struct bay *bay;

	(void)context;
	note_reload();
	/* A timeout or a reset may have changed what is shown, just before this. */
	if (host.seats[port->addressed].node &&
	    (port->was_cut || host.seats[port->addressed].node->unit.told))
		show(host.seats[port->addressed].node);
	port->addressed = (cable_is_network(cable) ? socket_write(index, frame, size, &exchange)
	                                           : cable_send(cable, frame, size, &exchange))
	                          ->place.bay;
	port->was_cut = exchange.is_cut;
	bay = &site.bays[port->addressed];
	if (exchange.effect.stops)
		catch_up(bay);
	if (exchange.writes && host.seats[port->addressed].node)
		show(host.seats[port->addressed].node);
	observe_exchange(bay->watch, &exchange);
	bay_reschedule(bay);
	run.events++;
	return cable_is_network(cable) && socket_has_broken(index) ? GATEWAY_PORT_BROKEN
	                                                           : (int)size;
}

/* The nodes. Their state files are never read again, as if someone had removed them. */

static void renew_promise(int index)
{
	struct port *port = &host.ports[index];
	struct modbus_bounds bounds;
	unsigned watch_changes = 0;
	bool has_same_nodes;

	if (!port->line)
		return;
	for (const struct modbus_unit *unit = port->line->modbus.units; unit; unit = unit->next)
		watch_changes += unit->starter->watch_changes;
	has_same_nodes = port->promised_to == port->line->nodes;
	if (has_same_nodes && watch_changes == port->watch_changes)
		return;
	port->promised_to = port->line->nodes;
	port->watch_changes = watch_changes;
	bounds = modbus_line_bounds(&port->line->modbus);
	/* --check counts the reads for the I/O data, which begin only with a connection. */
	if (has_same_nodes && bounds.status_us <= port->promised_status_us)
		return;
	port->promised_status_us = bounds.status_us;
	observe_promise(index, (struct promise){ bounds.status_us, bounds.worst_status_us });
}

static struct node *open_node(void *context, const struct node_spec *spec, struct node_saved *saved)
{
	const struct group *group = spec->origin;
	struct bay *bay = group->bay;
	struct seat *seat = &host.seats[bay->device.place.bay];

	(void)context;
	(void)saved;
	if (seat->node)
		run_fail(bay->device.place, "rule 1: one starter has two nodes");
	*seat = (struct seat){ calloc(1, node_size(spec)), NEVER };
	if (!seat->node)
		return NULL;
	TRACE(bay->device.place, "daemon:   opens %s", group->name);
	seat->node->host = bay;
	host.node_count++;
	host.ports[bay->device.place.line].nodes++;
	host.ports[bay->device.place.line].promised_to = 0;
	observe_node_added(bay->watch, &group->settings);
	if (host.is_sweeping && host.has_crashed)
		observe_sweep(bay->watch);
	if (host.is_sweeping)
		observe_shutdown(bay->watch);
	bay->plc.dialect = group->settings.dialect;
	bay->plc.next_us = host.is_sweeping ? NEVER : run.now_us + below(200 * MS);
	bay_reschedule(bay);
	return seat->node;
}

static void close_node(void *context, struct node *node)
{
	struct bay *bay = bay_of(node);

	cancel(context, node);
	TRACE(bay->device.place, "daemon:   has closed the node");
	host.seats[bay->device.place.bay].node = NULL;
	host.node_count--;
	host.ports[bay->device.place.line].nodes--;
	bay->plc.next_us = NEVER;
	free(node);
	if (host.process != PROCESS_NONE)
		observe_node_removed(bay->watch);
}

static bool save(void *context, struct node *node, const uint8_t *bytes, size_t size)
{
	struct seat *seat = &host.seats[bay_of(node)->device.place.bay];

	(void)context;
	(void)bytes;
	(void)size;
	seat->saved_us = run.now_us + 1 + below(chance(30) ? 2 * SECOND : MS);
	host.saves_us = time_earlier(host.saves_us, seat->saved_us);
	return true;
}

static bool is_settled(void *context, const struct node *node)
{
	(void)context;
	(void)node;
	return true;
}

static bool is_twin(void *context, const struct node_spec *a, const struct node_spec *b)
{
	(void)context;
	return a->origin == b->origin;
}

static const struct gateway_ops ops = {
	.now = now,
	.wake_at = wake_at,
	.tell = tell,
	.open_bus = open_bus,
	.send = send,
	.cancel = cancel,
	.filter = filter,
	.set_baud = set_baud,
	.recover = recover,
	.is_drained = is_drained,
	.locate = locate,
	.open_port = open_port,
	.close_port = close_port,
	.renew_port = renew_port,
	.read = read_port,
	.write = write_port,
	.open_node = open_node,
	.close_node = close_node,
	.save = save,
	.is_settled = is_settled,
	.is_twin = is_twin,
};

/* Running it */

static void show_frame(const struct dn_frame *frame, const struct node *sender)
{
	const unsigned mac_id = frame->id >> 3 & 0x3F;

	for (size_t i = 0; i < site.bay_count; i++) {
		const struct node *node = host.seats[i].node;
		const struct view *view = site.bays[i].plc.view;

		if (!node || node == sender ||
		    mac_id != (frame->id % 8 == 0 ? view->master : view->mac_id))
			continue;
		TRACE(site.bays[i].device.place, "master:   %03X%s", frame->id,
		      run_hex(frame->data, frame->size));
		observe_frame_to_node(site.bays[i].watch, frame);
		host.spoken_to |= UINT64_C(1) << i;
	}
}

static void hear_out(void)
{
	for (; host.spoken_to; host.spoken_to &= host.spoken_to - 1) {
		struct bay *bay = &site.bays[__builtin_ctzll(host.spoken_to)];

		observe_lull(bay->watch);
		bay_reschedule(bay);
	}
}

static void confirm_claims(void)
{
	for (size_t i = 0; i < host.claim_count; i++) {
		const struct claim claim = host.claims[i];

		if (!claim.node)
			continue;
		show_frame(&claim.frame, claim.node);
		gateway_sent(&gateway, claim.node, &claim.frame, run.now_us);
		hear_out();
	}
	host.claim_count = 0;
}

static struct legacy legacy_of(const struct device *device)
{
	const struct debt_list *lists[] = { host.debts, &hints };
	struct legacy legacy = { 0 };

	for (size_t k = 0; k < COUNT(lists); k++)
		for (size_t i = 0; i < lists[k]->count; i++) {
			const struct debt *debt = &lists[k]->debts[i];

			if (debt->unit != device->unit ||
			    line_of_port(debt->port) != device->place.line)
				continue;
			legacy.stop |= debt->owed.stop;
			legacy.outputs |= debt->owed.outputs != 0;
		}
	return legacy;
}

void host_end(void)
{
	if (host.process == PROCESS_NONE)
		return;
	host.process = PROCESS_NONE;
	gateway_close(&gateway);
	for (size_t i = 0; i < site.cable_count; i++)
		observe_port((int)i, false);
	host.claim_count = 0;
	host.spoken_to = 0;
	host.wake_us = host.written_us = host.saves_us = NEVER;
}

static void exit_process(void)
{
	gateway_debts(&gateway, GATEWAY_DEBTS, host.debts);
	host.has_crashed = false;
	host.was_clean = host.debts->count == 0;
	TRACE(EVERYWHERE, "daemon:   exits with %d", !host.was_clean);
	tally(host.was_clean ? TALLY_EXIT_CLEAN : TALLY_EXIT_IN_DEBT);
	if (host.is_under_systemd)
		gateway_debts(&gateway, GATEWAY_HINTS, &hints);
	for (size_t i = 0; i < site.bay_count; i++)
		observe_exit(site.bays[i].watch, host.stopping_us, host.was_clean,
		             legacy_of(&site.bays[i].device));
	host_end();
}

void host_crash(void)
{
	TRACE(EVERYWHERE, "daemon:   crashes");
	host.has_crashed = true;
	for (size_t i = 0; i < site.bay_count; i++)
		observe_crash(site.bays[i].watch, legacy_of(&site.bays[i].device));
	host_end();
}

/* The gateway runs only at the deadlines that it has asked for, so a missing one is seen. */
static void settle(void)
{
	hear_out();
	for (unsigned turns = 0; host.claim_count || host.wake_us <= run.now_us; turns++) {
		if (turns == SPIN_LIMIT)
			run_fail(EVERYWHERE, "the gateway spins");
		confirm_claims();
		if (host.wake_us > run.now_us)
			continue;
		host.wake_us = NEVER;
		for (size_t i = 0; i < site.cable_count; i++)
			renew_promise((int)i);
		gateway_run(&gateway, run.now_us);
		for (size_t i = 0; i < site.cable_count; i++)
			renew_promise((int)i);
	}
	if (gateway.shutdown.has_ended)
		exit_process();
}

static size_t make_specs(const struct configuration *configuration, struct node_spec *specs)
{
	size_t total = 0, count = 0;

	for (size_t i = 0; i < site.bay_count; i++)
		total += configuration->groups[i] != NULL;
	for (size_t i = 0; i < site.bay_count; i++)
		if (configuration->groups[i])
			specs[count++] = spec_of(configuration->groups[i], total == 1);
	return count;
}

static struct gateway_setup set_up(const struct configuration *configuration, bool is_sweeping)
{
	static struct node_spec specs[MAX_BAYS];

	host.process = is_sweeping ? PROCESS_STOPPING : PROCESS_SERVING;
	host.is_sweeping = is_sweeping;
	host.is_paused = false;
	host.wake_us = host.stopping_us = run.now_us;
	for (size_t i = 0; i < site.cable_count; i++)
		host.ports[i].returns_us = time_later(host.ports[i].returns_us, run.now_us);
	gateway_init(&gateway, &ops, NULL);
	return (struct gateway_setup){ specs, make_specs(configuration, specs), host.debts,
		                       host.is_under_systemd ? &hints : NULL };
}

void host_start(const struct configuration *configuration)
{
	const struct gateway_setup setup = set_up(configuration, false);

	TRACE(EVERYWHERE, "daemon:   starts");
	if (!gateway_start(&gateway, &setup, run.now_us))
		run_fail(EVERYWHERE, "the gateway does not start");

	gateway_bus_changed(&gateway, DN_BUS_UP, run.now_us);
	settle();
}

void host_stop_starters(const struct configuration *configuration)
{
	const struct gateway_setup setup = set_up(configuration, true);

	TRACE(EVERYWHERE, "daemon:   --stop-starters");
	if (!gateway_stop_starters(&gateway, &setup,
	                           host.has_crashed ? GATEWAY_PAST_CRASHED
	                           : host.was_clean ? GATEWAY_PAST_ORDERLY
	                                            : GATEWAY_PAST_UNKNOWN,
	                           run.now_us))
		run_fail(EVERYWHERE, "--stop-starters lacks a node");

	settle();
}

bool host_reload(const struct configuration *configuration)
{
	static struct node_spec specs[MAX_BAYS];
	const size_t count = make_specs(configuration, specs);
	bool may_refuse = false;
	uint64_t leaving = 0;
	enum gateway_verdict verdict;

	for (size_t i = 0; i < site.bay_count; i++) {
		if (!host.seats[i].node ||
		    host.seats[i].node->spec.origin == configuration->groups[i])
			continue;
		leaving |= UINT64_C(1) << i;
		may_refuse |= observer_may_refuse_reload(site.bays[i].watch);
	}
	host.next = configuration;
	host.leaving = leaving;
	verdict = gateway_reload(&gateway, specs, count, run.now_us);
	if (verdict == GATEWAY_MOTOR_IN_THE_WAY && !may_refuse)
		run_fail(EVERYWHERE, "rule 8: a reload is refused, though no motor is in its way");
	if (verdict == GATEWAY_RELOADING)
		note_reload();
	host.next = NULL;
	settle();
	return verdict == GATEWAY_RELOADING;
}

void host_shut_down(void)
{
	TRACE(EVERYWHERE, "daemon:   gets SIGTERM");
	host.process = PROCESS_STOPPING;
	host.stopping_us = run.now_us;
	for (size_t i = 0; i < site.bay_count; i++)
		observe_shutdown(site.bays[i].watch);
	gateway_shut_down(&gateway, run.now_us);
	settle();
}

void host_resume(const struct dn_frame *frames, size_t count)
{
	for (size_t i = 0; i < site.cable_count; i++)
		host.ports[i].returns_us = time_later(host.ports[i].returns_us, run.now_us);
	for (size_t i = 0; i < count; i++)
		gateway_receive(&gateway, &frames[i], run.now_us);
	host_run();
	if (host.is_paused)
		host.is_paused = !gateway_caught_up(&gateway, run.now_us);
	settle();
	for (size_t i = 0; i < site.bay_count; i++)
		catch_up(&site.bays[i]);
}

/* When the port has something to read. */
static uint64_t port_next_us(size_t index)
{
	const struct cable *cable = &site.cables[index];

	return cable_is_network(cable) ? socket_next_us((int)index) : cable_next_us(cable);
}

uint64_t host_next_us(void)
{
	uint64_t next_us = time_earlier(host.wake_us, time_earlier(host.saves_us, host.written_us));

	for (size_t i = 0; i < site.cable_count; i++)
		next_us = time_earlier(next_us, port_next_us(i));
	return next_us;
}

static void finish_saves(void)
{
	host.saves_us = NEVER;
	for (struct seat *seat = host.seats; seat < host.seats + site.bay_count; seat++) {
		if (seat->node && run.now_us >= seat->saved_us) {
			seat->saved_us = NEVER;
			gateway_saved(&gateway, seat->node, chance(70), run.now_us);
		}
		if (seat->node)
			host.saves_us = time_earlier(host.saves_us, seat->saved_us);
	}
}

void host_run(void)
{
	if (host.process == PROCESS_NONE)
		return;
	if (run.now_us >= host.written_us) {
		struct debt_list *const written = host.unwritten;

		host.unwritten = host.debts;
		host.debts = written;
		host.written_us = NEVER;
	}
	for (size_t i = 0; i < site.cable_count; i++) {
		const struct port *port = &host.ports[i];

		if (run.now_us >= port_next_us(i))
			gateway_serve_line(&gateway, port->line, run.now_us);
		if (!port->line && port->nodes && run.now_us > port->returns_us + REOPEN_LIMIT_US)
			run_fail(site.cables[i].place,
			         "rule 4: a port that is there is not opened");
	}
	if (run.now_us >= host.saves_us)
		finish_saves();
	if (host.process == PROCESS_STOPPING && run.now_us > host.stopping_us + SHUTDOWN_LIMIT_US)
		run_fail(EVERYWHERE, "rule 4: the daemon does not end");
	settle();
}

void host_send(const struct dn_frame *frame)
{
	if (gateway.bus.state != DN_BUS_UP)
		return;
	run.events++;
	if (frame->id >> 9 == 2)
		show_frame(frame, NULL);
	gateway_receive(&gateway, frame, run.now_us);
	settle();
}

static void change_bus(enum dn_bus_state state)
{
	TRACE(EVERYWHERE, "bus:      is %s",
	      state == DN_BUS_UP    ? "up"
	      : state == DN_BUS_OFF ? "off"
	                            : "down");
	for (size_t i = 0; i < site.bay_count && state != DN_BUS_UP; i++) {
		observe_bus_failure(site.bays[i].watch, state == DN_BUS_OFF);
		bay_reschedule(&site.bays[i]);
	}
	gateway_bus_changed(&gateway, state, run.now_us);
	settle();
}

void host_break_bus(bool bus_off)
{
	change_bus(bus_off ? DN_BUS_OFF : DN_BUS_DOWN);
}

bool host_bring_on_line(int bay)
{
	struct node *node = host.seats[bay].node;
	enum dn_state state;

	if (!node || node->stage != NODE_SERVING)
		return false;
	if (gateway.bus.state != DN_BUS_UP) {
		change_bus(DN_BUS_DOWN);
		change_bus(DN_BUS_UP);
	}
	state = dn_node_status(node->slave).state;
	if (state == DN_DUPLICATE_MAC || state == DN_BUS_OFF_FAULT) {
		gateway_revive(&gateway, node, run.now_us);
		settle();
	}
	return dn_node_status(node->slave).state == DN_ON_LINE;
}

void host_stop_motor(int bay)
{
	struct node *node = host.seats[bay].node;

	if (!node)
		return;
	TRACE(site.bays[bay].device.place, "operator: stop");
	observe_operator_stop(site.bays[bay].watch);
	starter_halt(&node->starter, run.now_us);
	gateway_run_node(&gateway, node, run.now_us);
	settle();
}

void host_starter_changed(int bay)
{
	observe_terminals(site.bays[bay].watch);
	bay_reschedule(&site.bays[bay]);
}

void host_pull_port(int line, uint64_t duration_us)
{
	TRACE(site.cables[line].place, "port:     is pulled");
	host.ports[line].returns_us = run.now_us + duration_us;
	if (!host.ports[line].line)
		return;
	gateway_serve_line(&gateway, host.ports[line].line, run.now_us);
	settle();
}

void host_begin(bool is_under_systemd)
{
	host_end();
	host = (struct host){ .is_under_systemd = is_under_systemd,
		              .wake_us = NEVER,
		              .saves_us = NEVER,
		              .written_us = NEVER,
		              .debts = &disk[0],
		              .unwritten = &disk[1] };
	disk[0].count = hints.count = 0;
	disk[0].is_final = hints.is_final = false;
}

enum process host_process(void)
{
	return host.process;
}

unsigned host_node_count(void)
{
	return host.node_count;
}
