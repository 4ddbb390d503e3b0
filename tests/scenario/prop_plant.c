#include "scenario/prop_plant.h"

struct prop_plant prop_plant;
static struct prop_plant *const plant = &prop_plant;

enum prop_fate prop_plant_fate(void)
{
	if (prop.now_us < plant->dead_until_us)
		return FATE_REQUEST_LOST;
	if (prop.now_us < plant->refusing_until_us)
		return FATE_REFUSED;
	return prop_chance(plant->fault_percent) ? FATE_REQUEST_LOST + prop_below(4) : FATE_GOOD;
}

struct prop_status prop_plant_status(void)
{
	if (plant->stopped_us && prop.now_us >= plant->stopped_us)
		prop_plant_stop(true);
	return (struct prop_status){
		.ready = !plant->tripped && !plant->local && !plant->unpowered,
		.energised = plant->energised,
		.stopping = plant->stopped_us != 0,
		.tripped = plant->tripped,
		.sampled_us = prop.now_us,
		.moment = prop_rules_moment(),
	};
}

bool prop_plant_start(void)
{
	if (!prop_plant_status().ready)
		return false;
	plant->energised = true;
	plant->stopped_us = 0;
	return true;
}

void prop_plant_stop(bool quickly)
{
	if (quickly || !plant->decelerates) {
		plant->energised = false;
		plant->stopped_us = 0;
	} else if (plant->energised && !plant->stopped_us) {
		plant->stopped_us = prop.now_us + 400 * PROP_MS;
	}
}

void prop_plant_press_stop(void)
{
	prop_note("plant: the stop key", 0);
	plant->decelerates = prop_chance(50);
	prop_plant_stop(false);
}

void prop_plant_heal(void)
{
	prop_note("plant: all is well", 0);
	plant->tripped = plant->local = plant->unpowered = false;
	plant->fault_percent = 0;
	plant->slowest_us = 10000;
}

void prop_plant_disturb(void)
{
	static const unsigned percents[] = { 0, 5, 30, 70 };
	static const unsigned delays_us[] = { 100, 10000, 40000, 300000 };
	static const unsigned outages_ms[] = { 60, 300, 1200, 2500 };

	switch (prop_below(9)) {
	case 0:
		prop_note("plant: trips", 0);
		plant->tripped = true;
		prop_plant_stop(prop_chance(70));
		break;
	case 1:
		prop_plant_press_stop();
		break;
	case 2:
		prop_note("plant: the start key", 0);
		prop_plant_start();
		break;
	case 3:
		prop_note("plant: the reset key", 0);
		plant->tripped = false;
		break;
	case 4:
		plant->local = prop_chance(40);
		plant->unpowered = !plant->energised && prop_chance(40);
		prop_note("plant: is ready", prop_plant_status().ready);
		break;
	case 5:
		prop_note("plant: reboots", 0);
		prop_plant_stop(true);
		plant->tripped = false;
		plant->control_word = 0;
		plant->dead_until_us = prop.now_us + 400 * PROP_MS;
		break;
	case 6:
		prop_note("plant: the cable is pulled", 0);
		plant->dead_until_us = prop.now_us + PROP_PICK(outages_ms) * PROP_MS;
		break;
	default:
		plant->fault_percent = PROP_PICK(percents);
		plant->slowest_us = PROP_PICK(delays_us);
	}
}
