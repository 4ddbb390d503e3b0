/* The PSTX's output telegrams, against sections 1, 1.5 and 1.6 of its manual. */
#include "rigs/telegram_rig.h"

enum {
	AUTO_STATUS = 0x01,
	EVENT = 0x02,
	READY = 0x04,
	RUN = 0x40,
	TOP_OF_RAMP = 0x80,
};

#define EXPECT_SIM(point, wanted) assert_int_equal(telegram_sim_value(POINT_##point), wanted)

/* The first byte of the inputs, once the starter has had the outputs. */
static unsigned command(const char *outputs)
{
	telegram_poll("%s", outputs);
	return telegram_again(0)[0];
}

static void start(const char *keys)
{
	telegram_start("abb-pstx", keys);
	command("0A");
}

static void start_is_an_edge_and_stop_is_active_low(void **state)
{
	(void)state;
	start("");
	assert_int_equal(command("0A"), AUTO_STATUS | READY);
	assert_int_equal(command("0B"), AUTO_STATUS | READY | RUN);
	command("0A");
	assert_int_equal(telegram_again(8000)[0], AUTO_STATUS | READY | RUN | TOP_OF_RAMP);
	/* 8.0 A in each phase, 60.0 Hz, 480.0 V */
	EXPECT_INPUTS(1, "08 00 00 50 00 50 00 50 00 50 00 58 02 C0 12");
	assert_int_equal(command("08"), AUTO_STATUS | READY);
	assert_int_equal(command("09"), AUTO_STATUS | READY);
	assert_int_equal(command("0B"), AUTO_STATUS | READY);
}

static void without_auto_mode_the_motor_is_left_alone(void **state)
{
	(void)state;
	telegram_start("abb-pstx", "");
	telegram_sim(POINT_SIM_KEY, SIM_KEY_START);
	assert_int_equal(command("00 40"), READY | RUN);
	EXPECT_SIM(EMERGENCY_MODE, 0);
	telegram_release();
	rig_wait_ms(1000);
	EXPECT_SIM(RUNNING, 1);

	start("");
	command("02");
	assert_int_equal(command("03"), READY);
	assert_int_equal(command("0B"), AUTO_STATUS | READY);
	command("0A");
	command("0B");
	assert_int_equal(command("03"), READY);
}

static void without_fieldbus_control_no_output_acts(void **state)
{
	(void)state;
	start("options = { fieldbus_control = false; ao_1 = \"analog_output\"; };");
	assert_int_equal(command("0B 00 20 00 00 00 32 00"), READY);
	EXPECT_SIM(RELAY_1, 0);
	EXPECT_SIM(ANALOG_OUTPUT_1, 0);
	telegram_sim(POINT_SIM_KEY, SIM_KEY_START);
	assert_int_equal(command("08 00 01"), READY | RUN);
	telegram_release();
	rig_wait_ms(1000);
	EXPECT_SIM(RUNNING, 1);
}

static void local_control_ends_on_a_rising_edge(void **state)
{
	(void)state;
	start("");
	telegram_sim(POINT_LOCAL, 1);
	assert_int_equal(command("0B") & (AUTO_STATUS | RUN), 0);
	assert_int_equal(telegram_again(0)[1] >> 7, 1);
	assert_int_equal(command("0B 00 02"), AUTO_STATUS | READY);
	telegram_sim(POINT_LOCAL, 1);
	assert_int_equal(command("0A 00 02") & AUTO_STATUS, 0);
}

static void every_motion_has_its_bit(void **state)
{
	static const struct {
		const char *outputs;
		enum starter_point point;
		int32_t value;
		bool reversing, latched;
	} motions[] = {
		{ "1A", POINT_JOGGING, 1, true, false },
		{ "2A", POINT_JOGGING, 1, false, false },
		{ "8A", POINT_ACTIVE_MOTOR, 1, false, true },
		{ "0A 01", POINT_ACTIVE_MOTOR, 2, false, true },
		{ "0A 02", POINT_ACTIVE_MOTOR, 3, false, true },
		{ "0A 04", POINT_HEATING, 1, false, false },
		{ "0A 08", POINT_HOLDING, 1, false, false },
		{ "0A 10", POINT_RUNNING, 1, true, true },
		{ "0A 00 04", POINT_CLEANING, 1, true, false },
		{ "0A 00 08", POINT_CLEANING, 2, false, false },
		{ "0A 00 10", POINT_CLEANING, 3, true, false },
	};

	(void)state;
	for (size_t i = 0; i < CIP_COUNT(motions); i++) {
		const enum starter_point point = motions[i].point;

		start("");
		command(motions[i].outputs);
		assert_int_equal(telegram_sim_value(point), motions[i].value);
		EXPECT_SIM(REVERSING, motions[i].reversing);
		command("0A");
		assert_int_equal(telegram_sim_value(point),
		                 motions[i].latched ? motions[i].value : 0);
		command("08");
		assert_int_equal(telegram_sim_value(point), 0);
	}
}

