/*
 * The master's side of the predefined connection set, for all nodes at once.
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
#define MASTER_MAX_BODY (VALUE_CAPACITY + 5) /* a service, a class and an instance */
#define MASTER_QUEUE 8192                    /* frames; 255 bytes for each of 63 nodes take 2331 */
#define MASTER_CHANGE (DN_CHOICE_COS | DN_CHOICE_CYCLIC)
#define MASTER_WATCHDOG_FACTOR 4

/* A set of nodes has bit N for MAC ID N. */
#define NODE_BIT(mac_id) (UINT64_C(1) << (mac_id))
#define FOR_EACH_NODE(mac_id, nodes)                                  \
	for (uint8_t mac_id = 0; (mac_id) < MASTER_NODES; (mac_id)++) \
		if (NODE_BIT(mac_id) & (nodes))

struct master_settings {
	uint8_t mac_id;
	uint32_t serial_number;
	bool quick;          /* one duplicate MAC request and a short wait */
	uint64_t timeout_us; /* for an explicit response or a fragment's ack */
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
	uint8_t header;
	uint8_t body[MASTER_MAX_BODY];
	size_t size;
	size_t fragment;
	bool awaits_ack, sent_last, repeated;
	uint64_t deadline_us;
	struct dn_reassembly reassembly;
	uint8_t response[VALUE_CAPACITY + 1];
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
	uint64_t messages; /* of the right size; the latest is `data` */
	struct value data;
	bool misfit; /* the latest message had another size, `misfit_size` */
	size_t misfit_size;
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
	uint8_t held;        /* enum dn_choice: what the master has allocated */
	uint8_t configuring; /* those held, but never opened */
	bool doubtful;       /* a request went unanswered, so the connection may be gone */
	bool silent;
	enum dn_body_format format;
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

/* For master.c. */
bool master_explicit_receive(struct master *master, uint8_t mac_id, struct cip_reader data,
                             uint64_t now_us);
uint64_t master_explicit_run(struct master *master, uint8_t mac_id, uint64_t now_us);
void master_io_receive(struct master *master, const struct dn_frame *frame, uint64_t now_us);
uint64_t master_io_run(struct master *master, uint64_t now_us);

#endif
