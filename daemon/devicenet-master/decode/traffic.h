/*
 * Follows the conversations on a bus, and says what each frame means for a node. The decoder puts
 * that into words, and transactions.h into whole transactions.
 */
#ifndef DEVICENET_MASTER_DECODE_TRAFFIC_H
#define DEVICENET_MASTER_DECODE_TRAFFIC_H

#include <linux/can.h>

#include "devicenet-master/decode/dialogue.h"

#define TRAFFIC_GROUP4_FIRST_ID 0x7C0
#define TRAFFIC_FORMAT_BITS 0x0F /* of the byte that announces a body format */
#define TRAFFIC_PATH_FORMAT 4

enum stream_kind {
	STREAM_OUTPUTS, /* of a poll, or beside change of state or cyclic inputs */
	STREAM_POLL_RESPONSE,
	STREAM_STROBE_RESPONSE,
	STREAM_CHANGE_DATA,
	STREAM_CHANGE_ACK,
	STREAM_MULTICAST_COMMAND,
	STREAM_MULTICAST_RESPONSE,
	STREAM_STROBE_COMMAND,
	STREAM_KINDS,
};

/* The I/O messages of one identifier. */
struct traffic_stream {
	enum {
		FRAMING_UNKNOWN,
		FRAMING_WHOLE,
		FRAMING_FRAGMENTS
	} framing;
	struct traffic_fragments fragments;
	bool seen;
	struct value last;
};

/* An Open or a Close that awaits its response, if `service` is not 0. */
struct traffic_ucmm_request {
	uint8_t service, fields[2];
};

struct traffic_node {
	enum dn_body_format format; /* as Allocate gave it, or else that of its latest message */
	uint8_t allocated;          /* enum dn_choice */
	struct dialogues dialogues;
	struct traffic_ucmm_request asked[MASTER_NODES]; /* by each client */
	struct traffic_stream streams[STREAM_KINDS];
};

/* Zero it before the first frame. */
struct traffic {
	bool guess_from_sets; /* the body format, which a Set only hints at */
	struct traffic_node nodes[MASTER_NODES];
};

struct traffic_event {
	enum traffic_kind {
		TRAFFIC_OTHER, /* no part of a slave's conversation */
		TRAFFIC_DUPLICATE_CHECK,
		TRAFFIC_EMPTY, /* an explicit message without a service */
		TRAFFIC_FRAGMENT,
		TRAFFIC_FRAGMENT_ACK,
		TRAFFIC_REQUEST,
		TRAFFIC_SHORT_REQUEST,
		TRAFFIC_SUCCESS, /* of the latest request */
		TRAFFIC_ERROR,
		TRAFFIC_UNASKED, /* any other response, a heartbeat or a shutdown */
		TRAFFIC_UCMM,
		TRAFFIC_IO,
		TRAFFIC_IO_FRAGMENT,
	} kind;
	uint8_t mac_id; /* the node's, or for a strobe command the master's */
	bool from;      /* it is the sender */
	/* What is behind the fields below. It lasts until the next frame. */
	struct cip_reader data;
	bool repeats; /* the I/O message before it, or the Get or the answer before it */

	/* Explicit messages. An error has the service and path of its request, or service 0. */
	uint8_t client;  /* the master's MAC ID, with the XID bit */
	uint8_t service; /* for UCMM, with its response bit */
	struct attribute_path path;
	bool through_ucmm;    /* on a connection that was opened so */
	uint8_t ucmm_service; /* what a UCMM response answers, or 0 */

	/* Fragments. */
	uint8_t count;
	enum dn_reassembly_result result;

	/* I/O. */
	enum stream_kind stream;
	bool may_be_fragment; /* as long as the size is unknown */
	bool joined;          /* from fragments */
};

struct traffic_event traffic_take(struct traffic *traffic, const struct can_frame *frame);

bool traffic_is_allocation(uint8_t service, struct attribute_path path);
/* Whether the request has an attribute or a choice behind its instance. */
bool traffic_has_attribute(uint8_t service, struct attribute_path path);
/* The stream whose size this attribute of a connection gives, or STREAM_KINDS. */
enum stream_kind traffic_sized_stream(struct attribute_path path);

/* For traffic.c: these take the whole message in `event->data`, from its service byte on. */
void traffic_take_message(struct traffic *traffic, struct dialogue *dialogue,
                          struct traffic_event *event, bool unconnected);
void traffic_take_ucmm(struct traffic *traffic, struct traffic_event *event);

/* For traffic_ucmm.c. */
void traffic_take_unasked(struct traffic_node *node, struct traffic_event *event);
struct dialogue_format traffic_announced_format(uint8_t byte);

#endif
