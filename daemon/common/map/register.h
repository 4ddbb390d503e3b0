/* Registers as a map names them: "40020" as vendors print it, or "holding 19" as on the wire. */
#ifndef COMMON_MAP_REGISTER_H
#define COMMON_MAP_REGISTER_H

#include "common/settings/settings.h"
#include "modbus/map.h"

#define MAP_FILE_REGISTER_SIZE 40

/* One register. The first form takes NULL, and gives no reason. */
bool map_file_parse_register(const char *text, struct modbus_span *span);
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

/* The first register of `span` in both forms, for a message. Returns `text`. */
const char *map_file_name_register(const struct modbus_span *span,
                                   char text[MAP_FILE_REGISTER_SIZE]);

#endif
