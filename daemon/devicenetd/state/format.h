/* The text of a state file. devicenetd(8) describes it. */
#ifndef DEVICENETD_STATE_FORMAT_H
#define DEVICENETD_STATE_FORMAT_H

#include "cip/store.h"

#define STATE_FORMAT_VERSION 1

/* A line takes at most 2.5 times the bytes of its record. */
#define STATE_TEXT_SIZE ((size_t)3 * CIP_STORE_CAPACITY)

enum state_verdict {
	STATE_GOOD,
	STATE_DAMAGED,
	STATE_TOO_NEW, /* whole, but written by a later release */
};

/* Returns the length. */
size_t state_format(const uint8_t *image, size_t size, char text[STATE_TEXT_SIZE]);

/* `image` is empty unless the verdict is good. */
enum state_verdict state_parse(const char *text, size_t length, struct cip_image *image);

#endif
