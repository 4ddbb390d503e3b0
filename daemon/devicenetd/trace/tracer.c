#include "devicenetd/trace/tracer.h"

#include "common/time/clock.h"

#include <stdlib.h>
#include <string.h>

struct tracer *tracer_open(struct tracer **list, bool shows_all, void (*wake)(void *context),
                           void *context)
{
	struct tracer *tracer = calloc(1, sizeof(*tracer));

	if (!tracer)
		return NULL;
	tracer->list = list;
	tracer->next = *list;
	tracer->shows_all = shows_all;
	tracer->wake = wake;
	tracer->context = context;
	*list = tracer;
	return tracer;
}

void tracer_close(struct tracer *tracer)
{
	struct tracer **link = tracer ? tracer->list : NULL;

	while (link && *link != tracer)
		link = &(*link)->next;
	if (link)
		*link = tracer->next;
	free(tracer);
}

const struct traced *tracer_take(struct tracer *tracer)
{
	const struct traced *traced = &tracer->queue[tracer->first];

	if (tracer->count == 0)
		return NULL;
	tracer->first = (tracer->first + 1) % TRACER_CAPACITY;
	tracer->count--;
	return traced;
}

static void keep(struct tracer *tracer, const struct modbus_transaction *transaction)
{
	const struct sieve_memory *last = sieve_recall(&tracer->sieve, &transaction->request);
	struct traced *traced = &tracer->queue[(tracer->first + tracer->count++) % TRACER_CAPACITY];

	*traced = (struct traced){
		.transaction = *transaction,
		.began_wall_us = clock_wall_us() - (transaction->ended_us - transaction->began_us),
		.has_before = last && last->reply.outcome == MODBUS_ANSWERED,
	};
	if (last)
		memcpy(traced->before, last->reply.words, sizeof(traced->before));
	if (!tracer->shows_all)
		sieve_remember(&tracer->sieve, transaction);
	tracer->wake(tracer->context);
}

/* With shows_all the sieve stays empty, so everything is news. */
void tracers_note(struct tracer *list, const struct modbus_map *map,
                  const struct modbus_transaction *transaction)
{
	for (struct tracer *tracer = list; tracer; tracer = tracer->next) {
		if (!sieve_is_news(&tracer->sieve, map, transaction))
			continue;
		if (tracer->count == TRACER_CAPACITY || tracer->dropped > 0)
			tracer->dropped++;
		else
			keep(tracer, transaction);
	}
}

void tracers_dismiss(struct tracer **list)
{
	for (; *list; *list = (*list)->next) {
		(*list)->list = NULL;
		(*list)->wake((*list)->context);
	}
}
