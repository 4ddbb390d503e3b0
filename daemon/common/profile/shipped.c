#include "common/profile/shipped.h"

#include "common/message/problem.h"
#include "common/profile/layers.h"

#include <string.h>

static int32_t read_number(const config_setting_t *identity, const char *key)
{
	const config_setting_t *setting = settings_member(identity, key);
	struct problem ignored;
	int64_t number = 0;

	if (setting && !settings_get_integer(setting, 0, UINT16_MAX, &number, &ignored))
		return SHIPPED_UNKNOWN;
	return (int32_t)number;
}

static bool read_identity(struct shipped_profile *profile)
{
	const config_setting_t *identity;
	struct layers *layers = NULL;
	struct problem ignored;
	char path[PATH_MAX];

	if (catalogue_find(LAYERS_KIND, profile->name, NULL, path, &ignored))
		layers = layers_load(path, profile->name, &ignored);
	if (!layers)
		return false;
	identity = settings_member(layers_root(layers), "identity");
	profile->vendor_id = read_number(identity, "vendor_id");
	profile->device_type = read_number(identity, "device_type");
	profile->product_code = read_number(identity, "product_code");
	layers_free(layers);
	return true;
}

size_t shipped_profiles_list(struct shipped_profile *list, size_t room)
{
	struct catalogue catalogue;
	size_t count = 0;

	catalogue_list(LAYERS_KIND, &catalogue);
	for (size_t i = 0; i < catalogue.count && count < room; i++) {
		memcpy(list[count].name, catalogue.names[i], sizeof(list[count].name));
		count += read_identity(&list[count]);
	}
	return count;
}
