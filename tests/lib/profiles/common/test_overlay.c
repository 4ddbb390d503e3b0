/*
 * Attributes that are bound to registers, and settings that are recorded. The starter is the
 * scripted Benshaw MX, which holds any register. Paths and units are from the Micro II's manual.
 */
#include "rigs/io_rig.h"
#include "rigs/modbus_rig.h"

#include <stdio.h>
#include <string.h>

#define BACKEND(map, keys) \
	"backend = { type = 'uart'; device = '/dev/null'; map = '" map "'; " keys " };"
#define MX BACKEND("benshaw-mx", "")
#define AUCOM BACKEND("aucom-legacy", "")
#define MICRO2 "profile = 'benshaw-micro2';"
#define GV3000 "profile = 'reliance-gv3000';"
#define RECORD "unserved = 'record';"
#define RAMP_TIME(keys) \
	"attributes = ({ class = 0x2D; attribute = 7; register = '40300'; " keys " });"

#define ANSWER(request, response) assert_string_equal(ask(request), response)
#define WRITES(wanted) assert_string_equal(modbus_rig_writes(), wanted)

static struct rig_device *mx;

/* The node and its line each have a rig, with a clock of its own. */
static void wait_ms(unsigned duration_ms)
{
	for (; duration_ms > 0; duration_ms--) {
		modbus_rig_run(1);
		rig.now_us = modbus_rig.now_us;
		rig_run();
	}
}

static void start(const char *keys)
{
	io_rig_start("%s", keys);
	mx = modbus_rig_begin("benshaw-mx", 0);
	modbus_rig.now_us = rig.now_us;
	HOLDING(mx, MX_STATUS) = MX_READY;
	HOLDING(mx, 40003) = 0x41; /* an AuCom that is ready */
	modbus_line_add(&modbus_rig.line, &rig.node->unit, &rig.node->spec.unit,
	                &rig.node->starter);
	wait_ms(1000);
	modbus_rig_writes();
}

/* The response as unspaced hex. It must fit one frame if it has to wait for the starter. */
static const char *ask(const char *request)
{
	static char text[RIG_TEXT];
	const char *response = rig_ask("%s", request);
	size_t length = 0;

	for (unsigned ms = 0; ms < 5000 && strcmp(response, "nothing") == 0; ms++) {
		wait_ms(1);
		response = rig_next();
	}
	if (strncmp(response, "413#00", 6) == 0)
		response += 6;
	for (; *response != '\0'; response++)
		if (*response != ' ')
			text[length++] = *response;
	text[length] = '\0';
	return text;
}

static void reset_to_defaults(void)
{
	ANSWER("05 01 01 01", "85");
	wait_ms(2500);
	rig_drop_frames();
	EXCHANGE("416#004B03010100", "413#00CB00");
}

static void a_register_counts_in_the_attributes_unit(void **state)
{
	(void)state;
	start(MICRO2 MX RAMP_TIME(""));
	ANSWER("10 2D 01 07 78 00", "90"); /* 12.0 s */
	WRITES("6:299=C");
	HOLDING(mx, 40300) = 30; /* at the keypad */
	ANSWER("0E 2D 01 07", "8E2C01");
	ANSWER("0E 0F 21 01", "8E2C01");
	ANSWER("10 0F 21 01 B0 04", "90");
	WRITES("6:299=78");
	ANSWER("10 2D 01 07 B1 04", "9409FF"); /* the Micro II ends at 120.0 s */
	WRITES("");
	ANSWER("0E 2D 01 09", "9414FF");

	start(MICRO2 MX RAMP_TIME("scale = 0.001; type = 'u32'; word_order = 'high-first';"));
	ANSWER("10 2D 01 07 E8 03", "90"); /* 100000 ms */
	assert_int_equal(HOLDING(mx, 40300), 0x0001);
	assert_int_equal(HOLDING(mx, 40301), 0x86A0);

	start(MICRO2 MX RAMP_TIME("scale = 0.001;"));
	ANSWER("10 2D 01 07 E8 03", "9409FF");
	WRITES("");
}

