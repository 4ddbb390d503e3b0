#include "common/map/entry.h"

#include "common/map/cause_flags.h"
#include "common/map/register.h"
#include "common/map/sequence.h"
#include "common/settings/decimal.h"

#include <math.h>
#include <string.h>
#include <sys/param.h>

#define WORD_BITS 16
#define FINEST_SCALE 1000000
#define LONGEST_PULSE_MS 500
#define SHORTEST_KEEP_ALIVE_MS 100
#define LONGEST_KEEP_ALIVE_MS 60000
/* A point with no more values than this is a state or a switch, which one bit can show. */
#define FEW_VALUES 3
/* The end of 2063: 64 years, of which 16 are leap years. */
#define TASK_LAST_SECOND ((64 * 365 + 16) * 86400 - 1)

enum type {
	TYPE_U16,
	TYPE_S16,
	TYPE_U32,
	TYPE_S32,
	TYPE_F32,
};

static const char *const type_names[] = { "u16", "s16", "u32", "s32", "f32", NULL };
static const char *const order_names[] = { "high-first", "low-first", NULL };

/* What an entry is for decides which keys it may have. */
enum role {
	COMMAND = 1 << 0,
	OUTPUT = 1 << 1,
	FLAG = 1 << 2,
	FAULT = 1 << 3,
	METER = 1 << 4,
	SETTING = 1 << 5,
	NUMBERED = 1 << 6,
	RAW = 1 << 7, /* POINT_REGISTER */

	/* In addition to one of those. */
	THE_STOP = 1 << 8,
	THE_KEEP_ALIVE = 1 << 9,
	THE_CAUSE = 1 << 10,
	PULSED = 1 << 11,
	RELATIVE = 1 << 12,

	NUMBER = METER | SETTING,
	WRITTEN = COMMAND | OUTPUT | SETTING | NUMBERED | RAW,
	ANY = WRITTEN | FLAG | FAULT | METER,
};

/* The keys of an entry, as the user has written them. */
struct form {
	enum type type;
	unsigned word_order, function;
	uint8_t bit;
	uint16_t value, set_mask, clear_mask, stride, blind, mask, pulse_ms, every_ms;
	double scale, min, max;
	bool read_only, read_back, unconfirmed;
};

static const struct {
	struct setting_key key;
	unsigned roles;
} keys[] = {
	{ { "register", SETTING_OTHER, .required = true }, ANY },
	{ { "bit", SETTING_INTEGER(struct form, bit, 0, WORD_BITS - 1) },
	  ANY & ~(FAULT | NUMBERED) },
	{ { "bits", SETTING_LIST }, FLAG | FAULT | NUMBER | RAW },
	{ { "type", SETTING_CHOICE(struct form, type, type_names) },
	  NUMBER | NUMBERED | RAW | THE_CAUSE },
	{ { "word_order", SETTING_CHOICE(struct form, word_order, order_names) },
	  NUMBER | NUMBERED | RAW | THE_CAUSE },
	{ { "scale", SETTING_NUMBER(struct form, scale, 1.0 / FINEST_SCALE, FINEST_SCALE) },
	  NUMBER | RAW },
	{ { "unit", SETTING_OTHER }, RELATIVE },
	{ { "min", SETTING_NUMBER(struct form, min, INT32_MIN, INT32_MAX) }, SETTING },
	{ { "max", SETTING_NUMBER(struct form, max, INT32_MIN, INT32_MAX) }, SETTING },
	{ { "enable", SETTING_OTHER }, SETTING },
	{ { "read_only", SETTING_BOOL(struct form, read_only) }, SETTING | NUMBERED | RAW },
	{ { "read_back", SETTING_BOOL(struct form, read_back) }, WRITTEN & ~COMMAND },
	{ { "numbers", SETTING_LIST, .required = true }, NUMBERED },
	{ { "stride", SETTING_INTEGER(struct form, stride, 1, UINT16_MAX) }, NUMBERED },
	{ { "value", SETTING_INTEGER(struct form, value, 0, UINT16_MAX) }, COMMAND | FLAG },
	{ { "sequence", SETTING_LIST }, COMMAND },
	{ { "pulse_ms", SETTING_INTEGER(struct form, pulse_ms, 1, LONGEST_PULSE_MS) }, PULSED },
	{ { "every_ms",
	    SETTING_INTEGER(struct form, every_ms, SHORTEST_KEEP_ALIVE_MS, LONGEST_KEEP_ALIVE_MS),
	    .required = true },
	  THE_KEEP_ALIVE },
	{ { "blind", SETTING_INTEGER(struct form, blind, 0, UINT16_MAX) }, THE_STOP },
	{ { "values", SETTING_LIST }, FLAG | METER },
	{ { "mask", SETTING_INTEGER(struct form, mask, 1, UINT16_MAX) }, FLAG | METER },
	{ { "flags", SETTING_GROUP }, THE_CAUSE },
	{ { "function", SETTING_INTEGER(struct form, function, 5, 16) }, WRITTEN },
	{ { "set_mask", SETTING_INTEGER(struct form, set_mask, 0, UINT16_MAX) }, WRITTEN & ~RAW },
	{ { "clear_mask", SETTING_INTEGER(struct form, clear_mask, 0, UINT16_MAX) },
	  WRITTEN & ~RAW },
	{ { "unconfirmed", SETTING_BOOL(struct form, unconfirmed) }, ANY & ~RAW },
};

