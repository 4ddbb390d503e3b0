/* What --check says of each Modbus line: the longest times of devicenet-line(7). */
#ifndef DEVICENETD_OFFLINE_LINES_H
#define DEVICENETD_OFFLINE_LINES_H

#include <stdio.h>

#include "devicenetd/config/config.h"

/* Also logs a warning for a line that is too slow. False if memory is short. */
bool lines_print(FILE *out, const struct config *config);

#endif
