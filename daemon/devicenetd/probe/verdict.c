#include "devicenetd/probe/verdict.h"

#include "devicenetd/explain/exception.h"
#include "devicenetd/explain/wire.h"
#include "devicenetd/probe/screen.h"

#include <stdio.h>

#define LONGEST_TIMEOUT_MS 5000

/*
 * A bit for each mistake whose correction ends the most doubts, and at least half of them. If the
 * status makes sense as it is, the correction must agree with it and end all doubts: a false hint
 * could move a command onto another register.
 */
static unsigned likely_mistakes(struct probe_survey *survey)
{
	const unsigned doubts = probe_survey_doubts(survey);
	const enum starter_point state = probe_survey_state(survey);
	unsigned fewest = state == POINT_COUNT ? doubts / 2 : 0;
	unsigned mistakes = 0;

	for (enum probe_mistake mistake = 1; doubts > 0 && mistake < PROBE_MISTAKE_COUNT;
	     mistake++) {
		struct probe_survey other = { survey->link, survey->map, survey->contact,
			                      .mistake = mistake };
		const enum starter_point other_state = probe_survey_state(&other);
		unsigned left;

		if (other_state == POINT_COUNT || (state != POINT_COUNT && other_state != state))
			continue;
		left = probe_survey_doubts(&other);
		if (left < fewest)
			mistakes = 0;
		if (left <= fewest) {
			fewest = left;
			mistakes |= 1U << mistake;
		}
	}
	return mistakes;
}

static void tell_mistakes(const struct modbus_map *map, unsigned mistakes)
{
	static const char *const words[] = {
		[PROBE_ONE_TOO_HIGH] = "Every address in the map may be 1 too high",
		[PROBE_ONE_TOO_LOW] = "Every address in the map may be 1 too low",
		[PROBE_WRONG_TABLE] = "The map may name the wrong table",
	};

	for (enum probe_mistake mistake = 1; mistake < PROBE_MISTAKE_COUNT; mistake++) {
		struct modbus_span span = map->entries[POINT_RUNNING].field.span;
		struct problem wrong, right;

		if (!(mistakes >> mistake & 1))
			continue;
		explain_span(&span, &wrong);
		probe_correct(mistake, &span);
		probe_say("- %s: the readings make more sense with running at %s instead of %s, "
		          "and so on. Check the starter's manual before you give any command.",
		          words[mistake], explain_span(&span, &right), wrong.text);
	}
}

static bool tell_points(const struct probe_tally *tally, bool has_explanation)
{
	const char *advice = tally->exception && tally->exception != MODBUS_ILLEGAL_FUNCTION
	                             ? explain_exception(tally->exception).advice
	                             : "check the map";

	if (tally->refused == 0)
		probe_say("- The starter gives all %u points that can be read.", tally->read);
	else
		probe_say("- The starter does not give %u of %u points%s%s.", tally->refused,
		          tally->refused + tally->read, has_explanation ? "" : "; ",
		          has_explanation ? "" : advice);
	if (tally->impossible > 0)
		probe_say(
			"- For each value marked impossible, check register, type, word_order and "
			"scale in the map.");
	return tally->refused == 0 && tally->impossible == 0;
}

static void tell_trip(const struct starter_fault *fault)
{
	struct problem code = { 0 };

	if (fault->code)
		problem_set(&code, " (code %u)", fault->code);
	probe_say("- The starter is tripped: %s%s. %s", starter_cause_names[fault->cause],
	          code.text,
	          fault->cause == STARTER_CAUSE_STARTER_LINK
	                  ? "That is its serial timeout, and normal while the gateway is not "
	                    "running. Reset it once the gateway runs."
	                  : "Remove the cause, and reset it.");
}

static bool tell_status(struct probe_survey *survey)
{
	struct starter_status status;

	if (!probe_survey_status(survey, &status)) {
		probe_say(
			"- Without running and tripped, the gateway counts the starter as silent.");
		return false;
	}
	if (status.tripped)
		tell_trip(&status.fault);
	else if (starter_status_is_energised(&status))
		probe_say(
			"- The starter says that the motor is on. If it is not, the map is wrong.");
	else if (status.ready)
		probe_say("- The starter is ready.");
	else if (status.overload_lockout)
		probe_say("- The starter is not ready, because the motor is too hot.");
	else if (!status.in_local)
		probe_say(
			"- The starter is not ready. Check its mains, its stop and enable inputs, "
			"and that no menu is open. If its display says ready, the map is wrong.");
	if (status.in_local)
		probe_say(
			"- The starter is in local, so it takes no start. Switch it to remote, and "
			"make Modbus its control source.");
	else if (!survey->map->entries[POINT_IN_LOCAL].access)
		probe_say("- This map cannot tell whether the starter is in local.");
	return !status.tripped && !status.in_local &&
	       (status.ready || starter_status_is_energised(&status));
}

static bool tell_line(const struct probe_link *link)
{
	const unsigned slowest_ms = (unsigned)(link->slowest_reply_us / 1000);
	const unsigned enough_ms = (slowest_ms / 50 + 1) * 100;
	const bool is_slow = slowest_ms >= link->backend.timeout_ms;
	const bool always_hangs_up = link->most_replies == 1 && link->hang_ups > 1;

	if (is_slow)
		probe_say("- A reply has taken %u ms, which is too long. Set timeout_ms = %u.",
		          slowest_ms,
		          enough_ms < LONGEST_TIMEOUT_MS ? enough_ms : LONGEST_TIMEOUT_MS);
	if (always_hangs_up)
		probe_say(
			"- The device closes the connection after each reply, so the gateway "
			"would send it no start and no reset. Set it to keep the connection open.");
	else if (link->repeats > 0)
		probe_say("- %u of the replies got lost. Check the wiring and the terminators, and "
		          "try a longer gap_ms.",
		          link->repeats);
	return !is_slow && !always_hangs_up && link->repeats == 0;
}

bool probe_verdict_print(struct probe_survey *survey, const struct probe_tally *tally,
                         bool has_other_settings)
{
	const unsigned mistakes = likely_mistakes(survey);
	bool is_good = !has_other_settings && !mistakes;

	if (survey->link->has_ended)
		return false;
	puts("\nVerdict:");
	if (has_other_settings)
		probe_say("- The starter answers only with the settings above the table.");
	is_good &= tell_line(survey->link);
	is_good &= tell_points(tally, mistakes != 0);
	tell_mistakes(survey->map, mistakes);
	if (!mistakes)
		is_good &= tell_status(survey);
	if (tally->unconfirmed > 0)
		probe_say("- Check each point marked unconfirmed against the starter's manual.");
	probe_say(
		"- Nothing was written, so no command has been tried. Compare the values with the "
		"starter's display, and then try the commands with the motor isolated; see "
		"devicenet-retrofit(7).");
	return is_good;
}
