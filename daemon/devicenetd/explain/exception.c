#include "devicenetd/explain/exception.h"

#include "modbus/rtu.h"

static const struct exception_words exceptions[] = {
	[MODBUS_ILLEGAL_FUNCTION] = { "illegal function",
	                              "check that the starter takes commands from its serial port, "
	                              "and check the function in the map" },
	[MODBUS_ILLEGAL_ADDRESS] = { "illegal address", "check the map" },
	[MODBUS_ILLEGAL_VALUE] = { "illegal value",
	                           "check the starter's limits, and check the map" },
	[MODBUS_DEVICE_FAILURE] = { "device failure",
	                            "look at the starter's display, and check its control source" },
	[MODBUS_ACKNOWLEDGE] = { "still at work", "look at the starter's display" },
	[MODBUS_DEVICE_BUSY] = { "busy", "check whether a menu is open on its keypad" },
	[MODBUS_GATEWAY_PATH] = { "gateway path unavailable",
	                          "check the converter in front of the starter" },
	[MODBUS_GATEWAY_TARGET] = { "gateway target does not reply",
	                            "check the starter's power and wiring" },
};

struct exception_words explain_exception(uint8_t exception)
{
	if (exception < sizeof(exceptions) / sizeof(exceptions[0]) && exceptions[exception].name)
		return exceptions[exception];
	return (struct exception_words){ "the vendor's own", "look it up in the starter's manual" };
}
