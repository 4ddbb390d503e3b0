/* What seldom happens to a node or a line, and must still go right. */
#include "rigs/gv3000_rig.h"
#include "rigs/modbus_rig.h"
#include "rigs/toy.h"

/* An MX, were it to have registers for a quick stop and for the cause of a trip. */
#define FANCY_MX                                                              \
	"base = 'benshaw-mx'; points = { quick_stop = { register = '40300'; " \
	"value = 1; }; fault_cause = { register = '40301'; }; };"

static void a_strobe_that_falls_silent_stops_the_motor_that_it_started(void **state)
{
	(void)state;
	gv3000_begin(SIMULATED);
	rig_open_poll(0);
	gv3000_plc.output[1] = 4095;
	gv3000_poll(NOT_STOP);
	ASK("4B 03 01 04 00", "CB 00");
	rig_set(0x05, 3, 9, 2, 1000);
	EXCHANGE("400#0000000000000000", "382#");
	EXCHANGE("400#0400000000000000", "382#");
	rig_wait_ms(3999); /* the watchdog takes four periods */
	assert_true(rig.node->starter.shown.running && !rig.node->starter.shown.stopping);
	rig_wait_ms(1);
	assert_true(rig.node->starter.shown.stopping);
	rig_wait_ms(21000);
	assert_int_equal(gv3000_poll(NOT_STOP), READY);
}

static void a_quick_stop_that_is_refused_becomes_a_plain_one(void **state)
{
	struct rig_device *mx = modbus_rig_connect(FANCY_MX, 1);

	(void)state;
	modbus_rig_output(mx, STARTER_RUN);
	modbus_rig_run(200);
	assert_true(HOLDING(mx, MX_STATUS) & MX_RUNNING);
	mx->bad_register = 40300;
	mx->exception = MODBUS_ILLEGAL_ADDRESS;
	modbus_rig_writes();
	starter_quick_halt(&mx->starter, modbus_rig.now_us);
	modbus_rig_run(200);
	assert_string_equal(modbus_rig_writes(), "6:299=1 6:19=0");
	assert_false(HOLDING(mx, MX_STATUS) & MX_RUNNING);
}

/* The numbers are those under CAUSES in devicenet-map(5). */
static void a_cause_is_taken_from_its_register_if_there_is_such_a_cause(void **state)
{
	struct rig_device *mx = modbus_rig_connect(FANCY_MX, 1);
	int32_t cause = 0;

	(void)state;
	HOLDING(mx, MX_STATUS) = MX_FAULT;
	HOLDING(mx, 40301) = 5;
	modbus_rig_run(500);
	assert_int_equal(modbus_rig_status(mx)->fault.cause, STARTER_CAUSE_UNDERCURRENT);
	HOLDING(mx, 40301) = 9999;
	modbus_rig_run(500);
	assert_int_equal(modbus_rig_read(mx, POINT_FAULT_CAUSE, &cause), STARTER_DONE);
	assert_int_equal(cause, 1);
}

static void a_unit_can_leave_its_line_in_mid_transaction(void **state)
{
	struct rig_device *devices = modbus_rig_connect("benshaw-mx", 3);

	(void)state;
	while (modbus_rig_step()->unit != 2)
		;
	modbus_line_remove(&modbus_rig.line, &devices[1].unit);
	modbus_rig.log_size = 0;
	modbus_rig_run(5000);
	for (size_t i = 0; i < modbus_rig.log_size; i++)
		assert_int_not_equal(modbus_rig.log[i].unit, 2);
	assert_false(modbus_rig_is_silent(&devices[0]) || modbus_rig_is_silent(&devices[2]));
}

static void a_frame_that_claims_more_than_eight_bytes_is_ignored(void **state)
{
	struct dn_frame frame = { 0x414, DN_FRAME_DATA + 1, { 0x00, 0x0E, 0x01, 0x01, 0x01 } };

	(void)state;
	toy_connect(toy_config, 0x01);
	dn_node_receive(rig.slave, &frame, rig.now_us);
	EXPECT_NOTHING();
	frame.size = 5;
	dn_node_receive(rig.slave, &frame, rig.now_us);
	EXPECT("413#008E2F00");
}

/* 0x08 is "service not supported", and 0x15 "too much data". */
static void the_networks_own_objects_refuse_what_they_do_not_offer(void **state)
{
	(void)state;
	toy_connect(toy_config, 0x03);
	ASK("09 05 02", "94 08 FF");
	ASK("05 05 02 00", "94 15 FF");
	ASK("05 03 01", "94 08 FF");
	assert_int_equal(rig_get(3, 1, 5), 0x0003);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_strobe_that_falls_silent_stops_the_motor_that_it_started),
		cmocka_unit_test(a_quick_stop_that_is_refused_becomes_a_plain_one),
		cmocka_unit_test(a_cause_is_taken_from_its_register_if_there_is_such_a_cause),
		cmocka_unit_test(a_unit_can_leave_its_line_in_mid_transaction),
		RIG_TEST(a_frame_that_claims_more_than_eight_bytes_is_ignored),
		RIG_TEST(the_networks_own_objects_refuse_what_they_do_not_offer),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
