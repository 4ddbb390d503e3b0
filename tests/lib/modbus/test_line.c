/* Polling and scheduling on a line. Register numbers are typed from the MX's manuals. */
#include "rigs/modbus_rig.h"

static struct modbus_rig *const rig = &modbus_rig;

static unsigned count_messages(uint8_t unit, bool write)
{
	unsigned count = 0;

	for (size_t i = 0; i < rig->log_size; i++)
		count += rig->log[i].unit == unit && rig->log[i].write == write;
	return count;
}

static void the_mx_map_reads_what_the_manual_says(void **state)
{
	static const struct {
		unsigned number;
		uint16_t word;
		enum starter_point point;
		int32_t value;
	} cases[] = {
		{ 40028, 28, POINT_CURRENT, 280 },
		{ 40029, 29, POINT_CURRENT_L1, 290 },
		{ 40030, 30, POINT_CURRENT_L2, 300 },
		{ 40031, 31, POINT_CURRENT_L3, 310 },
		{ 40032, 32, POINT_CURRENT_IMBALANCE, 32 },
		{ 40035, 480, POINT_VOLTAGE, 480 },
		{ 40036, 481, POINT_VOLTAGE_L1_L2, 481 },
		{ 40037, 482, POINT_VOLTAGE_L2_L3, 482 },
		{ 40038, 483, POINT_VOLTAGE_L3_L1, 483 },
		{ 40039, 39, POINT_THERMAL, 39 },
		{ 40040, 65536 - 85, POINT_POWER_FACTOR, -85 },
		{ 40042, 2, POINT_POWER, 2 * 65536 },
		{ 40043, 43, POINT_APPARENT_POWER, 43 },
		{ 40046, 0xFFFF, POINT_REACTIVE_POWER, -65536 },
		{ 40047, 47, POINT_ENERGY, 4700 },
		{ 40049, 3, POINT_PHASE_SEQUENCE, 0 }, /* single phase */
		{ 40050, 599, POINT_FREQUENCY, 599 },
		{ 40053, 53, POINT_RUN_HOURS, 53 },
		{ 40055, 55, POINT_STARTS, 55 },
		{ 40101, 101, POINT_MOTOR_FLA, 1010 },
		{ 40102, 125, POINT_SERVICE_FACTOR, 125 },
		{ 40104, 1, POINT_OVERLOAD_TRIP_ENABLE, 1 },
		{ 40192, 1, POINT_ENERGY_SAVER, 1 },
		{ 40194, 25, POINT_HEATER_CURRENT, 25 },
	};
	struct rig_device *mx = modbus_rig_begin("benshaw-mx", 1);

	(void)state;
	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++)
		HOLDING(mx, cases[i].number) = cases[i].word;
	modbus_rig_run(1000);
	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++)
		assert_int_equal(modbus_rig_peek(mx, cases[i].point), cases[i].value);

	HOLDING(mx, MX_STATUS) = 0x000E;
	modbus_rig_run(100);
	assert_true(modbus_rig_status(mx)->at_speed && modbus_rig_status(mx)->warning);
	HOLDING(mx, MX_STATUS) = 0x0030;
	HOLDING(mx, 40026) = 0x0001;
	HOLDING(mx, 40027) = 77;
	while (!modbus_rig_status(mx)->tripped)
		modbus_rig_run(1);
	assert_int_equal(modbus_rig_status(mx)->fault.code, 77);
	assert_true(modbus_rig_status(mx)->overload_lockout);
}

static void parameters_are_swept_at_contact_and_ever_after(void **state)
{
	struct rig_device *sim = modbus_rig_begin("sim", 1);

	(void)state;
	modbus_rig_run(1000);
	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (starter_points[point].kind == STARTER_KIND_PARAMETER)
			assert_int_equal(modbus_rig_peek(sim, point), 0);
	HOLDING(sim, 40201) = 123;
	modbus_rig_run(5000);
	assert_int_equal(modbus_rig_peek(sim, POINT_MOTOR_FLA), 123);
	/* As after a pause of the daemon. */
	starter_report_silence(&sim->starter, rig->now_us);
	modbus_rig_run(1000);
	for (enum starter_point point = POINT_MOTOR_FLA + 1; point < POINT_COUNT; point++)
		if (starter_points[point].kind == STARTER_KIND_PARAMETER)
			assert_int_equal(modbus_rig_peek(sim, point), 0);
}

