#include "devicenet-master/replay/rules.h"

#include "cip/codes.h"
#include "devicenet-master/data/epath.h"
#include "devicenet-master/decode/labels.h"

#define GET_ATTRIBUTE_LIST 0x03
#define GET_MEMBER 0x18
#define ATTRIBUTE_BAUD_RATE 2
#define ATTRIBUTE_WATCHDOG_ACTION 12
#define ATTRIBUTE_ACK_TIMER 1
#define ATTRIBUTE_RETRY_LIMIT 2
#define ATTRIBUTE_OBJECT_LIST 1
#define ATTRIBUTE_DATA_SIZE 6

#define PRODUCT_BYTES 8 /* the vendor, the type, the product and the revision */
#define LIVE_BYTES 6    /* behind them: the status and the serial number */

/* The attributes of a class's instances, from `first_instance` up. */
struct attribute_set {
	uint16_t class_id, first_instance;
	uint32_t attributes;
};

#define BIT(attribute) (UINT32_C(1) << (attribute))
#define PRODUCT \
	(BIT(ATTRIBUTE_VENDOR_ID) | BIT(ATTRIBUTE_DEVICE_TYPE) | BIT(ATTRIBUTE_PRODUCT_CODE))
#define PATHS (BIT(ATTRIBUTE_PRODUCED_PATH) | BIT(ATTRIBUTE_CONSUMED_PATH))

static const struct attribute_set setup[] = {
	{ CIP_CLASS_CONNECTION, 1,
	  BIT(ATTRIBUTE_EPR) | BIT(ATTRIBUTE_WATCHDOG_ACTION) | BIT(ATTRIBUTE_INHIBIT_TIME) |
	          PATHS },
	{ CIP_CLASS_ACK_HANDLER, 1, BIT(ATTRIBUTE_ACK_TIMER) | BIT(ATTRIBUTE_RETRY_LIMIT) },
	{ 0 },
};

static const struct attribute_set address[] = {
	{ CIP_CLASS_DEVICENET, 1, BIT(ATTRIBUTE_MAC_ID) | BIT(ATTRIBUTE_BAUD_RATE) },
	{ 0 },
};

static const struct attribute_set product[] = { { CIP_CLASS_IDENTITY, 1, PRODUCT }, { 0 } };
static const struct attribute_set paths[] = { { CIP_CLASS_CONNECTION, 1, PATHS }, { 0 } };

/* The sizes of the explicit connection are only those of the node's buffers. */
static const struct attribute_set fixed[] = {
	{ CIP_CLASS_IDENTITY, 1, PRODUCT | BIT(ATTRIBUTE_REVISION) | BIT(ATTRIBUTE_PRODUCT_NAME) },
	{ CIP_CLASS_CONNECTION, DN_INSTANCE_POLL,
	  BIT(ATTRIBUTE_PRODUCED_SIZE) | BIT(ATTRIBUTE_CONSUMED_SIZE) },
	{ CIP_CLASS_ASSEMBLY, 1, BIT(ATTRIBUTE_ASSEMBLY_SIZE) },
	{ CIP_CLASS_PARAMETER, 1, BIT(ATTRIBUTE_DATA_SIZE) },
	{ 0 },
};

static const struct attribute_set lists[] = {
	{ CIP_CLASS_MESSAGE_ROUTER, 1, BIT(ATTRIBUTE_OBJECT_LIST) }, { 0 }
};

static bool has(const struct attribute_set *set, struct attribute_path path)
{
	for (; set->class_id; set++)
		if (set->class_id == path.class_id && path.instance >= set->first_instance &&
		    path.attribute < 32 && set->attributes & BIT(path.attribute))
			return true;
	return false;
}

enum request_effect rules_effect(const struct master_request *request)
{
	const struct attribute_path path = transaction_path(request);

