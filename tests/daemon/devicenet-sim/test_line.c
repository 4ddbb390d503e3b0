/* devicenet-sim's line on simulated time, playing a map that has every form in it. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdlib.h>
#include <string.h>

#include "common/map/map_file.h"
#include "common/message/problem.h"
#include "common/settings/settings.h"
#include "devicenet-sim/commands.h"

static const char map_text[] =
	"blocks = [ \"40003-40008\", \"40009-40011\" ];"
	"points = {"
	"start = { register = \"40002\"; value = 1; };"
	"stop = { register = \"40002\"; value = 2; };"
	"fault_reset = { register = \"00001\"; };"
	"relay_1 = { register = \"00002\"; };"
	"running = { register = \"40003\"; bit = 0; };"
	"tripped = { register = \"40003\"; bit = 1; };"
	"motor_fla = { register = \"40009\"; max = 500; function = 16; };"
	"max_current = { register = \"40010\"; function = 16; };"
	"kick_time = { register = \"40020\"; scale = 0.1; enable = \"40021\"; };"
	"sim_load = { register = \"40030\"; type = \"u32\"; word_order = \"low-first\"; };"
	"};";

#define READ_STATUS "01 03 0002 0001"
#define STOPPED "01 03 02 0000"
#define START "01 06 0001 0001"

static struct modbus_map map;
static struct sim_unit units[2];
static struct sim_line line;
static struct sim_frame output;
static uint64_t now_us;

static void collect(void *context, unsigned channel, const uint8_t *bytes, size_t size)
{
	(void)context;
	(void)channel;
	assert_true(output.size + size <= sizeof(output.bytes));
	memcpy(output.bytes + output.size, bytes, size);
	output.size += size;
}

static int open_line(void **state)
{
	struct problem problem;
	struct settings *settings = settings_parse("map", map_text, strlen(map_text), &problem);

	(void)state;
	now_us = 1000000;
	output.size = 0;
	line = (struct sim_line){
		.units = units, .unit_count = 2, .character_us = 573, .send = collect
	};
	if (!settings || !map_file_read(settings, &map, &problem) ||
	    !sim_server_open(&line.server, &problem))
		fail_msg("%s", problem.text);
	settings_free(settings);
	sim_unit_init(&units[0], 1, &map, now_us);
	sim_unit_init(&units[1], 7, &map, now_us);
	return 0;
}

static int close_line(void **state)
{
	(void)state;
	sim_server_close(&line.server);
	return 0;
}

static struct sim_frame bytes_of(const char *hex)
{
	struct sim_frame frame = { 0 };

	for (; *hex; hex += 2) {
		hex += *hex == ' ';
		frame.bytes[frame.size++] =
			(uint8_t)strtoul((char[]){ hex[0], hex[1], 0 }, NULL, 16);
	}
	return frame;
}

/* With the CRC of "MODBUS over Serial Line", 6.2.2. */
static struct sim_frame frame_of(const char *hex)
{
	struct sim_frame frame = bytes_of(hex);
	unsigned crc = 0xFFFF;

	for (size_t bit = 0; bit < frame.size * 8; bit++)
		crc = crc >> 1 ^ ((crc ^ (unsigned)frame.bytes[bit / 8] >> bit % 8) & 1) * 0xA001;
	frame.bytes[frame.size++] = (uint8_t)crc;
	frame.bytes[frame.size++] = (uint8_t)(crc >> 8);
	return frame;
}

static void put(struct sim_frame frame)
{
	sim_line_receive(&line, 0, &frame, now_us);
}

/* Wakes the line only when it has asked to be woken. */
static void wait_us(uint64_t us)
{
	uint64_t deadline_us = sim_line_advance(&line, now_us);

	for (now_us += us; deadline_us <= now_us;)
		deadline_us = sim_line_advance(&line, deadline_us);
}

static void expect_output(const char *hex)
{
	const struct sim_frame wanted = frame_of(hex);

	assert_int_equal(output.size, wanted.size);
	assert_memory_equal(output.bytes, wanted.bytes, wanted.size);
	output.size = 0;
}

static void exchange(const char *request, const char *reply)
{
	put(frame_of(request));
	wait_us(0);
	expect_output(reply);
}

static void expect_no_reply(const char *request)
{
	put(frame_of(request));
	wait_us(0);
	assert_int_equal(output.size, 0);
}

static void tell(const char *command)
{
	struct problem problem;
	char text[80];

	snprintf(text, sizeof(text), "%s", command);
	if (!sim_commands_obey(&line, text, stdout, now_us, &problem))
		fail_msg("%s", problem.text);
}

