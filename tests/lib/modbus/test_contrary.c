/* Safety rules 1, 4 and 7 against a starter that answers, but does not oblige. */
#include "rigs/modbus_rig.h"

#define MX_AT_SPEED 0x0004
#define MX_IN_LOCAL 0x0080 /* in the map below */
#define REFERENCE 40030
#define RELAYS 40031

#define MAP(more, stop_keys, reference_keys)                                                      \
	"blocks = ['40020-40021'];" more "points = { running = { register = '40021'; bit = 1; };" \
	"at_speed = { register = '40021'; bit = 2; };"                                            \
	"tripped = { register = '40021'; bit = 4; };"                                             \
	"in_local = { register = '40021'; bit = 7; };"                                            \
	"start = { register = '40020'; bit = 0; };"                                               \
	"stop = { register = '40020'; bit = 0; value = 0;" stop_keys "};"                         \
	"jog_forward = { register = 'coil 4'; };"                                                 \
	"relay_1 = { register = '40031'; bit = 0; };"                                             \
	"speed_reference = { register = '40030'; scale = 0.01;" reference_keys "}; };"
#define DRIVE MAP("", "", "")

static struct modbus_rig *const rig = &modbus_rig;

static unsigned writes_to(unsigned number)
{
	unsigned count = 0;

	for (size_t i = 0; i < rig->log_size; i++)
		count += rig->log[i].write && rig->log[i].address == number - 40001;
	return count;
}

static enum modbus_failure_kind take_news(struct rig_device *device)
{
	const enum modbus_failure_kind kind = device->unit.failures.news.kind;

	device->unit.failures.news.kind = MODBUS_NO_FAILURE;
	return kind;
}

static void assert_trouble(struct rig_device *device, enum starter_trouble trouble)
{
	assert_int_equal(starter_trouble(&device->starter), trouble);
	assert_int_equal(modbus_rig_status(device)->warning, trouble != STARTER_TROUBLE_NONE);
}

static struct rig_device *running(const char *map)
{
	struct rig_device *device = modbus_rig_connect(map, 1);

	modbus_rig_output(device, STARTER_RUN);
	modbus_rig_run(100);
	HOLDING(device, MX_STATUS) |= MX_AT_SPEED;
	modbus_rig_run(100);
	rig->log_size = 0;
	return device;
}

static uint16_t held_status;

static void hold_status(struct rig_device *device, const struct rig_message *message)
{
	(void)message;
	HOLDING(device, MX_STATUS) = held_status;
}

static void show(struct rig_device *device, uint16_t status)
{
	held_status = status;
	device->script = hold_status;
}

static void refuse_writes(struct rig_device *device, const struct rig_message *message)
{
	device->bad_register = message->write ? 40001U + message->address : 0;
	device->exception = 1;
}

static void a_start_without_effect_is_withdrawn_in_the_time_that_the_map_allows(void **state)
{
	static const struct {
		const char *map;
		unsigned limit_ms;
	} cases[] = { { DRIVE, 2000 }, { MAP("start_within_ms = 9000;", "", ""), 9000 } };

	(void)state;
	for (size_t i = 0; i < 2; i++) {
		struct rig_device *mx = modbus_rig_connect(cases[i].map, 1);

		show(mx, MX_READY);
		modbus_rig_output(mx, STARTER_RUN);
		modbus_rig_run(cases[i].limit_ms);
		assert_string_equal(modbus_rig_writes(), "6:19=1");
		modbus_rig_run(200);
		assert_string_equal(modbus_rig_writes(), "6:19=0");
		assert_int_equal(mx->starter.notices, STARTER_NOTICE_START_IGNORED);
		assert_trouble(mx, STARTER_TROUBLE_COMMAND);

		mx->script = NULL;
		modbus_rig_output(mx, 0);
		modbus_rig_output(mx, STARTER_RUN);
		modbus_rig_run(200);
		assert_trouble(mx, STARTER_TROUBLE_NONE);
	}
}