static void relays_emergency_mode_and_analog_outputs(void **state)
{
	(void)state;
	start("options = { ao_1 = \"analog_output\"; ao_2 = \"analog_output\"; };");
	for (unsigned bit = 21; bit <= 31; bit++) {
		if (bit == 28) /* Refresh parameters */
			continue;
		telegram_poll("0A 00 %X %X", 1U << bit >> 16 & 0xFF, 1U << bit >> 24);
		for (unsigned relay = 0; relay < 7; relay++)
			assert_int_equal(telegram_sim_value(POINT_RELAY_1 + relay),
			                 relay == bit - 21);
	}
	command("0A 40 00 00 00 00 32 00 00 01");
	EXPECT_SIM(EMERGENCY_MODE, 1);
	EXPECT_SIM(ANALOG_OUTPUT_1, 50);
	EXPECT_SIM(ANALOG_OUTPUT_2, 100);
	telegram_idle();
	EXPECT_SIM(EMERGENCY_MODE, 0);
	telegram_again(0);
	EXPECT_SIM(EMERGENCY_MODE, 1);
}

static void an_output_that_the_backend_lacks_is_an_event(void **state)
{
	(void)state;
	start("");
	rig.node->starter.control.offered &= ~(unsigned)STARTER_HEAT;
	assert_int_equal(command("0A 04") & EVENT, EVENT);
	assert_int_equal(command("0A") & EVENT, 0);
}

static void the_user_defined_trip_lasts_while_its_bit_does(void **state)
{
	(void)state;
	start("");
	command("0B");
	assert_int_equal(command("0B 00 01"), AUTO_STATUS | EVENT);
	assert_int_equal(command("0F 00 01"), AUTO_STATUS | EVENT);
	assert_int_equal(command("0B"), AUTO_STATUS | EVENT);
	assert_int_equal(command("0F"), AUTO_STATUS | READY);
}

static void the_failure_protection_trips_after_100_ms(void **state)
{
	(void)state;
	start("on_timeout = \"none\";");
	command("0B");
	telegram_release();
	rig_wait_ms(99);
	EXPECT_SIM(RUNNING, 1);
	rig_wait_ms(1);
	EXPECT_SIM(RUNNING, 0);
	rig_open_poll(0);
	assert_int_equal(command("0B"), AUTO_STATUS | EVENT);
	EXPECT_INPUTS(22, "00 1E");
	assert_int_equal(command("0F"), AUTO_STATUS | READY);

	start("options = { failure_protection = false; };");
	command("0B");
	telegram_release();
	rig_wait_ms(1000);
	rig_open_poll(0);
	assert_int_equal(command("0B"), AUTO_STATUS | READY);
}

static void refresh_restarts_the_node_of_a_stopped_motor(void **state)
{
	(void)state;
	start("");
	command("0B");
	command("0B 00 00 10");
	command("08 00 00 10");
	assert_int_equal(dn_node_status(rig.slave).state, DN_ON_LINE);
	command("08 00 00 00");
	rig_send("415#0008000010000000");
	rig_send("415#81000000");
	assert_int_equal(dn_node_status(rig.slave).state, DN_CHECKING);
}

static void a_cip_reset_needs_its_option(void **state)
{
	(void)state;
	start("");
	ASK("05 01 01", "94 10 FF");
	ASK("10 03 01 01 09", "90"); /* a scanner can still replace it automatically */
	rig.saved.size = 0;
	start("options = { allow_cip_reset = true; };");
	command("0B");
	ASK("05 01 01", "94 10 FF");
	command("08");
	ASK("05 01 01", "85");
}

static void an_explicit_set_starts_and_stops(void **state)
{
	(void)state;
	telegram_start("abb-pstx", "");
	ASK("10 04 64 03 0B 00 00 00 00 00 00 00 00 00", "94 0C FF");
	telegram_release();
	ASK("10 04 64 03 0B 00 00 00 00 00 00 00 00 00", "90");
	EXPECT_SIM(RUNNING, 1);
	ASK("10 04 64 03 08 00 00 00 00 00 00 00 00 00", "90");
	EXPECT_SIM(RUNNING, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(start_is_an_edge_and_stop_is_active_low),
		RIG_TEST(without_auto_mode_the_motor_is_left_alone),
		RIG_TEST(without_fieldbus_control_no_output_acts),
		RIG_TEST(local_control_ends_on_a_rising_edge),
		RIG_TEST(every_motion_has_its_bit),
		RIG_TEST(relays_emergency_mode_and_analog_outputs),
		RIG_TEST(an_output_that_the_backend_lacks_is_an_event),
		RIG_TEST(the_user_defined_trip_lasts_while_its_bit_does),
		RIG_TEST(the_failure_protection_trips_after_100_ms),
		RIG_TEST(refresh_restarts_the_node_of_a_stopped_motor),
		RIG_TEST(a_cip_reset_needs_its_option),
		RIG_TEST(an_explicit_set_starts_and_stops),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
