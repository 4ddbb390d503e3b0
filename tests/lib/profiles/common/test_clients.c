/*
 * Rules 1 to 3 of devicenetd(8) with several explicit clients. The node has MAC ID 2. Client 0 asks
 * on 700 and is answered on 702, and client 7 on 707 and 6C2.
 */
#include "rigs/rig.h"

#include <stdio.h>

/* The Micro II's Control Supervisor, attribute 3. */
#define RUN(level) "02102901030" #level

static void start(const char *profile)
{
	char keys[RIG_TEXT];

	snprintf(keys, sizeof(keys),
	         "mac_id = 2; profile = \"%s\"; ucmm = true; backend = { type = \"sim\"; };",
	         profile);
	rig_start_node(keys);
	rig_go_on_line();
	EXCHANGE("780#024B0034", "742#00CB00040A00");
	EXCHANGE("787#024B0034", "742#07CB00030B00");
}

static bool runs(void)
{
	const struct starter_status *status = &rig.node->starter.shown;

	return status->running && !status->stopping;
}

static void client_0_starts(void)
{
	start("benshaw-micro2");
	EXCHANGE("700#" RUN(1), "702#0090");
	assert_true(runs());
}

static void client_0_opens_poll(void)
{
	EXCHANGE("700#024B03010200", "702#00CB00");
	EXCHANGE("700#0210050209E803", "702#0090E803");
}

static void losing_a_client_that_only_looks_stops_nothing(void **state)
{
	(void)state;
	client_0_starts();
	EXCHANGE("707#020E290103", "6C2#078E01");
	EXCHANGE("787#024C0B00", "742#07CC");
	assert_true(runs());
	EXCHANGE("780#024C0A00", "742#00CC");
	assert_false(runs());
}

static void a_busy_client_does_not_hide_the_loss_of_the_controlling_one(void **state)
{
	(void)state;
	client_0_starts();
	rig_wait_ms(9999);
	EXCHANGE("707#020E290103", "6C2#078E01");
	EXCHANGE("707#02050500", "6C2#0785");
	assert_true(runs());
	rig_wait_ms(1);
	assert_false(runs());
}

static void a_client_that_repeats_run_does_not_take_over_from_the_first(void **state)
{
	(void)state;
	client_0_starts();
	EXCHANGE("707#" RUN(1), "6C2#0790");
	EXCHANGE("780#024C0A00", "742#00CC");
	assert_false(runs());
	EXCHANGE("707#" RUN(1), "6C2#0790");
	assert_false(runs());
}

static void a_client_that_repeats_run_is_controlling_too(void **state)
{
	(void)state;
	client_0_starts();
	EXCHANGE("707#" RUN(1), "6C2#0790");
	EXCHANGE("787#024C0B00", "742#07CC");
	assert_false(runs());
}

static void a_stop_by_any_client_ends_the_control_of_all(void **state)
{
	(void)state;
	client_0_starts();
	EXCHANGE("707#" RUN(0), "6C2#0790");
	assert_false(runs());
	rig_wait_ms(5000);
	EXCHANGE("707#" RUN(1), "6C2#0790");
	EXCHANGE("780#024C0A00", "742#00CC");
	assert_true(runs());
}

static void one_clients_stop_does_not_make_anothers_held_run_fresh(void **state)
{
	(void)state;
	client_0_starts();
	EXCHANGE("707#" RUN(0), "6C2#0790");
	rig_wait_ms(5000);
	EXCHANGE("700#" RUN(1), "702#009410FF");
	EXCHANGE("780#024B0034", "742#00CB00040A00");
	EXCHANGE("700#" RUN(1), "702#009410FF");
	assert_false(runs());
	EXCHANGE("700#" RUN(0), "702#0090");
	EXCHANGE("700#" RUN(1), "702#0090");
	assert_true(runs());
}

static void a_client_controls_until_the_io_first_speaks(void **state)
{
	(void)state;
	for (int speaks = 0; speaks < 2; speaks++) {
		start("benshaw-micro2");
		EXCHANGE("707#" RUN(1), "6C2#0790");
		client_0_opens_poll();
		if (speaks)
			rig_poll(1);
		EXCHANGE("787#024C0B00", "742#07CC");
		assert_int_equal(runs(), speaks);
	}
}

/* Force Fault is attribute 17 of ODVA's Control Supervisor. */
static void only_the_master_can_trip_a_motor_that_its_io_runs(void **state)
{
	(void)state;
	start("odva-starter");
	client_0_opens_poll();
	EXCHANGE("707#021029011101", "6C2#07940CFF");
	assert_false(rig.node->starter.shown.tripped);
	EXCHANGE("700#021029011101", "702#0090");
	assert_true(rig.node->starter.shown.tripped);
}

static void a_client_that_opens_again_has_lost_control(void **state)
{
	(void)state;
	client_0_starts();
	EXCHANGE("780#024B0034", "742#00CB00040A00");
	assert_false(runs());
}

static void a_second_client_cannot_command_a_motor_that_io_owns(void **state)
{
	(void)state;
	start("benshaw-micro2");
	client_0_opens_poll();
	rig_poll(0);
	EXCHANGE("707#" RUN(1), "6C2#07940CFF");
	assert_false(runs());
	rig_poll(1);
	EXCHANGE("707#" RUN(0), "6C2#07940CFF");
	EXCHANGE("707#02052901", "6C2#07940CFF");
	EXCHANGE("787#024C0B00", "742#07CC");
	EXCHANGE("780#024C0A00", "742#00CC");
	assert_true(runs());
	rig_wait_ms(4000);
	assert_false(runs());
}

/* Freeze, Sync and Clear, of devicenet-aucom(7). */
static void a_second_client_cannot_hold_back_the_masters_io(void **state)
{
	(void)state;
	start("aucom");
	client_0_opens_poll();
	EXCHANGE("707#0210C5010301", "6C2#07940CFF");
	EXCHANGE("707#0210C5010401", "6C2#07940CFF");
	EXCHANGE("707#0210C5010501", "6C2#07940CFF");
	EXCHANGE("700#0210C5010401", "702#0090");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(losing_a_client_that_only_looks_stops_nothing),
		RIG_TEST(a_busy_client_does_not_hide_the_loss_of_the_controlling_one),
		RIG_TEST(a_client_that_repeats_run_does_not_take_over_from_the_first),
		RIG_TEST(a_client_that_repeats_run_is_controlling_too),
		RIG_TEST(a_stop_by_any_client_ends_the_control_of_all),
		RIG_TEST(one_clients_stop_does_not_make_anothers_held_run_fresh),
		RIG_TEST(a_client_controls_until_the_io_first_speaks),
		RIG_TEST(only_the_master_can_trip_a_motor_that_its_io_runs),
		RIG_TEST(a_client_that_opens_again_has_lost_control),
		RIG_TEST(a_second_client_cannot_command_a_motor_that_io_owns),
		RIG_TEST(a_second_client_cannot_hold_back_the_masters_io),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
