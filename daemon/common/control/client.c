#include "common/control/client.h"

#include "common/control/request.h"
#include "common/message/problem.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/un.h>
#include <unistd.h>

#define MAX_KEY_SIZE 64

static const char *hint(int error)
{
	if (error == ENOENT || error == ECONNREFUSED)
		return "; is it running, and is that its control_socket?";
	return error == EACCES ? "; only the socket's owner and group may use it" : "";
}

static int connect_to(const char *path, int patience_ms, struct problem *problem)
{
	const struct timeval patience = { patience_ms / 1000, patience_ms % 1000 * 1000L };
	const int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
	struct sockaddr_un address = { .sun_family = AF_UNIX };

	if (snprintf(address.sun_path, sizeof(address.sun_path), "%s", path) >=
	    (int)sizeof(address.sun_path))
		errno = ENAMETOOLONG;
	else if (fd >= 0 &&
	         setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience)) == 0 &&
	         setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof(patience)) == 0 &&
	         connect(fd, (struct sockaddr *)&address, sizeof(address)) == 0)
		return fd;
	problem_set(problem, "cannot reach the daemon at %s: %s%s", path, strerror(errno),
	            hint(errno));
	if (fd >= 0)
		close(fd);
	return -1;
}

/*
 * A daemon that refuses a client closes without reading. The client then gets ECONNRESET first, and
 * the reason after it.
 */
static json_t *receive(int fd, const char *path, struct problem *problem)
{
	char text[CONTROL_RECORD_LIMIT];
	json_t *record;
	ssize_t size;

	do
		size = recv(fd, text, sizeof(text), 0);
	while (size < 0 && (errno == EINTR || errno == ECONNRESET));
	if (size <= 0) {
		problem_set(problem, "the daemon at %s %s", path,
		            size == 0 ? "has closed the connection" : "does not answer");
		return NULL;
	}
	record = json_loadb(text, (size_t)size, 0, NULL);
	if (!record)
		problem_set(problem, "%s is not the control socket of a devicenetd", path);
	return record;
}

static json_t *new_answer(void)
{
	return json_pack("{s[] s[] s[] s[] s[]}", "nodes", "events", "points", "incidents",
	                 "curves");
}

static void fold(json_t *answer, json_t *record)
{
	static const char *const lists[][2] = {
		{ "node", "nodes" },         { "event", "events" }, { "point", "points" },
		{ "incident", "incidents" }, { "curve", "curves" },
	};

	for (size_t i = 0; i < sizeof(lists) / sizeof(lists[0]); i++)
		json_array_append(json_object_get(answer, lists[i][1]),
		                  json_object_get(record, lists[i][0]));
	json_object_update_new(answer, record);
}

static json_t *part_for(json_t *answer, const char *node)
{
	if (!json_object_get(answer, "each"))
		json_object_set_new(answer, "each", json_object());
	if (!json_object_get(json_object_get(answer, "each"), node))
		json_object_set_new(json_object_get(answer, "each"), node, new_answer());
	return json_object_get(json_object_get(answer, "each"), node);
}

static void sort_in(json_t *answer, json_t *record)
{
	const char *node = client_text(record, "of");

	if (!node[0]) {
		fold(answer, record);
		return;
	}
	fold(part_for(answer, node), json_incref(json_object_get(record, "record")));
	json_decref(record);
}

json_t *client_ask(const char *path, const char *request, int patience_ms, struct problem *problem)
{
	const int fd = connect_to(path, patience_ms, problem);
	json_t *answer;

	if (fd < 0)
		return NULL;
	answer = new_answer();
	send(fd, request, strlen(request), MSG_NOSIGNAL);
	for (json_t *record; !json_object_get(answer, "result"); sort_in(answer, record)) {
		record = receive(fd, path, problem);
		if (!record) {
			json_decref(answer);
			answer = NULL;
			break;
		}
	}
	close(fd);
	return answer;
}

json_t *client_follow(const char *path, const char *request, int patience_ms,
                      bool (*take)(const json_t *record, void *context), void *context,
                      struct problem *problem)
{
	const int fd = connect_to(path, patience_ms, problem);
	json_t *record;

	if (fd < 0)
		return NULL;
	send(fd, request, strlen(request), MSG_NOSIGNAL);
	record = receive(fd, path, problem);
	setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){ 0 }, sizeof(struct timeval));
	while (record && !json_object_get(record, "result") && take(record, context)) {
		json_decref(record);
		record = receive(fd, path, problem);
	}
	close(fd);
	return record;
}

bool client_succeeded(const json_t *answer, struct problem *problem)
{
	if (strcmp(client_text(answer, "result"), "ok") == 0)
		return true;
	problem_set(problem, "%s", client_text(answer, "message"));
	snprintf(problem->quote, sizeof(problem->quote), "%s", client_text(answer, "quote"));
	return false;
}

json_t *client_find(const json_t *record, const char *path)
{
	for (const char *dot; (dot = strchr(path, '.')); path = dot + 1) {
		char key[MAX_KEY_SIZE];

		snprintf(key, sizeof(key), "%.*s", (int)(dot - path), path);
		record = json_object_get(record, key);
	}
	return json_object_get(record, path);
}

const char *client_text(const json_t *record, const char *path)
{
	const char *text = json_string_value(client_find(record, path));

	return text ? text : "";
}

double client_number(const json_t *record, const char *path)
{
	const json_t *value = client_find(record, path);

	return json_is_true(value) ? 1 : json_number_value(value);
}
