/* The Assembly object, class 0x04: an instance for each of the device's assemblies. */
#ifndef CIP_ASSEMBLY_H
#define CIP_ASSEMBLY_H

#include "cip/server.h"

/* NULL if there is none. */
const struct cip_assembly *cip_find_assembly(const struct cip_device *device, uint16_t instance);

enum cip_status cip_serve_assembly(struct cip_server *server, const struct cip_call *call,
                                   const struct cip_request *request);

#endif
