/*
 * The master's side of the predefined connection set and of UCMM, for all nodes at once.
 * It makes no system call: frames and the time go in, frames and the next deadline come out.
 */
#ifndef MASTER_MASTER_H
#define MASTER_MASTER_H

#include "devicenet/fragment.h"
#include "devicenet/protocol.h"
#include "master/body.h"
#include "master/value.h"

#define MASTER_NODES (DN_MAX_MAC_ID + 1)
#define MASTER_NEVER UINT64_MAX
#define MASTER_MAX_BODY (VALUE_CAPACITY + BODY_LONGEST_ADDRESS)
#define MASTER_QUEUE 8192 /* frames; 255 bytes for each of 63 nodes take 2331 */
#define MASTER_CHANGE (DN_CHOICE_COS | DN_CHOICE_CYCLIC)
#define MASTER_WATCHDOG_FACTOR 4
#define MASTER_EXPLICIT_EPR_US 2500000 /* of a new explicit connection */

/* A set of nodes has bit N for MAC ID N. */
#define NODE_BIT(mac_id) (UINT64_C(1) << (mac_id))
#define FOR_EACH_NODE(mac_id, nodes)                                  \
	for (uint8_t mac_id = 0; (mac_id) < MASTER_NODES; (mac_id)++) \
		if (NODE_BIT(mac_id) & (nodes))

/* How to get an explicit connection: by UCMM's Open, or by Allocate on group 2's message 6. */
enum master_route {
	MASTER_UCMM_FIRST,
	MASTER_GROUP2_FIRST,
	MASTER_UCMM_ONLY,
	MASTER_GROUP2_ONLY,
};

struct master_settings {
	uint8_t mac_id;
	uint32_t serial_number;
	bool quick;          /* one duplicate MAC request and a short wait */
	uint64_t timeout_us; /* for an explicit response or a fragment's ack */
	uint64_t probe_us;   /* for a first sign of life; 0 means timeout_us */
	enum master_route route;
};

struct master_request {
	uint8_t service;
	uint16_t class_id;
	uint16_t instance;
	struct value data; /* starts with the attribute, if the service takes one */
};

struct master_reply {
	enum master_outcome {
		MASTER_NOT_ASKED,
		MASTER_PENDING,
		MASTER_OK,
		MASTER_ERROR,
		MASTER_NO_ANSWER,
		MASTER_UNADDRESSABLE, /* the node's body format cannot hold the path */
		MASTER_TOO_LONG,      /* for the receiver, in either direction */
	} outcome;
	enum master_subject {
		MASTER_TO_REQUEST,
		MASTER_TO_OPEN,
		MASTER_TO_CLOSE,
	} subject;
	uint8_t general, additional;
	struct value data;
};

/* The explicit message on its way. */
struct master_transfer {
	enum {
		TRANSFER_NONE,
		TRANSFER_KEEP_ALIVE,
		TRANSFER_REQUEST
	} kind;
	uint16_t request_id, response_id;
	uint8_t header;
	uint8_t body[MASTER_MAX_BODY];
	size_t size;
	size_t fragment;
	bool awaits_ack, sent_last, repeated;
	uint64_t deadline_us;
	struct dn_reassembly reassembly;
	uint8_t response[VALUE_CAPACITY + 1];
};

/* An explicit connection that UCMM opens. */
struct master_ucmm {
	enum {
		UCMM_IDLE,
		UCMM_OPENING,
		UCMM_REFUSED,
		UCMM_CLOSING,
	} state;
	uint8_t general, additional;    /* of the refusal that says most, or 0 */
	uint8_t offer, message_id, xid; /* of the latest Open */
	bool repeated;
	unsigned unanswered;  /* Opens */
	uint64_t deadline_us; /* for the answer to Close, or for a late one to Open */

	bool chosen;            /* the explicit connection in `held` is this one */
	bool beside_predefined; /* a request has allocated the predefined one too */
	uint16_t instance, request_id, response_id;
};

/* The search for an explicit connection. */
struct master_attempt {
	bool active, sent_open, sent_allocate, repeated_open;
	uint64_t began_us;
	uint64_t queue_mark;      /* master.sent reaches this when the first request is out */
	uint64_t answer_until_us; /* how long its Allocate may still be answered */
};

enum master_input_kind {
	MASTER_POLL_INPUT,
	MASTER_CHANGE_INPUT,
	MASTER_STROBE_INPUT,
	MASTER_INPUTS,
};

struct master_input {
	enum {
		INPUT_CLOSED,
		INPUT_OPEN,
		INPUT_LOST
	} state;
	size_t size;
	bool may_be_short;
	uint64_t messages; /* that were accepted; the latest is `data` */
	struct value data;
	bool misfit; /* the latest message had another size, `misfit_size` */
	size_t misfit_size;
	bool unjoined; /* the latest frame should have been a fragment, but fitted no message */
	uint64_t limit_us, deadline_us;
	struct dn_reassembly reassembly;
	uint8_t fragments[CIP_MAX_DATA];
};

/* Something that the master sends again and again. */
struct master_producer {
	uint64_t period_us; /* 0 while it is stopped */
	uint64_t next_us;
	uint64_t queue_mark; /* master.sent reaches this when the latest message is out */
	bool changed;        /* since it was last sent */
	bool awaits_answer;
};

