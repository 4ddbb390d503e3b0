#include "profiles/common/aucom_family.h"

#include "profiles/common/binding.h"

void aucom_family_started(const struct cip_call *call, struct numbered_list list, int32_t timeout_s)
{
	const struct profile_binding *binding = call->context;
	struct aucom_family *family = binding->state;

	family->requests.list = list;
	binding->starter->policy.trip_after_us = (uint32_t)timeout_s * 1000000;
	profile_started(call);
}

uint64_t aucom_family_run(struct profile_binding *binding, uint64_t now_us)
{
	struct aucom_family *family = binding->state;

	family->has_started |= starter_status(binding->starter, now_us)->running;
	aucom_requests_run(&family->requests, binding, now_us);
	return STARTER_NEVER;
}

void aucom_family_warn(const struct profile_binding *binding, profile_listener *listener,
                       const void *context)
{
	const struct aucom_family *family = binding->state;

	numbered_warn(binding, &family->requests.list, listener, context);
}
