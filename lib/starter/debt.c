/* The debt as a whole: how it stands, and how it is handed on. */
#include "starter/debt.h"

/* starter.values keeps what was last seen, even through a silence. */
static unsigned outputs_to_lower(const struct starter *starter)
{
	const unsigned busy = (starter->jobs.busy & OUTPUT_SLOTS) >> SLOT_OUTPUTS;
	unsigned outputs = 0;

	for (unsigned i = 0; busy >> i; i++) {
		const struct starter_level *level = &starter->debt.levels[i];

		if (!level->is_refused &&
		    (level->wanted == 0 || level->wanted < starter->values[POINT_RELAY_1 + i]))
			outputs |= 1U << i;
	}
	return outputs & busy;
}

bool starter_is_in_debt(const struct starter *starter)
{
	return starter_owes_stop(starter) || outputs_to_lower(starter);
}

struct starter_owed starter_owed(const struct starter *starter)
{
	struct starter_owed owed = {
		.stop = starter_owes_stop(starter),
		.quick = starter->debt.motor.quick,
		.may_run = starter_may_run(starter),
		.outputs = outputs_to_lower(starter),
	};

	owed.pressing = owed.stop && owed.may_run;
	for (unsigned i = 0; i < STARTER_OUTPUT_COUNT; i++) {
		if (!(owed.outputs >> i & 1))
			continue;
		owed.levels[i] = starter->debt.levels[i].wanted;
		owed.pressing |= starter->debt.levels[i].may_be_on;
	}
	return owed;
}

void starter_inherit(struct starter *starter, const struct starter_owed *owed, uint64_t now_us)
{
	starter->debt.motor.may_run |= owed->may_run;
	if (owed->stop)
		starter_motor_stop(starter, owed->quick, now_us);
	for (unsigned i = 0; i < STARTER_OUTPUT_COUNT; i++) {
		const enum starter_point output = (enum starter_point)(POINT_RELAY_1 + i);

		if (!(owed->outputs >> i & 1))
			continue;
		starter->debt.levels[i].may_be_on |= owed->pressing;
		/* The present level is unknown, so assume that it is still too high. */
		if (starter->read_us[output] == STARTER_NEVER)
			starter->values[output] = starter_points[output].max;
		starter_output_give(starter, output, owed->levels[i], now_us);
		starter_output_let_go(starter, output);
	}
}

bool starter_is_stopped(struct starter *starter, uint64_t now_us)
{
	return !starter_status_is_energised(starter_status(starter, now_us)) &&
	       starter->debt.motor.state != MOTOR_START_SENT &&
	       !starter_jobs_busy(&starter->jobs, SLOT_START);
}
