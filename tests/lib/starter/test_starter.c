/* The starter model, with the test as its backend: safety rules 4 and 5, and the age of values. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "starter/starter.h"

#define LIFETIME_US 1000000
#define STARTER_TEST(name) cmocka_unit_test_setup(name, connect)
#define TAKE(wanted) assert_int_equal(take(), POINT_##wanted)
#define NO_WORK() TAKE(COUNT)

static const struct starter_status ready = { .ready = true };
static const struct starter_status running = { .running = true, .at_speed = true };

static struct starter starter;
static struct starter_request request;
static uint64_t now_us;

static enum starter_point take(void)
{
	return starter_take(&starter, &request, now_us) ? request.point : POINT_COUNT;
}

static void finish(enum starter_result result)
{
	starter_finish(&starter, &request, result, request.value, now_us);
}

static void report(struct starter_status status)
{
	starter_report_status(&starter, &status, now_us, now_us);
}

static void output(unsigned levels)
{
	starter_io_data(&starter, levels, now_us);
}

static enum starter_result read_point(enum starter_point point, bool resumed, int32_t *value)
{
	return starter_read(&starter, point, value,
	                    (struct starter_ask){ .resumed = resumed, .now_us = now_us });
}

static int connect(void **state)
{
	static const enum starter_point points[] = { POINT_START,    POINT_STOP,  POINT_FAULT_RESET,
		                                     POINT_RELAY_1,  POINT_READY, POINT_CURRENT,
		                                     POINT_MOTOR_FLA };

	(void)state;
	now_us = 5000000;
	starter_init(&starter, &(struct starter_policy){ 0 });
	starter_attach(&starter, "test", LIFETIME_US);
	for (size_t i = 0; i < sizeof(points) / sizeof(points[0]); i++)
		starter_offer(&starter, points[i], STARTER_READABLE | STARTER_WRITABLE);
	report(ready);
	starter_io_opened(&starter, STARTER_RUN | STARTER_RESET);
	output(0);
	TAKE(STOP);
	finish(STARTER_DONE);
	report(ready);
	return 0;
}

static void run(void)
{
	output(STARTER_RUN);
	TAKE(START);
	finish(STARTER_DONE);
	report(running);
}

static void a_stop_overtakes_everything_and_cancels_a_start(void **state)
{
	int32_t value;

	(void)state;
	read_point(POINT_MOTOR_FLA, false, &value);
	output(STARTER_RUN | STARTER_RESET);
	assert_int_equal(starter_urgency(&starter, now_us), STARTER_URGENCY_COMMAND);
	output(STARTER_RESET);
	assert_int_equal(starter_urgency(&starter, now_us), STARTER_URGENCY_STOP);
	TAKE(STOP);
	finish(STARTER_DONE);
	TAKE(FAULT_RESET);
	finish(STARTER_DONE);
	TAKE(MOTOR_FLA);
	finish(STARTER_DONE);
	NO_WORK();
}

static void a_quick_halt_is_quick_and_disarms(void **state)
{
	(void)state;
	starter_offer(&starter, POINT_QUICK_STOP, STARTER_WRITABLE);
	starter_quick_halt(&starter, now_us);
	TAKE(QUICK_STOP);
	finish(STARTER_DONE);
	report(ready);
	output(STARTER_RUN);
	NO_WORK();
}

static void a_start_in_the_backends_hands_is_cancelled_too(void **state)
{
	(void)state;
	output(STARTER_RUN);
	TAKE(START);
	assert_true(starter_wants(&starter, &request, now_us));
	assert_false(starter_is_stopped(&starter, now_us));
	output(0);
	assert_false(starter_wants(&starter, &request, now_us));
	finish(STARTER_PENDING);
	TAKE(STOP);
	finish(STARTER_DONE);
	NO_WORK();
}

static void a_stop_is_repeated_until_a_later_status_confirms_it(void **state)
{
	static const enum starter_result results[] = { STARTER_NO_ANSWER, STARTER_REFUSED,
		                                       STARTER_DONE, STARTER_DONE };

	(void)state;
	run();
	output(0);
	for (size_t i = 0; i < 4; i++) {
		TAKE(STOP);
		finish(results[i]);
		report(running);
		NO_WORK();
		now_us = starter_advance(&starter, now_us);
	}
	starter_report_status(&starter, &ready, now_us - 600000, now_us);
	assert_true(starter_is_in_debt(&starter));
	report(ready);
	assert_false(starter_is_in_debt(&starter));
	NO_WORK();
}

static void a_start_waits_for_the_stop_before_it(void **state)
{
	(void)state;
	run();
	output(0);
	output(STARTER_RUN);
	TAKE(STOP);
	finish(STARTER_NO_ANSWER);
	NO_WORK();
	now_us += STARTER_REPEAT_US;
	TAKE(STOP);
	finish(STARTER_DONE);
	TAKE(START);
	finish(STARTER_DONE);
	now_us += STARTER_REPEAT_US;
	NO_WORK();
}

static void a_start_that_cannot_go_out_in_time_never_does(void **state)
{
	(void)state;
	output(STARTER_RUN);
	for (unsigned i = 0; i < 4; i++) {
		now_us += STARTER_JOB_LIFETIME_US / 4;
		report(ready);
	}
	NO_WORK();
	starter_advance(&starter, now_us);
	assert_true(starter.notices & STARTER_NOTICE_START_EXPIRED);
}

static void an_outage_withdraws_a_start_and_replays_none(void **state)
{
	(void)state;
	output(STARTER_RUN);
	starter_report_silence(&starter, now_us);
	output(0);
	output(STARTER_RUN);
	report(ready);
	output(STARTER_RUN);
	TAKE(STOP);
	finish(STARTER_DONE);
	report(ready);
	NO_WORK();
	output(0);
	TAKE(STOP);
	finish(STARTER_DONE);
	run();
}

static void a_motor_that_we_started_is_stopped_after_an_outage_and_no_other(void **state)
{
	(void)state;
	report(running);
	starter_report_silence(&starter, now_us);
	report(running);
	NO_WORK();
	report(ready);
	output(0);
	run();
	starter_report_silence(&starter, now_us);
	report(running);
	TAKE(STOP);
}

static void a_status_that_has_aged_is_a_fault_even_before_any_timer_runs(void **state)
{
	(void)state;
	run();
	now_us += LIFETIME_US - 1;
	assert_true(starter_status(&starter, now_us)->running);
	now_us += 1;
	assert_false(starter_status(&starter, now_us)->running);
	assert_false(starter_status(&starter, now_us)->ready);
	assert_true(starter_status(&starter, now_us)->tripped);
	starter_report_status(&starter, &running, now_us - LIFETIME_US, now_us);
	assert_true(starter_is_silent(&starter));
	report(ready);
	assert_false(starter_status(&starter, now_us)->tripped);
	assert_int_equal(starter.last_fault.cause, STARTER_CAUSE_STARTER_LINK);
}

static void a_measurement_is_served_from_the_image_only_while_fresh(void **state)
{
	int32_t value = 0;

	(void)state;
	starter_report(&starter, POINT_CURRENT, 123, now_us);
	now_us += STARTER_FRESH_US;
	assert_int_equal(read_point(POINT_CURRENT, false, &value), STARTER_DONE);
	assert_int_equal(value, 123);
	now_us += 1;
	assert_int_equal(read_point(POINT_CURRENT, false, &value), STARTER_PENDING);
	TAKE(CURRENT);
	starter_finish(&starter, &request, STARTER_DONE, 456, now_us);
	assert_int_equal(read_point(POINT_CURRENT, true, &value), STARTER_DONE);
	assert_int_equal(value, 456);
	starter_report_silence(&starter, now_us);
	assert_int_equal(read_point(POINT_CURRENT, false, &value), STARTER_NO_ANSWER);
	assert_false(starter_peek(&starter, POINT_CURRENT, &value));
}

static void the_answer_to_a_replaced_request_is_discarded(void **state)
{
	int32_t value = 0;

	(void)state;
	read_point(POINT_CURRENT, false, &value);
	TAKE(CURRENT);
	read_point(POINT_MOTOR_FLA, false, &value);
	finish(STARTER_DONE);
	assert_int_equal(read_point(POINT_MOTOR_FLA, true, &value), STARTER_PENDING);
	TAKE(MOTOR_FLA);
	starter_report_silence(&starter, now_us);
	assert_int_equal(read_point(POINT_MOTOR_FLA, true, &value), STARTER_NO_ANSWER);
}

static void an_explicit_start_that_goes_unanswered_is_followed_by_a_stop(void **state)
{
	(void)state;
	starter_io_lost(&starter, now_us);
	TAKE(STOP);
	finish(STARTER_DONE);
	report(ready);
	assert_int_equal(starter_set_outputs(&starter, STARTER_RUN, STARTER_RUN,
	                                     (struct starter_ask){ .now_us = now_us }),
	                 STARTER_PENDING);
	TAKE(START);
	finish(STARTER_NO_ANSWER);
	assert_int_equal(
		starter_set_outputs(&starter, STARTER_RUN, STARTER_RUN,
	                            (struct starter_ask){ .resumed = true, .now_us = now_us }),
		STARTER_NO_ANSWER);
	TAKE(STOP);
}

static void a_relay_is_set_again_when_the_starter_returns(void **state)
{
	(void)state;
	starter_set_outputs(&starter, STARTER_RELAY_1, STARTER_RELAY_1,
	                    (struct starter_ask){ .now_us = now_us });
	TAKE(RELAY_1);
	finish(STARTER_DONE);
	starter_report_silence(&starter, now_us);
	report(ready);
	TAKE(RELAY_1);
	assert_int_equal(request.value, 1);
}

static void no_write_of_a_point_gets_round_the_rules(void **state)
{
	static const enum starter_point guarded[] = { POINT_START, POINT_STOP, POINT_RELAY_1 };

	(void)state;
	for (size_t i = 0; i < 3; i++)
		assert_int_equal(starter_write(&starter, guarded[i], 1,
		                               (struct starter_ask){ .now_us = now_us }),
		                 STARTER_READ_ONLY);
	NO_WORK();
}

static void conversions_round_and_saturate(void **state)
{
	(void)state;
	assert_int_equal(starter_shift_decimals(125, 1, 0), 13);
	assert_int_equal(starter_shift_decimals(-125, 1, 0), -13);
	assert_int_equal(starter_shift_decimals(124, 1, 0), 12);
	assert_int_equal(starter_shift_decimals(UINT32_MAX, 0, 2), INT32_MAX);
	assert_int_equal(starter_scale(INT64_MIN, INT32_MAX, 1), INT32_MIN);
}

static void a_start_goes_with_its_connection_whatever_on_timeout_says(void **state)
{
	starter.policy.on_timeout = STARTER_ACTION_NONE;
	output(STARTER_RUN);
	starter_io_lost(&starter, now_us);
	TAKE(STOP);
	finish(STARTER_DONE);
	NO_WORK();

	/* But a motor that ran already is left as it is. */
	assert_int_equal(connect(state), 0);
	starter.policy.on_timeout = STARTER_ACTION_NONE;
	report(running);
	output(STARTER_RUN);
	starter_io_lost(&starter, now_us);
	report(running);
	NO_WORK();
}

