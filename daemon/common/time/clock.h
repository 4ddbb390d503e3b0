#ifndef COMMON_TIME_CLOCK_H
#define COMMON_TIME_CLOCK_H

#include <stdint.h>

/* CLOCK_MONOTONIC, the clock of every deadline in these programs. */
uint64_t clock_now_us(void);

/* Since 1970, for telling people when something happened. */
uint64_t clock_wall_us(void);

#endif
