/* Safety rules 1 to 3, from the wire to the simulated motor. test_starter.c has 4 and 5. */
#include "rigs/rig.h"

#include "cip/table.h"

enum {
	RUN = 0x01,
	RESET = 0x04,
	RM1 = 0x08
};

#define HELD "restart_on_held_run = true;"
#define MOTOR_RUNS() assert_true(sim_status(&rig.node->sim).running)
#define MOTOR_RESTS() assert_false(sim_status(&rig.node->sim).running)
#define SET_RUN(value, response) ASK("10 29 01 03 0" #value, response)

static void run_by_poll(const char *keys)
{
	rig_start_micro2(keys);
	rig_open_poll(100);
	rig_poll(0);
	rig_poll_for(RUN, 500);
	MOTOR_RUNS();
}

static void on_the_starter(enum starter_point point, int32_t value)
{
	sim_advance(&rig.node->sim, rig.now_us);
	assert_int_equal(sim_write(&rig.node->sim, point, value), STARTER_DONE);
	rig_run();
}

static void idle(void)
{
	rig_send("415#");
	rig_drop_frames();
}

static void reconnect(void)
{
	rig_bus(DN_BUS_DOWN);
	rig_bus(DN_BUS_UP);
	rig_go_on_line();
	EXCHANGE("416#004B03010100", "413#00CB00");
	rig_open_poll(100);
}

static void only_a_fresh_run_starts(void)
{
	rig_poll_for(RUN, 1000);
	MOTOR_RESTS();
	rig_poll(0);
	rig_poll(RUN);
	MOTOR_RUNS();
}

static void lose_by_timeout(void)
{
	rig_wait_ms(400);
}

static void lose_by_release(void)
{
	EXCHANGE("416#004C030102", "413#00CC");
}

static void lose_by_bus_off(void)
{
	rig_bus(DN_BUS_OFF);
}

static void lose_by_duplicate(void)
{
	rig_send("417#80010078563412");
}

static void lose_by_link(void)
{
	rig_bus(DN_BUS_DOWN);
}

static void (*const losses[])(void) = { lose_by_timeout, lose_by_release, lose_by_bus_off,
	                                lose_by_duplicate, lose_by_link };

static void a_run_that_is_high_at_start_up_starts_nothing(void **state)
{
	static const char *const keys[] = { "", HELD };

	(void)state;
	for (size_t i = 0; i < 2; i++) {
		rig_start_micro2(keys[i]);
		rig_open_poll(100);
		only_a_fresh_run_starts();
	}
}

static void every_loss_stops_and_no_reconnection_restarts(void **state)
{
	(void)state;
	for (size_t i = 0; i < CIP_COUNT(losses); i++) {
		run_by_poll("");
		losses[i]();
		MOTOR_RESTS();
		reconnect();
		only_a_fresh_run_starts();
	}
}

static void shutting_down_stops(void **state)
{
	(void)state;
	run_by_poll("");
	dn_node_shut_down(rig.slave, rig.now_us);
	rig_run();
	MOTOR_RESTS();
}

static void a_low_seen_on_an_earlier_connection_or_before_idle_does_not_count(void **state)
{
	(void)state;
	rig_start_micro2("");
	rig_open_poll(100);
	rig_poll(0);
	reconnect();
	only_a_fresh_run_starts();
	rig_poll(0);
	idle();
	only_a_fresh_run_starts();
}

static void idle_stops_and_drops_the_relays(void **state)
{
	(void)state;
	run_by_poll("");
	rig_poll(RUN | RM1);
	idle();
	MOTOR_RESTS();
	assert_int_equal(sim_read(&rig.node->sim, POINT_RELAY_1), 0);
	only_a_fresh_run_starts();
}

static void hold_and_none_leave_the_motor_running_and_stoppable(void **state)
{
	(void)state;
	run_by_poll("on_idle = \"hold\"; on_timeout = \"none\";");
	idle();
	lose_by_timeout();
	reconnect();
	rig_poll(RUN);
	MOTOR_RUNS();
	rig_poll(0);
	MOTOR_RESTS();
}

static void a_timeout_during_a_held_idle_still_stops(void **state)
{
	(void)state;
	run_by_poll("on_idle = \"hold\";");
	idle();
	MOTOR_RUNS();
	lose_by_timeout();
	MOTOR_RESTS();
}

static void a_timeout_trip_needs_a_reset_and_then_a_fresh_run(void **state)
{
	(void)state;
	run_by_poll("on_timeout = \"trip\";" HELD);
	lose_by_timeout();
	MOTOR_RESTS();
	reconnect();
	rig_poll(0);
	assert_int_equal(rig_poll(RUN), 0x01);
	rig_poll(RUN | RESET);
	assert_int_equal(rig_poll(RUN | RESET), 0x10);
	only_a_fresh_run_starts();
}

