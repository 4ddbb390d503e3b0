#include "devicenetd/reload.h"

#include "common/clock.h"
#include "common/log.h"
#include "devicenetd/bus/bus.h"
#include "devicenetd/config/loaded_copy.h"
#include "devicenetd/config/text.h"
#include "devicenetd/work.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-daemon.h>

#define READ_LIMIT_US 10000000
#define DRAIN_LIMIT_US 250000
#define STOP_LIMIT_US 3000000
#define RETRY_US 5000

/* What the thread works on. */
struct reading {
	struct config *config;
	struct problem problem;
	char path[];
};

struct reload {
	sd_event *loop;
	struct gateway *gateway;
	const char *path;
	struct config *config;
	uint64_t requested, ended; /* tickets */
	struct reload_outcome outcome;
	struct timer timer;

	/* Of the reload that is under way. */
	enum {
		RELOAD_IDLE,
		RELOAD_READING,
		RELOAD_REPLACING,
	} phase;
	struct work *work;
	uint64_t leaving;  /* a bit for each of the gateway's slots */
	uint64_t arriving; /* and for each node of `config` */
	uint64_t left_us;
	unsigned added, changed, removed;
	struct problem failure; /* of a node that could not be opened; else empty */
};

static void end(struct reload *reload, bool success, const struct problem *words)
{
	reload->outcome = (struct reload_outcome){ success, *words };
	reload->phase = RELOAD_IDLE;
	reload->ended++;
	log_event(success ? LOG_LEVEL_INFO : LOG_LEVEL_ERROR,
	          success ? "reloaded" : "reload_failed", "%s", words->text);
	if (words->quote[0])
		log_event(LOG_LEVEL_QUOTE, "reload_failed", "%s", words->quote);
	if (!gateway_is_shutting_down(reload->gateway))
		sd_notify(0, "READY=1");
	timer_set(&reload->timer, reload->requested > reload->ended ? clock_now_us() : TIMER_NEVER);
}

static void refuse(struct reload *reload, const struct problem *cause)
{
	struct problem words;

	problem_set(&words, "reload refused, and nothing has changed: %s", cause->text);
	memcpy(words.quote, cause->quote, sizeof(words.quote));
	end(reload, false, &words);
}

static const char *key_needing_restart(const struct config *now, const struct config *next)
{
	if (strcmp(now->interface, next->interface) != 0)
		return "bus.interface";
	if (now->baud != next->baud)
		return "bus.baud";
	if (strcmp(now->state_directory, next->state_directory) != 0)
		return "state_directory";
	return strcmp(now->control_socket, next->control_socket) != 0 ? "control_socket" : NULL;
}

static bool check_daemon(const struct reload *reload, const struct config *next,
                         struct problem *problem)
{
	const char *key = key_needing_restart(reload->config, next);

	if (gateway_is_shutting_down(reload->gateway))
		return problem_set(problem, "the daemon is stopping");
	if (key)
		return problem_set(problem, "%s has changed, which needs a restart", key);
	if (next->node_count > 1 && gateway_baud(reload->gateway) != next->baud)
		return problem_set(problem,
		                   "the network has set another bit rate than bus.baud, so "
		                   "adding a node needs a restart");
	return true;
}

static bool has_name(const struct config *config, const char *name)
{
	for (size_t i = 0; i < config->node_count; i++)
		if (strcmp(config->nodes[i].name, name) == 0)
			return true;
	return false;
}

/* Finds who leaves and who arrives. False if a motor is in the way. */
static bool plan(struct reload *reload, const struct config *next, struct problem *problem)
{
	const uint64_t now_us = clock_now_us();

	*problem = (struct problem){ 0 };
	reload->leaving = reload->changed = reload->removed = 0;
	reload->arriving = (UINT64_C(1) << next->node_count) - 1;
	for (unsigned slot = 0; slot < CONFIG_MAX_NODES; slot++) {
		const struct member *member = gateway_member(reload->gateway, slot);

		if (!member)
			continue;

		const struct node_config *node = member->station->config;
		const struct node_config *twin = config_text_find_twin(next, node);
		struct starter *starter = &member->station->starter;
		const bool stays = has_name(next, node->name);

		if (twin) {
			reload->arriving &= ~(UINT64_C(1) << (twin - next->nodes));
			continue;
		}
		reload->leaving |= UINT64_C(1) << slot;
		reload->changed += stays;
		reload->removed += !stays;
		if (!starter_is_stopped(starter, now_us) || starter->reported.running)
			problem_append(problem, "%s%s would be %s, but its motor %s",
			               problem->text[0] ? "; " : "", node->name,
			               stays ? "changed" : "removed",
			               starter_is_silent(starter)
			                       ? "ran when the starter fell silent"
			                       : "is running");
	}
	reload->added = (unsigned)__builtin_popcountll(reload->arriving) - reload->changed;
	return problem->text[0] == '\0';
}

/* The nodes leave in the turn that saw their motors stand, so no start gets between. */
static void commit(struct reload *reload, struct config *next)
{
	reload->left_us = clock_now_us();
	reload->phase = RELOAD_REPLACING;
	reload->failure.text[0] = '\0';
	config_free(reload->config);
	reload->config = config_hold(next);
	for (unsigned slot = 0; slot < CONFIG_MAX_NODES; slot++) {
		struct member *member = gateway_member(reload->gateway, slot);

		if (member && reload->leaving >> slot & 1)
			member_shut_down(member, reload->left_us);
		else if (member)
			dn_node_fix_baud(member->station->node, next->nodes[0].node.baud_is_fixed);
	}
	timer_set(&reload->timer, reload->left_us);
}

