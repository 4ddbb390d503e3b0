#ifndef COMMON_CLOCK_H
#define COMMON_CLOCK_H

#include <stdint.h>

/* CLOCK_MONOTONIC, the clock of every deadline in these programs. */
uint64_t clock_now_us(void);

#endif
