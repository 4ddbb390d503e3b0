#include "devicenetctl/serve/serve.h"

#include "common/message/log.h"
#include "common/message/problem.h"
#include "common/time/clock.h"
#include "devicenetctl/serve/http.h"
#include "time/compare.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/signalfd.h>
#include <time.h>
#include <unistd.h>

#define REST_PER_WORK 3 /* so the loop takes a quarter of a core at most */
#define LONGEST_NAMES 1024

struct server {
	const char *control_socket;
	char names[LONGEST_NAMES + 2 * (HOST_NAME_MAX + sizeof(",.local"))];
	struct http http;
	struct cache cache;
	int signals;
	uint64_t worked_us; /* the loop's processor time, at its last rest */

	/* A thread asks the daemon, which may hang. It reads cache.asked, and writes these. */
	pthread_t asker;
	struct reading answer;
	int answered; /* an eventfd */
};

static void *ask_daemon(void *context)
{
	struct server *server = context;
	const struct cache_topic *topic = server->cache.asked;

	server->answer = topic->node[0]
	                         ? reading_of_node(server->control_socket, topic->node)
	                         : reading_of_status(server->control_socket, &topic->reading);
	eventfd_write(server->answered, 1);
	return NULL;
}

static void collect_answer(struct server *server)
{
	eventfd_t count;

	pthread_join(server->asker, NULL);
	eventfd_read(server->answered, &count);
	cache_store(&server->cache, &server->answer, clock_now_us());
	http_wake(&server->http);
}

/* No flood of requests can take the processor from the daemon, even where there is one core. */
static void rest(struct server *server)
{
	struct timespec used;
	uint64_t worked_us;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
	worked_us = (uint64_t)used.tv_sec * 1000000 + (uint64_t)used.tv_nsec / 1000;
	usleep((useconds_t)((worked_us - server->worked_us) * REST_PER_WORK));
	server->worked_us = worked_us;
}

static int milliseconds_until(uint64_t deadline_us)
{
	const uint64_t now_us = clock_now_us();

	if (deadline_us == UINT64_MAX)
		return -1;
	return deadline_us > now_us ? (int)((deadline_us - now_us + 999) / 1000) : 0;
}

static bool run_until_signal(struct server *server, struct problem *problem)
{
	enum {
		SIGNALS,
		ANSWERED,
		HTTP,
		SOURCES
	};
	struct pollfd sources[SOURCES] = {
		[SIGNALS] = { .fd = server->signals, .events = POLLIN },
		[ANSWERED] = { .fd = server->answered, .events = POLLIN },
		[HTTP] = { .fd = server->http.fd, .events = POLLIN },
	};

	while (!sources[SIGNALS].revents) {
		uint64_t deadline_us = http_run(&server->http);
		const int error = cache_take(&server->cache, clock_now_us())
		                          ? pthread_create(&server->asker, NULL, ask_daemon, server)
		                          : 0;

		if (error != 0) {
			server->cache.asked = NULL;
			return problem_set(problem, "cannot start a thread: %s", strerror(error));
		}
		deadline_us = time_earlier(deadline_us, cache_deadline(&server->cache));
		rest(server);
		if (poll(sources, SOURCES, milliseconds_until(deadline_us)) > 0 &&
		    sources[ANSWERED].revents)
			collect_answer(server);
	}
	return true;
}

static bool open_descriptors(struct server *server, struct problem *problem)
{
	sigset_t endings;

	sigemptyset(&endings);
	sigaddset(&endings, SIGINT);
	sigaddset(&endings, SIGTERM);
	sigprocmask(SIG_BLOCK, &endings, NULL);
	signal(SIGPIPE, SIG_IGN);
	server->signals = signalfd(-1, &endings, SFD_CLOEXEC);
	server->answered = eventfd(0, EFD_CLOEXEC);
	return (server->signals >= 0 && server->answered >= 0) ||
	       problem_set(problem, "cannot start: %s", strerror(errno));
}

static bool list_names(struct server *server, const char *allowed, struct problem *problem)
{
	char own[HOST_NAME_MAX + 1] = "";

	if (allowed && strlen(allowed) > LONGEST_NAMES)
		return problem_set(problem, "--names is too long; the limit is %d bytes",
		                   LONGEST_NAMES);
	gethostname(own, sizeof(own) - 1);
	snprintf(server->names, sizeof(server->names), "%s,%s.local,%s", own, own,
	         allowed ? allowed : "");
	return !allowed || address_check_names(allowed, problem);
}

enum serve_ending serve_run(const char *control_socket, const struct serve_options *options,
                            struct problem *problem)
{
	struct server server = { .control_socket = control_socket };
	char text[TCP_NAME_SIZE];
	union address address;
	bool is_stopped = false;

	if (!address_parse(options->listen ? options->listen : ADDRESS_DEFAULT_PORT, &address,
	                   problem) ||
	    !list_names(&server, options->names, problem))
		return SERVE_BAD_OPTION;
	server.http.cache = &server.cache;
	server.http.names = server.names;
	if (open_descriptors(&server, problem) && http_open(&server.http, &address, problem)) {
		log_info("the status page is at http://%s/", address_text(&address, text));
		is_stopped = run_until_signal(&server, problem);
		if (server.cache.asked)
			collect_answer(&server);
		http_close(&server.http);
		cache_close(&server.cache);
	}
	close(server.signals);
	close(server.answered);
	return is_stopped ? SERVE_STOPPED : SERVE_FAILED;
}
