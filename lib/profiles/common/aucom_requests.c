/* Reading and writing parameters through the I/O data of AuCom's family. */
#include "profiles/common/aucom_family.h"

#include <string.h>

static void fail(struct aucom_requests *requests, uint8_t errors)
{
	requests->answer =
		(struct aucom_answer){ .number = requests->served.number, .errors = errors };
}

static void answer(struct aucom_requests *requests)
{
	static const uint8_t levels[] = {
		[PROFILE_OPERATOR] = 1, [PROFILE_SUPERVISOR] = 2, [PROFILE_READ_ONLY] = 0
	};
	const struct numbered_request *request = &requests->request;
	const bool fits = request->value >= INT16_MIN && request->value <= UINT16_MAX;

	if (request->result == STARTER_UNSUPPORTED) {
		fail(requests, AUCOM_BAD_NUMBER);
		return;
	}
	if (request->result == STARTER_DONE && fits)
		requests->answer = (struct aucom_answer){ .number = requests->served.number,
			                                  .value = (uint16_t)request->value };
	else if (request->write && request->result != STARTER_BAD_VALUE)
		fail(requests, AUCOM_DENIED);
	else
		fail(requests, AUCOM_BAD_VALUE);
	requests->answer.level = levels[request->parameter.level];
}

static void serve(struct aucom_requests *requests, struct profile_binding *binding, uint64_t now_us)
{
	const struct aucom_request *served = &requests->served;
	struct profile_parameter parameter;
	int32_t value = served->value;

	if (served->command == 0)
		return;
	if (!numbered_find(binding, &requests->list, served->number, &parameter)) {
		fail(requests, AUCOM_BAD_NUMBER);
		return;
	}
	if (served->command == (AUCOM_READ | AUCOM_WRITE)) {
		fail(requests, AUCOM_BAD_VALUE);
		return;
	}
	/* The word is signed only where the parameter is known to be. */
	if (parameter.min < 0 && parameter.min != INT32_MIN && value > INT16_MAX)
		value -= UINT16_MAX + 1;
	numbered_begin(&requests->request, binding->starter, &parameter,
	               served->command == AUCOM_WRITE ? &value : NULL, now_us);
}

void aucom_requests_run(struct aucom_requests *requests, struct profile_binding *binding,
                        uint64_t now_us)
{
	if (numbered_collect(&requests->request, binding->starter, now_us))
		answer(requests);
	if (requests->request.stage == NUMBERED_SENT ||
	    memcmp(&requests->wanted, &requests->served, sizeof(requests->served)) == 0)
		return;
	requests->served = requests->wanted;
	requests->answer = (struct aucom_answer){ 0 };
	requests->request.stage = NUMBERED_NONE;
	serve(requests, binding, now_us);
	if (numbered_collect(&requests->request, binding->starter, now_us))
		answer(requests);
}

void aucom_requests_post(struct aucom_requests *requests, struct profile_binding *binding,
                         struct aucom_request request, bool from_io, uint64_t now_us)
{
	request.command &= AUCOM_READ | AUCOM_WRITE;
	if (request.command != AUCOM_WRITE)
		request.value = 0;
	requests->wanted = request;
	if (from_io && !requests->has_heard && request.command == AUCOM_WRITE) {
		requests->served = request;
		fail(requests, AUCOM_DENIED);
	}
	requests->has_heard = true;
	aucom_requests_run(requests, binding, now_us);
}
