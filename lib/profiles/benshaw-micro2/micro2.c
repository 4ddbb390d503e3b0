#include "profiles/benshaw-micro2/micro2.h"

#include "cip/codes.h"
#include "profiles/benshaw-micro2/objects.h"
#include "profiles/common/simulator.h"

#define RELAY(number)                                                                          \
	{                                                                                      \
		.id = 3, .type = CIP_BOOL, .key = POINT_RELAY_##number, .name = "RM#" #number, \
		.flags = CIP_SETTABLE                                                          \
	}

static const struct cip_attribute relay_1[] = { RELAY(1) };
static const struct cip_attribute relay_2[] = { RELAY(2) };

static const struct cip_object objects[] = {
	{ CIP_CLASS_MOTOR_DATA, 1, "Motor Data", CIP_ATTRIBUTES(micro2_motor_attributes),
	  .get = profile_get, .set = profile_set, .access = profile_access },
	{ CIP_CLASS_OVERLOAD, 1, "Overload", CIP_ATTRIBUTES(micro2_overload_attributes),
	  .get = micro2_overload_get, .set = profile_set, .service = micro2_overload_service,
	  .access = micro2_overload_access },
	{ CIP_CLASS_CONTROL_SUPERVISOR, 1, "Control Supervisor",
	  CIP_ATTRIBUTES(micro2_supervisor_attributes), .get = micro2_supervisor_get,
	  .set = micro2_supervisor_set, .service = micro2_supervisor_service,
	  .access = profile_access },
	{ CIP_CLASS_SOFTSTART, 1, "Softstart", CIP_ATTRIBUTES(micro2_softstart_attributes),
	  .get = micro2_supervisor_get, .set = profile_set, .access = profile_access },
	{ CIP_CLASS_DISCRETE_OUTPUT, 1, "Relay 1", CIP_ATTRIBUTES(relay_1),
	  .get = micro2_supervisor_get, .set = micro2_supervisor_set, .access = profile_access },
	{ CIP_CLASS_DISCRETE_OUTPUT, 2, "Relay 2", CIP_ATTRIBUTES(relay_2),
	  .get = micro2_supervisor_get, .set = micro2_supervisor_set, .access = profile_access },
	PROFILE_SIMULATOR_OBJECT,
};

static const struct profile_option options[] = {
	[MICRO2_OVERLOAD_AUTO_RESET] = { .name = "overload_auto_reset",
	                                 .type = PROFILE_OPTION_BOOL },
};

/* Without the jumper, an overload trip needs its own reset service. */
static void started(const struct cip_call *call)
{
	const struct profile_binding *binding = call->context;

	binding->starter->policy.reset_spares_overload =
		!binding->options[MICRO2_OVERLOAD_AUTO_RESET];
	profile_started(call);
}

const struct profile micro2_profile = {
	.name = MICRO2_NAME,
	.vendor_name = "Benshaw",
	.type_name = "Softstart Starter",
	.identity = { .vendor_id = 605,
	              .device_type = 0x17,
	              .product_code = 1,
	              .major_revision = 2,
	              .minor_revision = 1,
	              .product_name = "RediStart Micro II" },
	.input_assembly = 61,
	.output_assembly = 100,
	.device = { .objects = objects,
	            .object_count = CIP_COUNT(objects),
	            .assemblies = micro2_assemblies,
	            .assembly_count = CIP_COUNT(micro2_assemblies),
	            .produce = micro2_produce,
	            .consume = micro2_consume,
	            .set_assembly = micro2_set_assembly,
	            .event = profile_event,
	            .started = started,
	            .stored = micro2_supervisor_stored,
	            .may_restart = profile_may_restart,
	            PROFILE_COMMON_CALLBACKS },
	.options = options,
	.option_count = CIP_COUNT(options),
	.state_size = sizeof(struct micro2_state),
	.run = micro2_overload_run,
	.members = micro2_members,
	.fields = micro2_fields,
};
