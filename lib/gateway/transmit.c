/* The next request of one line, from lib/modbus to its port. */
#include "gateway/parts.h"

void transmit_tell(struct gateway *gateway, struct line *line)
{
	struct modbus_transaction *ended = &line->modbus.ended;

	FOR_EACH_NODE (node, gateway, ended->unit ? line->nodes : 0)
		if (&node->unit == ended->unit)
			tell(gateway, (struct gateway_news){ .kind = NEWS_TRANSACTION,
			                                     .node = node,
			                                     .transaction = ended });
	ended->unit = NULL;
}

void transmit_lose_port(struct gateway *gateway, struct line *line)
{
	line->is_open = false;
	modbus_line_lose(&line->modbus, gateway->now_us);
	transmit_tell(gateway, line);
	wake_by(gateway, &line->deadline_us, gateway->now_us);
	schedule_port_review(gateway);
}

bool transmit_has_failed(struct gateway *gateway, struct line *line, int result)
{
	if (result == GATEWAY_PORT_LOST) {
		transmit_lose_port(gateway, line);
	} else if (result == GATEWAY_PORT_BROKEN) {
		modbus_line_break(&line->modbus, gateway->now_us);
		transmit_tell(gateway, line);
		wake_by(gateway, &line->deadline_us, gateway->now_us);
	}
	return result < 0;
}

/* A frame that is not sent, or only in part, times out like any other that is lost. */
void transmit_next(struct gateway *gateway, struct line *line)
{
	const uint8_t *frame = NULL;
	size_t size;

	set_time(gateway, gateway->ops->now(gateway->host));
	size = modbus_line_advance(&line->modbus, &frame, gateway->now_us);
	line->deadline_us = DN_NEVER;
	if (line->modbus.stream.needs_renewal) {
		line->modbus.stream.needs_renewal = false;
		gateway->ops->renew_port(gateway->host, line);
	}
	transmit_tell(gateway, line);
	if (size && transmit_has_failed(gateway, line,
	                                gateway->ops->write(gateway->host, line, frame, size)))
		return;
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
