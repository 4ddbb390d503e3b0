/* What both transports share: the state, the filter, and the pace of transmission. */
#include "devicenetd/bus/bus.h"

#include "common/message/log.h"
#include "common/message/problem.h"
#include "common/time/clock.h"
#include "devicenet/protocol.h"
#include "devicenetd/bus/transport.h"
#include "time/compare.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

/* The first is about one frame's time on the wire. */
#define SHORTEST_RETRY_US 500
#define LONGEST_RETRY_US 64000
#define STALL_US 1000000
/* Of a standard frame without data, with the pause after it. */
#define FRAME_BITS 47

static void announce(struct bus *bus, enum log_level level, const char *text, const char *more)
{
	log_event(level, "bus", "%s%s", text, more);
	if (bus->handlers.described)
		bus->handlers.described(bus->context);
}

static void review_audience(struct bus *bus)
{
	const enum bus_audience before = bus->audience;
	char *words = bus->audience_description;

	bus->audience = bus->stalled ? BUS_AUDIENCE_ABSENT : bus->reported_audience;
	if (bus->audience == before)
		return;
	if (bus->audience == BUS_AUDIENCE_PRESENT) {
		announce(bus, LOG_LEVEL_INFO, bus->description,
		         before == BUS_AUDIENCE_ABSENT ? ", and frames are acknowledged again"
		                                       : ", and another device has been heard");
		return;
	}
	snprintf(words, BUS_DESCRIPTION_SIZE, "%s %.200s",
	         bus->audience == BUS_AUDIENCE_ABSENT ? "nobody acknowledges frames on"
	                                              : "no other device has been heard on",
	         bus->interface);
	announce(bus, LOG_LEVEL_WARNING, words,
	         "; check the cable, its terminators, and the other nodes' bit rate");
}

void bus_report_audience(struct bus *bus, enum bus_audience audience)
{
	bus->reported_audience = audience;
	review_audience(bus);
}

static bool has_room(const struct bus *bus)
{
	return bus->in_flight_count < bus->window && bus->retry.deadline_us == TIMER_NEVER;
}

/*
 * The timer is not moved for each frame. Under traffic it expires once a period, and is then armed
 * again.
 */
static void start_watch(struct bus *bus)
{
	if (bus->watch.deadline_us != TIMER_NEVER)
		return;
	bus->progressed = false;
	timer_set(&bus->watch, clock_now_us() + STALL_US);
}

/* How many of the frames need not wait. There is room for at least one. */
static size_t transmit(struct bus *bus, const struct dn_frame *frames, size_t count, void *sender)
{
	count = MIN(count, bus->window - bus->in_flight_count);
	switch (bus->ops->send(bus->transport, frames, &count)) {
	case CAN_SENT:
		for (size_t i = 0; i < count; i++)
			bus->in_flight[bus->in_flight_count++] =
				(struct bus_flight){ .frame = frames[i], .sender = sender };
		bus->retry_pause_us = SHORTEST_RETRY_US;
		return count;
	case CAN_SENT_BUSY:
		timer_set(&bus->retry, clock_now_us() + bus->retry_pause_us);
		bus->retry_pause_us = time_earlier(2 * bus->retry_pause_us, LONGEST_RETRY_US);
		return 0;
	default:
		bus->counters.link_down += count;
		return count;
	}
}

static void transmit_waiting(void *context, uint64_t now_us)
{
	struct bus *bus = context;

	while (has_room(bus)) {
		const struct bus_entry *next = bus_queue_peek(&bus->queue, now_us);

		if (!next || transmit(bus, &next->frame, 1, next->sender) == 0)
			return;
		bus_queue_pop(&bus->queue);
	}
}

void bus_send(struct bus *bus, const struct dn_frame *frames, size_t count, void *sender,
              uint64_t expires_us)
{
	size_t done = 0;

	if (bus->state != BUS_UP) {
		bus->counters.link_down += count;
		return;
	}
	while (done < count && bus->queue.count == 0 && has_room(bus))
		done += transmit(bus, frames + done, count - done, sender);
	for (; done < count; done++)
		bus_queue_push(&bus->queue, &(struct bus_entry){ frames[done], sender, expires_us },
		               clock_now_us());
	start_watch(bus);
}

