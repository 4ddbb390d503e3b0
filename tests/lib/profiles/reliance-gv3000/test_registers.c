/* The GV3000's registers, and their transfer to the drive. Sections are those of its manual. */
#include "rigs/gv3000_rig.h"

#define ERROR_FLAG 0x0100
#define SAVE "10 B9 01 20 00 40"
#define DRIVE(point) sim_read(&rig.node->sim, POINT_##point)

/* A drive that answers only when told to, and that holds the defaults. */
static void begin_slow(const char *keys)
{
	gv3000_begin(keys);
	io_rig_starter((struct starter_status){ .ready = true });
	for (enum starter_point point = POINT_DRIVE_ACCEL_TIME; point <= POINT_JOG_FREQUENCY;
	     point++)
		starter_report(&rig.node->starter, point, starter_points[point].initial,
		               rig.now_us);
}

static void the_defaults_are_those_of_appendix_c(void **state)
{
	static const uint16_t defaults[] = { 0,    0, 0, 0, 0, 200, 200, 50, 600, 100,  0,
		                             1000, 0, 0, 0, 0, 0,   50,  0,  0,   1800, 0,
		                             0,    0, 0, 0, 0, 0,   0,   0,  0,   1 };

	(void)state;
	gv3000_begin(SIMULATED);
	for (unsigned number = 32; number < 64; number++)
		assert_int_equal(REGISTER(number), defaults[number - 32]);
	PRELOAD(37, 10);
	ASK("05 01 01", "85");
	rig_go_on_line();
	EXCHANGE("416#004B03010100", "413#00CB00");
	ASK("0E B9 01 25", "8E C8 00");

	gv3000_begin(SIMULATED CONFIG_POLL);
	assert_int_equal(REGISTER(63), 4);   /* table 4.1 */
	rig.node->binding.bit_rate = 500000; /* as auto-baud does */
	assert_int_equal(REGISTER(63), 6);
}

static void figure_8_is_parameter_31(void **state)
{
	(void)state;
	gv3000_begin(SIMULATED);
	ASK("0E 0F 1F 07", "8E 0A 41 63 63 65 6C 20 54 69 6D 65"); /* Accel Time */
	ASK("0E 0F 1F 01", "8E C8 00");
	ASK("0E 0F 1F 0A", "8E 01 00");
	ASK("0E 0F 1F 0B", "8E 0F 27");
	ASK("0E 0F 1F 0C", "8E C8 00");
	ASK("0E 0F 1F 15", "8E 01");
	ASK("10 0F 1F 01 10 27", "94 09 FF");
}

static void the_lower_registers_are_read_only_and_unknown_ones_zero(void **state)
{
	(void)state;
	gv3000_begin(SIMULATED);
	for (unsigned number = 0; number < 32; number++) {
		assert_string_equal(rig_ask("10 B9 01 %02X 00 00", number), "94 0E FF");
		if (number != 0 && number != 16)
			assert_int_equal(REGISTER(number), 0);
	}
	ASK("0A B9 01 25", "94 08 FF"); /* the misprint of 5.2.5 */
}

/* 5.1.4 */
static void register_61_enables_the_extended_set(void **state)
{
	(void)state;
	gv3000_begin(SIMULATED);
	PRELOAD(61, 1);
	ASK("0E B9 01 40", "94 14 FF");
	ASK("10 B9 01 FF 01 00", "94 14 FF");
	ASK(SAVE, "90");
	PRELOAD(255, 0x1234);
	ASK("0E B9 01 FF", "8E 34 12");

	gv3000_begin(SIMULATED "options = { register_set = 'extended'; };");
	ASK("0E B9 01 40", "8E 00 00");
}

/* The example of 5.1.5, and the sequence of 5.1.8. */
static void preloads_wait_for_the_enable_bit(void **state)
{
	(void)state;
	gv3000_begin("backend = { type = 'sim'; set = { drive_decel_time = 3.0; }; };");
	PRELOAD(37, 55);
	rig_open_poll(0);
	assert_int_equal(gv3000_poll(SYNC), 0);
	assert_int_equal(DRIVE(DRIVE_ACCEL_TIME), 200);
	assert_int_equal(gv3000_poll(ENABLE), 0);
	assert_int_equal(DRIVE(DRIVE_ACCEL_TIME), 55);
	assert_int_equal(DRIVE(DRIVE_DECEL_TIME), 200); /* the default, not the keypad's */
	assert_int_equal(gv3000_poll(ENABLE | SYNC), SYNCED);
	PRELOAD(38, 66);
	assert_int_equal(gv3000_poll(ENABLE), 0);
	assert_int_equal(DRIVE(DRIVE_DECEL_TIME), 66);

	starter_report(&rig.node->starter, POINT_DRIVE_DECEL_TIME, 30, rig.now_us);
	sim_write(&rig.node->sim, POINT_DRIVE_DECEL_TIME, 30);
	gv3000_poll(ENABLE);
	assert_int_equal(DRIVE(DRIVE_DECEL_TIME), 66);
	gv3000_poll(0);
	PRELOAD(38, 77);
	assert_int_equal(IN_FORCE(38), 66);
}

