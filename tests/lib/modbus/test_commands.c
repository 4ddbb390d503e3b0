/* What reaches a starter's registers. The numbers are typed from the vendors' manuals. */
#include "rigs/modbus_rig.h"

#define MAP(entries)                                             \
	"points = { running = { register = '40021'; bit = 1; };" \
	"tripped = { register = '40021'; bit = 4; };" entries "};"
#define MX_WITH_RELAY                                             \
	MAP("start = { register = '40020'; bit = 0; };"           \
	    "stop = { register = '40020'; bit = 0; value = 0; };" \
	    "fault_reset = { register = '40020'; bit = 1; };"     \
	    "relay_1 = { register = '40020'; bit = 15; };")
#define MX_REMOTE 0x0008

static const char *writes_for(struct rig_device *device, unsigned levels)
{
	modbus_rig_output(device, levels);
	modbus_rig_run(200);
	return modbus_rig_writes();
}

/* For a device that never shows a start: its stop is repeated for as long as it still might. */
static void outwait_the_start(void)
{
	modbus_rig_run(2000);
	modbus_rig.log_size = 0;
}

static void reboot(struct rig_device *device)
{
	HOLDING(device, MX_CONTROL) = 0;
	HOLDING(device, MX_STATUS) = MX_READY;
}

static void commands_keep_the_bits_that_are_not_ours(void **state)
{
	struct rig_device *mx = modbus_rig_connect("benshaw-mx", 1);

	(void)state;
	HOLDING(mx, MX_CONTROL) = 0x8000 | MX_REMOTE;
	assert_string_equal(writes_for(mx, STARTER_RUN), "6:19=8009");
	assert_true(modbus_rig_status(mx)->running);
	assert_string_equal(writes_for(mx, 0), "6:19=8008");
	assert_false(modbus_rig_status(mx)->running);
	assert_string_equal(writes_for(mx, STARTER_RESET), "6:19=800A 6:19=8008");
	assert_false(starter_is_in_debt(&mx->starter));
}

static void keep_the_run_coil(struct rig_device *device, const struct rig_message *message)
{
	if (!message->write)
		device->coils[0] = 1;
}

/* A starter that runs by a level would start again with the next turn of its key. */
static void a_run_bit_that_outlasts_its_stop_is_found(void **state)
{
	struct rig_device *device =
		modbus_rig_connect(MAP("start = { register = 'coil 0'; }; stop = { register = "
	                               "'coil 0'; value = 0; };"),
	                           1);

	(void)state;
	writes_for(device, STARTER_RUN);
	HOLDING(device, MX_STATUS) = MX_RUNNING;
	modbus_rig_run(200);
	HOLDING(device, MX_STATUS) = 0;
	device->script = keep_the_run_coil;
	modbus_rig_run(3000);
	assert_int_equal(starter_trouble(&device->starter), STARTER_TROUBLE_STOP);
	device->script = NULL;
	modbus_rig_run(1000);
	assert_int_equal(device->coils[0], 0);
	assert_false(starter_is_in_debt(&device->starter));
}

static void the_emergency_overload_reset_is_never_written_high(void **state)
{
	struct rig_device *mx = modbus_rig_connect("benshaw-mx", 1);

	(void)state;
	HOLDING(mx, MX_CONTROL) = 0x0004;
	assert_string_equal(writes_for(mx, STARTER_RUN), "6:19=1");
}

static void a_start_lowers_a_run_bit_that_a_local_stop_left_high(void **state)
{
	struct rig_device *mx = modbus_rig_connect("benshaw-mx", 1);

	(void)state;
	HOLDING(mx, MX_CONTROL) = MX_RUN;
	assert_string_equal(writes_for(mx, STARTER_RUN), "6:19=0 6:19=1");
	assert_true(modbus_rig_status(mx)->running);
}

