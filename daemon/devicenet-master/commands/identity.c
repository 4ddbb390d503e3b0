#include "devicenet-master/commands/identity.h"

#include <string.h>

#include "cip/codes.h"

static void store(struct identity *identity, uint8_t attribute, const struct value *value)
{
	struct cip_reader reader = { .next = value->bytes, .left = value->size };

	switch (attribute) {
	case ATTRIBUTE_VENDOR_ID:
		identity->product.vendor_id = cip_read_u16(&reader);
		break;
	case ATTRIBUTE_DEVICE_TYPE:
		identity->product.device_type = cip_read_u16(&reader);
		break;
	case ATTRIBUTE_PRODUCT_CODE:
		identity->product.product_code = cip_read_u16(&reader);
		break;
	case ATTRIBUTE_REVISION:
		identity->product.major_revision = cip_read_u8(&reader);
		identity->product.minor_revision = cip_read_u8(&reader);
		break;
	case ATTRIBUTE_SERIAL_NUMBER:
		identity->serial_number = cip_read_uint(&reader, 4);
		break;
	default:
		identity->name_size = cip_read_u8(&reader);
		if (identity->name_size > reader.left)
			identity->name_size = (uint8_t)reader.left;
		memcpy(identity->name, reader.next, identity->name_size);
	}
}

/* Returns the nodes that are still there, and that gave each attribute in `needed`. */
static uint64_t read_attributes(struct client *client, uint64_t nodes, unsigned needed,
                                struct identity identities[MASTER_NODES])
{
	static const uint8_t attributes[] = {
		ATTRIBUTE_VENDOR_ID, ATTRIBUTE_DEVICE_TYPE,   ATTRIBUTE_PRODUCT_CODE,
		ATTRIBUTE_REVISION,  ATTRIBUTE_SERIAL_NUMBER, ATTRIBUTE_PRODUCT_NAME,
	};

	FOR_EACH_NODE (mac_id, nodes)
		identities[mac_id] = (struct identity){ 0 };
	for (size_t i = 0; i < sizeof(attributes); i++) {
		const struct attribute_path path = { CIP_CLASS_IDENTITY, 1, attributes[i] };
		uint64_t given;

		nodes = client_connect(client, nodes);
		given = client_get(client, nodes, path);
		FOR_EACH_NODE (mac_id, nodes) {
			struct identity *identity = &identities[mac_id];

			if (given & NODE_BIT(mac_id)) {
				store(identity, attributes[i], &client_reply(client, mac_id)->data);
				identity->given |= 1U << attributes[i];
			} else if (!identity->refusal[0]) {
				snprintf(identity->refusal, sizeof(identity->refusal), "%.*s",
				         (int)sizeof(identity->refusal) - 1,
				         client_failure(client, mac_id).text);
			}
		}
		if (needed & 1U << attributes[i])
			nodes = given;
	}
	return client->halt ? 0 : nodes;
}

uint64_t identity_read(struct client *client, uint64_t nodes,
                       struct identity identities[MASTER_NODES])
{
	return read_attributes(client, nodes,
	                       1U << ATTRIBUTE_VENDOR_ID | 1U << ATTRIBUTE_DEVICE_TYPE |
	                               1U << ATTRIBUTE_PRODUCT_CODE | 1U << ATTRIBUTE_REVISION,
	                       identities);
}

uint64_t identity_read_any(struct client *client, uint64_t nodes,
                           struct identity identities[MASTER_NODES])
{
	return read_attributes(client, nodes, 0, identities);
}

bool identity_same_product(const struct sheet_identity *a, const struct sheet_identity *b)
{
	return a->vendor_id == b->vendor_id && a->device_type == b->device_type &&
	       a->product_code == b->product_code && a->major_revision == b->major_revision;
}

struct phrase identity_text(const struct sheet_identity *product)
{
	return phrase_of("vendor %u type %u product %u revision %u", product->vendor_id,
	                 product->device_type, product->product_code, product->major_revision);
}
