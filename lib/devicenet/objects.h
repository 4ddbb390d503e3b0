/* The CIP objects of the network itself. Their context is the struct dn_node. */
#ifndef DEVICENET_OBJECTS_H
#define DEVICENET_OBJECTS_H

#include "devicenet/state.h"

/* In each, the class comes first. */
extern const struct cip_object dn_devicenet_objects[2];
extern const struct cip_object dn_connection_objects[1 + DN_INSTANCE_CHANGE + DN_UCMM_CLIENTS];

extern const struct cip_object dn_ack_handler_object;

#endif
