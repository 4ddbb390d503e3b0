/*
 * Gets an explicit connection, by Open or by Allocate.
 *
 * A Group 2 Only node never answers Open, and a proxy may take a second to. So the first way has
 * only a short head start, and then both run. The first success counts, and a later one is undone.
 */
#include "cip/codes.h"
#include "master/master.h"
#include "time/compare.h"

#define HEAD_START_US 20000

static bool is_forced(const struct master_node *node)
{
	return node->route == MASTER_UCMM_ONLY || node->route == MASTER_GROUP2_ONLY;
}

static void try_open(struct master *master, uint8_t mac_id, uint64_t now_us)
{
	master->nodes[mac_id].attempt.sent_open = true;
	master_ucmm_open(master, mac_id, now_us);
}

static void try_allocate(struct master *master, uint8_t mac_id, uint64_t now_us)
{
	const struct master_request request =
		master_allocation(master, DN_ALLOCATE, DN_CHOICE_EXPLICIT);

	master->nodes[mac_id].attempt.sent_allocate = true;
	master_ask(master, mac_id, &request, now_us);
}

void master_connect(struct master *master, uint8_t mac_id, uint64_t now_us)
{
	struct master_node *node = &master->nodes[mac_id];

	master_explicit_abandon(node);
	node->held &= (uint8_t)~DN_CHOICE_EXPLICIT;
	node->reply = (struct master_reply){ .outcome = MASTER_NOT_ASKED };
	node->attempt = (struct master_attempt){ .active = true, .began_us = now_us };
	if (node->route == MASTER_UCMM_FIRST || node->route == MASTER_UCMM_ONLY)
		try_open(master, mac_id, now_us);
	else
		try_allocate(master, mac_id, now_us);
	node->attempt.queue_mark = master->queued;
}

static bool allocate_got(const struct master_node *node, uint8_t general)
{
	return node->reply.outcome == MASTER_ERROR && node->reply.general == general;
}

static bool was_open_refused(const struct master_node *node)
{
	return node->attempt.sent_open && node->ucmm.general;
}

/* Leaves the reply that says most. */
static void conclude(struct master *master, struct master_node *node, uint64_t now_us)
{
	struct master_reply *reply = &node->reply;

	if (reply->outcome == MASTER_PENDING) {
		node->attempt.answer_until_us = now_us + master->settings.timeout_us;
		master_explicit_abandon(node);
		reply->outcome = MASTER_NO_ANSWER;
	}
	if (master_uses_ucmm(node))
		*reply = (struct master_reply){ .outcome = MASTER_OK, .subject = MASTER_TO_OPEN };
	else if (was_open_refused(node) && reply->outcome != MASTER_OK &&
	         !allocate_got(node, CIP_ALREADY_IN_STATE))
		*reply = (struct master_reply){ .outcome = MASTER_ERROR,
			                        .subject = MASTER_TO_OPEN,
			                        .general = node->ucmm.general,
			                        .additional = node->ucmm.additional };
	else if (!node->attempt.sent_allocate)
		*reply = (struct master_reply){ .outcome = MASTER_NO_ANSWER,
			                        .subject = MASTER_TO_OPEN };
	node->ucmm.state = UCMM_IDLE;
	node->attempt.active = false;
}

/* A node that has given a sign of life gets the whole timeout, for the sake of its proxy. */
static uint64_t patience_us(const struct master *master, const struct master_node *node)
{
	const bool is_there = node->reply.outcome == MASTER_ERROR ||
	                      (node->ucmm.state == UCMM_OPENING && was_open_refused(node));

	return is_there || !master->settings.probe_us ? master->settings.timeout_us
	                                              : master->settings.probe_us;
}

uint64_t master_connect_run(struct master *master, uint8_t mac_id, uint64_t now_us)
{
	struct master_node *node = &master->nodes[mac_id];
	struct master_attempt *attempt = &node->attempt;
	const bool waits =
		node->ucmm.state == UCMM_OPENING || node->reply.outcome == MASTER_PENDING;
	const bool has_other_way =
		!is_forced(node) && !(attempt->sent_open && attempt->sent_allocate);
	/* A node that comes on line just now would hear only the second Open, and not the Allocate.
	 */
	const bool may_repeat =
		node->ucmm.state == UCMM_OPENING && !attempt->repeated_open &&
		(node->route != MASTER_GROUP2_FIRST || node->reply.outcome == MASTER_ERROR);
	uint64_t wait_us = patience_us(master, node);

	if (!attempt->active)
		return MASTER_NEVER;
	/* The requests of a scan take a while to leave. */
	if (master->sent < attempt->queue_mark)
		attempt->began_us = now_us;
	if (node->held & DN_CHOICE_EXPLICIT || allocate_got(node, CIP_ALREADY_IN_STATE) ||
	    (!waits && !has_other_way)) {
		conclude(master, node, now_us);
		return now_us;
	}
	if (has_other_way)
		wait_us = waits ? time_earlier(HEAD_START_US, wait_us / 4) : 0;
	else if (may_repeat)
		wait_us /= 2;
	if (now_us < attempt->began_us + wait_us)
		return attempt->began_us + wait_us;
	if (has_other_way) {
		(attempt->sent_open ? try_allocate : try_open)(master, mac_id, now_us);
		/* The second way gets as much time as the first, however late it begins. */
		attempt->began_us = now_us;
		attempt->queue_mark = master->queued;
	} else if (may_repeat) {
		attempt->repeated_open = true;
		master_ucmm_repeat(master, mac_id, now_us);
	} else {
		conclude(master, node, now_us);
	}
	return now_us;
}

void master_connect_receive(struct master *master, uint8_t mac_id, struct cip_reader data,
                            uint64_t now_us)
{
	struct master_node *node = &master->nodes[mac_id];
	const struct dn_frame release = {
		.id = dn_group2_id(DN_MSG_UNCONNECTED_REQUEST, mac_id),
		.size = 5,
		.data = { master->settings.mac_id, DN_RELEASE, CIP_CLASS_DEVICENET, 1,
		          DN_CHOICE_EXPLICIT },
	};
	const uint8_t header = cip_read_u8(&data);

	if (node->attempt.active && master_uses_ucmm(node))
		conclude(master, node, now_us);
	if (now_us >= node->attempt.answer_until_us ||
	    (header & ~DN_HEADER_XID) != master->settings.mac_id ||
	    cip_read_u8(&data) != (DN_ALLOCATE | CIP_RESPONSE) ||
	    (node->held & DN_CHOICE_EXPLICIT && !node->ucmm.chosen))
		return;
	node->attempt.answer_until_us = 0;
	master_send(master, &release);
}
