/* A trip of the gateway's own reaches the starter. The device acts as AuCom's legacy map says. */
#include "rigs/modbus_rig.h"

#include <string.h>

enum {
	START = 1,
	STOP,
	RESET,
	TRIP = 5
};
enum {
	READY = 1,
	RUNNING = 3,
	TRIPPED = 6
};
enum {
	OVERLOAD = 2,
	NETWORK = 16,
	NO_TRIP = 255
};

static struct modbus_rig *const rig = &modbus_rig;
static bool ignores_trips;

static void enter(struct rig_device *device, uint16_t state, uint16_t code)
{
	HOLDING(device, 40003) = state;
	HOLDING(device, 40004) = code;
}

static void act_as_aucom(struct rig_device *device, const struct rig_message *message)
{
	const bool is_tripped = HOLDING(device, 40003) == TRIPPED;

	if (!message->write || message->address != 1 || device->dead)
		return;
	if (message->value == TRIP && !ignores_trips)
		enter(device, TRIPPED, NETWORK);
	else if (message->value == (is_tripped ? RESET : STOP))
		enter(device, READY, NO_TRIP);
	else if (message->value == START && !is_tripped)
		enter(device, RUNNING, NO_TRIP);
}

static struct rig_device *run_a_motor(const char *map)
{
	struct rig_device *device = modbus_rig_begin(map, 1);

	ignores_trips = false;
	device->script = act_as_aucom;
	device->starter.policy.on_timeout = STARTER_ACTION_TRIP;
	enter(device, READY, NO_TRIP);
	starter_io_opened(&device->starter, STARTER_RUN | STARTER_RESET | STARTER_USER_TRIP);
	modbus_rig_output(device, 0);
	modbus_rig_run(500);
	modbus_rig_output(device, STARTER_RUN);
	modbus_rig_run(500);
	assert_true(modbus_rig_status(device)->running);
	rig->log_size = 0;
	return device;
}

static void lose_the_master(struct rig_device *device)
{
	starter_io_lost(&device->starter, rig->now_us);
	modbus_rig_run(200);
}

static void the_stop_goes_first_and_the_plc_sees_the_networks_fault(void **state)
{
	struct rig_device *device = run_a_motor("aucom-legacy");

	(void)state;
	lose_the_master(device);
	modbus_rig_run(5000);
	assert_string_equal(modbus_rig_writes(), "6:1=2 6:1=5");
	assert_int_equal(modbus_rig_status(device)->fault.cause, STARTER_CAUSE_NETWORK);

	starter_reset_trip(&device->starter, rig->now_us);
	modbus_rig_run(3000);
	assert_string_equal(modbus_rig_writes(), "6:1=3");
	assert_false(modbus_rig_status(device)->tripped);
	assert_int_equal(starter_latest_fault(&device->starter).cause, STARTER_CAUSE_NETWORK);
}

static void the_starters_reset_key_ends_it_but_a_power_cut_does_not(void **state)
{
	struct rig_device *device = run_a_motor("aucom-legacy");

	(void)state;
	lose_the_master(device);
	device->dead = true;
	modbus_rig_run(1000);
	enter(device, READY, NO_TRIP);
	device->dead = false;
	modbus_rig_run(1000);
	assert_int_equal(HOLDING(device, 40003), TRIPPED);

	enter(device, READY, NO_TRIP);
	modbus_rig_run(3000);
	assert_int_equal(HOLDING(device, 40003), READY);
	assert_false(modbus_rig_status(device)->tripped);
}

static void a_user_trip_that_is_held_survives_every_reset(void **state)
{
	struct rig_device *device = run_a_motor("aucom-legacy");

	(void)state;
	modbus_rig_output(device, STARTER_USER_TRIP);
	modbus_rig_run(200);
	rig->log_size = 0;
	modbus_rig_output(device, STARTER_USER_TRIP | STARTER_RESET);
	modbus_rig_run(200);
	assert_string_equal(modbus_rig_writes(), "");
	enter(device, READY, NO_TRIP);
	modbus_rig_run(200);
	assert_int_equal(HOLDING(device, 40003), TRIPPED);
	assert_int_equal(modbus_rig_status(device)->fault.cause, STARTER_CAUSE_EXTERNAL);
}

static void a_trip_of_the_starters_own_is_not_hidden(void **state)
{
	struct rig_device *device = run_a_motor("aucom-legacy");

	(void)state;
	enter(device, TRIPPED, OVERLOAD);
	modbus_rig_run(100);
	lose_the_master(device);
	assert_null(strstr(modbus_rig_writes(), "=5"));
	assert_int_equal(modbus_rig_status(device)->fault.cause, STARTER_CAUSE_OVERLOAD);
	enter(device, READY, NO_TRIP);
	modbus_rig_run(200);
	assert_int_equal(HOLDING(device, 40004), NETWORK);
}

static void a_trip_that_is_ignored_is_told_once_and_repeated(void **state)
{
	struct rig_device *device = run_a_motor("aucom-legacy");

	(void)state;
	ignores_trips = true;
	lose_the_master(device);
	modbus_rig_run(2000);
	assert_true(device->starter.notices & STARTER_NOTICE_TRIP_IGNORED);
	assert_int_equal(starter_trouble(&device->starter), STARTER_TROUBLE_COMMAND);
	device->starter.notices = 0;
	modbus_rig_run(2100);
	assert_string_equal(modbus_rig_writes(), "6:1=2 6:1=5 6:1=5 6:1=5");
	assert_false(device->starter.notices & STARTER_NOTICE_TRIP_IGNORED);
	ignores_trips = false;
	modbus_rig_run(2100);
	assert_int_equal(starter_trouble(&device->starter), STARTER_TROUBLE_NONE);
}

static void a_map_without_a_trip_says_so(void **state)
{
	struct rig_device *device =
		run_a_motor("base = 'aucom-legacy'; points = { trip = false; };");

	(void)state;
	lose_the_master(device);
	assert_string_equal(modbus_rig_writes(), "6:1=2");
	assert_true(device->starter.notices & STARTER_NOTICE_TRIP_LACKING);
	assert_true(modbus_rig_status(device)->tripped);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_stop_goes_first_and_the_plc_sees_the_networks_fault),
		cmocka_unit_test(the_starters_reset_key_ends_it_but_a_power_cut_does_not),
		cmocka_unit_test(a_user_trip_that_is_held_survives_every_reset),
		cmocka_unit_test(a_trip_of_the_starters_own_is_not_hidden),
		cmocka_unit_test(a_trip_that_is_ignored_is_told_once_and_repeated),
		cmocka_unit_test(a_map_without_a_trip_says_so),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
