/*
 * A node's two LEDs on Linux LED class devices. Writing to one can take long, as behind an I2C
 * expander, so it is done on a thread. The kernel's timer trigger does the flashing if it is there.
 */
#ifndef DEVICENETD_INDICATION_LEDS_H
#define DEVICENETD_INDICATION_LEDS_H

#include <devicenet/node.h>

#include <systemd/sd-event.h>

#include "common/settings/settings.h"

#define LEDS_NAME_SIZE 128

enum leds_lamp {
	LEDS_NETWORK_GREEN,
	LEDS_NETWORK_RED,
	LEDS_MODULE_GREEN,
	LEDS_MODULE_RED,
	LEDS_LAMPS,
};

struct leds_config {
	char names[LEDS_LAMPS][LEDS_NAME_SIZE]; /* empty for a lamp that is not fitted */
};

struct leds;

/* `group` may be NULL. */
bool leds_config_read(const config_setting_t *group, struct leds_config *config,
                      struct problem *problem);
bool leds_config_check_pair(const config_setting_t *group, const struct leds_config *config,
                            const struct leds_config *earlier, struct problem *problem);
bool leds_are_fitted(const struct leds_config *config);

/* `name` is the node's, and must outlive them. NULL if memory is short. */
struct leds *leds_new(sd_event *loop, const struct leds_config *config, const char *name);

/* These three take NULL. */
void leds_free(struct leds *leds);
void leds_show(struct leds *leds, enum dn_led network, enum dn_led module);
bool leds_are_settled(const struct leds *leds);

/* For a process that may block. */
void leds_switch_off(const struct leds_config *config);

#endif
