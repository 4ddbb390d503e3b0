/* Says which fields of a node's I/O data its map cannot fill or carry out. */
#ifndef DEVICENETD_INDICATION_UNSERVED_FIELDS_H
#define DEVICENETD_INDICATION_UNSERVED_FIELDS_H

#include "gateway/node.h"

/* `subject` is the field's place and name. */
typedef void unserved_field_listener(void *context, const char *subject, const char *text);

/* Of the configured assemblies, the outputs first. */
void unserved_fields_tell(const struct node *node, unserved_field_listener *listener,
                          void *context);

#endif