static void a_second_start_gets_its_own_time(void **state)
{
	struct rig_device *mx = modbus_rig_connect(DRIVE, 1);

	(void)state;
	starter_io_opened(&mx->starter, STARTER_RUN | STARTER_HALT);
	show(mx, MX_READY);
	for (int press = 0; press < 2; press++) {
		modbus_rig_output(mx, 0);
		modbus_rig_output(mx, STARTER_RUN);
		modbus_rig_run(1900);
	}
	assert_int_equal(HOLDING(mx, MX_CONTROL), MX_RUN);
	assert_trouble(mx, STARTER_TROUBLE_COMMAND);
	modbus_rig_run(400);
	assert_int_equal(HOLDING(mx, MX_CONTROL), 0);
}

static void a_failed_start_is_shown_for_a_minute_and_while_run_is_on(void **state)
{
	(void)state;
	for (unsigned levels = 0; levels <= STARTER_RUN; levels++) {
		struct rig_device *mx = modbus_rig_connect(DRIVE, 1);

		show(mx, MX_READY);
		modbus_rig_output(mx, STARTER_RUN);
		modbus_rig_run(3000);
		modbus_rig_output(mx, levels);
		modbus_rig_run(58000);
		assert_trouble(mx, STARTER_TROUBLE_COMMAND);
		modbus_rig_run(2000);
		assert_trouble(mx, levels ? STARTER_TROUBLE_COMMAND : STARTER_TROUBLE_NONE);
	}
}

static void no_run_bit_waits_in_a_starter_that_goes_to_local(void **state)
{
	(void)state;
	for (unsigned steps = 0; steps < 8; steps++) {
		struct rig_device *mx = modbus_rig_connect(DRIVE, 1);

		show(mx, MX_READY);
		modbus_rig_output(mx, STARTER_RUN);
		for (unsigned i = 0; i < steps; i++)
			modbus_rig_step();
		show(mx, MX_READY | MX_IN_LOCAL);
		modbus_rig_run(150);
		assert_int_equal(HOLDING(mx, MX_CONTROL), 0);
		assert_true(mx->starter.notices & STARTER_NOTICE_IN_LOCAL);
	}
}

static void the_run_bit_is_taken_back_after_a_stop_at_the_starter(void **state)
{
	struct rig_device *mx = running(DRIVE);

	(void)state;
	HOLDING(mx, MX_STATUS) = MX_READY;
	modbus_rig_run(1000);
	assert_string_equal(modbus_rig_writes(), "6:19=0");
	assert_trouble(mx, STARTER_TROUBLE_NONE);
}

static void a_stop_that_is_ignored_is_an_alarm_after_a_second(void **state)
{
	struct rig_device *mx = running(DRIVE);

	(void)state;
	show(mx, MX_RUNNING | MX_AT_SPEED);
	modbus_rig_output(mx, 0);
	modbus_rig_run(990);
	assert_trouble(mx, STARTER_TROUBLE_NONE);
	modbus_rig_run(50);
	assert_trouble(mx, STARTER_TROUBLE_STOP);
	assert_int_equal(writes_to(MX_CONTROL), 4);
	show(mx, MX_READY);
	modbus_rig_run(100);
	assert_trouble(mx, STARTER_TROUBLE_NONE);
	assert_false(starter_is_in_debt(&mx->starter));
}

static void a_soft_stop_is_no_alarm_but_is_watched(void **state)
{
	struct rig_device *mx = running(DRIVE);

	(void)state;
	show(mx, MX_RUNNING);
	modbus_rig_output(mx, 0);
	modbus_rig_run(5000);
	starter_io_lost(&mx->starter, rig->now_us);
	modbus_rig_run(5000);
	assert_trouble(mx, STARTER_TROUBLE_NONE);
	assert_int_equal(writes_to(MX_CONTROL), 2);
	show(mx, MX_RUNNING | MX_AT_SPEED);
	modbus_rig_run(1100);
	assert_trouble(mx, STARTER_TROUBLE_STOP);
}

