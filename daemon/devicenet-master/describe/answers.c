#include "devicenet-master/describe/answers.h"

#include <math.h>
#include <stdlib.h>

#include "cip/codes.h"
#include "common/profile/limits.h"
#include "devicenet-master/data/epath.h"

const uint8_t answers_choices[IO_TYPES] = { DN_CHOICE_POLL, DN_CHOICE_STROBE, DN_CHOICE_COS,
	                                    DN_CHOICE_CYCLIC };

static enum io_type change_type(const struct answers *answers)
{
	return answers->held & DN_CHOICE_CYCLIC ? IO_CYCLIC : IO_COS;
}

/* Instance 2 carries the outputs of change of state, if there is no poll. */
static enum io_type owner_of_outputs(const struct answers *answers)
{
	return answers->held & MASTER_CHANGE && !(answers->held & DN_CHOICE_POLL)
	               ? change_type(answers)
	               : IO_POLL;
}

static struct answered_assembly *assembly_at(struct answers *answers, uint16_t instance)
{
	return path_table_get(&answers->assemblies,
	                      (struct attribute_path){ CIP_CLASS_ASSEMBLY, instance, 0 },
	                      sizeof(struct answered_assembly));
}

static void size_assembly(struct answered_assembly *assembly, size_t size)
{
	if (assembly) {
		assembly->has_size = true;
		assembly->size = size;
	}
}

static void direct_assembly(struct answered_assembly *assembly, enum direction direction)
{
	if (assembly) {
		assembly->has_direction = true;
		assembly->direction = direction;
	}
}

static void take_size(struct answers *answers, enum io_type type, enum direction direction,
                      size_t size)
{
	struct answered_connection *connection = &answers->connections[type];

	if (connection->chosen[direction]) {
		size_assembly(assembly_at(answers, connection->chosen[direction]), size);
	} else {
		connection->data[direction].has_size = true;
		connection->data[direction].size = size;
	}
}

static void take_path(struct answers *answers, enum io_type type, enum direction direction,
                      const struct value *bytes, bool is_set)
{
	struct answered_connection *connection = &answers->connections[type];
	struct attribute_path path;

	if (!epath_decode_io(bytes, &path) || !epath_is_assembly(path)) {
		connection->data[direction].is_elsewhere |= bytes->size > 0;
		return;
	}
	direct_assembly(assembly_at(answers, path.instance), direction);
	if (is_set)
		connection->chosen[direction] = path.instance;
	else if (!connection->chosen[direction])
		connection->data[direction].instance = path.instance;
}

static void take_connection_attribute(struct answers *answers, struct attribute_path path,
                                      const struct value *value, bool is_set)
{
	const bool is_size = path.attribute == ATTRIBUTE_PRODUCED_SIZE ||
	                     path.attribute == ATTRIBUTE_CONSUMED_SIZE;
	const bool is_path = path.attribute == ATTRIBUTE_PRODUCED_PATH ||
	                     path.attribute == ATTRIBUTE_CONSUMED_PATH;
	const enum direction direction = path.attribute == ATTRIBUTE_CONSUMED_SIZE ||
	                                                 path.attribute == ATTRIBUTE_CONSUMED_PATH
	                                         ? OUTPUT
	                                         : INPUT;
	enum io_type type = path.instance == DN_INSTANCE_STROBE ? IO_STROBE : change_type(answers);
	double size;

	if (path.instance == DN_INSTANCE_POLL) {
		type = owner_of_outputs(answers);
		if (type != IO_POLL && direction == INPUT)
			return;
	} else if (path.instance < DN_INSTANCE_POLL || path.instance > DN_INSTANCE_CHANGE ||
	           direction == OUTPUT) {
		return;
	}
	if (is_path)
		take_path(answers, type, direction, value, is_set);
	/* A vendor's attribute may be there without the connection. */
	if (path.attribute == ATTRIBUTE_EPR || is_size)
		answers->connections[type].is_used = true;
	if (!is_size || is_set || value->size > 2 || !value_number(CIP_BYTES, value, &size))
		return;
	/* In a log that lacks the allocation, a poll without inputs is change of state's outputs.
	 */
	if (size > 0 || type != IO_POLL || direction == OUTPUT || answers->held & DN_CHOICE_POLL)
		take_size(answers, type, direction, (size_t)size);
}

static void take_assembly_attribute(struct answers *answers, struct attribute_path path,
                                    const struct value *value, bool is_set)
{
	double size;

	if (path.instance == 0)
		return;
	if (path.attribute == CIP_ASSEMBLY_DATA) {
		size_assembly(assembly_at(answers, path.instance), value->size);
		if (is_set)
			direct_assembly(assembly_at(answers, path.instance), OUTPUT);
	} else if (path.attribute == ATTRIBUTE_ASSEMBLY_SIZE &&
	           value_number(CIP_UINT, value, &size)) {
		size_assembly(assembly_at(answers, path.instance), (size_t)size);
	}
}

