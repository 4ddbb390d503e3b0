#include "rigs/gv3000_rig.h"

#include <string.h>

struct gv3000_plc gv3000_plc;

void gv3000_begin(const char *keys)
{
	gv3000_plc = (struct gv3000_plc){
		.output = { [3] = 200, 200, 50, 600, 100, 0, 1000, [15] = 50, [17] = 1800 },
		.output_size = strstr(keys, CONFIG_POLL) ? 46 : 6,
	};
	io_rig_start("profile = 'reliance-gv3000'; %s", keys);
}

unsigned gv3000_poll(unsigned control)
{
	const size_t input_size = gv3000_plc.output_size == 6 ? 18 : 30;
	uint8_t output[46];
	uint8_t input[CIP_MAX_DATA] = { 0 };

	gv3000_plc.output[0] = (uint16_t)control;
	for (size_t i = 0; i < sizeof(output); i++)
		output[i] = (uint8_t)(gv3000_plc.output[i / 2] >> i % 2 * 8);
	for (int round = 0; round < 2; round++)
		assert_int_equal(io_rig_poll(output, gv3000_plc.output_size, input), input_size);
	for (size_t i = 0; i < input_size / 2; i++)
		gv3000_plc.input[i] = (uint16_t)(input[2 * i] | input[2 * i + 1] << 8);
	return input[0];
}
