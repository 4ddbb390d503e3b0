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
#define TCP(host, keys) "{ type = \"tcp\"; host = \"" host "\"; map = \"sim\"; " keys " }"
#define DEVICE(path) "{ type = \"uart\"; device = \"" path "\"; map = \"sim\"; }"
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

static void tcp_backends_are_described(void **state)
{
	char text[MODBUS_CONFIG_TEXT_SIZE];

	(void)state;
	assert_true(read_backends(TCP("Pump_1.Plant", "unit = 255;") "," TCP(
		"FE80:0::05%eth0", "port = 4001; framing = \"rtu\";")));
	assert_string_equal(modbus_config_describe(&configs[0], text),
	                    "unit 255 on pump_1.plant:502 over Modbus TCP, map sim");
	assert_string_equal(modbus_config_describe(&configs[1], text),
	                    "unit 1 on [fe80::5%eth0]:4001 over TCP with RTU framing, map sim");
}

static void only_an_address_is_refused_as_a_device(void **state)
{
	static const char *const addresses[] = {
		DEVICE("192.168.1.5"), DEVICE("192.168.001.005"), DEVICE("192.168.1.5:502"),
		DEVICE("name:502"),    DEVICE("tcp://name"),      DEVICE("tcp:name:502"),
		DEVICE("fd00::a"),     DEVICE("[fd00::a]"),       DEVICE("[fd00::a]:502"),
	};
	static const char *const paths[] = {
		DEVICE("/dev/serial/by-path/pci-0000:00:14.0-usb-0:1:1.0-port0"),
		DEVICE("/dev/serial/by-path/pci-0000:00:14.0-usb-0:1"),
		DEVICE("./name:502"),
		DEVICE("rs485"),
		DEVICE("line.1"),
		DEVICE("1"),
	};

	(void)state;
	for (size_t i = 0; i < sizeof(addresses) / sizeof(addresses[0]); i++)
		if (read_backends(addresses[i]) || !strstr(problem.text, "write type = \"tcp\""))
			fail_msg("%s", addresses[i]);
	for (size_t i = 0; i < sizeof(paths) / sizeof(paths[0]); i++)
		if (!read_backends(paths[i]))
			fail_msg("%s", problem.text);
}

static void units_may_share_a_line(void **state)
{
	(void)state;
	assert_true(read_backends(UART("") "," UART("unit = 2; timeout_ms = 900;")));
	assert_true(read_backends(CAN(VCAN1) "," CAN(VCAN1 "unit = 2;")));
	assert_true(read_backends(CAN(VCAN1) "," CAN("interface = \"vcan2\";")));
	assert_true(read_backends(TCP("a", "") "," TCP("a", "unit = 0; timeout_ms = 900;")));
	assert_true(modbus_config_shares_port(&configs[0], &configs[1]));
	assert_true(read_backends(TCP("a", "") "," TCP("a", "port = 503; gap_ms = 5;")));
	assert_true(read_backends(TCP("a", "") "," TCP("b", "")));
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
		{ UART("host = \"a\";"), "belongs to type = \"tcp\"" },
		{ TCP("a", "baud = 9600;"), "baud: unknown key for type = \"tcp\"; it belongs to" },
		{ TCP("a", "hots = 1;"), "\"host\"" },
		{ "{ type = \"tcp\"; map = \"sim\"; }", "host is missing" },
		{ TCP("", ""), "expected an IP address" },
		{ TCP("a b", ""), "expected an IP address" },
		{ TCP("/dev/ttyUSB0", ""), "expected an IP address" },
		{ TCP("10.0.0.5:5020", ""), "write host = \"10.0.0.5\"; port = 5020;" },
		{ TCP("[::1]:502", ""), "write host = \"::1\"; port = 502;" },
		{ TCP("[::1]", ""), "without [ ]" },
		{ TCP("tcp://a:502", ""), "host: is a URL" },
		{ TCP("10.0.0.010", ""), "without leading zeros" },
		{ TCP("10.0.0.256", ""), "not an IP address" },
		{ TCP("10.5", ""), "not an IP address" },
		{ TCP("0x0A.0.0.5", ""), "not an IP address" },
		{ TCP("0.0.0.0", ""), "not the address of one device" },
		{ TCP("255.255.255.255", ""), "not the address of one device" },
		{ TCP("224.0.0.1", ""), "not the address of one device" },
		{ TCP("::", ""), "not the address of one device" },
		{ TCP("ff02::1%eth0", ""), "not the address of one device" },
		{ TCP("fe80::5", ""), "as in \"fe80::5%eth0\"" },
		{ TCP("10.0.0.5", "") "," TCP("::ffff:10.0.0.5", ""),
		  "already has unit 1 on 10.0.0.5:502" },
		{ TCP("a", "port = 0;"), "from 1 to 65535" },
		{ TCP("a", "unit = 256;"), "from 0 to 255" },
		{ TCP("a", "unit = 0; framing = \"rtu\";"),
		  "unit: 0 is not a unit of a serial line" },
		{ TCP("a", "unit = 248; framing = \"rtu\";"), "1 to 247" },
		{ TCP("::1", "") "," TCP("0::01", ""), "already has unit 1 on [::1]:502" },
		{ TCP("a", "") "," TCP("A", "unit = 2; framing = \"rtu\";"),
		  "framing must be the same for all on a connection" },
		{ TCP("a", "") "," TCP("a", "unit = 2; gap_ms = 5;"), "gap_ms must be the same" },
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
		cmocka_unit_test(tcp_backends_are_described),
		cmocka_unit_test(only_an_address_is_refused_as_a_device),
		cmocka_unit_test(units_may_share_a_line),
		cmocka_unit_test(bad_backends_are_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
