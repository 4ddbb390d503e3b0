/*
 * The manuals' statements, through the shipped maps. The starters are typed from AuCom's Modbus
 * registers and from ABB's manual 1SFC132090M0201.
 */
#include "rigs/retrofit_rig.h"

#include <stdio.h>
#include <string.h>

#define ON_AUCOM "map = 'aucom-legacy';"
#define ON_AUCOM_100_A ON_AUCOM "fixed = { motor_fla = 100; };"
#define ON_PSTX "map = 'abb-pstx';"
#define EXTENDED_MODULE "input_assembly = 151; output_assembly = 101;"

#define AUCOM_COMMAND 40002
#define AUCOM_STATE 40003
#define AUCOM_TRIP 40004
#define AUCOM_CURRENT 40005
#define AUCOM_THERMAL 40006

#define PSTX_OUT(bit) device->coils[0x100 + (bit)]
#define PSTX_DI(number) device->coils[5 + (number)]
#define PSTX_AI(number) device->registers[0x200 + (number)]
#define PSTX_TASK 0x300
#define PSTX_THERMAL PSTX_AI(6)
#define PSTX_PROTECTION PSTX_DI(4)

#define EXPECT_OVERLOAD_STATE(state) assert_string_equal(retrofit_ask("0E 2C 01 65"), "8E0" #state)
#define EXPECT_FAULT_CODE(hex) assert_string_equal(retrofit_ask("0E 29 01 0D"), "8E" hex "00")
#define EXPECT_OVERLOAD_RESET(answer) assert_string_equal(retrofit_ask("32 2C 01"), answer)
#define DONE "B2"
#define STATE_CONFLICT "940CFF"

static struct {
	unsigned resets_below_percent, resets;
	uint16_t last_command;
	uint16_t date, time;
	bool reset_was_high;
} real;

static int set_up(void **state)
{
	(void)state;
	memset(&real, 0, sizeof(real));
	real.resets_below_percent = 60;
	return 0;
}

static void aucom_enter(struct rig_device *device, uint16_t state, uint16_t trip)
{
	HOLDING(device, AUCOM_STATE) = (uint16_t)((HOLDING(device, AUCOM_STATE) & 0xF0) | state);
	HOLDING(device, AUCOM_TRIP) = trip;
}

static void aucom(struct rig_device *device)
{
	const unsigned state = HOLDING(device, AUCOM_STATE) & 0x0F;
	const uint16_t command = HOLDING(device, AUCOM_COMMAND);
	const bool is_cool = HOLDING(device, AUCOM_THERMAL) < real.resets_below_percent;

	HOLDING(device, AUCOM_COMMAND) = 0;
	real.resets += command == 3;
	if (state == 3 && (command == 2 || command == 4))
		real.last_command = command;
	if (state == 6 ? command == 3 && is_cool : state == 0 || command == 2 || command == 4)
		aucom_enter(device, 1, 255);
	else if (state == 1 && command == 1)
		aucom_enter(device, 3, 255);
	else if (state != 6 && command == 5)
		aucom_enter(device, 6, 16);
}

/* Its inputs are set as the map's head says. It has no output for cleaning or slow speed. */
static void pstx(struct rig_device *device)
{
	const bool backwards = PSTX_OUT(4) || PSTX_OUT(12) || PSTX_OUT(20);

	if (PSTX_OUT(2) && !real.reset_was_high && PSTX_THERMAL < real.resets_below_percent)
		PSTX_PROTECTION = PSTX_AI(10) = 0;
	real.reset_was_high = PSTX_OUT(2);
	if (PSTX_OUT(16) && !PSTX_PROTECTION) {
		PSTX_PROTECTION = 1;
		PSTX_AI(10) = 0x1234; /* the manual does not give this event's code */
	}
	device->coils[2] = !PSTX_PROTECTION;
	PSTX_DI(1) = PSTX_OUT(3) && PSTX_OUT(1) && !PSTX_PROTECTION &&
	             (PSTX_DI(1) || PSTX_OUT(0) || backwards);
	PSTX_DI(7) = PSTX_DI(1) && (PSTX_DI(7) || backwards);
	if (device->coils[5] != PSTX_OUT(15)) {
		if (device->registers[PSTX_TASK] >> 12 == 3) {
			real.date = device->registers[PSTX_TASK + 1];
			real.time = device->registers[PSTX_TASK + 2];
		}
		device->coils[3] = 1;
		device->coils[5] = PSTX_OUT(15);
	}
}

