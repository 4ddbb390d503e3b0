/* What a motor should be doing, as a state machine. motor.c and motor_watch.c run it. */
#ifndef STARTER_MOTOR_STATE_H
#define STARTER_MOTOR_STATE_H

enum motor_state {
	MOTOR_FREE, /* nothing is owed: the motor rests, or someone else runs it */

	/* The motor should be stopped. */
	MOTOR_STOP_DUE,  /* the stop is sent until the starter acknowledges it */
	MOTOR_STOP_SENT, /* and then until a later status shows that it works */
	MOTOR_SLOWING,   /* it works, and is only watched */

	/* The motor should have our motion. */
	MOTOR_START_BEHIND_STOP, /* the stop before the start is still due */
	MOTOR_START_DUE,
	MOTOR_START_SENT, /* it may have arrived, so it is never sent again */
	MOTOR_RUNNING,
};

enum motor_event {
	/* From the network. */
	MOTOR_STOP,
	MOTOR_START,
	MOTOR_START_UNDER_WAY, /* a start of the motion that the motor has already */

	/* From the backend. */
	MOTOR_STOP_ACKNOWLEDGED,
	MOTOR_START_TAKEN,
	MOTOR_START_FAILED, /* refused, dropped, or without effect */
	MOTOR_INTERRUPTED,  /* by a trip or by silence */

	/* From a status that was asked for after the last command. */
	MOTOR_SEEN_DRIVEN,
	MOTOR_SEEN_SLOWING,
	MOTOR_SEEN_AT_REST,
	MOTOR_SEEN_IDLE, /* at rest, with no start of ours or of anyone else left to take back */
};

enum motor_state motor_next_state(enum motor_state state, enum motor_event event);

#endif
