#include "devicenetd/config/modbus.h"

#include "common/map/map_file.h"
#include "common/map/values.h"
#include "common/message/log.h"
#include "common/message/problem.h"
#include "common/settings/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct modbus_loaded_map {
	struct modbus_loaded_map *next;
	char path[PATH_MAX];
	struct modbus_map map;
	char *text;
};

static const char *const link_names[] = { "uart", "can", "tcp", NULL };
static const char *const framing_names[] = { "tcp", "rtu", NULL };

#define UNIT_MAX 247
#define TCP_PORT 502
#define TIMEOUT_MIN_MS 10
#define TIMEOUT_MAX_MS 5000
#define GAP_MAX_MS 2000
#define RETRIES_MAX 5
#define CONFIG struct modbus_backend_config

static const struct setting_key uart_keys[] = {
	{ "type", SETTING_CHOICE(CONFIG, link, link_names), .required = true },
	{ "map", SETTING_STRING(CONFIG, map_name), .required = true },
	{ "unit", SETTING_INTEGER(CONFIG, unit, 1, UNIT_MAX) },
	{ "timeout_ms", SETTING_INTEGER(CONFIG, timeout_ms, TIMEOUT_MIN_MS, TIMEOUT_MAX_MS) },
	{ "retries", SETTING_INTEGER(CONFIG, retries, 0, RETRIES_MAX) },
	{ "fixed", SETTING_GROUP },
	{ "device", SETTING_STRING(CONFIG, device), .required = true },
	{ "baud", SETTING_INTEGER(CONFIG, serial.baud, 1200, 230400) },
	{ "parity", SETTING_CHOICE(CONFIG, serial.parity, serial_parity_names) },
	{ "stop_bits", SETTING_INTEGER(CONFIG, serial.stop_bits, 1, 2) },
	{ "gap_ms", SETTING_INTEGER(CONFIG, gap_ms, 0, GAP_MAX_MS) },
	{ "echo", SETTING_BOOL(CONFIG, echo) },
	{ "rs485", SETTING_BOOL(CONFIG, serial.rs485) },
	{ 0 },
};

static const struct setting_key can_keys[] = {
	{ "type", SETTING_CHOICE(CONFIG, link, link_names), .required = true },
	{ "map", SETTING_STRING(CONFIG, map_name), .required = true },
	{ "unit", SETTING_INTEGER(CONFIG, unit, 1, UNIT_MAX) },
	{ "timeout_ms", SETTING_INTEGER(CONFIG, timeout_ms, TIMEOUT_MIN_MS, TIMEOUT_MAX_MS) },
	{ "retries", SETTING_INTEGER(CONFIG, retries, 0, RETRIES_MAX) },
	{ "fixed", SETTING_GROUP },
	{ "interface", SETTING_STRING(CONFIG, interface), .required = true },
	{ 0 },
};

static const struct setting_key tcp_keys[] = {
	{ "type", SETTING_CHOICE(CONFIG, link, link_names), .required = true },
	{ "map", SETTING_STRING(CONFIG, map_name), .required = true },
	{ "unit", SETTING_INTEGER(CONFIG, unit, 0, UINT8_MAX) },
	{ "timeout_ms", SETTING_INTEGER(CONFIG, timeout_ms, TIMEOUT_MIN_MS, TIMEOUT_MAX_MS) },
	{ "retries", SETTING_INTEGER(CONFIG, retries, 0, RETRIES_MAX) },
	{ "fixed", SETTING_GROUP },
	{ "host", SETTING_STRING(CONFIG, host), .required = true },
	{ "port", SETTING_INTEGER(CONFIG, port, 1, UINT16_MAX) },
	{ "framing", SETTING_CHOICE(CONFIG, framing, framing_names) },
	{ "gap_ms", SETTING_INTEGER(CONFIG, gap_ms, 0, GAP_MAX_MS) },
	{ 0 },
};

/* Adds the file and line of `key` to a problem that has none yet. */
static bool blame(const config_setting_t *group, const char *key, struct problem *problem)
{
	const struct problem cause = *problem;

	return settings_fail(settings_member(group, key), problem, "%s", cause.text);
}

static bool load(const char *path, struct modbus_loaded_map *loaded, struct problem *problem)
{
	struct settings *settings = settings_load(path, problem);
	const bool is_good = settings && map_file_read(settings, &loaded->map, problem);

	loaded->text = is_good ? settings_text(settings_root(settings), NULL, NULL) : NULL;
	settings_free(settings);
	return is_good && (loaded->text || problem_set(problem, "%s: out of memory", path));
}

static const struct modbus_loaded_map *load_once(const char *path, struct modbus_maps *maps,
                                                 struct problem *problem)
{
	struct modbus_loaded_map *loaded;

