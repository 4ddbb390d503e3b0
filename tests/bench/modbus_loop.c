/* libmodbus, reading a Benshaw MX's status register as fast as it can. */
#include "bench/bench.h"

#include <errno.h>
#include <modbus.h>
#include <stdio.h>
#include <string.h>

/* Prints the transactions a second. */
void bench_modbus_loop(char **arguments)
{
	/* A pseudo-terminal takes no parity. The starter sets the pace. */
	modbus_t *modbus = strcmp(arguments[0], "rtu") == 0
	                           ? modbus_new_rtu(arguments[1], 19200, 'N', 8, 2)
	                           : modbus_new_tcp("127.0.0.1", (int)bench_number(arguments[1]));
	const uint64_t gap_ns = UINT64_C(1000) * bench_number(arguments[2]);
	const uint64_t duration_ns = UINT64_C(1000000000) * bench_number(arguments[3]);
	unsigned count = 0;
	uint64_t start_ns;
	uint16_t status;

	if (!modbus || modbus_set_slave(modbus, 1) < 0 || modbus_connect(modbus) < 0)
		bench_fail("%s: %s", arguments[1], modbus_strerror(errno));
	for (start_ns = bench_now_ns(); bench_now_ns() < start_ns + duration_ns; count++) {
		if (modbus_read_registers(modbus, BENCH_STATUS_ADDRESS, 1, &status) != 1)
			bench_fail("%s: %s", arguments[1], modbus_strerror(errno));
		if (gap_ns > 0)
			bench_sleep_until(bench_now_ns() + gap_ns);
	}
	printf("%.2f\n", count * 1e9 / (double)(bench_now_ns() - start_ns));
	modbus_close(modbus);
	modbus_free(modbus);
}
