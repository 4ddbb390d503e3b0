/* The starter's points: their values and ages, and the requests that read and write them. */
#include "starter/control.h"

#include <stddef.h>

void starter_init(struct starter *starter, const struct starter_policy *policy)
{
	*starter = (struct starter){ .policy = *policy,
		                     .debt.watched = SLOT_COUNT,
		                     .jobs.silent = true,
		                     .start_within_us = STARTER_START_WITHIN_MS * UINT64_C(1000),
		                     .status_expires_us = STARTER_NEVER };
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		starter->read_us[point] = STARTER_NEVER;
		starter->limits[point] = (struct starter_limits){ starter_points[point].min,
			                                          starter_points[point].max };
	}
	starter_control_init(starter);
}

uint16_t starter_parameter_checksum(const struct starter *starter)
{
	uint32_t sum = 0;

	/* Only values that differ from their defaults count, so new points do not change it. */
	for (size_t point = 0; point < POINT_COUNT; point++) {
		const struct starter_point_info *info = &starter_points[point];
		uint32_t hash = (uint32_t)starter->values[point];

		if (info->kind != STARTER_KIND_PARAMETER ||
		    starter->read_us[point] == STARTER_NEVER ||
		    starter->values[point] == info->initial)
			continue;
		for (const char *letter = info->name; *letter != '\0'; letter++)
			hash = (hash ^ hash >> 15 ^ (uint8_t)*letter) * 0x9E3779B1U;
		sum += hash;
	}
	return (uint16_t)(sum >> 16);
}

static const struct starter_job *job_of(const struct starter *starter, struct starter_ask ask)
{
	return &starter->jobs.slots[SLOT_CLIENTS + ask.client];
}

static enum starter_result forward(struct starter *starter, struct starter_request request,
                                   struct starter_ask ask)
{
	const enum starter_slot slot = (enum starter_slot)(SLOT_CLIENTS + ask.client);

	starter_status(starter, ask.now_us);
	if (!ask.resumed) {
		if (starter_is_silent(starter) && !starter_request_is_a_look(slot, &request))
			return STARTER_NO_ANSWER;
		request.number = ask.number;
		request.place = ask.place;
		starter_jobs_queue(&starter->jobs, slot, request, ask.now_us, starter->slack_us);
	}
	return job_of(starter, ask)->result;
}

static bool is_fresh(struct starter *starter, enum starter_point point, uint64_t now_us)
{
	starter_status(starter, now_us);
	return starter_points[point].kind == STARTER_KIND_MEASUREMENT &&
	       starter->read_us[point] != STARTER_NEVER &&
	       now_us - starter->read_us[point] <= STARTER_FRESH_US;
}

enum starter_result starter_read(struct starter *starter, enum starter_point point, int32_t *value,
                                 struct starter_ask ask)
{
	enum starter_result result;

	if (!(starter->access[point] & STARTER_READABLE))
		return STARTER_UNSUPPORTED;
	if (starter->access[point] & (STARTER_FIXED | STARTER_DERIVED)) {
		starter_status(starter, ask.now_us);
		return starter_peek(starter, point, value) ? STARTER_DONE : STARTER_NO_ANSWER;
	}
	if (!ask.resumed && is_fresh(starter, point, ask.now_us)) {
		*value = starter->values[point];
		return STARTER_DONE;
	}
	result = forward(starter, (struct starter_request){ .point = point }, ask);
	if (result == STARTER_DONE)
		*value = job_of(starter, ask)->answer;
	return result;
}

enum starter_result starter_write(struct starter *starter, enum starter_point point, int32_t value,
                                  struct starter_ask ask)
{
	const struct starter_point_info *info = &starter_points[point];
	const struct starter_request request = { .point = point, .write = true, .value = value };

	if (!starter_offers(starter, point))
		return STARTER_UNSUPPORTED;
	if (!(starter->access[point] & STARTER_WRITABLE) || starter_point_moves(point) ||
	    starter_point_stops(point) || point == POINT_TRIP || info->kind == STARTER_KIND_OUTPUT)
		return STARTER_READ_ONLY;
	if (value < info->min || value > info->max ||
	    (info->kind == STARTER_KIND_COUNTER && value != 0))
		return STARTER_BAD_VALUE;
	return forward(starter, request, ask);
}
