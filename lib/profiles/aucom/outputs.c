/* What the master sends, and how much of it Sync mode may hold back. */
#include "profiles/aucom/parts.h"

#include <string.h>

static unsigned levels_of(const uint8_t *data)
{
	return aucom_read_levels(&(struct cip_reader){ .next = data, .left = 2 });
}

/* Stores the outputs and posts the parameter request. The caller applies the control word. */
static void take_requests(struct profile_binding *binding, const uint8_t *data, size_t size,
                          bool from_io, uint64_t now_us)
{
	struct aucom_state *aucom = binding->state;
	struct cip_reader reader = { .next = data, .left = size };
	struct aucom_request request;

	if (memcmp(aucom->outputs, data, size) != 0) {
		const uint8_t asked = aucom->outputs[AUCOM_DATA_REQUEST];

		memcpy(aucom->outputs, data, size);
		binding->stirred = true;
		binding->fields_have_changed |= aucom->outputs[AUCOM_DATA_REQUEST] != asked;
	}
	cip_read_bytes(&reader, AUCOM_DATA_REQUEST + 1);
	request.number = cip_read_u8(&reader);
	request.command = cip_read_u8(&reader);
	request.value = (uint16_t)(cip_read_u8(&reader) << 8);
	request.value = (uint16_t)(request.value | cip_read_u8(&reader));
	if (!reader.overrun)
		aucom_requests_post(&aucom->family.requests, binding, request, from_io, now_us);
}

static void obey(struct profile_binding *binding, const uint8_t *data, size_t size, uint64_t now_us)
{
	starter_io_data(binding->starter, levels_of(data), now_us);
	take_requests(binding, data, size, true, now_us);
}

static bool could_start(struct starter *starter, unsigned levels, uint64_t now_us)
{
	const struct starter_status *status = starter_status(starter, now_us);

	return !(levels & STARTER_QUICK) && !(levels & STARTER_SET_1 && levels & STARTER_SET_2) &&
	       !status->tripped && !status->in_local && (status->ready || status->running);
}

/*
 * A stop never waits for a Sync, but a reset does. If Run cannot start the motor now, it goes to
 * the model with STARTER_QUICK, which blocks the start. That uses up the rising edge, so a later
 * Sync cannot start the motor with it.
 */
static void pass_what_cannot_wait(struct starter *starter, unsigned levels, bool may_hold,
                                  uint64_t now_us)
{
	levels = (levels & ~(unsigned)STARTER_RESET) | (starter->control.levels & STARTER_RESET);
	if (!(levels & STARTER_RUN))
		starter_io_data(starter, levels, now_us);
	else if (!may_hold || !could_start(starter, levels, now_us))
		starter_io_data_because(starter, levels | STARTER_QUICK,
		                        levels & STARTER_QUICK ? STARTER_REASON_QUICK_BIT
		                                               : STARTER_REASON_NO_SYNC,
		                        now_us);
}

void aucom_consume(void *context, const struct cip_assembly *assembly, const uint8_t *data,
                   uint64_t now_us)
{
	struct profile_binding *binding = context;
	struct aucom_state *aucom = binding->state;

	if (!aucom->synced) {
		obey(binding, data, assembly->size, now_us);
		return;
	}
	aucom->held_size = assembly->size;
	memcpy(aucom->held, data, assembly->size);
	pass_what_cannot_wait(binding->starter, levels_of(data), true, now_us);
}

void aucom_spend_held(struct profile_binding *binding, uint64_t now_us)
{
	const struct aucom_state *aucom = binding->state;

	if (aucom->held_size > 0)
		pass_what_cannot_wait(binding->starter, levels_of(aucom->held), false, now_us);
}

void aucom_release_held(struct profile_binding *binding, uint64_t now_us)
{
	struct aucom_state *aucom = binding->state;

	if (aucom->held_size > 0)
		obey(binding, aucom->held, aucom->held_size, now_us);
	aucom->held_size = 0;
}

enum cip_status aucom_set_assembly(const struct cip_call *call, const struct cip_assembly *assembly,
                                   const uint8_t *data)
{
	const enum starter_result result = starter_set_outputs(profile_starter(call), AUCOM_OUTPUTS,
	                                                       levels_of(data), profile_ask(call));

	if (result == STARTER_DONE)
		take_requests(call->context, data, assembly->size, false, call->now_us);
	return profile_status(result);
}
