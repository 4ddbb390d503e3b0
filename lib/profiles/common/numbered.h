/*
 * Parameters that a PLC names by the original's numbers, in its I/O data: what a number means,
 * and the one request at a time that takes it to the starter.
 */
#ifndef PROFILES_COMMON_NUMBERED_H
#define PROFILES_COMMON_NUMBERED_H

#include "profiles/profile.h"

/* A profile's numbering. */
struct numbered_list {
	const char *family;
	const struct profile_parameter *known;
	size_t known_count;
	uint16_t open_to; /* any other number from 1 to this may be handed to the starter */
	bool raw;         /* to a real starter too */
};

struct numbered_request {
	enum {
		NUMBERED_NONE,
		NUMBERED_SENT,
		NUMBERED_STALLED, /* until the silent starter is back */
		NUMBERED_ENDED,
	} stage;
	struct profile_parameter parameter;
	bool write;
	bool is_late; /* it has been stalled */
	int32_t value;
	enum starter_result result;
};

/* By the configuration, then by the list. False if the number leads nowhere on this starter. */
bool numbered_find(const struct profile_binding *binding, const struct numbered_list *list,
                   unsigned number, struct profile_parameter *parameter);

/* Warns of each binding, and of raw_parameters, that this starter makes void. */
void numbered_warn(const struct profile_binding *binding, const struct numbered_list *list,
                   profile_listener *listener, const void *context);

/* `value` is to be written; NULL reads. Not while the request is NUMBERED_SENT. */
void numbered_begin(struct numbered_request *request, struct starter *starter,
                    const struct profile_parameter *parameter, const int32_t *value,
                    uint64_t now_us);

/*
 * True, once, when the request has its result, and with STARTER_DONE the parameter's value. That is
 * never while the starter is silent: on its return a read is made, but a write fails.
 */
bool numbered_collect(struct numbered_request *request, struct starter *starter, uint64_t now_us);

#endif
