#include "simulation/site.h"

#include "simulation/host.h"
#include "simulation/socket.h"
#include "time/compare.h"

#include <stdio.h>

#define DEADLINE_PERIOD_US (100 * MS)
#define MAX_NODES 63
#define MAX_GROUPS 1024

struct site site;

static struct episode {
	struct group groups[MAX_GROUPS];
	size_t group_count;
	unsigned names;
	struct configuration in_force, on_disk;
	uint64_t strobe_bits;

	uint64_t pace_us; /* between the things that befall the gateway */
	uint64_t event_us, deadlines_us;
	bool sweeps; /* --stop-starters is next */
} episode;

static unsigned dialect_count(void)
{
	unsigned count = 0;

	while (dialects[count].profile)
		count++;
	return count;
}

/* The plant */

static void take_landing(const struct device *device, const struct exchange *exchange)
{
	struct bay *bay = &site.bays[device->place.bay];

	observe_landing(bay->watch, exchange);
	bay_reschedule(bay);
}

static void lay_network(struct cable *cable, bool has_one_starter)
{
	static const uint8_t exceptions[] = { 0, EXCEPTION_NO_PATH, EXCEPTION_NO_TARGET };
	struct network *network = &site.networks[cable->place.line];

	cable->kind = has_one_starter && chance(60) ? CABLE_ETHERNET
	              : chance(60)                  ? CABLE_CONVERTER
	                                            : CABLE_TRANSPARENT;
	cable->latency_us = 200 + below(5 * MS);
	cable->timeout_ms = (uint32_t)time_later(cable->timeout_ms, 100);
	cable->gap_ms = 0;
	network->exception = cable->kind == CABLE_CONVERTER ? PICK(exceptions) : 0;
	network->splits = chance(20);
}

static void lay_cable(int line, bool has_one_starter)
{
	static const uint32_t bauds[] = { 2400, 4800,  9600,  9600,  9600,  9600,
		                          9600, 19200, 19200, 19200, 38400, 115200 };
	static const uint32_t timeouts_ms[] = { 50, 100, 200, 200, 200, 500 };
	struct cable *cable = &site.cables[line];

	*cable = (struct cable){ .place = { line, -1 }, .baud = PICK(bauds) };
	cable->timeout_ms = PICK(timeouts_ms);
	cable->gap_ms = chance(10) ? 20 : 0;
	site.networks[line] = (struct network){ .cable = cable, .tell_landing = take_landing };
	socket_close(line);
	if (chance(40))
		lay_network(cable, has_one_starter);
	observe_cable(cable);
}

static void build_bay(int line, uint8_t unit)
{
	static const struct model *const models[] = { &model_mx,    &model_mx,    &model_aucom,
		                                      &model_aucom, &model_sim,   &model_sim,
		                                      &model_pstx,  &model_ats48, &model_powerflex,
		                                      &model_s811,  &model_3rw5 };
	static const uint32_t thinks_ms[] = { 0, 2, 10, 20, 30, 45 };
	static const uint8_t lone_units[] = { 0, 1, 255 };
	struct cable *cable = &site.cables[line];
	const int index = (int)site.bay_count++;
	struct bay *bay = &site.bays[index];
	struct device *device = &bay->device;

	*bay = (struct bay){ .device = { .model = PICK(models),
		                         .place = { line, index },
		                         .unit = unit,
		                         .amperes = (uint16_t)(130 + index),
		                         .thermal = (uint16_t)(24 + index),
		                         .phase_ends_us = NEVER,
		                         .prepared_us = NEVER,
		                         .starves_us = NEVER,
		                         .recovers_us = NEVER } };
	if (cable->kind == CABLE_ETHERNET)
		device->unit = PICK(lone_units);
	bay->uses_alias = !cable_is_network(cable) && chance(10);
	device->think_us = PICK(thinks_ms) * 1000;
	/* Behind a converter, the bytes take their time on RS-485. */
	if (cable_is_network(cable))
		device->think_us += cable->kind == CABLE_ETHERNET ? 5000 : 25000;
	device->lag_us = chance(30) ? below(chance(50) ? 300 * MS : 1500 * MS) : 0;
	device->is_deaf_while_lagging = chance(50);
	device->ramp_us = 1 + below(SECOND);
	device->deceleration_us = chance(50) ? 1 + below(3 * SECOND) : 0;
	cable->devices[device->unit] = device;

	/* An earlier daemon may have been killed while the motor ran. */
	if (chance(20))
		device_press_start(device, SIGNAL_RUN);
	if (device->model->primed(UINT32_MAX) && chance(20))
		device->control = 1;
	bay->watch = observe_bay(device);
	bay->plc = (struct plc){ .view = observer_view(bay->watch),
		                 .device = device,
		                 .network = cable_is_network(cable) ? &site.networks[line] : NULL,
		                 .strobe_bits = &episode.strobe_bits,
		                 .next_us = NEVER,
		                 .signals = chance(50) ? BIT(SIGNAL_RUN) : 0,
		                 .strobe_bit = true };
	bay_reschedule(bay);
}