static void a_node_reset_stops_a_motor_that_was_started_meanwhile(void **state)
{
	(void)state;
	starter.policy.on_timeout = STARTER_ACTION_NONE;
	run();
	starter_io_lost(&starter, now_us);
	starter_restart_control(&starter, now_us);
	TAKE(STOP);
}

static void a_low_run_stops_what_three_wire_control_has_started(void **state)
{
	(void)state;
	starter.policy.on_timeout = STARTER_ACTION_NONE;
	starter_io_opened(&starter, STARTER_RUN | STARTER_HALT);
	output(0);
	run();
	output(0);
	NO_WORK();
	starter_io_lost(&starter, now_us);
	starter_io_opened(&starter, STARTER_RUN);
	output(0);
	TAKE(STOP);
}

static void start_while_heating(void)
{
	starter_offer(&starter, POINT_HEAT, STARTER_WRITABLE);
	starter_io_opened(&starter, STARTER_RUN | STARTER_HEAT);
	output(0);
	output(STARTER_HEAT);
	TAKE(HEAT);
	finish(STARTER_DONE);
	report((struct starter_status){ .heating = true });
	output(STARTER_HEAT | STARTER_RUN);
	output(STARTER_RUN);
}

static void heating_ends_even_if_the_start_that_was_to_end_it_fails(void **state)
{
	start_while_heating();
	TAKE(START);
	finish(STARTER_REFUSED);
	TAKE(STOP);

	assert_int_equal(connect(state), 0);
	start_while_heating();
	for (int i = 0; i < 4; i++) {
		now_us += STARTER_JOB_LIFETIME_US / 4;
		report((struct starter_status){ .heating = true });
		starter_advance(&starter, now_us);
	}
	TAKE(STOP);

	assert_int_equal(connect(state), 0);
	start_while_heating();
	TAKE(START);
	finish(STARTER_DONE);
	NO_WORK();
}

