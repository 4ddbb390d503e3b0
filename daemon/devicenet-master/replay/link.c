#include "devicenet-master/replay/link.h"

#include <string.h>

#include "cip/codes.h"
#include "devicenet-master/replay/digests.h"
#include "devicenet-master/replay/rules.h"

#define ACK_HANDLER_ROW 0

/* For each instance, the connections that have it. The first of them is the likeliest. */
static const struct {
	uint8_t likeliest, all;
} owners[] = {
	[ACK_HANDLER_ROW] = { DN_CHOICE_COS, MASTER_CHANGE },
	[DN_INSTANCE_EXPLICIT] = { DN_CHOICE_EXPLICIT, DN_CHOICE_EXPLICIT },
	[DN_INSTANCE_POLL] = { DN_CHOICE_POLL, DN_CHOICE_POLL | MASTER_CHANGE },
	[DN_INSTANCE_STROBE] = { DN_CHOICE_STROBE, DN_CHOICE_STROBE },
	[DN_INSTANCE_CHANGE] = { DN_CHOICE_COS, MASTER_CHANGE },
};

uint8_t link_instances(uint8_t choice)
{
	uint8_t instances = 0;

	for (unsigned instance = DN_INSTANCE_POLL; instance <= DN_INSTANCE_CHANGE; instance++)
		if (choice & owners[instance].all)
			instances |= link_bit(instance);
	return instances;
}

uint8_t link_instance_of(enum stream_kind stream)
{
	static const uint8_t instances[STREAM_KINDS] = {
		[STREAM_OUTPUTS] = DN_INSTANCE_POLL,
		[STREAM_POLL_RESPONSE] = DN_INSTANCE_POLL,
		[STREAM_STROBE_COMMAND] = DN_INSTANCE_STROBE,
		[STREAM_STROBE_RESPONSE] = DN_INSTANCE_STROBE,
		[STREAM_CHANGE_DATA] = DN_INSTANCE_CHANGE,
	};

	return instances[stream];
}

static void digest_settings(struct link *link)
{
	link->settings_digest = 0;
	for (size_t row = 0; row <= DN_INSTANCE_CHANGE; row++)
		for (size_t i = 0; i <= ATTRIBUTE_INHIBIT_TIME; i++)
			link->settings_digest += link->settings[row][i];
}

uint64_t link_digest(const struct link *link)
{
	return digest_number(link->settings_digest, (uint64_t)link->held << 8 | link->started);
}

void link_drop(struct link *link, uint8_t choice)
{
	if (choice & MASTER_CHANGE) {
		choice |= MASTER_CHANGE | DN_CHOICE_NO_ACKS;
		link->change_guessed = false;
	}
	link->held &= (uint8_t)~choice;
	link->started &= link_instances(link->held);
	/* A node deletes all its connections when none of them is established. */
	if (!(link->held & DN_CHOICE_EXPLICIT) && !link->started)
		link->held = 0;
	for (size_t row = 0; row <= DN_INSTANCE_CHANGE; row++)
		if (!(link->held & owners[row].all))
			memset(link->settings[row], 0, sizeof(link->settings[row]));
	digest_settings(link);
}

void link_assume(struct link *link, uint8_t choice)
{
	link->started |= link_instances(choice & (uint8_t)~link->held);
	link->held |= choice;
}

/* COS and cyclic exclude each other, so this also corrects a wrong guess. */
static void hold(struct link *link, uint8_t connections)
{
	if (connections & MASTER_CHANGE & ~link->held)
		link_drop(link, MASTER_CHANGE);
	link->held |= connections;
}

