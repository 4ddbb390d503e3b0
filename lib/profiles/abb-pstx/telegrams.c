/* The two assemblies, and what the outputs mean to the starter (sections 1.5 and 1.6). */
#include "profiles/abb-pstx/parts.h"

#include "cip/wire.h"

#include <string.h>

#define RELAYS 0x7FU
/* The telegram has every output of the model but these. */
#define OUTPUTS ((2 * STARTER_MONITOR - 1) & ~(STARTER_QUICK | STARTER_SET_1 | STARTER_SET_2))

static const uint8_t change_mask[PSTX_INPUT_SIZE] = { 0xFF, 0xFF };

const struct cip_assembly pstx_assemblies[] = {
	{ 100, true, PSTX_OUTPUT_SIZE, OUTPUTS, "Output Telegrams", NULL },
	{ 150, false, PSTX_INPUT_SIZE, 0, "Input Telegrams", change_mask },
};

static const struct {
	enum pstx_output bit;
	enum starter_output level;
} signals[] = {
	{ PSTX_START, STARTER_RUN },
	{ PSTX_RESET, STARTER_RESET },
	{ PSTX_SLOW_REVERSE, STARTER_JOG_REVERSE },
	{ PSTX_SLOW_FORWARD, STARTER_JOG_FORWARD },
	{ PSTX_START_1, STARTER_MOTOR_1 },
	{ PSTX_START_2, STARTER_MOTOR_2 },
	{ PSTX_START_3, STARTER_MOTOR_3 },
	{ PSTX_HEATING, STARTER_HEAT },
	{ PSTX_BRAKE, STARTER_HOLD },
	{ PSTX_START_REVERSE, STARTER_REVERSE },
	{ PSTX_USER_TRIP, STARTER_USER_TRIP },
	{ PSTX_REMOTE, STARTER_REMOTE },
	{ PSTX_CLEAN_AUTO, STARTER_CLEAN_AUTO },
	{ PSTX_CLEAN_FORWARD, STARTER_CLEAN_FORWARD },
	{ PSTX_CLEAN_REVERSE, STARTER_CLEAN_REVERSE },
};

/* Without fieldbus control, the network commands nothing, not even the relays. */
static unsigned outputs_of(const struct profile_binding *binding)
{
	return binding->options[PSTX_FIELDBUS_CONTROL] ? OUTPUTS : STARTER_MONITOR;
}

static unsigned levels_of(const struct profile_binding *binding, const uint8_t *data)
{
	const uint32_t digital =
		cip_read_uint(&(struct cip_reader){ .next = data, .left = PSTX_OUTPUT_SIZE }, 4);
	unsigned levels = (digital / PSTX_RELAY_K4 & RELAYS) * STARTER_RELAY_1;

	if (!binding->options[PSTX_FIELDBUS_CONTROL])
		return STARTER_MONITOR;
	for (size_t i = 0; i < CIP_COUNT(signals); i++)
		if (digital & signals[i].bit)
			levels |= signals[i].level;
	if (!(digital & PSTX_NOT_STOP))
		levels |= STARTER_HALT;
	if (!(digital & PSTX_AUTO))
		levels |= STARTER_MONITOR;
	else if (digital & PSTX_EMERGENCY)
		levels |= STARTER_EMERGENCY;
	return levels;
}

/* Stores the outputs, and handles the task, the analog outputs and Refresh parameters. */
static void take(struct profile_binding *binding, const uint8_t *data, bool is_stale,
                 uint64_t now_us)
{
	struct pstx_state *pstx = binding->state;
	struct cip_reader reader = { .next = data, .left = PSTX_OUTPUT_SIZE };
	struct pstx_task task = { .is_stale = is_stale };
	const uint32_t before = is_stale ? UINT32_MAX : pstx->digital;

	memcpy(pstx->outputs, data, PSTX_OUTPUT_SIZE);
	pstx->levels = levels_of(binding, data);
	pstx->digital = cip_read_uint(&reader, 4);
	if (pstx->digital & ~before & PSTX_REFRESH && starter_is_stopped(binding->starter, now_us))
		binding->wants_restart = true;
	if (pstx->digital & ~before & PSTX_START && !binding->options[PSTX_FIELDBUS_CONTROL])
		starter_note_unheeded(binding->starter, STARTER_REASON_MONITORING);
	task.toggle = pstx->digital & PSTX_TOGGLE;
	task.control = cip_read_u16(&reader);
	for (unsigned i = 0; i < CIP_COUNT(task.arguments); i++) {
		task.arguments[i] = cip_read_u16(&reader);
		if (binding->options[PSTX_AO_1 + i] && binding->options[PSTX_FIELDBUS_CONTROL])
			starter_set_analog(binding->starter,
			                   (enum starter_point)(POINT_ANALOG_OUTPUT_1 + i),
			                   task.arguments[i], now_us);
	}
	pstx_post_task(binding, &task, now_us);
	binding->stirred = true;
}

void pstx_consume(void *context, const struct cip_assembly *assembly, const uint8_t *data,
                  uint64_t now_us)
{
	struct profile_binding *binding = context;
	struct pstx_state *pstx = binding->state;

	if (!pstx->in_step || memcmp(pstx->outputs, data, assembly->size) != 0)
		take(binding, data, !pstx->in_step, now_us);
	pstx->in_step = true;
	starter_io_data(binding->starter, pstx->levels, now_us);
}