static void a_value_that_comes_during_silence_is_not_shown(void **state)
{
	int32_t value;

	(void)state;
	now_us += LIFETIME_US;
	starter_advance(&starter, now_us);
	starter_report(&starter, POINT_CURRENT, 420, now_us);
	assert_false(starter_peek(&starter, POINT_CURRENT, &value));
}

/* As after a restart of the daemon, with three-wire outputs. */
static void find_motor(struct starter_status status, unsigned levels, bool heard_first)
{
	assert_int_equal(connect(NULL), 0);
	starter_restart_control(&starter, now_us);
	starter_report_silence(&starter, now_us);
	if (heard_first)
		report(status);
	starter_io_opened(&starter,
	                  STARTER_RUN | STARTER_HALT | STARTER_JOG_FORWARD | STARTER_HEAT);
	output(levels);
	report(status);
}

static void a_held_motion_ends_with_its_bit_whoever_started_it(void **state)
{
	static const struct {
		struct starter_status status;
		unsigned bit;
	} motions[] = { { { .running = true, .jogging = true }, STARTER_JOG_FORWARD },
		        { { .heating = true }, STARTER_HEAT } };

	(void)state;
	for (size_t i = 0; i < 4; i++) {
		find_motor(motions[i / 2].status, motions[i / 2].bit, i % 2);
		NO_WORK();
		output(0);
		TAKE(STOP);
		/* The bit has fallen while no daemon ran. */
		find_motor(motions[i / 2].status, 0, i % 2);
		TAKE(STOP);
		find_motor(running, STARTER_HEAT, i % 2);
		output(0);
		NO_WORK();
	}
}

