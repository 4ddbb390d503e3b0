#include "common/device/tcp_link.h"

#include "common/device/tcp_address.h"
#include "common/message/problem.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

bool tcp_link_resolve(const char *name, struct tcp_link_addresses *addresses,
                      struct problem *problem)
{
	struct addrinfo hints = { .ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM };
	char host[TCP_HOST_SIZE], service[sizeof("65535")];
	struct addrinfo *found;
	uint16_t port;
	int error;

	*addresses = (struct tcp_link_addresses){ 0 };
	if (!tcp_address_split(name, host, &port))
		return problem_set(problem, "%s: expected ADDRESS:PORT", name);
	if (tcp_address_is_numeric(host))
		hints.ai_flags |= AI_NUMERICHOST;
	snprintf(service, sizeof(service), "%u", port);
	error = getaddrinfo(host, service, &hints, &found);
	if (error)
		return problem_set(problem, "%s: cannot find the host's address: %s", name,
		                   error == EAI_SYSTEM ? strerror(errno) : gai_strerror(error));
	for (const struct addrinfo *each = found; each; each = each->ai_next)
		if (addresses->count < TCP_LINK_MAX_ADDRESSES &&
		    each->ai_addrlen <= sizeof(addresses->list[0]))
			memcpy(&addresses->list[addresses->count++], each->ai_addr,
			       each->ai_addrlen);
	freeaddrinfo(found);
	return true;
}

/* With a linger of 0 from the beginning, the connection is also reset if the process is killed. */
static bool set_options(int fd)
{
	const struct linger linger = { .l_onoff = 1, .l_linger = 0 };
	const int on = 1;

	return setsockopt(fd, SOL_SOCKET, SO_LINGER, &linger, sizeof(linger)) == 0 &&
	       setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on)) == 0;
}

int tcp_link_connect(const union tcp_link_address *address)
{
	const int fd =
		socket(address->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	int error;

	if (fd < 0 || (set_options(fd) &&
	               (connect(fd, &address->any, sizeof(*address)) == 0 || errno == EINPROGRESS)))
		return fd;
	error = errno;
	close(fd);
	errno = error;
	return -1;
}

/* If nothing listens on a port of this computer, a socket may get that port and reach itself. */
static bool is_its_own_peer(int fd)
{
	union tcp_link_address ours = { .v6 = { 0 } }, theirs = { .v6 = { 0 } };
	socklen_t size = sizeof(ours);

	return getsockname(fd, &ours.any, &size) == 0 && getpeername(fd, &theirs.any, &size) == 0 &&
	       memcmp(&ours, &theirs, size) == 0;
}

int tcp_link_outcome(int fd)
{
	int error = 0;
	socklen_t size = sizeof(error);

	if (getsockopt(fd, SOL_SOCKET, SO_ERROR, &error, &size) < 0)
		return errno;
	return !error && is_its_own_peer(fd) ? ECONNREFUSED : error;
}

bool tcp_link_limit_delivery(int fd, unsigned limit_ms)
{
	return setsockopt(fd, IPPROTO_TCP, TCP_USER_TIMEOUT, &limit_ms, sizeof(limit_ms)) == 0;
}

bool tcp_link_send(int fd, const void *bytes, size_t size)
{
	const ssize_t sent = send(fd, bytes, size, MSG_NOSIGNAL | MSG_DONTWAIT);

	if (sent >= 0)
		errno = ENOBUFS;
	return sent == (ssize_t)size;
}

void tcp_link_close(int fd)
{
	/* close() alone would leave the connection up while a child process has the descriptor. */
	(void)connect(fd, &(struct sockaddr){ .sa_family = AF_UNSPEC }, sizeof(struct sockaddr));
	close(fd);
}