static void a_start_does_not_jolt_a_running_motor(void **state)
{
	struct rig_device *mx = modbus_rig_connect("benshaw-mx", 1);

	(void)state;
	HOLDING(mx, MX_CONTROL) = MX_RUN;
	HOLDING(mx, MX_STATUS) = MX_RUNNING;
	modbus_rig_run(100);
	assert_string_equal(writes_for(mx, STARTER_RUN), "");
}

static void lose_write_replies(struct rig_device *device, const struct rig_message *message)
{
	device->mute = message->write;
}

static void a_start_whose_reply_is_lost_is_not_repeated(void **state)
{
	struct rig_device *mx = modbus_rig_connect("benshaw-mx", 1);

	(void)state;
	mx->script = lose_write_replies;
	assert_int_equal(mx->starter.notices, 0);
	modbus_rig_output(mx, STARTER_RUN);
	modbus_rig_run(1000);
	assert_string_equal(modbus_rig_writes(), "6:19=1");
	assert_int_equal(mx->starter.notices, 0);
}

static void a_stop_cancels_a_start_between_its_read_and_its_write(void **state)
{
	struct rig_device *mx = modbus_rig_connect("benshaw-mx", 1);

	(void)state;
	modbus_rig_output(mx, STARTER_RUN);
	assert_int_equal(modbus_rig_step()->count, 1);
	assert_string_equal(writes_for(mx, 0), "6:19=0");
}

static void reboot_at_a_write(struct rig_device *device, const struct rig_message *message)
{
	device->dead = message->write;
	if (message->write)
		reboot(device);
}

static void a_relay_write_does_not_restart_a_starter_that_rebooted(void **state)
{
	struct rig_device *mx = modbus_rig_connect(MX_WITH_RELAY, 1);

	(void)state;
	writes_for(mx, STARTER_RUN);
	mx->script = reboot_at_a_write;
	starter_set_outputs(&mx->starter, STARTER_RELAY_1, STARTER_RELAY_1,
	                    (struct starter_ask){ .now_us = modbus_rig.now_us });
	modbus_rig_run(80);
	mx->script = NULL;
	mx->dead = false;
	modbus_rig_run(1000);
	assert_string_equal(modbus_rig_writes(), "6:19=8001 6:19=0 6:19=8000");
	assert_int_equal(mx->starts, 1);
}

/* Has the first of two running starters read its control word for a relay's sake. */
static struct rig_device *interrupt_a_relay_write(void)
{
	struct rig_device *mx = modbus_rig_connect(MX_WITH_RELAY, 2);

	writes_for(&mx[0], STARTER_RUN);
	writes_for(&mx[1], STARTER_RUN);
	starter_set_outputs(&mx->starter, STARTER_RELAY_1, STARTER_RELAY_1,
	                    (struct starter_ask){ .now_us = modbus_rig.now_us });
	assert_int_equal(modbus_rig_step()->address, 19);
	reboot(mx);
	return mx;
}

static void a_word_is_read_again_after_a_stop_or_a_pause(void **state)
{
	struct rig_device *mx = interrupt_a_relay_write();

	(void)state;
	modbus_rig_output(&mx[1], 0);
	modbus_rig_run(500);
	/* The second stop takes back the run of the starter that has rebooted. */
	assert_string_equal(modbus_rig_writes(), "6:19=0 6:19=0 6:19=8000");

	interrupt_a_relay_write();
	modbus_rig.now_us += 500000;
	modbus_rig_run(500);
	assert_string_equal(modbus_rig_writes(), "6:19=0 6:19=8000");
}

static void a_reset_lowers_the_run_bit_of_a_tripped_starter(void **state)
{
	struct rig_device *mx = modbus_rig_connect("benshaw-mx", 1);

	(void)state;
	HOLDING(mx, MX_CONTROL) = MX_RUN | MX_RESET;
	HOLDING(mx, MX_STATUS) = MX_FAULT;
	modbus_rig_run(100);
	assert_string_equal(writes_for(mx, STARTER_RESET), "6:19=0 6:19=2 6:19=0");
	assert_false(modbus_rig_status(mx)->tripped);
}

