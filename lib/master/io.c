/* I/O: sending outputs on time, taking inputs, and noticing when they stop. */
#include "master/master.h"
#include "time/compare.h"

static bool is_open(const struct master_node *node, enum master_input_kind kind)
{
	return node->inputs[kind].state == INPUT_OPEN;
}

/* Without poll, the outputs of an acknowledged connection get an empty answer. */
static bool outputs_are_answered(const struct master_node *node)
{
	return node->held & DN_CHOICE_POLL || !(node->held & DN_CHOICE_NO_ACKS);
}

void master_open_input(struct master *master, uint8_t mac_id, enum master_input_kind kind,
                       size_t size, uint64_t limit_us, uint64_t now_us)
{
	master->nodes[mac_id].inputs[kind] = (struct master_input){
		.state = INPUT_OPEN,
		.size = size,
		.limit_us = limit_us,
		.deadline_us = now_us + limit_us + master->settings.timeout_us,
	};
}

void master_start_producer(struct master_producer *producer, uint64_t period_us)
{
	*producer = (struct master_producer){ .period_us = period_us };
}

static void stop_unneeded_outputs(struct master_node *node)
{
	if (!is_open(node, MASTER_POLL_INPUT) && !is_open(node, MASTER_CHANGE_INPUT)) {
		node->producer.period_us = 0;
		node->outputs_unconfirmed = false;
	}
	if (!is_open(node, MASTER_STROBE_INPUT))
		node->strobe_unconfirmed = false;
}

void master_close_io(struct master_node *node, uint8_t choice)
{
	if (choice & DN_CHOICE_POLL)
		node->inputs[MASTER_POLL_INPUT].state = INPUT_CLOSED;
	if (choice & MASTER_CHANGE)
		node->inputs[MASTER_CHANGE_INPUT].state = INPUT_CLOSED;
	if (choice & DN_CHOICE_STROBE)
		node->inputs[MASTER_STROBE_INPUT].state = INPUT_CLOSED;
	stop_unneeded_outputs(node);
}

void master_outputs_changed(struct master *master, uint8_t mac_id)
{
	struct master_node *node = &master->nodes[mac_id];

	if (node->silent)
		return;
	if (node->producer.period_us)
		node->producer.changed = node->outputs_unconfirmed = true;
	if (is_open(node, MASTER_STROBE_INPUT))
		master->strobe.changed = node->strobe_unconfirmed = true;
}

void master_set_silent(struct master_node *node, bool silent, uint64_t now_us)
{
	for (size_t kind = 0; kind < MASTER_INPUTS && node->silent; kind++)
		node->inputs[kind].deadline_us = now_us + node->inputs[kind].limit_us;
	node->silent = silent;
}

/* Returns true if the frame ends a message that counts. Some nodes answer idle without data. */
static bool take_input(struct master_node *node, enum master_input_kind kind,
                       const struct dn_frame *frame, uint64_t now_us)
{
	struct master_input *input = &node->inputs[kind];
	struct cip_reader data = { .next = frame->data, .left = frame->size };

	if (input->state != INPUT_OPEN)
		return false;
	input->unjoined = false;
	if (input->size > DN_FRAME_DATA && data.left > 0) {
		const enum dn_reassembly_result result = dn_reassemble(
			&input->reassembly, input->fragments, sizeof(input->fragments), data);

		input->unjoined = result != DN_FRAGMENT_COMPLETES;
		if (input->unjoined)
			return false;
		data.next = input->fragments;
		data.left = input->reassembly.size;
	}
	input->misfit = data.left != input->size;
	input->misfit_size = data.left;
	if (input->misfit && !(data.left < input->size && input->may_be_short) &&
	    !(data.left == 0 && node->idle))
		return false;
	input->data = value_of_bytes(data.next, data.left);
	input->messages++;
	input->deadline_us = now_us + input->limit_us;
	return true;
}

void master_io_receive(struct master *master, const struct dn_frame *frame, uint64_t now_us)
{
	const uint8_t mac_id = frame->id & DN_MAX_MAC_ID;
	struct master_node *node = &master->nodes[mac_id];

	if (frame->id == dn_group1_id(DN_MSG_POLL_RESPONSE, mac_id)) {
		if (take_input(node, MASTER_POLL_INPUT, frame, now_us) ||
		    !is_open(node, MASTER_POLL_INPUT)) {
			node->producer.awaits_answer = false;
			node->outputs_unconfirmed &= node->producer.changed;
		}
	} else if (frame->id == dn_group1_id(DN_MSG_STROBE_RESPONSE, mac_id)) {
		if (take_input(node, MASTER_STROBE_INPUT, frame, now_us)) {
			master->strobe.awaits_answer = false;
			node->strobe_unconfirmed &= master->strobe.changed;
		}
	} else if (frame->id == dn_group1_id(DN_MSG_CHANGE_DATA, mac_id)) {
		const struct dn_frame ack = { .id = dn_group2_id(DN_MSG_CHANGE_ACK, mac_id) };

		if (take_input(node, MASTER_CHANGE_INPUT, frame, now_us) &&
		    !(node->held & DN_CHOICE_NO_ACKS) && !node->silent)
			master_send(master, &ack);
	}
}