static void a_bound_attribute_reports_what_the_starter_does(void **state)
{
	(void)state;
	start(MICRO2 MX RAMP_TIME(""));
	mx->bad_register = 40300;
	mx->exception = 3;
	ANSWER("10 2D 01 07 78 00", "9409FF");
	mx->bad_register = 0;
	ANSWER("0E 2D 01 07", "8E0000");
	mx->dead = true;
	ANSWER("0E 2D 01 07", "9402FF");
	ANSWER("10 2D 01 07 78 00", "9402FF");
}

static void measurements_counters_bits_and_nameplates_can_be_bound(void **state)
{
	(void)state;
	start(MICRO2 MX
	      "attributes = ("
	      "{ class = 0x2C; attribute = 12; register = '30301'; type = 's16'; scale = 0.01; },"
	      "{ class = 0x2D; attribute = 101; register = '40302'; },"
	      "{ class = 0x2D; attribute = 15; register = '40303'; bit = 4; },"
	      "{ class = 0x28; attribute = 7; register = '40304'; });");
	HOLDING(mx, 40301) = (uint16_t)-150;
	ANSWER("0E 2C 01 0C", "8EF1FF");
	ANSWER("10 2C 01 0C 00 00", "940EFF");

	HOLDING(mx, 40302) = 9;
	ANSWER("10 2D 01 65 05 00", "9409FF");
	ANSWER("10 2D 01 65 00 00", "90");
	WRITES("6:301=0");

	/* The map has the energy saver in 40192. */
	HOLDING(mx, 40303) = 0x0101;
	ANSWER("10 2D 01 0F 01", "90");
	WRITES("6:302=111");

	ANSWER("10 28 01 07 90 01", "90");
	WRITES("6:303=190");
	assert_int_equal(rig.saves, 0);
}

static void choices_are_translated(void **state)
{
	(void)state;
	start(MICRO2 MX "attributes = ({ class = 0x2D; attribute = 4; register = '40300'; values = "
	                "[1, 2, 4, 3]; },"
	                "{ class = 0x2D; attribute = 149; register = '40301'; });");
	ANSWER("10 2D 01 04 0C", "90");
	WRITES("6:299=4");
	HOLDING(mx, 40300) = 3;
	ANSWER("0E 2D 01 04", "8E0D");
	HOLDING(mx, 40300) = 0;
	ANSWER("0E 2D 01 04", "9410FF");

	HOLDING(mx, 40301) = 2;
	ANSWER("0E 2D 01 95", "8E02");
	HOLDING(mx, 40301) = 3;
	ANSWER("0E 2D 01 95", "9410FF");
}

static void the_two_flas_are_one_setting(void **state)
{
	(void)state;
	start(MICRO2 AUCOM RECORD
	      "attributes = ({ class = 0x2C; attribute = 3; register = '40009'; });");
	ANSWER("10 28 01 06 08 02", "90");
	WRITES("6:8=34");
	ANSWER("0E 2C 01 03", "8E0802");

	start(MICRO2 AUCOM RECORD);
	ANSWER("10 2C 01 03 F4 01", "90");
	ANSWER("0E 28 01 06", "8EF401");
	ANSWER("10 28 01 06 58 02", "90");
	ANSWER("0E 2C 01 03", "8E5802");
	ANSWER("10 2C 01 03 00 00", "9409FF");
	WRITES("");
}