	for (loaded = maps->first; loaded; loaded = loaded->next)
		if (strcmp(loaded->path, path) == 0)
			return loaded;
	loaded = malloc(sizeof(*loaded));
	if (!loaded) {
		problem_set(problem, "%s: out of memory", path);
		return NULL;
	}
	if (!load(path, loaded, problem)) {
		free(loaded);
		return NULL;
	}
	snprintf(loaded->path, sizeof(loaded->path), "%s", path);
	loaded->next = maps->first;
	maps->first = loaded;
	return loaded;
}

/* The fixed values are the node's own, so it gets a copy of the map. */
static bool read_fixed(const config_setting_t *group, struct modbus_maps *maps,
                       struct modbus_backend_config *config, struct problem *problem)
{
	struct modbus_loaded_map *copy;

	if (!group)
		return true;
	copy = calloc(1, sizeof(*copy));
	if (!copy)
		return settings_fail(group, problem, "out of memory");
	copy->map = *config->map;
	copy->next = maps->first;
	maps->first = copy;
	config->map = &copy->map;
	return map_file_read_fixed(group, &copy->map, problem);
}

static bool check_uart(const config_setting_t *group, struct modbus_backend_config *config,
                       struct problem *problem)
{
	if (!config->device[0])
		return settings_fail(settings_member(group, "device"), problem,
		                     "expected a serial port, such as \"/dev/ttyUSB0\"");
	if (tcp_address_is_likely(config->device))
		return settings_fail(
			settings_member(group, "device"), problem,
			"is a network address, not a serial port; for Modbus TCP, write "
			"type = \"tcp\" with the keys host and port");
	return serial_port_check_baud(config->serial.baud, problem) ||
	       blame(group, "baud", problem);
}

static bool check_can(const config_setting_t *group, struct modbus_backend_config *config,
                      struct problem *problem)
{
	return (config->interface[0] && !strpbrk(config->interface, ":/ ")) ||
	       settings_fail(settings_member(group, "interface"), problem,
	                     "expected a SocketCAN interface, such as \"vcan1\"");
}

static bool check_tcp(const config_setting_t *group, struct modbus_backend_config *config,
                      struct problem *problem)
{
	if (config->framing == MODBUS_FRAMING_RTU && (config->unit < 1 || config->unit > UNIT_MAX))
		return settings_fail(settings_member(group, "unit"), problem,
		                     "%d is not a unit of a serial line; allowed with framing = "
		                     "\"rtu\": 1 to %d",
		                     config->unit, UNIT_MAX);
	return tcp_address_check_host(config->host, problem) || blame(group, "host", problem);
}

static const struct link {
	const struct setting_key *keys;
	bool (*check)(const config_setting_t *group, struct modbus_backend_config *config,
	              struct problem *problem);
} links[] = {
	[MODBUS_LINK_UART] = { uart_keys, check_uart },
	[MODBUS_LINK_CAN] = { can_keys, check_can },
	[MODBUS_LINK_TCP] = { tcp_keys, check_tcp },
};

static bool has_key(enum modbus_link link, const config_setting_t *setting)
{
	for (const struct setting_key *key = links[link].keys; key->name; key++)
		if (strcmp(key->name, config_setting_name(setting)) == 0)
			return true;
	return false;
}

static bool check_owner(const config_setting_t *setting, enum modbus_link link,
                        struct problem *problem)
{
	for (enum modbus_link other = 0; link_names[other] && !has_key(link, setting); other++) {
		if (!has_key(other, setting))
			continue;
		settings_fail(setting, problem,
		              "unknown key for type = \"%s\"; it belongs to type = \"%s\"",
		              link_names[link], link_names[other]);
		if (link == MODBUS_LINK_TCP && other == MODBUS_LINK_UART)
			problem_append(problem,
			               ". Give the converter's address as host, and set up "
			               "its serial line in the converter itself");
		return false;
	}
	return true;
}

static bool read_link(const config_setting_t *group, struct modbus_backend_config *config,
                      struct problem *problem)
{
	const struct link *link = &links[config->link];

	for (unsigned i = 0; i < settings_count(group); i++)
		if (!check_owner(settings_at(group, i), config->link, problem))
			return false;
	return settings_read(group, link->keys, config, problem) &&
	       link->check(group, config, problem);
}

bool modbus_config_read(const config_setting_t *group, const char *config_path,
                        struct modbus_maps *maps, struct modbus_backend_config *config,
                        struct problem *problem)
{
	const struct modbus_loaded_map *loaded;
	char path[PATH_MAX];

	*config = (struct modbus_backend_config){
		.serial = { .baud = 19200, .parity = SERIAL_PARITY_EVEN, .stop_bits = 1 },
		.port = TCP_PORT,
		.unit = MODBUS_CONFIG_DEFAULT_UNIT,
		.timeout_ms = 200,
		.retries = 2,
	};
	if (!settings_read_key(group, &uart_keys[0], config, problem) ||
	    !read_link(group, config, problem))
		return false;
	if (!map_file_find(config->map_name, config_path, path, problem))
		return blame(group, "map", problem);
	loaded = load_once(path, maps, problem);
	if (!loaded)
		return false;
	config->map = &loaded->map;
	config->map_text = loaded->text;
	return read_fixed(settings_member(group, "fixed"), maps, config, problem);
}

