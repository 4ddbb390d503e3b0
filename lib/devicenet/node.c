/* A node's life cycle, and the dispatch of frames and time to its parts. */
#include "devicenet/state.h"

#include "cip/check.h"
#include "cip/identity.h"
#include "cip/table.h"
#include "devicenet/announce.h"
#include "devicenet/connection.h"
#include "devicenet/duplicate_mac.h"
#include "devicenet/explicit.h"
#include "devicenet/io.h"
#include "devicenet/objects.h"
#include "devicenet/offline.h"
#include "devicenet/production.h"
#include "devicenet/settings.h"
#include "devicenet/unconnected.h"
#include "time/compare.h"

#include <string.h>

#define DEFAULT_ACK_TIMEOUT_MS 1000

_Static_assert(sizeof(struct dn_node) <= DN_NODE_SIZE, "DN_NODE_SIZE is too small");
_Static_assert(sizeof(struct dn_ucmm) <= DN_UCMM_SIZE, "DN_UCMM_SIZE is too small");

enum dn_config_error dn_config_check(const struct dn_config *config,
                                     const struct cip_device *device)
{
	const enum dn_config_error error =
		cip_check_device(device, &config->identity, config->io_types,
	                         config->input_assembly, config->output_assembly);

	if (config->mac_id > DN_MAX_MAC_ID)
		return DN_CONFIG_BAD_MAC_ID;
	if (config->baud > DN_BAUD_500K)
		return DN_CONFIG_BAD_BAUD;
	if (config->body_format > DN_BODY_16_8)
		return DN_CONFIG_BAD_BODY_FORMAT;
	return error != DN_CONFIG_OK ? error : cip_check_callbacks(device, config->io_types);
}

enum dn_config_error dn_host_check(const struct dn_host *host)
{
	return host->send ? DN_CONFIG_OK : DN_CONFIG_NO_SEND;
}

struct dn_node *dn_node_init(void *memory, const struct dn_config *config,
                             const struct cip_device *device, void *context,
                             const struct dn_host *host, uint64_t now_us)
{
	struct dn_node *node = memory;
	struct cip_server *server = &node->server;

	if (dn_config_check(config, device) != DN_CONFIG_OK || dn_host_check(host) != DN_CONFIG_OK)
		return NULL;
	memset(node, 0, sizeof(*node));
	if (config->ucmm_memory)
		memset(config->ucmm_memory, 0, sizeof(struct dn_ucmm));
	node->config = *config;
	node->host = *host;
	node->master_mac_id = DN_NO_MASTER;
	if (config->ack_timeout_ms == 0)
		node->config.ack_timeout_ms = DEFAULT_ACK_TIMEOUT_MS;

	cip_server_init(server, device, context, &config->identity);
	cip_server_add(server, dn_devicenet_objects, CIP_COUNT(dn_devicenet_objects), node);
	cip_server_add(server, dn_connection_objects, CIP_COUNT(dn_connection_objects), node);
	cip_server_add(server, &dn_ack_handler_object, 1, node);
	server->connection_limit = dn_connection_limit(config);
	server->settings_lost =
		!cip_store_load(&server->store, config->saved, config->saved_size) ||
		config->saved_was_lost;
	dn_settings_prune(node);
	dn_power_up(node, now_us);
	dn_take_stored(node, now_us);
	return node;
}

/* Returns true if a change was committed on the spot, because the host has no storage. */
static bool begin_save(struct dn_node *node, uint64_t now_us)
{
	const struct cip_image *image = cip_store_begin_save(&node->server.store);

	if (!image)
		return false;
	if (node->host.save) {
		node->host.save(node->host.context, image->bytes, image->size);
		return false;
	}
	cip_store_end_save(&node->server.store, true);
	dn_take_stored(node, now_us);
	return true;
}

uint64_t dn_node_run(struct dn_node *node, uint64_t now_us)
{
	uint64_t deadline_us;

	dn_connections_expire(node, now_us);
	do
		deadline_us =
			time_earlier(dn_explicit_run(node, now_us), dn_offline_run(node, now_us));
	while (begin_save(node, now_us));
	deadline_us = time_earlier(deadline_us, dn_check_run(node, now_us));
	deadline_us = time_earlier(deadline_us, dn_production_run(node, now_us));
	deadline_us = time_earlier(deadline_us, dn_heartbeat_run(node, now_us));
	node->deadline_us = time_earlier(deadline_us, dn_connections_deadline(node));
	return node->deadline_us;
}

/* In group 3, the identifier names the sender, and the header says whom it addresses. */
static bool is_for_ucmm(const struct dn_node *node, const struct dn_frame *frame)
{
	return node->config.ucmm_memory && dn_is_group3(frame->id) && frame->size > 0 &&
	       (frame->data[0] & DN_HEADER_MAC_ID) == node->mac_id &&
	       dn_group3_mac_id(frame->id) != node->mac_id;
}

/* False if the frame is none of the node's business. */
static bool receive_message(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us)
{
	const enum dn_group2_message message = dn_group2_message(frame->id);
	const bool is_ucmm = is_for_ucmm(node, frame);

	if (frame->id == DN_ID_FAULTED_REQUEST)
		dn_offline_receive(node, frame, now_us);
	else if (!is_ucmm && frame->id != dn_group2_id(message, node->mac_id))
		return false;
	else if (is_ucmm ? dn_group3_message(frame->id) == DN_MSG_UCMM_REQUEST
	                 : message == DN_MSG_UNCONNECTED_REQUEST)
		dn_unconnected_receive(node, frame, now_us);
	else if (is_ucmm || message == DN_MSG_EXPLICIT_REQUEST)
		dn_explicit_receive(node, frame, now_us);
	else if (message == DN_MSG_DUPLICATE_MAC)
		dn_check_receive(node, frame, now_us);
	else if (message == DN_MSG_CHANGE_ACK)
		dn_production_receive_ack(node, frame, now_us);
	return true;
}

