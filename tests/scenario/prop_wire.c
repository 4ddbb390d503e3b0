#include "scenario/prop_wire.h"

#include "scenario/prop_links.h"

#include <string.h>

#define MAX_MESSAGE 262

enum {
	RESET = 0x05,
	GET = 0x0E,
	SET = 0x10,
	ALLOCATE = 0x4B,
	RELEASE = 0x4C,
	ERROR_REPLY = 0x94,
	HEARTBEAT = 0xCD,
	SHUTDOWN = 0xCE,
};

struct message {
	uint8_t bytes[MAX_MESSAGE];
	size_t size;
	int last; /* the fragment byte that the next must follow, or -1 */
};

struct request {
	enum {
		REQUEST_NONE,
		REQUEST_NEW,
		REQUEST_PENDING
	} state;
	uint8_t service;
	struct prop_path path;
	uint8_t data[MAX_MESSAGE];
	size_t size;
};

static struct wire {
	struct message outputs, body;
	struct request connected, unconnected;
	int answers_due; /* to polls */
	struct dn_frame unacknowledged;
} wire;

static struct prop_link *const links = prop_view.links;

void prop_wire_begin(const struct prop_dialect *dialect, uint8_t mac_id, size_t class_size,
                     size_t instance_size)
{
	prop_view = (struct prop_view){ .dialect = dialect,
		                        .mac_id = mac_id,
		                        .class_size = class_size,
		                        .instance_size = instance_size };
	wire = (struct wire){ .outputs.last = -1, .body.last = -1 };
}

/* Returns true when the message is whole. */
static bool reassemble(struct message *message, const uint8_t *fragment, size_t size)
{
	const uint8_t byte = fragment[0];
	const bool last = byte == 0x3F || byte >> 6 == 2;
	const bool follows = message->last >= 0 && (byte >> 6 == 1 || byte >> 6 == 2) &&
	                     (byte & 0x3F) == ((message->last + 1) & 0x3F);

	message->last = -1;
	if (byte == 0x00 || byte == 0x3F)
		message->size = 0;
	else if (!follows || message->size + size - 1 > MAX_MESSAGE)
		return false;
	memcpy(message->bytes + message->size, fragment + 1, size - 1);
	message->size += size - 1;
	if (!last)
		message->last = byte;
	return last;
}

static void take_poll(const struct dn_frame *frame)
{
	const struct prop_layout *layout = links[LINK_POLL].consumed;
	const uint8_t *data = frame->data;
	size_t size = frame->size;

	if (links[LINK_POLL].state != LINK_ESTABLISHED)
		return;
	if (size == 0)
		wire.outputs.last = -1;
	if (size > 0 && layout && layout->size > DN_FRAME_DATA) {
		if (!reassemble(&wire.outputs, data, size))
			return;
		data = wire.outputs.bytes;
		size = wire.outputs.size;
	}
	if (size > 0 && (!layout || size != layout->size))
		return;
	prop_links_heard(LINK_POLL);
	if (size > 0)
		prop_rules_data(SOURCE_POLL, prop_decode(layout, data));
	else
		prop_rules_idle(SOURCE_POLL);
	wire.answers_due += (prop_view.allocation & CHOICE_POLL) != 0;
}

static void take_strobe(const struct dn_frame *frame)
{
	const bool bit = frame->data[prop_view.mac_id / 8] >> prop_view.mac_id % 8 & 1;

	if (links[LINK_STROBE].state != LINK_ESTABLISHED || frame->size % 8 != 0)
		return;
	prop_links_heard(LINK_STROBE);
	if (prop_view.dialect->strobe_runs && frame->size == 0)
		prop_rules_idle(SOURCE_STROBE);
	else if (prop_view.dialect->strobe_runs)
		prop_rules_data(SOURCE_STROBE, bit ? PROP_BIT(SIGNAL_RUN) : 0);
}

static void parse(struct request *request, const uint8_t *body, size_t size, size_t class_size,
                  size_t instance_size)
{
	const uint8_t *instance = body + 1 + class_size;
	const size_t head = 1 + class_size + instance_size + (body[0] == GET || body[0] == SET);

	request->state = REQUEST_NEW;
	request->service = body[0];
	request->path = (struct prop_path){ 0 };
	request->size = 0;
	if (size < head)
		return;
	request->path.class_id = (uint16_t)(body[1] | (class_size == 2 ? body[2] << 8 : 0));
	request->path.instance =
		(uint16_t)(instance[0] | (instance_size == 2 ? instance[1] << 8 : 0));
	if (body[0] == GET || body[0] == SET)
		request->path.attribute = body[head - 1];
	request->size = size - head;
	memcpy(request->data, body + head, request->size);
}

