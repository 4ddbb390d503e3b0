/* Rules 4 and 7 for relays, the emergency mode, the speed reference and a setting. */
#include "simulation/observer/watch.h"

/* From devicenetd(8): the longest pause before an output is written again. */
#define RETRY_US (5 * SECOND)
/* In rounds of the line. Each of a node's eleven outputs takes three transactions. */
#define POLLS_FOR_ALL_OUTPUTS 6
/* The outputs are one read among all those that the background has. */
#define POLLS_FOR_BACKGROUND 30

static const char *const names[] = { "relay 1", "relay 2", "the emergency mode", "the reference" };

static bool has_output(const struct watch *watch, enum output output)
{
	const struct model *model = watch->device->model;

	return model->output && (output != OUTPUT_REFERENCE || model->reference);
}

/* Within 1 % is rounding. */
static bool is_near(unsigned actual, unsigned wanted, unsigned step)
{
	return most(actual, wanted) - least(actual, wanted) <= wanted / 100 + step;
}

static bool is_held(const struct level *level, enum output output)
{
	return is_near(level->actual, level->wanted, output == OUTPUT_REFERENCE);
}

void outputs_want(struct watch *watch, enum output output, unsigned wanted)
{
	struct level *level = &watch->levels[output];

	bool is_known;

	level->is_raising = level->is_inherited = false;
	if (!has_output(watch, output) || (level->state != LEVEL_FREE && level->wanted == wanted))
		return;
	TRACE(watch->place, "observer: %s should be %u", names[output], wanted);

	level->may_rise = wanted != 0;
	is_known = level->is_given && level->wanted == wanted;
	level->is_given = true;
	level->wanted = wanted;
	level->state = is_known || is_held(level, output) ? LEVEL_KEPT : LEVEL_OWED;
	note_news(watch);
	level->waits = watch->asked;
}

void outputs_want_signals(struct watch *watch, unsigned carried, unsigned signals)
{
	for (enum output output = 0; output <= OUTPUT_EMERGENCY; output++)
		if (carried & BIT(SIGNAL_RELAY_1 + output))
			outputs_want(watch, output, signals >> (SIGNAL_RELAY_1 + output) & 1);
}

void outputs_release(struct watch *watch, unsigned carried, unsigned signals)
{
	for (enum output output = 0; output <= OUTPUT_EMERGENCY; output++) {
		struct level *level = &watch->levels[output];

		if (!(carried & BIT(SIGNAL_RELAY_1 + output)))
			continue;
		level->state = LEVEL_FREE;
		level->is_raising = signals & BIT(SIGNAL_RELAY_1 + output);
		level->may_rise |= level->is_raising;
	}
}

void outputs_written(struct watch *watch, unsigned signals)
{
	for (enum output output = 0; output <= OUTPUT_EMERGENCY; output++)
		if (signals & BIT(SIGNAL_RELAY_1 + output) && watch->levels[output].is_raising)
			outputs_want(watch, output, 1);
}

void outputs_setting_accepted(struct watch *watch, unsigned deciamperes)
{
	const struct model *model = watch->device->model;
	const unsigned step = model->rated_current_step;
	const unsigned held = watch->device->settings[model->rated_current] * step;

	if (!model->rated_current)
		return;
	count(watch, TALLY_SET_HELD, true);
	if (!is_near(held, deciamperes, step))
		run_fail(watch->place,
		         "rule 7: a Set of %u has succeeded, and the starter holds %u", deciamperes,
		         held);
}

void outputs_setting_failed(struct watch *watch, uint8_t status)
{
	count(watch, TALLY_SET_FAILED, true);
	count(watch, TALLY_SET_CLAMPED, watch->hearing.has_clamped);
	if (watch->hearing.has_clamped && status != 0x09)
		run_fail(watch->place, "rule 7: a value that is clamped gives status 0x%02X",
		         status);
}

void outputs_terminals(struct watch *watch)
{
	for (enum output output = 0; output < OUTPUT_COUNT && has_output(watch, output); output++) {
		struct level *level = &watch->levels[output];
		const unsigned actual = watch->device->model->output(watch->device, output);

		if (actual == level->actual)
			continue;
		TRACE(watch->place, "starter:  %s is %u", names[output], actual);
		/* A word that is written back has what the starter held when it was read. */
		if (output != OUTPUT_REFERENCE && actual && !level->may_rise &&
		    run.now_us > level->slipped_us + watch->line->transaction_us)
			run_fail(watch->place, "rule 4: %s has come on unasked", names[output]);
		if (run.now_us != watch->hearing.began_us)
			level->slipped_us = run.now_us;
		level->actual = actual;
		level->was_switched_on = actual != 0;
		if (level->state == LEVEL_FREE || !is_held(level, output)) {
			level->waits = line_clock(watch->line);
			continue;
		}
		count(watch,
		      level->state == LEVEL_KEPT   ? TALLY_OUTPUT_RESTORED
		      : output == OUTPUT_REFERENCE ? TALLY_REFERENCE_HELD
		                                   : TALLY_OUTPUT_HELD,
		      true);
		/* A node that has inherited a level pays it, and need not keep it up. */
		level->state = level->is_inherited ? LEVEL_FREE : LEVEL_KEPT;
	}
}

static void check_level(struct watch *watch, enum output output)
{
	struct level *level = &watch->levels[output];
	const uint64_t poll_us = watch->line->round_us;
	const unsigned polls =
		level->state == LEVEL_KEPT ? POLLS_FOR_BACKGROUND : POLLS_FOR_ALL_OUTPUTS;
	struct stamp since;

	if (watch->panel.silent || watch->hearing.misses)
		level->waits = line_clock(watch->line);
	since = later(level->waits, watch->asked);
	if (waited_us(watch, later(since, watch->hearing.ailed)) > RETRY_US + polls * poll_us)
		run_fail(watch->place, "rule 4: %s is still %u, and should be %u", names[output],
		         level->actual, level->wanted);
	if (level->state != LEVEL_OWED || waited_us(watch, since) <= 2 * SECOND + polls * poll_us)
		return;
	count(watch, TALLY_OUTPUT_FAILING, true);
	if (watch->panel.trouble == TROUBLE_NONE)
		run_fail(watch->place, "rule 7: %s does not get through, and the node is healthy",
		         names[output]);
}

void outputs_check(struct watch *watch)
{
	for (enum output output = 0; output < OUTPUT_COUNT; output++)
		if (watch->levels[output].state != LEVEL_FREE &&
		    !is_held(&watch->levels[output], output))
			check_level(watch, output);
}
