/* The words for attributes and their values: those of an EDS if it has some, else the standard's.
 */
#ifndef DEVICENET_MASTER_DECODE_LABELS_H
#define DEVICENET_MASTER_DECODE_LABELS_H

#include "devicenet-master/eds/sheet.h"

/* In all of these, `sheet` may be NULL. */
struct value_format labels_format(const struct sheet *sheet, struct attribute_path path);
/* 'softstart/1/ramp-time-1 "Ramp Time 1"'. */
struct phrase labels_path_text(const struct sheet *sheet, struct attribute_path path);
struct phrase labels_request_text(const struct sheet *sheet, uint8_t service,
                                  struct attribute_path path);
struct phrase labels_value_text(const struct sheet *sheet, struct attribute_path path,
                                const struct value *value);

#endif
