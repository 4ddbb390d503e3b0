/* Fault codes (table 19 of the manual). */
#include "profiles/benshaw-micro2/objects.h"

/* A keypad code that has no standard DeviceNet code is reported with this added. */
#define VENDOR_OFFSET 100

/* For a cause that the table has no code for. */
#define EXTERNAL_TRIP 175

/* The standard code for a lost link. The table lacks it: the original had no serial link. */
#define LINK_FAULT 63

const struct cip_choice micro2_fault_names[] = {
	{ 0, "No Fault" },
	{ 20, "Over Current" },
	{ 21, "Overload Lock" },
	{ 26, "Current Imbal" },
	{ 27, "Ground Fault" },
	{ 29, "Under Current" },
	{ 41, "Low Control PWR" },
	{ 51, "Low Voltage" },
	{ 52, "High Voltage" },
	{ 54, "Phase Reversal" },
	{ 55, "Frequency" },
	{ 61, "DIP SW Set Wrong" },
	{ 62, "Memory Fault" },
	{ LINK_FAULT, "Starter Link" },
	{ 64, "No MAINS Power" },
	{ 77, "Incomplete Seq" },
	{ 103, "No Phase Order" },
	{ 106, "Jog Not Allowed" },
	{ 107, "100% Not Allowed" },
	{ 109, "Dir Change Fault" },
	{ 116, "Bad OP-Code" },
	{ 130, "Def Param Loaded" },
	{ 146, "BIST Cancelled" },
	{ 149, "Tach Loss" },
	{ 150, "Keypad Failure" },
	{ 151, "TT Current Limit" },
	{ 152, "Curr At Stop" },
	{ 153, "No Cur At Run" },
	{ 154, "Open Field" },
	{ 155, "BIST Field Failure" },
	{ 156, "No Phase Order" },
	{ 163, "Inch Timer Limit" },
	{ 168, "Jog Timer Limit" },
	{ 169, "Zero Speed Timer" },
	{ 173, "Bypass Fault" },
	{ 174, "UTS Timer Limit" },
	{ EXTERNAL_TRIP, "External Trip" },
	{ 176, "Disconnect Open" },
	{ 177, "Inline Fault" },
	{ 180, "High Field Curr" },
	{ 181, "Field Loss" },
	{ 182, "Loss of SYNC" },
	{ 183, "High PF" },
	{ 184, "Low PF" },
	{ 191, "Unauthorized RUN" },
	{ 192, "Shorted SCR L3" },
	{ 193, "Shorted SCR L2" },
	{ 194, "Shorted SCR L1" },
	{ 195, "Shorted SCR L2&3" },
	{ 196, "Shorted SCR L1&3" },
	{ 197, "Shorted SCR L1&2" },
	{ 199, "I. O. C." },
	{ 0, NULL },
};

/* The keypad codes that have a standard DeviceNet code. */
static const struct {
	uint8_t first, last, code;
} standard_codes[] = {
	{ 1, 2, 54 },   { 4, 5, 55 },   { 15, 15, 54 }, { 17, 19, 52 }, { 20, 22, 51 },
	{ 23, 28, 26 }, { 29, 29, 62 }, { 70, 70, 41 }, { 71, 71, 27 }, { 72, 72, 61 },
	{ 78, 78, 20 }, { 79, 79, 29 }, { 87, 87, 77 }, { 90, 90, 21 }, { 98, 98, 64 },
};

static const uint8_t cause_codes[STARTER_CAUSE_COUNT] = {
	[STARTER_CAUSE_OVERLOAD] = 21,
	[STARTER_CAUSE_OVERCURRENT] = 20,
	[STARTER_CAUSE_INSTANT_OVERCURRENT] = 199,
	[STARTER_CAUSE_UNDERCURRENT] = 29,
	[STARTER_CAUSE_CURRENT_IMBALANCE] = 26,
	[STARTER_CAUSE_PHASE_LOSS] = 26,
	[STARTER_CAUSE_GROUND_FAULT] = 27,
	[STARTER_CAUSE_UNDERVOLTAGE] = 51,
	[STARTER_CAUSE_OVERVOLTAGE] = 52,
	[STARTER_CAUSE_PHASE_ORDER] = 54,
	[STARTER_CAUSE_FREQUENCY] = 55,
	[STARTER_CAUSE_MAINS_LOSS] = 64,
	[STARTER_CAUSE_CONTROL_VOLTAGE] = 41,
	[STARTER_CAUSE_START_TIME] = 174,
	[STARTER_CAUSE_MOTOR_CONNECTION] = 153,
	[STARTER_CAUSE_SHORTED_SCR_L1] = 194,
	[STARTER_CAUSE_SHORTED_SCR_L2] = 193,
	[STARTER_CAUSE_SHORTED_SCR_L3] = 192,
	[STARTER_CAUSE_BYPASS] = 173,
	[STARTER_CAUSE_SETTINGS] = 61,
	[STARTER_CAUSE_MEMORY] = 62,
	[STARTER_CAUSE_KEYPAD] = 150,
	[STARTER_CAUSE_INTERNAL] = 116,
	[STARTER_CAUSE_STARTER_LINK] = LINK_FAULT,
	[STARTER_CAUSE_STALL] = 20,
	/* Each of the table's codes for a shorted SCR names a phase. This is its symptom. */
	[STARTER_CAUSE_SHORTED_SCR] = 152,
};

/* 0 for a keypad code that the table does not list. */
static uint16_t from_keypad_code(uint16_t keypad_code)
{
	for (size_t i = 0; i < CIP_COUNT(standard_codes); i++)
		if (keypad_code >= standard_codes[i].first && keypad_code <= standard_codes[i].last)
			return standard_codes[i].code;
	for (const struct cip_choice *name = micro2_fault_names; name->text; name++)
		if (name->value == keypad_code + VENDOR_OFFSET)
			return (uint16_t)name->value;
	return 0;
}

uint16_t micro2_fault_code(const struct starter *starter)
{
	const struct starter_fault fault = starter_latest_fault(starter);
	uint16_t code = 0;

	if (fault.cause == STARTER_CAUSE_NONE)
		return 0;
	if (starter_is_of_family(starter, MICRO2_NAME))
		code = from_keypad_code(fault.code);
	if (code == 0)
		code = cause_codes[fault.cause];
	return code != 0 ? code : EXTERNAL_TRIP;
}
