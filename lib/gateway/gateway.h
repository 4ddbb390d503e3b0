/*
 * Nodes put together on one bus, with their starters on Modbus lines. Every decision is made here:
 * routing, what a loss does, reloading, shutting down, and what becomes of a stop that is still
 * owed. The host (gateway/host.h) only carries bytes, time and files.
 *
 * The host may read a gateway's fields, and changes none. gateway/parts.h says which file does
 * what.
 */
#ifndef GATEWAY_GATEWAY_H
#define GATEWAY_GATEWAY_H

#include "gateway/host.h"
#include "modbus/line.h"

#define GATEWAY_MAC_IDS 64
#define GATEWAY_MAX_SPECS 63 /* the 64th address is the master's */
/* For the configured nodes and those that linger. A set of slots is a uint64_t. */
#define GATEWAY_SLOTS 64

/* A port, and the nodes whose starters are on it. */
struct line {
	unsigned index; /* below GATEWAY_SLOTS */
	struct port_spec port;
	bool is_open;
	uint64_t device; /* while it is open: as gateway_ops.locate() gave it */
	uint64_t nodes;
	uint64_t deadline_us;
	struct modbus_line modbus;
};

/* The latest reload, even if it was refused. */
struct gateway_reload {
	unsigned added, changed, removed;
	uint64_t in_the_way; /* the nodes whose motors refuse it */
	bool lacks_a_node;   /* one could not be opened */

	enum {
		RELOAD_IDLE,
		RELOAD_SETTLING,
		RELOAD_REPLACING,
	} phase;
	uint64_t began_us;
	uint64_t leaving;
	uint64_t arriving; /* a bit for each of `specs` */
	struct node_spec specs[GATEWAY_MAX_SPECS];
};

struct gateway {
	const struct gateway_ops *ops;
	void *host;
	uint64_t now_us; /* the latest that it has been told */
	uint64_t deadline_us;
	uint64_t chores_us;
	bool status_has_changed;

	uint64_t slots_in_use;
	struct node *nodes[GATEWAY_SLOTS]; /* NULL in an empty slot */
	uint64_t node_deadlines_us[GATEWAY_SLOTS];

	struct gateway_bus {
		bool exists;
		enum dn_bus_state state;
		bool is_recovering; /* from bus-off, at a node's wish */
		enum dn_baud baud, wanted_baud;
		uint64_t baud_wanted_us;
		/* More than one node has an address only after a clash set from the network. */
		uint64_t at_mac_id[GATEWAY_MAC_IDS];
		uint64_t strobed_by[GATEWAY_MAC_IDS];
	} bus;

	struct gateway_pause {
		uint64_t stale_from_us; /* 0 from a pause until the host has caught up */
		uint64_t overdue_us;    /* a tick that has not come by then shows a pause */
		uint64_t tick_us;
	} pause;

	uint64_t lines_in_use;
	uint64_t review_us; /* of which node is on which line */
	struct line lines[GATEWAY_SLOTS];

	struct gateway_ledger {
		bool debts_have_changed, hints_have_changed;
		uint64_t kept_us;  /* when the host was last asked to keep the debts */
		size_t told_count; /* of the first of `unclaimed` */
		struct debt_list unclaimed;
	} ledger;

	struct gateway_reload reload;

	struct gateway_shutdown {
		bool has_begun, has_ended;
		uint64_t began_us;
		uint64_t untried_us; /* when some stop was last seen waiting for its first try */
	} shutdown;
};

/* What a gateway begins with. Either list may be NULL, and neither is needed afterwards. */
struct gateway_setup {
	const struct node_spec *specs;
	size_t count; /* 1 to GATEWAY_MAX_SPECS */
	const struct debt_list *debts, *hints;
};

/* The gateway must not move afterwards. Close it even if it then fails to start. */
void gateway_init(struct gateway *gateway, const struct gateway_ops *ops, void *host);

/* Closes its nodes and ports at once, and sends nothing. */
void gateway_close(struct gateway *gateway);