#define KEY_COUNT (sizeof(keys) / sizeof(keys[0]))

/* The points that a starter may give in another unit, and what it takes to convert that. */
static const struct relation {
	enum starter_point point, basis;
	const char *unit;
} relations[] = {
	{ POINT_SPEED_REFERENCE, POINT_MAX_FREQUENCY, "Hz" },
	{ POINT_OUTPUT_FREQUENCY, POINT_MAX_FREQUENCY, "%" },
	{ POINT_CURRENT, POINT_MOTOR_FLA, "%" },
	{ POINT_CURRENT_L1, POINT_MOTOR_FLA, "%" },
	{ POINT_CURRENT_L2, POINT_MOTOR_FLA, "%" },
	{ POINT_CURRENT_L3, POINT_MOTOR_FLA, "%" },
	{ POINT_GROUND_CURRENT, POINT_MOTOR_FLA, "%" },
};

static const struct relation *relation_of(enum starter_point point)
{
	for (size_t i = 0; i < sizeof(relations) / sizeof(relations[0]); i++)
		if (relations[i].point == point)
			return &relations[i];
	return NULL;
}

struct reader {
	const config_setting_t *group;
	const struct setting_key *other_keys; /* or NULL */
	bool is_plain; /* of the group's keys, only register and scale are the entry's */
	enum starter_point point;
	enum role role;
	struct form form;
	struct modbus_map *map;
	struct modbus_entry *entry;
	struct problem *problem;
};

static enum role role_of(enum starter_point point)
{
	switch (starter_points[point].kind) {
	case STARTER_KIND_COMMAND:
		return COMMAND;
	case STARTER_KIND_OUTPUT:
		return starter_points[point].max == 1 ? OUTPUT : SETTING;
	case STARTER_KIND_STATUS:
		return starter_points[point].max == 1 ? FLAG : FAULT;
	case STARTER_KIND_MEASUREMENT:
		return METER;
	case STARTER_KIND_NUMBERED:
		return NUMBERED;
	case STARTER_KIND_REGISTER:
		return RAW;
	default:
		return SETTING;
	}
}

static unsigned further_roles(enum starter_point point)
{
	const bool is_pulsed = role_of(point) == COMMAND && !starter_point_stops(point);

	return (point == POINT_STOP ? THE_STOP : 0U) |
	       (point == POINT_KEEP_ALIVE ? THE_KEEP_ALIVE : 0U) |
	       (point == POINT_FAULT_CAUSE ? THE_CAUSE : 0U) | (is_pulsed ? PULSED : 0U) |
	       (relation_of(point) ? RELATIVE : 0U);
}

static bool is_plain_key(const char *key)
{
	return strcmp(key, "register") == 0 || strcmp(key, "scale") == 0;
}

