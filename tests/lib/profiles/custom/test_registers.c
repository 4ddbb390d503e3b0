/* Fields and attributes on raw registers. The starter is the scripted Benshaw MX. */
#include "rigs/custom_rig.h"
#include "rigs/modbus_rig.h"

#include <string.h>

#define INPUTS "0E 04 96 03"
#define TWO_REGISTERS                                                           \
	RUN_BIT INPUT(3, "{ type = 'uint'; register = '40300'; scale = 0.1; }," \
	                 "{ byte = 2; bit = 1; register = { register = '40301'; bit = 9; }; }")

static struct rig_device *mx;

/* The node and its line each have a rig, with a clock of its own. */
static void wait_ms(unsigned duration_ms)
{
	for (; duration_ms > 0; duration_ms--) {
		modbus_rig_run(1);
		rig_wait_ms(1);
		if (rig.node->unit.told) {
			rig.node->unit.told = false;
			rig_run();
		}
	}
}

static void start(const char *description)
{
	begin(IO_RIG_BACKEND("benshaw-mx"), description);
	mx = modbus_rig_begin("benshaw-mx", 0);
	modbus_rig.now_us = rig.now_us;
	HOLDING(mx, MX_STATUS) = MX_READY;
	HOLDING(mx, 40300) = 1230;
	HOLDING(mx, 40301) = 0x0200;
	modbus_line_add(&modbus_rig.line, &rig.node->unit, &rig.node->spec.unit,
	                &rig.node->starter);
	wait_ms(1000);
	modbus_rig.log_size = 0;
}

/* The answer's frame, which must come within 100 ms. */
static const char *ask(const char *request)
{
	const char *response = rig_ask("%s", request);

	for (unsigned ms = 0; ms < 100 && strcmp(response, "nothing") == 0; ms++) {
		wait_ms(1);
		response = rig_next();
	}
	return response;
}

static unsigned reads_of(unsigned number)
{
	unsigned count = 0;

	for (size_t i = 0; i < modbus_rig.log_size; i++)
		count += modbus_rig.log[i].address == number - 40001;
	return count;
}

static void an_input_follows_its_registers(void **state)
{
	(void)state;
	start(TWO_REGISTERS);
	rig_open_poll(0);
	EXCHANGE("415#00", "3C2#7B0002");
	HOLDING(mx, 40300) = 50;
	HOLDING(mx, 40301) = 0xFDFF;
	EXCHANGE("415#00", "3C2#7B0002");
	wait_ms(300);
	EXCHANGE("415#00", "3C2#050000");
}

static void the_status_keeps_most_of_the_line(void **state)
{
	(void)state;
	start(TWO_REGISTERS);
	wait_ms(10000);
	assert_in_range(reads_of(40300), 4, 5);
	rig_open_poll(0);
	modbus_rig.log_size = 0;
	wait_ms(10000);
	assert_true(reads_of(40300) > 40);
	assert_true(reads_of(40300) + reads_of(40301) < modbus_rig.log_size / 4);
}

static void a_silent_starter_shows_no_old_value(void **state)
{
	(void)state;
	start(TWO_REGISTERS);
	mx->dead = true;
	wait_ms(1500);
	ASK(INPUTS, "8E 00 00 00");
	HOLDING(mx, 40300) = 50;
	mx->dead = false;
	for (unsigned ms = 0; ms < 1000; ms++) {
		wait_ms(1);
		assert_string_not_equal(rig_ask(INPUTS), "8E 7B 00 00");
	}
	ASK(INPUTS, "8E 05 00 02");
}

static void a_refused_register_is_tried_ever_less_often(void **state)
{
	(void)state;
	start(RUN_BIT INPUT(4, "{ type = 'uint'; register = '40300'; otherwise = 9999; },"
	                       "{ byte = 2; type = 'uint'; register = '40301'; }"));
	rig_open_poll(0);
	mx->bad_register = 40300;
	mx->exception = 2;
	wait_ms(20000);
	EXCHANGE("415#00", "3C2#0F270002");
	assert_in_range(reads_of(40300), 3, 7);
	mx->bad_register = 0;
	wait_ms(20000);
	EXCHANGE("415#00", "3C2#CE040002");
}

