#include "cip/store.h"

#include <string.h>

enum {
	OVERRIDDEN,
	OVERRIDING,
	OVERRIDE_SIZE
};

bool cip_read_record(struct cip_reader *reader, struct cip_record *record)
{
	if (reader->left == 0)
		return false;
	record->key.class_id = cip_read_u16(reader);
	record->key.instance = cip_read_u16(reader);
	record->key.attribute = cip_read_u8(reader);
	record->size = cip_read_u8(reader);
	record->data = cip_read_bytes(reader, record->size);
	return !reader->overrun;
}

void cip_write_record(struct cip_writer *writer, const struct cip_record *record)
{
	cip_write_u16(writer, record->key.class_id);
	cip_write_u16(writer, record->key.instance);
	cip_write_u8(writer, record->key.attribute);
	cip_write_u8(writer, record->size);
	cip_write_bytes(writer, record->data, record->size);
}

static struct cip_reader read_kept(const struct cip_store *store)
{
	return (struct cip_reader){ .next = store->kept.bytes, .left = store->kept.size };
}

static bool same_key(struct cip_key a, struct cip_key b)
{
	return a.class_id == b.class_id && a.instance == b.instance && a.attribute == b.attribute;
}

static bool same_image(const struct cip_image *a, const struct cip_image *b)
{
	return a->size == b->size && memcmp(a->bytes, b->bytes, a->size) == 0;
}

bool cip_store_load(struct cip_store *store, const uint8_t *image, size_t size)
{
	struct cip_writer writer = { .data = store->kept.bytes, .capacity = CIP_STORE_CAPACITY };
	struct cip_reader reader = { .next = image, .left = size };
	struct cip_record record;
	bool whole;

	while (cip_read_record(&reader, &record))
		cip_write_record(&writer, &record);
	whole = !reader.overrun && !writer.overrun;
	store->kept.size = whole ? writer.size : 0;
	store->state = CIP_STORE_SETTLED;
	return whole;
}

const struct cip_image *cip_store_begin_save(struct cip_store *store)
{
	if (store->state != CIP_STORE_STAGED)
		return NULL;
	store->state = CIP_STORE_SAVING;
	return &store->staged;
}

void cip_store_end_save(struct cip_store *store, bool saved)
{
	if (store->state != CIP_STORE_SAVING)
		return;
	if (saved)
		store->kept = store->staged;
	store->state = saved ? CIP_STORE_SETTLED : CIP_STORE_UNSAVED;
}

bool cip_store_find(const struct cip_store *store, struct cip_key key, struct cip_record *record)
{
	struct cip_reader reader = read_kept(store);

	while (cip_read_record(&reader, record))
		if (same_key(record->key, key))
			return true;
	return false;
}

static enum cip_status commit(const struct cip_call *call, const struct cip_image *wanted)
{
	struct cip_store *store = call->store;

	if (store->state == CIP_STORE_STAGED || store->state == CIP_STORE_SAVING)
		return CIP_PENDING;
	/* After a failed save, there is no knowing which image the storage holds. */
	if (store->state == CIP_STORE_SETTLED && same_image(wanted, &store->kept))
		return CIP_OK;
	if (store->state == CIP_STORE_UNSAVED && call->resumed &&
	    same_image(wanted, &store->staged))
		return CIP_STORE_FAILED;
	store->staged = *wanted;
	store->state = CIP_STORE_STAGED;
	return CIP_PENDING;
}

/* A record is replaced where it stands, so that an equal value gives an equal image. */
static bool with_record(const struct cip_store *store, const struct cip_record *change,
                        struct cip_image *image)
{
	struct cip_writer writer = { .data = image->bytes, .capacity = CIP_STORE_CAPACITY };
	struct cip_reader reader = read_kept(store);
	bool unwritten = change->data != NULL;
	struct cip_record record;

	while (cip_read_record(&reader, &record)) {
		if (!same_key(record.key, change->key)) {
			cip_write_record(&writer, &record);
		} else if (unwritten) {
			cip_write_record(&writer, change);
			unwritten = false;
		}
	}
	if (unwritten)
		cip_write_record(&writer, change);
	image->size = writer.size;
	return !writer.overrun;
}

enum cip_status cip_store_put(const struct cip_call *call, const struct cip_record *record)
{
	struct cip_image wanted;

	return with_record(call->store, record, &wanted) ? commit(call, &wanted) : CIP_STORE_FAILED;
}

enum cip_status cip_store_forget(const struct cip_call *call,
                                 bool (*doomed)(const struct cip_call *call, struct cip_key key))
{
	struct cip_image wanted;
	struct cip_writer writer = { .data = wanted.bytes, .capacity = CIP_STORE_CAPACITY };
	struct cip_reader reader = read_kept(call->store);
	struct cip_record record;

	while (cip_read_record(&reader, &record))
		if (!doomed(call, record.key))
			cip_write_record(&writer, &record);
	wanted.size = writer.size;
	return commit(call, &wanted);
}

static bool overrides(const struct cip_record *record, uint8_t configured)
{
	return record->size == OVERRIDE_SIZE && record->data[OVERRIDDEN] == configured;
}

uint8_t cip_override_get(const struct cip_store *store, struct cip_key key, uint8_t configured)
{
	struct cip_record record;

	if (cip_store_find(store, key, &record) && overrides(&record, configured))
		return record.data[OVERRIDING];
	return configured;
}

enum cip_status cip_override_put(const struct cip_call *call, struct cip_key key,
                                 uint8_t configured, uint8_t value)
{
	const uint8_t data[OVERRIDE_SIZE] = { [OVERRIDDEN] = configured, [OVERRIDING] = value };
	const struct cip_record record = { key, OVERRIDE_SIZE, value == configured ? NULL : data };

	return cip_store_put(call, &record);
}

void cip_override_prune(struct cip_store *store, struct cip_key key, uint8_t configured)
{
	struct cip_record record;

	if (!cip_store_find(store, key, &record) || overrides(&record, configured))
		return;
	with_record(store, &(struct cip_record){ .key = key }, &store->staged);
	store->kept = store->staged;
	store->state = CIP_STORE_STAGED;
}

uint16_t cip_store_checksum(const struct cip_store *store, uint16_t except)
{
	struct cip_reader reader = read_kept(store);
	struct cip_record record;
	uint32_t sum = 0;

	for (const uint8_t *byte = reader.next; cip_read_record(&reader, &record);) {
		uint32_t hash = 2166136261U; /* FNV-1a */

		for (; byte < reader.next; byte++)
			hash = (hash ^ *byte) * 16777619U;
		if (record.key.class_id != except)
			sum += hash;
	}
	return (uint16_t)(sum ^ sum >> 16);
}
