/* Puts DeviceNet traffic into words. It follows each node's conversation, so order matters. */
#ifndef DEVICENET_MASTER_DECODE_DECODER_H
#define DEVICENET_MASTER_DECODE_DECODER_H

#include <stdio.h>

#include "devicenet-master/decode/sheet_match.h"
#include "devicenet-master/logs/reader.h"

/* Zero it before the first frame. */
struct decoder {
	bool hide_repeats; /* of I/O messages, and of a Get and its answer */
	struct traffic traffic;
	struct sheet_match match; /* set its sheet to get the words of an EDS */
};

/* Empty for a frame that is hidden. */
struct phrase decoder_describe(struct decoder *decoder, const struct can_frame *frame);

/* A line with the time, the frame and its description. */
void decoder_print(struct decoder *decoder, FILE *out, const char *time,
                   const struct can_frame *frame);

/*
 * Prints a whole log. Each further channel gets a decoder that is set up like this one. It ends
 * early, and well, if `out` fails.
 */
bool decoder_print_log(struct decoder *decoder, const struct log_source *source, FILE *out,
                       struct problem *problem);

/* "body format 8/16", for the byte that announces it. */
struct phrase decoder_format_text(uint8_t byte);

/* For decoder.c: the words for a whole explicit message, and for an I/O frame. */
struct phrase decoder_message(const struct sheet *sheet, const struct traffic_event *event);
struct phrase decoder_io(struct decoder *decoder, const struct traffic_event *event);
/* Likewise for a UCMM request or response, and for a frame of group 4. */
struct phrase decoder_ucmm(const struct traffic_event *event);
struct phrase decoder_group4(uint16_t id, struct cip_reader data);

#endif
