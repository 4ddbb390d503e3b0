/* Registers as a map names them: "40020" as vendors print it, or "holding 19" as on the wire. */
#ifndef COMMON_MAP_REGISTER_TEXT_H
#define COMMON_MAP_REGISTER_TEXT_H

#include "modbus/map.h"

#define MAP_FILE_REGISTER_SIZE 40

/* These three take NULL. */
bool map_file_parse_register(const char *text, struct modbus_span *span);
bool map_file_parse_range(const char *text, struct modbus_span *span);
bool map_file_names_task(const char *text);

/* For a text that names a task. */
bool map_file_parse_task(const char *text, struct modbus_span *span);

/* The first register of `span` in both forms, for a message. Returns `text`. */
const char *map_file_name_register(const struct modbus_span *span,
                                   char text[MAP_FILE_REGISTER_SIZE]);

#endif
