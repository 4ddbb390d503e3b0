#include "devicenet-sim/unit.h"

#include "common/message/log.h"
#include "time/compare.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const char *activity(const struct sim *sim, const struct starter_status *status)
{
	if (status->tripped)
		return "tripped: ";
	if (status->stopping)
		return "stopping";
	if (status->jogging)
		return "jogging";
	if (sim_read(sim, POINT_CLEANING))
		return "cleaning";
	if (status->running)
		return status->at_speed ? "at speed" : "starting";
	if (status->heating)
		return "heating";
	if (status->holding)
		return "holding";
	return status->ready ? "stopped" : "not ready";
}

__attribute__((format(printf, 2, 3))) static void append(char state[SIM_STATE_SIZE],
                                                         const char *format, ...)
{
	const size_t used = strlen(state);
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(state + used, SIM_STATE_SIZE - used, format, arguments);
	va_end(arguments);
}

static void describe(const struct sim *sim, char state[SIM_STATE_SIZE])
{
	static const struct {
		enum starter_point point;
		const char *words;
	} remarks[] = {
		{ POINT_REVERSING, "in reverse" },
		{ POINT_OVERLOAD_LOCKOUT, "locked out" },
		{ POINT_WARNING, "warning" },
		{ POINT_IN_LOCAL, "local" },
		{ POINT_EMERGENCY_MODE, "emergency mode" },
	};
	const struct starter_status status = sim_status(sim);

	snprintf(state, SIM_STATE_SIZE, "%s", activity(sim, &status));
	if (status.fault.code)
		append(state, "code %u", status.fault.code);
	else if (status.tripped)
		append(state, "%s", starter_cause_names[status.fault.cause]);
	if (sim_read(sim, POINT_ACTIVE_MOTOR))
		append(state, ", motor %d", sim_read(sim, POINT_ACTIVE_MOTOR));
	for (size_t i = 0; i < sizeof(remarks) / sizeof(remarks[0]); i++) {
		if (sim_read(sim, remarks[i].point))
			append(state, ", %s", remarks[i].words);
	}
	for (enum starter_point relay = POINT_RELAY_1; relay <= POINT_RELAY_7; relay++) {
		if (sim_read(sim, relay))
			append(state, ", relay %u on", relay - POINT_RELAY_1 + 1);
	}
}

void sim_unit_init(struct sim_unit *unit, unsigned address, const struct modbus_map *map,
                   uint64_t now_us)
{
	*unit = (struct sim_unit){ .address = address, .heard_us = now_us };
	sim_registers_init(&unit->registers, map, now_us);
	describe(&unit->registers.sim, unit->state);
}

static bool is_energised(const struct sim *sim)
{
	const struct starter_status status = sim_status(sim);

	return status.running || status.heating || status.holding;
}

static uint64_t timeout_deadline_us(const struct sim_unit *unit)
{
	const bool armed = unit->timeout_us && is_energised(&unit->registers.sim);

	return armed ? unit->heard_us + unit->timeout_us : STARTER_NEVER;
}

/* The quirks that act without a request. */
static void follow_quirks(struct sim_unit *unit, uint64_t now_us)
{
	const bool in_local = sim_read(&unit->registers.sim, POINT_IN_LOCAL);
	struct sim_quirk ended;

	while (sim_quirks_expire(&unit->quirks, now_us, &ended))
		log_info("unit %u: \"%s\" has ended", unit->address, ended.text);
	if (sim_quirks_has(&unit->quirks, SIM_QUIRK_DEAD))
		sim_registers_lose_power(&unit->registers);
	if (sim_quirks_has(&unit->quirks, SIM_QUIRK_LATCH) && unit->was_in_local && !in_local)
		sim_registers_obey_held_bits(&unit->registers);
	unit->was_in_local = in_local;
}

void sim_unit_advance(struct sim_unit *unit, uint64_t now_us)
{
	struct sim *sim = &unit->registers.sim;
	char state[SIM_STATE_SIZE];
	const uint64_t timeout_us = timeout_deadline_us(unit);

	if (timeout_us <= now_us) {
		sim_registers_advance(&unit->registers, timeout_us);
		if (is_energised(sim))
			sim_write(sim, POINT_SIM_TRIP, STARTER_CAUSE_STARTER_LINK);
	}
	sim_registers_advance(&unit->registers, now_us);
	follow_quirks(unit, now_us);
	if (sim_quirks_has(&unit->quirks, SIM_QUIRK_DEAD))
		snprintf(state, sizeof(state), "switched off");
	else
		describe(sim, state);
	if (strcmp(state, unit->state) != 0) {
		log_info("unit %u: %s", unit->address, state);
		memcpy(unit->state, state, sizeof(state));
	}
	unit->due_us = time_earlier(sim_registers_deadline_us(&unit->registers),
	                            sim_quirks_deadline_us(&unit->quirks));
	if (timeout_us > now_us)
		unit->due_us = time_earlier(unit->due_us, timeout_us);
}
