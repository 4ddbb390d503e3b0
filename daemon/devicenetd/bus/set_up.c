#include "devicenetd/bus/set_up.h"

#include "common/message/log.h"
#include "devicenetd/bus/netlink.h"
#include "devicenetd/work.h"

#include <errno.h>
#include <libsocketcan.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct bus_set_up {
	struct bus_set_up_plan plan;
	struct bus_set_up_result result;
	struct work *work;
	bus_set_up_handler *done;
	pthread_mutex_t lock; /* held while the thread changes the interface */
	bool is_cancelled;
};

static bool set_listen_only(const char *name, bool is_on)
{
	struct can_ctrlmode mode = { CAN_CTRLMODE_LISTENONLY, is_on ? CAN_CTRLMODE_LISTENONLY : 0 };

	return can_set_ctrlmode(name, &mode) == 0;
}

/* The mode is read back, because nothing else keeps the controller silent at a wrong rate. */
static bool begin_listening(const char *name)
{
	struct bus_link_status status;

	if (!set_listen_only(name, true))
		return false;
	errno = bus_netlink_query(name, &status);
	if (errno == 0 && !status.is_listen_only)
		errno = EOPNOTSUPP;
	return errno == 0;
}

/* Down and up also ends a bus-off, and unlike can_do_restart() it does so with every driver. */
static bool carry_out(const struct bus_set_up_plan *plan, bool *cannot_listen)
{
	if (plan->is_up && can_do_stop(plan->name) < 0)
		return false;
	if (plan->must_listen && !begin_listening(plan->name)) {
		*cannot_listen = errno == EOPNOTSUPP;
		return false;
	}
	if (!plan->must_listen && plan->is_listen_only && !set_listen_only(plan->name, false))
		return false;
	return (!plan->new_baud || can_set_bitrate(plan->name, plan->new_baud) == 0) &&
	       can_do_start(plan->name) == 0;
}

static void run(void *data)
{
	struct bus_set_up *set_up = data;

	pthread_mutex_lock(&set_up->lock);
	errno = 0;
	if (!set_up->is_cancelled && !carry_out(&set_up->plan, &set_up->result.cannot_listen))
		set_up->result.error = errno ? errno : EIO;
	pthread_mutex_unlock(&set_up->lock);
}

static void end(void *context, void *data)
{
	const struct bus_set_up *set_up = data;

	set_up->done(context, set_up->result);
}

struct bus_set_up *bus_set_up_start(sd_event *loop, const struct bus_set_up_plan *plan,
                                    bus_set_up_handler *done, void *context)
{
	static const struct work_ops ops = { run, end, free };
	struct bus_set_up *set_up = malloc(sizeof(*set_up));
	struct work *work;

	if (!set_up)
		return NULL;
	*set_up = (struct bus_set_up){ .plan = *plan,
		                       .done = done,
		                       .lock = PTHREAD_MUTEX_INITIALIZER };
	work = work_start(loop, &ops, set_up, context);
	if (!work)
		return NULL;
	set_up->work = work;
	return set_up;
}

void bus_set_up_abandon(struct bus_set_up *set_up)
{
	if (!set_up)
		return;
	if (set_up->plan.must_listen || set_up->plan.is_listen_only) {
		pthread_mutex_lock(&set_up->lock);
		set_up->is_cancelled = true;
		pthread_mutex_unlock(&set_up->lock);
	}
	work_abandon(set_up->work);
}

void bus_set_up_end_listening(const char *name)
{
	struct bus_link_status status;

	if (bus_netlink_query(name, &status) != 0 || !status.is_listen_only)
		return;
	if (can_do_stop(name) == 0 && set_listen_only(name, false))
		log_event(LOG_LEVEL_INFO, "bus",
		          "%s is no longer listen-only; it is left down, since its bit rate has "
		          "not been found",
		          name);
	else
		log_event(LOG_LEVEL_ERROR, "bus",
		          "%s is still listen-only: %s; as root, run: ip link set %s down && "
		          "ip link set %s type can listen-only off",
		          name, strerror(errno), name, name);
}
