/* Instance 0 of the common classes. Their context is the struct cip_server. */
#ifndef CIP_CLASSES_H
#define CIP_CLASSES_H

#include <devicenet/cip.h>

extern const struct cip_object cip_common_classes[4];

#endif
