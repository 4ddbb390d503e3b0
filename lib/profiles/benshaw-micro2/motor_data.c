/* The Motor Data object, class 0x28 (section 3.6 of the manual). */
#include "profiles/benshaw-micro2/objects.h"

#define NAMEPLATE .flags = (CIP_SETTABLE | CIP_STORED)
#define NAMEPLATE_TEXT 32

static const struct cip_choice motor_types[] = {
	{ 0, "Non-standard" }, { 3, "PM synchronous" }, { 4, "FC synchronous" },
	{ 6, "Wound rotor" },  { 7, "Squirrel cage" },  { 0, NULL },
};

const struct cip_attribute micro2_motor_attributes[] = {
	{ PROFILE_ROW(3, 1, USINT, PROFILE_KEY_OWN, "Motor Type", "", 0), NAMEPLATE, .max = 7,
	  .initial = 7, .choices = motor_types },
	{ PROFILE_ROW(4, 2, SHORT_STRING, PROFILE_KEY_OWN, "Catalog Number", "", 0), NAMEPLATE,
	  .max = NAMEPLATE_TEXT },
	{ PROFILE_ROW(5, 3, SHORT_STRING, PROFILE_KEY_OWN, "Manufacturer", "", 0), NAMEPLATE,
	  .max = NAMEPLATE_TEXT },
	{ PROFILE_ROW(6, 4, INT, POINT_MOTOR_FLA, "Motor FLA", "A", 1),
	  PROFILE_SETTABLE(1, INT16_MAX, 100),
	  .help = "The full-load current on the motor's nameplate" },
	{ PROFILE_ROW(7, 5, UINT, PROFILE_KEY_OWN, "Rated Voltage", "V", 0), NAMEPLATE },
	{ PROFILE_ROW(15, 6, UINT, POINT_RATED_SPEED, "Rated Speed", "rpm", 0),
	  PROFILE_SETTABLE(1, 3600, 1800) },
	{ PROFILE_ROW(19, 7, USINT, POINT_SERVICE_FACTOR, "Service Factor", "", 2),
	  PROFILE_SETTABLE(100, 199, 115) },
};
