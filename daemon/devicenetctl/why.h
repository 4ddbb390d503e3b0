/* A node's history, in words. */
#ifndef DEVICENETCTL_WHY_H
#define DEVICENETCTL_WHY_H

#include <jansson.h>

/* The list of an answer to "why". */
void why_print(const json_t *incidents);

/* The list of an answer to "curve". */
void why_print_curves(const json_t *curves);

#endif