/* Table 5.1 */
static void configurable_data_waits_for_the_stop(void **state)
{
	(void)state;
	gv3000_begin(SIMULATED CONFIG_POLL);
	rig_open_poll(0);
	gv3000_poll(NOT_STOP);
	gv3000_poll(NOT_STOP | START);
	gv3000_plc.output[4] = 1;
	gv3000_plc.output[17] = 600;
	gv3000_plc.output[22] = 1;
	assert_int_equal(gv3000_poll(NOT_STOP | ENABLE | SYNC), READY | RUNNING | SYNCED);
	assert_int_equal(IN_FORCE(38), 1);
	assert_int_equal(IN_FORCE(52), 600);
	assert_int_equal(IN_FORCE(62), 0);
	gv3000_poll(ENABLE);
	rig_wait_ms(200);
	assert_int_equal(IN_FORCE(62), 1);
	ASK("4C 03 01 02", "CC");
	rig_wait_ms(1);
	assert_int_equal(REGISTER(0) & FAULT, FAULT);
}

static void sync_waits_for_the_starter_and_only_changes_are_sent(void **state)
{
	(void)state;
	begin_slow(IO_RIG_BACKEND("sim") CONFIG_POLL);
	rig_open_poll(0);
	gv3000_poll(NOT_STOP);
	io_rig_serve();
	gv3000_plc.output[3] = 10;
	gv3000_plc.output[7] = 150;
	assert_int_equal(gv3000_poll(NOT_STOP | ENABLE | SYNC), READY);
	assert_string_equal(io_rig_take(), "drive_accel_time=10");
	gv3000_plc.output[3] = 11;
	gv3000_poll(NOT_STOP | ENABLE | SYNC);
	io_rig_answer(STARTER_DONE);
	assert_string_equal(io_rig_take(), "drive_accel_time=11");
	io_rig_answer(STARTER_DONE);
	assert_string_equal(io_rig_take(), "drive_current_limit=150");
	io_rig_answer(STARTER_NO_ANSWER);
	assert_int_equal(gv3000_poll(NOT_STOP | ENABLE | SYNC), READY);
	assert_string_equal(io_rig_serve(), "drive_current_limit=150 ");
	assert_int_equal(gv3000_poll(NOT_STOP | ENABLE | SYNC), READY | SYNCED);
	assert_int_equal(gv3000_poll(NOT_STOP | ENABLE), READY);
	assert_string_equal(io_rig_serve(), "");

	starter_report_silence(&rig.node->starter, rig.now_us);
	assert_int_equal(gv3000_poll(NOT_STOP | ENABLE | SYNC), FAULT);
	ASK("0E B9 01 07", "94 02 FF");
}

/* 5.1.9 */
static void a_rejected_value_sets_the_error_flag(void **state)
{
	static const struct {
		size_t word;
		uint16_t value;
	} wrongs[] = { { 3, 0 }, { 7, 201 }, { 11, 5 }, { 17, 0 }, { 21, 2 } };

	(void)state;
	gv3000_begin(SIMULATED CONFIG_POLL);
	rig_open_poll(0);
	for (size_t i = 0; i < sizeof(wrongs) / sizeof(wrongs[0]); i++) {
		const uint16_t right = gv3000_plc.output[wrongs[i].word];

		gv3000_plc.output[wrongs[i].word] = wrongs[i].value;
		gv3000_poll(0);
		assert_int_equal(gv3000_plc.input[11], 0);
		assert_int_equal(gv3000_poll(ENABLE | SYNC), SYNCED);
		assert_int_equal(gv3000_plc.input[11], ERROR_FLAG);
		gv3000_plc.output[wrongs[i].word] = right;
		gv3000_poll(ENABLE);
		assert_int_equal(gv3000_plc.input[11], 0);
	}
}

