#include "devicenet-master/decode/transactions.h"

#include <stdlib.h>

#include "cip/codes.h"
#include "devicenet-master/logs/candump.h"

#define CLIENTS (DIALOGUES_OPENED + 1) /* that may wait for one node at the same time */
#define LONGEST_STEP_S 1000.0          /* between two frames */

struct open_request {
	bool waits;
	uint8_t client;
	struct transaction transaction;
};

/* An I/O stream of unknown size, whose frames may be fragments. */
struct doubt {
	bool plain; /* they are not */
	bool has_frame;
	uint8_t frame[DN_FRAME_DATA];
	size_t size;
	unsigned run; /* frames that have followed each other as fragments do */
};

struct reader_node {
	struct open_request requests[CLIENTS];
	struct doubt doubts[STREAM_KINDS];
	bool checked_address; /* and has not been heard since */
	bool strobed;
	bool is_heard;
	size_t channel;
	uint8_t strober; /* its master, or DN_NO_MASTER if the log has not named it */
};

struct reader {
	struct traffic traffic;
	struct reader_node nodes[MASTER_NODES];
	const char *name;
	transaction_taker *take;
	void *context;
	struct problem *problem;
	bool ended;
	unsigned line;
	uint64_t time_us;
	double stamp_s;
	bool stamps_are_steps;
};

struct attribute_path transaction_path(const struct master_request *request)
{
	struct attribute_path path = { request->class_id, request->instance, 0 };

	if (traffic_has_attribute(request->service, path))
		path.attribute = request->data.bytes[0];
	return path;
}

struct value transaction_value(const struct master_request *request)
{
	struct cip_reader data = { .next = request->data.bytes, .left = request->data.size };

	if (traffic_has_attribute(request->service, transaction_path(request)))
		cip_read_u8(&data);
	return value_of_bytes(data.next, data.left);
}

bool transaction_shows_node(const struct transaction *transaction)
{
	const enum stream_kind stream = transaction->stream;

	if (transaction->kind == TRANSACTION_REQUEST)
		return transaction->reply.outcome != MASTER_NO_ANSWER;
	return transaction->kind == TRANSACTION_IO &&
	       (stream == STREAM_POLL_RESPONSE || stream == STREAM_STROBE_RESPONSE ||
	        stream == STREAM_CHANGE_DATA || stream == STREAM_MULTICAST_RESPONSE);
}

uint8_t transaction_connection(const struct transaction *transaction, uint8_t known)
{
	switch (transaction->stream) {
	case STREAM_POLL_RESPONSE:
		/* An empty one may be the ack of outputs. */
		return transaction->data.size > 0 ? DN_CHOICE_POLL : 0;
	case STREAM_STROBE_RESPONSE:
		return DN_CHOICE_STROBE;
	case STREAM_CHANGE_DATA:
		return known & DN_CHOICE_CYCLIC ? DN_CHOICE_CYCLIC : DN_CHOICE_COS;
	case STREAM_MULTICAST_RESPONSE:
		return DN_CHOICE_MULTICAST;
	default:
		return 0;
	}
}

static struct transaction begin(const struct reader *reader, enum transaction_kind kind,
                                uint8_t mac_id)
{
	return (struct transaction){
		.kind = kind,
		.mac_id = mac_id,
		.line = reader->line,
		.time_us = reader->time_us,
		.format = reader->traffic.nodes[mac_id].format,
	};
}

static void emit(struct reader *reader, const struct transaction *transaction)
{
	reader->ended =
		reader->ended || !reader->take(reader->context, transaction, reader->problem);
}

static void emit_io(struct reader *reader, uint8_t mac_id, enum stream_kind stream,
                    const uint8_t *bytes, size_t size)
{
	struct transaction transaction = begin(reader, TRANSACTION_IO, mac_id);

	transaction.stream = stream;
	transaction.data = value_of_bytes(bytes, size);
	emit(reader, &transaction);
}

static void close_request(struct reader *reader, struct open_request *open,
                          enum master_outcome outcome)
{
	if (!open->waits)
		return;
	open->waits = false;
	open->transaction.reply.outcome = outcome;
	open->transaction.format = reader->traffic.nodes[open->transaction.mac_id].format;
	emit(reader, &open->transaction);
}

