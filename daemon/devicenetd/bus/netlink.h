/*
 * What rtnetlink says about an interface. libsocketcan's getters are not used: they write to
 * stderr on vcan, and never return if the device vanishes during the call.
 */
#ifndef DEVICENETD_BUS_NETLINK_H
#define DEVICENETD_BUS_NETLINK_H

#include <stdbool.h>
#include <stdint.h>

struct bus_link_status {
	int index;
	bool is_can;
	bool is_up;         /* as an administrator sets it */
	bool is_running;    /* it has a carrier, and its queue takes frames */
	bool is_controller; /* before Linux 6.0, a serial adapter is neither this nor virtual */
	bool is_virtual;
	uint64_t frames, bytes; /* that have been on it, whoever sent them */
	/* Of a controller: */
	bool is_bus_off, is_error_passive;
	bool is_listen_only;
	uint32_t baud; /* 0 if not set, or not known to the kernel */
	uint32_t restart_ms;
	bool confirms_on_wire; /* the driver is known to wait for the acknowledgement */
	bool has_error_counters;
	uint8_t transmit_errors, receive_errors;
};

/* 0 or an errno value; ENODEV for a missing interface. It waits while any link is being set. */
int bus_netlink_query(const char *name, struct bus_link_status *status);

/* A socket that is readable after any interface has changed, or -1. */
int bus_netlink_watch(void);

/* Discards what has made it readable. */
void bus_netlink_clear(int fd);

#endif