static int32_t point(enum starter_point which)
{
	return sim_read(&units[0].registers.sim, which);
}

static void enumerated_commands_and_coils(void **state)
{
	(void)state;
	exchange(START, START);
	exchange(READ_STATUS, "01 03 02 0001");
	exchange("07 03 0002 0001", "07 03 02 0000");
	exchange("01 06 0001 0009", "01 86 03");
	exchange("01 06 0001 0002", "01 06 0001 0002");
	exchange(READ_STATUS, STOPPED);

	exchange("01 05 0000 FF00", "01 05 0000 FF00");
	sim_write(&units[0].registers.sim, POINT_SIM_TRIP, STARTER_CAUSE_EXTERNAL);
	exchange(START, "01 86 04");
	exchange("01 05 0000 FF00", "01 05 0000 FF00"); /* no edge */
	exchange(READ_STATUS, "01 03 02 0002");
	exchange("01 05 0000 0000", "01 05 0000 0000");
	exchange("01 05 0000 FF00", "01 05 0000 FF00");
	exchange(READ_STATUS, STOPPED);

	exchange("01 05 0001 FF00", "01 05 0001 FF00");
	exchange("01 05 0001 1234", "01 85 03");
	exchange("01 01 0000 0002", "01 01 01 03");
	assert_int_equal(point(POINT_RELAY_1), 1);
}

static void wrong_requests_get_their_exceptions(void **state)
{
	(void)state;
	exchange("01 04 0002 0001", "01 84 01");         /* no such table */
	exchange("01 11", "01 91 01");                   /* no such function */
	exchange("01 06 0008 0014", "01 86 01");         /* takes only function 16 */
	exchange("01 10 0001 0001 02 0001", "01 90 01"); /* takes only function 6 */
	exchange("01 03 0000 0001", "01 83 02");         /* undefined */
	exchange("01 03 0001 0001", "01 83 02");         /* write-only */
	exchange("01 03 0007 0002", "01 83 02");         /* across two blocks */
	exchange("01 03 FFFF 0002", "01 83 02");
	exchange("01 06 0002 0001", "01 86 02");         /* read-only */
	exchange("01 10 001D 0001 02 0001", "01 90 02"); /* half of a pair */
	exchange("01 03 0002 0000", "01 83 03");
	exchange("01 03 0002 007E", "01 83 03");
	exchange("01 10 0008 0001 02 01F5", "01 90 03"); /* 501 A */
	exchange("01 10 0008 0002 02 0014", "01 90 03"); /* too few bytes */
	assert_int_equal(point(POINT_RUNNING), 0);
}

static void a_write_is_all_or_nothing(void **state)
{
	(void)state;
	exchange("01 10 0008 0002 04 0014 0001", "01 90 03");
	exchange("01 03 0008 0003", "01 03 06 000A 0258 0000");
	exchange("01 10 0008 0002 04 0014 012C", "01 10 0008 0002");
	assert_int_equal(point(POINT_MOTOR_FLA), 200);
	assert_int_equal(point(POINT_MAX_CURRENT), 300);
	exchange("01 10 001D 0002 04 0032 0000", "01 10 001D 0002");
	assert_int_equal(point(POINT_SIM_LOAD), 50);
}

static void a_setting_that_is_off_keeps_its_level(void **state)
{
	(void)state;
	exchange("01 06 0013 000F", "01 06 0013 000F");
	assert_int_equal(point(POINT_KICK_TIME), 0);
	exchange("01 06 0014 0001", "01 06 0014 0001");
	assert_int_equal(point(POINT_KICK_TIME), 150);
	exchange("01 06 0014 0000", "01 06 0014 0000");
	assert_int_equal(point(POINT_KICK_TIME), 0);
	exchange("01 03 0013 0002", "01 03 04 000F 0000");

	/* The other way round: on first, while the level is still 0. */
	exchange("07 06 0014 0001", "07 06 0014 0001");
	exchange("07 06 0013 0005", "07 06 0013 0005");
	exchange("07 03 0013 0002", "07 03 04 0005 0001");
	assert_int_equal(sim_read(&units[1].registers.sim, POINT_KICK_TIME), 50);
}

static void other_traffic_does_not_hide_a_request(void **state)
{
	const struct sim_frame before[] = {
		frame_of("02 06 0001 0001"),
		frame_of("00 06 0001 0001"), /* not for us */
		frame_of("02 03 04 0001 0002"),
		frame_of("01 83 02"),             /* replies */
		bytes_of("01 06 0001 0001 0000"), /* a bad CRC */
		bytes_of("01 10 0008 0070 E0"),   /* cut short */
		bytes_of("FF"),
	};

	(void)state;
	for (size_t i = 0; i < sizeof(before) / sizeof(before[0]); i++) {
		put(before[i]);
		put(frame_of(READ_STATUS));
		wait_us(50000);
		expect_output(STOPPED);
	}
}

