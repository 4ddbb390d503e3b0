/* Settings that name registers. */
#ifndef COMMON_MAP_REGISTER_H
#define COMMON_MAP_REGISTER_H

#include "common/map/register_text.h"
#include "common/settings/settings.h"

bool map_file_get_register(const config_setting_t *setting, struct modbus_span *span,
                           struct problem *problem);

/* "mailbox 24" or "mailbox clock". */
bool map_file_is_task(const config_setting_t *setting);
bool map_file_get_task(const config_setting_t *setting, struct modbus_span *span,
                       struct problem *problem);

/* "40020-40024" or "holding 19-23". */
bool map_file_is_range(const config_setting_t *setting);
bool map_file_get_range(const config_setting_t *setting, struct modbus_span *span,
                        struct problem *problem);

#endif