static void give_up_requests(struct reader *reader, uint8_t mac_id)
{
	for (size_t i = 0; i < CLIENTS; i++)
		close_request(reader, &reader->nodes[mac_id].requests[i], MASTER_NO_ANSWER);
}

/* The place of this master's last request, or else a free one, or else the oldest. */
static struct open_request *place_for(struct reader_node *node, uint8_t master_id)
{
	struct open_request *best = &node->requests[0];

	for (size_t i = 0; i < CLIENTS; i++) {
		struct open_request *open = &node->requests[i];

		if (open->waits && open->transaction.master_id == master_id)
			return open;
		if (best->waits &&
		    (!open->waits || open->transaction.line < best->transaction.line))
			best = open;
	}
	return best;
}

static void take_request(struct reader *reader, const struct traffic_event *event)
{
	const uint8_t master_id = event->client & DN_HEADER_MAC_ID;
	struct open_request *open = place_for(&reader->nodes[event->mac_id], master_id);
	struct master_request *request = &open->transaction.request;
	struct cip_writer data = { .data = request->data.bytes, .capacity = VALUE_CAPACITY };

	close_request(reader, open, MASTER_NO_ANSWER);
	*open = (struct open_request){ true, event->client,
		                       begin(reader, TRANSACTION_REQUEST, event->mac_id) };
	open->transaction.master_id = master_id;
	open->transaction.through_ucmm = event->through_ucmm;
	request->service = event->service;
	request->class_id = event->path.class_id;
	request->instance = event->path.instance;
	if (traffic_has_attribute(event->service, event->path))
		cip_write_u8(&data, event->path.attribute);
	cip_write_bytes(&data, event->data.next, event->data.left);
	request->data.size = data.size;
}

static struct open_request *request_of(struct reader *reader, const struct traffic_event *event)
{
	struct open_request *open =
		place_for(&reader->nodes[event->mac_id], event->client & DN_HEADER_MAC_ID);

	return open->waits && open->client == event->client ? open : NULL;
}

static void note_allocation(struct reader_node *node, const struct transaction *transaction)
{
	const uint8_t choice = transaction->request.data.bytes[0];
	const bool allocated = transaction->request.service == DN_ALLOCATE;

	if (choice & DN_CHOICE_STROBE) {
		node->strobed = allocated;
		node->strober = transaction->master_id;
	}
	/* The new connection may have another size. */
	if (allocated && choice & (DN_CHOICE_POLL | MASTER_CHANGE))
		for (size_t i = 0; i < STREAM_KINDS; i++)
			node->doubts[i] = (struct doubt){ 0 };
}

static void take_restart(struct reader *reader, uint8_t mac_id)
{
	const struct transaction restart = begin(reader, TRANSACTION_RESTART, mac_id);

	reader->nodes[mac_id].strobed = false;
	reader->nodes[mac_id].checked_address = false;
	emit(reader, &restart);
}

/*
 * A MAC ID check does not prove a restart: with quick connect, the second one comes when the node
 * is already at work. The proof is that it then gives out the explicit connection again.
 */
static void confirm_restart(struct reader *reader, const struct transaction *success)
{
	const struct master_request *request = &success->request;

	if (reader->nodes[success->mac_id].checked_address && master_is_allocation(request) &&
	    request->service == DN_ALLOCATE && request->data.bytes[0] & DN_CHOICE_EXPLICIT)
		take_restart(reader, success->mac_id);
	reader->nodes[success->mac_id].checked_address = false;
}

static void take_response(struct reader *reader, const struct traffic_event *event)
{
	struct open_request *open = request_of(reader, event);
	struct cip_reader data = event->data;
	struct master_reply *reply;

	if (!open)
		return;
	reply = &open->transaction.reply;
	if (event->kind == TRAFFIC_ERROR) {
		reply->general = cip_read_u8(&data);
		reply->additional = data.left ? cip_read_u8(&data) : CIP_NO_ADDITIONAL_STATUS;
		close_request(reader, open, MASTER_ERROR);
	} else if (event->service == open->transaction.request.service) {
		reply->data = value_of_bytes(data.next, data.left);
		confirm_restart(reader, &open->transaction);
		if (master_is_allocation(&open->transaction.request))
			note_allocation(&reader->nodes[event->mac_id], &open->transaction);
		close_request(reader, open, MASTER_OK);
	}
}

