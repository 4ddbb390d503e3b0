/* Allocate and Release: the two services by which a master takes and leaves a node. */
#ifndef DEVICENET_ALLOCATION_H
#define DEVICENET_ALLOCATION_H

#include "devicenet/state.h"

enum cip_status dn_allocate(struct dn_node *node, struct cip_reader request,
                            struct cip_reply *reply, uint64_t now_us);
enum cip_status dn_release(struct dn_node *node, struct cip_reader request, struct cip_reply *reply,
                           uint64_t now_us);

#endif
