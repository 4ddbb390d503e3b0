#include "starter/motor_state.h"

#include <stddef.h>

#define IN(state) (1U << MOTOR_##state)
#define IN_ANY_START (IN(START_BEHIND_STOP) | IN(START_DUE) | IN(START_SENT))
#define IN_ANY_STATE (~0U)

/*
 * Every change there is; the first row that fits applies. A stop that is owed ends in only two
 * ways: the motor is seen stopped, or the stop is acknowledged and a fresh start follows. A start
 * ends only in a stop, which takes its run bit back.
 */
static const struct transition {
	enum motor_event event;
	unsigned from;
	enum motor_state to;
} transitions[] = {
	{ MOTOR_STOP, IN_ANY_STATE, MOTOR_STOP_DUE },
	{ MOTOR_STOP_ACKNOWLEDGED, IN(STOP_DUE), MOTOR_STOP_SENT },
	{ MOTOR_SEEN_SLOWING, IN(STOP_SENT), MOTOR_SLOWING },
	{ MOTOR_SEEN_AT_REST, IN(STOP_SENT) | IN(SLOWING), MOTOR_FREE },
	{ MOTOR_SEEN_DRIVEN, IN(SLOWING), MOTOR_STOP_DUE },
	{ MOTOR_SEEN_IDLE, IN(STOP_DUE), MOTOR_FREE },

	{ MOTOR_START, IN(STOP_DUE) | IN(START_BEHIND_STOP), MOTOR_START_BEHIND_STOP },
	{ MOTOR_START, IN_ANY_STATE, MOTOR_START_DUE },
	{ MOTOR_START_UNDER_WAY, IN(STOP_DUE), MOTOR_START_BEHIND_STOP },
	{ MOTOR_START_UNDER_WAY, IN(STOP_SENT) | IN(SLOWING), MOTOR_START_DUE },
	{ MOTOR_START_UNDER_WAY, IN(FREE), MOTOR_RUNNING },
	{ MOTOR_STOP_ACKNOWLEDGED, IN(START_BEHIND_STOP), MOTOR_START_DUE },
	{ MOTOR_SEEN_IDLE, IN(START_BEHIND_STOP), MOTOR_START_DUE },
	{ MOTOR_START_TAKEN, IN(START_DUE) | IN(RUNNING), MOTOR_START_SENT },
	{ MOTOR_SEEN_DRIVEN, IN(START_SENT), MOTOR_RUNNING },

	{ MOTOR_START_FAILED, IN_ANY_START, MOTOR_STOP_DUE },
	{ MOTOR_SEEN_AT_REST, IN(RUNNING), MOTOR_STOP_DUE },
	{ MOTOR_INTERRUPTED, IN_ANY_START | IN(RUNNING) | IN(SLOWING), MOTOR_STOP_DUE },
};

enum motor_state motor_next_state(enum motor_state state, enum motor_event event)
{
	for (size_t i = 0; i < sizeof(transitions) / sizeof(transitions[0]); i++)
		if (transitions[i].event == event && transitions[i].from & 1U << state)
			return transitions[i].to;
	return state;
}
