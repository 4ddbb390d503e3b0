/* Safety rule 8, with the figures of devicenet-line(7): a starter among bad neighbours. */
#include "rigs/modbus_rig.h"

#include "modbus/bounds.h"

#define LAST (RIG_UNITS - 1)

static struct modbus_rig *const rig = &modbus_rig;

static bool runs(const struct rig_device *device)
{
	return HOLDING(device, MX_STATUS) & MX_RUNNING;
}

/* Those from `first_running` on have been started. */
static struct rig_device *full_line(size_t first_running)
{
	struct rig_device *mx = modbus_rig_connect("benshaw-mx", RIG_UNITS);

	for (size_t i = first_running; i < RIG_UNITS; i++) {
		modbus_rig_output(&mx[i], STARTER_RUN);
		modbus_rig_run(100);
	}
	modbus_rig_run(1000);
	assert_true(runs(&mx[LAST]));
	rig->log_size = 0;
	return mx;
}

static void set_neighbours(bool dead, uint8_t exception)
{
	for (size_t i = 0; i < LAST; i++) {
		rig->devices[i].dead = dead;
		rig->devices[i].bad_register = exception ? MX_CONTROL : 0;
		rig->devices[i].exception = exception;
	}
}

static void stop_all(void)
{
	for (size_t i = 0; i < RIG_UNITS; i++)
		starter_io_lost(&rig->devices[i].starter, rig->now_us);
}

static uint64_t longest_pause_us(uint8_t unit)
{
	uint64_t last_us = rig->log[0].sent_us;
	uint64_t longest_us = 0;

	for (const struct rig_message *sent = rig->log; sent < rig->log + rig->log_size; sent++) {
		if (sent->sent_us - last_us > longest_us)
			longest_us = sent->sent_us - last_us;
		if (sent->unit == unit)
			last_us = sent->sent_us;
	}
	return longest_us;
}

/* Of the first eight starters, as a poll at a random moment would find it. */
static double mean_status_age_us(size_t dead)
{
	struct rig_device *mx = modbus_rig_connect("benshaw-mx", 8 + dead);
	uint64_t read_us[8] = { 0 };
	double sum = 0, time = 0;

	for (size_t i = 0; i < 8 + dead; i++) {
		mx[i].dead = i >= 8;
		mx[i].unit.settings.timeout_us = 200000; /* the default */
	}
	modbus_rig_run(30000);
	rig->log_size = 0;
	modbus_rig_run(120000);
	for (const struct rig_message *sent = rig->log; sent < rig->log + rig->log_size; sent++) {
		const unsigned status = MX_STATUS - 40001;

		if (sent->unit > 8 || status < sent->address ||
		    status >= sent->address + sent->count)
			continue;
		if (read_us[sent->unit - 1]) {
			const double interval = (double)(sent->sent_us - read_us[sent->unit - 1]);

			sum += interval * interval / 2;
			time += interval;
		}
		read_us[sent->unit - 1] = sent->sent_us;
	}
	return sum / time;
}

static void eight_dead_starters_age_the_others_status_by_30_percent_at_most(void **state)
{
	const double alone_us = mean_status_age_us(0);

	(void)state;
	assert_in_range((uint64_t)mean_status_age_us(8), (uint64_t)alone_us,
	                (uint64_t)(1.3 * alone_us));
}

/* Its many unanswered requests make each of its replies doubtful for a while. */
static void a_starter_that_has_just_returned_does_not_hold_up_a_stop(void **state)
{
	(void)state;
	for (unsigned steps = 0; steps < 12; steps++) {
		struct rig_device *mx = modbus_rig_connect("benshaw-mx", 2);
		unsigned before_the_stop = 0;

		modbus_rig_output(&mx[0], STARTER_RUN);
		modbus_rig_output(&mx[1], STARTER_RUN);
		modbus_rig_run(1000);
		mx[0].dead = true;
		modbus_rig_run(12000);
		mx[0].dead = false;
		while (modbus_rig_step()->unit != 1)
			continue;
		for (unsigned i = 0; i < steps; i++)
			modbus_rig_step();
		assert_true(runs(&mx[1]));
		starter_io_lost(&mx[0].starter, rig->now_us);
		starter_io_lost(&mx[1].starter, rig->now_us);
		while (modbus_rig_step()->unit != 2)
			before_the_stop++;
		assert_in_range(before_the_stop, 0, 2);
	}
}

