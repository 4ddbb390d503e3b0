/* devicenet-sim behind small maps, one for each thing that a map can say. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/map/map_file.h"
#include "common/message/problem.h"
#include "common/settings/settings.h"
#include "devicenet-sim/registers/registers.h"

#include <stdio.h>
#include <string.h>

#define ILLEGAL_ADDRESS 2
#define ILLEGAL_VALUE 3

#define STATUS                                                                                     \
	"running = { register = 'holding 1'; bit = 0; }; tripped = { register = 'holding 1'; bit " \
	"= 1; };"
#define RUN_BIT                                                                                    \
	"start = { register = 'holding 0'; bit = 0; }; stop = { register = 'holding 0'; bit = 0; " \
	"value = 0; };"
#define RUNNING 1
#define TRIPPED 2

static struct modbus_map map;
static struct sim_registers registers;
static uint64_t now_us;

static void wait_ms(unsigned ms)
{
	now_us += ms * UINT64_C(1000);
	sim_registers_advance(&registers, now_us);
}

/* Takes ' for ", so that the maps here can be read. */
static void play(const char *top, const char *points)
{
	struct settings *settings;
	struct problem problem;
	char text[2048];
	bool good;

	snprintf(text, sizeof(text), "%s points = { %s };", top, points);
	for (char *quote; (quote = strchr(text, '\''));)
		*quote = '"';
	settings = settings_parse("test.conf", text, strlen(text), &problem);
	good = settings && map_file_read(settings, &map, &problem);
	settings_free(settings);
	if (!good)
		fail_msg("%s", problem.text);
	now_us = 0;
	sim_registers_init(&registers, &map, now_us);
	wait_ms(0);
}

/* `count` registers or bits as one number, with the first in the highest place. */
static uint32_t read_span(enum modbus_table table, uint16_t address, uint16_t count)
{
	uint16_t words[8];
	uint32_t all = 0;

	assert_int_equal(sim_registers_read(&registers,
	                                    &(struct modbus_span){ table, address, count }, words),
	                 0);
	for (unsigned i = 0; i < count; i++)
		all = all << (modbus_table_holds_bits(table) ? 4 : 16) | words[i];
	return all;
}

static int write_span(struct modbus_span span, const uint16_t *words)
{
	const int exception = sim_registers_write(&registers, &span, words, span.count > 1);

	wait_ms(0);
	return exception;
}

#define get(address) read_span(MODBUS_TABLE_HOLDING, address, 1)
#define expect(address, word) assert_int_equal(get(address), word)
#define try_put(address, ...)                                                       \
	write_span((struct modbus_span){ MODBUS_TABLE_HOLDING, address,             \
	                                 sizeof((uint16_t[]){ __VA_ARGS__ }) / 2 }, \
	           (const uint16_t[]){ __VA_ARGS__ })
