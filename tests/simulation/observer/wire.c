/* Follows a node's frames, and tells commands.c what they say. It checks rule 3 itself. */
#include "simulation/observer/watch.h"

#include <string.h>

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

static void take_poll(struct watch *watch, const struct dn_frame *frame)
{
	const struct layout *layout = watch->view.links[LINK_POLL].consumed;
	const uint8_t *data = frame->data;
	size_t size = frame->size;

	if (watch->view.links[LINK_POLL].state != LINK_ESTABLISHED)
		return;
	if (size == 0)
		watch->wire.outputs.last = -1;
	if (size > 0 && layout && layout->size > DN_FRAME_DATA) {
		if (!reassemble(&watch->wire.outputs, data, size))
			return;
		data = watch->wire.outputs.bytes;
		size = watch->wire.outputs.size;
	}
	if (size > 0 && (!layout || size != layout->size))
		return;
	links_heard(watch, LINK_POLL);
	if (size > 0)
		judge_data(watch, SOURCE_POLL, directions_take(watch, layout, data));
	else
		judge_idle(watch, SOURCE_POLL);
	watch->wire.answers_due += (watch->view.allocation & CHOICE_POLL) != 0;
}

static void take_strobe(struct watch *watch, const struct dn_frame *frame)
{
	const bool bit = frame->data[watch->view.mac_id / 8] >> watch->view.mac_id % 8 & 1;

	if (watch->view.links[LINK_STROBE].state != LINK_ESTABLISHED || frame->size % 8 != 0)
		return;
	links_heard(watch, LINK_STROBE);
	if (watch->dialect->strobe_runs && frame->size == 0)
		judge_idle(watch, SOURCE_STROBE);
	else if (watch->dialect->strobe_runs)
		judge_data(watch, SOURCE_STROBE, bit ? BIT(SIGNAL_RUN) : 0);
}

