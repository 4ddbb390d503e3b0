/*
 * A register map: where a Modbus starter keeps each point, and in what form. The functions here
 * serve both ends of the line. devicenet-map(5) describes the file that fills these types.
 *
 * Three forms of a quantity meet here: `words` are registers as they travel, in address order,
 * with a coil or a discrete input as a word of 0 or 1; `raw` is a field's bits, moved down to
 * bit 0; `value` is in the point's unit and decimals.
 */
#ifndef MODBUS_MAP_H
#define MODBUS_MAP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "starter/backend.h"
#include "starter/point.h"

#define MODBUS_FIELD_MAX_WORDS 32 /* of bits; of registers, 2 */
#define MODBUS_MAP_MAX_STATES 16
#define MODBUS_MAP_MAX_BLOCKS 64
#define MODBUS_MAP_MAX_FAULTS 256
#define MODBUS_MAP_MAX_PROTECTED 16
#define MODBUS_MAP_FAMILY_SIZE 32
#define MODBUS_SEQUENCE_MAX_ITEMS 12
/* The commands come first among the points. */
#define MODBUS_COMMAND_COUNT POINT_RELAY_1
/* For an entry that has a basis: its multiplier and its divisor are at most this. */
#define MODBUS_BASIS_SCALE_LIMIT 10000
/* The raw value of a status point that has not been read. */
#define MODBUS_UNREAD UINT32_MAX

#define MODBUS_TASK_WORDS 3
#define MODBUS_TASKS_RESPONSE_BITS 3
#define MODBUS_TASKS_LAST_NUMBER 2047
#define MODBUS_TASKS_CLOCK (MODBUS_TASKS_LAST_NUMBER + 1)

enum modbus_table {
	MODBUS_TABLE_COIL,
	MODBUS_TABLE_DISCRETE,
	MODBUS_TABLE_INPUT,
	MODBUS_TABLE_HOLDING,
	/* Not on the wire: see fieldbus_task.h. Number n is at 2n, with its low word first. */
	MODBUS_TABLE_TASKS,
};

struct modbus_span {
	enum modbus_table table;
	uint16_t address; /* as on the wire, from 0 */
	uint16_t count;
};

struct modbus_field {
	struct modbus_span span; /* one register or two, or a row of bits with the lowest first */
	uint8_t shift, width;    /* in bits; a coil has width 1 */
	bool is_signed, is_float;
	bool low_word_first;
};

struct modbus_entry {
	unsigned access; /* enum starter_access; 0 if the map lacks the point */
	bool unconfirmed;
	struct modbus_field field;

	bool write_multiple;           /* function 15 or 16, not 5 or 6 */
	uint16_t set_mask, clear_mask; /* bits that every write of this entry forces */
	bool no_read_back;             /* the register does not show what was written to it */

	/* A command: the raw value that gives it. Its field is one bit or a whole register. */
	uint16_t command;
	uint16_t blind;    /* of the stop: the rest of its register, if that has never been read */
	uint16_t pulse_ms; /* the least time between two of its writes */
	uint16_t every_ms; /* of the keep-alive */
	bool repeats;      /* the keep-alive writes back what it has just read */

	/*
	 * A status flag: the raw values that mean true. With none, all but 0 do.
	 * A measurement that enumerates: the raw values that mean 0, 1 and so on.
	 */
	uint16_t states[MODBUS_MAP_MAX_STATES];
	uint8_t state_count;
	uint16_t mask; /* if not 0, only these bits of the raw value count */

	/* A number: value = raw x multiplier / divisor. The starter takes min to max. */
	int32_t multiplier, divisor;
	int32_t min, max;
	bool drops_sign; /* a speed is negative in reverse, which a flag tells */
	/* The speed reference is in Hz, or a measurement in %: see modbus_entry_on_basis(). */
	bool has_basis;
	enum starter_point basis;
	/* The value 0 is held as 0 in `enable`; any other as 1 there, and itself in `field`. */
	bool has_enable;
	struct modbus_field enable;
};

/* A command that is several words in turn. The entry's `command` is the last, or a stop's first. */
struct modbus_sequence {
	struct modbus_item {
		uint16_t word;
		/* If `mask` is not 0, nothing is written: those bits of `field` must become `word`.
		 */
		uint16_t mask;
		struct modbus_field field;
	} items[MODBUS_SEQUENCE_MAX_ITEMS];
	uint8_t count; /* 0 if the command is no sequence */
};

struct modbus_fault {
	uint16_t code;
	enum starter_cause cause;
};

struct modbus_map {
	struct modbus_entry entries[POINT_COUNT];
	struct modbus_sequence sequences[MODBUS_COMMAND_COUNT];
	/* Values that the user has given. Their entries are empty, but for the speed reference's.
	 */
	struct modbus_fixed {
		bool is_given;
		int32_t value;
	} fixed[POINT_COUNT];
	/* A bit without which the starter ignores its commands. */
	struct modbus_entry control_enable;
	uint32_t start_within_ms; /* 0 for the model's default */

