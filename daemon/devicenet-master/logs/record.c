#include "devicenet-master/logs/record.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"
#define LONGEST_DECIMAL 24

const char *record_word(char **rest)
{
	char *word = *rest + strspn(*rest, RECORD_BLANKS);

	*rest = word + strcspn(word, RECORD_BLANKS);
	if (**rest)
		*(*rest)++ = '\0';
	return word;
}

bool record_take_bytes(struct log_record *record, char **rest, uint32_t count, int base)
{
	struct can_frame *frame = &record->frame;

	/* In classic CAN, the length codes 9 to 15 also mean 8 bytes. */
	while (frame->can_dlc < count && frame->can_dlc < CAN_MAX_DLEN) {
		const char *word = record_word(rest);
		uint32_t byte;

		/* One hex digit is a byte that the end of the file has cut. */
		if ((base == 16 && strlen(word) != 2) ||
		    !record_integer(word, base, UINT8_MAX, &byte))
			return false;
		frame->data[frame->can_dlc++] = (uint8_t)byte;
	}
	return true;
}

bool record_integer(const char *word, int base, uint32_t max, uint32_t *integer)
{
	const unsigned long long number = strtoull(word, NULL, base);

	if (!*word || word[strspn(word, base == 16 ? DIGITS "ABCDEFabcdef" : DIGITS)] ||
	    number > max)
		return false;
	*integer = (uint32_t)number;
	return true;
}

bool record_decimal(const char *word, double *number)
{
	const size_t length = strspn(word, DIGITS ".");
	char *end;

	*number = strtod(word, &end);
	return length > 0 && length <= LONGEST_DECIMAL && end == word + length && !*end;
}

bool record_set_id(struct log_record *record, uint32_t id, bool is_extended)
{
	record->frame.can_id |= id | (is_extended ? CAN_EFF_FLAG : 0);
	return id <= (is_extended ? CAN_EFF_MASK : CAN_SFF_MASK);
}

void record_set_seconds(struct log_record *record, double seconds)
{
	snprintf(record->time, sizeof(record->time), "%.6f", seconds);
}

bool record_set_channel(struct log_record *record, const char *name)
{
	return (size_t)snprintf(record->channel, sizeof(record->channel), "%s", name) <
	       sizeof(record->channel);
}
