/* DeviceNet's identifiers and message fields, for both ends of the predefined connection set. */
#ifndef DEVICENET_PROTOCOL_H
#define DEVICENET_PROTOCOL_H

#include <devicenet/frame.h>

#include <stdbool.h>

/* Group 1 messages carry the slave's MAC ID. */
enum dn_group1_message {
	DN_MSG_MULTICAST_RESPONSE = 0xC,
	DN_MSG_CHANGE_DATA = 0xD, /* change of state or cyclic */
	DN_MSG_STROBE_RESPONSE = 0xE,
	DN_MSG_POLL_RESPONSE = 0xF,
};

/* Group 2 messages also carry the slave's MAC ID. Only a bit-strobe command has the master's. */
enum dn_group2_message {
	DN_MSG_STROBE_COMMAND = 0,
	DN_MSG_MULTICAST_COMMAND = 1,
	DN_MSG_CHANGE_ACK = 2,
	DN_MSG_EXPLICIT_RESPONSE = 3,
	DN_MSG_EXPLICIT_REQUEST = 4,
	DN_MSG_POLL_COMMAND = 5,
	DN_MSG_UNCONNECTED_REQUEST = 6,
	DN_MSG_DUPLICATE_MAC = 7,
};

static inline uint16_t dn_group1_id(enum dn_group1_message message, uint8_t mac_id)
{
	return (uint16_t)(message << 6 | mac_id);
}

static inline uint16_t dn_group2_id(enum dn_group2_message message, uint8_t mac_id)
{
	return (uint16_t)(0x400U | (unsigned)mac_id << 3 | message);
}

static inline bool dn_is_group2(uint16_t id)
{
	return id >> 9 == 2;
}

static inline uint8_t dn_group2_mac_id(uint16_t id)
{
	return id >> 3 & DN_MAX_MAC_ID;
}

static inline enum dn_group2_message dn_group2_message(uint16_t id)
{
	return (enum dn_group2_message)(id & 7);
}

/* The first byte of an explicit message. */
enum dn_header {
	DN_HEADER_FRAGMENTED = 0x80,
	DN_HEADER_XID = 0x40,
	DN_HEADER_MAC_ID = 0x3F,
};

enum dn_service {
	DN_ALLOCATE = 0x4B,
	DN_RELEASE = 0x4C,
	DN_HEARTBEAT = 0x4D,
	DN_SHUTDOWN = 0x4E,
};

/* The choice byte of Allocate and Release. */
enum dn_choice {
	DN_CHOICE_EXPLICIT = 0x01,
	DN_CHOICE_POLL = 0x02,
	DN_CHOICE_STROBE = 0x04,
	DN_CHOICE_MULTICAST = 0x08,
	DN_CHOICE_COS = 0x10,
	DN_CHOICE_CYCLIC = 0x20,
	DN_CHOICE_NO_ACKS = 0x40,
};

/* The additional status of an error about allocation. */
enum dn_allocation_error {
	DN_ERROR_OTHER_MASTER = 0x01,
	DN_ERROR_BAD_CHOICE = 0x02,
	DN_ERROR_NOT_UNCONNECTED = 0x03,
};

/* The instances of the Connection object. */
enum dn_instance {
	DN_INSTANCE_EXPLICIT = 1,
	DN_INSTANCE_POLL = 2,
	DN_INSTANCE_STROBE = 3,
	DN_INSTANCE_CHANGE = 4,
};

#define DN_NO_MASTER 0xFF
#define DN_DUPLICATE_MAC_SIZE 7
#define DN_DUPLICATE_MAC_RESPONSE 0x80
#define DN_DUPLICATE_MAC_WAIT_US 1000000

#endif
