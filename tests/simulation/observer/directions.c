/* The speed and the direction that a poll asks for, as devicenet-custom(7) describes them. */
#include "simulation/observer/watch.h"

#include <stdlib.h>
#include <sys/param.h>

#define SELECTORS (BIT(SIGNAL_FORWARD) | BIT(SIGNAL_BACKWARD))
#define FULL_SPEED 10000U
/* From devicenetd(8), as a start's own time. */
#define TURNING_US (2 * SECOND)

static unsigned share_of_full_speed(const struct watch *watch, const struct reference *reference,
                                    unsigned counts)
{
	const struct device *device = watch->device;
	uint64_t full = (uint64_t)reference->full_counts * 6000;

	if (reference->counts_at_60_hz && device->model->max_centihertz)
		full = (uint64_t)reference->counts_at_60_hz * device->model->max_centihertz(device);
	return full ? (unsigned)MIN((6000ULL * counts * FULL_SPEED + full / 2) / full, FULL_SPEED)
	            : 0;
}

static void take_reference(struct watch *watch, const struct reference *reference,
                           const uint8_t *data, unsigned levels)
{
	const int counts = (int16_t)(data[reference->at] | data[reference->at + 1] << 8);
	const int size = reference->is_signed ? abs(counts) : MAX(counts, 0);

	watch->ledger.is_at_zero = counts == 0;
	watch->ledger.is_negative =
		reference->is_signed && (counts ? counts < 0 : watch->ledger.is_negative);
	outputs_want(
		watch, OUTPUT_REFERENCE,
		HAS(levels, OWN_SPEED) ? 0 : share_of_full_speed(watch, reference, (unsigned)size));
}

unsigned directions_take(struct watch *watch, const struct layout *layout, const uint8_t *data)
{
	struct ledger *ledger = &watch->ledger;
	const unsigned carried = layout_signals(layout);
	const unsigned signals = layout_decode(layout, data);
	const unsigned levels = signals | (ledger->levels & ~carried);

	if (layout->reference.at && !HAS(levels, MONITOR))
		take_reference(watch, &layout->reference, data, levels);
	if (!HAS(carried, BACKWARD))
		return signals;
	if (HAS(signals, FORWARD) != HAS(signals, BACKWARD))
		ledger->selects_reverse = HAS(signals, BACKWARD);
	if (ledger->is_at_zero && signals & ~ledger->levels & MOTIONS)
		ledger->is_negative = false;
	return (signals & ~SELECTORS) |
	       (ledger->selects_reverse != (ledger->is_negative && !HAS(levels, OWN_SPEED))
	                ? BIT(SIGNAL_BACKWARD)
	                : 0);
}

enum signal directed(const struct watch *watch, enum signal motion)
{
	static const enum signal opposites[SIGNAL_STOP] = {
		[SIGNAL_RUN] = SIGNAL_REVERSE,
		[SIGNAL_REVERSE] = SIGNAL_RUN,
		[SIGNAL_JOG_FORWARD] = SIGNAL_JOG_REVERSE,
		[SIGNAL_JOG_REVERSE] = SIGNAL_JOG_FORWARD,
	};

	return watch->ledger.is_backward && opposites[motion] ? opposites[motion] : motion;
}

static bool is_drive(const struct watch *watch)
{
	return watch->device->model->outputs[OUTPUT_REFERENCE] &&
	       (watch->levels[OUTPUT_REFERENCE].is_given || watch->ledger.has_sent_reference);
}

unsigned directions_change(struct watch *watch, unsigned signals)
{
	struct ledger *ledger = &watch->ledger;
	const unsigned own = BIT(ledger->run.motion) & MOTIONS;
	const unsigned live = permits_held(watch) | (motor_runs(watch) ? own | ledger->offered : 0);

	ledger->is_backward = HAS(signals, BACKWARD);
	if (HAS(signals, MONITOR))
		return 0;
	if (own || watch->panel.flags & FLAG_RUNNING)
		stop_demand(watch, TALLY_STOP_DIRECTION);
	stop_excuse(watch);
	permits_revoke(watch, MOTIONS);
	return is_drive(watch) ? live & RUNS : 0;
}

void directions_permitted(struct watch *watch, unsigned motions)
{
	const bool opposes = motions & RUNS && watch->panel.flags & FLAG_RUNNING &&
	                     watch->panel.is_reversing !=
	                             (directed(watch, first_signal(motions)) == SIGNAL_REVERSE);

	if (opposes && watch->dialect->turns_round)
		stop_excuse(watch);
	/* An earlier permit stands as it is. */
	if (!opposes || (watch->dialect->turns_round && is_drive(watch)))
		watch->ledger.awaits_rest &= ~motions;
	else if (!(motions & (motions - 1)))
		watch->ledger.awaits_rest |= motions & ~permits_held(watch);
}

static bool runs_the_wrong_way(const struct watch *watch)
{
	const struct device *device = watch->device;

	return BIT(watch->ledger.run.motion) & RUNS && device->model->reverses &&
	       device->phase == MOTOR_AT_SPEED && !device->local &&
	       (device->motion == SIGNAL_REVERSE) != watch->ledger.run.is_reverse;
}

void directions_exchange(struct watch *watch, const struct exchange *exchange)
{
	/* It may come from a debt. */
	watch->ledger.has_sent_reference |=
		exchange->writes &&
		exchange->address == watch->device->model->outputs[OUTPUT_REFERENCE];
	if (exchange->reads_status && runs_the_wrong_way(watch))
		stop_excuse(watch);
}

void directions_check(struct watch *watch)
{
	struct ledger *ledger = &watch->ledger;

	if (!runs_the_wrong_way(watch) || watch->hearing.misses ||
	    !(watch->panel.flags & FLAG_AT_SPEED) ||
	    (is_drive(watch) && watch->levels[OUTPUT_REFERENCE].wanted < 2))
		ledger->right_way = line_clock(watch->line);
	count(watch, TALLY_WRONG_WAY, waited_us(watch, ledger->right_way) > SECOND);
	if (waited_us(watch, later(ledger->right_way, watch->hearing.ailed)) >
	    TURNING_US + watch->line->slack_us + 3 * watch->line->round_us)
		run_fail(watch->place, "rule 7: the motor runs the wrong way, and is not stopped");
}
