/*
 * Class 0xB9. Instance 1 is the card's registers, with the defaults of the manual's appendix C.
 * Instance 2 is an addition: it shows the settings in force, whose registers the manual does not
 * give. Users' saved files depend on the parameter numbers, so never change one. A register that
 * could move the motor has no parameter number.
 */
#include "profiles/reliance-gv3000/card.h"

#define OWN PROFILE_KEY_OWN

#define REPORT(id, parameter, type, key, name, units, decimals)                \
	[id] = { PROFILE_ROW(id, parameter, type, key, name, units, decimals), \
		 .flags = CIP_MONITOR }
#define PRELOAD(id, parameter, key, name, units, decimals, min, max, initial)  \
	[id] = { PROFILE_ROW(id, parameter, UINT, key, name, units, decimals), \
		 PROFILE_SETTABLE(min, max, initial) }
#define RECORD(id, parameter, name) PRELOAD(id, parameter, OWN, name, "", 0, 0, 0, 0)

/* Rows for registers of unknown meaning: a single one, and ranges of them. */
#define UNKNOWN(id_)                \
	[id_] = { .id = (id_),      \
		  .type = CIP_UINT, \
		  .key = OWN,       \
		  .flags = (id_) > GV3000_CONTROL ? CIP_SETTABLE : 0 }
#define UNKNOWN_2(id) UNKNOWN(id), UNKNOWN((id) + 1)
#define UNKNOWN_4(id) UNKNOWN_2(id), UNKNOWN_2((id) + 2)
#define UNKNOWN_16(id) UNKNOWN_4(id), UNKNOWN_4((id) + 4), UNKNOWN_4((id) + 8), UNKNOWN_4((id) + 12)
#define UNKNOWN_64(id) \
	UNKNOWN_16(id), UNKNOWN_16((id) + 16), UNKNOWN_16((id) + 32), UNKNOWN_16((id) + 48)

static const struct cip_choice write_controls[] = {
	{ 0, "No Action" },
	{ GV3000_TUNE_ENABLE, "Save Params to Drive" },
	{ 0, NULL },
};

