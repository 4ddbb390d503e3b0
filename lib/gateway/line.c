/* The bytes of one line: between its port and lib/modbus, and from there to its nodes. */
#include "gateway/parts.h"

/* The most bytes read at a time, so that a noisy port cannot hold up other work. */
#define READ_SIZE 512

void line_lose(struct gateway *gateway, struct line *line)
{
	line->is_open = false;
	modbus_line_lose(&line->modbus, gateway->now_us);
	wake_by(gateway, &line->deadline_us, gateway->now_us);
	ports_plan_review(gateway);
}

static void receive(struct gateway *gateway, struct line *line)
{
	uint8_t bytes[READ_SIZE];
	const int size = gateway->ops->read(gateway->host, line, bytes, sizeof(bytes));

	if (size == GATEWAY_PORT_LOST)
		line_lose(gateway, line);
	else if (size > 0)
		modbus_line_receive(&line->modbus, bytes, (size_t)size, gateway->now_us);
}

/* A frame that is not sent, or only in part, times out like any other that is lost. */
static void transmit(struct gateway *gateway, struct line *line)
{
	const uint8_t *frame = NULL;
	size_t size;

	set_time(gateway, gateway->ops->now(gateway->host));
	size = modbus_line_advance(&line->modbus, &frame, gateway->now_us);
	if (size && gateway->ops->write(gateway->host, line, frame, size) == GATEWAY_PORT_LOST) {
		line_lose(gateway, line);
		return;
	}
	line->deadline_us = DN_NEVER;
	wake_by(gateway, &line->deadline_us, line->modbus.deadline_us);
	FOR_EACH_NODE (node, gateway, line->nodes)
		if (node->unit.told)
			wake_by(gateway, &line->deadline_us, gateway->now_us);
}

static void announce(struct gateway *gateway, const struct line *line)
{
	FOR_EACH_NODE (node, gateway, line->nodes) {
		if (!node->unit.told)
			continue;
		node->unit.told = false;
		tell(gateway, (struct gateway_news){ .kind = NEWS_UNIT_TOLD, .node = node });
		slots_run(gateway, bit(node->slot));
	}
}

/* Reads first even at a deadline: after a delay, the reply may be waiting beside its timeout. */
void line_serve(struct gateway *gateway, struct line *line)
{
	set_time(gateway, gateway->ops->now(gateway->host));
	pause_check(gateway);
	if (line->is_open)
		receive(gateway, line);
	announce(gateway, line);
	if (line->is_open)
		transmit(gateway, line);
}

void gateway_serve_line(struct gateway *gateway, struct line *line, uint64_t now_us)
{
	set_time(gateway, now_us);
	line_serve(gateway, line);
}

void line_wake(struct gateway *gateway, struct line *line)
{
	/* A busy line is served anyway when its transaction ends. */
	if (line->is_open && !line->modbus.client.busy)
		transmit(gateway, line);
}
