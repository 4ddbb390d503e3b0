#include "modbus/bounds.h"
#include "time/compare.h"

/* With the default timeout, this leaves time within 1 s for a neighbour's timeout in flight. */
#define RESCUE_PERIOD_US 600000

static uint64_t miss_us(const struct modbus_line *line, const struct modbus_unit *unit)
{
	return unit->settings.timeout_us + modbus_client_longest_us(&line->client);
}

uint64_t modbus_rescue_period_us(uint64_t lost_us, unsigned count)
{
	/* The units that answer keep at least half of the line. */
	return time_later(RESCUE_PERIOD_US / (count ? count : 1), 2 * lost_us);
}

/* A status that is read point by point has a read for each, the word of the stop, and thermal. */
static unsigned most_status_reads(const struct modbus_map *map)
{
	unsigned count = 2;

	for (enum starter_point point = POINT_READY; point <= POINT_FAULT_CODE; point++)
		count += map->entries[point].access != 0;
	return count;
}

/*
 * Each of a unit's tries may wait for a round of timeouts, and each read of a status for a
 * background read and a watched one. Jobs and rescues make all that up to four times as long.
 */
uint64_t modbus_line_status_lifetime_us(const struct modbus_line *line)
{
	uint64_t round_us = 0, reads_us = 0, patience_us = 0, tries = 0;

	for (const struct modbus_unit *unit = line->units; unit; unit = unit->next) {
		round_us += miss_us(line, unit);
		reads_us += miss_us(line, unit) * 3 * most_status_reads(unit->settings.map);
		tries = time_later(tries, unit->settings.retries + 2U);
		patience_us = time_later(patience_us, unit->patience_us);
	}
	return 4 * (tries * round_us + reads_us) + patience_us;
}

/* The status of a tripped starter, which takes the most reads. */
static uint64_t status_us(const struct modbus_line *line, const struct modbus_unit *unit)
{
	struct modbus_request reads[MODBUS_POLL_MOST_STATUS_READS] = { 0 };
	const size_t count = modbus_poll_status_reads(unit->settings.map, reads);
	uint64_t total_us = 0;

	for (size_t i = 0; i < count; i++)
		total_us += modbus_client_wire_us(&line->client, &reads[i]);
	return total_us;
}

/* Its write, after a read if its word is not known yet. */
static uint64_t stop_us(const struct modbus_line *line, const struct modbus_unit *unit)
{
	const struct modbus_entry *stop = &unit->settings.map->entries[POINT_STOP];
	const struct modbus_request read = { .span = stop->field.span };
	const struct modbus_request write = modbus_rtu_write_of(stop, &stop->field);

	if (!stop->access)
		return 0;
	return modbus_client_wire_us(&line->client, &write) +
	       (modbus_field_is_partial(&stop->field) ? modbus_client_wire_us(&line->client, &read)
	                                              : 0);
}

/* Its read and its write. */
static uint64_t keep_alive_us(const struct modbus_line *line, const struct modbus_unit *unit)
{
	const struct modbus_entry *entry = &unit->settings.map->entries[POINT_KEEP_ALIVE];
	const struct modbus_request write = modbus_rtu_write_of(entry, &entry->field);

	return entry->access ? 2 * modbus_client_wire_us(&line->client, &write) : 0;
}

static bool has_watched(const struct modbus_unit *unit)
{
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (unit->starter->is_watched[point] && unit->settings.map->entries[point].access &&
		    starter_points[point].kind == STARTER_KIND_MEASUREMENT)
			return true;
	return false;
}

struct modbus_bounds modbus_line_bounds(const struct modbus_line *line)
{
	const uint64_t longest_us = modbus_client_longest_us(&line->client);
	struct modbus_bounds bounds = { 0 };
	uint64_t own_status_us = 0, own_stop_us = 0, one_miss_us = 0;
	uint64_t least_miss_us = STARTER_NEVER;
	uint64_t dying_us = 0, in_flight_us;
	unsigned count = 0;
	bool watches = false;

	for (const struct modbus_unit *unit = line->units; unit; unit = unit->next, count++) {
		const uint64_t status = status_us(line, unit);
		const uint64_t stop = stop_us(line, unit);
		/* It may answer all but the last read of its status. */
		const uint64_t miss =
			time_later(miss_us(line, unit), unit->settings.timeout_us + status);

		bounds.status_us += status + keep_alive_us(line, unit);
		watches |= has_watched(unit);
		bounds.all_stops_us += stop;
		dying_us += miss;
		own_status_us = time_later(own_status_us, status);
		own_stop_us = time_later(own_stop_us, stop);
		one_miss_us = time_later(one_miss_us, miss);
		least_miss_us = time_earlier(least_miss_us, miss);
	}
	bounds.status_us = time_later(bounds.status_us, MODBUS_STATUS_FLOOR_US);
	/* A status is as old as its first read, and stays until the last read of the next. */
	bounds.status_us +=
		own_status_us + (count + MODBUS_STATUS_RUN - 1) / MODBUS_STATUS_RUN * longest_us;
	if (watches)
		bounds.status_us +=
			(count + MODBUS_WATCHED_RUN - 1) / MODBUS_WATCHED_RUN * longest_us;
	in_flight_us = count > 1 ? one_miss_us : longest_us;
	dying_us -= count ? least_miss_us : 0;
	bounds.stop_us = in_flight_us + own_stop_us;
	bounds.all_stops_us += in_flight_us;
	bounds.worst_stop_us = time_later(bounds.all_stops_us, dying_us + longest_us + own_stop_us);
	bounds.rescue_us = modbus_rescue_period_us(one_miss_us, 1) + longest_us + bounds.stop_us;
	/* Each neighbour costs one timeout, and a rescue may come before and after each. */
	bounds.worst_status_us = time_later(
		bounds.status_us, 2 * (dying_us + own_status_us + longest_us) + one_miss_us);
	if (count == 1)
		bounds.worst_status_us = bounds.status_us;
	return bounds;
}
