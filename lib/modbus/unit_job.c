#include "modbus/unit_job.h"
#include "time/compare.h"

/* For the event loop to come round to a write, once the word has been read and the gap kept. */
#define WORD_GRACE_US 20000
/* For a value that has been acknowledged to show in its register. */
#define SETTLE_US 200000

bool modbus_unit_is_stopping(const struct modbus_unit *unit)
{
	return unit->holds == MODBUS_MODEL_JOB && starter_point_stops(unit->job.request.point);
}

bool modbus_unit_job_has_tasks(const struct modbus_unit *unit)
{
	return unit->holds == MODBUS_MODEL_JOB && unit->job.field.span.table == MODBUS_TABLE_TASKS;
}

/* An unchanged value means "not kept", unless the starter is known to limit it to that value. */
static void explain_other_value(struct modbus_unit *unit, uint64_t now_us)
{
	struct modbus_job *job = &unit->job;
	const enum starter_point point = job->request.point;

	if (starter_points[point].max == 1 ||
	    (!job->is_altered && unit->knows_before && unit->before == job->value &&
	     unit->failures.told[point][true].kind != MODBUS_FAILURE_ALTERED)) {
		job->failure.kind = MODBUS_FAILURE_NOT_KEPT;
		job->result = STARTER_REFUSED;
	}
	job->failure.held = job->value;
	starter_report(unit->starter, point, job->value, now_us);
}

static void note_outcome(struct modbus_unit *unit, uint64_t now_us)
{
	struct modbus_job *job = &unit->job;
	struct modbus_failure *failure = &job->failure;

	if (job->result == STARTER_BAD_VALUE && failure->kind == MODBUS_FAILURE_ALTERED)
		explain_other_value(unit, now_us);
	else if (failure->kind == MODBUS_FAILURE_ALTERED)
		failure->kind = MODBUS_NO_FAILURE; /* it had time left to settle */
	/* If the starter is silent, only the silence is logged. */
	if (job->result == STARTER_PENDING || (job->result != STARTER_DONE && !failure->kind) ||
	    (failure->kind == MODBUS_FAILURE_NO_REPLY && unit->health == MODBUS_SILENT))
		return;
	if (job->result == STARTER_DONE)
		failure->kind = MODBUS_NO_FAILURE;
	failure->point = job->request.point;
	failure->number = job->request.number;
	failure->is_write = job->request.write;
	failure->wanted = job->request.value;
	modbus_failures_note(&unit->failures, failure);
	unit->told = true;
}

/* A job that has not ended is handed back, to be done later. */
static void release_job(struct modbus_unit *unit, uint64_t now_us)
{
	const struct modbus_job *job = &unit->job;

	note_outcome(unit, now_us);
	if (unit->holds == MODBUS_MODEL_JOB) {
		starter_finish(unit->starter, &job->request, job->result, job->value, now_us);
		unit->told = true;
		if (modbus_unit_is_stopping(unit) && job->result == STARTER_DONE) {
			unit->stop_awaits_status = true;
			modbus_poll_forget_motions(&unit->poll);
		}
	} else if (job->result != STARTER_PENDING && unit->health != MODBUS_SILENT) {
		unit->image.left_high = POINT_COUNT;
	}
	unit->holds = MODBUS_NO_JOB;
	unit->job_due_us = 0;
	unit->waiting_since_us = STARTER_NEVER;
	if (job->request.write)
		modbus_poll_written(&unit->poll, unit->image.map, job->request.point);
}

void modbus_unit_drop_job(struct modbus_unit *unit, uint64_t now_us)
{
	if (unit->holds == MODBUS_NO_JOB)
		return;
	/* A stop that has not been written yet has not been tried. */
	if (!modbus_unit_is_stopping(unit) || unit->job.has_written)
		unit->job.result = STARTER_NO_ANSWER;
	release_job(unit, now_us);
}

static bool owes_lowering(const struct modbus_unit *unit)
{
	return unit->image.left_high != POINT_COUNT && unit->health != MODBUS_SILENT;
}

enum starter_urgency modbus_unit_urgency(struct modbus_unit *unit, uint64_t now_us)
{
	enum starter_urgency urgency;