static void a_register_that_gets_no_reply_stops_no_motor(void **state)
{
	(void)state;
	start(TWO_REGISTERS);
	rig_open_poll(0);
	rig_send("415#00");
	wait_ms(100);
	rig_send("415#01");
	mx->bad_register = 40300;
	for (unsigned ms = 0; ms < 5000; ms++) {
		wait_ms(1);
		assert_false(starter_is_silent(&rig.node->starter));
	}
	assert_true(HOLDING(mx, MX_STATUS) & MX_RUNNING);
}

static void an_attribute_is_read_and_written_between_the_samples(void **state)
{
	(void)state;
	start(TWO_REGISTERS OBJECT("{ id = 1; type = 'uint'; register = '40302'; decimals = 1; "
	                           "access = 'read-write'; max = 99; },"
	                           "{ id = 2; type = 'int'; register = { register = '40303'; type "
	                           "= 's16'; scale = 2; }; },"
	                           "{ id = 3; type = 'usint'; register = '40304'; access = "
	                           "'read-write'; choices = ((1, 'A', 8), (2, 'B', 9)); },"
	                           "{ id = 4; type = 'real'; register = '40300'; scale = 0.01; }"));
	rig_open_poll(0);
	HOLDING(mx, 40303) = 0xFFFD;
	assert_string_equal(ask("10 64 01 01 78 00"), "413#0090");
	assert_string_equal(ask("10 64 01 03 02"), "413#0090");
	assert_int_equal(reads_of(40303), 0);
	assert_string_equal(modbus_rig_writes(), "6:301=C 6:303=9");
	assert_string_equal(ask("0E 64 01 01"), "413#008E7800");
	assert_string_equal(ask("0E 64 01 02"), "413#008EFAFF");
	assert_string_equal(ask("0E 64 01 03"), "413#008E02");
	assert_string_equal(ask("0E 64 01 04"), "413#008ECDCC4441"); /* 12.3 */
	ASK("10 64 01 01 E8 03", "94 09 FF");
	ASK("10 64 01 02 01 00", "94 0E FF");
}

static void an_attributes_register_is_sampled_while_a_field_shows_it(void **state)
{
	(void)state;
	start(RUN_BIT INPUT(2, "{ type = 'uint'; chosen_by = '0x64/1/9'; }") OBJECT(
		"{ id = 1; parameter = 1; name = 'A'; type = 'uint'; register = '40300'; },"
		"{ id = 2; parameter = 2; name = 'B'; type = 'word'; fields = ("
		"  { bit = 2; register = { register = '40301'; bit = 9; }; }); },"
		"{ id = 9; type = 'usint'; record = 1; }"));
	rig_open_poll(0);
	EXCHANGE("415#00", "3C2#CE04");
	ASK("10 64 01 09 02", "90");
	wait_ms(100);
	modbus_rig.log_size = 0;
	wait_ms(6000);
	EXCHANGE("415#00", "3C2#0400");
	assert_int_equal(reads_of(40300), 0);
	HOLDING(mx, 40300) = 7;
	ASK("10 64 01 09 01", "90");
	EXCHANGE("415#00", "3C2#0000");
	wait_ms(200);
	EXCHANGE("415#00", "3C2#0700");
}

static void a_bit_of_a_register_is_a_change_of_state(void **state)
{
	(void)state;
	start(TWO_REGISTERS);
	ASK("4B 03 01 50 00", "CB 00");
	rig_send("414#00100504090000");
	wait_ms(10);
	rig_drop_frames();
	HOLDING(mx, 40300) = 50;
	wait_ms(500);
	EXPECT_NOTHING();
	HOLDING(mx, 40301) = 0;
	wait_ms(500);
	EXPECT("342#050000");
}

static void a_simulated_starter_has_no_registers(void **state)
{
	(void)state;
	begin(SIMULATED, TWO_REGISTERS OBJECT("{ id = 1; type = 'uint'; register = '40302'; }"));
	rig_wait_ms(1000);
	ASK(INPUTS, "8E 00 00 00");
	ASK("0E 64 01 01", "94 14 FF");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(an_input_follows_its_registers),
		RIG_TEST(the_status_keeps_most_of_the_line),
		RIG_TEST(a_silent_starter_shows_no_old_value),
		RIG_TEST(a_refused_register_is_tried_ever_less_often),
		RIG_TEST(a_register_that_gets_no_reply_stops_no_motor),
		RIG_TEST(an_attribute_is_read_and_written_between_the_samples),
		RIG_TEST(an_attributes_register_is_sampled_while_a_field_shows_it),
		RIG_TEST(a_bit_of_a_register_is_a_change_of_state),
		RIG_TEST(a_simulated_starter_has_no_registers),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
