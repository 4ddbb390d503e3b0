#include "devicenet-master/client/offline_set.h"

#include "cip/codes.h"
#include "common/message/log.h"
#include "time/compare.h"

#define CLAIM 0x4B
#define CLAIM_WAIT_US 1000000
#define QUICK_CLAIM_WAIT_US 50000
#define ANY_MAC_ID 0x3F /* a mask that every MAC ID fits */
#define ANSWER_US 500000
#define SWEEP_STEP_US 5000
#define FLASH_REPEAT_US 250000
#define WHO_ANSWER_SIZE 7
#define WHO_BY_PORT 0   /* 0 in nearly every node, so all answer at once */
#define WHO_BY_SERIAL 3 /* its low byte, which spreads the answers best */
#define RESTART_US 10000000
#define RETRY_US 100000

/* Most messages of the set are a byte, a service, a vendor and a serial number. */
static void send_with_serial(struct offline_set *set, uint16_t id, uint8_t first, uint8_t service,
                             const struct faulted_node *node)
{
	struct dn_frame frame = { .id = id, .size = DN_FRAME_DATA };
	struct cip_writer writer = { .data = frame.data, .capacity = frame.size };

	cip_write_u8(&writer, first);
	cip_write_u8(&writer, service);
	cip_write_u16(&writer, node->vendor_id);
	cip_write_uint(&writer, node->serial_number, 4);
	master_send(&set->client->master, &frame);
}

static void send_claim(struct offline_set *set, uint16_t id, uint8_t service)
{
	const struct master_settings *settings = &set->client->master.settings;

	send_with_serial(set, id, settings->mac_id, service,
	                 &(struct faulted_node){ .serial_number = settings->serial_number });
}

/* The answer to Who has the layout of a duplicate MAC ID message. */
static struct faulted_node sender_of(const struct dn_frame *frame)
{
	struct cip_reader data = { .next = frame->data, .left = frame->size };
	struct faulted_node node = { 0 };

	cip_read_u8(&data);
	node.vendor_id = cip_read_u16(&data);
	node.serial_number = cip_read_uint(&data, 4);
	return node;
}

static bool is_same(const struct faulted_node *a, const struct faulted_node *b)
{
	return a->vendor_id == b->vendor_id && a->serial_number == b->serial_number;
}

static void take_who(struct offline_set *set, struct faulted_node node)
{
	node.mac_id = set->asked_mac_id;
	for (size_t i = 0; i < set->node_count; i++)
		if (is_same(&set->nodes[i], &node))
			return;
	if (set->node_count < OFFLINE_MOST_NODES)
		set->nodes[set->node_count++] = node;
	else
		set->overflowed = true;
}

static void take_claim(struct offline_set *set, const struct dn_frame *frame)
{
	if (!set->is_ours) {
		set->has_rival = true;
		set->rival = frame->data[0] & DN_MAX_MAC_ID;
	} else if (frame->id == DN_ID_OWNERSHIP_REQUEST) {
		send_claim(set, DN_ID_OWNERSHIP_RESPONSE, CLAIM | CIP_RESPONSE);
	}
}

static void overhear(void *context, const struct dn_frame *frame)
{
	struct offline_set *set = context;
	const struct faulted_node sender = sender_of(frame);

	if (frame->id == DN_ID_OWNERSHIP_REQUEST || frame->id == DN_ID_OWNERSHIP_RESPONSE) {
		if (frame->size == DN_FRAME_DATA)
			take_claim(set, frame);
	} else if (frame->id == DN_ID_FAULTED_RESPONSE) {
		if (frame->size == WHO_ANSWER_SIZE) {
			take_who(set, sender);
		} else if (frame->size == 2 && frame->data[1] == (DN_IDENTIFY | CIP_RESPONSE)) {
			set->identified = true;
			if (frame->data[0] & DN_MATCH_ONE)
				set->identified_at |= NODE_BIT(frame->data[0] & DN_MAX_MAC_ID);
		}
	} else if (frame->id == dn_group2_id(DN_MSG_DUPLICATE_MAC, set->mover.mac_id) &&
	           frame->size == DN_DUPLICATE_MAC_SIZE) {
		if (is_same(&sender, &set->mover))
			set->mover_checks = true;
		else
			set->mover_is_opposed = true;
	}
}

/* Returns the flag, once it is set or the time is up. */
static bool await(struct offline_set *set, const bool *flag, uint64_t time_us)
{
	const uint64_t deadline_us = client_now_us(set->client) + time_us;

	while (!*flag && client_now_us(set->client) < deadline_us &&
	       client_step(set->client, deadline_us))
		continue;
	return *flag;
}

static bool pause_for(struct offline_set *set, uint64_t time_us)
{
	return client_wait_until(set->client, client_now_us(set->client) + time_us);
}

bool offline_claim(struct offline_set *set, struct client *client, struct problem *problem)
{
	const bool quick = client->master.settings.quick;

	set->client = client;
	client->overhear = overhear;
	client->overhear_context = set;
	for (unsigned left = quick ? 1 : 2; left > 0; left--) {
		send_claim(set, DN_ID_OWNERSHIP_REQUEST, CLAIM);
		if (await(set, &set->has_rival, quick ? QUICK_CLAIM_WAIT_US : CLAIM_WAIT_US))
			return problem_set(
				problem,
				"the tool at MAC ID %u is working with faulted nodes; end it first",
				set->rival);
	}
	set->is_ours = true;
	return !client->halt;
}

