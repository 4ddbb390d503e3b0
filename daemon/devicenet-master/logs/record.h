/* One line or packet of a log, whatever its format. */
#ifndef DEVICENET_MASTER_LOGS_RECORD_H
#define DEVICENET_MASTER_LOGS_RECORD_H

#include <linux/can.h>
#include <stdbool.h>
#include <stdint.h>

#define RECORD_BLANKS " \t\r\n"

enum record_kind {
	RECORD_FRAME,
	RECORD_FD_FRAME,
	RECORD_BUS_ERROR, /* an error frame that is not in SocketCAN's form */
	RECORD_STATUS,    /* what the recorder says about the bus, or about itself */
	RECORD_NOTHING,   /* a header, a comment, or an event of another kind of bus */
	RECORD_INVALID,
};

struct log_record {
	struct can_frame frame;
	char time[48];      /* as candump wrote it, or in seconds, or "" */
	char channel[32];   /* or "" */
	const char *status; /* for RECORD_STATUS; it points into the line */
};

/* For the readers of text. These cut the next word off `*rest`; it is "" at the end. */
const char *record_word(char **rest);
bool record_take_bytes(struct log_record *record, char **rest, uint32_t count, int base);

/* The whole word, which has only digits. */
bool record_integer(const char *word, int base, uint32_t max, uint32_t *integer);
/* The whole word, which has only digits and a point. */
bool record_decimal(const char *word, double *number);

bool record_set_id(struct log_record *record, uint32_t id, bool is_extended);
void record_set_seconds(struct log_record *record, double seconds);
/* False if the name is too long. */
bool record_set_channel(struct log_record *record, const char *name);

#endif