const struct cip_attribute gv3000_registers[] = {
	REPORT(0, 1, WORD, OWN, "Status Word", "", 0),
	REPORT(1, 2, UINT, OWN, "Selected Ref", "", 0),
	REPORT(2, 3, UINT, OWN, "Speed Sum", "", 0),
	REPORT(3, 4, UINT, POINT_OUTPUT_FREQUENCY, "Speed Feedback", "", 0),
	REPORT(4, 5, UINT, OWN, "TS Analog Input", "", 0),
	REPORT(5, 6, UINT, POINT_OUTPUT_FREQUENCY, "RPM Display", "", 0),
	REPORT(6, 7, UINT, POINT_MOTOR_VOLTAGE, "Volts Display", "V", 0),
	REPORT(7, 8, UINT, POINT_CURRENT, "Amps Display", "A", 1),
	REPORT(8, 9, UINT, POINT_POWER, "Power Display", "kW", 2),
	UNKNOWN_2(9),
	UNKNOWN(11),
	REPORT(12, 10, WORD, OWN, "Fault Latch 1", "", 0),
	REPORT(13, 11, WORD, OWN, "Fault Latch 2", "", 0),
	REPORT(14, 12, WORD, OWN, "Error Flags", "", 0),
	REPORT(15, 13, WORD, OWN, "Error Log", "", 0),
	REPORT(16, 14, UINT, OWN, "Control Source", "", 0),
	UNKNOWN_2(17),
	UNKNOWN_4(19),
	UNKNOWN_4(23),
	REPORT(27, 15, UINT, POINT_RUN_HOURS, "Elapsed Time", "days", 0),
	UNKNOWN_4(28),

	/* The last parameter, so that a download in order saves what it has just loaded. */
	[32] = { PROFILE_ROW(32, 51, UINT, OWN, "Param Write Control", "", 0),
	         PROFILE_SETTABLE(0, GV3000_TUNE_ENABLE, 0), .choices = write_controls,
	         .help = "Takes parameters 31 to 50 to the stopped drive" },
	RECORD(33, 0, "Speed Reference"),
	RECORD(34, 0, "Trim Reference"),
	UNKNOWN_2(35),
	PRELOAD(37, 31, POINT_DRIVE_ACCEL_TIME, "Accel Time", "s", 1, 1, 9999, 200),
	PRELOAD(38, 32, POINT_DRIVE_DECEL_TIME, "Decel Time", "s", 1, 1, 9999, 200),
	PRELOAD(39, 33, POINT_MIN_FREQUENCY, "Minimum Speed", "Hz", 1, 0, 2000, 50),
	PRELOAD(40, 34, POINT_MAX_FREQUENCY, "Maximum Speed", "Hz", 1, 1, 2000, 600),
	PRELOAD(41, 35, POINT_DRIVE_CURRENT_LIMIT, "Current Limit", "%", 0, 25, 200, 100),
	RECORD(42, 36, "TS Input Offset"),
	PRELOAD(43, 37, OWN, "TS Input Gain", "", 3, 0, 0, 1000),
	RECORD(44, 38, "TS Input Config"),
	RECORD(45, 39, "Trim Gain"),
	RECORD(46, 40, "Draw Gain"),
	RECORD(47, 41, "Speed P Gain"),
	RECORD(48, 42, "Speed I Gain"),
	PRELOAD(49, 43, POINT_JOG_FREQUENCY, "Jog Reference", "Hz", 1, 0, 2000, 50),
	UNKNOWN(50),
	RECORD(51, 44, "Func Loss Resp"),
	PRELOAD(52, 45, OWN, "RPM Scale", "", 0, 1, UINT16_MAX, 1800),
	RECORD(53, 46, "Control Booleans"),
	UNKNOWN_2(54),
	RECORD(56, 47, "Relay Config"),
	RECORD(57, 48, "Trim Source"),
	RECORD(58, 49, "Torque Source"),
	UNKNOWN_2(59),
	PRELOAD(61, 0, OWN, "Connection Type", "", 0, 0, 1, 0),
	RECORD(62, 50, "Comm Loss Select"),
	[63] = { PROFILE_ROW(63, 0, UINT, OWN, "Baud Rate", "", 0) },

	UNKNOWN_64(64),
	UNKNOWN_64(128),
	UNKNOWN_64(192),
};

#define SETTING(id, parameter, key, name, units, decimals)                           \
	{                                                                            \
		PROFILE_ROW(id, parameter, UINT, key, "Now " name, units, decimals), \
			.flags = CIP_MONITOR                                         \
	}

const struct cip_attribute gv3000_settings[] = {
	SETTING(37, 16, POINT_DRIVE_ACCEL_TIME, "Accel Time", "s", 1),
	SETTING(38, 17, POINT_DRIVE_DECEL_TIME, "Decel Time", "s", 1),
	SETTING(39, 18, POINT_MIN_FREQUENCY, "Min Speed", "Hz", 1),
	SETTING(40, 19, POINT_MAX_FREQUENCY, "Max Speed", "Hz", 1),
	SETTING(41, 20, POINT_DRIVE_CURRENT_LIMIT, "Current Lim", "%", 0),
	SETTING(42, 21, OWN, "TS Offset", "", 0),
	SETTING(43, 22, OWN, "TS Gain", "", 3),
	SETTING(44, 23, OWN, "TS Config", "", 0),
	SETTING(47, 24, OWN, "Speed P Gain", "", 0),
	SETTING(48, 25, OWN, "Speed I Gain", "", 0),
	SETTING(49, 26, POINT_JOG_FREQUENCY, "Jog Ref", "Hz", 1),
	SETTING(51, 27, OWN, "Func Loss", "", 0),
	SETTING(52, 28, OWN, "RPM Scale", "", 0),
	SETTING(61, 29, OWN, "Conn Type", "", 0),
	SETTING(62, 30, OWN, "Comm Loss", "", 0),
};
