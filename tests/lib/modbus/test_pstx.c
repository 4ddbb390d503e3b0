/* The abb-pstx map against a starter that is typed from ABB's manual, 1SFC132090M0201. */
#include "rigs/modbus_rig.h"

#include <stdio.h>
#include <string.h>

#define OUT(bit) (0x100 + (bit))
#define START OUT(0)
#define NOT_STOP OUT(1)
#define AUTO_MODE OUT(3)
#define HEATING OUT(10)
#define START_REVERSE OUT(12)
#define TOGGLE OUT(15)
#define READY 2
#define RESPONSE 3
#define TOGGLED 5
#define RUN_STATUS 6
#define GROUP_0 8
#define RETURN_VALUE 0x200
#define CONTROL_WORD 0x300

static struct modbus_rig *const rig = &modbus_rig;

static struct {
	uint32_t parameters[256];
	uint16_t date, time;
	int error; /* -1 for none */
	uint32_t task_us;
	uint64_t due_us;
} pstx;

static void do_task(struct rig_device *device)
{
	const uint16_t *words = &device->registers[CONTROL_WORD];
	const unsigned task = words[0] >> 12;
	uint32_t *parameter = &pstx.parameters[words[0] & 0xFF];

	if (task == 2 && pstx.error < 0)
		*parameter = (uint32_t)words[2] << 16 | words[1];
	if (task == 3) {
		pstx.date = words[1];
		pstx.time = words[2];
	}
	device->registers[RETURN_VALUE] =
		(uint16_t)(pstx.error >= 0 ? (uint32_t)pstx.error : *parameter >> (task == 4) * 16);
	device->coils[RESPONSE] = task != 0 && pstx.error < 0;
	device->coils[RESPONSE + 1] = task != 0 && pstx.error >= 0;
	device->coils[TOGGLED] = device->coils[TOGGLE];
}

static void run_motor(struct rig_device *device, const struct rig_message *message)
{
	uint16_t *coils = device->coils;

	assert_in_set(message->function, ((LargestIntegralType[]){ 1, 2, 4, 15, 16 }), 5);
	if (coils[AUTO_MODE])
		coils[RUN_STATUS] = coils[NOT_STOP] && (coils[RUN_STATUS] || coils[START]);
}

static void act_as_pstx(struct rig_device *device, const struct rig_message *message)
{
	const uint16_t *coils = device->coils;

	run_motor(device, message);
	if (coils[TOGGLE] == coils[TOGGLED])
		pstx.due_us = rig->now_us + pstx.task_us;
	else if (rig->now_us >= pstx.due_us)
		do_task(device);
	else
		assert_false(message->write && message->address >= CONTROL_WORD);
}

static struct rig_device *power_up(void)
{
	struct rig_device *device = modbus_rig_begin("abb-pstx", 1);

	memset(&pstx, 0, sizeof(pstx));
	pstx.error = -1;
	pstx.task_us = 40000;
	pstx.parameters[24] = 50;
	device->coils[READY] = 1;
	device->script = act_as_pstx;
	modbus_rig_run(1000);
	starter_io_opened(&device->starter, STARTER_RUN | STARTER_RESET);
	return device;
}

/* The coils that are written, but for the toggle, as "BIT=LEVEL ...". */
static const char *bits_for(struct rig_device *device, unsigned levels)
{
	static char text[200];
	int size = 0;

	rig->log_size = 0;
	text[0] = '\0';
	modbus_rig_output(device, levels);
	modbus_rig_run(240);
	for (const struct rig_message *sent = rig->log; sent < rig->log + rig->log_size; sent++)
		if (sent->function == 15 && sent->address != TOGGLE)
			size += snprintf(text + size, sizeof(text) - (size_t)size, "%s%d=%d",
			                 size ? " " : "", sent->address - OUT(0), sent->value);
	return text;
}

static void auto_mode_is_set_only_once_no_start_is_present(void **state)
{
	struct rig_device *device = power_up();

	(void)state;
	device->coils[START] = device->coils[NOT_STOP] = device->coils[HEATING] = 1;
	assert_string_equal(bits_for(device, 0), "1=0 0=0 10=0 3=1");
	assert_string_equal(bits_for(device, STARTER_RUN), "1=1 0=1");
	assert_true(modbus_rig_status(device)->running);
	assert_string_equal(bits_for(device, 0), "1=0 0=0");
	assert_false(modbus_rig_status(device)->running);

	device->coils[AUTO_MODE] = 0; /* it has rebooted */
	assert_string_equal(bits_for(device, STARTER_RUN), "1=1 3=1 0=1");
}

static void keep_start_high(struct rig_device *device, const struct rig_message *message)
{
	(void)message;
	device->coils[START] = 1;
}

