#include "devicenetd/bus/link.h"

#include "common/message/log.h"
#include "common/message/problem.h"
#include "common/time/clock.h"
#include "devicenetd/bus/link_parts.h"
#include "devicenetd/bus/set_up.h"
#include "time/compare.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define RECOVERY_PAUSE_US 1000000
/* An MCP2515 with restart-ms leaves bus-off without a frame or an event to say so. */
#define BUS_OFF_CHECK_US 250000
#define SHORTEST_RETRY_US 1000000
#define LONGEST_RETRY_US 60000000

static void forget_baud(struct bus_link *link)
{
	bus_ear_close(&link->ear);
	bus_search_begin(&link->search, link->search.last_good_baud);
}

static void allow_set_up(struct bus_link *link)
{
	link->may_set_up = true;
	link->next_set_up_us = 0;
	link->set_up_pause_us = SHORTEST_RETRY_US;
	link->set_up_error = 0;
}

/* False, having said why, if there is no usable CAN interface of this name. */
static bool look(struct bus_link *link, struct bus_link_status *status, uint64_t now_us)
{
	int error = bus_netlink_query(link->name, status);

	if (error && error != ENODEV) {
		link_tell(link, BUS_DOWN, "cannot read the state of %s: %s", link->name,
		          strerror(error));
		forget_baud(link);
		bus_link_check_at(link, now_us + SHORTEST_RETRY_US);
		return false;
	}
	if (status->index != link->index) {
		if (link->index && status->index)
			link_tell(link, BUS_DOWN, "%s has been replaced", link->name);
		link->index = status->index;
		link->is_controller = status->is_controller;
		link->is_virtual = status->is_virtual;
		link->heard_bus_off = link->cannot_listen = false;
		forget_baud(link);
		allow_set_up(link);
	}
	if (!status->is_up)
		link->heard_bus_off = false;

	if (error)
		link_tell(link, BUS_DOWN, "waiting for %s to appear", link->name);
	else if (!status->is_can)
		link_tell(link, BUS_DOWN, "%s is not a CAN interface", link->name);
	return status->is_can && link_is_fit(link);
}

/* Brings the search up to date with the interface and the time. */
static void steer_search(struct bus_link *link, const struct bus_link_status *status,
                         uint64_t now_us)
{
	struct bus_search *search = &link->search;
	const bool has_lost_carrier = link->state == BUS_UP && !status->is_running;
	struct problem problem;

	link->has_listened = true;
	if (search->phase != BUS_SEARCH_TUNING &&
	    (link_needs_set_up(link, status) || has_lost_carrier))
		forget_baud(link);
	if (bus_search_run(search, now_us))
		bus_ear_close(&link->ear);
	if (!link_needs_set_up(link, status))
		bus_search_tuned(search, now_us);
	else if (status->is_up && !status->is_bus_off && !link->may_set_up)
		allow_set_up(link);
	if (search->phase == BUS_SEARCH_LISTENING && !bus_ear_open(&link->ear, &problem))
		log_event(LOG_LEVEL_WARNING, "bus", "%s", problem.text);
	bus_link_check_at(link, search->deadline_us);
}

static void report_status(struct bus_link *link, const struct bus_link_status *status,
                          uint64_t now_us)
{
	if (!link_needs_set_up(link, status))
		link->may_set_up = false;
	else if (link->may_set_up && link->next_set_up_us > now_us)
		bus_link_check_at(link, link->next_set_up_us);
	link_tell_status(link, status);
	if (link->state == BUS_OFF && link->is_controller)
		bus_link_check_at(link, now_us + BUS_OFF_CHECK_US);
}

static void end_set_up(void *context, struct bus_set_up_result result)
{
	const uint64_t now_us = clock_now_us();
	struct bus_link *link = context;
	struct bus_link_status status;

	link->set_up = NULL;
	link->set_up_error = result.error;
	link->cannot_listen = result.cannot_listen;
	if (!look(link, &status, now_us))
		return;
	if (link_has_auto_baud(link))
		steer_search(link, &status, now_us);
	report_status(link, &status, now_us);
	/* The time for the next try may have passed already. */
	if (link->may_set_up)
		bus_link_check_at(link, link->next_set_up_us);
}

/* False if there is no thread for it, which counts as a try that has failed. */
static bool begin_set_up(struct bus_link *link, const struct bus_link_status *status,
                         uint64_t now_us)
{
	struct bus_set_up_plan plan = {
		.is_up = status->is_up,
		.is_listen_only = status->is_listen_only,
		.new_baud = link_needs_baud(link, status) ? link_wanted_baud(link) : 0,
		.must_listen = link_is_searching(link),
	};

	/* These also close the CAN socket, before the thread takes the kernel's lock. */
	if (link_has_auto_baud(link) && !link->set_up_error)
		link_tell_searching(link);
	else if (!link_has_auto_baud(link) && status->is_up)
		link_tell(link, BUS_DOWN, "restarting %s at %u bit/s", link->name, link->rate.baud);
	link->next_set_up_us = now_us + link->set_up_pause_us;
	link->set_up_pause_us = time_earlier(2 * link->set_up_pause_us, LONGEST_RETRY_US);

	memcpy(plan.name, link->name, sizeof(plan.name));
	link->set_up = bus_set_up_start(link->loop, &plan, end_set_up, link);
	if (!link->set_up)
		link->set_up_error = errno;
	return link->set_up != NULL;
}