	if (unit->holds == MODBUS_MODEL_JOB &&
	    !starter_wants(unit->starter, &unit->job.request, now_us)) {
		modbus_job_give_up(&unit->job);
		release_job(unit, now_us);
	}
	urgency = starter_urgency(unit->starter, now_us);
	if (unit->holds != MODBUS_NO_JOB && urgency >= STARTER_URGENCY_STOP_AGAIN)
		release_job(unit, now_us);
	/* The current job is as urgent as the most urgent job that waits behind it. */
	if (unit->holds != MODBUS_NO_JOB && urgency < unit->job_urgency)
		urgency = unit->job_urgency;
	if (owes_lowering(unit) && urgency < STARTER_URGENCY_COMMAND)
		urgency = STARTER_URGENCY_COMMAND;
	unit->waiting_since_us = urgency == STARTER_NO_WORK
	                                 ? STARTER_NEVER
	                                 : time_earlier(unit->waiting_since_us, now_us);
	return urgency;
}

static bool take_job(struct modbus_unit *unit, uint64_t now_us)
{
	struct starter_request request;

	/* This may find that the status has expired, which queues a stop ahead of other work. */
	starter_status(unit->starter, now_us);
	unit->job_misses = unit->job_furthest_step = 0;
	unit->job_stalled_us = STARTER_NEVER;
	unit->job_urgency = modbus_unit_urgency(unit, now_us);
	if (owes_lowering(unit) && unit->job_urgency < STARTER_URGENCY_STOP_AGAIN) {
		unit->holds = MODBUS_LOWERING_JOB;
		modbus_job_begin_lowering(&unit->job, &unit->image);
		return true;
	}
	if (!starter_take(unit->starter, &request, now_us))
		return false;
	unit->holds = MODBUS_MODEL_JOB;
	unit->knows_before = request.point != POINT_NUMBERED &&
	                     starter_peek(unit->starter, request.point, &unit->before);
	modbus_job_begin(&unit->job, &unit->image, &request);
	if (modbus_unit_job_has_tasks(unit))
		unit->tasks = (struct modbus_tasks){ 0 };
	if (unit->job.result == STARTER_PENDING)
		return true;
	release_job(unit, now_us);
	return false;
}

static void pause_job(struct modbus_unit *unit, uint64_t limit_us, uint64_t now_us)
{
	if (modbus_has_lasted(&unit->job_stalled_us, limit_us, now_us))
		modbus_job_give_up(&unit->job);
	unit->job_due_us = now_us + MODBUS_BUSY_PAUSE_US;
	/* This stop has been answered once, so other starters' first stops go before it. */
	if (unit->job_urgency == STARTER_URGENCY_STOP)
		unit->job_urgency = STARTER_URGENCY_STOP_AGAIN;
}

bool modbus_unit_next_of_job(struct modbus_unit *unit, struct modbus_request *request,
                             uint64_t now_us)
{
	if (unit->holds == MODBUS_NO_JOB && !take_job(unit, now_us))
		return false;
	if (unit->holds == MODBUS_MODEL_JOB &&
	    !starter_wants(unit->starter, &unit->job.request, now_us))
		return false;
	*request = modbus_job_next(&unit->job, &unit->image, now_us);
	return true;
}

void modbus_unit_job_reply(struct modbus_unit *unit, const struct modbus_client *client,
                           const struct modbus_request *request, const struct modbus_reply *reply,
                           uint64_t now_us)
{
	struct modbus_job *job = &unit->job;
	enum modbus_progress progress = MODBUS_JOB_GOES_ON;

	if (!unit->probing)
		progress =
			modbus_job_reply(job, &unit->image, request, reply,
		                         client->deadline_us + client->wire.gap_us + WORD_GRACE_US);
	else if (modbus_unit_is_stopping(unit) && modbus_reply_is_lost(reply))
		progress = MODBUS_JOB_MISSED; /* it gives up soon, and is then sent afresh */
	unit->stop_doubted = modbus_unit_is_stopping(unit) && reply->outcome == MODBUS_DOUBTFUL;
	if (job->step > unit->job_furthest_step) {
		unit->job_furthest_step = job->step;
		unit->job_misses = 0;
	}
	if (progress == MODBUS_JOB_MISSED && unit->job_misses++ >= unit->settings.retries &&
	    (job->has_written || !modbus_unit_is_stopping(unit)))
		modbus_job_give_up(job);
	else if (progress == MODBUS_JOB_BUSY)
		pause_job(unit, unit->patience_us, now_us);
	else if (progress == MODBUS_JOB_UNSETTLED)
		pause_job(unit, job->is_slow ? unit->patience_us : SETTLE_US, now_us);
}

void modbus_unit_release_ended_job(struct modbus_unit *unit, uint64_t now_us)
{
	if (unit->holds != MODBUS_NO_JOB && unit->job.result != STARTER_PENDING)
		release_job(unit, now_us);
}
