/*
 * Frames and time into a node. Most events are well-formed requests and polls with arbitrary
 * contents, since arbitrary frames would seldom get past the connections to a profile.
 */
#include "fuzz/fuzz.h"

#include "cip/assembly.h"
#include "cip/codes.h"
#include "devicenet/fragment.h"
#include "devicenet/protocol.h"
#include "devicenetd/offline/preview.h"
#include "time/compare.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#define MASTER 0
#define MOST_UNCONFIRMED 256
#define MOST_WAKE_UPS 50 /* in one wait, which then ends early */

struct bench {
	const struct node_config *config;
	struct node *node;
	struct cip_reader events;
	uint64_t now_us, deadline_us;
	struct dn_frame unconfirmed[MOST_UNCONFIRMED];
	size_t unconfirmed_count;
	bool saving, disk_is_slow;
	uint8_t client; /* 1 + the MAC ID that asks over UCMM, or 0 for the predefined connection */
	struct cip_image unsaved, saved;
};

static void check_frame(const struct dn_frame *frame, struct dn_status status)
{
	const bool is_check = frame->id == dn_group2_id(DN_MSG_DUPLICATE_MAC, status.mac_id);

	assert(frame->size <= DN_FRAME_DATA);
	if (frame->id == DN_ID_FAULTED_RESPONSE) {
		assert(status.state == DN_DUPLICATE_MAC);
		return;
	}
	assert(status.state == DN_ON_LINE || (status.state == DN_CHECKING && is_check));
	if (is_check)
		assert(frame->size == DN_DUPLICATE_MAC_SIZE);
	else if (dn_is_group2(frame->id) || dn_is_group3(frame->id))
		assert((dn_is_group2(frame->id)
		                ? frame->id == dn_group2_id(DN_MSG_EXPLICIT_RESPONSE, status.mac_id)
		                : dn_group3_mac_id(frame->id) == status.mac_id) &&
		       frame->size >= 2 &&
		       (frame->data[0] & DN_HEADER_FRAGMENTED || frame->data[1] & CIP_RESPONSE));
	else
		assert(frame->id == dn_group1_id(DN_MSG_POLL_RESPONSE, status.mac_id) ||
		       frame->id == dn_group1_id(DN_MSG_STROBE_RESPONSE, status.mac_id) ||
		       frame->id == dn_group1_id(DN_MSG_CHANGE_DATA, status.mac_id));
}

static void on_send(void *context, const struct dn_frame *frame, uint64_t expires_us)
{
	struct bench *bench = context;

	check_frame(frame, dn_node_status(bench->node->slave));
	assert(expires_us > bench->now_us && bench->unconfirmed_count < MOST_UNCONFIRMED);
	bench->unconfirmed[bench->unconfirmed_count++] = *frame;
}

static void on_save(void *context, const uint8_t *bytes, size_t size)
{
	struct bench *bench = context;
	struct cip_store store;
	const bool is_image = cip_store_load(&store, bytes, size);

	assert(is_image && !bench->saving);
	bench->saving = true;
	bench->unsaved = store.kept;
}

static void end_save(struct bench *bench, bool success)
{
	bench->saving = false;
	if (success)
		bench->saved = bench->unsaved;
	dn_node_saved(bench->node->slave, success, bench->now_us);
}

static void settle(struct bench *bench)
{
	for (;;) {
		bench->deadline_us = node_run(bench->node, bench->now_us);
		if (bench->saving && !bench->disk_is_slow)
			end_save(bench, true);
		else if (bench->unconfirmed_count == 0)
			break;
		while (bench->unconfirmed_count > 0) {
			const struct dn_frame frame =
				bench->unconfirmed[--bench->unconfirmed_count];

			dn_node_sent(bench->node->slave, &frame, bench->now_us);
		}
	}
	assert(bench->deadline_us > bench->now_us); /* or the daemon would spin */
}

static void wait_us(struct bench *bench, uint64_t duration_us)
{
	const uint64_t until_us = bench->now_us + duration_us;

	for (int i = 0; i < MOST_WAKE_UPS && bench->now_us < until_us; i++) {
		bench->now_us = time_earlier(bench->deadline_us, until_us);
		settle(bench);
	}
}

static void deliver(struct bench *bench, uint16_t id, const uint8_t *data, size_t size)
{
	struct dn_frame frame = { .id = id, .size = (uint8_t)size };

	memcpy(frame.data, data, size);
	dn_node_receive(bench->node->slave, &frame, bench->now_us);
	settle(bench);
}

static uint16_t id_of(const struct bench *bench, enum dn_group2_message message)
{
	const uint8_t mac_id = dn_node_status(bench->node->slave).mac_id;

	if (bench->client && message == DN_MSG_EXPLICIT_REQUEST)
		return dn_group3_id(0, bench->client - 1);
	return dn_group2_id(message, message == DN_MSG_STROBE_COMMAND ? MASTER : mac_id);
}

