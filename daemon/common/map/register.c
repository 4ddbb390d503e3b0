#include "common/map/register.h"

#include <string.h>

bool map_file_get_register(const config_setting_t *setting, struct modbus_span *span,
                           struct problem *problem)
{
	return map_file_parse_register(config_setting_get_string(setting), span) ||
	       settings_fail(setting, problem,
	                     "not a register; expected, in quotes, a number of five or six digits "
	                     "such as \"40020\", or coil, discrete, input or holding with an "
	                     "address from 0 to 65535, such as \"holding 19\"");
}

bool map_file_get_range(const config_setting_t *setting, struct modbus_span *span,
                        struct problem *problem)
{
	return map_file_parse_range(config_setting_get_string(setting), span) ||
	       settings_fail(setting, problem,
	                     "not a range; expected the first and last of up to 65535 registers in "
	                     "one table, such as \"40020-40024\" or \"holding 19-23\"");
}

bool map_file_is_task(const config_setting_t *setting)
{
	return map_file_names_task(config_setting_get_string(setting));
}

bool map_file_get_task(const config_setting_t *setting, struct modbus_span *span,
                       struct problem *problem)
{
	return map_file_parse_task(config_setting_get_string(setting), span) ||
	       settings_fail(setting, problem,
	                     "expected \"mailbox clock\", or a parameter from 0 to %d, such as "
	                     "\"mailbox 24\"",
	                     MODBUS_TASKS_LAST_NUMBER);
}

bool map_file_is_range(const config_setting_t *setting)
{
	const char *text = config_setting_get_string(setting);

	return text && strchr(text, '-');
}
