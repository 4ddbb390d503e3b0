#include "devicenetd/stop_starters.h"

#include "common/clock.h"
#include "common/log.h"
#include "common/problem.h"
#include "common/runtime_path.h"
#include "devicenetd/config/loaded_copy.h"
#include "devicenetd/modbus_port.h"
#include "devicenetd/state/file.h"
#include "devicenetd/station.h"

#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

#define LIMIT_US 5000000

/* Which of them the lost connection had is not known any more, so it is taken to have had all. */
#define OUTPUTS (STARTER_RUN | (2U * STARTER_EMERGENCY - STARTER_RELAY_1))

struct sweep {
	sd_event *loop;
	struct modbus_ports *ports;
	struct station *stations[CONFIG_MAX_NODES];
	size_t count;
};

static bool has_value(const char *variable, const char *value)
{
	const char *actual = getenv(variable);

	return actual && strcmp(actual, value) == 0;
}

static void ignore_change(void *context)
{
	(void)context;
}

/* The whole station is made, since it is the profile that knows what overrides on_timeout. */
static bool begin_stop(struct sweep *sweep, const struct config *config,
                       const struct node_config *node)
{
	const struct dn_host never_called = { 0 };
	const uint64_t now_us = clock_now_us();
	struct station *station;
	struct starter *starter;
	struct problem problem;
	struct cip_image saved;

	if (!state_file_peek(config->state_directory, node->name, &saved, &problem))
		log_warning("%s: going by the configured on_timeout: %s", node->name, problem.text);
	station = station_new(node, &never_called, &saved, false, now_us);
	if (!station)
		return false;
	starter = &station->starter;
	/* Nobody will be there to trip it later. */
	if (starter->policy.trip_after_us > 0)
		starter->policy.on_timeout = STARTER_ACTION_STOP;
	if (starter->policy.on_timeout == STARTER_ACTION_NONE) {
		log_info("%s: on_timeout is none: leaving the motor as it is", node->name);
		free(station);
		return true;
	}
	sweep->stations[sweep->count++] = station;
	if (!modbus_ports_attach(sweep->ports, &node->modbus, starter, node->name, ignore_change,
	                         NULL))
		return false;
	starter_io_opened(starter, OUTPUTS);
	starter_io_lost(starter, now_us);
	return true;
}

static bool is_settled(const struct sweep *sweep)
{
	for (size_t i = 0; i < sweep->count; i++)
		if (starter_is_in_debt(&sweep->stations[i]->starter))
			return false;
	return true;
}

/* The ports poll without a pause, and so come round to a stop that is due again. */
static void await_starters(const struct sweep *sweep)
{
	const uint64_t deadline_us = clock_now_us() + LIMIT_US;

	for (uint64_t now_us; !is_settled(sweep) && (now_us = clock_now_us()) < deadline_us;)
		if (sd_event_run(sweep->loop, deadline_us - now_us) < 0)
			return;
}

static bool report_outcome(const struct station *station)
{
	const struct starter *starter = &station->starter;
	const char *name = station->config->name;

	if (!starter_offers(starter, POINT_STOP)) {
		log_info("%s: its map has no stop: leaving the motor as it is", name);
		return true;
	}
	if (starter_jobs_busy(&starter->jobs, SLOT_STOP)) {
		log_error("%s: the starter has not confirmed the stop; "
		          "the motor may still be running",
		          name);
		return false;
	}
	log_info("%s: the starter has confirmed the stop", name);
	return true;
}

static bool stop_all(const struct config *config)
{
	struct sweep sweep = { 0 };
	bool success = true;
	size_t real = 0;

	if (sd_event_new(&sweep.loop) >= 0)
		sweep.ports = modbus_ports_new(sweep.loop);
	for (size_t i = 0; i < config->node_count; i++) {
		if (config->nodes[i].backend == BACKEND_SIM)
			continue;
		real++;
		if (!sweep.ports || !begin_stop(&sweep, config, &config->nodes[i])) {
			log_error("%s: out of memory", config->nodes[i].name);
			success = false;
		}
	}
	if (real == 0)
		log_info("all starters are simulated; nothing to stop");
	await_starters(&sweep);
	modbus_ports_free(sweep.ports);
	for (size_t i = 0; i < sweep.count; i++) {
		success &= report_outcome(sweep.stations[i]);
		free(sweep.stations[i]);
	}
	sd_event_unref(sweep.loop);
	return success;
}

/* systemd knows that its daemon is dead, though a writer that is stuck may still hold the lock. */
static bool stop_unless_in_use(const struct config *config)
{
	struct state_directory directory = { .lock = -1 };
	struct problem problem;
	const bool is_free = getenv("SERVICE_RESULT") ||
	                     state_directory_open(&directory, config->state_directory, &problem);
	const bool success = is_free && stop_all(config);

	if (!is_free)
		log_error("%s; use 'devicenetctl stop'", problem.text);
	for (size_t i = 0; is_free && i < config->node_count; i++)
		leds_switch_off(&config->nodes[i].leds);
	state_directory_close(&directory);
	return success;
}

int stop_starters_run(const char *path)
{
	char copy[PATH_MAX];
	struct config *config = NULL;
	struct problem problem;
	bool success;

	log_never_block();
	if (has_value("SERVICE_RESULT", "success")) {
		log_info(
			"the daemon has applied on_timeout itself; leaving the motors as they are");
		return EXIT_SUCCESS;
	}
	if (loaded_copy_find(copy)) {
		config = config_load(copy, &problem);
		if (!config)
			log_warning("%s; going by %s instead", problem.text, path);
	} else if (has_value("EXIT_CODE", "exited") && runtime_path("", copy)) {
		log_info("the daemon never had the starters; leaving the motors as they are");
		return EXIT_SUCCESS;
	}
	if (!config)
		config = config_load(path, &problem);
	if (!config) {
		log_problem(&problem);
		log_error("no starter has been stopped; motors may still be running");
		return EX_CONFIG;
	}
	success = stop_unless_in_use(config);
	config_free(config);
	return success ? EXIT_SUCCESS : EXIT_FAILURE;
}
