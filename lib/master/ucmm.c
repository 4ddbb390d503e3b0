/* Opening and closing an explicit connection through a node's UCMM, or through its proxy's. */
#include "cip/codes.h"
#include "master/master.h"

#define FIRST_MESSAGE_ID 4 /* as scanners choose it, and the highest in group 3 */

/* Additional codes of "resource unavailable". */
#define GROUP_NOT_OFFERED 0x01
#define ID_IN_USE 0x04

/* Most nodes offer group 3. A refusal leads to the next of these. */
static const uint8_t offers[] = { DN_SELECT_GROUP_3, DN_SELECT_GROUP_1, DN_SELECT_GROUP_2 };

static void send_request(struct master *master, uint8_t header, enum dn_ucmm_service service,
                         uint16_t argument)
{
	struct dn_frame frame = { .id = dn_group3_id(DN_MSG_UCMM_REQUEST,
		                                     master->settings.mac_id) };
	struct cip_writer writer = { .data = frame.data, .capacity = sizeof(frame.data) };

	cip_write_u8(&writer, header);
	cip_write_u8(&writer, (uint8_t)service);
	cip_write_u16(&writer, argument);
	frame.size = (uint8_t)writer.size;
	master_send(master, &frame);
}

/* Asks for 16/16, which reaches every object. The node may name another format. */
static void send_open(struct master *master, uint8_t mac_id, uint64_t now_us)
{
	struct master_ucmm *ucmm = &master->nodes[mac_id].ucmm;
	const uint8_t group = offers[ucmm->offer];
	const unsigned message_id = group == DN_SELECT_GROUP_2 ? 0 : ucmm->message_id;

	send_request(master, ucmm->xid | mac_id, DN_OPEN,
	             (uint16_t)(((unsigned)group << 4 | message_id) << 8 | DN_BODY_16_16));
	ucmm->unanswered++;
	ucmm->deadline_us = now_us + master->settings.timeout_us;
}

void master_ucmm_open(struct master *master, uint8_t mac_id, uint64_t now_us)
{
	master->nodes[mac_id].ucmm =
		(struct master_ucmm){ .state = UCMM_OPENING, .message_id = FIRST_MESSAGE_ID };
	send_open(master, mac_id, now_us);
}

void master_ucmm_repeat(struct master *master, uint8_t mac_id, uint64_t now_us)
{
	master->nodes[mac_id].ucmm.repeated = true;
	send_open(master, mac_id, now_us);
}

void master_close(struct master *master, uint8_t mac_id, uint64_t now_us)
{
	struct master_node *node = &master->nodes[mac_id];

	master_explicit_abandon(node);
	node->held &= (uint8_t)~DN_CHOICE_EXPLICIT;
	node->reply =
		(struct master_reply){ .outcome = MASTER_PENDING, .subject = MASTER_TO_CLOSE };
	node->ucmm.state = UCMM_CLOSING;
	node->ucmm.deadline_us = now_us + master->settings.timeout_us;
	send_request(master, mac_id, DN_CLOSE, node->ucmm.instance);
}

static void take_identifiers(struct master_ucmm *ucmm, uint8_t client, uint8_t server, uint8_t ids)
{
	const unsigned destination_id = ids >> 4, server_id = ids & 0x0FU;

	switch (offers[ucmm->offer]) {
	case DN_SELECT_GROUP_1:
		ucmm->request_id = dn_group1_id(ucmm->message_id, client);
		ucmm->response_id = dn_group1_id(server_id, server);
		break;
	case DN_SELECT_GROUP_2:
		ucmm->request_id = dn_group2_id(destination_id & 7, server);
		ucmm->response_id = dn_group2_id(server_id & 7, server);
		break;
	default:
		ucmm->request_id = dn_group3_id(ucmm->message_id, client);
		ucmm->response_id = dn_group3_id(server_id & 7, server);
	}
}

static void take_connection(struct master *master, uint8_t mac_id, struct cip_reader data,
                            uint64_t now_us)
{
	struct master_node *node = &master->nodes[mac_id];
	struct master_ucmm *ucmm = &node->ucmm;
	const uint8_t format = cip_read_u8(&data);
	const uint8_t ids = cip_read_u8(&data);
	const uint16_t instance = cip_read_u16(&data);

	if (data.overrun)
		return;
	ucmm->unanswered--;
	if (master_uses_ucmm(node)) {
		/* The repeated Open has replaced the first connection, or has added a second. */
		if (instance != ucmm->instance)
			send_request(master, mac_id, DN_CLOSE, ucmm->instance);
	} else if (ucmm->state == UCMM_OPENING && !(node->held & DN_CHOICE_EXPLICIT)) {
		master_explicit_abandon(node);
		master_explicit_established(node, format, now_us);
		ucmm->chosen = true;
		ucmm->state = UCMM_IDLE;
	} else {
		send_request(master, mac_id, DN_CLOSE, instance);
		return;
	}
	ucmm->instance = instance;
	take_identifiers(ucmm, master->settings.mac_id, mac_id, ids);
	node->transfer.response_id = ucmm->response_id;
}

