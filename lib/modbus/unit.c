#include "modbus/unit.h"

#include "modbus/probe.h"

/* For the event loop to come round to a write, once the word has been read and the gap kept. */
#define WORD_GRACE_US 20000
#define LEAST_PATIENCE_US 1000000
/* For a value that has been acknowledged to show in its register. */
#define SETTLE_US 200000
#define GARBLED_QUIET_US 60000000
/* A start may wait for a poll, and then take five transactions. */
#define SLACK_GAPS 6

void modbus_unit_init(struct modbus_unit *unit, const struct modbus_unit_settings *settings,
                      struct starter *starter, const struct modbus_client *client)
{
	const struct modbus_map *map = settings->map;
	const uint64_t silence_us = (settings->retries + 1U) *
	                            (settings->timeout_us + modbus_client_longest_us(client));

	*unit = (struct modbus_unit){
		.settings = *settings,
		.starter = starter,
		.patience_us = silence_us > LEAST_PATIENCE_US ? silence_us : LEAST_PATIENCE_US,
		.image = { .map = map, .left_high = POINT_COUNT, .last_motion = POINT_COUNT },
		.waiting_since_us = STARTER_NEVER,
		.status_stalled_us = STARTER_NEVER,
	};
	modbus_poll_init(&unit->poll, map, settings->retries);
	modbus_map_offer(map, starter);
	starter_allow(starter,
	              map->start_within_ms ? map->start_within_ms * UINT64_C(1000)
	                                   : STARTER_START_WITHIN_US,
	              (uint64_t)SLACK_GAPS * client->configured_gap_us);
}

static bool is_stopping(const struct modbus_unit *unit)
{
	return unit->holds == MODBUS_MODEL_JOB && starter_point_stops(unit->job.request.point);
}

static bool job_has_mailbox(const struct modbus_unit *unit)
{
	return unit->holds == MODBUS_MODEL_JOB &&
	       unit->job.field.span.table == MODBUS_TABLE_MAILBOX;
}

/* A value that is as before has not been kept, unless the starter is known to limit it to that. */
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
	/* Where silence is the cause, that is what is told. */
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
	if (!is_stopping(unit) || unit->job.has_written)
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
	/* What waits behind the job in hand lends it its urgency. */
	if (unit->holds != MODBUS_NO_JOB && urgency < unit->job_urgency)
		urgency = unit->job_urgency;
	if (owes_lowering(unit) && urgency < STARTER_URGENCY_COMMAND)
		urgency = STARTER_URGENCY_COMMAND;
	unit->waiting_since_us = urgency == STARTER_NO_WORK
	                                 ? STARTER_NEVER
	                                 : starter_earlier(unit->waiting_since_us, now_us);
	return urgency;
}

static bool take_job(struct modbus_unit *unit, uint64_t now_us)
{
	struct starter_request request;

	/* Looking can reveal an outage, and so give a stop in place of what was waiting. */
	starter_status(unit->starter, now_us);
	unit->job_misses = 0;
	unit->job_stalled_us = STARTER_NEVER;
	unit->stop_doubted = false;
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
	if (job_has_mailbox(unit))
		unit->mailbox = (struct modbus_mailbox){ 0 };
	if (unit->job.result == STARTER_PENDING)
		return true;
	release_job(unit, now_us);
	return false;
}

static bool next_of(struct modbus_unit *unit, enum modbus_work work, struct modbus_request *request,
                    uint64_t now_us)
{
	*request = (struct modbus_request){ 0 };
	if (work == MODBUS_WORK_BACKGROUND)
		return modbus_poll_background(&unit->poll, unit->image.map, &request->span) &&
		       !(request->span.table == MODBUS_TABLE_MAILBOX && job_has_mailbox(unit));
	if (work == MODBUS_WORK_STATUS) {
		request->span = modbus_poll_status(&unit->poll, unit->image.map, now_us);
		return true;
	}
	if (unit->holds == MODBUS_NO_JOB && !take_job(unit, now_us))
		return false;
	if (unit->holds == MODBUS_MODEL_JOB &&
	    !starter_wants(unit->starter, &unit->job.request, now_us))
		return false;
	*request = modbus_job_next(&unit->job, &unit->image, now_us);
	return true;
}

