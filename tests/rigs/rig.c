#include "rigs/rig.h"

#include "common/message/problem.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define START_US 1000000000

struct rig rig;

static _Alignas(max_align_t) unsigned char node_memory[DN_NODE_SIZE];

static void host_send(void *context, const struct dn_frame *frame, uint64_t expires_us)
{
	(void)context;
	assert_true(expires_us > rig.now_us);
	assert_true(rig.sent_count - rig.taken_count < RIG_QUEUE);
	rig.sent[rig.sent_count++ % RIG_QUEUE] = *frame;
}

static void host_save(void *context, const uint8_t *bytes, size_t size)
{
	(void)context;
	assert_false(rig.saving);
	rig.saving = true;
	rig.saves++;
	rig.unsaved.size = size;
	memcpy(rig.unsaved.bytes, bytes, size);
}

static void host_notify(void *context, enum dn_event event, unsigned instance)
{
	(void)context;
	(void)instance;
	rig.events[event]++;
}

static const struct dn_host host = { host_send, host_save, host_notify, NULL };

static void end_save(bool success)
{
	assert_true(rig.saving);
	rig.saving = false;
	if (success)
		rig.saved = rig.unsaved;
	rig.deadline_us = dn_node_saved(rig.slave, success, rig.now_us);
}

/* Does what the bus and the disk owe the node. Returns false if that was nothing. */
static bool settle_once(void)
{
	if (rig.saving && !rig.slow_disk) {
		end_save(true);
		return true;
	}
	if (rig.confirmed_count == rig.sent_count)
		return false;
	if (!rig.unacknowledged)
		dn_node_sent(rig.slave, &rig.sent[rig.confirmed_count % RIG_QUEUE], rig.now_us);
	rig.confirmed_count++;
	return true;
}

void rig_run(void)
{
	do
		rig.deadline_us = rig.node ? node_run(rig.node, rig.now_us)
		                           : dn_node_run(rig.slave, rig.now_us);
	while (settle_once());
	assert_true(rig.deadline_us > rig.now_us);
	if (rig.node)
		rig.node->starter.notices = 0;
}

void rig_finish_save(bool success)
{
	end_save(success);
	rig_run();
}

void rig_bus(enum dn_bus_state bus)
{
	dn_node_bus_changed(rig.slave, bus, rig.now_us);
	rig_run();
}

/* The node runs only at the deadlines that it has asked for, so a missing one fails a test. */
void rig_wait_us(uint64_t duration_us)
{
	const uint64_t until_us = rig.now_us + duration_us;

	while (rig.deadline_us <= until_us) {
		rig.now_us = rig.deadline_us;
		rig_run();
	}
	rig.now_us = until_us;
}

void rig_wait_ms(uint64_t duration_ms)
{
	rig_wait_us(duration_ms * 1000);
}

static void power_off(void)
{
	free(rig.node);
	config_free(rig.config);
	rig = (struct rig){
		.now_us = START_US,
		.saved = rig.saved,
		.unacknowledged = rig.unacknowledged,
	};
}

int rig_teardown(void **state)
{
	(void)state;
	power_off();
	rig = (struct rig){ 0 };
	return 0;
}

void rig_start_device(struct dn_config config, const struct cip_device *device, void *context)
{
	power_off();
	config.saved = rig.saved.bytes;
	config.saved_size = rig.saved.size;
	rig.slave = dn_node_init(node_memory, &config, device, context, &host, rig.now_us);
	assert_non_null(rig.slave);
	rig_bus(DN_BUS_UP);
}

void rig_start_node(const char *keys)
{
	struct settings *settings;
	struct problem problem;
	char text[4 * RIG_TEXT];

	power_off();
	snprintf(text, sizeof(text), "bus = { interface = \"can0\"; }; nodes = ({ %s });", keys);
	settings = settings_parse("rig", text, strlen(text), &problem);
	rig.config = settings ? config_from_settings(settings, "rig", &problem) : NULL;
	settings_free(settings);
	if (!rig.config) {
		fail_msg("%s", problem.text);
		return;
	}
	rig.node = preview_new_node(&rig.config->nodes[0], &host, &rig.saved, rig.now_us);
	assert_non_null(rig.node);
	rig.slave = rig.node->slave;
	rig_bus(DN_BUS_UP);
}

void rig_go_on_line(void)
{
	rig_wait_ms(2000);
	assert_int_equal(dn_node_status(rig.slave).state, DN_ON_LINE);
	rig_drop_frames();
}

void rig_start_micro2(const char *keys)
{
	char text[RIG_TEXT];

	snprintf(text, sizeof(text),
	         "mac_id = 2; profile = \"benshaw-micro2\"; backend = { type = \"sim\"; }; %s",
	         keys);
	rig_start_node(text);
	rig_go_on_line();
	EXCHANGE("416#004B03010100", "413#00CB00");
	ASK("10 05 01 09 00 00", "90 00 00"); /* no watchdog, so that a test may take its time */
}

static size_t parse_hex(const char *text, uint8_t *bytes)
{
	size_t size = 0;

	for (text += strspn(text, " "); *text != '\0'; text += 2 + strspn(text + 2, " ")) {
		const char pair[] = { text[0], text[1], '\0' };

		bytes[size++] = (uint8_t)strtoul(pair, NULL, 16);
	}
	return size;
}

