/*
 * A GV3000 program on the four shipped drives. Each is typed from its vendor's registers, and
 * reaches its speed at once. Its maximum is 50 Hz.
 */
#include "rigs/retrofit_rig.h"

#include <stdio.h>
#include <string.h>

#define BITS "options = { fault_reset_bit = 2; jog_bit = 3; reverse_bit = 4; };"
#define CONFIG_POLL "output_assembly = 101; input_assembly = 151;"
#define FIXED_50_HZ "fixed = { max_frequency = 50; };"
#define JOG_CENTIHERTZ 1000

enum {
	START = 1,
	NOT_STOP = 2,
	RESET = 4,
	JOG = 8,
	REVERSE = 16,
	ENABLE = 0x4000,
	SYNC = 0x8000
};
enum {
	READY = 1,
	RUNNING = 2,
	FAULT = 4,
	JOGGING = 8,
	REVERSING = 16,
	SYNCED = 0x80
};

static struct {
	bool runs, reversed, jogs, tripped, in_local;
	unsigned centihertz, starts;
	uint16_t command; /* as it last was */
} motor;

static uint16_t inputs[15];

static void drive_motor(bool runs, bool reversed, unsigned centihertz)
{
	runs &= !motor.tripped;
	motor.starts += runs && !motor.runs;
	motor.runs = runs;
	motor.reversed = reversed;
	motor.centihertz = runs ? centihertz : 0;
}

static uint16_t rising(uint16_t command)
{
	const uint16_t bits = (uint16_t)(command & ~motor.command);

	motor.command = command;
	return bits;
}

static void powerflex(struct rig_device *device, unsigned centihertz_a_count)
{
	uint16_t *at = device->registers;
	const uint16_t command = at[0x2000], edges = rising(command);

	motor.tripped &= !(edges & 8);
	motor.jogs = command & 4;
	drive_motor(!(command & 1) && (motor.runs || edges & 6),
	            command & 0x30 ? command & 0x20 : motor.reversed,
	            motor.jogs ? JOG_CENTIHERTZ : at[0x2001] * centihertz_a_count);
	at[0x2100] = (uint16_t)((motor.in_local ? 0 : 0x600) | (motor.tripped ? 0x80 : 1) |
	                        motor.runs * 0x102 | !motor.reversed * 0xC);
	at[0x2101] = motor.tripped ? 2 : 0;
	at[0x2103] = (uint16_t)(motor.centihertz / centihertz_a_count);
}

static void powerflex_525(struct rig_device *device)
{
	if (!device->registers[44])
		device->registers[44] = 5000;
	powerflex(device, 1);
}

static void powerflex_40(struct rig_device *device)
{
	powerflex(device, 10);
}

static void acs355(struct rig_device *device)
{
	const uint16_t command = HOLDING(device, 40031);
	const uint16_t edges = rising(command);

	motor.tripped &= !(edges & 0x10);
	drive_motor((command & 3) == 2, command & 4, HOLDING(device, 40002) / 4U);
	HOLDING(device, 40033) = (uint16_t)((motor.tripped ? 0x8000 : 3) | motor.runs * 0x8C |
	                                    motor.reversed * 0xC00);
	HOLDING(device, 40103) = (uint16_t)((int)motor.centihertz / (motor.reversed ? -10 : 10));
	HOLDING(device, 40401) = 14;
}

static void a1000(struct rig_device *device)
{
	uint16_t *at = device->registers;
	const uint16_t command = at[1], edges = rising(command);

	motor.tripped = command & 4 || (motor.tripped && !(edges & 8));
	drive_motor(command & 0x20 && ((command & 3) == 1 || (command & 3) == 2), command & 2,
	            command & 0x10 ? at[2] : 0);
	at[0x4B] =
		(uint16_t)((motor.tripped ? 0x80 : 0x20) | motor.runs * 0x11 | motor.reversed * 4);
	at[0x3F] = (uint16_t)(2 * motor.centihertz);
}

static const struct drive {
	const char *backend;
	retrofit_starter *act;
} drives[] = {
	{ "map = 'powerflex-525';", powerflex_525 },
	{ "map = 'powerflex-40';" FIXED_50_HZ, powerflex_40 },
	{ "map = 'abb-acs355';" FIXED_50_HZ, acs355 },
	{ "map = 'yaskawa-a1000';" FIXED_50_HZ, a1000 },
};

