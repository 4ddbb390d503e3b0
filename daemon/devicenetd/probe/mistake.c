#include "devicenetd/probe/mistake.h"

bool probe_correct(enum probe_mistake mistake, struct modbus_span *span)
{
	static const enum modbus_table sister[] = {
		[MODBUS_TABLE_COIL] = MODBUS_TABLE_DISCRETE,
		[MODBUS_TABLE_DISCRETE] = MODBUS_TABLE_COIL,
		[MODBUS_TABLE_INPUT] = MODBUS_TABLE_HOLDING,
		[MODBUS_TABLE_HOLDING] = MODBUS_TABLE_INPUT,
	};
	const int address =
		span->address + (mistake == PROBE_ONE_TOO_LOW) - (mistake == PROBE_ONE_TOO_HIGH);

	if (mistake == PROBE_WRONG_TABLE)
		span->table = sister[span->table];
	span->address = (uint16_t)address;
	return address >= 0 && address + span->count <= UINT16_MAX + 1;
}
