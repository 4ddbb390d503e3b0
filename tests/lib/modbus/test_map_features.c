/* What a map can say, as it reaches the wire. The floats are IEEE 754's own examples. */
#include "rigs/modbus_rig.h"

#include <string.h>

#define STATUS                                        \
	"running = { register = '40021'; bit = 1; };" \
	"tripped = { register = '40021'; bit = 4; };"
#define MAP(entries) "points = { " STATUS entries "};"
#define RUN_BIT                                     \
	"start = { register = '40020'; bit = 0; };" \
	"stop = { register = '40020'; bit = 0; value = 0; };"
#define IN_HZ "speed_reference = { register = '40002'; unit = 'Hz'; scale = 0.01; };"
#define MAXIMUM "max_frequency = { register = '40045'; scale = 0.1; };"
#define WORDS                                                                              \
	MAP("start = { register = '40001'; sequence = ( 6, { wait = '40059'; mask = 0x6F;" \
	    "value = 0x21; }, 15 ); };"                                                    \
	    "stop = { register = '40001'; value = 7; };"                                   \
	    "fault_reset = { register = '40001'; sequence = [128, 0]; pulse_ms = 100; };")

static struct modbus_rig *const rig = &modbus_rig;

static const char *writes_for(struct rig_device *device, unsigned levels)
{
	modbus_rig_output(device, levels);
	modbus_rig_run(200);
	return modbus_rig_writes();
}

static uint64_t time_of_write(unsigned index)
{
	for (size_t i = 0; i < rig->log_size; i++)
		if (rig->log[i].write && index-- == 0)
			return rig->log[i].sent_us;
	fail_msg("too few writes");
	return 0;
}

static void a_float_is_read_and_written_and_nan_is_no_value(void **state)
{
	struct rig_device *device = modbus_rig_connect(
		MAP("current = { register = '40101'; type = 'f32'; word_order = 'low-first'; };"
	            "motor_fla = { register = '40111'; type = 'f32'; word_order = 'high-first'; "
	            "};"),
		1);
	int32_t value = 0;

	(void)state;
	HOLDING(device, 40102) = 0x4146; /* 12.375 */
	modbus_rig_run(500);
	assert_int_equal(modbus_rig_peek(device, POINT_CURRENT), 124);
	assert_int_equal(modbus_rig_write(device, POINT_MOTOR_FLA, 250), STARTER_DONE);
	assert_int_equal(HOLDING(device, 40111), 0x41C8);
	assert_int_equal(HOLDING(device, 40112), 0);
	HOLDING(device, 40102) = 0x7F7F; /* near the largest */
	modbus_rig_run(500);
	assert_int_equal(modbus_rig_peek(device, POINT_CURRENT), INT32_MAX);
	HOLDING(device, 40102) = 0x7FC0;
	modbus_rig_run(500);
	assert_false(starter_peek(&device->starter, POINT_CURRENT, &value));
	assert_int_equal(modbus_rig_read(device, POINT_CURRENT, &value), STARTER_REFUSED);
	assert_int_equal(device->unit.failures.news.kind, MODBUS_FAILURE_NO_NUMBER);
}

static void a_flag_looks_only_at_the_bits_of_its_mask(void **state)
{
	struct rig_device *device = modbus_rig_connect(
		MAP("at_speed = { register = '40021'; mask = 0x8002; value = 0x0002; };"), 1);

	(void)state;
	HOLDING(device, 40021) = 0x3F03;
	modbus_rig_run(50);
	assert_true(modbus_rig_status(device)->at_speed);
	HOLDING(device, 40021) = 0xBF03;
	modbus_rig_run(50);
	assert_false(modbus_rig_status(device)->at_speed);
}

static void a_sequence_waits_for_its_state(void **state)
{
	struct rig_device *device = modbus_rig_connect(WORDS, 1);

	(void)state;
	HOLDING(device, 40059) = 0x0240;
	assert_string_equal(writes_for(device, STARTER_RUN), "6:0=6");
	HOLDING(device, 40059) = 0x0231;
	assert_string_equal(writes_for(device, STARTER_RUN), "6:0=F");
}

static void a_state_that_never_comes_withdraws_the_start_and_is_told(void **state)
{
	struct rig_device *device = modbus_rig_connect(WORDS, 1);

	(void)state;
	HOLDING(device, 40059) = 0x0240;
	modbus_rig_output(device, STARTER_RUN);
	modbus_rig_run(1250);
	assert_string_equal(modbus_rig_writes(), "6:0=6 6:0=7");
	assert_int_equal(device->unit.failures.news.kind, MODBUS_FAILURE_NO_STATE);
	assert_int_equal(device->unit.failures.news.wanted, 0x21);
	assert_int_equal(device->unit.failures.news.held, 0x0240);
	assert_int_equal(starter_trouble(&device->starter), STARTER_TROUBLE_COMMAND);
}

