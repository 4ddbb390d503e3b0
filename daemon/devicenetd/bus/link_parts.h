/* What link.c takes from its two helpers. */
#ifndef DEVICENETD_BUS_LINK_PARTS_H
#define DEVICENETD_BUS_LINK_PARTS_H

#include "devicenetd/bus/link.h"

/* link_needs.c */

bool link_has_privilege(void);
/* It is configured, and the interface is not virtual. */
bool link_has_auto_baud(const struct bus_link *link);
bool link_is_searching(const struct bus_link *link);
uint32_t link_wanted_baud(const struct bus_link *link);
bool link_needs_baud(const struct bus_link *link, const struct bus_link_status *status);
bool link_needs_set_up(const struct bus_link *link, const struct bus_link_status *status);

/* link_words.c: these call the link's handler. */

__attribute__((format(printf, 3, 4))) void link_tell(struct bus_link *link, enum bus_state state,
                                                     const char *format, ...);
void link_tell_bus_off(struct bus_link *link);
void link_tell_searching(struct bus_link *link);
void link_tell_status(struct bus_link *link, const struct bus_link_status *status);
/* False, having said why, if auto-baud is wanted and impossible. */
bool link_is_fit(struct bus_link *link);

#endif
