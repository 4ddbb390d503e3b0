/* Checks a node against what is publicly known of ODVA's conformance test. It proves nothing. */
#ifndef DEVICENET_MASTER_AUDIT_AUDIT_H
#define DEVICENET_MASTER_AUDIT_AUDIT_H

#include "devicenet-master/client/client.h"

/* Each includes those before it. */
enum audit_depth {
	AUDIT_READ,  /* only Get_Attribute_Single and the texts of enumerations */
	AUDIT_WRITE, /* also Sets, unused service codes, idle I/O and timeouts */
	AUDIT_RESET, /* also Identity Reset */
};

/* Prints the findings, what was skipped and a summary. True if it ran to its end and found none. */
bool audit_node(struct client *client, uint8_t mac_id, enum audit_depth depth, FILE *out);

#endif
