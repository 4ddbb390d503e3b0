/* Which parts of the map a request touches. */
#ifndef DEVICENET_SIM_REGISTERS_LAYOUT_H
#define DEVICENET_SIM_REGISTERS_LAYOUT_H

#include "modbus/map.h"

struct sim_request_words {
	const struct modbus_span *span;
	const uint16_t *words;
};

static inline struct modbus_span sim_layout_word(const struct modbus_span *span, unsigned index)
{
	return (struct modbus_span){ span->table, (uint16_t)(span->address + index), 1 };
}

bool sim_layout_uses_table(const struct modbus_map *map, enum modbus_table table);

/* Whether a sequence waits for a state in `span`. */
bool sim_layout_is_awaited(const struct modbus_map *map, const struct modbus_span *span);

/* The field of `entry` that overlaps `span`, or NULL. */
const struct modbus_field *sim_layout_field(const struct modbus_entry *entry,
                                            const struct modbus_span *span);

/* The numbered parameter that `word` is a part of, or -1. */
int sim_layout_number(const struct modbus_map *map, const struct modbus_span *word,
                      struct modbus_field *field);

/* The words that a write gives a field of `entry`, or NULL if it gives none. */
const uint16_t *sim_layout_words_for(const struct sim_request_words *write,
                                     const struct modbus_entry *entry,
                                     const struct modbus_field *field);

#endif