static const config_setting_t *member(const struct reader *reader, const char *key)
{
	return reader->is_plain && !is_plain_key(key) ? NULL : settings_member(reader->group, key);
}

/* Blames the key, or the entry if the key is absent. */
static bool refuse(const struct reader *reader, const char *key, const char *why)
{
	const config_setting_t *setting = member(reader, key);

	return settings_fail(setting ? setting : reader->group, reader->problem, "%s", why);
}

static bool read_plain_form(struct reader *reader)
{
	for (size_t i = 0; i < KEY_COUNT; i++)
		if (is_plain_key(keys[i].key.name) &&
		    !settings_read_key(reader->group, &keys[i].key, &reader->form, reader->problem))
			return false;
	return true;
}

static bool read_form(struct reader *reader)
{
	struct setting_key allowed[MAP_FILE_MAX_OTHER_KEYS + KEY_COUNT + 1] = { 0 };
	const unsigned roles = reader->role | further_roles(reader->point);
	size_t count = 0;

	for (const struct setting_key *other = reader->other_keys;
	     other && other->name && count < MAP_FILE_MAX_OTHER_KEYS; other++)
		allowed[count++].name = other->name;
	for (size_t i = 0; i < KEY_COUNT; i++)
		if (keys[i].roles & roles)
			allowed[count++] = keys[i].key;
	return settings_read(reader->group, allowed, &reader->form, reader->problem);
}

/* [LOWEST, HIGHEST] */
static bool read_pair(const struct reader *reader, const char *key, int64_t limit, int64_t pair[2])
{
	const config_setting_t *list = member(reader, key);

	if (settings_count(list) != 2)
		return refuse(reader, key, "expected [LOWEST, HIGHEST]");
	return settings_get_integer(settings_at(list, 0), 0, limit, &pair[0], reader->problem) &&
	       settings_get_integer(settings_at(list, 1), pair[0], limit, &pair[1],
	                            reader->problem);
}

static bool read_bits(const struct reader *reader, struct modbus_field *field)
{
	int64_t bits[2] = { 0 };

	if (member(reader, "bit"))
		return refuse(reader, "bits", "expected either bit or bits");
	if (!read_pair(reader, "bits", WORD_BITS - 1, bits))
		return false;
	field->shift = (uint8_t)bits[0];
	field->width = (uint8_t)(bits[1] - bits[0] + 1);
	return true;
}

/* Refuses the keys that describe a layout, for an entry whose layout is fixed. */
static bool refuse_form(const struct reader *reader, const char *why)
{
	static const char *const names[] = { "bit",    "bits",   "type",     "word_order",
		                             "values", "enable", "function", "stride",
		                             "mask",   "value",  "unit" };

	for (size_t i = 0; i < sizeof(names) / sizeof(names[0]); i++)
		if (member(reader, names[i]))
			return refuse(reader, names[i], why);
	return true;
}

static bool read_task(const struct reader *reader)
{
	const enum starter_point_kind kind = starter_points[reader->point].kind;
	struct modbus_entry *entry = reader->entry;
	struct modbus_field *field = &entry->field;

	*field = (struct modbus_field){ .width = 2 * WORD_BITS,
		                        .is_signed = true,
		                        .low_word_first = true };
	if (!map_file_get_task(member(reader, "register"), &field->span, reader->problem))
		return false;
	if (field->span.address == 2 * MODBUS_TASKS_CLOCK
	            ? kind != STARTER_KIND_CLOCK
	            : kind != STARTER_KIND_PARAMETER && kind != STARTER_KIND_NUMBERED)
		return refuse(reader, "register",
		              "only a parameter or numbered can be \"mailbox N\", and only clock "
		              "can be \"mailbox clock\"");
	if (kind == STARTER_KIND_CLOCK) {
		entry->access = 0; /* no task reads it */
		entry->max = TASK_LAST_SECOND;
	}
	return refuse_form(
		reader,
		"remove this key; a value in a fieldbus task is always a signed 32-bit number");
}