static void stop_is_not_released_while_another_start_stays_high(void **state)
{
	struct rig_device *device = power_up();

	(void)state;
	starter_io_opened(&device->starter, STARTER_RUN | STARTER_REVERSE);
	bits_for(device, 0);
	device->script = keep_start_high;
	modbus_rig_output(device, STARTER_REVERSE);
	modbus_rig_run(3000);
	assert_int_equal(device->coils[NOT_STOP], 0);
	assert_int_equal(device->unit.failures.news.kind, MODBUS_FAILURE_BIT_STAYS_HIGH);
	/* The stop that takes the start back cannot lower it either. */
	assert_int_equal(device->coils[START_REVERSE], 0);
	assert_int_not_equal(starter_trouble(&device->starter), STARTER_TROUBLE_NONE);
}

static void refuse_writes(struct rig_device *device, const struct rig_message *message)
{
	device->bad_register = message->write ? 40001U + message->address : 0;
	device->exception = 1;
}

static void a_start_that_was_found_high_is_owed_a_stop_until_it_is_lowered(void **state)
{
	struct rig_device *device = modbus_rig_begin("abb-pstx", 1);

	(void)state;
	device->coils[READY] = device->coils[START] = device->coils[NOT_STOP] = 1;
	device->script = refuse_writes;
	modbus_rig_run(3000);
	assert_true(starter_owes_stop(&device->starter));
	device->script = NULL;
	device->bad_register = 0;
	modbus_rig_run(1000);
	assert_int_equal(device->coils[START], 0);
	assert_false(starter_owes_stop(&device->starter));
}

static void command_all(unsigned levels)
{
	rig->log_size = 0;
	for (size_t i = 0; i < rig->device_count; i++)
		modbus_rig_output(&rig->devices[i], levels);
	modbus_rig_run(4000);
	for (size_t i = 0; i < rig->device_count; i++) {
		assert_int_equal(rig->devices[i].coils[START], levels);
		assert_int_equal(modbus_rig_status(&rig->devices[i])->running, levels);
		assert_false(starter_is_in_debt(&rig->devices[i].starter));
	}
}

static void begin_line(size_t count)
{
	struct rig_device *devices = modbus_rig_begin("abb-pstx", count);

	for (size_t i = 0; i < rig->device_count; i++) {
		devices[i].coils[READY] = 1;
		devices[i].script = run_motor;
		starter_io_opened(&devices[i].starter, STARTER_RUN);
	}
	command_all(0);
}

static void a_line_of_them_starts_and_stops_together(void **state)
{
	(void)state;
	begin_line(12);
	command_all(STARTER_RUN);
	command_all(0);
	/* Each gets its Stop before any has its Start lowered. */
	for (size_t i = 0; i < rig->device_count; i++)
		assert_int_equal(rig->log[i].address, NOT_STOP);
}

static void of_more_starts_than_the_line_can_carry_many_still_go(void **state)
{
	unsigned running = 0;

	(void)state;
	begin_line(RIG_UNITS);
	for (size_t i = 0; i < RIG_UNITS; i++)
		modbus_rig_output(&rig->devices[i], STARTER_RUN);
	modbus_rig_run(4000);
	for (size_t i = 0; i < RIG_UNITS; i++)
		running += rig->devices[i].coils[RUN_STATUS];
	/* A start lasts 2 s, and is four transactions of 15 ms, with at most a poll for each. */
	assert_true(running >= 2000 / (8 * 15));
}

static void either_event_group_is_a_trip(void **state)
{
	(void)state;
	for (unsigned group = 0; group < 3; group++) {
		struct rig_device *device = power_up();

		device->coils[GROUP_0 + group] = 1;
		modbus_rig_run(100);
		assert_int_equal(modbus_rig_status(device)->tripped, group < 2);
		assert_int_equal(modbus_rig_status(device)->warning, group == 2);
	}
}

/* The examples of section 2.9. */
static void parameters_go_through_tasks(void **state)
{
	struct rig_device *device = power_up();
	int32_t value = 0;

	(void)state;
	assert_int_equal(modbus_rig_peek(device, POINT_KICK_TIME), 50);
	assert_int_equal(modbus_rig_write(device, POINT_KICK_TIME, 100), STARTER_DONE);
	assert_int_equal(pstx.parameters[24], 100);
	rig->number = 249;
	assert_int_equal(modbus_rig_write(device, POINT_NUMBERED, -25), STARTER_DONE);
	assert_int_equal(pstx.parameters[249], 0xFFFFFFE7);
	pstx.parameters[249] = 0x00012345;
	assert_int_equal(modbus_rig_read(device, POINT_NUMBERED, &value), STARTER_DONE);
	assert_int_equal(value, 0x12345);
}