/* Returns the low byte of the status word. `rest` is the hex of words 2 and up. */
static unsigned poll_with(unsigned control, unsigned reference, const char *rest)
{
	const uint8_t *answer;
	char text[RIG_TEXT];

	snprintf(text, sizeof(text), "%02X %02X %02X %02X %s", control & 0xFF, control >> 8,
	         reference & 0xFF, reference >> 8, rest);
	answer = retrofit_poll(text, 700);
	for (size_t i = 0; i < CIP_COUNT(inputs); i++)
		inputs[i] = (uint16_t)(answer[2 * i] | answer[2 * i + 1] << 8);
	return answer[0];
}

#define EXPECT_STATUS(control, status) assert_int_equal(poll_with(control, 2048, "00"), status)

static struct rig_device *begin(const struct drive *drive, const char *keys)
{
	struct rig_device *device;

	memset(&motor, 0, sizeof(motor));
	device = retrofit_start("reliance-gv3000", drive->backend, keys, drive->act);
	EXPECT_STATUS(NOT_STOP, READY);
	return device;
}

static void the_speed_is_set_and_shown_both_ways(void **state)
{
	(void)state;
	for (const struct drive *drive = drives; drive < drives + CIP_COUNT(drives); drive++) {
		begin(drive, BITS);
		for (unsigned way = 0; way <= REVERSE; way += REVERSE) {
			EXPECT_STATUS(NOT_STOP | way, READY);
			EXPECT_STATUS(NOT_STOP | way | START,
			              READY | RUNNING | (way ? REVERSING : 0));
			assert_true(motor.runs && motor.reversed == (way != 0));
			assert_in_range(motor.centihertz, 2500, 2501);
			assert_in_range(inputs[1], 2047, 2049);
			assert_in_range(inputs[3], 2047, 2049);
			assert_int_equal(inputs[5], 900);
			poll_with(NOT_STOP | way, 4095, "00");
			assert_int_equal(motor.centihertz, 5000);
			assert_int_equal(inputs[3], 4095);
			EXPECT_STATUS(way, 0);
			assert_false(motor.runs);
		}
	}
}

static void another_direction_stops_the_motor_until_start_rises_again(void **state)
{
	(void)state;
	for (const struct drive *drive = drives; drive < drives + CIP_COUNT(drives); drive++) {
		for (unsigned held = 0; held <= START; held++) {
			begin(drive, BITS);
			EXPECT_STATUS(NOT_STOP | START, READY | RUNNING);
			EXPECT_STATUS(NOT_STOP | held, READY | RUNNING);
			EXPECT_STATUS(NOT_STOP | held | REVERSE, READY);
			EXPECT_STATUS(NOT_STOP | held, READY);
			EXPECT_STATUS(NOT_STOP | held | REVERSE, READY);
			assert_int_equal(motor.starts, 1);
			EXPECT_STATUS(NOT_STOP | REVERSE, READY);
			EXPECT_STATUS(NOT_STOP | REVERSE | START, READY | RUNNING | REVERSING);
		}
	}
}

static void a_held_start_does_not_restart_in_a_new_direction(void **state)
{
	(void)state;
	begin(drives, BITS "restart_on_held_run = true;");
	EXPECT_STATUS(NOT_STOP | START, READY | RUNNING);
	telegram_idle();
	retrofit_wait_ms(500);
	EXPECT_STATUS(NOT_STOP | START, READY | RUNNING);
	telegram_idle();
	retrofit_wait_ms(500);
	EXPECT_STATUS(NOT_STOP | START | REVERSE, READY);
	assert_int_equal(motor.starts, 2);
}

static void a_jog_lasts_while_start_is_held(void **state)
{
	(void)state;
	for (const struct drive *drive = drives; drive < drives + 2; drive++) {
		begin(drive, BITS);
		for (unsigned way = 0; way <= REVERSE; way += REVERSE) {
			EXPECT_STATUS(NOT_STOP | JOG | way, READY);
			EXPECT_STATUS(NOT_STOP | JOG | way | START,
			              READY | RUNNING | JOGGING | (way ? REVERSING : 0));
			assert_int_equal(motor.centihertz, JOG_CENTIHERTZ);
			EXPECT_STATUS(NOT_STOP | JOG | way, READY);
		}
		/* A jog must not turn into a run. */
		poll_with(NOT_STOP | JOG | START, 2048, "00");
		EXPECT_STATUS(NOT_STOP | START, READY);
		assert_int_equal(motor.starts, 3);
	}
}

