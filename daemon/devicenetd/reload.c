#include "devicenetd/reload.h"

#include "common/message/log.h"
#include "common/time/clock.h"
#include "devicenetd/work.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-daemon.h>

#define READ_LIMIT_US 10000000

/* What the thread works on. */
struct reading {
	struct config *config;
	struct problem problem;
	char path[];
};

struct reload {
	struct host *host;
	const char *path;
	uint64_t requested, ended; /* tickets */
	struct reload_outcome outcome;
	struct timer timer;

	bool is_under_way;
	struct work *work; /* while it reads the files */
};

static void end(struct reload *reload, bool success, const struct problem *words)
{
	reload->outcome = (struct reload_outcome){ success, *words };
	reload->is_under_way = false;
	reload->ended++;
	log_event(success ? LOG_LEVEL_INFO : LOG_LEVEL_ERROR,
	          success ? "reloaded" : "reload_failed", "%s", words->text);
	if (words->quote[0])
		log_event(LOG_LEVEL_QUOTE, "reload_failed", "%s", words->quote);
	if (!reload->host->gateway.shutdown.has_begun)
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
	if (now->baud != next->baud || now->baud_is_auto != next->baud_is_auto)
		return "bus.baud";
	if (strcmp(now->state_directory, next->state_directory) != 0)
		return "state_directory";
	return strcmp(now->control_socket, next->control_socket) != 0 ? "control_socket" : NULL;
}

static bool has_name(const struct config *config, const char *name)
{
	for (size_t i = 0; i < config->node_count; i++)
		if (strcmp(config->nodes[i].name, name) == 0)
			return true;
	return false;
}

static bool name_motors(const struct gateway *gateway, const struct config *next,
                        struct problem *problem)
{
	*problem = (struct problem){ 0 };
	for (unsigned slot = 0; slot < GATEWAY_SLOTS; slot++) {
		const struct node *node = gateway->nodes[slot];

		if (!(gateway->reload.in_the_way >> slot & 1))
			continue;
		problem_append(problem, "%s%s would be %s, but its motor %s%s",
		               problem->text[0] ? "; " : "", node->spec.name,
		               has_name(next, node->spec.name) ? "changed" : "removed",
		               starter_is_silent(&node->starter)
		                       ? "ran when the starter fell silent"
		                       : "is running",
		               starter_owes_stop(&node->starter)
		                       ? ", and no node would have its port and unit to stop it"
		                       : "");
	}
	return false;
}

static bool hand_over(struct host *host, struct config *next, struct problem *problem)
{
	const char *key = key_needing_restart(host->config, next);

	if (key)
		return problem_set(problem, "%s has changed, which needs a restart", key);
	switch (host_reload(host, next)) {
	case GATEWAY_RELOADING:
		break;
	case GATEWAY_IS_STOPPING:
		return problem_set(problem, "the daemon is stopping");
	case GATEWAY_HAS_OTHER_BAUD:
		return problem_set(problem,
		                   "the network has set another bit rate than bus.baud, so "
		                   "adding a node needs a restart");
	case GATEWAY_MOTOR_IN_THE_WAY:
		return name_motors(&host->gateway, next, problem);
	case GATEWAY_HAS_NO_ROOM:
		return problem_set(problem,
		                   "old nodes must stay until their starters have confirmed what "
		                   "they are owed, and with them there would be more than %d",
		                   GATEWAY_SLOTS);
	}
	return true;
}

static void nodes_replaced(void *context, bool was_abandoned)
{
	struct reload *reload = context;
	const struct host *host = reload->host;
	const struct gateway_reload *done = &host->gateway.reload;
	struct problem words;

	if (was_abandoned)
		problem_set(&words, "reload abandoned: the daemon is stopping");
	else if (done->lacks_a_node)
		problem_set(&words, "reloaded, but a node is missing: %s",
		            host->failure.text[0] ? host->failure.text
		                                  : "there is no room for it until the starters "
		                                    "of removed nodes have confirmed");
	else
		problem_set(&words, "reloaded: %u added, %u changed, %u removed, %zu undisturbed",
		            done->added, done->changed, done->removed,
		            host->config->node_count - done->added - done->changed);
	end(reload, !was_abandoned && !done->lacks_a_node, &words);
}

/*
 * Also reads the state files. If one would keep its node from starting, the whole reload is
 * refused. Reading the others puts them in the page cache.
 */
static void read_files(void *data)
{
	struct reading *reading = data;
	struct config *config = config_load(reading->path, &reading->problem);
	struct cip_image image;

	for (size_t i = 0; config && i < config->node_count; i++) {
		if (state_file_peek(config->state_directory, config->nodes[i].state_name, &image,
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
	reload->host->failure.text[0] = '\0';
	timer_set(&reload->timer, TIMER_NEVER);
	if (!next || !hand_over(reload->host, next, &reading->problem))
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

	if (!reload->host->gateway.shutdown.has_begun)
		sd_notifyf(0, "RELOADING=1\nMONOTONIC_USEC=%" PRIu64, now_us);
	if (reading) {
		memcpy(reading->path, reload->path, size);
		reload->work = work_start(reload->host->loop, &ops, reading, reload);
	}
	if (!reload->work) {
		problem_set(&problem, "cannot start a thread: %s", strerror(errno));
		refuse(reload, &problem);
		return;
	}
	reload->is_under_way = true;
	timer_set(&reload->timer, now_us + READ_LIMIT_US);
}

static void step(void *context, uint64_t now_us)
{
	struct reload *reload = context;
	struct problem problem;

	if (!reload->is_under_way) {
		begin(reload, now_us);
		return;
	}
	work_abandon(reload->work);
	reload->work = NULL;
	problem_set(&problem, "%s: not read within %d s", reload->path, READ_LIMIT_US / 1000000);
	refuse(reload, &problem);
}

uint64_t reload_request(struct reload *reload)
{
	if (!reload->is_under_way)
		timer_set(&reload->timer, clock_now_us());
	reload->requested = reload->ended + (reload->is_under_way ? 2 : 1);
	return reload->requested;
}

const struct reload_outcome *reload_outcome(const struct reload *reload, uint64_t ticket)
{
	return reload->ended >= ticket ? &reload->outcome : NULL;
}

struct reload *reload_new(struct host *host, const char *path)
{
	struct reload *reload = calloc(1, sizeof(*reload));

	if (!reload || !timer_init(&reload->timer, host->loop, step, reload)) {
		free(reload);
		return NULL;
	}
	reload->host = host;
	reload->path = path;
	host->reloaded = nodes_replaced;
	host->reload_context = reload;
	return reload;
}

void reload_free(struct reload *reload)
{
	if (!reload)
		return;
	work_abandon(reload->work);
	timer_close(&reload->timer);
	free(reload);
}