static void the_mean_age_of_a_status_is_below_20_ms(void **state)
{
	static const char *const maps[] = { "sim", "benshaw-mx" };

	(void)state;
	for (size_t i = 0; i < 2; i++) {
		struct rig_device *device = modbus_rig_connect(maps[i], 1);
		const struct starter *starter = &device->starter;
		uint64_t total_us = 0;

		HOLDING(device, 40002) = 1;
		for (int ms = 0; ms < 10000; ms++) {
			modbus_rig_run(1);
			/* The device samples once it has heard the 8 characters of the request. */
			total_us += rig->now_us - UINT64_C(8) * RIG_CHARACTER_US -
			            (starter->status_expires_us - starter->status_lifetime_us);
		}
		assert_in_range(total_us / 10000, 1, 20000);
	}
}

static void a_stop_waits_only_for_the_transaction_in_flight(void **state)
{
	(void)state;
	for (unsigned steps = 1; steps < 20; steps++) {
		struct rig_device *mx = modbus_rig_connect("benshaw-mx", 2);
		const struct rig_message *next;
		uint64_t free_us;

		modbus_rig_output(mx, STARTER_RUN);
		modbus_rig_run(100);
		modbus_rig_output(&mx[1], STARTER_RUN | STARTER_RESET);
		starter_write(&mx->starter, POINT_MOTOR_FLA, 500,
		              (struct starter_ask){ .now_us = rig->now_us });
		for (unsigned i = 0; i < steps; i++)
			modbus_rig_step();
		free_us = rig->deliveries[0].at_us + RIG_GAP_US;
		modbus_rig_output(mx, 0);
		next = modbus_rig_step();
		assert_true(next->write && next->unit == 1 && next->address == 19 && !next->value);
		assert_int_equal(next->sent_us, free_us);
		modbus_rig_run(500);
		assert_int_equal(starter_write(&mx->starter, POINT_MOTOR_FLA, 500,
		                               (struct starter_ask){ .resumed = true,
		                                                     .now_us = rig->now_us }),
		                 STARTER_DONE);
	}
}

static void a_flood_of_requests_starves_nothing(void **state)
{
	struct rig_device *mx = modbus_rig_connect("benshaw-mx", 2);

	(void)state;
	HOLDING(&mx[1], 40028) = 7;
	for (int i = 0; i < 300; i++) {
		modbus_rig_output(&mx[1], i % 2 ? STARTER_RESET : 0);
		assert_int_equal(modbus_rig_write(mx, POINT_MOTOR_FLA, 100), STARTER_DONE);
		assert_false(modbus_rig_is_silent(&mx[0]) || modbus_rig_is_silent(&mx[1]));
	}
	assert_int_equal(modbus_rig_peek(&mx[1], POINT_CURRENT), 70);
}

static void repeated_stops_leave_room_for_the_status(void **state)
{
	struct rig_device *mx = modbus_rig_connect("benshaw-mx", RIG_UNITS);

	(void)state;
	for (size_t i = 0; i < RIG_UNITS; i++) {
		HOLDING(&mx[i], MX_STATUS) = MX_RUNNING;
		starter_io_idle(&mx[i].starter, rig->now_us);
	}
	for (int i = 0; i < 100; i++) {
		modbus_rig_run(100);
		assert_false(modbus_rig_is_silent(&mx[RIG_UNITS - 1]));
	}
}

static void a_download_to_every_unit_silences_none(void **state)
{
	struct rig_device *mx = modbus_rig_connect("benshaw-mx", RIG_UNITS);
	unsigned written[RIG_UNITS] = { 0 };

	(void)state;
	for (int round = 0; round < 2000; round++) {
		for (size_t i = 0; i < RIG_UNITS; i++) {
			struct starter *starter = &mx[i].starter;

			if (!starter_jobs_busy(&starter->jobs, SLOT_CLIENTS)) {
				written[i] +=
					round && starter_write(starter, POINT_MOTOR_FLA, 100,
				                               (struct starter_ask){
								       .resumed = true,
								       .now_us = rig->now_us }) ==
							 STARTER_DONE;
				starter_write(starter, POINT_MOTOR_FLA, 100,
				              (struct starter_ask){ .now_us = rig->now_us });
			}
			assert_false(modbus_rig_is_silent(&mx[i]));
		}
		modbus_rig_run(10);
	}
	for (size_t i = 0; i < RIG_UNITS; i++)
		assert_true(written[i] >= 5);
}