static bool lacks_room(uint8_t general, uint8_t additional)
{
	return general == CIP_RESOURCE_UNAVAILABLE && additional != GROUP_NOT_OFFERED;
}

static void take_refusal(struct master *master, uint8_t mac_id, uint8_t general, uint8_t additional,
                         uint64_t now_us)
{
	struct master_ucmm *ucmm = &master->nodes[mac_id].ucmm;

	/* A node tells the true cause only for a group that it offers. */
	if (!ucmm->general ||
	    (lacks_room(general, additional) && !lacks_room(ucmm->general, ucmm->additional))) {
		ucmm->general = general;
		ucmm->additional = additional;
	}
	/* A slow node may be keeping that room for the first Open, whose answer is still to come.
	 */
	if (ucmm->unanswered > 1 && lacks_room(general, additional)) {
		ucmm->unanswered--;
		return;
	}
	ucmm->unanswered = 0;
	/* An earlier run that was killed may have left a connection with this message ID. */
	if (general == CIP_RESOURCE_UNAVAILABLE && additional == ID_IN_USE &&
	    ucmm->message_id > 0) {
		ucmm->message_id--;
	} else if (ucmm->offer + 1U < sizeof(offers)) {
		ucmm->offer++;
	} else {
		ucmm->state = UCMM_REFUSED;
		return;
	}
	ucmm->xid ^= DN_HEADER_XID;
	send_open(master, mac_id, now_us);
}

static void take_error(struct master *master, uint8_t mac_id, uint8_t xid, struct cip_reader data,
                       uint64_t now_us)
{
	struct master_node *node = &master->nodes[mac_id];
	const uint8_t general = cip_read_u8(&data);
	const uint8_t additional = data.left ? cip_read_u8(&data) : CIP_NO_ADDITIONAL_STATUS;

	if (node->ucmm.state == UCMM_CLOSING) {
		node->ucmm.state = UCMM_IDLE;
		node->reply.outcome =
			general == CIP_OBJECT_DOES_NOT_EXIST ? MASTER_OK : MASTER_ERROR;
		node->reply.general = general;
		node->reply.additional = additional;
	} else if (node->ucmm.state == UCMM_OPENING &&
	           (!node->ucmm.repeated || xid == node->ucmm.xid)) {
		take_refusal(master, mac_id, general, additional, now_us);
	}
}

void master_ucmm_receive(struct master *master, uint8_t mac_id, struct cip_reader data,
                         uint64_t now_us)
{
	struct master_node *node = &master->nodes[mac_id];
	struct master_ucmm *ucmm = &node->ucmm;
	const uint8_t header = cip_read_u8(&data);
	const uint8_t service = cip_read_u8(&data);

	if ((header & ~DN_HEADER_XID) != master->settings.mac_id)
		return;
	if (service == (CIP_ERROR_RESPONSE | CIP_RESPONSE)) {
		take_error(master, mac_id, header & DN_HEADER_XID, data, now_us);
	} else if (service == (DN_OPEN | CIP_RESPONSE)) {
		/* Any other answers an Open that a script has sent as a raw frame. */
		if (ucmm->unanswered > 0 && now_us <= ucmm->deadline_us)
			take_connection(master, mac_id, data, now_us);
	} else if (service == (DN_CLOSE | CIP_RESPONSE) && ucmm->state == UCMM_CLOSING) {
		ucmm->state = UCMM_IDLE;
		node->reply.outcome = MASTER_OK;
	}
}

uint64_t master_ucmm_run(struct master *master, uint8_t mac_id, uint64_t now_us)
{
	struct master_node *node = &master->nodes[mac_id];

	if (node->ucmm.state != UCMM_CLOSING)
		return MASTER_NEVER;
	if (now_us < node->ucmm.deadline_us)
		return node->ucmm.deadline_us;
	node->ucmm.state = UCMM_IDLE;
	node->reply.outcome = MASTER_NO_ANSWER;
	return now_us;
}
