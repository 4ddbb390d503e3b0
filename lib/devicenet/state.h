/* All that a node remembers. Private to lib/devicenet. */
#ifndef DEVICENET_STATE_H
#define DEVICENET_STATE_H

#include <devicenet/node.h>

#include "cip/server.h"
#include "devicenet/fragment.h"
#include "devicenet/protocol.h"

/* The longest explicit body: a service, a 16/16 path, an attribute and the longest string. */
#define DN_MAX_BODY (1 + 4 + 1 + 1 + CIP_MAX_DATA)

#define DN_CHOICE_CHANGE (DN_CHOICE_COS | DN_CHOICE_CYCLIC)
#define DN_US_PER_MS UINT64_C(1000)
#define DN_US_PER_S UINT64_C(1000000)

enum dn_watchdog_action {
	DN_WATCHDOG_TIME_OUT,
	DN_WATCHDOG_DELETE,
	DN_WATCHDOG_RESTART,
	DN_WATCHDOG_DEFER,
};

struct dn_connection {
	enum dn_instance instance;
	enum dn_connection_state state;
	enum dn_watchdog_action watchdog_action;
	uint16_t packet_rate_ms;
	uint16_t inhibit_ms;
	bool heard;   /* it has consumed a message, so the watchdog's first long period is over */
	bool engaged; /* the application knows that it is open, and must be told when it ends */
	uint64_t watchdog_us;
	const struct cip_assembly *produced;
	const struct cip_assembly *consumed;
};

struct dn_check {
	uint8_t confirmed; /* requests that have been on the wire */
	bool in_flight;
	uint64_t deadline_us;
};

/* The one request and response on the explicit connection. */
struct dn_transfer {
	enum {
		DN_TRANSFER_IDLE,
		DN_TRANSFER_PENDING,
		DN_TRANSFER_SENDING
	} state;
	uint8_t header;
	struct dn_reassembly reassembly;
	size_t request_size;
	size_t response_size;
	size_t fragment;
	bool last_fragment;
	bool repeated;
	uint64_t ack_deadline_us;
	uint8_t request[DN_MAX_BODY];
	uint8_t response[DN_MAX_BODY];
};

/* Change-of-state and cyclic production. */
struct dn_production {
	uint16_t ack_timer_ms;
	uint8_t retry_limit;
	uint8_t retries_left;
	uint64_t due_us;
	uint64_t inhibited_until_us;
	uint64_t ack_deadline_us;
	uint8_t data[CIP_MAX_DATA];
};

struct dn_heartbeat {
	uint8_t interval_s;
	uint8_t device_state;
	uint8_t flags;
	uint64_t sent_us; /* DN_NEVER before the first */
};

struct dn_node {
	enum dn_state state;
	uint8_t mac_id;
	uint8_t allocation;
	uint8_t master_mac_id;
	uint8_t bus_off_count;
	enum dn_baud baud;
	bool io_timed_out;
	uint64_t deadline_us; /* may be early, never late */
	struct dn_host host;
	struct dn_connection connections[DN_INSTANCE_CHANGE];
	struct dn_check check;
	struct dn_heartbeat heartbeat;
	struct dn_reassembly output_reassembly;
	uint8_t output[CIP_MAX_DATA];
	struct dn_production production;
	struct dn_transfer transfer;
	struct dn_config config;
	struct cip_server server;
};

static inline struct dn_connection *dn_connection(struct dn_node *node, enum dn_instance instance)
{
	return &node->connections[instance - 1];
}

static inline void dn_notify(const struct dn_node *node, enum dn_event event, unsigned instance)
{
	if (node->host.notify)
		node->host.notify(node->host.context, event, instance);
}

/* Gives up the explicit message that is under way in either direction. */
static inline void dn_abandon_transfer(struct dn_node *node)
{
	node->transfer.state = DN_TRANSFER_IDLE;
	node->transfer.reassembly.state = DN_REASSEMBLY_EMPTY;
}

/* Sends a group 2 message with the node's own MAC ID. */
void dn_send(const struct dn_node *node, enum dn_group2_message message,
             const struct cip_writer *data, uint64_t now_us);

/* Leaving DN_ON_LINE, or entering it again, ends all connections. */
void dn_enter_state(struct dn_node *node, enum dn_state state, uint64_t now_us);

/* Puts the stored settings in force: those that act at once, and those that wait for a restart. */
void dn_take_stored(struct dn_node *node, uint64_t now_us);
void dn_power_up(struct dn_node *node, uint64_t now_us);

/* Tells the network, and begins again as after a power cycle. */
void dn_restart(struct dn_node *node, uint16_t cause_class, uint64_t now_us);

#endif