/* Most plants are small, since their hours are cheap and their deadlines tight. */
static void build(void)
{
	const unsigned luck = below(100);
	const unsigned bays = luck < 50   ? 1 + below(2)
	                      : luck < 85 ? 3 + below(2)
	                      : luck < 94 ? 5 + below(8)
	                      : luck < 98 ? 13 + below(20)
	                                  : MAX_BAYS;
	const unsigned more = bays > 2 && chance(25) ? 1U + !chance(50) : 0;
	const unsigned lines = (bays == MAX_BAYS ? 2 : 1) + more;

	site.cable_count = lines;
	site.bay_count = 0;
	site.bays_next_us = NEVER;
	observe_plant();
	for (size_t line = 0; line < site.cable_count; line++)
		lay_cable((int)line, line + lines >= bays);
	for (unsigned i = 0; i < bays; i++)
		build_bay((int)(i % lines), (uint8_t)(1 + i / lines));
	if (site.cables[0].devices[CABLE_UNITS])
		tally(TALLY_FULL_LINE);
	episode.pace_us = (bays > 12 ? 40 : chance(50) ? 12 : 40) * SECOND;
}

/* The configuration */

static struct group *copy_group(const struct group *group, struct bay *bay)
{
	struct group *copy = &episode.groups[episode.group_count++];

	*copy = *group;
	copy->bay = bay;
	return copy;
}

static struct group *rename_group(struct group *group)
{
	group->settings.name = ++episode.names;
	snprintf(group->name, sizeof(group->name), "node-%u", group->settings.name);
	return group;
}

static struct group *choose_settings(struct group *group)
{
	static const uint8_t retries[] = { 0, 1, 2, 2, 2, 4 };
	struct node_settings *settings = &group->settings;

	settings->dialect = &dialects[below(dialect_count())];
	settings->retries = PICK(retries);
	settings->on_timeout = below(3);
	settings->idle_holds = chance(40);
	settings->restarts = chance(50);
	settings->class_size = (uint8_t)(1 + below(2));
	settings->instance_size = (uint8_t)(1 + below(2));
	settings->recovers = chance(50);
	settings->connects_quickly = chance(70);

	return group;
}

static unsigned node_count(const struct configuration *configuration)
{
	unsigned count = 0;

	for (size_t i = 0; i < site.bay_count; i++)
		count += configuration->groups[i] != NULL;
	return count;
}

static void add_node(struct configuration *configuration, size_t bay)
{
	struct group group = { 0 };
	uint64_t taken = 0;

	for (size_t i = 0; i < site.bay_count; i++)
		if (configuration->groups[i])
			taken |= UINT64_C(1) << configuration->groups[i]->settings.mac_id;
	do
		group.settings.mac_id = (uint8_t)below(64);
	while (taken >> group.settings.mac_id & 1);
	configuration->groups[bay] =
		rename_group(choose_settings(copy_group(&group, &site.bays[bay])));
}

/* Returns what it has done, or TALLY_COUNT for nothing. */
static enum tally edit(struct configuration *configuration)
{
	const size_t bay = below(site.bay_count);
	const size_t other = below(site.bay_count);
	const struct group **group = &configuration->groups[bay];

