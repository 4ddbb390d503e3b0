#include "devicenetd/bus/link.h"

#include "common/message/problem.h"
#include "common/time/clock.h"
#include "devicenetd/bus/transport.h"
#include "devicenetd/work.h"
#include "time/compare.h"

#include <errno.h>
#include <libsocketcan.h>
#include <linux/capability.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#define RECOVERY_PAUSE_US 1000000
#define SHORTEST_RETRY_US 1000000
#define LONGEST_RETRY_US 60000000
/* A controller's clock may not divide into the exact rate. */
#define BAUD_TOLERANCE_PER_MILLE 5

/* What the thread works on. */
struct set_up {
	char name[IFNAMSIZ];
	bool is_up;
	uint32_t new_baud; /* 0 to keep the rate */
	int error;
};

__attribute__((format(printf, 3, 4))) static void tell(struct bus_link *link, enum bus_state state,
                                                       const char *format, ...)
{
	char description[BUS_DESCRIPTION_SIZE];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(description, sizeof(description), format, arguments);
	va_end(arguments);
	link->report(link->context, state, description);
}

static void tell_bus_off(struct bus_link *link)
{
	tell(link, BUS_OFF, "%s is bus-off; check the wiring, and every node's bit rate",
	     link->name);
}

static bool has_net_admin(void)
{
	struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = { 0 };

	return syscall(SYS_capget, &header, sets) == 0 && sets[0].effective & 1U << CAP_NET_ADMIN;
}

static bool needs_baud(const struct bus_link *link, const struct bus_link_status *status)
{
	/* A serial adapter that slcand has started runs at a rate that the kernel cannot know. */
	if (!status->is_controller || (status->is_up && status->baud == 0))
		return false;
	return llabs((long long)status->baud - link->baud) * 1000 >
	       (long long)link->baud * BAUD_TOLERANCE_PER_MILLE;
}

static bool needs_set_up(const struct bus_link *link, const struct bus_link_status *status)
{
	/* With restart-ms, the kernel ends a bus-off by itself. */
	return !status->is_up || needs_baud(link, status) ||
	       (status->is_bus_off && status->restart_ms == 0);
}

static void allow_set_up(struct bus_link *link)
{
	link->may_set_up = true;
	link->next_set_up_us = 0;
	link->set_up_pause_us = SHORTEST_RETRY_US;
	link->set_up_error = 0;
}

static void tell_unpermitted(struct bus_link *link, const struct bus_link_status *status)
{
	char rate[sizeof(" type can bitrate 4294967295")] = "";

	if (status->is_controller)
		snprintf(rate, sizeof(rate), " type can bitrate %u", link->baud);
	tell(link, status->is_bus_off ? BUS_OFF : BUS_DOWN,
	     "%s %s, and the daemon lacks CAP_NET_ADMIN to set it up; as root, run: "
	     "ip link set %s down && ip link set %s up%s",
	     link->name,
	     !status->is_up       ? "is down"
	     : status->is_bus_off ? "is bus-off"
	                          : "runs at the wrong bit rate",
	     link->name, link->name, rate);
}

static void tell_up(struct bus_link *link, const struct bus_link_status *status)
{
	if (!status->is_controller)
		tell(link, BUS_UP, "%s is up", link->name);
	else if (status->baud == 0)
		tell(link, BUS_UP, "%s is up, but does not report its bit rate", link->name);
	else
		tell(link, BUS_UP, "%s is up at %u bit/s, with restart-ms %u", link->name,
		     status->baud, status->restart_ms);
}

static void tell_status(struct bus_link *link, const struct bus_link_status *status)
{
	if (link->may_set_up && !has_net_admin())
		tell_unpermitted(link, status);
	else if (link->may_set_up && link->set_up_error)
		tell(link, BUS_DOWN, "cannot start %s, and will keep trying: %s", link->name,
		     strerror(link->set_up_error));
	else if (!status->is_up)
		tell(link, BUS_DOWN, "%s is down; waiting for it to come up", link->name);
	else if (needs_baud(link, status))
		tell(link, BUS_DOWN, "%s runs at %u bit/s; waiting for it to run at %u", link->name,
		     status->baud, link->baud);
	else if (status->is_listen_only)
		tell(link, BUS_DOWN, "%s is listen-only; waiting for that to be turned off",
		     link->name);
	else if (status->is_controller ? status->is_bus_off : link->heard_bus_off)
		tell_bus_off(link);
	else if (!status->is_running)
		tell(link, BUS_DOWN, "waiting for %s to have a carrier", link->name);
	else
		tell_up(link, status);
}

