#include "modbus/map.h"

#include <string.h>

#define WORD_BITS 16
#define FLOAT_SIGN 0x80000000U
#define FLOAT_EXPONENT 0x7F800000U
/* Between a point and its basis: 0.01 % of 0.1 Hz in 0.01 Hz, or 0.1 % of a value in its own steps.
 */
#define BASIS_STEPS 1000

static const struct flag {
	size_t offset;
	enum starter_point point;
} flags[] = {
	{ offsetof(struct starter_status, tripped), POINT_TRIPPED },
	{ offsetof(struct starter_status, running), POINT_RUNNING },
	{ offsetof(struct starter_status, stopping), POINT_STOPPING },
	{ offsetof(struct starter_status, jogging), POINT_JOGGING },
	{ offsetof(struct starter_status, heating), POINT_HEATING },
	{ offsetof(struct starter_status, holding), POINT_HOLDING },
	{ offsetof(struct starter_status, at_speed), POINT_AT_SPEED },
	{ offsetof(struct starter_status, reversing), POINT_REVERSING },
	{ offsetof(struct starter_status, ready), POINT_READY },
	{ offsetof(struct starter_status, overload_lockout), POINT_OVERLOAD_LOCKOUT },
	{ offsetof(struct starter_status, in_local), POINT_IN_LOCAL },
	{ offsetof(struct starter_status, warning), POINT_WARNING },
	{ offsetof(struct starter_status, decelerating), POINT_DECELERATING },
};

#define FLAGS_END (flags + sizeof(flags) / sizeof(flags[0]))

bool modbus_table_holds_bits(enum modbus_table table)
{
	return table == MODBUS_TABLE_COIL || table == MODBUS_TABLE_DISCRETE;
}

bool modbus_span_contains(const struct modbus_span *outer, const struct modbus_span *inner)
{
	return outer->table == inner->table && outer->address <= inner->address &&
	       inner->address + inner->count <= outer->address + outer->count;
}

bool modbus_span_overlaps(const struct modbus_span *a, const struct modbus_span *b)
{
	return a->table == b->table && a->address < b->address + b->count &&
	       b->address < a->address + a->count;
}

void modbus_span_widen(struct modbus_span *span, const struct modbus_span *other, unsigned limit)
{
	const unsigned span_end = (unsigned)span->address + span->count;
	const unsigned other_end = (unsigned)other->address + other->count;
	const uint16_t address = span->address < other->address ? span->address : other->address;
	const unsigned count = (span_end > other_end ? span_end : other_end) - address;

	if (count <= limit)
		*span = (struct modbus_span){ span->table, address, (uint16_t)count };
}

static uint32_t all_ones(const struct modbus_field *field)
{
	return (uint32_t)((UINT64_C(1) << field->width) - 1);
}

uint32_t modbus_field_get(const struct modbus_field *field, const uint16_t *words)
{
	uint32_t row = 0;

	if (field->span.count == 1)
		return (uint32_t)words[0] >> field->shift & all_ones(field);
	if (modbus_table_holds_bits(field->span.table)) {
		for (unsigned i = 0; i < field->span.count; i++)
			row |= (uint32_t)(words[i] != 0) << i;
		return row;
	}
	return (uint32_t)words[field->low_word_first] << WORD_BITS | words[!field->low_word_first];
}

void modbus_field_put(const struct modbus_field *field, uint16_t *words, uint32_t raw)
{
	if (field->span.count == 1) {
		const uint32_t mask = all_ones(field) << field->shift;

		words[0] = (uint16_t)((words[0] & ~mask) | (raw << field->shift & mask));
		return;
	}
	if (modbus_table_holds_bits(field->span.table)) {
		for (unsigned i = 0; i < field->span.count; i++)
			words[i] = raw >> i & 1;
		return;
	}
	words[field->low_word_first] = (uint16_t)(raw >> WORD_BITS);
	words[!field->low_word_first] = (uint16_t)raw;
}

