/* The address of a TCP server as text: a host, or a name such as "10.0.0.5:502" or "[::1]:502". */
#ifndef COMMON_DEVICE_TCP_ADDRESS_H
#define COMMON_DEVICE_TCP_ADDRESS_H

#include <stdbool.h>
#include <stdint.h>

#define TCP_HOST_SIZE 240
#define TCP_NAME_SIZE (TCP_HOST_SIZE + sizeof("[]:65535") - 1)

struct problem;

/* Takes an IP address or a host name, and rewrites it so that equal hosts have equal text. */
bool tcp_address_check_host(char host[TCP_HOST_SIZE], struct problem *problem);

/* Whether the host is an IP address, which needs no lookup. */
bool tcp_address_is_numeric(const char *host);

/* Returns `name`. */
const char *tcp_address_join(const char *host, uint16_t port, char name[TCP_NAME_SIZE]);

/* False unless `name` ends in a port. It does not check the host. */
bool tcp_address_split(const char *name, char host[TCP_HOST_SIZE], uint16_t *port);

/* Whether text that should be a path is rather an IP address, a host with a port, or a URL. */
bool tcp_address_is_likely(const char *text);

#endif