	if (!*group) {
		if (node_count(configuration) == MAX_NODES)
			return TALLY_COUNT;
		add_node(configuration, bay);
		return TALLY_RELOAD_ADD;
	}
	if (!configuration->groups[other] && chance(80)) {
		configuration->groups[other] = copy_group(*group, &site.bays[other]);
		*group = NULL;
		return TALLY_RELOAD_MOVE;
	}
	if (node_count(configuration) > 1 && chance(30)) {
		*group = NULL;
		return TALLY_RELOAD_REMOVE;
	}
	if (chance(30)) {
		*group = rename_group(copy_group(*group, &site.bays[bay]));
		return TALLY_RELOAD_RENAME;
	}
	*group = choose_settings(copy_group(*group, &site.bays[bay]));
	return TALLY_RELOAD_CHANGE;
}

/* What befalls the gateway */

static void reload(void)
{
	struct configuration next = episode.on_disk;
	const enum tally first = edit(&next);

	while (chance(30))
		edit(&next);
	if (!host_reload(&next)) {
		tally(TALLY_RELOAD_REFUSED);
		return;
	}
	if (first != TALLY_COUNT)
		tally(first);
	episode.on_disk = next;
}

static uint64_t networks_next_us(void)
{
	uint64_t next_us = NEVER;

	for (size_t i = 0; i < site.cable_count; i++)
		next_us = time_earlier(next_us, network_next_us(&site.networks[i]));
	return next_us;
}

static void advance_networks(void)
{
	for (size_t i = 0; i < site.cable_count; i++)
		network_advance(&site.networks[i]);
}

static void advance_bays(bool is_paused)
{
	for (struct bay *bay = site.bays; bay < site.bays + site.bay_count; bay++) {
		if (run.now_us < bay->next_us)
			continue;
		if (run.now_us >= device_next_us(&bay->device)) {
			device_advance(&bay->device);
			observe_terminals(bay->watch);
		}
		if (!is_paused && run.now_us >= observer_next_us(bay->watch))
			observe_time(bay->watch);
	}
}

/* The PLCs hold their breath too, but for polls that the gateway must not act on. */
static void pause_daemon(void)
{
	const uint64_t duration_us =
		chance(50) ? 1 + below(SECOND - MS) : 1500 * MS + below(3 * SECOND);
	const uint64_t ends_us = run.now_us + duration_us;
	struct dn_frame frames[2];
	size_t count = 0;

	TRACE(EVERYWHERE, "daemon:   is held up for %u ms", (unsigned)(duration_us / MS));
	tally(TALLY_PAUSE);
	if (duration_us > SECOND)
		count = plc_stale_start(&site.bays[below(site.bay_count)].plc, frames);
	observe_pause(duration_us);
	while (run.now_us < ends_us) {
		run.now_us = time_earlier(ends_us, networks_next_us());
		for (size_t i = 0; i < site.bay_count; i++)
			run.now_us = time_earlier(run.now_us, device_next_us(&site.bays[i].device));
		advance_bays(true);
		advance_networks();
	}
	host_resume(frames, count);
}

/* As when a feeder opens: running or not, most starters on a line lose their supply. */
static void cut_supply(void)
{
	const int line = (int)below(site.cable_count);
	const uint64_t duration_us = SECOND + below(2 * episode.pace_us);
	const unsigned percent = chance(50) ? 90 : 50;
	const enum ailment ailment = chance(80)   ? AILMENT_DEAD
	                             : chance(50) ? AILMENT_BUSY
	                                          : AILMENT_MUTE;

	tally(TALLY_DIED_TOGETHER);
	for (struct bay *bay = site.bays; bay < site.bays + site.bay_count; bay++) {
		if (bay->device.place.line != line || !chance(percent))
			continue;
		device_fall_ill(&bay->device, ailment, 100, duration_us);
		bay->plc.isolated_until_us = run.now_us + duration_us;
		bay_reschedule(bay);
	}
}

static void pull_port(void)
{
	const int line = (int)below(site.cable_count);

	if (cable_is_network(&site.cables[line])) {
		network_lay_ambush(&site.networks[line], AIM_AT_ANY);
		return;
	}
	tally(TALLY_PORT_LOST);
	host_pull_port(line, 1 + below(5 * SECOND));
}

