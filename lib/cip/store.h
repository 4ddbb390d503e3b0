/*
 * The settings that a node keeps for the network. A change is staged, saved by the host, and only
 * then seen by readers, so what has been acknowledged is always on disk.
 *
 * The image is a run of records: class (2), instance (2), attribute (1), size (1), data. It is
 * part of the state file's format. Records that nobody asks for are carried along untouched.
 */
#ifndef CIP_STORE_H
#define CIP_STORE_H

#include <devicenet/cip.h>

#include "cip/wire.h"

#define CIP_STORE_CAPACITY 1024
/* For a device's records. The rest is kept for the node's own settings. */
#define CIP_STORE_DEVICE_ROOM (CIP_STORE_CAPACITY - 128)
#define CIP_RECORD_HEAD_SIZE 6

struct cip_key {
	uint16_t class_id;
	uint16_t instance;
	uint8_t attribute;
};

struct cip_record {
	struct cip_key key;
	uint8_t size;
	const uint8_t *data;
};

struct cip_image {
	size_t size;
	uint8_t bytes[CIP_STORE_CAPACITY];
};

struct cip_store {
	enum {
		CIP_STORE_SETTLED,
		CIP_STORE_STAGED,
		CIP_STORE_SAVING,
		CIP_STORE_UNSAVED
	} state;
	struct cip_image kept;
	struct cip_image staged;
};

/* False at the end of the image, or with reader->overrun set if the record is cut short. */
bool cip_read_record(struct cip_reader *reader, struct cip_record *record);
void cip_write_record(struct cip_writer *writer, const struct cip_record *record);

/* Returns false, and leaves the store empty, if the bytes are not a valid image. */
bool cip_store_load(struct cip_store *store, const uint8_t *image, size_t size);

/* The image that the host should save now, or NULL. */
const struct cip_image *cip_store_begin_save(struct cip_store *store);
void cip_store_end_save(struct cip_store *store, bool saved);

bool cip_store_find(const struct cip_store *store, struct cip_key key, struct cip_record *record);

/*
 * These answer CIP_PENDING until the change is saved, and at once if it changes nothing.
 * A record with NULL data is removed.
 */
enum cip_status cip_store_put(const struct cip_call *call, const struct cip_record *record);
enum cip_status cip_store_forget(const struct cip_call *call,
                                 bool (*doomed)(const struct cip_call *call, struct cip_key key));

/*
 * An override is the network's value for a setting that also has a configured one, as on a
 * switch. It is stored with the value that it overrode, and lapses when that value changes:
 * whichever was changed last wins.
 */
uint8_t cip_override_get(const struct cip_store *store, struct cip_key key, uint8_t configured);
enum cip_status cip_override_put(const struct cip_call *call, struct cip_key key,
                                 uint8_t configured, uint8_t value);
/* Removes a lapsed override at start-up. Otherwise, turning the switch back would restore it. */
void cip_override_prune(struct cip_store *store, struct cip_key key, uint8_t configured);

/* The order of the records does not matter. Records of the class `except` are left out. */
uint16_t cip_store_checksum(const struct cip_store *store, uint16_t except);

#endif
