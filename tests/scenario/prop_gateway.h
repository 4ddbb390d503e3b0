/* The node under test, driven as the daemon drives it, with the observer on its bus. */
#ifndef TESTS_PROP_GATEWAY_H
#define TESTS_PROP_GATEWAY_H

#include <devicenet/node.h>

#include "scenario/prop_plant.h"

void prop_gateway_begin(const struct prop_dialect *dialect, struct prop_policy policy,
                        const struct prop_backend *backend);
/* As on SIGTERM. */
void prop_gateway_end(void);

void prop_gateway_send(const struct dn_frame *frame);
void prop_gateway_wait(uint64_t duration_us);
void prop_gateway_bus(enum dn_bus_state bus);
enum dn_state prop_gateway_state(void);

#endif