static bool may_edit(void)
{
	return episode.group_count < MAX_GROUPS - 4 * MAX_BAYS;
}

static void start_daemon(void)
{
	while (may_edit() && chance(40))
		edit(&episode.on_disk);
	episode.in_force = episode.on_disk;
	if (node_count(&episode.in_force) == MAX_NODES)
		tally(TALLY_FULL_BUS);
	host_start(&episode.in_force);
}

static void befall(void)
{
	const enum process process = host_process();
	const unsigned luck = below(100);

	episode.event_us = run.now_us + below(chance(30) ? 3 * SECOND : episode.pace_us);
	if (process == PROCESS_SERVING)
		episode.in_force = episode.on_disk;
	if (process == PROCESS_NONE && episode.sweeps) {
		episode.sweeps = false;
		host_stop_starters(&episode.in_force);
	} else if (process == PROCESS_NONE) {
		start_daemon();
		episode.sweeps = chance(60);
	} else if (luck < 10) {
		host_crash();
	} else if (luck < 25 && process != PROCESS_STOPPING) {
		host_shut_down();
	} else if (luck < 33) {
		pull_port();
	} else if (luck < 50) {
		cut_supply();
		if (process == PROCESS_SERVING && chance(25))
			host_shut_down();
	} else if (luck < 58 && process == PROCESS_SERVING) {
		pause_daemon();
	} else if (process == PROCESS_SERVING && may_edit()) {
		reload();
	}
}

static void let_plcs_act(void)
{
	site.bays_next_us = NEVER;
	for (struct bay *bay = site.bays; bay < site.bays + site.bay_count; bay++) {
		if (run.now_us < bay->next_us) {
			site.bays_next_us = time_earlier(site.bays_next_us, bay->next_us);
			continue;
		}
		if (run.now_us >= bay->plc.next_us && host_process() == PROCESS_STOPPING)
			bay->plc.next_us = NEVER;
		else if (run.now_us >= bay->plc.next_us)
			plc_act(&bay->plc);
		bay_reschedule(bay);
	}
}

static void step(void)
{
	const bool had_process = host_process() != PROCESS_NONE;
	const uint64_t host_us = time_earlier(host_next_us(), networks_next_us());

	run.now_us = time_later(run.now_us,
	                        time_earlier(time_earlier(host_us, site.bays_next_us),
	                                     time_earlier(episode.event_us, episode.deadlines_us)));
	if (run.now_us >= site.bays_next_us)
		advance_bays(false);
	if (run.now_us >= host_us) {
		advance_networks();
		host_run();
	}
	if (run.now_us >= site.bays_next_us)
		let_plcs_act();
	if (run.now_us >= episode.deadlines_us) {
		episode.deadlines_us = run.now_us + DEADLINE_PERIOD_US;
		observe_deadlines();
	}
	if (run.now_us >= episode.event_us)
		befall();
	if (had_process && host_process() == PROCESS_NONE)
		episode.event_us = run.now_us + 1 + below(SECOND);
}

struct span site_run(uint64_t seed)
{
	struct span span = { 0 };
	uint64_t ends_us;

	host_end();
	run.now_us = SECOND;
	run.dice = seed;
	run.dice = roll();
	host_begin(chance(70));
	episode.group_count = episode.names = 0;
	episode.on_disk = (struct configuration){ 0 };
	episode.strobe_bits = 0;
	episode.sweeps = false;
	episode.event_us = episode.deadlines_us = run.now_us;
	build();
	for (size_t i = 0; i < site.bay_count && i < MAX_NODES; i++)
		if (i == 0 || site.bay_count == MAX_BAYS || chance(80))
			add_node(&episode.on_disk, i);
	episode.in_force = episode.on_disk;

	for (ends_us = run.now_us + 6 * episode.pace_us; run.now_us < ends_us;) {
		const uint64_t before_us = run.now_us;
		const unsigned nodes = host_node_count();

		step();
		span.gateway_us += nodes ? run.now_us - before_us : 0;
		span.node_us += nodes * (run.now_us - before_us);
	}
	host_end();
	return span;
}