static void hold(struct answer *answer, const struct value *value)
{
	double number;

	if (!value_number(CIP_BYTES, value, &number))
		return;
	answer->held.min = answer->has_held ? fmin(answer->held.min, number) : number;
	answer->held.max = answer->has_held ? fmax(answer->held.max, number) : number;
	answer->has_held = true;
}

static void take_get(struct answer *answer, const struct master_reply *reply)
{
	if (reply->outcome == MASTER_ERROR)
		answer->get_error = (struct refusal){ reply->general, reply->additional };
	if (reply->outcome != MASTER_OK)
		return;
	hold(answer, &reply->data);
	if (answer->has_value)
		answer->varies |= !answer->is_written && !value_equal(&answer->value, &reply->data);
	else
		answer->value = reply->data;
	answer->has_value = true;
}

static void take_set(struct answer *answer, const struct value *value,
                     const struct master_reply *reply)
{
	if (reply->outcome != MASTER_ERROR) {
		answer->is_written = true;
		answer->written = *value;
		hold(answer, value);
		return;
	}
	answer->set_error = (struct refusal){ reply->general, reply->additional };
	if (!answer->is_written)
		answer->written = *value;
	if (reply->general == CIP_INVALID_ATTRIBUTE_VALUE &&
	    answer->refused_count < ANSWERS_MOST_REFUSED &&
	    value_number(CIP_BYTES, value, &answer->refused[answer->refused_count]))
		answer->refused_count++;
}

/* `written` is NULL for a Get. */
static void take_attribute(struct answers *answers, struct attribute_path path,
                           const struct value *written, const struct master_reply *reply)
{
	struct answer *answer = path_table_get(&answers->attributes, path, sizeof(*answer));
	const struct value *value = written ? written : &reply->data;

	if (answer && written)
		take_set(answer, written, reply);
	else if (answer)
		take_get(answer, reply);
	if (written ? reply->outcome == MASTER_ERROR : reply->outcome != MASTER_OK)
		return;
	if (path.class_id == CIP_CLASS_CONNECTION)
		take_connection_attribute(answers, path, value, written);
	else if (path.class_id == CIP_CLASS_ASSEMBLY)
		take_assembly_attribute(answers, path, value, written);
}

static void take_whole_identity(struct answers *answers, const struct value *all)
{
	static const uint8_t sizes[] = { 2, 2, 2, 2, 2, 4 };
	size_t offset = 0;

	for (uint8_t id = 1; id <= ATTRIBUTE_PRODUCT_NAME && offset < all->size; id++) {
		const size_t size = id <= sizeof(sizes) ? sizes[id - 1] : 1U + all->bytes[offset];
		struct master_reply part = { .outcome = MASTER_OK };

		if (offset + size > all->size)
			return;
		part.data = value_of_bytes(all->bytes + offset, size);
		take_attribute(answers, (struct attribute_path){ CIP_CLASS_IDENTITY, 1, id }, NULL,
		               &part);
		offset += size;
	}
}

static void take_allocation(struct answers *answers, const struct transaction *transaction)
{
	const uint8_t choice = transaction_path(&transaction->request).attribute;
	const struct master_reply *reply = &transaction->reply;
	const bool is_refused = reply->outcome == MASTER_ERROR;

	if (transaction->request.service == DN_RELEASE) {
		answers->held = (uint8_t)(answers->held & (is_refused ? UINT8_MAX : ~choice));
		return;
	}
	for (enum io_type type = 0; type < IO_TYPES; type++) {
		struct answered_connection *connection = &answers->connections[type];

		if (is_refused && reply->general == CIP_RESOURCE_UNAVAILABLE &&
		    (choice & (DN_IO_ALL | DN_CHOICE_MULTICAST)) == answers_choices[type])
			connection->is_refused = true;
		if (!is_refused && choice & answers_choices[type]) {
			connection->is_used = true;
			connection->chosen[INPUT] = connection->chosen[OUTPUT] = 0;
		}
	}
	if (is_refused)
		return;
	/* A new explicit connection means that the earlier connections have ended. */
	if (choice & DN_CHOICE_EXPLICIT)
		answers->held = 0;
	if (choice & MASTER_CHANGE)
		answers->held &= (uint8_t)~MASTER_CHANGE;
	answers->held |= choice;
	answers->uses_multicast |= (choice & DN_CHOICE_MULTICAST) != 0;
}

