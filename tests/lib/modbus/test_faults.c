/* Outages, late replies, rejections and echoes on a Modbus line. */
#include "rigs/modbus_rig.h"

static struct modbus_rig *const rig = &modbus_rig;

static void a_unit_is_found_soon_after_an_outage_of_any_length(void **state)
{
	(void)state;
	for (unsigned outage_ms = 50; outage_ms < 40000; outage_ms += outage_ms / 8) {
		struct rig_device *mx = modbus_rig_begin("benshaw-mx", 1);

		modbus_rig_run(outage_ms % 2 * 500);
		mx->dead = true;
		starter_io_opened(&mx->starter, STARTER_RUN);
		modbus_rig_output(mx, 0);
		modbus_rig_run(outage_ms);
		mx->dead = false;
		modbus_rig_run(700);
		assert_false(modbus_rig_is_silent(mx));
		assert_false(starter_is_in_debt(&mx->starter));
	}
}

static void a_lost_line_is_silent_until_it_returns(void **state)
{
	struct rig_device *mx = modbus_rig_connect("benshaw-mx", 1);

	(void)state;
	modbus_rig_output(mx, STARTER_RUN);
	modbus_rig_step();
	modbus_line_lose(&rig->line, rig->now_us);
	assert_true(modbus_rig_is_silent(mx));
	modbus_rig_run(500);
	assert_false(modbus_rig_is_silent(mx));
	assert_int_equal(mx->starts, 0);
}

static uint32_t seed;

static uint32_t random_below(uint32_t limit)
{
	seed = seed * 1664525 + 1013904223;
	return (seed >> 8) % limit;
}

static void misbehave(struct rig_device *device, const struct rig_message *message)
{
	(void)message;
	device->delay_us = random_below(12) ? 0 : random_below(8 * RIG_TIMEOUT_US);
	device->mute = random_below(40) == 0;
	device->dead = random_below(40) == 0;
}

#define NO_BLOCKS                                                                        \
	"points = { running = { register = '40021'; bit = 1; };"                         \
	"tripped = { register = '40021'; bit = 4; }; thermal = { register = '40010'; };" \
	"voltage = { register = '40011'; }; slip = { register = '40012'; }; };"

static uint32_t losses;

static void lose_by_pattern(struct rig_device *device, const struct rig_message *message)
{
	(void)message;
	device->mute = losses & 1;
	losses >>= 1;
}

static void no_run_of_losses_stalls_a_map_without_blocks(void **state)
{
	(void)state;
	for (uint32_t pattern = 1; pattern < 256; pattern += 2) {
		struct rig_device *device = modbus_rig_connect(NO_BLOCKS, 1);

		losses = pattern;
		device->script = lose_by_pattern;
		while (losses)
			modbus_rig_step();
		HOLDING(device, MX_STATUS) = MX_RUNNING;
		modbus_rig_run(700);
		assert_true(modbus_rig_status(device)->running);
	}
}

/* With no blocks, every read has the same function and length: the worst case. */
static void a_late_reply_is_never_taken_for_another(void **state)
{
	static const enum starter_point points[] = { POINT_THERMAL, POINT_VOLTAGE, POINT_SLIP };
	struct rig_device *device = modbus_rig_connect(NO_BLOCKS, 1);
	unsigned answers = 0;

	(void)state;
	/* Each of these, taken for the status, would say that the motor runs. */
	HOLDING(device, 40010) = 10;
	HOLDING(device, 40011) = 14;
	HOLDING(device, 40012) = 18;
	modbus_rig_run(2000);
	device->script = misbehave;
	for (int i = 0; i < 5000; i++) {
		int32_t value;

		if (modbus_rig_read(device, POINT_SLIP, &value) == STARTER_DONE)
			answers++;
		modbus_rig_run(random_below(100));
		for (int32_t j = 0; j < 3; j++)
			if (starter_peek(&device->starter, points[j], &value))
				assert_int_equal(value, 10 + 4 * j);
		assert_false(modbus_rig_status(device)->running);
		rig->log_size = 0;
	}
	assert_true(answers > 100);
}

static bool run_is_asked;

static void misbehave_and_reboot(struct rig_device *device, const struct rig_message *message)
{
	misbehave(device, message);
	if (device->dead) {
		HOLDING(device, MX_CONTROL) = 0;
		HOLDING(device, MX_STATUS) = MX_READY;
	} else if (message->write && message->value & ~HOLDING(device, MX_CONTROL) & MX_RUN) {
		assert_true(run_is_asked);
		assert_true(starter_jobs_busy(&device->starter.jobs, SLOT_START));
	}
}