static void a_reset_bit_is_lowered_after_an_outage(void **state)
{
	struct rig_device *device =
		modbus_rig_connect(MAP("fault_reset = { register = 'coil 6'; };"), 1);

	(void)state;
	modbus_rig_output(device, STARTER_RESET);
	while (!device->coils[6])
		modbus_rig_step();
	device->dead = true;
	modbus_rig_run(3000);
	device->dead = false;
	modbus_rig_run(1000);
	assert_string_equal(modbus_rig_writes(), "5:6=1 5:6=0");
}

static void a_stop_reaches_a_starter_that_cannot_be_heard(void **state)
{
	struct rig_device *mx = modbus_rig_connect("benshaw-mx", 1);

	(void)state;
	HOLDING(mx, MX_CONTROL) = MX_REMOTE;
	writes_for(mx, STARTER_RUN);
	mx->mute = true;
	modbus_rig_run(500);
	assert_int_equal(HOLDING(mx, MX_CONTROL), MX_REMOTE);
	assert_true(starter_is_in_debt(&mx->starter));
}

static void a_stop_goes_out_even_if_its_word_cannot_be_read(void **state)
{
	struct rig_device *mx = modbus_rig_begin("benshaw-mx", 1);

	(void)state;
	mx->bad_register = MX_CONTROL;
	mx->exception = 2;
	starter_io_opened(&mx->starter, STARTER_RUN);
	assert_string_equal(writes_for(mx, 0), "6:19=0");
}

static void commands_of_other_forms(void **state)
{
	static const struct {
		const char *map, *start, *stop, *reset;
	} forms[] = {
		/* AuCom's legacy and standard maps. */
		{ MAP("start = { register = '40002'; value = 1; };"
		      "stop = { register = '40002'; value = 2; };"
		      "fault_reset = { register = '40002'; value = 3; };"),
		  "6:1=1", "6:1=2", "6:1=3" },
		{ MAP("start = { register = '40001'; value = 0x8001; function = 16; };"
		      "stop = { register = '40001'; value = 0x8000; };"),
		  "16:0=8001", "6:0=8000", "" },
		/* A stop coil that wins over the start coil. */
		{ MAP("start = { register = 'coil 2'; function = 15; };"
		      "stop = { register = 'coil 1'; value = 1; };"
		      "fault_reset = { register = 'coil 6'; };"),
		  "5:1=0 15:2=1", "5:1=1 15:2=0", "5:6=1 5:6=0" },
		/* A stop that is active low, in the word of the start, and a constant bit. */
		{ MAP("start = { register = '40033'; bit = 0; set_mask = 0x4000; };"
		      "stop = { register = '40033'; bit = 1; value = 0; };"),
		  "6:32=2 6:32=4003", "6:32=4000", "" },
	};

	(void)state;
	for (size_t i = 0; i < sizeof(forms) / sizeof(forms[0]); i++) {
		struct rig_device *device = modbus_rig_connect(forms[i].map, 1);

		assert_string_equal(writes_for(device, STARTER_RUN), forms[i].start);
		assert_string_equal(writes_for(device, 0), forms[i].stop);
		outwait_the_start();
		assert_string_equal(writes_for(device, STARTER_RESET), forms[i].reset);
	}
}

#define WITH_MOTIONS(entries)                                     \
	MAP("start = { register = '40020'; bit = 0; };"           \
	    "stop = { register = '40020'; bit = 0; value = 0; };" \
	    "jog_forward = { register = '40020'; bit = 6; };"     \
	    "heat = { register = 'coil 4'; };"                    \
	    "relay_1 = { register = '40020'; bit = 15; };" entries)

static struct rig_device *connect_with(const char *map, unsigned outputs)
{
	struct rig_device *device = modbus_rig_connect(map, 1);

	starter_io_opened(&device->starter, outputs);
	writes_for(device, 0);
	return device;
}

