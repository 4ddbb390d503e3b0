/* Knows the device files of other networks, which people take for a DeviceNet EDS. */
#ifndef DEVICENET_MASTER_EDS_FOREIGN_H
#define DEVICENET_MASTER_EDS_FOREIGN_H

/* "a CANopen EDS", or NULL. */
const char *eds_foreign_kind(const char *text);

#endif