	/* The entry of POINT_NUMBERED is that of the first. Each next lies `stride` further on. */
	struct modbus_numbers {
		uint16_t first, last, stride;
	} numbers;

	/* All are empty if the starter has no fieldbus tasks. */
	struct modbus_tasks_layout {
		struct modbus_span task, toggle, response, result;
	} tasks;

	/* One request may read any part of one block. All else is read field by field. */
	struct modbus_span blocks[MODBUS_MAP_MAX_BLOCKS];
	size_t block_count;

	/* Registers that can command the motor, though no entry uses them. */
	struct modbus_span protected[MODBUS_MAP_MAX_PROTECTED];
	size_t protected_count;

	char fault_family[MODBUS_MAP_FAMILY_SIZE];
	uint16_t no_trip; /* what fault_code holds while there is no fault */
	struct modbus_fault faults[MODBUS_MAP_MAX_FAULTS];
	size_t fault_count;
	/* If there are any, fault_cause is a row of flags. `code` is the bit; the first that is 1
	 * wins. */
	struct modbus_fault cause_flags[MODBUS_FIELD_MAX_WORDS];
	size_t cause_flag_count;
};

bool modbus_table_holds_bits(enum modbus_table table);
bool modbus_span_contains(const struct modbus_span *outer, const struct modbus_span *inner);
bool modbus_span_overlaps(const struct modbus_span *a, const struct modbus_span *b);
/* Takes in `other`, of the same table, unless that makes it longer than `limit`. */
void modbus_span_widen(struct modbus_span *span, const struct modbus_span *other, unsigned limit);

/* `words` begins at the field's own address. Putting leaves the bits around the field alone. */
uint32_t modbus_field_get(const struct modbus_field *field, const uint16_t *words);
void modbus_field_put(const struct modbus_field *field, uint16_t *words, uint32_t raw);
/* Whether the field is only a part of its register. */
bool modbus_field_is_partial(const struct modbus_field *field);

/* False for a float that is infinite or not a number. */
bool modbus_entry_is_number(const struct modbus_entry *entry, uint32_t raw);
/* Rounds, and saturates at the limits of int32_t. An unlisted state gives 0. */
int32_t modbus_entry_decode(const struct modbus_entry *entry, uint32_t raw);
/*
 * Rounds a number. False if the field cannot hold it or the starter would not take it; `raw` is
 * then the nearest that the field holds, which suits a server that shows a measurement.
 */
bool modbus_entry_encode(const struct modbus_entry *entry, int32_t value, uint32_t *raw);

/*
 * An entry that has a basis can be used only once the value of that point is known. This gives it
 * the scale for that value. False if the value is impossible.
 */
bool modbus_entry_on_basis(struct modbus_entry *entry, int32_t basis);

/* Whether the map has an entry or a fixed value for the point. */
static inline bool modbus_map_has(const struct modbus_map *map, enum starter_point point)
{
	return map->entries[point].access || map->fixed[point].is_given;
}

/* The point has an entry, but the map lacks its basis. */
static inline bool modbus_map_lacks_basis(const struct modbus_map *map, enum starter_point point)
{
	return map->entries[point].has_basis && !modbus_map_has(map, map->entries[point].basis);
}

/* Whether a write to any part of `span` could bypass the safety rules. */
bool modbus_map_commands_motor(const struct modbus_map *map, const struct modbus_span *span);

/* Whether the point is a command that the map gives as a bit or a coil. */
bool modbus_map_is_bit(const struct modbus_map *map, enum starter_point point);
/* And no other command is the other level of that bit, as stop may be of start. */
bool modbus_map_has_own_bit(const struct modbus_map *map, enum starter_point point);
/* And it is lowered again at once. The bit of a motion or a stop is a level, and stays. */
bool modbus_map_is_pulse(const struct modbus_map *map, enum starter_point point);

/* Where the parameter of that number is. False if the map has none. */
bool modbus_map_numbered(const struct modbus_map *map, uint16_t number, struct modbus_field *field);

/*
 * Whether writing `written` to a command's register or coil, which held `before`, gives that
 * command. A bit acts on its edge, but a stop whenever it is written. A run bit that is low is no
 * stop while another motion's bit in its word is high.
 */
bool modbus_map_commands(const struct modbus_map *map, enum starter_point command, uint16_t before,
                         uint16_t written);

/* From the raw values of the status points' fields, indexed by point. */
void modbus_map_decode_status(const struct modbus_map *map, const uint32_t raw[POINT_COUNT],
                              struct starter_status *status);

/* STARTER_CAUSE_UNKNOWN for a code that the map does not list. */
enum starter_cause modbus_map_cause(const struct modbus_map *map, uint16_t code);
/* The first code listed for `cause`, else the first for "unknown", else `no_trip`. */
uint16_t modbus_map_code(const struct modbus_map *map, enum starter_cause cause);

/* Tells the model what a backend with this map offers, and the limits of each setting. */
void modbus_map_offer(const struct modbus_map *map, struct starter *starter);

/* The block that holds all of `span`, or NULL. */
const struct modbus_span *modbus_map_block(const struct modbus_map *map,
                                           const struct modbus_span *span);

#endif
