/* Tells the device what becomes of a connection. */
#include "devicenet/connection.h"

void dn_connection_tell(const struct dn_node *node, const struct dn_connection *connection,
                        enum cip_event event, uint64_t now_us)
{
	const struct cip_server *server = &node->server;

	if (server->device->event && (connection->consumed || event == CIP_EXPLICIT_LOST))
		server->device->event(server->context, event, connection->consumed, now_us);
}

void dn_connection_tell_loss(const struct dn_node *node, const struct dn_connection *connection,
                             uint64_t now_us)
{
	const struct cip_server *server = &node->server;

	if (!dn_is_explicit(connection->instance))
		dn_connection_tell(node, connection, CIP_IO_LOST, now_us);
	else if (server->device->client_lost)
		server->device->client_lost(server->context, connection->instance, now_us);
	else
		dn_connection_tell(node, connection, CIP_EXPLICIT_LOST, now_us);
}

void dn_connection_engage(struct dn_node *node, struct dn_connection *connection, uint64_t now_us)
{
	connection->engaged = true;
	dn_connection_tell(node, connection, CIP_IO_OPENED, now_us);
}
