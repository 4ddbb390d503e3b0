#include "modbus/line.h"

/* Between the starts of a unit's status rounds. Only a line faster than 19200 baud meets it. */
#define STATUS_FLOOR_US 10000
/* A background read follows this many statuses, which keeps their mean age below 20 ms. */
#define STATUS_RUN 6
/* A poll follows this many transactions of jobs, or just one if a status is overdue. */
#define JOB_RUN 3
#define STATUS_OVERDUE_US 250000
/* The turns by which a command is ahead of an explicit request. */
#define COMMAND_LEAD 8
#define SILENT_REST_US 250000
/* For each timeout that silent units cost, the others have the line this many times as long. */
#define SILENT_BACKOFF 4
/* The transactions that a status may wait for: two for each of the 32 units that RS-485 drives. */
#define CROWD 64

struct turn {
	struct modbus_unit *unit;
	enum modbus_work work;
};

void modbus_line_init(struct modbus_line *line, const struct modbus_wire *wire)
{
	*line = (struct modbus_line){ 0 };
	modbus_client_init(&line->client, wire);
}

void modbus_line_add(struct modbus_line *line, struct modbus_unit *unit,
                     const struct modbus_unit_settings *settings, struct starter *starter)
{
	const uint64_t longest_us = modbus_client_longest_us(&line->client);
	/* Only a backstop: a unit that fails to answer is reported as silent sooner. */
	const uint64_t lifetime_us =
		(settings->retries + 3U) * (settings->timeout_us + longest_us) + CROWD * longest_us;
	struct modbus_unit **last = &line->units;

	modbus_unit_init(unit, settings, starter, lifetime_us);
	while (*last)
		last = &(*last)->next;
	*last = unit;
}

void modbus_line_remove(struct modbus_line *line, struct modbus_unit *unit)
{
	struct modbus_unit **link = &line->units;

	while (*link != unit)
		link = &(*link)->next;
	*link = unit->next;
	if (line->current == unit)
		line->current = NULL;
	line->background = NULL;
	line->statuses_owed = 0;
}

static bool is_sound(const struct modbus_unit *unit)
{
	return unit->timeouts == 0 && unit->health != MODBUS_SILENT;
}

static void back_off(struct modbus_line *line, struct modbus_unit *failed, uint64_t now_us)
{
	line->statuses_owed = 0;
	for (const struct modbus_unit *unit = line->units; unit; unit = unit->next)
		line->statuses_owed += is_sound(unit);
	if (failed->health != MODBUS_SILENT)
		return;
	failed->stop_had_turn = failed->work == MODBUS_WORK_JOB;
	if (!failed->stop_had_turn)
		failed->status_due_us = now_us + SILENT_REST_US;
	if (line->statuses_owed)
		line->silent_turn_us =
			now_us + (uint64_t)SILENT_BACKOFF * failed->settings.timeout_us;
}

static void conclude(struct modbus_line *line, struct modbus_reply *reply, uint64_t now_us)
{
	struct modbus_unit *unit = line->current;
	const bool was_sound = unit && is_sound(unit);

	if (!unit)
		return;
	if (modbus_unit_reply(unit, &line->client, reply, now_us)) {
		unit->status_due_us = unit->poll.sampled_us + STATUS_FLOOR_US;
		line->statuses_in_a_row++;
		line->statuses_owed -= was_sound && line->statuses_owed;
	} else if (reply->outcome == MODBUS_TIMED_OUT ||
	           (reply->outcome != MODBUS_ANSWERED && unit->health == MODBUS_SILENT &&
	            unit->trouble == MODBUS_TROUBLE_STATUS_REJECTED)) {
		back_off(line, unit, now_us);
	}
}

void modbus_line_receive(struct modbus_line *line, const uint8_t *bytes, size_t size,
                         uint64_t now_us)
{
	struct modbus_reply reply;

	if (modbus_client_receive(&line->client, bytes, size, &reply, now_us))
		conclude(line, &reply, now_us);
}

