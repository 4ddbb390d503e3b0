/* Packed paths to an attribute, as in a parameter's link and a connection's data. */
#ifndef CIP_PATH_H
#define CIP_PATH_H

#include "cip/store.h"
#include "cip/wire.h"

#define CIP_MAX_PATH 8

void cip_write_path(struct cip_writer *writer, struct cip_key key);

/* The class and instance segments alone. */
void cip_write_object_path(struct cip_writer *writer, uint16_t class_id, uint16_t instance);

/*
 * Reads a whole path to an assembly's data: logical segments of 8 or 16 bits, or the symbolic
 * form, 0x62 and the instance as two hexadecimal digits. False if it is anything else.
 */
bool cip_read_assembly_path(struct cip_reader path, uint16_t *instance);

#endif
