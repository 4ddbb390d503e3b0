/* The assemblies that the network has selected. The choice lapses if the configured one changes. */
#include "profiles/custom/parts.h"

#include "cip/assembly.h"
#include "cip/codes.h"
#include "cip/store.h"

/* Part of the state file. It is no attribute's own path, since several may select. */
static struct cip_key key_of(bool is_output)
{
	return (struct cip_key){ CIP_CLASS_ASSEMBLY, 0, is_output ? 100 : 101 };
}

static uint16_t configured(const struct profile_binding *binding, bool is_output)
{
	return is_output ? binding->output_assembly : binding->input_assembly;
}

static bool has_selector(const struct profile_binding *binding, bool is_output)
{
	return custom_of(binding)->has_selector[is_output];
}

/* The profile may have lost the assembly since it was selected. */
static uint16_t stored(const struct cip_call *call, bool is_output)
{
	const struct profile_binding *binding = call->context;
	const uint8_t own = (uint8_t)configured(binding, is_output);
	const struct cip_assembly *assembly;
	uint8_t instance;

	cip_override_prune(call->store, key_of(is_output), own);
	instance = cip_override_get(call->store, key_of(is_output), own);
	assembly = cip_find_assembly(&binding->profile->device, instance);
	if (assembly)
		return assembly->is_output == is_output ? instance : own;
	return is_output && instance == 0 ? 0 : own;
}

void custom_selection_follow(const struct cip_call *call)
{
	const struct profile_binding *binding = call->context;

	for (unsigned is_output = 0; is_output < 2; is_output++)
		custom_memory_of(binding)->selected[is_output] =
			has_selector(binding, is_output) ? stored(call, is_output)
							 : configured(binding, is_output);
}

/* A Set that changes nothing succeeds, because a scanner's download may come with its connection.
 */
enum cip_status custom_select(const struct cip_call *call, bool is_output, uint8_t instance)
{
	if (call->has_io && !call->resumed && instance != custom_selected(call->context, is_output))
		return CIP_OBJECT_STATE_CONFLICT;
	return cip_override_put(call, key_of(is_output),
	                        (uint8_t)configured(call->context, is_output), instance);
}

uint16_t custom_selected(void *context, bool is_output)
{
	return custom_memory_of(context)->selected[is_output];
}
