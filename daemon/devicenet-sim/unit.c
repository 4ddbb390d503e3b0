#include "devicenet-sim/unit.h"

#include "common/log.h"

#include <stdio.h>
#include <string.h>

static const char *activity(const struct starter_status *status)
{
	if (status->tripped)
		return "tripped: ";
	if (status->stopping)
		return "stopping";
	if (status->running)
		return status->at_speed ? "at speed" : "starting";
	return status->ready ? "stopped" : "not ready";
}

static void describe(const struct sim *sim, char state[SIM_STATE_SIZE])
{
	const struct starter_status status = sim_status(sim);
	const char *fault = status.tripped ? starter_cause_names[status.fault.cause] : "";
	char code[sizeof("code 65535")];

	snprintf(code, sizeof(code), "code %u", status.fault.code);
	snprintf(state, SIM_STATE_SIZE, "%s%s%s%s%s%s", activity(&status),
	         status.fault.code ? code : fault, status.overload_lockout ? ", locked out" : "",
	         status.warning ? ", warning" : "",
	         sim_read(sim, POINT_RELAY_1) ? ", relay 1 on" : "",
	         sim_read(sim, POINT_RELAY_2) ? ", relay 2 on" : "");
}

void sim_unit_init(struct sim_unit *unit, unsigned address, const struct modbus_map *map,
                   uint64_t now_us)
{
	*unit = (struct sim_unit){ .address = address, .heard_us = now_us };
	sim_registers_init(&unit->registers, map, now_us);
	describe(&unit->registers.sim, unit->state);
}

static uint64_t timeout_deadline_us(const struct sim_unit *unit)
{
	const bool armed = unit->timeout_us && sim_read(&unit->registers.sim, POINT_RUNNING);

	return armed ? unit->heard_us + unit->timeout_us : STARTER_NEVER;
}

uint64_t sim_unit_advance(struct sim_unit *unit, uint64_t now_us)
{
	struct sim *sim = &unit->registers.sim;
	char state[SIM_STATE_SIZE];
	uint64_t timeout_us = timeout_deadline_us(unit);

	if (timeout_us <= now_us) {
		sim_advance(sim, timeout_us);
		if (sim_read(sim, POINT_RUNNING))
			sim_write(sim, POINT_SIM_TRIP, STARTER_CAUSE_STARTER_LINK);
		timeout_us = STARTER_NEVER;
	}
	sim_advance(sim, now_us);
	describe(sim, state);
	if (strcmp(state, unit->state) != 0) {
		log_info("unit %u: %s", unit->address, state);
		memcpy(unit->state, state, sizeof(state));
	}
	return timeout_us < sim_deadline_us(sim) ? timeout_us : sim_deadline_us(sim);
}