static void parse(struct request *request, const uint8_t *body, size_t size, size_t class_size,
                  size_t instance_size)
{
	const uint8_t *instance = body + 1 + class_size;
	const size_t head = 1 + class_size + instance_size + (body[0] == GET || body[0] == SET);

	request->state = REQUEST_NEW;
	request->began_us = run.now_us;
	request->service = body[0];
	request->path = (struct path){ 0 };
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

static void take_explicit(struct watch *watch, const struct dn_frame *frame)
{
	const uint8_t *body = frame->data + 1;
	size_t size = frame->size - 1U;

	if (watch->view.links[LINK_EXPLICIT].state == LINK_ABSENT || frame->size < 2 ||
	    (frame->data[0] & 0x3F) != watch->view.master)
		return;
	links_heard(watch, LINK_EXPLICIT);
	if (frame->data[0] & 0x80) {
		const bool repeated = body[0] == watch->wire.body.last && body[0] != 0;

		if (body[0] >= 0xC0 || repeated || !reassemble(&watch->wire.body, body, size))
			return;
		body = watch->wire.body.bytes;
		size = watch->wire.body.size;
	} else if (body[0] < 0x80) {
		watch->wire.body.last = -1;
	}
	if (size > 0 && body[0] < 0x80)
		parse(&watch->wire.connected, body, size, watch->view.class_size,
		      watch->view.instance_size);
}

void observe_frame_to_node(struct watch *watch, const struct dn_frame *frame)
{
	const uint8_t mac_id = watch->view.mac_id;

	if (!watch->view.links[LINK_POLL].engaged &&
	    watch->view.links[LINK_POLL].state != LINK_ESTABLISHED)
		watch->wire.outputs.last = -1;
	if (frame->id == GROUP_2(mac_id, 5))
		take_poll(watch, frame);
	else if (frame->id == GROUP_2(watch->view.master, 0))
		take_strobe(watch, frame);
	else if (frame->id == GROUP_2(mac_id, 4))
		take_explicit(watch, frame);
	else if (frame->id == GROUP_2(mac_id, 6) && frame->size >= 2 &&
	         !((frame->data[0] | frame->data[1]) & 0x80))
		parse(&watch->wire.unconnected, frame->data + 1, frame->size - 1U, 1, 1);
	else if (frame->id == GROUP_2(mac_id, 7) && frame->size == 7 && frame->data[0] & 0x80)
		links_cut(watch, TALLY_STOP_DUPLICATE_MAC);
	else if (frame->id == GROUP_2(mac_id, 2) && frame->size == 0 &&
	         watch->view.links[LINK_CHANGE].state == LINK_ESTABLISHED &&
	         !(watch->view.allocation & CHOICE_NO_ACKS)) {
		links_heard(watch, LINK_CHANGE);
		watch->wire.unacknowledged.size = 0;
	}
}

/* The outputs that a request writes, or NULL if it is no well-formed write of any. */
static const struct layout *outputs_of(struct watch *watch, const struct request *request)
{
	const struct layout *layout = layout_at(watch->dialect->outputs, request->path);

	if (request->service != SET || !layout || request->size != layout->size ||
	    (request->path.class_id != 0x04 && request->data[0] > 1))
		return NULL;
	return layout;
}

static bool sets(const struct request *request, struct path path)
{
	return request->service == SET && request->size == 1 && same_path(path, request->path);
}

static bool sets_fault_mode(struct watch *watch, const struct request *request)
{
	const struct dialect *dialect = watch->dialect;

	return sets(request, dialect->fault_mode) ||
	       sets(request, (struct path){ 0x0F, dialect->fault_mode_parameter, 1 });
}

/* The node has just had the request. `error` is its answer, or 0 for success or none yet. */
static void begin(struct watch *watch, const struct request *request, uint8_t error, bool answered)
{
	const struct layout *outputs = outputs_of(watch, request);
	const bool unsupported = error == 0x08 || error == 0x0E || error == 0x16 ||
	                         (error == 0x14 && request->path.class_id != 0x04);

	note_news(watch);
	watch->hearing.has_clamped = false;
	if (outputs && judge_owned(watch, layout_signals(outputs))) {
		if (!answered || (error != 0x0C && error != 0x14 && !unsupported))
			run_fail(watch->place,
			         "rule 3: a write to an owned output was not refused");
		count(watch, TALLY_WRITE_REFUSED, true);
	} else if (outputs && !unsupported && error != 0x0C) {
		judge_write(watch, layout_signals(outputs), layout_decode(outputs, request->data),
		            error != 0);
	}
	if (request->service == RESET && request->size == 0 &&
	    same_path(watch->dialect->stop_service, request->path)) {
		judge_halt(watch);
		judge_may_reset(watch);
	}
	if (sets(request, watch->dialect->clear) && request->data[0] == 1)
		judge_halt(watch);
	if (sets_fault_mode(watch, request) && !error)
		judge_fault_mode(watch, request->data[0] == 2, false);
}

static void show_inputs(struct watch *watch, const struct layout *layout, const uint8_t *data,
                        size_t size)
{
	uint8_t whole[MAX_DATA] = { 0 };

	memcpy(whole, data, size);
	judge_inputs(watch, layout_signals(layout), layout_decode(layout, whole));
}

/* `data` is as much of the reply as its first frame has. */
static void succeed(struct watch *watch, const struct request *request, const uint8_t *data,
                    size_t size)
{
	const struct dialect *dialect = watch->dialect;
	const struct layout *inputs = layout_at(dialect->inputs, request->path);
	const struct layout *outputs = outputs_of(watch, request);
	const struct path path = request->path;

	if (outputs)
		judge_written(watch, layout_signals(outputs),
		              layout_decode(outputs, request->data));
	else if (inputs && request->service == GET)
		show_inputs(watch, inputs, data, size);
	else if (request->service == SET && same_path(dialect->rated_current, path))
		outputs_setting_accepted(watch, request->data[0] | (unsigned)request->data[1] << 8);
	else if (sets_fault_mode(watch, request))
		judge_fault_mode(watch, request->data[0] == 2, true);
	else if (sets(request, dialect->sync))
		judge_sync(watch, request->data[0]);
	else if (sets(request, dialect->freeze))
		judge_freeze(watch, request->data[0]);
	else if (path.class_id == 0x03 && request->service == ALLOCATE)
		links_allocate(watch, request->data[0], request->data[1]);
	else if (path.class_id == 0x03 && request->service == RELEASE)
		links_release(watch, request->data[0]);
	else if (path.class_id == 0x05 && request->service == SET)
		links_set(watch, path.instance, path.attribute, request->data, request->size);
	else if (path.class_id == 0x05 && request->service == RESET)
		links_reset(watch, path.instance);
}

static void take_reply(struct watch *watch, const struct dn_frame *frame)
{
	struct request *request =
		watch->wire.unconnected.state ? &watch->wire.unconnected : &watch->wire.connected;
	const size_t head = frame->data[0] & 0x80 ? 2 : 1;
	const uint8_t *body = frame->data + head;

	if ((head == 2 && frame->data[1] != 0) || body[0] == HEARTBEAT)
		return;
	if (body[0] == SHUTDOWN) {
		links_cut(watch, TALLY_STOP_RELEASE);
		if (body[5] == 0x04) /* the code of a reset */
			judge_node_reset(watch);
		return;
	}
	if (request->state == REQUEST_NEW && request == &watch->wire.connected)
		begin(watch, request, body[0] == ERROR_REPLY ? body[1] : 0, true);
	if (request->state != REQUEST_NONE && body[0] == ERROR_REPLY && body[1] != 0x0C &&
	    outputs_of(watch, request))
		judge_write_failed(watch);
	if (request->state == REQUEST_PENDING && body[0] == ERROR_REPLY &&
	    request->service == SET && same_path(watch->dialect->rated_current, request->path))
		outputs_setting_failed(watch, body[1], request->began_us);
	if (request->state != REQUEST_NONE && body[0] != ERROR_REPLY)
		succeed(watch, request, body + 1, frame->size - head - 1);
	request->state = REQUEST_NONE;
}

void wire_leave_pending(struct watch *watch)
{
	if (watch->wire.connected.state != REQUEST_NEW)
		return;
	begin(watch, &watch->wire.connected, 0, false);
	watch->wire.connected.state = REQUEST_PENDING;
}

/* Every status bit is in the first frame. */
static void take_inputs(struct watch *watch, enum instance instance, const struct dn_frame *frame)
{
	const struct layout *layout = watch->view.links[instance].produced;
	const size_t head = instance != LINK_STROBE && layout->size > DN_FRAME_DATA;

	wire_leave_pending(watch);
	if (frame->size == 0 || (head && frame->data[0] != 0))
		return;
	watch->wire.answers_due -= instance == LINK_POLL;
	if (instance == LINK_CHANGE) {
		/* A retry is the same message again. */
		if (frame->size == watch->wire.unacknowledged.size &&
		    memcmp(frame->data, watch->wire.unacknowledged.data, frame->size) == 0)
			return;
		if (!(watch->view.allocation & CHOICE_NO_ACKS))
			watch->wire.unacknowledged = *frame;
	}
	show_inputs(watch, layout, frame->data + head, frame->size - head);
}

void observe_frame_from_node(struct watch *watch, const struct dn_frame *frame)
{
	if (frame->id >= 0x400 && frame->id % 8 == 7)
		watch->view.mac_id = frame->id >> 3 & 0x3F;
	else if (frame->id >= 0x400)
		take_reply(watch, frame);
	else
		take_inputs(watch,
		            frame->id >> 6 == 0xF   ? LINK_POLL
		            : frame->id >> 6 == 0xE ? LINK_STROBE
		                                    : LINK_CHANGE,
		            frame);
}

void observe_lull(struct watch *watch)
{
	wire_leave_pending(watch);
	if (watch->wire.answers_due != 0)
		run_fail(watch->place,
		         "rule 2: a lost poll connection answers, or a live one does not");
	watch->wire.unconnected.state = REQUEST_NONE;
}
