/*
 * A DeviceNet slave with the predefined master/slave connection set, and optionally UCMM.
 *
 * A node makes no system call, reads no clock and allocates nothing, and nodes share nothing.
 * Frames and the time go in; frames and the next deadline come out. Time is in microseconds from
 * any monotonic clock. If a function returns a time, call dn_node_run() no later than that.
 */
#ifndef DEVICENET_NODE_H
#define DEVICENET_NODE_H

#include <devicenet/cip.h>
#include <devicenet/error.h>
#include <devicenet/frame.h>
#include <devicenet/version.h>

#ifdef __cplusplus
extern "C" {
#endif

#define DN_NEVER UINT64_MAX

/* Bytes of memory that a node needs, aligned as by malloc(). */
#define DN_NODE_SIZE 4096
/* Likewise for UCMM, which serves this many clients, on connection instances from 10 on. */
#define DN_UCMM_SIZE 3584
#define DN_UCMM_CLIENTS 5
#define DN_UCMM_FIRST_INSTANCE 10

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

struct dn_config {
	struct cip_identity identity;

	/* Like switches: a master may set another value, which holds until you change this one. */
	uint8_t mac_id;
	enum dn_baud baud;
	bool recover_from_bus_off;
	bool quick_connect;

	bool baud_is_fixed; /* the node shares its controller, so the network cannot change it */
	enum dn_body_format body_format;
	uint16_t ack_timeout_ms; /* for a fragment of an explicit response; 0 means 1000 */

	unsigned io_types;        /* bits of enum dn_io_type; 0 means that the node has no I/O */
	uint16_t input_assembly;  /* what a new I/O connection sends to the master */
	uint16_t output_assembly; /* what it receives from the master; 0 for nothing */
	/* Optional: replaces input_assembly's change_mask. It must outlive the node. */
	const uint8_t *change_mask;

	/* The bytes that dn_host.save was last given, or NULL. The node copies them. */
	const uint8_t *saved;
	size_t saved_size;
	bool saved_was_lost; /* the node then shows a recoverable fault until it is reset */

	/* DN_UCMM_SIZE bytes that outlive the node. With NULL, it is a Group 2 Only server. */
	void *ucmm_memory;
	bool offline_set; /* after a duplicate MAC ID, a tool can find the node and move it */

	/* You find the rate by listening, and call dn_node_found_baud(). No master can set it. */
	bool baud_is_auto;
};

enum dn_state {
	DN_NO_BUS,   /* in bus-off, this means that the node wants the controller restarted */
	DN_CHECKING, /* the node is checking that no other node has its MAC ID */
	DN_ON_LINE,
	DN_DUPLICATE_MAC, /* this fault and the next last until DN_BUS_DOWN is reported */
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
	DN_EVENT_IDENTIFIED,     /* DN_LED_FLASHING_RED_GREEN has begun or ended */
};

/* What a node needs from you. These callbacks may call dn_node_status(), and no other function. */
struct dn_host {
	/* The frame is not worth sending after `expires_us`. */
	void (*send)(void *context, const struct dn_frame *frame, uint64_t expires_us);
	/*
	 * Optional: begins to write the node's settings to flash or disk. Call dn_node_saved() when
	 * that is done; the bytes stay valid until then. Without it, settings are kept only in RAM.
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
	DN_LED_FLASHING_RED_GREEN, /* only with offline_set: 250 ms of each, for a tool's user */
};

struct dn_status {
	enum dn_state state;
	uint8_t mac_id;
	enum dn_baud baud;     /* when it changes, the node waits for DN_BUS_UP at the new rate */
	uint8_t allocation;    /* the choice byte; 0 while no master owns the node */
	uint8_t master_mac_id; /* 0xFF while no master owns the node */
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
	uint8_t peer_mac_id; /* of the device at the other end */
};

/* These tell why dn_node_init() refuses its arguments, or return DN_CONFIG_OK. */
enum dn_config_error dn_config_check(const struct dn_config *config,
                                     const struct cip_device *device);
enum dn_config_error dn_host_check(const struct dn_host *host);

/*
 * Makes a node in `memory`. The node then waits for DN_BUS_UP. The device's callbacks are given
 * `context`. `device` and `context` must outlive the node, while `config` and `host` are copied.
 * Returns NULL if dn_config_check() or dn_host_check() finds an error.
 */
struct dn_node *dn_node_init(void *memory, const struct dn_config *config,
                             const struct cip_device *device, void *context,
                             const struct dn_host *host, uint64_t now_us);

/*
 * Runs the timers, resumes a pending request and looks for a change of state. Call it when the
 * deadline comes, and whenever the application's data has changed.
 */
uint64_t dn_node_run(struct dn_node *node, uint64_t now_us);

/* Takes a frame from the bus. Do not pass it the node's own frames. */
uint64_t dn_node_receive(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us);

/* Reports that one of the node's frames has been on the wire. It cannot go on line without this. */
uint64_t dn_node_sent(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us);

uint64_t dn_node_bus_changed(struct dn_node *node, enum dn_bus_state bus, uint64_t now_us);
uint64_t dn_node_saved(struct dn_node *node, bool success, uint64_t now_us);

/* Does to a node that is on line what an Identity Reset of type 0 does. */
uint64_t dn_node_restart(struct dn_node *node, uint64_t now_us);

/* Ends all connections, tells the network, and stays silent for good. */
void dn_node_shut_down(struct dn_node *node, uint64_t now_us);

/* Changes dn_config.baud_is_fixed, when other nodes begin or cease to share the controller. */
void dn_node_fix_baud(struct dn_node *node, bool is_fixed);

/* With dn_config.baud_is_auto: the rate that has been heard. Call it before each DN_BUS_UP. */
void dn_node_found_baud(struct dn_node *node, enum dn_baud baud);

struct dn_status dn_node_status(const struct dn_node *node);

/* Instance 1 is explicit, 2 poll, 3 bit-strobe, 4 change of state or cyclic. UCMM has more. */
struct dn_connection_status dn_node_connection(const struct dn_node *node, unsigned instance);

/* What an I/O connection sends, and what it receives. NULL if that is nothing. */
const struct cip_assembly *dn_node_input(const struct dn_node *node, unsigned instance);
const struct cip_assembly *dn_node_output(const struct dn_node *node, unsigned instance);

#ifdef __cplusplus
}
#endif

#endif
