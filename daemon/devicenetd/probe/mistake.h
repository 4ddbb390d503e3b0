/* The usual mistakes in the addresses of a map, each as the change that would put it right. */
#ifndef DEVICENETD_PROBE_MISTAKE_H
#define DEVICENETD_PROBE_MISTAKE_H

#include "modbus/map.h"

enum probe_mistake {
	PROBE_NO_MISTAKE,
	PROBE_ONE_TOO_HIGH,
	PROBE_ONE_TOO_LOW,
	PROBE_WRONG_TABLE,
	PROBE_MISTAKE_COUNT
};

/* Where `span` is in truth. False if that would be outside its table. */
bool probe_correct(enum probe_mistake mistake, struct modbus_span *span);

#endif
