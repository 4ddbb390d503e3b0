/* The PSTX's programmable inputs, against sections 1.2 and 1.4 of its manual. */
#include "rigs/telegram_rig.h"

#include <stdio.h>

#define DELTA "motor_connection = \"inside_delta_iu\";"

static void start(const char *input, const char *function, const char *options)
{
	char keys[RIG_TEXT];

	snprintf(keys, sizeof(keys), "options = { %s = \"%s\"; %s };", input, function, options);
	telegram_start_by_hand("abb-pstx", "abb-pstx", keys);
}

static unsigned last_word(void)
{
	const uint8_t *inputs = telegram_again(0);

	return (unsigned)inputs[23] << 8 | inputs[22];
}

static bool last_bit(void)
{
	return telegram_again(0)[1] >> 7;
}

/* Most are the manual's own pairs. Then come the wraps, and the high ranges that have none. */
static const struct {
	const char *function;
	enum starter_point point;
	int32_t value;
	unsigned word, unknown;
} analog[] = {
	{ "none", POINT_CURRENT, 1000, 0, 0 },
	{ "phase_l1_current", POINT_CURRENT_L1, 1000, 1000, 0 },
	{ "phase_l2_current", POINT_CURRENT_L2, 1000, 1000, 0 },
	{ "phase_l3_current", POINT_CURRENT_L3, 1000, 1000, 0 },
	{ "active_power_hp", POINT_POWER, 7457, 1000, 0 },
	{ "active_power", POINT_POWER, 10000, 1000, 0 },
	{ "apparent_power", POINT_APPARENT_POWER, 10000, 1000, 0 },
	{ "mains_voltage", POINT_VOLTAGE, 100, 1000, 0 },
	{ "power_factor", POINT_POWER_FACTOR, 87, 87, 0 },
	{ "power_factor", POINT_POWER_FACTOR, -87, 87, 0 },
	{ "motor_voltage", POINT_MOTOR_VOLTAGE, 100, 100, 0 },
	{ "active_energy", POINT_ENERGY, 1000, 1000, 0 },
	{ "eol_time_to_trip", POINT_TIME_TO_TRIP, 100, 100, 65535 },
	{ "mains_frequency", POINT_FREQUENCY, 1000, 1000, 0 },
	{ "max_phase_current", POINT_CURRENT_L3, 1000, 1000, 0 },
	{ "motor_current", POINT_CURRENT, 1000, 1000, 0 },
	{ "motor_run_time", POINT_RUN_HOURS, 1009, 100, 0 },
	{ "motor_temperature", POINT_MOTOR_TEMPERATURE, 1000, 100, 0 },
	{ "motor_temperature_percent", POINT_THERMAL, 100, 100, 0 },
	{ "number_of_starts", POINT_STARTS, 199, 1, 0 },
	{ "phase_sequence", POINT_PHASE_SEQUENCE, 1, 0, 2 },
	{ "phase_sequence", POINT_PHASE_SEQUENCE, 2, 1, 2 },
	{ "pt100_temperature", POINT_MOTOR_TEMPERATURE, 250, 750, 0 },
	{ "ptc_resistance", POINT_PTC_RESISTANCE, 100, 100, 0 },
	{ "reactive_energy", POINT_REACTIVE_ENERGY, 1000, 1000, 0 },
	{ "reactive_power", POINT_REACTIVE_POWER, 100000, 1000, 0 },
	{ "remaining_time_to_start", POINT_TIME_TO_COOL, 100, 100, 0 },
	{ "thyristor_temperature", POINT_STARTER_TEMPERATURE, 100, 100, 0 },
	{ "thyristor_temperature_percent", POINT_STARTER_THERMAL, 100, 100, 0 },
	{ "eol_time_to_cool", POINT_TIME_TO_COOL, 100, 100, 0 },
	{ "motor_current_percent", POINT_CURRENT, 520, 100, 0 },
	{ "thyristor_run_time", POINT_THYRISTOR_HOURS, 10, 1, 0 },
	{ "motor_connection", POINT_CURRENT, 0, 1, 1 },
	{ "phase_l1_current_high_range", POINT_CURRENT_L1, 1000, 100, 0 },
	{ "phase_l2_current_high_range", POINT_CURRENT_L2, 1000, 100, 0 },
	{ "phase_l3_current_high_range", POINT_CURRENT_L3, 1000, 100, 0 },
	{ "active_power_hp_high_range", POINT_POWER, 74570, 100, 0 },
	{ "active_power_high_range", POINT_POWER, 100000, 100, 0 },
	{ "apparent_power_high_range", POINT_APPARENT_POWER, 100000, 100, 0 },
	{ "reactive_power_high_range", POINT_REACTIVE_POWER, 100000, 100, 0 },
	{ "max_phase_current_high_range", POINT_CURRENT_L1, 1000, 100, 0 },
	{ "max_motor_current_high_range", POINT_CURRENT, 1000, 100, 0 },
	{ "active_energy_high_range", POINT_ENERGY, 1000000, 1, 0 },
	{ "reactive_energy_high_range", POINT_REACTIVE_ENERGY, 1000000, 1, 0 },
	{ "number_of_starts_high_precision", POINT_STARTS, 1, 1, 0 },

	{ "motor_current", POINT_CURRENT, 70000, 70000 - 65536, 0 },
	{ "active_energy", POINT_ENERGY, 65537, 1, 0 },
	{ "active_power", POINT_POWER, -10000, 0, 0 },
	{ "max_motor_current_high_range", POINT_CURRENT, 700000, 65535, 0 },
};