static void a_stop_ends_a_sequence_that_waits(void **state)
{
	struct rig_device *device = modbus_rig_connect(WORDS, 1);

	(void)state;
	assert_string_equal(writes_for(device, STARTER_RUN), "6:0=6");
	HOLDING(device, 40059) = 0x21;
	assert_string_equal(writes_for(device, 0), "6:0=7");
}

static void no_word_of_a_start_is_sent_twice(void **state)
{
	struct rig_device *device = modbus_rig_connect(WORDS, 1);

	(void)state;
	HOLDING(device, 40059) = 0x21;
	device->bad_register = 40001;
	modbus_rig_output(device, STARTER_RUN);
	modbus_rig_run(1500);
	assert_string_equal(modbus_rig_writes(), "6:0=6");
}

static void whole_words_leave_a_running_motor_alone(void **state)
{
	struct rig_device *device = modbus_rig_connect(WORDS, 1);

	(void)state;
	HOLDING(device, MX_STATUS) = MX_RUNNING;
	modbus_rig_run(50);
	assert_string_equal(writes_for(device, STARTER_RUN), "");
	assert_string_equal(writes_for(device, STARTER_RUN | STARTER_RESET), "");
	assert_int_equal(starter_trouble(&device->starter), STARTER_TROUBLE_NONE);
}

static void no_reset_goes_out_while_a_run_level_is_high(void **state)
{
	static const char *const maps[] = {
		"benshaw-mx", MAP(RUN_BIT "fault_reset = { register = 'coil 3'; };")
	};

	(void)state;
	for (size_t i = 0; i < 2; i++) {
		struct rig_device *device = modbus_rig_connect(maps[i], 1);

		assert_string_equal(writes_for(device, STARTER_RUN), "6:19=1");
		assert_string_equal(writes_for(device, STARTER_RUN | STARTER_RESET), "");
	}
}

static void a_pulse_lasts_for_its_least_time(void **state)
{
	static const char *const maps[] = {
		WORDS,
		MAP(RUN_BIT "fault_reset = { register = '40020'; bit = 1; pulse_ms = 100; };"),
	};

	(void)state;
	for (size_t i = 0; i < 2; i++) {
		struct rig_device *device = modbus_rig_connect(maps[i], 1);

		modbus_rig_output(device, STARTER_RESET);
		modbus_rig_run(300);
		assert_in_range(time_of_write(1) - time_of_write(0), 100000, 160000);
	}
}

static void the_keep_alive_repeats_the_word_and_neither_starts_nor_stops(void **state)
{
	struct rig_device *device = modbus_rig_connect(
		MAP(RUN_BIT "keep_alive = { register = '40020'; every_ms = 500; };"), 1);

	(void)state;
	writes_for(device, STARTER_RUN);
	modbus_rig_run(1100);
	assert_in_range(time_of_write(1) - time_of_write(0), 500000, 560000);
	assert_null(strstr(modbus_rig_writes(), "=0"));

	/* The starter has lost its word, and someone starts the motor by key. */
	HOLDING(device, MX_CONTROL) = 0;
	modbus_rig_run(2000);
	assert_string_equal(modbus_rig_writes(), "");
	HOLDING(device, MX_STATUS) = MX_READY;
	modbus_rig_run(2000);
	assert_null(strstr(modbus_rig_writes(), "=1"));
	assert_int_equal(device->starts, 1);
}

static void a_keep_alive_may_be_a_value_of_its_own(void **state)
{
	modbus_rig_connect(
		MAP("keep_alive = { register = '40300'; value = 0x55; every_ms = 1000; };"), 1);
	(void)state;
	modbus_rig_run(2100);
	assert_string_equal(modbus_rig_writes(), "6:299=55 6:299=55");
}

static void a_parameter_is_applied_and_an_output_is_not(void **state)
{
	struct rig_device *device = modbus_rig_connect(
		MAP("apply_parameters = { register = '40901'; value = 0; function = 16; };"
	            "motor_fla = { register = '40101'; }; analog_output_1 = { register = '40102'; "
	            "};"),
		1);

	(void)state;
	assert_int_equal(modbus_rig_write(device, POINT_MOTOR_FLA, 250), STARTER_DONE);
	assert_string_equal(modbus_rig_writes(), "6:100=19 16:900=0");
	starter_set_analog(&device->starter, POINT_ANALOG_OUTPUT_1, 10, rig->now_us);
	assert_string_equal(writes_for(device, 0), "6:101=A");
	device->bad_register = 40901;
	device->exception = MODBUS_DEVICE_FAILURE;
	assert_int_equal(modbus_rig_write(device, POINT_MOTOR_FLA, 260), STARTER_REFUSED);
}

