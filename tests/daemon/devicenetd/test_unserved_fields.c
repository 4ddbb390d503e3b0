/* What --check and start-up say of the I/O fields that a map cannot serve. */
#include "rigs/io_rig.h"

#include "devicenetd/indication/unserved_fields.h"

#include <stdio.h>
#include <string.h>

#define ON(map, keys) "backend = { type = 'uart'; device = 'x'; map = '" map "';" keys "};"
#define GV3000 "profile = 'reliance-gv3000';"
#define CUSTOM                                                                             \
	"profile = 'custom'; description = { fault_codes = { unknown = 1; };"              \
	"outputs = ({ instance = 100; size = 4; fields = ( { bit = 0; command = 'run'; }," \
	"{ bit = 1; command = 'reverse'; }, { bit = 2; command = 'user_trip'; },"          \
	"{ byte = 2; type = 'uint'; command = 'speed_reference'; } ); },"                  \
	"{ instance = 101; size = 1; fields = ( { bit = 0; command = 'run'; } ); });"      \
	"inputs = ({ instance = 150; size = 7; fields = ("                                 \
	"{ byte = 0; type = 'uint'; point = 'current'; },"                                 \
	"{ byte = 2; type = 'uint'; point = 'ramp_time'; },"                               \
	"{ byte = 4; type = 'uint'; byte_order = 'big'; bit = 1; point = 'heating'; },"    \
	"{ byte = 6; type = 'usint'; point = 'fault'; } ); }); };"

static char subjects[4 * RIG_TEXT], lines[16 * RIG_TEXT];

static void note(void *context, const char *subject, const char *text)
{
	(void)context;
	snprintf(subjects + strlen(subjects), sizeof(subjects) - strlen(subjects), "%s; ", subject);
	snprintf(lines + strlen(lines), sizeof(lines) - strlen(lines), "%s: %s\n", subject, text);
}

static const char *unserved(const char *keys)
{
	subjects[0] = lines[0] = '\0';
	io_rig_start("%s", keys);
	unserved_fields_tell(rig.node, note, NULL);
	return subjects;
}

static void expect(bool is_said, const char *words)
{
	if (is_said != (strstr(lines, words) != NULL))
		fail_msg("\"%s\" is %s:\n%s", words, is_said ? "not in" : "in", lines);
}

static void only_the_fields_of_the_nodes_assemblies_are_named(void **state)
{
	(void)state;
	assert_string_equal(unserved("profile = 'benshaw-micro2';" ON("aucom-legacy", "")),
	                    "output byte 0, bit 3, rm_1; output byte 0, bit 4, rm_2; input byte 0, "
	                    "bit 1, warning; ");
	expect(true, "rm_2: the map lacks relay_2, so it has no effect\n");
	unserved("profile = 'benshaw-micro2';" ON("abb-pstx", ""));
	expect(true, "FaultCode: the map lacks the causes of trips");
	assert_string_equal(
		unserved("profile = 'benshaw-micro2'; output_assembly = 3; input_assembly = 60;" ON(
			"aucom-legacy", "")),
		"");
}

static void a_fixed_value_is_advised_only_where_it_mends_the_field(void **state)
{
	(void)state;
	unserved("profile = 'wsiq';" ON("aucom-legacy", ""));
	expect(true,
	       "input byte 0, bits 0-5, motor_current_percent: the map lacks motor_fla, so it "
	       "reads 0; to mend this, add fixed = { motor_fla = ...; }; to the backend\n");
	expect(true,
	       "input bytes 28-29, power_factor: the map lacks power_factor, so it reads 0\n");
	expect(true, "output bytes 2-5, parameter 2: the map lacks motor_fla, so the PLC is told "
	             "that the number is invalid\n");
	expect(false, "Above FLC");
	expect(false, "Trip code");
	unserved("profile = 'wsiq';" ON("aucom-legacy", "fixed = { motor_fla = 100; };"));
	expect(false, "% of FLC");
	expect(true, "parameter 2: the map lacks a way to set motor_fla");
	unserved("profile = 'wsiq'; options = { raw_parameters = true; };" ON("aucom-legacy", ""));
	expect(false, "parameter");
}