static void neither_a_reset_nor_a_run_that_rises_with_it_restarts(void **state)
{
	static const char *const keys[] = { "", HELD };

	(void)state;
	for (size_t i = 0; i < 2; i++) {
		run_by_poll(keys[i]);
		on_the_starter(POINT_SIM_TRIP, STARTER_CAUSE_OVERCURRENT);
		rig_poll(RUN | RESET);
		only_a_fresh_run_starts();
		on_the_starter(POINT_SIM_TRIP, STARTER_CAUSE_OVERCURRENT);
		rig_poll(0);
		rig_poll(RUN | RESET);
		only_a_fresh_run_starts();
	}
}

static void a_run_that_rose_too_early_does_not_wait_for_ready(void **state)
{
	(void)state;
	rig_start_micro2("");
	rig_open_poll(100);
	on_the_starter(POINT_SIM_MAINS, 0);
	rig_poll(0);
	rig_poll(RUN);
	on_the_starter(POINT_SIM_MAINS, 1);
	only_a_fresh_run_starts();
}

static void the_local_keys_work_beside_the_network(void **state)
{
	(void)state;
	run_by_poll("");
	on_the_starter(POINT_SIM_KEY, SIM_KEY_STOP);
	only_a_fresh_run_starts();
	rig_poll(0);
	on_the_starter(POINT_SIM_KEY, SIM_KEY_START);
	rig_poll_for(0, 1000);
	MOTOR_RUNS();
	lose_by_timeout();
	MOTOR_RESTS();
}

static void the_first_low_after_start_up_stops_a_motor_left_running(void **state)
{
	(void)state;
	rig_start_micro2("");
	on_the_starter(POINT_SIM_KEY, SIM_KEY_START);
	rig_open_poll(100);
	MOTOR_RUNS();
	rig_poll(0);
	MOTOR_RESTS();
}

static void restart_on_held_run_restarts_after_idle_and_reconnection(void **state)
{
	(void)state;
	run_by_poll(HELD);
	idle();
	MOTOR_RESTS();
	rig_poll(RUN);
	MOTOR_RUNS();
	reconnect();
	MOTOR_RESTS();
	rig_poll(RUN);
	MOTOR_RUNS();
}

static void but_not_a_motor_that_stopped_for_another_reason(void **state)
{
	(void)state;
	run_by_poll(HELD);
	on_the_starter(POINT_SIM_KEY, SIM_KEY_STOP);
	idle();
	only_a_fresh_run_starts();
	idle();
	on_the_starter(POINT_SIM_TRIP, STARTER_CAUSE_EXTERNAL);
	on_the_starter(POINT_SIM_KEY, SIM_KEY_RESET);
	only_a_fresh_run_starts();
}

static void an_explicit_run_is_fresh_and_makes_its_connection_the_controlling_one(void **state)
{
	(void)state;
	rig_start_micro2("");
	SET_RUN(1, "90");
	MOTOR_RUNS();
	rig_set(5, 1, 9, 2, 100);
	rig_wait_ms(400);
	MOTOR_RESTS();
	EXCHANGE("416#004B03010100", "413#00CB00");
	SET_RUN(1, "90");
	MOTOR_RESTS();
	SET_RUN(0, "90");
	SET_RUN(1, "90");
	MOTOR_RUNS();
}

static void an_explicit_run_that_cannot_start_is_refused_and_not_remembered(void **state)
{
	(void)state;
	rig_start_micro2("");
	on_the_starter(POINT_SIM_TRIP, STARTER_CAUSE_EXTERNAL);
	SET_RUN(1, "94 10 FF");
	ASK("10 04 03 03 05", "94 10 FF");
	assert_int_equal(rig_get(0x29, 1, 3), 0);
	ASK("10 29 01 0C 01", "90");
	rig_wait_ms(3000);
	MOTOR_RESTS();
}

static void an_explicit_stop_stops_whoever_started(void **state)
{
	(void)state;
	rig_start_micro2("");
	SET_RUN(0, "90");
	on_the_starter(POINT_SIM_KEY, SIM_KEY_START);
	SET_RUN(0, "90");
	MOTOR_RESTS();
}

static void a_connection_that_only_monitors_stops_nothing(void **state)
{
	(void)state;
	run_by_poll("");
	EXCHANGE("416#004C030101", "413#00CC");
	MOTOR_RUNS();

	rig_start_micro2("output_assembly = 2;");
	SET_RUN(1, "90");
	rig_open_poll(100);
	ASK("4B 03 01 04 00", "CB 00");
	rig_set(5, 3, 9, 2, 100);
	EXCHANGE("400#0000000000000000", "382#14");
	EXCHANGE("400#", "382#14");
	idle();
	lose_by_timeout();
	assert_int_equal(rig_get(5, 3, 1), 4);
	MOTOR_RUNS();
}