static void keep_running_in_a_dip(struct rig_device *device, const struct rig_message *message)
{
	(void)message;
	HOLDING(device, MX_CONTROL) = MX_RUN;
	HOLDING(device, MX_STATUS) = MX_RUNNING;
}

static void a_dip_in_speed_is_no_soft_stop_while_the_run_bit_is_high(void **state)
{
	struct rig_device *mx = running(DRIVE);

	(void)state;
	mx->script = keep_running_in_a_dip;
	modbus_rig_output(mx, 0);
	modbus_rig_run(1100);
	assert_trouble(mx, STARTER_TROUBLE_STOP);
	assert_false(modbus_rig_status(mx)->stopping);
}

static void an_idle_starter_that_refuses_all_writes_is_owed_nothing(void **state)
{
	struct rig_device *mx = modbus_rig_connect(DRIVE, 1);

	(void)state;
	mx->script = refuse_writes;
	starter_halt(&mx->starter, rig->now_us);
	starter_set_analog(&mx->starter, POINT_SPEED_REFERENCE, 0, rig->now_us);
	modbus_rig_run(5000);
	assert_string_equal(modbus_rig_writes(), "6:19=0 6:29=0");
	assert_trouble(mx, STARTER_TROUBLE_NONE);
	assert_false(starter_is_in_debt(&mx->starter));
}

static void a_status_from_before_a_second_stop_does_not_end_it(void **state)
{
	struct rig_device *mx = modbus_rig_connect(DRIVE, 1);

	(void)state;
	mx->script = refuse_writes;
	starter_halt(&mx->starter, rig->now_us);
	while (!modbus_rig_step()->write)
		;
	while (modbus_rig_step()->address != MX_CONTROL - 40001)
		;
	/* That status says "at rest", and is still on the wire. */
	HOLDING(mx, MX_CONTROL) = MX_RUN;
	show(mx, MX_RUNNING);
	starter_halt(&mx->starter, rig->now_us + 1);
	modbus_rig_run(500);
	assert_int_equal(HOLDING(mx, MX_CONTROL), 0);
}

static void go_mute_after_the_stop(struct rig_device *device, const struct rig_message *message)
{
	device->mute = writes_to(MX_CONTROL) > 1 || !message->write;
	HOLDING(device, MX_STATUS) = MX_RUNNING | MX_AT_SPEED;
}

static void a_starter_that_goes_mute_after_ignoring_its_stop_gets_it_again(void **state)
{
	struct rig_device *mx = running(DRIVE);

	(void)state;
	mx->unit.settings.retries = 9;
	mx->script = go_mute_after_the_stop;
	modbus_rig_output(mx, 0);
	modbus_rig_run(1000);
	assert_in_range(writes_to(MX_CONTROL), 2, 9);
}

static void bits_that_an_earlier_daemon_left_high_are_found(void **state)
{
	struct rig_device *mx = modbus_rig_begin(DRIVE, 1);

	(void)state;
	HOLDING(mx, MX_CONTROL) = MX_RUN;
	modbus_rig_run(500);
	assert_string_equal(modbus_rig_writes(), "6:19=0");

	/* This map has no flag for jogging. */
	mx = modbus_rig_begin(DRIVE, 1);
	mx->coils[4] = 1;
	HOLDING(mx, MX_STATUS) = MX_RUNNING;
	modbus_rig_run(500);
	assert_true(mx->coils[4]);
	starter_io_opened(&mx->starter, STARTER_RUN | STARTER_HALT | STARTER_JOG_FORWARD);
	modbus_rig_output(mx, 0);
	modbus_rig_run(200);
	assert_false(mx->coils[4]);
}

