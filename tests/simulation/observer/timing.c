/* Starters that need their commands at the right time: often enough, and not too soon. */
#include "simulation/observer/watch.h"

bool may_be_keep_alive(const struct watch *watch, const struct exchange *exchange)
{
	return watch->device->model->watchdog_ms && exchange->is_command &&
	       exchange->effect.control == exchange->control_before;
}

/*
 * A keep-alive writes the word that the starter has. Where that says "stop", it passes for a stop
 * if one is wanted. So rules 1 and 8 catch a keep-alive that starts or stops a motor.
 */
bool is_keep_alive(const struct watch *watch, const struct exchange *exchange)
{
	const struct debt *stop = &watch->stop;

	if (!may_be_keep_alive(watch, exchange))
		return false;
	return !exchange->effect.stops ||
	       !(exchange->was_driven || stop->owed ||
	         (stop->is_excused && stop->excuse_moment > stop->answer_moment));
}

void timing_exchange(struct watch *watch, const struct exchange *exchange)
{
	if (exchange->effect.is_hasty)
		run_fail(watch->place,
		         "rule 7: a command has not had the time that its starter needs");
	count(watch, TALLY_KEPT_ALIVE, is_keep_alive(watch, exchange) && exchange->was_driven);
	if (exchange->is_command)
		watch->hearing.commanded = line_clock(watch->line);
}

void timing_check(struct watch *watch)
{
	struct hearing *hearing = &watch->hearing;
	const uint64_t watchdog_us = watch->device->model->watchdog_ms * MS;

	if (!watchdog_us || !device_is_primed(watch->device) || watch->panel.silent ||
	    hearing->misses)
		hearing->commanded = line_clock(watch->line);
	/* A line may be too slow or too full for the starter, but not for a round of its work. */
	if (waited_us(watch, later(hearing->commanded, hearing->ailed)) >
	    time_later(watchdog_us, watchdog_us / 4 + watch->line->round_us))
		run_fail(watch->place, "rule 8: a keep-alive has not come in time");
}
