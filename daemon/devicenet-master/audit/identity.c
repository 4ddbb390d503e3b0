/* The Identity object, and what its device type requires. */
#include "devicenet-master/audit/auditor.h"

#define STATUS 5
#define RESERVED_STATUS 0xF00A

static const struct field {
	uint8_t attribute, size;
	uint8_t offset, width; /* of the number that has the limits */
	uint32_t min, max;
	const char *name;
} fields[] = {
	{ ATTRIBUTE_VENDOR_ID, 2, 0, 2, 1, UINT16_MAX, "a vendor ID" },
	{ ATTRIBUTE_DEVICE_TYPE, 2, 0, 2, 0, UINT16_MAX, "a device type" },
	{ ATTRIBUTE_PRODUCT_CODE, 2, 0, 2, 1, UINT16_MAX, "a product code" },
	{ ATTRIBUTE_REVISION, 2, 0, 1, 1, 127, "two bytes, with a major revision" },
	{ ATTRIBUTE_REVISION, 2, 1, 1, 1, UINT8_MAX, "two bytes, with a minor revision" },
	{ ATTRIBUTE_SERIAL_NUMBER, 4, 0, 4, 0, UINT32_MAX, "a serial number" },
	{ ATTRIBUTE_PRODUCT_NAME, 0, 0, 1, 0, CIP_MAX_PRODUCT_NAME, "a name with a length" },
};

/* Only the list of the soft starter is known. */
static const struct requirement {
	uint16_t device_type;
	struct attribute_path path;
	bool is_settable;
} requirements[] = {
	{ 0x17, { CIP_CLASS_SOFTSTART, 1, 3 }, false },
	{ 0x17, { CIP_CLASS_SOFTSTART, 1, 4 }, true },
};

static struct attribute_path of_identity(unsigned attribute)
{
	return audit_path(CIP_CLASS_IDENTITY, 1, attribute);
}

static void check_field(struct auditor *auditor, const struct field *field)
{
	const struct value *value = &auditor->reply.data;
	struct cip_reader reader = { .next = value->bytes + field->offset, .left = field->width };
	const bool is_read = audit_get(auditor, of_identity(field->attribute)) &&
	                     (field->size == 0 || value->size == field->size);
	const uint32_t number = cip_read_uint(&reader, field->width);

	audit_require(auditor, RULE_IDENTITY,
	              is_read && number >= field->min && number <= field->max, "%s from %u to %u",
	              field->name, field->min, field->max);
}

static void check_profile(struct auditor *auditor, bool by_writing)
{
	double type = -1;
	bool is_known = false;

	audit_get_number(auditor, of_identity(ATTRIBUTE_DEVICE_TYPE), CIP_UINT, &type);
	for (size_t i = 0; i < CIP_COUNT(requirements); i++) {
		const struct requirement *row = &requirements[i];

		if (row->device_type != type)
			continue;
		is_known = true;
		if (!audit_get(auditor, row->path) && audit_got(auditor, "02 0C 10")) {
			audit_skip(auditor, RULE_PROFILE,
			           "attributes that the node cannot read now");
		} else if (!by_writing) {
			audit_require(auditor, RULE_PROFILE, audit_got(auditor, "ok"),
			              "a value, which device type 0x%02X requires",
			              row->device_type);
		} else if (row->is_settable && audit_got(auditor, "ok")) {
			const struct value present = auditor->reply.data;

			audit_set(auditor, row->path, &present);
			audit_require(auditor, RULE_PROFILE, !audit_got(auditor, "08 0E 14"),
			              "a settable attribute, which device type 0x%02X requires",
			              row->device_type);
		}
	}
	if (!is_known)
		audit_skip(auditor, RULE_PROFILE, "the objects of this device type are not known");
}

void audit_identity(struct auditor *auditor)
{
	double status = 0;

	for (size_t i = 0; i < CIP_COUNT(fields); i++)
		check_field(auditor, &fields[i]);
	audit_get_number(auditor, of_identity(STATUS), CIP_WORD, &status);
	if (audit_expect(auditor, RULE_IDENTITY, "ok"))
		audit_require(auditor, RULE_RESERVED_BITS, !((unsigned)status & RESERVED_STATUS),
		              "0 in bits 1, 3 and 12 to 15");
	check_profile(auditor, false);
}

void audit_write_profile(struct auditor *auditor)
{
	check_profile(auditor, true);
}