static void take_explicit(const struct dn_frame *frame)
{
	const uint8_t *body = frame->data + 1;
	size_t size = frame->size - 1U;

	if (links[LINK_EXPLICIT].state == LINK_ABSENT || frame->size < 2 ||
	    (frame->data[0] & 0x3F) != prop_view.master)
		return;
	prop_links_heard(LINK_EXPLICIT);
	if (frame->data[0] & 0x80) {
		const bool repeated = body[0] == wire.body.last && body[0] != 0;

		if (body[0] >= 0xC0 || repeated || !reassemble(&wire.body, body, size))
			return;
		body = wire.body.bytes;
		size = wire.body.size;
	} else if (body[0] < 0x80) {
		wire.body.last = -1;
	}
	if (size > 0 && body[0] < 0x80)
		parse(&wire.connected, body, size, prop_view.class_size, prop_view.instance_size);
}

void prop_wire_to_node(const struct dn_frame *frame)
{
	const uint8_t mac_id = prop_view.mac_id;

	if (!links[LINK_POLL].engaged && links[LINK_POLL].state != LINK_ESTABLISHED)
		wire.outputs.last = -1;
	if (frame->id == PROP_GROUP_2(mac_id, 5))
		take_poll(frame);
	else if (frame->id == PROP_GROUP_2(prop_view.master, 0))
		take_strobe(frame);
	else if (frame->id == PROP_GROUP_2(mac_id, 4))
		take_explicit(frame);
	else if (frame->id == PROP_GROUP_2(mac_id, 6) && frame->size >= 2 &&
	         !((frame->data[0] | frame->data[1]) & 0x80))
		parse(&wire.unconnected, frame->data + 1, frame->size - 1U, 1, 1);
	else if (frame->id == PROP_GROUP_2(mac_id, 7) && frame->size == 7 && frame->data[0] & 0x80)
		prop_wire_cut(TALLY_STOP_DUPLICATE_MAC);
	else if (frame->id == PROP_GROUP_2(mac_id, 2) && frame->size == 0 &&
	         links[LINK_CHANGE].state == LINK_ESTABLISHED &&
	         !(prop_view.allocation & CHOICE_NO_ACKS)) {
		prop_links_heard(LINK_CHANGE);
		wire.unacknowledged.size = 0;
	}
}

/* The outputs that a request writes, or NULL if it is no well-formed write of any. */
static const struct prop_layout *outputs_of(const struct request *request)
{
	const struct prop_layout *layout =
		prop_find_layout(prop_view.dialect->outputs, request->path);

	if (request->service != SET || !layout || request->size != layout->size ||
	    (request->path.class_id != 0x04 && request->data[0] > 1))
		return NULL;
	return layout;
}

static bool sets(const struct request *request, struct prop_path path)
{
	return request->service == SET && request->size == 1 && prop_same_path(path, request->path);
}

static bool sets_fault_mode(const struct request *request)
{
	const struct prop_dialect *dialect = prop_view.dialect;

	return sets(request, dialect->fault_mode) ||
	       sets(request, (struct prop_path){ 0x0F, dialect->fault_mode_parameter, 1 });
}

/* The node has just had the request. `error` is its answer, or 0 for success or none yet. */
static void begin(const struct request *request, uint8_t error, bool answered)
{
	const struct prop_layout *outputs = outputs_of(request);
	const bool unsupported = error == 0x08 || error == 0x0E || error == 0x16;

	if (outputs && prop_rules_owned(prop_carried(outputs))) {
		if (!answered || (error != 0x0C && error != 0x14 && !unsupported))
			prop_fail("rule 3: a write to an owned output was not refused");
		prop.tallies[TALLY_WRITE_REFUSED]++;
	} else if (outputs && !unsupported && error != 0x0C) {
		prop_rules_write(prop_carried(outputs), prop_decode(outputs, request->data),
		                 error != 0);
	}
	if (request->service == RESET && request->size == 0 &&
	    prop_same_path(prop_view.dialect->stop_service, request->path)) {
		prop_rules_halt();
		prop_rules_may_reset();
	}
	if (sets(request, prop_view.dialect->clear) && request->data[0] == 1)
		prop_rules_halt();
	if (sets_fault_mode(request) && !error)
		prop_rules_fault_mode(request->data[0] == 2, false);
}

