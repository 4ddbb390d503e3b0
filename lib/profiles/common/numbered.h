/*
 * Parameters that a PLC names by the original's numbers, in its I/O data: what a number means,
 * and the one request at a time that takes it to the starter.
 */
#ifndef PROFILES_COMMON_NUMBERED_H
#define PROFILES_COMMON_NUMBERED_H

#include "profiles/common/fields.h"

/* The parameter numbers that a profile knows. */
struct numbered_list {
	const char *family;
	const struct profile_parameter *known;
	size_t known_count;
	uint16_t open_to; /* any other number from 1 to this may be handed to the starter */
	bool raw;         /* also hand such numbers to a real starter */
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
	bool is_late; /* it has waited for a silent starter */
	int32_t value;
	enum starter_result result;
};

/* Looks in the configuration, then in the list. False if this starter lacks the parameter. */
bool numbered_find(const struct profile_binding *binding, const struct numbered_list *list,
                   unsigned number, struct profile_parameter *parameter);

/* Visits, at this place, the parameters that the list names by a point. */
void numbered_visit(const struct profile_binding *binding, const struct numbered_list *list,
                    const struct profile_field_visitor *visitor, struct profile_field place);

/* Warns of each configured number, and of raw_parameters, that this starter cannot serve. */
void numbered_warn(const struct profile_binding *binding, const struct numbered_list *list,
                   profile_listener *listener, const void *context);

/* Writes `value`, or reads if it is NULL. Do not call while the request is NUMBERED_SENT. */
void numbered_begin(struct numbered_request *request, struct starter *starter,
                    const struct profile_parameter *parameter, const int32_t *value,
                    uint64_t now_us);

/*
 * Returns true once, when the request has its result. With STARTER_DONE it also has the value. A
 * request waits while the starter is silent. After that a read is made, but a write fails.
 */
bool numbered_collect(struct numbered_request *request, struct starter *starter, uint64_t now_us);

#endif