static void a_running_motor_has_the_first_of_all_stops(void **state)
{
	(void)state;
	for (int dead = 0; dead < 2; dead++) {
		full_line(LAST);
		set_neighbours(dead, 0);
		modbus_rig_run(20000);
		stop_all();
		assert_int_equal(modbus_rig_step()->unit, RIG_UNITS);
		assert_false(runs(&rig->devices[LAST]));
	}
}

static void neighbours_that_refuse_their_stops_hold_up_no_other(void **state)
{
	static const uint8_t exceptions[] = { 4, 6 };

	(void)state;
	for (size_t i = 0; i < sizeof(exceptions); i++) {
		struct rig_device *mx = full_line(0);

		set_neighbours(false, exceptions[i]);
		for (size_t unit = 0; unit < LAST; unit++)
			modbus_rig_output(&mx[unit], 0);
		modbus_rig_run(5000);
		assert_true(runs(&mx[LAST]));
		modbus_rig_output(&mx[LAST], 0);
		assert_int_equal(modbus_rig_step()->unit, RIG_UNITS);
		assert_false(runs(&mx[LAST]));
	}
}

static void dying_neighbours_stop_no_healthy_motor(void **state)
{
	(void)state;
	for (unsigned stopped = 0; stopped <= LAST; stopped += 6) {
		struct rig_device *mx = full_line(0);

		set_neighbours(true, 0);
		for (size_t i = 0; i < stopped; i++)
			modbus_rig_output(&mx[i], 0);
		modbus_rig_run(60000);
		assert_true(runs(&mx[LAST]));
		for (size_t i = 0; i < RIG_UNITS; i++)
			assert_int_equal(modbus_rig_is_silent(&mx[i]), i < LAST);
		assert_true(longest_pause_us(RIG_UNITS) <=
		            modbus_line_bounds(&rig->line).worst_status_us);
	}
}

static void a_converter_that_answers_for_dead_units_changes_nothing(void **state)
{
	struct rig_device *mx = full_line(0);

	(void)state;
	set_neighbours(false, 0x0B);
	for (size_t i = 0; i < LAST; i++) {
		mx[i].delay_us = RIG_TIMEOUT_US / 2;
		modbus_rig_output(&mx[i], 0);
	}
	modbus_rig_run(60000);
	assert_true(runs(&mx[LAST]));
	assert_true(longest_pause_us(RIG_UNITS) <= modbus_line_bounds(&rig->line).worst_status_us);
}

static void a_stop_whose_status_waits_behind_the_dying_is_no_alarm(void **state)
{
	struct rig_device *mx = full_line(LAST);

	(void)state;
	while (modbus_rig_step()->unit != RIG_UNITS)
		continue;
	set_neighbours(true, 0);
	modbus_rig_output(&mx[LAST], 0);
	modbus_rig_run(2000);
	assert_true(starter_owes_stop(&mx[LAST].starter));
	modbus_rig_run(5000);
	assert_false(starter_owes_stop(&mx[LAST].starter));
	assert_int_equal(mx[LAST].starter.notices, 0);
}

static void lose_one_reply(struct rig_device *device, const struct rig_message *message)
{
	(void)message;
	device->mute = !device->mute;
	if (!device->mute)
		device->script = NULL;
}

static void nor_one_that_loses_a_frame_just_then(void **state)
{
	struct rig_device *mx = full_line(0);

	(void)state;
	set_neighbours(true, 0);
	mx[LAST].script = lose_one_reply;
	modbus_rig_run(60000);
	assert_true(runs(&mx[LAST]) && !modbus_rig_is_silent(&mx[LAST]));
}

static void a_motor_is_stopped_within_a_second_of_its_return(void **state)
{
	(void)state;
	for (unsigned outage_ms = 20; outage_ms < 30000; outage_ms += outage_ms / 4) {
		struct rig_device *mx = full_line(LAST);

		/* Some have been absent for long, some go now, and some stay. */
		for (size_t i = 0; i < 16; i++)
			mx[i].dead = true;
		modbus_rig_run(15000);
		for (size_t i = 16; i < 28; i++)
			mx[i].dead = true;
		mx[LAST].dead = true;
		modbus_rig_output(&mx[LAST], 0);
		modbus_rig_run(outage_ms);
		mx[LAST].dead = false;
		modbus_rig_run(1000);
		assert_false(runs(&mx[LAST]));
	}
}

