#include "modbus/poll.h"

#include "starter/starter.h"

#include <string.h>

#define LEAST_ATTEMPTS 3
/* How long points are read one by one: after one rejection, and after another that soon follows. */
#define FIRST_ALONE_US 1000000
#define ALONE_US 60000000
/* Of this many background reads, one is of parameters. */
#define PARAMETER_SHARE 4
#define FIRST_PARAMETER_SHARE 2

/* A stop needs the word around its bit. If that lies beside the status, one read gets both. */
static enum modbus_round round_of_stop_word(const struct modbus_map *map)
{
	const struct modbus_field *stop = &map->entries[POINT_STOP].field;
	const struct modbus_span *running = &map->entries[POINT_RUNNING].field.span;
	const struct modbus_span *block = modbus_map_block(map, running);

	if (!modbus_field_is_partial(stop))
		return MODBUS_ROUND_COUNT;
	if (block && modbus_span_contains(block, &stop->span) &&
	    stop->span.address + 1 >= running->address &&
	    stop->span.address <= running->address + 1)
		return MODBUS_ROUND_STATUS;
	return MODBUS_ROUND_MEASUREMENTS;
}

static enum modbus_round round_of(const struct modbus_map *map, enum starter_point point)
{
	if (!map->entries[point].access || modbus_map_lacks_basis(map, point))
		return MODBUS_ROUND_COUNT;
	if (starter_point_moves(point))
		return modbus_map_is_bit(map, point) ? MODBUS_ROUND_STATUS : MODBUS_ROUND_COUNT;
	switch (starter_points[point].kind) {
	case STARTER_KIND_STATUS:
		return MODBUS_ROUND_STATUS;
	case STARTER_KIND_MEASUREMENT:
	case STARTER_KIND_COUNTER:
		return MODBUS_ROUND_MEASUREMENTS;
	case STARTER_KIND_PARAMETER:
		return MODBUS_ROUND_PARAMETERS;
	default:
		return point == POINT_STOP ? round_of_stop_word(map) : MODBUS_ROUND_COUNT;
	}
}

void modbus_poll_init(struct modbus_poll *poll, const struct modbus_map *map, uint8_t retries)
{
	*poll = (struct modbus_poll){ .most_attempts = retries < LEAST_ATTEMPTS ? LEAST_ATTEMPTS
		                                                                : retries + 1 };
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		poll->points[point].round = round_of(map, point);
	modbus_poll_restart(poll);
}

static void sweep_again(struct modbus_poll *poll)
{
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		poll->points[point].due = false;
	poll->background_count = 0;
	poll->swept = false;
	poll->enabled = POINT_COUNT;
}

void modbus_poll_restart(struct modbus_poll *poll)
{
	sweep_again(poll);
	memset(poll->attempts, 0, sizeof(poll->attempts));
	poll->knows_motions = false;
}

/* Without a flag for an overload, the thermal model at the moment of a trip must tell. */
static bool is_thermal_a_detail(const struct modbus_poll *poll, const struct modbus_map *map)
{
	return poll->wants_details && !map->entries[POINT_OVERLOAD_LOCKOUT].access;
}

static void place_measurements(struct modbus_poll *poll, const struct modbus_map *map)
{
	poll->has_watched = false;
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		struct modbus_poll_point *state = &poll->points[point];
		enum modbus_round round =
			state->watched ? MODBUS_ROUND_WATCHED : MODBUS_ROUND_MEASUREMENTS;

		if (starter_points[point].kind != STARTER_KIND_MEASUREMENT ||
		    state->round == MODBUS_ROUND_COUNT)
			continue;
		if (point == POINT_THERMAL && is_thermal_a_detail(poll, map))
			round = MODBUS_ROUND_STATUS;
		state->due &= round == state->round;
		state->round = round;
		poll->has_watched |= round == MODBUS_ROUND_WATCHED;
	}
}

void modbus_poll_follow_watched(struct modbus_poll *poll, const struct modbus_map *map,
                                const struct starter *starter)
{
	if (poll->watch_changes == starter->watch_changes)
		return;
	poll->watch_changes = starter->watch_changes;
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		poll->points[point].watched = starter->is_watched[point];
	place_measurements(poll, map);
}

