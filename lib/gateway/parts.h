/*
 * What the gateway's files offer each other. Each calls only those that are listed before it, and
 * gateway.c calls them all. They all take the time from gateway.now_us.
 */
#ifndef GATEWAY_PARTS_H
#define GATEWAY_PARTS_H

#include "gateway/gateway.h"

static inline uint64_t bit(unsigned index)
{
	return UINT64_C(1) << index;
}

/* `set` is not empty. */
static inline unsigned lowest(uint64_t set)
{
	return (unsigned)__builtin_ctzll(set);
}

static inline unsigned count_of(uint64_t set)
{
	return (unsigned)__builtin_popcountll(set);
}

/* Takes the first node out of a set. NULL once it is empty. */
static inline struct node *next_node(const struct gateway *gateway, uint64_t *set)
{
	const uint64_t before = *set;

	*set &= before - 1;
	return before ? gateway->nodes[lowest(before)] : NULL;
}

/* The body may close the node that it has been given, but no other. */
#define FOR_EACH_NODE(name, gateway, set)                                \
	for (uint64_t name##_rest = (set); name##_rest; name##_rest = 0) \
		for (struct node * (name); ((name) = next_node(gateway, &name##_rest));)

static inline void tell(struct gateway *gateway, struct gateway_news news)
{
	gateway->ops->tell(gateway->host, &news);
}

static inline void set_time(struct gateway *gateway, uint64_t now_us)
{
	if (now_us > gateway->now_us)
		gateway->now_us = now_us;
}

/* Brings one of the gateway's deadlines forward. One that only moves away costs nothing. */
static inline void wake_by(struct gateway *gateway, uint64_t *deadline_us, uint64_t due_us)
{
	if (due_us >= *deadline_us)
		return;
	*deadline_us = due_us;
	if (due_us >= gateway->deadline_us)
		return;
	gateway->deadline_us = due_us;
	gateway->ops->wake_at(gateway->host, due_us);
}

/* schedule.c: asking for a turn. */

/* Chores are work that waits for the host, or is done once for all nodes. */
void schedule_chores(struct gateway *gateway);
void schedule_node(struct gateway *gateway, const struct node *node);
void schedule_port_review(struct gateway *gateway);

/* ledger.c: the debts that must outlive a node or the process. */

void ledger_open(struct gateway *gateway, const struct gateway_setup *setup);
/* True if a node of that spec reaches the same starter, and could stop it. */
bool ledger_is_heir(const struct gateway *gateway, const struct node_spec *spec,
                    const struct debt *debt);
/* Gives the debts that no node has to those that reach their starters. */
void ledger_assign(struct gateway *gateway);
/* Once all nodes are open: the same, then by the nodes' names, and tells of the rest. */
void ledger_assign_finally(struct gateway *gateway);
void ledger_follow(struct gateway *gateway, struct node *node);
void ledger_forget(struct gateway *gateway, struct node *node);
void ledger_do_chores(struct gateway *gateway);

/* transmit.c: the next request of one line. */

void transmit_next(struct gateway *gateway, struct line *line);
/* One of its starters has new work. It is sent at once if the line is free. */
void transmit_if_free(struct gateway *gateway, struct line *line);
/* Call it after anything that may have ended a transaction. */
void transmit_tell(struct gateway *gateway, struct line *line);
/* Acts on what reading or writing its port has returned. False unless that was a failure. */
bool transmit_has_failed(struct gateway *gateway, struct line *line, int result);
/* Its port is not open, so its starters are silent. */
void transmit_lose_port(struct gateway *gateway, struct line *line);

/* run.c: one turn of a node. */

void run_nodes(struct gateway *gateway, uint64_t nodes);

/* pause.c: noticing that the host has been held up. */

void pause_check(struct gateway *gateway);
void pause_tick(struct gateway *gateway);

/* line.c: the bytes of one line. */

void line_serve(struct gateway *gateway, struct line *line);

/* baud.c: the bit rate, on which the bus and its nodes must agree. */

bool baud_open_bus(struct gateway *gateway);
/* The node may want another bit rate. It does not call the slave. */
void baud_follow(struct gateway *gateway, const struct node *node);
/* With auto-baud, gives a node the rate that has been found. */
void baud_tell(const struct gateway *gateway, struct node *node);
bool baud_is_settled(const struct gateway *gateway);
/* Gives the bus the rate that is wanted. True if it will go down and come up again for that. */
bool baud_change(struct gateway *gateway);

/* routing.c: frames to nodes, and the bus's state. */

bool routing_open(struct gateway *gateway);
void routing_join(struct gateway *gateway, struct node *node);
/* The node's state, MAC ID, master or bit rate may have changed. It does not call the slave. */
void routing_follow(struct gateway *gateway, const struct node *node);
void routing_forget(struct gateway *gateway, const struct node *node);
bool routing_is_drained(const struct gateway *gateway, uint64_t since_us);
void routing_do_chores(struct gateway *gateway);

/* ports.c: which node is on which line, and opening their ports. */

void ports_place(struct gateway *gateway, struct node *node);
void ports_remove(struct gateway *gateway, struct node *node);
void ports_review(struct gateway *gateway);
/* No node is on a line any more. */
void ports_close(struct gateway *gateway);

/* slots.c: a node's life in the gateway. */

/* A slot is empty. NULL if the host fails. */
struct node *slots_open(struct gateway *gateway, const struct node_spec *spec);
void slots_close(struct gateway *gateway, struct node *node);
/* Takes them off the bus for good, which applies on_timeout. */
void slots_dismiss(struct gateway *gateway, uint64_t nodes);
/* True once a node that is leaving has waited long enough for its starter. */
bool slots_is_out_of_time(const struct gateway *gateway, const struct node *node,
                          uint64_t since_us);

/* reload.c and shutdown.c */

void reload_do_chores(struct gateway *gateway);
void shutdown_do_chores(struct gateway *gateway);

#endif