/* In fragments if need be. */
static void send_message(struct bench *bench, enum dn_group2_message message, const uint8_t *data,
                         size_t size)
{
	const bool is_explicit = message != DN_MSG_POLL_COMMAND;
	const bool fits = size + is_explicit <= DN_FRAME_DATA;
	const uint8_t header = dn_is_group3(id_of(bench, message))
	                               ? dn_node_status(bench->node->slave).mac_id
	                               : MASTER;
	bool last = fits;
	size_t index = 0;

	do {
		uint8_t bytes[DN_FRAME_DATA];
		struct cip_writer frame = { .data = bytes, .capacity = sizeof(bytes) };

		if (is_explicit)
			cip_write_u8(&frame, fits ? header : header | DN_HEADER_FRAGMENTED);
		if (fits)
			cip_write_bytes(&frame, data, size);
		else
			last = dn_write_fragment(&frame, data, size,
			                         is_explicit ? DN_EXPLICIT_CHUNK : DN_IO_CHUNK,
			                         index++);
		deliver(bench, id_of(bench, message), bytes, frame.size);
	} while (!last);
}

static void request(struct bench *bench, uint8_t service, uint16_t class_id, uint16_t instance,
                    const uint8_t *data, size_t size)
{
	const enum dn_body_format format = bench->config->node.body_format;
	uint8_t bytes[5 + UINT8_MAX];
	struct cip_writer body = { .data = bytes, .capacity = sizeof(bytes) };

	cip_write_u8(&body, service);
	cip_write_uint(&body, class_id, format == DN_BODY_16_16 || format == DN_BODY_16_8 ? 2 : 1);
	cip_write_uint(&body, instance, format == DN_BODY_16_16 || format == DN_BODY_8_16 ? 2 : 1);
	cip_write_bytes(&body, data, size);
	send_message(bench, DN_MSG_EXPLICIT_REQUEST, bytes, body.size);
}

static void allocate(struct bench *bench, uint8_t choice)
{
	const uint8_t body[] = { DN_ALLOCATE, CIP_CLASS_DEVICENET, 1, choice, MASTER };

	send_message(bench, DN_MSG_UNCONNECTED_REQUEST, body, sizeof(body));
}

static void set_packet_rate(struct bench *bench, uint8_t instance, uint16_t rate_ms)
{
	const uint8_t data[] = { 9, (uint8_t)rate_ms, (uint8_t)(rate_ms >> 8) };

	request(bench, CIP_SET_ATTRIBUTE_SINGLE, CIP_CLASS_CONNECTION, instance, data,
	        sizeof(data));
}

static void power_up(struct bench *bench)
{
	const struct dn_host host = { .send = on_send, .save = on_save, .context = bench };

	free(bench->node);
	bench->saving = false;
	bench->client = 0;
	bench->node = preview_new_node(bench->config, &host, &bench->saved, bench->now_us);
	assert(bench->node);
	dn_node_bus_changed(bench->node->slave, DN_BUS_UP, bench->now_us);
	settle(bench);
	wait_us(bench, UINT64_C(2) * DN_DUPLICATE_MAC_WAIT_US);
	allocate(bench, DN_CHOICE_EXPLICIT);
}

static uint8_t take(struct bench *bench)
{
	return cip_read_u8(&bench->events);
}

static size_t take_bytes(struct bench *bench, uint8_t *bytes, size_t size)
{
	for (size_t i = 0; i < size; i++)
		bytes[i] = take(bench);
	return size;
}

/* To one of the profile's objects, or to any. */
static void take_request(struct bench *bench, uint8_t service, size_t size)
{
	const struct cip_device *device = &bench->config->profile->device;
	const uint8_t which = take(bench);
	const uint16_t class_id = which & 0x80 && device->object_count > 0
	                                  ? device->objects[which % device->object_count].class_id
	                                  : which;
	const uint8_t instance = take(bench);
	uint8_t data[UINT8_MAX];

	request(bench, service, class_id, instance & 0xC0 ? instance - 0x3F : 1, data,
	        take_bytes(bench, data, size));
}

static void take_poll(struct bench *bench)
{
	const struct cip_assembly *output = cip_find_assembly(&bench->config->profile->device,
	                                                      bench->config->node.output_assembly);
	uint8_t data[UINT8_MAX];

	send_message(bench, DN_MSG_POLL_COMMAND, data,
	             take_bytes(bench, data, output ? output->size : 0));
}

static void take_frame(struct bench *bench, uint16_t id)
{
	uint8_t data[DN_FRAME_DATA];

	deliver(bench, id, data, take_bytes(bench, data, take(bench) % (DN_FRAME_DATA + 1U)));
}

static void take_connection(struct bench *bench, uint8_t detail)
{
	static const uint8_t choices[] = { DN_CHOICE_POLL, DN_CHOICE_STROBE, DN_CHOICE_COS,
		                           DN_CHOICE_CYCLIC };
	const uint16_t rate_ms = take(bench) * 20U;

	allocate(bench, (uint8_t)(choices[detail % 4] | (detail & 4 ? DN_CHOICE_NO_ACKS : 0)));
	set_packet_rate(bench, MIN(DN_INSTANCE_POLL + detail % 4, DN_INSTANCE_CHANGE), rate_ms);
}

