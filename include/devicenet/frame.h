/* A CAN frame as DeviceNet uses it. DeviceNet has no extended, remote or FD frames. */
#ifndef DEVICENET_FRAME_H
#define DEVICENET_FRAME_H

#include <stdint.h>

#define DN_FRAME_DATA 8
#define DN_MAX_MAC_ID 63

struct dn_frame {
	uint16_t id; /* 11 bits */
	uint8_t size;
	uint8_t data[DN_FRAME_DATA];
};

#endif
