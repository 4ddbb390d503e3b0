/* A field or an attribute on a raw register. Each node holds it against its own map later. */
#include "devicenetd/custom/parts.h"

#include "common/map/entry.h"

/* The starter model carries integers, so a REAL travels in thousandths. */
#define REAL_DECIMALS 3
#define REAL_STEPS 1000

static bool is_bits(struct custom_file_form form, const struct modbus_entry *entry)
{
	return entry->field.width == 1 || form.range.max == 1 || form.type == CIP_BYTE ||
	       form.type == CIP_WORD || form.type == CIP_DWORD || form.type == CIP_BOOL;
}

bool custom_file_read_register(struct describing *in, const config_setting_t *group,
                               struct custom_file_form form, bool is_settable,
                               struct custom_value *value)
{
	const config_setting_t *setting = settings_member(group, "register");
	struct modbus_entry *entry = custom_file_allocate(in, setting, 1, sizeof(*entry));
	const bool is_plain = !config_setting_is_group(setting);

	if (!entry)
		return false;
	if (!is_plain && settings_member(group, "scale"))
		return settings_fail(settings_member(group, "scale"), in->problem,
		                     "put this key inside the group of register");
	if (!(is_plain ? map_file_read_plain_register(group, is_settable, entry, in->problem)
	               : map_file_read_register(setting, NULL, is_settable, entry, in->problem)) ||
	    !map_file_add_decimals(is_plain ? group : setting, entry,
	                           value->is_real ? REAL_DECIMALS : form.decimals, in->problem))
		return false;
	value->source = CUSTOM_REGISTER;
	value->point = POINT_REGISTER;
	value->place = entry;
	value->is_writable = entry->access & STARTER_WRITABLE;
	value->is_bits = is_bits(form, entry);
	value->steps = value->is_real ? REAL_STEPS : 1;
	value->counts = 1;
	return custom_file_enlist(in, setting, value);
}
