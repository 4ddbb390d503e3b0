#include "common/map/choices.h"

#include "common/message/problem.h"
#include "common/message/suggest.h"

#define MOST_CHOICES 5

static const struct {
	enum starter_point point;
	const char *names[MOST_CHOICES]; /* by value */
} choices[] = {
	{ POINT_START_MODE, { "current_ramp", "torque_ramp", "speed_ramp", "power_ramp" } },
	{ POINT_STOP_MODE, { "coast", "voltage_decel", "brake", "torque_decel" } },
	{ POINT_PHASE_ORDER, { "either", "ABC", "CBA" } },
	{ POINT_JOG_SPEED, { "low", "high" } },
	{ POINT_REVERSE_JOG_SPEED, { "low", "high" } },
	{ POINT_FIELD_MODE, { "current", "power_factor" } },
	{ POINT_OVERLOAD_TRIP_ENABLE, { "off", "on" } },
	{ POINT_ENERGY_SAVER, { "off", "on" } },
	{ POINT_SIM_WARNING, { "off", "on" } },
	{ POINT_SIM_MAINS, { "off", "on" } },
	{ POINT_SIM_KEY, { NULL, "start", "stop", "reset", "emergency_reset" } },
};

const char *point_choice_name(enum starter_point point, int32_t value)
{
	for (size_t i = 0; i < sizeof(choices) / sizeof(choices[0]); i++)
		if (choices[i].point == point && value >= 0 && value < MOST_CHOICES)
			return choices[i].names[value];
	return NULL;
}

bool point_has_choices(enum starter_point point)
{
	return point_choice_name(point, 1) != NULL;
}

bool point_choice_parse(enum starter_point point, const char *text, int32_t *value,
                        struct problem *problem)
{
	problem_set(problem, "\"%.64s\" is unknown; allowed: a number", text);
	for (int32_t choice = 0; choice < MOST_CHOICES; choice++) {
		const char *name = point_choice_name(point, choice);

		if (name && suggest_is_alike(name, text)) {
			*value = choice;
			return true;
		}
		if (name)
			problem_append(problem, ", %s", name);
	}
	return false;
}
