#include "devicenetd/control/control.h"

#include "common/file/runtime_path.h"
#include "common/message/log.h"
#include "common/time/clock.h"
#include "devicenetd/control/fan_out.h"
#include "devicenetd/listener.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MOST_CLIENTS 16
#define MOST_READ_ONLY_CLIENTS 4
#define MOST_FOLLOWERS 4    /* they stay for ever, so they must leave room for the others */
#define PATIENCE_US 3000000 /* for a client to ask, or to make room for a record */
#define RETRY_US 10000
#define LABEL "control_socket "

struct client {
	struct control *control;
	sd_event_source *source; /* NULL for a free slot */
	struct timer timer;
	bool is_read_only;
	enum {
		CLIENT_ASKING,
		CLIENT_LISTENING,
		CLIENT_WAITING, /* for the daemon */
		CLIENT_IDLE,    /* a follower that has been told everything */
		CLIENT_STUCK,   /* a follower that does not read, as behind a pager */
	} phase;
	struct control_answer answer;
	struct fan_out fan;
};

struct control {
	sd_event *loop;
	struct host *host;
	struct reload *reload;
	struct listener listener, read_only_listener;
	struct client clients[MOST_CLIENTS], read_only_clients[MOST_READ_ONLY_CLIENTS];
};

/* Of a trace, or of the log. */
static bool is_follower(const struct client *client)
{
	return client->source && client->phase != CLIENT_ASKING && client->answer.request.follows;
}

static void drop(struct client *client)
{
	client->source = sd_event_source_disable_unref(client->source);
	timer_close(&client->timer);
	fan_out_close(&client->fan, &client->answer);
}

/* Takes over `record`, which is NULL if memory was short. */
static bool send_record(int fd, json_t *record)
{
	char text[CONTROL_RECORD_LIMIT];
	const size_t size = json_dumpb(record, text, sizeof(text), JSON_COMPACT);

	json_decref(record);
	return size > 0 && size <= sizeof(text) && send(fd, text, size, MSG_NOSIGNAL) >= 0;
}

static void await_room(struct client *client, uint64_t now_us)
{
	client->phase = CLIENT_LISTENING;
	sd_event_source_set_io_events(client->source, EPOLLOUT);
	sd_event_source_set_enabled(client->source, SD_EVENT_ON);
	timer_set(&client->timer, now_us + PATIENCE_US);
}

static void wake(void *context)
{
	struct client *client = context;

	if (client->phase == CLIENT_IDLE)
		await_room(client, clock_now_us());
}

static void wake_followers(void *context)
{
	struct control *control = context;

	for (struct client *client = control->clients; client < control->clients + MOST_CLIENTS;
	     client++)
		if (is_follower(client) && client->answer.request.verb == CONTROL_EVENTS)
			wake(client);
}

/* The socket has polled as writable since the last record, and so takes this one. */
static void answer(struct client *client, uint64_t now_us)
{
	json_t *record = NULL;
	const enum control_step step = fan_out_step(&client->fan, &client->answer, &record, now_us);

	if (step == CONTROL_STEP_WAIT) {
		client->phase = CLIENT_WAITING;
		sd_event_source_set_enabled(client->source, SD_EVENT_OFF);
		timer_set(&client->timer, now_us + RETRY_US);
	} else if (step == CONTROL_STEP_IDLE) {
		client->phase = CLIENT_IDLE;
		sd_event_source_set_io_events(client->source, 0); /* a hang-up is still told */
		timer_set(&client->timer, TIMER_NEVER);
	} else if (send_record(sd_event_source_get_io_fd(client->source), record) &&
	           step == CONTROL_STEP_MORE) {
		await_room(client, now_us);
	} else {
		drop(client);
	}
}

/* At the limit, one that is stuck gives way. */
static bool make_room_for_follower(struct control *control)
{
	struct client *stuck = NULL;
	unsigned count = 0;

	for (struct client *client = control->clients; client < control->clients + MOST_CLIENTS;
	     client++) {
		count += is_follower(client);
		if (is_follower(client) && client->phase == CLIENT_STUCK)
			stuck = client;
	}
	if (count == MOST_FOLLOWERS && stuck)
		drop(stuck);
	return count < MOST_FOLLOWERS || stuck;
}

/* These are answered from the daemon's memory. A verb that is not listed is refused. */
static bool only_looks(const struct control_request *request)
{
	return request->verb == CONTROL_STATUS || request->verb == CONTROL_EVENTS ||
	       request->verb == CONTROL_IO || request->verb == CONTROL_WHY ||
	       request->verb == CONTROL_CURVE;
}

static void receive(struct client *client, int fd, uint64_t now_us)
{
	char bytes[CONTROL_REQUEST_LIMIT + 1];
	const ssize_t size = recv(fd, bytes, sizeof(bytes), 0);
	struct control_request *request = &client->answer.request;
	struct problem problem;

	if (size <= 0) {
		drop(client);
	} else if (!control_request_parse(bytes, (size_t)size, request, &problem)) {
		send_record(fd, control_result(CONTROL_RESULT_USAGE, &problem));
		drop(client);
	} else if (client->is_read_only && (request->follows || !only_looks(request))) {
		problem_set(&problem, "this socket is read-only; use the control socket");
		send_record(fd, control_result(CONTROL_RESULT_FAILED, &problem));
		drop(client);
	} else if (request->follows && !make_room_for_follower(client->control)) {
		problem_set(&problem,
		            "too many traces are running; the limit is %d, and events --follow "
		            "counts as one",
		            MOST_FOLLOWERS);
		send_record(fd, control_result(CONTROL_RESULT_FAILED, &problem));
		drop(client);
	} else {
		answer(client, now_us);
	}
}

