#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdlib.h>

#include "devicenetd/probe/plan.h"

static const struct modbus_backend_config uart = {
	.link = MODBUS_LINK_UART,
	.serial = { 19200, SERIAL_PARITY_EVEN, 1, .rs485 = true },
	.unit = 17,
	.timeout_ms = 200,
};

/* The seconds until these settings have first been tried. They must be in the plan. */
static double seconds_until(const struct probe_plan *plan, struct probe_settings wanted)
{
	uint64_t total_us = 0, found_us = 0;

	for (size_t i = 0; i < plan->count && !found_us; i++) {
		const struct probe_settings *own = &plan->candidates[i].settings;

		total_us += plan->candidates[i].longest_us;
		if (own->unit != wanted.unit || own->framing != wanted.framing ||
		    own->serial.baud != wanted.serial.baud ||
		    own->serial.parity != wanted.serial.parity ||
		    own->serial.stop_bits != wanted.serial.stop_bits)
			continue;
		assert_int_equal(own->serial.rs485, wanted.serial.rs485);
		found_us = total_us;
	}
	assert_true(found_us > 0);
	return (double)found_us / 1e6;
}

static struct probe_settings serial(uint32_t baud, unsigned parity, unsigned stop_bits,
                                    uint8_t unit)
{
	return (struct probe_settings){ { baud, parity, (uint8_t)stop_bits, true }, .unit = unit };
}

/* A pty cannot tell even parity from none, so only this test shows that both are tried. */
static void a_serial_search_leaves_out_nothing_that_can_be_configured(void **state)
{
	struct probe_plan plan;
	struct problem problem;

	(void)state;
	assert_true(probe_plan_make(&uart, &plan));
	for (uint32_t baud = 1200; baud <= 230400; baud += 1200) {
		for (unsigned format = 0; format < 6 && serial_port_check_baud(baud, &problem);
		     format++) {
			seconds_until(&plan, serial(baud, format % 3, 1 + format / 3, 1));
			assert_true(seconds_until(&plan, serial(baud, format % 3, 1 + format / 3,
			                                        246)) < 37 * 60);
		}
	}
	for (size_t i = 0; i < plan.count; i++)
		assert_in_range(plan.candidates[i].settings.unit, 1, 247);
	free(plan.candidates);
}

/* The times are those of devicenetd(8). */
static void the_configured_settings_come_first_and_the_vendors_defaults_soon(void **state)
{
	static const uint8_t units[] = { 17, 1, 100, 247 };
	struct probe_plan plan;

	(void)state;
	assert_true(probe_plan_make(&uart, &plan));
	assert_true(seconds_until(&plan, serial(19200, SERIAL_PARITY_EVEN, 1, 17)) < 0.3);
	for (size_t i = 0; i < sizeof(units); i++)
		for (unsigned line = 0; line < 4; line++)
			assert_true(seconds_until(&plan, serial(line & 2 ? 9600 : 19200, line & 1,
			                                        1, units[i])) < 15);
	free(plan.candidates);
}

static void only_modbus_tcp_has_units_0_and_248_on(void **state)
{
	const struct modbus_backend_config tcp = { MODBUS_LINK_TCP, .host = "127.0.0.1",
		                                   .timeout_ms = 200 };
	struct probe_plan plan;

	(void)state;
	assert_true(probe_plan_make(&tcp, &plan));
	for (size_t i = 0; i < plan.count; i++)
		if (plan.candidates[i].settings.framing == MODBUS_FRAMING_RTU)
			assert_in_range(plan.candidates[i].settings.unit, 1, 247);
	assert_true(seconds_until(&plan, (struct probe_settings){ .unit = 255 }) < 2);
	for (uint8_t unit = 1; unit <= 247; unit++)
		assert_true(
			seconds_until(&plan, (struct probe_settings){ .framing = MODBUS_FRAMING_RTU,
		                                                      .unit = unit }) < 120);
	free(plan.candidates);
}

static void a_likely_starter_gets_a_second_and_longer_try_soon(void **state)
{
	const struct modbus_backend_config tcp = { MODBUS_LINK_TCP, .host = "127.0.0.1", .unit = 9,
		                                   .timeout_ms = 200 };
	struct probe_plan plan;
	uint32_t timeouts_us[60] = { 0 };
	unsigned tries = 0;

	(void)state;
	assert_true(probe_plan_make(&tcp, &plan));
	for (const struct probe_candidate *next = plan.candidates; next < plan.candidates + 60;
	     next++)
		if (next->settings.unit == 1 && next->settings.framing == MODBUS_FRAMING_TCP)
			timeouts_us[tries++] = next->timeout_us;
	assert_int_equal(timeouts_us[0], 200000);
	assert_int_equal(timeouts_us[1], 400000);
	free(plan.candidates);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_serial_search_leaves_out_nothing_that_can_be_configured),
		cmocka_unit_test(the_configured_settings_come_first_and_the_vendors_defaults_soon),
		cmocka_unit_test(a_likely_starter_gets_a_second_and_longer_try_soon),
		cmocka_unit_test(only_modbus_tcp_has_units_0_and_248_on),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
