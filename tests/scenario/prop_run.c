#include "scenario/prop_run.h"

#include <inttypes.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#define TRACE_SIZE 256

struct prop_run prop;

static struct entry {
	uint64_t at_us;
	const char *what;
	unsigned number;
	uint8_t size, bytes[8];
} trace[TRACE_SIZE];
static size_t traced;

/* SplitMix64, so that a seed means the same everywhere. */
uint64_t prop_random(void)
{
	uint64_t mixed = prop.dice += UINT64_C(0x9E3779B97F4A7C15);

	mixed = (mixed ^ mixed >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
	mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94D049BB133111EB);
	return mixed ^ mixed >> 31;
}

unsigned prop_below(size_t limit)
{
	return (unsigned)((prop_random() >> 32) * limit >> 32);
}

void prop_trace(const char *what, unsigned number, const uint8_t *bytes, size_t size)
{
	struct entry *entry = &trace[traced++ % TRACE_SIZE];

	*entry = (struct entry){ prop.now_us, what, number, (uint8_t)(size < 8 ? size : 8), { 0 } };
	if (size > 0)
		memcpy(entry->bytes, bytes, entry->size);
}

void prop_forget_trace(void)
{
	traced = 0;
}

void prop_fail(const char *why)
{
	for (size_t i = traced > TRACE_SIZE ? traced - TRACE_SIZE : 0; i < traced; i++) {
		const struct entry *entry = &trace[i % TRACE_SIZE];

		fprintf(stderr, "%6" PRIu64 ".%06" PRIu64 " %s %X", entry->at_us / 1000000,
		        entry->at_us % 1000000, entry->what, entry->number);
		for (size_t k = 0; k < entry->size; k++)
			fprintf(stderr, " %02X", entry->bytes[k]);
		fputc('\n', stderr);
	}
	fprintf(stderr, "%s\n", prop.setting);
	fail_msg("%s, at %" PRIu64 " us", why, prop.now_us);
}
