/* The words for the values of a point that selects a mode, such as "brake" for stop_mode 2. */
#ifndef COMMON_MAP_CHOICES_H
#define COMMON_MAP_CHOICES_H

#include "starter/point.h"

struct problem;

/* NULL if the value has no word. */
const char *point_choice_name(enum starter_point point, int32_t value);

bool point_has_choices(enum starter_point point);

/*
 * For a point that has choices. Letter case is ignored, and a blank or a hyphen counts as an
 * underscore. The problem lists the choices, and does not name the point.
 */
bool point_choice_parse(enum starter_point point, const char *text, int32_t *value,
                        struct problem *problem);

#endif
