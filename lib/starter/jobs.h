/*
 * The work that waits for a starter's backend: one slot for each kind, so a newer request
 * replaces an older one and nothing piles up. A stop is served first, and the rest by age, with
 * commands a little ahead; so none starves.
 */
#ifndef STARTER_JOBS_H
#define STARTER_JOBS_H

#include "starter/backend.h"

/* A start, a reset or an access that has not gone out by then never will. */
#define STARTER_JOB_LIFETIME_US 2000000
/* The pause before a stop or an output is sent again. */
#define STARTER_REPEAT_US 250000

#define STARTER_OUTPUT_COUNT (POINT_SPEED_REFERENCE - POINT_RELAY_1 + 1)

/* Who may be waiting for a read or a write, each for one at a time. */
enum starter_client {
	STARTER_CLIENT_EXPLICIT,
	STARTER_CLIENT_PROFILE, /* for a request that came in I/O data */
	STARTER_CLIENT_OPERATOR,
	STARTER_CLIENT_COUNT
};

/* Of equally old work, the earlier slot goes first. */
enum starter_slot {
	SLOT_STOP,
	SLOT_RESET,
	SLOT_REMOTE,
	SLOT_OUTPUTS,
	SLOT_START = SLOT_OUTPUTS + STARTER_OUTPUT_COUNT,
	SLOT_CLIENTS,
	SLOT_COUNT = SLOT_CLIENTS + STARTER_CLIENT_COUNT
};

struct starter_job {
	enum {
		JOB_NONE,
		JOB_QUEUED,
		JOB_TAKEN
	} state;
	struct starter_request request;
	int32_t wanted; /* an output may move on while its request is taken */
	int32_t answer;
	uint64_t due_us;
	uint64_t expires_us;
	uint64_t done_us;           /* when the starter first took it, or STARTER_NEVER */
	enum starter_result result; /* of the latest attempt; STARTER_PENDING before the first */
};

struct starter_jobs {
	struct starter_job slots[SLOT_COUNT];
	unsigned busy; /* a bit for each slot that is not JOB_NONE */
	uint32_t generation;
};

/* An output that is still waiting keeps its place, and only takes the new value. */
void starter_jobs_queue(struct starter_jobs *jobs, enum starter_slot slot,
                        struct starter_request request, uint64_t now_us);

/* Does nothing to a slot that is empty. */
void starter_jobs_end(struct starter_jobs *jobs, enum starter_slot slot,
                      enum starter_result result);

/* The slot to serve now, or SLOT_COUNT. */
enum starter_slot starter_jobs_next(const struct starter_jobs *jobs, uint64_t now_us);

/* The slot that a taken request came from, or SLOT_COUNT if it has been dropped since. */
enum starter_slot starter_jobs_find(const struct starter_jobs *jobs,
                                    const struct starter_request *request);

void starter_jobs_finish(struct starter_jobs *jobs, enum starter_slot slot,
                         enum starter_result result, uint64_t now_us);

/* Fails whoever waits, and drops all work but the stop. */
void starter_jobs_abandon(struct starter_jobs *jobs);

/* Drops what has expired. Returns when the next job expires or falls due. */
uint64_t starter_jobs_expire(struct starter_jobs *jobs, uint64_t now_us);

/* The greatest of all the work that is due. */
enum starter_urgency starter_jobs_urgency(const struct starter_jobs *jobs, uint64_t now_us);

static inline enum starter_slot starter_output_slot(enum starter_point output)
{
	return (enum starter_slot)(SLOT_OUTPUTS + (output - POINT_RELAY_1));
}

static inline bool starter_jobs_busy(const struct starter_jobs *jobs, enum starter_slot slot)
{
	return jobs->busy & 1U << slot;
}

#endif