#define put(...) assert_int_equal(try_put(__VA_ARGS__), 0)
#define set(point, value) \
	assert_int_equal(sim_write(&registers.sim, POINT_##point, value), STARTER_DONE)
#define expect_point(point, value) assert_int_equal(sim_read(&registers.sim, POINT_##point), value)

/* The words are those of Python's struct.pack(">f"). */
static void floats_are_read_and_written(void **state)
{
	(void)state;
	play("", STATUS RUN_BIT
	     "current = { register = 'holding 10'; type = 'f32'; word_order = 'high-first'; };"
	     "motor_fla = { register = 'holding 12'; type = 'f32'; word_order = 'low-first'; };");
	put(12, 0x0000, 0x41DC); /* 27.5 */
	expect_point(MOTOR_FLA, 275);
	put(0, 1);
	wait_ms(10000);
	assert_int_equal(read_span(MODBUS_TABLE_HOLDING, 10, 2), 0x41B00000); /* 22.0 */
	expect(11, 0);

	play("", STATUS
	     "kick_time = { register = 'holding 12'; type = 'f32'; word_order = 'low-first'; };");
	assert_int_equal(try_put(12, 0x0000, 0x7FC0), ILLEGAL_VALUE); /* not a number */
}

static void an_enumerated_state_fits_all_its_flags(void **state)
{
	(void)state;
	play("faults = { no_trip = 255; codes = { overload = [2, 7]; }; };",
	     RUN_BIT "ready = { register = 'holding 2'; bits = [0, 3]; values = [1]; };"
	             "running = { register = 'holding 2'; bits = [0, 3]; values = [4, 3, 2]; };"
	             "at_speed = { register = 'holding 2'; bits = [0, 3]; values = [3]; };"
	             "stopping = { register = 'holding 2'; bits = [0, 3]; values = [4]; };"
	             "tripped = { register = 'holding 2'; bits = [0, 3]; values = [6]; };"
	             "fault_code = { register = 'holding 3'; bits = [0, 7]; };");
	set(STOP_MODE, 1);
	expect(2, 1);
	put(0, 1);
	expect(2, 2);
	wait_ms(10000);
	expect(2, 3);
	put(0, 0);
	expect(2, 4);
	expect(3, 255);
	set(SIM_TRIP, STARTER_CAUSE_OVERLOAD);
	expect(2, 6);
	expect(3, 2);
	set(SIM_TRIP_CODE, 99);
	expect(3, 99);
}

/* As on an ATS22, where bit 1 is "on" and bit 15 is "ramping". */
static void a_mask_shares_its_bits_with_single_flags(void **state)
{
	(void)state;
	play("", RUN_BIT "ready = { register = 'holding 256'; bit = 0; };"
	                 "running = { register = 'holding 256'; bit = 1; };"
	                 "tripped = { register = 'holding 256'; bit = 2; };"
	                 "at_speed = { register = 'holding 256'; mask = 0x8002; value = 0x0002; };"
	                 "in_local = { register = 'holding 256'; bit = 10; values = [0]; };");
	expect(256, 0x0401);
	put(0, 1);
	expect(256, 0x8403);
	wait_ms(10000);
	expect(256, 0x0403);
	set(LOCAL, 1);
	set(SIM_TRIP_CODE, 1);
	expect(256, 0x0004);
}

/* AuCom's 40003: bit 4 is ABC, bit 5 "above FLC", and bit 6 "initialised". */
static void measurements_share_the_status_word(void **state)
{
	(void)state;
	play("", RUN_BIT "running = { register = 'holding 2'; bits = [0, 3]; values = [3]; };"
	                 "tripped = { register = 'holding 2'; bits = [0, 3]; values = [6]; };"
	                 "above_fla = { register = 'holding 2'; bit = 5; };"
	                 "phase_sequence = { register = 'holding 2'; mask = 0x50; values = [0, "
	                 "0x50, 0x40]; };");
	put(0, 1);
	wait_ms(10000);
	expect(2, 0x53);
	set(SIM_LOAD, 120);
	expect(2, 0x73);
}

#define DRIVECOM                                                                                 \
	"start = { register = 'holding 400'; sequence = ( 6, { wait = 'holding 458'; mask = "    \
	"0x6F; value = 0x21; }, 7,"                                                              \
	"  { wait = 'holding 458'; mask = 0x6F; value = 0x23; }, 15 ); };"                       \
	"stop = { register = 'holding 400'; value = 7; };"                                       \
	"fault_reset = { register = 'holding 400'; sequence = ( 128, 0 ); };"                    \
	"running = { register = 'holding 458'; mask = 0x6F; value = 0x27; };"                    \
	"tripped = { register = 'holding 458'; mask = 0x4F; value = 0x08; };"                    \
	"ready = { register = 'holding 458'; mask = 0x4F; values = [0x40, 0x01, 0x03, 0x07]; };" \
	"warning = { register = 'holding 458'; bit = 7; };"

static void a_sequence_walks_through_its_states(void **state)
{
	(void)state;
	play("", DRIVECOM);
	expect(458, 0x40);
	put(400, 6);
	put(400, 6);
	expect(458, 0x21);
	set(SIM_WARNING, 1);
	put(400, 7);
	put(400, 7);
	expect(458, 0xA3);
	put(400, 15);
	expect(458, 0xA7);
	put(400, 7);
	expect_point(RUNNING, 0);
}

static void words_out_of_order_do_nothing(void **state)
{
	static const uint16_t words[] = { 15, 7, 15, 6, 15, 7, 15, 6, 7, 0, 15 };

	(void)state;
	play("", DRIVECOM);
	for (size_t i = 0; i < sizeof(words) / sizeof(words[0]); i++) {
		put(400, words[i]);
		expect_point(RUNNING, 0);
	}
	assert_int_equal(try_put(400, 14), ILLEGAL_VALUE);

	put(400, 6);
	put(400, 7);
	put(400, 15);
	set(SIM_KEY, SIM_KEY_STOP);
	put(400, 15);
	expect_point(RUNNING, 0);
}

static void a_start_sequence_hides_no_trip(void **state)
{
	(void)state;
	play("", DRIVECOM);
	put(400, 6);
	set(SIM_TRIP_CODE, 1);
	expect(458, 0x08);
	put(400, 0);
	put(400, 128);
	expect(458, 0x08);
	put(400, 0);
	expect(458, 0x40);
}

static void a_stop_acts_at_its_first_word_and_a_reset_may_await_its_effect(void **state)
{
	(void)state;
	play("", STATUS "start = { register = 'holding 0'; sequence = ( 2, { wait = 'input 9'; "
	                "mask = 1; value = 1; }, 3, 4 ); };"
	                "stop = { register = 'holding 0'; sequence = ( 1, 0 ); };"
	                "fault_reset = { register = 'holding 0'; sequence = ( 8, { wait = 'holding "
	                "1'; mask = 2; value = 0; }, 0 ); };");
	assert_int_equal(read_span(MODBUS_TABLE_INPUT, 9, 1), 0);
	put(0, 2);
	put(0, 3);
	assert_int_equal(read_span(MODBUS_TABLE_INPUT, 9, 1), 1);
	put(0, 4);
	put(0, 0);
	expect(1, RUNNING);
	put(0, 1);
	expect(1, 0);

	set(SIM_TRIP_CODE, 1);
	put(0, 8);
	expect(1, 0);
	put(0, 0);
	expect_point(TRIPPED, 0);
}

static void a_pulse_that_is_too_short_is_ignored(void **state)
{
	(void)state;
	play("", STATUS "fault_reset = { register = 'holding 0'; bit = 3; pulse_ms = 20; };");
	set(SIM_TRIP_CODE, 1);
	put(0, 8);
	wait_ms(19);
	put(0, 0);
	wait_ms(1000);
	expect(1, TRIPPED);

	put(0, 8);
	assert_int_equal(sim_registers_deadline_us(&registers), now_us + 20000);
	wait_ms(19);
	put(0, 9);
	expect(1, TRIPPED);
	wait_ms(1);
	expect(1, 0);
}

static void so_is_a_word_of_a_sequence(void **state)
{
	(void)state;
	play("", STATUS
	     "fault_reset = { register = 'holding 0'; sequence = ( 8, 0 ); pulse_ms = 50; };");
	set(SIM_TRIP_CODE, 1);
	for (unsigned ms = 49; ms <= 50; ms++) {
		put(0, 8);
		wait_ms(ms);
		put(0, 0);
		wait_ms(50);
		expect(1, ms == 49 ? TRIPPED : 0);
	}
}

static void a_sequence_that_ends_as_it_begins_works_each_time(void **state)
{
	static const uint16_t words[] = { 0, 8, 0 };

	(void)state;
	play("", STATUS "fault_reset = { register = 'holding 0'; sequence = [0, 8, 0]; };");
	for (unsigned round = 0; round < 2; round++) {
		set(SIM_TRIP_CODE, 1);
		for (unsigned i = 0; i < 3; i++) {
			expect(1, TRIPPED);
			put(0, words[i]);
		}
		expect(1, 0);
	}
}

static void a_stop_ends_the_pulse_of_a_start(void **state)
{
	(void)state;
	play("", STATUS "start = { register = 'holding 0'; sequence = ( 0, 1 ); pulse_ms = 50; };"
	                "stop = { register = 'holding 5'; value = 1; };");
	put(0, 0);
	wait_ms(50);
	put(0, 1);
	put(5, 1);
	wait_ms(100);
	expect(1, 0);
}

static void a_running_starter_trips_without_its_keep_alive(void **state)
{
	(void)state;
	play("", STATUS RUN_BIT "keep_alive = { register = 'holding 0'; every_ms = 500; };");
	wait_ms(60000);
	put(0, 0x81);
	wait_ms(1999);
	put(0, (uint16_t)get(0));
	wait_ms(1999);
	expect(0, 0x81);
	expect(1, RUNNING);
	wait_ms(1);
	expect(1, TRIPPED);
	expect_point(FAULT_CAUSE, STARTER_CAUSE_STARTER_LINK);
}

static void a_keep_alive_may_have_a_register_of_its_own(void **state)
{
	(void)state;
	play("",
	     STATUS RUN_BIT "keep_alive = { register = 'holding 7'; value = 5; every_ms = 100; };");
	put(0, 1);
	wait_ms(399);
	put(7, 5);
	wait_ms(399);
	expect(1, RUNNING);
	put(0, 1);
	assert_int_equal(try_put(7, 4), ILLEGAL_VALUE);
	wait_ms(1);
	expect(1, TRIPPED);

	set(FAULT_RESET, 1);
	set(LOCAL, 1);
	set(SIM_KEY, SIM_KEY_START);
	wait_ms(60000);
	expect(1, RUNNING);
}

static void a_keep_alive_reads_back_a_whole_command_word(void **state)
{
	(void)state;
	play("", STATUS "start = { register = 'holding 0'; value = 1; }; stop = { register = "
	                "'holding 0'; value = 2; };"
	                "keep_alive = { register = 'holding 0'; every_ms = 100; };");
	expect(0, 0);
	put(0, 0);
	put(0, 1);
	expect(0, 1);
	assert_int_equal(try_put(0, 3), ILLEGAL_VALUE);
}

static void a_parameter_acts_only_once_it_is_applied(void **state)
{
	(void)state;
	play("", STATUS "ramp_time = { register = 'holding 20'; }; relay_1 = { register = 'holding "
	                "21'; bit = 0; };"
	                "apply_parameters = { register = 'holding 0x900'; value = 0; };");
	put(20, 12);
	put(21, 1);
	expect(20, 12);
	expect_point(RAMP_TIME, 50);
	expect_point(RELAY_1, 1);
	assert_true(sim_registers_clamp(&registers, POINT_RAMP_TIME, 100));
	put(0x900, 0);
	expect_point(RAMP_TIME, 100);

	put(20, 30);
	sim_registers_lose_power(&registers);
	expect(20, 10);
}

static void a_cause_raises_its_flag(void **state)
{
	(void)state;
	play("blocks = [ 'discrete 24-28' ];",
	     STATUS "fault_cause = { register = 'discrete 24-28'; flags = { overload = [0, 1]; "
	            "internal = [4]; }; };"
	            "warning = { register = 'discrete 26'; };");
	assert_int_equal(read_span(MODBUS_TABLE_DISCRETE, 24, 5), 0x00000);
	set(SIM_TRIP, STARTER_CAUSE_INTERNAL);
	assert_int_equal(read_span(MODBUS_TABLE_DISCRETE, 24, 5), 0x00001);
	set(SIM_TRIP, STARTER_CAUSE_OVERLOAD);
	set(SIM_WARNING, 1);
	assert_int_equal(read_span(MODBUS_TABLE_DISCRETE, 24, 5), 0x10100);
	set(SIM_TRIP, STARTER_CAUSE_BYPASS);
	assert_int_equal(read_span(MODBUS_TABLE_DISCRETE, 24, 5), 0x00100);

	play("", STATUS "fault_cause = { register = 'holding 1'; flags = { overload = [8]; }; };");
	set(SIM_TRIP, STARTER_CAUSE_OVERLOAD);
	expect(1, 0x0100 | TRIPPED);

	play("", STATUS
	     "fault_cause = { register = 'holding 4'; type = 'u32'; word_order = 'high-first';"
	     "flags = { overload = [17]; internal = [0]; }; };");
	set(SIM_TRIP, STARTER_CAUSE_OVERLOAD);
	assert_int_equal(read_span(MODBUS_TABLE_HOLDING, 4, 2), 0x00020000);
}

static void a_command_trips_the_starter(void **state)
{
	(void)state;
	play("", STATUS RUN_BIT "trip = { register = 'holding 0'; bit = 2; };"
	                        "fault_reset = { register = 'holding 0'; bit = 3; };");
	put(0, 1);
	put(0, 5);
	expect(1, TRIPPED);
}

#define DRIVE                                                                                      \
	STATUS RUN_BIT "decelerating = { register = 'holding 1'; bit = 5; };"                      \
		       "speed_reference = { register = 'holding 2'; unit = 'Hz'; scale = 0.01; };" \
		       "output_frequency = { register = 'holding 3'; scale = 0.01; };"

static void a_drive_follows_a_reference_in_hertz(void **state)
{
	(void)state;
	play("fixed = { max_frequency = 50; };", DRIVE);
	put(0, 1);
	wait_ms(60000);
	expect(3, 500); /* min_frequency, where a soft starter would be at 60 Hz */
	put(2, 4000);
	expect_point(SPEED_REFERENCE, 8000);
	wait_ms(60000);
	expect(2, 4000);
	expect(3, 4000);
	put(2, 1000);
	wait_ms(100);
	expect(1, 0x20 | RUNNING);
	wait_ms(60000);
	expect(1, RUNNING);
	assert_int_equal(try_put(2, 5001), ILLEGAL_VALUE);
}

static void that_reference_outlasts_a_new_max_frequency(void **state)
{
	(void)state;
	play("", DRIVE "max_frequency = { register = 'holding 44'; scale = 0.01; };");
	put(2, 3000);
	put(44, 12000);
	put(0, 1);
	wait_ms(60000);
	expect(2, 3000);
	expect(3, 3000);
}

static void a_current_may_be_a_share_of_motor_fla(void **state)
{
	(void)state;
	play("fixed = { motor_fla = 200; };",
	     STATUS RUN_BIT "ground_current = { register = 'holding 32'; unit = '%'; };"
	                    "current = { register = 'holding 33'; unit = '%'; scale = 0.1; };");
	set(SIM_GROUND_CURRENT, 500);
	put(0, 1);
	wait_ms(10000);
	expect(32, 25);
	expect(33, 800);
}

static void a_protected_register_is_as_undefined_as_any_other(void **state)
{
	(void)state;
	play("protected = [ 'holding 500' ];", STATUS RUN_BIT);
	assert_int_equal(try_put(500, 1), ILLEGAL_ADDRESS);
	expect(1, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(floats_are_read_and_written),
		cmocka_unit_test(an_enumerated_state_fits_all_its_flags),
		cmocka_unit_test(a_mask_shares_its_bits_with_single_flags),
		cmocka_unit_test(measurements_share_the_status_word),
		cmocka_unit_test(a_sequence_walks_through_its_states),
		cmocka_unit_test(words_out_of_order_do_nothing),
		cmocka_unit_test(a_start_sequence_hides_no_trip),
		cmocka_unit_test(a_stop_acts_at_its_first_word_and_a_reset_may_await_its_effect),
		cmocka_unit_test(a_pulse_that_is_too_short_is_ignored),
		cmocka_unit_test(so_is_a_word_of_a_sequence),
		cmocka_unit_test(a_sequence_that_ends_as_it_begins_works_each_time),
		cmocka_unit_test(a_stop_ends_the_pulse_of_a_start),
		cmocka_unit_test(a_running_starter_trips_without_its_keep_alive),
		cmocka_unit_test(a_keep_alive_may_have_a_register_of_its_own),
		cmocka_unit_test(a_keep_alive_reads_back_a_whole_command_word),
		cmocka_unit_test(a_parameter_acts_only_once_it_is_applied),
		cmocka_unit_test(a_cause_raises_its_flag),
		cmocka_unit_test(a_command_trips_the_starter),
		cmocka_unit_test(a_drive_follows_a_reference_in_hertz),
		cmocka_unit_test(that_reference_outlasts_a_new_max_frequency),
		cmocka_unit_test(a_current_may_be_a_share_of_motor_fla),
		cmocka_unit_test(a_protected_register_is_as_undefined_as_any_other),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
