#include "starter/jobs.h"
#include "time/compare.h"

/* A command goes before reads and writes that are up to this much older. */
#define COMMAND_LEAD_US 100000
/* Any work goes before a `can_wait` job that is up to this much older. */
#define LONGEST_WAIT_US 10000000

/* A stop or an output level is still right however late it arrives, so it never expires. */
static bool is_lasting(enum starter_slot slot)
{
	return slot == SLOT_STOP || starter_slot_is_output(slot);
}

static void abandon(struct starter_jobs *jobs, enum starter_slot slot)
{
	if (!is_lasting(slot))
		starter_jobs_end(jobs, slot, STARTER_NO_ANSWER);
	else if (starter_jobs_busy(jobs, slot))
		jobs->slots[slot].result = STARTER_NO_ANSWER;
}

unsigned starter_jobs_queue(struct starter_jobs *jobs, enum starter_slot slot,
                            struct starter_request request, uint64_t now_us, uint64_t slack_us)
{
	jobs->slots[slot] = (struct starter_job){
		.request = request,
		.expires_us = is_lasting(slot) ? STARTER_NEVER
		                               : now_us + STARTER_JOB_LIFETIME_US + slack_us,
		.result = STARTER_PENDING,
	};
	starter_jobs_repeat(jobs, slot, now_us);
	if (jobs->silent && !starter_request_is_a_look(slot, &request))
		abandon(jobs, slot);
	return 1U << slot;
}

void starter_jobs_repeat(struct starter_jobs *jobs, enum starter_slot slot, uint64_t due_us)
{
	jobs->slots[slot].taken = false;
	jobs->slots[slot].request.generation = ++jobs->generation;
	jobs->slots[slot].due_us = due_us;
	jobs->busy |= 1U << slot;
}

void starter_jobs_hurry(struct starter_jobs *jobs, enum starter_slot slot, uint64_t now_us)
{
	jobs->slots[slot].due_us = time_earlier(jobs->slots[slot].due_us, now_us);
}

void starter_jobs_end(struct starter_jobs *jobs, enum starter_slot slot, enum starter_result result)
{
	if (!starter_jobs_busy(jobs, slot))
		return;
	jobs->slots[slot].taken = false;
	jobs->slots[slot].result = result;
	jobs->busy &= ~(1U << slot);
}

static bool is_waiting(const struct starter_jobs *jobs, enum starter_slot slot)
{
	return starter_jobs_busy(jobs, slot) && !jobs->slots[slot].taken;
}

static bool is_due(const struct starter_jobs *jobs, enum starter_slot slot, uint64_t now_us)
{
	const struct starter_job *job = &jobs->slots[slot];

	if ((slot == SLOT_START && (starter_jobs_busy(jobs, SLOT_STOP) || jobs->start_is_held)) ||
	    (slot != SLOT_STOP && jobs->silent && !starter_request_is_a_look(slot, &job->request)))
		return false;
	return is_waiting(jobs, slot) && now_us >= job->due_us && now_us < job->expires_us;
}

enum starter_slot starter_jobs_next(const struct starter_jobs *jobs, uint64_t now_us)
{
	enum starter_slot next = SLOT_COUNT;
	uint64_t next_us = STARTER_NEVER;

	if (is_due(jobs, SLOT_STOP, now_us))
		return SLOT_STOP;
	for (enum starter_slot slot = SLOT_STOP; jobs->busy >> slot; slot++) {
		const struct starter_job *job = &jobs->slots[slot];
		const uint64_t turn_us = job->due_us +
		                         (slot >= SLOT_CLIENTS ? COMMAND_LEAD_US : 0) +
		                         (job->can_wait ? LONGEST_WAIT_US : 0);

		if (is_due(jobs, slot, now_us) && turn_us < next_us) {
			next = slot;
			next_us = turn_us;
		}
	}
	return next;
}

enum starter_slot starter_jobs_most_urgent(const struct starter_jobs *jobs, uint64_t now_us)
{
	for (enum starter_slot slot = SLOT_STOP; jobs->busy >> slot; slot++)
		if (is_due(jobs, slot, now_us) && !jobs->slots[slot].can_wait)
			return slot;
	return starter_jobs_next(jobs, now_us);
}

enum starter_slot starter_jobs_find(const struct starter_jobs *jobs,
                                    const struct starter_request *request)
{
	enum starter_slot slot = SLOT_STOP;

	while (slot < SLOT_COUNT && (!jobs->slots[slot].taken ||
	                             jobs->slots[slot].request.generation != request->generation))
		slot++;
	return slot;
}

void starter_jobs_abandon(struct starter_jobs *jobs)
{
	jobs->silent = true;
	for (enum starter_slot slot = SLOT_STOP; slot < SLOT_COUNT; slot++)
		abandon(jobs, slot);
}

enum starter_slot starter_jobs_expired(const struct starter_jobs *jobs, uint64_t now_us)
{
	for (enum starter_slot slot = SLOT_STOP; jobs->busy >> slot; slot++)
		if (is_waiting(jobs, slot) && now_us >= jobs->slots[slot].expires_us)
			return slot;
	return SLOT_COUNT;
}

uint64_t starter_jobs_deadline_us(const struct starter_jobs *jobs, uint64_t now_us)
{
	uint64_t deadline_us = STARTER_NEVER;

	for (enum starter_slot slot = SLOT_STOP; jobs->busy >> slot; slot++) {
		const struct starter_job *job = &jobs->slots[slot];

		if (is_waiting(jobs, slot))
			deadline_us = time_earlier(
				deadline_us, job->due_us > now_us ? job->due_us : job->expires_us);
	}
	return deadline_us;
}