static void set_and_wait(uint16_t *word, uint16_t value)
{
	*word = value;
	retrofit_wait_ms(500);
}

/* Section 3.7 of Benshaw's manual, from a trip at 104 %. */
static void cool_and_reset(uint16_t *thermal)
{
	EXPECT_FAULT_CODE("15");
	EXPECT_OVERLOAD_STATE(3);
	EXPECT_OVERLOAD_RESET(STATE_CONFLICT);
	set_and_wait(thermal, 89);
	EXPECT_OVERLOAD_STATE(4);
	set_and_wait(thermal, 60);
	EXPECT_OVERLOAD_STATE(4);
	EXPECT_OVERLOAD_RESET(STATE_CONFLICT);
	set_and_wait(thermal, 59);
	EXPECT_OVERLOAD_STATE(5);
	EXPECT_FAULT_CODE("15");
	assert_int_equal(retrofit_poll("04", 500)[0], 0x01);
	EXPECT_OVERLOAD_RESET(DONE);
	assert_int_equal(telegram_poll("00")[0], 0x10);
	EXPECT_OVERLOAD_STATE(0);
}

static struct rig_device *overload_an_aucom(const char *keys)
{
	struct rig_device *device = retrofit_start("benshaw-micro2", ON_AUCOM, keys, aucom);

	retrofit_poll("00", 100);
	assert_int_equal(retrofit_poll("01", 500)[0], 0x94);
	set_and_wait(&HOLDING(device, AUCOM_THERMAL), 104);
	aucom_enter(device, 6, 2);
	assert_int_equal(retrofit_poll("00", 500)[0], 0x01);
	return device;
}

static void a_micro2_on_an_aucom_is_locked_out_until_the_motor_is_cool(void **state)
{
	(void)state;
	cool_and_reset(&HOLDING(overload_an_aucom(""), AUCOM_THERMAL));
	assert_int_equal(real.resets, 1);
}

static void so_is_one_on_a_pstx_which_names_no_cause(void **state)
{
	struct rig_device *device = retrofit_start("benshaw-micro2", ON_PSTX, "", pstx);

	(void)state;
	retrofit_poll("00", 100);
	assert_int_equal(retrofit_poll("01", 500)[0], 0x14);
	PSTX_THERMAL = 104;
	PSTX_PROTECTION = 1;
	assert_int_equal(retrofit_poll("00", 500)[0], 0x01);
	cool_and_reset(&PSTX_THERMAL);
}

static void a_reset_that_leaves_the_trip_standing_fails(void **state)
{
	struct rig_device *device = overload_an_aucom("");

	(void)state;
	real.resets_below_percent = 30;
	set_and_wait(&HOLDING(device, AUCOM_THERMAL), 50);
	EXPECT_OVERLOAD_RESET(STATE_CONFLICT);
	assert_int_equal(real.resets, 1);
	set_and_wait(&HOLDING(device, AUCOM_THERMAL), 29);
	EXPECT_OVERLOAD_RESET(DONE);
}

static void the_automatic_reset_waits_for_the_motor_and_tries_again(void **state)
{
	struct rig_device *device = overload_an_aucom("options = { overload_auto_reset = true; };");

	(void)state;
	real.resets_below_percent = 30;
	assert_int_equal(real.resets, 0);
	set_and_wait(&HOLDING(device, AUCOM_THERMAL), 59);
	assert_int_equal(real.resets, 1);
	HOLDING(device, AUCOM_THERMAL) = 29;
	assert_int_equal(retrofit_poll("00", 30000)[0], 0x10);
	assert_int_equal(real.resets, 2);
}

