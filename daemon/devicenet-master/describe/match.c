/* Looks for a shipped profile that is this device. */
#include "common/profile/shipped.h"
#include "devicenet-master/describe/model.h"
#include "profiles/profile.h"

struct matches {
	struct phrase exact, likely;
};

static void compare(const struct model *model, const struct shipped_profile *profile,
                    struct matches *matches)
{
	const int32_t *key = model->key;
	const bool is_exact = profile->product_code != SHIPPED_UNKNOWN &&
	                      profile->product_code == key[KEY_PRODUCT_CODE];
	struct phrase *names = is_exact ? &matches->exact : &matches->likely;

	if (profile->vendor_id == key[KEY_VENDOR_ID] &&
	    profile->device_type == key[KEY_DEVICE_TYPE])
		phrase_add(names, "%s\"%s\"", names->length ? " or " : "", profile->name);
}

void model_match(struct model *model)
{
	struct shipped_profile shipped[CATALOGUE_MOST_NAMES];
	struct matches matches = { 0 };
	size_t count;

	if (model->key[KEY_VENDOR_ID] == MODEL_UNKNOWN ||
	    model->key[KEY_DEVICE_TYPE] == MODEL_UNKNOWN)
		return;
	count = shipped_profiles_list(shipped, CATALOGUE_MOST_NAMES);
	for (const struct profile *const *profile = profiles; *profile; profile++) {
		const struct cip_identity *identity = &(*profile)->identity;
		struct shipped_profile in_c = { "", identity->vendor_id, identity->device_type,
			                        identity->product_code };

		snprintf(in_c.name, sizeof(in_c.name), "%s", (*profile)->name);
		compare(model, &in_c, &matches);
	}
	for (size_t i = 0; i < count; i++)
		compare(model, &shipped[i], &matches);
	if (matches.exact.length)
		model_note(
			model,
			"The shipped profile %s matches this device. Use it in place of this file, "
			"since it is bound already.",
			matches.exact.text);
	else if (matches.likely.length)
		model_note(model,
		           "The shipped profile %s may be this device: the vendor and the device "
		           "type match.",
		           matches.likely.text);
}
