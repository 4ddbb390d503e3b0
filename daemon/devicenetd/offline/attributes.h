/* The lines of --check about the attributes that are bound, recorded or locked. */
#ifndef DEVICENETD_OFFLINE_ATTRIBUTES_H
#define DEVICENETD_OFFLINE_ATTRIBUTES_H

#include <stdio.h>

#include "profiles/common/overlay.h"

/* `overlay` may be NULL. */
void attributes_print(FILE *out, const struct overlay *overlay);

#endif
