/* A station on the event loop: its timer, its state file, its Modbus port, LEDs and log. */
#ifndef DEVICENETD_MEMBER_H
#define DEVICENETD_MEMBER_H

#include "common/timer.h"
#include "devicenetd/indication/logbook.h"
#include "devicenetd/indication/report.h"
#include "devicenetd/state/file.h"
#include "devicenetd/station.h"

struct bus;
struct member;
struct modbus_ports;

/* What the members of one daemon share. */
struct member_commons {
	sd_event *loop;
	struct bus *bus; /* opened after the members, since one of them may know the bit rate */
	struct modbus_ports *ports;
	struct state_directory state_directory;
	uint64_t opened; /* members, so far */
	/* The member's state, MAC ID, master or health may have changed. Must not call its node. */
	void (*changed)(struct member_commons *commons, struct member *member);
};

struct member {
	struct member_commons *commons;
	uint64_t serial;       /* from 1 */
	struct config *config; /* held, and not always the one in force */
	struct station *station;
	struct modbus_port *port; /* NULL for a simulated starter */
	struct timer timer;
	struct state_file state_file;
	bool save_failed; /* and the node has yet to be told */
	bool was_tripped, was_silent;
	bool operator_is_asking; /* the starter's slot for the operator is in use */
	struct leds *leds;       /* NULL if it has none */
	struct report report;
	struct logbook_source log;
};

/* `member` is zeroed, and must not move afterwards. Close it even after a failure. */
bool member_open(struct member *member, struct member_commons *commons, struct config *whole,
                 const struct node_config *config, struct problem *problem);
void member_close(struct member *member);

void member_receive(struct member *member, const struct dn_frame *frame, uint64_t now_us);

/* Call it after anything else has been done to the node. */
void member_run(struct member *member, uint64_t now_us);

/* Takes the node off line for good, which applies on_timeout. */
void member_shut_down(struct member *member, uint64_t now_us);

void member_show_leds(struct member *member);

/* True when no stop awaits confirmation, no setting the disk, and no LED its write. */
bool member_is_settled(const struct member *member);

#endif