static bool before_allocation(struct link *link, const struct transaction *transaction)
{
	const struct master_reply *reply = &transaction->reply;
	const uint8_t choice = transaction->request.data.bytes[0];
	const uint8_t connections = choice & (uint8_t)~DN_CHOICE_NO_ACKS;
	const bool allocates = transaction->request.service == DN_ALLOCATE;

	if (reply->outcome == MASTER_ERROR && reply->general == CIP_OBJECT_STATE_CONFLICT &&
	    reply->additional == DN_ERROR_OTHER_MASTER)
		return false;
	if (reply->outcome == MASTER_ERROR && reply->general == CIP_ALREADY_IN_STATE)
		return allocates ? link->held & connections
		                 : link->held & DN_CHOICE_EXPLICIT && connections & ~link->held;
	if (reply->outcome != MASTER_ERROR && allocates)
		link_drop(link,
		          choice & DN_CHOICE_EXPLICIT && transaction->master_id != link->master_id
		                  ? UINT8_MAX
		                  : choice);
	else if (reply->outcome != MASTER_ERROR)
		hold(link, connections);
	if (!allocates || !(choice & DN_CHOICE_EXPLICIT))
		link->held |= DN_CHOICE_EXPLICIT;
	return true;
}

static void before_request(struct link *link, const struct transaction *transaction)
{
	const struct master_request *request = &transaction->request;
	const struct master_reply *reply = &transaction->reply;
	const bool of_handler =
		request->class_id == CIP_CLASS_ACK_HANDLER && request->instance == 1;
	const size_t row = of_handler ? ACK_HANDLER_ROW : request->instance;

	link->held |= DN_CHOICE_EXPLICIT;
	if (!of_handler && (request->class_id != CIP_CLASS_CONNECTION || row < DN_INSTANCE_POLL ||
	                    row > DN_INSTANCE_CHANGE))
		return;
	if (reply->outcome == MASTER_ERROR && reply->general == CIP_OBJECT_DOES_NOT_EXIST) {
		if (!of_handler)
			link_drop(link, owners[row].all);
	} else if (!(link->held & owners[row].all) &&
	           (!of_handler || reply->outcome == MASTER_OK)) {
		link->held |= owners[row].likeliest;
		link->change_guessed |= owners[row].likeliest == DN_CHOICE_COS;
	}
}

static bool before_io(struct link *link, const struct transaction *transaction)
{
	const uint8_t instance = link_instance_of(transaction->stream);
	const uint8_t proven = transaction_connection(transaction, link->held);

	if (!instance)
		return false;
	link->change_guessed |= (proven & MASTER_CHANGE & ~link->held) != 0;
	link_assume(link, proven);
	if (transaction_shows_node(transaction))
		link->started |= (uint8_t)(link_bit(instance) & link_instances(link->held));
	return link->started & link_bit(instance);
}

bool link_before(struct link *link, const struct transaction *transaction)
{
	if (transaction->kind == TRANSACTION_IO)
		return before_io(link, transaction);
	if (master_is_allocation(&transaction->request))
		return before_allocation(link, transaction);
	before_request(link, transaction);
	return true;
}

static void after_setup(struct link *link, const struct master_request *request)
{
	const struct attribute_path path = transaction_path(request);
	const size_t row = path.class_id == CIP_CLASS_CONNECTION ? path.instance : ACK_HANDLER_ROW;

	link->settings[row][path.attribute] =
		(uint32_t)digest_bytes(row, request->data.bytes, request->data.size);
	digest_settings(link);
	if (path.attribute == ATTRIBUTE_EPR)
		link->started |= (uint8_t)(link_bit(row) & link_instances(link->held));
}

void link_after(struct link *link, const struct transaction *transaction)
{
	const struct master_request *request = &transaction->request;
	const uint8_t choice = request->data.bytes[0];

	if (transaction->reply.outcome == MASTER_ERROR)
		return;
	if (master_is_allocation(request) && request->service == DN_ALLOCATE) {
		link->held |= choice;
		link->master_id = transaction->master_id;
		if (choice & DN_CHOICE_POLL)
			link->started &= (uint8_t)~link_bit(DN_INSTANCE_POLL);
	} else if (master_is_allocation(request)) {
		link_drop(link, choice);
	} else if (rules_effect(request) == EFFECT_SETUP) {
		after_setup(link, request);
	} else if (request->service == CIP_RESET && request->class_id == CIP_CLASS_IDENTITY) {
		link_drop(link, UINT8_MAX);
	}
}
