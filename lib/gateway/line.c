/* The bytes of one line: between its port and lib/modbus, and from there to its nodes. */
#include "gateway/parts.h"

/* The most bytes read at a time, so that a noisy port cannot hold up other work. */
#define READ_SIZE 512

static void receive(struct gateway *gateway, struct line *line)
{
	uint8_t bytes[READ_SIZE];
	const int size = gateway->ops->read(gateway->host, line, bytes, sizeof(bytes));

	if (transmit_has_failed(gateway, line, size) || size == 0)
		return;
	modbus_line_receive(&line->modbus, bytes, (size_t)size, gateway->now_us);
	transmit_tell(gateway, line);
}

static void announce(struct gateway *gateway, const struct line *line)
{
	FOR_EACH_NODE (node, gateway, line->nodes) {
		if (!node->unit.told)
			continue;
		node->unit.told = false;
		tell(gateway, (struct gateway_news){ .kind = NEWS_UNIT_TOLD, .node = node });
		run_nodes(gateway, bit(node->slot));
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
		transmit_next(gateway, line);
}

void gateway_serve_line(struct gateway *gateway, struct line *line, uint64_t now_us)
{
	set_time(gateway, now_us);
	line_serve(gateway, line);
}
