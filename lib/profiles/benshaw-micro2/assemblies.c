/* The ten assemblies, one byte each (tables 7 and 8 of the manual). */
#include "profiles/benshaw-micro2/objects.h"

#include "profiles/common/fields.h"
#include "profiles/common/meters.h"

enum {
	RUN = 1 << 0,
	FAULT_RESET = 1 << 2,
	RELAY_1 = 1 << 3,
	RELAY_2 = 1 << 4
};

_Static_assert((int)RUN == STARTER_RUN && (int)FAULT_RESET == STARTER_RESET << 1 &&
                       (int)RELAY_1 == STARTER_RELAY_1 << 1 && (int)RELAY_2 == STARTER_RELAY_2 << 1,
               "the byte is the starter's outputs, with a gap at bit 1");

#define OUTPUT(number, text, outputs)                                                 \
	{                                                                             \
		.instance = (number), .is_output = true, .size = 1, .key = (outputs), \
		.name = (text)                                                        \
	}
#define INPUT(number, text, bits)                                              \
	{                                                                      \
		.instance = (number), .size = 1, .key = (bits), .name = (text) \
	}

#define BASIC (MICRO2_RUNNING | MICRO2_FAULTED)
#define EXTENDED (BASIC | MICRO2_READY | MICRO2_WARNING)

const struct cip_assembly micro2_assemblies[] = {
	OUTPUT(1, "Basic Contactor", STARTER_RUN),
	OUTPUT(2, "Basic Overload", STARTER_RESET),
	OUTPUT(3, "Basic Motor Starter", STARTER_RUN | STARTER_RESET),
	OUTPUT(100, "Benshaw Starter",
	       STARTER_RUN | STARTER_RESET | STARTER_RELAY_1 | STARTER_RELAY_2),
	INPUT(50, "Basic Overload", MICRO2_FAULTED),
	INPUT(51, "Extended Overload", MICRO2_FAULTED | MICRO2_WARNING),
	INPUT(52, "Basic Motor Starter", BASIC),
	INPUT(53, "Extended Motor Starter", EXTENDED),
	INPUT(60, "Basic Soft Start", BASIC | MICRO2_AT_REFERENCE),
	INPUT(61, "Extended Soft Start", EXTENDED | MICRO2_AT_REFERENCE),
};

static inline bool warns(const struct starter *starter, const struct starter_status *status)
{
	int32_t thermal;

	/* A poll has no error reply, so the warning tells the PLC that its relay has not moved. */
	if (status->warning || starter->control.levels & ~starter->control.offered)
		return true;
	return !status->tripped && starter_peek(starter, POINT_THERMAL, &thermal) &&
	       thermal >= MICRO2_OVERLOAD_WARNING_PERCENT;
}

static inline uint8_t inputs_of(const struct starter *starter, const struct starter_status *status)
{
	unsigned bits = warns(starter, status) ? MICRO2_WARNING : 0;

	if (status->tripped)
		bits |= MICRO2_FAULTED;
	else if (status->ready || status->running)
		bits |= MICRO2_READY;
	if (status->running)
		bits |= status->at_speed ? MICRO2_RUNNING | MICRO2_AT_REFERENCE : MICRO2_RUNNING;
	return (uint8_t)bits;
}

uint8_t micro2_inputs(struct starter *starter, uint64_t now_us)
{
	return inputs_of(starter, starter_status(starter, now_us));
}

void micro2_produce(void *context, const struct cip_assembly *assembly, uint8_t *data,
                    uint64_t now_us)
{
	struct starter *starter = ((struct profile_binding *)context)->starter;
	const unsigned levels = starter->control.levels & (unsigned)assembly->key;

	if (assembly->is_output) {
		data[0] =
			(uint8_t)((levels & STARTER_RUN) | (levels & ~(unsigned)STARTER_RUN) << 1);
		return;
	}
	data[0] = (uint8_t)(inputs_of(starter, starter_status(starter, now_us)) & assembly->key);
	if (!(assembly->key & MICRO2_WARNING) && meter_shows_fault(starter))
		data[0] |= MICRO2_FAULTED;
}

