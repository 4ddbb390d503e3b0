/*
 * Reads the registers that fields show, one at a time. It has a slot of its own among the starter's
 * jobs, so an explicit request or the operator waits for one of its reads at most.
 */
#include "profiles/custom/parts.h"

#include "time/compare.h"

/* After a read, it rests this many times as long as that took. So it yields to a busy line. */
#define REST_FACTOR 3
#define SHORTEST_REST_US 50000
/* A register that no I/O connection shows is read this often, and after this many that one does. */
#define BACKGROUND_US 2000000
#define WATCHED_RUN 3
/* A failure costs a timeout or a line in the log, so each doubles the pause before the next try. */
#define FIRST_RETRY_US UINT64_C(500000)
#define MOST_DOUBLINGS 10

/* Of the registers seen so far, the one that has waited longest. */
struct pick {
	const struct profile_binding *binding;
	uint64_t period_us;
	const struct custom_value *value;
	uint64_t due_us;
};

static struct custom_sample *sample_of(const struct profile_binding *binding,
                                       const struct custom_value *value)
{
	return &custom_memory_of(binding)->slots[value->slot].sample;
}

/* Nothing from before a silence counts: neither a value, nor a failure. */
static bool is_current(const struct starter *starter, const struct custom_sample *sample)
{
	return !starter_is_silent(starter) && sample->asked_us >= starter->silenced_us &&
	       (sample->is_known || sample->failures > 0);
}

bool custom_sample(const struct profile_binding *binding, const struct custom_value *value,
                   int32_t *steps)
{
	const struct custom_sample *sample = sample_of(binding, value);

	*steps = sample->steps;
	return sample->is_known && is_current(binding->starter, sample);
}

static void consider(struct pick *pick, const struct custom_value *value)
{
	const struct custom_sample *sample;
	uint64_t due_us = 0;

	if (!value || value->source != CUSTOM_REGISTER)
		return;
	sample = sample_of(pick->binding, value);
	if (is_current(pick->binding->starter, sample))
		due_us =
			sample->asked_us +
			time_later(pick->period_us,
		                   sample->is_known ? 0 : FIRST_RETRY_US << (sample->failures - 1));
	if (due_us < pick->due_us) {
		pick->value = value;
		pick->due_us = due_us;
	}
}

static struct pick pick_watched(const struct profile_binding *binding)
{
	struct pick pick = { binding, .due_us = STARTER_NEVER };

	for (size_t i = 0; i < PROFILE_MOST_WATCHED; i++) {
		const struct custom_layout *layout =
			binding->watched[i] ? custom_layout_of(binding, binding->watched[i]) : NULL;

		for (size_t j = 0; layout && j < layout->field_count; j++) {
			const struct custom_value *shown =
				custom_shown(binding, &layout->fields[j].value);

			consider(&pick, shown);
			for (size_t k = 0; shown && k < shown->word.field_count; k++)
				consider(&pick, &shown->word.fields[k].value);
		}
	}
	return pick;
}

static struct pick pick_background(const struct profile_binding *binding)
{
	const struct custom_profile *custom = custom_of(binding);
	struct pick pick = { binding, BACKGROUND_US, .due_us = STARTER_NEVER };

	for (const struct custom_value *value = custom->registers; value; value = value->next)
		if (value->is_in_field)
			consider(&pick, value);
	for (const struct custom_value *link = custom->links; link; link = link->next)
		consider(&pick, custom_shown(binding, link));
	return pick;
}

/* NULL if none is due. */
static const struct custom_value *choose(const struct profile_binding *binding,
                                         struct custom_sampler *sampler, uint64_t now_us)
{
	const struct pick watched = pick_watched(binding);
	const struct pick background = pick_background(binding);

	if (watched.due_us <= now_us &&
	    (sampler->watched_in_a_row < WATCHED_RUN || background.due_us > now_us)) {
		sampler->watched_in_a_row += sampler->watched_in_a_row < WATCHED_RUN;
		return watched.value;
	}
	sampler->watched_in_a_row = 0;
	return background.due_us <= now_us ? background.value : NULL;
}

static void ask(const struct profile_binding *binding, struct custom_sampler *sampler, bool resumed,
                uint64_t now_us)
{
	struct custom_sample *sample = sample_of(binding, sampler->pending);
	const unsigned failures = is_current(binding->starter, sample) ? sample->failures : 0;
	int32_t steps = 0;
	const enum starter_result result =
		starter_read(binding->starter, POINT_REGISTER, &steps,
	                     (struct starter_ask){ .client = STARTER_CLIENT_PROFILE,
	                                           .resumed = resumed,
	                                           .now_us = now_us,
	                                           .place = sampler->pending->place });

	if (result == STARTER_PENDING)
		return;
	*sample = (struct custom_sample){ steps, result == STARTER_DONE,
		                          .asked_us = sampler->asked_us };
	if (!sample->is_known)
		sample->failures = (uint8_t)(failures + (failures <= MOST_DOUBLINGS));
	sampler->pending = NULL;
	sampler->due_us =
		now_us + time_later(SHORTEST_REST_US, REST_FACTOR * (now_us - sampler->asked_us));
}

uint64_t custom_sampler_run(const struct profile_binding *binding, uint64_t now_us)
{
	struct custom_sampler *sampler = &custom_memory_of(binding)->sampler;

	if (!custom_of(binding)->registers || !starter_offers(binding->starter, POINT_REGISTER))
		return STARTER_NEVER;
	if (sampler->pending)
		ask(binding, sampler, true, now_us);
	if (starter_is_silent(binding->starter)) {
		sampler->due_us = 0;
		return STARTER_NEVER;
	}
	if (!sampler->pending && now_us >= sampler->due_us) {
		sampler->pending = choose(binding, sampler, now_us);
		sampler->asked_us = now_us;
		sampler->due_us = now_us + SHORTEST_REST_US;
		if (sampler->pending)
			ask(binding, sampler, false, now_us);
	}
	return sampler->pending ? STARTER_NEVER : sampler->due_us;
}