enum cip_status pstx_set_assembly(const struct cip_call *call, const struct cip_assembly *assembly,
                                  const uint8_t *data)
{
	struct profile_binding *binding = call->context;
	const enum starter_result result = starter_set_outputs(
		binding->starter, outputs_of(binding), levels_of(binding, data), profile_ask(call));

	(void)assembly;
	if (result == STARTER_DONE)
		take(binding, data, false, call->now_us);
	return profile_status(result);
}

void pstx_event(void *context, enum cip_event event, const struct cip_assembly *assembly,
                uint64_t now_us)
{
	const struct profile_binding *binding = context;
	struct pstx_state *pstx = binding->state;

	pstx->in_step = false;
	if (event == CIP_IO_OPENED)
		starter_io_opened(binding->starter, outputs_of(binding));
	else
		profile_event(context, event, assembly, now_us);
}

void pstx_clear_outputs(struct profile_binding *binding)
{
	struct pstx_state *pstx = binding->state;

	memset(pstx->outputs, 0, PSTX_OUTPUT_SIZE);
	pstx->digital = 0;
	pstx->levels = STARTER_MONITOR;
}

void pstx_produce(void *context, const struct cip_assembly *assembly, uint8_t *data,
                  uint64_t now_us)
{
	const struct profile_binding *binding = context;
	const struct pstx_state *pstx = binding->state;
	struct cip_writer writer = { .data = data, .capacity = assembly->size };

	if (assembly->is_output) {
		cip_write_bytes(&writer, pstx->outputs, PSTX_OUTPUT_SIZE);
		return;
	}
	starter_status(binding->starter, now_us);
	cip_write_u16(&writer, pstx_digital_inputs(binding));
	cip_write_u16(&writer, pstx->tasks.return_value);
	for (unsigned i = 0; i < PSTX_PROGRAMMABLE; i++)
		cip_write_u16(&writer,
		              pstx_analog_input(
				      binding,
				      (enum pstx_analog_function)binding->options[PSTX_AI_1 + i]));
}

static void visit_signal(const struct profile_field_visitor *visitor, uint32_t bit, unsigned level)
{
	field_visit_level(visitor, (struct profile_field){ FIELD_BIT(0, __builtin_ctz(bit)) },
	                  level);
}

static void visit_commands(const struct profile_binding *binding,
                           const struct profile_field_visitor *visitor)
{
	visit_signal(visitor, PSTX_NOT_STOP, STARTER_HALT);
	for (size_t i = 0; i < CIP_COUNT(signals); i++)
		visit_signal(visitor, signals[i].bit, signals[i].level);
	visit_signal(visitor, PSTX_EMERGENCY, STARTER_EMERGENCY);
	for (unsigned i = 0; RELAYS >> i; i++)
		visit_signal(visitor, (uint32_t)PSTX_RELAY_K4 << i, (unsigned)STARTER_RELAY_1 << i);
	for (unsigned i = 0; i < 2; i++)
		if (binding->options[PSTX_AO_1 + i])
			field_visit(visitor, (struct profile_field){
						     binding->profile->options[PSTX_AO_1 + i].name,
						     FIELD_BYTES(6 + 2 * i, 2),
						     FIELD_NEEDS((enum starter_point)(
							     POINT_ANALOG_OUTPUT_1 + i)) });
}

static void visit_inputs(const struct profile_binding *binding, const struct cip_assembly *assembly,
                         const struct profile_field_visitor *visitor)
{
	static const struct profile_field fixed[] = {
		{ FIELD_BIT(0, 0), FIELD_NEEDS(POINT_IN_LOCAL), FIELD_WITHOUT_IN_LOCAL },
		{ FIELD_BIT(0, 1), FIELD_NEEDS(POINT_WARNING),
		  .otherwise = "it does not show the starter's own warnings" },
		{ FIELD_BIT(0, 2), FIELD_NEEDS(POINT_READY), FIELD_WITHOUT_READY },
	};
	const struct profile_option *options = binding->profile->options;

	field_visit_rows(visitor, assembly, fixed, CIP_COUNT(fixed));
	for (unsigned i = 0; i < PSTX_PROGRAMMABLE; i++)
		pstx_visit_digital(
			binding, visitor,
			(struct profile_field){ options[PSTX_DI_1 + i].name, FIELD_BIT(0, 6 + i) },
			(enum pstx_digital_function)binding->options[PSTX_DI_1 + i]);
	for (unsigned i = 0; i < PSTX_PROGRAMMABLE; i++)
		pstx_visit_analog(binding->starter, visitor,
		                  (struct profile_field){ options[PSTX_AI_1 + i].name,
		                                          FIELD_BYTES(4 + 2 * i, 2) },
		                  (enum pstx_analog_function)binding->options[PSTX_AI_1 + i]);
}

void pstx_fields(const struct profile_binding *binding, const struct cip_assembly *assembly,
                 const struct profile_field_visitor *visitor)
{
	const struct numbered_list list = pstx_numbers(binding);

	if (!assembly->is_output) {
		visit_inputs(binding, assembly, visitor);
		return;
	}
	if (binding->options[PSTX_FIELDBUS_CONTROL])
		visit_commands(binding, visitor);
	field_visit(visitor,
	            (struct profile_field){ "task", 3, FIELD_BYTES(4, 2), FIELD_NEEDS(POINT_CLOCK),
	                                    .otherwise = "setting the clock gives error 1" });
	numbered_visit(binding, &list, visitor, (struct profile_field){ FIELD_BYTES(4, 2) });
}
