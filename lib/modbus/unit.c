#include "modbus/unit.h"

#include "modbus/probe.h"
#include "modbus/unit_job.h"
#include "time/compare.h"

#define LEAST_PATIENCE_US 1000000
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
		.patience_us = time_later(silence_us, LEAST_PATIENCE_US),
		.image = { .map = map, .left_high = POINT_COUNT, .last_motion = POINT_COUNT },
		.waiting_since_us = STARTER_NEVER,
		.status_stalled_us = STARTER_NEVER,
	};
	modbus_poll_init(&unit->poll, map, settings->retries);
	modbus_map_offer(map, starter);
	starter_allow(starter,
	              (map->start_within_ms ? map->start_within_ms : STARTER_START_WITHIN_MS) *
	                      UINT64_C(1000),
	              (uint64_t)SLACK_GAPS * client->configured_gap_us);
}

static bool next_of(struct modbus_unit *unit, enum modbus_work work, struct modbus_request *request,
                    uint64_t now_us)
{
	*request = (struct modbus_request){ 0 };
	if (work == MODBUS_WORK_WATCHED) {
		request->span = modbus_poll_watched(&unit->poll, unit->image.map);
		return true;
	}
	if (work == MODBUS_WORK_BACKGROUND)
		return modbus_poll_background(&unit->poll, unit->image.map, &request->span) &&
		       !(request->span.table == MODBUS_TABLE_TASKS &&
		         modbus_unit_job_has_tasks(unit));
	if (work == MODBUS_WORK_STATUS) {
		request->span = modbus_poll_status(&unit->poll, unit->image.map, now_us);
		return true;
	}
	return modbus_unit_next_of_job(unit, request, now_us);
}

bool modbus_unit_next(struct modbus_unit *unit, enum modbus_work work,
                      struct modbus_request *request, uint64_t now_us)
{
	if (!next_of(unit, work, request, now_us))
		return false;
	unit->work = work;
	unit->in_tasks = request->span.table == MODBUS_TABLE_TASKS;
	if (unit->in_tasks)
		*request = modbus_tasks_next(&unit->tasks, unit->image.map, request);
	/* A stop is sent at once, without a probe, even if its reply will be in doubt. */
	unit->probing = modbus_doubts_cover(&unit->doubts, request, now_us) &&
	                !(request->write && modbus_unit_is_stopping(unit) && !unit->stop_doubted);
	if (!unit->probing)
		return true;
	/* A dead unit always gets the same probe, so the others stay usable for its return. */
	if (!unit->probe_unanswered)
		unit->probe = modbus_probe_for(&unit->doubts, unit->image.map, request, now_us);
	*request = unit->probe;
	return true;
}

static void silence(struct modbus_unit *unit, enum modbus_trouble trouble, uint64_t now_us)
{
	unit->health = MODBUS_SILENT;
	unit->trouble = trouble;
	unit->stop_awaits_status = false;
	unit->told = true;
	unit->tasks = (struct modbus_tasks){ 0 };
	modbus_poll_restart(&unit->poll);
	/* A stop whose write is still to come must not lose its place because a poll has failed. */
	if (!modbus_unit_is_stopping(unit) || unit->work == MODBUS_WORK_JOB)
		modbus_unit_drop_job(unit, now_us);
	starter_report_silence(unit->starter, now_us);
}

void modbus_unit_lose(struct modbus_unit *unit, uint64_t now_us)
{
	unit->presence = MODBUS_UNASKED;
	unit->status_due_us = 0;
	silence(unit, MODBUS_TROUBLE_LINE_LOST, now_us);
	modbus_unit_drop_job(unit, now_us);
}

static enum modbus_turn poll_reply(struct modbus_unit *unit, const struct modbus_client *client,
                                   const struct modbus_request *request,
                                   const struct modbus_reply *reply, uint64_t now_us)
{
	enum modbus_poll_news news;

	if (unit->work == MODBUS_WORK_STATUS && modbus_reply_is_busy(reply) &&
	    !modbus_has_lasted(&unit->status_stalled_us, unit->patience_us, now_us))
		return MODBUS_TURN_BUSY;
	news = modbus_poll_reply(&unit->poll, &unit->image, unit->starter, &request->span, reply,
	                         now_us);
	unit->told |= news == MODBUS_POLL_STATUS || unit->work != MODBUS_WORK_STATUS;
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
	unit->stop_awaits_status = false;
	unit->status_stalled_us = STARTER_NEVER;
	return MODBUS_TURN_STATUS;
}

/* A reply that is read after its deadline is not timed: the delay may be our own. */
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
	unit->stop_doubted = false;
	unit->timeouts = 0;
	time_reply(unit, client->deadline_us, now_us);
}

enum modbus_turn modbus_unit_reply(struct modbus_unit *unit, const struct modbus_client *client,
                                   struct modbus_reply *reply, uint64_t now_us)
{
	const bool is_task = unit->in_tasks && !unit->probing;
	const struct modbus_request *request = is_task ? &unit->tasks.request : &client->request;
	bool is_miss;
	enum modbus_turn turn = MODBUS_TURN_PLAIN;

	modbus_doubts_judge(&unit->doubts, &client->request, reply, now_us);
	modbus_reply_accept_acknowledge(&client->request, reply);
	/* A converter's exception 10 or 11 counts as a timeout of the unit behind it. */
	is_miss = modbus_reply_is_lost(reply) && reply->outcome != MODBUS_DOUBTFUL;
	if (is_miss)
		note_miss(unit, client, now_us);
	else
		note_reply(unit, client, reply, now_us);
	/* Whichever request it answers, the unit is busy. Only a start must not be sent again. */
	if (reply->outcome == MODBUS_DOUBTFUL && reply->exception == MODBUS_DEVICE_BUSY &&
	    !(client->request.write && starter_point_moves(unit->job.request.point)))
		reply->outcome = MODBUS_REJECTED;
	if (is_miss || modbus_reply_is_busy(reply)) {
		starter_report_miss(unit->starter);
		unit->told = true;
	}

	/* Each step of a fieldbus task counts as a read, so measurements get turns between them. */
	if (is_task && !modbus_tasks_reply(&unit->tasks, reply, now_us))
		unit->poll.background_count += unit->work == MODBUS_WORK_BACKGROUND;
	else if (unit->work == MODBUS_WORK_JOB)
		modbus_unit_job_reply(unit, client, request, reply, now_us);
	else if (!unit->probing)
		turn = poll_reply(unit, client, request, reply, now_us);

	/* A missing unit gets few turns. Each must carry the stop, not one of its later steps. */
	if (is_miss && modbus_unit_is_stopping(unit) && unit->job.result == STARTER_PENDING)
		modbus_job_rewind(&unit->job);
	if (is_miss && unit->timeouts > unit->settings.retries)
		silence(unit,
		        reply->outcome == MODBUS_REJECTED ? MODBUS_TROUBLE_GATEWAY
		                                          : client->trouble,
		        now_us);
	modbus_unit_release_ended_job(unit, now_us);
	return is_miss ? MODBUS_TURN_MISSED : turn;
}