void bus_cancel(struct bus *bus, const void *sender)
{
	bus_queue_cancel(&bus->queue, sender);
	for (size_t i = 0; i < bus->in_flight_count; i++)
		if (bus->in_flight[i].sender == sender)
			bus->in_flight[i].cancelled = true;
}

static void forget_oldest(struct bus *bus, size_t count)
{
	bus->in_flight_count -= count;
	memmove(bus->in_flight, bus->in_flight + count,
	        bus->in_flight_count * sizeof(bus->in_flight[0]));
}

static void write_off_oldest(struct bus *bus, size_t count)
{
	bus->counters.unconfirmed += count;
	forget_oldest(bus, count);
}

static bool is_same_frame(const struct dn_frame *a, const struct dn_frame *b)
{
	return a->id == b->id && a->size == b->size && memcmp(a->data, b->data, a->size) == 0;
}

void bus_report_sent(struct bus *bus, const struct dn_frame *frame, uint64_t now_us)
{
	size_t place = 0;

	bus->progressed = true;
	if (bus->stalled) {
		bus->stalled = false;
		review_audience(bus);
	}
	while (place < bus->in_flight_count && !is_same_frame(&bus->in_flight[place].frame, frame))
		place++;
	if (place == bus->in_flight_count)
		return;

	struct bus_flight flight = bus->in_flight[place];

	/* Frames leave the kernel in order, so those before this one will not be confirmed. */
	bus->counters.unconfirmed += place;
	bus->counters.sent++;
	forget_oldest(bus, place + 1);
	/* Each confirmation makes room for one frame, even if probes have overfilled the window. */
	bus->window = MAX(BUS_WINDOW, bus->in_flight_count + 1);
	transmit_waiting(bus, now_us);
	if (!flight.cancelled && bus->audience != BUS_AUDIENCE_ABSENT)
		bus->handlers.sent(bus->context, &flight.frame, flight.sender, now_us);
}

void bus_report_overflow(struct bus *bus, uint64_t now_us)
{
	write_off_oldest(bus, bus->in_flight_count);
	transmit_waiting(bus, now_us);
}

/*
 * No confirmation has come. Either no device acknowledges our frames, or the kernel has lost the
 * confirmations. Sending one more frame tells which, without filling the queue of a dead link.
 */
static void probe(struct bus *bus, uint64_t now_us)
{
	bus->stalled = true;
	review_audience(bus);
	if (bus->ops->stalled)
		bus->ops->stalled(bus->transport);
	if (bus->queue.count == 0 || bus->in_flight_count < bus->window)
		return;
	if (bus->in_flight_count == BUS_MOST_IN_FLIGHT)
		write_off_oldest(bus, 1);
	bus->window = bus->in_flight_count + 1;
	transmit_waiting(bus, now_us);
}

static void set_transport_filter(struct bus *bus, struct bus_filter filter)
{
	if (filter.slaves == bus->transport_filter.slaves &&
	    filter.strobing_masters == bus->transport_filter.strobing_masters)
		return;
	bus->transport_filter = filter;
	if (bus->ops->refilter)
		bus->ops->refilter(bus->transport);
}

static void on_watch(void *context, uint64_t now_us)
{
	struct bus *bus = context;
	/* The kernel's queue may be full of the frames of an earlier run. */
	bool was_refused = bus->retry_pause_us > SHORTEST_RETRY_US;

	bus_queue_expire(&bus->queue, now_us);
	if (!bus->progressed && (was_refused || !bus_is_drained(bus)))
		probe(bus, now_us);
	if (bus_is_drained(bus))
		set_transport_filter(bus, bus->filter);
	else
		start_watch(bus);
}

void bus_set_filter(struct bus *bus, uint64_t slaves, uint64_t strobing_masters)
{
	bus->filter = (struct bus_filter){ slaves, strobing_masters };
	if (!bus_is_drained(bus))
		slaves |= bus->transport_filter.slaves;
	set_transport_filter(bus, (struct bus_filter){ slaves, strobing_masters });
}

static bool passes(const struct bus_filter *filter, uint16_t id)
{
	if (id >= dn_group3_id(0, 0))
		return filter->slaves != 0;
	if (!dn_is_group2(id))
		return filter->slaves >> (id & DN_MAX_MAC_ID) & 1;

	uint64_t wanted = filter->slaves;

	if (dn_group2_message(id) == DN_MSG_STROBE_COMMAND)
		wanted |= filter->strobing_masters;
	return wanted >> dn_group2_mac_id(id) & 1;
}