static void a_pending_trip_becomes_a_stop_when_the_node_goes_or_is_reset(void **state)
{
	void (*const ends[])(struct starter *, uint64_t) = { starter_leave,
		                                             starter_restart_control };

	for (size_t i = 0; i < 2; i++) {
		assert_int_equal(connect(state), 0);
		starter.policy.on_timeout = STARTER_ACTION_NONE;
		starter.policy.trip_after_us = 3000000;
		report(running);
		starter_io_lost(&starter, now_us);
		NO_WORK();
		ends[i](&starter, now_us);
		TAKE(STOP);
	}
}

static void an_heir_pays_what_was_owed(void **state)
{
	struct starter_owed owed;

	run();
	starter_set_outputs(&starter, STARTER_RELAY_1, STARTER_RELAY_1,
	                    (struct starter_ask){ .now_us = now_us });
	starter_report_silence(&starter, now_us);
	starter_restart_control(&starter, now_us);
	owed = starter_owed(&starter);
	assert_true(owed.stop && owed.pressing);

	assert_int_equal(connect(state), 0);
	starter_inherit(&starter, &owed, now_us);
	TAKE(STOP);
	finish(STARTER_DONE);
	TAKE(RELAY_1);
	assert_int_equal(request.value, 0);
	finish(STARTER_DONE);
	assert_true(starter_is_in_debt(&starter));
	report(ready);
	assert_false(starter_is_in_debt(&starter) || starter_may_run(&starter));
}

static void a_relay_is_not_switched_on_after_its_off(void **state)
{
	(void)state;
	starter_set_outputs(&starter, STARTER_RELAY_1, STARTER_RELAY_1,
	                    (struct starter_ask){ .now_us = now_us });
	TAKE(RELAY_1);
	starter_set_outputs(&starter, STARTER_RELAY_1, 0, (struct starter_ask){ .now_us = now_us });
	assert_false(starter_wants(&starter, &request, now_us));
	TAKE(RELAY_1);
	assert_int_equal(request.value, 0);
}

static void a_status_from_before_a_silence_does_not_end_it(void **state)
{
	(void)state;
	starter_report_silence(&starter, now_us);
	starter_report_status(&starter, &running, now_us - 1, now_us);
	assert_true(starter_is_silent(&starter));
}

static void a_stop_outlasts_a_start_that_has_yet_to_show(void **state)
{
	(void)state;
	output(STARTER_RUN);
	TAKE(START);
	finish(STARTER_DONE);
	output(0);
	TAKE(STOP);
	finish(STARTER_DONE);
	for (unsigned i = 0; i < 3; i++) {
		now_us += 600000;
		report(ready);
		starter_advance(&starter, now_us);
		assert_true(starter_is_in_debt(&starter));
	}
	report(running);
	starter_advance(&starter, now_us);
	assert_int_equal(starter_trouble(&starter), STARTER_TROUBLE_NONE);
	TAKE(STOP);
	finish(STARTER_DONE);
	report(ready);
	assert_false(starter_is_in_debt(&starter));
}

static void a_start_that_has_yet_to_show_is_withdrawn_at_the_end(void **state)
{
	(void)state;
	starter.policy.on_timeout = STARTER_ACTION_NONE;
	output(STARTER_RUN);
	TAKE(START);
	finish(STARTER_DONE);
	starter_io_lost(&starter, now_us);
	NO_WORK();
	starter_leave(&starter, now_us);
	TAKE(STOP);
}

