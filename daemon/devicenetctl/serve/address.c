#include "devicenetctl/serve/address.h"

#include "common/message/problem.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

bool address_parse(const char *text, union address *address, struct problem *problem)
{
	char whole[TCP_NAME_SIZE], host[TCP_HOST_SIZE];
	const int length = snprintf(whole, sizeof(whole), "%s%s",
	                            strchr(text, ':') ? "" : ADDRESS_DEFAULT_HOST ":", text);
	uint16_t port;

	memset(address, 0, sizeof(*address));
	if (length < (int)sizeof(whole) && tcp_address_split(whole, host, &port)) {
		if (inet_pton(AF_INET, host, &address->ipv4.sin_addr) == 1) {
			address->ipv4.sin_family = AF_INET;
			address->ipv4.sin_port = htons(port);
			return true;
		}
		if (inet_pton(AF_INET6, host, &address->ipv6.sin6_addr) == 1) {
			address->ipv6.sin6_family = AF_INET6;
			address->ipv6.sin6_port = htons(port);
			return true;
		}
	}
	return problem_set(
		problem,
		"--listen \"%.100s\": expected an IP address and a port up to 65535, such as "
		"192.168.1.9:" ADDRESS_DEFAULT_PORT " or [::1]:" ADDRESS_DEFAULT_PORT
		", or only a port",
		text);
}

const char *address_text(const union address *address, char text[TCP_NAME_SIZE])
{
	char host[INET6_ADDRSTRLEN];

	if (address->any.sa_family == AF_INET)
		return tcp_address_join(
			inet_ntop(AF_INET, &address->ipv4.sin_addr, host, sizeof(host)),
			ntohs(address->ipv4.sin_port), text);
	return tcp_address_join(inet_ntop(AF_INET6, &address->ipv6.sin6_addr, host, sizeof(host)),
	                        ntohs(address->ipv6.sin6_port), text);
}

bool address_is_same_host(const union address *one, const union address *other)
{
	if (one->any.sa_family != other->any.sa_family)
		return false;
	if (one->any.sa_family == AF_INET)
		return one->ipv4.sin_addr.s_addr == other->ipv4.sin_addr.s_addr;
	return IN6_ARE_ADDR_EQUAL(&one->ipv6.sin6_addr, &other->ipv6.sin6_addr);
}

bool address_check_names(const char *names, struct problem *problem)
{
	for (const char *name = names;; name++) {
		const size_t length = strcspn(name, ",");
		char host[TCP_HOST_SIZE];

		snprintf(host, sizeof(host), "%.*s", (int)length, name);
		if (length >= sizeof(host) || !tcp_address_check_host(host, problem))
			return problem_set(problem,
			                   "--names \"%.100s\": expected a host name without "
			                   "a port, such as "
			                   "gateway.example.com, or several with commas between",
			                   host);
		name += length;
		if (*name == '\0')
			return true;
	}
}

static bool is_listed(const char *host, const char *names)
{
	for (const char *name = names; *name != '\0'; name += strspn(name, ",")) {
		const size_t length = strcspn(name, ",");

		if (length > 0 && length == strlen(host) && strncasecmp(name, host, length) == 0)
			return true;
		name += length;
	}
	return false;
}

bool address_is_ours(const char *header, const char *names)
{
	char with_port[TCP_NAME_SIZE], host[TCP_HOST_SIZE];
	uint16_t port;

	if (snprintf(with_port, sizeof(with_port), "%s:80", header) >= (int)sizeof(with_port))
		return false;
	if (!tcp_address_split(header, host, &port) && !tcp_address_split(with_port, host, &port))
		return false;
	return tcp_address_is_numeric(host) || is_listed(host, "localhost") ||
	       is_listed(host, names);
}
