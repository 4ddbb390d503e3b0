/* The CIP objects of the network itself. Their context is the struct dn_node. */
#ifndef DEVICENET_OBJECTS_H
#define DEVICENET_OBJECTS_H

#include "devicenet/state.h"

/* Indexed by instance, so the class comes first. */
extern const struct cip_object dn_devicenet_objects[2];
extern const struct cip_object dn_connection_objects[1 + DN_INSTANCE_CHANGE];

extern const struct cip_object dn_ack_handler_object;

#endif