/* When the unit may next have the line, but for a stop that goes at once. */
static uint64_t turn_us(const struct modbus_line *line, const struct modbus_unit *unit)
{
	if (is_sound(unit))
		return 0;
	if (line->statuses_owed)
		return STARTER_NEVER;
	return unit->health == MODBUS_SILENT ? line->silent_turn_us : 0;
}

/* A stop gets two tries on a unit that was answering, and one on a silent one. Then it queues. */
static bool stop_goes_at_once(const struct modbus_unit *unit)
{
	return unit->stop_timeouts <= (unit->health != MODBUS_SILENT);
}

enum tier {
	TIER_NONE,
	TIER_JOB,
	TIER_WRITE_BACK, /* the word that it has just read must not go stale */
	TIER_STOP_REST,  /* the stop is out, and the bits of the motions are to follow */
	TIER_STOP_AGAIN,
	TIER_STOP,
	TIER_STOP_WRITE_BACK, /* or else several stops would only ever spoil each other's reads */
};

static bool has_fresh_word(const struct modbus_unit *unit, uint64_t now_us)
{
	return unit->holds != MODBUS_NO_JOB && now_us < unit->job.word_expires_us;
}

static enum tier tier_of_stop(const struct modbus_unit *unit, uint64_t now_us)
{
	if (has_fresh_word(unit, now_us))
		return TIER_STOP_WRITE_BACK;
	if (unit->holds != MODBUS_NO_JOB && unit->job.step > 0)
		return TIER_STOP_REST;
	return unit->stop_timeouts ? TIER_STOP_AGAIN : TIER_STOP;
}

static enum tier tier_of(const struct modbus_line *line, const struct modbus_unit *unit,
                         enum starter_urgency urgency, uint64_t now_us)
{
	/* Repeats of a stop that has arrived must not crowd out the status that would end them. */
	if (urgency == STARTER_URGENCY_STOP && unit->stop_delivered && is_sound(unit))
		return TIER_NONE;
	if (urgency == STARTER_URGENCY_STOP && stop_goes_at_once(unit))
		return tier_of_stop(unit, now_us);
	if (urgency == STARTER_NO_WORK || now_us < turn_us(line, unit))
		return TIER_NONE;
	/* A silent unit's turns go to its stop and to its status by turns. */
	if (unit->health == MODBUS_SILENT && unit->stop_had_turn)
		return TIER_NONE;
	return has_fresh_word(unit, now_us) ? TIER_WRITE_BACK : TIER_JOB;
}

/* Within a tier, a unit gains on the others with each turn that it waits. */
static enum tier choose_job(struct modbus_line *line, struct modbus_unit **chosen, uint64_t now_us)
{
	enum tier best_tier = TIER_NONE;
	unsigned best_rank = 0;

	for (struct modbus_unit *unit = line->units; unit; unit = unit->next) {
		const enum starter_urgency urgency = modbus_unit_urgency(unit, now_us);
		const enum tier tier = tier_of(line, unit, urgency, now_us);
		unsigned rank;

		unit->passed_over = tier == TIER_NONE ? 0 : unit->passed_over + 1;
		rank = unit->passed_over + (urgency > STARTER_URGENCY_ACCESS ? COMMAND_LEAD : 0);
		/* Taken by turns, the starts of a crowded line would all expire half done. */
		if (urgency == STARTER_URGENCY_COMMAND && unit->holds != MODBUS_NO_JOB)
			rank += CROWD;
		if (tier != TIER_NONE &&
		    (tier > best_tier || (tier == best_tier && rank > best_rank))) {
			best_tier = tier;
			best_rank = rank;
			*chosen = unit;
		}
	}
	return best_tier;
}

static uint64_t status_turn_us(const struct modbus_line *line, const struct modbus_unit *unit)
{
	const uint64_t allowed_us = turn_us(line, unit);

	return allowed_us > unit->status_due_us ? allowed_us : unit->status_due_us;
}

static struct modbus_unit *choose_status(const struct modbus_line *line, uint64_t now_us)
{
	struct modbus_unit *chosen = NULL;

