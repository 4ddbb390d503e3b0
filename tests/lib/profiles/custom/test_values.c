/* Units, signs, flags, trips and REALs. The bytes of each REAL are from Python's struct.pack. */
#include "rigs/custom_rig.h"

#include "devicenetd/offline/eds_writer.h"

#include <stdlib.h>
#include <string.h>

#define MX IO_RIG_BACKEND("benshaw-mx")
#define INPUTS "0E 04 96 03"
#define TRIP(cause) SIM(SIM_TRIP, STARTER_CAUSE_##cause)
#define RESET() SIM(SIM_KEY, SIM_KEY_RESET)

static void report(enum starter_point point, int32_t value)
{
	starter_report(&rig.node->starter, point, value, rig.now_us);
}

static void fall_silent(void)
{
	starter_report_silence(&rig.node->starter, rig.now_us);
	rig_run();
}

static void a_current_is_a_share_of_the_motors(void **state)
{
	(void)state;
	begin(MX,
	      RUN_BIT INPUT(
		      3,
		      "{ type = 'usint'; point = 'current'; unit = '%'; },"
		      "{ byte = 1; type = 'uint'; point = 'current_l2'; unit = '%'; scale = 0.1; }")
	              OBJECT("{ id = 1; type = 'uint'; point = 'current'; unit = '%'; parameter = "
	                     "1; }"));
	io_rig_starter((struct starter_status){ .running = true });
	report(POINT_CURRENT, 420);
	report(POINT_CURRENT_L2, 2100);
	ASK(INPUTS, "8E 00 00 00");
	ASK("0E 64 01 01", "94 02 FF");
	report(POINT_MOTOR_FLA, 560);
	ASK(INPUTS, "8E 4B A6 0E"); /* 75 % and 375.0 % */
	ASK("0E 64 01 01", "8E 4B 00");
	ASK("0E 0F 01 08", "8E 01 25");
	fall_silent();
	ASK(INPUTS, "8E 00 00 00");

	begin(IO_RIG_BACKEND("aucom-legacy"),
	      RUN_BIT STATUS_BITS OBJECT(
		      "{ id = 1; type = 'uint'; point = 'current'; unit = '%'; }"));
	ASK("0E 64 01 01", "94 14 FF");
}

static void a_speed_has_poles_and_a_sign(void **state)
{
	(void)state;
	begin(IO_RIG_BACKEND("sim") "options = { motor_poles = 6; };",
	      RUN_BIT INPUT(
		      6,
		      "{ type = 'int'; point = 'output_frequency'; unit = 'rpm'; signed = true; },"
		      "{ byte = 2; type = 'int'; point = 'output_frequency'; unit = 'Hz'; },"
		      "{ byte = 4; type = 'int'; point = 'speed'; signed = true; }"));
	io_rig_starter((struct starter_status){ .running = true });
	report(POINT_OUTPUT_FREQUENCY, 500);
	report(POINT_SPEED, 970);
	ASK(INPUTS, "8E E8 03 32 00 CA 03");
	io_rig_starter((struct starter_status){ .running = true, .reversing = true });
	ASK(INPUTS, "8E 18 FC 32 00 36 FC");
}

static void a_setting_is_written_in_its_unit(void **state)
{
	(void)state;
	begin("backend = { type = 'sim'; set = { motor_fla = 20; }; };",
	      RUN_BIT STATUS_BITS OBJECT("{ id = 1; type = 'uint'; point = 'max_frequency'; unit = "
	                                 "'rpm'; parameter = 1; },"
	                                 "{ id = 2; type = 'int'; point = 'drive_current_limit'; "
	                                 "unit = 'A'; decimals = 1; }"));
	assert_int_equal(rig_get(0x64, 1, 1), 1800);
	assert_int_equal(rig_get(0x0F, 1, 11), 6000); /* 200 Hz */
	assert_int_equal(rig_get(0x0F, 1, 12), 1800);
	rig_set(0x64, 1, 1, 2, 1500);
	assert_int_equal(MOTOR(MAX_FREQUENCY), 500);
	assert_int_equal(rig_get(0x64, 1, 2), 200);
	rig_set(0x64, 1, 2, 2, 300);
	assert_int_equal(MOTOR(DRIVE_CURRENT_LIMIT), 150);
	ASK("10 64 01 02 91 01", "94 09 FF"); /* 40.1 A is above 200 % */
}

