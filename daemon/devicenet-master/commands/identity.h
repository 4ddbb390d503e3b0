/* Who a node says it is. */
#ifndef DEVICENET_MASTER_COMMANDS_IDENTITY_H
#define DEVICENET_MASTER_COMMANDS_IDENTITY_H

#include "devicenet-master/client/client.h"
#include "devicenet-master/eds/sheet.h"

struct identity {
	struct sheet_identity product;
	uint32_t serial_number;
	uint8_t name_size;
	uint8_t name[CIP_MAX_DATA];
	unsigned given;    /* bit N for attribute N */
	char refusal[200]; /* the first, or empty */
};

/* Returns the nodes that named their product. For the others, see client_failure(). */
uint64_t identity_read(struct client *client, uint64_t nodes,
                       struct identity identities[MASTER_NODES]);
/* Goes on after any refusal. Returns the nodes that are still connected. */
uint64_t identity_read_any(struct client *client, uint64_t nodes,
                           struct identity identities[MASTER_NODES]);

/* As a scanner's tool matches them: all but the minor revision. */
bool identity_same_product(const struct sheet_identity *a, const struct sheet_identity *b);
/* "vendor 605 type 23 product 1 revision 2". */
struct phrase identity_text(const struct sheet_identity *product);

#endif
