#include "devicenet-master/commands/identity.h"

#include <string.h>

#include "cip/codes.h"
#include "common/message/log.h"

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

uint64_t identity_read(struct client *client, uint64_t nodes,
                       struct identity identities[MASTER_NODES])
{
	static const uint8_t attributes[] = {
		ATTRIBUTE_VENDOR_ID, ATTRIBUTE_DEVICE_TYPE,   ATTRIBUTE_PRODUCT_CODE,
		ATTRIBUTE_REVISION,  ATTRIBUTE_SERIAL_NUMBER, ATTRIBUTE_PRODUCT_NAME,
	};

	for (size_t i = 0; i < sizeof(attributes); i++) {
		nodes = client_get(client, nodes,
		                   (struct attribute_path){ CIP_CLASS_IDENTITY, 1, attributes[i] });
		FOR_EACH_NODE (mac_id, nodes)
			store(&identities[mac_id], attributes[i],
			      &client_reply(client, mac_id)->data);
	}
	return nodes;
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

static void print_row(FILE *out, uint8_t mac_id, const struct identity *identity)
{
	const struct sheet_identity *product = &identity->product;
	char name[4 * CIP_MAX_DATA + 1];

	fprintf(out, "%3u  %6u  %4u  %7u  %8s  0x%08X  %s\n", mac_id, product->vendor_id,
	        product->device_type, product->product_code,
	        phrase_of("%u.%u", product->major_revision, product->minor_revision).text,
	        identity->serial_number,
	        log_escape(name, sizeof(name), identity->name, identity->name_size));
}

bool identity_scan(struct client *client, uint64_t nodes, uint64_t probe_us, FILE *out)
{
	const uint64_t timeout_us = client->master.settings.timeout_us;
	struct identity identities[MASTER_NODES];
	uint64_t present, known;

	client->master.settings.timeout_us = probe_us;
	present = client_connect(client, nodes);
	client->master.settings.timeout_us = timeout_us;
	known = identity_read(client, present, identities);
	FOR_EACH_NODE (mac_id, nodes)
		if (client_reply(client, mac_id)->outcome == MASTER_ERROR)
			present |= NODE_BIT(mac_id);
	if (client->halt || !present)
		return false;
	fputs("MAC  VENDOR  TYPE  PRODUCT  REVISION  SERIAL      NAME\n", out);
	FOR_EACH_NODE (mac_id, present) {
		if (known & NODE_BIT(mac_id))
			print_row(out, mac_id, &identities[mac_id]);
		else if (client_got_error(client, mac_id, CIP_OBJECT_STATE_CONFLICT))
			fprintf(out, "%3u  (owned by another master)\n", mac_id);
		else
			fprintf(out, "%3u  (%s)\n", mac_id, client_failure(client, mac_id).text);
	}
	return true;
}
