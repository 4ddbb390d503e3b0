#include "modbus/line.h"

#include "modbus/bounds.h"
#include "time/compare.h"

#include <string.h>

/* Between the tries of one unit that is silent. */
#define SILENT_REST_US 250000
/* For each timeout that a silent unit costs, the others have the line this many times as long. */
#define SILENT_BACKOFF 9
/* A command goes before explicit requests that are up to this much older. */
#define COMMAND_LEAD_US 1000000
/* A poll follows this many transactions of jobs. */
#define JOB_RUN 2

/* By risk, the greatest first. line.h says what each promises. */
enum class {
	CLASS_STOP_RUNNING,
	CLASS_STOP_IDLE,
	CLASS_WRITE_BACK, /* a word that has just been read must not go stale */
	CLASS_RESCUE,
	CLASS_JOB,
	CLASS_POLL,
	CLASS_NONE,
};

/* A unit's bid for the line. Of those that are due, the lowest class, place and rank wins. */
struct claim {
	enum class class;
	uint64_t due_us;
	uint64_t place, rank;
	enum modbus_work work;
	struct modbus_unit *unit;
};

void modbus_line_init(struct modbus_line *line, const struct modbus_wire *wire)
{
	*line = (struct modbus_line){ 0 };
	modbus_client_init(&line->client, wire);
}

/* A status must stay valid through the longest delay that the other units can cause. */
static void set_lifetimes(struct modbus_line *line)
{
	const uint64_t lifetime_us = modbus_line_status_lifetime_us(line);

	for (struct modbus_unit *unit = line->units; unit; unit = unit->next)
		starter_attach(unit->starter, unit->settings.map->fault_family, lifetime_us);
}

void modbus_line_add(struct modbus_line *line, struct modbus_unit *unit,
                     const struct modbus_unit_settings *settings, struct starter *starter)
{
	struct modbus_unit **last = &line->units;

	modbus_unit_init(unit, settings, starter, &line->client);
	if (settings->address == line->parted_address)
		unit->doubts = line->parted_doubts;
	while (*last)
		last = &(*last)->next;
	*last = unit;
	set_lifetimes(line);
}

void modbus_line_remove(struct modbus_line *line, struct modbus_unit *unit)
{
	struct modbus_unit **link = &line->units;

	while (*link != unit)
		link = &(*link)->next;
	*link = unit->next;
	if (line->current == unit && line->client.busy)
		modbus_doubts_judge(&unit->doubts, &line->client.request,
		                    &(struct modbus_reply){ .outcome = MODBUS_TIMED_OUT },
		                    line->began_us);
	line->parted_address = unit->settings.address;
	line->parted_doubts = unit->doubts;
	if (line->current == unit)
		line->current = NULL;
	line->watched.last = line->background.last = NULL;
	line->ended.unit = NULL;
	modbus_unit_drop_job(unit, line->began_us);
	set_lifetimes(line);
}

static bool is_stream(const struct modbus_line *line)
{
	return line->client.wire.medium != MODBUS_SERIAL;
}

static bool needs_rescue(const struct modbus_unit *unit)
{
	return unit->presence == MODBUS_MISSING && starter_owes_stop(unit->starter) &&
	       starter_may_run(unit->starter);
}

/* A unit that has only just gone missing is most likely to be back, and so is tried first. */
static uint64_t rank_of_absent(const struct modbus_unit *unit)
{
	const uint64_t misses = unit->health == MODBUS_SILENT ? UINT8_MAX : unit->timeouts;

	return misses << 56 | unit->status_due_us;
}

static struct claim claim_for_job(const struct modbus_line *line, struct modbus_unit *unit,
                                  enum starter_urgency urgency, uint64_t now_us)
{
	const bool has_word = modbus_unit_has_fresh_word(unit, now_us);

