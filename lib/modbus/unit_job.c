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
	return unit->holds == MODBUS_MODEL_JOB &&
	       unit->job.own.field.span.table == MODBUS_TABLE_TASKS;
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
	failure->number = job->request.point == POINT_REGISTER ? job->own.field.span.address
	                                                       : job->request.number;
	failure->is_write = job->request.write;
	if (failure->kind != MODBUS_FAILURE_NO_STATE)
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
	} else if (unit->holds == MODBUS_LOWERING_JOB) {
		if (job->result != STARTER_PENDING && unit->health != MODBUS_SILENT)
			unit->image.left_high = POINT_COUNT;
	} else if (job->result != STARTER_PENDING) {
		unit->keep_alive_us = now_us + unit->image.map->entries[POINT_KEEP_ALIVE].every_ms *
		                                       UINT64_C(1000);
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

static bool owes_keep_alive(const struct modbus_unit *unit, uint64_t now_us)
{
	return unit->image.map->entries[POINT_KEEP_ALIVE].access &&
	       unit->health == MODBUS_ANSWERING && now_us >= unit->keep_alive_us;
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
	if ((owes_lowering(unit) || owes_keep_alive(unit, now_us)) &&
	    urgency < STARTER_URGENCY_COMMAND)
		urgency = STARTER_URGENCY_COMMAND;
	unit->waiting_since_us = urgency == STARTER_NO_WORK
	                                 ? STARTER_NEVER
	                                 : time_earlier(unit->waiting_since_us, now_us);
	return urgency;
}

static void begin_job(struct modbus_unit *unit, const struct starter_request *request)
{
	const struct modbus_entry *entry = &unit->image.map->entries[request->point];
	int32_t basis = 0;

	if (entry->has_basis)
		starter_peek(unit->starter, entry->basis, &basis);
	unit->knows_before = request->point != POINT_NUMBERED && request->point != POINT_REGISTER &&
	                     starter_peek(unit->starter, request->point, &unit->before);
	modbus_job_begin(&unit->job, &unit->image, request, basis);
	if (modbus_unit_job_has_tasks(unit))
		unit->tasks = (struct modbus_tasks){ 0 };
}

/* On a line that is too full for both, the keep-alive and the model's work take turns. */
static bool is_keep_alives_turn(const struct modbus_unit *unit, uint64_t now_us)
{
	return owes_keep_alive(unit, now_us) && unit->job_urgency < STARTER_URGENCY_STOP_AGAIN &&
	       (!unit->kept_alive_last ||
	        starter_urgency(unit->starter, now_us) == STARTER_NO_WORK);
}

static bool take_job(struct modbus_unit *unit, uint64_t now_us)
{
	struct starter_request request = { .point = POINT_KEEP_ALIVE, .write = true, .value = 1 };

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
	unit->kept_alive_last = is_keep_alives_turn(unit, now_us);
	if (!unit->kept_alive_last && !starter_take(unit->starter, &request, now_us))
		return false;
	unit->holds = unit->kept_alive_last ? MODBUS_KEEP_ALIVE_JOB : MODBUS_MODEL_JOB;
	begin_job(unit, &request);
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

	if (!unit->probing && request->write && job->steps[job->step].entry->pulse_ms)
		unit->pulse_ends_us =
			now_us + job->steps[job->step].entry->pulse_ms * UINT64_C(1000);
	if (!unit->probing)
		progress =
			modbus_job_reply(job, &unit->image, request, reply,
		                         client->deadline_us + client->wire.gap_us + WORD_GRACE_US);
	else if (modbus_unit_is_stopping(unit) && modbus_reply_is_lost(reply))
		progress = MODBUS_JOB_MISSED; /* it gives up soon, and is then sent afresh */
	/* A stop does not wait for a word that takes more than one probe to ask for. */
	if (unit->probing && progress == MODBUS_JOB_MISSED)
		unit->image.is_unreadable = true;
	unit->stop_doubted = modbus_unit_is_stopping(unit) && reply->outcome == MODBUS_DOUBTFUL &&
	                     (request->write || unit->stop_doubted);
	if (job->step > unit->job_furthest_step) {
		unit->job_furthest_step = job->step;
		unit->job_misses = 0;
	}
	if (progress == MODBUS_JOB_MISSED && unit->job_misses++ >= unit->settings.retries &&
	    (job->has_written || !modbus_unit_is_stopping(unit)))
		modbus_job_give_up(job);
	else if (progress == MODBUS_JOB_BUSY || progress == MODBUS_JOB_WAITS)
		pause_job(unit, unit->patience_us, now_us);
	else if (progress == MODBUS_JOB_UNSETTLED)
		pause_job(unit, job->is_slow ? unit->patience_us : SETTLE_US, now_us);
}

void modbus_unit_release_ended_job(struct modbus_unit *unit, uint64_t now_us)
{
	if (unit->holds != MODBUS_NO_JOB && unit->job.result != STARTER_PENDING)
		release_job(unit, now_us);
}
