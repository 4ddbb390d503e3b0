/*
 * Which node is on which line. A port may have several names, and what a name leads to is known
 * only while the port is there. So each name has a line of its own until its port is open, and
 * nodes then move to the line that has their port.
 */
#include "gateway/parts.h"

#include <string.h>

static uint64_t locate(const struct gateway *gateway, const struct port_spec *port)
{
	if (port->channel || port->wire.medium != MODBUS_SERIAL)
		return 0;
	return gateway->ops->locate(gateway->host, port->name);
}

static bool have_same_name(const struct port_spec *a, const struct port_spec *b)
{
	return a->channel == b->channel && strcmp(a->name, b->name) == 0;
}

static bool have_same_settings(const struct port_spec *a, const struct port_spec *b)
{
	return a->baud == b->baud && a->parity == b->parity && a->stop_bits == b->stop_bits &&
	       a->rs485 == b->rs485 && a->wire.gap_us == b->wire.gap_us &&
	       a->wire.echo == b->wire.echo && a->wire.medium == b->wire.medium;
}

static struct line *line_with_device(struct gateway *gateway, uint64_t device)
{
	for (uint64_t rest = gateway->lines_in_use; rest && device; rest &= rest - 1) {
		struct line *line = &gateway->lines[lowest(rest)];

		if (line->is_open && line->device == device)
			return line;
	}
	return NULL;
}

/* Skips a line that is open on another device than the one that the name now leads to. */
static struct line *line_with_name(struct gateway *gateway, const struct port_spec *port,
                                   uint64_t device)
{
	for (uint64_t rest = gateway->lines_in_use; rest; rest &= rest - 1) {
		struct line *line = &gateway->lines[lowest(rest)];

		if (have_same_name(&line->port, port) && !(line->is_open && device))
			return line;
	}
	return NULL;
}

static void end_line(struct gateway *gateway, struct line *line)
{
	gateway->ops->close_port(gateway->host, line);
	gateway->lines_in_use &= ~bit(line->index);
}

static void end_empty_lines(struct gateway *gateway)
{
	for (uint64_t rest = gateway->lines_in_use; rest; rest &= rest - 1)
		if (!gateway->lines[lowest(rest)].nodes)
			end_line(gateway, &gateway->lines[lowest(rest)]);
}

static struct line *begin_line(struct gateway *gateway, const struct port_spec *port)
{
	struct line *line;

	if (gateway->lines_in_use == UINT64_MAX)
		end_empty_lines(gateway);
	line = &gateway->lines[lowest(~gateway->lines_in_use)];
	*line = (struct line){ .index = lowest(~gateway->lines_in_use),
		               .port = *port,
		               .deadline_us = DN_NEVER };
	gateway->lines_in_use |= bit(line->index);
	modbus_line_init(&line->modbus, &port->wire);
	wake_by(gateway, &gateway->review_us, gateway->now_us);
	return line;
}

static void join(struct gateway *gateway, struct node *node, struct line *line)
{
	node->line = line;
	node->clash = NODE_CLASH_NONE;
	line->nodes |= bit(node->slot);
	modbus_line_add(&line->modbus, &node->unit, &node->spec.unit, &node->starter);
	wake_by(gateway, &line->deadline_us, gateway->now_us);
}

/* The line stays for now: a reload may bring a node for it, and a reply may be on its way. */
void ports_remove(struct gateway *gateway, struct node *node)
{
	if (!node->line)
		return;
	modbus_line_remove(&node->line->modbus, &node->unit);
	node->line->nodes &= ~bit(node->slot);
	node->line = NULL;
	schedule_port_review(gateway);
}

static void leave(struct gateway *gateway, struct node *node)
{
	if (!node->line)
		return;
	ports_remove(gateway, node);
	starter_report_silence(&node->starter, gateway->now_us);
	schedule_node(gateway, node);
}

/* Returns the line that takes its place, and its nodes. */
static struct line *change_settings(struct gateway *gateway, struct line *line,
                                    const struct port_spec *port)
{
	const uint64_t nodes = line->nodes;

	FOR_EACH_NODE (node, gateway, nodes)
		leave(gateway, node);
	end_line(gateway, line);
	line = begin_line(gateway, port);
	FOR_EACH_NODE (node, gateway, nodes)
		join(gateway, node, line);
	return line;
}

