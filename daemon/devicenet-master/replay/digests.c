#include "devicenet-master/replay/digests.h"

/* The mixing step of SplitMix64. */
uint64_t digest_number(uint64_t digest, uint64_t number)
{
	digest = digest * UINT64_C(0x100000001B3) + number + UINT64_C(0x9E3779B97F4A7C15);
	digest = (digest ^ digest >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
	digest = (digest ^ digest >> 27) * UINT64_C(0x94D049BB133111EB);
	return digest ^ digest >> 31;
}

uint64_t digest_bytes(uint64_t digest, const void *bytes, size_t size)
{
	digest = digest_number(digest, size);
	for (size_t i = 0; i < size; i++)
		digest = digest_number(digest, ((const uint8_t *)bytes)[i]);
	return digest;
}

static size_t place_of(const struct digests *digests, uint64_t key)
{
	size_t place = key % DIGESTS_ROOM;

	while (digests->entries[place].value && digests->entries[place].key != key)
		place = (place + 1) % DIGESTS_ROOM;
	return place;
}

uint64_t digests_get(const struct digests *digests, uint64_t key)
{
	return digests->entries[place_of(digests, key)].value;
}

bool digests_full(const struct digests *digests)
{
	return digests->count >= DIGESTS_ROOM / 2;
}

void digests_put(struct digests *digests, uint64_t key, uint64_t value)
{
	struct digest_entry *entry = &digests->entries[place_of(digests, key)];

	if (!entry->value && digests_full(digests))
		return;
	digests->count += !entry->value;
	*entry = (struct digest_entry){ key, value };
}

bool digests_add(struct digests *digests, uint64_t key)
{
	const bool is_new = !digests_get(digests, key);

	digests_put(digests, key, 1);
	return is_new;
}
