#include "rigs/telegram_rig.h"

#include "cip/assembly.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static uint8_t outputs[CIP_MAX_DATA];
static uint8_t inputs[CIP_MAX_DATA];

void telegram_start_with(const char *profile, const char *backend, const char *keys)
{
	io_rig_start("profile = '%s'; %s %s", profile, backend, keys);
	rig_open_poll(0);
	memset(outputs, 0, sizeof(outputs));
}

void telegram_start(const char *profile, const char *keys)
{
	telegram_start_with(profile, "backend = { type = 'sim'; };", keys);
}

void telegram_start_by_hand(const char *profile, const char *family, const char *keys)
{
	telegram_start_with(profile, IO_RIG_BACKEND("sim"), keys);
	starter_attach(&rig.node->starter, family, STARTER_NEVER / 2);
	starter_offer(&rig.node->starter, POINT_SIM_TRIP, 0);
	telegram_status((struct starter_status){ .ready = true });
}

static size_t size_of(uint16_t instance)
{
	return cip_find_assembly(&rig.config->nodes[0].profile->device, instance)->size;
}

/* Leaves what follows the answer, such as a change of state, for the test. */
static const uint8_t *receive_inputs(void)
{
	const size_t size = size_of(rig.config->nodes[0].node.input_assembly);
	const size_t header = size > DN_FRAME_DATA;
	size_t received = 0;

	while (received < size) {
		const struct dn_frame *frame = &rig.sent[rig.taken_count % RIG_QUEUE];

		assert_true(rig.taken_count++ < rig.sent_count);
		assert_int_equal(frame->id, 0x3C2);
		memcpy(inputs + received, frame->data + header, frame->size - header);
		received += frame->size - header;
	}
	assert_int_equal(received, size);
	return inputs;
}

const uint8_t *telegram_again(unsigned after_ms)
{
	rig_wait_ms(after_ms);
	io_rig_send_poll(outputs, size_of(rig.config->nodes[0].node.output_assembly));
	return receive_inputs();
}

const uint8_t *telegram_poll(const char *format, ...)
{
	char text[RIG_TEXT];
	va_list arguments;
	size_t size = 0;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	memset(outputs, 0, sizeof(outputs));
	for (char *next = text; *next != '\0';)
		outputs[size++] = (uint8_t)strtoul(next, &next, 16);
	return telegram_again(0);
}

void telegram_idle(void)
{
	rig_send("415#");
	receive_inputs();
}

void telegram_release(void)
{
	ASK("4C 03 01 02", "CC");
}

const char *telegram_inputs(size_t offset, size_t size)
{
	static char text[3 * CIP_MAX_DATA + 1];

	for (size_t i = 0; i < size; i++)
		snprintf(text + 3 * i, 4, " %02X", inputs[offset + i]);
	return text + 1;
}

void telegram_sim(enum starter_point point, int32_t value)
{
	const struct starter_ask ask = { .client = STARTER_CLIENT_OPERATOR, .now_us = rig.now_us };

	assert_int_equal(starter_write(&rig.node->starter, point, value, ask), STARTER_PENDING);
	rig_run();
}

int32_t telegram_sim_value(enum starter_point point)
{
	return sim_read(&rig.node->sim, point);
}

void telegram_status(struct starter_status status)
{
	starter_report_status(&rig.node->starter, &status, rig.now_us, rig.now_us);
	rig_run();
}

void telegram_report(enum starter_point point, int32_t value)
{
	starter_report(&rig.node->starter, point, value, rig.now_us);
}

void telegram_silence(void)
{
	starter_report_silence(&rig.node->starter, rig.now_us);
	rig_run();
}

struct starter_request telegram_take(void)
{
	for (const struct starter_request *request; (request = io_rig_request());) {
		if (starter_points[request->point].kind > STARTER_KIND_OUTPUT)
			return *request;
		io_rig_answer(STARTER_DONE);
	}
	return (struct starter_request){ .point = POINT_COUNT };
}
