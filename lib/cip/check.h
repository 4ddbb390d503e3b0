/* The checks of a configuration that a node and an EDS have in common. */
#ifndef CIP_CHECK_H
#define CIP_CHECK_H

#include <devicenet/cip.h>
#include <devicenet/error.h>

enum dn_config_error cip_check_device(const struct cip_device *device,
                                      const struct cip_identity *identity, unsigned io_types,
                                      uint16_t input_assembly, uint16_t output_assembly);

#endif
