#include "devicenet-master/commands/verify.h"

#include <string.h>

#include "cip/codes.h"

struct verifier {
	struct client *client;
	uint8_t mac_id;
	const struct master_reply *reply;
	const struct sheet *sheet;
	FILE *out;
	bool write;
	struct phrase subject;
	size_t differences;
};

static bool is_gone(const struct verifier *verifier)
{
	return verifier->client->halt || verifier->reply->outcome == MASTER_NO_ANSWER;
}

static void differ(struct verifier *verifier, struct phrase wanted, struct phrase got)
{
	verifier->differences++;
	if (!verifier->client->halt)
		fprintf(verifier->out, "%s: wanted %s, got %s\n", verifier->subject.text,
		        wanted.text, got.text);
}

static struct phrase failure(const struct verifier *verifier)
{
	return client_failure(verifier->client, verifier->mac_id);
}

static bool get(struct verifier *verifier, struct attribute_path path)
{
	return client_get(verifier->client, NODE_BIT(verifier->mac_id), path);
}

static bool get_number(struct verifier *verifier, struct attribute_path path, uint8_t type,
                       double *raw)
{
	return get(verifier, path) && value_number(type, &verifier->reply->data, raw);
}

static bool set(struct verifier *verifier, struct attribute_path path, const struct value *value)
{
	return client_set(verifier->client, NODE_BIT(verifier->mac_id), path, value);
}

static void compare_size(struct verifier *verifier, const char *what, size_t wanted, size_t got)
{
	if (wanted != got)
		differ(verifier, phrase_of("%s of %zu", what, wanted), phrase_of("%zu", got));
}

/* False if the node is another product, which the rest of the EDS does not describe. */
static bool verify_identity(struct verifier *verifier, const struct identity *identity)
{
	const struct sheet *sheet = verifier->sheet;
	const bool same = identity_same_product(&sheet->identity, &identity->product);
	const struct phrase wanted =
		phrase_quoted(sheet->product_name, strlen(sheet->product_name));
	const struct phrase got = phrase_quoted(identity->name, identity->name_size);

	verifier->subject = phrase_of("identity");
	if (!same)
		differ(verifier, identity_text(&sheet->identity),
		       identity_text(&identity->product));
	compare_size(verifier, "a minor revision", sheet->identity.minor_revision,
	             identity->product.minor_revision);
	if (!sheet_has_product_name(sheet, identity->name, identity->name_size))
		differ(verifier, wanted, got);
	return same;
}

static void verify_assembly(struct verifier *verifier, const struct sheet_assembly *assembly)
{
	struct attribute_path size_path = assembly->path;
	double size;

	verifier->subject = phrase_of("%s \"%s\"", assembly->keyword, assembly->name);
	size_path.attribute = ATTRIBUTE_ASSEMBLY_SIZE;
	if (size_path.class_id == CIP_CLASS_ASSEMBLY &&
	    get_number(verifier, size_path, CIP_UINT, &size))
		compare_size(verifier, "a size", assembly->size, (size_t)size);
	else if (get(verifier, assembly->path))
		compare_size(verifier, "a size", assembly->size, verifier->reply->data.size);
	else
		differ(verifier, phrase_of("a size of %u", assembly->size), failure(verifier));
}

static void verify_connection(struct verifier *verifier, const struct sheet_connection *connection)
{
	const struct io_plan plan = { .choice = connection->choice };
	const uint8_t mac_id = verifier->mac_id;
	struct io_sizes sizes;

	verifier->subject = phrase_of("%s connection", connection->name);
	if (client_owners_choice(verifier->client, mac_id)) {
		fprintf(verifier->out, "%s: not compared, because another master owns the node\n",
		        verifier->subject.text);
	} else if (!client_prepare_io(verifier->client, NODE_BIT(mac_id), &plan, &sizes)) {
		differ(verifier, phrase_of("its sizes"), failure(verifier));
	} else {
		/* An answer to a strobe is one frame, whatever assembly the EDS names for it. */
		const bool is_cut = connection->choice == DN_CHOICE_STROBE && connection->input &&
		                    connection->input->size > DN_FRAME_DATA &&
		                    sizes.input[mac_id] == DN_FRAME_DATA;

		if (connection->input && !is_cut)
			compare_size(verifier, "an input size", connection->input->size,
			             sizes.input[mac_id]);
		if (connection->output && connection->choice != DN_CHOICE_STROBE)
			compare_size(verifier, "an output size", connection->output->size,
			             sizes.output[mac_id]);
	}
	client_release(verifier->client, NODE_BIT(mac_id), connection->choice);
}