	if (master_is_allocation(request))
		return EFFECT_ALLOCATION;
	switch (request->service) {
	case CIP_GET_ATTRIBUTE_SINGLE:
	case CIP_GET_ATTRIBUTES_ALL:
	case GET_ATTRIBUTE_LIST:
	case GET_MEMBER:
		return EFFECT_READ;
	case CIP_GET_ENUM_STRING:
		return path.class_id == CIP_CLASS_PARAMETER ? EFFECT_READ : EFFECT_WRITE;
	case CIP_SET_ATTRIBUTE_SINGLE:
		if (has(setup, path) && path.instance <= DN_INSTANCE_CHANGE)
			return EFFECT_SETUP;
		return has(address, path) ? EFFECT_ADDRESS : EFFECT_WRITE;
	default:
		return EFFECT_WRITE;
	}
}

static bool gets_whole_identity(const struct master_request *request)
{
	return request->service == CIP_GET_ATTRIBUTES_ALL &&
	       request->class_id == CIP_CLASS_IDENTITY && request->instance > 0;
}

bool rules_names_product(const struct master_request *request)
{
	return gets_whole_identity(request) || (request->service == CIP_GET_ATTRIBUTE_SINGLE &&
	                                        has(product, transaction_path(request)));
}

static bool is_text(const struct sheet *sheet, struct attribute_path path, const struct value *data)
{
	const uint8_t type = labels_format(sheet, path).type;

	if (!value_fits(CIP_SHORT_STRING, data) || type != CIP_BYTES)
		return type == CIP_SHORT_STRING && value_fits(type, data);
	for (size_t i = 1; i < data->size; i++)
		if (data->bytes[i] < ' ' || data->bytes[i] > '~')
			return false;
	/* A number has at most four bytes. */
	return data->size > sizeof(uint32_t);
}

static void write_whole_identity(struct cip_writer *essence, const struct value *data)
{
	struct cip_reader reader = { .next = data->bytes, .left = data->size };
	const uint8_t *numbers = cip_read_bytes(&reader, PRODUCT_BYTES);
	const uint8_t *name;
	uint8_t length;

	cip_read_bytes(&reader, LIVE_BYTES);
	length = cip_read_u8(&reader);
	name = cip_read_bytes(&reader, length);
	if (numbers)
		cip_write_bytes(essence, numbers, PRODUCT_BYTES);
	if (!reader.overrun)
		cip_write_bytes(essence, name, length);
}

static void write_success(struct cip_writer *essence, const struct sheet *sheet,
                          const struct master_request *request, const struct value *data)
{
	const struct attribute_path path = transaction_path(request);
	const bool is_get = request->service == CIP_GET_ATTRIBUTE_SINGLE;
	struct attribute_path target;

	if (master_is_allocation(request) || (is_get && has(fixed, path))) {
		cip_write_bytes(essence, data->bytes, data->size);
	} else if (gets_whole_identity(request)) {
		write_whole_identity(essence, data);
	} else if (is_get && has(paths, path)) {
		/* One assembly has several forms of path. */
		const struct value plain =
			epath_decode_io(data, &target) ? epath_encode(target) : *data;

		cip_write_bytes(essence, plain.bytes, plain.size);
	} else if (!is_get || !(has(lists, path) || is_text(sheet, path, data))) {
		cip_write_u16(essence, (uint16_t)data->size);
	}
}

struct value rules_essence(const struct sheet *sheet, const struct master_request *request,
                           const struct master_reply *reply)
{
	struct value essence = { 0 };
	struct cip_writer writer = { .data = essence.bytes, .capacity = sizeof(essence.bytes) };

	cip_write_u8(&writer, (uint8_t)reply->outcome);
	if (reply->outcome == MASTER_OK) {
		write_success(&writer, sheet, request, &reply->data);
	} else if (reply->outcome == MASTER_ERROR) {
		cip_write_u8(&writer, reply->general);
		cip_write_u8(&writer, reply->additional);
	}
	essence.size = writer.size;
	return essence;
}