bool modbus_unit_next(struct modbus_unit *unit, enum modbus_work work,
                      struct modbus_request *request, uint64_t now_us)
{
	if (!next_of(unit, work, request, now_us))
		return false;
	unit->work = work;
	unit->in_mailbox = request->span.table == MODBUS_TABLE_MAILBOX;
	if (unit->in_mailbox)
		*request = modbus_mailbox_next(&unit->mailbox, unit->image.map, request);
	/* A stop's first duty is to arrive. Whether its reply can be believed comes second. */
	unit->probing = modbus_doubts_cover(&unit->doubts, request, now_us) &&
	                !(request->write && is_stopping(unit) && !unit->stop_doubted);
	if (!unit->probing)
		return true;
	/* A dead unit is sent the same probe throughout, which saves the others for its return. */
	if (!unit->probe_unanswered)
		unit->probe = modbus_probe_for(&unit->doubts, unit->image.map, request, now_us);
	*request = unit->probe;
	return true;
}

static void silence(struct modbus_unit *unit, enum modbus_trouble trouble, uint64_t now_us)
{
	unit->health = MODBUS_SILENT;
	unit->trouble = trouble;
	unit->told = true;
	unit->mailbox = (struct modbus_mailbox){ 0 };
	modbus_poll_restart(&unit->poll);
	modbus_unit_drop_job(unit, now_us);
	starter_report_silence(unit->starter, now_us);
}

void modbus_unit_lose(struct modbus_unit *unit, uint64_t now_us)
{
	unit->presence = MODBUS_UNASKED;
	unit->status_due_us = 0;
	silence(unit, MODBUS_TROUBLE_LINE_LOST, now_us);
}

/* True once a wait that began at `*since_us`, or begins now, has lasted for `limit_us`. */
static bool has_lasted(uint64_t *since_us, uint64_t limit_us, uint64_t now_us)
{
	*since_us = starter_earlier(*since_us, now_us);
	return now_us - *since_us >= limit_us;
}

static void pause_job(struct modbus_unit *unit, uint64_t limit_us, uint64_t now_us)
{
	if (has_lasted(&unit->job_stalled_us, limit_us, now_us))
		modbus_job_give_up(&unit->job);
	unit->job_due_us = now_us + MODBUS_BUSY_PAUSE_US;
	/* It has had its answer, and must not keep the other starters' stops waiting. */
	if (unit->job_urgency == STARTER_URGENCY_STOP)
		unit->job_urgency = STARTER_URGENCY_STOP_AGAIN;
}

static void job_reply(struct modbus_unit *unit, const struct modbus_client *client,
                      const struct modbus_request *request, const struct modbus_reply *reply,
                      uint64_t now_us)
{
	struct modbus_job *job = &unit->job;
	const uint8_t step = job->step;
	enum modbus_progress progress = MODBUS_JOB_GOES_ON;

	if (!unit->probing)
		progress =
			modbus_job_reply(job, &unit->image, request, reply,
		                         client->deadline_us + client->wire.gap_us + WORD_GRACE_US);
	else if (is_stopping(unit) && modbus_reply_is_lost(reply))
		progress = MODBUS_JOB_MISSED; /* it gives up soon, and is then sent afresh */
	unit->stop_doubted = is_stopping(unit) && reply->outcome == MODBUS_DOUBTFUL;
	if (job->step > step)
		unit->job_misses = 0;
	if (progress == MODBUS_JOB_MISSED && unit->job_misses++ >= unit->settings.retries &&
	    (job->has_written || !is_stopping(unit)))
		modbus_job_give_up(job);
	else if (progress == MODBUS_JOB_BUSY)
		pause_job(unit, unit->patience_us, now_us);
	else if (progress == MODBUS_JOB_UNSETTLED)
		pause_job(unit, job->is_slow ? unit->patience_us : SETTLE_US, now_us);
}

