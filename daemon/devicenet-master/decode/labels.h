/* The words for attributes and their values: those of an EDS if it has some, else the standard's.
 */
#ifndef DEVICENET_MASTER_DECODE_LABELS_H
#define DEVICENET_MASTER_DECODE_LABELS_H

#include <stdio.h>

#include "devicenet-master/eds/sheet.h"

/* In all of these, `sheet` may be NULL. */
struct value_format labels_format(const struct sheet *sheet, struct attribute_path path);
/* 'softstart/1/ramp-time-1 "Ramp Time 1"'. */
struct phrase labels_path_text(const struct sheet *sheet, struct attribute_path path);
struct phrase labels_request_text(const struct sheet *sheet, uint8_t service,
                                  struct attribute_path path);
struct phrase labels_value_text(const struct sheet *sheet, struct attribute_path path,
                                const struct value *value);

/* 'Status: ready, Current = 2.5 A'. Of single bits, it names those that are 1. */
struct phrase labels_assembly_text(const struct sheet *sheet, const struct sheet_assembly *assembly,
                                   const struct value *data);
/* The EDS's entry for data of this path and size, or NULL. */
const struct sheet_assembly *labels_assembly_at(const struct sheet *sheet,
                                                struct attribute_path path, size_t size);

/* Writes a line that may have a vendor's text in it, and its newline. */
void labels_print(FILE *out, const struct phrase *text);

#endif
