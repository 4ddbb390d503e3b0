#include "rigs/master_rig.h"
#include "time/compare.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define LATENCY_US 100

static struct phrase frame_text(const struct dn_frame *frame)
{
	struct phrase text = phrase_of("%03X#", frame->id);

	for (size_t i = 0; i < frame->size; i++)
		phrase_add(&text, "%02X", frame->data[i]);
	return text;
}

static void enqueue(struct master_rig *rig, const struct dn_frame *frame, uint64_t delay_us)
{
	size_t place = rig->inbox_count++;

	assert_true(place < MASTER_RIG_FRAMES);
	for (; place > 0 && rig->inbox[place - 1].time_us > rig->now_us + delay_us; place--)
		rig->inbox[place] = rig->inbox[place - 1];
	rig->inbox[place] = (struct master_rig_frame){ *frame, rig->now_us + delay_us };
}

void master_rig_deliver(struct master_rig *rig, const char *text, uint64_t delay_us)
{
	struct dn_frame frame = { .id = (uint16_t)strtoul(text, NULL, 16) };

	for (text += strlen("42B#"); *text; text += 2)
		frame.data[frame.size++] =
			(uint8_t)strtoul((char[]){ text[0], text[1], '\0' }, NULL, 16);
	enqueue(rig, &frame, delay_us);
}

static uint64_t port_now_us(struct master_port *port)
{
	return ((struct master_rig *)port)->now_us;
}

static enum can_sent port_send(struct master_port *port, const struct dn_frame *frame)
{
	struct master_rig *rig = (struct master_rig *)port;

	if (rig->jammed)
		return CAN_SENT_BUSY;
	assert_true(rig->sent_count < MASTER_RIG_FRAMES);
	rig->sent[rig->sent_count++] = (struct master_rig_frame){ *frame, rig->now_us };
	for (size_t i = 0; i < MASTER_NODES; i++)
		if (rig->nodes[i])
			dn_node_receive(rig->nodes[i], frame, rig->now_us);
	if (!rig->dialogue)
		return CAN_SENT;
	assert_string_equal(frame_text(frame).text, *rig->dialogue ? *rig->dialogue : "nothing");
	while (*++rig->dialogue && **rig->dialogue == '<')
		master_rig_deliver(rig, *rig->dialogue + 2, LATENCY_US);
	return CAN_SENT;
}

static enum can_received port_receive(struct master_port *port, struct dn_frame *frame,
                                      uint64_t deadline_us)
{
	struct master_rig *rig = (struct master_rig *)port;

	for (;;) {
		uint64_t next_us = deadline_us;

		for (size_t i = 0; i < MASTER_NODES; i++)
			if (rig->nodes[i])
				next_us = time_earlier(next_us,
				                       dn_node_run(rig->nodes[i], rig->now_us));
		if (!port->interruption && rig->now_us >= rig->interrupt_us) {
			port->interruption = "interrupted";
			return CAN_RECEIVED_NOTHING;
		}
		if (rig->inbox_count > 0 && rig->inbox[0].time_us <= rig->now_us)
			break;
		if (rig->now_us >= deadline_us)
			return CAN_RECEIVED_NOTHING;
		if (rig->inbox_count > 0)
			next_us = time_earlier(next_us, rig->inbox[0].time_us);
		if (!port->interruption)
			next_us = time_earlier(next_us, rig->interrupt_us);
		assert_true(next_us != MASTER_NEVER);
		rig->now_us = next_us;
	}
	*frame = rig->inbox[0].frame;
	memmove(rig->inbox, rig->inbox + 1, --rig->inbox_count * sizeof(rig->inbox[0]));
	return CAN_RECEIVED_DATA;
}

int master_rig_setup(void **state)
{
	struct master_rig *rig = calloc(1, sizeof(*rig));

	if (!rig)
		return -1;
	rig->port = (struct master_port){ port_now_us, port_send, port_receive, NULL };
	rig->interrupt_us = MASTER_NEVER;
	rig->out = open_memstream(&rig->output, &rig->output_size);
	*state = rig;
	return 0;
}

int master_rig_teardown(void **state)
{
	struct master_rig *rig = *state;
	const char *unsent = rig->dialogue ? *rig->dialogue : NULL;

	if (unsent)
		print_error("the master never sent %s\n", unsent);
	for (size_t i = 0; i < MASTER_NODES; i++)
		free(rig->nodes[i]);
	fclose(rig->out);
	free(rig->output);
	free(rig);
	return unsent ? -1 : 0;
}

static void node_send(void *context, const struct dn_frame *frame, uint64_t expires_us)
{
	(void)expires_us;
	enqueue(context, frame, LATENCY_US);
}

void master_rig_add_node(struct master_rig *rig, const struct dn_config *config,
                         const struct cip_device *device, void *context)
{
	const struct dn_host host = { .send = node_send, .context = rig };
	struct dn_config quick = *config;
	struct dn_node *node;

	quick.quick_connect = true;
	node = dn_node_init(malloc(DN_NODE_SIZE), &quick, device, context, &host, rig->now_us);
	assert_non_null(node);
	rig->nodes[config->mac_id] = node;
	dn_node_bus_changed(node, DN_BUS_UP, rig->now_us);
	dn_node_run(node, rig->now_us);
	dn_node_sent(node, &rig->inbox[rig->inbox_count - 1].frame, rig->now_us);
}

void master_rig_start(struct master_rig *rig)
{
	const struct master_settings settings = { .quick = true,
		                                  .timeout_us = MASTER_RIG_TIMEOUT_US,
		                                  .route = MASTER_GROUP2_ONLY };

	client_start(&rig->client, &rig->port, &settings);
	assert_int_equal(rig->client.halt, CLIENT_RUNNING);
	rig->sent_count = 0;
}

struct master_rig *master_rig_talk(void **state, enum master_route route,
                                   const char *const *dialogue)
{
	struct master_rig *rig = *state;

	master_rig_start(rig);
	for (size_t i = 0; i < MASTER_NODES; i++)
		rig->client.master.nodes[i].route = route;
	rig->dialogue = dialogue;
	return rig;
}

bool master_rig_run(struct master_rig *rig, const char *text)
{
	struct script script = { .sheet = rig->sheet };
	struct problem problem;
	bool passed;

	if (!script_parse(&script, "t.dns", text, &problem))
		fail_msg("%s", problem.text);
	passed = script_run(&script, &rig->client, rig->out, rig->out);
	script_free(&script);
	return passed;
}

const char *master_rig_output(struct master_rig *rig)
{
	fflush(rig->out);
	return rig->output;
}

size_t master_rig_count(const struct master_rig *rig, const char *prefix)
{
	size_t count = 0;

	for (size_t i = 0; i < rig->sent_count; i++)
		count += strncmp(frame_text(&rig->sent[i].frame).text, prefix, strlen(prefix)) == 0;
	return count;
}