static void a_custom_profile_names_all_that_its_fields_rest_on(void **state)
{
	(void)state;
	unserved("profile = 'custom'; description = { fault_bits = { unknown = 1; };"
	         "outputs = ({ instance = 100; size = 1; });"
	         "inputs = ({ instance = 150; size = 9; fields = ("
	         "{ type = 'usint'; point = 'current'; unit = '%'; },"
	         "{ byte = 1; type = 'int'; point = 'speed'; signed = true; otherwise = -1; },"
	         "{ byte = 3; bit = 5; point = 'input_2'; otherwise = 1; },"
	         "{ byte = 4; type = 'word'; chosen_by = '0x64/1/9'; },"
	         "{ byte = 6; type = 'uint'; attribute = '0x64/1/2'; }); });"
	         "objects = ({ class = 0x64; attributes = ("
	         "{ id = 1; parameter = 1; name = 'A'; type = 'word'; fields = ({ bit = 9; point = "
	         "'input_1'; }); },"
	         "{ id = 2; type = 'uint'; point = 'power'; }, { id = 9; type = 'usint'; record = "
	         "1; }); }); };" ON("aucom-legacy", ""));
	expect(true, "input byte 0, current: the map lacks motor_fla, so it reads 0; to mend this");
	expect(true, "input bytes 1-2, speed: the map lacks speed, so it reads -1\n");
	expect(true, "input byte 3, bit 5, input 2: the map lacks digital_inputs, so it reads 1\n");
	expect(true, "input byte 5, bit 1, input 1: the map lacks digital_inputs, so that flag");
	expect(true, "input bytes 6-7, power: the map lacks power, so it reads 0\n");
	unserved("profile = 'custom'; description = { outputs = ({ instance = 100; size = 1; });"
	         "inputs = ({ instance = 150; size = 2; fields = ("
	         "{ type = 'int'; point = 'speed'; signed = true; }); }); };" ON("benshaw-mx", ""));
	expect(true, "speed: the map lacks reversing, so it is never negative\n");
}

static void every_data_request_is_judged(void **state)
{
	(void)state;
	unserved("profile = 'aucom';" ON("abb-pstx", ""));
	expect(false, "data request");
	expect(true, "quick_stop: the map lacks quick_stop, so the stop is a normal one");
	unserved("profile = 'aucom'; input_assembly = 151; output_assembly = 101;" ON("abb-pstx",
	                                                                              ""));
	expect(true, "input bytes 4-5, data request 12: the map lacks voltage_l1_l2");
	expect(false, "data request 7:"); /* the apparent power is derived */
	expect(true, "input byte 4, Trip code: the map lacks the causes of trips");
}

static void a_pstxs_fields_follow_its_options(void **state)
{
	(void)state;
	unserved("profile = 'abb-pstx'; options = { ai_3 = 'ptc_resistance'; di_1 = "
	         "'hw_di_stop_status'; ao_2 = 'analog_output'; };" ON("benshaw-mx", ""));
	expect(true, "input bytes 8-9, ai_3: the map lacks ptc_resistance");
	expect(true, "input byte 0, bit 6, di_1: the map lacks digital_inputs");
	expect(true, "ai_10: the map lacks ABB's event codes");
	expect(true, "output byte 1, bit 4, start_reverse: the map lacks start_reverse");
	expect(true, "output byte 3, bit 3, relay_2do3: the map lacks relay_7");
	expect(true, "output bytes 8-9, ao_2: the map lacks analog_output_2");
	expect(true, "task 3: the map lacks clock");
	expect(false, "ai_1:");
	expect(false, "ao_1");
	unserved("profile = 'abb-pstx'; options = { fieldbus_control = false; };" ON("benshaw-mx",
	                                                                             ""));
	expect(false, "output byte 1");
	expect(false, "network trip:");
}

static void a_network_trip_that_cannot_trip_the_starter_is_named(void **state)
{
	(void)state;
	unserved("profile = 'aucom';" ON("benshaw-mx", ""));
	expect(true, "network trip: the map lacks trip, so the starter only stops, and its own "
	             "Start key still works");
	unserved("profile = 'aucom';" ON("aucom-legacy", ""));
	expect(false, "network trip:");
	unserved("profile = 'wsiq';" ON("benshaw-mx", ""));
	expect(false, "network trip:");
	unserved("profile = 'wsiq'; on_timeout = 'trip';" ON("benshaw-mx", ""));
	expect(true, "network trip:");
}

static void a_drive_on_a_soft_starter_is_barred_or_runs_at_full_speed(void **state)
{
	(void)state;
	unserved(GV3000 "options = { reverse_bit = 9; jog_bit = 3; };" ON("benshaw-mx", ""));
	expect(true, "output bytes 2-3, speed_reference: the map lacks speed_reference, so the "
	             "node is never ready");
	expect(true, "output byte 1, bit 1, reverse: the map lacks start_reverse");
	expect(true, "output byte 0, bit 3, jog: the map lacks jog_reverse");
	unserved(GV3000 "options = { fixed_speed = true; };" ON("benshaw-mx", ""));
	expect(true, "runs at full speed");
	expect(false, "output byte 0");
	unserved(GV3000 "options = { control_source = 'local'; };" ON("benshaw-mx", ""));
	expect(false, "output byte");
}

