/* Polls running Micro IIs with nothing else around them, for callgrind to count instructions. */
#include "bench/bench.h"

#include "devicenet/protocol.h"
#include "devicenetd/offline/preview.h"
#include "profiles/benshaw-micro2/micro2.h"

#include <stdlib.h>

#define AT_SPEED 0x94

static struct dn_frame answer;

static void keep_answer(void *context, const struct dn_frame *frame, uint64_t expires_us)
{
	(void)context;
	(void)expires_us;
	answer = *frame;
}

static void deliver(struct node *node, struct dn_frame frame, uint64_t now_us)
{
	dn_node_receive(node->slave, &frame, now_us);
	node_run(node, now_us);
}

static struct node *run_up(struct node_config *config, uint8_t mac_id)
{
	const uint16_t request_id = dn_group2_id(DN_MSG_EXPLICIT_REQUEST, mac_id);
	struct node *node;

	config->profile = &micro2_profile;
	config->node = (struct dn_config){ .mac_id = mac_id,
		                           .quick_connect = true,
		                           .io_types = DN_IO_ALL,
		                           .input_assembly = 61,
		                           .output_assembly = 100 };
	node = preview_new_node(config, &(struct dn_host){ .send = keep_answer }, NULL, 0);
	if (!node)
		bench_fail("out of memory");
	dn_node_bus_changed(node->slave, DN_BUS_UP, 0);
	dn_node_sent(node->slave, &answer, 0);
	deliver(node,
	        (struct dn_frame){ dn_group2_id(DN_MSG_UNCONNECTED_REQUEST, mac_id),
	                           6,
	                           { 0, DN_ALLOCATE, 3, 1, 3, 0 } },
	        0);
	deliver(node, (struct dn_frame){ request_id, 7, { 0, 0x10, 5, 2, 9, 0x10, 0x27 } }, 0);
	deliver(node, bench_poll_frame(mac_id, 0), 0);
	deliver(node, bench_poll_frame(mac_id, 1), 0);
	node_run(node, 5000000);
	return node;
}

/* callgrind collects only inside this. */
static __attribute__((noinline)) void counted_polls(struct node **nodes, unsigned count,
                                                    unsigned polls)
{
	for (unsigned i = 0; i < polls; i++) {
		const struct dn_frame frame = bench_poll_frame(1 + i % count, 1);

		answer.data[0] = 0;
		dn_node_receive(nodes[i % count]->slave, &frame, 5000000 + i);
		if (answer.data[0] != AT_SPEED)
			bench_fail("a poll was answered with %02X", answer.data[0]);
	}
}

void bench_polls(char **arguments)
{
	static struct node_config configs[BENCH_NODES];
	const unsigned count = bench_number(arguments[0]);
	struct node *nodes[BENCH_NODES];

	if (count == 0 || count > BENCH_NODES)
		bench_fail("there can be 1 to %d nodes", BENCH_NODES);
	for (unsigned i = 0; i < count; i++)
		nodes[i] = run_up(&configs[i], (uint8_t)(1 + i));
	counted_polls(nodes, count, bench_number(arguments[1]));
	for (unsigned i = 0; i < count; i++)
		free(nodes[i]);
}
