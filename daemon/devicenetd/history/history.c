#include "devicenetd/history/history.h"

#include "common/time/clock.h"

#include <stdio.h>
#include <string.h>

/* NULL if no node has it. */
static const struct node *owner_of(const struct histories *histories, const struct gateway *gateway,
                                   const struct history *history)
{
	for (size_t slot = 0; slot < GATEWAY_SLOTS; slot++)
		if (histories->of_slot[slot] == history && gateway->nodes[slot])
			return gateway->nodes[slot];
	return NULL;
}

static bool is_awaited(const struct gateway_reload *reload, const struct history *history)
{
	for (unsigned i = 0; i < GATEWAY_MAX_SPECS; i++)
		if (reload->arriving >> i & 1 && strcmp(reload->specs[i].name, history->name) == 0)
			return true;
	return false;
}

/* How well it suits a new node of that name. There are more histories than configured nodes. */
static unsigned fitness(const struct histories *histories, const struct gateway *gateway,
                        const struct history *history, const char *name)
{
	const struct node *owner = owner_of(histories, gateway, history);

	if (strcmp(history->name, name) == 0)
		return 3;
	if (is_awaited(&gateway->reload, history) || (owner && owner->stage == NODE_SERVING))
		return 0;
	return owner ? 1 : 2;
}

static void clear(struct histories *histories, struct history *history, const char *name)
{
	const size_t index = (size_t)(history - histories->all);

	*history = (struct history){ .curve = &histories->curves[index] };
	snprintf(history->name, sizeof(history->name), "%s", name);
	for (size_t i = 0; i < INCIDENTS_CAPACITY; i++)
		history->incidents.places[i] = &histories->incidents[i][index];
}

static void adopt(struct histories *histories, const struct node *node)
{
	const char *name = node->spec.name;
	struct history *best = histories->all;
	unsigned best_fitness = 0;

	histories->of_slot[node->slot] = NULL;
	for (struct history *other = best; other < histories->all + GATEWAY_SLOTS; other++) {
		const unsigned own = fitness(histories, node->gateway, other, name);

		if (own > best_fitness) {
			best = other;
			best_fitness = own;
		}
	}
	for (size_t slot = 0; slot < GATEWAY_SLOTS; slot++)
		if (histories->of_slot[slot] == best)
			histories->of_slot[slot] = NULL;
	histories->of_slot[node->slot] = best;
	if (strcmp(best->name, name) != 0)
		clear(histories, best, name);
	/* The moments have names from the old node's profile. Its starter may still be tripped. */
	best->recorder = (struct recorder){ 0 };
	best->judge = (struct judge){ .fault = best->judge.fault };
	best->draws_curve = best->was_at_rest = false;
}

static void forget_the_removed(struct histories *histories, const struct gateway *gateway)
{
	for (struct history *history = histories->all; history < histories->all + GATEWAY_SLOTS;
	     history++)
		if (history->name[0] && !owner_of(histories, gateway, history))
			history->name[0] = '\0';
}

/* A start that fails before the motor runs leaves the last curve alone. */
static void follow_start(struct history *history, const struct starter *starter, uint64_t now_us)
{
	const bool runs = starter->shown.running && !starter->shown.stopping;

	if (runs && history->was_at_rest) {
		curve_begin(history->curve, starter, clock_wall_us(), now_us);
		history->has_curve = history->draws_curve = true;
	}
	history->was_at_rest = !runs && !starter_is_silent(starter);
	if (history->draws_curve)
		history->draws_curve = curve_follow(history->curve, starter, now_us);
}

static void hear(struct history *history, const struct gateway_news *news)
{
	const struct node *node = news->node;

	recorder_hear(&history->recorder, news);
	if (news->kind != NEWS_NODE_RAN) {
		judge_hear(&history->judge, news);
		return;
	}
	judge_turn(&history->judge, node, &history->recorder.moments, &history->incidents);
	recorder_take_readings(&history->recorder, news->node);
	follow_start(history, &node->starter, node->gateway->now_us);
}

void histories_hear(struct histories *histories, const struct gateway *gateway,
                    const struct gateway_news *news)
{
	const struct node *node = news->node;

	if (news->kind == NEWS_RELOADED) {
		forget_the_removed(histories, gateway);
	} else if (news->kind == NEWS_PAUSED) {
		for (size_t slot = 0; slot < GATEWAY_SLOTS; slot++)
			if (gateway->nodes[slot] && histories->of_slot[slot])
				judge_hear(&histories->of_slot[slot]->judge, news);
	} else if (news->kind == NEWS_NODE_OPENED) {
		adopt(histories, node);
	} else if (node && gateway->nodes[node->slot] == node && histories->of_slot[node->slot]) {
		hear(histories->of_slot[node->slot], news);
	}
}