static void otherwise_stands_in_for_what_is_not_given(void **state)
{
	(void)state;
	static const char description[] = RUN_BIT INPUT(
		5, "{ type = 'uint'; point = 'time_to_trip'; otherwise = 9999; },"
		   "{ byte = 2; type = 'uint'; point = 'time_to_cool'; otherwise = 9999; },"
		   "{ byte = 4; bit = 0; point = 'input_1'; otherwise = 1; }")
		OBJECT("{ id = 1; type = 'uint'; point = 'time_to_trip'; otherwise = 9999; },"
	               "{ id = 2; type = 'uint'; point = 'jog_frequency'; decimals = 1; otherwise "
	               "= 1.5; }");

	begin(IO_RIG_BACKEND("sim"), description);
	io_rig_starter((struct starter_status){ .ready = true });
	report(POINT_TIME_TO_TRIP, 65535);
	report(POINT_TIME_TO_COOL, 0);
	ASK(INPUTS, "8E 0F 27 0F 27 00");
	ASK("0E 64 01 01", "8E 0F 27");
	report(POINT_TIME_TO_TRIP, 0);
	report(POINT_TIME_TO_COOL, 90);
	ASK(INPUTS, "8E 00 00 5A 00 00");
	fall_silent();
	ASK(INPUTS, "8E 0F 27 0F 27 00");
	ASK("0E 64 01 01", "94 02 FF");

	begin(MX, description);
	io_rig_starter((struct starter_status){ .ready = true });
	ASK(INPUTS, "8E 0F 27 0F 27 01");
	ASK("0E 64 01 02", "8E 0F 00");
	ASK("10 64 01 02 10 00", "94 0E FF");
	fall_silent();
	ASK(INPUTS, "8E 0F 27 0F 27 00");
}

static void inputs_and_slowing_are_flags(void **state)
{
	(void)state;
	static const char description[] = RUN_BIT INPUT(
		1,
		"{ bit = 0; point = 'input_1'; }, { bit = 1; point = 'input_8'; invert = true; },"
		"{ bit = 2; point = [ 'input_2', 'tripped' ]; unless = 'input_1'; },"
		"{ bit = 3; point = 'decelerating'; },"
		"{ bit = 4; command = 'net_ctrl'; unless = 'in_local'; }");

	begin(IO_RIG_BACKEND("sim"), description);
	io_rig_starter((struct starter_status){ .ready = true });
	report(POINT_DIGITAL_INPUTS, 0x0007); /* start, stop and reset */
	ASK(INPUTS, "8E 12");
	report(POINT_DIGITAL_INPUTS, 0x0410);
	ASK(INPUTS, "8E 14");
	report(POINT_DIGITAL_INPUTS, 0x0418);
	io_rig_starter(
		(struct starter_status){ .running = true, .in_local = true, .decelerating = true });
	ASK(INPUTS, "8E 09");
}

#define TRIP_LOG                                                                                   \
	RUN_BIT INPUT(                                                                             \
		3,                                                                                 \
		"{ type = 'word'; point = 'fault_bits'; }, { byte = 2; type = 'usint'; point = "   \
		"'fault'; }") "fault_bits = { overload = 1; ground_fault = 3; starter_link = 9; "  \
			      "unknown = 12; };"                                                   \
			      "fault_codes = { overload = 21; ground_fault = 27; unknown = 99; "   \
			      "};" OBJECT(                                                         \
				      "{ id = 1; type = 'word'; point = 'last_fault_bits'; },"     \
				      "{ id = 2; type = 'word'; point = 'last_fault_bits'; age = " \
				      "1; },"                                                      \
				      "{ id = 3; type = 'uint'; point = 'last_fault'; age = 2; }," \
				      "{ id = 5; type = 'uint'; point = 'last_fault'; age = 4; }")

static void trips_have_a_bit_a_code_and_a_history(void **state)
{
	(void)state;
	begin(SIMULATED, TRIP_LOG);
	ASK(INPUTS, "8E 00 00 00");
	TRIP(GROUND_FAULT);
	ASK(INPUTS, "8E 08 00 1B");
	assert_int_equal(rig_get(0x64, 1, 2), 0);
	RESET();
	ASK(INPUTS, "8E 00 00 00");
	assert_int_equal(rig_get(0x64, 1, 1), 0x0008);
	for (int i = 0; i < 3; i++) {
		TRIP(BYPASS);
		rig_wait_ms(500);
		RESET();
	}
	assert_int_equal(rig_get(0x64, 1, 5), 0);
	TRIP(GROUND_FAULT);
	assert_int_equal(rig_get(0x64, 1, 1), 0x0008);
	assert_int_equal(rig_get(0x64, 1, 2), 0x1000);
	assert_int_equal(rig_get(0x64, 1, 3), 99);
	assert_int_equal(rig_get(0x64, 1, 5), 27);
}

static void a_trip_that_is_explained_later_counts_once(void **state)
{
	(void)state;
	begin(MX, TRIP_LOG);
	ASK(INPUTS, "8E 00 02 63"); /* not heard yet */
	io_rig_starter((struct starter_status){ .tripped = true });
	io_rig_starter((struct starter_status){
		.tripped = true, .fault = { .cause = STARTER_CAUSE_OVERLOAD, .code = 2 } });
	assert_int_equal(rig_get(0x64, 1, 1), 0x0002);
	assert_int_equal(rig_get(0x64, 1, 2), 0);
	fall_silent();
	assert_int_equal(rig_get(0x64, 1, 1), 0x0200);
	assert_int_equal(rig_get(0x64, 1, 2), 0x0002);
}

