/* What a request does to a node, and which part of its reply must match a recorded one. */
#ifndef DEVICENET_MASTER_REPLAY_RULES_H
#define DEVICENET_MASTER_REPLAY_RULES_H

#include "devicenet-master/decode/transactions.h"
#include "devicenet-master/eds/sheet.h"

enum request_effect {
	EFFECT_READ,
	EFFECT_ALLOCATION,
	EFFECT_SETUP,   /* of a connection */
	EFFECT_WRITE,   /* all that is not known to be harmless */
	EFFECT_ADDRESS, /* a write of the MAC ID or the baud rate */
};

enum request_effect rules_effect(const struct master_request *request);
/* Whether the reply names the vendor, the device type or the product. */
bool rules_names_product(const struct master_request *request);

/* Two replies to a request match if they have the same essence. `sheet` may be NULL. */
struct value rules_essence(const struct sheet *sheet, const struct master_request *request,
                           const struct master_reply *reply);

#endif
