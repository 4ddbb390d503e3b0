/* Going on line, and handing frames and time to the nodes. */
#include "master/master.h"
#include "cip/codes.h"
#include "time/compare.h"

#include <string.h>

#define QUICK_WAIT_US 50000 /* long enough for a node that is on line to object */
#define NO_VENDOR 0

void master_start(struct master *master, const struct master_settings *settings)
{
	memset(master, 0, sizeof(*master));
	master->settings = *settings;
	master->checks_left = settings->quick ? 1 : 2;
	for (size_t i = 0; i < MASTER_NODES; i++)
		master->nodes[i].route = settings->route;
}

static void send_duplicate_check(struct master *master, uint8_t flag)
{
	struct dn_frame frame = { .id = dn_group2_id(DN_MSG_DUPLICATE_MAC, master->settings.mac_id),
		                  .size = DN_DUPLICATE_MAC_SIZE };
	struct cip_writer writer = { .data = frame.data, .capacity = frame.size };

	cip_write_u8(&writer, flag);
	cip_write_u16(&writer, NO_VENDOR);
	cip_write_uint(&writer, master->settings.serial_number, 4);
	master_send(master, &frame);
}

static bool dispatch(struct master *master, const struct dn_frame *frame, uint64_t now_us)
{
	const struct cip_reader data = { .next = frame->data, .left = frame->size };
	const uint8_t mac_id =
		dn_is_group2(frame->id) ? dn_group2_mac_id(frame->id) : frame->id & DN_MAX_MAC_ID;
	const bool of_group2 = frame->id == dn_group2_id(DN_MSG_EXPLICIT_RESPONSE, mac_id);
	const bool of_ucmm = frame->id == dn_group3_id(DN_MSG_UCMM_RESPONSE, mac_id);
	struct master_node *node = &master->nodes[mac_id];

	if ((of_group2 || of_ucmm) && frame->size >= 2 && frame->data[0] == mac_id &&
	    frame->data[1] == (DN_SHUTDOWN | CIP_RESPONSE))
		node->held = 0;
	if (node->transfer.kind != TRANSFER_NONE && frame->id == node->transfer.response_id)
		return master_explicit_receive(master, mac_id, data, now_us);
	if (of_group2)
		master_connect_receive(master, mac_id, data, now_us);
	else if (of_ucmm)
		master_ucmm_receive(master, mac_id, data, now_us);
	else
		master_io_receive(master, frame, now_us);
	return false;
}

bool master_receive(struct master *master, const struct dn_frame *frame, uint64_t now_us)
{
	if (frame->id == dn_group2_id(DN_MSG_DUPLICATE_MAC, master->settings.mac_id) &&
	    frame->size == DN_DUPLICATE_MAC_SIZE) {
		if (master->state == MASTER_ON_LINE &&
		    !(frame->data[0] & DN_DUPLICATE_MAC_RESPONSE))
			send_duplicate_check(master, DN_DUPLICATE_MAC_RESPONSE);
		else
			master->state = MASTER_DUPLICATE;
	}
	if (master->state != MASTER_ON_LINE)
		return false;
	master_refuse_clients(master, frame);
	return dispatch(master, frame, now_us);
}

static uint64_t run_check(struct master *master, uint64_t now_us)
{
	if (now_us < master->check_deadline_us)
		return master->check_deadline_us;
	if (master->checks_left == 0) {
		master->state = MASTER_ON_LINE;
		return now_us;
	}
	master->checks_left--;
	send_duplicate_check(master, 0);
	master->check_deadline_us =
		now_us + (master->settings.quick ? QUICK_WAIT_US : DN_DUPLICATE_MAC_WAIT_US);
	return master->check_deadline_us;
}

uint64_t master_run(struct master *master, uint64_t now_us)
{
	uint64_t next_us;

	if (master->state == MASTER_CHECKING)
		return run_check(master, now_us);
	if (master->state != MASTER_ON_LINE)
		return MASTER_NEVER;
	next_us = master_io_run(master, now_us);
	for (uint8_t mac_id = 0; mac_id < MASTER_NODES; mac_id++) {
		next_us = time_earlier(next_us, master_connect_run(master, mac_id, now_us));
		next_us = time_earlier(next_us, master_ucmm_run(master, mac_id, now_us));
		next_us = time_earlier(next_us, master_explicit_run(master, mac_id, now_us));
	}
	return next_us;
}