static void compare_limit(struct verifier *verifier, const struct sheet_parameter *parameter,
                          uint8_t attribute, double wanted)
{
	const struct attribute_path path = { CIP_CLASS_PARAMETER, parameter->number, attribute };
	const struct value_format *format = &parameter->format;
	double raw;

	if (get_number(verifier, path, format->type, &raw) && raw == wanted)
		return;
	differ(verifier,
	       phrase_of("a %s of %s", attribute == ATTRIBUTE_MINIMUM ? "minimum" : "maximum",
	                 value_number_text(format, wanted).text),
	       verifier->reply->outcome == MASTER_OK ? value_text(format, &verifier->reply->data)
	                                             : failure(verifier));
}

/* The Parameter object tells access and limits without a write. */
static void verify_description(struct verifier *verifier, const struct sheet_parameter *parameter)
{
	const struct attribute_path path = { CIP_CLASS_PARAMETER, parameter->number,
		                             ATTRIBUTE_DESCRIPTOR };
	const bool writable = sheet_is_writable(parameter);
	double descriptor;

	if (!get_number(verifier, path, CIP_WORD, &descriptor)) {
		if (verifier->reply->outcome != MASTER_UNADDRESSABLE)
			differ(verifier, phrase_of("its descriptor"), failure(verifier));
		return;
	}
	if (writable != !((unsigned)descriptor & CIP_DESCRIPTOR_READ_ONLY))
		differ(verifier, phrase_of(writable ? "writable" : "read-only"),
		       phrase_of(writable ? "read-only" : "writable"));
	if (verifier->sheet->has_full_parameter_objects && value_width(parameter->format.type)) {
		compare_limit(verifier, parameter, ATTRIBUTE_MINIMUM, parameter->limits.min);
		compare_limit(verifier, parameter, ATTRIBUTE_MAXIMUM, parameter->limits.max);
	}
}

static void probe(struct verifier *verifier, const struct sheet_parameter *parameter, double limit)
{
	const uint8_t type = parameter->format.type;
	const struct value_range range = value_type_range(type);
	struct value value;
	bool allowed;

	if (is_gone(verifier) || limit < range.min || limit > range.max)
		return;
	if (type == CIP_SHORT_STRING) {
		value = (struct value){ .size = (size_t)limit + 1, .bytes = { (uint8_t)limit } };
		memset(value.bytes + 1, 'x', value.size - 1);
	} else {
		value = value_of_number(type, limit);
	}
	allowed = sheet_allows(parameter, &value);
	if (set(verifier, parameter->path, &value) != allowed || is_gone(verifier))
		differ(verifier,
		       phrase_of("%s %s", value_text(&parameter->format, &value).text,
		                 allowed ? "accepted" : "refused"),
		       failure(verifier));
}

static void put_back(struct verifier *verifier, const struct sheet_parameter *parameter,
                     const struct value *value)
{
	const enum client_halt before = client_begin_tidying(verifier->client);

	if (!set(verifier, parameter->path, value) || !get(verifier, parameter->path) ||
	    !value_equal(&verifier->reply->data, value)) {
		fprintf(verifier->out, "%s: COULD NOT BE PUT BACK; set it to %s\n",
		        verifier->subject.text, value_text(&parameter->format, value).text);
		verifier->differences++;
		verifier->write = false;
	}
	client_end_tidying(verifier->client, before);
}

static void verify_by_writing(struct verifier *verifier, const struct sheet_parameter *parameter,
                              const struct value *present)
{
	const struct value_range limits = parameter->limits;
	const uint8_t type = parameter->format.type;

	/*
	 * Write the present value first. If the node refuses that, we could not undo another write.
	 */
	if (!sheet_is_writable(parameter)) {
		set(verifier, parameter->path, present);
		/* An object with nothing to set has no Set service at all. */
		if (!client_got_error(verifier->client, verifier->mac_id,
		                      CIP_ATTRIBUTE_NOT_SETTABLE) &&
		    !client_got_error(verifier->client, verifier->mac_id,
		                      CIP_SERVICE_NOT_SUPPORTED))
			differ(verifier, phrase_of("a write refused as not settable"),
			       failure(verifier));
	} else if (!set(verifier, parameter->path, present)) {
		differ(verifier, phrase_of("its present value accepted"), failure(verifier));
	} else if (type != CIP_BYTES) {
		probe(verifier, parameter, limits.min);
		probe(verifier, parameter, limits.max);
		probe(verifier, parameter, limits.min - 1);
		probe(verifier, parameter, limits.max + 1);
		put_back(verifier, parameter, present);
	}
}