static void take_accident(struct bench *bench, uint8_t detail)
{
	if (detail <= DN_BUS_OFF) {
		dn_node_bus_changed(bench->node->slave, detail, bench->now_us);
	} else if (detail == DN_BUS_OFF + 1) {
		power_up(bench);
	} else if (detail < 8) {
		bench->disk_is_slow = detail & 1;
		if (bench->saving)
			end_save(bench, detail & 2);
	} else if (bench->config->backend == BACKEND_SIM) {
		sim_write(&bench->node->sim, POINT_SIM_TRIP, take(bench) % STARTER_CAUSE_COUNT);
	}
	settle(bench);
}

/* Later requests come from this client, which may open or close a connection first. */
static void take_client(struct bench *bench, uint8_t detail)
{
	const uint8_t mac_id = dn_node_status(bench->node->slave).mac_id;
	const uint8_t opens[] = { mac_id, DN_OPEN, (uint8_t)bench->config->node.body_format, 0x30 };
	const uint8_t closes[] = { mac_id, DN_CLOSE, DN_UCMM_FIRST_INSTANCE + detail % 8, 0 };

	bench->client = detail % 8;
	if (bench->client && detail & 8)
		deliver(bench, dn_group3_id(DN_MSG_UCMM_REQUEST, bench->client - 1),
		        take(bench) & 3 ? opens : closes, sizeof(opens));
}

/* Faults the node, and then sends a request of the offline set that may name it. */
static void take_rival(struct bench *bench, uint8_t detail)
{
	const struct cip_identity *identity = &bench->config->node.identity;
	uint8_t bytes[DN_FRAME_DATA] = { DN_DUPLICATE_MAC_RESPONSE };
	struct cip_writer request = { .data = bytes, .capacity = sizeof(bytes) };

	deliver(bench, id_of(bench, DN_MSG_DUPLICATE_MAC), bytes, DN_DUPLICATE_MAC_SIZE);
	cip_write_u8(&request, take(bench));
	cip_write_u8(&request, DN_WHO + detail % 4);
	cip_write_u16(&request, detail & 4 ? identity->vendor_id : take(bench));
	cip_write_uint(&request, identity->serial_number, 4);
	deliver(bench, DN_ID_FAULTED_REQUEST, bytes, detail & 8 ? sizeof(bytes) : 2U + detail % 2);
}

static void take_event(struct bench *bench)
{
	const uint8_t event = take(bench);
	const uint8_t detail = event >> 4;

	switch (event & 0xF) {
	case 0:
		take_frame(bench, cip_read_u16(&bench->events) & 0x7FF);
		break;
	case 1:
		take_client(bench, detail);
		break;
	case 2:
		take_frame(bench, id_of(bench, detail & 7));
		break;
	case 3:
		take_rival(bench, detail);
		break;
	case 4:
		take_request(bench, CIP_GET_ATTRIBUTE_SINGLE, 1);
		break;
	case 5:
	case 6:
	case 7:
		take_request(bench, CIP_SET_ATTRIBUTE_SINGLE, detail < 15 ? detail : take(bench));
		break;
	case 8:
		take_request(bench, take(bench), detail);
		break;
	case 9:
		take_connection(bench, detail);
		break;
	case 10:
		take_accident(bench, detail);
		break;
	case 11:
	case 12:
		wait_us(bench, UINT64_C(500) << detail);
		break;
	default:
		take_poll(bench);
	}
}

void fuzz_drive_node(const struct node_config *config, const struct cip_image *saved,
                     struct cip_reader events)
{
	struct bench bench = { .config = config, .events = events, .now_us = 1000000 };

	if (saved)
		bench.saved = *saved;
	power_up(&bench);
	while (bench.events.left > 0 && !bench.events.overrun)
		take_event(&bench);
	dn_node_shut_down(bench.node->slave, bench.now_us);
	take_poll(&bench); /* which must get no answer */
	free(bench.node);
}

/* The first bytes choose an example, and vary it. */
void fuzz_frames(struct cip_reader input)
{
	struct node_config config = *fuzz_example_node(cip_read_u8(&input));
	const struct cip_device *device = &config.profile->device;
	const uint8_t switches = cip_read_u8(&input);

	config.node.body_format = switches & 3;
	config.node.quick_connect = switches & 4;
	config.node.recover_from_bus_off = switches & 8;
	config.ucmm = switches & 16;
	config.has_change_mask = false;
	for (int i = 0; i < 2; i++) {
		const struct cip_assembly *assembly =
			&device->assemblies[cip_read_u8(&input) % device->assembly_count];

		*(assembly->is_output ? &config.node.output_assembly
		                      : &config.node.input_assembly) = assembly->instance;
	}
	fuzz_drive_node(&config, NULL, input);
}
