#include "modbus/probe.h"

#define PROBE_COUNT 5

/*
 * Reads that do no harm and differ in shape: the status register with up to three that follow it
 * in its block, and last the same address in the sister table, where an exception does as well.
 */
static bool probe_candidate(const struct modbus_map *map, unsigned index,
                            struct modbus_request *probe)
{
	static const enum modbus_table sister[] = {
		[MODBUS_TABLE_COIL] = MODBUS_TABLE_DISCRETE,
		[MODBUS_TABLE_DISCRETE] = MODBUS_TABLE_COIL,
		[MODBUS_TABLE_INPUT] = MODBUS_TABLE_HOLDING,
		[MODBUS_TABLE_HOLDING] = MODBUS_TABLE_INPUT,
	};

	*probe = (struct modbus_request){ .span = map->entries[POINT_RUNNING].field.span };
	if (index == PROBE_COUNT - 1) {
		probe->span.table = sister[probe->span.table];
		return true;
	}
	probe->span.count = (uint16_t)(index + 1);
	return index == 0 || modbus_map_block(map, &probe->span);
}

/* If every shape is in doubt, use any but the request's own. Each reply clears one doubt. */
struct modbus_request modbus_probe_for(const struct modbus_doubts *doubts,
                                       const struct modbus_map *map,
                                       const struct modbus_request *request, uint64_t now_us)
{
	const struct modbus_shape own = modbus_rtu_shape(request);
	struct modbus_request probe, other = { 0 };

	for (unsigned i = 0; i < PROBE_COUNT; i++) {
		/* If the unit answers with exceptions, only another function can end the doubt. */
		if (!probe_candidate(map, doubts->met_exception ? PROBE_COUNT - 1 - i : i, &probe))
			continue;
		if (!modbus_doubts_cover(doubts, &probe, now_us))
			return probe;
		if (other.span.count == 0 && !modbus_shapes_equal(modbus_rtu_shape(&probe), own))
			other = probe;
	}
	return other;
}