static void each_error_code_has_its_result(void **state)
{
	static const struct {
		int error;
		enum starter_result result;
	} cases[] = {
		{ 0, STARTER_UNSUPPORTED }, { 1, STARTER_REFUSED }, { 3, STARTER_BAD_VALUE },
		{ 4, STARTER_BAD_VALUE },   { 5, STARTER_DONE },    { 6, STARTER_UNSUPPORTED },
	};
	struct rig_device *device = power_up();

	(void)state;
	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++) {
		pstx.error = cases[i].error;
		assert_int_equal(modbus_rig_write(device, POINT_KICK_TIME, 100), cases[i].result);
	}
}

static void the_clock_is_set_and_never_read(void **state)
{
	struct rig_device *device = power_up();
	int32_t value = 0;

	(void)state;
	/* date -u -d '2024-02-29 23:58:57' +%s, less that of 2000-01-01. */
	assert_int_equal(modbus_rig_write(device, POINT_CLOCK, 1709251137 - 946684800),
	                 STARTER_DONE);
	assert_int_equal(pstx.date, 1 << 15 | 24 << 9 | 2 << 5 | 29);
	assert_int_equal(pstx.time, 23 << 11 | 58 << 5 | 28);
	/* 2064 begins at 2966371200. */
	assert_int_equal(modbus_rig_write(device, POINT_CLOCK, 2019686399), STARTER_DONE);
	assert_int_equal(pstx.date, 1 << 15 | 63 << 9 | 12 << 5 | 31);
	assert_int_equal(modbus_rig_write(device, POINT_CLOCK, 2019686400), STARTER_BAD_VALUE);
	assert_int_equal(modbus_rig_read(device, POINT_CLOCK, &value), STARTER_UNSUPPORTED);
}

static void a_stuck_task_holds_up_nothing_else(void **state)
{
	struct rig_device *device = power_up();
	int32_t value = 0;

	(void)state;
	bits_for(device, 0);
	bits_for(device, STARTER_RUN);
	pstx.task_us = 60000000;
	assert_int_equal(modbus_rig_read(device, POINT_KICK_TIME, &value), STARTER_NO_ANSWER);
	device->registers[0x201] = 1000;
	modbus_rig_run(500);
	assert_int_equal(modbus_rig_peek(device, POINT_CURRENT), 1000);

	starter_read(&device->starter, POINT_KICK_TIME, &value,
	             (struct starter_ask){ .now_us = rig->now_us });
	modbus_rig_run(100);
	modbus_rig_output(device, 0);
	assert_int_equal(modbus_rig_step()->address, NOT_STOP);
}

static unsigned countdown;

static void lose_a_reply(struct rig_device *device, const struct rig_message *message)
{
	act_as_pstx(device, message);
	device->mute = --countdown == 0;
}

static void reboot(struct rig_device *device, const struct rig_message *message)
{
	if (--countdown == 0) {
		memset(device->registers, 0, sizeof(device->registers));
		memset(device->coils + RESPONSE, 0, (OUT(32) - RESPONSE) * sizeof(uint16_t));
	}
	act_as_pstx(device, message);
}

/* The background is reading parameter 24 meanwhile. */
static void no_mishap_at_any_moment_gives_a_wrong_value(void **state)
{
	(void)state;
	for (unsigned moment = 2; moment < 120; moment++) {
		struct rig_device *device = power_up();
		int32_t value = 0;

		modbus_rig_run(37 * moment);
		countdown = moment / 2;
		device->script = moment % 2 ? lose_a_reply : reboot;
		rig->number = 7;
		pstx.parameters[7] = 0x00050006;
		assert_int_equal(modbus_rig_read(device, POINT_NUMBERED, &value), STARTER_DONE);
		assert_int_equal(value, 0x00050006);
		assert_int_equal(modbus_rig_write(device, POINT_NUMBERED, 9), STARTER_DONE);
		assert_int_equal(pstx.parameters[7], 9);
		assert_int_equal(modbus_rig_peek(device, POINT_KICK_TIME), 50);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(auto_mode_is_set_only_once_no_start_is_present),
		cmocka_unit_test(stop_is_not_released_while_another_start_stays_high),
		cmocka_unit_test(a_start_that_was_found_high_is_owed_a_stop_until_it_is_lowered),
		cmocka_unit_test(a_line_of_them_starts_and_stops_together),
		cmocka_unit_test(of_more_starts_than_the_line_can_carry_many_still_go),
		cmocka_unit_test(either_event_group_is_a_trip),
		cmocka_unit_test(parameters_go_through_tasks),
		cmocka_unit_test(each_error_code_has_its_result),
		cmocka_unit_test(the_clock_is_set_and_never_read),
		cmocka_unit_test(a_stuck_task_holds_up_nothing_else),
		cmocka_unit_test(no_mishap_at_any_moment_gives_a_wrong_value),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
