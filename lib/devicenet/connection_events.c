/* Tells the device what becomes of a connection. */
#include "devicenet/connection.h"

void dn_connection_tell(const struct dn_node *node, const struct dn_connection *connection,
                        enum cip_event event, uint64_t now_us)
{
	const struct cip_server *server = &node->server;

	if (server->device->event && (connection->consumed || event == CIP_EXPLICIT_LOST))
		server->device->event(server->context, event, connection->consumed, now_us);
}

void dn_connection_engage(struct dn_node *node, struct dn_connection *connection, uint64_t now_us)
{
	connection->engaged = true;
	dn_connection_tell(node, connection, CIP_IO_OPENED, now_us);
}
