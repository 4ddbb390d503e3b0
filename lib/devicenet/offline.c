#include "devicenet/offline.h"

#include "cip/codes.h"
#include "cip/type.h"
#include "devicenet/settings.h"
#include "time/compare.h"

#define FLASH_US (500 * DN_US_PER_MS)
#define MATCH_RESERVED 0x80

static bool matches(const struct dn_node *node, uint8_t match)
{
	if (match & MATCH_RESERVED)
		return false;
	if (match & DN_MATCH_ONE)
		return (match & DN_MAX_MAC_ID) == node->mac_id;
	return (match & node->mac_id) == node->mac_id;
}

/* Whether the rest of the request is the node's vendor and serial number. */
static bool is_named(const struct dn_node *node, struct cip_reader request)
{
	const uint32_t vendor_id = cip_read_uint(&request, 2);
	const uint32_t serial_number = cip_read_uint(&request, 4);

	return cip_read_end(&request) == CIP_OK && vendor_id == node->server.identity.vendor_id &&
	       serial_number == node->server.identity.serial_number;
}

/* Nodes that differ in the chosen byte answer at different times, so they do not collide. */
static void plan_answer(struct dn_node *node, struct cip_reader request, uint64_t now_us)
{
	const uint8_t offset = cip_read_u8(&request);
	uint8_t bytes[DN_DUPLICATE_MAC_SIZE];

	dn_write_signature(node, 0,
	                   &(struct cip_writer){ .data = bytes, .capacity = sizeof(bytes) });
	if (cip_read_end(&request) == CIP_OK && offset < sizeof(bytes))
		node->offline.answer_us = now_us + (uint64_t)bytes[offset] * DN_WHO_STEP_US;
}

static void set_flash(struct dn_node *node, uint64_t ends_us)
{
	const bool changes = (node->offline.flash_ends_us == DN_NEVER) != (ends_us == DN_NEVER);

	node->offline.flash_ends_us = ends_us;
	if (changes)
		dn_notify(node, DN_EVENT_IDENTIFIED, 0);
}

static void identify(struct dn_node *node, uint8_t match, struct cip_reader request,
                     uint64_t now_us)
{
	uint8_t bytes[] = { match, DN_IDENTIFY | CIP_RESPONSE };

	if (is_named(node, request))
		set_flash(node, now_us + FLASH_US);
	else if (request.left > 0 || !matches(node, match))
		return;
	dn_send(node, DN_ID_FAULTED_RESPONSE,
	        &(struct cip_writer){ .data = bytes, .size = sizeof(bytes) }, now_us);
}

/* As after a Set, the new address is used only once it is stored. */
static void move(struct dn_node *node, bool resumed, uint64_t now_us)
{
	struct cip_call call = cip_device_call(&node->server, NULL, now_us);
	enum cip_status status;

	call.context = node;
	call.resumed = resumed;
	status = dn_setting_put(&call, DN_SETTING_MAC_ID, node->offline.new_mac_id);
	node->offline.is_moving = status == CIP_PENDING;
	if (status != CIP_OK || node->state == DN_SHUT_DOWN)
		return;
	node->mac_id = node->offline.new_mac_id;
	/* The bus may have gone away during the save. */
	dn_enter_state(node,
	               node->state == DN_NO_BUS || node->state == DN_BUS_OFF_FAULT ? node->state
	                                                                           : DN_CHECKING,
	               now_us);
}

void dn_offline_receive(struct dn_node *node, const struct dn_frame *frame, uint64_t now_us)
{
	struct cip_reader request = { .next = frame->data, .left = frame->size };
	const uint8_t first = cip_read_u8(&request);
	const uint8_t service = cip_read_u8(&request);

	if (!node->config.offline_set || node->state != DN_DUPLICATE_MAC)
		return;
	if (service == DN_WHO && matches(node, first)) {
		plan_answer(node, request, now_us);
	} else if (service == DN_IDENTIFY) {
		identify(node, first, request, now_us);
	} else if (service == DN_CHANGE_MAC_ID && first <= DN_MAX_MAC_ID &&
	           is_named(node, request)) {
		node->offline.new_mac_id = first;
		move(node, false, now_us);
	}
}

uint64_t dn_offline_run(struct dn_node *node, uint64_t now_us)
{
	struct dn_offline *offline = &node->offline;
	uint8_t bytes[DN_DUPLICATE_MAC_SIZE];
	struct cip_writer answer = { .data = bytes, .capacity = sizeof(bytes) };

	if (offline->is_moving)
		move(node, true, now_us);
	if (node->state != DN_DUPLICATE_MAC)
		return DN_NEVER;
	if (now_us >= offline->answer_us) {
		offline->answer_us = DN_NEVER;
		dn_write_signature(node, 0, &answer);
		dn_send(node, DN_ID_FAULTED_RESPONSE, &answer, now_us);
	}
	if (now_us >= offline->flash_ends_us)
		set_flash(node, DN_NEVER);
	return time_earlier(offline->answer_us, offline->flash_ends_us);
}
