/* The running daemon: all the configured nodes on one bus. */
#ifndef DEVICENETD_GATEWAY_H
#define DEVICENETD_GATEWAY_H

#include <systemd/sd-event.h>

#include "devicenetd/config.h"

struct gateway;

/* `config` must outlive it. NULL on a problem. */
struct gateway *gateway_open(sd_event *loop, const struct config *config, struct problem *problem);
void gateway_close(struct gateway *gateway);

/*
 * Takes every node off line, which applies on_timeout. The loop is ended once the starters have
 * confirmed their stops, or have had long enough to.
 */
void gateway_shut_down(struct gateway *gateway);

#endif