static void a_request_may_come_in_pieces(void **state)
{
	const struct sim_frame request = frame_of(READ_STATUS);

	(void)state;
	for (size_t i = 0; i < request.size; i++) {
		wait_us(16000);
		put((struct sim_frame){ 1, { request.bytes[i] } });
	}
	wait_us(0);
	expect_output(STOPPED);
}

static void pacing_counts_the_request_the_gap_and_each_byte(void **state)
{
	(void)state;
	line.paced = true;
	put(frame_of(READ_STATUS));
	wait_us(8 * 573 + 2005 + 573 - 1); /* the gap is 3.5 x 573 us */
	assert_int_equal(output.size, 0);
	wait_us(1);
	assert_int_equal(output.size, 1);
	wait_us(6 * 573 - 1);
	assert_int_equal(output.size, 6);
	wait_us(1);
	expect_output(STOPPED);
}

static void slow_silent_and_echoing(void **state)
{
	(void)state;
	tell("unit 1 delay 300");
	put(frame_of(READ_STATUS));
	exchange("07 03 0002 0001", "07 03 02 0000");
	wait_us(299999);
	assert_int_equal(output.size, 0);
	wait_us(1);
	expect_output(STOPPED);

	tell("unit 1 silent on");
	line.echo = true;
	exchange(START, START);
	wait_us(1000000);
	assert_int_equal(output.size, 0);
	assert_int_equal(point(POINT_RUNNING), 0);
}

/* A bit for each of 64 replies that is damaged. */
static uint64_t damaged_replies(uint64_t seed, const char *command)
{
	const struct sim_frame good = frame_of(STOPPED);
	uint64_t damaged = 0;

	line.random = seed;
	tell(command);
	for (int i = 0; i < 64; i++) {
		output.size = 0;
		put(frame_of(READ_STATUS));
		wait_us(0);
		damaged = damaged << 1 | (output.size != good.size ||
		                          memcmp(output.bytes, good.bytes, good.size) != 0);
	}
	return damaged;
}

static void noise_follows_its_seed(void **state)
{
	(void)state;
	assert_int_equal(damaged_replies(1, "noise 0"), 0);
	assert_int_equal(damaged_replies(1, "noise 100"), UINT64_MAX);
	assert_int_equal(damaged_replies(1, "noise 50"), damaged_replies(1, "noise 50"));
	assert_int_not_equal(damaged_replies(1, "noise 50"), damaged_replies(2, "noise 50"));
}

static void the_serial_timeout_trips_only_a_running_motor(void **state)
{
	(void)state;
	units[0].timeout_us = units[1].timeout_us = 2000000;
	exchange(START, START);
	wait_us(1999999);
	exchange(READ_STATUS, "01 03 02 0001");
	wait_us(1999999);
	assert_int_equal(point(POINT_RUNNING), 1);
	exchange("07 03 0002 0001", "07 03 02 0000"); /* feeds only unit 7 */
	wait_us(1);
	assert_int_equal(point(POINT_FAULT_CAUSE), STARTER_CAUSE_STARTER_LINK);
}

static void the_serial_timeout_is_real_time_for_a_fast_motor(void **state)
{
	sim_speed_up(&units[0].registers.sim, 100);
	the_serial_timeout_trips_only_a_running_motor(state);
}

static void expect_state_after(enum starter_point written, const char *words)
{
	sim_write(&units[0].registers.sim, written, 1);
	sim_unit_advance(&units[0], now_us);
	assert_string_equal(units[0].state, words);
}

static void each_state_has_its_words(void **state)
{
	(void)state;
	expect_state_after(POINT_HEAT, "heating");
	expect_state_after(POINT_HOLD, "holding");
	expect_state_after(POINT_JOG_REVERSE, "jogging, in reverse");
	expect_state_after(POINT_STOP, "stopped");
	expect_state_after(POINT_CLEAN_FORWARD, "cleaning");
	expect_state_after(POINT_STOP, "stopped");
	expect_state_after(POINT_START_MOTOR_3, "starting, motor 3");
	expect_state_after(POINT_SIM_TRIP_CODE, "tripped: code 1");
	expect_state_after(POINT_RELAY_7, "tripped: code 1, relay 7 on");
	expect_state_after(POINT_LOCAL, "tripped: code 1, local, relay 7 on");
	expect_state_after(POINT_EMERGENCY_MODE,
	                   "tripped: code 1, local, emergency mode, relay 7 on");
}

