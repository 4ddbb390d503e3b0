#include "devicenetd/host_node.h"

#include "common/time/clock.h"

#include <stdlib.h>

static void state_saved(void *context, bool success)
{
	struct host_node *own = context;

	gateway_saved(&own->host->gateway, own->node, success, clock_now_us());
}

static void peek_at_state(const struct host_node *own, struct node_saved *saved)
{
	const char *name = own->config->name;
	struct problem problem;

	if (!state_file_peek(own->whole->state_directory, own->config->state_name, &saved->image,
	                     &problem))
		log_warning("%s: using on_timeout from the configuration: %s", name, problem.text);
}

static bool open_files(struct host_node *own, struct node_saved *saved)
{
	const struct node_config *config = own->config;
	struct host *host = own->host;

	own->state_file = (struct state_file){
		.directory = &host->state_directory,
		.node_name = config->name,
		.name = config->state_name,
		.saved = state_saved,
		.context = own,
	};
	if (!state_file_load(&own->state_file, &saved->image, &host->failure))
		return false;
	saved->was_lost = own->state_file.was_damaged;
	if (!leds_are_fitted(&config->leds))
		return true;
	own->leds = leds_new(host->loop, &config->leds, config->name);
	return own->leds || problem_set(&host->failure, "%s: out of memory", config->name);
}

struct node *host_node_open(void *context, const struct node_spec *spec, struct node_saved *saved)
{
	struct host_node *own = malloc(sizeof(*own));
	struct node *node = own ? calloc(1, node_size(spec)) : NULL;
	struct host *host = context;

	if (!node) {
		free(own);
		problem_set(&host->failure, "%s: out of memory", spec->name);
		return NULL;
	}
	*own = (struct host_node){
		.host = host,
		.node = node,
		.serial = ++host->nodes_opened,
		.whole = config_hold(host->config),
		.config = spec->origin,
	};
	node->host = own;
	logbook_add(&own->log, spec->name);
	if (host->only_stops) {
		peek_at_state(own, saved);
	} else if (!open_files(own, saved)) {
		host_node_close(host, node);
		return NULL;
	}
	return node;
}

void host_node_close(void *context, struct node *node)
{
	struct host_node *own = host_node_of(node);

	(void)context;
	tracers_dismiss(&own->tracers);
	leds_free(own->leds);
	state_file_close(&own->state_file);
	logbook_remove(&own->log);
	config_free(own->whole);
	free(own);
	free(node);
}

bool host_node_save(void *context, struct node *node, const uint8_t *bytes, size_t size)
{
	const struct host *host = context;

	return !host->only_stops &&
	       state_file_save(&host_node_of(node)->state_file, host->loop, bytes, size);
}

bool host_node_is_settled(void *context, const struct node *node)
{
	(void)context;
	return leds_are_settled(host_node_of(node)->leds);
}

void host_node_hear(struct host_node *own, const struct gateway_news *news)
{
	struct node *node = own->node;

	if (news->kind == NEWS_TRANSACTION)
		tracers_note(own->tracers, node->spec.unit.map, news->transaction);
	if (news->kind == NEWS_UNIT_TOLD)
		complaints_log(node->spec.name, &node->spec.port, &node->unit, &own->complaints);
	if (news->kind == NEWS_NODE_RAN)
		complaints_log_notices(node->spec.name, &node->starter, node->spec.unit.map);
	if (own->host->only_stops)
		return;
	if (news->kind == NEWS_NODE_RAN) {
		report_starter(&own->report, node);
	} else if (news->kind == NEWS_SLAVE_EVENT) {
		report_event(&own->report, node, news->event, news->instance);
	} else if (news->kind == NEWS_NODE_OPENED) {
		report_start(&own->report, node);
	} else if (news->kind == NEWS_NODE_LINGERS) {
		/* The node that replaces this one may be using the same LEDs by now. */
		leds_free(own->leds);
		own->leds = NULL;
	}
}
