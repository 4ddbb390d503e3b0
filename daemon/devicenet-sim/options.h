/* The command line. */
#ifndef DEVICENET_SIM_OPTIONS_H
#define DEVICENET_SIM_OPTIONS_H

#include "common/device/serial_port.h"
#include "common/device/tcp_address.h"
#include "devicenet-sim/server.h"
#include "sim/sim.h"

#define SIM_MAX_FIRST_COMMANDS 256
#define SIM_MAX_SETTINGS 1024

enum sim_port_kind {
	SIM_PORT_DEVICE,
	SIM_PORT_PTY,
	SIM_PORT_CAN,
	SIM_PORT_TCP,
};

enum sim_framing {
	SIM_FRAMING_NOT_GIVEN,
	SIM_FRAMING_TCP,
	SIM_FRAMING_RTU,
};

struct sim_options {
	enum sim_port_kind port_kind;
	const char *port;
	char tcp_host[TCP_HOST_SIZE];
	uint16_t tcp_port;
	enum sim_framing framing;
	struct serial_settings serial;
	const char *map;
	bool units[SIM_MAX_UNIT + 1];
	struct sim_setting {
		enum starter_point point;
		int32_t value;
	} settings[SIM_MAX_SETTINGS];
	size_t setting_count;
	struct sim sim; /* on which the settings are tried, before the map is known */
	int32_t time_scale, timeout_ms, delay_ms, noise_percent, seed;
	const char *commands[SIM_MAX_FIRST_COMMANDS]; /* to carry out before it serves */
	size_t command_count;
	bool pace, echo;
	bool help, version; /* with either, no port is needed */
};

bool sim_options_read(struct sim_options *options, int argc, char **argv, uint64_t now_us,
                      struct problem *problem);
void sim_options_help(void);

#endif
