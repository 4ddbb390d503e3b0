#include "rigs/retrofit_rig.h"

#include <stdio.h>
#include <string.h>

#define LONGEST_ANSWER_MS 2000

static retrofit_starter *act;

struct rig_device *retrofit_start(const char *profile, const char *backend, const char *keys,
                                  retrofit_starter *starter)
{
	struct rig_device *device = modbus_rig_begin("sim", 0);
	char group[RIG_TEXT];

	snprintf(group, sizeof(group), "backend = { type = 'uart'; device = '/dev/null'; %s };",
	         backend);
	telegram_start_with(profile, group, keys);
	act = starter;
	act(device);
	modbus_rig.now_us = rig.now_us;
	modbus_line_add(&modbus_rig.line, &rig.node->unit, &rig.node->spec.unit,
	                &rig.node->starter);
	retrofit_wait_ms(2000);
	return device;
}

void retrofit_wait_ms(unsigned duration_ms)
{
	for (unsigned i = 0; i < duration_ms; i++) {
		modbus_rig.log_size = 0;
		modbus_rig_run(1);
		act(modbus_rig.devices);
		rig_wait_ms(1);
		/* As in the gateway, the node runs when its unit has news. */
		if (rig.node->unit.told) {
			rig.node->unit.told = false;
			rig_run();
		}
	}
}

const uint8_t *retrofit_poll(const char *outputs, unsigned duration_ms)
{
	telegram_poll("%s", outputs);
	retrofit_wait_ms(duration_ms);
	return telegram_again(0);
}

const char *retrofit_ask(const char *request)
{
	char frame[32];

	snprintf(frame, sizeof(frame), "414#00 %s", request);
	rig_send(frame);
	for (unsigned ms = 0; ms < LONGEST_ANSWER_MS && rig.taken_count == rig.sent_count; ms++)
		retrofit_wait_ms(1);
	return rig_next() + strlen("413#00");
}
