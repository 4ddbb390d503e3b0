#include "devicenetd/bus/search.h"

#define SLOWEST_BAUD 125000
#define FASTEST_BAUD 500000
#define SETTLE_US 100000
/* A scanner that is looking for its slaves repeats itself each second. */
#define LISTEN_US 1200000

static void enter(struct bus_search *search, enum bus_search_phase phase, uint64_t deadline_us)
{
	search->phase = phase;
	search->deadline_us = deadline_us;
}

void bus_search_begin(struct bus_search *search, uint32_t first_baud)
{
	*search = (struct bus_search){ .baud = first_baud, .last_good_baud = first_baud };
	enter(search, BUS_SEARCH_TUNING, UINT64_MAX);
}

void bus_search_tuned(struct bus_search *search, uint64_t now_us)
{
	if (search->phase == BUS_SEARCH_TUNING)
		enter(search, BUS_SEARCH_SETTLING, now_us + SETTLE_US);
}

bool bus_search_run(struct bus_search *search, uint64_t now_us)
{
	if (now_us < search->deadline_us)
		return false;
	if (search->phase == BUS_SEARCH_SETTLING) {
		enter(search, BUS_SEARCH_LISTENING, now_us + LISTEN_US);
		return false;
	}
	search->baud = search->baud == FASTEST_BAUD ? SLOWEST_BAUD : 2 * search->baud;
	search->has_tried_all |= search->baud == search->last_good_baud;
	enter(search, BUS_SEARCH_TUNING, UINT64_MAX);
	return true;
}

bool bus_search_heard(struct bus_search *search)
{
	if (search->phase != BUS_SEARCH_LISTENING)
		return false;
	search->last_good_baud = search->baud;
	enter(search, BUS_SEARCH_FOUND, UINT64_MAX);
	return true;
}
