/* Get and Set on one row of an object's table, with every check that the row allows. */
#ifndef CIP_ATTRIBUTE_H
#define CIP_ATTRIBUTE_H

#include <devicenet/cip.h>

#include "cip/type.h"

/* NULL if the object has no such row. */
const struct cip_attribute *cip_find_attribute(const struct cip_object *object, unsigned id);

/* The row's own limits, before the object's `access` narrows them. */
struct cip_range cip_attribute_listed_range(const struct cip_attribute *attribute);

/* Returns CIP_AS_LISTED only for an attribute that can be set. */
enum cip_access cip_attribute_access(const struct cip_call *call,
                                     const struct cip_attribute *attribute);

struct cip_range cip_attribute_range(const struct cip_call *call,
                                     const struct cip_attribute *attribute);

/* The row's initial value, moved into the attribute's range if it lies outside. */
int64_t cip_attribute_default(const struct cip_call *call, const struct cip_attribute *attribute);

/* The most that the row takes in the store. A string's row must have a `max`. */
size_t cip_attribute_record_size(const struct cip_attribute *attribute);

/* The text of an enumeration's value, or NULL. */
const char *cip_choice_text(const struct cip_attribute *attribute, int64_t value);

enum cip_status cip_attribute_value(const struct cip_call *call,
                                    const struct cip_attribute *attribute, struct cip_value *value);
enum cip_status cip_attribute_get(const struct cip_call *call,
                                  const struct cip_attribute *attribute, struct cip_writer *writer);
enum cip_status cip_attribute_set(const struct cip_call *call,
                                  const struct cip_attribute *attribute, struct cip_reader data);

/* A `get` for an object whose rows are constants. */
enum cip_status cip_get_initial(const struct cip_call *call, const struct cip_attribute *attribute,
                                struct cip_value *value);

/* Get_Attributes_All, for objects whose answer is all their rows in order. */
enum cip_status cip_get_all(const struct cip_call *call, size_t request_size);

/* A writer that fills a CIP_BYTES value, and the call that ends it. */
struct cip_writer cip_begin_bytes(struct cip_value *value);
enum cip_status cip_end_bytes(struct cip_value *value, const struct cip_writer *writer);

#endif