void bus_report_received(struct bus *bus, const struct dn_frame *frame, uint64_t now_us)
{
	if (bus->state != BUS_UP || !passes(&bus->filter, frame->id))
		return;
	bus->counters.received++;
	bus->handlers.received(bus->context, frame, now_us);
}

static void reset_transmission(struct bus *bus)
{
	bus_queue_flush(&bus->queue);
	write_off_oldest(bus, bus->in_flight_count);
	timer_set(&bus->retry, TIMER_NEVER);
	timer_set(&bus->watch, TIMER_NEVER);
	bus->window = BUS_WINDOW;
	bus->retry_pause_us = SHORTEST_RETRY_US;
	bus->stalled = false;
	bus->audience = bus->reported_audience = BUS_AUDIENCE_PRESENT;
	set_transport_filter(bus, bus->filter);
}

static enum log_level level_of(const struct bus *bus, enum bus_state state)
{
	if (state == BUS_UNFIT)
		return LOG_LEVEL_ERROR;
	/* Once a search has begun, it has new words only if it goes badly. */
	return state == BUS_UP || (state == BUS_SEARCHING && bus->state != BUS_SEARCHING)
	               ? LOG_LEVEL_INFO
	               : LOG_LEVEL_WARNING;
}

void bus_report_state(struct bus *bus, enum bus_state state, const char *description)
{
	if (strcmp(description, bus->description) != 0) {
		snprintf(bus->description, sizeof(bus->description), "%s", description);
		announce(bus, level_of(bus, state), description, "");
	}
	if (state == bus->state)
		return;
	bus->state = state;
	bus->counters.bus_offs += state == BUS_OFF;
	reset_transmission(bus);
	bus->handlers.changed(bus->context, state, clock_now_us());
}

struct bus *bus_new(sd_event *loop, const char *interface, const struct bus_handlers *handlers,
                    void *context)
{
	struct bus *bus = calloc(1, sizeof(*bus));

	if (!bus)
		return NULL;
	bus->handlers = *handlers;
	bus->context = context;
	bus->queue.counters = &bus->counters;
	snprintf(bus->interface, sizeof(bus->interface), "%s", interface);
	snprintf(bus->description, sizeof(bus->description), "opening %s", interface);
	if (!timer_init(&bus->retry, loop, transmit_waiting, bus) ||
	    !timer_init(&bus->watch, loop, on_watch, bus)) {
		bus_close(bus);
		return NULL;
	}
	return bus;
}

void bus_close(struct bus *bus)
{
	if (!bus)
		return;
	if (bus->transport)
		bus->ops->close(bus->transport);
	timer_close(&bus->retry);
	timer_close(&bus->watch);
	free(bus);
}

bool bus_set_baud(struct bus *bus, uint32_t baud)
{
	return bus->ops->set_baud && bus->ops->set_baud(bus->transport, baud);
}

uint32_t bus_found_baud(const struct bus *bus)
{
	return bus->state == BUS_UP ? bus->found_baud : 0;
}

void bus_recover(struct bus *bus)
{
	if (bus->state == BUS_OFF && bus->ops->recover)
		bus->ops->recover(bus->transport);
}

bool bus_is_drained(const struct bus *bus)
{
	return bus->queue.count == 0 && bus->in_flight_count == 0;
}

const char *bus_describe(const struct bus *bus)
{
	return bus->audience == BUS_AUDIENCE_PRESENT ? bus->description : bus->audience_description;
}

struct bus_survey bus_survey(struct bus *bus)
{
	if (bus->ops->survey)
		bus->ops->survey(bus->transport);
	return (struct bus_survey){
		.interface = bus->interface,
		.state = bus->state,
		.is_stalled = bus->audience == BUS_AUDIENCE_ABSENT,
		.is_healthy = bus->state == BUS_UP && bus->audience == BUS_AUDIENCE_PRESENT,
		.bits = FRAME_BITS * bus->traffic_frames + 8 * bus->traffic_bytes,
		.is_kernels = bus->ops->survey != NULL,
	};
}

const struct bus_counters *bus_counters(const struct bus *bus)
{
	return &bus->counters;
}
