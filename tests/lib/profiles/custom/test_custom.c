/* Described devices on the wire. */
#include "rigs/custom_rig.h"

#include <stdlib.h>

/* Tables 7 and 8 of Benshaw's manual, and a part of its table 19. */
static const char micro2[] = OUTPUT(
	1, "{ bit = 0; command = 'run'; }, { bit = 2; command = 'fault_reset'; },"
	   "{ bit = 3; command = 'relay_1'; }, { bit = 4; command = 'relay_2'; }")
	INPUT(1, "{ bit = 0; point = 'tripped'; }, { bit = 1; point = 'warning'; },"
                 "{ bit = 2; point = 'running'; }, { bit = 4; point = 'ready'; },"
                 "{ bit = 7; point = 'at_speed'; }") "fault_codes = { ground_fault = 27; unknown = "
						     "175; };"
						     "objects = ({ class = 0x29; attributes = ({ "
						     "id = 3; type = 'bool'; command = 'run'; },"
						     "  { id = 13; type = 'uint'; point = "
						     "'last_fault'; }); });";

#define STEPS 3000

/* The same random day of a PLC and a plant, whichever node it is. Returns all bits ever seen. */
static unsigned live_a_day(uint32_t *trace)
{
	unsigned seed = 1;
	unsigned seen = 0;
	uint8_t output = 0;

	SIM(RAMP_TIME, 5);
	SIM(STOP_MODE, 1);
	SIM(DECEL_TIME, 5);
	SIM(OVERLOAD_CLASS, 0);
	rig_open_poll(0);
	for (size_t step = 0; step < STEPS; step++) {
		const int choice = rand_r(&seed) % 40;
		const int value = rand_r(&seed);
		uint8_t input[CIP_MAX_DATA] = { 0 };

		if (choice < 8)
			output = (uint8_t)value;
		if (choice == 8)
			SIM(SIM_TRIP,
			    value % 2 ? STARTER_CAUSE_GROUND_FAULT : STARTER_CAUSE_EXTERNAL);
		if (choice == 9)
			SIM(SIM_WARNING, value % 2);
		if (choice == 10)
			SIM(SIM_MAINS, !MOTOR(RUNNING) && value % 4 == 0 ? 0 : 1);
		if (choice == 11) {
			ASK("4C 03 01 02", "CC");
			rig_ask("10 29 01 03 %02X", value % 2);
			rig_open_poll(0);
		}
		assert_int_equal(io_rig_poll(&output, choice == 12 ? 0 : 1, input), 1);
		trace[step] = input[0] | rig_get(0x29, 1, 13) << 8 | rig_get(4, 100, 3) << 16 |
		              (uint32_t)(MOTOR(RUNNING) | MOTOR(RELAY_1) << 1 | MOTOR(RELAY_2) << 2)
		                      << 24;
		seen |= trace[step];
		rig_wait_ms(300);
	}
	return seen;
}

static void a_description_of_the_micro2_behaves_as_its_profile(void **state)
{
	static uint32_t original[STEPS];
	static uint32_t described[STEPS];

	(void)state;
	rig_start_micro2("on_timeout = \"trip\";");
	assert_int_equal(live_a_day(original), 0x071DBF97); /* 27 | 175 is 0xBF */
	begin(SIMULATED "on_timeout = 'trip';", micro2);
	live_a_day(described);
	assert_memory_equal(original, described, sizeof(original));
}

static void fields_have_an_order_a_sign_a_scale_and_an_end(void **state)
{
	(void)state;
	begin("backend = { type = 'sim'; set = { motor_fla = 52.5; power_factor_setpoint = -0.9; "
	      "}; };",
	      RUN_BIT INPUT(
		      14,
		      "{ type = 'uint'; point = 'motor_fla'; scale = 0.1; },"
		      "{ byte = 2; type = 'udint'; point = 'motor_fla'; scale = 0.001; byte_order "
		      "= 'big'; },"
		      "{ byte = 6; type = 'usint'; point = 'motor_fla'; },"
		      "{ byte = 7; type = 'usint'; point = 'motor_fla'; scale = 0.1; },"
		      "{ byte = 8; type = 'int'; point = 'power_factor_setpoint'; scale = 0.01; },"
		      "{ byte = 10; type = 'usint'; point = 'power_factor_setpoint'; scale = 0.01; "
		      "},"
		      "{ byte = 11; type = 'word'; byte_order = 'big'; bit = 6; bits = 4; constant "
		      "= 13; },"
		      "{ byte = 12; bit = 0; point = 'tripped'; invert = true; },"
		      "{ byte = 13; bit = 7; point = [ 'running', 'ready' ]; unless = 'warning'; "
		      "}"));
	/* 525; 52500; 53; too much; -90; too little; 13 << 6 is 0x0340. */
	ASK("0E 04 96 03", "8E 0D 02 00 00 CD 14 35 FF A6 FF 00 03 41 80");
	SIM(SIM_WARNING, 1);
	ASK("0E 04 96 03", "8E 0D 02 00 00 CD 14 35 FF A6 FF 00 03 41 00");
}

