/* The checks of a device and its configuration. */
#ifndef CIP_CHECK_H
#define CIP_CHECK_H

#include <devicenet/cip.h>
#include <devicenet/error.h>

/* What a node and an EDS have in common. */
enum dn_config_error cip_check_device(const struct cip_device *device,
                                      const struct cip_identity *identity, unsigned io_types,
                                      uint16_t input_assembly, uint16_t output_assembly);

/* That no callback is NULL which a master could make the node call. */
enum dn_config_error cip_check_callbacks(const struct cip_device *device, unsigned io_types);

#endif
