/* The control word, the status word, the state and the trip codes of AuCom's family. */
#include "profiles/common/aucom_family.h"

#include "profiles/common/meters.h"

#include <string.h>

#define INTERNAL_FAULT 17
#define LOAD_AT_200_PERCENT 63

enum {
	SET_1 = 1 << 2,
	SET_2 = 1 << 3,
	QUICK_STOP = 1 << 4,
	RUN = 1 << 8,
	RESET = 1 << 11,
};

enum {
	RAMPING = 1 << 7,
	READY = 1 << 8,
	ON = 1 << 9,
	FAULT = 1 << 10,
	WARNING = 1 << 11,
};

enum state {
	STATE_UNKNOWN,
	STATE_READY,
	STATE_STARTING,
	STATE_RUNNING,
	STATE_STOPPING,
	STATE_NOT_READY,
	STATE_TRIPPED,
	STATE_JOG_FORWARD = 8,
	STATE_JOG_REVERSE,
};

static const uint8_t cause_codes[STARTER_CAUSE_COUNT] = {
	[STARTER_CAUSE_START_TIME] = 1,
	[STARTER_CAUSE_OVERLOAD] = 2,
	[STARTER_CAUSE_MOTOR_TEMPERATURE] = 3,
	[STARTER_CAUSE_CURRENT_IMBALANCE] = 4,
	[STARTER_CAUSE_FREQUENCY] = 5,
	[STARTER_CAUSE_PHASE_ORDER] = 6,
	[STARTER_CAUSE_OVERCURRENT] = 7,
	[STARTER_CAUSE_INSTANT_OVERCURRENT] = 7,
	[STARTER_CAUSE_MAINS_LOSS] = 8,
	[STARTER_CAUSE_PHASE_LOSS] = 8,
	[STARTER_CAUSE_UNDERVOLTAGE] = 8,
	[STARTER_CAUSE_UNDERCURRENT] = 9,
	[STARTER_CAUSE_STARTER_TEMPERATURE] = 10,
	[STARTER_CAUSE_MOTOR_CONNECTION] = 11,
	[STARTER_CAUSE_EXTERNAL] = 12,
	[STARTER_CAUSE_STARTER_LINK] = 15,
	[STARTER_CAUSE_NETWORK] = 16,
	[STARTER_CAUSE_GROUND_FAULT] = 20,
	[STARTER_CAUSE_SETTINGS] = 23,
	[STARTER_CAUSE_BYPASS] = 25,
	[STARTER_CAUSE_SHORTED_SCR_L1] = 29,
	[STARTER_CAUSE_SHORTED_SCR_L2] = 30,
	[STARTER_CAUSE_SHORTED_SCR_L3] = 31,
	[STARTER_CAUSE_CONTROL_VOLTAGE] = 49,
	[STARTER_CAUSE_KEYPAD] = 56,
	[STARTER_CAUSE_STALL] = 7,
	[STARTER_CAUSE_DRIVE_OVERLOAD] = 33,
	[STARTER_CAUSE_SAFETY_INPUT] = 12,
};

const struct cip_choice aucom_motor_sets[] = {
	{ 0, "remote_input" },
	{ 1, "primary" },
	{ 2, "secondary" },
	{ 0, NULL },
};

unsigned aucom_read_levels(struct cip_reader *reader)
{
	const unsigned word = cip_read_u16(reader);

	return (word & RUN ? STARTER_RUN : 0U) | (word & RESET ? STARTER_RESET : 0U) |
	       (word & QUICK_STOP ? STARTER_QUICK : 0U) | (word & SET_1 ? STARTER_SET_1 : 0U) |
	       (word & SET_2 ? STARTER_SET_2 : 0U);
}

uint16_t aucom_status_word(const struct starter *starter)
{
	const struct starter_status *status = &starter->shown;
	/* The field counts 63 at 200 %, so divide by twice the full-load current. */
	const int32_t rated = 2 * meter_value(starter, POINT_MOTOR_FLA);
	unsigned word = meter_warns(starter) ? WARNING : 0;

	if (rated > 0)
		word |= meter_fit(starter_scale(meter_value(starter, POINT_CURRENT),
		                                LOAD_AT_200_PERCENT, rated),
		                  LOAD_AT_200_PERCENT);
	if (status->tripped)
		word |= FAULT;
	else if (status->ready || status->running)
		word |= READY;
	if (status->running)
		word |= status->at_speed || status->jogging ? ON : ON | RAMPING;
	return (uint16_t)word;
}

static enum state state_of(const struct starter_status *status)
{
	if (status->tripped)
		return STATE_TRIPPED;
	if (!status->running)
		return status->ready ? STATE_READY : STATE_NOT_READY;
	if (status->jogging)
		return status->reversing ? STATE_JOG_REVERSE : STATE_JOG_FORWARD;
	if (status->stopping)
		return STATE_STOPPING;
	return status->at_speed ? STATE_RUNNING : STATE_STARTING;
}

static bool is_above_full_load(const struct starter *starter)
{
	const int32_t rated = meter_value(starter, POINT_MOTOR_FLA);

	if (starter_offers(starter, POINT_ABOVE_FLA))
		return meter_value(starter, POINT_ABOVE_FLA);
	return rated > 0 && meter_value(starter, POINT_CURRENT) > rated;
}

uint8_t aucom_state_byte(const struct starter *starter, bool has_started)
{
	/* A real AuCom starter remembers its first start, which may have been before ours. */
	const bool is_confirmed =
		has_started || (starter->family && strcmp(starter->family, AUCOM_FAMILY) == 0);
	const int32_t sequence = is_confirmed ? meter_value(starter, POINT_PHASE_SEQUENCE) : 0;
	unsigned byte = state_of(&starter->shown);

	if (starter_is_silent(starter))
		return STATE_UNKNOWN | AUCOM_STATE_SILENT;
	if (sequence != 0)
		byte |= AUCOM_STATE_INITIALISED;
	if (sequence == 1)
		byte |= AUCOM_STATE_POSITIVE_SEQUENCE;
	if (is_above_full_load(starter))
		byte |= AUCOM_STATE_ABOVE_FULL_LOAD;
	return (uint8_t)byte;
}

static bool is_listed(uint64_t listed, unsigned code)
{
	return code < 64 && listed >> code & 1;
}

uint8_t aucom_trip_code(const struct starter *starter, uint64_t listed)
{
	const struct starter_fault *fault = &starter->shown.fault;

	if (!starter->shown.tripped)
		return 0;
	if (is_listed(listed, fault->code) && starter_is_of_family(starter, AUCOM_FAMILY))
		return (uint8_t)fault->code;
	return is_listed(listed, cause_codes[fault->cause]) ? cause_codes[fault->cause]
	                                                    : INTERNAL_FAULT;
}

int32_t aucom_amperes(int32_t tenths, bool is_small_model)
{
	return is_small_model ? tenths : starter_scale(tenths, 1, 10);
}
