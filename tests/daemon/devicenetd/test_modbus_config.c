#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdio.h>
#include <string.h>

#include "common/message/problem.h"
#include "devicenetd/config/modbus.h"

#define UART(keys) "{ type = \"uart\"; device = \"/dev/null\"; map = \"sim\"; " keys " }"
#define CAN(keys) "{ type = \"can\"; map = \"sim\"; " keys " }"
#define VCAN1 "interface = \"vcan1\";"

static struct modbus_backend_config configs[2];
static struct problem problem;

/* Reads one backend group, or two. */
static bool read_backends(const char *groups)
{
	struct modbus_maps maps = { 0 };
	struct settings *settings;
	const config_setting_t *list;
	char text[1024];
	bool good = true;

	snprintf(text, sizeof(text), "backends = ( %s );", groups);
	settings = settings_parse("main.conf", text, strlen(text), &problem);
	assert_non_null(settings);
	list = settings_member(settings_root(settings), "backends");
	for (unsigned i = 0; good && i < settings_count(list); i++)
		good = modbus_config_read(settings_at(list, i), "main.conf", &maps, &configs[i],
		                          &problem);
	if (good && settings_count(list) == 2) {
		assert_ptr_equal(configs[0].map, configs[1].map);
		good = modbus_config_check_pair(settings_at(list, 1), &configs[1], &configs[0],
		                                &problem);
	}
	modbus_maps_free(&maps);
	settings_free(settings);
	return good;
}

static void backends_are_described(void **state)
{
	char text[MODBUS_CONFIG_TEXT_SIZE];

	(void)state;
	assert_true(read_backends(UART("") "," CAN(VCAN1)));
	assert_string_equal(modbus_config_describe(&configs[0], text),
	                    "unit 1 on /dev/null at 19200 8E1, map sim");
	assert_string_equal(modbus_config_describe(&configs[1], text),
	                    "unit 1 on vcan1 over ISO-TP, map sim");
	assert_true(read_backends(UART("baud = 9600; parity = \"none\"; stop_bits = 2;")));
	/* 11 bits at 9600 baud take 1145.8 us. */
	assert_int_equal(serial_port_character_us(&configs[0].serial), 1146);
}

static void units_may_share_a_line(void **state)
{
	(void)state;
	assert_true(read_backends(UART("") "," UART("unit = 2; timeout_ms = 900;")));
	assert_true(read_backends(CAN(VCAN1) "," CAN(VCAN1 "unit = 2;")));
	assert_true(read_backends(CAN(VCAN1) "," CAN("interface = \"vcan2\";")));
}

static void bad_backends_are_refused(void **state)
{
	static const char *const cases[][2] = {
		{ UART("baud = 14400;"),
		  "baud: 14400 is not a supported baud rate; expected 1200" },
		{ UART("unit = 0;"), "from 1 to 247" },
		{ UART(VCAN1), "unknown key" },
		{ CAN(""), "interface is missing" },
		{ CAN("interface = \"unix:bus\";"), "SocketCAN" },
		{ "{ type = \"uart\"; device = \"\"; map = \"sim\"; }", "expected a serial port" },
		{ "{ type = \"uart\"; device = \"a\"; map = \"mx\"; }", "map: no shipped map" },
		{ UART("") "," UART(""), "already has unit 1" },
		{ UART("") ", { type = \"uart\"; device = \"/dev/./null\"; map = \"sim\"; }",
		  "already has" },
		{ CAN(VCAN1) "," CAN(VCAN1), "already has unit 1" },
		{ UART("") "," UART("unit = 2; parity = \"odd\";"), "parity must be the same" },
		{ UART("") "," UART("unit = 2; echo = true;"), "echo must be the same" },
	};

	(void)state;
	for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++) {
		problem_set(&problem, "accepted");
		if (read_backends(cases[i][0]) || !strstr(problem.text, cases[i][1]))
			fail_msg("%s\nwanted: %s\ngot: %s", cases[i][0], cases[i][1], problem.text);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(backends_are_described),
		cmocka_unit_test(units_may_share_a_line),
		cmocka_unit_test(bad_backends_are_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
