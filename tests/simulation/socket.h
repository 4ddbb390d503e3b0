/* The host's side of a TCP port, as lib/gateway/host.h asks for it. */
#ifndef TESTS_SIMULATION_SOCKET_H
#define TESTS_SIMULATION_SOCKET_H

#include "simulation/plant/network.h"

/* These take the index of a line. Opening one that is open renews its connection. */
void socket_open(int line);
void socket_close(int line);

/* When there is something to read. */
uint64_t socket_next_us(int line);
/* A size, GATEWAY_PORT_BROKEN, or GATEWAY_PORT_LOST. */
int socket_read(int line, uint8_t *bytes, size_t capacity);
/* Returns the starter that the frame is for. */
struct device *socket_write(int line, const uint8_t *frame, size_t size, struct exchange *exchange);
/* True once for each connection that the peer has ended. Another is then begun. */
bool socket_has_broken(int line);

#endif