static void take_choice(struct answers *answers, const struct transaction *transaction)
{
	const struct master_request *request = &transaction->request;
	struct answered_choice *choice = answers->choices;
	size_t count = 0;

	if (request->instance > CUSTOM_FILE_MAX_PARAMETER)
		return;
	for (; choice; choice = choice->next) {
		if (choice->parameter == request->instance &&
		    (value_equal(&choice->value, &request->data) ||
		     ++count == CUSTOM_FILE_MAX_CHOICES))
			return;
	}
	choice = malloc(sizeof(*choice));
	if (!choice) {
		answers->attributes.overflowed = true;
		return;
	}
	*choice = (struct answered_choice){ request->instance, request->data,
		                            transaction->reply.data, answers->choices };
	answers->choices = choice;
}

static void take_service(struct answers *answers, uint8_t code, struct attribute_path path)
{
	for (size_t i = 0; i < answers->service_count; i++)
		if (answers->services[i].code == code &&
		    answers->services[i].path.class_id == path.class_id)
			return;
	if (answers->service_count < ANSWERS_MOST_SERVICES)
		answers->services[answers->service_count++] =
			(struct answered_service){ code, path };
}

static void take_request(struct answers *answers, const struct transaction *transaction)
{
	const struct master_request *request = &transaction->request;
	const struct attribute_path path = transaction_path(request);
	const struct value written = transaction_value(request);
	const bool succeeded = transaction->reply.outcome == MASTER_OK;
	const bool is_set = request->service == CIP_SET_ATTRIBUTE_SINGLE;

	if (succeeded) {
		answers->has_format = true;
		answers->format = transaction->format;
		answers->allocated_through_ucmm |=
			transaction->through_ucmm && master_is_allocation(request);
	}
	if (master_is_allocation(request))
		take_allocation(answers, transaction);
	else if (is_set || request->service == CIP_GET_ATTRIBUTE_SINGLE)
		take_attribute(answers, path, is_set ? &written : NULL, &transaction->reply);
	else if (succeeded && path.class_id == CIP_CLASS_IDENTITY && path.instance == 1 &&
	         request->service == CIP_GET_ATTRIBUTES_ALL)
		take_whole_identity(answers, &transaction->reply.data);
	else if (succeeded && path.class_id == CIP_CLASS_PARAMETER &&
	         request->service == CIP_GET_ENUM_STRING)
		take_choice(answers, transaction);
	else if (transaction->reply.outcome != MASTER_ERROR &&
	         !custom_file_is_common_class(path.class_id))
		take_service(answers, request->service, path);
	else if (transaction->reply.outcome == MASTER_ERROR && !answers->refused_service.length)
		answers->refused_service = names_request_text(request->service, path);
}

static void take_io(struct answers *answers, const struct transaction *transaction)
{
	const uint8_t choice = transaction_connection(transaction, answers->held);
	const size_t size = transaction->data.size;

	answers->uses_multicast |= choice == DN_CHOICE_MULTICAST;
	if (transaction->stream == STREAM_OUTPUTS && size > 0)
		take_size(answers, owner_of_outputs(answers), OUTPUT, size);
	for (enum io_type type = 0; type < IO_TYPES; type++) {
		if (choice != answers_choices[type])
			continue;
		/* Without the allocation, cyclic data looks like change of state. */
		if (type == IO_COS && !(answers->held & DN_CHOICE_COS)) {
			answers->connections[IO_CYCLIC].is_used = true;
			take_size(answers, IO_CYCLIC, INPUT, size);
		}
		answers->connections[type].is_used = true;
		take_size(answers, type, INPUT, size);
	}
}

void answers_take(struct answers *answers, const struct transaction *transaction)
{
	if (transaction->kind == TRANSACTION_REQUEST)
		take_request(answers, transaction);
	else if (transaction->kind == TRANSACTION_IO)
		take_io(answers, transaction);
	else
		answers->held = 0;
}

void answers_free(struct answers *answers)
{
	for (struct answered_choice *next; answers->choices; answers->choices = next) {
		next = answers->choices->next;
		free(answers->choices);
	}
	path_table_free(&answers->attributes);
	path_table_free(&answers->assemblies);
	*answers = (struct answers){ 0 };
}

const struct value *answers_value(const struct answers *answers, struct attribute_path path)
{
	const struct answer *answer = path_table_find(&answers->attributes, path);

	return answer && answer->has_value ? &answer->value : NULL;
}

bool answers_number(const struct answers *answers, struct attribute_path path, double *number)
{
	const struct value *value = answers_value(answers, path);

	return value && value_number(CIP_BYTES, value, number);
}
