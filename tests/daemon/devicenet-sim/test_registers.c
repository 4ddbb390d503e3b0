/* devicenet-sim behind the shipped maps. The PSTX's numbers are typed from ABB's manual. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/map/map_file.h"
#include "common/message/problem.h"
#include "devicenet-sim/fieldbus_task.h"

static struct modbus_map map;
static struct sim_registers registers;

static void play(const char *name)
{
	struct problem problem;
	char path[PATH_MAX];

	if (!map_file_find(name, NULL, path, &problem) || !map_file_load(path, &map, &problem))
		fail_msg("%s", problem.text);
	sim_registers_init(&registers, &map, 0);
}

static uint16_t get(enum modbus_table table, uint16_t address)
{
	uint16_t word = 0;

	assert_int_equal(
		sim_tasks_read(&registers, &(struct modbus_span){ table, address, 1 }, &word), 0);
	return word;
}

static void put(struct modbus_span span, const uint16_t *words, bool multiple)
{
	assert_int_equal(sim_tasks_write(&registers, &span, words, multiple), 0);
}

static void put_holding(unsigned number, uint16_t word)
{
	put((struct modbus_span){ MODBUS_TABLE_HOLDING, (uint16_t)(number - 40001), 1 }, &word,
	    false);
}

static void put_output(uint16_t bit, uint16_t level)
{
	put((struct modbus_span){ MODBUS_TABLE_COIL, 0x100 + bit, 1 }, &level, true);
}

static struct starter_status status(void)
{
	return sim_status(&registers.sim);
}

static void only_a_stop_stops_a_motor_however_it_was_started(void **state)
{
	(void)state;
	play("sim");
	sim_write(&registers.sim, POINT_SIM_KEY, SIM_KEY_START);
	put_holding(40021, 1); /* a relay */
	put_holding(40011, 1); /* a reset */
	assert_true(status().running);
	put_holding(40001, 0);
	assert_false(status().running);

	play("sim");
	put_holding(40001, 1 << 7);
	put_holding(40001, 1 << 7);
	assert_true(status().jogging);
	put_holding(40011, 2); /* a quick stop */
	assert_false(status().running);
}

static void numbered_parameters_have_their_registers(void **state)
{
	uint16_t words[2] = { 600 };
	int32_t value = 0;

	(void)state;
	play("aucom-legacy");
	put((struct modbus_span){ MODBUS_TABLE_HOLDING, 40013 - 40001, 1 }, words, true);
	assert_int_equal(sim_read_numbered(&registers.sim, 5, &value), STARTER_DONE);
	assert_int_equal(value, 600);
	assert_int_equal(get(MODBUS_TABLE_HOLDING, 40013 - 40001), 600);
	assert_int_not_equal(
		sim_tasks_read(&registers,
	                       &(struct modbus_span){ MODBUS_TABLE_HOLDING, 40008 - 40001, 2 },
	                       words),
		0);
}

static void a_pstx_starts_only_in_auto_mode_and_without_a_stop(void **state)
{
	(void)state;
	for (unsigned bits = 0; bits < 4; bits++) {
		play("abb-pstx");
		put_output(3, bits & 1);
		put_output(1, bits >> 1 & 1);
		put_output(0, 1);
		assert_int_equal(get(MODBUS_TABLE_COIL, 6), bits == 3);
	}
	put_output(1, 0);
	assert_false(status().running);
}

static void expect_task(const uint16_t task[3], unsigned response, uint16_t result)
{
	const uint16_t toggle = !get(MODBUS_TABLE_COIL, 5);

	put((struct modbus_span){ MODBUS_TABLE_HOLDING, 0x300, 3 }, task, true);
	assert_int_not_equal(get(MODBUS_TABLE_COIL, 5), toggle);
	put_output(15, toggle);
	assert_int_equal(get(MODBUS_TABLE_COIL, 5), toggle);
	assert_int_equal(get(MODBUS_TABLE_COIL, 4) << 1 | get(MODBUS_TABLE_COIL, 3), response);
	assert_int_equal(get(MODBUS_TABLE_INPUT, 0x200), result);
}

#define TASK(id, argument, ...) ((const uint16_t[3]){ (id) << 12 | (argument), __VA_ARGS__ })

static void a_pstx_does_its_tasks(void **state)
{
	(void)state;
	play("abb-pstx");
	expect_task(TASK(2, 24, 100, 0), 1, 0);
	assert_int_equal(sim_read(&registers.sim, POINT_KICK_TIME), 100);
	expect_task(TASK(1, 24, 0), 1, 100);
	expect_task(TASK(2, 249, 65511, 65535), 1, 0);
	expect_task(TASK(1, 249, 0), 1, 65511);
	expect_task(TASK(4, 249, 0), 1, 65535);
	expect_task(TASK(0, 0, 0), 0, 0);

	expect_task(TASK(1, 2000, 0), 2, 0);
	expect_task(TASK(2, 24, 0, 1), 2, 3);
	expect_task(TASK(5, 24, 0), 2, 6);

	/* date -u -d '2024-02-29 23:58:57' +%s, less that of 2000-01-01. 2023 has no such day. */
	expect_task(TASK(3, 0, 1 << 15 | 24 << 9 | 2 << 5 | 29, 23 << 11 | 58 << 5 | 28), 1, 0);
	assert_int_equal(sim_read(&registers.sim, POINT_CLOCK), 1709251137 - 946684800);
	expect_task(TASK(3, 0, 23 << 9 | 2 << 5 | 29, 0), 2, 4);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(only_a_stop_stops_a_motor_however_it_was_started),
		cmocka_unit_test(numbered_parameters_have_their_registers),
		cmocka_unit_test(a_pstx_starts_only_in_auto_mode_and_without_a_stop),
		cmocka_unit_test(a_pstx_does_its_tasks),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
