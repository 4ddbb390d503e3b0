/* The simulated faults, called quirks here because a fault is also a trip: which, for what, and for
 * how long. */
#ifndef DEVICENET_SIM_QUIRKS_H
#define DEVICENET_SIM_QUIRKS_H

#include "devicenet-sim/registers/registers.h"
#include "devicenet-sim/server.h"

#define SIM_MAX_QUIRKS 16
#define SIM_QUIRK_TEXT_SIZE 96

/* In the order in which a request meets them. */
enum sim_quirk_kind {
	SIM_QUIRK_DEAD,
	SIM_QUIRK_SILENT,
	SIM_QUIRK_GAP,
	SIM_QUIRK_BUSY,
	SIM_QUIRK_REFUSE,
	SIM_QUIRK_FORGET,
	SIM_QUIRK_IGNORE,
	SIM_QUIRK_CLAMP,
	SIM_QUIRK_CLAMP_OPENLY,
	SIM_QUIRK_ACKNOWLEDGE,
	SIM_QUIRK_MUTE,
	SIM_QUIRK_GARBLE,
	SIM_QUIRK_NOISE,
	SIM_QUIRK_DELAY,
	SIM_QUIRK_LATCH,
	SIM_QUIRK_KIND_COUNT
};

/* Which requests a quirk is for. All zeros is every request. */
struct sim_target {
	bool spares_reads, spares_writes;
	/* Those that concern one of `point_count` points from `point` on. */
	enum starter_point point;
	unsigned point_count;
	struct modbus_span span; /* those that touch it, unless it is empty */
};

struct sim_quirk {
	enum sim_quirk_kind kind;
	int32_t value; /* an exception, a time, a share or a limit, as the kind has it */
	struct sim_target target;
	uint64_t until_us;              /* 0 for no end */
	int32_t count, used;            /* of requests; a count of 0 is no end */
	char text[SIM_QUIRK_TEXT_SIZE]; /* as it was typed */
};

/* All zeros is a starter that behaves. */
struct sim_quirks {
	struct sim_quirk list[SIM_MAX_QUIRKS]; /* the newest first */
	size_t count;
};

/* It replaces one of the same kind and target. False if there is no room. */
bool sim_quirks_add(struct sim_quirks *quirks, const struct sim_quirk *quirk);
void sim_quirks_remove(struct sim_quirks *quirks, enum sim_quirk_kind kind);
bool sim_quirks_has(const struct sim_quirks *quirks, enum sim_quirk_kind kind);

/* Takes out one whose time or count has run out. False if there is none. */
bool sim_quirks_expire(struct sim_quirks *quirks, uint64_t now_us, struct sim_quirk *ended);
uint64_t sim_quirks_deadline_us(const struct sim_quirks *quirks);

/* Whether it is of that kind and for that request. If so, the request is counted against it. */
bool sim_quirk_strikes(struct sim_quirk *quirk, enum sim_quirk_kind kind,
                       const struct sim_registers *registers, const struct sim_request *request);

#endif