/* False, having said why, if there is no CAN interface of this name. */
static bool look(struct bus_link *link, struct bus_link_status *status, uint64_t now_us)
{
	int error = bus_netlink_query(link->name, status);

	if (error && error != ENODEV) {
		tell(link, BUS_DOWN, "cannot read the state of %s: %s", link->name,
		     strerror(error));
		bus_link_check_at(link, now_us + SHORTEST_RETRY_US);
		return false;
	}
	if (status->index != link->index) {
		if (link->index && status->index)
			tell(link, BUS_DOWN, "%s has been replaced", link->name);
		link->index = status->index;
		link->is_controller = status->is_controller;
		link->heard_bus_off = false;
		allow_set_up(link);
	}
	if (!status->is_up)
		link->heard_bus_off = false;

	if (error)
		tell(link, BUS_DOWN, "waiting for %s to appear", link->name);
	else if (!status->is_can)
		tell(link, BUS_DOWN, "%s is not a CAN interface", link->name);
	return status->is_can;
}

static void report_status(struct bus_link *link, const struct bus_link_status *status,
                          uint64_t now_us)
{
	if (!needs_set_up(link, status))
		link->may_set_up = false;
	else if (link->may_set_up && link->next_set_up_us > now_us)
		bus_link_check_at(link, link->next_set_up_us);
	tell_status(link, status);
}

/* Down and up also ends a bus-off, and unlike can_do_restart() it does so with every driver. */
static void run_set_up(void *data)
{
	struct set_up *set_up = data;

	errno = 0;
	if ((set_up->is_up && can_do_stop(set_up->name) < 0) ||
	    (set_up->new_baud && can_set_bitrate(set_up->name, set_up->new_baud) < 0) ||
	    can_do_start(set_up->name) < 0)
		set_up->error = errno ? errno : EIO;
}

static void end_set_up(void *context, void *data)
{
	const uint64_t now_us = clock_now_us();
	struct bus_link *link = context;
	struct bus_link_status status;

	link->set_up = NULL;
	link->set_up_error = ((const struct set_up *)data)->error;
	if (!look(link, &status, now_us))
		return;
	report_status(link, &status, now_us);
	/* The time for the next try may have passed already. */
	if (link->may_set_up)
		bus_link_check_at(link, link->next_set_up_us);
}

/* False if there is no thread for it, which counts as a try that has failed. */
static bool begin_set_up(struct bus_link *link, const struct bus_link_status *status,
                         uint64_t now_us)
{
	static const struct work_ops ops = { run_set_up, end_set_up, free };
	struct set_up *set_up;

	/* This also closes the CAN socket, before the thread takes the kernel's lock. */
	if (status->is_up)
		tell(link, BUS_DOWN, "restarting %s at %u bit/s", link->name, link->baud);
	link->next_set_up_us = now_us + link->set_up_pause_us;
	link->set_up_pause_us = time_earlier(2 * link->set_up_pause_us, LONGEST_RETRY_US);

	set_up = malloc(sizeof(*set_up));
	if (set_up) {
		*set_up = (struct set_up){ .is_up = status->is_up,
			                   .new_baud = needs_baud(link, status) ? link->baud : 0 };
		memcpy(set_up->name, link->name, sizeof(set_up->name));
		link->set_up = work_start(link->loop, &ops, set_up, link);
	}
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
	if (link->may_set_up && needs_set_up(link, &status) && now_us >= link->next_set_up_us &&
	    has_net_admin() && begin_set_up(link, &status, now_us))
		return;
	report_status(link, &status, now_us);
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

bool bus_link_open(struct bus_link *link, sd_event *loop, const char *name, uint32_t baud,
                   bus_link_handler *report, void *context, struct problem *problem)
{
	snprintf(link->name, sizeof(link->name), "%s", name);
	link->baud = baud;
	link->loop = loop;
	link->report = report;
	link->context = context;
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
	work_abandon(link->set_up);
	link->events = sd_event_source_disable_unref(link->events);
	timer_close(&link->check);
	timer_close(&link->recovery);
}

bool bus_link_set_baud(struct bus_link *link, uint32_t baud)
{
	struct bus_link_status status;

	link->baud = baud;
	bus_link_check_at(link, 0);
	/* A set-up that is under way has the old rate, so another must follow it. */
	if (!link->set_up &&
	    !(bus_link_query(link, &status) && status.is_up && needs_baud(link, &status)))
		return false;
	allow_set_up(link);
	return true;
}

void bus_link_recover(struct bus_link *link)
{
	timer_set_if_earlier(&link->recovery, clock_now_us() + RECOVERY_PAUSE_US);
}

void bus_link_check_at(struct bus_link *link, uint64_t when_us)
{
	timer_set_if_earlier(&link->check, when_us);
}

void bus_link_went_down(struct bus_link *link)
{
	link->heard_bus_off = false;
	tell(link, BUS_DOWN, "%s is down; waiting for it to come up", link->name);
	bus_link_check_at(link, 0);
}

void bus_link_went_bus_off(struct bus_link *link)
{
	link->heard_bus_off = true;
	tell_bus_off(link);
}

void bus_link_restarted(struct bus_link *link)
{
	link->heard_bus_off = false;
	bus_link_check_at(link, 0);
}
