#include "devicenetd/port/lookup.h"

#include "common/device/tcp_address.h"
#include "devicenetd/work.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PERIOD_US 2000000

struct question {
	char name[TCP_NAME_SIZE];
	struct tcp_link_addresses addresses;
	struct problem failure;
};

static void ask(void *data)
{
	struct question *question = data;

	tcp_link_resolve(question->name, &question->addresses, &question->failure);
}

static void take_answer(struct lookup *lookup, const struct question *question)
{
	lookup->failure = question->failure;
	if (question->addresses.count)
		lookup->addresses = question->addresses;
}

static void answered(void *context, void *data)
{
	struct lookup *lookup = context;

	lookup->work = NULL;
	take_answer(lookup, data);
	lookup->ended(lookup->context);
}

static void ask_on_a_thread(struct lookup *lookup, const struct question *question)
{
	static const struct work_ops ops = { ask, answered, free };
	struct question *copy = malloc(sizeof(*copy));

	if (copy) {
		*copy = *question;
		lookup->work = work_start(lookup->loop, &ops, copy, lookup);
	}
	if (!lookup->work)
		problem_set(&lookup->failure, "%s: cannot find the host's address: %s",
		            lookup->name, strerror(errno));
}

void lookup_refresh(struct lookup *lookup, uint64_t now_us)
{
	struct question question = { 0 };
	char host[TCP_HOST_SIZE];
	uint16_t port;

	if (lookup->work || now_us < lookup->due_us)
		return;
	lookup->due_us = now_us + PERIOD_US;
	snprintf(question.name, sizeof(question.name), "%s", lookup->name);
	if (tcp_address_split(lookup->name, host, &port) && !tcp_address_is_numeric(host)) {
		ask_on_a_thread(lookup, &question);
		return;
	}
	ask(&question);
	take_answer(lookup, &question);
}

void lookup_close(struct lookup *lookup)
{
	work_abandon(lookup->work);
	lookup->work = NULL;
}
