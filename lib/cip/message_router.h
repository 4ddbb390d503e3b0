/* The Message Router object, class 0x02. Its context is the struct cip_server. */
#ifndef CIP_MESSAGE_ROUTER_H
#define CIP_MESSAGE_ROUTER_H

#include <devicenet/cip.h>

extern const struct cip_object cip_message_router_object;

#endif