/* Its last words have been sent, and its state file is ready for its successor. */
static bool may_remove(const struct reload *reload, const struct member *member, uint64_t now_us)
{
	const uint64_t waited_us = now_us - reload->left_us;
	const bool is_done = starter_is_silent(&member->station->starter)
	                             ? leds_are_settled(member->leds)
	                             : member_is_settled(member);

	return !member->state_file.writer && (is_done || waited_us >= STOP_LIMIT_US) &&
	       (bus_is_drained(gateway_bus(reload->gateway)) || waited_us >= DRAIN_LIMIT_US);
}

static void finish(struct reload *reload)
{
	struct problem words;

	loaded_copy_save(reload->config);
	if (reload->failure.text[0])
		problem_set(&words, "reloaded, but a node is missing: %s", reload->failure.text);
	else
		problem_set(&words, "reloaded: %u added, %u changed, %u removed, %zu undisturbed",
		            reload->added, reload->changed, reload->removed,
		            reload->config->node_count - reload->added - reload->changed);
	end(reload, !reload->failure.text[0], &words);
}

static void replace_next(struct reload *reload, uint64_t now_us)
{
	struct problem problem;

	timer_set(&reload->timer, now_us);
	if (gateway_is_shutting_down(reload->gateway)) {
		problem_set(&problem, "reload abandoned: the daemon is stopping");
		end(reload, false, &problem);
	} else if (reload->leaving) {
		struct member *member =
			gateway_member(reload->gateway, (unsigned)__builtin_ctzll(reload->leaving));

		if (!may_remove(reload, member, now_us)) {
			timer_set(&reload->timer, now_us + RETRY_US);
			return;
		}
		gateway_remove(reload->gateway, member);
		reload->leaving &= reload->leaving - 1;
	} else if (reload->arriving) {
		const struct node_config *node =
			&reload->config->nodes[__builtin_ctzll(reload->arriving)];

		loaded_copy_save_files(node);
		gateway_add(reload->gateway, reload->config, node, &reload->failure);
		reload->arriving &= reload->arriving - 1;
	} else {
		finish(reload);
	}
}

/* The state files too: one that its node cannot start with refuses all; the rest are cached. */
static void read_files(void *data)
{
	struct reading *reading = data;
	struct config *config = config_load(reading->path, &reading->problem);
	struct cip_image image;

	for (size_t i = 0; config && i < config->node_count; i++) {
		if (state_file_peek(config->state_directory, config->nodes[i].name, &image,
		                    &reading->problem))
			continue;
		config_free(config);
		config = NULL;
	}
	reading->config = config;
}

static void files_read(void *context, void *data)
{
	struct reload *reload = context;
	struct reading *reading = data;
	struct config *next = reading->config;

	reload->work = NULL;
	reading->config = NULL;
	if (next && check_daemon(reload, next, &reading->problem) &&
	    plan(reload, next, &reading->problem))
		commit(reload, next);
	else
		refuse(reload, &reading->problem);
	config_free(next);
}

static void release_reading(void *data)
{
	config_free(((struct reading *)data)->config);
	free(data);
}

static void begin(struct reload *reload, uint64_t now_us)
{
	static const struct work_ops ops = { read_files, files_read, release_reading };
	const size_t size = strlen(reload->path) + 1;
	struct reading *reading = calloc(1, sizeof(*reading) + size);
	struct problem problem;

	if (!gateway_is_shutting_down(reload->gateway))
		sd_notifyf(0, "RELOADING=1\nMONOTONIC_USEC=%" PRIu64, now_us);
	if (reading) {
		memcpy(reading->path, reload->path, size);
		reload->work = work_start(reload->loop, &ops, reading, reload);
	}
	if (!reload->work) {
		problem_set(&problem, "cannot start a thread: %s", strerror(errno));
		refuse(reload, &problem);
		return;
	}
	reload->phase = RELOAD_READING;
	timer_set(&reload->timer, now_us + READ_LIMIT_US);
}

static void step(void *context, uint64_t now_us)
{
	struct reload *reload = context;
	struct problem problem;

	switch (reload->phase) {
	case RELOAD_IDLE:
		begin(reload, now_us);
		break;
	case RELOAD_READING:
		work_abandon(reload->work);
		reload->work = NULL;
		problem_set(&problem, "%s: not read within %d s", reload->path,
		            READ_LIMIT_US / 1000000);
		refuse(reload, &problem);
		break;
	case RELOAD_REPLACING:
		replace_next(reload, now_us);
		break;
	}
}

uint64_t reload_request(struct reload *reload)
{
	if (reload->phase == RELOAD_IDLE)
		timer_set(&reload->timer, clock_now_us());
	reload->requested = reload->ended + (reload->phase == RELOAD_IDLE ? 1 : 2);
	return reload->requested;
}

const struct reload_outcome *reload_outcome(const struct reload *reload, uint64_t ticket)
{
	return reload->ended >= ticket ? &reload->outcome : NULL;
}

struct reload *reload_new(sd_event *loop, struct gateway *gateway, const char *path,
                          struct config *config)
{
	struct reload *reload = calloc(1, sizeof(*reload));

	if (!reload || !timer_init(&reload->timer, loop, step, reload)) {
		free(reload);
		return NULL;
	}
	reload->loop = loop;
	reload->gateway = gateway;
	reload->path = path;
	reload->config = config_hold(config);
	return reload;
}

void reload_free(struct reload *reload)
{
	if (!reload)
		return;
	work_abandon(reload->work);
	timer_close(&reload->timer);
	config_free(reload->config);
	free(reload);
}