static void run_an_aucom_at_120_amperes(const char *profile, const char *keys, const char *outputs)
{
	struct rig_device *device = retrofit_start(profile, ON_AUCOM_100_A, keys, aucom);

	retrofit_poll("00 00", 100);
	retrofit_poll(outputs, 200);
	HOLDING(device, AUCOM_STATE) = 0x73;
	HOLDING(device, AUCOM_CURRENT) = 120;
	retrofit_poll(outputs, 200);
}

static void the_aucom_shows_the_load_and_the_whole_state(void **state)
{
	(void)state;
	run_an_aucom_at_120_amperes("aucom", EXTENDED_MODULE, "00 01 02");
	EXPECT_INPUTS(0, "26 03 02 00 FF 73");
}

static void so_does_the_wsiq(void **state)
{
	(void)state;
	run_an_aucom_at_120_amperes("wsiq", "", "00 01");
	EXPECT_INPUTS(0, "66 03 73 00 00 00 78 00");
	EXPECT_INPUTS(18, "C3 02 78 00 78 00");
}

static void the_state_is_the_starters_own_without_a_start_or_a_rating(void **state)
{
	struct rig_device *device = retrofit_start("aucom", ON_AUCOM, EXTENDED_MODULE, aucom);

	(void)state;
	HOLDING(device, AUCOM_STATE) = 0x51;
	retrofit_poll("00 00 02", 200);
	EXPECT_INPUTS(4, "FF 51");
	HOLDING(device, AUCOM_STATE) = 0x63;
	retrofit_poll("00 00 02", 200);
	EXPECT_INPUTS(4, "FF 63");
}

static void a_fixed_rating_does_not_hide_the_wsiqs_parameter(void **state)
{
	struct rig_device *device = retrofit_start("wsiq", ON_AUCOM_100_A,
	                                           "options = { raw_parameters = true; };", aucom);

	(void)state;
	retrofit_poll("00 00", 100);
	retrofit_poll("00 00 02 04 37 00", 500);
	EXPECT_INPUTS(60, "02 00 37 00");
	assert_int_equal(HOLDING(device, 40010), 55);
}

static void an_aucoms_parameters_end_at_192(void **state)
{
	(void)state;
	retrofit_start("aucom", ON_AUCOM,
	               "input_assembly = 152; output_assembly = 102; options = { raw_parameters = "
	               "true; };",
	               aucom);
	assert_int_equal(retrofit_poll("00 00 00 C0 02", 500)[7] & 7, 0);
	assert_int_equal(retrofit_poll("00 00 00 C1 02", 500)[7] & 7, 1);
}

static void a_wsiq_starts_with_the_quick_stop_bit_only_by_its_option(void **state)
{
	(void)state;
	retrofit_start("wsiq", ON_AUCOM, "", aucom);
	retrofit_poll("10 00", 200);
	assert_int_equal(retrofit_poll("10 01", 500)[2], 1);

	retrofit_start("wsiq", ON_AUCOM, "options = { start_with_quick_stop = true; };", aucom);
	retrofit_poll("10 00", 200);
	assert_int_equal(retrofit_poll("10 01", 500)[2], 3);
	assert_int_equal(retrofit_poll("10 00", 500)[2], 1);
	assert_int_equal(real.last_command, 4);
	assert_int_equal(retrofit_poll("10 01", 500)[2], 3);
	assert_int_equal(retrofit_poll("00 00", 500)[2], 1);
	assert_int_equal(real.last_command, 2);
}

