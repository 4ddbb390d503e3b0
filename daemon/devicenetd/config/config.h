/* The daemon's configuration file. devicenetd.conf(5) describes it. */
#ifndef DEVICENETD_CONFIG_CONFIG_H
#define DEVICENETD_CONFIG_CONFIG_H

#include <devicenet/node.h>

#include <limits.h>

#include "devicenetd/config/arena.h"
#include "devicenetd/config/modbus.h"
#include "devicenetd/config/offer.h"
#include "devicenetd/custom/custom_file.h"
#include "devicenetd/indication/leds.h"
#include "gateway/gateway.h"

#define CONFIG_MAX_NODES GATEWAY_MAX_SPECS
#define CONFIG_MAX_PARAMETERS 255
#define CONFIG_NAME_SIZE NODE_NAME_SIZE
#define CONFIG_SOCKET_SIZE 108 /* of an AF_UNIX address */
#define CONFIG_DEFAULT_STATE_DIRECTORY "/var/lib/devicenetd"

/* What config.text calls a node's files, after the node's name. */
#define CONFIG_MAP_SUFFIX ".map"
#define CONFIG_CUSTOM_FILE_SUFFIX ".description"

enum backend_type {
	BACKEND_SIM,
	BACKEND_UART,
	BACKEND_CAN,
	BACKEND_TCP,
};

struct node_config {
	char name[CONFIG_NAME_SIZE];
	char state_name[CONFIG_NAME_SIZE + CATALOGUE_NAME_SIZE]; /* of its file, without ".state" */
	unsigned element; /* of `nodes`; the nodes of a range have the same */
	char *text;       /* its group, written out, as settings_text() gives it */
	const struct profile *profile;
	const struct description *description; /* NULL if the profile is written in C */
	unsigned unknown_identity;             /* as config_read_identity_keys() gives it */
	struct dn_config node;                 /* but for the pointers */
	bool ucmm;
	bool has_change_mask;
	uint8_t change_mask[CIP_MAX_DATA];
	struct starter_policy policy;
	int32_t options[PROFILE_MAX_OPTIONS];
	struct profile_parameter *parameters; /* in the arena */
	size_t parameter_count;
	struct overlay_spec overlay;
	struct leds_config leds;
	struct arena arena;

	enum backend_type backend;
	struct modbus_backend_config modbus;
	bool sim_is_set[POINT_COUNT];
	int32_t sim_values[POINT_COUNT];
	uint8_t sim_time_scale; /* 0 if it is not given */
};

struct config {
	char interface[sizeof("unix:") - 1 + CONFIG_SOCKET_SIZE];
	enum dn_baud baud;
	bool baud_is_auto; /* `baud` is then what a virtual bus reports */
	char state_directory[PATH_MAX];
	char control_socket[CONFIG_SOCKET_SIZE];
	struct modbus_maps maps;
	struct custom_file *custom_files;
	char *text;       /* the whole file, likewise */
	unsigned holders; /* besides whoever loaded it */
	size_t node_count;
	struct node_config nodes[];
};

/* NULL on a problem. `path` names the file in problems, and is where relative maps are found. */
struct config *config_load(const char *path, struct problem *problem);
struct config *config_from_settings(const struct settings *settings, const char *path,
                                    struct problem *problem);

/* Keeps it alive for one more config_free(). */
struct config *config_hold(struct config *config);

/* Takes NULL. */
void config_free(struct config *config);

/* The spec points into `node`, which is also its origin. */
struct node_spec config_node_spec(const struct node_config *node);

struct port_spec config_port_spec(const struct modbus_backend_config *modbus);

/* "simulated", or as modbus_config_describe(). The result may lie in `text`. */
const char *config_describe_backend(const struct node_config *node,
                                    char text[MODBUS_CONFIG_TEXT_SIZE]);

/* In bit/s. */
uint32_t config_bit_rate(enum dn_baud baud);
/* The reverse, for one of DeviceNet's three rates. */
enum dn_baud config_baud(uint32_t bit_rate);

/*
 * For config.c: reads one node's group. The rest of `config` has been read. If the node has a
 * description already, that of the first node of its range, it shares it.
 */
bool config_read_node(const config_setting_t *group, const char *path, struct config *config,
                      struct node_config *node, struct problem *problem);

#endif