void modbus_poll_written(struct modbus_poll *poll, const struct modbus_map *map,
                         enum starter_point point)
{
	/* The job may have changed the enable register that the poll has just read. */
	if (point == poll->enabled)
		poll->enabled = POINT_COUNT;
	poll->points[point].was_raised = starter_point_moves(point);
	if (starter_points[point].kind == STARTER_KIND_OUTPUT && !map->entries[point].no_read_back)
		poll->points[point].round = MODBUS_ROUND_MEASUREMENTS;
}

void modbus_poll_forget_motions(struct modbus_poll *poll)
{
	for (enum starter_point point = 0; starter_point_moves(point); point++) {
		poll->points[point].is_doubted |=
			poll->points[point].was_raised || poll->raw[point];
		poll->points[point].was_raised = false;
		poll->raw[point] = 0;
	}
}

/* These say why a starter will not run, and are not worth reading while it will. */
static bool is_detail(enum starter_point point)
{
	return point == POINT_FAULT_CAUSE || point == POINT_FAULT_CODE ||
	       point == POINT_OVERLOAD_LOCKOUT;
}

static bool is_due(const struct modbus_poll *poll, enum starter_point point)
{
	return poll->points[point].due && poll->points[point].round == poll->round;
}

static enum starter_point lowest_due(const struct modbus_poll *poll, const struct modbus_map *map)
{
	enum starter_point lowest = POINT_COUNT;

	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (is_due(poll, point) &&
		    (lowest == POINT_COUNT || map->entries[point].field.span.address <
		                                      map->entries[lowest].field.span.address))
			lowest = point;
	return lowest;
}

/* The motions' bits are read at first contact, after a stop, and wherever that costs nothing. */
static bool is_wanted(const struct modbus_poll *poll, const struct modbus_map *map,
                      enum starter_point point)
{
	if (!starter_point_moves(point))
		return poll->wants_details || !is_detail(point);
	return !poll->knows_motions || poll->points[point].is_doubted ||
	       (poll->points[POINT_STOP].round == MODBUS_ROUND_STATUS &&
	        modbus_span_contains(&map->entries[POINT_STOP].field.span,
	                             &map->entries[point].field.span));
}

/* Goes on with a round, or begins it. True if it has begun. */
static bool enter(struct modbus_poll *poll, const struct modbus_map *map, enum modbus_round round)
{
	poll->round = round;
	poll->first = lowest_due(poll, map);
	if (poll->first != POINT_COUNT)
		return false;
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (poll->points[point].round == round)
			poll->points[point].due = is_wanted(poll, map, point);
	poll->first = lowest_due(poll, map);
	return true;
}

static bool can_merge(const struct modbus_poll *poll, const struct modbus_map *map,
                      enum starter_point point)
{
	return !poll->points[point].alone && !map->entries[point].has_enable;
}

static bool reads_enable(const struct modbus_poll *poll, const struct modbus_map *map)
{
	return map->entries[poll->first].has_enable && poll->enabled != poll->first;
}

static struct modbus_span plan_read(const struct modbus_poll *poll, const struct modbus_map *map)
{
	const struct modbus_entry *entry = &map->entries[poll->first];
	struct modbus_span span = entry->field.span;
	const struct modbus_span *block = modbus_map_block(map, &span);
	const unsigned limit =
		modbus_table_holds_bits(span.table) ? MODBUS_BIT_READ_LIMIT : MODBUS_READ_LIMIT;

	if (reads_enable(poll, map))
		return entry->enable.span;
	if (!block || !can_merge(poll, map, poll->first))
		return span;
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		const struct modbus_span *other = &map->entries[point].field.span;

		if (is_due(poll, point) && can_merge(poll, map, point) &&
		    modbus_span_contains(block, other))
			modbus_span_widen(&span, other, limit);
	}
	return span;
}

