/* The `unix:` transport, on which the daemon is the wire between its clients. */
#include "common/message/log.h"
#include "common/message/problem.h"
#include "common/time/clock.h"
#include "devicenetd/bus/reader.h"
#include "devicenetd/bus/transport.h"
#include "devicenetd/listener.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#define MOST_CLIENTS 32
/* Nothing paces this bus, so a client needs room for whole bursts. The kernel may give less. */
#define CLIENT_BUFFER_BYTES (2 * 1024 * 1024)
#define MOST_CONFIRMED_AT_ONCE 256

struct client {
	struct hub *hub;
	struct bus_reader reader;
	bool reported_stuck;
};

struct hub {
	struct bus *bus;
	struct listener listener;
	struct timer soon;
	bool will_confirm; /* before control returns to the loop */
	bool reported_full;
	struct client clients[MOST_CLIENTS];
	size_t slots_used;                                /* no client is beyond these */
	struct can_frame outbox[CAN_SOCKET_MOST_AT_ONCE]; /* ours, not yet relayed */
	size_t outbox_count;
};

static void pass_to(struct client *client, struct can_frame *raw, size_t count)
{
	struct hub *hub = client->hub;
	size_t sent = count;
	const enum can_sent result = can_socket_send_all(client->reader.fd, raw, &sent);
	const size_t lost = result == CAN_SENT_BUSY ? count : count - sent;

	/* A client that has gone is closed by its reader. */
	if (result == CAN_SENT_LINK_LOST || lost == 0)
		return;
	hub->bus->counters.client_overflows += lost;
	if (!client->reported_stuck)
		log_warning("unix:%s: a client is not keeping up, and loses frames",
		            hub->listener.address.sun_path);
	client->reported_stuck = true;
}

static void relay(struct hub *hub, struct can_frame *raw, size_t count, const struct client *sender)
{
	hub->bus->traffic_frames += count;
	for (size_t i = 0; i < count; i++)
		hub->bus->traffic_bytes += MIN(raw[i].can_dlc, CAN_MAX_DLEN);
	for (struct client *client = hub->clients; client < hub->clients + hub->slots_used;
	     client++)
		if (client != sender && client->reader.source)
			pass_to(client, raw, count);
}

static void empty_outbox(struct hub *hub)
{
	if (hub->outbox_count == 0)
		return;
	relay(hub, hub->outbox, hub->outbox_count, NULL);
	hub->outbox_count = 0;
}

static enum can_sent hub_send(void *transport, const struct dn_frame *frames, size_t *count)
{
	struct hub *hub = transport;

	if (hub->outbox_count + *count > CAN_SOCKET_MOST_AT_ONCE)
		empty_outbox(hub);
	for (size_t i = 0; i < *count; i++)
		hub->outbox[hub->outbox_count++] = can_socket_encode(&frames[i]);
	/* Behind a full window, more may follow during confirm(). They then all go together. */
	if (hub->bus->in_flight_count + *count < hub->bus->window)
		empty_outbox(hub);
	if (!hub->will_confirm)
		timer_set(&hub->soon, 0);
	return CAN_SENT;
}

static void confirm(struct hub *hub, uint64_t now_us)
{
	struct bus *bus = hub->bus;

	for (unsigned count = 0; bus->in_flight_count > 0 && count < MOST_CONFIRMED_AT_ONCE;
	     count++)
		bus_report_sent(bus, &bus->in_flight[0].frame, now_us);
	empty_outbox(hub);
	if (bus->in_flight_count > 0)
		timer_set(&hub->soon, 0);
}

static void on_soon(void *context, uint64_t now_us)
{
	struct hub *hub = context;

	hub->will_confirm = true;
	if (hub->bus->state != BUS_UP) {
		char description[BUS_DESCRIPTION_SIZE];

		snprintf(description, sizeof(description), "unix:%s is up",
		         hub->listener.address.sun_path);
		bus_report_state(hub->bus, BUS_UP, description);
		now_us = clock_now_us();
	}
	confirm(hub, now_us);
	hub->will_confirm = false;
}

static enum bus_read read_client(void *context)
{
	struct client *client = context;
	struct hub *hub = client->hub;
	struct can_frame raw;
	struct dn_frame frame;

	switch (can_socket_receive_raw(client->reader.fd, &raw, NULL)) {
	case CAN_RECEIVED_LINK_LOST:
		bus_reader_close(&client->reader);
		hub->reported_full = false;
		return BUS_READ_NONE;
	case CAN_RECEIVED_NOTHING:
		return BUS_READ_NONE;
	case CAN_RECEIVED_IGNORED:
		return BUS_READ_ONE;
	default:
		break;
	}
	empty_outbox(hub);
	relay(hub, &raw, 1, client);
	if (can_socket_decode(&raw, &frame)) {
		uint64_t now_us = clock_now_us();

		hub->will_confirm = true;
		/* What went out earlier is confirmed first, as it would be on a wire. */
		confirm(hub, now_us);
		bus_report_received(hub->bus, &frame, now_us);
		confirm(hub, now_us);
		hub->will_confirm = false;
	}
	return BUS_READ_ONE;
}

static void on_connection(void *context, int fd)
{
	struct hub *hub = context;
	size_t slot = 0;

	while (slot < MOST_CLIENTS && hub->clients[slot].reader.source)
		slot++;
	if (slot == MOST_CLIENTS) {
		if (!hub->reported_full)
			log_warning("unix:%s: refusing a client; the limit is %d",
			            hub->listener.address.sun_path, MOST_CLIENTS);
		hub->reported_full = true;
		close(fd);
		return;
	}

	struct client *client = &hub->clients[slot];

	*client = (struct client){ .hub = hub };
	setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &(int){ CLIENT_BUFFER_BYTES }, sizeof(int));
	if (bus_reader_open(&client->reader, sd_event_source_get_event(hub->listener.source), fd,
	                    read_client, client) &&
	    slot == hub->slots_used)
		hub->slots_used++;
}

static void hub_close(void *transport)
{
	struct hub *hub = transport;

	empty_outbox(hub);
	listener_close(&hub->listener);
	for (size_t i = 0; i < hub->slots_used; i++)
		bus_reader_close(&hub->clients[i].reader);
	timer_close(&hub->soon);
	free(hub);
}

bool bus_hub_attach(struct bus *bus, sd_event *loop, const char *path, struct problem *problem)
{
	static const struct bus_transport_ops ops = { .send = hub_send, .close = hub_close };
	struct hub *hub = calloc(1, sizeof(*hub));

	if (!hub)
		return problem_set(problem, "out of memory");
	hub->bus = bus;
	hub->listener = (struct listener){ .accepted = on_connection, .context = hub };
	bus->ops = &ops;
	bus->transport = hub;
	if (!listener_open(&hub->listener, loop, "unix:", path, problem))
		return false;
	if (!timer_init(&hub->soon, loop, on_soon, hub))
		return problem_set(problem, "out of memory");

	/* A client hears all that is sent after its connect(). */
	sd_event_source_set_priority(hub->listener.source, BUS_READER_PRIORITY - 1);
	timer_set(&hub->soon, 0);
	return true;
}
