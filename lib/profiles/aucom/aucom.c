#include "profiles/aucom/aucom.h"

#include "profiles/aucom/parts.h"
#include "profiles/common/simulator.h"
#include "profiles/common/softstart_object.h"
#include "profiles/common/starter_object.h"

#include <string.h>

#define PROFIBUS_CLASS 0xC5

static const uint8_t change_mask[AUCOM_INPUT_SIZE] = { 0xC0, 0xFF, 0xFF, 0xFF, 0, 0, 0xFF, 0xFF };

static const struct cip_assembly assemblies[] = {
	{ 100, true, 2, AUCOM_OUTPUTS, "Basic Module", NULL },
	{ 101, true, 3, AUCOM_OUTPUTS, "Extended Module", NULL },
	{ 102, true, AUCOM_OUTPUT_SIZE, AUCOM_OUTPUTS, "Parameter Module", NULL },
	{ 150, false, 2, 0, "Basic Module", change_mask },
	{ 151, false, 6, 0, "Extended Module", change_mask },
	{ 152, false, AUCOM_INPUT_SIZE, 0, "Parameter Module", change_mask },
};

static const struct cip_object objects[] = {
	{ PROFIBUS_CLASS, 1, "Profibus", CIP_ATTRIBUTES(aucom_profibus_attributes),
	  .get = aucom_profibus_get, .set = aucom_profibus_set },
	PROFILE_SOFTSTART_OBJECT,
	PROFILE_STARTER_OBJECT,
	PROFILE_SIMULATOR_OBJECT,
};

/* In the order of enum aucom_model. */
static const char *const models[] = { "emx3", "csx", "mvs-two-line", "mvs-four-line", "mvx", NULL };

static const struct profile_option options[] = {
	[AUCOM_MODEL] = { "model", PROFILE_OPTION_CHOICE, .choices = models },
	[AUCOM_SMALL_MODEL] = { .name = "small_model", .type = PROFILE_OPTION_BOOL },
	[AUCOM_SOFTWARE_VERSION] = { "software_version", PROFILE_OPTION_INTEGER, .max = UINT8_MAX },
	[AUCOM_SOFTWARE_MAJOR] = { "software_major", PROFILE_OPTION_INTEGER, .max = UINT8_MAX },
	[AUCOM_SOFTWARE_MINOR] = { "software_minor", PROFILE_OPTION_INTEGER, .max = UINT8_MAX },
	[AUCOM_TIMEOUT] = AUCOM_TIMEOUT_OPTION(10),
	[AUCOM_RAW_PARAMETERS] = { .name = "raw_parameters", .type = PROFILE_OPTION_BOOL },
};

static void started(const struct cip_call *call)
{
	struct profile_binding *binding = call->context;
	const struct numbered_list list = {
		.family = AUCOM_FAMILY,
		.open_to = binding->options[AUCOM_MODEL] == AUCOM_CSX ? 0 : UINT8_MAX,
		.raw = binding->options[AUCOM_RAW_PARAMETERS],
	};
	struct aucom_state *aucom = binding->state;

	memset(aucom->outputs, 0, sizeof(aucom->outputs));
	aucom->frozen = aucom->synced = false;
	binding->fields_have_changed = true;
	binding->starter->policy.idle_is_quick = true;
	aucom_family_started(call, list, binding->options[AUCOM_TIMEOUT]);
}

const struct profile aucom_profile = {
	.name = "aucom",
	AUCOM_FAMILY_PROFILE(.product_code = 60001, .product_name = "AuCom, Profibus data"),
	.device = { .objects = objects,
	            .object_count = CIP_COUNT(objects),
	            .assemblies = assemblies,
	            .assembly_count = CIP_COUNT(assemblies),
	            .produce = aucom_produce,
	            .consume = aucom_consume,
	            .set_assembly = aucom_set_assembly,
	            .event = aucom_event,
	            .started = started,
	            .may_restart = profile_may_restart,
	            PROFILE_COMMON_CALLBACKS },
	.options = options,
	.option_count = CIP_COUNT(options),
	.state_size = sizeof(struct aucom_state),
	.run = aucom_run,
	.members = aucom_members,
	.fields = aucom_fields,
};
