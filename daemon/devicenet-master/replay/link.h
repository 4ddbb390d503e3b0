/* The connections that a recorded node had at each moment, as far as the log tells. */
#ifndef DEVICENET_MASTER_REPLAY_LINK_H
#define DEVICENET_MASTER_REPLAY_LINK_H

#include "devicenet-master/decode/transactions.h"

static inline uint8_t link_bit(size_t instance)
{
	return (uint8_t)(1U << instance);
}

struct link {
	uint8_t held;        /* enum dn_choice */
	uint8_t started;     /* link_bit() of each I/O connection that is established */
	bool change_guessed; /* COS in `held` may have been cyclic */
	uint8_t master_id;
	/* Digests of what has been set, by instance and attribute. Row 0 is the Ack Handler. */
	uint32_t settings[DN_INSTANCE_CHANGE + 1][ATTRIBUTE_INHIBIT_TIME + 1];
	uint64_t settings_digest;
};

/* The I/O instances of the Connection object that these connections have. */
uint8_t link_instances(uint8_t choice);
/* The instance that carries a stream, or 0 for one that a replay does not play. */
uint8_t link_instance_of(enum stream_kind stream);

/*
 * Corrects the link by what a transaction shows about the moment before it. Returns false for one
 * that cannot be played: outputs without a connection, or a refusal that came from the moment, such
 * as "owned by another master".
 */
bool link_before(struct link *link, const struct transaction *transaction);
/* Applies a request's effect. One without a reply is taken to have worked. */
void link_after(struct link *link, const struct transaction *transaction);
/* Adds connections that were running when the log began. */
void link_assume(struct link *link, uint8_t choice);
void link_drop(struct link *link, uint8_t choice);
uint64_t link_digest(const struct link *link);

#endif