static void check(void *context, uint64_t now_us)
{
	struct bus_link *link = context;
	struct bus_link_status status;

	/* The end of a set-up looks at whatever has changed meanwhile. */
	if (link->set_up || !look(link, &status, now_us))
		return;
	if (link_has_auto_baud(link))
		steer_search(link, &status, now_us);
	if (link->may_set_up && link_needs_set_up(link, &status) &&
	    now_us >= link->next_set_up_us && link_has_privilege() &&
	    begin_set_up(link, &status, now_us))
		return;
	report_status(link, &status, now_us);
}

/* A frame proves the rate only if nobody has changed the interface meanwhile. */
static void on_ear(void *context, bool has_heard)
{
	const uint64_t now_us = clock_now_us();
	struct bus_link *link = context;
	struct bus_link_status status;

	if (has_heard && look(link, &status, now_us) && !link_needs_set_up(link, &status) &&
	    bus_search_heard(&link->search)) {
		log_event(LOG_LEVEL_INFO, "bus", "%s: another device has been heard at %u bit/s",
		          link->name, link->search.baud);
		allow_set_up(link);
		if (begin_set_up(link, &status, now_us))
			return;
	}
	forget_baud(link);
	bus_link_check_at(link, 0);
}

bool bus_link_query(const struct bus_link *link, struct bus_link_status *status)
{
	return !link->set_up && bus_netlink_query(link->name, status) == 0;
}

static int on_event(sd_event_source *source, int fd, uint32_t events, void *context)
{
	(void)source;
	(void)events;
	bus_netlink_clear(fd);
	check(context, clock_now_us());
	return 0;
}

static void on_recovery(void *context, uint64_t now_us)
{
	struct bus_link *link = context;
	struct bus_link_status status;

	/* If someone has taken it down during the pause, it stays down. */
	if (bus_link_query(link, &status) && status.is_up && status.is_bus_off)
		allow_set_up(link);
	link->heard_bus_off = false;
	check(link, now_us);
}

bool bus_link_open(struct bus_link *link, sd_event *loop, const char *name, struct bus_rate rate,
                   bus_link_handler *report, void *context, struct problem *problem)
{
	snprintf(link->name, sizeof(link->name), "%s", name);
	link->rate = rate;
	link->loop = loop;
	link->report = report;
	link->context = context;
	link->ear = (struct bus_ear){
		.loop = loop, .interface = link->name, .ended = on_ear, .context = link
	};
	bus_search_begin(&link->search, rate.baud);
	if (!timer_init(&link->check, loop, check, link) ||
	    !timer_init(&link->recovery, loop, on_recovery, link))
		return problem_set(problem, "out of memory");

	int fd = bus_netlink_watch();

	if (fd < 0)
		return problem_set(problem, "%s: cannot open an AF_NETLINK socket: %s", name,
		                   strerror(errno));
	if (sd_event_add_io(loop, &link->events, fd, EPOLLIN, on_event, link) < 0) {
		close(fd);
		return problem_set(problem, "out of memory");
	}
	sd_event_source_set_io_fd_own(link->events, true);
	bus_link_check_at(link, 0);
	return true;
}

void bus_link_close(struct bus_link *link)
{
	bus_ear_close(&link->ear);
	bus_set_up_abandon(link->set_up);
	if (link->has_listened)
		bus_set_up_end_listening(link->name);
	link->events = sd_event_source_disable_unref(link->events);
	timer_close(&link->check);
	timer_close(&link->recovery);
}

bool bus_link_set_baud(struct bus_link *link, uint32_t baud)
{
	struct bus_link_status status;

	link->rate.baud = baud;
	bus_link_check_at(link, 0);
	/* A set-up that is under way has the old rate, so another must follow it. */
	if (!link->set_up &&
	    !(bus_link_query(link, &status) && status.is_up && link_needs_baud(link, &status)))
		return false;
	allow_set_up(link);
	return true;
}

void bus_link_recover(struct bus_link *link)
{
	timer_set_if_earlier(&link->recovery, clock_now_us() + RECOVERY_PAUSE_US);
}

void bus_link_doubt_baud(struct bus_link *link)
{
	if (!bus_link_found_baud(link))
		return;
	forget_baud(link);
	bus_link_check_at(link, 0);
}

void bus_link_check_at(struct bus_link *link, uint64_t when_us)
{
	timer_set_if_earlier(&link->check, when_us);
}

void bus_link_went_down(struct bus_link *link)
{
	link->heard_bus_off = false;
	forget_baud(link);
	link_tell(link, BUS_DOWN, "%s is down; waiting for it to come up", link->name);
	bus_link_check_at(link, 0);
}

void bus_link_went_bus_off(struct bus_link *link)
{
	link->heard_bus_off = true;
	forget_baud(link);
	link_tell_bus_off(link);
	if (link->is_controller)
		bus_link_check_at(link, clock_now_us() + BUS_OFF_CHECK_US);
}

void bus_link_restarted(struct bus_link *link)
{
	link->heard_bus_off = false;
	bus_link_check_at(link, 0);
}
