/* The master among nodes that answer anything. It must come to an end, and hold no UCMM connection.
 */
#include <stdlib.h>

#include "devicenet-master/commands/scan.h"
#include "fuzz/fuzz.h"

#define NODE 5
#define TIMEOUT_US 100000
#define MOST_STEPS 100000

struct noisy_bus {
	struct master_port port;
	struct cip_reader input;
	uint64_t now_us;
	unsigned steps;
};

static uint64_t now_us(struct master_port *port)
{
	return ((struct noisy_bus *)port)->now_us;
}

static enum can_sent take_frame(struct master_port *port, const struct dn_frame *frame)
{
	(void)port;
	if (frame->size > DN_FRAME_DATA || frame->id >= DN_ID_FAULTED_RESPONSE)
		abort();
	return CAN_SENT;
}

/* A byte chooses the identifier and the size, or silence. The frame's data follows it. */
static enum can_received give_frame(struct master_port *port, struct dn_frame *frame,
                                    uint64_t deadline_us)
{
	static const uint16_t ids[] = { 0x745, 0x705, 0x42B, 0x3C5, 0x345, 0x105, 0x789, 0x406 };
	struct noisy_bus *bus = (struct noisy_bus *)port;
	const uint8_t head = deadline_us > bus->now_us ? cip_read_u8(&bus->input) : 0;

	if (++bus->steps > MOST_STEPS + 16 * bus->input.left)
		abort();
	if (!(head & 0x80)) {
		if (deadline_us == MASTER_NEVER)
			abort();
		bus->now_us = deadline_us > bus->now_us ? deadline_us : bus->now_us;
		return CAN_RECEIVED_NOTHING;
	}
	*frame = (struct dn_frame){ .id = ids[head >> 4 & 7], .size = (head & 0x0F) % 9 };
	for (size_t i = 0; i < frame->size; i++)
		frame->data[i] = cip_read_u8(&bus->input);
	return CAN_RECEIVED_DATA;
}

void fuzz_answers(struct cip_reader input)
{
	static struct client client;
	static struct scan scan;
	const uint8_t choices = cip_read_u8(&input);
	const struct master_settings settings = { .quick = true,
		                                  .timeout_us = TIMEOUT_US,
		                                  .route = choices & 3 };
	const struct io_plan plan = { .choice = choices & 4 ? DN_CHOICE_COS : DN_CHOICE_POLL,
		                      .period_us = TIMEOUT_US,
		                      .takes_short_inputs = choices & 8 };
	struct noisy_bus bus = { { now_us, take_frame, give_frame, NULL }, { 0 }, 0, 0 };
	struct io_sizes sizes;

	client = (struct client){ .loss_expected = UINT64_MAX };
	client_start(&client, &bus.port, &settings);
	bus.input = input;
	if (choices & 16)
		scan_run(&scan, &client, NODE_BIT(NODE), TIMEOUT_US / 4);
	else if (client_prepare_io(&client, NODE_BIT(NODE), &plan, &sizes))
		client_establish_io(&client, NODE_BIT(NODE), &plan, &sizes);
	client_wait_until(&client, bus.now_us + TIMEOUT_US);
	fuzz_check_printable(client_failure(&client, NODE).text);
	client_finish(&client);
	if (master_uses_ucmm(&client.master.nodes[NODE]))
		abort();
}
