/*
 * Waits for proof that another device is on the cable at the controller's bit rate: one data frame,
 * of any identifier, that no program of this computer has sent. It has a socket of its own, so it
 * hears nothing from before it was opened, and costs nothing while it is closed.
 */
#ifndef DEVICENETD_BUS_EAR_H
#define DEVICENETD_BUS_EAR_H

#include "devicenetd/bus/reader.h"

struct problem;

/* The owner sets all but `reader`, which starts as all zeros. */
struct bus_ear {
	sd_event *loop;
	const char *interface;
	/* The ear has closed itself: it has heard a device, or else the link has gone down. */
	void (*ended)(void *context, bool has_heard);
	void *context;
	struct bus_reader reader;
};

/* These leave an ear alone that is so already. */
bool bus_ear_open(struct bus_ear *ear, struct problem *problem);
void bus_ear_close(struct bus_ear *ear);

bool bus_ear_is_open(const struct bus_ear *ear);

#endif
