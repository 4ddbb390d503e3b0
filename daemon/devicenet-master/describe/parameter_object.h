/* A parameter as a node's Parameter object has described it, in the form that an EDS gives. */
#ifndef DEVICENET_MASTER_DESCRIBE_PARAMETER_OBJECT_H
#define DEVICENET_MASTER_DESCRIBE_PARAMETER_OBJECT_H

#include "devicenet-master/describe/answers.h"
#include "devicenet-master/eds/sheet.h"

#define PARAMETER_HIGHEST 2 /* an attribute of the class */

enum parameter_attribute {
	PARAMETER_VALUE = 1,
	PARAMETER_LINK = 3,
	PARAMETER_DESCRIPTOR,
	PARAMETER_TYPE,
	PARAMETER_SIZE,
	PARAMETER_NAME,
	PARAMETER_UNITS,
	PARAMETER_HELP,
	PARAMETER_MINIMUM,
	PARAMETER_MAXIMUM,
	PARAMETER_DEFAULT,
	PARAMETER_MULTIPLIER,
	PARAMETER_DIVISOR,
	PARAMETER_BASE,
	PARAMETER_OFFSET,
	PARAMETER_DECIMALS = 21,
};

/* Fills in a zeroed parameter, except for its texts. False if nothing shows its type. */
bool parameter_object_read(const struct answers *answers, uint16_t number,
                           struct sheet_parameter *parameter);

#endif