static void a_motion_is_a_level_and_any_stop_lowers_them_all(void **state)
{
	struct rig_device *device =
		connect_with(WITH_MOTIONS("quick_stop = { register = '40030'; value = 4; };"),
	                     STARTER_RUN | STARTER_JOG_FORWARD | STARTER_QUICK | STARTER_RELAY_1);

	(void)state;
	device->coils[4] = 1;
	assert_string_equal(writes_for(device, STARTER_JOG_FORWARD), "5:4=0 6:19=40");
	/* The status has not shown the jog yet. */
	assert_string_equal(writes_for(device, STARTER_JOG_FORWARD | STARTER_RELAY_1), "6:19=8040");
	device->coils[4] = 1;
	assert_string_equal(writes_for(device, STARTER_RELAY_1), "6:19=8000 5:4=0");

	assert_string_equal(writes_for(device, STARTER_RUN | STARTER_RELAY_1), "6:19=8001");
	device->coils[4] = 1;
	assert_string_equal(writes_for(device, STARTER_QUICK | STARTER_RELAY_1),
	                    "6:29=4 6:19=8000 5:4=0");
}

static void a_quick_stop_bit_lasts_until_the_next_start(void **state)
{
	struct rig_device *device = connect_with(
		WITH_MOTIONS("quick_stop = { register = '40020'; bit = 9; value = 1; };"),
		STARTER_RUN | STARTER_QUICK);

	(void)state;
	writes_for(device, STARTER_RUN);
	modbus_rig_output(device, STARTER_QUICK);
	assert_true(modbus_rig_step()->write);
	assert_string_equal(writes_for(device, 0), "6:19=200");
	assert_string_equal(writes_for(device, STARTER_RUN), "6:19=0 6:19=1");
}

static void a_word_that_says_stop_is_not_written_to_a_motor_started_by_key(void **state)
{
	struct rig_device *mx =
		connect_with(MX_WITH_RELAY, STARTER_RUN | STARTER_RESET | STARTER_RELAY_1);

	(void)state;
	HOLDING(mx, MX_STATUS) = MX_RUNNING;
	modbus_rig_run(100);
	assert_string_equal(writes_for(mx, STARTER_RESET | STARTER_RELAY_1), "");
	HOLDING(mx, MX_STATUS) = MX_READY;
	modbus_rig_run(500);
	assert_string_equal(modbus_rig_writes(), "6:19=8000");
}

static void a_run_bit_that_was_left_high_is_not_written_back(void **state)
{
	struct rig_device *mx = connect_with(MX_WITH_RELAY, STARTER_RUN | STARTER_RELAY_1);

	(void)state;
	HOLDING(mx, MX_CONTROL) = MX_RUN;
	modbus_rig_run(100);
	assert_string_equal(writes_for(mx, STARTER_RELAY_1), "6:19=8000");
}

static void going_remote_finds_no_motion_high(void **state)
{
	struct rig_device *mx =
		connect_with(WITH_MOTIONS("remote = { register = '40020'; bit = 3; };"
	                                  "local = { register = '40020'; bit = 3; value = 0; };"),
	                     STARTER_REMOTE);

	(void)state;
	mx->coils[4] = 1;
	assert_string_equal(writes_for(mx, STARTER_REMOTE), "5:4=0 6:19=8");
	assert_int_equal(modbus_rig_write(mx, POINT_LOCAL, 1), STARTER_DONE);
	assert_string_equal(modbus_rig_writes(), "6:19=0");
}

static void an_mx_has_a_bit_for_its_second_ramp(void **state)
{
	struct rig_device *mx = connect_with("benshaw-mx", STARTER_RUN | STARTER_SET_2);

	(void)state;
	assert_string_equal(writes_for(mx, STARTER_RUN | STARTER_SET_2), "6:19=21");
	assert_string_equal(writes_for(mx, 0), "6:19=20");
	assert_string_equal(writes_for(mx, STARTER_RUN), "6:19=1");
}

