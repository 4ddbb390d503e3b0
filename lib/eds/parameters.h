/* The sections [ParamClass], [Params] and [Groups]. A device without parameters has none. */
#ifndef EDS_PARAMETERS_H
#define EDS_PARAMETERS_H

#include "cip/server.h"
#include "eds/text.h"

void dn_eds_print_parameters(const struct dn_eds_output *out, struct cip_server *server);

#endif
