/* The statements trip and load, which write to the Simulator object of a simulated starter. */
#include <ctype.h>

#include "common/message/suggest.h"
#include "devicenet-master/script/statements.h"
#include "profiles/common/simulator.h"

static void plan_write(struct step *step, enum starter_point point, uint32_t number)
{
	const struct cip_attribute *row = profile_simulator_attributes;
	struct value value;

	while (row->key != (int)point)
		row++;
	value = value_of_number((uint8_t)row->type, number);
	step->needs_simulator = true;
	step->request = client_attribute_request(
		(struct attribute_path){ PROFILE_SIMULATOR_CLASS, 1, (uint8_t)row->id }, &value);
}

static bool take_number(struct words *words, struct step *step, enum starter_point point,
                        const char *what)
{
	uint32_t number;

	if (!words_integer(words, what, (uint32_t)starter_points[point].max, &number))
		return false;
	plan_write(step, point, number);
	return true;
}

bool statement_trip(struct script *script, struct words *words, struct step *step)
{
	const struct word *word = words_peek(words);
	struct suggestion suggestion = { 0 };

	(void)script;
	if (word && isdigit((unsigned char)word->text[0]))
		return take_number(words, step, POINT_SIM_TRIP_CODE, "a fault code");
	if (!words_text(words, "a cause such as overload", &suggestion.typed))
		return false;
	for (unsigned cause = STARTER_CAUSE_NONE + 1; cause < STARTER_CAUSE_COUNT; cause++) {
		if (names_are_same(suggestion.typed, starter_cause_names[cause])) {
			plan_write(step, POINT_SIM_TRIP, cause);
			return true;
		}
		suggest_consider(&suggestion, starter_cause_names[cause]);
	}
	problem_set(words->problem, "unknown cause \"%.80s\"", suggestion.typed);
	for (unsigned cause = STARTER_CAUSE_NONE + 1;
	     cause < STARTER_CAUSE_COUNT && !suggestion.best; cause++)
		problem_append(words->problem, "%s%s",
		               cause == STARTER_CAUSE_NONE + 1 ? "; there are " : ", ",
		               starter_cause_names[cause]);
	return suggest_append(&suggestion, words->problem);
}

bool statement_load(struct script *script, struct words *words, struct step *step)
{
	(void)script;
	if (!take_number(words, step, POINT_SIM_LOAD, "a percentage"))
		return false;
	words_accept(words, "%");
	return true;
}
