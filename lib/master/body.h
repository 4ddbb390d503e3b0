/* The body formats of an explicit request: how it names its class and instance. */
#ifndef MASTER_BODY_H
#define MASTER_BODY_H

#include <devicenet/node.h>

#define BODY_FORMATS (DN_BODY_16_8 + 1) /* those with fixed widths */
#define BODY_PATH 4                     /* a path of logical segments */
#define BODY_FORMAT_MASK 0x0F
#define BODY_LONGEST_ADDRESS 12 /* a service, and a path with its length */

static inline size_t body_class_width(enum dn_body_format format)
{
	return format == DN_BODY_16_16 || format == DN_BODY_16_8 ? 2 : 1;
}

static inline size_t body_instance_width(enum dn_body_format format)
{
	return format == DN_BODY_8_16 || format == DN_BODY_16_16 ? 2 : 1;
}

#endif