static void a_reference_in_hertz_needs_the_maximum(void **state)
{
	(void)state;
	unserved(GV3000 ON("yaskawa-a1000", ""));
	expect(true, "speed_reference: the map lacks max_frequency, so the speed cannot be set, "
	             "and every start fails; to mend this, add fixed = { max_frequency = ...; };");
	expect(true, "speed_feedback: the map lacks max_frequency, so it reads 0; to mend");
	expect(false, "60 Hz counts");
	unserved(GV3000 ON("abb-acs355", ""));
	expect(true, "speed_feedback: the map lacks max_frequency, so 60 Hz counts");
	unserved(GV3000 ON("yaskawa-a1000", "fixed = { max_frequency = 50; };"));
	expect(false, "max_frequency");
	expect(false, "speed");
}

static void a_missing_maximum_is_named_once_with_its_remedy(void **state)
{
	static const char remedy[] =
		"speed_reference: the map lacks max_frequency, so the node is "
		"never ready and does not start; to mend this, add fixed = { max_frequency";

	(void)state;
	unserved("profile = 'ab-powerflex';" ON("abb-acs355", ""));
	expect(true, remedy);
	unserved("profile = 'ab-powerflex';" ON("yaskawa-a1000", ""));
	expect(true, remedy);
	expect(true,
	       "decelerating: the map lacks stopping, so it shows only a stop that the gateway");
	unserved("profile = 'custom'; description = { outputs = ({ instance = 100; size = 1; });"
	         "inputs = ({ instance = 150; size = 1; fields = ("
	         "{ type = 'usint'; point = 'output_frequency'; unit = '%'; }); }); };" ON(
			 "yaskawa-a1000", ""));
	expect(true, "output_frequency: the map lacks max_frequency, so it reads 0; to mend this, "
	             "add fixed = { max_frequency = ...; };");
}

static void a_drive_needs_a_speed_if_the_outputs_carry_none(void **state)
{
	(void)state;
	unserved("profile = 'benshaw-micro2';" ON("yaskawa-a1000", ""));
	expect(true, "add fixed = { speed_reference = 100; };");
	unserved("profile = 'benshaw-micro2';" ON("powerflex-525",
	                                          "fixed = { speed_reference = 80; };"));
	expect(false, "speed");
	unserved("profile = 'benshaw-micro2';" ON("sim", ""));
	expect(false, "speed");
}

static void a_custom_field_is_named_by_its_binding(void **state)
{
	(void)state;
	assert_string_equal(unserved(CUSTOM ON("aucom-legacy", "")),
	                    "output byte 0, bit 1, reverse; output bytes 2-3, speed_reference; "
	                    "input bytes 2-3, ramp_time; input byte 5, bit 1, heating; ");
	unserved(CUSTOM ON("benshaw-mx", ""));
	expect(true, "user_trip: the map lacks trip");
	unserved(CUSTOM ON("abb-pstx", ""));
	expect(true, "input byte 6, fault: the map lacks the causes of trips");
	unserved(CUSTOM "output_assembly = 101;" ON("abb-pstx", ""));
	expect(true, "speed_reference: the map lacks speed_reference, so the node is never ready");
	assert_string_equal(unserved(CUSTOM "backend = { type = 'sim'; };"), "");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(only_the_fields_of_the_nodes_assemblies_are_named),
		RIG_TEST(a_fixed_value_is_advised_only_where_it_mends_the_field),
		RIG_TEST(a_custom_profile_names_all_that_its_fields_rest_on),
		RIG_TEST(every_data_request_is_judged),
		RIG_TEST(a_pstxs_fields_follow_its_options),
		RIG_TEST(a_network_trip_that_cannot_trip_the_starter_is_named),
		RIG_TEST(a_drive_on_a_soft_starter_is_barred_or_runs_at_full_speed),
		RIG_TEST(a_reference_in_hertz_needs_the_maximum),
		RIG_TEST(a_missing_maximum_is_named_once_with_its_remedy),
		RIG_TEST(a_drive_needs_a_speed_if_the_outputs_carry_none),
		RIG_TEST(a_custom_field_is_named_by_its_binding),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
