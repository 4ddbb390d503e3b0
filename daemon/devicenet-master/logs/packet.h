/* The CAN frame in a packet of a capture. */
#ifndef DEVICENET_MASTER_LOGS_PACKET_H
#define DEVICENET_MASTER_LOGS_PACKET_H

#include "cip/wire.h"
#include "devicenet-master/logs/record.h"

#define PACKET_MOST_SENT 16

/* Set the link type, and zero the rest. */
struct packet_link {
	int type; /* libpcap's DLT_ number */
	bool knows_order, is_swapped;
	/* Frames that the capturing machine has sent, and that may come again as their own echo. */
	struct packet_sent {
		bool waits;
		uint32_t interface;
		struct can_frame frame;
	} sent[PACKET_MOST_SENT];
	size_t next_sent;
};

bool packet_link_has_can(int type);

/* Sets the record's frame, and its channel if the packet names one. */
enum record_kind packet_parse(struct packet_link *link, struct cip_reader packet,
                              struct log_record *record);

#endif