static void stops_whose_replies_are_in_doubt_do_not_keep_the_line(void **state)
{
	struct rig_device *mx = full_line(0);

	(void)state;
	for (size_t i = 0; i < RIG_UNITS; i++)
		mx[i].unit.settings.retries = 0;
	set_neighbours(true, 0);
	stop_all();
	modbus_rig_run(20000);
	set_neighbours(false, 0);
	modbus_rig_run(15000);
	for (size_t i = 0; i < RIG_UNITS; i++)
		assert_false(modbus_rig_is_silent(&mx[i]) || starter_is_in_debt(&mx[i].starter));
}

static void reject_all(struct rig_device *device, const struct rig_message *message)
{
	device->bad_register = 40001U + message->address;
}

static void a_unit_in_doubt_that_gives_only_exceptions_does_not_keep_the_line(void **state)
{
	(void)state;
	for (unsigned outage_ms = 100; outage_ms < 1000; outage_ms += 100) {
		struct rig_device *units = modbus_rig_connect("sim", 2);

		units[0].dead = true;
		modbus_rig_run(outage_ms);
		units[0].dead = false;
		units[0].exception = 11;
		units[0].script = reject_all;
		rig->log_size = 0;
		modbus_rig_run(5000);
		assert_in_range(longest_pause_us(2), 1, 2 * RIG_TIMEOUT_US);
		assert_true(modbus_rig_is_silent(&units[0]));
	}
}

static void absent_units_that_a_reload_adds_keep_no_running_one_waiting(void **state)
{
	struct rig_device *mx = full_line(LAST);

	(void)state;
	for (size_t i = 0; i < LAST; i++)
		modbus_line_remove(&rig->line, &mx[i].unit);
	modbus_rig_run(1000);
	set_neighbours(true, 0);
	for (size_t i = 0; i < LAST; i++) {
		const struct modbus_unit_settings settings = mx[i].unit.settings;

		starter_init(&mx[i].starter, &(struct starter_policy){ 0 });
		modbus_line_add(&rig->line, &mx[i].unit, &settings, &mx[i].starter);
	}
	rig->log_size = 0;
	modbus_rig_run(30000);
	assert_true(runs(&mx[LAST]));
	assert_in_range(longest_pause_us(RIG_UNITS), 1, 2 * RIG_TIMEOUT_US);
}

static void a_sound_line_keeps_its_bounds(void **state)
{
	struct rig_device *mx = full_line(0);
	const struct modbus_bounds bounds = modbus_line_bounds(&rig->line);

	(void)state;
	modbus_rig_run(10000);
	/* 32 reads of 17 characters and two gaps take 0.44 s. */
	assert_in_range(longest_pause_us(1), 440000, bounds.status_us);
	stop_all();
	modbus_rig_run((unsigned)(bounds.all_stops_us / 1000));
	for (size_t i = 0; i < RIG_UNITS; i++)
		assert_false(runs(&mx[i]));
	modbus_rig_run((unsigned)(bounds.status_us / 1000));
	for (size_t i = 0; i < RIG_UNITS; i++)
		assert_false(starter_is_in_debt(&mx[i].starter) ||
		             mx[i].starter.notices & STARTER_NOTICE_STOP_UNCONFIRMED);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(eight_dead_starters_age_the_others_status_by_30_percent_at_most),
		cmocka_unit_test(a_starter_that_has_just_returned_does_not_hold_up_a_stop),
		cmocka_unit_test(a_running_motor_has_the_first_of_all_stops),
		cmocka_unit_test(neighbours_that_refuse_their_stops_hold_up_no_other),
		cmocka_unit_test(dying_neighbours_stop_no_healthy_motor),
		cmocka_unit_test(a_converter_that_answers_for_dead_units_changes_nothing),
		cmocka_unit_test(a_stop_whose_status_waits_behind_the_dying_is_no_alarm),
		cmocka_unit_test(nor_one_that_loses_a_frame_just_then),
		cmocka_unit_test(a_motor_is_stopped_within_a_second_of_its_return),
		cmocka_unit_test(stops_whose_replies_are_in_doubt_do_not_keep_the_line),
		cmocka_unit_test(a_unit_in_doubt_that_gives_only_exceptions_does_not_keep_the_line),
		cmocka_unit_test(absent_units_that_a_reload_adds_keep_no_running_one_waiting),
		cmocka_unit_test(a_sound_line_keeps_its_bounds),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