static void only_settings_that_the_starter_lacks_are_recorded(void **state)
{
	(void)state;
	start(MICRO2 MX);
	ANSWER("10 2D 01 07 78 00", "9414FF");
	ANSWER("05 01 01 01", "9420FF");

	start(MICRO2 MX RECORD);
	ANSWER("0E 2D 01 07", "8E3200");
	ANSWER("10 2D 01 07 78 00", "90");
	ANSWER("0E 0F 21 01", "8E7800");
	ANSWER("10 2D 01 07 B1 04", "9409FF");
	ANSWER("10 2D 01 04 09", "9409FF");
	ANSWER("0E 2C 01 68", "9414FF");       /* a measurement */
	ANSWER("10 2D 01 65 00 00", "9414FF"); /* a counter */
	ANSWER("0E 2D 01 05", "9414FF");       /* a setting that the Micro II only shows */
	ANSWER("10 09 01 03 01", "9414FF");    /* a relay */
	WRITES("");
	ANSWER("10 28 01 06 08 02", "90");
	WRITES("6:100=34");
	assert_int_equal(rig.saves, 1);
}

static void a_record_is_acknowledged_only_once_it_is_saved(void **state)
{
	(void)state;
	start(MICRO2 AUCOM RECORD);
	rig.slow_disk = true;
	ASK("10 2C 01 03 F4 01", "nothing");
	rig_finish_save(false);
	EXPECT("413#009419FF");
	ANSWER("0E 28 01 06", "8E6400");
	ASK("10 2C 01 03 F4 01", "nothing");
	rig_finish_save(true);
	EXPECT("413#0090");
}

static void a_record_outlasts_changes_of_the_configuration(void **state)
{
	(void)state;
	start(MICRO2 MX RECORD);
	ANSWER("10 2D 01 07 78 00", "90");

	start(MICRO2 MX);
	ANSWER("0E 2D 01 07", "9414FF");
	ANSWER("10 28 01 07 90 01", "90"); /* which writes the state file again */

	start(MICRO2 MX RECORD RAMP_TIME(""));
	assert_int_equal(HOLDING(mx, 40300), 0);
	ANSWER("0E 2D 01 07", "8E0000");

	start(MICRO2 MX RECORD);
	ANSWER("0E 2D 01 07", "8E7800");
	reset_to_defaults();
	ANSWER("0E 2D 01 07", "8E3200");
	assert_int_equal(rig.saved.size, 0);
}

static void a_starter_that_has_a_factory_reset_still_gets_it(void **state)
{
	(void)state;
	rig_start_micro2("unserved = \"record\";");
	rig_set(0x2D, 1, 7, 2, 120);
	ASK("05 01 01 01", "85");
	rig_go_on_line();
	EXCHANGE("416#004B03010100", "413#00CB00");
	assert_int_equal(rig_get(0x2D, 1, 7), 50);
}

static void a_locked_setting_takes_only_the_value_in_force(void **state)
{
	(void)state;
	start(MICRO2 AUCOM RECORD);
	ANSWER("10 28 01 06 F4 01", "90");

	start(MICRO2 BACKEND("aucom-legacy", "fixed = { motor_fla = 100; };") RECORD);
	ANSWER("0E 28 01 06", "8EE803");
	ANSWER("10 28 01 06 E8 03", "90");
	ANSWER("10 2C 01 03 E8 03", "90");
	ANSWER("10 0F 04 01 F4 01", "9409FF");
	ANSWER("0E 2C 01 03", "8EE803");
	assert_int_equal(rig.saves, 0);

	start(MICRO2 BACKEND("aucom-legacy", "fixed = { motor_fla = 100; };"));
	ANSWER("10 28 01 06 E8 03", "940EFF");

	start(MICRO2 MX RECORD RAMP_TIME("read_only = true;"));
	HOLDING(mx, 40300) = 12;
	ANSWER("10 2D 01 07 78 00", "90");
	ANSWER("10 2D 01 07 82 00", "9409FF");
	WRITES("");

	start(MICRO2 MX RAMP_TIME("read_only = true;"));
	ANSWER("10 2D 01 07 00 00", "940EFF");
}

