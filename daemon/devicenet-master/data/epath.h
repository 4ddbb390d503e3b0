/* The path to an attribute, in the logical segments of connections and EDS files. */
#ifndef DEVICENET_MASTER_DATA_EPATH_H
#define DEVICENET_MASTER_DATA_EPATH_H

#include "devicenet-master/data/names.h"

struct value epath_encode(struct attribute_path path);
/* Reads "20 04 24 01". After a mistake, `bytes` has those before it. */
bool epath_of_hex(const char *text, struct value *bytes);
/* False unless it is a class, an instance and an attribute. Takes 16-bit ones padded or not. */
bool epath_decode(const struct value *bytes, struct attribute_path *path);
/* The same for a request, whose path may lack the attribute, and may end with a pad byte. */
bool epath_decode_request(const struct value *bytes, struct attribute_path *path);
/* The path of I/O data, which may also name an assembly by a symbol, or without its attribute. */
bool epath_decode_io(const struct value *bytes, struct attribute_path *path);
bool epath_is_assembly(struct attribute_path path);

#endif
