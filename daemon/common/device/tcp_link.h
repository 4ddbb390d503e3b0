/* TCP sockets for Modbus. None of these blocks, except for the lookup of a host name. */
#ifndef COMMON_DEVICE_TCP_LINK_H
#define COMMON_DEVICE_TCP_LINK_H

#include <netinet/in.h>
#include <stdbool.h>
#include <stddef.h>

#define TCP_LINK_MAX_ADDRESSES 8

struct problem;

union tcp_link_address {
	struct sockaddr any;
	struct sockaddr_in v4;
	struct sockaddr_in6 v6;
};

struct tcp_link_addresses {
	union tcp_link_address list[TCP_LINK_MAX_ADDRESSES];
	size_t count;
};

/*
 * `name` is as tcp_address_join() gives it. Unless its host is numeric, this may block for a long
 * time. Any thread may call it. On a problem, `addresses` is empty.
 */
bool tcp_link_resolve(const char *name, struct tcp_link_addresses *addresses,
                      struct problem *problem);

/*
 * Begins to connect. Returns a non-blocking descriptor, or -1 with errno. Once it is writable,
 * tcp_link_outcome() gives 0 or an errno value.
 */
int tcp_link_connect(const union tcp_link_address *address);
int tcp_link_outcome(int fd);

/* Linux ends the connection if bytes have not arrived after this long, even while we are frozen. */
bool tcp_link_limit_delivery(int fd, unsigned limit_ms);

/* False, with errno, unless all was taken: the connection is then of no more use. No SIGPIPE. */
bool tcp_link_send(int fd, const void *bytes, size_t size);

/* Resets the connection, so that bytes which have not yet arrived never do. */
void tcp_link_close(int fd);

#endif
