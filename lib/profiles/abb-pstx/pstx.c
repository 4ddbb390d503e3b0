#include "profiles/abb-pstx/pstx.h"

#include "cip/codes.h"
#include "profiles/abb-pstx/parts.h"
#include "profiles/common/simulator.h"
#include "profiles/common/starter_object.h"

#define FAILURE_DELAY_US 100000

#define CHOICE(name_, choices_, initial_)                                                    \
	{                                                                                    \
		(name_), PROFILE_OPTION_CHOICE, .initial = (initial_), .choices = (choices_) \
	}
#define SWITCH(name_, initial_)                                     \
	{                                                           \
		(name_), PROFILE_OPTION_BOOL, .initial = (initial_) \
	}
#define GROUPS(name_, group)                                                         \
	{                                                                            \
		(name_), PROFILE_OPTION_INTEGER, .initial = 1 << (group), .max = 127 \
	}
#define DI(n, function) \
	[PSTX_DI_1 + (n)-1] = CHOICE("di_" #n, pstx_digital_names, PSTX_DIGITAL_##function)
#define AI(n, function) \
	[PSTX_AI_1 + (n)-1] = CHOICE("ai_" #n, pstx_analog_names, PSTX_ANALOG_##function)

static const char *const output_uses[] = { "fbt_argument", "analog_output", NULL };
static const char *const connections[] = {
	"auto",         "in_line",      "inside_delta_ui", "inside_delta_iu",
	"two_phase_l1", "two_phase_l2", "two_phase_l3",    NULL,
};

static const struct profile_option options[] = {
	DI(1, RUN),
	DI(2, TOR),
	DI(3, LINE),
	DI(4, PHASE_SEQUENCE),
	DI(5, START),
	DI(6, STOP),
	DI(7, GROUP_0),
	DI(8, GROUP_1),
	DI(9, GROUP_2),
	DI(10, LOCAL),
	AI(1, L1),
	AI(2, L2),
	AI(3, L3),
	AI(4, MAX_PHASE),
	AI(5, FREQUENCY),
	AI(6, VOLTAGE),
	AI(7, THERMAL),
	AI(8, STARTS),
	AI(9, RUN_TIME),
	AI(10, EVENT),
	[PSTX_AO_1] = CHOICE("ao_1", output_uses, 0),
	[PSTX_AO_2] = CHOICE("ao_2", output_uses, 0),
	[PSTX_FIELDBUS_CONTROL] = SWITCH("fieldbus_control", true),
	[PSTX_FAILURE_PROTECTION] = SWITCH("failure_protection", true),
	[PSTX_ALLOW_CIP_RESET] = SWITCH("allow_cip_reset", false),
	[PSTX_CONNECTION] = CHOICE("motor_connection", connections, PSTX_IN_LINE),
	[PSTX_FAULT_GROUPS] = GROUPS("fault_groups", 0),
	[PSTX_PROTECTION_GROUPS] = GROUPS("protection_groups", 1),
	[PSTX_WARNING_GROUPS] = GROUPS("warning_groups", 2),
	[PSTX_RAW_PARAMETERS] = SWITCH("raw_parameters", false),
};

_Static_assert(CIP_COUNT(options) <= PROFILE_MAX_OPTIONS, "a binding holds every option");

static const struct cip_object objects[] = { PROFILE_STARTER_OBJECT, PROFILE_SIMULATOR_OBJECT };

static void started(const struct cip_call *call)
{
	struct profile_binding *binding = call->context;

	binding->starter->policy.trip_after_us =
		binding->options[PSTX_FAILURE_PROTECTION] ? FAILURE_DELAY_US : 0;
	pstx_clear_outputs(binding);
	profile_started(call);
}

static enum cip_status may_restart(const struct cip_call *call)
{
	const struct profile_binding *binding = call->context;

	if (call->object->class_id == CIP_CLASS_IDENTITY && !binding->options[PSTX_ALLOW_CIP_RESET])
		return CIP_DEVICE_STATE_CONFLICT;
	return profile_may_restart(call);
}

static void warn(const struct profile_binding *binding, profile_listener *listener,
                 const void *context)
{
	const struct numbered_list list = pstx_numbers(binding);

	numbered_warn(binding, &list, listener, context);
}

const struct profile pstx_profile = {
	.name = "abb-pstx",
	.vendor_name = "ABB",
	.type_name = "Communications Adapter",
	.identity = { .vendor_id = 760,
	              .device_type = 12,
	              .product_code = 60000,
	              .major_revision = 1,
	              .minor_revision = 1,
	              .product_name = "PSTX" },
	.input_assembly = 150,
	.output_assembly = 100,
	.device = { .objects = objects,
	            .object_count = CIP_COUNT(objects),
	            .assemblies = pstx_assemblies,
	            .assembly_count = CIP_COUNT(pstx_assemblies),
	            .produce = pstx_produce,
	            .consume = pstx_consume,
	            .set_assembly = pstx_set_assembly,
	            .event = pstx_event,
	            .started = started,
	            .may_restart = may_restart,
	            PROFILE_COMMON_CALLBACKS },
	.options = options,
	.option_count = CIP_COUNT(options),
	.highest_number = PSTX_HIGHEST_NUMBER,
	.state_size = sizeof(struct pstx_state),
	.run = pstx_run_tasks,
	.members = pstx_members,
	.fields = pstx_fields,
	.warn = warn,
};
