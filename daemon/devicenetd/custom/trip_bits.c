/* A custom profile's `fault_bits`. */
#include "devicenetd/custom/parts.h"

#define HIGHEST_BIT 31

bool custom_file_read_fault_bits(struct describing *in)
{
	const config_setting_t *group = settings_member(in->root, "fault_bits");
	struct setting_key keys[STARTER_CAUSE_COUNT] = { { 0 } };
	uint8_t bits[STARTER_CAUSE_COUNT] = { 0 };

	for (size_t cause = STARTER_CAUSE_UNKNOWN; cause < STARTER_CAUSE_COUNT; cause++)
		keys[cause - STARTER_CAUSE_UNKNOWN] =
			(struct setting_key){ .name = starter_cause_names[cause],
			                      .kind = SETTING_KIND_INTEGER,
			                      .required = cause == STARTER_CAUSE_UNKNOWN,
			                      .offset = cause,
			                      .size = 1,
			                      .max = HIGHEST_BIT };
	if (!settings_read(group, keys, bits, in->problem))
		return false;
	for (size_t cause = STARTER_CAUSE_UNKNOWN; cause < STARTER_CAUSE_COUNT; cause++)
		in->custom_file->custom.fault_bits[cause] =
			1U << bits[settings_member(group, starter_cause_names[cause])
		                           ? cause
		                           : STARTER_CAUSE_UNKNOWN];
	return true;
}
