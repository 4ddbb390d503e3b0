/* Moves frames between the port and the engine, and notices what ends a run. */
#include <errno.h>
#include <linux/can/error.h>
#include <string.h>

#include "devicenet-master/client/client.h"
#include "time/compare.h"

#define RETRY_SEND_US 1000
#define LONGEST_BURST 256

static const char *const input_names[MASTER_INPUTS] = {
	[MASTER_POLL_INPUT] = "poll response",
	[MASTER_CHANGE_INPUT] = "change-of-state or cyclic message",
	[MASTER_STROBE_INPUT] = "strobe response",
};

uint64_t client_now_us(struct client *client)
{
	return client->port->now_us(client->port);
}

static void halt(struct client *client, enum client_halt why, struct phrase reason)
{
	if (client->halt >= why || (client->tidying && why != CLIENT_OFF_BUS))
		return;
	client->halt = why;
	problem_set(&client->halt_reason, "%s", reason.text);
}

static void trace(struct client *client, const struct dn_frame *frame, canid_t flags)
{
	struct can_frame shown = { .can_id = frame->id | flags, .can_dlc = frame->size };
	char time[32];

	if (!client->trace)
		return;
	snprintf(time, sizeof(time), "%8.3f",
	         (double)(client_now_us(client) - client->started_us) / 1e6);
	memcpy(shown.data, frame->data, frame->size);
	decoder_print(&client->decoder, client->trace, time, &shown);
}

static void transmit(struct client *client)
{
	struct master *master = &client->master;
	const uint64_t now_us = client_now_us(client);
	enum can_sent result = CAN_SENT;
	const struct dn_frame *frame;

	while (client->halt != CLIENT_OFF_BUS && (frame = master_next_frame(master)) &&
	       (result = client->port->send(client->port, frame)) == CAN_SENT) {
		trace(client, frame, 0);
		master->sent++;
		client->blocked_since_us = MASTER_NEVER;
	}
	if (result == CAN_SENT_LINK_LOST)
		halt(client, CLIENT_OFF_BUS, phrase_of("lost the bus: %s", strerror(errno)));
	if (result != CAN_SENT_BUSY)
		return;
	client->blocked_since_us = time_earlier(client->blocked_since_us, now_us);
	if (now_us - client->blocked_since_us >= master->settings.timeout_us / 2)
		master->state = MASTER_JAMMED;
}

static bool receive(struct client *client, uint64_t deadline_us)
{
	struct dn_frame frame;

	switch (client->port->receive(client->port, &frame, deadline_us)) {
	case CAN_RECEIVED_DATA:
		trace(client, &frame, 0);
		if (!master_receive(&client->master, &frame, client_now_us(client)) &&
		    client->overhear)
			client->overhear(client->overhear_context, &frame);
		return true;
	case CAN_RECEIVED_ERROR:
		trace(client, &frame, CAN_ERR_FLAG);
		if (frame.id & CAN_ERR_BUSOFF)
			halt(client, CLIENT_OFF_BUS,
			     phrase_of("bus-off; check the baud rate and the wiring"));
		return true;
	case CAN_RECEIVED_LINK_LOST:
		halt(client, CLIENT_OFF_BUS, phrase_of("lost the bus: %s", strerror(errno)));
		return true;
	case CAN_RECEIVED_NOTHING:
		return false;
	default:
		return true;
	}
}

static void halt_if_lost(struct client *client, uint8_t mac_id, enum master_input_kind kind)
{
	const struct master_input *input = &client->master.nodes[mac_id].inputs[kind];
	struct phrase reason;

	if (input->state != INPUT_LOST)
		return;
	reason = phrase_of("node %u: wanted a %s within %s, got ", mac_id, input_names[kind],
	                   phrase_time(input->limit_us).text);
	if (input->unjoined)
		phrase_add(&reason, "frames that do not join into %zu bytes", input->size);
	else if (input->misfit && input->misfit_size == 0)
		phrase_add(&reason, "an empty one: the node is idle, or has no inputs");
	else if (input->misfit)
		phrase_add(&reason, "one of %zu byte%s instead of %zu", input->misfit_size,
		           input->misfit_size == 1 ? "" : "s", input->size);
	else
		phrase_add(&reason, "none: the connection is lost");
	halt(client, CLIENT_IO_LOST, reason);
}

static void check_health(struct client *client)
{
	const struct master *master = &client->master;

	if (master->state == MASTER_DUPLICATE)
		halt(client, CLIENT_OFF_BUS,
		     phrase_of("another node has MAC ID %u; choose a free one with --mac",
		               master->settings.mac_id));
	if (master->state == MASTER_JAMMED)
		halt(client, CLIENT_OFF_BUS,
		     phrase_of(
			     "cannot send on the bus; is another node on it, at this baud rate?"));
	if (client->port->interruption)
		halt(client, CLIENT_INTERRUPTED, phrase_of("%s", client->port->interruption));
	FOR_EACH_NODE (mac_id, ~client->loss_expected)
		for (unsigned kind = 0; kind < MASTER_INPUTS; kind++)
			halt_if_lost(client, mac_id, kind);
}

bool client_step(struct client *client, uint64_t deadline_us)
{
	if (client->halt)
		return false;
	/*
	 * Handle received frames before timers, but do not let a flood of frames starve the timers.
	 */
	if (++client->burst > LONGEST_BURST || !receive(client, 0)) {
		const uint64_t now_us = client_now_us(client);

		client->burst = 0;
		deadline_us = time_earlier(deadline_us, master_run(&client->master, now_us));
		if (master_next_frame(&client->master)) {
			transmit(client);
			deadline_us = master_next_frame(&client->master)
			                      ? time_earlier(deadline_us, now_us + RETRY_SEND_US)
			                      : now_us;
		}
		receive(client, client->port->interruption && !client->tidying ? 0 : deadline_us);
	}
	transmit(client);
	check_health(client);
	return !client->halt;
}

bool client_wait_until(struct client *client, uint64_t deadline_us)
{
	while (client_now_us(client) < deadline_us && client_step(client, deadline_us))
		continue;
	return !client->halt;
}

bool client_flush(struct client *client)
{
	const uint64_t queued = client->master.queued;

	transmit(client);
	while (client->master.sent < queued && client_step(client, MASTER_NEVER))
		continue;
	return !client->halt;
}

void client_start(struct client *client, struct master_port *port,
                  const struct master_settings *settings)
{
	client->port = port;
	client->started_us = client_now_us(client);
	client->blocked_since_us = MASTER_NEVER;
	master_start(&client->master, settings);
	while (client->master.state == MASTER_CHECKING && client_step(client, MASTER_NEVER))
		continue;
}

enum client_halt client_begin_tidying(struct client *client)
{
	const enum client_halt before = client->halt;

	client->tidying = true;
	if (before != CLIENT_OFF_BUS)
		client->halt = CLIENT_RUNNING;
	return before;
}

void client_end_tidying(struct client *client, enum client_halt before)
{
	client->tidying = false;
	if (!client->halt)
		client->halt = before;
}