static void the_first_listed_flag_gives_the_cause(void **state)
{
	struct rig_device *device =
		modbus_rig_connect(MAP("fault_cause = { register = 'discrete 24-28';"
	                               "flags = { internal = [4]; overload = [0]; }; };"),
	                           1);

	(void)state;
	HOLDING(device, MX_STATUS) = MX_FAULT;
	device->coils[27] = 1;
	modbus_rig_run(100);
	assert_int_equal(modbus_rig_status(device)->fault.cause, STARTER_CAUSE_UNKNOWN);
	device->coils[24] = 1;
	modbus_rig_run(100);
	assert_int_equal(modbus_rig_status(device)->fault.cause, STARTER_CAUSE_OVERLOAD);
	device->coils[28] = 1;
	modbus_rig_run(100);
	assert_int_equal(modbus_rig_status(device)->fault.cause, STARTER_CAUSE_INTERNAL);
}

static void a_reference_in_hz_follows_the_maximum_frequency(void **state)
{
	struct rig_device *drive = modbus_rig_begin(MAP(RUN_BIT IN_HZ MAXIMUM), 1);

	(void)state;
	/* Before first contact, so that the maximum is not known yet. */
	HOLDING(drive, 40045) = 600;
	starter_set_analog(&drive->starter, POINT_SPEED_REFERENCE, 7500, rig->now_us);
	modbus_rig_run(100);
	assert_int_equal(HOLDING(drive, 40002), 4500);
	HOLDING(drive, 40045) = 500;
	modbus_rig_run(2000);
	assert_int_equal(HOLDING(drive, 40002), 3750);
	assert_int_equal(modbus_rig_peek(drive, POINT_SPEED_REFERENCE), 7500);
	assert_false(drive->starter.notices & STARTER_NOTICE_OUTPUT_SLIPPED);
}

static void without_a_maximum_frequency_the_drive_is_not_started(void **state)
{
	static const char *const maps[] = { MAP(RUN_BIT IN_HZ), MAP(RUN_BIT IN_HZ MAXIMUM) };

	(void)state;
	for (size_t i = 0; i < 2; i++) {
		struct rig_device *drive = modbus_rig_connect(maps[i], 1);

		starter_set_analog(&drive->starter, POINT_SPEED_REFERENCE, 1000, rig->now_us);
		writes_for(drive, STARTER_RUN);
		assert_int_equal(drive->starts, 0);
		assert_int_equal(drive->unit.failures.news.kind, MODBUS_FAILURE_NO_BASIS);
	}
}

static void fixed_values_stand_in_and_others_follow_from_them(void **state)
{
	struct rig_device *device = modbus_rig_connect(
		"fixed = { motor_fla = 200; voltage = 400; power_factor = 0.8; };" MAP(
			"current_l1 = { register = '40101'; unit = '%'; };"
			"current_l2 = { register = '40102'; }; current_l3 = { register = '40103'; "
			"};"
			"motor_fla = { register = '40200'; };"),
		1);
	int32_t value = 0;

	(void)state;
	HOLDING(device, 40101) = 55;
	HOLDING(device, 40102) = 100;
	HOLDING(device, 40103) = 90;
	modbus_rig_run(1000);
	assert_int_equal(modbus_rig_peek(device, POINT_CURRENT_L1), 1100);
	assert_int_equal(modbus_rig_peek(device, POINT_CURRENT), 1000);
	assert_int_equal(modbus_rig_peek(device, POINT_CURRENT_IMBALANCE), 100);
	/* The root of 3, times 400 V, times 100 A, is 69282 VA. */
	assert_in_range(modbus_rig_peek(device, POINT_APPARENT_POWER), 69280, 69285);
	assert_in_range(modbus_rig_peek(device, POINT_POWER), 55423, 55428);
	assert_int_equal(modbus_rig_read(device, POINT_MOTOR_FLA, &value), STARTER_DONE);
	assert_int_equal(value, 2000);
	assert_int_equal(modbus_rig_write(device, POINT_MOTOR_FLA, 100), STARTER_READ_ONLY);

	device->dead = true;
	modbus_rig_run(1000);
	assert_false(starter_peek(&device->starter, POINT_CURRENT, &value));
	assert_int_equal(modbus_rig_read(device, POINT_VOLTAGE, &value), STARTER_NO_ANSWER);
	device->dead = false;
	modbus_rig_run(2000);
	assert_int_equal(modbus_rig_peek(device, POINT_VOLTAGE), 400);
}

