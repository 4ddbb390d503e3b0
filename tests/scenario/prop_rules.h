/*
 * The observer's judge: the safety rules of devicenetd(8), written from their text. It shares no
 * code with the product, and sees none of its state. prop_wire.c tells it what the network has
 * said, and the backends what they have sent and heard.
 *
 * A fresh command earns a permit, and a start without one fails the test. A reason to stop makes a
 * debt, which must be paid first and until the status confirms it. Where the text allows a stop
 * without demanding one there is an excuse, and a stop without even that fails the test too.
 */
#ifndef TESTS_PROP_RULES_H
#define TESTS_PROP_RULES_H

#include "scenario/prop_dialect.h"
#include "scenario/prop_run.h"

enum prop_source {
	SOURCE_POLL, /* instance 2, which also carries the outputs of COS and cyclic */
	SOURCE_STROBE,
	SOURCE_EXPLICIT,
};

struct prop_policy {
	enum {
		LOSS_STOPS,
		LOSS_TRIPS,
		LOSS_IGNORED
	} on_timeout;
	bool idle_holds;
	bool restarts;
};

struct prop_status {
	bool ready, energised, stopping, tripped;
	uint64_t sampled_us, moment;
};

/*
 * A starter that is not heard for `lifetime_us` is silent. `exact` says that the gateway learns
 * each status just as prop_rules_status() does; behind a Modbus line it may doubt a reply.
 */
void prop_rules_begin(const struct prop_dialect *dialect, struct prop_policy policy,
                      uint64_t lifetime_us, bool exact);
void prop_rules_time(void);

/* The network. Signals are sets of PROP_BIT(). */

void prop_rules_opened(enum prop_source which, unsigned carried);
void prop_rules_data(enum prop_source which, unsigned signals);
void prop_rules_idle(enum prop_source which);
void prop_rules_lost(enum prop_source which, enum prop_tally cause);
void prop_rules_node_reset(void);

/* An explicit write that the node has taken up, and how it ends. */
bool prop_rules_owned(unsigned carried);
/* One that is refused at once still stops the motor, but raises nothing. */
void prop_rules_write(unsigned carried, unsigned signals, bool refused);
void prop_rules_written(unsigned carried, unsigned signals);
void prop_rules_write_failed(void);

/* A stop or a reset by a service. */
void prop_rules_halt(void);
void prop_rules_may_reset(void);
/* The network is changing on_timeout, or has. */
void prop_rules_fault_mode(bool stops, bool settled);
void prop_rules_sync(bool on);
void prop_rules_freeze(bool on);

/* What the node shows. */
void prop_rules_inputs(unsigned carried, unsigned signals);

/* The backend. */

void prop_rules_start_sent(enum prop_signal motion);
/* The gateway has been told how that start ended, so it must not go out again. */
void prop_rules_start_ended(bool refused);
/* It may have been carried out in part, so it may be undone. */
void prop_rules_start_failed(void);
void prop_rules_stop_sent(void);
void prop_rules_stop_ended(void);
void prop_rules_other_sent(void);
/* The backend is free, and has been given no work. */
void prop_rules_no_work(void);
/* For prop_status.moment: orders what happens within one microsecond. */
uint64_t prop_rules_moment(void);
void prop_rules_status(struct prop_status status);
/* Some other good reply. A Modbus line is patient with a starter that gives those. */
void prop_rules_alive(void);
void prop_rules_silence(void);

#endif