static void a_quick_stop_that_is_ignored_takes_turns_with_a_plain_one(void **state)
{
	(void)state;
	starter_offer(&starter, POINT_QUICK_STOP, STARTER_WRITABLE);
	run();
	starter_quick_halt(&starter, now_us);
	for (unsigned i = 0; i < 3; i++) {
		assert_int_equal(take(), i % 2 ? POINT_STOP : POINT_QUICK_STOP);
		finish(STARTER_DONE);
		now_us += STARTER_REPEAT_US;
		report(running);
	}
}

static void nothing_is_left_to_be_switched_on_or_raised(void **state)
{
	(void)state;
	starter_offer(&starter, POINT_SPEED_REFERENCE, STARTER_WRITABLE);
	starter_report(&starter, POINT_SPEED_REFERENCE, 5000, now_us);
	starter_set_outputs(&starter, STARTER_RELAY_1, STARTER_RELAY_1,
	                    (struct starter_ask){ .now_us = now_us });
	starter_set_analog(&starter, POINT_SPEED_REFERENCE, 5001, now_us);
	assert_int_equal(starter_owed(&starter).outputs, 0);
	starter_set_analog(&starter, POINT_SPEED_REFERENCE, 4999, now_us);
	assert_int_equal(starter_owed(&starter).outputs,
	                 1U << (POINT_SPEED_REFERENCE - POINT_RELAY_1));
}

static void a_reset_that_changes_nothing_is_noticed(void **state)
{
	(void)state;
	starter_reset_trip(&starter, now_us);
	TAKE(FAULT_RESET);
	finish(STARTER_DONE);
	for (unsigned i = 0; i < 4; i++) {
		assert_int_equal(starter.notices, 0);
		now_us += 500000;
		report((struct starter_status){ .tripped = true });
	}
	assert_int_equal(starter.notices, STARTER_NOTICE_RESET_IGNORED);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		STARTER_TEST(a_stop_overtakes_everything_and_cancels_a_start),
		STARTER_TEST(a_quick_halt_is_quick_and_disarms),
		STARTER_TEST(a_start_in_the_backends_hands_is_cancelled_too),
		STARTER_TEST(a_stop_is_repeated_until_a_later_status_confirms_it),
		STARTER_TEST(a_start_waits_for_the_stop_before_it),
		STARTER_TEST(a_start_that_cannot_go_out_in_time_never_does),
		STARTER_TEST(an_outage_withdraws_a_start_and_replays_none),
		STARTER_TEST(a_motor_that_we_started_is_stopped_after_an_outage_and_no_other),
		STARTER_TEST(a_status_that_has_aged_is_a_fault_even_before_any_timer_runs),
		STARTER_TEST(a_measurement_is_served_from_the_image_only_while_fresh),
		STARTER_TEST(the_answer_to_a_replaced_request_is_discarded),
		STARTER_TEST(an_explicit_start_that_goes_unanswered_is_followed_by_a_stop),
		STARTER_TEST(a_relay_is_set_again_when_the_starter_returns),
		STARTER_TEST(no_write_of_a_point_gets_round_the_rules),
		STARTER_TEST(conversions_round_and_saturate),
		STARTER_TEST(a_start_goes_with_its_connection_whatever_on_timeout_says),
		STARTER_TEST(a_node_reset_stops_a_motor_that_was_started_meanwhile),
		STARTER_TEST(a_low_run_stops_what_three_wire_control_has_started),
		STARTER_TEST(heating_ends_even_if_the_start_that_was_to_end_it_fails),
		STARTER_TEST(a_value_that_comes_during_silence_is_not_shown),
		STARTER_TEST(a_held_motion_ends_with_its_bit_whoever_started_it),
		STARTER_TEST(a_pending_trip_becomes_a_stop_when_the_node_goes_or_is_reset),
		STARTER_TEST(an_heir_pays_what_was_owed),
		STARTER_TEST(a_relay_is_not_switched_on_after_its_off),
		STARTER_TEST(a_status_from_before_a_silence_does_not_end_it),
		STARTER_TEST(a_stop_outlasts_a_start_that_has_yet_to_show),
		STARTER_TEST(a_start_that_has_yet_to_show_is_withdrawn_at_the_end),
		STARTER_TEST(a_quick_stop_that_is_ignored_takes_turns_with_a_plain_one),
		STARTER_TEST(nothing_is_left_to_be_switched_on_or_raised),
		STARTER_TEST(a_reset_that_changes_nothing_is_noticed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