	if (urgency == STARTER_NO_WORK)
		return (struct claim){ .class = CLASS_NONE };
	if (needs_rescue(unit) && urgency >= STARTER_URGENCY_STOP_AGAIN)
		return (struct claim){ .class = CLASS_RESCUE,
			               .due_us = line->rescue_due_us,
			               .place = unit->rescued_us };
	if (unit->presence == MODBUS_MISSING)
		return (struct claim){ .class = CLASS_NONE };
	/*
	 * Every starter gets its stop before any has its other motion bits lowered, or has the
	 * doubts about a stop's reply cleared, which may take dozens of probes.
	 */
	if (urgency == STARTER_URGENCY_STOP && !unit->stop_doubted)
		return (struct claim){
			.class = starter_may_run(unit->starter) ? CLASS_STOP_RUNNING
			                                        : CLASS_STOP_IDLE,
			.place = has_word ? 0
			                  : 1U + (unit->holds != MODBUS_NO_JOB && unit->job.step),
		};
	/* Repeats of a stop that has arrived must not crowd out the status that would end them. */
	if (urgency == STARTER_URGENCY_STOP_AGAIN && unit->stop_awaits_status)
		return (struct claim){ .class = CLASS_NONE };
	if (urgency < STARTER_URGENCY_STOP_AGAIN && is_stream(line) && !line->stream.is_proven)
		return (struct claim){ .class = CLASS_NONE };
	if (has_word)
		return (struct claim){ .class = CLASS_WRITE_BACK };
	return (struct claim){
		.class = CLASS_JOB,
		.due_us =
			time_later(unit->job_due_us,
		                   urgency < STARTER_URGENCY_STOP_AGAIN ? unit->pulse_ends_us : 0),
		.place = time_later(unit->waiting_since_us, unit->job_due_us) +
		         (urgency == STARTER_URGENCY_ACCESS ? COMMAND_LEAD_US : 0),
	};
}

/*
 * The absent units share one place in the queue, so all the others are polled between two of their
 * timeouts. One that is owed a stop gets that at every other turn: it may hear, and not reply.
 */
static struct claim claim_for_poll(const struct modbus_line *line, const struct modbus_unit *unit,
                                   enum starter_urgency urgency)
{
	const bool is_untried = starter_stop_is_untried(unit->starter);
	const bool stops = unit->presence == MODBUS_MISSING && !needs_rescue(unit) &&
	                   urgency >= STARTER_URGENCY_STOP_AGAIN &&
	                   (is_untried || unit->work != MODBUS_WORK_JOB);
	const bool can_wait = unit->health == MODBUS_SILENT && !(stops && is_untried);

	if (unit->presence == MODBUS_PRESENT)
		return (struct claim){ CLASS_POLL, unit->status_due_us, unit->status_due_us, 0,
			               .work = MODBUS_WORK_STATUS };
	return (struct claim){
		.class = CLASS_POLL,
		.due_us = time_later(unit->status_due_us, can_wait ? line->search_due_us : 0),
		.place = line->searched_us,
		.rank = rank_of_absent(unit),
		.work = stops ? MODBUS_WORK_JOB : MODBUS_WORK_STATUS,
	};
}

static void consider(struct modbus_line *line, struct claim *best, struct claim claim,
                     struct modbus_unit *unit, uint64_t now_us)
{
	if (claim.class == CLASS_NONE)
		return;
	if (claim.due_us > now_us) {
		line->deadline_us = time_earlier(line->deadline_us, claim.due_us);
	} else if (claim.class != best->class   ? claim.class < best->class
	           : claim.place != best->place ? claim.place < best->place
	                                        : claim.rank < best->rank) {
		*best = claim;
		best->unit = unit;
	}
}

/*
 * Until a unit has had all its parameters read, it gets a background read for each status. One that
 * is too busy for its status gets none.
 */
static bool is_read_due(const struct modbus_unit *unit, enum modbus_work work, unsigned statuses)
{
	if (unit->presence != MODBUS_PRESENT || unit->health != MODBUS_ANSWERING ||
	    unit->status_stalled_us != STARTER_NEVER)
		return false;
	if (work == MODBUS_WORK_WATCHED)
		return unit->poll.has_watched && statuses >= MODBUS_WATCHED_RUN;
	return !unit->poll.swept || statuses >= MODBUS_STATUS_RUN;
}