static void assemblies_reach_255_bytes(void **state)
{
	uint8_t output[255] = { 0 };
	uint8_t input[255];

	(void)state;
	begin(SIMULATED, OUTPUT(255, "{ byte = 254; bit = 7; command = 'run'; }")
	                         INPUT(255, "{ byte = 254; bit = 7; point = 'running'; }"));
	rig_open_poll(0);
	io_rig_poll(output, 255, input);
	output[254] = 0x80;
	io_rig_poll(output, 255, input);
	assert_int_equal(io_rig_poll(output, 255, input), 255);
	assert_memory_equal(input, output, 255);
}

static void an_empty_output_only_monitors(void **state)
{
	(void)state;
	begin(SIMULATED, "outputs = ({ instance = 100; size = 0; });" STATUS_BITS);
	SIM(SIM_KEY, SIM_KEY_START);
	rig_open_poll(0);
	EXCHANGE("415#", "3C2#03");
	ASK("4C 03 01 02", "CC");
	assert_true(MOTOR(RUNNING));
}

static void start_and_stop_are_push_buttons(void **state)
{
	(void)state;
	begin(SIMULATED, OUTPUT(1, "{ bit = 0; command = 'start'; },"
	                           "{ bit = 1; command = 'stop'; invert = true; },"
	                           "{ bit = 2; command = 'monitor'; }") STATUS_BITS);
	rig_open_poll(0);
	assert_int_equal(rig_poll_for(3, 100), 1);
	rig_poll(2);
	rig_poll(3);
	assert_int_equal(rig_poll_for(2, 100), 3);
	assert_int_equal(rig_poll_for(0, 100), 1);
	/* A start that rose while the PLC only monitored is not fresh afterwards. */
	rig_poll(6);
	rig_poll(7);
	assert_int_equal(rig_poll_for(3, 100), 1);
}

static const char drive[] = OUTPUT(
	4,
	"{ bit = 0; command = 'run'; },"
	"{ byte = 2; type = 'int'; command = 'speed_reference'; scale = 0.1; byte_order = 'big'; }")
	STATUS_BITS OBJECT("{ id = 1; type = 'bool'; command = 'run'; }");

static void a_speed_reference_is_scaled_and_only_polled(void **state)
{
	(void)state;
	begin(SIMULATED, drive);
	ASK("10 04 64 03 01 00 00 C8", "94 0E FF");
	rig_open_poll(0);
	EXCHANGE("415#000000C8", "3C2#01");
	assert_int_equal(MOTOR(SPEED_REFERENCE), 2000);
	ASK("0E 04 64 03", "8E 00 00 00 C8");
	EXCHANGE("415#0000FF38", "3C2#01");
	assert_int_equal(MOTOR(SPEED_REFERENCE), 0);
}

static void a_soft_starter_takes_no_speed_unless_that_is_accepted(void **state)
{
	(void)state;
	for (int fixed = 0; fixed < 2; fixed++) {
		begin(fixed ? IO_RIG_BACKEND("benshaw-mx") "options = { fixed_speed = true; };"
		            : IO_RIG_BACKEND("benshaw-mx"),
		      drive);
		io_rig_starter((struct starter_status){ .ready = true });
		if (!fixed)
			ASK("10 64 01 01 01", "94 10 FF");
		rig_open_poll(0);
		EXCHANGE("415#000000C8", fixed ? "3C2#01" : "3C2#00");
		io_rig_serve();
		rig_send("415#010000C8");
		assert_string_equal(io_rig_serve(), fixed ? "start=1 " : "");
	}
}

