/*
 * What a gateway needs from its surroundings, be they Linux or a simulation. No operation may block
 * or call back into the gateway, but all may read it, and call gateway_debts().
 */
#ifndef GATEWAY_HOST_H
#define GATEWAY_HOST_H

#include "gateway/debt.h"

#define GATEWAY_PORT_LOST (-1)
/* A TCP connection has ended. The host makes a new one by itself, and the port stays open. */
#define GATEWAY_PORT_BROKEN (-2)

struct line;
struct modbus_transaction;

/* The gateway decides and acts. These are facts for the host to put into words, or on a disk. */
enum gateway_news_kind {
	/* Of a node. */
	NEWS_NODE_OPENED,
	NEWS_SLAVE_EVENT,    /* with `event` and `instance` */
	NEWS_NODE_RAN,       /* its starter may have changed; the notices are cleared afterwards */
	NEWS_UNIT_TOLD,      /* its Modbus unit may have something to complain of */
	NEWS_TRANSACTION,    /* with `transaction` */
	NEWS_NODE_CLASHES,   /* with `rival`, in the way that node.clash says */
	NEWS_NODE_LINGERS,   /* with `debt` */
	NEWS_NODE_HAS_PAID,  /* one that has lingered; it is closed next */
	NEWS_NODE_SPARED,    /* by gateway_stop_starters(); it is closed next */
	NEWS_DEBT_INHERITED, /* with `debt` */
	NEWS_DEBT_DROPPED,   /* with `debt`: a precaution, or outputs that the heir lacks */
	NEWS_DEBT_LEFT_AT_END, /* with `debt` */

	/* Of the whole. */
	NEWS_DEBT_UNCLAIMED, /* with `debt`: no node can pay it; told once, and it is kept */
	NEWS_DEBTS_CHANGED,  /* put GATEWAY_DEBTS on a disk */
	NEWS_HINTS_CHANGED,  /* put GATEWAY_HINTS where writing is free, if there is such a place */
	NEWS_STATUS_CHANGED, /* some node's state or health has */
	NEWS_PAUSED,         /* with `duration_us`; call gateway_caught_up() when no input waits */
	NEWS_RELOADED,       /* see gateway.reload */
	NEWS_RELOAD_ABANDONED,
	NEWS_ENDED, /* put GATEWAY_DEBTS on a disk, and exit */
};

struct gateway_news {
	enum gateway_news_kind kind;
	struct node *node;
	const struct node *rival;
	const struct debt *debt;
	const struct modbus_transaction *transaction;
	enum dn_event event;
	unsigned instance;
	uint64_t duration_us;
};

struct gateway_ops {
	/* A start must still be wanted at the very moment that it is sent. */
	uint64_t (*now)(void *host);
	/* Call gateway_run() by then. It replaces any earlier deadline, and may be DN_NEVER. */
	void (*wake_at)(void *host, uint64_t deadline_us);
	void (*tell)(void *host, const struct gateway_news *news);

	/* The bus, which starts as DN_BUS_DOWN. gateway_stop_starters() uses none of these. */

	bool (*open_bus)(void *host, enum dn_baud baud);
	/* Call gateway_sent() once it has been on the wire. Drop it once it has expired. */
	void (*send)(void *host, struct node *sender, const struct dn_frame *frame,
	             uint64_t expires_us);
	/* Drops the node's waiting frames, and reports none of its earlier ones as sent. */
	void (*cancel)(void *host, const struct node *sender);
	/* In groups 1 and 2, only the frames of these MAC IDs matter, one bit each. */
	void (*filter)(void *host, uint64_t slaves, uint64_t strobing_masters);
	/* True if the bus will go down and come up again for it. */
	bool (*set_baud)(void *host, enum dn_baud baud);
	/* Asks a controller that is bus-off to rejoin. It may do so by way of DN_BUS_DOWN. */
	void (*recover)(void *host);
	/* True if no frame is waiting or unconfirmed. */
	bool (*is_drained)(void *host);

	/* Ports. line.port says what to open, and line.index identifies the line. */

	/* The same number for all the names of one serial port. 0 if there is none by that name. */
	uint64_t (*locate)(void *host, const char *port_name);
	/* While it is open, call gateway_serve_line() whenever it has bytes. False is tried again.
	 */
	bool (*open_port)(void *host, struct line *line);
	/* The line is done with, whether its port is open or not. */
	void (*close_port)(void *host, const struct line *line);
	/* These return a size, or GATEWAY_PORT_LOST once the host has closed a port that failed. */
	int (*read)(void *host, const struct line *line, uint8_t *bytes, size_t capacity);
	int (*write)(void *host, const struct line *line, const uint8_t *frame, size_t size);
	/*
	 * Only for TCP: resets the connection, so that unsent bytes never arrive, and makes a new
	 * one. A TCP port counts as open while it connects. It then keeps the latest frame, and
	 * sends that on connection. Failing to connect loses the port, and closing it resets the
	 * connection too.
	 */
	void (*renew_port)(void *host, const struct line *line);

	/* Nodes. */

	/* Memory for node_init(), and what the node has stored. NULL on a failure. */
	struct node *(*open_node)(void *host, const struct node_spec *spec,
	                          struct node_saved *saved);
	void (*close_node)(void *host, struct node *node);
	/* Call gateway_saved() later. False, and no call, if it could not even begin. */
	bool (*save)(void *host, struct node *node, const uint8_t *bytes, size_t size);
	/* False while the host has something to finish for a node that is leaving, like its LEDs.
	 */
	bool (*is_settled)(void *host, const struct node *node);
	/* True if a reload can leave the node of the one spec running in place of the other. */
	bool (*is_twin)(void *host, const struct node_spec *a, const struct node_spec *b);
	/*
	 * Optional: keeps the new configuration for gateway_stop_starters(). It is called once a
	 * reload's old nodes have settled, and again until it returns true. No new node opens
	 * before that, so none can start a motor that would be unknown after a crash.
	 */
	bool (*record_reload)(void *host, uint64_t now_us);
};

#endif
