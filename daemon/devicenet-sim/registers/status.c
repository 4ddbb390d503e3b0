/*
 * Flags, causes and the states of sequences may all share bits. Each makes a demand on the word,
 * and the word is chosen to meet as many as it can, the most important first.
 */
#include "devicenet-sim/registers/status.h"

#include "devicenet-sim/registers/demands.h"
#include "devicenet-sim/registers/sequence.h"

/* A coil or discrete input is chosen together with its neighbours, as this bit of a wide word. */
#define MIDDLE_BIT MODBUS_FIELD_MAX_WORDS

static const enum starter_point first_flags[] = { POINT_TRIPPED, POINT_RUNNING };
static const enum starter_point other_flags[] = {
	POINT_STOPPING, POINT_JOGGING,   POINT_HEATING,      POINT_HOLDING,
	POINT_AT_SPEED, POINT_REVERSING, POINT_READY,        POINT_OVERLOAD_LOCKOUT,
	POINT_IN_LOCAL, POINT_WARNING,   POINT_DECELERATING,
};

struct choice {
	const struct sim_registers *registers;
	const struct modbus_span *span;
	struct sim_demands demands;
};

/* Where the field's lowest bit is in the word that is being chosen, or -1. */
static int shift_of(const struct choice *choice, const struct modbus_field *field)
{
	const int shift = MIDDLE_BIT + field->span.address - choice->span->address;

	if (!modbus_table_holds_bits(field->span.table))
		return modbus_span_overlaps(&field->span, choice->span) ? field->shift : -1;
	if (field->span.table != choice->span->table || shift + field->span.count > 2 * MIDDLE_BIT)
		return -1;
	return shift;
}

/* `demand` is about the field's raw value. With no bits, it is about all of them. */
static void add(struct choice *choice, const struct modbus_field *field, struct sim_demand demand)
{
	const int shift = shift_of(choice, field);
	const uint64_t all = (UINT64_C(1) << field->width) - 1;

	if (shift < 0)
		return;
	demand.bits = (demand.bits ? demand.bits & all : all) << shift;
	for (unsigned i = 0; i < demand.count; i++)
		demand.patterns[i] <<= shift;
	sim_demands_add(&choice->demands, &demand);
}

static void add_value(struct choice *choice, const struct modbus_field *field, uint32_t mask,
                      uint32_t raw)
{
	const struct modbus_field whole = { .span = *choice->span, .width = 16 };
	const unsigned index = choice->span->address - field->span.address;
	uint16_t bits[2] = { 0 }, words[2] = { 0 };

	if (field->span.count == 1 || modbus_table_holds_bits(field->span.table)) {
		add(choice, field,
		    (struct sim_demand){ .bits = mask, .patterns = { raw }, .count = 1 });
		return;
	}
	/* A pair of registers is chosen one register at a time. */
	modbus_field_put(field, bits, mask ? mask : UINT32_MAX);
	modbus_field_put(field, words, raw);
	if (modbus_span_overlaps(&field->span, choice->span) && bits[index])
		add(choice, &whole,
		    (struct sim_demand){
			    .bits = bits[index], .patterns = { words[index] }, .count = 1 });
}

static void add_flag(struct choice *choice, enum starter_point point)
{
	const struct modbus_entry *entry = &choice->registers->map->entries[point];
	const bool is_true = sim_read(&choice->registers->sim, point);
	/* Without a list of values, the one pattern is 0, and it means false. */
	struct sim_demand demand = { .bits = entry->mask,
		                     .count = entry->state_count ? entry->state_count : 1,
		                     .is_forbidden = is_true == (entry->state_count == 0) };

	for (unsigned i = 0; i < entry->state_count; i++)
		demand.patterns[i] = entry->states[i];
	if (entry->access)
		add(choice, &entry->field, demand);
}

/* The first flag that the map lists for the cause, or 0. */
static uint32_t flag_of(const struct modbus_map *map, enum starter_cause cause)
{
	for (size_t i = 0; i < map->cause_flag_count; i++)
		if (map->cause_flags[i].cause == cause)
			return UINT32_C(1) << map->cause_flags[i].code;
	return 0;
}

static void add_fault(struct choice *choice)
{
	const struct modbus_map *map = choice->registers->map;
	const struct modbus_entry *code = &map->entries[POINT_FAULT_CODE];
	const struct modbus_entry *cause = &map->entries[POINT_FAULT_CAUSE];
	const struct starter_status status = sim_status(&choice->registers->sim);
	const struct starter_fault *fault = &status.fault;
	const uint16_t own_code = fault->code ? fault->code : modbus_map_code(map, fault->cause);
	uint32_t flags = 0;

	for (size_t i = 0; i < map->cause_flag_count; i++)
		flags |= UINT32_C(1) << map->cause_flags[i].code;
	if (code->access)
		add_value(choice, &code->field, 0, status.tripped ? own_code : map->no_trip);
	if (cause->access)
		add_value(choice, &cause->field, flags,
		          flags ? flag_of(map, fault->cause) : fault->cause);
}

/* A reset, say, may wait for its own effect before its last word. A motion must hide no trip. */
static bool outranks_flags(const struct sim_registers *registers, enum starter_point command)
{
	return !starter_point_moves(command) && sim_sequence_is_under_way(registers, command);
}

static void add_sequences(struct choice *choice, bool outranking)
{
	for (enum starter_point command = 0; command < MODBUS_COMMAND_COUNT; command++) {
		const struct modbus_item *waits;
		const unsigned count = sim_sequence_state(choice->registers, command, &waits);

		for (unsigned i = 0; i < count; i++)
			if (outranks_flags(choice->registers, command) == outranking)
				add_value(choice, &waits[i].field, waits[i].mask, waits[i].word);
	}
}

void sim_status_put(const struct sim_registers *registers, const struct modbus_span *span,
                    uint16_t *word)
{
	const bool is_bit = modbus_table_holds_bits(span->table);
	const unsigned shift = is_bit ? MIDDLE_BIT : 0;
	struct choice choice = { .registers = registers, .span = span };
	uint16_t bits;

	add_sequences(&choice, true);
	for (size_t i = 0; i < sizeof(first_flags) / sizeof(first_flags[0]); i++)
		add_flag(&choice, first_flags[i]);
	add_sequences(&choice, false);
	add_fault(&choice);
	for (size_t i = 0; i < sizeof(other_flags) / sizeof(other_flags[0]); i++)
		add_flag(&choice, other_flags[i]);
	bits = (uint16_t)(choice.demands.bits >> shift & (is_bit ? 1 : UINT16_MAX));
	*word = (uint16_t)((*word & ~(unsigned)bits) | (choice.demands.word >> shift & bits));
}