struct modbus_span modbus_poll_status(struct modbus_poll *poll, const struct modbus_map *map,
                                      uint64_t now_us)
{
	if (!enter(poll, map, MODBUS_ROUND_STATUS))
		return plan_read(poll, map);
	poll->sampled_us = now_us;
	poll->missed_motions = false;
	for (enum starter_point point = POINT_READY; point <= POINT_FAULT_CODE; point++)
		poll->raw[point] = MODBUS_UNREAD;
	if (now_us >= poll->merge_again_us)
		for (enum starter_point point = 0; point < POINT_COUNT; point++)
			poll->points[point].alone = false;
	return plan_read(poll, map);
}

struct modbus_span modbus_poll_watched(struct modbus_poll *poll, const struct modbus_map *map)
{
	enter(poll, map, MODBUS_ROUND_WATCHED);
	return plan_read(poll, map);
}

bool modbus_poll_background(struct modbus_poll *poll, const struct modbus_map *map,
                            struct modbus_span *span)
{
	const unsigned share = poll->swept ? PARAMETER_SHARE : FIRST_PARAMETER_SHARE;
	const bool of_parameters = (poll->background_count + 1) % share == 0;

	enter(poll, map, of_parameters ? MODBUS_ROUND_PARAMETERS : MODBUS_ROUND_MEASUREMENTS);
	if (poll->first == POINT_COUNT) {
		poll->swept |= of_parameters;
		enter(poll, map,
		      of_parameters ? MODBUS_ROUND_MEASUREMENTS : MODBUS_ROUND_PARAMETERS);
	}
	if (poll->first == POINT_COUNT) {
		poll->swept = true;
		return false;
	}
	*span = plan_read(poll, map);
	return true;
}

static bool is_read_by(const struct modbus_poll *poll, const struct modbus_map *map,
                       enum starter_point point, const struct modbus_span *span)
{
	return point == poll->first ||
	       (is_due(poll, point) && !map->entries[point].has_enable &&
	        modbus_span_contains(span, &map->entries[point].field.span));
}

size_t modbus_poll_status_reads(const struct modbus_map *map,
                                struct modbus_request reads[MODBUS_POLL_MOST_STATUS_READS])
{
	struct modbus_poll poll;
	size_t count = 0;

	modbus_poll_init(&poll, map, 0);
	poll.wants_details = poll.knows_motions = true;
	place_measurements(&poll, map);
	do {
		reads[count].span = modbus_poll_status(&poll, map, 0);
		for (enum starter_point point = 0; point < POINT_COUNT; point++)
			poll.points[point].due &=
				!is_read_by(&poll, map, point, &reads[count].span);
		count++;
	} while (lowest_due(&poll, map) != POINT_COUNT);
	return count;
}

static void report(struct starter *starter, enum starter_point point, struct modbus_entry entry,
                   uint32_t raw, uint64_t now_us)
{
	int32_t basis;

	if (modbus_entry_is_number(&entry, raw) &&
	    (!entry.has_basis ||
	     (starter_peek(starter, entry.basis, &basis) && modbus_entry_on_basis(&entry, basis))))
		starter_report(starter, point, modbus_entry_decode(&entry, raw), now_us);
	else if (starter_points[point].kind != STARTER_KIND_OUTPUT)
		starter_forget(starter, point);
}

static void deliver(struct modbus_poll *poll, struct modbus_image *image, struct starter *starter,
                    const struct modbus_span *span, const uint16_t *words, uint64_t now_us)
{
	if (reads_enable(poll, image->map)) {
		poll->points[poll->first].due = words[0] != 0;
		if (words[0])
			poll->enabled = poll->first;
		else
			starter_report(starter, poll->first, 0, now_us);
		return;
	}
	if (poll->enabled == poll->first)
		poll->enabled = POINT_COUNT;
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		const struct modbus_entry *entry = &image->map->entries[point];
		const uint16_t *own;

		if (!is_read_by(poll, image->map, point, span))
			continue;
		own = words + (entry->field.span.address - span->address);
		poll->points[point].due = poll->points[point].is_doubted = false;
		poll->raw[point] = modbus_field_get(&entry->field, own);
		if (point == POINT_STOP) {
			image->stop_word = *own;
			image->knows_stop_word = true;
		} else if (poll->round != MODBUS_ROUND_STATUS || point == POINT_THERMAL) {
			report(starter, point, *entry, poll->raw[point], now_us);
		}
	}
}

