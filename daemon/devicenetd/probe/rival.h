/* Whether a running daemon uses a port. Only a serial port has a lock that would tell. */
#ifndef DEVICENETD_PROBE_RIVAL_H
#define DEVICENETD_PROBE_RIVAL_H

#include "devicenetd/config/config.h"

/* Asks the daemon of `config`, if it runs. False, with the reason, if the port is not free. */
bool probe_has_no_rival(const struct config *config, const struct modbus_backend_config *backend,
                        struct problem *problem);

#endif