/*
 * Opens the nodes and then the bus; false if the host fails to. Ports are not opened, nor is the
 * host asked to keep any debts, before the first gateway_run().
 */
bool gateway_start(struct gateway *gateway, const struct gateway_setup *setup, uint64_t now_us);

/* How the gateway before this one has ended. */
enum gateway_past {
	GATEWAY_PAST_UNKNOWN, /* it is taken to have crashed, unless its debts are final */
	GATEWAY_PAST_CRASHED,
	GATEWAY_PAST_ORDERLY, /* it has applied on_timeout, or never had the starters */
};

/*
 * Instead of gateway_start(): a gateway without a bus, which is shutting down already. It pays the
 * debts, and after a crash applies on_timeout too. False if a node could not be opened; the others
 * are served all the same.
 */
bool gateway_stop_starters(struct gateway *gateway, const struct gateway_setup *setup,
                           enum gateway_past past, uint64_t now_us);

/* At the deadline given to gateway_ops.wake_at(), which is thereby used up. */
void gateway_run(struct gateway *gateway, uint64_t now_us);

/* Someone else's frame. A poll costs the same however many nodes there are. */
void gateway_receive(struct gateway *gateway, const struct dn_frame *frame, uint64_t now_us);
void gateway_sent(struct gateway *gateway, struct node *sender, const struct dn_frame *frame,
                  uint64_t now_us);
void gateway_bus_changed(struct gateway *gateway, enum dn_bus_state state, uint64_t now_us);

/*
 * With auto-baud. The first takes the nodes off line as DN_BUS_DOWN does, but revives none that is
 * faulted. The second comes before each DN_BUS_UP.
 */
void gateway_baud_lost(struct gateway *gateway, uint64_t now_us);
void gateway_baud_found(struct gateway *gateway, enum dn_baud baud);

void gateway_serve_line(struct gateway *gateway, struct line *line, uint64_t now_us);
void gateway_saved(struct gateway *gateway, struct node *node, bool success, uint64_t now_us);

/* After NEWS_PAUSED: all that had waited has been handed over. False if it has paused again. */
bool gateway_caught_up(struct gateway *gateway, uint64_t now_us);

/* Call it after doing anything to a node's starter, as an operator does. */
void gateway_run_node(struct gateway *gateway, struct node *node, uint64_t now_us);

/* Schedules one NEWS_STATUS_CHANGED for all the changes until it is sent. */
void gateway_note_status(struct gateway *gateway);

/* Lets a node that a duplicate MAC ID or a bus-off has silenced try again. */
void gateway_revive(struct gateway *gateway, struct node *node, uint64_t now_us);

enum gateway_verdict {
	GATEWAY_RELOADING, /* until NEWS_RELOADED or NEWS_RELOAD_ABANDONED */
	GATEWAY_IS_STOPPING,
	GATEWAY_HAS_OTHER_BAUD,   /* set from the network, which only a lone node may be */
	GATEWAY_MOTOR_IN_THE_WAY, /* see gateway_reload.in_the_way */
	GATEWAY_HAS_NO_ROOM,      /* beside the nodes that linger, or may have to */
};

/*
 * Replaces the nodes that have changed, one in each gateway_run(), so that the others miss no poll.
 * A refusal changes nothing. No other reload may be under way.
 */
enum gateway_verdict gateway_reload(struct gateway *gateway, const struct node_spec *specs,
                                    size_t count, uint64_t now_us);

/*
 * Takes every node off line, which applies on_timeout. NEWS_ENDED follows once nothing is owed, or
 * the starters have had long enough: 12 s at the most.
 */
void gateway_shut_down(struct gateway *gateway, uint64_t now_us);

enum gateway_book {
	/* The debts that are overdue, so it seldom changes. After NEWS_ENDED, all of them. */
	GATEWAY_DEBTS,
	/* Every owed stop, and every motor that may run. After NEWS_ENDED, as above. */
	GATEWAY_HINTS,
};

void gateway_debts(const struct gateway *gateway, enum gateway_book book, struct debt_list *list);

#endif
