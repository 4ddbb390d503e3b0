/* Where the server listens, and the names by which a browser may call it. */
#ifndef DEVICENETCTL_SERVE_ADDRESS_H
#define DEVICENETCTL_SERVE_ADDRESS_H

#include <netinet/in.h>
#include <stdbool.h>

#include "common/device/tcp_address.h"

#define ADDRESS_DEFAULT_HOST "127.0.0.1"
#define ADDRESS_DEFAULT_PORT "8480"

struct problem;

union address {
	struct sockaddr any;
	struct sockaddr_in ipv4;
	struct sockaddr_in6 ipv6;
};

/* Takes "10.0.0.5:80", "[::1]:80", or a port alone. It looks no name up. */
bool address_parse(const char *text, union address *address, struct problem *problem);

/* Returns `text`. */
const char *address_text(const union address *address, char text[TCP_NAME_SIZE]);

/* Whether both are the same computer's, whatever their ports. */
bool address_is_same_host(const union address *one, const union address *other);

/* Checks a list of host names with commas between. */
bool address_check_names(const char *names, struct problem *problem);

/*
 * Whether a request's Host header holds an IP address, "localhost" or one of the `names`. Any
 * other name may be that of a foreign web site, whose DNS points here so that its scripts can read
 * the page through a visitor's browser.
 */
bool address_is_ours(const char *header, const char *names);

#endif
