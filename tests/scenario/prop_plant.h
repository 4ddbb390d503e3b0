/*
 * What stands behind the gateway: a motor and its starter, which fail as they please, and two ways
 * to reach them. Both tell prop_rules.c all that they send and hear.
 */
#ifndef TESTS_PROP_PLANT_H
#define TESTS_PROP_PLANT_H

#include "modbus/map.h"
#include "scenario/prop_rules.h"

struct starter;

extern struct prop_plant {
	bool energised, tripped, local, unpowered;
	bool decelerates;
	uint64_t stopped_us;   /* when the deceleration ends, or 0 */
	uint16_t control_word; /* on Modbus */
	uint64_t dead_until_us, refusing_until_us;

	unsigned fault_percent; /* of messages */
	unsigned slowest_us;
} prop_plant;

enum prop_fate {
	FATE_GOOD,
	FATE_REQUEST_LOST,
	FATE_REPLY_LOST,
	FATE_REFUSED,
	FATE_IGNORED, /* acknowledged, but not carried out */
};

/* Of the next message. */
enum prop_fate prop_plant_fate(void);
struct prop_status prop_plant_status(void);
/* False if the starter cannot. */
bool prop_plant_start(void);
void prop_plant_stop(bool quickly);

/* Trips it, presses a key, reboots it, or changes how good its line is. */
void prop_plant_disturb(void);
void prop_plant_press_stop(void);
void prop_plant_heal(void);

struct prop_backend {
	uint64_t lifetime_us; /* see prop_rules_begin() */
	bool exact;
	void (*attach)(struct starter *starter, const struct modbus_map *map, bool is_mx);
	/* Takes what has arrived. Returns true if the model was told something. */
	bool (*receive)(void);
	/* Likewise sends what is due, and says when to be called again. */
	bool (*send)(uint64_t *deadline_us);
};

/* Does all that starter/backend.h allows. */
extern const struct prop_backend prop_direct_backend;
/* lib/modbus, and a device whose motions begin as a bit rises. */
extern const struct prop_backend prop_modbus_backend;

#endif