static void every_analog_function_has_the_manuals_scale(void **state)
{
	(void)state;
	for (size_t i = 0; i < CIP_COUNT(analog); i++) {
		unsigned unknown;

		start("ai_10", analog[i].function, "");
		telegram_status((struct starter_status){ .overload_lockout = true });
		telegram_report(POINT_MOTOR_FLA, 520);
		unknown = last_word();
		telegram_report(analog[i].point, analog[i].value);
		if (last_word() != analog[i].word || unknown != analog[i].unknown)
			fail_msg("%s: %u, then %u", analog[i].function, unknown, last_word());
	}
}

static void trip(enum starter_cause cause, uint16_t code)
{
	telegram_status((struct starter_status){ .tripped = true, .fault = { cause, code } });
}

static void special_analog_values(void **state)
{
	(void)state;
	start("ai_10", "eol_time_to_trip", "");
	telegram_report(POINT_TIME_TO_TRIP, 65535);
	assert_int_equal(last_word(), 65535);
	trip(STARTER_CAUSE_OVERLOAD, 0);
	assert_int_equal(last_word(), 0);

	start("ai_10", "top_event_code", "");
	trip(STARTER_CAUSE_UNKNOWN, 1000);
	assert_int_equal(last_word(), 1000);
	rig.node->starter.family = "benshaw-mx";
	assert_int_equal(last_word(), 0);

	/* The thyristors carry 1 / sqrt(3) of the line's 173.2 A. */
	start("ai_10", "motor_connection", DELTA);
	telegram_report(POINT_CURRENT_L1, 1732);
	assert_int_equal(last_word(), 3);
	EXPECT_INPUTS(4, "E8 03 00 00 00 00 C4 06");
	telegram_silence();
	telegram_again(0);
	EXPECT_INPUTS(4, "00 00 00 00 00 00 00 00");
}

static void feedbacks_follow_the_output_telegram(void **state)
{
	static const char *const functions[32] = {
		"start_feedback",
		"stop_feedback",
		"fault_reset_feedback",
		"none",
		"slow_speed_reverse_feedback",
		"slow_speed_forward_feedback",
		"cancel_brake_feedback",
		"start_1_feedback",
		"start_2_feedback",
		"start_3_feedback",
		"motor_heating_feedback",
		"stand_still_brake_feedback",
		"start_reverse_feedback",
		[14] = "emergency_mode_feedback",
		[16] = "user_defined_feedback",
	};

	(void)state;
	for (unsigned bit = 0; bit < 32; bit++) {
		const uint32_t word = 1U << bit | 0x08;

		if (!functions[bit])
			continue;
		start("di_10", functions[bit], "");
		assert_false(last_bit());
		telegram_poll("%X %X %X", word & 0xFF, word >> 8 & 0xFF, word >> 16);
		assert_int_equal(last_bit(), bit != 3 && bit != 6);
	}
}

#define RUNNING .running = true
#define AT_SPEED RUNNING, .at_speed = true
#define TERMINAL(function, bit)                                   \
	{                                                         \
		function, { 0 }, POINT_DIGITAL_INPUTS, 1 << (bit) \
	}

