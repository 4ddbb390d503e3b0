/* Reading and writing parameters through the I/O data of AuCom's family. */
#include "profiles/aucom_family.h"

#include <string.h>

static void fail(struct aucom_mailbox *mailbox, uint8_t errors)
{
	mailbox->answer =
		(struct aucom_answer){ .number = mailbox->served.number, .errors = errors };
}

static void answer(struct aucom_mailbox *mailbox)
{
	static const uint8_t levels[] = {
		[PROFILE_OPERATOR] = 1, [PROFILE_SUPERVISOR] = 2, [PROFILE_READ_ONLY] = 0
	};
	const struct numbered_request *request = &mailbox->request;
	const bool fits = request->value >= INT16_MIN && request->value <= UINT16_MAX;

	if (request->result == STARTER_UNSUPPORTED) {
		fail(mailbox, AUCOM_BAD_NUMBER);
		return;
	}
	if (request->result == STARTER_DONE && fits)
		mailbox->answer = (struct aucom_answer){ .number = mailbox->served.number,
			                                 .value = (uint16_t)request->value };
	else if (request->write && request->result != STARTER_BAD_VALUE)
		fail(mailbox, AUCOM_DENIED);
	else
		fail(mailbox, AUCOM_BAD_VALUE);
	mailbox->answer.level = levels[request->parameter.level];
}

static void serve(struct aucom_mailbox *mailbox, struct profile_binding *binding, uint64_t now_us)
{
	const struct aucom_request *served = &mailbox->served;
	struct profile_parameter parameter;
	int32_t value = served->value;

	if (served->command == 0)
		return;
	if (!numbered_find(binding, &mailbox->list, served->number, &parameter)) {
		fail(mailbox, AUCOM_BAD_NUMBER);
		return;
	}
	if (served->command == (AUCOM_READ | AUCOM_WRITE)) {
		fail(mailbox, AUCOM_BAD_VALUE);
		return;
	}
	/* The word is signed only where the parameter is known to be. */
	if (parameter.min < 0 && parameter.min != INT32_MIN && value > INT16_MAX)
		value -= UINT16_MAX + 1;
	numbered_begin(&mailbox->request, binding->starter, &parameter,
	               served->command == AUCOM_WRITE ? &value : NULL, now_us);
}

void aucom_mailbox_run(struct aucom_mailbox *mailbox, struct profile_binding *binding,
                       uint64_t now_us)
{
	if (numbered_collect(&mailbox->request, binding->starter, now_us))
		answer(mailbox);
	if (mailbox->request.stage == NUMBERED_SENT ||
	    memcmp(&mailbox->wanted, &mailbox->served, sizeof(mailbox->served)) == 0)
		return;
	mailbox->served = mailbox->wanted;
	mailbox->answer = (struct aucom_answer){ 0 };
	mailbox->request.stage = NUMBERED_NONE;
	serve(mailbox, binding, now_us);
	if (numbered_collect(&mailbox->request, binding->starter, now_us))
		answer(mailbox);
}

void aucom_mailbox_post(struct aucom_mailbox *mailbox, struct profile_binding *binding,
                        struct aucom_request request, bool from_io, uint64_t now_us)
{
	request.command &= AUCOM_READ | AUCOM_WRITE;
	if (request.command != AUCOM_WRITE)
		request.value = 0;
	mailbox->wanted = request;
	if (from_io && !mailbox->has_heard && request.command == AUCOM_WRITE) {
		mailbox->served = request;
		fail(mailbox, AUCOM_DENIED);
	}
	mailbox->has_heard = true;
	aucom_mailbox_run(mailbox, binding, now_us);
}
