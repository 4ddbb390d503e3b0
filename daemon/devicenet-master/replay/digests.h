/* A table of 64-bit digests, to know a request again without keeping it. */
#ifndef DEVICENET_MASTER_REPLAY_DIGESTS_H
#define DEVICENET_MASTER_REPLAY_DIGESTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define DIGESTS_ROOM (1U << 18)

/* Zeroed, it is empty. */
struct digests {
	size_t count;
	struct digest_entry {
		uint64_t key, value;
	} entries[DIGESTS_ROOM];
};

/* These extend a digest. Any number may begin one. */
uint64_t digest_number(uint64_t digest, uint64_t number);
uint64_t digest_bytes(uint64_t digest, const void *bytes, size_t size);

/* 0 for a key that has no value. */
uint64_t digests_get(const struct digests *digests, uint64_t key);
/* A full table takes no new key. */
void digests_put(struct digests *digests, uint64_t key, uint64_t value);
bool digests_full(const struct digests *digests);
/* Returns true if the key is new. */
bool digests_add(struct digests *digests, uint64_t key);

#endif
