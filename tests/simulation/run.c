#include "simulation/run.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#define HEX_LIMIT 12

struct run run;

static bool overlaps(int a, int b)
{
	return a < 0 || b < 0 || a == b;
}

void run_trace(struct place place, const char *format, ...)
{
	va_list arguments;

	if (!overlaps(place.line, run.failed_at.line) || !overlaps(place.bay, run.failed_at.bay))
		return;
	fprintf(stderr, "%5" PRIu64 ".%06" PRIu64 " ", run.now_us / SECOND, run.now_us % SECOND);
	if (run.failed_at.bay < 0 && place.bay >= 0)
		fprintf(stderr, "bay %d ", place.bay);
	va_start(arguments, format);
	vfprintf(stderr, format, arguments);
	va_end(arguments);
	fputc('\n', stderr);
}

const char *run_hex(const uint8_t *bytes, size_t size)
{
	static char text[3 * HEX_LIMIT + 1];

	text[0] = '\0';
	for (size_t i = 0; i < size && i < HEX_LIMIT; i++)
		snprintf(text + 3 * i, 4, " %02X", bytes[i]);
	return text;
}

void run_fail(struct place place, const char *format, ...)
{
	va_list arguments;

	run.failed_at = place;
	va_start(arguments, format);
	vsnprintf(run.failure, sizeof(run.failure), format, arguments);
	va_end(arguments);
	longjmp(run.on_failure, 1);
}