void modbus_maps_free(struct modbus_maps *maps)
{
	while (maps->first) {
		struct modbus_loaded_map *loaded = maps->first;

		maps->first = loaded->next;
		free(loaded->text);
		free(loaded);
	}
}

bool modbus_config_shares_port(const struct modbus_backend_config *a,
                               const struct modbus_backend_config *b)
{
	char a_path[PATH_MAX];
	char b_path[PATH_MAX];

	if (a->link == MODBUS_LINK_TCP && b->link == MODBUS_LINK_TCP)
		return a->port == b->port && strcmp(a->host, b->host) == 0;
	if (a->link != MODBUS_LINK_UART || b->link != MODBUS_LINK_UART)
		return false;
	return strcmp(a->device, b->device) == 0 ||
	       (realpath(a->device, a_path) && realpath(b->device, b_path) &&
	        strcmp(a_path, b_path) == 0);
}

bool modbus_config_shares_line(const struct modbus_backend_config *a,
                               const struct modbus_backend_config *b)
{
	return a->link == MODBUS_LINK_CAN ? strcmp(a->interface, b->interface) == 0
	                                  : modbus_config_shares_port(a, b);
}

static const char *differing_key(const struct modbus_backend_config *a,
                                 const struct modbus_backend_config *b)
{
	if (a->serial.baud != b->serial.baud)
		return "baud";
	if (a->serial.parity != b->serial.parity)
		return "parity";
	if (a->serial.stop_bits != b->serial.stop_bits)
		return "stop_bits";
	if (a->serial.rs485 != b->serial.rs485)
		return "rs485";
	if (a->framing != b->framing)
		return "framing";
	if (a->gap_ms != b->gap_ms)
		return "gap_ms";
	return a->echo != b->echo ? "echo" : NULL;
}

bool modbus_config_check_pair(const config_setting_t *group,
                              const struct modbus_backend_config *config,
                              const struct modbus_backend_config *earlier, struct problem *problem)
{
	const char *key = differing_key(config, earlier);
	char text[MODBUS_CONFIG_TEXT_SIZE];

	if (!modbus_config_shares_line(config, earlier))
		return true;
	modbus_config_describe(earlier, text);
	if (config->unit == earlier->unit)
		return settings_fail(group, problem, "an earlier node already has %s", text);
	return !key ||
	       settings_fail(group, problem,
	                     "%s must be the same for all on a %s, "
	                     "and an earlier node has %s",
	                     key, config->link == MODBUS_LINK_TCP ? "connection" : "port", text);
}

const char *modbus_config_describe(const struct modbus_backend_config *config,
                                   char text[MODBUS_CONFIG_TEXT_SIZE])
{
	const struct serial_settings *serial = &config->serial;
	char name[TCP_NAME_SIZE];

	if (config->link == MODBUS_LINK_TCP)
		snprintf(text, MODBUS_CONFIG_TEXT_SIZE, "unit %d on %s over %s, map %s",
		         config->unit, tcp_address_join(config->host, config->port, name),
		         config->framing == MODBUS_FRAMING_RTU ? "TCP with RTU framing"
		                                               : "Modbus TCP",
		         config->map_name);
	else if (config->link == MODBUS_LINK_CAN)
		snprintf(text, MODBUS_CONFIG_TEXT_SIZE, "unit %d on %s over ISO-TP, map %s",
		         config->unit, config->interface, config->map_name);
	else
		snprintf(text, MODBUS_CONFIG_TEXT_SIZE, "unit %d on %s at %u 8%c%d%s%s, map %s",
		         config->unit, config->device, serial->baud, "NEO"[serial->parity],
		         serial -> stop_bits, serial -> rs485 ? ", RS-485 mode" : "",
		         config->echo ? ", echo" : "", config->map_name);
	return text;
}

/* True for the points that move the motor or the relays, and for those that confirm a stop. */
static bool bears_a_command(enum starter_point point)
{
	return starter_points[point].kind == STARTER_KIND_COMMAND ||
	       starter_points[point].kind == STARTER_KIND_OUTPUT || point == POINT_RUNNING ||
	       point == POINT_STOPPING || point == POINT_DECELERATING || point == POINT_TRIPPED ||
	       point == POINT_MAX_FREQUENCY;
}

void modbus_config_warn(const struct modbus_backend_config *config, const char *name)
{
	struct problem list = { 0 };

	for (enum starter_point point = 0; point < POINT_COUNT; point++)
		if (config->map->entries[point].unconfirmed && bears_a_command(point))
			problem_append(&list, "%s%s", list.text[0] ? ", " : "",
			               starter_points[point].name);
	if (config->map->control_enable.unconfirmed)
		problem_append(&list, "%scontrol_enable", list.text[0] ? ", " : "");
	if (list.text[0])
		log_warning(
			"%s: map %s has not been confirmed for %s; try it with the motor isolated",
			name, config->map_name, list.text);
}