bool modbus_field_is_partial(const struct modbus_field *field)
{
	return !modbus_table_holds_bits(field->span.table) && field->width < WORD_BITS;
}

static uint32_t masked(const struct modbus_entry *entry, uint32_t raw)
{
	return entry->mask ? raw & entry->mask : raw;
}

static bool flag_is_set(const struct modbus_entry *entry, uint32_t raw)
{
	raw = masked(entry, raw);
	for (size_t i = 0; i < entry->state_count; i++)
		if (entry->states[i] == raw)
			return true;
	return entry->state_count == 0 && raw != 0;
}

bool modbus_entry_is_number(const struct modbus_entry *entry, uint32_t raw)
{
	return !entry->field.is_float || (raw & FLOAT_EXPONENT) != FLOAT_EXPONENT;
}

static int32_t decode_float(const struct modbus_entry *entry, uint32_t raw)
{
	float number;
	double value;

	if (!modbus_entry_is_number(entry, raw))
		return 0;
	memcpy(&number, &raw, sizeof(number));
	value = (double)number * entry->multiplier / entry->divisor + (number < 0 ? -0.5 : 0.5);
	if (value <= INT32_MIN)
		return INT32_MIN;
	return value >= INT32_MAX ? INT32_MAX : (int32_t)value;
}

static uint32_t encode_float(const struct modbus_entry *entry, int32_t value)
{
	const float number = (float)((double)value * entry->divisor / entry->multiplier);
	uint32_t raw;

	memcpy(&raw, &number, sizeof(raw));
	return raw;
}

int32_t modbus_entry_decode(const struct modbus_entry *entry, uint32_t raw)
{
	int64_t number = masked(entry, raw);

	if (entry->field.is_float)
		return decode_float(entry, entry->drops_sign ? raw & ~FLOAT_SIGN : raw);
	for (uint8_t i = 0; i < entry->state_count; i++)
		if (entry->states[i] == number)
			return entry->max == 1 ? 1 : i;
	if (entry->state_count)
		return 0;
	if (entry->field.is_signed && raw > all_ones(&entry->field) / 2)
		number -= (int64_t)all_ones(&entry->field) + 1;
	return starter_scale(entry->drops_sign && number < 0 ? -number : number, entry->multiplier,
	                     entry->divisor);
}

bool modbus_entry_encode(const struct modbus_entry *entry, int32_t value, uint32_t *raw)
{
	const uint32_t ones = all_ones(&entry->field);
	const int64_t highest = entry->field.is_signed ? ones / 2 : ones;
	const int64_t lowest = entry->field.is_signed ? -highest - 1 : 0;
	/* Not starter_scale(): an unsigned pair of registers holds more than its result does. */
	const int64_t half = (value < 0 ? -entry->multiplier : entry->multiplier) / 2;
	const int64_t number = ((int64_t)value * entry->divisor + half) / entry->multiplier;
	int32_t held;

	if (entry->state_count) {
		const bool is_listed = value >= 0 && value < entry->state_count;

		*raw = entry->states[is_listed ? value : 0];
		return is_listed;
	}
	if (entry->field.is_float) {
		*raw = encode_float(entry, value);
		return value >= entry->min && value <= entry->max;
	}
	if (number < lowest || number > highest) {
		*raw = (uint32_t)(number < lowest ? lowest : highest) & ones;
		return false;
	}
	*raw = (uint32_t)number & ones;
	held = modbus_entry_decode(entry, *raw);
	return held >= entry->min && held <= entry->max;
}

bool modbus_entry_on_basis(struct modbus_entry *entry, int32_t basis)
{
	const bool is_reference = entry->access & STARTER_WRITABLE;

	if (basis < 1 || basis > UINT16_MAX)
		return false;
	entry->multiplier *= is_reference ? BASIS_STEPS : basis;
	entry->divisor *= is_reference ? basis : BASIS_STEPS;
	entry->has_basis = false;
	return true;
}

