#include "rigs/master_bench.h"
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

static void enqueue(struct master_bench *bench, const struct dn_frame *frame, uint64_t delay_us)
{
	size_t place = bench->inbox_count++;

	assert_true(place < BENCH_FRAMES);
	for (; place > 0 && bench->inbox[place - 1].time_us > bench->now_us + delay_us; place--)
		bench->inbox[place] = bench->inbox[place - 1];
	bench->inbox[place] = (struct bench_frame){ *frame, bench->now_us + delay_us };
}

void master_bench_deliver(struct master_bench *bench, const char *text, uint64_t delay_us)
{
	struct dn_frame frame = { .id = (uint16_t)strtoul(text, NULL, 16) };

	for (text += strlen("42B#"); *text; text += 2)
		frame.data[frame.size++] =
			(uint8_t)strtoul((char[]){ text[0], text[1], '\0' }, NULL, 16);
	enqueue(bench, &frame, delay_us);
}

static uint64_t bench_now_us(struct master_port *port)
{
	return ((struct master_bench *)port)->now_us;
}

static enum can_sent bench_send(struct master_port *port, const struct dn_frame *frame)
{
	struct master_bench *bench = (struct master_bench *)port;

	if (bench->jammed)
		return CAN_SENT_BUSY;
	assert_true(bench->sent_count < BENCH_FRAMES);
	bench->sent[bench->sent_count++] = (struct bench_frame){ *frame, bench->now_us };
	for (size_t i = 0; i < MASTER_NODES; i++)
		if (bench->nodes[i])
			dn_node_receive(bench->nodes[i], frame, bench->now_us);
	if (!bench->dialogue)
		return CAN_SENT;
	assert_string_equal(frame_text(frame).text,
	                    *bench->dialogue ? *bench->dialogue : "nothing");
	while (*++bench->dialogue && **bench->dialogue == '<')
		master_bench_deliver(bench, *bench->dialogue + 2, LATENCY_US);
	return CAN_SENT;
}

static enum can_received bench_receive(struct master_port *port, struct dn_frame *frame,
                                       uint64_t deadline_us)
{
	struct master_bench *bench = (struct master_bench *)port;

	for (;;) {
		uint64_t next_us = deadline_us;

		for (size_t i = 0; i < MASTER_NODES; i++)
			if (bench->nodes[i])
				next_us = time_earlier(next_us,
				                       dn_node_run(bench->nodes[i], bench->now_us));
		if (!port->interruption && bench->now_us >= bench->interrupt_us) {
			port->interruption = "interrupted";
			return CAN_RECEIVED_NOTHING;
		}
		if (bench->inbox_count > 0 && bench->inbox[0].time_us <= bench->now_us)
			break;
		if (bench->now_us >= deadline_us)
			return CAN_RECEIVED_NOTHING;
		if (bench->inbox_count > 0)
			next_us = time_earlier(next_us, bench->inbox[0].time_us);
		if (!port->interruption)
			next_us = time_earlier(next_us, bench->interrupt_us);
		assert_true(next_us != MASTER_NEVER);
		bench->now_us = next_us;
	}
	*frame = bench->inbox[0].frame;
	memmove(bench->inbox, bench->inbox + 1, --bench->inbox_count * sizeof(bench->inbox[0]));
	return CAN_RECEIVED_DATA;
}

int master_bench_setup(void **state)
{
	struct master_bench *bench = calloc(1, sizeof(*bench));

	if (!bench)
		return -1;
	bench->port = (struct master_port){ bench_now_us, bench_send, bench_receive, NULL };
	bench->interrupt_us = MASTER_NEVER;
	bench->out = open_memstream(&bench->output, &bench->output_size);
	*state = bench;
	return 0;
}

int master_bench_teardown(void **state)
{
	struct master_bench *bench = *state;
	const char *unsent = bench->dialogue ? *bench->dialogue : NULL;

	if (unsent)
		print_error("the master never sent %s\n", unsent);
	for (size_t i = 0; i < MASTER_NODES; i++)
		free(bench->nodes[i]);
	fclose(bench->out);
	free(bench->output);
	free(bench);
	return unsent ? -1 : 0;
}

static void node_send(void *context, const struct dn_frame *frame, uint64_t expires_us)
{
	(void)expires_us;
	enqueue(context, frame, LATENCY_US);
}

void master_bench_add_node(struct master_bench *bench, const struct dn_config *config,
                           const struct cip_device *device, void *context)
{
	const struct dn_host host = { .send = node_send, .context = bench };
	struct dn_config quick = *config;
	struct dn_node *node;

	quick.quick_connect = true;
	node = dn_node_init(malloc(DN_NODE_SIZE), &quick, device, context, &host, bench->now_us);
	assert_non_null(node);
	bench->nodes[config->mac_id] = node;
	dn_node_bus_changed(node, DN_BUS_UP, bench->now_us);
	dn_node_run(node, bench->now_us);
	dn_node_sent(node, &bench->inbox[bench->inbox_count - 1].frame, bench->now_us);
}

void master_bench_start(struct master_bench *bench)
{
	const struct master_settings settings = { .quick = true, .timeout_us = BENCH_TIMEOUT_US };

	client_start(&bench->client, &bench->port, &settings);
	assert_int_equal(bench->client.halt, CLIENT_RUNNING);
	bench->sent_count = 0;
}

bool master_bench_run(struct master_bench *bench, const char *text)
{
	struct script script = { .sheet = bench->sheet };
	struct problem problem;
	bool passed;

	if (!script_parse(&script, "t.dns", text, &problem))
		fail_msg("%s", problem.text);
	passed = script_run(&script, &bench->client, bench->out, bench->out);
	script_free(&script);
	return passed;
}

const char *master_bench_output(struct master_bench *bench)
{
	fflush(bench->out);
	return bench->output;
}

size_t master_bench_count(const struct master_bench *bench, const char *prefix)
{
	size_t count = 0;

	for (size_t i = 0; i < bench->sent_count; i++)
		count += strncmp(frame_text(&bench->sent[i].frame).text, prefix, strlen(prefix)) ==
		         0;
	return count;
}