static void verify_parameter(struct verifier *verifier, const struct sheet_parameter *parameter)
{
	const uint8_t type = parameter->format.type;
	const bool monitor = parameter->descriptor & CIP_DESCRIPTOR_MONITOR;
	struct value present;
	bool allowed;

	verifier->subject = phrase_of("Param%u \"%s\"", parameter->number, parameter->name);
	if (!get(verifier, parameter->path)) {
		differ(verifier, phrase_of("a value"), failure(verifier));
		return;
	}
	present = verifier->reply->data;
	if (!value_fits(type, &present)) {
		differ(verifier, phrase_of("a value of type %s", value_type_name(type)),
		       phrase_hex(present.bytes, present.size));
		return;
	}
	if (type != CIP_SHORT_STRING)
		compare_size(verifier, "a size", parameter->size, present.size);
	allowed = sheet_allows(parameter, &present);
	/*
	 * A counter that can only be cleared has limits for the write, so it may read outside them.
	 */
	if (!allowed && !(monitor && sheet_is_writable(parameter)))
		differ(verifier, sheet_allowed_text(parameter),
		       value_text(&parameter->format, &present));
	if (verifier->sheet->has_parameter_objects)
		verify_description(verifier, parameter);
	if (verifier->write && !sheet_is_command(parameter) && allowed && !is_gone(verifier))
		verify_by_writing(verifier, parameter, &present);
}

/*
 * A node without a Control Supervisor is not a starter. After any other failure, assume that the
 * motor may be running.
 */
static bool may_be_running(struct verifier *verifier, uint8_t attribute)
{
	const struct attribute_path path = { CIP_CLASS_CONTROL_SUPERVISOR, 1, attribute };
	double running;

	if (get_number(verifier, path, CIP_BOOL, &running))
		return running > 0;
	return !client_lacks(verifier->client, verifier->mac_id);
}

static void verify_parameters(struct verifier *verifier)
{
	const struct sheet *sheet = verifier->sheet;

	for (size_t i = 0; i < sheet->parameter_count && !is_gone(verifier); i++) {
		if (verifier->write && (may_be_running(verifier, ATTRIBUTE_RUNNING) ||
		                        may_be_running(verifier, ATTRIBUTE_RUNNING_REVERSE))) {
			verifier->subject = phrase_of("--write");
			differ(verifier, phrase_of("a stopped motor"),
			       phrase_of("one that may be running; only reading from here on"));
			verifier->write = false;
		}
		verify_parameter(verifier, &sheet->parameters[i]);
	}
}

bool verify_node(struct client *client, uint8_t mac_id, const struct identity *identity,
                 const struct sheet *sheet, bool write, FILE *out)
{
	struct verifier verifier = { client, mac_id, client_reply(client, mac_id),
		                     sheet,  out,    .write = write };
	size_t assemblies = 0, connections = 0;

	if (!verify_identity(&verifier, identity)) {
		fprintf(out, "node %u: the EDS is for another product\n", mac_id);
		return false;
	}
	/* Its master could start the motor with a test value in force. */
	if (write && client_owners_choice(client, mac_id)) {
		fprintf(out, "node %u: another master owns it, so --write is refused\n", mac_id);
		return false;
	}
	for (size_t i = 0; i < sheet->assembly_count && !is_gone(&verifier); i++) {
		assemblies += sheet->assemblies[i].has_path;
		if (sheet->assemblies[i].has_path)
			verify_assembly(&verifier, &sheet->assemblies[i]);
	}
	for (size_t i = 0; i < SHEET_CONNECTION_TYPES && !is_gone(&verifier); i++) {
		connections += sheet->connections[i].choice != 0;
		if (sheet->connections[i].choice)
			verify_connection(&verifier, &sheet->connections[i]);
	}
	verify_parameters(&verifier);
	if (is_gone(&verifier)) {
		fprintf(out, "node %u: verifying did not finish\n", mac_id);
		return false;
	}
	fprintf(out, "node %u: %zu difference%s; checked the identity, %zu assemblies, ", mac_id,
	        verifier.differences, verifier.differences == 1 ? "" : "s", assemblies);
	fprintf(out, "%zu connection types and %zu parameters\n", connections,
	        sheet->parameter_count);
	if (!write && !sheet->has_full_parameter_objects && sheet->parameter_count > 0)
		fputs("The node does not describe its limits; only --write can test them.\n", out);
	return verifier.differences == 0;
}