static bool writes_to(const struct modbus_entry *entry, const struct modbus_span *span)
{
	return entry->access &&
	       (modbus_span_overlaps(&entry->field.span, span) ||
	        (entry->has_enable && modbus_span_overlaps(&entry->enable.span, span)));
}

bool modbus_map_commands_motor(const struct modbus_map *map, const struct modbus_span *span)
{
	for (enum starter_point point = 0; point <= POINT_SPEED_REFERENCE; point++)
		if (writes_to(&map->entries[point], span))
			return true;
	for (size_t i = 0; i < map->protected_count; i++)
		if (modbus_span_overlaps(&map->protected[i], span))
			return true;
	return writes_to(&map->control_enable, span) ||
	       modbus_span_overlaps(&map->tasks.task, span) ||
	       modbus_span_overlaps(&map->tasks.toggle, span);
}

static bool same_field(const struct modbus_field *a, const struct modbus_field *b)
{
	return modbus_span_overlaps(&a->span, &b->span) && a->shift == b->shift &&
	       a->width == b->width;
}

bool modbus_map_is_bit(const struct modbus_map *map, enum starter_point point)
{
	return starter_points[point].kind == STARTER_KIND_COMMAND &&
	       map->entries[point].field.width == 1 && !map->entries[point].repeats;
}

bool modbus_map_has_own_bit(const struct modbus_map *map, enum starter_point point)
{
	for (enum starter_point other = 0; modbus_map_is_bit(map, point) && other < POINT_COUNT;
	     other++)
		if (other != point && modbus_map_is_bit(map, other) &&
		    !(starter_point_stops(other) && starter_point_stops(point)) &&
		    same_field(&map->entries[other].field, &map->entries[point].field))
			return false;
	return modbus_map_is_bit(map, point);
}

bool modbus_map_is_pulse(const struct modbus_map *map, enum starter_point point)
{
	return !starter_point_moves(point) && !starter_point_stops(point) &&
	       modbus_map_has_own_bit(map, point);
}

bool modbus_map_numbered(const struct modbus_map *map, uint16_t number, struct modbus_field *field)
{
	const struct modbus_numbers *numbers = &map->numbers;

	if (!map->entries[POINT_NUMBERED].access || number < numbers->first ||
	    number > numbers->last)
		return false;
	*field = map->entries[POINT_NUMBERED].field;
	field->span.address += (uint16_t)((number - numbers->first) * numbers->stride);
	return true;
}

static bool has_a_motion_high(const struct modbus_map *map, const struct modbus_span *span,
                              uint16_t word)
{
	for (enum starter_point point = 0; starter_point_moves(point); point++) {
		const struct modbus_field *field = &map->entries[point].field;

		if (modbus_span_overlaps(&field->span, span) && modbus_field_get(field, &word))
			return true;
	}
	return false;
}

bool modbus_map_commands(const struct modbus_map *map, enum starter_point command, uint16_t before,
                         uint16_t written)
{
	const struct modbus_entry *entry = &map->entries[command];

	if (!entry->access || (written & entry->set_mask) != entry->set_mask ||
	    modbus_field_get(&entry->field, &written) != entry->command)
		return false;
	if (entry->field.width > 1)
		return true;
	if (starter_point_stops(command))
		return modbus_map_has_own_bit(map, command) ||
		       !has_a_motion_high(map, &entry->field.span, written);
	/* Motions that have one bit are told apart by their masks. */
	if (starter_point_moves(command) && written & entry->clear_mask)
		return false;
	return modbus_field_get(&entry->field, &before) != entry->command;
}

static enum starter_cause cause_of(const struct modbus_map *map, uint32_t raw)
{
	for (size_t i = 0; i < map->cause_flag_count; i++)
		if (raw >> map->cause_flags[i].code & 1)
			return map->cause_flags[i].cause;
	return !map->cause_flag_count && raw < STARTER_CAUSE_COUNT ? (enum starter_cause)raw
	                                                           : STARTER_CAUSE_NONE;
}