static bool read_row_of_bits(const struct reader *reader)
{
	struct modbus_field *field = &reader->entry->field;

	if (!map_file_get_range(member(reader, "register"), &field->span, reader->problem))
		return false;
	if (!modbus_table_holds_bits(field->span.table) || field->span.count < 2 ||
	    field->span.count > MODBUS_FIELD_MAX_WORDS)
		return refuse(reader, "register",
		              "a range must be 2 to 32 coils or discrete inputs");
	field->width = (uint8_t)field->span.count;
	return refuse_form(reader, "remove this key; a range of bits cannot have it");
}

/* Most often an address on the wire, such as 12289, has been typed as a vendor's number. */
static bool check_width(const struct reader *reader)
{
	const struct starter_point_info *info = &starter_points[reader->point];
	const struct modbus_field *field = &reader->entry->field;
	const unsigned mask = reader->form.mask;
	const bool masks_to_one_bit = mask && !(mask & (mask - 1));
	const char *bits_key = member(reader, "bit") ? "bit" : "bits";

	if ((field->width > 1 && !masks_to_one_bit) || !(reader->role & (NUMBER | FAULT)) ||
	    info->max <= FEW_VALUES || reader->point == POINT_DIGITAL_INPUTS ||
	    member(reader, "flags"))
		return true;
	if (!modbus_table_holds_bits(field->span.table))
		return refuse(reader, masks_to_one_bit ? "mask" : bits_key,
		              "this point is a number, and does not fit in a single bit");
	return refuse(
		reader, "register",
		"this point is a number, but that is a coil or discrete input, which is a single "
		"bit; if the manual gives the address on the wire, write \"holding ADDRESS\" or "
		"\"input ADDRESS\"");
}

static bool read_field(const struct reader *reader)
{
	struct modbus_field *field = &reader->entry->field;
	const enum type type = reader->form.type;
	const bool is_pair = type >= TYPE_U32;
	const bool is_part = member(reader, "bit") || member(reader, "bits");

	if (map_file_is_task(member(reader, "register")))
		return read_task(reader);
	if ((reader->role == FLAG || member(reader, "flags")) &&
	    map_file_is_range(member(reader, "register")))
		return read_row_of_bits(reader);
	if (!map_file_get_register(member(reader, "register"), &field->span, reader->problem))
		return false;
	if (is_pair != (member(reader, "word_order") != NULL))
		return refuse(reader, "word_order",
		              "a 32-bit type needs word_order = \"high-first\" or \"low-first\", "
		              "and no other type may have word_order");
	field->is_signed = type == TYPE_S16 || type == TYPE_S32;
	field->is_float = type == TYPE_F32;
	field->low_word_first = reader->form.word_order;
	field->shift = reader->form.bit;
	field->width = is_part ? 1 : WORD_BITS;
	if (modbus_table_holds_bits(field->span.table)) {
		field->width = 1;
		return (!is_part && !member(reader, "type")) ||
		       refuse(reader, "register",
		              "a coil or discrete input is a single bit; remove bit, bits and "
		              "type");
	}
	if (!is_pair)
		return !member(reader, "bits") || read_bits(reader, field);
	if (is_part || field->span.address == UINT16_MAX)
		return refuse(reader, "type",
		              "a 32-bit type needs two whole registers, so it cannot have bit or "
		              "bits, or be at address 65535");
	field->span.count = 2;
	field->width = 2 * WORD_BITS;
	return true;
}

static bool is_writable(enum modbus_table table)
{
	return table != MODBUS_TABLE_DISCRETE && table != MODBUS_TABLE_INPUT;
}

static const char *remedy_for_input(const struct reader *reader)
{
	if (reader->is_plain)
		return "remove the key access";
	return reader->role & (SETTING | NUMBERED | RAW) ? "add read_only = true"
	                                                 : "expected a holding register or a coil";
}