static void keep_the_run_bit(struct rig_device *device, const struct rig_message *message)
{
	hold_status(device, message);
	HOLDING(device, MX_CONTROL) = MX_RUN;
}

static void a_stop_has_not_worked_while_the_run_bit_stays_high(void **state)
{
	struct rig_device *mx = running(DRIVE);

	(void)state;
	held_status = MX_READY | MX_IN_LOCAL;
	mx->script = keep_the_run_bit;
	modbus_rig_run(3000);
	assert_trouble(mx, STARTER_TROUBLE_STOP);
	mx->script = hold_status;
	modbus_rig_run(500);
	assert_int_equal(HOLDING(mx, MX_CONTROL), 0);
	assert_trouble(mx, STARTER_TROUBLE_NONE);
}

static void a_run_bit_is_found_though_its_first_read_was_busy(void **state)
{
	struct rig_device *mx = modbus_rig_begin(DRIVE, 1);

	(void)state;
	HOLDING(mx, MX_CONTROL) = MX_RUN;
	show(mx, MX_READY | MX_IN_LOCAL);
	mx->bad_register = MX_CONTROL;
	mx->exception = 6;
	modbus_rig_run(3000);
	mx->bad_register = 0;
	modbus_rig_run(1000);
	assert_int_equal(HOLDING(mx, MX_CONTROL), 0);
}

static void a_held_run_does_not_restart_a_motor_that_was_not_seen_running(void **state)
{
	struct rig_device *mx = modbus_rig_connect(DRIVE, 1);

	(void)state;
	mx->starter.policy.restart_on_held_run = true;
	show(mx, MX_READY);
	for (int connection = 0; connection < 2; connection++) {
		starter_io_opened(&mx->starter, STARTER_RUN);
		modbus_rig_output(mx, STARTER_RUN);
		modbus_rig_run(500);
		starter_io_lost(&mx->starter, rig->now_us);
		modbus_rig_run(3000);
	}
	assert_int_equal(mx->starts, 1);
}

static void a_run_that_rises_straight_after_a_halt_is_refused_with_a_notice(void **state)
{
	struct rig_device *mx = modbus_rig_connect(DRIVE, 1);

	(void)state;
	starter_halt(&mx->starter, rig->now_us);
	modbus_rig_output(mx, STARTER_RUN);
	modbus_rig_run(500);
	assert_int_equal(mx->starts, 0);
	assert_int_equal(mx->starter.notices,
	                 STARTER_NOTICE_HELD_RUN | STARTER_NOTICE_START_BARRED);
}

static void a_reference_is_left_alone_once_its_connection_has_ended(void **state)
{
	struct rig_device *mx = modbus_rig_connect(DRIVE, 1);

	(void)state;
	starter_set_analog(&mx->starter, POINT_SPEED_REFERENCE, 5000, rig->now_us);
	starter_io_lost(&mx->starter, rig->now_us);
	modbus_rig_run(500);
	HOLDING(mx, REFERENCE) = 1000;
	modbus_rig_run(5000);
	assert_int_equal(HOLDING(mx, REFERENCE), 1000);
	starter_set_analog(&mx->starter, POINT_SPEED_REFERENCE, 5000, rig->now_us);
	modbus_rig_run(200);
	assert_int_equal(HOLDING(mx, REFERENCE), 5000);
}

static void a_drive_is_given_at_least_the_minimum_of_its_map(void **state)
{
	struct rig_device *mx = modbus_rig_connect(MAP("", "", "min = 20;"), 1);

	(void)state;
	starter_set_analog(&mx->starter, POINT_SPEED_REFERENCE, 0, rig->now_us);
	modbus_rig_output(mx, STARTER_RUN);
	modbus_rig_run(500);
	assert_string_equal(modbus_rig_writes(), "6:29=7D0 6:19=1");
}

