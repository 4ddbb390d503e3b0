/* Allocate and Release: the two services by which a master takes and leaves a node. */
#ifndef DEVICENET_ALLOCATION_H
#define DEVICENET_ALLOCATION_H

#include "devicenet/state.h"

enum cip_status dn_allocate(const struct cip_call *call, struct cip_reader request);
enum cip_status dn_release(const struct cip_call *call, struct cip_reader request);

#endif