static void a_pstx_has_its_clock_set(void **state)
{
	(void)state;
	retrofit_start("abb-pstx", ON_PSTX, "", pstx);
	retrofit_poll("0A", 100);
	/* 29 February 2024, 23:58:57 */
	assert_int_equal(retrofit_poll("0A 80 00 00 00 30 5D B0 5C BF", 500)[0] & 0x38, 0x28);
	assert_int_equal(real.date, 0xB05D);
	assert_int_equal(real.time, 0xBF5C);
}

static void only_a_reverse_start_shows_as_running_in_reverse(void **state)
{
	static const struct {
		const char *outputs;
		uint8_t run_reverse_cleaning;
	} cases[] = { { "0A 10", 3 }, { "0A 00 10", 5 }, { "1A", 1 } };

	(void)state;
	retrofit_start("abb-pstx", ON_PSTX,
	               "options = { di_3 = 'run_status'; di_4 = 'run_reverse_status'; di_5 = "
	               "'pump_cleaning_backward_status'; };",
	               pstx);
	for (size_t i = 0; i < CIP_COUNT(cases); i++) {
		assert_int_equal(retrofit_poll("08", 2500)[1] & 7, 0);
		retrofit_poll("0A", 100);
		assert_int_equal(retrofit_poll(cases[i].outputs, 500)[1] & 7,
		                 cases[i].run_reverse_cleaning);
	}
}

/* Each millisecond, the starter's register holds the time. So what the PLC reads tells its age. */
static unsigned mean_age_ms(uint16_t *word, size_t offset, bool high_first)
{
	const unsigned samples = 5000, warm_up = 500;
	unsigned sum = 0;

	for (uint16_t ms = 0; ms < warm_up + samples; ms++) {
		const uint8_t *inputs;

		*word = ms;
		inputs = telegram_again(0) + offset;
		if (ms >= warm_up)
			sum += ms - (unsigned)(inputs[high_first] | inputs[!high_first] << 8);
		retrofit_wait_ms(1);
	}
	print_message("mean age %u ms\n", (sum + samples - 1) / samples);
	return (sum + samples - 1) / samples;
}

static void a_pstxs_analog_inputs_are_50_ms_old_at_most(void **state)
{
	struct rig_device *device = retrofit_start("abb-pstx", ON_PSTX, "", pstx);

	(void)state;
	retrofit_poll("0A", 100);
	retrofit_poll("0B", 200);
	assert_in_range(mean_age_ms(&PSTX_AI(2), 4, false), 1, 50);
	assert_in_range(mean_age_ms(&PSTX_AI(9), 12, false), 1, 50);
}

static const char *watched(void)
{
	static char names[RIG_TEXT];

	names[0] = '\0';
	retrofit_wait_ms(100);
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (rig.node->starter.is_watched[point] &&
		    starter_points[point].kind == STARTER_KIND_MEASUREMENT)
			snprintf(names + strlen(names), sizeof(names) - strlen(names), "%s ",
			         starter_points[point].name);
	return names;
}

static void what_is_read_first_follows_the_data_request(void **state)
{
	struct rig_device *device = retrofit_start("aucom", ON_AUCOM, EXTENDED_MODULE, aucom);

	(void)state;
	assert_string_equal(watched(), "current ");
	telegram_poll("00 00 02");
	assert_string_equal(watched(), "current above_fla phase_sequence ");
	telegram_poll("00 00 04");
	assert_string_equal(watched(), "current thermal thermal_2 ");
	telegram_poll("00 00 03");
	assert_in_range(mean_age_ms(&HOLDING(device, AUCOM_CURRENT), 4, true), 1, 50);
}

static void and_the_assembly_that_the_scanner_selects(void **state)
{
	(void)state;
	retrofit_start("aucom", ON_AUCOM, "output_assembly = 101;", aucom);
	telegram_poll("00 00 08");
	assert_string_equal(watched(), "current ");
	telegram_release();
	EXCHANGE("416#004B03010200", "413#00CB00");
	ASK("10 05 02 0E 20 04 24 97 30 03", "90");
	assert_string_equal(watched(), "current voltage ");
	telegram_release();
	assert_string_equal(watched(), "");
}

