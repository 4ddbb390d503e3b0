/* The section [IO_Info]: the I/O connections, and the assemblies that each can carry. */
#ifndef EDS_IO_INFO_H
#define EDS_IO_INFO_H

#include <devicenet/eds.h>

#include "eds/text.h"

void dn_eds_print_io(const struct dn_eds_output *out, const struct dn_eds *eds,
                     const struct cip_device *device);

#endif