static void only_a_wanted_start_raises_the_run_bit(void **state)
{
	struct rig_device *mx = modbus_rig_connect("benshaw-mx", 1);
	unsigned levels = 0;

	(void)state;
	mx->script = misbehave_and_reboot;
	for (int i = 0; i < 20000; i++) {
		levels ^= random_below(4) ? STARTER_RESET : STARTER_RUN;
		run_is_asked = levels & STARTER_RUN;
		modbus_rig_output(mx, levels);
		modbus_rig_run(random_below(150));
		rig->log_size = 0;
	}
	assert_true(mx->starts > 100 && mx->resets > 100);
}

/* As after a reload: the new unit has the old one's doubts, and has never read the stop's word. */
static void a_first_stop_waits_for_one_probe_at_most(void **state)
{
	struct rig_device *device = modbus_rig_begin("eaton-s811", 1);
	struct modbus_doubts *doubts = &device->unit.doubts;

	(void)state;
	for (uint8_t i = 0; i < 20; i++)
		doubts->list[doubts->count++] =
			(struct modbus_doubt){ { 3 + i % 2, 2 }, modbus_rig.now_us };
	starter_halt(&device->starter, modbus_rig.now_us);
	assert_false(modbus_rig_step()->write);
	assert_true(modbus_rig_step()->write);
}

static void a_bad_register_costs_only_its_own_point(void **state)
{
	static const unsigned registers[] = { 40030, MX_CONTROL, 40026 };
	static const uint8_t exceptions[] = { 0, 2, 6 };

	(void)state;
	for (size_t i = 0; i < 9; i++) {
		struct rig_device *mx = modbus_rig_begin("benshaw-mx", 1);
		int32_t value;

		mx->bad_register = registers[i / 3];
		mx->exception = exceptions[i % 3];
		HOLDING(mx, MX_STATUS) = MX_FAULT;
		HOLDING(mx, 40027) = 77;
		HOLDING(mx, 40029) = 29;
		HOLDING(mx, 40031) = 31;
		modbus_rig_run(8000);
		assert_int_equal(modbus_rig_status(mx)->fault.code, 77);
		assert_int_equal(modbus_rig_peek(mx, POINT_CURRENT_L1), 290);
		assert_int_equal(modbus_rig_peek(mx, POINT_CURRENT_L3), 310);
		assert_int_equal(starter_peek(&mx->starter, POINT_CURRENT_L2, &value), i >= 3);
	}
}

static void a_measurement_that_is_no_longer_given_is_no_longer_shown(void **state)
{
	struct rig_device *mx = modbus_rig_connect("benshaw-mx", 1);
	int32_t value;

	(void)state;
	modbus_rig_run(2000);
	assert_true(starter_peek(&mx->starter, POINT_CURRENT, &value));
	mx->bad_register = MX_STATUS + 7; /* 40028 */
	mx->exception = 2;
	modbus_rig_run(3000);
	assert_false(starter_peek(&mx->starter, POINT_CURRENT, &value));
	assert_true(starter_peek(&mx->starter, POINT_CURRENT_L1, &value));
}

static void a_rejected_status_is_silence(void **state)
{
	struct rig_device *mx = modbus_rig_connect("benshaw-mx", 1);

	(void)state;
	mx->bad_register = MX_STATUS;
	mx->exception = 2;
	modbus_rig_run(200);
	assert_true(modbus_rig_is_silent(mx));
	assert_int_equal(mx->unit.trouble, MODBUS_TROUBLE_STATUS_REJECTED);
	mx->bad_register = 0;
	modbus_rig_run(500);
	assert_false(modbus_rig_is_silent(mx));
}

static void an_unexpected_echo_is_named(void **state)
{
	struct rig_device *mx = modbus_rig_begin("benshaw-mx", 1);

	(void)state;
	rig->adapter_echoes = true;
	modbus_rig_run(1000);
	assert_true(modbus_rig_is_silent(mx));
	assert_int_equal(mx->unit.trouble, MODBUS_TROUBLE_ECHO);
	rig->line.client.wire.echo = true;
	modbus_rig_run(1000);
	assert_int_equal(modbus_rig_write(mx, POINT_MOTOR_FLA, 100), STARTER_DONE);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_unit_is_found_soon_after_an_outage_of_any_length),
		cmocka_unit_test(a_lost_line_is_silent_until_it_returns),
		cmocka_unit_test(no_run_of_losses_stalls_a_map_without_blocks),
		cmocka_unit_test(a_late_reply_is_never_taken_for_another),
		cmocka_unit_test(only_a_wanted_start_raises_the_run_bit),
		cmocka_unit_test(a_first_stop_waits_for_one_probe_at_most),
		cmocka_unit_test(a_bad_register_costs_only_its_own_point),
		cmocka_unit_test(a_measurement_that_is_no_longer_given_is_no_longer_shown),
		cmocka_unit_test(a_rejected_status_is_silence),
		cmocka_unit_test(an_unexpected_echo_is_named),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
