#include "common/time/timer.h"

#include "common/time/clock.h"

/* To sd-event, 0 would mean 250 ms. */
#define ACCURACY_US 1

static int on_time(sd_event_source *source, uint64_t deadline_us, void *context)
{
	struct timer *timer = context;

	(void)source;
	(void)deadline_us;
	timer->deadline_us = TIMER_NEVER;
	timer->expired(timer->context, clock_now_us());
	return 0;
}

bool timer_init(struct timer *timer, sd_event *loop,
                void (*expired)(void *context, uint64_t now_us), void *context)
{
	*timer = (struct timer){ .deadline_us = TIMER_NEVER,
		                 .expired = expired,
		                 .context = context };
	return sd_event_add_time(loop, &timer->source, CLOCK_MONOTONIC, TIMER_NEVER, ACCURACY_US,
	                         on_time, timer) >= 0;
}

void timer_close(struct timer *timer)
{
	timer->source = sd_event_source_disable_unref(timer->source);
}

void timer_set(struct timer *timer, uint64_t deadline_us)
{
	if (deadline_us == timer->deadline_us)
		return;
	timer->deadline_us = deadline_us;
	sd_event_source_set_time(timer->source, deadline_us);
	sd_event_source_set_enabled(timer->source,
	                            deadline_us == TIMER_NEVER ? SD_EVENT_OFF : SD_EVENT_ONESHOT);
}

void timer_set_if_earlier(struct timer *timer, uint64_t deadline_us)
{
	if (deadline_us < timer->deadline_us)
		timer_set(timer, deadline_us);
}