static void a_drive_that_cannot_jog_is_not_ready_for_it(void **state)
{
	(void)state;
	begin(&drives[2], BITS);
	EXPECT_STATUS(NOT_STOP | JOG, 0);
	EXPECT_STATUS(NOT_STOP | JOG | START, 0);
	EXPECT_STATUS(NOT_STOP | START, READY);
	assert_int_equal(motor.starts, 0);
}

static void a_drive_under_its_keypad_is_not_ready(void **state)
{
	(void)state;
	begin(drives, CONFIG_POLL);
	assert_int_equal(inputs[13], 2);
	motor.in_local = true;
	EXPECT_STATUS(NOT_STOP, 0);
	assert_int_equal(inputs[13], 0);
}

static void the_strobe_starts_the_selected_way(void **state)
{
	(void)state;
	begin(drives, BITS);
	ASK("4B 03 01 04 00", "CB 00");
	rig_set(0x05, 3, 9, 2, 0);
	EXCHANGE("400#0000000000000000", "382#");
	EXPECT_STATUS(NOT_STOP | REVERSE, READY);
	EXCHANGE("400#0400000000000000", "382#");
	EXPECT_STATUS(NOT_STOP | REVERSE, READY | RUNNING | REVERSING);
}

static void a_fault_is_latched_until_its_reset(void **state)
{
	(void)state;
	for (const struct drive *drive = drives; drive < drives + CIP_COUNT(drives); drive++) {
		begin(drive, BITS CONFIG_POLL);
		EXPECT_STATUS(NOT_STOP | START, READY | RUNNING);
		motor.tripped = true;
		EXPECT_STATUS(NOT_STOP | START, FAULT);
		EXPECT_INPUTS(18, "01 00 00 00 01 00");
		EXPECT_STATUS(NOT_STOP | START | RESET, READY);
		EXPECT_INPUTS(18, "00 00 00 00 00 00");
		assert_int_equal(motor.starts, 1);
	}
	begin(drives, CONFIG_POLL "options = { fault_latch_bit = 17; };");
	motor.tripped = true;
	EXPECT_STATUS(NOT_STOP, FAULT);
	EXPECT_INPUTS(18, "00 00 02 00");
}

/* Appendix C's defaults, but with ramps of 1.0 s and 2.5 s. */
#define SETTINGS(maximum)                  \
	"00 00 0A 00 19 00 32 00 " maximum \
	" 64 00 00 00 E8 03 00 00 00 00 00 00 00 00 00 00 32 00 00 00 08 07"

static void settings_reach_the_drive_and_a_new_maximum_moves_the_speed(void **state)
{
	const struct rig_device *device = begin(drives, CONFIG_POLL);

	(void)state;
	EXPECT_STATUS(NOT_STOP | START, READY | RUNNING);
	poll_with(NOT_STOP | ENABLE | SYNC, 4095, SETTINGS("58 02"));
	assert_int_equal(poll_with(NOT_STOP | ENABLE | SYNC, 4095, SETTINGS("58 02")),
	                 READY | RUNNING | SYNCED);
	assert_int_equal(inputs[11], 0);
	assert_memory_equal(&device->registers[41], ((uint16_t[]){ 100, 250, 500, 6000 }), 8);
	assert_int_equal(motor.centihertz, 6000);
	assert_int_equal(inputs[3], 4095);
}

static void a_fixed_maximum_takes_only_its_own_value(void **state)
{
	const struct rig_device *device = begin(&drives[2], CONFIG_POLL);

	(void)state;
	assert_int_equal(poll_with(NOT_STOP | ENABLE | SYNC, 0, SETTINGS("F4 01")), READY | SYNCED);
	assert_int_equal(inputs[11], 0);
	assert_int_equal(HOLDING(device, 42202), 10);
	poll_with(NOT_STOP | ENABLE, 0, SETTINGS("58 02"));
	assert_int_equal(inputs[11], 0x100);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(the_speed_is_set_and_shown_both_ways),
		RIG_TEST(another_direction_stops_the_motor_until_start_rises_again),
		RIG_TEST(a_held_start_does_not_restart_in_a_new_direction),
		RIG_TEST(a_jog_lasts_while_start_is_held),
		RIG_TEST(a_drive_that_cannot_jog_is_not_ready_for_it),
		RIG_TEST(a_drive_under_its_keypad_is_not_ready),
		RIG_TEST(the_strobe_starts_the_selected_way),
		RIG_TEST(a_fault_is_latched_until_its_reset),
		RIG_TEST(settings_reach_the_drive_and_a_new_maximum_moves_the_speed),
		RIG_TEST(a_fixed_maximum_takes_only_its_own_value),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