	for (struct modbus_unit *unit = line->units; unit; unit = unit->next)
		if (status_turn_us(line, unit) <= now_us &&
		    (!chosen || unit->status_due_us < chosen->status_due_us))
			chosen = unit;
	return chosen;
}

/* Units take turns. Until one has had all its parameters read, it gets a read for each status. */
static struct modbus_unit *choose_background(const struct modbus_line *line)
{
	struct modbus_unit *first =
		line->background && line->background->next ? line->background->next : line->units;
	struct modbus_unit *unit = first;

	while (unit) {
		if (is_sound(unit) && unit->health == MODBUS_ANSWERING &&
		    line->statuses_in_a_row >= (unit->poll.swept ? STATUS_RUN : 1))
			return unit;
		unit = unit->next ? unit->next : line->units;
		if (unit == first)
			break;
	}
	return NULL;
}

static struct turn choose(struct modbus_line *line, uint64_t now_us)
{
	struct turn job = { .work = MODBUS_WORK_JOB };
	const enum tier tier = choose_job(line, &job.unit, now_us);
	struct turn poll = { choose_background(line), MODBUS_WORK_BACKGROUND };
	unsigned job_run = JOB_RUN;

	if (!poll.unit)
		poll = (struct turn){ choose_status(line, now_us), MODBUS_WORK_STATUS };
	if (poll.unit && now_us > poll.unit->status_due_us + STATUS_OVERDUE_US)
		job_run = 1;
	if (tier > TIER_JOB ||
	    (tier == TIER_JOB && (line->jobs_in_a_row < job_run || !poll.unit))) {
		job.unit->passed_over = 0;
		line->jobs_in_a_row++;
		return job;
	}
	line->jobs_in_a_row = 0;
	if (poll.work == MODBUS_WORK_BACKGROUND) {
		line->background = poll.unit;
		line->statuses_in_a_row = 0;
	}
	return poll;
}

static bool begin(struct modbus_line *line, uint64_t now_us)
{
	struct modbus_request request;
	struct turn turn;

	do
		turn = choose(line, now_us);
	while (turn.unit && !modbus_unit_next(turn.unit, turn.work, &request, now_us));
	if (!turn.unit)
		return false;
	if (line->current && (line->current != turn.unit || turn.work != MODBUS_WORK_JOB))
		line->current->job.word_expires_us = 0;
	line->current = turn.unit;
	modbus_client_begin(&line->client, turn.unit->settings.address, &request,
	                    turn.unit->settings.timeout_us, now_us);
	return true;
}

size_t modbus_line_advance(struct modbus_line *line, const uint8_t **frame, uint64_t now_us)
{
	struct modbus_client *client = &line->client;
	struct modbus_reply reply;
	size_t size = 0;

	if (modbus_client_expire(client, &reply, now_us))
		conclude(line, &reply, now_us);
	if (!client->busy && now_us >= client->free_us && begin(line, now_us)) {
		*frame = client->frame;
		size = client->frame_size;
	}
	if (client->busy || now_us < client->free_us) {
		line->deadline_us = client->busy ? client->deadline_us : client->free_us;
		return size;
	}
	line->deadline_us = STARTER_NEVER;
	for (const struct modbus_unit *unit = line->units; unit; unit = unit->next)
		if (status_turn_us(line, unit) < line->deadline_us)
			line->deadline_us = status_turn_us(line, unit);
	return 0;
}

void modbus_line_lose(struct modbus_line *line, uint64_t now_us)
{
	struct modbus_reply reply;

	if (modbus_client_expire(&line->client, &reply, line->client.deadline_us))
		conclude(line, &reply, now_us);
	line->statuses_owed = 0;
	line->silent_turn_us = 0;
	for (struct modbus_unit *unit = line->units; unit; unit = unit->next) {
		modbus_unit_silence(unit, MODBUS_TROUBLE_LINE_LOST, now_us);
		unit->stop_timeouts = 0;
	}
}
