/* The systemd service forbids IP, until a drop-in allows the starters' addresses. */
#ifndef DEVICENETD_PORT_SANDBOX_H
#define DEVICENETD_PORT_SANDBOX_H

#include "gateway/gateway.h"

/* RestrictAddressFamilies= makes socket() fail. */
bool sandbox_forbids_ip(void);

/* IPAddressDeny= drops packets, which looks the same as a starter that is switched off. */
bool sandbox_may_drop_packets(void);

/* Logs the drop-in for all the gateway's TCP starters, unless it was the last one logged. */
void sandbox_log_drop_in(const struct gateway *gateway);

#endif