/* Runs the motor, loses the connection until the starter has tripped, and connects again. */
static struct rig_device *lose_the_network(const char *profile, const char *backend,
                                           const char *keys, retrofit_starter *starter)
{
	const bool is_pstx = strcmp(profile, "abb-pstx") == 0;
	struct rig_device *device = retrofit_start(profile, backend, keys, starter);

	retrofit_poll(is_pstx ? "0A" : "00", 100);
	retrofit_poll(is_pstx ? "0B" : "01 01", 500);
	assert_true(rig.node->starter.shown.running);
	telegram_release();
	retrofit_wait_ms(2000);
	assert_true(starter == pstx ? PSTX_PROTECTION : HOLDING(device, AUCOM_TRIP) == 16);
	rig_open_poll(0);
	return device;
}

static void a_network_trip_keeps_the_manuals_code_when_the_starter_has_tripped(void **state)
{
	static const char aucom_keys[] =
		EXTENDED_MODULE "options = { communication_timeout = 1; };";

	(void)state;
	lose_the_network("benshaw-micro2", ON_AUCOM, "on_timeout = 'trip';", aucom);
	EXPECT_FAULT_CODE("AF");

	lose_the_network("aucom", ON_PSTX, aucom_keys, pstx);
	retrofit_poll("00 00 02", 10);
	EXPECT_INPUTS(4, "10 06");

	lose_the_network("wsiq", ON_AUCOM, "on_timeout = 'trip';", aucom);
	retrofit_poll("00", 10);
	EXPECT_INPUTS(2, "06 00 10 00");

	lose_the_network("abb-pstx", ON_PSTX, "", pstx);
	assert_int_equal(retrofit_poll("0A", 10)[1] & 0x70, 0x20); /* event group 1 */
	EXPECT_INPUTS(22, "00 1E");
	assert_int_equal(retrofit_poll("0E", 500)[0] & 0x06, 0x04);
	EXPECT_INPUTS(22, "00 00");
}

static void and_a_user_trip_stays_a_protection(void **state)
{
	struct rig_device *device = retrofit_start("abb-pstx", ON_AUCOM, "", aucom);

	(void)state;
	retrofit_poll("0A", 100);
	assert_int_equal(retrofit_poll("0A 00 01", 500)[1] & 0x70, 0x20);
	assert_int_equal(HOLDING(device, AUCOM_TRIP), 16);
}

#define REAL_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, rig_teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		REAL_TEST(a_micro2_on_an_aucom_is_locked_out_until_the_motor_is_cool),
		REAL_TEST(so_is_one_on_a_pstx_which_names_no_cause),
		REAL_TEST(a_reset_that_leaves_the_trip_standing_fails),
		REAL_TEST(the_automatic_reset_waits_for_the_motor_and_tries_again),
		REAL_TEST(the_aucom_shows_the_load_and_the_whole_state),
		REAL_TEST(so_does_the_wsiq),
		REAL_TEST(the_state_is_the_starters_own_without_a_start_or_a_rating),
		REAL_TEST(a_fixed_rating_does_not_hide_the_wsiqs_parameter),
		REAL_TEST(an_aucoms_parameters_end_at_192),
		REAL_TEST(a_wsiq_starts_with_the_quick_stop_bit_only_by_its_option),
		REAL_TEST(a_pstx_has_its_clock_set),
		REAL_TEST(only_a_reverse_start_shows_as_running_in_reverse),
		REAL_TEST(a_pstxs_analog_inputs_are_50_ms_old_at_most),
		REAL_TEST(what_is_read_first_follows_the_data_request),
		REAL_TEST(and_the_assembly_that_the_scanner_selects),
		REAL_TEST(a_network_trip_keeps_the_manuals_code_when_the_starter_has_tripped),
		REAL_TEST(and_a_user_trip_stays_a_protection),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