static bool is_read(const struct modbus_map *map, const uint32_t raw[POINT_COUNT],
                    enum starter_point point)
{
	return map->entries[point].access && raw[point] != MODBUS_UNREAD;
}

static void decode_fault(const struct modbus_map *map, const uint32_t raw[POINT_COUNT],
                         struct starter_fault *fault)
{
	fault->cause = STARTER_CAUSE_UNKNOWN;
	if (is_read(map, raw, POINT_FAULT_CODE) && raw[POINT_FAULT_CODE] != map->no_trip) {
		fault->code = (uint16_t)raw[POINT_FAULT_CODE];
		fault->cause = modbus_map_cause(map, fault->code);
	}
	if (is_read(map, raw, POINT_FAULT_CAUSE) &&
	    cause_of(map, raw[POINT_FAULT_CAUSE]) != STARTER_CAUSE_NONE)
		fault->cause = cause_of(map, raw[POINT_FAULT_CAUSE]);
}

void modbus_map_decode_status(const struct modbus_map *map, const uint32_t raw[POINT_COUNT],
                              struct starter_status *status)
{
	*status = (struct starter_status){ 0 };
	for (const struct flag *flag = flags; flag < FLAGS_END; flag++) {
		const struct modbus_entry *entry = &map->entries[flag->point];

		*(bool *)((char *)status + flag->offset) =
			is_read(map, raw, flag->point) && flag_is_set(entry, raw[flag->point]);
	}
	if (status->tripped)
		decode_fault(map, raw, &status->fault);
}

enum starter_cause modbus_map_cause(const struct modbus_map *map, uint16_t code)
{
	for (size_t i = 0; i < map->fault_count; i++)
		if (map->faults[i].code == code)
			return map->faults[i].cause;
	return STARTER_CAUSE_UNKNOWN;
}

static const struct modbus_fault *first_fault(const struct modbus_map *map,
                                              enum starter_cause cause)
{
	for (size_t i = 0; i < map->fault_count; i++)
		if (map->faults[i].cause == cause)
			return &map->faults[i];
	return NULL;
}

uint16_t modbus_map_code(const struct modbus_map *map, enum starter_cause cause)
{
	const struct modbus_fault *fault = first_fault(map, cause);

	if (!fault)
		fault = first_fault(map, STARTER_CAUSE_UNKNOWN);
	return fault ? fault->code : map->no_trip;
}

/* As enum starter_access. Every map gives a fault cause. */
static unsigned offered_access(const struct modbus_map *map, enum starter_point point)
{
	if (point == POINT_FAULT_CAUSE)
		return STARTER_READABLE;
	if (point == POINT_REGISTER)
		return STARTER_READABLE | STARTER_WRITABLE;
	/* A reference without its basis stays, so that it fails aloud and bars the start. */
	if (point == POINT_SPEED_REFERENCE && map->entries[point].has_basis)
		return map->entries[point].access | STARTER_IN_HZ;
	if (point == POINT_KEEP_ALIVE || modbus_map_lacks_basis(map, point))
		return 0;
	return map->entries[point].access;
}

void modbus_map_offer(const struct modbus_map *map, struct starter *starter)
{
	for (enum starter_point point = 0; point < POINT_COUNT; point++) {
		const struct modbus_entry *entry = &map->entries[point];

		starter_offer(starter, point, offered_access(map, point));
		if (entry->access)
			starter_limit(starter, point, entry->min, entry->max);
		if (map->fixed[point].is_given)
			starter_fix(starter, point, map->fixed[point].value);
	}
	starter_offer_derived(starter);
}

const struct modbus_span *modbus_map_block(const struct modbus_map *map,
                                           const struct modbus_span *span)
{
	for (size_t i = 0; i < map->block_count; i++)
		if (modbus_span_contains(&map->blocks[i], span))
			return &map->blocks[i];
	return NULL;
}
