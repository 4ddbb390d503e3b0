/* The starter's points: their values and ages, and the requests that read and write them. */
#include "starter/control.h"

#include <stddef.h>

void starter_init(struct starter *starter, const struct starter_policy *policy)
{
	*starter = (struct starter){ .policy = *policy, .status_expires_us = STARTER_NEVER };
	for (size_t point = 0; point < POINT_COUNT; point++)
		starter->read_us[point] = STARTER_NEVER;
	starter_show_status(starter);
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

uint64_t starter_advance(struct starter *starter, uint64_t now_us)
{
	const bool start_waited = starter_jobs_busy(&starter->jobs, SLOT_START);
	uint64_t deadline_us;

	starter_status(starter, now_us);
	deadline_us = starter_jobs_expire(&starter->jobs, now_us);
	if (start_waited && !starter_jobs_busy(&starter->jobs, SLOT_START))
		starter->notices |= STARTER_NOTICE_START_FAILED;
	return deadline_us < starter->status_expires_us ? deadline_us : starter->status_expires_us;
}

void starter_report(struct starter *starter, enum starter_point point, int32_t value,
                    uint64_t now_us)
{
	starter->values[point] = value;
	starter->read_us[point] = now_us;
}

bool starter_peek(const struct starter *starter, enum starter_point point, int32_t *value)
{
	if (starter->read_us[point] == STARTER_NEVER)
		return false;
	*value = starter->values[point];
	return true;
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

static enum starter_result forward(struct starter *starter, struct starter_request request,
                                   bool resumed, uint64_t now_us)
{
	starter_status(starter, now_us);
	if (!resumed) {
		if (starter_is_silent(starter))
			return STARTER_NO_ANSWER;
		starter_jobs_queue(&starter->jobs, SLOT_ACCESS, request, now_us);
	}
	return starter->jobs.slots[SLOT_ACCESS].result;
}

static bool is_fresh(struct starter *starter, enum starter_point point, uint64_t now_us)
{
	starter_status(starter, now_us);
	return starter_points[point].kind == STARTER_KIND_MEASUREMENT &&
	       starter->read_us[point] != STARTER_NEVER &&
	       now_us - starter->read_us[point] <= STARTER_FRESH_US;
}

enum starter_result starter_read(struct starter *starter, enum starter_point point, int32_t *value,
                                 bool resumed, uint64_t now_us)
{
	enum starter_result result = STARTER_DONE;

	if (!(starter->access[point] & STARTER_READABLE))
		return STARTER_UNSUPPORTED;
	if (resumed || !is_fresh(starter, point, now_us))
		result = forward(starter, (struct starter_request){ .point = point }, resumed,
		                 now_us);
	if (result == STARTER_DONE)
		*value = starter->values[point];
	return result;
}

enum starter_result starter_write(struct starter *starter, enum starter_point point, int32_t value,
                                  bool resumed, uint64_t now_us)
{
	const struct starter_point_info *info = &starter_points[point];
	const struct starter_request request = { .point = point, .write = true, .value = value };

	if (!starter_offers(starter, point))
		return STARTER_UNSUPPORTED;
	if (!(starter->access[point] & STARTER_WRITABLE) || point == POINT_START ||
	    point == POINT_STOP || info->kind == STARTER_KIND_OUTPUT)
		return STARTER_READ_ONLY;
	if (value < info->min || value > info->max ||
	    (info->kind == STARTER_KIND_COUNTER && value != 0))
		return STARTER_BAD_VALUE;
	return forward(starter, request, resumed, now_us);
}

enum starter_urgency starter_urgency(const struct starter *starter, uint64_t now_us)
{
	switch (starter_jobs_next(&starter->jobs, now_us)) {
	case SLOT_COUNT:
		return STARTER_NO_WORK;
	case SLOT_STOP:
		return STARTER_URGENCY_STOP;
	case SLOT_ACCESS:
		return STARTER_URGENCY_ACCESS;
	default:
		return STARTER_URGENCY_COMMAND;
	}
}

bool starter_take(struct starter *starter, struct starter_request *request, uint64_t now_us)
{
	enum starter_slot slot;

	starter_status(starter, now_us);
	slot = starter_jobs_next(&starter->jobs, now_us);
	if (slot == SLOT_COUNT)
		return false;
	starter->jobs.slots[slot].state = JOB_TAKEN;
	*request = starter->jobs.slots[slot].request;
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
	starter_jobs_finish(&starter->jobs, slot, result, now_us);
	starter_control_finished(starter, slot, result);
}
