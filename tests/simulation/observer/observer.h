/*
 * The observer: the safety rules and promises of devicenetd(8), written from their text. It shares
 * no code with the product. It stands at each starter's terminals, on the DeviceNet wire, and in
 * front of what the gateway tells its operator.
 *
 * What the gateway shows is checked against what the starter has said and what its motor does.
 * Commands are then judged by what was shown. A fresh command earns a permit, and a start without
 * one fails the test. A reason to stop makes a debt, which has deadlines and outlives nodes and
 * processes. Where the text allows a stop without demanding one there is an excuse, and stopping a
 * motor without even that fails the test too.
 */
#ifndef TESTS_SIMULATION_OBSERVER_H
#define TESTS_SIMULATION_OBSERVER_H

#include <devicenet/frame.h>

#include "simulation/plant/cable.h"

#define GROUP_2(mac_id, message) ((uint16_t)(0x400U | (unsigned)(mac_id) << 3 | (message)))
#define UNKNOWN (-1)

struct watch;

/* A node's group in the configuration. */
struct node_settings {
	const struct dialect *dialect;
	unsigned name;
	uint8_t mac_id, retries;
	enum {
		LOSS_STOPS,
		LOSS_TRIPS,
		LOSS_IGNORED
	} on_timeout;
	bool idle_holds, restarts;
	uint8_t class_size, instance_size;
	bool recovers, connects_quickly;
};

/* What the status, the LED and the log say of a node. */
struct panel {
	bool silent;
	bool own_trip;  /* the gateway's, which FLAG_TRIPPED is not */
	unsigned flags; /* enum flag */
	enum {
		TROUBLE_NONE,
		TROUBLE_STOP,
		TROUBLE_COMMAND
	} trouble;
	bool is_reversing;
	bool flashes_red;                  /* looked at only in trouble */
	int32_t current, thermal, voltage; /* in 0.1 A, % and V; or UNKNOWN */
	uint16_t trip_code;
	bool start_refused, start_failed, start_ignored; /* the log has just said so */
	uint8_t exception;                               /* likewise, of a write; or 0 */
};

/* What --check prints for a line. */
struct promise {
	uint64_t status_us;       /* while all units answer */
	uint64_t worst_status_us; /* while the others stop answering */
};

/* What a process has left on the disk for a starter. */
struct legacy {
	bool stop, outputs;
};

enum instance {
	LINK_EXPLICIT = 1,
	LINK_POLL,
	LINK_STROBE,
	LINK_CHANGE,
	LINK_END
};

/* A node's connections. The PLC may steer by this. */
struct view {
	uint8_t mac_id, master, allocation;
	size_t class_size, instance_size;
	struct link {
		enum {
			LINK_ABSENT,
			LINK_CONFIGURING,
			LINK_ESTABLISHED,
			LINK_TIMED_OUT,
			LINK_DEFERRED
		} state;
		bool heard, engaged;
		uint8_t action;
		uint16_t rate_ms;
		uint64_t expires_us;
		const struct layout *consumed, *produced;
	} links[LINK_END];
};

/* An episode begins with these. */
void observe_plant(void);
void observe_cable(const struct cable *cable);
struct watch *observe_bay(const struct device *device);

const struct view *observer_view(const struct watch *watch);
/* Prints the settings of its node. */
void observer_describe(const struct watch *watch);

/* Time. Call observe_time() at the time that observer_next_us() gives, before the gateway runs. */
uint64_t observer_next_us(const struct watch *watch);
void observe_time(struct watch *watch);
/* Often: it looks for deadlines that have passed. */
void observe_deadlines(void);

/* The bus. */
void observe_frame_to_node(struct watch *watch, const struct dn_frame *frame);
void observe_frame_from_node(struct watch *watch, const struct dn_frame *frame);
/* The node has said all that it will say at once. */
void observe_lull(struct watch *watch);
void observe_bus_failure(struct watch *watch, bool bus_off);

/* The starter and its line. */
void observe_exchange(struct watch *watch, const struct exchange *exchange);
/* A request that has waited in a network. */
void observe_landing(struct watch *watch, const struct exchange *exchange);
/* After anything that may have changed the starter. */
void observe_terminals(struct watch *watch);
void observe_port(int index, bool is_open);
/* A network's port has begun a new connection, or has read something. */
void observe_connection(int index);
void observe_bytes(int index);
/* Whenever the nodes on a line have changed. */
void observe_promise(int index, struct promise promise);

/* The gateway. */
void observe_panel(struct watch *watch, const struct panel *panel);
/* devicenetctl stop */
void observe_operator_stop(struct watch *watch);
void observe_pause(uint64_t duration_us);
void observe_node_added(struct watch *watch, const struct node_settings *settings);
void observe_node_removed(struct watch *watch);
/* A reload that would change or remove its node. */
bool observer_may_refuse_reload(const struct watch *watch);
void observe_reload(struct watch *watch, bool has_heir);
void observe_shutdown(struct watch *watch);
/* --stop-starters has the node, and applies its on_timeout. */
void observe_sweep(struct watch *watch);
/* The log says that a saved debt has gone to another starter, whose node has the same name. */
void observe_debt_moved(struct watch *from, struct watch *to, bool is_pressing, bool port_is_gone);
/* These end a process. `began_us` is when it began to stop. */
void observe_exit(struct watch *watch, uint64_t began_us, bool is_clean, struct legacy legacy);
void observe_crash(struct watch *watch, struct legacy legacy);

#endif
