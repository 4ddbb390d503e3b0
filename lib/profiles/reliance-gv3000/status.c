/* What the drive reports in registers 0 to 31. What no source confirms stays zero. */
#include "profiles/reliance-gv3000/card.h"

#include "profiles/common/meters.h"

#define PARAMETER_ERROR (1 << 8)
#define WATTS_PER_COUNT 10
#define HOURS_PER_DAY 24

/* The manual gives bits 0, 2, 7 and 12. The others are those of the drive's ControlNet card. */
enum {
	READY = 1 << 0,
	RUNNING = 1 << 1,
	FAULTED = 1 << 2,
	JOGGING = 1 << 3,
	REVERSING = 1 << 4,
	STOPPING = 1 << 5,
	SYNC_ECHO = 1 << 7,
	START_INPUT = 1 << 8, /* and above it the stop input, as in digital_inputs */
	FUNCTION_LOSS_CLOSED = 1 << 12,
};

static bool is_ready(const struct profile_binding *binding, const struct starter_status *status)
{
	if (gv3000_has_control(binding) && (status->in_local || !gv3000_allows_start(binding)))
		return false;
	return !status->tripped && (status->ready || status->running);
}

static int32_t status_word(const struct profile_binding *binding)
{
	const struct starter *starter = binding->starter;
	const struct starter_status *status = &starter->shown;
	const struct gv3000_card *card = binding->state;
	const int32_t terminals = meter_value(starter, POINT_DIGITAL_INPUTS) & 3;
	const bool function_loss = starter_is_silent(starter) ||
	                           status->fault.cause == STARTER_CAUSE_EXTERNAL ||
	                           status->fault.cause == STARTER_CAUSE_SAFETY_INPUT;

	return is_ready(binding, status) * READY | status->running * RUNNING |
	       meter_shows_fault(starter) * FAULTED | meter_jogs(starter) * JOGGING |
	       meter_reverses(starter) * REVERSING | status->stopping * STOPPING |
	       card->sync_echo * SYNC_ECHO | terminals * START_INPUT |
	       !function_loss * FUNCTION_LOSS_CLOSED;
}

/* No source says which fault each bit stands for, so one bit stands for all. */
static uint32_t fault_latches(const struct profile_binding *binding)
{
	return (uint32_t)meter_shows_fault(binding->starter)
	       << binding->options[GV3000_OPTION_LATCH_BIT];
}

static int32_t selected_reference(const struct profile_binding *binding)
{
	if (!profile_speed_is_variable(binding))
		return GV3000_FULL_SPEED;
	return starter_scale(meter_value(binding->starter, POINT_SPEED_REFERENCE),
	                     GV3000_FULL_SPEED, starter_points[POINT_SPEED_REFERENCE].max);
}

static int32_t scaled_frequency(const struct starter *starter, int32_t at_maximum)
{
	int32_t maximum = meter_value(starter, POINT_MAX_FREQUENCY);

	if (maximum <= 0)
		maximum = starter_points[POINT_MAX_FREQUENCY].initial;
	return starter_scale(meter_value(starter, POINT_OUTPUT_FREQUENCY), at_maximum, maximum);
}

/* Table 4.1: 1 to 3 for the three rates, and 3 more for control+config. */
static uint16_t baud_rate_parameter(const struct profile_binding *binding)
{
	uint16_t value = binding->output_assembly == GV3000_CONFIG_OUTPUT ? 4 : 1;

	for (uint32_t bit_rate = 125000; bit_rate < binding->bit_rate; bit_rate *= 2)
		value++;
	return value;
}

static int32_t reported(const struct profile_binding *binding, unsigned number)
{
	const struct starter *starter = binding->starter;
	const struct gv3000_card *card = binding->state;

	switch (number) {
	case GV3000_STATUS:
		return status_word(binding);
	case GV3000_SELECTED_REFERENCE:
	case GV3000_SPEED_SUM:
		return selected_reference(binding);
	case GV3000_SPEED_FEEDBACK:
		return scaled_frequency(starter, GV3000_FULL_SPEED);
	case GV3000_RPM:
		return scaled_frequency(starter, card->taken[GV3000_RPM_SCALE]);
	case GV3000_VOLTS:
		return starter_scale(meter_value(starter, POINT_VOLTAGE),
		                     meter_value(starter, POINT_MOTOR_VOLTAGE), 100);
	case GV3000_AMPS:
		return meter_value(starter, POINT_CURRENT);
	case GV3000_POWER:
		return starter_scale(meter_value(starter, POINT_POWER), 1, WATTS_PER_COUNT);
	case GV3000_FAULT_LATCH_1:
		return (int32_t)(fault_latches(binding) & UINT16_MAX);
	case GV3000_FAULT_LATCH_2:
		return (int32_t)(fault_latches(binding) >> 16);
	case GV3000_ERRORS: /* its low byte counts the faults */
		return (gv3000_transfer_failed(card) ? PARAMETER_ERROR : 0) |
		       meter_shows_fault(starter);
	case GV3000_ACTIVE_SOURCE:
		return starter->shown.in_local ? GV3000_SOURCE_LOCAL
		                               : binding->options[GV3000_OPTION_SOURCE];
	case GV3000_BAUD_RATE:
		return baud_rate_parameter(binding);
	case GV3000_ELAPSED_TIME:
		return meter_value(starter, POINT_RUN_HOURS) / HOURS_PER_DAY;
	default:
		return card->registers[number];
	}
}

uint16_t gv3000_read(const struct profile_binding *binding, unsigned number, uint64_t now_us)
{
	starter_status(binding->starter, now_us);
	return meter_fit(reported(binding, number), UINT16_MAX);
}
