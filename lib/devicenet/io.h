/* I/O messages that the master begins: polls, bit-strobes, and its change-of-state outputs. */
#ifndef DEVICENET_IO_H
#define DEVICENET_IO_H

#include "devicenet/state.h"

/* Bytes on the wire, which are not always the whole assembly's. */
size_t dn_io_produced_size(const struct dn_node *node, const struct dn_connection *connection);
size_t dn_io_consumed_size(const struct dn_connection *connection);

/* Sends data in one frame, or above 8 bytes in fragments. */
void dn_io_send(const struct dn_node *node, enum dn_group1_message message, const uint8_t *data,
                size_t size, uint64_t now_us);

void dn_io_receive_poll(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us);
void dn_io_receive_strobe(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us);

#endif
