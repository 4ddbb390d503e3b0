/*
 * The search for a network's bit rate. It only says what the controller should be doing, and reads
 * no clock. Until the phase is BUS_SEARCH_FOUND, the controller must be listen-only or down.
 */
#ifndef DEVICENETD_BUS_SEARCH_H
#define DEVICENETD_BUS_SEARCH_H

#include <stdbool.h>
#include <stdint.h>

enum bus_search_phase {
	BUS_SEARCH_TUNING,   /* the controller has yet to listen at `baud` */
	BUS_SEARCH_SETTLING, /* an adapter may still deliver frames of the rate before */
	BUS_SEARCH_LISTENING,
	BUS_SEARCH_FOUND,
};

struct bus_search {
	enum bus_search_phase phase;
	uint32_t baud, last_good_baud; /* in bit/s */
	uint64_t deadline_us;          /* for bus_search_run(); UINT64_MAX if there is none */
	bool has_tried_all;
};

/* Also forgets a rate that has been found. `first_baud` is one of DeviceNet's three. */
void bus_search_begin(struct bus_search *search, uint32_t first_baud);

/* The controller is up, and listens at `baud`. */
void bus_search_tuned(struct bus_search *search, uint64_t now_us);

/* True if it has moved on to another rate. */
bool bus_search_run(struct bus_search *search, uint64_t now_us);

/* Another device's frame has arrived. True if that ends the search. */
bool bus_search_heard(struct bus_search *search);

#endif