static void a_word_that_was_never_read_is_written_as_the_map_says(void **state)
{
	struct rig_device *mx = modbus_rig_begin(MAP("", "blind = 0x0109;", ""), 1);

	(void)state;
	mx->mute = true;
	HOLDING(mx, MX_CONTROL) = MX_RUN;
	starter_halt(&mx->starter, rig->now_us);
	modbus_rig_run(300);
	assert_int_equal(HOLDING(mx, MX_CONTROL), 0x0108);
}

static void a_mute_starter_has_the_coil_of_its_motion_lowered(void **state)
{
	struct rig_device *mx = modbus_rig_connect(DRIVE, 1);

	(void)state;
	starter_io_opened(&mx->starter, STARTER_JOG_FORWARD);
	modbus_rig_output(mx, 0);
	modbus_rig_output(mx, STARTER_JOG_FORWARD);
	modbus_rig_run(200);
	assert_true(mx->coils[4]);
	mx->mute = true;
	modbus_rig_output(mx, 0);
	modbus_rig_run(300);
	assert_false(mx->coils[4]);
}

static void a_refused_output_stays_owed_and_is_told_once(void **state)
{
	static const uint8_t exceptions[] = { 1, 2, 3, 4, 6 };

	(void)state;
	for (size_t i = 0; i < sizeof(exceptions); i++) {
		const uint8_t exception = exceptions[i];
		struct rig_device *mx = running(DRIVE);

		mx->bad_register = REFERENCE;
		mx->exception = exception;
		starter_set_analog(&mx->starter, POINT_SPEED_REFERENCE, 1000, rig->now_us);
		modbus_rig_run(1200);
		assert_trouble(mx, STARTER_TROUBLE_COMMAND);
		assert_int_not_equal(take_news(mx), MODBUS_NO_FAILURE);
		modbus_rig_run(8800);
		assert_true(take_news(mx) == MODBUS_NO_FAILURE || !mx->unit.failures.news.is_write);
		assert_in_range(writes_to(REFERENCE), 2, exception == 6 ? 110 : 10);
		mx->bad_register = 0;
		modbus_rig_run(exception == 3 ? 5100 : 1100);
		assert_int_equal(HOLDING(mx, REFERENCE), 1000);
		assert_trouble(mx, STARTER_TROUBLE_NONE);
	}
}

static void limit_to_80_percent_in_tenths(struct rig_device *device,
                                          const struct rig_message *message)
{
	const uint16_t word = HOLDING(device, REFERENCE);

	(void)message;
	HOLDING(device, REFERENCE) = word > 8000 ? 8000 : word - word % 10;
}

static void a_limit_is_a_failure_and_rounding_is_none(void **state)
{
	struct rig_device *mx = modbus_rig_connect(DRIVE, 1);

	(void)state;
	mx->script = limit_to_80_percent_in_tenths;
	starter_set_analog(&mx->starter, POINT_SPEED_REFERENCE, 59, rig->now_us);
	modbus_rig_run(5000);
	assert_string_equal(modbus_rig_writes(), "6:29=3B");
	assert_trouble(mx, STARTER_TROUBLE_NONE);

	starter_set_analog(&mx->starter, POINT_SPEED_REFERENCE, 9000, rig->now_us);
	modbus_rig_output(mx, STARTER_RUN);
	modbus_rig_run(1000);
	assert_int_equal(mx->unit.failures.news.held, 8000);
	assert_int_equal(take_news(mx), MODBUS_FAILURE_ALTERED);
	modbus_rig_run(11000);
	assert_int_equal(take_news(mx), MODBUS_NO_FAILURE);
	assert_int_equal(writes_to(REFERENCE), 3);
	assert_trouble(mx, STARTER_TROUBLE_COMMAND);
	assert_true(modbus_rig_status(mx)->running);
}