static bool read_writing(const struct reader *reader)
{
	const struct form *form = &reader->form;
	struct modbus_entry *entry = reader->entry;
	const struct modbus_field *field = &entry->field;
	const bool is_coil = field->span.table == MODBUS_TABLE_COIL;
	const uint16_t masks = form->set_mask | form->clear_mask;

	if (!is_writable(field->span.table))
		return settings_fail(member(reader, "register"), reader->problem,
		                     "an input register or discrete input cannot be written; %s",
		                     remedy_for_input(reader));
	entry->write_multiple = form->function == (is_coil ? 15 : 16) || field->span.count > 1;
	if (form->function && form->function != (is_coil ? 5U : 6U) + 10 * entry->write_multiple)
		return refuse(
			reader, "function",
			"expected 5 or 15 for a coil, 6 or 16 for a register, 16 for 32 bits");
	if (masks && !modbus_field_is_partial(field))
		return refuse(reader, form->set_mask ? "set_mask" : "clear_mask",
		              "only an entry with bit or bits can have a mask");
	if (form->set_mask & form->clear_mask || (masks && modbus_field_get(field, &masks)))
		return refuse(reader, "set_mask",
		              "the masks overlap each other or the entry's bits");
	entry->set_mask = form->set_mask;
	entry->clear_mask = form->clear_mask;
	entry->no_read_back = !form->read_back;
	entry->access |= STARTER_WRITABLE;
	return true;
}

static bool read_sequence(const struct reader *reader)
{
	if (member(reader, "value") || reader->entry->field.width == 1)
		return refuse(reader, "sequence",
		              "a sequence writes whole words to a holding register; it cannot have "
		              "bit or value");
	return map_file_read_sequence(member(reader, "sequence"), reader->point, reader->map,
	                              reader->problem);
}

static bool read_command(const struct reader *reader)
{
	struct modbus_entry *entry = reader->entry;
	const bool has_value = member(reader, "value");
	const bool is_held = starter_point_moves(reader->point) || entry->field.width > 1;

	entry->access = STARTER_WRITABLE;
	entry->command = has_value ? reader->form.value : 1;
	entry->blind = reader->form.blind;
	if (member(reader, "blind") && !modbus_field_is_partial(&entry->field))
		return refuse(reader, "blind",
		              "only a stop that is one bit of a register can have this key");
	entry->pulse_ms = reader->form.pulse_ms;
	entry->every_ms = reader->form.every_ms;
	if (member(reader, "sequence"))
		return read_sequence(reader);
	if (entry->pulse_ms && is_held)
		return refuse(reader, "pulse_ms",
		              "this command is no pulse; only a sequence, or a bit that is set and "
		              "cleared again, can have this key");
	entry->repeats = reader->point == POINT_KEEP_ALIVE && !has_value && !member(reader, "bit");
	if (entry->field.width > 1)
		return has_value || entry->repeats ||
		       refuse(reader, "value", "a command needs a bit, a value or a sequence");
	if (reader->point == POINT_LOCAL)
		return entry->command <= 1 || refuse(reader, "value", "expected 0 or 1");
	if (starter_point_stops(reader->point))
		return (has_value && entry->command <= 1) ||
		       refuse(reader, "value", "say which level stops: value = 0 or value = 1");
	return entry->command == 1 ||
	       refuse(reader, "value",
	              "this command acts when its bit rises to 1; remove value, or set it to 1");
}

static bool add_state(const struct reader *reader, const config_setting_t *setting, int64_t highest)
{
	struct modbus_entry *entry = reader->entry;
	int64_t value = 0;

	if (!settings_get_integer(setting, 0, highest, &value, reader->problem))
		return false;
	if (entry->mask && value & ~(int64_t)entry->mask)
		return settings_fail(
			setting, reader->problem,
			"0x%X has a bit that is not in the mask, so it would never match",
			(unsigned)value);
	entry->states[entry->state_count++] = (uint16_t)value;
	return true;
}

static bool read_states(const struct reader *reader)
{
	const config_setting_t *values = member(reader, "values");
	struct modbus_entry *entry = reader->entry;
	const int64_t highest = ((INT64_C(1) << entry->field.width) - 1) & UINT16_MAX;

	entry->mask = reader->form.mask;
	if (entry->mask > highest || (entry->field.span.count > 1 && (entry->mask || values)))
		return refuse(reader, entry->mask ? "mask" : "values",
		              "does not suit the width of this entry");
	if (reader->role == FLAG && member(reader, "value"))
		return values ? refuse(reader, "value", "expected either value or values")
		              : add_state(reader, member(reader, "value"), highest);
	if (!values)
		return true;
	if (settings_count(values) < 1 || settings_count(values) > MODBUS_MAP_MAX_STATES)
		return settings_fail(values, reader->problem, "expected 1 to %d values",
		                     MODBUS_MAP_MAX_STATES);
	for (unsigned i = 0; i < settings_count(values); i++)
		if (!add_state(reader, settings_at(values, i), highest))
			return false;
	return true;
}

