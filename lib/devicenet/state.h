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
	unsigned instance;
	enum dn_connection_state state;
	enum dn_watchdog_action watchdog_action;
	uint16_t packet_rate_ms;
	uint16_t inhibit_ms;
	uint8_t peer_mac_id;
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

/* The one request and response on an explicit connection. */
struct dn_transfer {
	enum dn_transfer_state {
		DN_TRANSFER_IDLE,
		DN_TRANSFER_WAITING, /* for its turn */
		DN_TRANSFER_PENDING, /* only one of a node's transfers is */
		DN_TRANSFER_SENDING
	} state;
	uint64_t ticket;    /* counts the node's requests as they arrive */
	bool has_given_way; /* to another client, so it is to be asked afresh */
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

/* Whoever asks: on an explicit connection, or with instance 0 on the unconnected port. */
struct dn_peer {
	uint8_t instance;
	uint8_t mac_id;
	uint16_t request_id, response_id;
	enum dn_body_format format;
};

/* What an explicit connection has beyond struct dn_connection. */
struct dn_client {
	struct dn_peer peer;
	struct dn_transfer transfer;
};

/* In dn_config.ucmm_memory. */
struct dn_ucmm {
	struct dn_connection connections[DN_UCMM_CLIENTS];
	struct dn_client clients[DN_UCMM_CLIENTS];
};

/* What a tool has asked of a node that a duplicate MAC ID has faulted. */
struct dn_offline {
	uint64_t answer_us;     /* to Who; DN_NEVER if none is due */
	uint64_t flash_ends_us; /* DN_NEVER while the LED does not flash */
	bool is_moving;         /* to new_mac_id, once that is stored */
	uint8_t new_mac_id;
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
	bool io_timed_out, explicit_timed_out;
	uint64_t deadline_us; /* may be early, never late */
	struct dn_host host;
	struct dn_connection connections[DN_INSTANCE_CHANGE];
	struct dn_check check;
	struct dn_heartbeat heartbeat;
	struct dn_reassembly output_reassembly;
	uint8_t output[CIP_MAX_DATA];
	struct dn_production production;
	struct dn_client master; /* on instance 1 */
	struct dn_peer asker;    /* of the request that is being served */
	uint64_t tickets;
	uint64_t turn_began_us; /* of the pending request */
	struct dn_offline offline;
	struct dn_config config;
	struct cip_server server;
};

/* Over the connections that exist, even while they are being deleted. */
#define DN_EACH_CONNECTION(instance, node)                                                   \
	for (unsigned(instance) = 1; (node)->server.connections >> (instance); (instance)++) \
		if ((node)->server.connections >> (instance)&1)

static inline bool dn_is_ucmm(unsigned instance)
{
	return instance >= DN_UCMM_FIRST_INSTANCE;
}

static inline bool dn_is_explicit(unsigned instance)
{
	return instance == DN_INSTANCE_EXPLICIT || dn_is_ucmm(instance);
}

static inline bool dn_exists(const struct dn_node *node, unsigned instance)
{
	return instance < DN_UCMM_FIRST_INSTANCE + DN_UCMM_CLIENTS &&
	       node->server.connections >> instance & 1;
}

static inline struct dn_connection *dn_connection(struct dn_node *node, unsigned instance)
{
	struct dn_ucmm *ucmm = node->config.ucmm_memory;

	return dn_is_ucmm(instance) ? &ucmm->connections[instance - DN_UCMM_FIRST_INSTANCE]
	                            : &node->connections[instance - 1];
}

static inline struct dn_client *dn_client(struct dn_node *node, unsigned instance)
{
	struct dn_ucmm *ucmm = node->config.ucmm_memory;

	return dn_is_ucmm(instance) ? &ucmm->clients[instance - DN_UCMM_FIRST_INSTANCE]
	                            : &node->master;
}

static inline void dn_notify(const struct dn_node *node, enum dn_event event, unsigned instance)
{
	if (node->host.notify)
		node->host.notify(node->host.context, event, instance);
}

/* Gives up the explicit message that is under way in either direction. */
static inline void dn_abandon_transfer(struct dn_transfer *transfer)
{
	transfer->state = DN_TRANSFER_IDLE;
	transfer->reassembly.state = DN_REASSEMBLY_EMPTY;
}

/* Sends anything but I/O data. */
void dn_send(const struct dn_node *node, uint16_t id, const struct cip_writer *data,
             uint64_t now_us);

/* The 7 bytes by which a node is known in the duplicate MAC ID check and the offline set. */
void dn_write_signature(const struct dn_node *node, uint8_t first, struct cip_writer *message);

/* Leaving DN_ON_LINE, or entering it again, ends all connections. */
void dn_enter_state(struct dn_node *node, enum dn_state state, uint64_t now_us);

/* Puts the stored settings in force: those that act at once, and those that wait for a restart. */
void dn_take_stored(struct dn_node *node, uint64_t now_us);
void dn_power_up(struct dn_node *node, uint64_t now_us);

/* Tells the network, and begins again as after a power cycle. */
void dn_restart(struct dn_node *node, uint16_t cause_class, uint64_t now_us);

#endif
