/* What happens without a request: power-up, time, and loss of power. */
#include "devicenet-sim/registers/registers.h"

#include "devicenet-sim/registers/control.h"
#include "time/compare.h"

#include <string.h>

#define MISSED_KEEP_ALIVES 4

/* The simulator's own map has every point, and is a starter until it gets a speed reference. */
static bool is_a_drive(const struct modbus_map *map)
{
	return map->entries[POINT_SPEED_REFERENCE].access && !map->entries[POINT_SIM_LOAD].access;
}

void sim_registers_init(struct sim_registers *registers, const struct modbus_map *map,
                        uint64_t now_us)
{
	struct sim *sim = &registers->sim;

	*registers =
		(struct sim_registers){ .map = map, .now_us = now_us, .kept_alive_us = now_us };
	sim_init(sim, now_us);
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		registers->parked[point] = starter_points[point].initial;
		if (map->fixed[point].is_given && sim_writable(point))
			sim_write(sim, point, map->fixed[point].value);
	}
	if (is_a_drive(map))
		sim_write(sim, POINT_SPEED_REFERENCE, 0);
}

static bool needs_keep_alive(const struct sim_registers *registers)
{
	const struct starter_status status = sim_status(&registers->sim);

	return registers->map->entries[POINT_KEEP_ALIVE].access && !status.in_local &&
	       starter_status_is_energised(&status);
}

static uint64_t keep_alive_deadline_us(const struct sim_registers *registers)
{
	const uint64_t period_us =
		registers->map->entries[POINT_KEEP_ALIVE].every_ms * UINT64_C(1000);

	return needs_keep_alive(registers)
	               ? registers->kept_alive_us + MISSED_KEEP_ALIVES * period_us
	               : STARTER_NEVER;
}

static uint64_t next_event_us(const struct sim_registers *registers)
{
	return time_earlier(keep_alive_deadline_us(registers), sim_control_deadline_us(registers));
}

/* A reference in Hz stays the same frequency when max_frequency changes. */
static void follow_max_frequency(struct sim_registers *registers)
{
	struct sim *sim = &registers->sim;
	const int32_t full = starter_points[POINT_SPEED_REFERENCE].max;
	const int32_t before = registers->reference_basis;
	const int32_t basis = sim_read(sim, POINT_MAX_FREQUENCY);
	int32_t reference;

	registers->reference_basis = basis;
	if (!registers->map->entries[POINT_SPEED_REFERENCE].has_basis || !before || basis == before)
		return;
	reference = starter_scale(sim_read(sim, POINT_SPEED_REFERENCE), before, basis);
	sim_write(sim, POINT_SPEED_REFERENCE, reference < full ? reference : full);
}

static void move_to(struct sim_registers *registers, uint64_t now_us)
{
	registers->now_us = time_later(registers->now_us, now_us);
	sim_advance(&registers->sim, now_us);
	if (keep_alive_deadline_us(registers) <= now_us) {
		sim_write(&registers->sim, POINT_SIM_TRIP, STARTER_CAUSE_STARTER_LINK);
		registers->kept_alive_us = now_us; /* in emergency mode, the motor runs on */
	}
	if (!needs_keep_alive(registers))
		registers->kept_alive_us = now_us;
	sim_control_end_pulses(registers);
}

void sim_registers_advance(struct sim_registers *registers, uint64_t now_us)
{
	follow_max_frequency(registers);
	while (next_event_us(registers) <= now_us)
		move_to(registers, next_event_us(registers));
	move_to(registers, now_us);
}

uint64_t sim_registers_deadline_us(const struct sim_registers *registers)
{
	return time_earlier(sim_deadline_us(&registers->sim), next_event_us(registers));
}

void sim_registers_lose_power(struct sim_registers *registers)
{
	struct sim *sim = &registers->sim;

	sim_write(sim, POINT_QUICK_STOP, 1);
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		/* Skip outputs that are 0: writing speed_reference would make this a drive. */
		if (starter_points[point].kind == STARTER_KIND_OUTPUT && sim_read(sim, point))
			sim_write(sim, point, 0);
	}
	sim_write(sim, POINT_FAULT_RESET, 1);
	memset(registers->written, 0, sizeof(registers->written));
	memset(registers->sequences, 0, sizeof(registers->sequences));
	registers->control_word = 0;
	registers->deferred = (struct sim_deferred){ 0 };
	registers->tasks = (struct sim_tasks){ 0 };
}