static void a_strobe_commands_nothing(void **state)
{
	(void)state;
	rig_start_micro2("");
	ASK("4B 03 01 04 00", "CB 00");
	rig_set(5, 3, 9, 2, 100);
	EXCHANGE("400#0000000000000000", "382#10");
	EXCHANGE("400#FFFFFFFFFFFFFFFF", "382#10");
	MOTOR_RESTS();
}

static void io_owns_its_outputs_while_it_is_established(void **state)
{
	(void)state;
	rig_start_micro2("output_assembly = 3;");
	rig_open_poll(100);
	SET_RUN(1, "94 0C FF");
	SET_RUN(0, "94 0C FF");
	ASK("10 29 01 0C 01", "94 0C FF");
	ASK("10 04 64 03 08", "94 0C FF");
	ASK("10 09 01 03 01", "90");
	MOTOR_RESTS();
	lose_by_release();
	SET_RUN(1, "90");
	MOTOR_RUNS();
}

static void the_rules_hold_on_change_of_state_and_cyclic(void **state)
{
	static const unsigned choices[] = { 0x10, 0x20, 0x50, 0x60 };

	(void)state;
	for (size_t i = 0; i < CIP_COUNT(choices); i++) {
		rig_start_micro2("");
		assert_string_equal(rig_ask("4B 03 01 %02X 00", choices[i]), "CB 00");
		rig_set(5, 2, 9, 2, 100);
		rig_set(5, 4, 9, 2, 100);
		rig_send("415#01");
		MOTOR_RESTS();
		for (unsigned round = 0; round < 2; round++) {
			rig_send("415#00");
			rig_send("415#01");
			MOTOR_RUNS();
			if (round == 0)
				idle();
			else
				lose_by_timeout();
			MOTOR_RESTS();
			rig_send("415#01");
			MOTOR_RESTS();
		}
	}
}

static void a_held_run_does_not_undo_a_local_soft_stop_or_outlast_a_trip(void **state)
{
	(void)state;
	run_by_poll(HELD);
	on_the_starter(POINT_STOP_MODE, 1);
	rig_poll_for(RUN, 8000);
	on_the_starter(POINT_SIM_KEY, SIM_KEY_STOP);
	MOTOR_RUNS();
	idle();
	rig_poll_for(RUN, 20000);
	MOTOR_RESTS();

	/* Started again at the starter, it is no longer the master's run. */
	run_by_poll(HELD);
	on_the_starter(POINT_STOP_MODE, 1);
	rig_poll_for(RUN, 8000);
	on_the_starter(POINT_SIM_KEY, SIM_KEY_STOP);
	on_the_starter(POINT_SIM_KEY, SIM_KEY_START);
	rig_poll_for(RUN, 20000);
	MOTOR_RUNS();
	idle();
	rig_poll_for(RUN, 20000);
	MOTOR_RESTS();

	run_by_poll(HELD);
	on_the_starter(POINT_SIM_TRIP, STARTER_CAUSE_EXTERNAL);
	rig_poll(0);
	idle();
	on_the_starter(POINT_SIM_KEY, SIM_KEY_RESET);
	only_a_fresh_run_starts();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_run_that_is_high_at_start_up_starts_nothing),
		RIG_TEST(every_loss_stops_and_no_reconnection_restarts),
		RIG_TEST(shutting_down_stops),
		RIG_TEST(a_low_seen_on_an_earlier_connection_or_before_idle_does_not_count),
		RIG_TEST(idle_stops_and_drops_the_relays),
		RIG_TEST(hold_and_none_leave_the_motor_running_and_stoppable),
		RIG_TEST(a_timeout_during_a_held_idle_still_stops),
		RIG_TEST(a_timeout_trip_needs_a_reset_and_then_a_fresh_run),
		RIG_TEST(neither_a_reset_nor_a_run_that_rises_with_it_restarts),
		RIG_TEST(a_run_that_rose_too_early_does_not_wait_for_ready),
		RIG_TEST(the_local_keys_work_beside_the_network),
		RIG_TEST(the_first_low_after_start_up_stops_a_motor_left_running),
		RIG_TEST(restart_on_held_run_restarts_after_idle_and_reconnection),
		RIG_TEST(but_not_a_motor_that_stopped_for_another_reason),
		RIG_TEST(an_explicit_run_is_fresh_and_makes_its_connection_the_controlling_one),
		RIG_TEST(an_explicit_run_that_cannot_start_is_refused_and_not_remembered),
		RIG_TEST(an_explicit_stop_stops_whoever_started),
		RIG_TEST(a_connection_that_only_monitors_stops_nothing),
		RIG_TEST(a_strobe_commands_nothing),
		RIG_TEST(io_owns_its_outputs_while_it_is_established),
		RIG_TEST(the_rules_hold_on_change_of_state_and_cyclic),
		RIG_TEST(a_held_run_does_not_undo_a_local_soft_stop_or_outlast_a_trip),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
