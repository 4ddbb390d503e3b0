/* What several targets share. */
#include "fuzz/fuzz.h"

#include "common/file/text_file.h"
#include "common/message/utf8.h"

#include <string.h>

struct cip_reader fuzz_stock_events(void)
{
	static uint8_t bytes[200];
	uint32_t random = 1;

	for (size_t i = 0; i < sizeof(bytes); i++) {
		random = random * 1664525 + 1013904223;
		bytes[i] = (uint8_t)(random >> 24);
	}
	return (struct cip_reader){ .next = bytes, .left = sizeof(bytes) };
}

char *fuzz_text(struct cip_reader input)
{
	struct problem problem = { 0 };
	char *text = text_file_decode(FUZZ_FILE, input.next, input.left, &problem);

	if (!text)
		fuzz_check_refusal(&problem);
	else
		assert(!strchr(text, '\r') && (!text[0] || text[strlen(text) - 1] == '\n'));
	return text;
}

void fuzz_check_refusal(const struct problem *problem)
{
	const char *cause = strstr(problem->text, ": ");

	/* A long path may leave no room for the rest. */
	assert((cause && cause[2]) || strlen(problem->text) == sizeof(problem->text) - 1);
	assert(!strchr(problem->quote, '\n'));
}

void fuzz_check_printable(const char *text)
{
	for (size_t left = strlen(text); left > 0;) {
		uint32_t code = 0;
		const size_t length = utf8_decode(text, left, &code);

		assert(length > 0);
		assert(code == '\n' || (code >= ' ' && code <= '~') || code >= 0xA0);
		text += length;
		left -= length;
	}
}

/* "MODBUS over Serial Line", 6.2.2. */
static uint16_t modbus_crc(const uint8_t *bytes, size_t size)
{
	uint16_t crc = 0xFFFF;

	for (size_t i = 0; i < size; i++) {
		crc = (uint16_t)(crc ^ bytes[i]);
		for (int bit = 0; bit < 8; bit++)
			crc = (uint16_t)(crc >> 1 ^ (crc & 1) * 0xA001);
	}
	return crc;
}

size_t fuzz_seal(uint8_t *frame, size_t size)
{
	const uint16_t crc = modbus_crc(frame, size);

	frame[size] = (uint8_t)crc;
	frame[size + 1] = (uint8_t)(crc >> 8);
	return size + 2;
}

bool fuzz_is_sealed(const uint8_t *frame, size_t size)
{
	return size >= 4 && modbus_crc(frame, size) == 0;
}

FILE *fuzz_output_open(struct fuzz_output *output)
{
	output->file = open_memstream(&output->text, &output->size);
	assert(output->file);
	return output->file;
}

char *fuzz_output_close(struct fuzz_output *output)
{
	fclose(output->file);
	assert(strlen(output->text) == output->size);
	return output->text;
}