static void a_refusal_is_not_repeated_until_sync_changes(void **state)
{
	(void)state;
	begin_slow(IO_RIG_BACKEND("sim"));
	PRELOAD(40, 500);
	rig_open_poll(0);
	gv3000_poll(NOT_STOP);
	io_rig_serve();
	gv3000_poll(NOT_STOP | ENABLE);
	assert_string_equal(io_rig_take(), "max_frequency=500");
	io_rig_answer(STARTER_REFUSED);
	gv3000_poll(NOT_STOP | ENABLE);
	assert_string_equal(io_rig_serve(), "");
	assert_int_equal(REGISTER(14), ERROR_FLAG);
	gv3000_poll(NOT_STOP | ENABLE | SYNC);
	assert_string_equal(io_rig_serve(), "max_frequency=500 ");
	assert_int_equal(REGISTER(14), 0);
}

static void a_setting_that_the_map_lacks_is_never_dropped_in_silence(void **state)
{
	(void)state;
	begin_slow(IO_RIG_BACKEND("benshaw-mx") CONFIG_POLL);
	ASK("10 B9 01 25 0A 00", "94 14 FF");
	rig_open_poll(0);
	gv3000_poll(ENABLE);
	assert_int_equal(gv3000_plc.input[11], 0);
	gv3000_plc.output[3] = 10;
	gv3000_poll(ENABLE);
	assert_int_equal(gv3000_plc.input[11], ERROR_FLAG);
}

/* 5.2.5 and B1.4.5 */
static void register_32_saves_and_does_nothing_else(void **state)
{
	(void)state;
	begin_slow(IO_RIG_BACKEND("sim"));
	ASK("10 B9 01 20 03 00", "94 09 FF");
	ASK("10 B9 01 20 03 40", "94 09 FF");
	ASK("10 04 64 03 03 00 FF 0F 00 00", "94 0E FF");
	PRELOAD(37, 10);
	ASK(SAVE, "nothing");
	assert_string_equal(io_rig_serve(), "drive_accel_time=10 ");
	EXPECT("413#0090");
	ASK("0E B9 01 20", "8E 00 00");

	PRELOAD(45, 1);
	ASK(SAVE, "94 09 FF");
	io_rig_starter((struct starter_status){ .running = true });
	ASK(SAVE, "94 10 FF");
	starter_report_silence(&rig.node->starter, rig.now_us);
	ASK(SAVE, "94 02 FF");
}

static void a_poll_owns_the_registers_that_it_carries(void **state)
{
	(void)state;
	gv3000_begin(SIMULATED);
	rig_open_poll(0);
	ASK(SAVE, "94 0C FF");
	ASK("10 B9 01 21 01 00", "94 0C FF");
	PRELOAD(37, 10);

	gv3000_begin(SIMULATED CONFIG_POLL);
	rig_open_poll(0);
	ASK("10 B9 01 25 0A 00", "94 0C FF");
	ASK("4C 03 01 02", "CC");
	PRELOAD(37, 10);
}

static void no_parameter_starts_the_motor(void **state)
{
	static const char *const values[] = {
		"00 00", "02 00", "03 00", "00 40", "03 40", "FF FF"
	};

	(void)state;
	gv3000_begin(SIMULATED);
	assert_int_equal(rig_get(0x0F, 0, 2), 51);
	for (unsigned number = 1; number <= 51; number++) {
		assert_memory_equal(rig_ask("0E 0F %02X 01", number), "8E", 2);
		for (size_t i = 0; i < sizeof(values) / sizeof(values[0]); i++)
			rig_ask("10 0F %02X 01 %s", number, values[i]);
	}
	assert_int_equal(DRIVE(STARTS), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(the_defaults_are_those_of_appendix_c),
		RIG_TEST(figure_8_is_parameter_31),
		RIG_TEST(the_lower_registers_are_read_only_and_unknown_ones_zero),
		RIG_TEST(register_61_enables_the_extended_set),
		RIG_TEST(preloads_wait_for_the_enable_bit),
		RIG_TEST(configurable_data_waits_for_the_stop),
		RIG_TEST(sync_waits_for_the_starter_and_only_changes_are_sent),
		RIG_TEST(a_rejected_value_sets_the_error_flag),
		RIG_TEST(a_refusal_is_not_repeated_until_sync_changes),
		RIG_TEST(a_setting_that_the_map_lacks_is_never_dropped_in_silence),
		RIG_TEST(register_32_saves_and_does_nothing_else),
		RIG_TEST(a_poll_owns_the_registers_that_it_carries),
		RIG_TEST(no_parameter_starts_the_motor),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
