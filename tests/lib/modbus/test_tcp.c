/* A line on a TCP connection. The frames are typed from the Modbus TCP implementation guide. */
#include "rigs/modbus_rig.h"

#include <string.h>

#define MAP                                                                                       \
	"points = { running = { register = '40021'; bit = 1; };"                                  \
	"tripped = { register = '40021'; bit = 4; };"                                             \
	"start = { register = '40001'; value = 1; }; stop = { register = '40001'; value = 2; }; " \
	"};"
#define FUNCTION 7
#define VALUE 11

static struct modbus_rig *const rig = &modbus_rig;
static uint8_t request[MODBUS_REQUEST_LIMIT];
static size_t request_size;
static unsigned renewals;
static uint8_t status;

static void begin(enum modbus_medium medium, size_t count)
{
	modbus_rig_begin(MAP, count);
	modbus_line_init(&rig->line, &(struct modbus_wire){ .medium = medium });
	for (size_t i = 0; i < count; i++) {
		struct rig_device *device = &rig->devices[i];
		const struct modbus_unit_settings settings = device->unit.settings;

		modbus_line_add(&rig->line, &device->unit, &settings, &device->starter);
		starter_io_opened(&device->starter, STARTER_RUN);
		modbus_rig_output(device, 0);
	}
	renewals = 0;
	status = 0;
}

static void next_request(void)
{
	const uint8_t *frame = NULL;

	for (;; rig->now_us = rig->line.deadline_us) {
		for (size_t i = 0; i < rig->device_count; i++)
			starter_advance(&rig->devices[i].starter, rig->now_us);
		request_size = modbus_line_advance(&rig->line, &frame, rig->now_us);
		renewals += rig->line.stream.needs_renewal;
		rig->line.stream.needs_renewal = false;
		if (request_size)
			break;
	}
	memcpy(request, frame, request_size);
}

static void receive(const uint8_t *bytes, size_t size)
{
	rig->now_us += 100;
	modbus_line_receive(&rig->line, bytes, size, rig->now_us);
}

static void answer(void)
{
	const uint8_t read[] = { request[0], request[1],        0, 0, 0,     5,
		                 request[6], request[FUNCTION], 2, 0, status };

	if (request[FUNCTION] == 6)
		receive(request, request_size);
	else
		receive(read, sizeof(read));
}

/* Returns how many starts there were. */
static unsigned serve(unsigned milliseconds, bool answers)
{
	const uint64_t end_us = rig->now_us + milliseconds * UINT64_C(1000);
	unsigned starts = 0;

	while (rig->now_us < end_us) {
		next_request();
		starts += request[FUNCTION] == 6 && request[VALUE] == 1;
		if (answers)
			answer();
	}
	return starts;
}

static void a_request_has_a_header_and_no_crc(void **state)
{
	static const uint8_t stop[] = { 0, 1, 0, 0, 0, 6, 1, 6, 0, 0, 0, 2 };

	(void)state;
	begin(MODBUS_TCP, 1);
	next_request();
	assert_int_equal(request_size, sizeof(stop));
	assert_memory_equal(request, stop, sizeof(stop));
}

static void a_reply_may_come_in_pieces_behind_a_late_one(void **state)
{
	uint8_t bytes[] = {
		0, 0, 0, 0, 0, 5, 1, 3, 2, 0, 0x10, 0, 0, 0, 0, 0, 5, 1, 3, 2, 0, 0x02
	};

	(void)state;
	for (size_t cut = 1; cut < sizeof(bytes); cut++) {
		begin(MODBUS_TCP, 1);
		serve(100, true);
		next_request();
		bytes[1] = (uint8_t)(request[1] - 1);
		bytes[12] = request[1];
		receive(bytes, cut);
		receive(bytes + cut, sizeof(bytes) - cut);
		assert_true(modbus_rig_status(rig->devices)->running);
		assert_false(modbus_rig_status(rig->devices)->tripped);
		assert_int_equal(renewals, 0);
	}
}

