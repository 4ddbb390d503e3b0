#include "devicenetd/state/format.h"

#include "devicenetd/state/seal.h"

#include <stdio.h>
#include <string.h>

/* All versions have this header and a CRC, so a newer file is never taken for a damaged one. */
#define HEADER "devicenetd state "

#define TEXT(number) #number
#define FIRST_LINE(version) HEADER TEXT(version) "\n"

static void write_hex(struct cip_writer *text, unsigned value, int digits, const char *after)
{
	char field[16];

	cip_write_bytes(text, field,
	                (size_t)snprintf(field, sizeof(field), "%0*X%s", digits, value, after));
}

size_t state_format(const uint8_t *image, size_t size, char text[STATE_TEXT_SIZE])
{
	struct cip_writer writer = { .data = (uint8_t *)text,
		                     .capacity = STATE_TEXT_SIZE - SEAL_LENGTH - 1 };
	struct cip_reader reader = { .next = image, .left = size };
	const char first_line[] = FIRST_LINE(STATE_FORMAT_VERSION);
	struct cip_record record;

	cip_write_bytes(&writer, first_line, strlen(first_line));
	while (cip_read_record(&reader, &record)) {
		write_hex(&writer, record.key.class_id, 4, " ");
		write_hex(&writer, record.key.instance, 4, " ");
		write_hex(&writer, record.key.attribute, 2, " ");
		for (size_t i = 0; i < record.size; i++)
			write_hex(&writer, record.data[i], 2, "");
		cip_write_u8(&writer, '\n');
	}
	return seal_append(text, writer.size);
}

/* These mark the reader as overrun on any other text than they expect. */
static bool skip(struct cip_reader *text, const char *expected)
{
	const uint8_t *found = cip_read_bytes(text, strlen(expected));

	if (found && memcmp(found, expected, strlen(expected)) != 0)
		text->overrun = true;
	return !text->overrun;
}

static unsigned read_hex(struct cip_reader *text, int digits, const char *after)
{
	static const char alphabet[16] = "0123456789ABCDEF";
	unsigned value = 0;

	while (digits-- > 0) {
		const char *digit = memchr(alphabet, cip_read_u8(text), sizeof(alphabet));

		if (!digit)
			text->overrun = true;
		value = value << 4 | (digit ? (unsigned)(digit - alphabet) : 0);
	}
	skip(text, after);
	return value;
}

static void read_line(struct cip_reader *text, struct cip_writer *image)
{
	uint8_t data[UINT8_MAX];
	struct cip_record record = { .data = data };

	record.key.class_id = (uint16_t)read_hex(text, 4, " ");
	record.key.instance = (uint16_t)read_hex(text, 4, " ");
	record.key.attribute = (uint8_t)read_hex(text, 2, " ");
	while (!text->overrun && text->left > 0 && *text->next != '\n' &&
	       record.size < sizeof(data))
		data[record.size++] = (uint8_t)read_hex(text, 2, "");
	if (skip(text, "\n"))
		cip_write_record(image, &record);
}

enum state_verdict state_parse(const char *text, size_t length, struct cip_image *image)
{
	struct cip_writer writer = { .data = image->bytes, .capacity = sizeof(image->bytes) };
	struct cip_reader body = { .next = (const uint8_t *)text };
	struct cip_reader header;

	image->size = 0;
	if (!seal_is_intact(text, length))
		return STATE_DAMAGED;
	body.left = length - SEAL_LENGTH;
	header = body;
	if (!skip(&header, HEADER))
		return STATE_DAMAGED;
	if (!skip(&body, FIRST_LINE(STATE_FORMAT_VERSION)))
		return STATE_TOO_NEW;

	while (body.left > 0 && !body.overrun)
		read_line(&body, &writer);
	if (body.overrun || writer.overrun)
		return STATE_DAMAGED;
	image->size = writer.size;
	return STATE_GOOD;
}