static enum modbus_turn poll_reply(struct modbus_unit *unit, const struct modbus_client *client,
                                   const struct modbus_request *request,
                                   const struct modbus_reply *reply, uint64_t now_us)
{
	enum modbus_poll_news news;

	if (unit->work == MODBUS_WORK_STATUS && modbus_reply_is_busy(reply) &&
	    !has_lasted(&unit->status_stalled_us, unit->patience_us, now_us))
		return MODBUS_TURN_BUSY;
	news = modbus_poll_reply(&unit->poll, &unit->image, unit->starter, &request->span, reply,
	                         now_us);
	unit->told |= news == MODBUS_POLL_STATUS || unit->work == MODBUS_WORK_BACKGROUND;
	if (unit->poll.rejected != POINT_COUNT) {
		struct modbus_failure failure = modbus_failure_of(request, reply);

		failure.point = unit->poll.rejected;
		modbus_failures_note(&unit->failures, &failure);
		unit->told = true;
	}
	if (news == MODBUS_POLL_NO_STATUS) {
		silence(unit,
		        modbus_reply_is_busy(reply)         ? MODBUS_TROUBLE_BUSY
		        : reply->outcome == MODBUS_REJECTED ? MODBUS_TROUBLE_STATUS_REJECTED
		        : modbus_client_is_garbled(client)  ? client->trouble
		                                            : MODBUS_TROUBLE_STATUS_UNANSWERED,
		        now_us);
		return MODBUS_TURN_NO_STATUS;
	}
	if (news != MODBUS_POLL_STATUS)
		return MODBUS_TURN_PLAIN;
	unit->health = MODBUS_ANSWERING;
	unit->status_stalled_us = STARTER_NEVER;
	return MODBUS_TURN_STATUS;
}

/* One that is read after its deadline says more about our own lateness than about the unit. */
static void time_reply(struct modbus_unit *unit, uint64_t deadline_us, uint64_t now_us)
{
	const uint64_t allowed_us = unit->settings.timeout_us;

	if (now_us < deadline_us && deadline_us - now_us + unit->slowest_reply_us < allowed_us)
		unit->slowest_reply_us = allowed_us - (deadline_us - now_us);
}

static void note_miss(struct modbus_unit *unit, const struct modbus_client *client, uint64_t now_us)
{
	unit->presence = MODBUS_MISSING;
	unit->timeouts++;
	unit->probe_unanswered |= unit->probing;
	unit->image.is_unreadable = true;
	unit->stop_doubted = false;
	if (!modbus_client_is_garbled(client))
		return;
	unit->garbled = client->heard;
	unit->garbled_is_news |= now_us >= unit->garbled_quiet_us;
	unit->garbled_quiet_us = now_us + GARBLED_QUIET_US;
	unit->told = true;
}

static void note_reply(struct modbus_unit *unit, const struct modbus_client *client,
                       const struct modbus_reply *reply, uint64_t now_us)
{
	unit->presence = MODBUS_PRESENT;
	unit->probe_unanswered = false;
	if (reply->outcome == MODBUS_ANSWERED && !client->request.write)
		unit->image.is_unreadable = false;
	if (reply->outcome == MODBUS_DOUBTFUL)
		return;
	unit->timeouts = 0;
	time_reply(unit, client->deadline_us, now_us);
}

enum modbus_turn modbus_unit_reply(struct modbus_unit *unit, const struct modbus_client *client,
                                   struct modbus_reply *reply, uint64_t now_us)
{
	const bool is_task = unit->in_mailbox && !unit->probing;
	const struct modbus_request *request = is_task ? &unit->mailbox.request : &client->request;
	const bool is_miss = reply->outcome == MODBUS_TIMED_OUT;
	enum modbus_turn turn = MODBUS_TURN_PLAIN;

	modbus_doubts_judge(&unit->doubts, &client->request, reply, now_us);
	modbus_reply_accept_acknowledge(&client->request, reply);
	if (is_miss)
		note_miss(unit, client, now_us);
	else
		note_reply(unit, client, reply, now_us);

	/* A long task counts as it goes, so that the measurements get their turns meanwhile. */
	if (is_task && !modbus_mailbox_reply(&unit->mailbox, reply, now_us))
		unit->poll.background_count += unit->work == MODBUS_WORK_BACKGROUND;
	else if (unit->work == MODBUS_WORK_JOB)
		job_reply(unit, client, request, reply, now_us);
	else if (!unit->probing)
		turn = poll_reply(unit, client, request, reply, now_us);

	if (is_miss && unit->timeouts > unit->settings.retries)
		silence(unit, client->trouble, now_us);
	if (unit->holds != MODBUS_NO_JOB && unit->job.result != STARTER_PENDING)
		release_job(unit, now_us);
	return is_miss ? MODBUS_TURN_MISSED : turn;
}
