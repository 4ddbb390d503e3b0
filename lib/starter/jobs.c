#include "starter/jobs.h"

/* These state how things shall be, not an action, so they do not go stale. */
static bool is_lasting(enum starter_slot slot)
{
	return slot == SLOT_STOP || slot == SLOT_RELAY_1 || slot == SLOT_RELAY_2;
}

void starter_jobs_queue(struct starter_jobs *jobs, enum starter_slot slot,
                        struct starter_request request, uint64_t now_us)
{
	request.generation = ++jobs->generation;
	jobs->slots[slot] = (struct starter_job){
		.state = JOB_QUEUED,
		.request = request,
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

enum starter_slot starter_jobs_next(const struct starter_jobs *jobs, uint64_t now_us)
{
	const bool stop_undelivered = starter_jobs_busy(jobs, SLOT_STOP) &&
	                              jobs->slots[SLOT_STOP].done_us == STARTER_NEVER;

	for (enum starter_slot slot = SLOT_STOP; jobs->busy >> slot; slot++) {
		const struct starter_job *job = &jobs->slots[slot];

		if (job->state != JOB_QUEUED || now_us < job->due_us || now_us >= job->expires_us)
			continue;
		if (slot != SLOT_START || !stop_undelivered)
			return slot;
	}
	return SLOT_COUNT;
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
