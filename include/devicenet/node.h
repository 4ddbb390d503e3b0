/*
 * A DeviceNet slave: a Group 2 Only server with the predefined master/slave connection set.
 *
 * A node makes no system call, reads no clock and allocates nothing, and nodes share nothing.
 * Frames and the time go in; frames and the next deadline come out. Time is in microseconds from
 * any monotonic clock. A function that returns a time wants dn_node_run() called by then.
 */
#ifndef DEVICENET_NODE_H
#define DEVICENET_NODE_H

#include <devicenet/cip.h>
#include <devicenet/frame.h>

#define DN_NEVER UINT64_MAX

/* Bytes of memory that a node needs, aligned as by malloc(). */
#define DN_NODE_SIZE 4096

struct dn_node;

enum dn_baud {
	DN_BAUD_125K,
	DN_BAUD_250K,
	DN_BAUD_500K,
};

/* The widths of class and instance in an explicit request. */
enum dn_body_format {
	DN_BODY_8_8,
	DN_BODY_8_16,
	DN_BODY_16_16,
	DN_BODY_16_8,
};

/* Their bits in an Allocate request. */
enum dn_io_type {
	DN_IO_POLL = 0x02,
	DN_IO_STROBE = 0x04,
	DN_IO_COS = 0x10,
	DN_IO_CYCLIC = 0x20,
	DN_IO_ALL = DN_IO_POLL | DN_IO_STROBE | DN_IO_COS | DN_IO_CYCLIC,
};

struct dn_config {
	struct cip_identity identity;

	/* The "switches". What the network sets instead holds until the switch is changed. */
	uint8_t mac_id;
	enum dn_baud baud;
	bool recover_from_bus_off;
	bool quick_connect;

	bool baud_is_fixed; /* the node shares its controller, so the network cannot change it */
	enum dn_body_format body_format;
	uint16_t ack_timeout_ms; /* for a fragment of an explicit response; 0 means 1000 */

	unsigned io_types;        /* enum dn_io_type; any of them needs an input assembly */
	uint16_t input_assembly;  /* what a new connection produces */
	uint16_t output_assembly; /* and consumes; 0 for nothing */
	/* Optional: replaces input_assembly's change_mask. It must outlive the node. */
	const uint8_t *change_mask;

	/* What dn_host.save was last given; copied. */
	const uint8_t *saved;
	size_t saved_size;
	bool saved_was_lost; /* shown as a recoverable fault until the node is reset */
};

enum dn_state {
	DN_NO_BUS,   /* in bus-off, this means that the node wants the controller restarted */
	DN_CHECKING, /* that nobody else has its MAC ID */
	DN_ON_LINE,
	DN_DUPLICATE_MAC, /* the two faults last until the bus has been down */
	DN_BUS_OFF_FAULT,
	DN_SHUT_DOWN,
};

enum dn_event {
	DN_EVENT_STATE, /* dn_status.state has changed, or the node has restarted */
	DN_EVENT_ALLOCATED,
	DN_EVENT_ESTABLISHED,
	DN_EVENT_UNWATCHED, /* a connection's packet rate was set to 0: it cannot time out */
	DN_EVENT_TIMED_OUT,
	DN_EVENT_DELETED,
	DN_EVENT_UNACKNOWLEDGED, /* change-of-state or cyclic data ran out of retries */
};

/* What a node needs from its surroundings. None may call the node, but for dn_node_status(). */
struct dn_host {
	/* The frame is not worth sending after `expires_us`. */
	void (*send)(void *context, const struct dn_frame *frame, uint64_t expires_us);
	/*
	 * Optional: begins to put the node's settings in lasting storage; dn_node_saved() ends it.
	 * The bytes stay valid until then. Without it, settings last as long as the node.
	 */
	void (*save)(void *context, const uint8_t *bytes, size_t size);
	/* Optional. `instance` is that of the connection concerned, or 0. */
	void (*notify)(void *context, enum dn_event event, unsigned instance);
	void *context;
};

enum dn_bus_state {
	DN_BUS_DOWN,
	DN_BUS_UP,
	DN_BUS_OFF,
};

enum dn_led {
	DN_LED_OFF,
	DN_LED_FLASHING_GREEN,
	DN_LED_GREEN,
	DN_LED_FLASHING_RED,
	DN_LED_RED,
};

struct dn_status {
	enum dn_state state;
	uint8_t mac_id;
	enum dn_baud baud;     /* when it changes, the node waits for DN_BUS_UP at the new rate */
	uint8_t allocation;    /* the choice byte; 0 while no master owns the node */
	uint8_t master_mac_id; /* 0xFF likewise */
	enum dn_led network_led;
	enum dn_led module_led;
};

/* As the Connection object's attribute 1 numbers them. */
enum dn_connection_state {
	DN_NON_EXISTENT = 0,
	DN_CONFIGURING = 1,
	DN_ESTABLISHED = 3,
	DN_TIMED_OUT = 4,
	DN_DEFERRED_DELETE = 5,
};

struct dn_connection_status {
	enum dn_connection_state state;
	uint16_t packet_rate_ms;
};

/*
 * Makes a node in `memory`, waiting for DN_BUS_UP. `device` and `context`, which its callbacks are
 * given, must outlive it. NULL if the configuration does not suit the device.
 */
struct dn_node *dn_node_init(void *memory, const struct dn_config *config,
                             const struct cip_device *device, void *context,
                             const struct dn_host *host, uint64_t now_us);

/*
 * Runs the timers, resumes a pending request and looks for a change of state. Call it when the
 * deadline comes, and whenever the application's data has changed.
 */
uint64_t dn_node_run(struct dn_node *node, uint64_t now_us);

/* Any frame but the node's own. */
uint64_t dn_node_receive(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us);

/* One of its frames has really been on the wire. The duplicate MAC ID check is timed from this. */
uint64_t dn_node_sent(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us);

uint64_t dn_node_bus_changed(struct dn_node *node, enum dn_bus_state bus, uint64_t now_us);
uint64_t dn_node_saved(struct dn_node *node, bool success, uint64_t now_us);

/* Does to a node that is on line what an Identity Reset of type 0 does. */
uint64_t dn_node_restart(struct dn_node *node, uint64_t now_us);

/* Ends all connections, tells the network, and stays silent for good. */
void dn_node_shut_down(struct dn_node *node, uint64_t now_us);

/* Changes dn_config.baud_is_fixed, when the node gains or loses company on its controller. */
void dn_node_fix_baud(struct dn_node *node, bool is_fixed);

struct dn_status dn_node_status(const struct dn_node *node);

/* Instance 1 is explicit, 2 poll, 3 bit-strobe, 4 change of state or cyclic. No other exists. */
struct dn_connection_status dn_node_connection(const struct dn_node *node, unsigned instance);

#endif
