#include "common/device/tcp_address.h"

#include "common/message/problem.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"
#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ" DIGITS "-_."

static bool consists_of(const char *text, const char *letters)
{
	return text[0] && !text[strspn(text, letters)];
}

/* An address on the local link is followed by its interface, as in "fe80::1%eth0". */
static bool read_ipv6(const char *host, struct in6_addr *address)
{
	const size_t length = strcspn(host, "%");
	char digits[INET6_ADDRSTRLEN];

	if (length >= sizeof(digits) ||
	    (host[length] && !consists_of(host + length + 1, NAME_LETTERS)))
		return false;
	snprintf(digits, sizeof(digits), "%.*s", (int)length, host);
	return inet_pton(AF_INET6, digits, address) == 1;
}

bool tcp_address_is_numeric(const char *host)
{
	struct in6_addr address;

	return inet_pton(AF_INET, host, &address) == 1 || read_ipv6(host, &address);
}

/* The resolver would take "10.0.0.010" for 10.0.0.8, and "10.5" for 10.0.0.5. */
static bool is_meant_as_ipv4(const char *host)
{
	struct in_addr address;

	return consists_of(host, DIGITS ".") || inet_aton(host, &address);
}

static bool check_name(char *host, struct problem *problem)
{
	if (!consists_of(host, NAME_LETTERS) || strchr("-.", host[0]) || strstr(host, ".."))
		return problem_set(problem, "expected an IP address, such as \"192.168.1.5\", or a "
		                            "host name");
	if (is_meant_as_ipv4(host))
		return problem_set(problem, "not an IP address; expected four numbers from 0 to "
		                            "255, without leading zeros");
	for (; *host; host++)
		*host = (char)tolower((unsigned char)*host);
	return true;
}

/* Linux would take 0.0.0.0, which a converter shows until it has an address, for this computer. */
static bool refuse_group(struct problem *problem)
{
	return problem_set(problem, "is not the address of one device; give the address that is "
	                            "set in the starter or its converter");
}

static bool check_ipv4(char host[TCP_HOST_SIZE], struct in_addr address, struct problem *problem)
{
	const uint32_t number = ntohl(address.s_addr);

	if (number == INADDR_ANY || number == INADDR_BROADCAST || IN_MULTICAST(number))
		return refuse_group(problem);
	inet_ntop(AF_INET, &address, host, TCP_HOST_SIZE);
	return true;
}

static bool check_ipv6(char host[TCP_HOST_SIZE], const struct in6_addr *address,
                       struct problem *problem)
{
	const char *interface = host + strcspn(host, "%");
	char text[TCP_HOST_SIZE];
	struct in_addr inner;

	if (IN6_IS_ADDR_V4MAPPED(address)) {
		memcpy(&inner, &address->s6_addr[sizeof(*address) - sizeof(inner)], sizeof(inner));
		return check_ipv4(host, inner, problem);
	}
	if (IN6_IS_ADDR_UNSPECIFIED(address) || IN6_IS_ADDR_MULTICAST(address))
		return refuse_group(problem);
	if (IN6_IS_ADDR_LINKLOCAL(address) && !interface[0])
		return problem_set(problem, "needs this computer's interface, as in \"%s%%eth0\"",
		                   host);
	inet_ntop(AF_INET6, address, text, sizeof(text));
	strncat(text, interface, sizeof(text) - strlen(text) - 1);
	memcpy(host, text, strlen(text) + 1);
	return true;
}

bool tcp_address_check_host(char host[TCP_HOST_SIZE], struct problem *problem)
{
	char text[TCP_HOST_SIZE];
	struct in6_addr ipv6;
	struct in_addr ipv4;
	uint16_t port;

	if (read_ipv6(host, &ipv6))
		return check_ipv6(host, &ipv6, problem);
	if (inet_pton(AF_INET, host, &ipv4) == 1)
		return check_ipv4(host, ipv4, problem);
	if (strstr(host, "://"))
		return problem_set(problem, "is a URL; give only the IP address or the host name");
	if (tcp_address_split(host, text, &port))
		return problem_set(problem, "includes a port; write host = \"%s\"; port = %u;",
		                   text, port);
	if (host[0] == '[')
		return problem_set(problem, "write an IPv6 address without [ ]");
	return check_name(host, problem);
}

const char *tcp_address_join(const char *host, uint16_t port, char name[TCP_NAME_SIZE])
{
	snprintf(name, TCP_NAME_SIZE, strchr(host, ':') ? "[%s]:%u" : "%s:%u", host, port);
	return name;
}

bool tcp_address_split(const char *name, char host[TCP_HOST_SIZE], uint16_t *port)
{
	const char *colon = strrchr(name, ':');
	size_t length;

	if (!colon || !consists_of(colon + 1, DIGITS) || strtoul(colon + 1, NULL, 10) > UINT16_MAX)
		return false;
	length = (size_t)(colon - name);
	if (name[0] == '[' && colon[-1] == ']') {
		name++;
		length -= 2;
	} else if (memchr(name, ':', length)) {
		return false;
	}
	if (length == 0 || length >= TCP_HOST_SIZE)
		return false;
	memcpy(host, name, length);
	host[length] = '\0';
	*port = (uint16_t)strtoul(colon + 1, NULL, 10);
	return true;
}

bool tcp_address_is_likely(const char *text)
{
	const char *colon = strrchr(text, ':');

	if (strchr(text, '/'))
		return text[0] != '/' && strstr(text, "://");
	return tcp_address_is_numeric(text) || (text[0] == '[' && colon) ||
	       (colon && consists_of(colon + 1, DIGITS)) ||
	       (consists_of(text, DIGITS ".") && strchr(text, '.') != strrchr(text, '.'));
}
