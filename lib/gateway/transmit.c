/* The next request of one line, from lib/modbus to its port. */
#include "gateway/parts.h"

void transmit_lose_port(struct gateway *gateway, struct line *line)
{
	line->is_open = false;
	modbus_line_lose(&line->modbus, gateway->now_us);
	wake_by(gateway, &line->deadline_us, gateway->now_us);
	schedule_port_review(gateway);
}

/* A frame that is not sent, or only in part, times out like any other that is lost. */
void transmit_next(struct gateway *gateway, struct line *line)
{
	const uint8_t *frame = NULL;
	size_t size;

	set_time(gateway, gateway->ops->now(gateway->host));
	size = modbus_line_advance(&line->modbus, &frame, gateway->now_us);
	if (size && gateway->ops->write(gateway->host, line, frame, size) == GATEWAY_PORT_LOST) {
		transmit_lose_port(gateway, line);
		return;
	}
	line->deadline_us = DN_NEVER;
	wake_by(gateway, &line->deadline_us, line->modbus.deadline_us);
	FOR_EACH_NODE (node, gateway, line->nodes)
		if (node->unit.told)
			wake_by(gateway, &line->deadline_us, gateway->now_us);
}

void transmit_if_free(struct gateway *gateway, struct line *line)
{
	/* A busy line is served anyway when its transaction ends. */
	if (line->is_open && !line->modbus.client.busy)
		transmit_next(gateway, line);
}