static void an_aucom_has_a_value_for_each_command(void **state)
{
	struct rig_device *aucom =
		connect_with("aucom-legacy", STARTER_RUN | STARTER_SET_1 | STARTER_SET_2 |
	                                             STARTER_QUICK | STARTER_RESET);

	(void)state;
	HOLDING(aucom, 40003) = 0x51; /* ready, and the phase sequence is known */
	modbus_rig_run(100);
	assert_string_equal(writes_for(aucom, STARTER_RUN), "6:1=1");
	assert_string_equal(writes_for(aucom, 0), "6:1=2");
	outwait_the_start();
	assert_string_equal(writes_for(aucom, STARTER_RESET), "6:1=3");
	assert_string_equal(writes_for(aucom, STARTER_RUN | STARTER_SET_1), "6:1=6");
	assert_string_equal(writes_for(aucom, STARTER_QUICK), "6:1=4");
	assert_string_equal(writes_for(aucom, STARTER_RUN | STARTER_SET_2), "6:1=7");
	HOLDING(aucom, 40003) = 0x53; /* running */

	/* Nothing unasked is read beyond 40008. */
	modbus_rig_run(5000);
	for (size_t i = 0; i < modbus_rig.log_size; i++)
		assert_in_range(40000 + modbus_rig.log[i].address + modbus_rig.log[i].count, 40003,
		                40008);
	modbus_rig.number = 5;
	assert_int_equal(modbus_rig_write(aucom, POINT_NUMBERED, 600), STARTER_DONE);
	assert_int_equal(HOLDING(aucom, 40013), 600);
}

static void a_numbered_parameter_has_its_own_register(void **state)
{
	struct rig_device *device = modbus_rig_connect(
		MAP("numbered = { register = '40101'; numbers = [1, 9]; stride = 4; type = 's32';"
	            "word_order = 'high-first'; };") "protected = ['40106'];",
		1);
	int32_t value = 0;

	(void)state;
	modbus_rig.number = 2;
	assert_int_equal(modbus_rig_write(device, POINT_NUMBERED, 1), STARTER_READ_ONLY);
	assert_int_equal(HOLDING(device, 40106), 0);
	modbus_rig.number = 3;
	assert_int_equal(modbus_rig_write(device, POINT_NUMBERED, -25), STARTER_DONE);
	assert_int_equal(HOLDING(device, 40109), 0xFFFF);
	assert_int_equal(HOLDING(device, 40110), 0xFFE7);
	HOLDING(device, 40134) = 600;
	modbus_rig.number = 9;
	assert_int_equal(modbus_rig_read(device, POINT_NUMBERED, &value), STARTER_DONE);
	assert_int_equal(value, 600);
	modbus_rig.number = 10;
	assert_int_equal(modbus_rig_read(device, POINT_NUMBERED, &value), STARTER_UNSUPPORTED);
	modbus_rig.number = 0;
	assert_int_equal(modbus_rig_write(device, POINT_NUMBERED, 1), STARTER_UNSUPPORTED);
}

static void keep_fifty_amperes(struct rig_device *device, const struct rig_message *message)
{
	(void)message;
	HOLDING(device, 40101) = 50;
}

static void parameters_are_rounded_checked_and_read_back(void **state)
{
	static const enum starter_result results[] = {
		STARTER_NO_ANSWER, STARTER_REFUSED, STARTER_UNSUPPORTED, STARTER_BAD_VALUE,
		STARTER_REFUSED,   STARTER_REFUSED, STARTER_REFUSED,
	};
	struct rig_device *mx = modbus_rig_connect("benshaw-mx", 1);
	int32_t value = 0;

	(void)state;
	assert_int_equal(modbus_rig_write(mx, POINT_MOTOR_FLA, 64010), STARTER_BAD_VALUE);
	assert_int_equal(modbus_rig_write(mx, POINT_MOTOR_FLA, 155), STARTER_DONE);
	assert_string_equal(modbus_rig_writes(), "6:100=10");
	assert_true(starter_peek(&mx->starter, POINT_MOTOR_FLA, &value));
	assert_int_equal(value, 160);

	mx->script = keep_fifty_amperes;
	assert_int_equal(modbus_rig_write(mx, POINT_MOTOR_FLA, 900), STARTER_BAD_VALUE);
	assert_true(starter_peek(&mx->starter, POINT_MOTOR_FLA, &value));
	assert_int_equal(value, 500);

	mx->bad_register = 40102;
	for (uint8_t exception = 6; exception != UINT8_MAX; exception--) {
		mx->exception = exception;
		assert_int_equal(modbus_rig_write(mx, POINT_SERVICE_FACTOR, 115),
		                 results[exception]);
	}
}

