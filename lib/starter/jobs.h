/*
 * The requests that wait for a starter's backend: one slot for each kind, so a newer request
 * replaces an older one and nothing piles up. A stop is served first, and the rest by age, with
 * commands a little ahead; so none starves. A job is one attempt: debt.h decides on the next.
 */
#ifndef STARTER_JOBS_H
#define STARTER_JOBS_H

#include "starter/backend.h"

/* A start, a reset or an access that has not gone out by then never will. */
#define STARTER_JOB_LIFETIME_US 2000000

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
	SLOT_TRIP,
	SLOT_RESET,
	SLOT_REMOTE,
	SLOT_OUTPUTS,
	SLOT_START = SLOT_OUTPUTS + STARTER_OUTPUT_COUNT,
	SLOT_CLIENTS,
	SLOT_COUNT = SLOT_CLIENTS + STARTER_CLIENT_COUNT
};

struct starter_job {
	bool taken;    /* by the backend */
	bool can_wait; /* it most likely changes nothing, so all other work goes first */
	struct starter_request request;
	uint64_t due_us;
	uint64_t expires_us;
	enum starter_result result; /* of the latest attempt; STARTER_PENDING before the first */
	int32_t answer;
};

struct starter_jobs {
	struct starter_job slots[SLOT_COUNT];
	unsigned busy; /* a bit for each slot that holds a job */
	uint32_t generation;
	bool start_is_held; /* until the motor is at rest */
	bool silent;        /* only a stop goes to a silent starter, and this: */
};

/* A starter whose map is wrong counts as silent. That is when the operator needs its registers. */
static inline bool starter_request_is_a_look(enum starter_slot slot,
                                             const struct starter_request *request)
{
	return slot == SLOT_CLIENTS + STARTER_CLIENT_OPERATOR && request->point == POINT_REGISTER &&
	       !request->write;
}

/* Returns the slot's bit. The jobs of a stop and of an output never expire. */
unsigned starter_jobs_queue(struct starter_jobs *jobs, enum starter_slot slot,
                            struct starter_request request, uint64_t now_us, uint64_t slack_us);

/* Queues the slot's last request again. Its last result stays, for whoever waits. */
void starter_jobs_repeat(struct starter_jobs *jobs, enum starter_slot slot, uint64_t due_us);

/* Ends the pause before a repeat. */
void starter_jobs_hurry(struct starter_jobs *jobs, enum starter_slot slot, uint64_t now_us);

/* Does nothing to a slot that is empty. */
void starter_jobs_end(struct starter_jobs *jobs, enum starter_slot slot,
                      enum starter_result result);

/* The slot to serve now, or SLOT_COUNT. */
enum starter_slot starter_jobs_next(const struct starter_jobs *jobs, uint64_t now_us);

/* The most urgent slot that is due, or SLOT_COUNT. */
enum starter_slot starter_jobs_most_urgent(const struct starter_jobs *jobs, uint64_t now_us);

/* The slot that a taken request came from, or SLOT_COUNT if it has been dropped since. */
enum starter_slot starter_jobs_find(const struct starter_jobs *jobs,
                                    const struct starter_request *request);

/* The starter is silent: fails whoever waits, and drops the jobs that would expire. */
void starter_jobs_abandon(struct starter_jobs *jobs);

/* A job that has expired before it was taken, or SLOT_COUNT. */
enum starter_slot starter_jobs_expired(const struct starter_jobs *jobs, uint64_t now_us);

/* When the next job falls due or expires. */
uint64_t starter_jobs_deadline_us(const struct starter_jobs *jobs, uint64_t now_us);

static inline enum starter_slot starter_output_slot(enum starter_point output)
{
	return (enum starter_slot)(SLOT_OUTPUTS + (output - POINT_RELAY_1));
}

static inline bool starter_slot_is_output(enum starter_slot slot)
{
	return slot >= SLOT_OUTPUTS && slot < SLOT_START;
}

static inline bool starter_jobs_busy(const struct starter_jobs *jobs, enum starter_slot slot)
{
	return jobs->busy & 1U << slot;
}

#endif
