#include "profiles/reliance-gv3000/gv3000.h"

#include "cip/codes.h"
#include "profiles/common/simulator.h"
#include "profiles/reliance-gv3000/card.h"

static const char *const sources[] = { "local", "remote", "option", NULL };
static const char *const register_sets[] = { "basic", "extended", NULL };

static const struct profile_option options[] = {
	PROFILE_FIXED_SPEED_OPTION,
	[GV3000_OPTION_SOURCE] = { "control_source", PROFILE_OPTION_CHOICE,
	                           GV3000_SOURCE_OPTION_PORT, .choices = sources },
	[GV3000_OPTION_RPM_SCALE] = { "rpm_display_scale", PROFILE_OPTION_INTEGER, 1800, .min = 1,
	                              .max = UINT16_MAX },
	[GV3000_OPTION_REGISTER_SET] = { "register_set", PROFILE_OPTION_CHOICE,
	                                 .choices = register_sets },
	[GV3000_OPTION_FAULT_ON_LOSS] = { .name = "fault_on_loss", .type = PROFILE_OPTION_BOOL },
	[GV3000_OPTION_RESET_BIT] = { "fault_reset_bit", PROFILE_OPTION_INTEGER, .min = 2,
	                              .max = 13 },
	[GV3000_OPTION_REVERSE_BIT] = { "reverse_bit", PROFILE_OPTION_INTEGER, .min = 2,
	                                .max = 13 },
	[GV3000_OPTION_JOG_BIT] = { "jog_bit", PROFILE_OPTION_INTEGER, .min = 2, .max = 13 },
	[GV3000_OPTION_LATCH_BIT] = { "fault_latch_bit", PROFILE_OPTION_INTEGER, .max = 31 },
	[GV3000_OPTION_IGNORED_BITS] = { "ignored_control_bits", PROFILE_OPTION_INTEGER,
	                                 .max = GV3000_UNKNOWN_BITS },
};

/* The original has no such service. It resets a fault without knowing the reset bit. */
static enum cip_status service(const struct cip_call *call, uint8_t code, const uint8_t *data,
                               size_t size)
{
	(void)data;
	if (code != CIP_RESET)
		return CIP_SERVICE_NOT_SUPPORTED;
	if (size > 0)
		return CIP_TOO_MUCH_DATA;
	if (!gv3000_has_control(call->context))
		return CIP_DEVICE_STATE_CONFLICT;
	return profile_status(starter_stop_and_reset(profile_starter(call), profile_ask(call)));
}

static const struct cip_object objects[] = {
	{ GV3000_CLASS, 1, "Drive Registers", CIP_ATTRIBUTES(gv3000_registers),
	  .get = gv3000_get_register, .set = gv3000_set_register, .service = service,
	  .access = profile_access },
	{ GV3000_CLASS, 2, "Current: T/C", CIP_ATTRIBUTES(gv3000_settings),
	  .get = gv3000_get_setting, .access = profile_access },
	PROFILE_SIMULATOR_OBJECT,
};

static void started(const struct cip_call *call)
{
	struct profile_binding *binding = call->context;
	struct gv3000_card *card = binding->state;

	*card = (struct gv3000_card){ 0 };
	for (unsigned number = GV3000_CONTROL; number < GV3000_BASIC_COUNT; number++)
		card->registers[number] = (uint16_t)gv3000_registers[number].initial;
	gv3000_transfer_init(binding);
	profile_started(call);
}

static void warn(const struct profile_binding *binding, profile_listener *listener,
                 const void *context)
{
	if (gv3000_has_control(binding) && !binding->options[GV3000_OPTION_RESET_BIT])
		listener(context, options[GV3000_OPTION_RESET_BIT].name,
		         "not set, so no poll resets a fault; see devicenet-reliance-gv3000(7)");
}

const struct profile gv3000_profile = {
	.name = "reliance-gv3000",
	.vendor_name = "Horner Electric",
	.type_name = "Generic Device",
	/* The manual gives none of these numbers. */
	.identity = { .vendor_id = 86,
	              .device_type = 0,
	              .product_code = 1,
	              .major_revision = 1,
	              .minor_revision = 1,
	              .product_name = "Reliance GV3000" },
	.input_assembly = 150,
	.output_assembly = 100,
	.device = { .objects = objects,
	            .object_count = CIP_COUNT(objects),
	            .assemblies = gv3000_assemblies,
	            .assembly_count = CIP_COUNT(gv3000_assemblies),
	            .strobe_assembly = &gv3000_strobe_bit,
	            .strobe_response = &gv3000_strobe_response,
	            .produce = gv3000_produce,
	            .consume = gv3000_consume,
	            .event = gv3000_event,
	            .started = started,
	            .may_restart = profile_may_restart,
	            PROFILE_COMMON_CALLBACKS },
	.options = options,
	.option_count = CIP_COUNT(options),
	.check_options = gv3000_check_options,
	.state_size = sizeof(struct gv3000_card),
	.run = gv3000_transfer_run,
	.members = gv3000_members,
	.fields = gv3000_fields,
	.warn = warn,
	.common_key = gv3000_common_key,
};