struct master_node {
	uint8_t held;        /* enum dn_choice: what the master has allocated or opened */
	uint8_t configuring; /* those held, but never opened */
	bool doubtful;       /* a request went unanswered, so the connection may be gone */
	bool silent;
	uint8_t format; /* enum dn_body_format, BODY_PATH or an unknown one */
	enum master_route route;
	struct master_attempt attempt;
	struct master_ucmm ucmm;

	/* What the node has shown of its habits. */
	bool allocates_unconnected; /* it takes Allocate and Release only on message 6 */
	bool ignores_xid;
	bool echoed[2]; /* each value of XID */
	bool overdue;   /* the answer to an earlier request may still come */

	uint64_t explicit_epr_us, last_request_us;
	struct master_request request;
	struct master_reply reply;
	struct master_transfer transfer;

	struct master_input inputs[MASTER_INPUTS];
	struct master_producer producer;
	struct value outputs;
	bool strobe_bit, idle;
	bool outputs_unconfirmed, strobe_unconfirmed;
};

struct master {
	struct master_settings settings;
	enum master_state {
		MASTER_CHECKING,
		MASTER_ON_LINE,
		MASTER_DUPLICATE, /* another node has the MAC ID; nothing more is sent */
		MASTER_JAMMED,    /* the queue overflowed: the bus takes no frames */
	} state;
	unsigned checks_left;
	uint64_t check_deadline_us;
	uint64_t queued, sent; /* frames since the start */
	struct dn_frame queue[MASTER_QUEUE];
	struct master_producer strobe;
	struct master_node nodes[MASTER_NODES];
};

/* Begins the duplicate MAC ID check. */
void master_start(struct master *master, const struct master_settings *settings);
/* Returns true if the frame only answered a keep-alive, so that the caller can ignore it. */
bool master_receive(struct master *master, const struct dn_frame *frame, uint64_t now_us);
/* Does what is due. Returns when to call again, if nothing else happens before. */
uint64_t master_run(struct master *master, uint64_t now_us);

void master_send(struct master *master, const struct dn_frame *frame);
/* The oldest frame that waits, or NULL. Add 1 to `sent` once the bus has taken it. */
const struct dn_frame *master_next_frame(const struct master *master);

/*
 * Starts a request in place of any earlier one. The node's reply is MASTER_PENDING until it ends.
 * For Allocate and Release, the engine chooses the message ID and updates `held`.
 */
void master_ask(struct master *master, uint8_t mac_id, const struct master_request *request,
                uint64_t now_us);
bool master_is_allocation(const struct master_request *request);
struct master_request master_allocation(const struct master *master, enum dn_service service,
                                        uint8_t choice);

/* Gets an explicit connection by the node's route. The reply counts once it is no longer busy. */
void master_connect(struct master *master, uint8_t mac_id, uint64_t now_us);
/* Closes the UCMM connection. The node's reply is MASTER_PENDING until that ends. */
void master_close(struct master *master, uint8_t mac_id, uint64_t now_us);

static inline bool master_is_busy(const struct master_node *node)
{
	return node->attempt.active || node->reply.outcome == MASTER_PENDING;
}

static inline bool master_uses_ucmm(const struct master_node *node)
{
	return node->held & DN_CHOICE_EXPLICIT && node->ucmm.chosen;
}

/* Takes inputs from now on. They are lost after `limit_us` without a message. */
void master_open_input(struct master *master, uint8_t mac_id, enum master_input_kind kind,
                       size_t size, uint64_t limit_us, uint64_t now_us);
/* Starts polls, or the outputs beside change of state or cyclic inputs, or the strobe. */
void master_start_producer(struct master_producer *producer, uint64_t period_us);
/* Ends the I/O of these connections at the master's end. */
void master_close_io(struct master_node *node, uint8_t choice);
/* Call after changing `outputs`, `strobe_bit` or `idle`: sends them ahead of their time. */
void master_outputs_changed(struct master *master, uint8_t mac_id);
void master_set_silent(struct master_node *node, bool silent, uint64_t now_us);

/* For the engine's own files. */
uint64_t master_connect_run(struct master *master, uint8_t mac_id, uint64_t now_us);
void master_connect_receive(struct master *master, uint8_t mac_id, struct cip_reader data,
                            uint64_t now_us);
void master_ucmm_open(struct master *master, uint8_t mac_id, uint64_t now_us);
void master_ucmm_repeat(struct master *master, uint8_t mac_id, uint64_t now_us);
void master_ucmm_receive(struct master *master, uint8_t mac_id, struct cip_reader data,
                         uint64_t now_us);
uint64_t master_ucmm_run(struct master *master, uint8_t mac_id, uint64_t now_us);
void master_refuse_clients(struct master *master, const struct dn_frame *frame);
/* False if the format cannot hold the request's class and instance. */
bool master_write_body(struct cip_writer *writer, const struct master_request *request,
                       uint8_t format);
void master_explicit_established(struct master_node *node, uint8_t format, uint64_t now_us);
void master_explicit_abandon(struct master_node *node);
bool master_explicit_receive(struct master *master, uint8_t mac_id, struct cip_reader data,
                             uint64_t now_us);
uint64_t master_explicit_run(struct master *master, uint8_t mac_id, uint64_t now_us);
void master_io_receive(struct master *master, const struct dn_frame *frame, uint64_t now_us);
uint64_t master_io_run(struct master *master, uint64_t now_us);

#endif
