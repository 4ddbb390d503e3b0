/* The books of the observer's judge, which prop_rules.c and prop_commands.c share. */
#ifndef TESTS_PROP_LEDGER_H
#define TESTS_PROP_LEDGER_H

#include "scenario/prop_rules.h"

#define HAS(signals, name) (((signals)&PROP_BIT(SIGNAL_##name)) != 0)

struct ledger_source {
	bool open;
	unsigned carried;
	enum {
		SAID_NOTHING,
		SAID_IDLE,
		SAID_DATA
	} said;
	unsigned last;     /* its last data, on this connection or an earlier one */
	unsigned seen_low; /* since start-up, a trip, silence or a local stop */
	bool monitors;
};

struct ledger_permit {
	uint64_t moment; /* 0 for none */
	uint64_t expires_us;
	enum prop_source source;
	enum prop_tally kind;
};

extern struct prop_ledger {
	const struct prop_dialect *dialect;
	struct prop_policy policy;
	bool exact;
	uint64_t moment;

	struct ledger_source sources[SOURCE_EXPLICIT + 1];
	unsigned levels, raised; /* the latter by the last explicit write */
	bool explicit_controls, explicit_may_control;
	bool loss_may_stop, loss_must_stop;
	bool sync, freeze;

	struct ledger_permit permits[SIGNAL_STOP], parked;
	struct {
		enum prop_signal motion; /* that the gateway has started, and that may still run */
		enum prop_signal sent, before;
		uint64_t permit_moment, ended_moment;
		bool seen, by_explicit;
	} run;
	struct {
		bool owed, tried, in_flight;
		uint64_t moment, due_us;
		unsigned passed_over;
		bool superseded; /* by a fresh command, so that it need not be repeated */
		bool on_return;  /* of a silent starter */
	} stop;
	uint64_t excuse_moment, excuse_until_us;

	struct prop_status status;
	uint64_t lifetime_us, silent_us;
	bool silent, own_trip;
} ledger;

bool ledger_motor_runs(void);
void ledger_excuse(void);
bool ledger_is_good(const struct ledger_permit *permit);
/* Returns true if one of them was still good. */
bool ledger_revoke(unsigned motions);
void ledger_demand_stop(enum prop_tally cause);
/* After this, only an edge starts the motor. */
void ledger_disarm(void);
bool ledger_is_faulted(void);

#endif