static void off_is_held_in_an_enable_register(void **state)
{
	struct rig_device *device = modbus_rig_connect(
		MAP("kick_time = { register = '40131'; scale = 0.1; min = 0.1; enable = '40129'; };"
	            "motor_fla = { register = '40201'; type = 'u32'; word_order = 'low-first';"
	            "scale = 0.001; };"),
		1);
	int32_t value = 0;

	(void)state;
	assert_int_equal(modbus_rig_write(device, POINT_KICK_TIME, 250), STARTER_DONE);
	assert_int_equal(modbus_rig_write(device, POINT_KICK_TIME, 0), STARTER_DONE);
	assert_string_equal(modbus_rig_writes(), "6:130=19 6:128=1 6:128=0");
	assert_int_equal(modbus_rig_read(device, POINT_KICK_TIME, &value), STARTER_DONE);
	assert_int_equal(value, 0);
	HOLDING(device, 40129) = 1;
	modbus_rig_run(2000);
	assert_true(starter_peek(&device->starter, POINT_KICK_TIME, &value));
	assert_int_equal(value, 250);

	/* 100 A is 100000 mA, or 0x000186A0. */
	assert_int_equal(modbus_rig_write(device, POINT_MOTOR_FLA, 1000), STARTER_DONE);
	assert_string_equal(modbus_rig_writes(), "16:200=86A0");
	assert_int_equal(HOLDING(device, 40202), 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(commands_keep_the_bits_that_are_not_ours),
		cmocka_unit_test(a_run_bit_that_outlasts_its_stop_is_found),
		cmocka_unit_test(the_emergency_overload_reset_is_never_written_high),
		cmocka_unit_test(a_start_lowers_a_run_bit_that_a_local_stop_left_high),
		cmocka_unit_test(a_start_does_not_jolt_a_running_motor),
		cmocka_unit_test(a_start_whose_reply_is_lost_is_not_repeated),
		cmocka_unit_test(a_stop_cancels_a_start_between_its_read_and_its_write),
		cmocka_unit_test(a_relay_write_does_not_restart_a_starter_that_rebooted),
		cmocka_unit_test(a_word_is_read_again_after_a_stop_or_a_pause),
		cmocka_unit_test(a_reset_lowers_the_run_bit_of_a_tripped_starter),
		cmocka_unit_test(a_reset_bit_is_lowered_after_an_outage),
		cmocka_unit_test(a_stop_reaches_a_starter_that_cannot_be_heard),
		cmocka_unit_test(a_stop_goes_out_even_if_its_word_cannot_be_read),
		cmocka_unit_test(commands_of_other_forms),
		cmocka_unit_test(a_motion_is_a_level_and_any_stop_lowers_them_all),
		cmocka_unit_test(a_quick_stop_bit_lasts_until_the_next_start),
		cmocka_unit_test(a_word_that_says_stop_is_not_written_to_a_motor_started_by_key),
		cmocka_unit_test(a_run_bit_that_was_left_high_is_not_written_back),
		cmocka_unit_test(going_remote_finds_no_motion_high),
		cmocka_unit_test(an_mx_has_a_bit_for_its_second_ramp),
		cmocka_unit_test(an_aucom_has_a_value_for_each_command),
		cmocka_unit_test(a_numbered_parameter_has_its_own_register),
		cmocka_unit_test(parameters_are_rounded_checked_and_read_back),
		cmocka_unit_test(off_is_held_in_an_enable_register),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
