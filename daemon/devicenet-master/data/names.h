/* The words for CIP's standard numbers. Scripts read them, and the decoder writes them. */
#ifndef DEVICENET_MASTER_DATA_NAMES_H
#define DEVICENET_MASTER_DATA_NAMES_H

#include "devicenet-master/data/value.h"
#include "master/attributes.h"

struct attribute_path {
	uint16_t class_id;
	uint16_t instance;
	uint8_t attribute;
};

struct named_attribute {
	uint8_t id;
	uint8_t type;
	const char *name;
	const struct cip_choice *choices;
};

struct named_class {
	uint16_t id;
	const char *name;
	const struct named_attribute *attributes; /* of its instances */
};

/* Each list ends with a NULL name or text. */
extern const struct named_class names_classes[];
extern const struct cip_choice names_services[];
extern const struct cip_choice names_errors[];
extern const struct cip_choice names_choice_bits[]; /* of Allocate and Release */

bool names_same_path(struct attribute_path a, struct attribute_path b);

/* "Fault Reset", "fault-reset" and "fault_reset" are the same name. */
bool names_are_same(const char *a, const char *b);

/* These give NULL for what has no name. */
const char *names_find(const struct cip_choice *list, int32_t value);
const struct named_class *names_class(uint16_t class_id);
const struct named_attribute *names_attribute(struct attribute_path path);

/* Bytes, unless the attribute is a standard one. */
struct value_format names_format(struct attribute_path path);
/* "supervisor/1", "0xC7/1". */
struct phrase names_object_text(uint16_t class_id, uint16_t instance);
/* "supervisor/1/state", "0xC7/1/2". */
struct phrase names_path_text(struct attribute_path path);
/* "get supervisor/1/state", "allocate 0x02 (poll)". The choice stands in for the attribute. */
struct phrase names_request_text(uint8_t service, struct attribute_path path);
struct phrase names_service_text(uint8_t service);
/* "error 0x0C/0x01 (object state conflict: owned by another master)". */
struct phrase names_error_text(uint8_t general, uint8_t additional, bool of_allocation);
/* Why a node has refused a UCMM Open, such as "no connection free", or NULL. */
const char *names_open_refusal(uint8_t general, uint8_t additional);

#endif
