/* Changing a CAN interface. A driver may take long over that, so a thread does it. */
#ifndef DEVICENETD_BUS_SET_UP_H
#define DEVICENETD_BUS_SET_UP_H

#include <net/if.h>
#include <stdbool.h>
#include <stdint.h>
#include <systemd/sd-event.h>

struct bus_set_up;

struct bus_set_up_plan {
	char name[IFNAMSIZ];
	bool is_up, is_listen_only; /* at present */
	uint32_t new_baud;          /* 0 to keep the rate */
	bool must_listen;
};

struct bus_set_up_result {
	int error;
	bool cannot_listen; /* the controller has no such mode, and has been left down */
};

typedef void bus_set_up_handler(void *context, struct bus_set_up_result result);

/* Takes the interface down and up. NULL, with errno, if there is no thread to be had. */
struct bus_set_up *bus_set_up_start(sd_event *loop, const struct bus_set_up_plan *plan,
                                    bus_set_up_handler *done, void *context);

/*
 * The handler will not be called. If the plan concerns listen-only mode, this waits until the
 * thread can no longer change anything. Takes NULL.
 */
void bus_set_up_abandon(struct bus_set_up *set_up);

/*
 * Undoes a search that has not ended, and logs that. It blocks. The interface is left down, since
 * at an unproven rate it would destroy other devices' frames. Any other interface is left alone.
 */
void bus_set_up_end_listening(const char *name);

#endif