static struct node *rival_for_unit(const struct gateway *gateway, const struct node *node,
                                   const struct line *line)
{
	FOR_EACH_NODE (other, gateway, line->nodes)
		if (other->spec.unit.address == node->spec.unit.address)
			return other;
	return NULL;
}

static struct node *first_serving(const struct gateway *gateway, const struct line *line)
{
	FOR_EACH_NODE (node, gateway, line->nodes)
		if (node->stage == NODE_SERVING)
			return node;
	return NULL;
}

static void keep_off(struct gateway *gateway, struct node *node, enum node_clash clash,
                     struct node *rival)
{
	const struct starter_owed owed = starter_owed(&node->starter);

	schedule_port_review(gateway);
	if (node->clash == clash)
		return;
	node->clash = clash;
	tell(gateway,
	     (struct gateway_news){ .kind = NEWS_NODE_CLASHES, .node = node, .rival = rival });
	gateway_note_status(gateway);
	/* Both nodes have the same starter. Only the rival is on the line, so it stops it. */
	if (clash == NODE_CLASH_UNIT && owed.stop && owed.may_run) {
		starter_note_stop(&rival->starter, STARTER_REASON_SAME_STARTER);
		starter_halt(&rival->starter, gateway->now_us);
		schedule_node(gateway, rival);
	}
}

/* The newest configuration decides the port's settings, not a node that is leaving. */
static void try_to_join(struct gateway *gateway, struct node *node, struct line *line)
{
	const bool differs = !have_same_settings(&line->port, &node->spec.port);
	struct node *rival = rival_for_unit(gateway, node, line);
	struct node *serving = first_serving(gateway, line);

	if (differs && node->stage == NODE_SERVING && !serving)
		line = change_settings(gateway, line, &node->spec.port);
	if (rival)
		keep_off(gateway, node, NODE_CLASH_UNIT, rival);
	else if (differs && node->stage == NODE_SERVING && serving)
		keep_off(gateway, node, NODE_CLASH_SETTINGS, serving);
	else
		join(gateway, node, line);
}

void ports_place(struct gateway *gateway, struct node *node)
{
	const struct port_spec *port = &node->spec.port;
	const uint64_t device = locate(gateway, port);
	struct line *line = line_with_device(gateway, device);

	if (!line)
		line = line_with_name(gateway, port, device);
	if (line && line == node->line)
		return;
	leave(gateway, node);
	try_to_join(gateway, node, line ? line : begin_line(gateway, port));
}

static void try_to_open(struct gateway *gateway, struct line *line)
{
	if (line_with_device(gateway, locate(gateway, &line->port)))
		return;
	line->is_open = gateway->ops->open_port(gateway->host, line);
	if (!line->is_open) {
		transmit_lose_port(gateway, line);
		return;
	}
	line->device = locate(gateway, &line->port);
	wake_by(gateway, &line->deadline_us, gateway->now_us);
	/* With the port open, a debt under another name may turn out to be for this port. */
	ledger_assign(gateway);
}

static bool has_several_names(const struct gateway *gateway, const struct line *line)
{
	FOR_EACH_NODE (node, gateway, line->nodes)
		if (!have_same_name(&node->spec.port, &line->port))
			return true;
	return false;
}

static bool is_sure(const struct gateway *gateway, const struct line *line)
{
	return line && line->is_open && !has_several_names(gateway, line);
}

/* No line is served before this has ended, so none carries a request that was meant for another. */
void ports_review(struct gateway *gateway)
{
	for (uint64_t rest = gateway->lines_in_use; rest; rest &= rest - 1) {
		struct line *line = &gateway->lines[lowest(rest)];

		if (!line->is_open && line->nodes)
			try_to_open(gateway, line);
	}
	FOR_EACH_NODE (node, gateway, gateway->slots_in_use) {
		if (!node_spec_is_real(&node->spec) || is_sure(gateway, node->line))
			continue;
		/* A starter that answers is on the right line, whatever has become of the name. */
		if (starter_is_silent(&node->starter))
			ports_place(gateway, node);
		schedule_port_review(gateway);
	}
	if (gateway->reload.phase != RELOAD_REPLACING)
		end_empty_lines(gateway);
}

void ports_close(struct gateway *gateway)
{
	end_empty_lines(gateway);
}
