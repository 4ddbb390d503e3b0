/* The four body formats of an explicit request: how wide its class and instance are. */
#ifndef MASTER_BODY_H
#define MASTER_BODY_H

#include <devicenet/node.h>

#define BODY_FORMATS (DN_BODY_16_8 + 1)

static inline size_t body_class_width(enum dn_body_format format)
{
	return format == DN_BODY_16_16 || format == DN_BODY_16_8 ? 2 : 1;
}

static inline size_t body_instance_width(enum dn_body_format format)
{
	return format == DN_BODY_8_16 || format == DN_BODY_16_16 ? 2 : 1;
}

#endif
