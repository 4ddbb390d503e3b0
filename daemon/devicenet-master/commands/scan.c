#include "devicenet-master/commands/scan.h"

#include "common/message/log.h"
#include "devicenet-master/commands/command.h"
#include "devicenet-master/commands/json.h"

static void note_refusal(struct scan *scan, const struct client *client, uint8_t mac_id)
{
	struct identity *identity = &scan->identities[mac_id];

	scan->present |= NODE_BIT(mac_id);
	scan->owned |= client_refused_with(client, NODE_BIT(mac_id), CIP_OBJECT_STATE_CONFLICT);
	snprintf(identity->refusal, sizeof(identity->refusal), "%.*s",
	         (int)sizeof(identity->refusal) - 1, client_failure(client, mac_id).text);
}

/* Returns the nodes that are worth another round. */
static uint64_t scan_round(struct scan *scan, struct client *client, uint64_t nodes,
                           uint64_t probe_us)
{
	uint64_t connected, crowded, opened = 0;

	client->master.settings.probe_us = probe_us;
	connected = client_connect(client, nodes);
	client->master.settings.probe_us = 0;
	crowded = client_refused_with(client, nodes, CIP_RESOURCE_UNAVAILABLE);
	FOR_EACH_NODE (mac_id, nodes) {
		if (client_reply(client, mac_id)->outcome == MASTER_ERROR)
			note_refusal(scan, client, mac_id);
		if (master_uses_ucmm(&client->master.nodes[mac_id]))
			opened |= NODE_BIT(mac_id);
	}
	identity_read_any(client, connected, scan->identities);
	scan->present |= connected;
	scan->connected |= connected;
	scan->by_ucmm |= opened;
	/* A proxy may have fewer connections than nodes. */
	return crowded && client_release(client, opened, DN_CHOICE_EXPLICIT) ? crowded : 0;
}

void scan_run(struct scan *scan, struct client *client, uint64_t nodes, uint64_t probe_us)
{
	*scan = (struct scan){ 0 };
	for (; nodes; probe_us = 0)
		nodes = scan_round(scan, client, nodes, probe_us);
}

static bool has(const struct identity *identity, unsigned attribute)
{
	return identity->given & 1U << attribute;
}

static void print_cell(FILE *out, int width, bool is_known, struct phrase text)
{
	fprintf(out, "%*s  ", width, is_known ? text.text : "-");
}

static void print_row(FILE *out, const struct identity *identity)
{
	const struct sheet_identity *product = &identity->product;
	char name[4 * CIP_MAX_DATA + 1];

	print_cell(out, 6, has(identity, ATTRIBUTE_VENDOR_ID), phrase_of("%u", product->vendor_id));
	print_cell(out, 4, has(identity, ATTRIBUTE_DEVICE_TYPE),
	           phrase_of("%u", product->device_type));
	print_cell(out, 7, has(identity, ATTRIBUTE_PRODUCT_CODE),
	           phrase_of("%u", product->product_code));
	print_cell(out, 8, has(identity, ATTRIBUTE_REVISION),
	           phrase_of("%u.%u", product->major_revision, product->minor_revision));
	print_cell(out, -10, has(identity, ATTRIBUTE_SERIAL_NUMBER),
	           phrase_of("0x%08X", identity->serial_number));
	fputs(has(identity, ATTRIBUTE_PRODUCT_NAME)
	              ? log_escape(name, sizeof(name), identity->name, identity->name_size)
	              : "-",
	      out);
	if (identity->refusal[0])
		fprintf(out, "  (%s)", identity->refusal);
}

void scan_print(const struct scan *scan, FILE *out)
{
	if (scan->present)
		fputs("MAC  VENDOR  TYPE  PRODUCT  REVISION  SERIAL      NAME\n", out);
	FOR_EACH_NODE (mac_id, scan->present) {
		const struct identity *identity = &scan->identities[mac_id];

		fprintf(out, "%3u  ", mac_id);
		if (identity->given)
			print_row(out, identity);
		else
			fprintf(out, "(%s)",
			        scan->owned & NODE_BIT(mac_id) ? "owned by another master"
			                                       : identity->refusal);
		fputc('\n', out);
	}
}

static json_t *number_of(const struct identity *identity, unsigned attribute, uint32_t number)
{
	return has(identity, attribute) ? json_integer(number) : json_null();
}

static json_t *record_of(const struct scan *scan, uint8_t mac_id)
{
	const struct identity *identity = &scan->identities[mac_id];
	const struct sheet_identity *product = &identity->product;
	const char *way = scan->by_ucmm & NODE_BIT(mac_id) ? "ucmm" : "group2";

	return json_pack(
		"{si so so so so so so so? ss? ss?}", "mac_id", mac_id, "vendor_id",
		number_of(identity, ATTRIBUTE_VENDOR_ID, product->vendor_id), "device_type",
		number_of(identity, ATTRIBUTE_DEVICE_TYPE, product->device_type), "product_code",
		number_of(identity, ATTRIBUTE_PRODUCT_CODE, product->product_code),
		"major_revision", number_of(identity, ATTRIBUTE_REVISION, product->major_revision),
		"minor_revision", number_of(identity, ATTRIBUTE_REVISION, product->minor_revision),
		"serial_number",
		number_of(identity, ATTRIBUTE_SERIAL_NUMBER, identity->serial_number),
		"product_name",
		has(identity, ATTRIBUTE_PRODUCT_NAME)
			? json_of_text(identity->name, identity->name_size)
			: NULL,
		"connection", scan->connected & NODE_BIT(mac_id) ? way : NULL, "error",
		identity->refusal[0] ? identity->refusal : NULL);
}

void scan_print_json(const struct scan *scan, FILE *out)
{
	json_t *nodes = json_array();

	FOR_EACH_NODE (mac_id, scan->present)
		json_array_append_new(nodes, record_of(scan, mac_id));
	json_print(json_pack("{so}", "nodes", nodes), out);
}

enum exit_status command_scan(struct invocation *invocation)
{
	const struct options *options = &invocation->options;
	struct words *words = &invocation->operands;
	uint64_t nodes = UINT64_MAX;
	enum exit_status status;
	struct scan scan;

	if ((words_peek(words) && !words_nodes(words, &nodes)) || !words_end(words))
		return STATUS_BAD_INPUT;
	status = invocation_connect(invocation);
	if (status != STATUS_SUCCESS)
		return status;
	scan_run(&scan, invocation->client, nodes & ~NODE_BIT(options->settings.mac_id),
	         options->timeout_given ? 0 : SCAN_PROBE_US);
	if (invocation->client->halt)
		return STATUS_FAILURE;
	(options->json ? scan_print_json : scan_print)(&scan, stdout);
	if (scan.present)
		return STATUS_SUCCESS;
	problem_set(&invocation->problem, "no node answers");
	return STATUS_FAILURE;
}
