#include "devicenetd/offline/summary.h"

#include "cip/assembly.h"
#include "cip/attribute.h"
#include "common/message/log.h"
#include "common/message/utf8.h"
#include "devicenetd/indication/report.h"
#include "devicenetd/offline/attributes.h"
#include "devicenetd/offline/layout.h"
#include "devicenetd/offline/lines.h"
#include "devicenetd/offline/preview.h"

#include <limits.h>
#include <string.h>

static void print_escaped(FILE *out, const char *text)
{
	char escaped[4 * MODBUS_CONFIG_TEXT_SIZE + 1];

	fputs(log_escape(escaped, sizeof(escaped), text, strlen(text)), out);
}

static void print_identity(FILE *out, const struct cip_identity *identity)
{
	fprintf(out, LABEL "vendor %u, type %u, product %u, revision %u.%u\n", "identity",
	        identity->vendor_id, identity->device_type, identity->product_code,
	        identity->major_revision, identity->minor_revision);
	fprintf(out, LABEL "serial 0x%08X, \"", "", (unsigned)identity->serial_number);
	for (const char *latin1 = identity->product_name; *latin1 != '\0'; latin1++) {
		char utf8[UTF8_LONGEST];

		fwrite(utf8, 1, utf8_encode((uint8_t)*latin1, utf8), out);
	}
	fputs("\"\n", out);
}

static void print_assembly(FILE *out, const struct cip_device *device, uint16_t instance)
{
	const struct cip_assembly *assembly = cip_find_assembly(device, instance);

	fprintf(out, LABEL "%u byte%s %s the scanner, assembly %u (",
	        assembly->is_output ? "output" : "input", assembly->size,
	        assembly->size == 1 ? "" : "s", assembly->is_output ? "from" : "to", instance);
	print_escaped(out, assembly->name);
	fputs(")\n", out);
}

static void print_connections(FILE *out, unsigned io_types)
{
	fprintf(out, LABEL "explicit", "connections");
	for (size_t i = 0; config_io_names[i]; i++)
		if (io_types & config_io_types[i])
			fprintf(out, ", %s", config_io_names[i]);
	fputc('\n', out);
}

static void print_lacking(FILE *out, const struct cip_call *call)
{
	const struct cip_object *object = call->object;
	int column = 0;

	for (size_t i = 0; i < object->attribute_count; i++) {
		if (cip_attribute_access(call, &object->attributes[i]) != CIP_ABSENT)
			continue;
		if (column == 0) {
			column = fprintf(out, LABEL "0x%02X/%u (%s):", "not served",
			                 object->class_id, object->instance, object->name);
		} else if (column + (int)sizeof(" 255") > WIDTH) {
			column = fprintf(out, "\n%*s", INDENT + 1, "") - 1;
		}
		column += fprintf(out, " %u", object->attributes[i].id);
	}
	if (column > 0)
		fputc('\n', out);
}

/* Breaks the lines between words. */
static void print_wrapped(FILE *out, const char *text)
{
	size_t column = INDENT;

	while (*(text += strspn(text, " ")) != '\0') {
		const size_t length = strcspn(text, " ");
		char word[4 * DESCRIPTION_LONGEST_SENTENCE + 1];

		log_escape(word, sizeof(word), text, length);
		if (column > INDENT && column + 1 + strlen(word) > WIDTH) {
			fprintf(out, "\n%*s", INDENT, "");
			column = INDENT;
		}
		column += (size_t)fprintf(out, "%s%s", column > INDENT ? " " : "", word);
		text += length;
	}
	fputc('\n', out);
}

static void print_unconfirmed(FILE *out, const struct description *description)
{
	for (size_t i = 0; description && i < description->unconfirmed_count; i++) {
		fprintf(out, LABEL, "unconfirmed");
		print_wrapped(out, description->unconfirmed[i]);
	}
}

static bool print_node(FILE *out, const struct node_config *node)
{
	const struct cip_device *device = &node->profile->device;
	char backend[MODBUS_CONFIG_TEXT_SIZE];
	struct preview preview;

	if (!preview_open(&preview, node))
		return false;
	fprintf(out, "\n%s: MAC ID %u, %s\n", node->name, node->node.mac_id, node->profile->name);
	print_identity(out, &node->node.identity);
	print_assembly(out, device, node->node.input_assembly);
	print_assembly(out, device, node->node.output_assembly);
	print_connections(out, node->node.io_types);
	fprintf(out, LABEL, "starter");
	print_escaped(out, config_describe_backend(node, backend));
	fputc('\n', out);
	for (size_t i = 0; i < device->object_count; i++) {
		const struct cip_call call =
			cip_device_call(&preview.server, &preview.server.device->objects[i], 0);

		if (!call.object->exists || call.object->exists(&call))
			print_lacking(out, &call);
	}
	attributes_print(out, preview.node->binding.overlay);
	print_unconfirmed(out, node->description);
	fflush(out);
	report_profile(preview.node, UINT_MAX);
	preview_close(&preview);
	if (node->backend != BACKEND_SIM)
		modbus_config_warn(&node->modbus, node->name);
	return true;
}

bool summary_print(FILE *out, const struct config *config)
{
	print_escaped(out, config->interface);
	if (config->baud_is_auto)
		fputs(" at the bit rate that it hears (auto-baud)", out);
	else
		fprintf(out, " at %u bit/s", config_bit_rate(config->baud));
	fprintf(out, ", %zu node%s\n", config->node_count, config->node_count == 1 ? "" : "s");
	for (size_t i = 0; i < config->node_count; i++)
		if (!print_node(out, &config->nodes[i]))
			return false;
	return lines_print(out, config);
}