static void take_strobe(struct reader *reader, const struct traffic_event *event)
{
	const struct cip_reader bits = event->data;

	if (bits.left != 0 && bits.left != DN_FRAME_DATA)
		return;
	FOR_EACH_NODE (mac_id, UINT64_MAX) {
		const struct reader_node *node = &reader->nodes[mac_id];
		const uint8_t bit = bits.left && bits.next[mac_id / 8] >> mac_id % 8 & 1;

		if (node->strobed &&
		    (node->strober == event->mac_id || node->strober == DN_NO_MASTER))
			emit_io(reader, mac_id, STREAM_STROBE_COMMAND, &bit, bits.left ? 1 : 0);
	}
}

static bool may_be_fragment(struct cip_reader frame)
{
	const uint8_t byte = frame.next[0];

	if ((byte & DN_FRAGMENT_TYPE) == DN_FRAGMENT_LAST)
		return frame.left > 1;
	return frame.left == DN_FRAME_DATA &&
	       (byte == DN_FRAGMENT_FIRST || (byte & DN_FRAGMENT_TYPE) == DN_FRAGMENT_MIDDLE);
}

static bool may_follow(uint8_t before, uint8_t byte)
{
	if ((before & DN_FRAGMENT_TYPE) == DN_FRAGMENT_LAST)
		return byte == DN_FRAGMENT_FIRST;
	return byte != DN_FRAGMENT_FIRST &&
	       (byte & DN_FRAGMENT_COUNT) == ((before + 1) & DN_FRAGMENT_COUNT);
}

/* Gives out the frame that was held back, as a message of its own. */
static void end_doubt(struct reader *reader, uint8_t mac_id, enum stream_kind stream)
{
	struct doubt *doubt = &reader->nodes[mac_id].doubts[stream];

	if (doubt->has_frame)
		emit_io(reader, mac_id, stream, doubt->frame, doubt->size);
	*doubt = (struct doubt){ .plain = true };
}

/*
 * Holds a frame back while it may be a fragment. Two messages of eight bytes look like one of 14,
 * but they do not do so twice in a row.
 */
static void take_doubtful(struct reader *reader, const struct traffic_event *event)
{
	struct traffic_stream *stream =
		&reader->traffic.nodes[event->mac_id].streams[event->stream];
	struct doubt *doubt = &reader->nodes[event->mac_id].doubts[event->stream];
	struct cip_writer held = { .data = doubt->frame, .capacity = sizeof(doubt->frame) };

	if (!may_be_fragment(event->data) ||
	    (doubt->has_frame && !may_follow(doubt->frame[0], event->data.next[0]))) {
		end_doubt(reader, event->mac_id, event->stream);
		emit_io(reader, event->mac_id, event->stream, event->data.next, event->data.left);
	} else if (++doubt->run >= 4 && event->result == DN_FRAGMENT_COMPLETES) {
		stream->framing = FRAMING_FRAGMENTS;
		doubt->has_frame = false;
		emit_io(reader, event->mac_id, event->stream, stream->fragments.bytes,
		        stream->fragments.reassembly.size);
	} else {
		cip_write_bytes(&held, event->data.next, event->data.left);
		doubt->has_frame = true;
		doubt->size = held.size;
	}
}

static void take_io(struct reader *reader, const struct traffic_event *event)
{
	const struct traffic_stream *stream =
		&reader->traffic.nodes[event->mac_id].streams[event->stream];
	struct reader_node *node = &reader->nodes[event->mac_id];
	struct doubt *doubt = &node->doubts[event->stream];
	const struct doubt *outputs = &node->doubts[STREAM_OUTPUTS];

	if (event->stream == STREAM_STROBE_COMMAND) {
		take_strobe(reader, event);
		return;
	}
	if (event->stream == STREAM_STROBE_RESPONSE && !node->strobed) {
		node->strobed = true;
		node->strober = DN_NO_MASTER;
	}
	node->checked_address &= !event->from;
	/* A node answers only whole polls, so a first fragment gets no answer. */
	if (event->stream == STREAM_POLL_RESPONSE && outputs->has_frame &&
	    outputs->frame[0] == DN_FRAGMENT_FIRST && !doubt->has_frame)
		end_doubt(reader, event->mac_id, STREAM_OUTPUTS);
	if (stream->framing == FRAMING_UNKNOWN && !doubt->plain && event->data.left > 0 &&
	    event->stream != STREAM_STROBE_RESPONSE) {
		take_doubtful(reader, event);
		return;
	}
	doubt->has_frame &= stream->framing == FRAMING_UNKNOWN;
	emit_io(reader, event->mac_id, event->stream, event->data.next, event->data.left);
}

