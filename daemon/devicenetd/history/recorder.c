#include "devicenetd/history/recorder.h"

#include "devicenet/protocol.h"
#include "devicenetd/indication/report.h"
#include "gateway/node_io.h"
#include "profiles/common/members.h"

#include <stdlib.h>
#include <string.h>

/* A current has changed if it differs by more than this part of itself. */
#define CURRENT_PARTS 20

struct comparison {
	struct moments *moments;
	const uint8_t *before, *after;
	bool is_output;
	uint64_t now_us;
	uint8_t named[CIP_MAX_DATA]; /* the bits of the members that have changed */
};

static void compare_member(void *context, const struct profile_member *member)
{
	static const uint8_t kinds[2][2] = { { MOMENT_INPUT_NUMBER, MOMENT_INPUT_BIT },
		                             { MOMENT_OUTPUT_NUMBER, MOMENT_OUTPUT_BIT } };
	struct comparison *both = context;
	const char *choice;

	if (member_bits(member, both->before) == member_bits(member, both->after))
		return;
	for (unsigned i = 0; i < member->place.bit_count; i++) {
		const uint32_t bit = member_bit_position(member->place, i);

		both->named[bit / 8] |= (uint8_t)(1U << bit % 8);
	}
	choice = member_choice(member, both->after);
	moments_add(both->moments,
	            (struct moment){ both->now_us, member->name, member_number(member, both->after),
	                             .source = (uint16_t)member->place.first_bit,
	                             .kind = kinds[both->is_output][member->place.bit_count == 1],
	                             .is_choice = choice != NULL,
	                             .label = choice ? choice : member->units });
}

/* A GV3000 stops for an output bit that has no name, so the reader needs its number. */
static void compare(struct comparison *both, struct node *node, const struct cip_assembly *assembly)
{
	profile_members(&node->binding, assembly, &(struct member_visitor){ compare_member, both });
	for (unsigned bit = 0; both->is_output && bit < 8U * assembly->size; bit++) {
		const unsigned byte = bit / 8, mask = 1U << bit % 8;

		if ((both->before[byte] ^ both->after[byte]) & mask & ~(unsigned)both->named[byte])
			moments_add(both->moments, (struct moment){ both->now_us, "",
			                                            (both->after[byte] & mask) != 0,
			                                            .source = (uint16_t)bit,
			                                            .kind = MOMENT_OUTPUT_BIT });
	}
}

static void take_side(struct recorder *recorder, struct node *node, bool is_output)
{
	struct recorder_side *side = is_output ? &recorder->output : &recorder->input;
	const struct cip_assembly *carried = node_io_assembly(node, is_output);
	const struct cip_assembly *assembly =
		carried ? carried : node_default_assembly(node, is_output);
	/* Some profiles then clear their outputs, which the PLC has not asked for. */
	const bool is_cleared = is_output && node->starter.notices & (STARTER_NOTICE_IDLE |
	                                                              STARTER_NOTICE_CONTROL_LOST);
	uint8_t data[CIP_MAX_DATA];
	const uint64_t now_us = node->gateway->now_us;

	/* Making the data could declare the starter silent, which is not for an observer to do. */
	if (!assembly || now_us >= node->starter.status_expires_us)
		return;
	node->spec.profile->device.produce(&node->binding, assembly, data, now_us);
	if (assembly == side->assembly && !is_cleared &&
	    memcmp(data, side->data, assembly->size) != 0)
		compare(&(struct comparison){ &recorder->moments, side->data, data, is_output,
		                              .now_us = now_us },
		        node, assembly);
	side->assembly = assembly;
	memcpy(side->data, data, assembly->size);
}

static void note(struct recorder *recorder, const struct node *node, enum moment_kind kind,
                 const char *words)
{
	moments_add(&recorder->moments,
	            (struct moment){ node->gateway->now_us, words, .kind = (uint8_t)kind });
}

