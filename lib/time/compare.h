/* Of two times or two durations. Every layer may use this. "Never" is the latest of all times. */
#ifndef TIME_COMPARE_H
#define TIME_COMPARE_H

#include <stdint.h>

static inline uint64_t time_earlier(uint64_t a_us, uint64_t b_us)
{
	return a_us < b_us ? a_us : b_us;
}

static inline uint64_t time_later(uint64_t a_us, uint64_t b_us)
{
	return a_us > b_us ? a_us : b_us;
}

#endif
