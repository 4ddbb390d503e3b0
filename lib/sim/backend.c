#include "sim/backend.h"

/* There is no Modbus line that could fail, so the status never expires. */
#define STATUS_LIFETIME_US (STARTER_NEVER / 2)

static void report_status(const struct sim *sim, struct starter *starter, uint64_t now_us)
{
	const struct starter_status status = sim_status(sim);

	starter_report_status(starter, &status, now_us, now_us);
}

static void report_values(const struct sim *sim, struct starter *starter, bool all, uint64_t now_us)
{
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		const enum starter_point_kind kind = starter_points[point].kind;

		if (all ? kind != STARTER_KIND_COMMAND && kind != STARTER_KIND_STATUS &&
		                    kind != STARTER_KIND_REGISTER
		        : kind == STARTER_KIND_MEASUREMENT || kind == STARTER_KIND_COUNTER ||
		                    kind == STARTER_KIND_CLOCK)
			starter_report(starter, point, sim_read(sim, point), now_us);
	}
}

void sim_backend_attach(struct sim *sim, struct starter *starter, uint64_t now_us)
{
	starter_attach(starter, STARTER_ANY_FAMILY, STATUS_LIFETIME_US);
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		const bool readable = starter_points[point].kind != STARTER_KIND_COMMAND;

		if (point == POINT_REGISTER)
			continue;
		starter_offer(starter, point,
		              (readable ? STARTER_READABLE : 0U) |
		                      (sim_writable(point) ? STARTER_WRITABLE : 0U));
	}
	sim_advance(sim, now_us);
	report_status(sim, starter, now_us);
	report_values(sim, starter, true, now_us);
}

/* `value` comes in as the one to write, and leaves as the one that the starter holds. */
static enum starter_result carry_out(struct sim *sim, const struct starter_request *request,
                                     int32_t *value)
{
	enum starter_result result = STARTER_DONE;

	if (request->point == POINT_NUMBERED)
		return request->write ? sim_write_numbered(sim, request->number, *value)
		                      : sim_read_numbered(sim, request->number, value);
	if (request->write)
		result = sim_write(sim, request->point, *value);
	*value = sim_read(sim, request->point);
	return result;
}

uint64_t sim_backend_serve(struct sim *sim, struct starter *starter, uint64_t now_us)
{
	struct starter_request request;
	bool settings_reset = false;

	/* The model sees every status, so no trip can hide between an advance and a reset. */
	sim_advance(sim, now_us);
	report_status(sim, starter, now_us);
	while (starter_take(starter, &request, now_us)) {
		int32_t value = request.value;
		const enum starter_result result = carry_out(sim, &request, &value);

		starter_finish(starter, &request, result, value, now_us);
		report_status(sim, starter, now_us);
		settings_reset |= request.point == POINT_FACTORY_RESET;
	}
	report_values(sim, starter, settings_reset, now_us);
	return sim_deadline_us(sim);
}
