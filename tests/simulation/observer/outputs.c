/* Rules 4 and 7 for relays, the emergency mode, the speed reference and a setting. */
#include "simulation/observer/watch.h"

#include <sys/param.h>

/* The longest pause before an output is written again. */
#define CLAMPED_PAUSE_US (5 * SECOND)
/* In rounds of the line. Each of a node's eleven outputs takes three transactions. */
#define ROUNDS_FOR_ALL_OUTPUTS 6
/* The outputs are one read among all those that the background has. */
#define ROUNDS_FOR_BACKGROUND 30
/* The "off" for an output that the node has not switched on yields to all other work. */
#define YIELD_US (10 * SECOND)

static const char *const names[] = { "relay 1", "relay 2", "the emergency mode", "the reference" };

static bool has_output(const struct watch *watch, enum output output)
{
	return watch->device->model->outputs[output] != 0;
}

/* Within 1 % is rounding, and so is a step: of the register, or 0.2 % of an output's range. */
static bool is_near(unsigned actual, unsigned wanted, unsigned step)
{
	return MAX(actual, wanted) - MIN(actual, wanted) <= wanted / 100 + step;
}

static bool is_held(const struct level *level, enum output output)
{
	return is_near(level->actual, level->wanted, output == OUTPUT_REFERENCE ? 21 : 0);
}

void outputs_want(struct watch *watch, enum output output, unsigned wanted)
{
	struct level *level = &watch->levels[output];

	bool is_known;

	level->is_raising = level->is_let_go = false;
	if (!has_output(watch, output) || (level->state != LEVEL_FREE && level->wanted == wanted))
		return;
	TRACE(watch->place, "observer: %s should be %u", names[output], wanted);

	level->may_rise = wanted != 0;
	is_known = level->is_given && level->wanted == wanted;
	level->is_given = true;
	level->is_noticed = false;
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

void outputs_let_go(struct watch *watch, unsigned carried)
{
	for (enum output output = 0; output < OUTPUT_COUNT; output++) {
		struct level *level = &watch->levels[output];

		if (output != OUTPUT_REFERENCE && !(carried & BIT(SIGNAL_RELAY_1 + output)))
			continue;
		level->is_let_go = true;
		if (level->state == LEVEL_KEPT)
			level->state = LEVEL_FREE;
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
	const unsigned held = device_setting(watch->device, model->rated_current) * step;

	if (!model->rated_current)
		return;
	count(watch, TALLY_SET_HELD, true);
	if (!is_near(held, deciamperes, step))
		run_fail(watch->place,
		         "rule 7: a Set of %u has succeeded, and the starter holds %u", deciamperes,
		         held);
}

void outputs_setting_failed(struct watch *watch, uint8_t status, uint64_t began_us)
{
	count(watch, TALLY_SET_FAILED, true);
	/* Like a start, a request has 2 s, which may end before it is read back. */
	watch->hearing.has_clamped &= run.now_us < began_us + START_LIFETIME_US;
	count(watch, TALLY_SET_CLAMPED, watch->hearing.has_clamped);
	if (watch->hearing.has_clamped && status != 0x09)
		run_fail(watch->place, "rule 7: a value that is clamped gives status 0x%02X",
		         status);
}

/* A write that a stalled peer has held cannot be taken back. It is as if the output had slipped. */
void outputs_landing(struct watch *watch, const struct exchange *exchange)
{
	for (enum output output = 0; output < OUTPUT_COUNT; output++)
		if (exchange->writes &&
		    exchange->left_us <= time_later(exchange->ends_us, watch->line->resumes_us) &&
		    exchange->address == watch->device->model->outputs[output])
			watch->levels[output].slipped_us = run.now_us;
}

void outputs_terminals(struct watch *watch)
{
	for (enum output output = 0; output < OUTPUT_COUNT; output++) {
		struct level *level = &watch->levels[output];
		const unsigned actual =
			has_output(watch, output)
				? watch->device->model->output(watch->device, output)
				: 0;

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
		level->is_noticed = false;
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

		level->state = level->is_let_go ? LEVEL_FREE : LEVEL_KEPT;
	}
}

void outputs_read(struct watch *watch, const struct exchange *exchange)
{
	const uint32_t *addresses = watch->device->model->outputs;

	/* A read that belongs to a command tells the gateway nothing of the other outputs. */
	if (exchange->reads_status || exchange->address >= COIL(0) ||
	    waited_us(watch, later(watch->asked, watch->hearing.worked)) <
	            REFUSED_PAUSE_US + watch->line->round_us)
		return;
	for (enum output output = 0; output < OUTPUT_COUNT; output++) {
		struct level *level = &watch->levels[output];

		if (!has_output(watch, output) || level->is_noticed || is_held(level, output) ||
		    addresses[output] - exchange->address >= exchange->count)
			continue;
		level->is_noticed = true;
		level->waits = line_clock(watch->line);
	}
}

static void check_level(struct watch *watch, enum output output)
{
	struct level *level = &watch->levels[output];
	const bool is_known = level->state == LEVEL_OWED || level->is_noticed;
	const uint64_t work_us = (is_known ? ROUNDS_FOR_ALL_OUTPUTS : ROUNDS_FOR_BACKGROUND) *
	                                 watch->line->round_us +
	                         (level->wanted == 0 && !level->was_switched_on ? YIELD_US : 0);
	struct stamp since;

	if (watch->panel.silent || watch->hearing.misses ||
	    (level->state == LEVEL_KEPT &&
	     (watch->device->local || watch->panel.flags & FLAG_LOCAL)))
		level->waits = line_clock(watch->line);
	if (watch->panel.trouble != TROUBLE_NONE)
		level->told = line_clock(watch->line);
	since = later(level->waits, watch->asked);
	if (waited_us(watch, since) >
	            (level->state == LEVEL_KEPT ? CLAMPED_PAUSE_US : REFUSED_PAUSE_US) + work_us &&
	    waited_us(watch, watch->hearing.ailed) > CLAMPED_PAUSE_US + work_us)
		run_fail(watch->place, "rule 4: %s is still %u, and should be %u", names[output],
		         level->actual, level->wanted);
	if (level->state != LEVEL_OWED)
		return;
	count(watch, TALLY_OUTPUT_FAILING,
	      waited_us(watch, since) > busy_tolerance_us(watch) + work_us);
	if (waited_us(watch, later(since, level->told)) > busy_tolerance_us(watch) + work_us)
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
