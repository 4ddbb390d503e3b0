/* The starter's points: their values and ages, and the requests that read and write them. */
#include "starter/control.h"

#include <stddef.h>

void starter_init(struct starter *starter, const struct starter_policy *policy)
{
	*starter = (struct starter){ .policy = *policy, .status_expires_us = STARTER_NEVER };
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		starter->read_us[point] = STARTER_NEVER;
		starter_limit(starter, point, starter_points[point].min, starter_points[point].max);
	}
	starter_control_init(starter);
}

void starter_attach(struct starter *starter, const char *family, uint64_t status_lifetime_us)
{
	starter->family = family;
	starter->status_lifetime_us = status_lifetime_us;
}

void starter_offer(struct starter *starter, enum starter_point point, unsigned access)
{
	starter->access[point] = (uint8_t)access;
	if (access & STARTER_WRITABLE)
		starter_control_offer(starter, point);
}

void starter_limit(struct starter *starter, enum starter_point point, int32_t min, int32_t max)
{
	starter->limits[point] = (struct starter_limits){ min, max };
}

static uint64_t earlier(uint64_t a_us, uint64_t b_us)
{
	return a_us < b_us ? a_us : b_us;
}

uint64_t starter_advance(struct starter *starter, uint64_t now_us)
{
	const bool start_waited = starter_jobs_busy(&starter->jobs, SLOT_START);
	uint64_t deadline_us;

	starter_status(starter, now_us);
	deadline_us = starter_jobs_expire(&starter->jobs, now_us);
	if (start_waited && !starter_jobs_busy(&starter->jobs, SLOT_START))
		starter_control_finished(starter, SLOT_START, STARTER_NO_ANSWER, now_us);
	return earlier(earlier(deadline_us, starter->status_expires_us),
	               starter_control_advance(starter, now_us));
}

void starter_report(struct starter *starter, enum starter_point point, int32_t value,
                    uint64_t now_us)
{
	/* Nothing would withdraw it again. */
	if (starter_is_silent(starter))
		return;
	starter->values[point] = value;
	starter->read_us[point] = now_us;
}

void starter_forget(struct starter *starter, enum starter_point point)
{
	starter->read_us[point] = STARTER_NEVER;
}

uint16_t starter_parameter_checksum(const struct starter *starter)
{
	uint32_t sum = 0;

	/* A sum of scrambled differences: a point that a later release adds leaves it unchanged. */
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
	starter_status(starter, ask.now_us);
	if (!ask.resumed) {
		if (starter_is_silent(starter))
			return STARTER_NO_ANSWER;
		request.number = ask.number;
		starter_jobs_queue(&starter->jobs, (enum starter_slot)(SLOT_CLIENTS + ask.client),
		                   request, ask.now_us);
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
	    starter_point_stops(point) || info->kind == STARTER_KIND_OUTPUT)
		return STARTER_READ_ONLY;
	if (value < info->min || value > info->max ||
	    (info->kind == STARTER_KIND_COUNTER && value != 0))
		return STARTER_BAD_VALUE;
	return forward(starter, request, ask);
}

enum starter_urgency starter_urgency(const struct starter *starter, uint64_t now_us)
{
	return starter_jobs_urgency(&starter->jobs, now_us);
}

bool starter_take(struct starter *starter, struct starter_request *request, uint64_t now_us)
{
	struct starter_job *job;
	enum starter_slot slot;

	starter_status(starter, now_us);
	slot = starter_jobs_next(&starter->jobs, now_us);
	if (slot == SLOT_COUNT)
		return false;
	job = &starter->jobs.slots[slot];
	job->state = JOB_TAKEN;
	job->request.value = job->wanted;
	*request = job->request;
	starter_control_taken(starter, slot);
	return true;
}

bool starter_wants(const struct starter *starter, const struct starter_request *request,
                   uint64_t now_us)
{
	const enum starter_slot slot = starter_jobs_find(&starter->jobs, request);

	return slot != SLOT_COUNT && now_us < starter->jobs.slots[slot].expires_us &&
	       (slot != SLOT_START || now_us < starter->status_expires_us);
}

void starter_finish(struct starter *starter, const struct starter_request *request,
                    enum starter_result result, int32_t value, uint64_t now_us)
{
	const enum starter_slot slot = starter_jobs_find(&starter->jobs, request);

	if (slot == SLOT_COUNT)
		return;
	if (result == STARTER_DONE && starter_points[request->point].kind != STARTER_KIND_COMMAND)
		starter_report(starter, request->point, value, now_us);
	starter->jobs.slots[slot].answer = value;
	starter_jobs_finish(&starter->jobs, slot, result, now_us);
	starter_control_finished(starter, slot, result, now_us);
}