/* As the daemon does it, which skips the run after most polls. */
static void send_frame(const struct dn_frame *frame)
{
	const uint64_t deadline_us = dn_node_receive(rig.slave, frame, rig.now_us);

	if (deadline_us < rig.deadline_us)
		rig.deadline_us = deadline_us;
	if ((rig.node && node_is_stirred(rig.node)) || rig.saving ||
	    dn_node_status(rig.slave).state == DN_CHECKING)
		rig_run();
}

void rig_send(const char *frame)
{
	struct dn_frame parsed = { .id = (uint16_t)strtoul(frame, NULL, 16) };

	parsed.size = (uint8_t)parse_hex(strchr(frame, '#') + 1, parsed.data);
	send_frame(&parsed);
}

static const struct dn_frame *take(void)
{
	return rig.taken_count < rig.sent_count ? &rig.sent[rig.taken_count++ % RIG_QUEUE] : NULL;
}

const char *rig_next(void)
{
	const struct dn_frame *frame = take();
	static char text[32];

	if (!frame)
		return "nothing";
	snprintf(text, sizeof(text), "%03X#", frame->id);
	for (size_t i = 0; i < frame->size; i++)
		snprintf(text + 4 + 2 * i, 3, "%02X", frame->data[i]);
	return text;
}

void rig_drop_frames(void)
{
	rig.taken_count = rig.sent_count;
}

static void send_explicit(uint8_t header, int fragment_byte, const uint8_t *data, size_t size)
{
	struct dn_frame frame = { 0x414, 1, { header } };

	if (fragment_byte >= 0)
		frame.data[frame.size++] = (uint8_t)fragment_byte;
	memcpy(frame.data + frame.size, data, size);
	frame.size = (uint8_t)(frame.size + size);
	send_frame(&frame);
}

/* Written apart from lib/devicenet/fragment.c, so that each checks the other. */
static void send_request(const uint8_t *body, size_t size)
{
	char ack[16];

	if (size <= 7) {
		send_explicit(0x00, -1, body, size);
		return;
	}
	for (size_t sent = 0; sent < size; sent += 6) {
		const bool last = size - sent <= 6;
		const int count = (int)(sent / 6);
		const int type = last ? 0x80 : 0x40;

		send_explicit(0x80, count == 0 ? 0 : type | count, body + sent,
		              last ? size - sent : 6);
		snprintf(ack, sizeof(ack), "413#80%02X00", (uint8_t)(0xC0 | count));
		EXPECT(ack);
	}
}

const char *rig_ask(const char *format, ...)
{
	static char text[RIG_TEXT];
	uint8_t body[RIG_TEXT / 2];
	size_t length = 0;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	send_request(body, parse_hex(text, body));

	for (const struct dn_frame *frame; (frame = take());) {
		const bool fragmented = frame->data[0] == 0x80;

		assert_int_equal(frame->id, 0x413);
		for (size_t i = fragmented ? 2 : 1; i < frame->size; i++)
			length += (size_t)snprintf(text + length, 4, " %02X", frame->data[i]);
		if (fragmented)
			send_explicit(0x80, 0xC0 | frame->data[1], (const uint8_t[]){ 0 }, 1);
		if (!fragmented || frame->data[1] >= 0x80)
			return text + 1;
	}
	return "nothing";
}

uint32_t rig_get(unsigned class_id, unsigned instance, unsigned attribute)
{
	const char *reply = rig_ask("0E %02X %02X %02X", class_id, instance, attribute);
	uint8_t bytes[RIG_TEXT / 2];
	uint32_t value = 0;

	if (strncmp(reply, "8E ", 3) != 0)
		fail_msg("Get %02X/%u/%u: %s", class_id, instance, attribute, reply);
	for (size_t size = parse_hex(reply, bytes); size > 1; size--)
		value = value << 8 | bytes[size - 1];
	return value;
}

void rig_set(unsigned class_id, unsigned instance, unsigned attribute, unsigned size, int32_t value)
{
	const char *reply = rig_ask(
		size == 1 ? "10 %02X %02X %02X %02X" : "10 %02X %02X %02X %02X %02X", class_id,
		instance, attribute, (uint8_t)value, (uint8_t)((uint32_t)value >> 8));

	if (strncmp(reply, "90", 2) != 0)
		fail_msg("Set %02X/%u/%u to %d: %s", class_id, instance, attribute, value, reply);
}

void rig_open_poll(unsigned rate_ms)
{
	ASK("4B 03 01 02 00", "CB 00");
	rig_set(0x05, 2, 9, 2, (int32_t)rate_ms);
}

unsigned rig_poll(unsigned output)
{
	const struct dn_frame *answer;

	send_frame(&(struct dn_frame){ 0x415, 1, { (uint8_t)output } });
	answer = take();
	if (!answer || answer->id != 0x3C2 || answer->size != 1) {
		fail_msg("the poll got no one-byte answer");
		return 0;
	}
	return answer->data[0];
}

unsigned rig_poll_for(unsigned output, unsigned duration_ms)
{
	for (unsigned elapsed_ms = 0; elapsed_ms < duration_ms; elapsed_ms += 50) {
		rig_poll(output);
		rig_wait_ms(50);
	}
	return rig_poll(output);
}