static void a_real_goes_in_and_out(void **state)
{
	(void)state;
	static const char *const nonsense[] = { "415#0000C07F", "415#0000807F", "415#000080FF",
		                                "415#0000A0C1" };

	begin("backend = { type = 'sim'; set = { motor_fla = 52.5; }; };",
	      OUTPUT(4, "{ type = 'real'; command = 'speed_reference'; unit = 'Hz'; }") INPUT(
		      8, "{ type = 'real'; point = 'motor_fla'; },"
			 "{ byte = 4; type = 'real'; byte_order = 'big'; constant = -0.1; }"));
	rig_open_poll(0);
	EXCHANGE("415#00003442", "3C2#00005242BDCCCCCD"); /* 45 Hz */
	assert_int_equal(MOTOR(SPEED_REFERENCE), 7500);
	/* NaN, both infinities, and -20 Hz. */
	for (size_t i = 0; i < sizeof(nonsense) / sizeof(nonsense[0]); i++) {
		rig_send("415#FFFF7F7F");
		assert_int_equal(MOTOR(SPEED_REFERENCE), 10000);
		rig_send(nonsense[i]);
		assert_int_equal(MOTOR(SPEED_REFERENCE), 0);
	}
}

#define REALS                                                                                     \
	RUN_BIT STATUS_BITS OBJECT(                                                               \
		"{ id = 1; type = 'real'; record = 0.1; min = -2.5; max = 1e10; parameter = 1; "  \
		"name = 'A'; },"                                                                  \
		"{ id = 2; type = 'real'; point = 'ramp_time'; parameter = 2; },"                 \
		"{ id = 3; type = 'real'; constant = 1.17549435e-38; parameter = 3; name = 'C'; " \
		"},"                                                                              \
		"{ id = 4; type = 'real'; record = 1234567.9; min = 0.01; max = 16777216; "       \
		"parameter = 4; name = 'D'; }")

static void a_real_attribute_has_limits(void **state)
{
	(void)state;
	begin(SIMULATED, REALS);
	ASK("0E 64 01 01", "8E CD CC CC 3D");
	ASK("10 64 01 01 00 00 20 C0", "90");       /* -2.5 */
	ASK("10 64 01 01 01 00 20 C0", "94 09 FF"); /* just below */
	ASK("10 64 01 01 00 00 C0 7F", "94 09 FF");
	ASK("10 64 01 01 00 00 80 7F", "94 09 FF");
	begin(SIMULATED, REALS);
	ASK("0E 0F 01 01", "8E 00 00 20 C0");
	ASK("0E 0F 01 05", "8E CA");
	ASK("0E 0F 01 0A", "8E 00 00 20 C0");
	ASK("0E 0F 01 0B", "8E F9 02 15 50");
	ASK("10 64 01 02 00 00 48 41", "90"); /* 12.5 s */
	assert_int_equal(MOTOR(RAMP_TIME), 125);
	ASK("0E 64 01 02", "8E 00 00 48 41");
	ASK("10 64 01 02 00 80 96 43", "94 09 FF"); /* 301 s */
}

static void an_eds_has_reals_in_decimal(void **state)
{
	(void)state;
	static const char *const wanted[] = { "-2.5, 1.0e10, 0.1,", " 0.0, 300.0, 5.0,",
		                              "-3.4028235e38, 3.4028235e38, 1.1754944e-38,",
		                              "0.01, 16777216.0, 1234567.9," };
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	begin(SIMULATED, REALS);
	assert_true(eds_writer_print(out, &rig.config->nodes[0]));
	fclose(out);
	for (size_t i = 0; i < sizeof(wanted) / sizeof(wanted[0]); i++)
		if (!strstr(text, wanted[i]))
			fail_msg("%s is not in\n%s", wanted[i], text);
	free(text);
}

static void bytes_are_sent_as_they_are(void **state)
{
	(void)state;
	begin(SIMULATED,
	      RUN_BIT STATUS_BITS OBJECT("{ id = 1; type = 'bytes'; constant = '01 00ff '; },"
	                                 "{ id = 2; type = 'bytes'; constant = ''; }"));
	ASK("0E 64 01 01", "8E 01 00 FF");
	ASK("0E 64 01 02", "8E");
	ASK("10 64 01 01 01 00 FF", "94 08 FF");
}

static void an_output_without_commands_is_ignored(void **state)
{
	(void)state;
	begin(SIMULATED, OUTPUT(2, "") STATUS_BITS);
	rig_open_poll(0);
	EXCHANGE("415#0000", "3C2#01");
	EXCHANGE("415#FFFF", "3C2#01");
	assert_false(MOTOR(RUNNING));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_current_is_a_share_of_the_motors),
		RIG_TEST(a_speed_has_poles_and_a_sign),
		RIG_TEST(a_setting_is_written_in_its_unit),
		RIG_TEST(otherwise_stands_in_for_what_is_not_given),
		RIG_TEST(inputs_and_slowing_are_flags),
		RIG_TEST(trips_have_a_bit_a_code_and_a_history),
		RIG_TEST(a_trip_that_is_explained_later_counts_once),
		RIG_TEST(a_real_goes_in_and_out),
		RIG_TEST(a_real_attribute_has_limits),
		RIG_TEST(an_eds_has_reals_in_decimal),
		RIG_TEST(bytes_are_sent_as_they_are),
		RIG_TEST(an_output_without_commands_is_ignored),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
