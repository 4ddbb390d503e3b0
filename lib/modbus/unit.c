#include "modbus/unit.h"

#define PROBE_COUNT 5
/* For the event loop to come round to a write, once the word has been read and the gap kept. */
#define WORD_GRACE_US 20000

void modbus_unit_init(struct modbus_unit *unit, const struct modbus_unit_settings *settings,
                      struct starter *starter, uint64_t status_lifetime_us)
{
	const struct modbus_map *map = settings->map;

	*unit = (struct modbus_unit){ .settings = *settings,
		                      .starter = starter,
		                      .image = { .map = map, .left_high = POINT_COUNT } };
	modbus_poll_init(&unit->poll, map);
	starter_attach(starter, map->fault_family, status_lifetime_us);
	modbus_map_offer(map, starter);
}

static bool is_stopping(const struct modbus_unit *unit)
{
	return unit->holds == MODBUS_MODEL_JOB && unit->job_urgency == STARTER_URGENCY_STOP;
}

static bool job_has_mailbox(const struct modbus_unit *unit)
{
	return unit->holds == MODBUS_MODEL_JOB &&
	       unit->job.field.span.table == MODBUS_TABLE_MAILBOX;
}

/* A job that has not ended is handed back, to be done later. */
static void release_job(struct modbus_unit *unit, uint64_t now_us)
{
	const struct modbus_job *job = &unit->job;

	if (unit->holds == MODBUS_MODEL_JOB) {
		starter_finish(unit->starter, &job->request, job->result, job->value, now_us);
		unit->stop_delivered = is_stopping(unit) && job->result != STARTER_NO_ANSWER;
		unit->told = true;
	} else if (job->result != STARTER_PENDING && unit->health != MODBUS_SILENT) {
		unit->image.left_high = POINT_COUNT;
	}
	unit->holds = MODBUS_NO_JOB;
	/* The job may have changed the enable register that the poll has just read. */
	if (job->request.write && job->request.point == unit->poll.enabled)
		unit->poll.enabled = POINT_COUNT;
}

static bool owes_lowering(const struct modbus_unit *unit)
{
	return unit->image.left_high != POINT_COUNT && unit->health != MODBUS_SILENT;
}

enum starter_urgency modbus_unit_urgency(struct modbus_unit *unit, uint64_t now_us)
{
	enum starter_urgency waiting;

	if (unit->holds == MODBUS_MODEL_JOB &&
	    !starter_wants(unit->starter, &unit->job.request, now_us)) {
		unit->job.result = STARTER_NO_ANSWER;
		release_job(unit, now_us);
	}
	waiting = starter_urgency(unit->starter, now_us);
	if (unit->holds != MODBUS_NO_JOB && waiting == STARTER_URGENCY_STOP && !is_stopping(unit))
		release_job(unit, now_us);
	if (unit->holds != MODBUS_NO_JOB)
		return unit->job_urgency;
	return owes_lowering(unit) && waiting < STARTER_URGENCY_COMMAND ? STARTER_URGENCY_COMMAND
	                                                                : waiting;
}

static bool take_job(struct modbus_unit *unit, uint64_t now_us)
{
	struct starter_request request;

	unit->job_failures = 0;
	unit->stop_doubted = false;
	unit->job_urgency = modbus_unit_urgency(unit, now_us);
	if (owes_lowering(unit) && unit->job_urgency != STARTER_URGENCY_STOP) {
		unit->holds = MODBUS_LOWERING_JOB;
		modbus_job_begin_lowering(&unit->job, &unit->image);
		return true;
	}
	if (!starter_take(unit->starter, &request, now_us))
		return false;
	/* Taking can reveal an outage, and so give a stop in place of what was waiting. */
	if (starter_point_stops(request.point))
		unit->job_urgency = STARTER_URGENCY_STOP;
	unit->holds = MODBUS_MODEL_JOB;
	modbus_job_begin(&unit->job, &unit->image, &request);
	if (job_has_mailbox(unit))
		unit->mailbox = (struct modbus_mailbox){ 0 };
	if (unit->job.result == STARTER_PENDING)
		return true;
	release_job(unit, now_us);
	return false;
}

/*
 * Reads that do no harm and differ in shape: the status register with up to three that follow it
 * in its block, and last the same address in the sister table, where an exception does as well.
 */
static bool probe_candidate(const struct modbus_map *map, unsigned index,
                            struct modbus_request *probe)
{
	static const enum modbus_table sister[] = {
		[MODBUS_TABLE_COIL] = MODBUS_TABLE_DISCRETE,
		[MODBUS_TABLE_DISCRETE] = MODBUS_TABLE_COIL,
		[MODBUS_TABLE_INPUT] = MODBUS_TABLE_HOLDING,
		[MODBUS_TABLE_HOLDING] = MODBUS_TABLE_INPUT,
	};

	*probe = (struct modbus_request){ .span = map->entries[POINT_RUNNING].field.span };
	if (index == PROBE_COUNT - 1) {
		probe->span.table = sister[probe->span.table];
		return true;
	}
	probe->span.count = (uint16_t)(index + 1);
	return index == 0 || modbus_map_block(map, &probe->span);
}

