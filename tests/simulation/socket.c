#include "simulation/socket.h"

#include "gateway/host.h"
#include "simulation/site.h"

#define CONNECT_PERIOD_US (100 * MS)

/* The earliest time for each line's next connection. */
static uint64_t next_connect_us[MAX_LINES];

void socket_open(int line)
{
	struct network *network = &site.networks[line];
	uint64_t *begins_us = &next_connect_us[line];

	/* One that has yet to begin keeps its turn. */
	if (*begins_us > run.now_us + CONNECT_PERIOD_US)
		*begins_us -= CONNECT_PERIOD_US;
	*begins_us = time_later(*begins_us, run.now_us);
	TRACE(network->cable->place, "socket:   connects");
	network_reset(network);
	network_connect(network, *begins_us);
	observe_connection(line);
	*begins_us += CONNECT_PERIOD_US;
}

void socket_close(int line)
{
	network_close(&site.networks[line]);
	next_connect_us[line] = 0;
}

uint64_t socket_next_us(int line)
{
	return time_earlier(cable_next_us(&site.cables[line]),
	                    site.networks[line].connection.ends_us);
}

bool socket_has_broken(int line)
{
	const struct connection *connection = &site.networks[line].connection;

	if (run.now_us < connection->ends_us || connection->opens_us == NEVER)
		return false;
	TRACE(site.cables[line].place, "socket:   is reset by the peer");
	socket_open(line);
	return true;
}

int socket_read(int line, uint8_t *bytes, size_t capacity)
{
	const size_t size = cable_receive(&site.cables[line], bytes, capacity);

	if (size > 0) {
		observe_bytes(line);
		return (int)size;
	}
	if (socket_has_broken(line))
		return GATEWAY_PORT_BROKEN;
	return run.now_us >= site.networks[line].connection.ends_us ? GATEWAY_PORT_LOST : 0;
}

struct device *socket_write(int line, const uint8_t *frame, size_t size, struct exchange *exchange)
{
	struct network *network = &site.networks[line];

	/* While it connects, it keeps only the latest frame. */
	if (run.now_us < network->connection.opens_us)
		network_drop_unsent(network);
	return network_send(network, frame, size, exchange);
}