/* Sets each writable parameter to its maximum, as the Parameter object gives it. */
static unsigned download(void)
{
	unsigned count = 0;

	for (unsigned number = 1; number <= 88; number++) {
		const uint32_t read_only = 0x10, short_string = 0xDA;
		char text[RIG_TEXT / 2];

		if (rig_get(0x0F, number, 4) & read_only || number == 28 /* DNFaultMode */)
			continue;
		if (rig_get(0x0F, number, 5) == short_string)
			snprintf(text, sizeof(text), "10 0F %02X 01 20%064d", number, 1);
		else
			snprintf(text, sizeof(text), "10 0F %02X 01 %s", number,
			         rig_ask("0E 0F %02X 0B", number) + strlen("8E "));
		if (strcmp(ask(text), "90") == 0)
			count++;
		else
			fail_msg("parameter %u", number);
	}
	return count;
}

static void a_whole_download_fits_and_is_saved_only_once(void **state)
{
	unsigned saves;

	(void)state;
	start(MICRO2 AUCOM RECORD);
	ANSWER("10 29 01 10 01", "90");
	saves = rig.saves;
	/* 7 of Motor Data, 3 of Overload, and Softstart's 60 less 5 that are read-only. */
	assert_int_equal(download(), 65);
	assert_in_range(rig.saves - saves, 50, 65);

	start(MICRO2 AUCOM RECORD);
	ANSWER("0E 2D 01 97", "8E19");
	assert_int_equal(download(), 65);
	assert_int_equal(rig.saves, 0);
}

static void a_custom_profile_binds_and_records(void **state)
{
	(void)state;
	start("profile = 'custom'; description = {"
	      "outputs = ({ instance = 100; size = 1; fields = ({ bit = 0; command = 'run'; }); });"
	      "inputs = ({ instance = 150; size = 1; fields = ({ bit = 0; point = 'running'; }); "
	      "});"
	      "objects = ({ class = 0x64; attributes = ("
	      "{ id = 1; type = 'uint'; point = 'ramp_time'; decimals = 1; min = 10; },"
	      "{ id = 2; type = 'uint'; point = 'decel_time'; decimals = 2; },"
	      "{ id = 3; type = 'udint'; constant = 3; },"
	      "{ id = 4; type = 'uint'; point = 'current'; }); }); };" MX RECORD
	      "attributes = ({ class = 0x64; attribute = 2; register = '40300'; scale = 0.1; },"
	      "{ class = 0x64; attribute = 3; register = '40301'; });");
	ANSWER("0E 64 01 01", "8E6400");       /* the point's 5 s, moved into the range */
	ANSWER("10 64 01 01 B9 0B", "9409FF"); /* the point ends at 300 s */
	ANSWER("10 64 01 01 B8 0B", "90");
	ANSWER("0E 64 01 01", "8EB80B");
	ANSWER("10 64 01 02 FA 00", "90");
	WRITES("6:299=19");
	HOLDING(mx, 40301) = 7;
	ANSWER("0E 64 01 03", "8E07000000");
	HOLDING(mx, 40028) = 41;
	wait_ms(1000);
	ANSWER("0E 64 01 04", "8E2900");
}

static void a_gv3000_saves_a_download_that_is_recorded_or_bound(void **state)
{
	(void)state;
	start(GV3000 MX RECORD
	      "attributes = ({ class = 0xB9; attribute = 38; register = '40300'; },"
	      "{ class = 0xB9; attribute = 45; register = '40301'; });");
	ANSWER("10 B9 01 25 32 00", "90");
	ANSWER("10 B9 01 26 50 00", "90");
	ANSWER("10 B9 01 2D 07 00", "90");
	ANSWER("10 B9 01 20 00 40", "90");
	WRITES("6:299=8 6:300=7");
	ANSWER("0E B9 01 25", "8E3200");
	ANSWER("0E B9 02 25", "9414FF"); /* a record is not in force */
	ANSWER("0E B9 02 26", "8E5000");

	start(GV3000 BACKEND("benshaw-mx", "fixed = { max_frequency = 50; };") RECORD);
	ANSWER("10 B9 01 28 F4 01", "90");
	ANSWER("10 B9 01 20 00 40", "90");
	ANSWER("10 B9 01 28 58 02", "9409FF");

	/* Speeds are shown by a maximum of 60 Hz then. */
	start(GV3000 BACKEND("benshaw-mx", "fixed = { output_frequency = 30; };") RECORD);
	ANSWER("10 B9 01 28 F4 01", "9414FF");

	/* The polls carry these registers, so no record may stand in for them. */
	start(GV3000 MX RECORD "output_assembly = 101;");
	ANSWER("0E B9 01 25", "9414FF");
}