/* Says whether to send now, and if so plans the next time. */
static bool take_turn(const struct master *master, struct master_producer *producer,
                      uint64_t now_us)
{
	const bool on_time = now_us >= producer->next_us;

	if (!on_time && (!producer->changed || producer->awaits_answer))
		return false;
	producer->next_us += producer->period_us;
	if (!on_time || producer->next_us <= now_us)
		producer->next_us = now_us + producer->period_us;
	/* On a full bus, skip a turn rather than pile up stale outputs. */
	if (master->sent < producer->queue_mark)
		return false;
	producer->changed = false;
	return true;
}

static void send_outputs(struct master *master, uint8_t mac_id)
{
	struct master_node *node = &master->nodes[mac_id];
	const struct value *outputs = &node->outputs;
	bool last = false;

	for (size_t index = 0; !last; index++) {
		struct dn_frame frame = { .id = dn_group2_id(DN_MSG_POLL_COMMAND, mac_id) };
		struct cip_writer writer = { .data = frame.data, .capacity = sizeof(frame.data) };

		last = true;
		if (!node->idle && outputs->size > DN_FRAME_DATA)
			last = dn_write_fragment(&writer, outputs->bytes, outputs->size,
			                         DN_IO_CHUNK, index);
		else if (!node->idle)
			cip_write_bytes(&writer, outputs->bytes, outputs->size);
		frame.size = (uint8_t)writer.size;
		master_send(master, &frame);
	}
	node->producer.queue_mark = master->queued;
	node->producer.awaits_answer = outputs_are_answered(node);
	node->outputs_unconfirmed &= node->producer.awaits_answer;
}

static uint64_t run_strobe(struct master *master, uint64_t now_us)
{
	struct dn_frame frame = { .id = dn_group2_id(DN_MSG_STROBE_COMMAND,
		                                     master->settings.mac_id) };
	bool wanted = false;

	for (uint8_t mac_id = 0; mac_id < MASTER_NODES; mac_id++) {
		const struct master_node *node = &master->nodes[mac_id];

		if (!is_open(node, MASTER_STROBE_INPUT))
			continue;
		wanted |= !node->silent;
		if (!node->idle) {
			frame.size = DN_FRAME_DATA;
			frame.data[mac_id / 8] |= (uint8_t)(node->strobe_bit << mac_id % 8);
		}
	}
	if (!wanted || !master->strobe.period_us)
		return MASTER_NEVER;
	if (take_turn(master, &master->strobe, now_us)) {
		master_send(master, &frame);
		master->strobe.queue_mark = master->queued;
		master->strobe.awaits_answer = true;
	}
	return master->strobe.next_us;
}

static uint64_t watch_inputs(struct master_node *node, uint64_t now_us)
{
	uint64_t next_us = MASTER_NEVER;

	for (size_t kind = 0; kind < MASTER_INPUTS; kind++) {
		struct master_input *input = &node->inputs[kind];

		if (input->state == INPUT_OPEN && now_us >= input->deadline_us) {
			input->state = INPUT_LOST;
			stop_unneeded_outputs(node);
			next_us = now_us;
		} else if (input->state == INPUT_OPEN) {
			next_us = time_earlier(next_us, input->deadline_us);
		}
	}
	return next_us;
}

uint64_t master_io_run(struct master *master, uint64_t now_us)
{
	uint64_t next_us = run_strobe(master, now_us);

	for (uint8_t mac_id = 0; mac_id < MASTER_NODES; mac_id++) {
		struct master_node *node = &master->nodes[mac_id];

		if (node->silent)
			continue;
		next_us = time_earlier(next_us, watch_inputs(node, now_us));
		if (!node->producer.period_us)
			continue;
		if (take_turn(master, &node->producer, now_us))
			send_outputs(master, mac_id);
		next_us = time_earlier(next_us, node->producer.next_us);
	}
	return next_us;
}
