#include "devicenetctl/serve/reading.h"

#include "common/control/client.h"
#include "common/control/request.h"
#include "common/message/problem.h"
#include "common/time/clock.h"
#include "devicenetctl/metrics.h"
#include "devicenetctl/status.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define PATIENCE_MS 2000
#define LONGEST_LOAD_WINDOW_US 3000000
#define MOST_EVENTS 20

/* A node's details: each verb, and what to take from its answer. */
static const struct part {
	const char *verb, *keys[3];
} parts[] = {
	{ "why", { "incidents" } },
	{ "curve", { "curves" } },
	{ "io", { "input", "output" } },
	{ "events", { "events" } },
};

static json_t *ask(const char *control_socket, const char *verb, const char *node,
                   struct problem *problem)
{
	char path[PATH_MAX + sizeof(CONTROL_READ_ONLY_SUFFIX)], request[CONTROL_REQUEST_LIMIT];
	json_t *answer;

	snprintf(path, sizeof(path), "%s" CONTROL_READ_ONLY_SUFFIX, control_socket);
	snprintf(request, sizeof(request), "%s %s", verb, node);
	answer = client_ask(path, request, PATIENCE_MS, problem);
	if (answer && client_succeeded(answer, problem))
		return answer;
	json_decref(answer);
	return NULL;
}

static struct reading failure(const struct problem *problem)
{
	return (struct reading){ .outcome = READING_FAILED, .text = strdup(problem->text) };
}

/* Takes over `document`. */
static struct reading success(json_t *document)
{
	char *text = json_dumps(document, JSON_COMPACT | JSON_REAL_PRECISION(12));

	json_decref(document);
	return (struct reading){ .outcome = text ? READING_OK : READING_FAILED, .text = text };
}

static char *metrics_of(const json_t *status)
{
	char *text = NULL;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	if (!out)
		return NULL;
	metrics_print(out, status);
	if (fclose(out) == 0)
		return text;
	free(text);
	return NULL;
}

static struct reading read_status(const char *control_socket, const json_t *earlier)
{
	struct problem problem;
	json_t *answer = ask(control_socket, "status", "", &problem);
	struct reading reading;
	json_t *status;

	if (!answer)
		return failure(&problem);
	status = status_compose(answer, earlier);
	reading = success(json_incref(status));
	reading.metrics = metrics_of(status);
	reading.answer = answer;
	reading.time_us = clock_now_us();
	json_decref(status);
	return reading;
}

struct reading reading_of_status(const char *control_socket, const struct reading *earlier)
{
	struct reading first, second;

	if (earlier->answer && clock_now_us() - earlier->time_us < LONGEST_LOAD_WINDOW_US)
		return read_status(control_socket, earlier->answer);
	first = read_status(control_socket, NULL);
	if (first.outcome != READING_OK)
		return first;
	usleep(STATUS_LOAD_WINDOW_US);
	second = read_status(control_socket, first.answer);
	reading_free(&first);
	return second;
}

struct reading reading_of_node(const char *control_socket, const char *name)
{
	json_t *details = json_object();
	struct problem problem;
	json_t *events;

	for (size_t i = 0; i < sizeof(parts) / sizeof(parts[0]); i++) {
		json_t *answer = ask(control_socket, parts[i].verb, name, &problem);

		if (!answer) {
			json_decref(details);
			return failure(&problem);
		}
		for (const char *const *key = parts[i].keys; *key; key++)
			json_object_set(details, *key, client_find(answer, *key));
		json_decref(answer);
	}
	events = client_find(details, "events");
	while (json_array_size(events) > MOST_EVENTS)
		json_array_remove(events, 0);
	return success(details);
}

void reading_free(struct reading *reading)
{
	free(reading->text);
	free(reading->metrics);
	json_decref(reading->answer);
	*reading = (struct reading){ 0 };
}
