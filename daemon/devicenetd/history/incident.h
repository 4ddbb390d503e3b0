/* A node's last stops, trips, losses and refused starts, as facts. words.h makes them sentences. */
#ifndef DEVICENETD_HISTORY_INCIDENT_H
#define DEVICENETD_HISTORY_INCIDENT_H

#include "devicenetd/history/moments.h"
#include "starter/starter.h"

#define INCIDENTS_CAPACITY 12
#define INCIDENT_NAMES_SIZE 400

enum incident_kind {
	INCIDENT_STOP,
	INCIDENT_TRIP,
	INCIDENT_LOSS,
	INCIDENT_REFUSED,
	INCIDENT_KIND_COUNT
};

enum incident_cause {
	/* `detail` is an enum starter_reason. */
	BY_ORDER,
	BY_MESSAGE,
	BY_REFUSAL,

	/* `detail` is an enum starter_cause. */
	BY_TRIP,

	BY_IDLE,
	BY_USER_TRIP,
	BY_LATE_TRIP,
	BY_WRONG_WAY,
	BY_STRAY_START,
	BY_OLD_DEBT,
	BY_STARTER,
	BY_STARTER_OR_WRITE,
	BY_STARTER_IN_LOCAL,
	BY_STARTER_NOT_READY,

	BY_START_FAILED,
	BY_START_IGNORED,
	BY_START_EXPIRED,
	BY_START_BEHIND_STOP,
	BY_START_LACKS_SPEED,
	BY_STILL_TURNING,
	BY_START_LACKS_PORT,
	BY_START_CLASHES,

	/* The starter is lost. */
	BY_SILENCE, /* with `silence` */
	BY_OLD_STATUS,
	BY_LOST_PORT,
	BY_PORT_CLASH,
	BY_NEW_PORT_SETTINGS,

	BY_PAUSE, /* `detail` is its length in ms */

	/* The master is lost. These come last. */
	BY_TIMEOUT,
	BY_RELEASE,
	BY_EXPLICIT_TIMEOUT,
	BY_EXPLICIT_RELEASE,
	BY_REALLOCATION,
	BY_LOST_CONTROL,
	BY_BUS_DOWN,
	BY_BUS_DOWN_OR_SEARCH,
	BY_BUS_OFF,
	BY_DUPLICATE_MAC,
	BY_RESTART,
	BY_RELOAD,
	BY_SHUTDOWN,
	BY_COUNT
};

/* What became of the motor. Of the starter's own trip: what the motor was doing. */
enum incident_effect {
	EFFECT_NONE,
	EFFECT_AT_REST,
	EFFECT_LEFT_RUNNING,
	EFFECT_STOPPED,
	EFFECT_STOPPED_LATER,
	EFFECT_UNCONFIRMED,
	EFFECT_STARTING,
	EFFECT_RUNNING,
	EFFECT_STOP_OWED,
	EFFECT_STOPPING,
	EFFECT_UNSEEN, /* it was found tripped */
	EFFECT_COUNT
};

enum incident_sequel {
	SEQUEL_NONE,
	SEQUEL_OWN_TRIP,
	SEQUEL_LATE_TRIP,
	SEQUEL_LINK_TRIP, /* the starter's own serial timeout */
	SEQUEL_RUN_RETURNED,
	SEQUEL_COUNT
};

struct incident_facts {
	enum incident_kind kind;
	enum incident_cause cause;
	enum incident_effect effect;
	enum incident_sequel sequel;
	unsigned detail;
	unsigned code;                   /* the starter's own, of a trip */
	const char *silence;             /* static: "WHAT; ADVICE" */
	struct starter_fault next_fault; /* shown just after a trip; either may be the true one */
	bool has_client;
	uint8_t client; /* the MAC ID at the other end of an explicit connection */
};

struct incident {
	uint64_t serial; /* from 1 */
	uint64_t at_us, wall_us;
	unsigned count; /* of the same refusal in a row, of which this is the last */
	struct incident_facts facts;
	struct moments before;
	char names[INCIDENT_NAMES_SIZE]; /* of its fields, which a reload may take away */
};

/* The owner gives it its places, and zeroes the rest. A place is not touched until it is needed. */
struct incidents {
	struct incident *places[INCIDENTS_CAPACITY];
	size_t count;
	struct incident *newest; /* or NULL */
};

void incidents_add(struct incidents *incidents, const struct incident_facts *facts,
                   const struct moments *moments, uint64_t wall_us, uint64_t now_us);

/* The newest of those before `serial`, or NULL. */
const struct incident *incidents_before(const struct incidents *incidents, uint64_t serial);

#endif