static void a_fixed_reference_is_written_and_kept(void **state)
{
	struct rig_device *drive = modbus_rig_connect(
		"fixed = { max_frequency = 50; speed_reference = 80; };" MAP(RUN_BIT IN_HZ), 1);

	(void)state;
	assert_int_equal(HOLDING(drive, 40002), 4000);
	starter_io_lost(&drive->starter, rig->now_us);
	HOLDING(drive, 40002) = 0;
	modbus_rig_run(1000);
	assert_int_equal(HOLDING(drive, 40002), 4000);
}

static void a_drive_that_decelerates_has_obeyed_its_stop(void **state)
{
	struct rig_device *drive =
		modbus_rig_connect(MAP("start = { register = '40001'; value = 2; }; stop = { "
	                               "register = '40001'; value = 1; };"
	                               "decelerating = { register = '40021'; bit = 5; };"),
	                           1);

	(void)state;
	writes_for(drive, STARTER_RUN);
	HOLDING(drive, MX_STATUS) = MX_RUNNING | 0x20;
	modbus_rig_run(100);
	writes_for(drive, 0);
	modbus_rig_run(3000);
	assert_int_equal(starter_trouble(&drive->starter), STARTER_TROUBLE_NONE);

	/* It had only been slowing to a lower reference. */
	HOLDING(drive, MX_STATUS) = MX_RUNNING;
	assert_string_equal(writes_for(drive, 0), "6:0=1");
}

static enum starter_result write_register(struct rig_device *device, enum modbus_table table,
                                          uint16_t address)
{
	const struct modbus_entry entry = {
		STARTER_READABLE | STARTER_WRITABLE,
		.field = { { table, address, 1 }, .width = table == MODBUS_TABLE_COIL ? 1 : 16 },
		.multiplier = 1, .divisor = 1, .max = UINT16_MAX
	};
	struct starter_ask ask = { .now_us = rig->now_us, .place = &entry };
	enum starter_result result;

	while ((result = starter_write(&device->starter, POINT_REGISTER, 1, ask)) ==
	       STARTER_PENDING) {
		modbus_rig_run(1);
		ask.resumed = true;
		ask.now_us = rig->now_us;
	}
	return result;
}

static void a_raw_write_reaches_no_register_that_commands_the_motor(void **state)
{
	struct rig_device *device =
		modbus_rig_connect("protected = ['coil 0-15'];" MAP(RUN_BIT IN_HZ), 1);

	(void)state;
	assert_int_equal(write_register(device, MODBUS_TABLE_HOLDING, 19), STARTER_READ_ONLY);
	assert_int_equal(write_register(device, MODBUS_TABLE_HOLDING, 1), STARTER_READ_ONLY);
	assert_int_equal(write_register(device, MODBUS_TABLE_COIL, 15), STARTER_READ_ONLY);
	assert_int_equal(write_register(device, MODBUS_TABLE_HOLDING, 15), STARTER_DONE);
	assert_string_equal(modbus_rig_writes(), "6:15=1");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_float_is_read_and_written_and_nan_is_no_value),
		cmocka_unit_test(a_flag_looks_only_at_the_bits_of_its_mask),
		cmocka_unit_test(a_sequence_waits_for_its_state),
		cmocka_unit_test(a_state_that_never_comes_withdraws_the_start_and_is_told),
		cmocka_unit_test(a_stop_ends_a_sequence_that_waits),
		cmocka_unit_test(no_word_of_a_start_is_sent_twice),
		cmocka_unit_test(whole_words_leave_a_running_motor_alone),
		cmocka_unit_test(no_reset_goes_out_while_a_run_level_is_high),
		cmocka_unit_test(a_pulse_lasts_for_its_least_time),
		cmocka_unit_test(the_keep_alive_repeats_the_word_and_neither_starts_nor_stops),
		cmocka_unit_test(a_keep_alive_may_be_a_value_of_its_own),
		cmocka_unit_test(a_parameter_is_applied_and_an_output_is_not),
		cmocka_unit_test(the_first_listed_flag_gives_the_cause),
		cmocka_unit_test(a_reference_in_hz_follows_the_maximum_frequency),
		cmocka_unit_test(without_a_maximum_frequency_the_drive_is_not_started),
		cmocka_unit_test(fixed_values_stand_in_and_others_follow_from_them),
		cmocka_unit_test(a_fixed_reference_is_written_and_kept),
		cmocka_unit_test(a_drive_that_decelerates_has_obeyed_its_stop),
		cmocka_unit_test(a_raw_write_reaches_no_register_that_commands_the_motor),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