static void take_event(struct reader *reader, const struct traffic_event *event)
{
	struct open_request *open;

	switch (event->kind) {
	case TRAFFIC_REQUEST:
		take_request(reader, event);
		break;
	case TRAFFIC_SUCCESS:
	case TRAFFIC_ERROR:
	case TRAFFIC_UNASKED:
		take_response(reader, event);
		if (event->kind == TRAFFIC_UNASKED && event->service == DN_SHUTDOWN &&
		    event->client == event->mac_id) {
			give_up_requests(reader, event->mac_id);
			take_restart(reader, event->mac_id);
		}
		break;
	case TRAFFIC_FRAGMENT:
		open = request_of(reader, event);
		if (open && event->from && event->result == DN_FRAGMENT_OVERFLOWS)
			close_request(reader, open, MASTER_TOO_LONG);
		break;
	case TRAFFIC_DUPLICATE_CHECK:
		if (event->data.left == DN_DUPLICATE_MAC_SIZE &&
		    !(event->data.next[0] & DN_DUPLICATE_MAC_RESPONSE))
			reader->nodes[event->mac_id].checked_address = true;
		break;
	case TRAFFIC_IO:
		take_io(reader, event);
		break;
	default:
		break;
	}
}

/* "candump -t d" stamps each frame with the time since the last. Such stamps soon go backwards. */
static void advance_time(struct reader *reader, double stamp_s)
{
	double step_s = stamp_s - reader->stamp_s;

	reader->stamps_are_steps |=
		step_s < 0 && stamp_s < reader->stamp_s / 2 && reader->stamp_s < LONGEST_STEP_S;
	reader->stamp_s = stamp_s;
	if (reader->stamps_are_steps)
		step_s = stamp_s;
	if (step_s > 0)
		reader->time_us +=
			(uint64_t)((step_s < LONGEST_STEP_S ? step_s : LONGEST_STEP_S) * 1e6 + 0.5);
}

/* Each bus has its own node 5, so mixing two would describe a device that does not exist. */
static bool keeps_to_channel(struct reader *reader, uint8_t mac_id, const struct log_item *item)
{
	struct reader_node *node = &reader->nodes[mac_id];

	if (node->is_heard && node->channel != item->channel)
		return problem_set(reader->problem,
		                   "%s:%u: node %u is on the channels %s and %s; choose one with "
		                   "--channel",
		                   reader->name, item->line, mac_id, item->channels[node->channel],
		                   item->channels[item->channel]);
	node->is_heard = true;
	node->channel = item->channel;
	return true;
}

static bool take_item(void *context, const struct log_item *item)
{
	struct reader *reader = context;
	struct traffic_event event;

	reader->line = item->line;
	if (item->record->time[0])
		advance_time(reader, candump_seconds(item->record->time));
	if (item->kind != RECORD_FRAME)
		return true;
	event = traffic_take(&reader->traffic, &item->record->frame);
	if (event.kind != TRAFFIC_OTHER && !keeps_to_channel(reader, event.mac_id, item))
		return false;
	take_event(reader, &event);
	return !reader->ended;
}

static void take_end(struct reader *reader)
{
	FOR_EACH_NODE (mac_id, UINT64_MAX) {
		give_up_requests(reader, mac_id);
		for (enum stream_kind stream = 0; stream < STREAM_KINDS; stream++)
			if (reader->nodes[mac_id].doubts[stream].run == 1)
				end_doubt(reader, mac_id, stream);
	}
}

bool transactions_read(const struct log_source *source, transaction_taker *take, void *context,
                       struct problem *problem)
{
	struct reader *reader = calloc(1, sizeof(*reader));
	bool good;

	if (!reader)
		return problem_set(problem, "out of memory");
	reader->traffic.guess_from_sets = true;
	reader->name = source->name;
	reader->take = take;
	reader->context = context;
	reader->problem = problem;
	good = log_read(source, take_item, reader, problem);
	if (good)
		take_end(reader);
	good = good && !reader->ended;
	free(reader);
	return good;
}