static int on_ready(sd_event_source *source, int fd, uint32_t events, void *context)
{
	struct client *client = context;

	(void)source;
	if (client->phase == CLIENT_ASKING)
		receive(client, fd, clock_now_us());
	else if (is_follower(client) && events & (EPOLLHUP | EPOLLERR))
		drop(client);
	else
		answer(client, clock_now_us());
	return 0;
}

static void on_timer(void *context, uint64_t now_us)
{
	struct client *client = context;

	if (client->phase == CLIENT_WAITING)
		answer(client, now_us);
	else if (is_follower(client))
		client->phase = CLIENT_STUCK;
	else
		drop(client);
}

static void admit(struct control *control, int fd, bool is_read_only)
{
	const int limit = is_read_only ? MOST_READ_ONLY_CLIENTS : MOST_CLIENTS;
	struct client *client = is_read_only ? control->read_only_clients : control->clients;
	const struct client *end = client + limit;
	struct problem problem;

	while (client < end && client->source)
		client++;
	if (client == end) {
		problem_set(&problem, "the daemon has too many clients; the limit is %d", limit);
		send_record(fd, control_result(CONTROL_RESULT_FAILED, &problem));
		close(fd);
		return;
	}
	*client = (struct client){
		.control = control,
		.is_read_only = is_read_only,
		.answer = { .host = control->host,
		            .reload = control->reload,
		            .wake = wake,
		            .context = client },
	};
	if (!timer_init(&client->timer, control->loop, on_timer, client) ||
	    sd_event_add_io(control->loop, &client->source, fd, EPOLLIN, on_ready, client) < 0) {
		drop(client);
		close(fd);
		return;
	}
	sd_event_source_set_io_fd_own(client->source, true);
	timer_set(&client->timer, clock_now_us() + PATIENCE_US);
}

static void on_connection(void *context, int fd)
{
	admit(context, fd, false);
}

static void on_read_only_connection(void *context, int fd)
{
	admit(context, fd, true);
}

/*
 * A daemon with its own state directory is not the system's service, so it must not take the
 * service's socket path.
 */
void control_socket_path(const struct config *config, char path[CONTROL_PATH_SIZE])
{
	const bool is_machines =
		strcmp(config->state_directory, CONFIG_DEFAULT_STATE_DIRECTORY) == 0;

	if (config->control_socket[0] != '\0')
		snprintf(path, CONTROL_PATH_SIZE, "%s", config->control_socket);
	else if (!runtime_path(CONTROL_DEFAULT_NAME, path))
		snprintf(path, CONTROL_PATH_SIZE, "%s/" CONTROL_DEFAULT_NAME,
		         is_machines ? CONTROL_DEFAULT_DIRECTORY : config->state_directory);
}

static void listen_at_default(struct control *control, const struct config *config)
{
	char path[CONTROL_PATH_SIZE];
	struct problem problem;

	control_socket_path(config, path);
	if (strcmp(path, CONTROL_DEFAULT_DIRECTORY "/" CONTROL_DEFAULT_NAME) == 0)
		mkdir(CONTROL_DEFAULT_DIRECTORY, 0755);
	if (!listener_open(&control->listener, control->loop, LABEL, path, &problem))
		log_warning("%s; devicenetctl cannot reach this daemon until control_socket is set",
		            problem.text);
}

/* The motors do not need this socket, so a problem is only a warning. */
static void listen_read_only(struct control *control)
{
	char path[sizeof(control->listener.address.sun_path) + sizeof(CONTROL_READ_ONLY_SUFFIX)];
	struct listener *listener = &control->read_only_listener;
	struct problem problem;

	*listener = (struct listener){ .accepted = on_read_only_connection,
		                       .context = control,
		                       .mode = control->listener.mode };
	snprintf(path, sizeof(path), "%s" CONTROL_READ_ONLY_SUFFIX,
	         control->listener.address.sun_path);
	if (!listener_open(listener, control->loop, "", path, &problem))
		log_warning("%s; the status page cannot reach this daemon", problem.text);
}

struct control *control_open(struct host *host, struct reload *reload, struct problem *problem)
{
	const struct config *config = host->config;
	struct control *control = calloc(1, sizeof(*control));

	if (!control) {
		problem_set(problem, "out of memory");
		return NULL;
	}
	json_object_seed(0); /* now, and not while a poll waits: it reads a device */
	control->loop = host->loop;
	control->host = host;
	control->reload = reload;
	control->listener =
		(struct listener){ .accepted = on_connection, .context = control, .mode = 0660 };
	if (config->control_socket[0] == '\0') {
		listen_at_default(control, config);
	} else if (!listener_open(&control->listener, host->loop, LABEL, config->control_socket,
	                          problem)) {
		control_close(control);
		return NULL;
	}
	if (control->listener.source)
		listen_read_only(control);
	logbook_watch(wake_followers, control);
	return control;
}

void control_close(struct control *control)
{
	if (!control)
		return;
	logbook_watch(NULL, NULL);
	for (size_t i = 0; i < MOST_CLIENTS; i++)
		drop(&control->clients[i]);
	for (size_t i = 0; i < MOST_READ_ONLY_CLIENTS; i++)
		drop(&control->read_only_clients[i]);
	listener_close(&control->read_only_listener);
	listener_close(&control->listener);
	free(control);
}
