#include "devicenet-sim/answer.h"

#include "devicenet-sim/fieldbus_task.h"

struct exchange {
	struct sim_unit *unit;
	/* The registers before the request. Whether a write is a start depends on the old value. */
	struct sim_registers before;
	struct sim_request request;
};

/* The newest quirk of that kind that is for this request, or NULL. */
static const struct sim_quirk *meets(struct exchange *exchange, enum sim_quirk_kind kind)
{
	struct sim_quirks *quirks = &exchange->unit->quirks;

	for (size_t i = 0; i < quirks->count; i++) {
		if (sim_quirk_strikes(&quirks->list[i], kind, &exchange->before,
		                      &exchange->request))
			return &quirks->list[i];
	}
	return NULL;
}

static int32_t value_of(struct exchange *exchange, enum sim_quirk_kind kind)
{
	const struct sim_quirk *quirk = meets(exchange, kind);

	return quirk ? quirk->value : 0;
}

static bool hears(struct exchange *exchange, uint64_t begun_us)
{
	const uint64_t replied_us = exchange->unit->replied_us;
	uint64_t gap_us;

	if (meets(exchange, SIM_QUIRK_DEAD) || meets(exchange, SIM_QUIRK_SILENT))
		return false;
	gap_us = (uint64_t)value_of(exchange, SIM_QUIRK_GAP) * 1000;
	return !gap_us || !replied_us || begun_us >= replied_us + gap_us;
}

/* One write may hold several settings, each with a limit. True if any was above its limit. */
static bool clamp(struct exchange *exchange, enum sim_quirk_kind kind)
{
	struct sim_quirks *quirks = &exchange->unit->quirks;
	bool clamped = false;

	for (struct sim_quirk *quirk = quirks->list; quirk < quirks->list + quirks->count;
	     quirk++) {
		if (sim_quirk_strikes(quirk, kind, &exchange->before, &exchange->request))
			clamped |= sim_registers_clamp(&exchange->unit->registers,
			                               quirk->target.point, quirk->value);
	}
	return clamped;
}

static int carry_out_write(struct exchange *exchange)
{
	struct sim_registers *registers = &exchange->unit->registers;
	struct sim_request *request = &exchange->request;
	const int exception =
		sim_tasks_write(registers, &request->span, request->words, request->multiple);

	if (exception)
		return exception;
	if (meets(exchange, SIM_QUIRK_FORGET)) {
		/* A fieldbus task is still reported as done. */
		const struct sim_tasks tasks = registers->tasks;

		*registers = exchange->before;
		registers->tasks = tasks;
	} else if (meets(exchange, SIM_QUIRK_IGNORE)) {
		registers->sim = exchange->before.sim;
		registers->deferred = exchange->before.deferred;
	}
	clamp(exchange, SIM_QUIRK_CLAMP);
	if (clamp(exchange, SIM_QUIRK_CLAMP_OPENLY) && !request->multiple)
		sim_tasks_read(registers, &request->span, request->words);
	return meets(exchange, SIM_QUIRK_ACKNOWLEDGE) ? MODBUS_EXCEPTION_ACKNOWLEDGE : 0;
}

/* Returns an exception, or 0. */
static int carry_out(struct exchange *exchange)
{
	struct sim_request *request = &exchange->request;
	int refusal;

	if (meets(exchange, SIM_QUIRK_BUSY))
		return MODBUS_EXCEPTION_SLAVE_OR_SERVER_BUSY;
	refusal = value_of(exchange, SIM_QUIRK_REFUSE);
	if (refusal || request->exception)
		return refusal ? refusal : request->exception;
	if (request->writes)
		return carry_out_write(exchange);
	return sim_tasks_read(&exchange->unit->registers, &request->span, request->words);
}

struct sim_answer sim_answer(struct sim_server *server, struct sim_unit *unit,
                             const struct sim_frame *frame, uint64_t begun_us, uint64_t now_us)
{
	struct exchange exchange = { .unit = unit, .before = unit->registers };
	struct sim_answer answer = { 0 };
	int exception;

	sim_server_decode(server, frame, &exchange.request);
	if (!hears(&exchange, begun_us))
		return answer;
	unit->heard_us = now_us;
	exception = carry_out(&exchange);
	if (meets(&exchange, SIM_QUIRK_MUTE))
		return answer;
	sim_server_reply(server, &exchange.request, exception, &answer.reply);
	if (meets(&exchange, SIM_QUIRK_GARBLE))
		sim_server_garble(server, &answer.reply);
	answer.noise_percent = value_of(&exchange, SIM_QUIRK_NOISE);
	answer.delay_ms = value_of(&exchange, SIM_QUIRK_DELAY);
	return answer;
}
