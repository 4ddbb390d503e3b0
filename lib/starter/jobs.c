#include "starter/jobs.h"

/* How much younger than a read or a write a command may be, and still go first. */
#define COMMAND_LEAD_US 100000

static bool is_output(enum starter_slot slot)
{
	return slot >= SLOT_OUTPUTS && slot < SLOT_START;
}

/* These state how things shall be, not an action, so they do not go stale. */
static bool is_lasting(enum starter_slot slot)
{
	return slot == SLOT_STOP || is_output(slot);
}

void starter_jobs_queue(struct starter_jobs *jobs, enum starter_slot slot,
                        struct starter_request request, uint64_t now_us)
{
	if (is_output(slot) && starter_jobs_busy(jobs, slot)) {
		jobs->slots[slot].wanted = request.value;
		jobs->slots[slot].result = STARTER_PENDING;
		return;
	}
	request.generation = ++jobs->generation;
	jobs->slots[slot] = (struct starter_job){
		.state = JOB_QUEUED,
		.request = request,
		.wanted = request.value,
		.due_us = now_us,
		.expires_us = is_lasting(slot) ? STARTER_NEVER : now_us + STARTER_JOB_LIFETIME_US,
		.done_us = STARTER_NEVER,
		.result = STARTER_PENDING,
	};
	jobs->busy |= 1U << slot;
}

void starter_jobs_end(struct starter_jobs *jobs, enum starter_slot slot, enum starter_result result)
{
	if (!starter_jobs_busy(jobs, slot))
		return;
	jobs->slots[slot].state = JOB_NONE;
	jobs->slots[slot].result = result;
	jobs->busy &= ~(1U << slot);
}

static bool is_due(const struct starter_jobs *jobs, enum starter_slot slot, uint64_t now_us)
{
	const struct starter_job *job = &jobs->slots[slot];

	if (slot == SLOT_START && starter_jobs_busy(jobs, SLOT_STOP) &&
	    jobs->slots[SLOT_STOP].done_us == STARTER_NEVER)
		return false;
	return job->state == JOB_QUEUED && now_us >= job->due_us && now_us < job->expires_us;
}

enum starter_slot starter_jobs_next(const struct starter_jobs *jobs, uint64_t now_us)
{
	enum starter_slot next = SLOT_COUNT;
	uint64_t next_us = STARTER_NEVER;

	if (is_due(jobs, SLOT_STOP, now_us))
		return SLOT_STOP;
	for (enum starter_slot slot = SLOT_STOP; jobs->busy >> slot; slot++) {
		const uint64_t turn_us =
			jobs->slots[slot].due_us + (slot >= SLOT_CLIENTS ? COMMAND_LEAD_US : 0);

		if (is_due(jobs, slot, now_us) && turn_us < next_us) {
			next = slot;
			next_us = turn_us;
		}
	}
	return next;
}

enum starter_urgency starter_jobs_urgency(const struct starter_jobs *jobs, uint64_t now_us)
{
	for (enum starter_slot slot = SLOT_STOP; jobs->busy >> slot; slot++) {
		if (!is_due(jobs, slot, now_us))
			continue;
		if (slot == SLOT_STOP)
			return STARTER_URGENCY_STOP;
		return slot < SLOT_CLIENTS ? STARTER_URGENCY_COMMAND : STARTER_URGENCY_ACCESS;
	}
	return STARTER_NO_WORK;
}

enum starter_slot starter_jobs_find(const struct starter_jobs *jobs,
                                    const struct starter_request *request)
{
	enum starter_slot slot = SLOT_STOP;

	while (slot < SLOT_COUNT && (jobs->slots[slot].state != JOB_TAKEN ||
	                             jobs->slots[slot].request.generation != request->generation))
		slot++;
	return slot;
}

void starter_jobs_finish(struct starter_jobs *jobs, enum starter_slot slot,
                         enum starter_result result, uint64_t now_us)
{
	struct starter_job *job = &jobs->slots[slot];

	job->state = JOB_QUEUED;
	if (result == STARTER_PENDING)
		return;
	if (job->wanted != job->request.value) {
		job->due_us = now_us;
		return;
	}
	if (job->request.point == POINT_QUICK_STOP && result != STARTER_DONE &&
	    result != STARTER_NO_ANSWER) {
		job->request.point = POINT_STOP; /* a slow stop is better than none */
		return;
	}
	job->result = result;
	if (result == STARTER_DONE && job->done_us == STARTER_NEVER)
		job->done_us = now_us;

	/* Not even an acknowledgement ends a stop: an adapter's echo looks just like one. */
	if (slot == SLOT_STOP || (is_lasting(slot) && result == STARTER_NO_ANSWER))
		job->due_us = now_us + STARTER_REPEAT_US;
	else
		starter_jobs_end(jobs, slot, result);
}

void starter_jobs_abandon(struct starter_jobs *jobs)
{
	for (enum starter_slot slot = SLOT_STOP + 1; slot < SLOT_COUNT; slot++)
		starter_jobs_end(jobs, slot, STARTER_NO_ANSWER);
	if (jobs->slots[SLOT_STOP].result == STARTER_PENDING)
		jobs->slots[SLOT_STOP].result = STARTER_NO_ANSWER;
}

uint64_t starter_jobs_expire(struct starter_jobs *jobs, uint64_t now_us)
{
	uint64_t deadline_us = STARTER_NEVER;

	for (enum starter_slot slot = SLOT_STOP; jobs->busy >> slot; slot++) {
		const struct starter_job *job = &jobs->slots[slot];
		const uint64_t next_us = job->due_us > now_us ? job->due_us : job->expires_us;

		if (job->state != JOB_QUEUED)
			continue;
		if (now_us >= job->expires_us)
			starter_jobs_end(jobs, slot, STARTER_NO_ANSWER);
		else if (next_us < deadline_us)
			deadline_us = next_us;
	}
	return deadline_us;
}