static void the_serial_timeout_ends_heating(void **state)
{
	(void)state;
	units[0].timeout_us = 2000000;
	expect_state_after(POINT_HEAT, "heating");
	wait_us(2000000);
	assert_string_equal(units[0].state, "tripped: starter_link");
}

static void a_late_byte_does_not_delay_the_next(void **state)
{
	const uint64_t end_us = now_us + (8 + 7) * UINT64_C(573) + 2005;

	(void)state;
	line.paced = true;
	put(frame_of(READ_STATUS));
	assert_int_equal(sim_line_advance(&line, end_us - 100), end_us);
	assert_int_equal(output.size, 6);
}

static void a_quirk_ends_with_its_time(void **state)
{
	(void)state;
	tell("unit 1 busy for 0.15");
	exchange(START, "01 86 06");
	exchange("07 03 0002 0001", "07 03 02 0000");
	wait_us(149999);
	exchange(READ_STATUS, "01 83 06");
	assert_int_equal(sim_line_advance(&line, now_us), now_us + 1);
	wait_us(1);
	exchange(READ_STATUS, STOPPED);
}

static void a_quirk_counts_only_the_requests_that_it_is_for(void **state)
{
	(void)state;
	tell("mute writes next 2");
	expect_no_reply(START);
	exchange(READ_STATUS, "01 03 02 0001");
	expect_no_reply("01 06 0001 0002");
	exchange(READ_STATUS, STOPPED);
	exchange(START, START);
	expect_no_reply("07 06 0001 0001");
}

static void the_newest_quirk_for_a_request_counts(void **state)
{
	(void)state;
	tell("refuse 4 writes");
	tell("refuse 200 stops");
	tell("refuse 2 reads 40010");
	tell("refuse 3 00002");
	exchange(START, "01 86 04");
	exchange("01 06 0001 0002", "01 86 C8");
	exchange("01 03 0008 0002", "01 83 02");
	exchange("01 03 0008 0001", "01 03 02 000A");
	exchange("01 01 0001 0001", "01 81 03");
	tell("refuse 1 writes");
	exchange("01 06 0001 0002", "01 86 01");
	assert_int_equal(units[0].quirks.count, 4);
	tell("refuse off");
	exchange(START, START);
}

static void a_request_within_the_gap_is_not_heard(void **state)
{
	const uint64_t transaction_us = (8 + 7) * 573 + 2005;

	(void)state;
	line.paced = true;
	tell("gap 300");
	put(frame_of(READ_STATUS));
	wait_us(transaction_us + 299999);
	expect_output(STOPPED);
	put(frame_of(START));
	wait_us(100000);
	assert_int_equal(output.size, 0);

	/* The pause counts from the last reply, and not from the request that was lost. */
	put(frame_of(READ_STATUS));
	wait_us(transaction_us + 300000);
	expect_output(STOPPED);
	put(frame_of(READ_STATUS));
	wait_us(transaction_us);
	expect_output(STOPPED);
}

static void one_reply_is_late(void **state)
{
	(void)state;
	tell("delay 250 starts next 1");
	expect_no_reply(START);
	exchange(READ_STATUS, "01 03 02 0001");
	wait_us(249999);
	assert_int_equal(output.size, 0);
	wait_us(1);
	expect_output(START);
	exchange(START, START);
}

static void a_garbled_reply_has_a_good_crc(void **state)
{
	(void)state;
	tell("garble on");
	exchange(READ_STATUS, "01 04 02 0000");
	exchange(START, "01 05 0001 0001");
	exchange("01 03 0000 0001", "01 84 02");
}

static void each_setting_of_a_write_has_its_own_limit(void **state)
{
	(void)state;
	tell("clamp motor_fla 100");
	tell("clamp max_current 400");
	tell("clamp-openly kick_time 1");
	exchange("01 10 0008 0002 04 006C 01F4", "01 10 0008 0002");
	exchange("01 03 0008 0002", "01 03 04 0064 0190");
	exchange("01 06 0014 0001", "01 06 0014 0001");
	exchange("01 06 0013 000F", "01 06 0013 000A");
	exchange("01 06 0013 0009", "01 06 0013 0009");
}

static void a_mute_starter_feeds_its_timeout_and_a_silent_one_does_not(void **state)
{
	(void)state;
	units[0].timeout_us = 2000000;
	tell("mute on");
	expect_no_reply(START);
	wait_us(1500000);
	expect_no_reply(READ_STATUS);
	tell("silent on");
	wait_us(1999999);
	expect_no_reply(READ_STATUS);
	assert_int_equal(point(POINT_RUNNING), 1);
	wait_us(1);
	assert_int_equal(point(POINT_FAULT_CAUSE), STARTER_CAUSE_STARTER_LINK);
}

