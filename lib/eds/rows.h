/* The mistakes in a device's attribute tables that would make its EDS wrong. */
#ifndef EDS_ROWS_H
#define EDS_ROWS_H

#include <devicenet/cip.h>
#include <devicenet/error.h>

enum dn_config_error dn_eds_check_rows(const struct cip_device *device);

#endif