static void show_inputs(const struct prop_layout *layout, const uint8_t *data, size_t size)
{
	uint8_t whole[PROP_MAX_DATA] = { 0 };

	memcpy(whole, data, size);
	prop_rules_inputs(prop_carried(layout), prop_decode(layout, whole));
}

/* `data` is as much of the reply as its first frame has. */
static void succeed(const struct request *request, const uint8_t *data, size_t size)
{
	const struct prop_dialect *dialect = prop_view.dialect;
	const struct prop_layout *inputs = prop_find_layout(dialect->inputs, request->path);
	const struct prop_layout *outputs = outputs_of(request);
	const struct prop_path path = request->path;

	if (outputs)
		prop_rules_written(prop_carried(outputs), prop_decode(outputs, request->data));
	else if (inputs && request->service == GET)
		show_inputs(inputs, data, size);
	else if (sets_fault_mode(request))
		prop_rules_fault_mode(request->data[0] == 2, true);
	else if (sets(request, dialect->sync))
		prop_rules_sync(request->data[0]);
	else if (sets(request, dialect->freeze))
		prop_rules_freeze(request->data[0]);
	else if (path.class_id == 0x03 && request->service == ALLOCATE)
		prop_links_allocate(request->data[0], request->data[1]);
	else if (path.class_id == 0x03 && request->service == RELEASE)
		prop_links_release(request->data[0]);
	else if (path.class_id == 0x05 && request->service == SET)
		prop_links_set(path.instance, path.attribute, request->data, request->size);
	else if (path.class_id == 0x05 && request->service == RESET && path.instance == 0)
		prop_wire_cut(TALLY_STOP_RELEASE);
	else if (path.class_id == 0x05 && request->service == RESET)
		prop_links_reset(path.instance);
}

static void take_reply(const struct dn_frame *frame)
{
	struct request *request = wire.unconnected.state ? &wire.unconnected : &wire.connected;
	const size_t head = frame->data[0] & 0x80 ? 2 : 1;
	const uint8_t *body = frame->data + head;

	if ((head == 2 && frame->data[1] != 0) || body[0] == HEARTBEAT)
		return;
	if (body[0] == SHUTDOWN) {
		prop_wire_cut(TALLY_STOP_RELEASE);
		if (body[5] == 0x04) /* the code of a reset */
			prop_rules_node_reset();
		return;
	}
	if (request->state == REQUEST_NEW && request == &wire.connected)
		begin(request, body[0] == ERROR_REPLY ? body[1] : 0, true);
	if (request->state != REQUEST_NONE && body[0] == ERROR_REPLY && body[1] != 0x0C &&
	    outputs_of(request))
		prop_rules_write_failed();
	if (request->state != REQUEST_NONE && body[0] != ERROR_REPLY)
		succeed(request, body + 1, frame->size - head - 1);
	request->state = REQUEST_NONE;
}

/* The node has gone on to other things without an answer. */
static void leave_pending(void)
{
	if (wire.connected.state != REQUEST_NEW)
		return;
	begin(&wire.connected, 0, false);
	wire.connected.state = REQUEST_PENDING;
}

/* Every status bit is in the first frame. */
static void take_inputs(enum prop_instance instance, const struct dn_frame *frame)
{
	const struct prop_layout *layout = links[instance].produced;
	const size_t head = instance != LINK_STROBE && layout->size > DN_FRAME_DATA;

	leave_pending();
	if (frame->size == 0 || (head && frame->data[0] != 0))
		return;
	wire.answers_due -= instance == LINK_POLL;
	if (instance == LINK_CHANGE) {
		/* A retry is the same message again. */
		if (frame->size == wire.unacknowledged.size &&
		    memcmp(frame->data, wire.unacknowledged.data, frame->size) == 0)
			return;
		if (!(prop_view.allocation & CHOICE_NO_ACKS))
			wire.unacknowledged = *frame;
	}
	show_inputs(layout, frame->data + head, frame->size - head);
}

void prop_wire_from_node(const struct dn_frame *frame)
{
	if (frame->id >= 0x400 && frame->id % 8 == 7)
		prop_view.mac_id = frame->id >> 3 & 0x3F;
	else if (frame->id >= 0x400)
		take_reply(frame);
	else
		take_inputs(frame->id >> 6 == 0xF   ? LINK_POLL
		            : frame->id >> 6 == 0xE ? LINK_STROBE
		                                    : LINK_CHANGE,
		            frame);
}

void prop_wire_pause(void)
{
	leave_pending();
	if (wire.answers_due != 0)
		prop_fail("rule 2: a lost poll connection answers, or a live one does not");
	wire.unconnected.state = REQUEST_NONE;
}
