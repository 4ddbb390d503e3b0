/* What each elementary type can hold, and its wire form. */
#ifndef CIP_TYPE_H
#define CIP_TYPE_H

#include <devicenet/cip.h>

#include "cip/wire.h"

/* Bytes on the wire; 0 for CIP_SHORT_STRING and CIP_BYTES, whose size varies. */
size_t cip_type_width(enum cip_type type);

/* For CIP_SHORT_STRING and CIP_BYTES, it is the range of lengths. */
struct cip_range cip_type_range(enum cip_type type);

int64_t cip_range_nearest(struct cip_range range, int64_t number);

/* A number as the wire has it, and the way back for a CIP_REAL. */
uint32_t cip_bits_of_number(enum cip_type type, int64_t number);
int64_t cip_number_of_real_bits(uint32_t bits);

/* Saturates a number that the type cannot hold. */
void cip_encode(struct cip_writer *writer, enum cip_type type, const struct cip_value *value);

/* Takes all that is left in the reader: CIP_OK, CIP_NOT_ENOUGH_DATA or CIP_TOO_MUCH_DATA. */
enum cip_status cip_decode(struct cip_reader *reader, enum cip_type type, struct cip_value *value);

/* Call it after the last field: it tells whether the request was too short or too long. */
enum cip_status cip_read_end(const struct cip_reader *reader);

#endif