static unsigned levels_of(const struct cip_assembly *assembly, uint8_t byte)
{
	return (unsigned)(((byte & RUN) | (byte & (FAULT_RESET | RELAY_1 | RELAY_2)) >> 1) &
	                  assembly->key);
}

void micro2_consume(void *context, const struct cip_assembly *assembly, const uint8_t *data,
                    uint64_t now_us)
{
	starter_io_data(((struct profile_binding *)context)->starter, levels_of(assembly, data[0]),
	                now_us);
}

enum cip_status micro2_set_assembly(const struct cip_call *call,
                                    const struct cip_assembly *assembly, const uint8_t *data)
{
	return profile_status(starter_set_outputs(profile_starter(call), (unsigned)assembly->key,
	                                          levels_of(assembly, data[0]), profile_ask(call)));
}

void micro2_members(const struct profile_binding *binding, const struct cip_assembly *assembly,
                    const struct member_visitor *visitor)
{
	static const struct profile_member outputs[] = {
		{ "run", MEMBER_BIT(0, 0) },
		{ "fault_reset", MEMBER_BIT(0, 2) },
		{ "rm_1", MEMBER_BIT(0, 3), .alias = "relay_1" },
		{ "rm_2", MEMBER_BIT(0, 4), .alias = "relay_2" },
	};
	static const struct profile_member inputs[] = {
		{ "faulted", MEMBER_BIT(0, 0), .alias = "tripped" },
		{ "warning", MEMBER_BIT(0, 1) },
		{ "running", MEMBER_BIT(0, 2) },
		{ "ready", MEMBER_BIT(0, 4) },
		{ "at_reference", MEMBER_BIT(0, 7), .alias = "at_speed" },
	};

	(void)binding;
	for (size_t i = 0; assembly->is_output && i < CIP_COUNT(outputs); i++)
		if (levels_of(assembly, (uint8_t)(1U << outputs[i].place.first_bit)))
			member_visit(visitor, outputs[i]);
	for (size_t i = 0; !assembly->is_output && i < CIP_COUNT(inputs); i++)
		if (assembly->key >> inputs[i].place.first_bit & 1)
			member_visit(visitor, inputs[i]);
}

void micro2_fields(const struct profile_binding *binding, const struct cip_assembly *assembly,
                   const struct profile_field_visitor *visitor)
{
	static const struct profile_field inputs[] = {
		{ FIELD_BIT(0, 1), FIELD_NEEDS(POINT_WARNING),
		  .otherwise = "it does not show the starter's own warnings" },
		{ FIELD_BIT(0, 1), FIELD_NEEDS(POINT_THERMAL),
		  .otherwise = "it does not warn of an overload", .is_dormant = true },
		{ FIELD_BIT(0, 4), FIELD_NEEDS(POINT_READY), FIELD_WITHOUT_READY },
		{ FIELD_BIT(0, 7), FIELD_NEEDS(POINT_AT_SPEED) },
	};

	/* It is no field, but it is served whatever the map, so nothing else would tell. */
	if (!assembly->is_output)
		field_visit(visitor, (struct profile_field){
					     "attribute FaultCode",
					     FIELD_NEEDS(field_source_of_code(binding->starter,
		                                                              MICRO2_NAME)),
					     .otherwise = "most of the starter's trips read 175" });
	for (unsigned bit = 0; assembly->is_output && bit < 8; bit++) {
		const unsigned level = levels_of(assembly, (uint8_t)(1U << bit));

		if (level)
			field_visit_level(visitor, (struct profile_field){ FIELD_BIT(0, bit) },
			                  level);
	}
	for (size_t i = 0; !assembly->is_output && i < CIP_COUNT(inputs); i++)
		if (assembly->key >> inputs[i].first_bit & 1)
			field_visit(visitor, inputs[i]);
}
