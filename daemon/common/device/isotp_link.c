#include "common/device/isotp_link.h"

#include "common/message/problem.h"

#include <errno.h>
#include <linux/can.h>
#include <net/if.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#define REQUEST_BASE 0x600U
#define REPLY_BASE 0x700U

static bool attach(int fd, const char *interface, uint8_t unit, enum isotp_link_end end)
{
	const bool is_gateway = end == ISOTP_LINK_GATEWAY;
	const struct sockaddr_can address = {
		.can_family = AF_CAN,
		.can_ifindex = (int)if_nametoindex(interface),
		.can_addr.tp.tx_id = (is_gateway ? REQUEST_BASE : REPLY_BASE) + unit,
		.can_addr.tp.rx_id = (is_gateway ? REPLY_BASE : REQUEST_BASE) + unit,
	};
	int error = 0;
	socklen_t size = sizeof(error);

	/* Binding to a link that is down succeeds, and leaves its error on the socket. */
	if (!address.can_ifindex ||
	    bind(fd, (const struct sockaddr *)&address, sizeof(address)) < 0 ||
	    getsockopt(fd, SOL_SOCKET, SO_ERROR, &error, &size) < 0)
		return false;
	errno = error;
	return error == 0;
}

int isotp_link_open(const char *interface, uint8_t unit, enum isotp_link_end end,
                    struct problem *problem)
{
	const int fd = socket(AF_CAN, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_ISOTP);

	if (fd < 0) {
		problem_set(problem,
		            "%s: no ISO-TP socket: %s; it needs the kernel module can-isotp",
		            interface, strerror(errno));
		return -1;
	}
	if (attach(fd, interface, unit, end))
		return fd;
	problem_set(problem, "%s: %s", interface, strerror(errno));
	close(fd);
	return -1;
}