/* Units take turns. True if a read is due, and then `rota->last` has it. */
static bool take_turn(const struct modbus_line *line, struct modbus_rota *rota,
                      enum modbus_work work)
{
	struct modbus_unit *first = rota->last && rota->last->next ? rota->last->next : line->units;
	struct modbus_unit *unit = first;

	while (unit && rota->statuses > 0) {
		if (is_read_due(unit, work, rota->statuses)) {
			*rota = (struct modbus_rota){ .last = unit };
			return true;
		}
		unit = unit->next ? unit->next : line->units;
		if (unit == first)
			break;
	}
	return false;
}

/* Also sets the deadline, for when no claim is due. */
static struct claim choose(struct modbus_line *line, uint64_t now_us)
{
	struct claim job = { .class = CLASS_NONE };
	struct claim poll = { .class = CLASS_NONE };

	line->deadline_us = STARTER_NEVER;
	for (struct modbus_unit *unit = line->units; unit; unit = unit->next) {
		const enum starter_urgency urgency = modbus_unit_urgency(unit, now_us);

		modbus_poll_follow_watched(&unit->poll, unit->image.map, unit->starter);
		consider(line, &job, claim_for_job(line, unit, urgency, now_us), unit, now_us);
		consider(line, &poll, claim_for_poll(line, unit, urgency), unit, now_us);
	}
	if (job.class < CLASS_JOB || (job.unit && (line->jobs_in_a_row < JOB_RUN || !poll.unit))) {
		line->jobs_in_a_row += job.class != CLASS_RESCUE;
		return job;
	}
	line->jobs_in_a_row = 0;
	if (take_turn(line, &line->watched, MODBUS_WORK_WATCHED))
		return (struct claim){ CLASS_POLL, .work = MODBUS_WORK_WATCHED,
			               .unit = line->watched.last };
	if (take_turn(line, &line->background, MODBUS_WORK_BACKGROUND))
		return (struct claim){ CLASS_POLL, .work = MODBUS_WORK_BACKGROUND,
			               .unit = line->background.last };
	return poll;
}

static bool begin(struct modbus_line *line, uint64_t now_us)
{
	struct modbus_request request;
	struct claim turn;

	do
		turn = choose(line, now_us);
	while (turn.unit && !modbus_unit_next(turn.unit, turn.work, &request, now_us));
	if (!turn.unit)
		return false;
	if (line->current && (line->current != turn.unit || turn.work != MODBUS_WORK_JOB))
		line->current->job.word_expires_us = 0;
	line->current = turn.unit;
	line->is_rescue = turn.class == CLASS_RESCUE;
	line->may_be_late = !request.write || modbus_unit_is_stopping(turn.unit);
	line->began_us = now_us;
	modbus_client_begin(&line->client, turn.unit->settings.address, &request,
	                    turn.unit->settings.timeout_us, now_us);
	return true;
}

/* Keeps the time that timeouts take to a share of the line. */
static void rest_after_miss(struct modbus_line *line, struct modbus_unit *missed, uint64_t now_us)
{
	const uint64_t lost_us = line->client.deadline_us - line->began_us;
	unsigned rescues = 0;
	bool others_answer = false;

	for (const struct modbus_unit *unit = line->units; unit; unit = unit->next) {
		rescues += needs_rescue(unit);
		others_answer |= unit->presence == MODBUS_PRESENT;
	}
	if (line->is_rescue) {
		missed->rescued_us = now_us;
		line->rescue_due_us = line->began_us + modbus_rescue_period_us(lost_us, rescues);
		return;
	}
	line->searched_us = now_us;
	missed->status_due_us = now_us;
	if (missed->health != MODBUS_SILENT)
		return;
	missed->status_due_us += SILENT_REST_US;
	line->search_due_us = now_us + (others_answer ? SILENT_BACKOFF * lost_us : 0);
}