static void take_commands(struct recorder *recorder, const struct node *node)
{
	const struct starter *starter = &node->starter;
	const struct starter_request *asked =
		&starter->jobs.slots[SLOT_CLIENTS + STARTER_CLIENT_OPERATOR].request;
	const bool strobe_is_on = starter->control.strobe.last & STARTER_RUN;

	if (asked->write && asked->generation != recorder->operators_request)
		moments_add(&recorder->moments,
		            (struct moment){ node->gateway->now_us,
		                             starter_points[asked->point].name, asked->value,
		                             .source = (uint16_t)asked->point,
		                             .kind = MOMENT_OPERATOR });
	recorder->operators_request = asked->generation;
	if (strobe_is_on != recorder->strobe_is_on && starter->control.strobe.owned &&
	    !(starter->notices & STARTER_NOTICE_IDLE))
		moments_add(&recorder->moments,
		            (struct moment){ node->gateway->now_us, "bit-strobe", strobe_is_on,
		                             .source = UINT16_MAX, .kind = MOMENT_OUTPUT_BIT });
	recorder->strobe_is_on = strobe_is_on;
	if (starter->notices & STARTER_NOTICE_IDLE)
		note(recorder, node, MOMENT_NETWORK, "the PLC is idle");
}

static void take_turn(struct recorder *recorder, struct node *node)
{
	const struct starter *starter = &node->starter;
	const char *state = report_starter_state(starter);

	take_side(recorder, node, true);
	take_commands(recorder, node);
	if (starter->reported.in_local != recorder->in_local)
		note(recorder, node, MOMENT_STARTER,
		     starter->reported.in_local ? "in local" : "in remote");
	if (state != recorder->starter_state && recorder->starter_state)
		note(recorder, node, MOMENT_STARTER, state);
	recorder->in_local = starter->reported.in_local;
	recorder->starter_state = state;
}

static void take_transaction(struct recorder *recorder, const struct modbus_transaction *ended)
{
	const struct modbus_request *request = &ended->request;
	const bool is_answered = ended->reply.outcome == MODBUS_ANSWERED;
	struct moment moment = {
		ended->ended_us,
		ended->purpose < POINT_COUNT ? starter_points[ended->purpose].name : "",
		request->words[0],
		.source = (uint16_t)ended->purpose,
		.kind = MOMENT_COMMAND,
		.modbus = { request->span.address, (uint8_t)request->span.table,
		            (uint8_t)request->span.count, (uint8_t)ended->reply.outcome,
		            ended->reply.exception, ended->trouble == MODBUS_TROUBLE_STRAY_BYTES },
	};

	if (!request->write) {
		/* A starter that lacks a meter rejects its register for ever. */
		if (is_answered ||
		    (ended->reply.outcome == MODBUS_REJECTED && ended->work > MODBUS_WORK_STATUS))
			return;
		moment.kind = MOMENT_FAILED_READ;
		moment.source = 0;
	} else if (ended->purpose == POINT_KEEP_ALIVE && is_answered) {
		return;
	} else if (ended->purpose > POINT_EMERGENCY_MODE &&
	           ended->purpose <= POINT_SPEED_REFERENCE) {
		moment.kind = MOMENT_LEVEL;
	}
	moments_add(&recorder->moments, moment);
}

static const char *event_in_words(enum dn_event event, unsigned instance)
{
	const bool is_io = instance >= DN_INSTANCE_POLL && instance <= DN_INSTANCE_CHANGE;

	if (event == DN_EVENT_TIMED_OUT)
		return is_io ? "I/O connection timed out" : "explicit connection timed out";
	if (event == DN_EVENT_ESTABLISHED && is_io)
		return "I/O connection established";
	return event == DN_EVENT_DELETED && is_io ? "I/O connection ended" : NULL;
}

void recorder_hear(struct recorder *recorder, const struct gateway_news *news)
{
	if (news->kind == NEWS_NODE_RAN)
		take_turn(recorder, news->node);
	else if (news->kind == NEWS_TRANSACTION)
		take_transaction(recorder, news->transaction);
	else if (news->kind == NEWS_SLAVE_EVENT && event_in_words(news->event, news->instance))
		note(recorder, news->node, MOMENT_NETWORK,
		     event_in_words(news->event, news->instance));
}

/* A steady current is repeated now and then, so that every incident has one. */
static void take_current(struct recorder *recorder, const struct starter *starter)
{
	const uint64_t read_us = starter->read_us[POINT_CURRENT];
	const int32_t current = starter->values[POINT_CURRENT];

	if (read_us == STARTER_NEVER ||
	    (llabs((long long)current - recorder->current) <= recorder->current / CURRENT_PARTS &&
	     (current == 0 || read_us < recorder->current_us + MOMENTS_WINDOW_US / 2)))
		return;
	recorder->current = current;
	recorder->current_us = read_us;
	moments_add(&recorder->moments,
	            (struct moment){ read_us, "", current, .kind = MOMENT_CURRENT });
}

void recorder_take_readings(struct recorder *recorder, struct node *node)
{
	take_side(recorder, node, false);
	take_current(recorder, &node->starter);
}
