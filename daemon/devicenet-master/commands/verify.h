/* Compares a live node with its EDS. */
#ifndef DEVICENET_MASTER_COMMANDS_VERIFY_H
#define DEVICENET_MASTER_COMMANDS_VERIFY_H

#include "devicenet-master/commands/identity.h"

/*
 * Prints each difference and a summary, and returns true if there is none. It never establishes an
 * I/O connection. Only with `write` does it send a Set, and then it puts every value back.
 */
bool verify_node(struct client *client, uint8_t mac_id, const struct identity *identity,
                 const struct sheet *sheet, bool write, FILE *out);

#endif