static int open_tcp_line(void **state)
{
	struct problem problem;

	open_line(state);
	sim_server_close(&line.server);
	line.networked = line.server.is_tcp = true;
	return !sim_server_open(&line.server, &problem);
}

/* Frames with the header of "MODBUS Messaging on TCP/IP", 3.1.3. */
static void exchange_tcp(const char *request, const char *reply)
{
	const struct sim_frame wanted = bytes_of(reply);

	put(bytes_of(request));
	wait_us(0);
	assert_int_equal(output.size, wanted.size);
	assert_memory_equal(output.bytes, wanted.bytes, wanted.size);
	output.size = 0;
}

static void tcp_requests_may_be_split_or_joined(void **state)
{
	(void)state;
	exchange_tcp("1234 0000 00", "");
	wait_us(5000000);
	exchange_tcp("06 01 06 0001", "");
	exchange_tcp("0001 1235 0000 0006 07 03 0002 0001 1236 0000 0006 FF 03 0002 0001",
	             "1234 0000 0006 " START " 1235 0000 0005 07 03 02 0000 "
	             "1236 0000 0005 FF 03 02 0001");
}

static void tcp_exceptions_and_quirks_keep_the_transaction(void **state)
{
	(void)state;
	exchange_tcp("ABCD 0000 0006 02 03 0002 0001", "ABCD 0000 0003 02 83 0B");
	exchange_tcp("ABCE 0000 0005 01 2B 0E 01 00", "ABCE 0000 0003 01 AB 01");
	exchange_tcp("ABCF 0000 0006 01 05 0001 1234", "ABCF 0000 0003 01 85 03");
	tell("garble next 1");
	exchange_tcp("ABD0 0000 0006 " READ_STATUS, "ABD0 0000 0005 01 04 02 0000");
	tell("refuse 10 next 1");
	exchange_tcp("ABD1 0000 0006 " READ_STATUS, "ABD1 0000 0003 01 83 0A");
	tell("silent on");
	exchange_tcp("ABD2 0000 0006 " READ_STATUS, "");
}

static void a_wrong_tcp_header_starts_nothing(void **state)
{
	static const char *const requests[] = {
		"0001 0001 0006 " START, "0001 0000 0005 " START, "0001 0000 0007 " START " 00",
		"0001 0000 0000 " START, "0001 0000 00FF " START,
	};

	(void)state;
	for (size_t i = 0; i < sizeof(requests) / sizeof(requests[0]); i++) {
		const struct sim_frame request = bytes_of(requests[i]);

		assert_false(sim_line_receive(&line, 0, &request, now_us));
		sim_line_forget(&line, 0);
	}
	exchange_tcp("0002 0000 0006 " READ_STATUS, "0002 0000 0005 " STOPPED);
}

#define TCP_TEST(name) cmocka_unit_test_setup_teardown(name, open_tcp_line, close_line)
#define TEST(name) cmocka_unit_test_setup_teardown(name, open_line, close_line)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(enumerated_commands_and_coils),
		TEST(wrong_requests_get_their_exceptions),
		TEST(a_write_is_all_or_nothing),
		TEST(a_setting_that_is_off_keeps_its_level),
		TEST(other_traffic_does_not_hide_a_request),
		TEST(a_request_may_come_in_pieces),
		TEST(pacing_counts_the_request_the_gap_and_each_byte),
		TEST(slow_silent_and_echoing),
		TEST(noise_follows_its_seed),
		TEST(the_serial_timeout_trips_only_a_running_motor),
		TEST(each_state_has_its_words),
		TEST(the_serial_timeout_is_real_time_for_a_fast_motor),
		TEST(the_serial_timeout_ends_heating),
		TEST(a_late_byte_does_not_delay_the_next),
		TEST(a_quirk_ends_with_its_time),
		TEST(a_quirk_counts_only_the_requests_that_it_is_for),
		TEST(the_newest_quirk_for_a_request_counts),
		TEST(a_request_within_the_gap_is_not_heard),
		TEST(one_reply_is_late),
		TEST(a_garbled_reply_has_a_good_crc),
		TEST(each_setting_of_a_write_has_its_own_limit),
		TEST(a_mute_starter_feeds_its_timeout_and_a_silent_one_does_not),
		TCP_TEST(tcp_requests_may_be_split_or_joined),
		TCP_TEST(tcp_exceptions_and_quirks_keep_the_transaction),
		TCP_TEST(a_wrong_tcp_header_starts_nothing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
