/* The Simulator object's handles on a starter's keypad and terminals. */
#include "rigs/rig.h"

#define SIMULATOR 0xC7

static void inputs_and_the_changed_parameter_reach_the_starter(void **state)
{
	(void)state;
	rig_start_micro2("");
	rig_set(SIMULATOR, 1, 11, 2, 0x0109);
	rig_set(SIMULATOR, 1, 12, 2, 24);
	assert_int_equal(sim_read(&rig.node->sim, POINT_DIGITAL_INPUTS), 0x0109);
	assert_int_equal(sim_read(&rig.node->sim, POINT_CHANGED_PARAMETER), 24);
	assert_int_equal(rig_get(SIMULATOR, 1, 11), 0x0109);
}

static void a_run_given_in_local_is_not_kept_for_remote(void **state)
{
	(void)state;
	rig_start_micro2("");
	rig_open_poll(0);
	rig_set(SIMULATOR, 1, 13, 1, 1);
	assert_int_equal(rig_get(SIMULATOR, 1, 13), 1);
	rig_poll(0);
	rig_poll_for(1, 200);
	rig_set(SIMULATOR, 1, 13, 1, 0);
	assert_int_equal(rig_get(SIMULATOR, 1, 13), 0);
	rig_poll_for(1, 2000);
	assert_int_equal(sim_read(&rig.node->sim, POINT_STARTS), 0);
	rig_poll(0);
	rig_poll_for(1, 200);
	assert_int_equal(sim_read(&rig.node->sim, POINT_STARTS), 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(inputs_and_the_changed_parameter_reach_the_starter),
		RIG_TEST(a_run_given_in_local_is_not_kept_for_remote),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