static void a_gv3000s_save_does_not_undo_a_bound_setting(void **state)
{
	(void)state;
	start(GV3000 BACKEND("sim", "") "attributes = ({ class = 0xB9; attribute = 37; register = "
	                                "'40263'; scale = 0.1; });");
	ANSWER("10 B9 01 25 32 00", "90");
	ANSWER("10 B9 01 20 00 40", "90");
	ANSWER("0E B9 01 25", "8E3200");
}

/* One of AuCom's parameter requests: the number, 02 to read or 04 to write, and the value. */
static uint32_t request(uint8_t number, uint8_t command, uint16_t value)
{
	const uint8_t output[7] = {
		0, 0, 0, number, command, (uint8_t)(value >> 8), (uint8_t)value
	};
	uint8_t input[32] = { 0 };

	io_rig_poll(output, sizeof(output), input);
	wait_ms(500);
	assert_true(io_rig_poll(output, sizeof(output), input) >= 10);
	return (uint32_t)input[6] << 24 | (uint32_t)(input[7] << 16 | input[8] << 8 | input[9]);
}

static void a_parameter_number_names_a_register(void **state)
{
	(void)state;
	start("profile = 'aucom'; input_assembly = 152; output_assembly = 102;" MX
	      "parameters = ({ number = 1; register = '40300'; scale = 0.5; decimals = 1; max = "
	      "60; },"
	      "{ number = 2; register = '40301'; type = 's16'; },"
	      "{ number = 3; register = '30302'; access = 'read-only'; });");
	rig_open_poll(0);
	request(0, 0, 0);
	modbus_rig_writes();
	assert_int_equal(request(1, 4, 125), 0x0108007D);
	WRITES("6:299=19");
	assert_int_equal(request(1, 4, 601), 0x010A0000);
	assert_int_equal(request(2, 4, 0xFFFE), 0x0208FFFE);
	WRITES("6:300=FFFE");
	HOLDING(mx, 40302) = 0x1234;
	assert_int_equal(request(3, 2, 0), 0x03001234);
	assert_int_equal(request(3, 4, 1), 0x03040000);
	WRITES("");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_register_counts_in_the_attributes_unit),
		RIG_TEST(a_bound_attribute_reports_what_the_starter_does),
		RIG_TEST(measurements_counters_bits_and_nameplates_can_be_bound),
		RIG_TEST(choices_are_translated),
		RIG_TEST(the_two_flas_are_one_setting),
		RIG_TEST(only_settings_that_the_starter_lacks_are_recorded),
		RIG_TEST(a_record_is_acknowledged_only_once_it_is_saved),
		RIG_TEST(a_record_outlasts_changes_of_the_configuration),
		RIG_TEST(a_starter_that_has_a_factory_reset_still_gets_it),
		RIG_TEST(a_locked_setting_takes_only_the_value_in_force),
		RIG_TEST(a_whole_download_fits_and_is_saved_only_once),
		RIG_TEST(a_custom_profile_binds_and_records),
		RIG_TEST(a_gv3000_saves_a_download_that_is_recorded_or_bound),
		RIG_TEST(a_gv3000s_save_does_not_undo_a_bound_setting),
		RIG_TEST(a_parameter_number_names_a_register),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