/* False if no status can be had without this read. */
static bool reject(struct modbus_poll *poll, const struct modbus_map *map, struct starter *starter,
                   const struct modbus_span *span, uint64_t now_us)
{
	const bool was_merged = span->count > map->entries[poll->first].field.span.count;
	const bool is_again = poll->merge_again_us && now_us < poll->merge_again_us + ALONE_US;
	bool is_bearable = true;

	if (was_merged)
		poll->merge_again_us = now_us + (is_again ? ALONE_US : FIRST_ALONE_US);
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		struct modbus_poll_point *state = &poll->points[point];

		if (!is_read_by(poll, map, point, span))
			continue;
		state->alone = true;
		if (was_merged)
			continue;
		poll->rejected = poll->first;
		if (starter_points[point].kind != STARTER_KIND_OUTPUT)
			starter_forget(starter, point);
		state->due = false;
		is_bearable &= point != POINT_RUNNING && point != POINT_TRIPPED;
	}
	return is_bearable;
}

/* False if the status turns out to need more reads. */
static bool conclude_status(struct modbus_poll *poll, struct modbus_image *image)
{
	const bool has_details = poll->wants_details;
	struct starter_status status;

	modbus_map_decode_status(image->map, poll->raw, &status);
	poll->wants_details = status.tripped || !(status.ready || status.running);
	if (poll->wants_details != has_details)
		place_measurements(poll, image->map);
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (poll->wants_details && !has_details &&
		    poll->points[point].round == MODBUS_ROUND_STATUS &&
		    (is_detail(point) || point == POINT_THERMAL))
			poll->points[point].due = true;
	if (lowest_due(poll, image->map) != POINT_COUNT)
		return false;
	for (enum starter_point point = 0; starter_point_moves(point); point++)
		status.high_bits |= poll->raw[point] << point;
	status.bits_are_first = !poll->knows_motions && !poll->missed_motions;
	poll->knows_motions |= status.bits_are_first;
	modbus_image_take_status(image, &status);
	return true;
}

enum modbus_poll_news modbus_poll_reply(struct modbus_poll *poll, struct modbus_image *image,
                                        struct starter *starter, const struct modbus_span *span,
                                        const struct modbus_reply *reply, uint64_t now_us)
{
	uint8_t *attempts = &poll->attempts[poll->round];

	poll->rejected = POINT_COUNT;
	if ((modbus_reply_is_lost(reply) ||
	     (modbus_reply_is_busy(reply) && poll->round != MODBUS_ROUND_STATUS)) &&
	    ++*attempts < poll->most_attempts)
		return MODBUS_POLL_NOTHING;
	*attempts = 0;
	if (reply->outcome == MODBUS_ANSWERED)
		deliver(poll, image, starter, span, reply->words, now_us);
	else if (!reject(poll, image->map, starter, span, now_us))
		return MODBUS_POLL_NO_STATUS;

	poll->missed_motions |= starter_point_moves(poll->rejected) && modbus_reply_is_busy(reply);
	/* A bit that cannot be read is not asked for again. */
	if (poll->rejected != POINT_COUNT && !modbus_reply_is_busy(reply))
		poll->points[poll->rejected].is_doubted = false;
	poll->background_count += poll->round >= MODBUS_ROUND_MEASUREMENTS;
	if (lowest_due(poll, image->map) != POINT_COUNT)
		return MODBUS_POLL_NOTHING;
	poll->swept |= poll->round == MODBUS_ROUND_PARAMETERS;
	if (poll->round != MODBUS_ROUND_STATUS || !conclude_status(poll, image))
		return MODBUS_POLL_NOTHING;
	/* After a pause of the daemon, the model has forgotten what a unit that answers has said.
	 */
	if (starter_is_silent(starter))
		sweep_again(poll);
	starter_report_status(starter, &image->status, poll->sampled_us, now_us);
	return MODBUS_POLL_STATUS;
}
