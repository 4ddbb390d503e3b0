#include "devicenetd/pause_watch.h"

#include "common/log.h"

/* So a pause of under 1 s is never taken for one, and one of 1.5 s always is. */
#define TICK_US 500000
#define LIMIT_US 1500000

void pause_watch_check(struct pause_watch *watch, uint64_t now_us)
{
	if (now_us < watch->overdue_us)
		return;
	log_event(LOG_LEVEL_WARNING, "paused",
	          "the daemon was held up for up to %.1f s: dropping the commands that have "
	          "waited, and stopping the motors that it had started",
	          (double)(now_us - watch->overdue_us + LIMIT_US) / 1e6);
	watch->stale_from_us = 0;
	watch->overdue_us = now_us + LIMIT_US;
	/* The next tick comes once every socket is empty. */
	sd_event_source_set_priority(watch->tick.source, SD_EVENT_PRIORITY_IDLE);
	timer_set(&watch->tick, now_us);
	watch->paused(watch->context, now_us);
}

static void on_tick(void *context, uint64_t now_us)
{
	struct pause_watch *watch = context;

	if (now_us >= watch->overdue_us) {
		pause_watch_check(watch, now_us);
		return;
	}
	if (watch->stale_from_us == 0) {
		log_event(LOG_LEVEL_INFO, "paused", "the daemon has caught up");
		sd_event_source_set_priority(watch->tick.source, SD_EVENT_PRIORITY_NORMAL);
	}
	watch->stale_from_us = watch->overdue_us = now_us + LIMIT_US;
	timer_set(&watch->tick, now_us + TICK_US);
}

bool pause_watch_open(struct pause_watch *watch, sd_event *loop,
                      void (*paused)(void *context, uint64_t now_us), void *context)
{
	/* It begins with the loop's first turn, however long the start-up takes. */
	*watch = (struct pause_watch){ .stale_from_us = TIMER_NEVER,
		                       .overdue_us = TIMER_NEVER,
		                       .paused = paused,
		                       .context = context };
	if (!timer_init(&watch->tick, loop, on_tick, watch))
		return false;
	timer_set(&watch->tick, 0);
	return true;
}

void pause_watch_close(struct pause_watch *watch)
{
	timer_close(&watch->tick);
}
