/* A one-shot timer on sd-event, for deadlines from clock_now_us(). */
#ifndef COMMON_TIME_TIMER_H
#define COMMON_TIME_TIMER_H

#include <stdbool.h>
#include <stdint.h>
#include <systemd/sd-event.h>

#define TIMER_NEVER UINT64_MAX

struct timer {
	sd_event_source *source;
	uint64_t deadline_us; /* TIMER_NEVER unless armed */
	void (*expired)(void *context, uint64_t now_us);
	void *context;
};

/* The timer starts disarmed, and must not move afterwards. False if memory is short. */
bool timer_init(struct timer *timer, sd_event *loop,
                void (*expired)(void *context, uint64_t now_us), void *context);

/* Also takes a timer that is all zeros. */
void timer_close(struct timer *timer);

/* A deadline in the past expires from the loop, at once. TIMER_NEVER disarms. */
void timer_set(struct timer *timer, uint64_t deadline_us);

/*
 * For a deadline that keeps moving away, as a watchdog's does: costs nothing unless it is earlier
 * than the armed one. The handler may then be called early, and sets the timer again.
 */
void timer_set_if_earlier(struct timer *timer, uint64_t deadline_us);

#endif