static void attributes_convert_and_check(void **state)
{
	(void)state;
	begin(SIMULATED,
	      RUN_BIT STATUS_BITS OBJECT(
		      "{ id = 1; type = 'uint'; point = 'motor_fla'; parameter = 1; max = 100; },"
		      "{ id = 2; type = 'usint'; point = 'stop_mode'; parameter = 2;"
		      "  choices = ((7, 'Soft', 1), (9, 'Coast', 0)); },"
		      "{ id = 3; type = 'uint'; point = 'ramp_time'; decimals = 2; access = "
		      "'read-only'; },"
		      "{ id = 4; type = 'int'; constant = -1.5; decimals = 1; },"
		      "{ id = 5; type = 'string'; constant = 'Hé'; }"));
	ASK("10 64 01 01 19 00", "90");
	assert_int_equal(MOTOR(MOTOR_FLA), 250);
	ASK("10 64 01 01 65 00", "94 09 FF");
	ASK("0E 0F 01 0A", "8E 01 00"); /* the point's 0.1 A would round to 0 */
	ASK("0E 0F 01 08", "8E 01 41");

	ASK("0E 64 01 02", "8E 09");
	ASK("10 0F 02 01 07", "90");
	assert_int_equal(MOTOR(STOP_MODE), 1);
	ASK("10 64 01 02 08", "94 09 FF");
	ASK("4B 0F 02 07", "CB 04 53 6F 66 74");
	SIM(STOP_MODE, 2);
	ASK("0E 64 01 02", "94 10 FF");

	ASK("0E 64 01 03", "8E F4 01");
	ASK("10 64 01 03 00 00", "94 0E FF");
	ASK("0E 64 01 04", "8E F1 FF");
	ASK("0E 64 01 05", "8E 02 48 E9");
}

static void records_outlast_a_restart(void **state)
{
	const char *description =
		RUN_BIT STATUS_BITS OBJECT("{ id = 1; type = 'uint'; record = 400; min = 100; },"
	                                   "{ id = 2; type = 'string'; record = ''; max = 2; }");

	(void)state;
	begin(SIMULATED, description);
	ASK("0E 64 01 01", "8E 90 01");
	ASK("10 64 01 01 63 00", "94 09 FF");
	ASK("10 64 01 01 E6 00", "90");
	ASK("10 64 01 02 03 41 42 43", "94 15 FF");
	ASK("10 64 01 02 02 41 42", "90");
	begin(SIMULATED, description);
	ASK("0E 64 01 01", "8E E6 00");
	ASK("0E 64 01 02", "8E 02 41 42");
}

static void codes_come_from_the_tables(void **state)
{
	(void)state;
	begin(IO_RIG_BACKEND("benshaw-mx"),
	      RUN_BIT INPUT(2, "{ type = 'usint'; point = 'state'; "
	                       "}, { byte = 1; type = 'usint'; point "
	                       "= 'fault'; }")
	              OBJECT("{ id = 1; type = 'uint'; point = 'field_max'; "
	                     "}") "state_codes = { not_ready = 1; ready = "
	                          "2; starting = 3; at_speed = 4; stopping "
	                          "= 5; tripped = 6; };"
	                          "fault_family = 'test';"
	                          "fault_codes = { none = 255; unknown = 9; "
	                          "overload = 1; starter_link = 7; };");
	ASK("0E 64 01 01", "94 14 FF");
	ASK("0E 04 96 03", "8E 06 07");
	io_rig_starter((struct starter_status){ 0 });
	ASK("0E 04 96 03", "8E 01 FF");
	io_rig_starter((struct starter_status){ .running = true });
	ASK("0E 04 96 03", "8E 03 FF");
	io_rig_starter(
		(struct starter_status){ .tripped = true, .fault = { STARTER_CAUSE_OVERLOAD, 0 } });
	ASK("0E 04 96 03", "8E 06 01");
	io_rig_starter(
		(struct starter_status){ .tripped = true, .fault = { STARTER_CAUSE_BYPASS, 0 } });
	ASK("0E 04 96 03", "8E 06 09");
	io_rig_starter((struct starter_status){ .tripped = true,
	                                        .fault = { STARTER_CAUSE_BYPASS, 0x42 } });
	ASK("0E 04 96 03", "8E 06 42");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_description_of_the_micro2_behaves_as_its_profile),
		RIG_TEST(fields_have_an_order_a_sign_a_scale_and_an_end),
		RIG_TEST(assemblies_reach_255_bytes),
		RIG_TEST(an_empty_output_only_monitors),
		RIG_TEST(start_and_stop_are_push_buttons),
		RIG_TEST(a_speed_reference_is_scaled_and_only_polled),
		RIG_TEST(a_soft_starter_takes_no_speed_unless_that_is_accepted),
		RIG_TEST(attributes_convert_and_check),
		RIG_TEST(records_outlast_a_restart),
		RIG_TEST(codes_come_from_the_tables),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
