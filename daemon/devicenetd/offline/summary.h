/* What `devicenetd --check` prints: the figures that a scanner must be given. */
#ifndef DEVICENETD_OFFLINE_SUMMARY_H
#define DEVICENETD_OFFLINE_SUMMARY_H

#include <stdio.h>

#include "devicenetd/config/config.h"

/* False if memory is short. */
bool summary_print(FILE *out, const struct config *config);

#endif