/* Each is off for a starter that is not ready, and that differs in the status or the point. */
static const struct {
	const char *function;
	struct starter_status status;
	enum starter_point point;
	int32_t value;
} digital[] = {
	{ "run_status", { RUNNING }, POINT_ACTIVE_MOTOR, 2 },
	{ "tor_status", { AT_SPEED }, POINT_ACTIVE_MOTOR, 0 },
	{ "phase_sequence", { 0 }, POINT_PHASE_SEQUENCE, 2 },
	{ "sequence_1_run_status", { RUNNING }, POINT_ACTIVE_MOTOR, 1 },
	{ "sequence_2_run_status", { RUNNING }, POINT_ACTIVE_MOTOR, 2 },
	{ "sequence_3_run_status", { RUNNING }, POINT_ACTIVE_MOTOR, 3 },
	{ "sequence_1_tor_status", { AT_SPEED }, POINT_ACTIVE_MOTOR, 1 },
	{ "sequence_2_tor_status", { AT_SPEED }, POINT_ACTIVE_MOTOR, 2 },
	{ "sequence_3_tor_status", { AT_SPEED }, POINT_ACTIVE_MOTOR, 3 },
	{ "run_reverse_status", { RUNNING, .reversing = true }, POINT_ACTIVE_MOTOR, 0 },
	{ "local_control_status", { .in_local = true }, POINT_ACTIVE_MOTOR, 0 },
	{ "pump_cleaning_auto_status", { RUNNING }, POINT_CLEANING, 1 },
	{ "pump_cleaning_forward_status", { RUNNING }, POINT_CLEANING, 2 },
	{ "pump_cleaning_backward_status", { RUNNING }, POINT_CLEANING, 3 },
	{ "ready_to_start_line_contactor", { 0 }, POINT_VOLTAGE, 0 },
	TERMINAL("hw_di_start_status", 0),
	TERMINAL("hw_di_stop_status", 1),
	TERMINAL("digital_in0_status", 3),
	TERMINAL("digital_in1_status", 4),
	TERMINAL("digital_in2_status", 5),
	TERMINAL("external_digital_1di0_status", 6),
	TERMINAL("external_digital_1di1_status", 7),
	TERMINAL("external_digital_1di2_status", 8),
	TERMINAL("external_digital_1di3_status", 9),
	TERMINAL("external_digital_1di4_status", 10),
	TERMINAL("external_digital_2di5_status", 11),
	TERMINAL("external_digital_2di6_status", 12),
	TERMINAL("external_digital_2di7_status", 13),
};

static void statuses_follow_the_starter_until_it_falls_silent(void **state)
{
	(void)state;
	for (size_t i = 0; i < CIP_COUNT(digital); i++) {
		start("di_10", digital[i].function, "");
		telegram_status((struct starter_status){ 0 });
		assert_false(last_bit());
		telegram_status(digital[i].status);
		telegram_report(digital[i].point, digital[i].value);
		if (!last_bit())
			fail_msg("%s is off", digital[i].function);
		telegram_silence();
		assert_false(last_bit());
	}
	start("di_10", "sequence_2_run_status", "");
	telegram_status((struct starter_status){ RUNNING });
	telegram_report(POINT_ACTIVE_MOTOR, 1);
	assert_false(last_bit());
	start("di_10", "enable_status", "");
	assert_true(last_bit());
	start("di_10", "line", DELTA);
	assert_true(last_bit());
}

static void events_show_in_their_groups(void **state)
{
	(void)state;
	for (unsigned group = 0; group <= 6; group++) {
		char function[32];

		snprintf(function, sizeof(function), "event_group_%u_status", group);
		start("di_10", function, "warning_groups = 0x54;");
		assert_false(last_bit());
		trip(STARTER_CAUSE_SHORTED_SCR_L1, 0);
		assert_int_equal(last_bit(), group == 0);
		trip(STARTER_CAUSE_OVERLOAD, 0);
		assert_int_equal(last_bit(), group == 1);
		trip(STARTER_CAUSE_DRIVE_OVERLOAD, 0);
		assert_int_equal(last_bit(), group == 0);
		trip(STARTER_CAUSE_STALL, 0);
		assert_int_equal(last_bit(), group == 1);
		telegram_status((struct starter_status){ .warning = true });
		assert_int_equal(last_bit(), 0x54 >> group & 1);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(every_analog_function_has_the_manuals_scale),
		RIG_TEST(special_analog_values),
		RIG_TEST(feedbacks_follow_the_output_telegram),
		RIG_TEST(statuses_follow_the_starter_until_it_falls_silent),
		RIG_TEST(events_show_in_their_groups),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
