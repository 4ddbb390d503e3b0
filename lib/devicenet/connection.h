/* The life of a connection: creation, the watchdog, and what ends with it. */
#ifndef DEVICENET_CONNECTION_H
#define DEVICENET_CONNECTION_H

#include "devicenet/state.h"
#include "time/compare.h"

#define DN_WATCHDOG_PERIODS 4

/* How many connections such a node can have at once. */
uint16_t dn_connection_limit(const struct dn_config *config);

/* The bits of the allocation choice that create this instance. */
uint8_t dn_connection_choice(unsigned instance);

/* Replaces any connection of that instance. An explicit one needs its dn_client.peer first. */
void dn_connection_create(struct dn_node *node, unsigned instance, uint64_t now_us);
void dn_connection_delete(struct dn_node *node, unsigned instance, uint64_t now_us);

/* Establishes an I/O connection that is being configured. */
void dn_connection_set_packet_rate(struct dn_node *node, struct dn_connection *connection,
                                   uint16_t rate_ms, uint64_t now_us);

/* Restarts the watchdog, and brings back a connection that has timed out. */
void dn_connection_reset(struct dn_node *node, struct dn_connection *connection, uint64_t now_us);

/* Reports the connection as lost but keeps it. Its next message reports it as opened again. */
void dn_connection_interrupt(struct dn_node *node, struct dn_connection *connection,
                             uint64_t now_us);

/* Tells the application that the connection is open. */
void dn_connection_engage(struct dn_node *node, struct dn_connection *connection, uint64_t now_us);

/* Tells the application about an I/O connection, if it carries outputs. */
void dn_connection_tell(const struct dn_node *node, const struct dn_connection *connection,
                        enum cip_event event, uint64_t now_us);

/* Tells the application that a connection of either kind has ended. */
void dn_connection_tell_loss(const struct dn_node *node, const struct dn_connection *connection,
                             uint64_t now_us);

/* The connection has consumed a message. This is on the path of every poll. */
static inline void dn_connection_heard(struct dn_node *node, struct dn_connection *connection,
                                       uint64_t now_us)
{
	connection->heard = true;
	if (connection->packet_rate_ms != 0) {
		connection->watchdog_us =
			now_us + DN_WATCHDOG_PERIODS * DN_US_PER_MS * connection->packet_rate_ms;
		node->deadline_us = time_earlier(node->deadline_us, connection->watchdog_us);
	}
	if (!connection->engaged)
		dn_connection_engage(node, connection, now_us);
}

void dn_connections_delete(struct dn_node *node, uint64_t now_us);

/* Deletes what has no watchdog, once nothing of its master's is established. */
void dn_connections_tidy(struct dn_node *node, uint64_t now_us);

void dn_connections_expire(struct dn_node *node, uint64_t now_us);
uint64_t dn_connections_deadline(struct dn_node *node);

#endif
