#include "devicenetctl/events.h"

#include "common/control/client.h"
#include "devicenetctl/follow.h"
#include "devicenetctl/status.h"

void events_keep_last(json_t *events, size_t count)
{
	while (json_array_size(events) > count)
		json_array_remove(events, 0);
}

static void print_event(const json_t *event, bool as_json)
{
	if (as_json)
		follow_print_json(event);
	else
		printf("%s %-7s %s\n", status_time(event, "time").text, client_text(event, "level"),
		       client_text(event, "message"));
}

static void print_events(const json_t *events, bool as_json)
{
	for (size_t i = 0; i < json_array_size(events); i++)
		print_event(json_array_get(events, i), as_json);
}

void events_print(const json_t *events)
{
	print_events(events, false);
}

bool events_follow(const json_t *record, void *context)
{
	struct events_follower *follower = context;
	json_t *event = client_find(record, "event");

	if (client_find(record, "following")) {
		follow_until_signal();
		events_keep_last(follower->old, follower->most_old);
		print_events(follower->old, follower->as_json);
		json_decref(follower->old);
		follower->old = NULL;
	} else if (follower->old) {
		json_array_append(follower->old, event);
	} else if (event) {
		print_event(event, follower->as_json);
	} else if (follower->as_json) {
		follow_print_json(record);
	} else {
		printf("%.0f lines dropped, because this output was too slow\n",
		       client_number(record, "dropped"));
	}
	return fflush(stdout) == 0;
}
