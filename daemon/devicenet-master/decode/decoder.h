/* Puts DeviceNet traffic into words. It follows each node's conversation, so order matters. */
#ifndef DEVICENET_MASTER_DECODE_DECODER_H
#define DEVICENET_MASTER_DECODE_DECODER_H

#include <linux/can.h>
#include <stdio.h>

#include "devicenet-master/data/names.h"
#include "devicenet/fragment.h"
#include "devicenet/protocol.h"
#include "master/body.h"

struct decoder_fragments {
	struct dn_reassembly reassembly;
	uint8_t bytes[VALUE_CAPACITY];
};

enum decoder_stream_kind {
	STREAM_OUTPUTS,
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
struct decoder_stream {
	enum {
		FRAMING_UNKNOWN,
		FRAMING_WHOLE,
		FRAMING_FRAGMENTS
	} framing;
	struct decoder_fragments fragments;
	bool seen;
	struct value last;
};

struct decoder_node {
	enum dn_body_format format;
	bool format_known;
	uint8_t allocated; /* enum dn_choice */
	/* The request that awaits its response, if `service` is not 0. */
	uint8_t service;
	struct attribute_path path; /* for Allocate and Release, the attribute is the choice */
	/* Whether the last exchange was a Get of `path`, and its answer. */
	bool has_answer;
	struct value answer;
	struct decoder_fragments to, from;
	struct decoder_stream streams[STREAM_KINDS];
};

/* Zero it before the first frame. */
struct decoder {
	bool hide_repeats; /* of I/O messages, and of a Get and its answer */
	struct decoder_node nodes[DN_MAX_MAC_ID + 1];
};

/* Empty for a frame that is hidden. */
struct phrase decoder_describe(struct decoder *decoder, const struct can_frame *frame);

/* A line with the time, the frame and its description. */
void decoder_print(struct decoder *decoder, FILE *out, const char *time,
                   const struct can_frame *frame);

/* For decoder.c: the words for a whole explicit message, from its service byte on. */
struct phrase decoder_message(struct decoder_node *node, struct cip_reader body, bool unconnected,
                              bool hide_repeats);
struct phrase decoder_ucmm(struct decoder_node *node, struct cip_reader body);
/* For decoder.c: the words for an I/O frame. */
struct phrase decoder_io(struct decoder_node *node, enum decoder_stream_kind kind,
                         struct cip_reader data, bool hide_repeats);

#endif