static double in_point_steps(const struct reader *reader, double quantity)
{
	return quantity * decimal_power(starter_points[reader->point].decimals);
}

static bool read_scale(const struct reader *reader)
{
	const double steps = in_point_steps(reader, reader->form.scale);

	for (int32_t divisor = 1; divisor <= FINEST_SCALE; divisor *= 10) {
		const double multiplier = decimal_round(steps * divisor);

		/* The tolerance is for decimals that a double holds only nearly. */
		if (multiplier <= INT32_MAX &&
		    fabs(steps * divisor - multiplier) < multiplier * 1e-12) {
			reader->entry->multiplier = (int32_t)multiplier;
			reader->entry->divisor = divisor;
			return true;
		}
	}
	return refuse(reader, "scale", "too many digits; expected at most six decimals");
}

static bool read_unit(const struct reader *reader)
{
	const struct relation *relation = relation_of(reader->point);
	struct modbus_entry *entry = reader->entry;
	unsigned is_relative = 0;

	if (!member(reader, "unit"))
		return true;
	if (!settings_get_choice(member(reader, "unit"),
	                         (const char *const[]){ starter_points[reader->point].unit,
	                                                relation->unit, NULL },
	                         &is_relative, reader->problem))
		return false;
	if (!is_relative)
		return true;
	entry->has_basis = true;
	entry->basis = relation->basis;
	if (reader->form.read_only || entry->has_enable)
		return refuse(reader, "unit", "cannot be used with read_only or enable");
	return (entry->multiplier <= MODBUS_BASIS_SCALE_LIMIT &&
	        entry->divisor <= MODBUS_BASIS_SCALE_LIMIT) ||
	       refuse(reader, "scale",
	              "too many digits for this unit; give at most four that are not 0, and five "
	              "decimals");
}

/* min and max can only narrow the point's own range, even if the starter takes more. */
static bool read_limits(const struct reader *reader)
{
	struct modbus_entry *entry = reader->entry;
	const double min = MAX(decimal_round(in_point_steps(reader, reader->form.min)), entry->min);
	const double max = MIN(decimal_round(in_point_steps(reader, reader->form.max)), entry->max);
	const double step = 1 / in_point_steps(reader, 1);

	if (min > max)
		return settings_fail(
			reader->group, reader->problem,
			"min is above max, or they lie outside the point's range of %g to %g",
			entry->min * step, entry->max * step);
	entry->min = (int32_t)min;
	entry->max = (int32_t)max;
	return true;
}

static bool read_enable(const struct reader *reader)
{
	const config_setting_t *setting = member(reader, "enable");
	struct modbus_entry *entry = reader->entry;
	struct modbus_span *span = &entry->enable.span;

	if (!setting)
		return true;
	if (!map_file_get_register(setting, span, reader->problem))
		return false;
	if (starter_points[reader->point].min != 0)
		return refuse(reader, "enable",
		              "only a point whose range starts at 0 can have this key");
	if (entry->access & STARTER_WRITABLE && !is_writable(span->table))
		return refuse(reader, "enable",
		              "an input register or discrete input cannot be written");
	if (modbus_span_overlaps(span, &entry->field.span))
		return refuse(reader, "enable", "must not be the register that holds the value");
	entry->has_enable = true;
	entry->enable.width = modbus_table_holds_bits(span->table) ? 1 : WORD_BITS;
	return true;
}

