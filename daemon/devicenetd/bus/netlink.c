#include "devicenetd/bus/netlink.h"

#include <errno.h>
#include <linux/can/netlink.h>
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/param.h>
#include <sys/socket.h>
#include <unistd.h>

/* After <net/if.h>, which it must not contradict. glibc 2.31 lacks ARPHRD_CAN. */
#include <linux/if_arp.h>

#define REPLY_SIZE 8192
#define MOST_EVENTS_AT_ONCE 64

/* An attribute's payload, which may be more attributes. Empty if it is absent. */
struct payload {
	const char *bytes;
	size_t size;
};

static struct payload find(struct payload within, unsigned type)
{
	struct rtattr header;

	for (size_t at = 0; at + sizeof(header) <= within.size; at += RTA_ALIGN(header.rta_len)) {
		memcpy(&header, within.bytes + at, sizeof(header));
		if (header.rta_len < sizeof(header) || header.rta_len > within.size - at)
			break;
		if ((header.rta_type & ~(unsigned)NLA_F_NESTED) == type)
			return (struct payload){ within.bytes + at + sizeof(header),
				                 header.rta_len - sizeof(header) };
	}
	return (struct payload){ "", 0 };
}

/* 0 if it is absent. */
static uint32_t find_u32(struct payload within, unsigned type, size_t offset)
{
	struct payload found = find(within, type);
	uint32_t value = 0;

	if (found.size >= offset + sizeof(value))
		memcpy(&value, found.bytes + offset, sizeof(value));
	return value;
}

/* A virtual interface counts each frame as sent, and may count it as received too. */
static void parse_traffic(struct payload found, struct bus_link_status *status)
{
	struct rtnl_link_stats64 counts = { 0 };

	memcpy(&counts, found.bytes, MIN(found.size, sizeof(counts)));
	status->frames = counts.tx_packets + (status->is_controller ? counts.rx_packets : 0);
	status->bytes = counts.tx_bytes + (status->is_controller ? counts.rx_bytes : 0);
}

static void parse_errors(struct payload found, struct bus_link_status *status)
{
	struct can_berr_counter counts;

	if (found.size < sizeof(counts))
		return;
	memcpy(&counts, found.bytes, sizeof(counts));
	status->has_error_counters = true;
	status->transmit_errors = (uint8_t)MIN(counts.txerr, UINT8_MAX);
	status->receive_errors = (uint8_t)MIN(counts.rxerr, UINT8_MAX);
}

static bool is_text(struct payload found, const char *text)
{
	return found.size == strlen(text) + 1 && memcmp(found.bytes, text, found.size) == 0;
}

/* The limits of a controller's bit timing begin with the name of its driver. */
static bool is_driver(struct payload can, const char *name)
{
	const struct payload limits = find(can, IFLA_CAN_BITTIMING_CONST);

	return is_text((struct payload){ limits.bytes, MIN(limits.size, strlen(name) + 1) }, name);
}

static struct bus_link_status parse(const struct ifinfomsg *link, struct payload attributes)
{
	struct payload info = find(attributes, IFLA_LINKINFO);
	struct payload kind = find(info, IFLA_INFO_KIND);
	struct bus_link_status status = {
		.index = link->ifi_index,
		.is_can = link->ifi_type == ARPHRD_CAN,
		.is_up = link->ifi_flags & IFF_UP,
		.is_running = link->ifi_flags & IFF_RUNNING,
		.is_controller = is_text(kind, "can"),
		.is_virtual = is_text(kind, "vcan") || is_text(kind, "vxcan"),
	};

	if (status.is_controller) {
		struct payload can = find(info, IFLA_INFO_DATA);
		uint32_t mode =
			find_u32(can, IFLA_CAN_CTRLMODE, offsetof(struct can_ctrlmode, flags));
		uint32_t state = find_u32(can, IFLA_CAN_STATE, 0);

		status.is_bus_off = state == CAN_STATE_BUS_OFF;
		status.is_error_passive = state == CAN_STATE_ERROR_PASSIVE;
		status.is_listen_only = mode & CAN_CTRLMODE_LISTENONLY;
		status.baud =
			find_u32(can, IFLA_CAN_BITTIMING, offsetof(struct can_bittiming, bitrate));
		status.restart_ms = find_u32(can, IFLA_CAN_RESTART_MS, 0);
		status.confirms_on_wire = is_driver(can, "mcp251x");
		parse_errors(find(can, IFLA_CAN_BERR_COUNTER), &status);
	}
	parse_traffic(find(attributes, IFLA_STATS64), &status);
	return status;
}

static int open_socket(void)
{
	return socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, NETLINK_ROUTE);
}

static int exchange(int fd, const char *name, struct bus_link_status *status)
{
	struct {
		struct nlmsghdr header;
		struct ifinfomsg link;
		struct rtattr attribute;
		char name[IFNAMSIZ];
	} request = {
		.header = { .nlmsg_len = sizeof(request),
		            .nlmsg_type = RTM_GETLINK,
		            .nlmsg_flags = NLM_F_REQUEST },
		.attribute = { .rta_len = RTA_LENGTH(IFNAMSIZ), .rta_type = IFLA_IFNAME },
	};
	struct {
		struct nlmsghdr header;
		union {
			struct nlmsgerr refusal;
			struct {
				struct ifinfomsg link;
				char attributes[REPLY_SIZE];
			};
		};
	} reply;
	const ssize_t fixed_size = NLMSG_LENGTH(sizeof(reply.link));

	snprintf(request.name, sizeof(request.name), "%s", name);
	if (send(fd, &request, sizeof(request), 0) < 0)
		return errno;

	/* The kernel has answered by the time that send() returns. */
	ssize_t size = recv(fd, &reply, sizeof(reply), 0);

	if (size < fixed_size)
		return size < 0 ? errno : EPROTO;
	if (reply.header.nlmsg_type == NLMSG_ERROR)
		return -reply.refusal.error;
	*status = parse(&reply.link,
	                (struct payload){ reply.attributes, (size_t)(size - fixed_size) });
	return 0;
}

int bus_netlink_query(const char *name, struct bus_link_status *status)
{
	*status = (struct bus_link_status){ 0 };

	int fd = open_socket();

	if (fd < 0)
		return errno;

	int error = exchange(fd, name, status);

	close(fd);
	return error;
}

int bus_netlink_watch(void)
{
	struct sockaddr_nl address = { .nl_family = AF_NETLINK, .nl_groups = RTMGRP_LINK };
	int fd = open_socket();

	if (fd >= 0 && bind(fd, (struct sockaddr *)&address, sizeof(address)) < 0) {
		close(fd);
		return -1;
	}
	return fd;
}

void bus_netlink_clear(int fd)
{
	char byte;

	for (int count = 0; count < MOST_EVENTS_AT_ONCE; count++)
		if (recv(fd, &byte, sizeof(byte), 0) < 0)
			return;
}
