/* Between bus.c, which decides what is sent and when, and the two transports that carry it. */
#ifndef DEVICENETD_BUS_TRANSPORT_H
#define DEVICENETD_BUS_TRANSPORT_H

#include "common/device/can_socket.h"
#include "common/time/timer.h"
#include "devicenetd/bus/bus.h"
#include "devicenetd/bus/queue.h"

/* How many frames may be unconfirmed. The kernel's queue holds 10 by default. */
#define BUS_WINDOW 8
/* The window, plus the probe frames that are sent when no confirmation comes. */
#define BUS_MOST_IN_FLIGHT 32
#define BUS_DESCRIPTION_SIZE 256

/* As given to bus_set_filter(). */
struct bus_filter {
	uint64_t slaves, strobing_masters;
};

/* Whether other devices get our frames, from best to worst. */
enum bus_audience {
	BUS_AUDIENCE_PRESENT,
	BUS_AUDIENCE_UNHEARD, /* there is no sign of any, and the adapter may not be able to tell */
	BUS_AUDIENCE_ABSENT,  /* confirmations, if they come, are not true */
};

/* None of these may call the bus's handlers. All but the first two may be NULL. */
struct bus_transport_ops {
	/* As can_socket_send_all(). Each frame sent is answered later by bus_report_sent(). */
	enum can_sent (*send)(void *transport, const struct dn_frame *frames, size_t *count);
	void (*close)(void *transport);
	/* The bus's `transport_filter` has changed. */
	void (*refilter)(void *transport);
	bool (*set_baud)(void *transport, uint32_t baud);
	void (*recover)(void *transport);
	/* Confirmations have ceased. */
	void (*stalled)(void *transport);
	/* Fetches the traffic and the error counters from the kernel. */
	void (*survey)(void *transport);
};

struct bus_flight {
	struct dn_frame frame;
	bool cancelled;
	void *sender;
};

struct bus {
	const struct bus_transport_ops *ops;
	void *transport;
	struct bus_handlers handlers;
	void *context;

	enum bus_state state;
	char description[BUS_DESCRIPTION_SIZE];
	char audience_description[BUS_DESCRIPTION_SIZE];
	char interface[BUS_DESCRIPTION_SIZE];
	uint32_t found_baud; /* the transport sets it before it reports a state */
	struct bus_counters counters;
	uint64_t traffic_frames, traffic_bytes; /* everyone's */

	struct bus_filter filter;
	/* Also lets a former MAC ID through, while frames sent from it are still unconfirmed. */
	struct bus_filter transport_filter;

	struct bus_flight in_flight[BUS_MOST_IN_FLIGHT]; /* oldest first */
	size_t in_flight_count;
	size_t window;
	struct timer retry; /* armed while the transport is busy */
	uint64_t retry_pause_us;
	struct timer watch; /* armed while frames are outstanding, and a little longer */
	bool progressed;    /* since the watch was armed */
	bool stalled;
	/* As the transport has reported it; and as last told, which a stall makes ABSENT. */
	enum bus_audience reported_audience, audience;

	struct bus_queue queue;
};

/* A bus that has no transport yet. NULL if memory is short. */
struct bus *bus_new(sd_event *loop, const char *interface, const struct bus_handlers *handlers,
                    void *context);

/* These set `ops` and `transport`, even if they then fail. */
bool bus_can_attach(struct bus *bus, sd_event *loop, const char *interface, struct bus_rate rate,
                    struct problem *problem);
bool bus_hub_attach(struct bus *bus, sd_event *loop, const char *path, struct problem *problem);

/* What a transport reports, from the event loop. A description is logged if it is new. */
void bus_report_state(struct bus *bus, enum bus_state state, const char *description);
void bus_report_audience(struct bus *bus, enum bus_audience audience);
void bus_report_received(struct bus *bus, const struct dn_frame *frame, uint64_t now_us);
void bus_report_sent(struct bus *bus, const struct dn_frame *frame, uint64_t now_us);
/* The confirmations that are due may have been lost. */
void bus_report_overflow(struct bus *bus, uint64_t now_us);

#endif
