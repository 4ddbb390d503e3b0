/*
 * A log as whole transactions, one at a time, in constant memory. The log may begin anywhere, and
 * may hold many nodes and masters.
 */
#ifndef DEVICENET_MASTER_DECODE_TRANSACTIONS_H
#define DEVICENET_MASTER_DECODE_TRANSACTIONS_H

#include "devicenet-master/decode/traffic.h"
#include "devicenet-master/logs/reader.h"

struct transaction {
	enum transaction_kind {
		TRANSACTION_REQUEST,
		TRANSACTION_IO,
		TRANSACTION_RESTART, /* of the node: its connections are gone */
	} kind;
	uint8_t mac_id;
	unsigned line;    /* of the request's or the message's last frame */
	uint64_t time_us; /* from any origin; 0 if the log has no times */

	/* A request, Allocate and Release too. Its outcome is OK, ERROR, NO_ANSWER or TOO_LONG. */
	uint8_t master_id;
	bool through_ucmm;
	struct master_request request;
	struct master_reply reply;
	enum dn_body_format format; /* announced by the node, or else worked out */

	/* I/O. Outputs without data mean idle. A strobe command is the node's bit, as one byte. */
	enum stream_kind stream;
	struct value data;
};

/* Returns false, with a problem, to end the reading. */
typedef bool transaction_taker(void *context, const struct transaction *transaction,
                               struct problem *problem);

/* False if the log has a line that is no frame, or a node on two channels, or if `take` fails. */
bool transactions_read(const struct log_source *source, transaction_taker *take, void *context,
                       struct problem *problem);

/* The attribute is that of a Get or Set, the choice of an Allocate or Release, or else 0. */
struct attribute_path transaction_path(const struct master_request *request);
/* The request's data behind that attribute or choice: what a Set writes. */
struct value transaction_value(const struct master_request *request);
/* Whether the node sent anything in it. */
bool transaction_shows_node(const struct transaction *transaction);
/*
 * The connection that an I/O message proves to exist, as a bit of enum dn_choice, or 0. Where the
 * message cannot tell poll from COS, or COS from cyclic, the `known` connections decide.
 */
uint8_t transaction_connection(const struct transaction *transaction, uint8_t known);

#endif