/* With every shape in doubt, any but the request's own will do: its replies work them off. */
static void choose_probe(struct modbus_unit *unit, const struct modbus_request *request,
                         uint64_t now_us)
{
	const struct modbus_shape own = modbus_rtu_shape(request);
	struct modbus_request probe;
	bool chosen = false;

	for (unsigned i = 0; i < PROBE_COUNT; i++) {
		if (!probe_candidate(unit->image.map, i, &probe))
			continue;
		if (!modbus_doubts_cover(&unit->doubts, &probe, now_us)) {
			unit->probe = probe;
			return;
		}
		if (!chosen && !modbus_shapes_equal(modbus_rtu_shape(&probe), own)) {
			unit->probe = probe;
			chosen = true;
		}
	}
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
		choose_probe(unit, request, now_us);
	*request = unit->probe;
	return true;
}

void modbus_unit_silence(struct modbus_unit *unit, enum modbus_trouble trouble, uint64_t now_us)
{
	unit->health = MODBUS_SILENT;
	unit->trouble = trouble;
	unit->told = true;
	unit->job.word_expires_us = 0;
	unit->mailbox = (struct modbus_mailbox){ 0 };
	modbus_poll_restart(&unit->poll);
	if (unit->holds != MODBUS_NO_JOB) {
		unit->job.result = STARTER_NO_ANSWER;
		release_job(unit, now_us);
	}
	starter_report_silence(unit->starter, now_us);
}

static void job_reply(struct modbus_unit *unit, const struct modbus_client *client,
                      const struct modbus_request *request, const struct modbus_reply *reply)
{
	struct modbus_job *job = &unit->job;
	const uint8_t step = job->step;
	/* A stop never waits long behind probes: it gives up, and the model sends it afresh. */
	const bool counts = !unit->probing || is_stopping(unit);

	if (!unit->probing)
		modbus_job_reply(job, &unit->image, request, reply,
		                 client->deadline_us + client->wire.gap_us + WORD_GRACE_US);
	if (is_stopping(unit)) {
		unit->stop_doubted = reply->outcome == MODBUS_DOUBTFUL;
		unit->stop_timeouts += reply->outcome == MODBUS_TIMED_OUT;
	}
	if (job->step != step)
		unit->job_failures = 0;
	if (job->result == STARTER_PENDING && counts && reply->outcome != MODBUS_ANSWERED &&
	    modbus_reply_is_transient(reply) && unit->job_failures++ == unit->settings.retries)
		modbus_job_give_up(job, reply);
}

static bool poll_reply(struct modbus_unit *unit, const struct modbus_span *span,
                       const struct modbus_reply *reply, uint64_t now_us)
{
	const enum modbus_poll_news news =
		modbus_poll_reply(&unit->poll, &unit->image, unit->starter, span, reply, now_us);

	unit->told |= news == MODBUS_POLL_STATUS || unit->work == MODBUS_WORK_BACKGROUND;
	if (news == MODBUS_POLL_NO_STATUS)
		modbus_unit_silence(unit, MODBUS_TROUBLE_STATUS_REJECTED, now_us);
	if (news != MODBUS_POLL_STATUS)
		return false;
	unit->health = MODBUS_ANSWERING;
	unit->stop_delivered = false;
	return true;
}

/* One that is read after its deadline says more about our own lateness than about the unit. */
static void time_reply(struct modbus_unit *unit, uint64_t deadline_us, uint64_t now_us)
{
	const uint64_t allowed_us = unit->settings.timeout_us;

	if (now_us < deadline_us && deadline_us - now_us + unit->slowest_reply_us < allowed_us)
		unit->slowest_reply_us = allowed_us - (deadline_us - now_us);
}

bool modbus_unit_reply(struct modbus_unit *unit, const struct modbus_client *client,
                       struct modbus_reply *reply, uint64_t now_us)
{
	const bool is_task = unit->in_mailbox && !unit->probing;
	const struct modbus_request *request = is_task ? &unit->mailbox.request : &client->request;
	bool has_status = false;

	modbus_doubts_judge(&unit->doubts, &client->request, reply, now_us);
	if (reply->outcome == MODBUS_TIMED_OUT) {
		unit->timeouts++;
		unit->probe_unanswered |= unit->probing;
	} else {
		unit->probe_unanswered = false;
	}
	if (reply->outcome == MODBUS_ANSWERED || reply->outcome == MODBUS_REJECTED) {
		unit->timeouts = unit->stop_timeouts = 0;
		time_reply(unit, client->deadline_us, now_us);
	}

	/* A long task counts as it goes, so that the measurements get their turns meanwhile. */
	if (is_task && !modbus_mailbox_reply(&unit->mailbox, reply, now_us))
		unit->poll.background_count += unit->work == MODBUS_WORK_BACKGROUND;
	else if (unit->work == MODBUS_WORK_JOB)
		job_reply(unit, client, request, reply);
	else if (!unit->probing)
		has_status = poll_reply(unit, &request->span, reply, now_us);

	if (reply->outcome == MODBUS_TIMED_OUT && unit->timeouts > unit->settings.retries)
		modbus_unit_silence(unit, client->trouble, now_us);
	if (unit->holds != MODBUS_NO_JOB && unit->job.result != STARTER_PENDING)
		release_job(unit, now_us);
	return has_status;
}