static void replies_that_are_always_late_are_called_so(void **state)
{
	(void)state;
	begin(MODBUS_TCP, 1);
	for (unsigned i = 0; i < 10; i++) {
		next_request();
		request[1]--;
		answer();
	}
	assert_int_equal(rig->devices->unit.health, MODBUS_SILENT);
	assert_int_equal(rig->devices->unit.trouble, MODBUS_TROUBLE_LATE_REPLY);
}

static void bytes_that_are_no_header_renew_the_connection(void **state)
{
	(void)state;
	begin(MODBUS_TCP, 1);
	serve(100, true);
	next_request();
	receive((const uint8_t *)"HTTP/1.1 400", 12);
	serve(500, true);
	assert_int_equal(renewals, 1);
	assert_false(modbus_rig_is_silent(rig->devices));
}

static void a_stalled_connection_gets_no_start_and_is_renewed(void **state)
{
	(void)state;
	begin(MODBUS_TCP, 8);
	serve(500, true);
	next_request();
	/* The other units have not missed a reply yet. */
	for (size_t i = 0; i < 8; i++)
		modbus_rig_output(&rig->devices[i], STARTER_RUN);
	assert_int_equal(serve(700, false), 0);
	assert_int_equal(renewals, 1);
}

static void a_start_without_a_reply_is_taken_out_of_the_socket(void **state)
{
	(void)state;
	begin(MODBUS_TCP, 1);
	serve(500, true);
	modbus_rig_output(rig->devices, STARTER_RUN);
	next_request();
	assert_int_equal(request[VALUE], 1);
	next_request();
	assert_int_equal(renewals, 1);

	/* The peer had it already, and acts on it just after it has answered the new connection. */
	assert_int_equal(serve(10000, false), 0);
	serve(1000, true);
	assert_true(starter_owes_stop(&rig->devices->starter));
	serve(2000, true);
	assert_false(starter_owes_stop(&rig->devices->starter));

	/* Or much later. After a minute, a run is taken for the operator's. */
	for (int minute = 0; minute < 2; minute++) {
		serve(50000, true);
		status = MX_RUNNING;
		serve(200, true);
		assert_int_equal(starter_owes_stop(&rig->devices->starter), minute == 0);
		status = MX_READY;
	}
}

static void a_connection_that_is_made_again_costs_no_motor(void **state)
{
	(void)state;
	begin(MODBUS_TCP, 2);
	serve(500, true);
	modbus_rig_output(rig->devices, STARTER_RUN);
	assert_int_equal(serve(20, true), 1);
	status = MX_RUNNING;
	serve(100, true);
	next_request();
	modbus_line_break(&rig->line, rig->now_us);
	serve(1000, true);
	assert_int_equal(starter_own_motion(&rig->devices->starter), STARTER_RUN);
}

static void two_rtu_frames_never_meet_in_a_server_of_unknown_kind(void **state)
{
	(void)state;
	begin(MODBUS_RTU_OVER_TCP, 1);
	for (unsigned i = 0; i < 5; i++) {
		next_request();
		assert_int_equal(request_size, 8);
		assert_int_equal(renewals, i);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_request_has_a_header_and_no_crc),
		cmocka_unit_test(a_reply_may_come_in_pieces_behind_a_late_one),
		cmocka_unit_test(replies_that_are_always_late_are_called_so),
		cmocka_unit_test(bytes_that_are_no_header_renew_the_connection),
		cmocka_unit_test(a_stalled_connection_gets_no_start_and_is_renewed),
		cmocka_unit_test(a_start_without_a_reply_is_taken_out_of_the_socket),
		cmocka_unit_test(a_connection_that_is_made_again_costs_no_motor),
		cmocka_unit_test(two_rtu_frames_never_meet_in_a_server_of_unknown_kind),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
