/* The Identity object, class 0x01. Its context is the struct cip_server. */
#ifndef CIP_IDENTITY_H
#define CIP_IDENTITY_H

#include "cip/server.h"

enum cip_device_state {
	CIP_STATE_OPERATIONAL = 3,
	CIP_STATE_RECOVERABLE_FAULT = 4,
};

extern const struct cip_object cip_identity_object;

enum cip_device_state cip_device_state(const struct cip_server *server);
uint16_t cip_consistency_value(const struct cip_server *server);
uint8_t cip_heartbeat_interval_s(struct cip_server *server);

#endif