static bool read_numbers(const struct reader *reader)
{
	const struct modbus_span *span = &reader->entry->field.span;
	const uint16_t stride = reader->form.stride ? reader->form.stride : span->count;
	const int64_t end =
		span->table == MODBUS_TABLE_TASKS ? 2 * MODBUS_TASKS_CLOCK : UINT16_MAX + 1;
	int64_t numbers[2] = { 0 };

	if (!read_pair(reader, "numbers", UINT16_MAX, numbers))
		return false;
	if (stride < span->count)
		return refuse(reader, "stride",
		              "must be at least 2, because a 32-bit value takes two registers");
	if (span->address + (numbers[1] - numbers[0]) * stride + span->count > end)
		return refuse(reader, "numbers",
		              "the highest number would lie beyond the last register address");
	reader->map->numbers =
		(struct modbus_numbers){ (uint16_t)numbers[0], (uint16_t)numbers[1], stride };
	return true;
}

static bool read_entry(struct reader *reader, bool may_be_written)
{
	const struct starter_point_info *info = &starter_points[reader->point];

	reader->role = role_of(reader->point);
	reader->form =
		(struct form){ .scale = 1, .min = INT32_MIN, .max = INT32_MAX, .read_back = true };
	*reader->entry = (struct modbus_entry){ .access = STARTER_READABLE,
		                                .min = info->min,
		                                .max = info->max };
	if (!(reader->is_plain ? read_plain_form(reader) : read_form(reader)) ||
	    !read_field(reader) || !check_width(reader))
		return false;
	reader->entry->unconfirmed = reader->form.unconfirmed;
	reader->entry->drops_sign =
		reader->point == POINT_SPEED || reader->point == POINT_OUTPUT_FREQUENCY;
	if (reader->role & WRITTEN && may_be_written && !reader->form.read_only &&
	    !read_writing(reader))
		return false;
	if ((reader->role == COMMAND && !read_command(reader)) ||
	    (reader->role == NUMBERED && !read_numbers(reader)))
		return false;
	if (reader->point == POINT_FAULT_CAUSE &&
	    !map_file_read_cause_flags(reader->group, reader->map, reader->problem))
		return false;
	return (reader->role == RAW || read_states(reader)) && read_scale(reader) &&
	       read_limits(reader) && read_enable(reader) && read_unit(reader);
}

bool map_file_read_entry(const config_setting_t *group, enum starter_point point,
                         struct modbus_map *map, struct problem *problem)
{
	return read_entry(&(struct reader){ .group = group,
	                                    .point = point,
	                                    .map = map,
	                                    .entry = &map->entries[point],
	                                    .problem = problem },
	                  true);
}

bool map_file_read_plain_register(const config_setting_t *group, bool is_settable,
                                  struct modbus_entry *entry, struct problem *problem)
{
	return read_entry(&(struct reader){ .group = group,
	                                    .is_plain = true,
	                                    .point = POINT_REGISTER,
	                                    .entry = entry,
	                                    .problem = problem },
	                  is_settable);
}

bool map_file_read_register(const config_setting_t *group, const struct setting_key *other_keys,
                            bool is_settable, struct modbus_entry *entry, struct problem *problem)
{
	return read_entry(&(struct reader){ .group = group,
	                                    .other_keys = other_keys,
	                                    .point = POINT_REGISTER,
	                                    .entry = entry,
	                                    .problem = problem },
	                  is_settable);
}

bool map_file_read_switch(const config_setting_t *group, struct modbus_entry *entry,
                          struct problem *problem)
{
	struct reader reader = {
		.group = group, .point = POINT_RELAY_1, .entry = entry, .problem = problem
	};

	if (!read_entry(&reader, true))
		return false;
	entry->command = 1;
	return entry->field.width == 1 || refuse(&reader, "register", "expected a coil, or a bit");
}

bool map_file_add_decimals(const config_setting_t *group, struct modbus_entry *entry,
                           unsigned decimals, struct problem *problem)
{
	for (unsigned i = 0; i < decimals; i++) {
		if (entry->divisor % 10 == 0)
			entry->divisor /= 10;
		else if (entry->multiplier <= INT32_MAX / 10)
			entry->multiplier *= 10;
		else
			return settings_fail(settings_member(group, "scale"), problem,
			                     "too large for a value with %u decimals", decimals);
	}
	return true;
}
