/* DeviceNet's identifiers and message fields, for both the master and the slave. */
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

/* Group 3 messages carry their sender's MAC ID. Those below these two belong to connections. */
enum dn_group3_message {
	DN_MSG_UCMM_RESPONSE = 5,
	DN_MSG_UCMM_REQUEST = 6,
};

/* Group 4, the offline connection set, has whole identifiers. */
enum dn_group4_id {
	DN_ID_FAULTED_RESPONSE = 0x7EC,
	DN_ID_FAULTED_REQUEST = 0x7ED,
	DN_ID_OWNERSHIP_RESPONSE = 0x7EE,
	DN_ID_OWNERSHIP_REQUEST = 0x7EF,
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

static inline uint16_t dn_group3_id(unsigned message, uint8_t mac_id)
{
	return (uint16_t)(0x600U | message << 6 | mac_id);
}

static inline bool dn_is_group3(uint16_t id)
{
	return id >= dn_group3_id(0, 0) && id <= dn_group3_id(DN_MSG_UCMM_REQUEST, DN_MAX_MAC_ID);
}

static inline uint8_t dn_group3_mac_id(uint16_t id)
{
	return id & DN_MAX_MAC_ID;
}

static inline unsigned dn_group3_message(uint16_t id)
{
	return id >> 6 & 7;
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

enum dn_ucmm_service {
	DN_OPEN = 0x4B,
	DN_CLOSE = 0x4C,
};

/* The message group that Open asks for, in the high half of its second byte. */
enum dn_group_select {
	DN_SELECT_GROUP_1 = 0,
	DN_SELECT_GROUP_2 = 1,
	DN_SELECT_GROUP_3 = 3,
};

/* The services for a node that a duplicate MAC ID has faulted. */
enum dn_faulted_service {
	DN_WHO = 0x4B,
	DN_IDENTIFY = 0x4C,
	DN_CHANGE_MAC_ID = 0x4D,
};

/* In the first byte of Who and Identify: the rest is one MAC ID, and not a mask. */
#define DN_MATCH_ONE 0x40
/* A node delays its answer to Who by this, times the byte of the answer that Who names. */
#define DN_WHO_STEP_US 50000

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
