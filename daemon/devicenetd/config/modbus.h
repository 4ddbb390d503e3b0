/* A node's `backend` group, for the types "uart", "can" and "tcp". */
#ifndef DEVICENETD_CONFIG_MODBUS_H
#define DEVICENETD_CONFIG_MODBUS_H

#include <net/if.h>

#include "common/device/serial_port.h"
#include "common/device/tcp_address.h"
#include "common/settings/settings.h"
#include "modbus/map.h"

#define MODBUS_CONFIG_NAME_SIZE 256
#define MODBUS_CONFIG_TEXT_SIZE 1024
#define MODBUS_CONFIG_DEFAULT_UNIT 1

enum modbus_link {
	MODBUS_LINK_UART,
	MODBUS_LINK_CAN,
	MODBUS_LINK_TCP,
};

enum modbus_tcp_framing {
	MODBUS_FRAMING_TCP,
	MODBUS_FRAMING_RTU, /* for a converter that passes the bytes on unchanged */
};

/* Holds nothing to free, and may be copied. */
struct modbus_backend_config {
	enum modbus_link link;

	/* The same for all the units on a line. */
	char device[MODBUS_CONFIG_NAME_SIZE];
	char interface[IFNAMSIZ];
	char host[TCP_HOST_SIZE];
	uint16_t port;
	enum modbus_tcp_framing framing;
	struct serial_settings serial;
	uint16_t gap_ms;
	bool echo;

	uint8_t unit;
	uint16_t timeout_ms;
	uint8_t retries;
	char map_name[MODBUS_CONFIG_NAME_SIZE];
	const struct modbus_map *map;
	const char *map_text; /* its file, as settings_text() gives it */
};

/* The maps that one configuration has loaded, each once. Starts as { 0 }. */
struct modbus_maps {
	struct modbus_loaded_map *first;
};

/* `config_path` is the file that holds `group`. `config->map` lives as long as `maps`. */
bool modbus_config_read(const config_setting_t *group, const char *config_path,
                        struct modbus_maps *maps, struct modbus_backend_config *config,
                        struct problem *problem);
void modbus_maps_free(struct modbus_maps *maps);

/* Whether `config`, read from `group`, can be served beside that of an earlier node. */
bool modbus_config_check_pair(const config_setting_t *group,
                              const struct modbus_backend_config *config,
                              const struct modbus_backend_config *earlier, struct problem *problem);

/* Whether the two are on one serial port, by whatever names, or on one TCP connection. */
bool modbus_config_shares_port(const struct modbus_backend_config *a,
                               const struct modbus_backend_config *b);

/* That, or on one CAN interface. */
bool modbus_config_shares_line(const struct modbus_backend_config *a,
                               const struct modbus_backend_config *b);

/* "unit 1 on /dev/ttyUSB0 at 19200 8E1, map benshaw-mx". Returns `text`, which is not escaped. */
const char *modbus_config_describe(const struct modbus_backend_config *config,
                                   char text[MODBUS_CONFIG_TEXT_SIZE]);

/* Logs a warning, after `name`, if a command rests on an entry that is marked unconfirmed. */
void modbus_config_warn(const struct modbus_backend_config *config, const char *name);

#endif
