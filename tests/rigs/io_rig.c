#include "rigs/io_rig.h"

#include <stdio.h>
#include <string.h>

#define CHUNK 7

static struct starter_request taken;

void io_rig_start(const char *format, ...)
{
	char keys[3 * RIG_TEXT] = "mac_id = 2; ";
	const size_t length = strlen(keys);
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(keys + length, sizeof(keys) - length, format, arguments);
	va_end(arguments);
	for (char *quote = keys; (quote = strchr(quote, '\''));)
		*quote = '"';
	rig_start_node(keys);
	rig_go_on_line();
	EXCHANGE("416#004B03010100", "413#00CB00");
	ASK("10 05 01 09 00 00", "90 00 00");
}

static void send_poll_frame(const char *prefix, const uint8_t *data, size_t size)
{
	char text[32];
	size_t length = (size_t)snprintf(text, sizeof(text), "415#%s", prefix);

	for (size_t i = 0; i < size; i++)
		length += (size_t)snprintf(text + length, sizeof(text) - length, "%02X", data[i]);
	rig_send(text);
}

void io_rig_send_poll(const uint8_t *output, size_t size)
{
	if (size <= DN_FRAME_DATA)
		send_poll_frame("", output, size);
	for (size_t sent = 0; size > DN_FRAME_DATA && sent < size; sent += CHUNK) {
		const bool last = size - sent <= CHUNK;
		char prefix[3];

		snprintf(prefix, sizeof(prefix), "%02X",
		         (uint8_t)(sent == 0 ? 0 : (last ? 0x80 : 0x40) | sent / CHUNK));
		send_poll_frame(prefix, output + sent, last ? size - sent : CHUNK);
	}
}

int io_rig_poll(const uint8_t *output, size_t size, uint8_t *input)
{
	size_t length = 0;
	size_t skip;

	io_rig_send_poll(output, size);
	if (rig.taken_count == rig.sent_count)
		return -1;
	skip = rig.sent_count - rig.taken_count > 1;
	while (rig.taken_count < rig.sent_count) {
		const struct dn_frame *frame = &rig.sent[rig.taken_count++ % RIG_QUEUE];

		assert_int_equal(frame->id, 0x3C2);
		memcpy(input + length, frame->data + skip, frame->size - skip);
		length += frame->size - skip;
	}
	return (int)length;
}

void io_rig_starter(struct starter_status status)
{
	starter_attach(&rig.node->starter, "test", STARTER_NEVER / 2);
	starter_report_status(&rig.node->starter, &status, rig.now_us, rig.now_us);
	rig_run();
}

const struct starter_request *io_rig_request(void)
{
	return starter_take(&rig.node->starter, &taken, rig.now_us) ? &taken : NULL;
}

const char *io_rig_take(void)
{
	static char text[64];

	if (!io_rig_request())
		return "nothing";
	snprintf(text, sizeof(text), "%s=%d", starter_points[taken.point].name, taken.value);
	return text;
}

void io_rig_finish(enum starter_result result, int32_t value)
{
	starter_finish(&rig.node->starter, &taken, result, value, rig.now_us);
	rig_run();
}

void io_rig_answer(enum starter_result result)
{
	io_rig_finish(result, taken.value);
}

const char *io_rig_serve(void)
{
	static char text[RIG_TEXT];
	size_t length = 0;

	text[0] = '\0';
	for (const char *request; strcmp(request = io_rig_take(), "nothing") != 0;) {
		length += (size_t)snprintf(text + length, sizeof(text) - length, "%s ", request);
		io_rig_answer(STARTER_DONE);
	}
	return text;
}