static void a_register_that_does_not_read_back_is_not_read(void **state)
{
	struct rig_device *mx = modbus_rig_connect(MAP("", "", "read_back = false;"), 1);

	(void)state;
	mx->script = limit_to_80_percent_in_tenths;
	starter_set_analog(&mx->starter, POINT_SPEED_REFERENCE, 9000, rig->now_us);
	modbus_rig_run(10000);
	assert_string_equal(modbus_rig_writes(), "6:29=2328");
	assert_trouble(mx, STARTER_TROUBLE_NONE);
}

static void an_output_that_is_lost_between_two_polls_is_given_again(void **state)
{
	struct rig_device *mx = modbus_rig_connect(DRIVE, 1);

	(void)state;
	starter_set_outputs(&mx->starter, STARTER_RELAY_1, STARTER_RELAY_1,
	                    (struct starter_ask){ .now_us = rig->now_us });
	modbus_rig_run(500);
	HOLDING(mx, RELAYS) = 0;
	modbus_rig_run(500);
	assert_int_equal(HOLDING(mx, RELAYS), 1);
	assert_int_equal(mx->starter.notices, STARTER_NOTICE_OUTPUT_SLIPPED);
	assert_trouble(mx, STARTER_TROUBLE_NONE);

	/* One that keeps slipping is trouble, and must not chatter. */
	HOLDING(mx, RELAYS) = 0;
	modbus_rig_run(4000);
	assert_int_equal(HOLDING(mx, RELAYS), 0);
	modbus_rig_run(2000);
	assert_int_equal(HOLDING(mx, RELAYS), 1);
	assert_trouble(mx, STARTER_TROUBLE_COMMAND);
	modbus_rig_run(5000);
	assert_trouble(mx, STARTER_TROUBLE_NONE);
}

static void an_output_is_watched_again_by_the_next_connection(void **state)
{
	struct rig_device *mx = modbus_rig_connect(DRIVE, 1);

	(void)state;
	mx->starter.policy.on_timeout = STARTER_ACTION_NONE;
	for (int connection = 0; connection < 2; connection++) {
		starter_io_lost(&mx->starter, rig->now_us);
		starter_io_opened(&mx->starter, STARTER_RELAY_1);
		modbus_rig_output(mx, STARTER_RELAY_1);
		modbus_rig_run(500);
	}
	HOLDING(mx, RELAYS) = 0;
	modbus_rig_run(500);
	assert_int_equal(HOLDING(mx, RELAYS), 1);
}

static uint8_t read_back_exception;

static void spoil_the_read_back(struct rig_device *device, const struct rig_message *message)
{
	device->bad_register = message->write ? 0 : 40101;
	device->exception = read_back_exception;
}

static void a_write_needs_its_read_back_unless_the_register_cannot_be_read(void **state)
{
	static const struct {
		uint8_t exception; /* 0 is no reply */
		enum starter_result result;
	} cases[] = { { 0, STARTER_NO_ANSWER }, { 2, STARTER_DONE }, { 6, STARTER_REFUSED } };

	(void)state;
	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++) {
		struct rig_device *mx = modbus_rig_connect("benshaw-mx", 1);

		read_back_exception = cases[i].exception;
		mx->script = spoil_the_read_back;
		assert_int_equal(modbus_rig_write(mx, POINT_MOTOR_FLA, 520), cases[i].result);
	}
}

static void a_status_may_be_busy_for_a_second(void **state)
{
	struct rig_device *mx = running("benshaw-mx");

	(void)state;
	mx->exception = 6;
	mx->bad_register = MX_STATUS;
	modbus_rig_run(950);
	assert_in_range(rig->log_size, 10, 20);
	for (size_t i = 2; i < rig->log_size; i++)
		assert_true(rig->log[i].sent_us - rig->log[i - 1].sent_us >= 50000);
	mx->bad_register = 0;
	modbus_rig_run(200);
	assert_string_equal(modbus_rig_writes(), "");
	mx->bad_register = MX_STATUS;
	modbus_rig_run(1300);
	assert_true(modbus_rig_is_silent(mx));
	assert_int_equal(mx->unit.trouble, MODBUS_TROUBLE_BUSY);
	assert_int_equal(HOLDING(mx, MX_CONTROL), 0);
}