uint64_t dn_node_receive(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us)
{
	if (frame->size > DN_FRAME_DATA)
		return node->deadline_us;
	if (frame->id == dn_group2_id(DN_MSG_POLL_COMMAND, node->mac_id)) {
		dn_io_receive_poll(node, frame, now_us);
		return node->deadline_us;
	}
	if (node->allocation & DN_CHOICE_STROBE &&
	    frame->id == dn_group2_id(DN_MSG_STROBE_COMMAND, node->master_mac_id)) {
		dn_io_receive_strobe(node, frame, now_us);
		return node->deadline_us;
	}
	return receive_message(node, frame, now_us) ? dn_node_run(node, now_us) : node->deadline_us;
}

uint64_t dn_node_sent(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us)
{
	if (frame->id != dn_group2_id(DN_MSG_DUPLICATE_MAC, node->mac_id))
		return node->deadline_us;
	dn_check_sent(node, frame, now_us);
	return dn_node_run(node, now_us);
}

static enum dn_state state_after(const struct dn_node *node, enum dn_bus_state bus)
{
	if (node->state == DN_SHUT_DOWN)
		return DN_SHUT_DOWN;
	if (bus == DN_BUS_DOWN)
		return DN_NO_BUS;
	if (bus == DN_BUS_UP)
		return node->state == DN_NO_BUS ? DN_CHECKING : node->state;
	if (node->state != DN_CHECKING && node->state != DN_ON_LINE)
		return node->state;
	return dn_setting(node, DN_SETTING_BUS_OFF_INTERRUPT) ? DN_NO_BUS : DN_BUS_OFF_FAULT;
}

uint64_t dn_node_bus_changed(struct dn_node *node, enum dn_bus_state bus, uint64_t now_us)
{
	const enum dn_state state = state_after(node, bus);

	if (bus == DN_BUS_OFF && node->bus_off_count < UINT8_MAX)
		node->bus_off_count++;
	if (state != node->state)
		dn_enter_state(node, state, now_us);
	return dn_node_run(node, now_us);
}

uint64_t dn_node_saved(struct dn_node *node, bool success, uint64_t now_us)
{
	cip_store_end_save(&node->server.store, success);
	dn_take_stored(node, now_us);
	return dn_node_run(node, now_us);
}

uint64_t dn_node_restart(struct dn_node *node, uint64_t now_us)
{
	if (node->state == DN_ON_LINE)
		dn_restart(node, 0, now_us);
	return dn_node_run(node, now_us);
}

void dn_node_shut_down(struct dn_node *node, uint64_t now_us)
{
	if (node->state == DN_ON_LINE)
		dn_announce_shutdown(node, 0, DN_SHUTDOWN_STOPPED, now_us);
	dn_enter_state(node, DN_SHUT_DOWN, now_us);
}

void dn_node_fix_baud(struct dn_node *node, bool is_fixed)
{
	node->config.baud_is_fixed = is_fixed;
}

void dn_node_found_baud(struct dn_node *node, enum dn_baud baud)
{
	if (node->config.baud_is_auto && baud <= DN_BAUD_500K)
		node->baud = node->config.baud = baud;
}

struct dn_connection_status dn_node_connection(const struct dn_node *node, unsigned instance)
{
	const struct dn_ucmm *ucmm = node->config.ucmm_memory;
	const struct dn_connection *connection;

	if (!dn_exists(node, instance))
		return (struct dn_connection_status){ DN_NON_EXISTENT, 0, DN_NO_MASTER };
	connection = dn_is_ucmm(instance) ? &ucmm->connections[instance - DN_UCMM_FIRST_INSTANCE]
	                                  : &node->connections[instance - 1];
	return (struct dn_connection_status){ connection->state, connection->packet_rate_ms,
		                              connection->peer_mac_id };
}

const struct cip_assembly *dn_node_input(const struct dn_node *node, unsigned instance)
{
	if (dn_is_explicit(instance) || !dn_exists(node, instance))
		return NULL;
	return node->connections[instance - 1].produced;
}

const struct cip_assembly *dn_node_output(const struct dn_node *node, unsigned instance)
{
	return dn_node_input(node, instance) ? node->connections[instance - 1].consumed : NULL;
}

static enum dn_led network_led(const struct dn_node *node)
{
	if (node->state == DN_DUPLICATE_MAC && node->offline.flash_ends_us != DN_NEVER)
		return DN_LED_FLASHING_RED_GREEN;
	if (node->state == DN_DUPLICATE_MAC || node->state == DN_BUS_OFF_FAULT)
		return DN_LED_RED;
	if (node->state != DN_ON_LINE)
		return DN_LED_OFF;
	if (node->io_timed_out)
		return DN_LED_FLASHING_RED;
	return node->server.connections ? DN_LED_GREEN : DN_LED_FLASHING_GREEN;
}

static enum dn_led module_led(const struct dn_node *node)
{
	if (node->state == DN_SHUT_DOWN)
		return DN_LED_OFF;
	return cip_device_state(&node->server) == CIP_STATE_OPERATIONAL ? DN_LED_GREEN
	                                                                : DN_LED_FLASHING_RED;
}

struct dn_status dn_node_status(const struct dn_node *node)
{
	return (struct dn_status){
		.state = node->state,
		.mac_id = node->mac_id,
		.baud = node->baud,
		.allocation = node->allocation,
		.master_mac_id = node->master_mac_id,
		.network_led = network_led(node),
		.module_led = module_led(node),
	};
}