static void a_dead_unit_costs_little_and_its_stop_is_retried(void **state)
{
	struct rig_device *mx = modbus_rig_connect("benshaw-mx", 9);
	unsigned before;

	(void)state;
	modbus_rig_run(10000);
	before = count_messages(1, false);
	for (size_t i = 0; i < 9; i++)
		modbus_rig_output(&mx[i], STARTER_RUN);
	modbus_rig_run(1000);
	mx[8].dead = true;
	modbus_rig_run(1000);
	assert_true(modbus_rig_is_silent(&mx[8]));
	assert_int_equal(mx[8].unit.trouble, MODBUS_TROUBLE_NO_REPLY);

	rig->log_size = 0;
	modbus_rig_run(10000);
	/* Its rescues take a fifth of the line, and the search for it at most another. */
	assert_true(count_messages(1, false) > before * 6 / 10);
	assert_true(count_messages(9, true) >= 5);
	mx[8].dead = false;
	modbus_rig_run(2000);
	for (size_t i = 0; i < 9; i++) {
		assert_false(modbus_rig_is_silent(&mx[i]));
		assert_int_equal(modbus_rig_status(&mx[i])->running, i < 8);
		assert_int_equal(mx[i].starts, 1);
	}
}

static void reads_stay_within_blocks(void **state)
{
	struct rig_device *device = modbus_rig_connect(
		"blocks = ['40003-40008', '40009-40020', 'discrete 0-15']; points = {"
		"running = { register = 'discrete 1'; }; tripped = { register = 'discrete 9'; };"
		"current = { register = '40005'; }; frequency = { register = '40008'; };"
		"voltage = { register = '40009'; }; starts = { register = '40021'; };"
		"run_hours = { register = '30022'; }; };",
		1);

	(void)state;
	device->coils[9] = 1;
	modbus_rig_run(2000);
	assert_true(modbus_rig_status(device)->tripped && !modbus_rig_is_silent(device));
	for (const struct rig_message *read = rig->log; read < rig->log + rig->log_size; read++) {
		assert_int_equal(read->count, read->address == 1 ? 9 : read->address == 4 ? 4 : 1);
		assert_int_equal(read->function, read->address == 1    ? 2
		                                 : read->address == 21 ? 4
		                                                       : 3);
	}
}

static void a_line_without_pacing_does_not_spin(void **state)
{
	struct rig_device *mx = modbus_rig_connect("benshaw-mx", 1);

	(void)state;
	modbus_line_init(&rig->line, &(struct modbus_wire){ 0 });
	modbus_line_add(&rig->line, &mx->unit,
	                &(struct modbus_unit_settings){ 1, &rig->map, RIG_TIMEOUT_US, 2 },
	                &mx->starter);
	for (const uint64_t end_us = rig->now_us + 1000000; rig->now_us < end_us;) {
		rig->delivery_count = 0;
		mx->busy_until_us = 0;
		modbus_rig_step();
		modbus_line_receive(&rig->line, rig->deliveries[0].bytes, rig->deliveries[0].size,
		                    rig->now_us);
	}
	/* A status every 10 ms, and a background read for every sixth. */
	assert_in_range(rig->log_size, 100, 130);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_mx_map_reads_what_the_manual_says),
		cmocka_unit_test(parameters_are_swept_at_contact_and_ever_after),
		cmocka_unit_test(the_mean_age_of_a_status_is_below_20_ms),
		cmocka_unit_test(a_stop_waits_only_for_the_transaction_in_flight),
		cmocka_unit_test(a_flood_of_requests_starves_nothing),
		cmocka_unit_test(repeated_stops_leave_room_for_the_status),
		cmocka_unit_test(a_download_to_every_unit_silences_none),
		cmocka_unit_test(a_dead_unit_costs_little_and_its_stop_is_retried),
		cmocka_unit_test(reads_stay_within_blocks),
		cmocka_unit_test(a_line_without_pacing_does_not_spin),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