void offline_leave(struct offline_set *set)
{
	set->client->overhear = NULL;
	set->client->overhear_context = NULL;
}

static void send_identify(struct offline_set *set, uint8_t match)
{
	master_send(&set->client->master, &(struct dn_frame){ .id = DN_ID_FAULTED_REQUEST,
	                                                      .size = 2,
	                                                      .data = { match, DN_IDENTIFY } });
}

/* Answers that come at once would collide on a real bus, so each node waits by its serial number.
 */
static void ask_who(struct offline_set *set, uint8_t match, uint8_t mac_id)
{
	const bool quick = set->client->master.settings.quick;

	if (!quick)
		log_info("waiting 13 s for the serial numbers of faulted nodes");
	set->asked_mac_id = mac_id;
	master_send(&set->client->master,
	            &(struct dn_frame){
			    .id = DN_ID_FAULTED_REQUEST,
			    .size = 3,
			    .data = { match, DN_WHO, quick ? WHO_BY_PORT : WHO_BY_SERIAL } });
	pause_for(set, (quick ? 0 : UINT8_MAX * DN_WHO_STEP_US) + ANSWER_US);
}

/* The answer to Who lacks the MAC ID, so Identify finds the addresses, and Who asks each in turn.
 */
bool offline_find(struct offline_set *set)
{
	send_identify(set, ANY_MAC_ID);
	if (!await(set, &set->identified, set->client->master.settings.timeout_us))
		return !set->client->halt;
	FOR_EACH_NODE (mac_id, UINT64_MAX) {
		send_identify(set, DN_MATCH_ONE | mac_id);
		pause_for(set, SWEEP_STEP_US);
	}
	pause_for(set, ANSWER_US);
	FOR_EACH_NODE (mac_id, set->identified_at)
		ask_who(set, DN_MATCH_ONE | mac_id, mac_id);
	/* A node need not repeat the address in its answer to Identify. */
	if (set->node_count == 0)
		ask_who(set, ANY_MAC_ID, OFFLINE_NO_MAC_ID);
	return !set->client->halt;
}

bool offline_flash(struct offline_set *set, const struct faulted_node *node, uint64_t time_us,
                   struct problem *problem)
{
	const uint64_t end_us = client_now_us(set->client) + time_us;

	do {
		set->identified = false;
		send_with_serial(set, DN_ID_FAULTED_REQUEST, ANY_MAC_ID, DN_IDENTIFY, node);
		if (!await(set, &set->identified, set->client->master.settings.timeout_us))
			return problem_set(problem,
			                   "no faulted node has vendor %u and serial number 0x%08X",
			                   node->vendor_id, node->serial_number);
	} while (client_now_us(set->client) < end_us &&
	         client_wait_until(set->client, time_earlier(end_us, client_now_us(set->client) +
	                                                                     FLASH_REPEAT_US)));
	return !set->client->halt;
}

static bool answers_at(struct client *client, uint8_t mac_id)
{
	client->master.settings.probe_us =
		time_earlier(ANSWER_US, client->master.settings.timeout_us);
	client_connect(client, NODE_BIT(mac_id));
	client->master.settings.probe_us = 0;
	return client_reply(client, mac_id)->outcome != MASTER_NO_ANSWER;
}

static bool tells_serial(struct client *client, const struct faulted_node *node)
{
	const struct attribute_path path = { CIP_CLASS_IDENTITY, 1, ATTRIBUTE_SERIAL_NUMBER };
	double serial_number;

	return client->master.nodes[node->mac_id].held & DN_CHOICE_EXPLICIT &&
	       client_get(client, NODE_BIT(node->mac_id), path) &&
	       value_number(CIP_UDINT, &client_reply(client, node->mac_id)->data, &serial_number) &&
	       serial_number == node->serial_number;
}

/* Change MAC ID has no answer. The node's duplicate MAC ID check is the sign that it obeys. */
static bool await_arrival(struct offline_set *set, struct problem *problem)
{
	const uint64_t deadline_us = client_now_us(set->client) + RESTART_US;
	const uint8_t mac_id = set->mover.mac_id;
	bool answers = false;

	if (!await(set, &set->mover_checks, RESTART_US))
		return problem_set(
			problem,
			"the node did not take MAC ID %u; its switches may fix its address",
			mac_id);
	while (!answers && !await(set, &set->mover_is_opposed, RETRY_US) && !set->client->halt &&
	       client_now_us(set->client) < deadline_us)
		answers = answers_at(set->client, mac_id);
	/* A PLC may take the node at once, and then only the unopposed check says who is there. */
	if (answers && (tells_serial(set->client, &set->mover) || !set->mover_is_opposed))
		return !set->client->halt;
	if (set->mover_is_opposed)
		return problem_set(problem,
		                   "another node has MAC ID %u too, so the node is faulted again",
		                   mac_id);
	return problem_set(problem, "the node took MAC ID %u, but does not answer there", mac_id);
}

bool offline_move(struct offline_set *set, const struct faulted_node *node, struct problem *problem)
{
	if (!offline_flash(set, node, 0, problem))
		return false;
	if (answers_at(set->client, node->mac_id))
		return problem_set(problem, "MAC ID %u is in use; choose a free one", node->mac_id);
	if (set->client->halt)
		return false;
	set->mover = *node;
	set->mover_checks = set->mover_is_opposed = false;
	send_with_serial(set, DN_ID_FAULTED_REQUEST, node->mac_id, DN_CHANGE_MAC_ID, node);
	return await_arrival(set, problem);
}
