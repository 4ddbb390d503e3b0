/* The simulated starter behind the starter model. */
#include "sim/backend.h"
#include "starter/starter.h"

#include "rigs/sim_rig.h"

static void the_backend_serves_the_model(void **state)
{
	struct starter starter;
	int32_t value = 0;

	(void)state;
	starter_init(&starter, &(struct starter_policy){ 0 });
	set(MOTOR_FLA, 200);
	sim_backend_attach(&sim, &starter, now_us);
	assert_true(starter_peek(&starter, POINT_MOTOR_FLA, &value));
	assert_int_equal(value, 200);
	assert_int_equal(sim_backend_serve(&sim, &starter, 7123456), 8000000);

	starter_set_outputs(&starter, STARTER_RUN, STARTER_RUN,
	                    (struct starter_ask){ .now_us = 7123456 });
	assert_int_equal(sim_backend_serve(&sim, &starter, 7123456), 7140000);
	assert_true(starter_status(&starter, 7123456)->running);

	/* An hour's pause is no outage. */
	now_us = 3607012345;
	assert_int_equal(sim_backend_serve(&sim, &starter, now_us), 3607100000);
	assert_true(starter_status(&starter, now_us)->at_speed);
	assert_true(starter_peek(&starter, POINT_CURRENT, &value));
	assert_int_equal(value, 160);

	starter_set_outputs(&starter, STARTER_RUN, 0, (struct starter_ask){ .now_us = now_us });
	starter_write(&starter, POINT_FACTORY_RESET, 1, (struct starter_ask){ .now_us = now_us });
	sim_backend_serve(&sim, &starter, now_us);
	assert_false(starter_is_in_debt(&starter));
	assert_true(starter_peek(&starter, POINT_MOTOR_FLA, &value));
	assert_int_equal(value, 100);
}

static enum starter_result ask(struct starter *starter, bool write, uint16_t number, int32_t *value)
{
	struct starter_ask ask = { .number = number, .now_us = now_us };

	for (;; ask.resumed = true) {
		const enum starter_result result =
			write ? starter_write(starter, POINT_NUMBERED, *value, ask)
			      : starter_read(starter, POINT_NUMBERED, value, ask);

		if (ask.resumed)
			return result;
		sim_backend_serve(&sim, starter, now_us);
	}
}

static void numbered_parameters_go_by_the_requests_number(void **state)
{
	struct starter starter;
	int32_t value = -25;

	(void)state;
	starter_init(&starter, &(struct starter_policy){ 0 });
	sim_backend_attach(&sim, &starter, now_us);
	assert_int_equal(ask(&starter, true, 249, &value), STARTER_DONE);
	assert_int_equal(ask(&starter, false, 248, &value), STARTER_DONE);
	assert_int_equal(value, 0);
	assert_int_equal(ask(&starter, false, 249, &value), STARTER_DONE);
	assert_int_equal(value, -25);
	assert_int_equal(ask(&starter, false, 256, &value), STARTER_UNSUPPORTED);
	assert_int_equal(ask(&starter, true, 0, &value), STARTER_UNSUPPORTED);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(the_backend_serves_the_model),
		TEST(numbered_parameters_go_by_the_requests_number),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
