#include "devicenetd/stop_starters.h"

#include "common/file/runtime_path.h"
#include "common/message/log.h"
#include "devicenetd/bus/bus.h"
#include "devicenetd/config/loaded_copy.h"
#include "devicenetd/host.h"

#include <stdlib.h>
#include <string.h>
#include <sysexits.h>

static bool has_value(const char *variable, const char *value)
{
	const char *actual = getenv(variable);

	return actual && strcmp(actual, value) == 0;
}

/* Returns why on_timeout need not be applied, if systemd's variables show that. Otherwise NULL. */
static const char *why_orderly(void)
{
	char path[PATH_MAX];

	if (has_value("SERVICE_RESULT", "success"))
		return "the daemon has applied on_timeout itself";
	if (has_value("EXIT_CODE", "exited") && runtime_path("", path) && !loaded_copy_find(path))
		return "the daemon ended before it took control of the starters";
	return NULL;
}

static enum gateway_past judge_past(void)
{
	if (why_orderly())
		return GATEWAY_PAST_ORDERLY;
	return has_value("EXIT_CODE", "killed") || has_value("EXIT_CODE", "dumped")
	               ? GATEWAY_PAST_CRASHED
	               : GATEWAY_PAST_UNKNOWN;
}

static struct config *load_config(const char *path, struct problem *problem)
{
	char copy[PATH_MAX];

	if (loaded_copy_find(copy)) {
		struct config *config = config_load(copy, problem);

		if (config)
			return config;
		log_warning("%s; using %s instead", problem->text, path);
	}
	return config_load(path, problem);
}

static uint64_t nodes_owing_a_stop(const struct gateway *gateway)
{
	uint64_t nodes = 0;

	for (unsigned slot = 0; slot < GATEWAY_SLOTS; slot++)
		if (gateway->nodes[slot] && starter_owes_stop(&gateway->nodes[slot]->starter))
			nodes |= UINT64_C(1) << slot;
	return nodes;
}

static void log_confirmed(const struct gateway *gateway, uint64_t stopped)
{
	for (unsigned slot = 0; slot < GATEWAY_SLOTS; slot++) {
		const struct node *node = gateway->nodes[slot];

		if (!node || starter_is_in_debt(&node->starter))
			continue;
		log_info("%s: the starter has confirmed %s", node->spec.name,
		         stopped >> slot & 1 ? "the stop" : "its outputs");
	}
}

static bool has_node(const struct config *config, const char *name)
{
	for (size_t i = 0; i < config->node_count; i++)
		if (strcmp(config->nodes[i].name, name) == 0)
			return true;
	return false;
}

/* The configuration may be older or newer than that of the daemon which has crashed. */
static bool knows_every_running_motor(const struct host *host)
{
	const struct debt_list *hints = &host->hints.list;
	bool knows_all = true;

	for (const struct debt *hint = hints->debts; hint < hints->debts + hints->count; hint++) {
		if (debt_is_due(&hint->owed) || has_node(host->config, hint->node))
			continue;
		log_error(
			"%s: this node is not in the configuration, so its starter (unit %d on %s) "
			"has not been stopped; the motor may still be running",
			hint->node, hint->unit, hint->port);
		knows_all = false;
	}
	return knows_all;
}

static bool stop_all(struct host *host, enum gateway_past past)
{
	const struct config *config = host->config;
	const bool has_all = host_stop_starters(host, past);
	const uint64_t stopped = nodes_owing_a_stop(&host->gateway);
	const bool knows_all = past == GATEWAY_PAST_ORDERLY || knows_every_running_motor(host);
	int result;

	if (!has_all)
		log_problem(&host->failure);
	if (host->nodes_opened == 0)
		log_info("all starters are simulated; nothing to stop");
	result = host_run(host);
	if (result < 0)
		log_error("the event loop has failed: %s", strerror(-result));
	log_confirmed(&host->gateway, stopped);
	for (size_t i = 0; i < config->node_count; i++)
		leds_switch_off(&config->nodes[i].leds);
	if (config->baud_is_auto)
		bus_end_search(config->interface);
	return has_all && knows_all && result == 0;
}

static bool stop_unless_in_use(struct host *host)
{
	const enum gateway_past past = judge_past();
	struct problem problem;

	/* Under systemd the daemon is dead, so go on even if its stuck child has the lock. */
	if ((getenv("SERVICE_RESULT") && past != GATEWAY_PAST_ORDERLY) ||
	    state_directory_open(&host->state_directory, host->config->state_directory, &problem))
		return stop_all(host, past);
	if (past == GATEWAY_PAST_ORDERLY) {
		log_info("%s; that daemon now controls the starters", problem.text);
		return true;
	}
	log_error("%s; use 'devicenetctl stop'", problem.text);
	return false;
}

static bool stop_on_a_loop(struct config *config)
{
	sd_event *loop = NULL;
	struct host *host = sd_event_new(&loop) >= 0 ? host_new(loop, config) : NULL;
	const bool success = host && stop_unless_in_use(host);

	if (!host)
		log_error("out of memory; no starter has been stopped");
	host_free(host);
	sd_event_unref(loop);
	return success;
}

/* Without a configuration, only the service's own directory is known. */
static bool may_be_in_debt(const struct config *config)
{
	const char *directory = config ? config->state_directory : getenv("STATE_DIRECTORY");

	return directory && debt_file_any_exists(directory);
}

int stop_starters_run(const char *path)
{
	struct problem problem;
	struct config *config;
	int status = EXIT_SUCCESS;

	log_never_block();
	config = load_config(path, &problem);
	if (why_orderly() && !may_be_in_debt(config)) {
		log_info("%s; leaving the motors as they are", why_orderly());
	} else if (!config) {
		log_problem(&problem);
		log_error("no starter has been stopped; motors may still be running");
		status = EX_CONFIG;
	} else if (!stop_on_a_loop(config)) {
		status = EXIT_FAILURE;
	}
	config_free(config);
	return status;
}