static void record(struct modbus_line *line, const struct modbus_reply *reply, uint64_t now_us)
{
	const struct modbus_client *client = &line->client;

	line->ended = (struct modbus_transaction){
		.unit = line->current,
		.work = line->current->work,
		.purpose = line->current->work == MODBUS_WORK_JOB && !line->current->probing
		                   ? line->current->job.request.point
		                   : POINT_COUNT,
		.trouble = client->trouble,
		.request = client->request,
		.reply = *reply,
		.sent.size = client->frame_size,
		.heard = client->heard,
		.began_us = line->began_us,
		.ended_us = now_us,
	};
	memcpy(line->ended.sent.bytes, client->frame, client->frame_size);
}

/* A write that the peer already has cannot be taken back, so the model must expect it. */
static void follow_stream(struct modbus_line *line, enum modbus_outcome outcome, uint64_t now_us)
{
	struct modbus_unit *unit = line->current;

	modbus_stream_conclude(&line->stream, &line->client, outcome, line->may_be_late, now_us);
	if (unit && !line->may_be_late && !line->stream.is_proven &&
	    !modbus_image_is_at_rest(&unit->image))
		starter_report_stray_write(unit->starter);
}

static void conclude(struct modbus_line *line, struct modbus_reply *reply, uint64_t now_us)
{
	struct modbus_unit *unit = line->current;
	enum modbus_turn turn = MODBUS_TURN_PLAIN;

	if (unit) {
		record(line, reply, now_us);
		turn = modbus_unit_reply(unit, &line->client, reply, now_us);
	}
	if (is_stream(line))
		follow_stream(line, reply->outcome, now_us);
	switch (turn) {
	case MODBUS_TURN_STATUS:
		unit->status_due_us = unit->poll.sampled_us + MODBUS_STATUS_FLOOR_US;
		line->watched.statuses++;
		line->background.statuses++;
		break;
	case MODBUS_TURN_BUSY:
		unit->status_due_us = now_us + MODBUS_BUSY_PAUSE_US;
		break;
	case MODBUS_TURN_NO_STATUS:
		unit->status_due_us = now_us + SILENT_REST_US;
		break;
	case MODBUS_TURN_MISSED:
		rest_after_miss(line, unit, now_us);
		break;
	case MODBUS_TURN_PLAIN:
		break;
	}
}

void modbus_line_receive(struct modbus_line *line, const uint8_t *bytes, size_t size,
                         uint64_t now_us)
{
	struct modbus_reply reply;

	if (modbus_client_receive(&line->client, bytes, size, &reply, now_us))
		conclude(line, &reply, now_us);
	if (is_stream(line))
		modbus_stream_heard(&line->stream, &line->client, now_us);
}

size_t modbus_line_advance(struct modbus_line *line, const uint8_t **frame, uint64_t now_us)
{
	struct modbus_client *client = &line->client;
	struct modbus_reply reply;

	if (modbus_client_expire(client, &reply, now_us))
		conclude(line, &reply, now_us);
	if (client->busy || now_us < client->free_us) {
		line->deadline_us = client->busy ? client->deadline_us : client->free_us;
		return 0;
	}
	if (!begin(line, now_us))
		return 0;
	line->deadline_us = client->deadline_us;
	*frame = client->frame;
	return client->frame_size;
}

void modbus_line_break(struct modbus_line *line, uint64_t now_us)
{
	struct modbus_reply reply;

	if (modbus_client_expire(&line->client, &reply, line->client.deadline_us))
		conclude(line, &reply, now_us);
	modbus_stream_restart(&line->stream, &line->client, now_us);
}

void modbus_line_lose(struct modbus_line *line, uint64_t now_us)
{
	modbus_line_break(line, now_us);
	line->rescue_due_us = line->search_due_us = 0;
	for (struct modbus_unit *unit = line->units; unit; unit = unit->next)
		modbus_unit_lose(unit, now_us);
}