static uint64_t stored_us;

/* Answers the write with exception 5, and holds 52 A from `stored_us` on. */
static void store_slowly(struct rig_device *device, const struct rig_message *message)
{
	device->bad_register = message->write ? 40101 : 0;
	device->exception = 5;
	if (rig->now_us >= stored_us)
		HOLDING(device, 40101) = 52;
}

static void exception_5_is_settled_by_reading_back(void **state)
{
	(void)state;
	for (int stores = 0; stores < 2; stores++) {
		struct rig_device *mx = modbus_rig_connect("benshaw-mx", 1);

		stored_us = stores ? rig->now_us + 800000 : STARTER_NEVER;
		mx->script = store_slowly;
		assert_int_equal(modbus_rig_write(mx, POINT_MOTOR_FLA, 520),
		                 stores ? STARTER_DONE : STARTER_REFUSED);
		assert_int_equal(writes_to(40101), 1);
		assert_int_equal(take_news(mx),
		                 stores ? MODBUS_NO_FAILURE : MODBUS_FAILURE_NOT_KEPT);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			a_start_without_effect_is_withdrawn_in_the_time_that_the_map_allows),
		cmocka_unit_test(a_second_start_gets_its_own_time),
		cmocka_unit_test(a_failed_start_is_shown_for_a_minute_and_while_run_is_on),
		cmocka_unit_test(no_run_bit_waits_in_a_starter_that_goes_to_local),
		cmocka_unit_test(the_run_bit_is_taken_back_after_a_stop_at_the_starter),
		cmocka_unit_test(a_stop_that_is_ignored_is_an_alarm_after_a_second),
		cmocka_unit_test(a_soft_stop_is_no_alarm_but_is_watched),
		cmocka_unit_test(a_dip_in_speed_is_no_soft_stop_while_the_run_bit_is_high),
		cmocka_unit_test(an_idle_starter_that_refuses_all_writes_is_owed_nothing),
		cmocka_unit_test(a_status_from_before_a_second_stop_does_not_end_it),
		cmocka_unit_test(a_starter_that_goes_mute_after_ignoring_its_stop_gets_it_again),
		cmocka_unit_test(bits_that_an_earlier_daemon_left_high_are_found),
		cmocka_unit_test(a_stop_has_not_worked_while_the_run_bit_stays_high),
		cmocka_unit_test(a_run_bit_is_found_though_its_first_read_was_busy),
		cmocka_unit_test(a_held_run_does_not_restart_a_motor_that_was_not_seen_running),
		cmocka_unit_test(a_run_that_rises_straight_after_a_halt_is_refused_with_a_notice),
		cmocka_unit_test(a_reference_is_left_alone_once_its_connection_has_ended),
		cmocka_unit_test(a_drive_is_given_at_least_the_minimum_of_its_map),
		cmocka_unit_test(a_word_that_was_never_read_is_written_as_the_map_says),
		cmocka_unit_test(a_mute_starter_has_the_coil_of_its_motion_lowered),
		cmocka_unit_test(a_refused_output_stays_owed_and_is_told_once),
		cmocka_unit_test(a_limit_is_a_failure_and_rounding_is_none),
		cmocka_unit_test(a_register_that_does_not_read_back_is_not_read),
		cmocka_unit_test(an_output_that_is_lost_between_two_polls_is_given_again),
		cmocka_unit_test(an_output_is_watched_again_by_the_next_connection),
		cmocka_unit_test(a_write_needs_its_read_back_unless_the_register_cannot_be_read),
		cmocka_unit_test(a_status_may_be_busy_for_a_second),
		cmocka_unit_test(exception_5_is_settled_by_reading_back),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
