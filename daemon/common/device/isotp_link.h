/*
 * The CAN loopback: Modbus RTU frames, unit and CRC included, one in each ISO-TP message, with
 * normal addressing and no padding. Each unit has its own pair of 11-bit identifiers:
 *
 *	0x600 + unit	requests, from the gateway
 *	0x700 + unit	replies, from the starter
 *
 * So `isotpdump -s 601 -d 701 vcan1` reads the link to unit 1.
 */
#ifndef COMMON_DEVICE_ISOTP_LINK_H
#define COMMON_DEVICE_ISOTP_LINK_H

#include <stdint.h>

struct problem;

enum isotp_link_end {
	ISOTP_LINK_GATEWAY,
	ISOTP_LINK_STARTER,
};

/*
 * A non-blocking descriptor for close_at_once(), or -1. A read gives a whole frame. ENETDOWN,
 * ENODEV and ENXIO mean that the link is lost. A write fails with EAGAIN for up to a second, while
 * the last one waits for its flow control. Any other error tells of an earlier frame.
 */
int isotp_link_open(const char *interface, uint8_t unit, enum isotp_link_end end,
                    struct problem *problem);

#endif
