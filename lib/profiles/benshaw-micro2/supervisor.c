/* The Control Supervisor object, class 0x29 (section 3.8 of the manual). */
#include "profiles/benshaw-micro2/objects.h"

#include "cip/codes.h"
#include "cip/store.h"

enum key {
	KEY_STATE = MICRO2_KEY_INPUT(UINT8_MAX) + 1,
	KEY_FAULT_CODE,
	KEY_FAULT_MODE,
};

enum state {
	NOT_READY = 2,
	READY,
	ENABLED,
	STOPPING,
	FAULT_STOP,
	FAULTED
};
enum fault_mode {
	FAULT_MODE_NONE = 1,
	FAULT_MODE_STOP
};

#define FAULT_MODE_ID 16

static const struct cip_key fault_mode_key = { CIP_CLASS_CONTROL_SUPERVISOR, 1, FAULT_MODE_ID };

static const struct cip_choice states[] = {
	{ NOT_READY, "Not Ready" },
	{ READY, "Ready" },
	{ ENABLED, "Enabled" },
	{ STOPPING, "Stopping" },
	{ FAULT_STOP, "Fault Stop" },
	{ FAULTED, "Faulted" },
	{ 0, NULL },
};

static const struct cip_choice fault_modes[] = {
	{ FAULT_MODE_NONE, "None" },
	{ FAULT_MODE_STOP, "Stop" },
	{ 0, NULL },
};

#define STATUS_BIT(id, parameter, bit, name)                                           \
	PROFILE_ROW(id, parameter, BOOL, MICRO2_KEY_INPUT(MICRO2_##bit), name, "", 0), \
		.flags = CIP_MONITOR

const struct cip_attribute micro2_supervisor_attributes[] = {
	{ .id = 3, .type = CIP_BOOL, .key = POINT_START, .name = "Run", .flags = CIP_SETTABLE },
	{ PROFILE_ROW(6, 22, USINT, KEY_STATE, "Starter State", "", 0), .flags = CIP_MONITOR,
	  .min = NOT_READY, .max = FAULTED, .initial = NOT_READY, .choices = states },
	{ STATUS_BIT(7, 23, RUNNING, "Running") },
	{ STATUS_BIT(9, 24, READY, "Ready") },
	{ STATUS_BIT(10, 25, FAULTED, "Faulted") },
	{ STATUS_BIT(11, 26, WARNING, "Warning") },
	{ .id = 12,
	  .type = CIP_BOOL,
	  .key = POINT_FAULT_RESET,
	  .name = "Fault Reset",
	  .flags = CIP_SETTABLE },
	{ PROFILE_ROW(13, 27, UINT, KEY_FAULT_CODE, "Fault Code", "", 0), .flags = CIP_MONITOR,
	  .max = 199, .choices = micro2_fault_names, .help = "The most recent trip" },
	{ PROFILE_ROW(FAULT_MODE_ID, 28, USINT, KEY_FAULT_MODE, "DN Fault Mode", "", 0),
	  PROFILE_SETTABLE(FAULT_MODE_NONE, FAULT_MODE_STOP, FAULT_MODE_STOP),
	  .choices = fault_modes,
	  .help = "What the motor does when its DeviceNet connection is lost" },
};

static enum state state_of(const struct starter_status *status)
{
	if (status->tripped)
		return status->running ? FAULT_STOP : FAULTED;
	if (status->running)
		return status->stopping ? STOPPING : ENABLED;
	return status->ready ? READY : NOT_READY;
}

static uint8_t fault_mode_of(enum starter_action on_timeout)
{
	return on_timeout == STARTER_ACTION_NONE ? FAULT_MODE_NONE : FAULT_MODE_STOP;
}

/* 0 for a key that is no output. */
static unsigned output_of(int key)
{
	switch (key) {
	case POINT_START:
		return STARTER_RUN;
	case POINT_FAULT_RESET:
		return STARTER_RESET;
	case POINT_RELAY_1:
		return STARTER_RELAY_1;
	case POINT_RELAY_2:
		return STARTER_RELAY_2;
	default:
		return 0;
	}
}

enum cip_status micro2_supervisor_get(const struct cip_call *call,
                                      const struct cip_attribute *attribute,
                                      struct cip_value *value)
{
	struct starter *starter = profile_starter(call);
	const struct starter_status *status = starter_status(starter, call->now_us);
	const int key = attribute->key;

	if (key == KEY_STATE)
		value->number = state_of(status);
	else if (key == KEY_FAULT_CODE)
		value->number = micro2_fault_code(starter);
	else if (key == KEY_FAULT_MODE)
		value->number = fault_mode_of(starter->policy.on_timeout);
	else if (key >= PROFILE_KEY_OWN)
		value->number =
			(micro2_inputs(starter, call->now_us) & (key - PROFILE_KEY_OWN)) != 0;
	else if (output_of(key))
		value->number = (starter->control.levels & output_of(key)) != 0;
	else
		return profile_get(call, attribute, value);
	return CIP_OK;
}

enum cip_status micro2_supervisor_set(const struct cip_call *call,
                                      const struct cip_attribute *attribute,
                                      const struct cip_value *value)
{
	const struct profile_binding *binding = call->context;
	const unsigned output = output_of(attribute->key);

	if (attribute->key == KEY_FAULT_MODE)
		return cip_override_put(call, fault_mode_key,
		                        fault_mode_of(binding->configured.on_timeout),
		                        (uint8_t)value->number);
	return profile_status(starter_set_outputs(binding->starter, output,
	                                          value->number ? output : 0, profile_ask(call)));
}

enum cip_status micro2_supervisor_service(const struct cip_call *call, uint8_t service,
                                          const uint8_t *data, size_t size)
{
	(void)data;
	if (service != CIP_RESET)
		return CIP_SERVICE_NOT_SUPPORTED;
	if (size > 0)
		return CIP_TOO_MUCH_DATA;
	return profile_status(starter_stop_and_reset(profile_starter(call), profile_ask(call)));
}

/* DNFaultMode overrides on_timeout. "Stop" keeps a configured trip, which stops too. */
void micro2_supervisor_stored(const struct cip_call *call)
{
	const struct profile_binding *binding = call->context;
	const uint8_t configured = fault_mode_of(binding->configured.on_timeout);
	uint8_t mode;

	cip_override_prune(call->store, fault_mode_key, configured);
	mode = cip_override_get(call->store, fault_mode_key, configured);
	if (mode == configured)
		binding->starter->policy.on_timeout = binding->configured.on_timeout;
	else
		binding->starter->policy.on_timeout =
			mode == FAULT_MODE_NONE ? STARTER_ACTION_NONE : STARTER_ACTION_STOP;
}
